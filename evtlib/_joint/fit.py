"""Fit the joint tail of several assets."""

import warnings

import numpy as np

from .._errors import ModelWarning
from .._samples import Seed, check_count
from .dependence import count_rejections
from .margins import MIN_K, fit_margins
from .panel import Panel, as_panel, listed
from .result import JointFit
from .starica import distances


def fit_joint(losses: Panel, k: int | None = None, *, rng: Seed = 0) -> JointFit:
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
            f"For {listed(frame.columns[margins.fallback[0]])} the usual estimate of the scale "
            "does not exist (3 M1² ≤ M2), so a = u M1 (1 - xi + M1)."
        )
    if (too_light := margins.ends_below(frame.to_numpy())).any():
        notes.append(
            f"The fitted tail of {listed(frame.columns[too_light])} ends below the largest "
            "loss in the sample, so it is too light. Try another k."
        )
    seed = int(np.random.default_rng(rng).integers(2**63))
    return JointFit(
        len(frame), frame.shape[1], k, k_method, " ".join(notes), frame.copy(), margins, seed
    )
