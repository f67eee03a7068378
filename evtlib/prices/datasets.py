"""The market data that the book knows by name."""

from collections.abc import Collection, Sequence
from functools import cache
from typing import Literal, get_args

import pandas as pd

from .._errors import InputError
from .._paths import DATA_DIR
from .._samples import check_choice, side_by_side
from . import world

Source = Literal["bundled", "world", "world2023"]

# Each index's name in print, and its region.
INDICES = {
    "dow": ("Dow Jones", "America"),
    "sp500": ("S&P 500", "America"),
    "nasdaq": ("NASDAQ Composite", "America"),
    "nasdaq100": ("NASDAQ-100", "America"),
    "ftse": ("FTSE 100", "Europe"),
    "dax": ("DAX", "Europe"),
    "cac": ("CAC 40", "Europe"),
    "smi": ("SMI", "Europe"),
    "eurostoxx": ("Euro Stoxx 50", "Europe"),
    "nikkei": ("Nikkei 225", "Asia"),
    "jakarta": ("Jakarta Composite", "Asia"),
    "hangseng": ("Hang Seng", "Asia"),
    "shanghai": ("Shanghai Composite", "Asia"),
    "csi300": ("CSI 300", "Asia"),
}
BUNDLED = tuple(name for name in INDICES if (DATA_DIR / f"{name}.csv").is_file())


def load_prices(*names: str, source: Source = "bundled") -> pd.DataFrame:
    """Load daily closing prices by name, a column an asset, with NaN where there is no price.

    Parameters
    ----------
    names
        Indices such as ``"dow"`` and ``"nikkei"``; all of the source's if none is given.
        ``"stocks"`` stands for twenty US stocks, and each can be had by its ticker.
    source
        ``"bundled"``, or one of two that ``evtlib fetch`` downloads: ``"world"`` has twelve
        indices to 2015, and ``"world2023"`` six of them, from their first day to 2023.

    Examples
    --------
    >>> float(load_prices("dow", "sp500").loc["1987-10-19", "dow"])
    1738.74
    """
    check_choice("source", source, get_args(Source))
    for name in names:
        if not isinstance(name, str):
            raise InputError(
                f"Each name must be a string, not {name!r:.60}. "
                "For a list of names, use load_prices(*names)."
            )
    if source == "bundled":
        return _panel([_bundled(name) for name in names or BUNDLED])
    if source == "world":
        return _panel([world.read_world(name) for name in _chosen(names, world.WORLD_FILES)])
    markets = _chosen(names, world.QUARKS_FILES, "A market that runs to 2023")
    return _panel([world.read_world2023(name) for name in markets])


def load_longest(*names: str) -> pd.DataFrame:
    """Load indices of the world panel, each to 2023 if it runs that far and has been fetched."""
    longer = world.QUARKS_FILES if world.world_is_present("world2023") else {}
    return _panel(
        [
            world.read_world2023(name) if name in longer else world.read_world(name)
            for name in _chosen(names, world.WORLD_FILES)
        ]
    )


def _chosen(
    names: Sequence[str], files: Collection[str], what: str = "A market of the world panel"
) -> Sequence[str]:
    for name in names:
        check_choice(what, name, files)
    return names or [name for name in INDICES if name in files]


def _panel(parts: Sequence[pd.Series | pd.DataFrame]) -> pd.DataFrame:
    prices = side_by_side(parts).rename_axis("date")
    return prices.loc[:, ~prices.columns.duplicated()].copy()


def _bundled(name: str) -> pd.DataFrame:
    if name in (*BUNDLED, "stocks"):
        return _read(name)
    tickers = list(_read("stocks"))
    if name in tickers:
        return _read("stocks")[[name]]
    raise InputError(
        f"No bundled series is called {name!r}. Choose from {', '.join(BUNDLED)}, stocks or "
        f'{", ".join(tickers)}. For the world panel pass source="world"; for a file, use '
        "evtlib.read_prices."
    )


@cache
def _read(name: str) -> pd.DataFrame:
    return pd.read_csv(DATA_DIR / f"{name}.csv", index_col="date", parse_dates=True)
