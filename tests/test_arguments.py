"""Awkward but plausible arguments, and what happens to a result after it is returned."""

import pickle

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import plots


def pair(returns):
    """Two assets whose extremes come together."""
    maxima = evt.block_maxima(returns, "month")
    return pd.DataFrame({"a": maxima, "b": 2 * maxima})


COUNTED = {
    "hill": lambda returns, k: evt.fit_hill(returns, k=k).xi,
    "gpd": lambda returns, k: evt.fit_gpd(returns, k=k).xi,
    "joint": lambda returns, k: evt.fit_joint(pair(returns), k).scaling_constant(0.3),
    "dependence": lambda returns, k: evt.dependence_test(pair(returns), k)["chi_bar"].item(),
    "blocks": lambda returns, k: evt.block_maxima(returns, k).sum(),
}
MEASURES = {
    "hill": (lambda returns: evt.fit_hill(returns, k=50), "value_at_risk", 0.001),
    "gpd": (lambda returns: evt.fit_gpd(returns, k=50), "value_at_risk", 0.001),
    "gev": (lambda returns: evt.fit_gev(evt.block_maxima(returns, "month")), "return_level", 20),
    "joint": (lambda returns: evt.fit_joint(pair(returns), 30), "loss_probability", 0.2),
}


@pytest.mark.parametrize("kind", [np.int8, np.uint8, np.uint64])
@pytest.mark.parametrize("name", COUNTED)
def test_any_numpy_integer_is_a_count(dow, name, kind):
    assert COUNTED[name](dow, kind(127)) == COUNTED[name](dow, 127)


@pytest.mark.filterwarnings("ignore:The extremes cluster:evtlib.ModelWarning")
@pytest.mark.parametrize("name", MEASURES)
def test_a_pickled_fit_gives_the_same_interval(dow, name):
    make, measure, at = MEASURES[name]
    fit = make(dow)
    assert getattr(pickle.loads(pickle.dumps(fit)), measure)(at) == getattr(fit, measure)(at)


@pytest.mark.parametrize("name", MEASURES)
def test_confidence_in_percent_is_refused_even_with_no_interval(dow, name):
    make, measure, at = MEASURES[name]
    with pytest.raises(evt.InputError, match="confidence"):
        getattr(make(dow), measure)(at, interval=None, confidence=95)


@pytest.mark.parametrize("name", ["hill", "gpd", "joint"])
@pytest.mark.parametrize("loss", [True, -0.1, np.nan, [[0.1]]])
def test_a_loss_is_one_positive_number(dow, name, loss):
    with pytest.raises(evt.InputError, match="one positive number"):
        MEASURES[name][0](dow).loss_probability(loss)


def test_rescaling_a_fits_maxima_leaves_the_fit_alone(dow):
    fit = evt.fit_gev(evt.block_maxima(dow, "quarter"))
    before = fit.return_level(20)
    percent = fit.maxima
    percent *= 100
    assert fit.return_level(20) == before


def test_one_column_is_one_series(dow):
    assert evt.fit_hill(dow.to_frame().to_numpy(), k=50).xi == evt.fit_hill(dow, k=50).xi
    exceeded = dow < -0.03
    assert evt.kupiec_test(exceeded.to_frame(), 0.01) == evt.kupiec_test(exceeded, 0.01)
    pd.testing.assert_frame_equal(
        evt.traffic_light(exceeded.to_frame(), 0.01), evt.traffic_light(exceeded, 0.01)
    )


def test_a_list_of_names_is_told_how_to_unpack():
    with pytest.raises(evt.InputError, match=r"\*names"):
        evt.load_prices(["dow", "nikkei"])


def test_a_fit_of_gains_is_not_drawn_over_losses(dow):
    with pytest.raises(evt.InputError, match='tail="upper"'):
        plots.mean_excess(dow, fit=evt.fit_gpd(dow, tail="upper"))


def test_the_name_of_a_block_is_not_read_as_maths(dow):
    fit = evt.fit_gev(evt.block_maxima(dow, "quarter"))
    assert plots.return_levels(fit, unit="$a$").get_xlabel() == r"Return period (\$a\$)"
