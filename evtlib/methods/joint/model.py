"""The joint tail of several assets, and the risk measures that it gives."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from ..._errors import InputError, ModelWarning
from ..._results import Estimate, Result
from ..._samples import (
    Array,
    Seed,
    as_numbers,
    check_choice,
    check_count,
    check_loss,
    check_probability,
)
from ..._words import listed
from ..intervals.blocks import run_length
from .bootstrap import RESAMPLES, interval_ends, probability_ends, resample
from .diagnostics import count_rejections, distances
from .events import Event, EventFunction, Portfolio, as_event, as_portfolios
from .margins import MIN_K, Margins, fit_margins, moment_se
from .prepare import ByAsset, Panel, as_panel, by_asset
from .scaling import CHUNK, MAX_LOG_C, Scaling


def fit_joint(losses: Panel, k: int | None = None, *, rng: Seed = 0) -> "JointFit":
    """Fit the joint tail of several assets' losses, with no model for their dependence.

    The moment estimator gives each asset a shape xi, a scale a and a threshold b, and with them
    a standard scale, ``Z = (1 + xi (X - b) / a)**(1 / xi)``, whose inverse is T. On that scale a
    set that lies c times further out is c times less likely. So for an event ``f(X) >= L``, solve
    ``f(g(c·1)) = L`` for c; then ``p = #{i: f(g(c Z_i)) >= L} / (n c)``.

    Componentwise maxima fall on different days, so their weighted sum bounds the portfolio's
    worst day from above. For the portfolio's own one-day loss, pass daily losses.

    Parameters
    ----------
    losses
        Losses as positive numbers, a column an asset: the output of `block_maxima` or
        `cluster_maxima`, or negated returns. For a short position, negate that asset's returns
        before taking maxima.
    k
        The number of tail points in each margin, at least 5. By default, the k with the least
        `starica_distance`.
    rng
        The seed of the intervals. A fit always gives the same interval for the same question.

    Warns
    -----
    ModelWarning
        If `dependence_test` with ``m = k`` rejects asymptotic dependence, at 5% over all the
        pairs tested. Beyond 10 assets, each is tested with the next column only.

    References
    ----------
    De Haan and de Ronde (1998), Extremes 1, 7-45. Dias (2008), section 2.

    Examples
    --------
    >>> import evtlib as evt
    >>> returns = evt.synchronise(evt.log_returns(evt.load_prices("dow", "sp500")))
    >>> joint = evt.fit_joint(evt.block_maxima(returns.loc["1985":"2000"], "month"), k=40)
    >>> print(f"{joint.loss_probability(0.10, {'dow': 0.5, 'sp500': 0.5}).value:.1%} a month")
    0.6% a month
    """
    frame = as_panel(losses)
    k_method = "Stărică" if k is None else "given"
    if k is None:
        k = int(distances(frame).round(12).idxmin())  # rounding settles ties alike in any units
    k = check_count("k", k, MIN_K)
    margins = fit_margins(frame, k)

    notes = []
    rejected, tested = count_rejections(frame, k)
    if rejected:
        pairs = "this pair" if tested == 1 else f"{rejected} of the {tested} pairs tested"
        notes.append(
            f"Asymptotic dependence is rejected for {pairs}, so "
            "far-out joint probabilities are likely to be overstated. Read them as cautious; "
            "evtlib.dependence_test shows the pairs."
        )
        warnings.warn(notes[0], ModelWarning, stacklevel=2)
    if margins.fallback.any():
        notes.append(
            f"For {listed(map(repr, frame.columns[margins.fallback[0]]))} the usual estimate of "
            "the scale does not exist (3 M1² ≤ M2), so a = u M1 (1 - xi + M1)."
        )
    if (too_light := margins.ends_below(frame.to_numpy())).any():
        notes.append(
            f"The fitted tail of {listed(map(repr, frame.columns[too_light]))} ends below the "
            "largest loss in the sample, so it is too light. Try another k."
        )
    seed = int(np.random.default_rng(rng).integers(2**63))
    return JointFit(
        len(frame), frame.shape[1], k, k_method, " ".join(notes), frame.copy(), margins, seed
    )


Interval: TypeAlias = Literal["bootstrap", "iid"] | None


@dataclass(frozen=True, eq=False)
class JointFit(Result):
    """The joint tail of several assets' losses, from `fit_joint`.

    Probabilities are per row of the losses: per quarter, for quarterly maxima. The risk measures
    share these arguments.

    ``weights``
        The portfolio: non-negative numbers, as a sequence or by name. An asset that is not named
        has none, and the weights are not rescaled. By default they are equal, and sum to 1.
    ``event``
        In place of weights, any function that does not fall when a loss rises. It takes an array
        with a column an asset and returns a number a row: ``lambda x: x.min(axis=1)`` is the loss
        that all assets reach.
    ``interval``
        ``"bootstrap"`` refits 500 resamples, made of runs of ``sqrt(n)`` rows, with the same k.
        The interval runs between their percentiles, and its upper end is raised to be symmetric
        in logs. ``"iid"`` draws single rows. ``None`` gives the value alone, fast. Neither
        interval allows for bias, which is large where the assets' extremes come separately.
    ``confidence``
        The interval's nominal level.

    Attributes
    ----------
    n, assets, k
        The numbers of rows, of columns, and of tail points in each margin.
    k_method
        ``"given"`` or ``"Stărică"``.
    note
        Any doubt that the data casts on the model.
    """

    n: int
    assets: int
    k: int
    k_method: str
    note: str
    _losses: pd.DataFrame = field(repr=False)
    _margins: Margins = field(repr=False)
    _seed: int = field(repr=False)

    @property
    def losses(self) -> pd.DataFrame:
        """The rows that were fitted."""
        return self._losses.copy()

    @property
    def margins(self) -> pd.DataFrame:
        """Each asset's shape ``xi`` with its ``se``, scale ``a`` and threshold ``b``."""
        xi, a, b = self._margins.xi[0], self._margins.a[0], self._margins.b[0]
        columns = {"xi": xi, "se": moment_se(xi, self.k), "a": a, "b": b}
        return pd.DataFrame(columns, self._losses.columns, copy=True)

    def standardise(self, losses: Panel | None = None) -> pd.DataFrame:
        """Return ``Z = (1 + xi (X - b) / a)**(1 / xi)`` for these losses, or for the sample.

        Z is 0 below a heavy tail's support, and infinite past the end of a bounded one.
        """
        frame = self._losses if losses is None else losses
        values = self._margins.standardise(self._matrix(frame, "losses"))
        index = frame.index if isinstance(frame, pd.DataFrame) else None
        return pd.DataFrame(values, index, self._losses.columns)

    def scaling_constant(
        self, loss: float, weights: ByAsset | None = None, *, event: EventFunction | None = None
    ) -> float:
        """Return the c that solves ``f(g(c·1)) = loss``; infinite if the loss is out of reach."""
        check_loss("loss", loss)
        log_c = self._model(as_event(self._losses, weights, event)).solve(loss).item()
        return np.inf if log_c >= MAX_LOG_C else float(np.exp(log_c))

    def loss_probability(
        self,
        loss: float,
        weights: ByAsset | None = None,
        *,
        event: EventFunction | None = None,
        interval: Interval = "bootstrap",
        confidence: float = 0.95,
    ) -> Estimate:
        """Return the probability of ``loss`` or more: ``#{i: f(g(c Z_i)) >= loss} / (n c)``.

        Where ``c <= 1`` it is the share of the sample. The upper end of the interval is held to
        the binomial limit for the number of such losses seen, unless the resamples go higher.
        """
        check_loss("loss", loss)
        model = self._model(as_event(self._losses, weights, event))
        value = model.probability(loss).item()
        empirical, note = loss <= model.start.item(), ""
        if value == 0 and model.solve(loss).item() >= MAX_LOG_C:
            note = (
                "The loss is out of reach: the fitted tails are bounded, or too thin, to give it."
            )
        elif value == 0:
            note = "No row falls in the event, even after shrinking it."

        def ends(draws: Array) -> tuple[float, float]:
            seen = int((model.observed >= loss).sum())
            return probability_ends(value, draws, confidence, seen, self.n)

        return self._estimate(
            model, lambda m: m.probability(loss), value, ends, empirical, note, interval, confidence
        )

    def loss_probabilities(self, loss: float, weight_matrix: Panel) -> Array:
        """Return the probability of ``loss`` or more for each row of weights, as one batch.

        The columns of a DataFrame are matched to the assets by name.
        """
        check_loss("loss", loss)
        weights = self._matrix(weight_matrix, "weights", default=0)
        batch = max(1, CHUNK // max(self.n, self.assets))
        parts = np.split(weights, range(batch, len(weights), batch))
        return np.vstack([self._model(as_portfolios(w)).probability(loss) for w in parts])[:, 0]

    def value_at_risk(
        self,
        p: float,
        weights: ByAsset | None = None,
        *,
        event: EventFunction | None = None,
        interval: Interval = "bootstrap",
        confidence: float = 0.95,
    ) -> Estimate:
        """Return the loss that is reached with probability p, by inverting `loss_probability`."""
        chosen = as_event(self._losses, weights, event)
        return self._loss_measure(Scaling.value_at_risk, p, chosen, interval, confidence)

    def expected_shortfall(
        self,
        p: float,
        weights: ByAsset | None = None,
        *,
        event: EventFunction | None = None,
        interval: Interval = "bootstrap",
        confidence: float = 0.95,
    ) -> Estimate:
        """Return the mean loss beyond VaR: ``VaR(p) + (1/p) ∫ P(loss >= L) dL``, from VaR(p) up.

        It is infinite if the portfolio holds an asset with ``xi >= 1``.
        """
        chosen = as_event(self._losses, weights, event)
        return self._loss_measure(Scaling.expected_shortfall, p, chosen, interval, confidence)

    def _model(self, event: Event) -> Scaling:
        return Scaling(self._losses.to_numpy()[None], self._margins, event)

    def _matrix(self, values: Panel, what: str, default: float | None = None) -> Array:
        if isinstance(values, pd.DataFrame):
            positions = pd.Series(range(values.shape[1]), values.columns)
            by_asset(positions, self._losses.columns, what, default=default)  # checks the names
            values = values.reindex(columns=self._losses.columns, fill_value=default)
        matrix = as_numbers(what, values, finite=True)
        if matrix.ndim != 2 or matrix.shape[1] != self.assets or not len(matrix):
            raise InputError(
                f"The {what} must be rows of {self.assets} numbers, one for each asset, "
                f"not an array of shape {matrix.shape}."
            )
        return matrix

    def _loss_measure(
        self,
        measure: Callable[[Scaling, float], Array],
        p: float,
        event: Event,
        interval: Interval,
        confidence: float,
    ) -> Estimate:
        check_probability("p", p)
        model = self._model(event)
        value = measure(model, p).item()
        empirical = model.value_at_risk(p).item() <= model.start.item()
        note = "The fitted tail has no mean, since xi is at least 1." if value == np.inf else ""

        def ends(draws: Array) -> tuple[float, float]:
            return interval_ends(value, draws, confidence)

        return self._estimate(
            model, lambda m: measure(m, p), value, ends, empirical, note, interval, confidence
        )

    def _estimate(
        self,
        model: Scaling,
        measure: Callable[[Scaling], Array],
        value: float,
        ends: Callable[[Array], tuple[float, float]],
        empirical: bool,
        note: str,
        interval: Interval,
        confidence: float,
    ) -> Estimate:
        check_choice("interval", interval, ("bootstrap", "iid", None))
        check_probability("confidence", confidence)
        method, notes = "empirical" if empirical else "joint tail", [note]
        if empirical:
            notes.append("This is not beyond the thresholds, so it is read from the sample.")
        if (
            isinstance(model.event, Portfolio)
            and abs((total := model.event.weights.sum()) - 1) > 0.02
        ):
            notes.append(f"The weights sum to {total:g}, and were not rescaled.")
        notes.append(self.note)
        if interval is None:
            return Estimate(value, method=method, note=" ".join(filter(None, notes)))

        block = 1 if interval == "iid" else run_length(self.n)
        draws = resample(model, self.k, measure, block, self._seed)
        if failed := RESAMPLES - len(draws):
            notes.append(f"{failed} of {RESAMPLES} resamples could not be fitted.")
        method += ", iid bootstrap" if interval == "iid" else ", block bootstrap"
        return Estimate(value, *ends(draws), method, confidence, " ".join(filter(None, notes)))
