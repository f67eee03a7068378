"""Turn each asset's raw values into prices: one a date, in order, and positive."""

import re
from collections import Counter
from dataclasses import dataclass, replace

import numpy as np

from ..._errors import InputError
from ..._words import listed
from .notes import Notes, count, quote, quoted
from .options import Options, spell
from .table import Table
from .vocabulary import RETURN, fold

INTRADAY = (
    "the rows are intraday, with several times on one date, and the methods need one closing "
    "price a day. Export daily data, or keep each day's last price, as pandas does with "
    ".resample('D').last()."
)
_UNITS = {"fractions": 1.0, "percent": 1e-2, "basis_points": 1e-4}
_BASE = 100.0


@dataclass(frozen=True)
class Quotes:
    """One asset's values, each with its date, its time of day and the row that it came from."""

    name: str
    heading: str
    table: Table
    percent_signs: bool
    days: np.ndarray
    clocks: np.ndarray
    values: np.ndarray
    rows: np.ndarray

    def take(self, chosen: np.ndarray) -> "Quotes":
        arrays = ("days", "clocks", "values", "rows")
        return replace(self, **{name: getattr(self, name)[chosen] for name in arrays})

    def locate(self, position: int | np.integer) -> str:
        return f"{self.table.locate(self.rows[position])}, column {quote(self.heading)}"


def tidy(assets: list[Quotes], label: str, options: Options, notes: Notes) -> list[Quotes]:
    """Drop missing values and repeated dates, sort, and compound returns into an index."""
    tally: Counter[str] = Counter()
    gaps: list[np.ndarray] = []
    kept, empty = [], []
    for asset in assets:
        present = ~np.isnan(asset.values)
        if not present.any():
            empty.append(asset.name)
            continue
        gaps.append(asset.days[~present])
        kept.append(_one_a_day(asset.take(present), options, tally))
    if not kept:
        raise InputError(
            f"{label} has dates, but every price is missing. Export it again, or choose another "
            f"column with {spell('columns', 'NAME')}. A workbook's formulas have values only "
            "once a spreadsheet has saved it."
        )
    lines = []
    if len(missing := np.concatenate(gaps)):
        what = "row" if len(kept) == 1 else "cell"
        lines.append(f"dropped {count(len(missing), what)} with no value: {_some(missing)}")
    if tally["reversed"] or tally["shuffled"]:
        was = "out of order" if tally["shuffled"] else "newest first"
        lines.append(f"sorted the rows, which were {was}")
    if tally["repeated"]:
        lines.append(f"dropped {count(tally['repeated'], 'value')} that repeated a date and price")
    if tally["conflicting"]:
        lines.append(
            f"dropped {count(tally['conflicting'], 'conflicting value')}, keeping the "
            f"{options.duplicates} of each date"
        )
    if (kind := _kind(kept, options)) != "prices":
        units = _units(kept, kind, options)
        kept = [_compound(asset, kind, units) for asset in kept]
        lines.append(
            f"the values are {kind} in {units}".replace("_", " ")
            + f", compounded to an index that is {_BASE:g} one period before the first"
        )
    for asset in kept:
        _check_positive(asset)
    notes.report += [f"{label}: {line}." for line in lines]
    if empty:
        notes.warnings.append(f"{label}: left out {quoted(empty)}, which had no value at all.")
    return kept


def _some(days: np.ndarray) -> str:
    return listed(list(np.unique(days)), most=3)


def _one_a_day(asset: Quotes, options: Options, tally: Counter[str]) -> Quotes:
    steps = np.diff(asset.days).astype(int)
    if (steps < 0).any():
        tally["shuffled" if (steps > 0).any() else "reversed"] += 1
        asset = asset.take(np.argsort(asset.days, kind="stable"))
    again = asset.days[1:] == asset.days[:-1]
    if not again.any():
        return asset
    other_time = again & (asset.clocks[1:] != asset.clocks[:-1])
    conflict = again & (asset.values[1:] != asset.values[:-1])
    # A single extra row is more likely the live quote that some vendors append.
    if other_time.sum() > max(1, 0.2 * len(again)):
        raise InputError(f"{asset.locate(np.argmax(other_time) + 1)}: {INTRADAY}")
    if conflict.any() and options.duplicates is None:
        first = np.argmax(conflict)
        several = (
            f" If the rows belong to several assets, use {spell('ticker_column', 'NAME')}; if they "
            "are intraday, export daily data."
        )
        raise InputError(
            f"{asset.locate(first + 1)}: {quote(asset.name)} has a second value for "
            f"{asset.days[first]}, {asset.values[first + 1]:.10g} against "
            f"{asset.values[first]:.10g} on {asset.table.row_word} "
            f"{asset.rows[first] + asset.table.first_number}. Delete one, or choose with "
            f"{spell('duplicates', 'first', 'last')}.{several if again.mean() > 0.3 else ''}"
        )
    tally["conflicting"] += int(conflict.sum())
    tally["repeated"] += int((again & ~conflict).sum())
    keep_last = options.duplicates == "last"
    return asset.take(np.append(~again, True) if keep_last else np.append(True, ~again))


