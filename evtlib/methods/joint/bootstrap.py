"""A block bootstrap interval for the joint estimator."""

from collections.abc import Callable

import numpy as np
import scipy

from ..._errors import InsufficientDataError
from ..._samples import Array
from ..intervals.resampling import row_numbers
from .margins import has_tail, largest, moment_margins
from .scaling import CHUNK, Scaling

RESAMPLES = 500


def resample(
    model: Scaling, k: int, measure: Callable[[Scaling], Array], block: int, seed: int
) -> Array:
    """Refit and measure resamples made of runs of ``block`` whole rows.

    Whole rows keep the dependence between assets, and runs keep the dependence over time.
    Resamples in which some margin cannot be fitted are left out.
    """
    rng = np.random.default_rng(seed)
    losses, n = model.losses[0], model.n
    values = []
    for rows in row_numbers(n, RESAMPLES, rng, run=block, batch=CHUNK // losses.size):
        drawn = losses[rows]
        top = largest(drawn, k)
        if not (fits := has_tail(top).all(axis=-1)).all():
            drawn, top = drawn[fits], top[fits]
        if len(drawn):
            values.append(measure(Scaling(drawn, moment_margins(top), model.event))[:, 0])
    if sum(map(len, values)) < RESAMPLES / 2:
        raise InsufficientDataError(
            f"Most resamples cannot be fitted with k = {k}: their largest losses are tied, or "
            "their threshold is not positive. Choose another k, or pass interval=None."
        )
    return np.concatenate(values)


def interval_ends(value: float, draws: Array, confidence: float) -> tuple[float, float]:
    """Return the percentile interval, with its upper end raised to be symmetric in logs.

    A resample can lose the largest losses but cannot invent larger ones, so the resamples fall
    further than they rise. Their fall shows how much the sample itself may have missed.
    """
    outside = (1 - confidence) / 2
    low = min(value, np.quantile(draws, outside, method="lower"))
    high = max(value, np.quantile(draws, 1 - outside, method="higher"))
    if 0 < value < np.inf and draws.min() >= 0:
        with np.errstate(divide="ignore", over="ignore"):  # zero is infinitely far away in logs
            factors = np.maximum(draws / value, value / draws)
        high = max(high, value * np.quantile(factors, confidence, method="higher"))
    return float(low), float(high)


def probability_ends(
    value: float, draws: Array, confidence: float, seen: int, n: int
) -> tuple[float, float]:
    """Return `interval_ends`, no higher than ``seen`` events in n rows allow without a model."""
    low, high = interval_ends(value, draws, confidence)
    level = (1 + confidence) / 2
    clopper_pearson = 1.0 if seen == n else scipy.special.betaincinv(seen + 1, n - seen, level)
    ceiling = max(clopper_pearson, value, np.quantile(draws, level, method="higher"))
    return low, float(ceiling if value == 0 else min(high, ceiling))
