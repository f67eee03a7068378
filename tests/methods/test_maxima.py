import numpy as np
import pandas as pd
import pytest

import evtlib as evt

pytestmark = pytest.mark.filterwarnings("error::evtlib.DataWarning")


def noise(start, end, freq="B", seed=0):
    dates = pd.date_range(start, end, freq=freq)
    return pd.Series(np.random.default_rng(seed).normal(0, 0.01, len(dates)), dates, name="x")


# The counts of months, quarters and semesters are in the note to Table 2 of Cotter (2005).
@pytest.mark.parametrize(
    ("block", "count", "rule"),
    [("month", 192, "MS"), ("quarter", 64, "QS"), ("semester", 32, "6MS"), ("year", 16, "YS")],
)
def test_equals_pandas_resampling_on_whole_blocks(dow, block, count, rule):
    maxima = evt.block_maxima(dow, block, min_coverage=1)
    expected = (-dow).resample(rule).max()
    assert len(maxima) == count
    assert maxima.tolist() == expected.tolist()
    assert list(maxima.index.start_time) == list(expected.index)
    assert (maxima.name, maxima.attrs["dropped"]) == ("dow", ())


def test_semesters_follow_the_calendar_wherever_the_sample_starts():
    maxima = evt.block_maxima(noise("1968-03-01", "1971-12-31"), "semester")
    assert set(maxima.index.start_time.month) == {1, 7}
    assert set(maxima.index.end_time.month) == {6, 12}
    assert len(maxima.loc["1969":"1970"]) == 4


def test_tails_mirror_and_units_scale(dow):
    lower, upper = (evt.block_maxima(dow, "month", tail=tail) for tail in ("lower", "upper"))
    assert lower.equals(evt.block_maxima(-dow, "month", tail="upper"))
    assert np.maximum(lower, upper).equals(evt.block_maxima(dow, "month", tail="both"))
    assert (1e4 * lower).equals(evt.block_maxima(1e4 * dow, "month"))


@pytest.mark.parametrize("freq", ["B", "D", "W-FRI"])
def test_partial_blocks_at_both_ends_are_dropped_and_named(freq):
    returns = noise("2019-01-25", "2020-03-06", freq)
    with pytest.warns(evt.DataWarning, match="months 2019-01 and 2020-03.*min_coverage=0"):
        maxima = evt.block_maxima(returns, "month")
    assert len(maxima) == 13
    assert maxima.attrs["dropped"] == ("2019-01", "2020-03")
    assert len(evt.block_maxima(returns, "month", min_coverage=0)) == 15


def test_says_when_the_worst_day_is_in_a_dropped_block():
    returns = noise("2019-01-01", "2020-01-03")
    returns.iloc[-1] = -0.2
    with pytest.warns(evt.DataWarning, match="largest value"):
        evt.block_maxima(returns, "month")


def test_a_closure_of_months_drops_blocks_and_one_of_days_does_not():
    dow = evt.log_returns(evt.load_prices("dow"))["dow"]
    assert len(evt.block_maxima(dow.loc["2001":"2001"], "month")) == 12
    # The exchange was shut from the end of July to mid-December 1914.
    with pytest.warns(evt.DataWarning, match="semester 1914-07"):
        assert len(evt.block_maxima(dow.loc["1913":"1915"], "semester")) == 5


def test_monthly_history_before_daily_data_is_dropped():
    returns = pd.concat([noise("2010", "2012-12-31", "ME"), noise("2013", "2015-12-31")])
    with pytest.warns(evt.DataWarning, match="and 7 others"):
        assert str(evt.block_maxima(returns, "quarter").index[0]) == "2013Q1"


def test_a_panel_equals_its_columns_taken_alone():
    returns = evt.log_returns(evt.load_prices("dow", "nikkei", "dax")).loc["1990":"2000"]
    with pytest.warns(evt.DataWarning, match=r"1998Q3 \(of dax\)"):
        panel = evt.block_maxima(returns, "quarter")
    assert panel.count().to_dict() == {"dow": 44, "nikkei": 44, "dax": 28}
    for name in returns:
        alone = evt.block_maxima(returns[name], "quarter", min_coverage=0)
        assert panel[name].dropna().equals(alone[panel[name].dropna().index])


def test_order_time_zone_and_periods_change_nothing():
    returns = noise("2019", "2020-12-31", "D")
    expected = evt.block_maxima(returns, "month")
    for variant in (returns[::-1], returns.tz_localize("Asia/Tokyo"), returns.to_period("D")):
        assert evt.block_maxima(variant, "month").equals(expected)


def test_blocks_of_a_fixed_length_need_no_dates():
    values = np.random.default_rng(0).normal(size=103)
    with pytest.warns(evt.DataWarning, match="block 10"):
        maxima = evt.block_maxima(values, 10, tail="upper")
    assert maxima.tolist() == values[:100].reshape(10, 10).max(axis=1).tolist()


@pytest.mark.parametrize(
    ("returns", "block", "options", "message"),
    [
        (noise("2019", "2020"), "week", {}, "one of 'month'"),
        (noise("2019", "2020"), 2.5, {}, "whole number"),
        (noise("2019", "2020"), "month", {"tail": "left"}, "one of 'lower'"),
        (noise("2019", "2020"), "month", {"min_coverage": 50}, "from 0 to 1"),
        (noise("2019", "2020").to_numpy(), "month", {}, "block=21"),
        (np.exp(noise("2019", "2020").cumsum()), "month", {}, "look like prices"),
        (pd.concat([noise("2019", "2020")] * 2), "month", {}, "repeated"),
        (noise("2010", "2020", "ME"), "month", {}, "longer blocks"),
        (noise("2019-01-01", "2019-02-01"), "year", {}, "covers no year"),
        (noise("2019", "2020").to_frame().assign(flat=0.0), "month", {}, "'flat'.*constant"),
        (noise("2019", "2020").to_frame().iloc[:0], "month", {}, "no returns"),
    ],
)
def test_refusals(returns, block, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.block_maxima(returns, block, **options)
