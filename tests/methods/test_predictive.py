"""The predictive method, against SciPy's distributions and a plain simulation of its model."""

import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import evtlib as evt
from evtlib.methods import predictive

CONSTANTS = {"shape": 0.2, "shape_sd": 0.1, "drift": 0.6, "evidence": 0.7}
DRAWS = 200_000


@pytest.fixture(scope="module")
def returns():
    return evt.log_returns(evt.load_prices("dow"))["dow"]["2005":"2009"]


@pytest.fixture(scope="module")
def fit(returns):
    return evt.fit_predictive(returns, per_year=252, **CONSTANTS)


class Model:
    """The documented model, drawn at random with SciPy's GPD. It uses nothing from evtlib."""

    def __init__(self, returns, evidence):
        self.losses = -returns.to_numpy()
        self.n, self.k = len(returns), len(returns) // 10
        ordered = np.sort(self.losses)
        self.u = ordered[-self.k - 1]
        excesses = ordered[-self.k :] - self.u
        xi, sigma = np.meshgrid(np.linspace(-0.2, 0.7, 151), np.geomspace(0.006, 0.02, 201))
        xi, sigma = xi.ravel(), sigma.ravel()
        fits = stats.genpareto.logpdf(excesses[:, None], xi, scale=sigma).sum(axis=0)
        weight = np.exp(evidence * (fits - fits.max())) * stats.norm.pdf(xi, 0.2, 0.1)
        rng = np.random.default_rng(1)
        chosen = rng.choice(len(xi), DRAWS, p=weight / weight.sum())
        self.xi, self.sigma = xi[chosen], sigma[chosen]
        self.z = rng.permutation(stats.norm.ppf((np.arange(DRAWS) + 0.5) / DRAWS))
        self.tails = stats.genpareto(self.xi, self.u, self.sigma)

    def survival(self, loss):
        level = loss / np.exp(0.6 / np.sqrt(self.n / 252) * self.z)
        counted = np.interp(level, np.sort(self.losses), np.arange(self.n)[::-1] / self.n)
        return np.where(level > self.u, self.k / self.n * self.tails.sf(level), counted).mean()


@pytest.fixture(scope="module")
def model(returns):
    return Model(returns, 0.7)


@pytest.mark.parametrize("loss", [0.002, 0.01, 0.016, 0.03, 0.08, 0.2])
def test_probabilities_are_the_models_average(fit, model, loss):
    assert fit.loss_probability(loss).value == pytest.approx(model.survival(loss), rel=0.01)


def test_parameters_are_the_weighted_means(fit, model):
    assert (fit.n, fit.k, fit.threshold) == (model.n, model.k, model.u)
    assert (fit.xi, fit.sigma) == pytest.approx((model.xi.mean(), model.sigma.mean()), rel=0.003)


@pytest.mark.parametrize("interval", ["dependent", "iid"])
def test_intervals_are_the_models_percentiles(fit, returns, interval):
    model = Model(returns, 0.7 if interval == "dependent" else 1)
    spread = np.std([np.log(b.std()) for b in np.array_split(model.losses, 8)], ddof=1)
    error = 1.8 * np.sqrt((spread**2 + 0.15**2) / 8) if interval == "dependent" else 0
    level, share = np.exp(error * model.z), model.k / model.n
    shift = model.z / np.sqrt(model.n * share * (1 - share))
    beyond = stats.logistic.cdf(stats.logistic.ppf(0.002) - shift) / share
    quantile = model.tails.isf(beyond)
    shortfall = (quantile + model.sigma - model.xi * model.u) / (1 - model.xi)
    chance = stats.logistic.cdf(stats.logistic.ppf(share * model.tails.sf(0.07 / level)) + shift)
    options = {"interval": interval, "confidence": 0.9}
    for estimate, draws, tolerance in [
        (fit.value_at_risk(0.002, **options), level * quantile, 0.01),
        (fit.expected_shortfall(0.002, **options), level * shortfall, 0.01),
        (fit.loss_probability(0.07, **options), chance, 0.04),
        (fit.interval("sigma", **options), level * model.sigma, 0.015),
    ]:
        expected = np.quantile(draws, [0.05, 0.95])
        assert [estimate.low, estimate.high] == pytest.approx(expected, rel=tolerance)
    xi = fit.interval("xi", **options)
    assert [xi.low, xi.high] == pytest.approx(np.quantile(model.xi, [0.05, 0.95]), abs=0.008)


