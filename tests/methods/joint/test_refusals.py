import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.mark.parametrize(
    ("change", "k", "message"),
    [
        (lambda x: x[["a"]], 50, "at least 2 series"),
        (lambda x: x["a"], 50, "at least 2 series"),
        (lambda x: x[:8], 5, "at least 10"),
        (lambda x: x[:15], None, "at least 20 rows"),
        (lambda x: x, 300, "smaller k"),
        (lambda x: -x, 50, "not positive"),
        (lambda x: -x, None, "not positive"),
        (lambda x: x.assign(b=0.01), 50, "Column 'b'.*constant"),
        (lambda x: x.clip(upper=0.012), 50, "all equal"),
    ],
)
def test_data_that_cannot_support_a_fit(losses, change, k, message):
    with pytest.raises(evt.InsufficientDataError, match=message):
        evt.fit_joint(change(losses), k)


@pytest.mark.parametrize(
    ("change", "k", "message"),
    [
        (lambda x: x, 2, "at least 5"),
        (lambda x: x, 20.5, "whole number"),
        (lambda x: x.mask(x == x.max(), np.inf), 50, "infinite"),
        (lambda x: 100 * np.exp((x - x.mean()).cumsum()), 50, "look like prices"),
        (lambda x: x.assign(c="text"), 50, "must be numbers"),
        (lambda x: x.set_axis(["a", "a", "c"], axis=1), 50, "More than one column"),
        (lambda x: np.ones((20, 2, 2)), 5, "a table"),
    ],
)
def test_bad_input(losses, change, k, message):
    with pytest.raises(evt.InputError, match=message):
        evt.fit_joint(change(losses), k)


def test_missing_values_go_quietly_at_the_ends_only(losses, recwarn):
    ragged = losses.copy()
    ragged.iloc[:10, 0] = ragged.iloc[-5:, 2] = np.nan
    assert evt.fit_joint(ragged, k=50).losses.equals(losses[10:-5])
    assert not recwarn
    ragged.iloc[100, 1] = np.nan
    with pytest.warns(evt.DataWarning, match="Left out 1 of the rows"):
        assert evt.fit_joint(ragged, k=50).n == 284


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"loss": -0.2}, "one positive number"),
        ({"loss": np.nan}, "one positive number"),
        ({"weights": [0.5, 0.5]}, "3 numbers"),
        ({"weights": [1.5, -0.5, 0]}, "short position"),
        ({"weights": [0, 0, 0]}, "all zero"),
        ({"weights": [0.5, 0.5, np.nan]}, "finite"),
        ({"weights": {"d": 1}}, "'d', which the data does not have"),
        ({"weights": "equal"}, "must be numbers"),
        ({"weights": [1, 0, 0], "event": np.sum}, "not both"),
        ({"event": np.min}, "one number a row"),
        ({"event": "min"}, "must be a function"),
        ({"event": lambda x: x[:, 0] - x[:, 1]}, "must not fall"),
        ({"interval": "profile"}, "interval must be one of"),
        ({"confidence": 95}, "between 0 and 1"),
    ],
)
def test_bad_questions(fit, options, message):
    with pytest.raises(evt.InputError, match=message):
        fit.loss_probability(**{"loss": 0.1, **options})


@pytest.mark.parametrize("p", [0, 1, 99])
def test_impossible_p(fit, p):
    with pytest.raises(evt.InputError, match="between 0 and 1"):
        fit.value_at_risk(p)


@pytest.mark.parametrize("matrix", [[0.2, 0.3, 0.5], [[0.5, 0.5]], pd.DataFrame({"d": [1]})])
def test_bad_weight_matrix(fit, matrix):
    with pytest.raises(evt.InputError, match="weights"):
        fit.loss_probabilities(0.1, matrix)


def test_resamples_that_cannot_be_fitted_are_counted(losses):
    fit = evt.fit_joint(losses - losses.quantile(0.8), k=50)
    assert "of 500 resamples could not be fitted" in fit.loss_probability(0.1).note


def test_maxima_that_drift_with_volatility_are_not_taken_for_prices():
    noise = np.random.default_rng(0).normal(0, 0.25, (85, 2))
    maxima = 0.01 * np.exp(np.linspace(0, 3, 85)[:, None] + noise)
    assert evt.fit_joint(maxima, k=20).n == 85


@pytest.mark.filterwarnings("ignore::evtlib.ModelWarning", "error::evtlib.DataWarning")
@pytest.mark.parametrize("names", [("ftse", "dax"), ("JPM", "XOM", "JNJ")])
def test_returns_in_place_of_losses(names):
    returns = evt.synchronise(evt.log_returns(evt.load_prices(*names)))
    with pytest.warns(evt.DataWarning, match='tail="lower"'):
        gains = evt.fit_joint(returns, 100)
    assert gains.margins.equals(evt.fit_joint(returns, 100, tail="upper").margins)
    assert evt.fit_joint(-returns, 100).losses.equals(-returns)


def test_slips_of_unit_name_what_was_meant(fit):
    with pytest.warns(evt.EvtWarning, match="p = 0.01"):
        fit.value_at_risk(0.99, interval=None)
    for ask in (
        fit.loss_probability,
        fit.all_fall_probability,
        fit.scaling_constant,
        fit.least_risky_weights,
        lambda loss: fit.loss_probabilities(loss, np.eye(3)),
    ):
        with pytest.warns(evt.EvtWarning, match="use 0.1"):
            ask(10)


@pytest.mark.parametrize("option", ["margins", "tail"])
def test_unknown_options(losses, option):
    with pytest.raises(evt.InputError, match=f"{option} must be one of"):
        evt.fit_joint(losses, **{option: "other"})
