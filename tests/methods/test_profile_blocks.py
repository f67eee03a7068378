import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib.methods._numerics.likelihood import standard_level
from evtlib.methods.intervals.blocks import INTERVAL_BLOCKS as BLOCKS
from evtlib.methods.intervals.profile import level_slope, profile_critical


def test_at_the_threshold_it_compares_the_blocks_counts_of_peaks(dow):
    # There the estimate is the rate k/n, whose variance the Poisson law puts at k.
    fit = evt.fit_gpd(dow, k=200)
    blocks = np.flatnonzero(-dow > fit.threshold) * BLOCKS // fit.n
    inflation = BLOCKS * np.bincount(blocks).var(ddof=1) / fit.k
    slope = level_slope(lambda xi: standard_level(0, xi), fit.xi)
    assert profile_critical(fit._surface(), slope, "blocks", 0.95) == pytest.approx(
        stats.t.ppf(0.975, BLOCKS - 1) * np.sqrt(inflation), rel=1e-4
    )


def test_clustered_markets_get_wider_intervals_around_the_same_value(dow):
    gpd, gev = evt.fit_gpd(dow, k=200), evt.fit_gev(evt.block_maxima(dow, "month"))
    for ask, argument in [
        (gpd.value_at_risk, 0.01),
        (gpd.value_at_risk, 0.1),
        (gpd.expected_shortfall, 0.01),
        (gpd.loss_probability, 0.03),
        (gpd.interval, "xi"),
        (gev.return_level, 20),
        (gev.interval, "mu"),
    ]:
        plain, widened = ask(argument, interval="profile"), ask(argument, interval="blocks")
        assert widened.low < plain.low < plain.value == widened.value < plain.high < widened.high


def test_blocks_that_agree_leave_the_profile_interval():
    fit = evt.fit_gev(np.tile(stats.genextreme.rvs(-0.2, size=20, random_state=0), BLOCKS))
    plain, widened = fit.return_level(20), fit.return_level(20, interval="blocks")
    assert (widened.low, widened.high) == (plain.low, plain.high)
