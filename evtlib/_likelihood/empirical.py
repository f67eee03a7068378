"""The sample's own risk measures, for questions short of the threshold.

A ``confidence`` of None asks for the value alone. The intervals take the days to be independent.
"""

import numpy as np
import scipy

from .._results import Estimate
from .model import Array

NOTE = "This is short of the threshold, so it is the sample's own value and not the GPD's."


def value_at_risk(values: Array, p: float, confidence: float | None) -> Estimate:
    descending = np.sort(values)[::-1]
    n = len(values)
    value = descending[int(n * p)]
    if confidence is None:
        return Estimate(value, method="empirical", note=NOTE)
    # The number of values beyond the true VaR is binomial.
    fewest, most = scipy.stats.binom.interval(confidence, n, p)
    padded = np.concatenate([[np.inf], descending, [-np.inf]])
    return Estimate(
        value, padded[int(most) + 1], padded[int(fewest)], "empirical", confidence, NOTE
    )


def expected_shortfall(values: Array, p: float, confidence: float | None) -> Estimate:
    level = value_at_risk(values, p, None).value
    terms = level + np.maximum(values - level, 0) / p
    value = terms.mean()
    if confidence is None:
        return Estimate(value, method="empirical", note=NOTE)
    margin = scipy.special.ndtri((1 + confidence) / 2) * terms.std() / np.sqrt(len(values))
    return Estimate(value, value - margin, value + margin, "empirical", confidence, NOTE)


def loss_probability(values: Array, loss: float, confidence: float | None) -> Estimate:
    count = np.count_nonzero(values > loss)
    if confidence is None:
        return Estimate(count / len(values), method="empirical", note=NOTE)
    low, high = scipy.stats.binomtest(count, len(values)).proportion_ci(confidence)
    return Estimate(count / len(values), low, high, "empirical", confidence, NOTE)
