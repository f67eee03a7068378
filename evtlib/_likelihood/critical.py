"""How far the profile may fall inside an interval, for independent or for clustered extremes.

An interval holds the values at which the root of twice the fall is under a critical value: 1.96,
for 95% and independent extremes. Clustering makes an estimate vary more than the likelihood's
curvature says. Comparing long blocks of the sample measures by how much, and the critical value
grows in proportion.
"""

import math
from typing import Literal, TypeAlias, get_args

import numpy as np
import scipy

from .._samples import Array, check_choice, check_probability
from .._tails.uncertainty import BLOCKS
from .model import MU
from .profile import Height, Surface

Method: TypeAlias = Literal["profile", "blocks"]


def check_interval(interval: str | None, confidence: float, *others: str) -> None:
    check_choice("interval", interval, (*get_args(Method), *others, None))
    check_probability("confidence", confidence)


def critical_value(surface: Surface, slope: Array, method: Method, confidence: float) -> float:
    """The critical value for a quantity whose gradient by the parameters is ``slope``."""
    independent = float(scipy.special.ndtri((1 + confidence) / 2))
    if method == "profile":
        return independent
    weights = np.linalg.solve(-surface.hessian, slope)
    pulls = [_block_gradient(surface, block) @ weights for block in range(BLOCKS)]
    inflation = BLOCKS * np.var(pulls, ddof=1) / (slope @ weights)
    student = scipy.special.stdtrit(BLOCKS - 1, (1 + confidence) / 2)
    return max(independent, student * math.sqrt(inflation))


def level_slope(height: Height, xi: float) -> Array:
    """The gradient of ``mu + sigma * height(xi)`` at the maximum."""
    below, h, above = height(xi + np.array([-1e-5, 0, 1e-5]))
    if math.isinf(above):  # An infinite level depends on xi alone.
        return np.array([1.0, 0.0, 0.0])
    return np.array([(above - below) / 2e-5, 1.0, h])


def _block_gradient(surface: Surface, block: int) -> Array:
    """One block's part in the gradient of the log-likelihood. The parts add up to zero."""
    inside = (surface.times * BLOCKS).astype(int) == block
    x = surface.sample[np.append(True, inside) if surface.peaks else inside]
    gradient = surface.objective(surface.best, x=x)[1]
    if surface.peaks:  # The block expects an equal share of the peaks, not the number that it has.
        gradient[MU] += inside.sum() - len(inside) / BLOCKS
    return gradient
