import numpy as np
import pytest
import scipy.stats

import evtlib as evt


def test_equals_the_definition_at_every_threshold(dow):
    losses = -dow.round(4).to_numpy()  # rounding makes ties
    table = evt.mean_excess(-losses)
    assert table.index.is_unique and table.index.is_monotonic_increasing
    assert table["k"].min() == 5
    for threshold, row in table.iterrows():
        excesses = losses[losses > threshold] - threshold
        band = scipy.stats.norm.interval(0.95, excesses.mean(), scipy.stats.sem(excesses))
        assert row.tolist() == pytest.approx([excesses.mean(), *band, len(excesses)])


@pytest.mark.parametrize("xi", [-0.3, 0, 0.25])
def test_is_the_known_line_for_a_generalised_pareto(xi):
    values = scipy.stats.genpareto(xi).rvs(400_000, random_state=np.random.default_rng(0))
    thresholds = np.array([0, 0.5, 1, 2])
    table = evt.mean_excess(values, tail="upper", thresholds=thresholds)
    assert table["mean_excess"].to_numpy() == pytest.approx((1 + xi * thresholds) / (1 - xi), 0.02)


def test_tails_mirror_and_units_scale(dow):
    scaled = evt.mean_excess(-1e4 * dow, tail="upper", thresholds=[100, 200])
    table = evt.mean_excess(dow, thresholds=[0.01, 0.02])
    assert scaled.to_numpy() == pytest.approx(table.to_numpy() * [1e4, 1e4, 1e4, 1])


@pytest.mark.parametrize(
    ("thresholds", "message"),
    [
        ([2], "units"),
        ([-0.01], "negative"),
        ([np.nan], "finite"),
        ([], "one or more"),
        ("a", "numb"),
    ],
)
def test_refusals(dow, thresholds, message):
    with pytest.raises(evt.InputError, match=message):
        evt.mean_excess(dow, thresholds=thresholds)


def test_refuses_a_sample_with_no_losses(dow):
    with pytest.raises(evt.InsufficientDataError, match="positive threshold"):
        evt.mean_excess(dow.abs())
