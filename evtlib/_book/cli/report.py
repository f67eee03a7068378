"""``evtlib report``: the headline risk numbers of a price file, as text or JSON."""

import argparse
import json
import math
import sys
import textwrap
import warnings
from collections.abc import Iterator
from typing import Any

import pandas as pd

from ..._errors import DataWarning, InsufficientDataError
from ...prices.reader import read_prices
from ...prices.reader.notes import quote, quoted
from ...prices.returns import log_returns, observations_per_year
from ...prices.selection import cut_window, period_name, pick_market
from .headlines import Measure, headlines
from .reading_options import add_reading_options, add_selection_options, reading_options

FORMAT_VERSION = 1
_WIDTH = 96
# Each measure's label, and the unit of its value.
_MEASURES = {
    "tail_index": ("Tail index, alpha", "number"),
    "gpd_shape": ("Shape of the GPD, xi", "number"),
    "value_at_risk": ("Value at risk, p = {p:.1%}", "fraction"),
    "expected_shortfall": ("Expected shortfall, p = {p:.1%}", "fraction"),
    "waiting_time": ("Years between losses over {loss:.0%}", "years"),
    "return_level": ("{years}-year return level", "fraction"),
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="+", metavar="FILE", help="price files: CSV, TSV or xlsx")
    parser.add_argument("--json", action="store_true", help="print JSON in place of text")
    add_selection_options(parser)
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    # The report carries the warnings itself, so that a saved copy has them.
    with warnings.catch_warnings(action="ignore", category=DataWarning):
        prices = read_prices(arguments.files, **reading_options(arguments))
    told, doubts = list(prices.attrs.pop("report")), list(prices.attrs.pop("warnings"))
    if arguments.market is not None:
        prices = prices[[pick_market(prices, arguments.market)]]
    returns = _in_window(log_returns(prices), arguments.start, arguments.end)
    if left_out := [name for name in prices if name not in returns]:
        told.append(f"Left out, with fewer than two returns in the window: {quoted(left_out)}.")

    series = []
    for number, (name, column) in enumerate(returns.items(), start=1):
        if returns.shape[1] > 1 and sys.stderr.isatty():
            print(f"[{number}/{returns.shape[1]}] {name}", file=sys.stderr)
        series.append(_describe(str(name), column.dropna()))
    if all(measure["unavailable"] for each in series for measure in each["measures"]):
        raise InsufficientDataError(
            f"No measure can be estimated for {quote(series[0]['name'])}. "
            f"{series[0]['measures'][0]['unavailable']}"
        )

    report = {"format_version": FORMAT_VERSION, "reading": told, "warnings": doubts}
    if arguments.json:
        print(json.dumps(report | {"series": series}, indent=2, allow_nan=False))
        for line in doubts:
            print(f"evtlib: warning: {line}", file=sys.stderr)
    else:
        encoding = sys.stdout.encoding or "utf-8"  # a name may not fit the terminal's
        text = "\n".join(_text(told, doubts, series))
        print(text.encode(encoding, "backslashreplace").decode(encoding))


def _in_window(returns: pd.DataFrame, start: str | None, end: str | None) -> pd.DataFrame:
    """Cut the window, and fail only if no series has returns in it."""
    any_series = returns.max(axis=1).to_frame(
        returns.columns[0] if returns.shape[1] == 1 else "Every series"
    )
    window = returns.loc[cut_window(any_series, any_series.columns[0], start, end).index]
    return window.loc[:, window.count() >= min(2, window.count().max())]


def _describe(name: str, returns: pd.Series) -> dict[str, Any]:
    measures, notes = headlines(returns)
    per_year = observations_per_year(returns) if len(returns) > 1 else 0.0
    return {
        "name": name,
        "start": f"{returns.index[0]:%Y-%m-%d}",
        "end": f"{returns.index[-1]:%Y-%m-%d}",
        "n": len(returns),
        "period": period_name(per_year),
        "observations_per_year": per_year,
        "worst_loss": -float(returns.min()),
        "worst_date": f"{returns.idxmin():%Y-%m-%d}",
        "notes": notes,
        "measures": [_as_record(measure) for measure in measures],
    }


def _as_record(measure: Measure) -> dict[str, Any]:
    record = {"measure": measure.name, **measure.at, "unit": _MEASURES[measure.name][1]}
    fields = ("value", "low", "high", "confidence", "method", "note")
    if isinstance(measure.outcome, str):
        return record | dict.fromkeys(fields) | {"unavailable": measure.outcome}
    values = {field: _for_json(getattr(measure.outcome, field)) for field in fields}
    return record | values | {"unavailable": None}


def _for_json(value: object) -> object:
    """JSON has no infinity. Python's float() and JavaScript's Number() read these words."""
    if isinstance(value, float) and math.isinf(value):
        return "Infinity" if value > 0 else "-Infinity"
    return value


def _text(told: list[str], doubts: list[str], series: list[dict[str, Any]]) -> Iterator[str]:
    yield from (_wrap(line, "") for line in told)
    yield from (_wrap(line, "Warning: ") for line in doubts)
    for each in series:
        yield ""
        yield (
            f"{each['name']}: {each['n']:,} returns from {each['start']} to {each['end']}, "
            f"{each['observations_per_year']:.0f} a year"
        )
        yield (
            f"Losses are log returns over one {each['period']}. The worst was "
            f"{each['worst_loss']:.2%}, on {each['worst_date']}."
        )
        yield ""
        yield f"  {'':<32}{'Estimate':>10}   95% interval"
        remarks: list[str] = []
        for measure in each["measures"]:
            yield _row(measure, remarks)
        yield ""
        yield from (_wrap(remark, f"  ({number}) ") for number, remark in enumerate(remarks, 1))
        yield from (_wrap(note, "  ") for note in each["notes"])


def _row(measure: dict[str, Any], remarks: list[str]) -> str:
    """Lay out one measure, and add its note or its reason to the numbered `remarks`."""
    value, low, high = (_show(measure[key], measure["unit"]) for key in ("value", "low", "high"))
    interval = f"{low} to {high}" if low else ""
    mark = ""
    if remark := measure["unavailable"] or measure["note"]:
        if remark not in remarks:
            remarks.append(remark)
        mark = f"({remarks.index(remark) + 1})"
    label = _MEASURES[measure["measure"]][0].format(**measure)
    return f"  {label:<32}{value or 'none':>10}   {interval:<24}{mark}".rstrip()


def _show(value: float | str | None, unit: str) -> str:
    if value is None or isinstance(value, str):
        return (value or "").lower()
    if unit == "fraction":
        return f"{value:.2%}" if abs(value) < 100 else f"{100 * value:.1e}%"
    if unit == "years" and value >= 100:
        return f"{float(f'{value:.3g}'):,.0f}" if value < 1e7 else f"{value:.0e}"
    return f"{value:.3g}" if unit == "years" else f"{value:.2f}"


def _wrap(text: str, lead: str) -> str:
    indent = " " * (len(lead) or 2)
    return textwrap.fill(
        text, _WIDTH, initial_indent=lead, subsequent_indent=indent, break_on_hyphens=False
    )
