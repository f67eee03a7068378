"""Small frozen results that show as a table in a notebook."""

import math
from dataclasses import dataclass, fields
from html import escape
from numbers import Real
from typing import Any, ClassVar


class Result:
    """The base of the frozen dataclasses that estimators return."""

    __dataclass_fields__: ClassVar[dict[str, Any]]

    def _repr_html_(self) -> str:
        shown = {field.name: getattr(self, field.name) for field in fields(self) if field.repr}
        cells = {
            name: f"{value:.4g}" if isinstance(value, float) else str(value)
            for name, value in shown.items()
            if isinstance(value, Real | str | tuple) and value != ""
        }
        head = "".join(f"<th>{name}</th>" for name in cells)
        body = "".join(f"<td>{escape(text)}</td>" for text in cells.values())
        return (
            '<div class="evt-table mathjax_ignore"><table>'
            f"<thead><tr>{head}</tr></thead><tbody><tr>{body}</tr></tbody></table></div>"
        )


def format_number(value: float, spec: str) -> str:
    """Format a number, with a sign for infinity in place of ``inf%``."""
    if math.isinf(value):
        return "∞" if value > 0 else "-∞"
    return format(value, spec)


@dataclass(frozen=True)
class Estimate(Result):
    """A number with its confidence interval.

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
    """

    value: float
    low: float | None = None
    high: float | None = None
    method: str = ""
    confidence: float | None = None
    note: str = ""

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
