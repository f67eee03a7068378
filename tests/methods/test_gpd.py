import json
from pathlib import Path

import numpy as np
import pytest
from scipy import optimize, stats

import evtlib as evt

# These tests are of the default interval itself.
pytestmark = pytest.mark.filterwarnings("ignore:The extremes cluster:evtlib.ModelWarning")
# Fits by the R package evd; the file says how they were made.
EVD = json.loads(Path(__file__).with_name("evd.json").read_text())["gpd"]
CUT = stats.chi2.ppf(0.95, 1) / 2


def fit_to_draws(xi, k=100, seed=0):
    """k GPD peaks over a threshold of 1, which are 5% of the sample."""
    rng = np.random.default_rng(seed)
    peaks = 1 + stats.genpareto.rvs(xi, size=k, random_state=rng)
    return evt.fit_gpd(np.append(peaks, rng.uniform(-1, 1, 19 * k)), tail="upper", threshold=1)


def triple(estimate):
    return np.array([estimate.value, estimate.low, estimate.high])


@pytest.mark.parametrize("name", EVD)
def test_agrees_with_evd(name, dow):
    evd = EVD[name]
    fit = evt.fit_gpd(100 * dow, tail="lower", threshold=evd["threshold"])
    assert fit.converged
    assert (fit.k, fit.n) == (evd["exceedances"], 4174)
    assert [fit.xi, fit.sigma, fit.loglik, fit.sigma_se, fit.xi_se] == pytest.approx(
        [evd["xi"], evd["sigma"], evd["loglik"], *evd["se"]], abs=1e-3
    )


def test_k_sets_the_threshold_at_the_next_value(dow):
    by_k = evt.fit_gpd(dow, k=150)
    assert by_k.threshold == -dow.nsmallest(151).iloc[-1]
    assert by_k.excesses.equals(evt.fit_gpd(dow, threshold=by_k.threshold).excesses)
    assert str(by_k.excesses.idxmax().date()) == "1987-10-19"
    assert evt.fit_gpd(dow).k == 208


@pytest.mark.parametrize("unit", [100, 10_000])
def test_units_and_mirrored_tails_do_not_matter(dow, unit):
    fit, other = evt.fit_gpd(dow, k=200), evt.fit_gpd(-unit * dow, tail="upper", k=200)
    for measure in ("value_at_risk", "expected_shortfall"):
        a, b = (triple(getattr(each, measure)(0.001)) for each in (fit, other))
        assert b / unit == pytest.approx(a, rel=1e-5)
    a, b = triple(fit.loss_probability(0.1)), triple(other.loss_probability(0.1 * unit))
    assert b == pytest.approx(a, rel=1e-4)


@pytest.mark.parametrize("xi", [-0.3, 0.0, 0.4])
def test_values_agree_with_scipys_distribution(xi):
    fit = fit_to_draws(xi)
    excess = stats.genpareto(fit.xi, scale=fit.sigma)
    level = excess.isf(0.001 / 0.05)
    assert fit.value_at_risk(0.001).value == pytest.approx(1 + level)
    assert fit.loss_probability(1 + level).value == pytest.approx(0.001)
    mean_beyond = excess.expect(lb=level, conditional=True)
    assert fit.expected_shortfall(0.001).value == pytest.approx(1 + mean_beyond)
    assert fit.cdf([-1, 0.5, 50]) == pytest.approx(excess.cdf([-1, 0.5, 50]))
    assert fit.quantile([0, 0.9, 1]) == pytest.approx(excess.ppf([0, 0.9, 1]))


@pytest.mark.parametrize("xi", [-0.3, 0.3])
@pytest.mark.parametrize("measure", ["value_at_risk", "expected_shortfall"])
def test_intervals_end_where_a_general_optimiser_says(xi, measure):
    fit, p = fit_to_draws(xi), 0.01
    excesses = fit.excesses.to_numpy()

    def cost(params, level):
        shape, rate = params
        height = stats.genpareto.isf(p / rate, shape)
        if measure == "expected_shortfall":
            height = (height + 1) / (1 - shape)
        sizes = stats.genpareto.nnlf([shape, 0, (level - 1) / height], excesses)
        return sizes - stats.poisson.logpmf(fit.k, fit.n * rate)

    estimate = getattr(fit, measure)(p)
    least = cost([fit.xi, 0.05], estimate.value)
    for end in (estimate.low, estimate.high):
        best = optimize.minimize(cost, [0.1, 0.05], args=(end,), method="Nelder-Mead")
        assert best.fun - least == pytest.approx(CUT, abs=2e-3)


