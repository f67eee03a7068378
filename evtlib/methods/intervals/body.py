"""Risk short of the threshold, where a tail formula does not hold and the sample answers."""

import math
from collections.abc import Callable

import numpy as np

from ..._results import Estimate
from ..baselines import empirical_quantile, empirical_shortfall
from .delta import Ends, ErrorMargins, Method, Uncertainty, around

_NOTE = "This lies below the threshold, outside the fitted tail, so the value is empirical."


class Body:
    """The sample below a fitted tail. Hill's fit and the GPD's share it."""

    def __init__(self, sample: Uncertainty, interval: Method | None, confidence: float) -> None:
        self.sample, self.n = sample, len(sample.values)
        self.interval, self.confidence = interval, confidence

    def value_at_risk(self, p: float, horizon: int = 1) -> Estimate:
        ordered, growth = self.sample.ordered, horizon**self.sample.xi

        def ends(margins: ErrorMargins) -> Ends:
            rarer, commoner = margins.share(p, self.n)
            low, high = around(growth, margins.tail(0, math.log(horizon)))
            return (
                empirical_quantile(ordered, commoner) * low,
                empirical_quantile(ordered, rarer) * high,
            )

        return self._estimate(empirical_quantile(ordered, p) * growth, ends)

    def loss_probability(self, loss: float) -> Estimate:
        share = float(np.mean(self.sample.values > loss))
        return self._estimate(share, lambda margins: margins.share(share, self.n))

    def expected_shortfall(self, p: float, k: int, tail_mean: float) -> Estimate:
        """Average the worst share p, with the k largest at their fitted mean, ``tail_mean``.

        With the sample's own mean for those, the shortfall would jump at the threshold.
        """
        ordered = self.sample.ordered
        quantile, observed = empirical_quantile(ordered, p), empirical_shortfall(ordered, p)
        value = observed + k * (tail_mean - ordered[:k].mean()) / (p * self.n)

        def ends(margins: ErrorMargins) -> Ends:
            excesses = np.maximum(ordered - quantile, 0)
            margin = margins.multiplier(p) * float(excesses.std()) / (p * math.sqrt(self.n))
            if quantile <= 0:
                return min(value, observed) - margin, max(value, observed) + margin
            low, high = around(1, margin / observed)
            return min(value, observed) * low, max(value, observed) * high

        note = "This lies below the threshold, so it joins the fitted tail to empirical values."
        return self._estimate(value, ends, note)

    def _estimate(
        self, value: float, ends: Callable[[ErrorMargins], Ends], note: str = _NOTE
    ) -> Estimate:
        return self.sample.estimate(value, ends, "empirical", note, self.interval, self.confidence)
