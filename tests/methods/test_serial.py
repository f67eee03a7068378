import numpy as np
import pandas as pd
import pytest
import scipy

import evtlib as evt


def test_statistics_follow_their_definitions(dow):
    x = (dow - dow.mean()).to_numpy()
    n, lags = len(x), np.arange(1, 6)
    rho = np.array([x[j:] @ x[:-j] for j in lags]) / (x @ x)
    windows = np.lib.stride_tricks.sliding_window_view(x**2, 6)
    target, design = windows[:, -1], np.column_stack([np.ones(n - 5), windows[:, :-1]])
    r_squared = 1 - np.linalg.lstsq(design, target)[1][0] / (len(target) * target.var())
    statistics = evt.serial_tests(dow, lags=5)["statistic"]
    assert statistics["ljung_box"] == pytest.approx(n * (n + 2) * np.sum(rho**2 / (n - lags)))
    assert statistics["arch_lm"] == pytest.approx((n - 5) * r_squared)


def test_clustering_shows_in_the_squares_alone():
    volatility = np.repeat([1.0, 1.5] * 10, 100)
    p = evt.serial_tests(volatility * np.random.default_rng(0).normal(size=2000))["p"]
    assert p["ljung_box"] > 0.001 > max(p["ljung_box_squares"], p["arch_lm"])


def test_units_do_not_matter(dow):
    pd.testing.assert_frame_equal(evt.serial_tests(10_000 * dow), evt.serial_tests(dow))


def test_refusals_name_the_cause(dow):
    with pytest.raises(evt.InsufficientDataError, match="12 lags"):
        evt.serial_tests(dow.iloc[:20])
    with pytest.raises(evt.InsufficientDataError, match="same size"):
        evt.serial_tests([1.0, -1.0] * 50)
    with pytest.raises(evt.InputError, match="lags"):
        evt.serial_tests(dow, lags=0)


def test_dates_are_put_in_order(dow):
    assert evt.serial_tests(dow.sample(frac=1, random_state=0)).equals(evt.serial_tests(dow))


def test_the_second_row_tests_the_squares_and_every_p_value_is_chi_squared():
    x = np.random.default_rng(0).normal(size=300)
    tests = evt.serial_tests(x, lags=5)
    of_squares = evt.serial_tests((x - x.mean()) ** 2, lags=5).loc["ljung_box"]
    np.testing.assert_allclose(tests.loc["ljung_box_squares"], of_squares)
    np.testing.assert_allclose(tests["p"], scipy.stats.chi2.sf(tests["statistic"], 5))