def test_a_long_sample_with_no_prior_gives_the_true_tail():
    law = stats.genpareto(0.4)
    losses = law.ppf((np.arange(100_000) + 0.5) / 100_000)
    shuffled = np.random.default_rng(0).permutation(losses)
    fit = evt.fit_predictive(shuffled, "upper", shape_sd=10, drift=0, evidence=1)
    # Further out, the doubt that remains would add to the figures.
    for p in (0.4, 0.05, 0.005):
        mean_beyond = law.expect(lb=law.isf(p), conditional=True)
        assert fit.value_at_risk(p).value == pytest.approx(law.isf(p), rel=0.003)
        assert fit.expected_shortfall(p).value == pytest.approx(mean_beyond, rel=0.003)
    xi = fit.interval("xi", interval="iid")
    assert xi.high - xi.low == pytest.approx(2 * 1.96 * 1.4 / np.sqrt(fit.k), rel=0.03)


@pytest.mark.parametrize("p", [0.45, 0.1, 0.01])
def test_shortfall_is_the_mean_of_the_rarer_quantiles(fit, p):
    def weighted(depths):
        quantiles = fit.value_at_risk(p * np.exp(-depths), interval=None)
        return quantiles.astype(float).to_numpy() * np.exp(-depths)

    pieces = [integrate.fixed_quad(weighted, *ends, n=16)[0] for ends in [(0, 3), (3, 30)]]
    assert fit.expected_shortfall(p).value == pytest.approx(sum(pieces), rel=0.002)


@pytest.mark.parametrize("years", [0.02, 1, 20, 500])
def test_the_level_for_a_wait_is_the_loss_with_that_wait(fit, years):
    level = fit.return_level(years)
    assert 1 / (252 * fit.loss_probability(level.value).value) == pytest.approx(years)
    assert level == fit.value_at_risk(1 / (252 * years))


def awkward_samples():
    rng = np.random.default_rng(3)
    draws = rng.standard_t(4, 600)
    return {
        "shortest": draws[:48],
        "rounded": draws.round(1),
        "stale": np.where(np.arange(600) < 520, 0, draws),
        "bounded": rng.uniform(-1, 1, 600),
        "wild": rng.standard_cauchy(600),
    }


@pytest.mark.filterwarnings("ignore::evtlib.ModelWarning")
@pytest.mark.parametrize("drift", [0, 0.4])
@pytest.mark.parametrize("name", awkward_samples())
def test_measures_are_finite_and_monotone(name, drift):
    fit = evt.fit_predictive(awkward_samples()[name], drift=drift)
    edge = fit.k / fit.n
    ps = sorted([1e-12, 1e-4, 0.01, 0.999 * edge, edge, 1.001 * edge, 0.3, 0.5])
    quantiles, shortfalls = (
        np.array([(e.low, e.value, e.high) for e in measure(ps)])
        for measure in (fit.value_at_risk, fit.expected_shortfall)
    )
    chances = [(e.low, e.value, e.high) for e in fit.loss_probability(np.geomspace(0.01, 0.99, 9))]
    for rows in (quantiles, shortfalls, chances):
        assert np.isfinite(rows).all()
        assert (np.diff(rows, axis=0) <= 1e-12).all() and (np.diff(rows, axis=1) >= 0).all()
    assert (shortfalls >= quantiles).all()


def test_units_and_tails_mirror(returns):
    fit, mirrored = evt.fit_predictive(returns), evt.fit_predictive(-1e6 * returns, "upper")
    for p in (0.3, 0.001):
        ours, theirs = fit.expected_shortfall(p) * 1e6, mirrored.expected_shortfall(p)
        assert (ours.low, ours.value, ours.high) == pytest.approx(
            (theirs.low, theirs.value, theirs.high)
        )


@pytest.mark.parametrize("measure", ["value_at_risk", "expected_shortfall"])
def test_a_horizon_scales_by_its_square_root(fit, measure):
    one, nine = (getattr(fit, measure)(0.01, horizon=h) for h in (1, 9))
    assert (nine.low, nine.value, nine.high) == pytest.approx(
        (3 * one.low, 3 * one.value, 3 * one.high)
    )