def test_parameter_intervals_end_where_a_general_optimiser_says():
    fit = fit_to_draws(0.3)
    x = fit.excesses.to_numpy()
    for name, cost, bounds in [
        ("xi", lambda other, end: stats.genpareto.nnlf([end, 0, other], x), (0.3, 3)),
        ("sigma", lambda other, end: stats.genpareto.nnlf([other, 0, end], x), (0, 2)),
    ]:
        for end in triple(fit.interval(name))[1:]:
            best = optimize.minimize_scalar(cost, bounds=bounds, args=(end,))
            assert fit.loglik + best.fun == pytest.approx(CUT, abs=1e-3)


@pytest.mark.parametrize("xi", [-0.3, 0.3])
def test_probability_interval_inverts_the_var_interval(xi):
    fit = fit_to_draws(xi)
    var = fit.value_at_risk(0.001)
    assert fit.loss_probability(var.low).low == pytest.approx(0.001, rel=1e-3)
    assert fit.loss_probability(var.high).high == pytest.approx(0.001, rel=1e-3)


def test_a_bounded_tail_has_losses_out_of_reach():
    fit = fit_to_draws(-0.4)
    end = fit.threshold + fit.quantile(1)
    near, far = fit.loss_probability(1.01 * end), fit.loss_probability(100 * end)
    assert near.value == near.low == 0 < near.high
    assert far.value == far.high == 0
    assert "beyond the end" in far.note


def test_shortfall_is_infinite_where_the_mean_may_be():
    doubtful, without = fit_to_draws(0.8, k=40), fit_to_draws(2.5, k=200)
    assert doubtful.interval("xi").low < 1 < doubtful.interval("xi").high
    shortfall = doubtful.expected_shortfall(0.01)
    assert doubtful.value_at_risk(0.01).low < shortfall.low < shortfall.high == np.inf
    assert np.isinf(triple(without.expected_shortfall(0.01))).all()


def test_short_of_the_threshold_the_sample_answers(dow):
    fit = evt.fit_gpd(dow, k=100)
    var, probability = fit.value_at_risk(0.1), fit.loss_probability(0.005)
    assert var.method == probability.method == "empirical, iid"
    assert var.low < var.value == -dow.quantile(0.1, interpolation="lower") < var.high
    assert probability.low < probability.value == (dow < -0.005).mean() < probability.high
    levels = [fit.value_at_risk(p, interval=None).value for p in np.geomspace(0.2, 1e-5, 60)]
    assert (np.diff(levels) >= 0).all()


def test_a_fit_without_a_maximum_says_so():
    with pytest.warns(evt.ConvergenceWarning, match="hard limit"):
        fit = fit_to_draws(-1.5)
    assert not fit.converged
    with pytest.raises(evt.ConvergenceError, match="hard limit"):
        fit.value_at_risk(0.01)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"threshold": 1.5}, "units of the returns"),
        ({"threshold": -0.015}, "positive size"),
        ({"threshold": np.nan}, "positive size"),
        ({"threshold": 0.015, "k": 100}, "not both"),
        ({"k": 5}, "at least 10 peaks"),
        ({"k": 4174}, "fewer than the 4174"),
        ({"k": 3000}, "not in the tail"),
        ({"k": 0.05}, "whole number"),
        ({"tail": "left"}, "one of"),
    ],
)
def test_refuses_bad_options(dow, options, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_gpd(dow, **options)


def test_refuses_prices_and_impossible_questions(dow):
    with pytest.raises(evt.InputError, match="prices"):
        evt.fit_gpd(np.exp(dow.cumsum()))
    fit = evt.fit_gpd(dow)
    with pytest.raises(evt.InputError, match="between 0 and 1"):
        fit.value_at_risk(99)
    with pytest.raises(evt.InputError, match="positive size"):
        fit.loss_probability(-0.1)
