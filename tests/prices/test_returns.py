import numpy as np
import pandas as pd
import pytest

import evtlib as evt


def prices(**by_date):
    return pd.Series({pd.Timestamp(f"2020-{d[1:3]}-{d[3:]}"): p for d, p in by_date.items()})


def test_the_dow_matches_the_global_paper(dow):
    # Cotter (2004b), Table 1.
    assert len(dow) == 4174
    assert 100 * dow.std() == pytest.approx(1.06, abs=0.005)
    assert 100 * dow.min() == pytest.approx(-25.64, abs=0.01)


def test_a_holiday_is_zero_on_weekdays_and_absent_on_trading_days():
    series = prices(d0106=100, d0108=110)
    assert evt.log_returns(series).tolist() == pytest.approx([np.log(1.1)])
    assert evt.log_returns(series, calendar="weekdays").tolist() == pytest.approx([0, np.log(1.1)])


def test_a_hole_of_weeks_is_not_filled():
    series = prices(d0106=1, d0107=2, d0108=3, d0302=4, d0303=5)
    assert list(evt.log_returns(series, calendar="weekdays").index) == list(series.index[1:])


def test_a_weekend_move_counts_on_monday():
    returns = evt.log_returns(prices(d0103=100, d0104=150, d0106=200), calendar="weekdays")
    assert returns.to_dict() == pytest.approx({pd.Timestamp("2020-01-06"): np.log(2)})


@pytest.mark.parametrize("calendar", ["trading", "weekdays"])
def test_a_market_has_the_same_returns_in_a_panel_as_alone(calendar):
    panel = evt.load_prices("sp500", "nikkei")
    alone = evt.log_returns(panel["nikkei"].dropna(), calendar=calendar)
    together = evt.log_returns(panel, calendar=calendar)["nikkei"].dropna()
    pd.testing.assert_series_equal(alone, together, check_freq=False)


def test_arrays_and_lists_give_arrays():
    for given in ([100, 110, 99], np.array([100, np.nan, 110, 99])):
        returns = evt.log_returns(given)
        assert type(returns) is np.ndarray
        np.testing.assert_allclose(returns, np.log([1.1, 0.9]))
    panel = evt.log_returns(np.array([[1, 10], [2, np.nan], [8, 5]]))
    np.testing.assert_allclose(panel, np.log([[2, np.nan], [4, 0.5]]))


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (prices(d0106=1, d0107=0), {}, "positive, finite"),
        (prices(d0106=1, d0107=np.inf), {}, "positive, finite"),
        (prices(d0107=1, d0106=2), {}, "must ascend"),
        ([1, -2], {}, "positive, finite"),
        ([1, 2], {"calendar": "weekdays"}, "index of dates"),
        ("prices.csv", {}, "read_prices"),
        (np.ones((2, 2, 2)), {}, "array of numbers"),
        (prices(d0106=1), {}, "fewer than two"),
        (prices(d0106="1", d0107="2"), {}, "does not hold numbers"),
        (prices(d0106=1, d0113=2, d0120=3), {"calendar": "weekdays"}, "not daily"),
        (prices(d0106=1, d0107=2), {"calendar": "lunar"}, "calendar must be"),
    ],
)
def test_refusals(series, options, message):
    with pytest.raises(evt.InputError, match=message):
        evt.log_returns(series, **options)


@pytest.mark.parametrize(("frequency", "expected"), [("D", 365), ("B", 261), ("W", 52), ("ME", 12)])
def test_observations_per_year(frequency, expected):
    returns = pd.Series(0.0, pd.date_range("2000", "2020", freq=frequency))
    assert round(evt.observations_per_year(returns)) == expected


def test_regular_dates_of_different_spans_are_joined_whole():
    dates = pd.date_range("2020-01-01", periods=6, freq="D", unit="us")
    prices = pd.DataFrame({"a": [1, 2, 4, 8, None, None], "b": [None, None, 1, 3, 9, 27]}, dates)
    returns = evt.log_returns(prices.astype(float))
    assert list(returns.index) == list(dates[1:])
    assert returns.sum().tolist() == pytest.approx(np.log([8, 27]))
