"""The colours and axis formats that all plots share."""

from typing import Literal

import matplotlib.pyplot as plt
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.ticker import FuncFormatter, LogLocator, NullFormatter

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, RED, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, GREY = "#CC79A7", "#56B4E9", "#666666"
COLOURS = (BLUE, RED, GREEN, ORANGE, PURPLE, SKY, GREY)

TAIL_LABELS = {"lower": "Loss", "upper": "Gain", "both": "Size of move"}

STYLE = {
    "figure.figsize": (7.5, 3.8),
    "figure.constrained_layout.use": True,
    "figure.facecolor": "white",
    "font.size": 11,
    "axes.titlesize": 11.5,
    "axes.titlelocation": "left",
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e8e8e8",
    "legend.frameon": False,
    "legend.fontsize": 10.5,
    "lines.linewidth": 1.6,
}


def axes(ax: Axes | None) -> Axes:
    """Return ``ax``, or the axes of a new figure."""
    return plt.subplots()[1] if ax is None else ax


def plain(name: object, width: int = 28) -> str:
    """Make a reader's name fit to be a label: on one line, short, and never read as maths.

    Examples
    --------
    >>> print(plain("US$ fund"))
    US\\$ fund
    """
    text = " ".join(str(name).split())
    if len(text) > width:
        # Long names often differ only at the end.
        text = f"{text[: width - 9]}…{text[-8:]}"
    # A legend leaves out any label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


def percent_axis(ax: Axes, which: Literal["x", "y"] = "y") -> None:
    """Label an axis of fractions in percent."""
    axis = ax.xaxis if which == "x" else ax.yaxis
    axis.set_major_formatter(FuncFormatter(lambda value, _: _number(100 * value) + "%"))


def log_axis(ax: Axes, which: Literal["x", "y"] = "y", *, percent: bool = False) -> None:
    """Make an axis logarithmic, with plain numbers. Call it once the data is drawn."""
    ax.set(**{f"{which}scale": "log"})
    axis = ax.xaxis if which == "x" else ax.yaxis
    low, high = sorted(axis.get_view_interval())
    steps = (1, 1.5, 2, 3, 5, 7) if high < 8 * low else (1, 2, 5) if high < 300 * low else (1,)
    axis.set_major_locator(LogLocator(subs=steps))
    axis.set_major_formatter(FuncFormatter(lambda value, _: _number(value)))
    axis.set_minor_formatter(NullFormatter())
    if percent:
        percent_axis(ax, which)


def _number(value: float) -> str:
    if value != 0 and not 1e-7 < abs(value) < 1e7:
        return "0" if abs(value) < 1e-14 else f"{value:.0e}"
    return f"{value:,.7f}".rstrip("0").rstrip(".").replace("-", "−")