def test_the_defaults_are_the_recorded_best(returns):
    record = pd.read_csv(Path(__file__).parents[2] / "book/results/predictive_constants.csv")
    best = record[record["Loss/best"] == 1].groupby("Returns").first()
    for name, per_year in {"Daily": 252, "Weekly": 52, "Monthly": 12}.items():
        with warnings.catch_warnings(action="ignore", category=evt.ModelWarning):
            fit = evt.fit_predictive(returns, per_year=per_year)
        used = fit.shape, fit.shape_sd, fit.level_sd * np.sqrt(fit.n / per_year)
        assert used == pytest.approx(tuple(best.loc[name, ["shape", "shape_sd", "drift"]]))
    growth = fit.value_at_risk(0.01, horizon=10).value / fit.value_at_risk(0.01).value
    assert growth == pytest.approx(10 ** best.loc["Ten-day", "power"])


def test_dates_give_the_frequency(dow):
    monthly = dow.resample("ME").sum()
    for dated in (monthly, monthly.to_period("M"), monthly[::-1]):
        fit = evt.fit_predictive(dated)
        assert fit.per_year == pytest.approx(12, abs=0.01)
        assert fit.value_at_risk(0.01).note == ""
    # October 1987 lost 26%, and is one month in these 192.
    assert 0.2 < fit.expected_shortfall(0.001).value < 0.5
    assert "per_year" in evt.fit_predictive(dow.to_numpy()).return_level(10).note


def test_a_fit_outlives_its_input_and_a_pickle(returns):
    values = returns.to_numpy(copy=True)
    fit, expected = evt.fit_predictive(values), evt.fit_predictive(values).value_at_risk(0.01)
    values *= 2
    assert pickle.loads(pickle.dumps(fit)).value_at_risk(0.01) == expected


@pytest.mark.parametrize(("law", "word"), [(stats.norm, "thinner"), (stats.cauchy, "heavier")])
def test_a_tail_unlike_a_markets_warns_and_the_cure_works(law, word):
    sample = law.rvs(size=8000, random_state=0)
    with pytest.warns(evt.ModelWarning, match=f"{word}.*shape_sd=0.3"):
        default = evt.fit_predictive(sample)
    with warnings.catch_warnings(action="error"):
        cured = evt.fit_predictive(sample, shape_sd=0.3)
    errors = [abs(np.log(f.value_at_risk(0.001).value / law.isf(0.001))) for f in (default, cured)]
    assert errors[1] < errors[0]


def test_short_samples_say_so(returns):
    with pytest.raises(evt.InsufficientDataError, match="at least 48"):
        evt.fit_predictive(returns[:47])
    with pytest.warns(evt.ModelWarning, match="only 3 months"):
        fit = evt.fit_predictive(returns[:63], per_year=252)
    assert (fit.k, fit.level_sd) == (12, predictive.DRIFT)
    with pytest.raises(evt.InsufficientDataError, match="a limit"):
        evt.fit_predictive(returns.clip(-0.005))


@pytest.mark.parametrize(
    "option",
    [
        {"k": 4},
        {"k": 1000},
        {"per_year": 0},
        {"shape": 3},
        {"shape": "0.2"},
        {"shape_sd": 0},
        {"drift": -0.1},
        {"drift": np.nan},
        {"evidence": 2},
        {"tail": "left"},
    ],
    ids=str,
)
def test_a_bad_option_is_named(returns, option):
    with pytest.raises(evt.InputError, match=f"^{next(iter(option))} "):
        evt.fit_predictive(returns, **option)


def test_bad_questions_are_refused_or_queried(fit):
    with pytest.raises(evt.InputError, match="longer wait"):
        fit.return_level(0.001)
    with pytest.raises(evt.InputError, match="dependent"):
        fit.value_at_risk(0.01, interval="profile")
    with pytest.raises(evt.InputError, match="confidence"):
        fit.value_at_risk(0.01, interval=None, confidence=95)
    with pytest.warns(evt.EvtWarning, match="0.01"):
        fit.value_at_risk(0.99)
    with pytest.warns(evt.EvtWarning, match="use 0.1"):
        fit.loss_probability(10)
