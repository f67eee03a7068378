"""Pictures of how often intervals hold the truth."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from .._errors import InputError
from .._results import Estimate
from ._style import BLUE, RED, axes, log_axis


def interval_ladder(estimates: Sequence[Estimate], truth: float, *, ax: Axes | None = None) -> Axes:
    """Draw the intervals from many simulated samples, and mark those that miss the truth.

    Parameters
    ----------
    estimates
        One from each sample, with positive and finite ends. They are drawn in order of value.
    truth
        The true value. The axis is logarithmic, in multiples of it.
    ax
        By default a new figure.

    Examples
    --------
    >>> import evtlib as evt
    >>> ax = interval_ladder([evt.Estimate(2, 1, 4), evt.Estimate(5, 4, 6)], truth=3)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['Holds the truth: 1', 'Misses: 1']
    """
    ends = np.array([(e.value, e.low, e.high) for e in sorted(estimates, key=float)], dtype=float)
    if not (ends.size and truth > 0 and (np.isfinite(ends) & (ends > 0)).all()):
        raise InputError(
            "A ladder needs a positive truth, and estimates whose intervals have positive, finite "
            "ends. Check that none was made with interval=None."
        )
    value, low, high = ends.T / truth
    holds = (low <= 1) & (high >= 1)
    position = np.arange(1, len(value) + 1)

    ax = axes(ax)
    for rows, colour, marker, label in (
        (holds, BLUE, "o", "Holds the truth"),
        (~holds, RED, "x", "Misses"),
    ):
        ax.vlines(position[rows], low[rows], high[rows], color=colour, linewidth=1)
        label = f"{label}: {rows.sum()}"
        ax.plot(position[rows], value[rows], marker, color=colour, markersize=3.5, label=label)
    ax.axhline(1, color="black", linewidth=1)
    ax.set(xlabel="Samples, in order of their estimate", ylabel="Multiple of the truth")
    ax.grid(False, axis="x")
    ax.legend(loc="upper left")
    log_axis(ax)
    return ax
