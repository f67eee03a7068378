import numpy as np
import pytest

import evtlib as evt

# R 4.2.2, evd 2.3.6.1, on the Dow's losses in percent: the number above u, exi(x, u, r = 0) and
# exi(x, u, r = 5).
EVD = [(1, 395, 0.6394, 0.49873), (1.5, 202, 0.60378, 0.64356), (2, 100, 0.56896, 0.75)]


def moving_maximum(width, size, rng):
    """Each large shock stays for ``width`` days, so the extremal index is 1 / width."""
    shocks = rng.exponential(size=size + width - 1)
    return np.lib.stride_tricks.sliding_window_view(shocks, width).max(axis=1) - 1


def max_autoregressive(theta, size, rng):
    """X[t] = max((1 - θ) X[t-1], θ Z[t]), Z unit Fréchet, has index θ. In logs."""
    log_shocks = np.log(theta) + rng.gumbel(size=size)
    decay = np.arange(size) * np.log(1 - theta)
    return np.maximum.accumulate(log_shocks - decay) + decay


@pytest.mark.parametrize(("percent", "count", "intervals", "runs"), EVD)
def test_agrees_with_evd_in_any_units(dow, percent, count, intervals, runs):
    for scale in (1, 100, 1e4):
        sample = {"returns": scale * dow, "threshold": scale * percent / 100}
        assert evt.extremal_index(**sample, interval=None).value == pytest.approx(
            intervals, abs=1e-5
        )
        by_runs = evt.extremal_index(**sample, method="runs", interval=None)
        assert by_runs.value == pytest.approx(runs, abs=1e-5)
        clusters = evt.decluster_runs(**sample)
        assert (len(clusters), clusters["exceedances"].sum()) == (round(runs * count), count)


@pytest.mark.parametrize("method", ["intervals", "runs"])
@pytest.mark.parametrize(
    ("process", "parameter", "theta"),
    [
        (moving_maximum, 1, 1),
        (moving_maximum, 3, 1 / 3),
        (max_autoregressive, 0.25, 0.25),
        (max_autoregressive, 0.75, 0.75),
    ],
)
def test_recovers_a_known_index(process, parameter, theta, method):
    values = process(parameter, 1_000_000, np.random.default_rng(0))
    threshold = np.quantile(values, 0.995)
    estimate = evt.extremal_index(
        values, threshold=threshold, tail="upper", method=method, interval=None
    )
    assert estimate.value == pytest.approx(theta, rel=0.1)


def test_the_runs_estimator_finds_chance_clusters_in_independent_data():
    values = np.random.default_rng(0).uniform(-1, 1, 200_000)
    estimate = evt.extremal_index(values, threshold=0.8, method="runs", run=5, interval=None)
    assert estimate.value == pytest.approx(0.9**5, abs=0.01)


@pytest.mark.parametrize("options", [{}, {"method": "runs", "run": 1}])
def test_the_interval_is_as_wide_as_the_estimator_varies(options):
    rng = np.random.default_rng(0)

    def estimate(interval):
        values = max_autoregressive(0.5, 20_000, rng)
        return evt.extremal_index(values, threshold=4, tail="upper", interval=interval, **options)

    spread = np.ptp(np.quantile([estimate(None).value for _ in range(400)], [0.025, 0.975]))
    widths = [(found := estimate("bootstrap")).high - found.low for _ in range(10)]
    assert np.mean(widths) == pytest.approx(spread, rel=0.25)
    assert found.low < found.value < found.high


def test_the_interval_repeats_mirrors_and_widens(dow):
    estimate = evt.extremal_index(dow, threshold=0.015)
    assert estimate == evt.extremal_index(-dow, threshold=0.015, tail="upper")
    wider = evt.extremal_index(dow, threshold=0.015, confidence=0.99)
    assert wider.low < estimate.low < estimate.high < wider.high


def test_an_interval_without_width_says_so():
    assert "says nothing" in evt.extremal_index(np.tile([-2, *[0] * 9], 20), threshold=1).note


def test_exceedances_at_most_two_days_apart():
    assert evt.extremal_index([-2, -3, 0] * 10, threshold=1, interval=None).value == 1


def test_a_cluster_ends_after_exactly_run_quiet_days():
    losses = [2, 0, 0, 3, 0, 0, 0, 4, 1, 1]
    assert evt.decluster_runs(losses, threshold=1, tail="upper", run=3)["peak"].tolist() == [3, 4]
    assert len(evt.decluster_runs(losses, threshold=1, tail="upper", run=2)) == 3


def test_clusters_carry_their_dates(dow):
    clusters = evt.decluster_runs(dow, threshold=0.02)
    assert clusters["peak"].tolist() == (-dow[clusters.index]).tolist()
    assert (clusters["start"] <= clusters.index).all()
    assert (clusters["end"] >= clusters.index).all()
    assert str(clusters["exceedances"].idxmax().date()) == "1987-10-19"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"threshold": -0.02}, "positive"),
        ({"threshold": np.nan}, "positive"),
        ({"threshold": 2}, "units of the returns"),
        ({"method": "blocks"}, "one of"),
        ({"run": 3}, 'method="runs"'),
        ({"method": "runs", "run": 0}, "whole number"),
        ({"method": "runs", "run": 4000}, "fewer than three clusters"),
        ({"interval": "iid"}, "one of"),
        ({"confidence": 95}, "fraction"),
    ],
)
def test_refusals(dow, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.extremal_index(dow, **{"threshold": 0.02, **options})
