import numpy as np
import pandas as pd
import pytest
from scipy import integrate, optimize, stats

import evtlib as evt

pytestmark = pytest.mark.filterwarnings("ignore::evtlib.ModelWarning")


def smallest(x):
    return x.min(axis=1)


def by_the_formula(fit, loss, f):
    """Equations 12 to 15 of Dias (2008), as she writes them."""
    xi, _, a, b = fit.margins.to_numpy().T
    z = np.maximum(1 + xi * (fit.losses.to_numpy() - b) / a, 0) ** (1 / xi)

    def back(z):
        return b + a * (z**xi - 1) / xi

    c = optimize.brentq(lambda c: f(back(np.full((1, len(xi)), c)))[0] - loss, 1, 1e12)
    return np.sum(f(back(c * z)) >= loss * (1 - 1e-9)) / (fit.n * c)


@pytest.mark.parametrize("assets", [3, 20])
def test_multivariate_t(assets):
    """Any portfolio of a multivariate t is itself t, so the true answers are known."""
    rng = np.random.default_rng(assets)
    p, scale = 1e-4, np.sqrt(0.5 + 0.5 / assets)
    var = scale * stats.t.isf(p, 3)
    shortfall = scale * stats.t.expect(args=(3,), lb=var / scale, conditional=True)
    model = stats.multivariate_t(shape=0.5 + 0.5 * np.eye(assets), df=3)
    ratios = []
    for _ in range(40):
        fit = evt.fit_joint(model.rvs(5000, random_state=rng), k=200)
        ratios.append(
            [
                fit.loss_probability(var, interval=None).value / p,
                fit.value_at_risk(p, interval=None).value / var,
                fit.expected_shortfall(p, interval=None).value / shortfall,
            ]
        )
    # The event is expected half a time in the sample. A loss errs by the cube root of p's error.
    assert (np.abs(np.log(np.median(ratios, axis=0))) < np.log([1.5, 1.5 ** (1 / 3), 1.25])).all()


def test_all_fall_together_in_a_model_with_a_known_answer():
    """For a Pareto shock R and any small V, P(min(R V) > L) = E[min(V)**3] / L**3."""
    rng = np.random.default_rng(1)
    sample = (1 + rng.pareto(3, (100_000, 1))) * rng.uniform(0.5, 1, (100_000, 2))
    moment = integrate.quad(lambda v: v**3 * 8 * (1 - v), 0.5, 1)[0]
    estimate = evt.fit_joint(sample, k=5000).loss_probability(20, event=smallest, interval=None)
    assert estimate.value == pytest.approx(moment / 20**3, rel=0.35)


@pytest.mark.parametrize(
    "f", [smallest, lambda x: x.max(axis=1), lambda x: x @ [0.2, 0.3, 0.5], lambda x: x[:, 1]]
)
def test_shortcut_equals_the_papers_formula(fit, f):
    estimate = fit.loss_probability(0.1, event=f, interval=None)
    assert estimate.value == pytest.approx(by_the_formula(fit, 0.1, f), rel=1e-8)


@pytest.mark.parametrize("loss", [0.012, 0.018, 0.1])
def test_batch_equals_one_at_a_time(fit, loss):
    weights = np.random.default_rng(0).dirichlet(np.ones(3), 2000)  # more than one chunk
    singly = [fit.loss_probability(loss, w, interval=None).value for w in weights[::100]]
    np.testing.assert_allclose(fit.loss_probabilities(loss, weights)[::100], singly)


@pytest.mark.parametrize(
    ("measure", "at"),
    [("loss_probability", 0.1), ("value_at_risk", 0.001), ("expected_shortfall", 0.001)],
)
def test_weights_by_position_name_or_function(fit, measure, at):
    ask = getattr(fit, measure)
    expected = ask(at, [0.25, 0, 0.75], interval=None).value
    for weights in ({"c": 0.75, "a": 0.25}, pd.Series({"c": 0.75, "b": 0, "a": 0.25})):
        assert ask(at, weights, interval=None).value == expected
    as_function = ask(at, event=lambda x: x @ [0.25, 0, 0.75], interval=None)
    assert as_function.value == pytest.approx(expected)


def test_weight_matrix_by_name(fit):
    named = fit.loss_probabilities(0.1, pd.DataFrame({"c": [0.75], "a": [0.25]}))
    assert named == fit.loss_probabilities(0.1, [[0.25, 0, 0.75]])


def test_weights_are_not_rescaled_and_say_so(fit):
    doubled = fit.value_at_risk(0.01, [1, 1, 0], interval=None)
    assert doubled.value == pytest.approx(2 * fit.value_at_risk(0.01, [0.5, 0.5, 0]).value)
    assert "sum to 2" in doubled.note


@pytest.mark.parametrize(("unit", "margins"), [(100, "separate"), (10_000, "pooled")])
def test_units(losses, unit, margins):
    plain, scaled = (evt.fit_joint(x, margins=margins) for x in (losses, losses * unit))
    assert scaled.k == plain.k
    np.testing.assert_allclose(scaled.margins / [1, 1, unit, unit], plain.margins)
    for one, other, factor in [
        (plain.loss_probability(0.1), scaled.loss_probability(0.1 * unit), 1),
        (plain.value_at_risk(0.002), scaled.value_at_risk(0.002), unit),
        (plain.expected_shortfall(0.002), scaled.expected_shortfall(0.002), unit),
    ]:
        expected = factor * np.array([one.value, one.low, one.high])
        np.testing.assert_allclose([other.value, other.low, other.high], expected, rtol=1e-6)


