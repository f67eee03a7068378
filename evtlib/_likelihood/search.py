"""Where the search for the maximum starts, and whether to believe where it ends."""

from functools import partial
from typing import NamedTuple

import numpy as np

from .model import LOG_SIGMA, MU, XI, XI_MAX, XI_MIN, Array, log_likelihood, standard_level
from .newton import maximise

# Only small or odd samples have several local maxima, so only they pay for several starts.
SMALL_SAMPLE = 50
USUAL_SHAPES = (-0.4, 1.2)
OTHER_STARTS = np.array([-0.5, 0.0, 1.0, XI_MAX])


class Maximum(NamedTuple):
    params: Array
    value: float
    hessian: Array
    problem: str  # Why the search has not converged, or "" if it has.


def find_maximum(x: Array, *, peaks: bool = False) -> Maximum:
    """Fit a sorted sample whose spread is about 1. With ``peaks``, x[0] is the threshold, 0."""
    best = _best_of(x, _guess_shape(x, peaks), peaks)
    is_usual = USUAL_SHAPES[0] < best.params[XI] < USUAL_SHAPES[1]
    if best.problem or not is_usual or len(x) < SMALL_SAMPLE:
        other = _best_of(x, OTHER_STARTS, peaks)
        best = other if other.value > best.value + 1e-6 else best

    # With m of n values tied for smallest, a spike on them has infinite likelihood once
    # xi > (n - m) / m.
    values = x[1:] if peaks else x
    tied = np.count_nonzero(values == x[0])
    if tied * XI_MAX > len(values) - tied:
        return best._replace(
            problem=f"{tied} of the {len(values)} values tie for smallest, so the likelihood has "
            "no maximum. Check for stale or coarsely rounded prices"
        )
    return best


def _best_of(x: Array, shapes: Array, peaks: bool) -> Maximum:
    samples = np.broadcast_to(x, (len(shapes), len(x)))
    found = maximise(
        partial(log_likelihood, peaks=peaks),
        _starts(x, shapes, peaks),
        samples,
        fixed=[MU] if peaks else [],
    )
    row = found.value.argmax()
    params, value = found.params[row], float(found.value[row])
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
    elif not found.settled[row]:
        problem = "Newton's method did not settle. Check for ties and bad ticks"
    else:
        problem = ""
    return Maximum(params, value, found.hessian[row], problem)


# Three quantiles, equally spaced in y, give a start that no outlier can move.
_Y = {False: np.array([-0.8, 0.8, 2.4]), True: np.array([0.0, 1.2, 2.4])}


def _quantiles(x: Array, peaks: bool) -> Array:
    expected_above = np.exp(-_Y[peaks])
    below = 1 - expected_above if peaks else np.exp(-expected_above)
    return x[(below * len(x)).astype(int)]


def _guess_shape(x: Array, peaks: bool) -> Array:
    """The gaps between the three quantiles grow by the factor exp(xi * spacing)."""
    low, middle, high = _quantiles(x, peaks)
    if not low < middle < high:
        return np.zeros(1)
    xi = np.log((high - middle) / (middle - low)) / (_Y[peaks][1] - _Y[peaks][0])
    return np.array([min(max(xi, -0.5), 2.0)])


def _starts(x: Array, xi: Array, peaks: bool) -> Array:
    """For each xi, match two quantiles, then widen sigma until every point is in the support."""
    low, middle, _ = _quantiles(x, peaks)
    z_low, z_middle = standard_level(_Y[peaks][:2, None], xi)
    sigma = (middle - low or 1.0) / (z_middle - z_low)
    mu = low - sigma * z_low
    reach = np.maximum(xi * (mu - x[0]), xi * (mu - x[-1]))
    # The last term keeps exp(-y) moderate at the smallest point.
    sigma = np.maximum(sigma, np.maximum(1.1 * reach, (mu - x[0]) / 4))
    starts = np.empty((len(xi), 3))
    starts[:, XI], starts[:, MU], starts[:, LOG_SIGMA] = xi, mu, np.log(sigma)
    return starts