def _kind(assets: list[Quotes], options: Options) -> str:
    """Say whether a table holds prices or returns, and refuse to guess which kind of return."""
    returns = [asset for asset in assets if _looks_like_returns(asset)]
    if options.values in ("log_returns", "simple_returns"):
        for asset in assets:
            if len(asset.values) >= 30 and asset.values.min() > 0:
                raise InputError(
                    f"{asset.table.label}: all values of {quote(asset.name)} are positive, so "
                    f"they are not returns. Use {spell('values', 'prices', 'gross_returns')}, or "
                    f"choose the returns with {spell('columns', 'NAME')}."
                )
    if options.values or not (returns or options.units):
        if options.units and options.values == "prices":
            raise InputError("units (--units) applies to returns only. Leave it out for prices.")
        return options.values or "prices"
    if returns and len(returns) < len(assets):
        prices = next(asset for asset in assets if all(asset is not other for other in returns))
        raise InputError(
            f"{returns[0].table.label}: {quote(returns[0].name)} looks like returns, but "
            f"{quote(prices.name)} like prices. Choose columns of one kind with "
            f"{spell('columns', 'NAME')}, or say what they are with "
            f"{spell('values', 'prices', 'simple_returns', 'log_returns')}."
        )
    for kind in ("log", "simple"):
        if all(re.search(rf"{kind}.?ret", asset.heading.lower()) for asset in assets):
            return f"{kind}_returns"
    first = (returns or assets)[0]
    kinds = ("gross_returns",) if _is_gross(first.values) else ("simple_returns", "log_returns")
    verdict = "looks like returns, not prices" if returns else "has units, as only returns do"
    raise InputError(
        f"{first.table.label}: column {quote(first.heading)} {verdict}. Say what it holds with "
        f"{spell('values', *kinds, 'prices')}."
    )


def _looks_like_returns(asset: Quotes) -> bool:
    negative = int((asset.values < 0).sum())
    # One negative price, or one code such as -999 many times over, is an error of another kind.
    varied = negative > 1 and len(np.unique(asset.values[asset.values < 0])) > 1
    return bool(
        (varied and negative > 0.15 * np.count_nonzero(asset.values))
        or asset.percent_signs
        or fold(asset.heading) in RETURN
        or _is_gross(asset.values)
    )


def _is_gross(values: np.ndarray) -> bool:
    """Gross returns scatter round 1 with no memory, while a price stays near its last value."""
    if len(values) < 30 or np.abs(values).max() > 9:
        return False
    return bool(abs(np.median(values) - 1) < 0.03 and np.var(np.diff(values)) > 1.3 * values.var())


def _units(assets: list[Quotes], kind: str, options: Options) -> str:
    label = assets[0].table.label
    signed = [asset for asset in assets if asset.percent_signs]
    if signed and (len(signed) < len(assets) or options.units not in (None, "percent")):
        raise InputError(
            f"{label}: column {quote(signed[0].heading)} has percent signs, which must then hold "
            f"for all. Choose such columns with {spell('columns', 'NAME')}, and leave out units."
        )
    if options.units:
        return options.units
    if kind == "gross_returns":
        return "fractions"
    if signed or all(re.search("%|percent", asset.heading.lower()) for asset in assets):
        return "percent"
    # No share moves 0.04% on a typical day, or 40%. In between, only the user knows.
    sizes = np.array([np.abs(asset.values).mean() for asset in assets])
    if sizes.max() < 0.04:
        return "fractions"
    if sizes.min() > 0.4 and sizes.max() < 10:
        return "percent"
    unclear = assets[np.argmin(np.abs(sizes - 0.2))]
    raise InputError(
        f"{label}: the returns in column {quote(unclear.heading)} have a mean size of "
        f"{np.abs(unclear.values).mean():.3g}, which leaves the table's units open. Use "
        f"{spell('units', *_UNITS)}."
    )


def _compound(asset: Quotes, kind: str, units: str) -> Quotes:
    logs = asset.values * _UNITS[units]
    if kind != "log_returns":
        simple = logs - 1 if kind == "gross_returns" else logs
        if (ruined := simple <= -1).any():
            raise InputError(
                f"{asset.locate(np.argmax(ruined))}: {asset.values[ruined][0]:g} is a loss of 100% "
                f"or more. Check {spell('units', 'percent')} or, if it stands for a missing "
                f"value, use {spell('missing', f'{asset.values[ruined][0]:g}')}."
            )
        logs = np.log1p(simple)
    level = np.append(0.0, np.cumsum(logs))
    if np.abs(level).max() > 600:
        raise InputError(
            f"{asset.table.label}: as {units.replace('_', ' ')}, the returns of "
            f"{quote(asset.name)} compound beyond any price. "
            f"Check {spell('units', 'percent', 'basis_points')}."
        )
    with_base = asset.take(np.append(0, np.arange(len(logs))))
    with_base.days[0] = _period_before(asset.days)
    return replace(with_base, values=_BASE * np.exp(level))


def _period_before(days: np.ndarray) -> np.datetime64:
    step = int(np.median(np.diff(days).astype(int))) if len(days) > 1 else 1
    if step <= 3 and np.is_busday(days).all():
        return np.datetime64(np.busday_offset(days[0], -1))
    return np.datetime64(days[0] - step)


def _check_positive(asset: Quotes) -> None:
    if (impossible := asset.values <= 0).any():
        first = np.argmax(impossible)
        value = asset.values[first]
        raise InputError(
            f"{asset.locate(first)}: the price of {quote(asset.name)} on {asset.days[first]} is "
            f"{'zero' if value == 0 else f'negative ({value:g})'}, and a return needs positive "
            f"prices. Correct it or, if it stands for a missing price, use "
            f"{spell('missing', f'{value:.10g}')}. If the values are returns, use "
            f"{spell('values', 'simple_returns', 'log_returns')}."
        )
