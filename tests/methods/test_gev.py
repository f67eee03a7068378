import dataclasses
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

import evtlib as evt
from evtlib.methods import gev

# These tests are of the default interval itself.
pytestmark = pytest.mark.filterwarnings("ignore:The extremes cluster:evtlib.ModelWarning")
# Fits by the R package evd; the file says how they were made.
EVD = json.loads(Path(__file__).with_name("evd.json").read_text())["gev"]
CUT = stats.chi2.ppf(0.95, 1) / 2


def dow_maxima(dow, tail, block):
    """In percent."""
    months = {"month": 1, "quarter": 3, "semester": 6}[block]
    values = 100 * (-dow if tail == "lower" else dow)
    return values.groupby([dow.index.year, (dow.index.month - 1) // months]).max().to_numpy()


def draw(xi, n, seed=0):
    return stats.genextreme.rvs(-xi, size=n, random_state=seed)


def triple(estimate):
    return np.array([estimate.value, estimate.low, estimate.high])


@pytest.mark.parametrize("name", EVD)
def test_agrees_with_evd(name, dow):
    evd = EVD[name]
    fit = evt.fit_gev(evd["data"] if "data" in evd else dow_maxima(dow, *name.split("_")[1:]))
    assert fit.converged
    assert fit.n == evd["blocks"]
    assert fit.loglik == pytest.approx(evd["loglik"], abs=1e-3)
    ours = {key: fit.interval(key) for key in ("xi", "mu", "sigma")}
    ours["return_level"] = fit.return_level(evd["period"])
    for key, estimate in ours.items():
        assert estimate.value == pytest.approx(evd[key][0], abs=1e-3), key
        assert [estimate.low, estimate.high] == pytest.approx(evd[key][1:], rel=0.01), key


def test_reproduces_cotter_2005(dow):
    # Tables 2 and 3 of the paper, to within one unit of the last digit printed.
    upper = evt.fit_gev(dow_maxima(dow, "upper", "month"))
    assert [upper.xi, upper.sigma, upper.mu] == pytest.approx([0.167, 0.546, 1.411], abs=1e-3)
    for block, printed in {"month": [4.32, 3.71, 5.29], "semester": [9.04, 6.05, 19.40]}.items():
        level = evt.fit_gev(dow_maxima(dow, "lower", block)).return_level(20)
        assert triple(level) == pytest.approx(printed, abs=0.01)


@pytest.mark.parametrize("unit", [1e-2, 1e2, 1e-8])
def test_units_do_not_matter(dow, unit):
    maxima = dow_maxima(dow, "lower", "quarter")
    percent, other = evt.fit_gev(maxima), evt.fit_gev(maxima * unit)
    assert other.xi == pytest.approx(percent.xi, abs=1e-9)
    assert other.loglik == pytest.approx(percent.loglik - percent.n * np.log(unit))
    for interval in ("profile", "bootstrap"):
        a, b = (fit.return_level(20, interval=interval, resamples=50) for fit in (percent, other))
        assert triple(b) / unit == pytest.approx(triple(a), rel=1e-5)


@pytest.mark.parametrize(("xi", "period"), [(-0.4, 100), (0, 1.2), (0, 1.582), (0.8, 1000)])
def test_level_interval_ends_where_a_general_optimiser_says(xi, period):
    x = draw(xi, 60)
    fit = evt.fit_gev(x)
    estimate = fit.return_level(period)

    def cost(params, level):
        c, other = params
        height = stats.genextreme.isf(1 / period, c)
        if period > 2:
            return stats.genextreme.nnlf([c, other, (level - other) / height], x)
        return stats.genextreme.nnlf([c, level - other * height, other], x)

    for end in (estimate.low, estimate.high):
        starts = [[c, fit.mu if period > 2 else fit.sigma] for c in np.linspace(-1.45, 0.85, 24)]
        start = min(starts, key=lambda params: cost(params, end))
        best = optimize.minimize(cost, start, args=(end,), method="Nelder-Mead")
        assert fit.loglik + best.fun == pytest.approx(CUT, abs=2e-3)


@pytest.mark.parametrize("name", ["xi", "mu", "sigma", "return_level"])
def test_profile_meets_the_interval(name):
    fit = evt.fit_gev(3 + draw(0.3, 80))
    period = 20 if name == "return_level" else None
    estimate = fit.return_level(20) if period else fit.interval(name)
    drops = fit.loglik - fit.profile(name, triple(estimate), period=period)
    assert drops == pytest.approx([0, CUT, CUT], abs=1e-4)


def test_an_unbounded_interval_says_so():
    bounded = evt.fit_gev(draw(-0.5, 14, seed=1))
    shape = bounded.interval("xi")
    assert bounded.loglik - bounded.profile("xi", -0.98) < CUT
    assert shape.low == -np.inf
    assert "does not bound" in shape.note

    heavy = evt.fit_gev([1.0, 1.05, 1.2, 1.3, 1.9, 2.4, 3.5, 6, 14, 50])
    assert heavy.loglik - heavy.profile("xi", 3.99) < CUT
    assert heavy.interval("xi").high == heavy.return_level(20).high == np.inf
    assert np.isfinite(heavy.return_level(20).low)


@pytest.mark.parametrize("xi", [-0.4, -1e-9, 0.0, 1e-9, 0.5])
def test_distribution_functions_agree_with_scipy(xi):
    fit = dataclasses.replace(evt.fit_gev(draw(0, 60)), xi=xi, mu=1.0, sigma=2.0)
    scipys = stats.genextreme(-xi, 1, 2)
    x, probabilities = np.array([-8, -1, 0.5, 4, 30]), np.array([0, 0.01, 0.5, 0.95, 1])
    assert fit.cdf(x) == pytest.approx(scipys.cdf(x))
    assert fit.pdf(x) == pytest.approx(scipys.pdf(x))
    assert fit.quantile(probabilities) == pytest.approx(scipys.ppf(probabilities))
    assert evt.gev_return_level(20, xi=xi, mu=1, sigma=2) == pytest.approx(scipys.ppf(0.95))


def test_gumbel_test_agrees_with_scipys_gumbel_fit():
    x = np.array(EVD["portpirie"]["data"])
    fit = evt.fit_gev(x)
    statistic = 2 * (fit.loglik + stats.gumbel_r.nnlf(stats.gumbel_r.fit(x), x))
    assert fit.gumbel_test().statistic == pytest.approx(statistic, abs=1e-6)
    assert fit.gumbel_test().p_value == pytest.approx(stats.chi2.sf(statistic, 1), abs=1e-6)


def test_levels_rise_with_the_period_and_intervals_with_the_confidence():
    fit = evt.fit_gev(draw(0.2, 50))
    levels = np.array([triple(fit.return_level(period)) for period in (1.1, 2, 5, 20, 500)])
    assert (np.diff(levels, axis=0) > 0).all()
    narrow, wide = (fit.return_level(20, confidence=level) for level in (0.8, 0.99))
    assert wide.low < narrow.low < narrow.high < wide.high
    assert fit.return_level(20, interval=None).low is None


def test_bootstrap_equals_refitting_one_by_one(monkeypatch):
    x = draw(0.2, 100)
    resamples = x[np.random.default_rng(5).integers(100, size=(40, 100))]
    levels = [evt.fit_gev(row).return_level(20, interval=None).value for row in resamples]
    monkeypatch.setattr(gev, "_CHUNK", 1500)
    estimate = evt.fit_gev(x).return_level(20, interval="bootstrap", resamples=40, rng=5)
    expected = np.quantile(levels, [0.025, 0.975])
    assert [estimate.low, estimate.high] == pytest.approx(expected, rel=1e-4)


def test_bootstrap_reports_failed_refits():
    fit = evt.fit_gev(draw(-0.5, 14, seed=1))
    with pytest.warns(evt.ConvergenceWarning, match="of 50 refits did not converge"):
        assert "did not converge" in fit.return_level(20, interval="bootstrap", resamples=50).note


@pytest.mark.parametrize(
    ("maxima", "cause"),
    [(draw(-1.5, 40), "hard limit"), ([1.0] * 12 + [1.5, 2, 3, 5, 2.2, 9], "tie for smallest")],
)
def test_a_fit_without_a_maximum_says_so(maxima, cause):
    with pytest.warns(evt.ConvergenceWarning, match=cause):
        fit = evt.fit_gev(maxima)
    assert not fit.converged
    for ask in (lambda: fit.return_level(20), lambda: fit.interval("xi"), lambda: fit.cdf(1)):
        with pytest.raises(evt.ConvergenceError, match=cause):
            ask()


def test_missing_ends_are_dropped_and_the_input_is_not_shared():
    maxima = pd.Series([np.nan, *draw(0.2, 30), np.nan])
    fit = evt.fit_gev(maxima)
    maxima.iloc[1] = 99
    assert fit.n == 30
    assert fit.maxima.max() < 99


@pytest.mark.parametrize(
    ("maxima", "cause"),
    [
        (draw(0, 9), "at least 10 maxima"),
        (np.ones(30), "constant"),
        ([*draw(0, 30), np.inf], "infinite"),
        (100 * np.exp(0.01 * np.random.default_rng(0).normal(size=500).cumsum()), "prices"),
    ],
)
def test_refuses_bad_samples(maxima, cause):
    with pytest.raises(evt.InputError, match=cause):
        evt.fit_gev(maxima)


@pytest.mark.parametrize(
    ("ask", "cause"),
    [
        (lambda fit: fit.return_level(0.05), "above 1"),
        (lambda fit: fit.return_level([[5, 10]]), "one number"),
        (lambda fit: fit.return_level(20, interval="wald"), "one of"),
        (lambda fit: fit.return_level(20, confidence=95), "between 0 and 1"),
        (lambda fit: fit.return_level(20, interval="bootstrap", resamples=3), "at least 20"),
        (lambda fit: fit.interval("alpha"), "one of"),
        (lambda fit: fit.profile("return_level", [3]), "period="),
        (lambda fit: fit.profile("sigma", [-1]), "between 0 and"),
        (lambda fit: fit.quantile(95), "between 0 and 1"),
        (lambda fit: fit.cdf([1, np.nan]), "missing"),
        (lambda fit: evt.gev_return_level(20, xi=0, mu=0, sigma=-1), "sigma positive"),
    ],
)
def test_refuses_bad_arguments(ask, cause):
    with pytest.raises(evt.InputError, match=cause):
        ask(evt.fit_gev(draw(0.2, 60)))
