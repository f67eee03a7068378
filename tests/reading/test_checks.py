"""Faults planted in the Dow's real prices are found, and its real crashes are not."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.fixture
def prices():
    return evt.load_prices("dow")["dow"].loc["1995":"1999"].copy()


def only_warning(prices):
    with pytest.warns(evt.DataWarning) as caught:
        result = evt.read_prices(prices)
    assert result.attrs["warnings"] == tuple(str(warning.message) for warning in caught)
    assert caught[0].filename == __file__
    assert result["dow"].tolist() == prices.tolist()  # nothing is mended or removed
    (line,) = result.attrs["warnings"]
    return line


def test_the_crashes_of_1929_1987_2008_and_2020_raise_no_doubt():
    result = evt.read_prices(evt.load_prices("dow").loc["1915":])
    assert result.attrs["warnings"] == ()
    assert result.loc["1987-10-19", "dow"] == 1738.74


def test_hong_kongs_fall_by_a_third_in_october_1987_is_not_taken_for_a_split(world):
    assert evt.read_prices(world["hangseng"].loc["1987"]).attrs["warnings"] == ()


@pytest.mark.parametrize("factor", [0.01, 0.5, 0.88, 1.15, 10])
def test_a_bad_tick(prices, factor):
    prices["1996-05-15"] *= factor
    assert "spike that reverses at once: 1996-05-15" in only_warning(prices)


@pytest.mark.parametrize(("ratio", "shown"), [(2, 2), (1.5, 1.5), (7, 7), (0.1, 10), (100, 100)])
def test_an_unadjusted_split(prices, ratio, shown):
    prices["1996-05-15":] /= ratio
    line = only_warning(prices)
    assert "unadjusted split: 1996-05-15" in line
    assert f"factor of {shown})" in line


def test_stale_prices(prices):
    prices["1996-05-06":"1996-05-17"] = prices["1996-05-06"]
    assert "1996-05-06 to 1996-05-17 (10 equal prices)" in only_warning(prices)


def test_repeated_holidays_are_not_stale(prices):
    assert evt.read_prices(prices.asfreq("B").ffill()).attrs["warnings"] == ()


def test_repeated_weekends_are(prices):
    assert "of prices repeat the last" in only_warning(prices.asfreq("D").ffill())


def test_the_closure_of_1914_is_a_hole():
    line = only_warning(evt.load_prices("dow")["dow"].loc["1913":"1916"])
    assert "long hole: 1914-07-30 to 1914-12-12" in line


def test_monthly_history_before_daily(prices):
    monthly = prices[:"1996"].groupby(lambda day: (day.year, day.month)).tail(1)
    line = only_warning(pd.concat([monthly, prices["1997":]]))
    assert "change of frequency: 1996-12-31 (from monthly to daily)" in line


@pytest.mark.parametrize(("rule", "name"), [("W-FRI", "weekly"), ("ME", "monthly")])
def test_steady_low_frequencies_are_fine(prices, rule, name):
    result = evt.read_prices(prices.resample(rule).last())
    assert result.attrs["warnings"] == ()
    assert name in result.attrs["report"][-1]


def test_a_range_in_an_unknown_language_is_noticed(prices):
    frame = pd.DataFrame({"a": prices.shift(), "b": prices})
    frame = frame.assign(c=(prices + frame["a"]) * 0.53, d=(prices + frame["a"]) * 0.48)
    with pytest.warns(evt.DataWarning, match="open, high, low and close"):
        evt.read_prices(frame.dropna())


def test_local_midnight_written_in_utc(prices):
    assert "a day early" in only_warning(prices.tz_localize("Asia/Tokyo").tz_convert("UTC"))


def test_a_wide_panel_gives_few_lines(prices):
    prices["1996-05-15"] *= 10
    panel = pd.DataFrame(np.outer(prices, np.arange(1, 101)), prices.index).add_prefix("S")
    with pytest.warns(evt.DataWarning):
        result = evt.read_prices(panel)
    assert len(result.attrs["warnings"]) == 4
    assert "88 others" in result.attrs["warnings"][-1]
    assert len(result.attrs["report"]) < 8
