import dataclasses
import math
import pickle

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlib as evt


def weekdays(prices, start, end):
    return evt.log_returns(prices.dropna(), calendar="weekdays").loc[start:end]


def test_dow_upper_quantiles_match_cotter(dow):
    # Cotter (2004b), Table 4, prints 7.17 and 8.72.
    fit = evt.fit_hill(dow, "upper", k=155)
    found = [fit.value_at_risk(1 / (m * 4174), interval=None).value for m in (1, 2)]
    assert fit.n == 4174
    assert found == pytest.approx([0.0717, 0.0872], abs=1.5e-4)


def test_sp500_lower_tail_matches_cotter():
    # Cotter (2004b), Tables 3 to 5, from another vendor's prices.
    fit = evt.fit_hill(weekdays(evt.load_prices("sp500")["sp500"], "1985", "2000"), k=131)
    assert fit.alpha == pytest.approx(3.02, abs=0.01)
    assert fit.value_at_risk(1 / fit.n, interval=None).value == pytest.approx(0.0922, rel=0.015)
    assert 261 * fit.loss_probability(0.1, interval=None).value == pytest.approx(0.0472, abs=2e-4)


def test_ftse_matches_cotter(world):
    # Cotter (2004a), Tables 3 and 4.
    fit = evt.fit_hill(weekdays(world["ftse"], "1988", "1999-03"), k=30)
    probabilities = [0.01, 0.005, 0.001, 1 / 2934, 1 / 5868, 1 / 8802]
    found = [100 * fit.value_at_risk(p, interval=None).value for p in probabilities]
    assert fit.n == 2934
    assert (fit.alpha, fit.alpha_se) == pytest.approx((4.37, 0.80), abs=0.005)
    assert found == pytest.approx([2.27, 2.66, 3.85, 4.93, 5.77, 6.33], abs=0.015)


def test_nikkei_is_close_to_cotter(world):
    # Cotter (2004b), Table 3, from another vendor's prices.
    fit = evt.fit_hill(weekdays(world["nikkei"], "1985", "2000"), k=132)
    assert fit.alpha == pytest.approx(3.41, rel=0.02)


def test_a_pareto_law_is_recovered():
    law = stats.pareto(3)
    fit = evt.fit_hill(law.rvs(200_000, random_state=1), "upper", k=20_000)
    quantile = law.isf(1e-4)
    assert fit.alpha == pytest.approx(3, abs=3 * fit.alpha_se)
    assert fit.value_at_risk(1e-4, interval=None).value == pytest.approx(quantile, rel=0.05)
    assert fit.loss_probability(quantile, interval=None).value == pytest.approx(1e-4, rel=0.15)
    shortfall = law.expect(lb=quantile, conditional=True)
    assert fit.expected_shortfall(1e-4, interval=None).value == pytest.approx(shortfall, rel=0.06)


def test_the_path_is_the_definition_at_every_k(dow):
    losses = np.sort(-dow.to_numpy())[::-1]
    path = evt.hill_path(dow)
    for k in (1, 2, 130, path.index[-1]):
        xi = np.mean(np.log(losses[:k] / losses[k]))
        assert list(path.loc[k]) == pytest.approx([xi, 1 / xi, losses[k]])
    assert path.index[-1] == (dow < 0).sum() - 1


def everything(fit, unit=1):
    sizes = [
        measure(p) for measure in (fit.value_at_risk, fit.expected_shortfall) for p in (0.1, 0.001)
    ]
    pure = [fit.interval(), fit.loss_probability(0.1 * unit), fit.loss_probability(0.005 * unit)]
    return [x / unit for e in sizes for x in (e.value, e.low, e.high)] + [
        x for e in pure for x in (e.value, e.low, e.high)
    ]


@pytest.mark.parametrize("unit", [100, 10_000])
def test_units_do_not_matter(dow, unit):
    found = everything(evt.fit_hill(dow * unit), unit)
    assert found == pytest.approx(everything(evt.fit_hill(dow)), rel=1e-5)


def test_tails_mirror(dow):
    assert everything(evt.fit_hill(dow, "lower")) == everything(evt.fit_hill(-dow, "upper"))
    assert everything(evt.fit_hill(dow, "both")) == everything(evt.fit_hill(dow.abs(), "upper"))


def test_the_value_at_risk_at_the_edge_of_the_tail_is_the_threshold(dow):
    fit = evt.fit_hill(dow, k=130)
    assert fit.value_at_risk(130 / fit.n, interval=None).value == fit.threshold


