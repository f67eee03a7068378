import numpy as np
import pandas as pd
import pytest
import scipy

import evtlib as evt

IN_UNITS = ["mean", "sd", "min", "q1", "median", "q3", "max", "iqr"]


def test_dow_summary_matches_the_paper(dow):
    # Cotter (2004b), Table 1, to one unit in the last printed digit.
    row = evt.summary_statistics(100 * dow).loc["dow"]
    published = {"sd": 1.06, "min": -25.64, "max": 9.67, "iqr": 0.97}
    published |= {"skewness": -3.74, "kurtosis": 92.32}
    assert row["n"] == 4174
    assert row["mean"] == pytest.approx(0.052, abs=0.001)
    assert row[list(published)].to_dict() == pytest.approx(published, abs=0.01)
    assert row["jarque_bera"] == pytest.approx(1397123, rel=1e-3)


@pytest.mark.parametrize(
    ("part", "levels", "shape"),
    [
        ("upper", [1.76, 0.76, 1.12, 9.67], [4.14, 33.55, 17404]),
        ("lower", [-1.80, 1.50, -25.64, -0.97], [-10.36, 154.85, 408088]),
    ],
)
def test_dow_tails_match_the_paper(dow, part, levels, shape):
    # Cotter (2005), Table 1.
    row = evt.tail_statistics(100 * dow).loc["dow", part]
    assert row["n"] == 417
    assert list(row[["mean", "sd", "min", "max"]]) == pytest.approx(levels, abs=0.01)
    assert list(row[["skewness", "kurtosis", "jarque_bera"]]) == pytest.approx(shape, rel=0.01)


def test_ks_distance_is_scipys_and_its_p_value_allows_for_estimation():
    samples = pd.DataFrame(np.random.default_rng(0).normal(size=(150, 400)))
    summary = evt.summary_statistics(samples)
    first = samples[0]
    fitted = scipy.stats.norm(first.mean(), first.std())
    assert summary.loc[0, "ks"] == pytest.approx(scipy.stats.kstest(first, fitted.cdf).statistic)
    # The plain Kolmogorov p-value would reject almost none. The bounds are three standard errors.
    assert 0.017 < (summary["ks_p"] < 0.05).mean() < 0.083


@pytest.mark.parametrize("unit", [100, 10_000])
def test_units_change_only_the_levels(dow, unit):
    scaled = evt.tail_statistics(unit * dow)
    scaled[IN_UNITS] /= unit
    pd.testing.assert_frame_equal(scaled, evt.tail_statistics(dow))


def test_each_column_of_a_panel_keeps_its_own_days(dow):
    panel = pd.DataFrame({"whole": dow, "late": dow.loc["1995":]})
    summary = evt.summary_statistics(panel)
    assert list(summary["n"]) == [4174, len(dow.loc["1995":])]
    assert summary.loc["late", "sd"] == pytest.approx(dow.loc["1995":].std())


def test_worst_days_start_with_the_crash(dow):
    days = evt.worst_days(dow)
    assert list(days["return"]) == list(dow.nsmallest(42))
    assert days.index[0] == pd.Timestamp("1987-10-19")
    assert 10 ** days["log10_normal_p"].iloc[-1] == pytest.approx(
        scipy.stats.norm.cdf(days["return"].iloc[-1], dow.mean(), dow.std())
    )


def test_best_days_mirror_worst_days(dow):
    best = evt.worst_days(-dow, tail="upper")
    pd.testing.assert_frame_equal(best * [-1, -1, 1], evt.worst_days(dow))


def test_a_chance_too_small_for_a_float_is_still_reported():
    returns = np.append(np.random.default_rng(0).normal(size=5000), -1000)
    assert -2000 < evt.worst_days(returns)["log10_normal_p"].iloc[0] < -400


def test_refusals_name_the_cause(dow):
    with pytest.raises(evt.InputError, match="look like prices"):
        evt.summary_statistics(evt.load_prices("dow"))
    with pytest.raises(evt.InsufficientDataError, match="'flat' are constant"):
        evt.summary_statistics(pd.DataFrame({"dow": dow, "flat": 0.0}))
    with pytest.raises(evt.InputError, match="name of its own"):
        evt.summary_statistics(pd.concat([dow, dow], axis=1))
    with pytest.raises(evt.InsufficientDataError, match="upper 10%"):
        evt.tail_statistics(dow.iloc[:50])
    with pytest.raises(evt.InputError, match="at most half"):
        evt.worst_days(dow, share=0.99)
