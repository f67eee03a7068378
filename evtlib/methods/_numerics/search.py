"""Where the search for the maximum starts, and whether to believe where it ends."""

import math
from functools import partial
from typing import NamedTuple

import numpy as np

from ..._samples import Array
from .likelihood import XI, XI_MAX, XI_MIN, log_likelihood, standard_level
from .newton import maximise

# Only small or odd samples have several local maxima, so only they pay for several starts.
SMALL_SAMPLE = 50
USUAL_SHAPES = (-0.4, 1.2)
OTHER_STARTS = (-0.3, 1.0, 2.5)


class Maximum(NamedTuple):
    params: Array
    value: float
    hessian: Array
    problem: str  # Why the search has not converged, or "" if it has.


def find_maximum(x: Array, *, peaks: bool = False) -> Maximum:
    """Fit a sorted sample whose spread is about 1. With ``peaks``, x[0] is the threshold, 0."""
    best = _climb(x, first_start(x, peaks), peaks)
    is_usual = USUAL_SHAPES[0] < best.params[XI] < USUAL_SHAPES[1]
    starts = []
    if best.problem or not is_usual or len(x) < SMALL_SAMPLE:
        starts += [_start(x, xi, peaks) for xi in OTHER_STARTS]
        starts.append(_cliff(x, peaks))
    values = x[1:] if peaks else x
    tied = int(np.count_nonzero(values == x[0]))
    if tied > 0.08 * len(values):
        starts.append(_spike(x, peaks))
    for start in starts:
        other = _climb(x, start, peaks)
        best = other if other.value > best.value + 1e-6 else best

    # With m of n values tied, the spike's likelihood is infinite once xi > (n - m) / m.
    if tied * XI_MAX >= len(values) - tied or (tied > 1 and best.params[XI] >= XI_MAX):
        return best._replace(
            problem=f"{tied} of the {len(values)} values tie for smallest, so the likelihood has "
            "no maximum. Check for stale or coarsely rounded prices"
        )
    return best


def first_start(x: Array, peaks: bool) -> Array:
    return _start(x, _guess_shape(x, peaks), peaks)


def _climb(x: Array, start: Array, peaks: bool) -> Maximum:
    free = np.array([1, 0, 1] if peaks else [1, 1, 1])  # The GPD's mu is its threshold.
    objective = partial(log_likelihood, x=x, peaks=peaks)
    params, value, hessian, settled = maximise(objective, start, free)
    if params[XI] <= XI_MIN:
        problem = (
            "the likelihood keeps rising as xi falls to -1, as if the values were cut off at a "
            "hard limit. Use more values, or the historical quantiles"
        )
    elif params[XI] >= XI_MAX:
        problem = (
            f"the likelihood keeps rising as xi passes {XI_MAX:g}. Check for ties and bad "
            "ticks, or use more values"
        )
    elif not settled:
        problem = "Newton's method did not settle. Check for ties and bad ticks"
    else:
        problem = ""
    return Maximum(params, value, hessian, problem)


# Three quantiles, equally spaced in y, give a start that no outlier can move.
_Y = {False: (-0.8, 0.8, 2.4), True: (0.0, 1.2, 2.4)}


def _quantiles(x: Array, peaks: bool) -> list[float]:
    expected_above = [math.exp(-y) for y in _Y[peaks]]
    return [x[int(len(x) * (1 - e if peaks else math.exp(-e)))] for e in expected_above]


def _guess_shape(x: Array, peaks: bool) -> float:
    """The gaps between the three quantiles grow by the factor exp(xi * spacing)."""
    low, middle, high = _quantiles(x, peaks)
    if not low < middle < high:
        return 0.0
    xi = math.log((high - middle) / (middle - low)) / (_Y[peaks][1] - _Y[peaks][0])
    return min(max(xi, -0.5), 2.0)


def _start(x: Array, xi: float, peaks: bool) -> Array:
    """Match two quantiles, then widen sigma until every point is in the support."""
    low, middle, _ = _quantiles(x, peaks)
    z_low, z_middle = standard_level(_Y[peaks][:2], xi)
    sigma = (middle - low or 1.0) / (z_middle - z_low)
    mu = low - sigma * z_low
    reach = max(xi * (mu - x[0]), xi * (mu - x[-1]))
    # The last term keeps exp(-y) moderate at the smallest point.
    return np.array([xi, mu, math.log(max(sigma, 1.1 * reach, (mu - x[0]) / 4))])


def _cliff(x: Array, peaks: bool) -> Array:
    """Near the maximum for xi = -1, where the support ends at the largest value."""
    mu = 0.0 if peaks else x.mean()
    return np.array([XI_MIN, mu, math.log(-XI_MIN * (x[-1] - mu) * (1 + 0.01 / len(x)))])


def _spike(x: Array, peaks: bool) -> Array:
    """The best narrow peak on the smallest value, which many ties there make the highest."""
    log_sigma = np.arange(-20.0, 4.0)
    mode = 0 if peaks else standard_level(-math.log1p(XI_MAX), XI_MAX)
    starts = np.column_stack(
        np.broadcast_arrays(XI_MAX, x[0] - np.exp(log_sigma) * mode, log_sigma)
    )
    values = log_likelihood(starts, np.tile(x, (len(starts), 1)), peaks=peaks)[0]
    return starts[values.argmax()]