def test_loss_probability_inverts_value_at_risk(dow):
    fit = evt.fit_hill(dow, k=130)
    loss = fit.value_at_risk(0.0004, interval=None).value
    assert fit.loss_probability(loss, interval=None).value == pytest.approx(0.0004)


def test_outside_the_tail_values_are_empirical_and_say_so(dow):
    fit = evt.fit_hill(dow, k=130)
    pairs = [
        (fit.value_at_risk(0.1), np.quantile(-dow, 0.9, method="inverted_cdf")),
        (fit.loss_probability(0.001), (dow < -0.001).mean()),
    ]
    for estimate, expected in pairs:
        assert estimate.value == pytest.approx(expected)
        assert "empirical" in estimate.method
        assert "empirical" in estimate.note
    assert fit.value_at_risk(0.01).note == ""


@pytest.mark.parametrize("p", [0.001, 0.1])
def test_the_horizon_rule(dow, p):
    fit = evt.fit_hill(dow, k=130)
    one, ten = (fit.value_at_risk(p, horizon=h, interval="iid") for h in (1, 10))
    assert ten.value == pytest.approx(one.value * 10**fit.xi)
    assert ten.high / ten.low > one.high / one.low


def test_shortfall_is_infinite_without_a_mean():
    fit = evt.fit_hill(stats.pareto(0.7).rvs(2000, random_state=0), "upper", k=200)
    shortfall = fit.expected_shortfall(0.01)
    assert shortfall.value == shortfall.high == math.inf
    assert "no finite mean" in shortfall.note


def test_a_fit_is_frozen_and_independent_of_its_input(dow):
    values = dow.to_numpy().copy()
    fit = evt.fit_hill(values, "upper", k=130)
    values[:] = 0
    assert fit.interval() == evt.fit_hill(dow, "upper", k=130).interval()
    assert pickle.loads(pickle.dumps(fit)).interval() == fit.interval()
    with pytest.raises(dataclasses.FrozenInstanceError):
        fit.k = 3


def test_missing_ends_are_dropped(dow):
    assert evt.fit_hill([np.nan, *dow, np.nan], k=130).alpha == evt.fit_hill(dow, k=130).alpha


NOISE = np.random.default_rng(0).standard_t(4, 500)


@pytest.mark.parametrize(
    ("values", "options", "message"),
    [
        (NOISE[:10], {}, "at least 20 returns"),
        (NOISE[:22], {}, "give k yourself"),
        (NOISE, {"k": 500}, "more than the 500 returns"),
        (NOISE, {"k": 400}, "threshold is not positive"),
        (NOISE, {"k": 1}, "whole number of at least 2"),
        (NOISE, {"k": 0.05}, "whole number"),
        (NOISE, {"tail": "left"}, "tail must be"),
        (np.zeros(100), {}, "constant"),
        (np.append(NOISE, np.inf), {}, "infinite"),
        (100 * np.exp(np.cumsum(NOISE / 100)), {}, "look like prices"),
        (np.clip(NOISE, -0.5, 0.5), {"k": 20}, "all equal"),
        (np.clip(NOISE, -0.5, 0.5), {}, "all equal"),
        (pd.DataFrame({"a": NOISE, "b": NOISE}), {}, "one series"),
    ],
)
def test_bad_samples_are_refused(values, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.fit_hill(values, **options)


@pytest.mark.parametrize(
    ("ask", "message"),
    [
        (lambda fit: fit.value_at_risk(0), "between 0 and 1"),
        (lambda fit: fit.expected_shortfall(99), "between 0 and 1"),
        (lambda fit: fit.value_at_risk(0.01, horizon=0), "horizon"),
        (lambda fit: fit.value_at_risk(0.99, horizon=10), "small probability"),
        (lambda fit: fit.value_at_risk(0.01, confidence=95), "confidence"),
        (lambda fit: fit.value_at_risk(0.01, interval="profile"), "interval must be"),
        (lambda fit: fit.loss_probability(-0.1), "positive number"),
        (lambda fit: fit.loss_probability(math.nan), "positive number"),
        (lambda fit: fit.interval("gamma"), "name must be"),
    ],
)
def test_bad_questions_are_refused(ask, message):
    with pytest.raises(evt.InputError, match=message):
        ask(evt.fit_hill(NOISE, k=30))
