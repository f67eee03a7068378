"""What each paper printed, and which of our series answer to its own."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import pandas as pd

from ..._paths import DATA_DIR
from ...prices.datasets import INDICES, Source, load_prices
from ...prices.returns import Calendar, log_returns

KEY = ["table", "panel", "series", "quantity"]
Key: TypeAlias = tuple[str, str, str, str]
Figures: TypeAlias = Mapping[Key, float]
# Our values for one row of a paper's table: its table, panel and series, then values by quantity.
Rows: TypeAlias = Iterator[tuple[str, str, str, Mapping[str, Any]]]
# A figure, the formula that should give it, and the paper's other figures that go into that.
Checks: TypeAlias = Iterator[tuple[Key, Callable[..., float], list[Key]]]


@dataclass(frozen=True)
class Match:
    """Our series for one of a paper's. A stand-in says how it falls short."""

    name: str
    source: Source
    stand_in: str = ""

    @property
    def label(self) -> str:
        return INDICES[self.name][0]

    def returns(self, calendar: Calendar) -> pd.Series:
        prices = load_prices(self.name, source=self.source)[self.name]
        return 100 * log_returns(prices, calendar=calendar)


@dataclass(frozen=True)
class Paper:
    """A paper's window, and the series that we can set beside its own, by its names for them."""

    citation: str
    start: str
    end: str
    matches: Mapping[str, Match]
    calendar: Calendar = "weekdays"

    def returns(self, *, world: bool) -> pd.DataFrame:
        """Return the series in percent, on the paper's calendar, for all dates."""
        columns = {
            series: match.returns(self.calendar)
            for series, match in self.matches.items()
            if world or match.source == "bundled"
        }
        return pd.concat(columns, axis=1, sort=True)


# A stand-in must cover at least half of the paper's window, which rules out Jakarta.
_DAX = Match("dax", "world", "the 30-share DAX, from November 1990")
_FTSE = Match("ftse", "world", "the FTSE 100")
PAPERS = {
    "downside": Paper(
        "Cotter (2004a)",
        "1988-01-01",
        "1999-03-31",
        {
            "FTSE100": Match("ftse", "world"),
            "CAC40": Match("cac", "world", "the same index, from March 1990"),
            "DAX100": _DAX,
            # Single days of the world panel may not be recorded.
            "DAX100 by date": Match("dax", "bundled", "the 30-share DAX, July 1991 to August 1998"),
        },
    ),
    "global": Paper(
        "Cotter (2004b)",
        "1985-01-01",
        "2000-12-31",
        {
            "NASDAQ": Match("nasdaq100", "world", "the NASDAQ-100, from October 1985"),
            "S&P500": Match("sp500", "bundled"),
            "Dow Jones": Match("dow", "bundled"),
            "UK": _FTSE,
            "Germany": _DAX,
            "France": Match("cac", "world", "the CAC 40, from March 1990"),
            "Japan": Match("nikkei", "world"),
            "Hong Kong": Match("hangseng", "world", "the same index, from January 1987"),
        },
    ),
    "catastrophic": Paper(
        "Cotter (2005)",
        "1985-01-01",
        "2000-12-31",
        {
            "Dow": Match("dow", "bundled"),
            "FTSE All Share": _FTSE,
            "Nikkei": Match("nikkei", "world"),
        },
    ),
    "joint": Paper(
        "Dias (2008)",
        "1984-04-01",
        "2007-03-31",
        {
            "FTSE 100": Match("ftse", "world"),
            "Nikkei 225": Match("nikkei", "world"),
            "S&P 500": Match("sp500", "bundled"),
        },
        calendar="trading",
    ),
}


def read_published(name: str) -> pd.DataFrame:
    """Read a file of published figures as text, which keeps the digits that were printed."""
    return pd.read_csv(DATA_DIR / "published" / f"{name}.csv", dtype=str, keep_default_na=False)


def printed_figures(paper: str) -> dict[Key, str]:
    return dict(read_published(paper).set_index(KEY)["printed"].items())


def published_figures(paper: str) -> dict[Key, float]:
    return {key: float(text) for key, text in printed_figures(paper).items()}
