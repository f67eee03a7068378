"""Small frozen results that show as a table in a notebook."""

import functools
import inspect
import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, fields, replace
from html import escape
from numbers import Integral, Real
from typing import Any, ClassVar

import numpy as np
import pandas as pd

from ._errors import InputError

ABOVE_ALL = ">100%"


class Result:
    """The base of the frozen dataclasses that estimators return."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    # The attributes to show, with their headings. By default, every field under its own name.
    _HEADINGS: ClassVar[Mapping[str, str]] = {}
    # Those that are in the units of the returns, and show in percent if the returns are fractions.
    _LOSSES: ClassVar[tuple[str, ...]] = ()

    def _repr_html_(self) -> str:
        headings = self._HEADINGS or {
            field.name: field.name.replace("_", " ") for field in fields(self) if field.repr
        }
        in_percent = self._LOSSES if getattr(self, "_in_fractions", False) else ()
        values = {name: getattr(self, name) for name in headings}
        cells = {
            headings[name]: _shown(value, name in in_percent)
            for name, value in values.items()
            if isinstance(value, Real | str | tuple | np.bool_) and value != ""
        }
        return _small_table(cells)


def _small_table(cells: Mapping[str, str], note: str = "") -> str:
    head = "".join(f"<th>{escape(name)}</th>" for name in cells)
    body = "".join(f"<td>{escape(with_minus_signs(text))}</td>" for text in cells.values())
    return (
        '<div class="evt-table evt-result mathjax_ignore tex2jax_ignore"><table>'
        f"<thead><tr>{head}</tr></thead><tbody><tr>{body}</tr></tbody></table>"
        + (f'<p class="evt-caption">{escape(note)}</p>' if note else "")
        + "</div>"
    )


def _shown(value: Any, percent: bool = False) -> str:
    """Write a value with about three significant digits."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, Integral):
        return f"{value:,}"
    if not isinstance(value, float):
        return str(value)
    number = 100 * value if percent else value
    if math.isinf(number) or not (number == 0 or 1e-6 <= abs(number) < 1e15):
        text = format_number(number, ".0e")
    else:
        decimals = 2 - math.floor(math.log10(abs(number))) if number else 0
        text = f"{number:,.{max(decimals, 0)}f}"
    return text + "%" * (percent and math.isfinite(number))


def with_minus_signs(text: str) -> str:
    """Set a true minus before a decimal or a lone number. The hyphens in names stay."""
    return re.sub(r"(?<![^\s(\[])-(?=∞|\d[\d,]*\.\d+(?!\w)|\d[\d,]*%?$)", "−", text)


def format_number(value: float, spec: str) -> str:
    """Format a number, with a sign for infinity in place of ``inf%``."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return format(value, spec)


@dataclass(frozen=True)
class Estimate(Result):
    """A number with its confidence interval.

    Multiply it by an amount of money to scale the value and both ends. A loss in log returns is a
    little larger than the share of the money that is lost, which is ``1 - exp(-loss)``.

    Attributes
    ----------
    value
        The estimate. ``float(estimate)`` gives it too.
    low, high
        The ends of the interval, which may be infinite. ``None`` if none was asked for.
    method
        How the value and the interval were found.
    confidence
        The interval's nominal level.
    note
        Anything that the reader of the number should know.

    Examples
    --------
    >>> f"{Estimate(0.0231, 0.021, 0.026, 'example', 0.95):.1%}"
    '2.3% [2.1%, 2.6%]'
    >>> print(Estimate(0.0231, 0.021, 0.026) * 2_000_000)
    46,200 [42,000, 52,000]
    """

    value: float
    low: float | None = None
    high: float | None = None
    method: str = ""
    confidence: float | None = None
    note: str = ""

    # How it is displayed. These are not fields, so they play no part in equality or `asdict`.
    _name = "Estimate"
    _percent = False
    # Makes numpy's numbers leave multiplication to this class.
    __array_ufunc__ = None

    def __post_init__(self) -> None:
        for name in ("value", "low", "high"):
            if (number := getattr(self, name)) is not None:
                object.__setattr__(self, name, float(number))

    def __float__(self) -> float:
        return self.value

    def __format__(self, spec: str) -> str:
        spec = spec or ".4g"
        text = format_number(self.value, spec)
        if self.low is None or self.high is None:
            return text
        return f"{text} [{format_number(self.low, spec)}, {format_number(self.high, spec)}]"

    def __str__(self) -> str:
        value, *ends = self._texts()
        return f"{value} [{', '.join(ends)}]" if ends else value

    def _texts(self) -> list[str]:
        value = _shown(self.value, self._percent)
        if self.low is None or self.high is None:
            return [value]
        high = ABOVE_ALL if self._percent and runs_off(self) else _shown(self.high, self._percent)
        return [value, _shown(self.low, self._percent), high]

    def __mul__(self, factor: float) -> "Estimate":
        if not isinstance(factor, Real):
            return NotImplemented
        if not math.isfinite(factor):
            raise InputError(f"An estimate can be scaled only by a finite amount, not {factor}.")
        # Nothing times an unbounded end is nothing.
        value, *ends = (
            x if x is None else x * factor if factor else 0.0
            for x in (self.value, self.low, self.high)
        )
        low, high = ends[::-1] if factor < 0 else ends
        scaled = replace(self, value=value or 0.0, low=low, high=high)
        return labelled(scaled, self._name, percent=False)

    __rmul__ = __mul__

    def _repr_html_(self) -> str:
        value, *ends = self._texts()
        cells = {self._name: value}
        if ends:
            level = f"{100 * self.confidence:g}% interval" if self.confidence else "Interval"
            cells[level] = " to ".join(ends)
        return _small_table(cells | ({"Method": self.method} if self.method else {}), self.note)


def runs_off(estimate: Estimate) -> bool:
    """Say whether a share's upper end is past 100%, where its digits tell a reader nothing."""
    return estimate.high is not None and (estimate.low or 0) < 1 < estimate.high < math.inf


def labelled(estimate: Estimate, name: str, *, percent: bool = False) -> Estimate:
    """Set the heading under which an estimate is displayed, and whether that is in percent."""
    object.__setattr__(estimate, "_name", name)
    object.__setattr__(estimate, "_percent", percent)
    return estimate


def risk_measure(
    name: str, *, is_loss: bool = True
) -> Callable[[Callable[..., Any]], Callable[..., Any]]:
    """Label a measure's result, and let it take a list, for which it returns a Series.

    The list goes in the argument after the fit or the returns: p, a loss or a period.
    """

    def decorate(measure: Callable[..., Any]) -> Callable[..., Any]:
        signature = inspect.signature(measure)
        subject, argument = list(signature.parameters)[:2]

        @functools.wraps(measure)
        def one_or_many(*arguments: Any, **options: Any) -> Any:
            given = signature.bind(*arguments, **options).arguments
            at = given[argument]
            if np.ndim(at) == 1 and len(at):
                results = [one_or_many(**given | {argument: each}) for each in at]
                return pd.Series(results, pd.Index(at, name=argument), name=name)
            result = measure(*arguments, **options)
            if not isinstance(result, Estimate):
                return result
            percent = not is_loss or getattr(given[subject], "_in_fractions", False)
            return labelled(result, name, percent=percent)

        return one_or_many

    return decorate
