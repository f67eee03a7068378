"""The fitted joint tail, and the risk measures that it gives."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal, TypeAlias

import numpy as np
import pandas as pd

from .._errors import InputError
from .._results import Estimate, Result
from .._samples import Array, as_numbers, check_choice, check_loss, check_probability
from .bootstrap import RESAMPLES, interval_ends, probability_ends, resample
from .events import Event, EventFunction, Portfolio, as_event, as_portfolios
from .margins import Margins, moment_se
from .panel import ByAsset, Panel, by_asset
from .scaling import CHUNK, MAX_LOG_C, Scaling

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

        block = 1 if interval == "iid" else round(np.sqrt(self.n))
        draws = resample(model, self.k, measure, block, self._seed)
        if failed := RESAMPLES - len(draws):
            notes.append(f"{failed} of {RESAMPLES} resamples could not be fitted.")
        method += ", iid bootstrap" if interval == "iid" else ", block bootstrap"
        return Estimate(value, *ends(draws), method, confidence, " ".join(filter(None, notes)))