def test_quantiles_rise_and_invert_the_probability(fit):
    ps = np.geomspace(0.5, 1e-5, 120)
    var = np.array([fit.value_at_risk(p, interval=None).value for p in ps])
    assert (np.diff(var) >= 0).all()
    for p, loss in zip(ps[30::10], var[30::10], strict=True):
        # The count of about k rows moves in whole steps.
        assert fit.loss_probability(loss, interval=None).value == pytest.approx(p, rel=2 / fit.k)


@pytest.mark.parametrize("p", [0.5, 0.01])
def test_shortfall_is_the_mean_of_the_quantiles_beyond(fit, p):
    edges = np.linspace(0, 1, 201)
    middles = (edges[1:] + edges[:-1]) / 2
    var = [fit.value_at_risk(p * u**4, interval=None).value for u in middles]
    mean = np.sum(var * np.diff(edges**4))
    assert fit.expected_shortfall(p, interval=None).value == pytest.approx(mean, rel=0.005)


@pytest.mark.parametrize("shape", [-2.0, -0.3, 0.4, 0.9])
def test_one_asset_has_the_gpd_shortfall(shape):
    quantiles = 1 + stats.genpareto.isf(np.arange(0.5, 2000) / 2000, shape)
    fit = evt.fit_joint(np.c_[quantiles, quantiles], k=200)
    xi, _, a, b = fit.margins.iloc[0]
    var = fit.value_at_risk(0.01, [1, 0], interval=None).value
    shortfall = fit.expected_shortfall(0.01, [1, 0], interval=None).value
    assert shortfall == pytest.approx((var + a - xi * b) / (1 - xi), rel=1e-3)


def test_shortfall_is_infinite_only_with_an_asset_that_has_no_mean():
    shock = np.arange(1, 1001) / 1000
    fit = evt.fit_joint(np.c_[shock**-1.5, shock**-0.3], k=100)
    assert fit.expected_shortfall(0.01, [0.01, 0.99]).value == np.inf
    assert fit.expected_shortfall(0.01, event=lambda x: x[:, 0], interval=None).value == np.inf
    assert np.isfinite(fit.expected_shortfall(0.01, [0, 1], interval=None).value)


def test_inside_the_sample_the_answer_is_empirical(fit, losses):
    portfolio = losses.mean(axis=1)
    estimate = fit.loss_probability(0.012, interval=None)
    assert fit.scaling_constant(0.012) < 1
    assert (estimate.value, estimate.method) == ((portfolio >= 0.012).mean(), "empirical")
    assert fit.value_at_risk(0.5).value == pytest.approx(portfolio.nlargest(150).iloc[-1])


def test_a_loss_beyond_bounded_tails_has_no_chance():
    fit = evt.fit_joint(np.random.default_rng(0).uniform(0, 2, size=(500, 2)), k=100)
    estimate = fit.loss_probability(5)
    assert (estimate.value, estimate.low, fit.scaling_constant(5)) == (0, 0, np.inf)
    assert "out of reach" in estimate.note
    assert estimate.high == pytest.approx(stats.binomtest(0, 500).proportion_ci().high)


def test_a_fit_keeps_its_own_data(losses):
    mine = losses.to_numpy(copy=True)
    fit = evt.fit_joint(mine, k=50)
    before = fit.loss_probability(0.012, interval=None)
    mine[:] = 0
    fit.loss_probability(0.012, event=lambda x: np.square(x, out=x)[:, 0], interval=None)
    assert fit.loss_probability(0.012, interval=None) == before


@pytest.mark.parametrize("margins", ["separate", "pooled"])
@pytest.mark.parametrize("seed", range(2))
def test_every_measure_is_monotone_across_the_threshold(margins, seed):
    rng = np.random.default_rng(seed)
    sample = (1 + rng.pareto(3, (200, 1))) * rng.uniform(0.5, 1.5, (200, 3))
    fit = evt.fit_joint(sample, 40, margins=margins)
    ps = np.r_[np.linspace(0.3, 0.1, 21), np.geomspace(0.09, 1e-4, 15)]
    var = fit.value_at_risk(ps, interval=None).map(float)
    shortfall = fit.expected_shortfall(ps, interval=None).map(float)
    assert var.is_monotonic_increasing
    assert shortfall.is_monotonic_increasing
    assert (shortfall > var).all()
    levels = np.geomspace(1, 30, 60)
    assert fit.loss_probability(levels, interval=None).map(float).is_monotonic_decreasing
    assert fit.all_fall_probability(levels, interval=None).map(float).is_monotonic_decreasing


def test_tail_says_which_way_up_the_values_are(losses):
    centred = losses - 0.012
    expected = evt.fit_joint(centred, k=50).margins
    assert evt.fit_joint(-centred, k=50, tail="lower").margins.equals(expected)
    assert evt.fit_joint(centred, k=50, tail="upper").margins.equals(expected)
    assert evt.fit_joint(centred, k=50, tail="both").losses.equals(centred.abs())


def test_a_fit_and_its_estimates_display_in_words(losses):
    fit = evt.fit_joint(losses.rename(columns={"a": "<b>"}), k=50, margins="pooled")
    for text in ("Tail points k", "pooled", "&lt;b&gt;", f"{fit.margins.at['c', 'b']:.2%}"):
        assert text in fit._repr_html_()
    var = fit.value_at_risk([0.01, 0.001], {"c": 1}, interval=None)
    assert var[0.001] == fit.value_at_risk(0.001, [0, 0, 1], interval=None)
    assert str(var[0.01]) == f"{var[0.01].value:.2%}"
