"""A fitted power-law tail and the risk measures that follow from it."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from .._errors import InputError
from .._results import Estimate, Result
from .._samples import Tail, check_choice, check_count, check_loss, check_probability
from .foils import empirical_quantile, empirical_shortfall, expected_count
from .uncertainty import ErrorMargins, Method, Uncertainty

_Ends = tuple[float, float]
_EMPIRICAL = "This lies below the threshold, outside the fitted tail, so the value is empirical."


@dataclass(frozen=True, eq=False)
class HillFit(Result):
    """A power-law tail, as `fit_hill` returns it.

    Each method returns an `Estimate`, and takes ``confidence`` and one of these as ``interval``:

    ``"dependent"``
        The default, which allows for volatility clustering: the widest of the next three. The
        first interval of a fit runs a simulation, and later ones reuse it.
    ``"iid"``
        The textbook's, for independent returns. On market data it is too narrow.
    ``"blocks"``
        From the disagreement between five consecutive blocks of the sample. It needs no model.
    ``"garch"``
        From the same estimate on samples simulated from a fitted GARCH(1,1).
    ``None``
        The value alone.

    The intervals measure sampling error. None allows for the bias that arises where the tail
    beyond the threshold is not yet a power law. "How sure are we?" measures their coverage.

    Attributes
    ----------
    alpha, xi
        The tail index and the shape, its reciprocal.
    alpha_se
        The standard error of alpha for independent returns, alpha / sqrt(k).
    k, n
        The number of tail points, and of all returns.
    threshold
        u, the largest value that is not a tail point.
    tail, k_method
        The tail studied, and whether k was given or chosen.
    """

    alpha: float
    alpha_se: float
    xi: float
    k: int
    n: int
    threshold: float
    tail: Tail
    k_method: str
    _uncertainty: Uncertainty = field(repr=False)

    def interval(
        self,
        name: Literal["alpha", "xi"] = "alpha",
        *,
        interval: Method | None = "dependent",
        confidence: float = 0.95,
    ) -> Estimate:
        r"""Return alpha or xi with its interval.

        The textbook's is :math:`\alpha \pm z\alpha/\sqrt{k}`. The others are symmetric in
        logarithms, which keeps a wide interval clear of zero. The ends for xi are the reciprocals
        of those for alpha.
        """
        check_choice("name", name, ("alpha", "xi"))
        value, ends = (
            (self.alpha, self._alpha_ends) if name == "alpha" else (self.xi, self._xi_ends)
        )
        return self._estimate(value, ends, interval, confidence)

    def value_at_risk(
        self,
        p: float,
        *,
        horizon: int = 1,
        interval: Method | None = "dependent",
        confidence: float = 0.95,
    ) -> Estimate:
        r"""Return the loss that is passed with probability p.

        :math:`\mathrm{VaR}(p) = u\,(k/np)^{\xi}` (Weissman, 1978) for :math:`p \le k/n`, and the
        empirical quantile otherwise. A ``horizon`` of h periods multiplies it by :math:`h^{\xi}`,
        a rule that holds only far in the tail; the interval takes that rule as given.
        """
        check_probability("p", p)
        horizon = check_count("horizon", horizon)
        value = self._quantile(p) * horizon**self.xi
        if self._in_tail(p):
            reach = self._depth(p) + math.log(horizon)
            return self._estimate(
                value, lambda margins: _around(value, margins.tail(1, reach)), interval, confidence
            )
        if horizon > 1 and value <= 0:
            raise InputError(
                f"At p = {p:g} the quantile is not a loss, so it cannot be scaled to a longer "
                "horizon. p is the small probability: use 0.01 for the 99% value at risk."
            )

        def ends(margins: ErrorMargins) -> _Ends:
            rarer, commoner = margins.share(p, self.n)
            low, high = _around(horizon**self.xi, margins.tail(0, math.log(horizon)))
            return self._quantile(commoner) * low, self._quantile(rarer) * high

        return self._estimate(value, ends, interval, confidence, empirical=True)

    def loss_probability(
        self, loss: float, *, interval: Method | None = "dependent", confidence: float = 0.95
    ) -> Estimate:
        r"""Return the probability that one period's loss is greater than ``loss``.

        :math:`\mathrm{ELp}(L) = (k/n)(u/L)^{\alpha}` for :math:`L \ge u`, and the empirical share
        otherwise. The loss is a positive number in the unit of the returns.
        """
        check_loss("loss", loss)
        if loss < self.threshold:
            share = float(np.mean(self._uncertainty.values > loss))
            return self._estimate(
                share,
                lambda margins: margins.share(share, self.n),
                interval,
                confidence,
                empirical=True,
            )
        depth = self.alpha * math.log(loss / self.threshold)
        log_p = math.log(self.k / self.n) - depth

        def ends(margins: ErrorMargins) -> _Ends:
            margin = self.alpha * margins.tail(1, depth)
            return math.exp(log_p - margin), math.exp(min(log_p + margin, 0))

        return self._estimate(math.exp(log_p), ends, interval, confidence)

    def expected_shortfall(
        self, p: float, *, interval: Method | None = "dependent", confidence: float = 0.95
    ) -> Estimate:
        r"""Return the mean of the losses beyond the value at risk.

        :math:`\mathrm{ES}(p) = \mathrm{VaR}(p)/(1 - \xi)` for :math:`p \le k/n`, and the mean of
        the worst share p of the sample otherwise. In the tail it is infinite if
        :math:`\xi \ge 1`, and so is the interval's upper end if that of xi reaches 1.
        """
        check_probability("p", p)
        if not self._in_tail(p):
            return self._empirical_shortfall(p, interval, confidence)
        quantile, depth = self._quantile(p), self._depth(p)
        value = _shortfall(quantile, self.xi)

        def ends(margins: ErrorMargins) -> _Ends:
            xi_low, xi_high = self._xi_ends(margins)
            # The delta method fails as xi nears 1, but the two lower ends still bound it.
            floor = _shortfall(_around(quantile, margins.tail(1, depth))[0], xi_low)
            if self.xi >= 1:
                return floor, math.inf
            low, high = _around(value, margins.tail(1, depth + 1 / (1 - self.xi)))
            return max(low, floor), high if xi_high < 1 else math.inf

        note = "With xi of 1 or more the tail has no finite mean." if self.xi >= 1 else ""
        return self._estimate(value, ends, interval, confidence, note=note)

    def _empirical_shortfall(
        self, p: float, interval: Method | None, confidence: float
    ) -> Estimate:
        ordered = self._uncertainty.ordered
        value = empirical_shortfall(ordered, p)

        def ends(margins: ErrorMargins) -> _Ends:
            excesses = np.maximum(ordered - self._quantile(p), 0)
            margin = margins.multiplier(p) * float(excesses.std()) / (p * math.sqrt(self.n))
            if self._quantile(p) > 0:
                return _around(value, margin / value)
            return value - margin, value + margin

        return self._estimate(value, ends, interval, confidence, empirical=True)

    def _in_tail(self, p: float) -> bool:
        return expected_count(self.n, p) <= self.k

    def _depth(self, p: float) -> float:
        """Return log(k/np): how far beyond the threshold p lies."""
        return math.log(self.k) - math.log(expected_count(self.n, p))

    def _quantile(self, p: float) -> float:
        if self._in_tail(p):
            return self.threshold * _exp(self.xi * self._depth(p))
        return empirical_quantile(self._uncertainty.ordered, p)

    def _alpha_ends(self, margins: ErrorMargins) -> _Ends:
        share = self.alpha * margins.tail(0, 1)
        if margins.textbook:
            return self.alpha * max(1 - share, 0.0), self.alpha * (1 + share)
        return _around(self.alpha, share)

    def _xi_ends(self, margins: ErrorMargins) -> _Ends:
        low, high = self._alpha_ends(margins)
        return 1 / high, 1 / low if low > 0 else math.inf

    def _estimate(
        self,
        value: float,
        ends: Callable[[ErrorMargins], _Ends],
        interval: Method | None,
        confidence: float,
        *,
        empirical: bool = False,
        note: str = "",
    ) -> Estimate:
        check_probability("confidence", confidence)
        source, note = ("empirical", _EMPIRICAL) if empirical else ("Hill", note)
        if interval is None:
            return Estimate(value, method=source, note=note)
        margins = self._uncertainty.margins(interval, confidence)
        note = f"{note} {margins.note}".strip()
        return Estimate(value, *ends(margins), f"{source}, {interval}", confidence, note)


def _exp(power: float) -> float:
    return math.exp(power) if power < 709 else math.inf


def _around(value: float, margin: float) -> _Ends:
    """Return the ends of an interval that is symmetric in logarithms."""
    return value * math.exp(-min(margin, 709)), value * _exp(margin)


def _shortfall(quantile: float, xi: float) -> float:
    return quantile / (1 - xi) if xi < 1 else math.inf
