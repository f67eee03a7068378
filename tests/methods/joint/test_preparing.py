"""Lining up markets, and finding their clusters."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.fixture
def returns():
    values = np.random.default_rng(0).normal(0, 0.01, (200, 2))
    return pd.DataFrame(values, pd.bdate_range("2020-01-01", periods=200), ["east", "west"])


@pytest.mark.parametrize("lags", [{"west": 1}, [0, 1]])
def test_a_lag_pairs_today_with_yesterday(returns, lags):
    paired = evt.synchronise(returns, lags)
    assert paired["east"].equals(returns["east"].iloc[1:])
    assert paired["west"].tolist() == returns["west"].iloc[:-1].tolist()


def test_holidays_are_zero_but_nothing_is_filled_outside_a_series(returns):
    returns.iloc[[0, 1, 50], 0] = np.nan
    returns.iloc[-3:, 1] = np.nan
    paired = evt.synchronise(returns)
    assert paired.index.equals(returns.index[2:-3])
    assert paired.at[returns.index[50], "east"] == 0


def test_a_long_hole_is_left_out_with_a_warning(returns):
    returns.iloc[50:80, 1] = np.nan
    with pytest.warns(evt.DataWarning, match="30 days.*'west'"):
        assert len(evt.synchronise(returns)) == 170


def test_synchronise_refuses(returns):
    apart = pd.concat([returns["east"][:100], returns["west"][100:]], axis=1, sort=True)
    for arguments, message in [
        ((apart,), "share no dates"),
        ((returns, {"north": 1}), "'north', which the data does not have"),
        ((returns, [0, 0.5]), "whole numbers"),
        ((returns.iloc[[0, *range(200)]],), "none repeated"),
        ((returns.to_numpy(),), "indexed by date"),
        ((np.exp(returns.cumsum()),), "look like prices"),
    ]:
        with pytest.raises(evt.InputError, match=message):
            evt.synchronise(*arguments)


def test_dates_are_put_in_order(returns):
    shuffled = returns.sample(frac=1, random_state=0)
    assert evt.synchronise(shuffled, [0, 1]).equals(evt.synchronise(returns, [0, 1]))
    assert evt.cluster_maxima(shuffled).equals(evt.cluster_maxima(returns))


def test_the_cluster_rule():
    returns = pd.DataFrame(0.0, range(40), ["a", "b"])
    returns.loc[[2, 11, 30, 32], "a"] = [-0.03, -0.09, -0.04, -0.05]
    returns.loc[[6, 31], "b"] = [-0.06, -0.01]
    maxima = evt.cluster_maxima(returns, {"a": 0.02, "b": 0.05})
    # Row 11 is five after row 6, so it stands alone. Row 31 is calm, but inside a cluster.
    assert maxima.index.to_tuples().tolist() == [(2, 6), (30, 32)]
    assert maxima.to_numpy().tolist() == [[0.03, 0.06], [0.05, 0.01]]
    assert len(evt.cluster_maxima(returns, [0.02, 0.05], min_size=1)) == 3
    assert evt.cluster_maxima(returns, [0.02, 0.05], gap=6).iloc[0].tolist() == [0.09, 0.06]


def test_clusters_mirror_and_scale(returns):
    maxima = evt.cluster_maxima(returns)
    pd.testing.assert_frame_equal(evt.cluster_maxima(-100 * returns, tail="upper"), 100 * maxima)


@pytest.mark.parametrize("assets", [1, 3, 50])
def test_default_thresholds_hold_the_share_of_turbulent_days(assets):
    returns = pd.DataFrame(np.random.default_rng(0).standard_t(4, (5000, assets)))
    turbulent = (-returns > evt.cluster_thresholds(returns)).any(axis=1)
    assert turbulent.mean() == pytest.approx(0.15, abs=0.01)


@pytest.mark.parametrize(
    ("thresholds", "message"),
    [([2, 2], "units"), ([-0.02, 0.02], "not a positive loss"), ({"east": 0.02}, "lack 'west'")],
)
def test_clusters_refuse(returns, thresholds, message):
    with pytest.raises(evt.InputError, match=message):
        evt.cluster_maxima(returns, thresholds)
