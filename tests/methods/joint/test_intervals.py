import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlib as evt

pytestmark = pytest.mark.filterwarnings("ignore::evtlib.ModelWarning")


def moments(column, k):
    top = np.sort(column)[::-1]
    logs = np.log(top[:k] / top[k])
    return top[k], logs.mean(), np.mean(logs**2)


def twins(column, k, **options):
    """Two copies of one asset: the count is then k, and the estimator has a closed form."""
    return evt.fit_joint(np.c_[column, column], k, **options)


@pytest.fixture(scope="module")
def stormy():
    """Pareto losses whose scale drifts, so that the order of the rows matters."""
    rng = np.random.default_rng(0)
    return (1 + rng.pareto(3, 900)) * np.repeat(rng.lognormal(0, 0.4, 30), 30)


@pytest.mark.parametrize(("interval", "run"), [("iid", 1), ("dependent", 30)])
def test_separate_interval_against_a_plain_bootstrap(stormy, interval, run):
    n, k, p = 900, 150, 0.005

    def var(column):
        u, m1, m2 = moments(column, k)
        xi = m1 + 1 - 0.5 / (1 - m1**2 / m2)
        t = min(xi, 0)
        a = u * np.sqrt(3 * m1**2 - m2) * (1 - t) * np.sqrt((1 - 2 * t) / (1 - 4 * t))
        return u + a * ((k / n / p) ** xi - 1) / xi

    rng, ring = np.random.default_rng(1), np.r_[stormy, stormy]
    starts = rng.integers(n, size=(3000, n // run, 1))
    logs = np.log([var(ring[first + np.arange(run)].ravel()) / var(stormy) for first in starts])
    low = np.quantile(logs, 0.025)
    high = max(np.quantile(logs, 0.975), np.quantile(np.abs(logs), 0.95))

    ours = [twins(stormy, k, rng=seed).value_at_risk(p, interval=interval) for seed in range(4)]
    ends = np.mean([np.log([e.low / e.value, e.high / e.value]) for e in ours], axis=0)
    np.testing.assert_allclose(ends, [low, high], rtol=0.1)


@pytest.mark.parametrize("p", [0.05, 0.001])
@pytest.mark.parametrize("interval", ["iid", "dependent"])
def test_pooled_interval_against_a_plain_calculation(stormy, interval, p):
    n, k = 900, 150
    rng = np.random.default_rng(1)

    def parts(column, k):
        u, m1, m2 = moments(column, k)
        return np.log(u), m1, 1 - 0.5 / (1 - m1**2 / m2)

    if interval == "iid":
        cov = np.cov([parts(rng.choice(stormy, n), k) for _ in range(2000)], rowvar=False)
    else:  # Leaving out d of n rows gives the variance times d / (n - d).
        kept = [parts(np.roll(stormy, shift)[:720], 120) for shift in range(n)]
        cov = 4 * np.cov(kept, rowvar=False)
    cov[2, 2] += 0.15**2
    log_u, m1, correction = rng.multivariate_normal(parts(stormy, k), cov, 20_000).T
    xi = m1 + np.minimum(correction, 0.5)
    var = np.exp(log_u) * (1 + m1 * (1 - xi + m1) * ((k / n / p) ** xi - 1) / xi)

    fits = [twins(stormy, k, margins="pooled", rng=seed) for seed in range(6)]
    ours = [fit.value_at_risk(p, interval=interval) for fit in fits]
    ends = np.mean([np.log([e.low / e.value, e.high / e.value]) for e in ours], axis=0)
    expected = np.log(np.quantile(var, [0.025, 0.975]) / ours[0].value)
    np.testing.assert_allclose(ends, expected, rtol=0.1)


def test_a_pooled_interval_allows_for_a_small_count():
    """Near the thresholds, the few rows in which all assets fall are most of the doubt."""
    sample = np.random.default_rng(0).pareto(3, (4000, 2)) + 1
    fit = evt.fit_joint(sample, 200, margins="pooled")
    loss = 1.01 * fit.margins["b"].max()
    estimate = fit.loss_probability(loss, event=lambda x: x.min(axis=1), interval="iid")
    poisson = 2 * 1.96 / np.sqrt((sample.min(axis=1) >= loss).sum())
    assert np.log(estimate.high / estimate.low) == pytest.approx(poisson, rel=0.35)


def test_a_pooled_interval_does_not_collapse_at_the_threshold(stormy):
    fit = twins(stormy, 150, margins="pooled")
    just_beyond = fit.loss_probability(1.001 * fit.margins.at[0, "b"], interval="iid")
    binomial = stats.binomtest(150, 900).proportion_ci()
    np.testing.assert_allclose([just_beyond.low, just_beyond.high], binomial, rtol=0.07)


def test_pooled_intervals_for_a_loss_and_its_probability_agree(losses):
    fit = evt.fit_joint(losses, 50, margins="pooled")
    var = fit.value_at_risk(0.001)
    assert fit.loss_probability(var.high).high == pytest.approx(0.001, rel=0.01)
    assert fit.loss_probability(var.low).low == pytest.approx(0.001, rel=0.01)


def test_only_pooled_margins_say_more_than_counting(losses):
    few = losses[:90]
    counting = stats.binomtest(0, 90).proportion_ci().high
    loss = 2 * few.mean(axis=1).max()
    assert evt.fit_joint(few, 20).loss_probability(loss).high == pytest.approx(counting)
    assert evt.fit_joint(few, 20, margins="pooled").loss_probability(loss).high < counting / 2


@pytest.mark.parametrize("margins", ["separate", "pooled"])
def test_dependent_is_the_default_and_follows_the_dates(losses, margins):
    dated = losses.set_axis(pd.bdate_range("2020", periods=len(losses)))
    fit = evt.fit_joint(dated, 50, margins=margins)
    shuffled = evt.fit_joint(dated.sample(frac=1, random_state=0), 50, margins=margins)
    assert shuffled.value_at_risk(0.01, interval="dependent") == fit.value_at_risk(0.01)


def test_the_default_interval_is_a_repeatable_bootstrap(losses, fit):
    estimate, narrow = fit.loss_probability(0.06), fit.loss_probability(0.06, confidence=0.5)
    assert estimate.method == "joint tail, block bootstrap"
    assert estimate.low < narrow.low < estimate.value < narrow.high < estimate.high
    assert evt.fit_joint(losses, k=50).loss_probability(0.06) == estimate
    assert evt.fit_joint(losses, k=50, rng=1).loss_probability(0.06).low != estimate.low
    assert fit.loss_probability(0.06, interval=None).low is None


def test_blocks_widen_the_interval_when_rows_repeat():
    rows = np.random.default_rng(0).pareto(3, (400, 1)) * [1, 2]
    fit = evt.fit_joint(np.repeat(rows, 4, axis=0), k=200)
    blocks, iid = (fit.value_at_risk(0.02, interval=name) for name in ("bootstrap", "iid"))
    # Four copies of each row hide a factor of 2 from the iid bootstrap.
    assert np.log(blocks.high / blocks.low) > 1.5 * np.log(iid.high / iid.low)


def test_resampling_a_wide_panel_needs_little_memory():
    rng = np.random.default_rng(0)
    sample = (1 + rng.pareto(3, (200, 1))) * rng.uniform(0.7, 1.3, (200, 200))
    fit = evt.fit_joint(sample, k=40)
    tracemalloc.start()
    fit.loss_probability(10)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 500 * sample.nbytes / 4
