import numpy as np
import pandas as pd
import pytest
from scipy import stats

import evtlib as evt


def test_the_path_passes_through_the_fit(losses, fit):
    np.testing.assert_allclose(evt.moment_path(losses["b"]).loc[50], fit.margins.loc["b"][:2])


@pytest.mark.parametrize("xi", [-0.5, 0.5])
def test_moment_estimator_and_its_error_on_gpd_samples(xi):
    # With location 1/xi a heavy GPD is exactly Pareto, and the estimator has no bias.
    samples = 2 + stats.genpareto.rvs(xi, size=(2000, 300), random_state=0)
    with pytest.warns(evt.ModelWarning, match="of the 299 pairs tested"):
        margins = evt.fit_joint(samples, k=300).margins
    assert margins["xi"].mean() == pytest.approx(xi, abs=0.05)
    assert margins["xi"].std() == pytest.approx(margins["se"].mean(), rel=0.15)
    assert margins["a"].median() == pytest.approx((2000 / 300) ** xi, rel=0.05)


def test_one_huge_loss_brings_the_other_scale_estimator():
    column = np.r_[np.linspace(1, 1.1, 99), 50]
    fit = evt.fit_joint(np.c_[column, column], k=20)
    xi, _, a, b = fit.margins.iloc[0]
    m1 = np.log(column[-20:] / b).mean()
    assert a == pytest.approx(b * m1 * (1 - xi + m1))
    assert "3 M1² ≤ M2" in fit.note


def test_standardised_thresholds_are_one(fit):
    np.testing.assert_allclose(fit.standardise([fit.margins["b"]]), 1)
    assert (fit.standardise() > 1).sum().tolist() == [50, 50, 50]


@pytest.mark.parametrize("rho", [0, 0.5])
def test_chi_bar_of_a_normal_pair_is_its_correlation(rho):
    """Ledford and Tawn (1996). The limit is approached slowly, from below."""
    sample = np.random.default_rng(0).multivariate_normal([0, 0], [[1, rho], [rho, 1]], 50_000)
    row = evt.dependence_test(sample, 1000).iloc[0]
    assert row["chi_bar"] == pytest.approx(rho, abs=3 * row["se"])
    assert (row["dependent"], row["chi"]) == (False, 0)


def test_chi_of_a_shared_shock():
    """With X = max(S, U) and Y = max(S, V), all unit Fréchet, half of X's extremes are Y's."""
    shared, u, v = 1 / np.random.default_rng(0).exponential(size=(3, 50_000))
    row = evt.dependence_test(np.c_[np.maximum(shared, u), np.maximum(shared, v)]).iloc[0]
    assert row["dependent"]
    assert row["chi"] == pytest.approx(0.5, abs=0.05)


def test_a_fit_warns_of_independent_assets_only(losses, recwarn):
    assert evt.fit_joint(losses, k=50).note == ""
    assert not recwarn
    with pytest.warns(evt.ModelWarning, match="3 of the 3 pairs"):
        fit = evt.fit_joint(np.random.default_rng(0).pareto(3, (2000, 3)), k=150)
    assert "overstated" in fit.loss_probability(10, interval=None).note


def test_one_doubtful_pair_among_many_is_no_alarm(recwarn):
    """A pair that fails at 5% warns alone, but not as one of ten."""
    rng = np.random.default_rng(0)
    shock, own = 1 + rng.pareto(3, (2, 2000))
    pairs = (np.c_[shock, shock + x * own] for x in np.arange(0.2, 2, 0.02))
    pair = next(x for x in pairs if evt.dependence_test(x, 200)["p_value"].item() < 0.05)
    row = evt.dependence_test(pair, 200).iloc[0]
    assert row["se"] == pytest.approx((row["chi_bar"] + 1) / np.sqrt(200))
    assert evt.fit_joint(pair[:, [0, 0, 0, 0, 1]], 200).note == ""
    assert "rejected for this pair" in evt.fit_joint(pair, 200).note
    assert len(recwarn) == 1


def test_starica_ratio_tells_a_tail_from_the_centre():
    rng = np.random.default_rng(0)
    sample = (1 + rng.pareto(3, (20_000, 1))) * rng.uniform(0.7, 1.3, (20_000, 3))
    np.testing.assert_allclose(evt.starica_ratio(sample, 1000), 1, atol=0.1)
    assert evt.starica_ratio(sample, 18_000, [0.5]).item() < 0.6


def test_k_is_chosen_by_the_least_distance(losses):
    fit, distance = evt.fit_joint(losses), evt.starica_distance(losses)
    assert (fit.k, fit.k_method) == (distance.idxmin(), "Stărică")
    ratio = evt.starica_ratio(losses, fit.k, np.geomspace(2 / 3, 3 / 2, 20))
    assert distance.min() == pytest.approx((ratio - 1).abs().mean())


def test_independence_checks_find_memory(losses):
    remembering = losses.assign(c=losses["c"].rolling(3, min_periods=1).max())
    checks = evt.independence_checks(remembering)
    assert (checks.loc["c"] < 0.001).all()
    assert (checks.loc["a"] > 0.01).all()


def clusters(**peaks):
    starts = np.cumsum(5 + np.random.default_rng(0).geometric(0.1, 150))
    return pd.DataFrame(peaks, pd.IntervalIndex.from_arrays(starts, starts + 1, closed="both"))


def test_cluster_checks_accept_a_gpd_and_reject_a_hump():
    rng = np.random.default_rng(0)
    maxima = clusters(gpd=1 + rng.pareto(4, 150), hump=1 + rng.lognormal(0, 0.3, 150))
    checks = evt.cluster_checks(maxima, [1, 1], resamples=99)
    assert checks.at["hump", "ks_p"] == 0.01
    assert (checks.loc["gpd", ["ks_p", "excess_p", "gap_p"]] > 0.01).all()
    excesses = maxima["gpd"] - 1
    by_scipy = stats.kstest(excesses, stats.genpareto(*stats.genpareto.fit(excesses, floc=0)).cdf)
    assert checks.at["gpd", "ks"] == pytest.approx(by_scipy.statistic, abs=1e-3)


def test_cluster_checks_refuse():
    maxima = clusters(a=np.linspace(0, 1, 150))
    with pytest.raises(evt.InsufficientDataError, match="need 29 clusters"):
        evt.cluster_checks(maxima, [0.9])
    with pytest.raises(evt.InputError, match="cluster_maxima"):
        evt.cluster_checks(maxima.reset_index(drop=True), [0.1])


def test_a_tail_that_ends_below_an_observed_loss_says_so():
    column = np.r_[np.linspace(1, 2, 999), 2.05]
    fit = evt.fit_joint(np.c_[column, column], k=300)
    xi, _, a, b = fit.margins.iloc[0]
    assert b - a / xi < column.max()
    assert "ends below the largest loss" in fit.note


@pytest.mark.filterwarnings("ignore::evtlib.ModelWarning")
def test_the_choice_of_k_avoids_tails_that_the_sample_refutes():
    returns = evt.synchronise(evt.log_returns(evt.load_prices("ftse", "dax")))
    maxima = evt.block_maxima(returns.loc["1991-08":"1998-07"], "month")
    refuted = {
        k for k in range(9, 29) if np.isinf(evt.fit_joint(maxima, k).standardise()).any(axis=None)
    }
    assert refuted
    assert set(evt.starica_distance(maxima).index) == set(range(9, 29)) - refuted
