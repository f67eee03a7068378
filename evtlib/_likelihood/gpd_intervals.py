"""Profile intervals for the GPD's expected shortfall and loss probability, in standard units."""

import math
from functools import partial

import numpy as np

from .._samples import Array
from .critical import Method, critical_value, level_slope
from .model import XI, standard_level
from .profile import (
    FAR,
    Height,
    Point,
    Profile,
    Surface,
    level_profile,
    parameter_interval,
    parameter_profile,
)

# The shortfall grows as 1/(1 - xi), and is taken as unbounded once xi may pass this.
LARGEST_XI_WITH_MEAN = 0.999
# A probability under exp(-100), about 1e-43, is taken as zero at the end of an interval.
LARGEST_VARIATE = 100.0


def shortfall_height(y: float, xi: Array) -> Array:
    """The mean of a standard GPD beyond the level whose reduced variate is ``y``."""
    with np.errstate(divide="ignore"):
        return np.where(xi < 1, (standard_level(y, xi) + 1) / (1 - xi), np.inf)


def shortfall_interval(surface: Surface, height: Height, critical: float) -> Array:
    xi_low, xi_high = parameter_interval(surface, XI, critical)
    if xi_low >= LARGEST_XI_WITH_MEAN:
        return np.array([np.inf, np.inf])
    guess = surface.best
    if guess[XI] >= LARGEST_XI_WITH_MEAN:  # Walk from a plausible tail that has a mean.
        xi = (max(xi_low, 0) + LARGEST_XI_WITH_MEAN) / 2
        guess = parameter_profile(surface, XI).at(xi).params
    profile = level_profile(surface, height, guess)
    high = profile.end(FAR, critical) if xi_high < LARGEST_XI_WITH_MEAN else np.inf
    return np.sinh([profile.end(-FAR, critical), high])


def variate_interval(
    surface: Surface, level: float, y: float, method: Method, confidence: float
) -> Array:
    """The interval for the reduced variate of ``level``, whose estimate ``y`` may be infinite."""

    def solve(value: float, guess: Array) -> Point:
        return surface.hold_level(level, partial(standard_level, math.sinh(value)), guess)

    slope = level_slope(partial(standard_level, min(y, LARGEST_VARIATE)), surface.best[XI])
    critical = critical_value(surface, slope, method, confidence)
    limit = math.asinh(LARGEST_VARIATE)
    profile = Profile(solve, min(math.asinh(y), limit), surface.best, surface.stride / 2)
    if 2 * profile.at(profile.origin).drop >= critical**2:
        return np.array([y, np.inf])
    return np.sinh([profile.end(-limit, critical), profile.end(limit, critical)])
