import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import chapter
from evtlib.prices.portfolio import with_portfolio

DAYS = pd.bdate_range("2020-01-06", periods=5)
PRICES = pd.DataFrame(
    {"a": [100, 110, np.nan, 99, 99], "b": [np.nan, 50, 55, 44, 44], "c": 1.0}, DAYS
)


def test_by_hand_with_a_holiday_a_late_start_and_a_short_position():
    value = with_portfolio(PRICES, {"a": 1.5, "b": -0.5})["portfolio"]
    # b gains 10% while a is closed. Then a loses 10% and b 20%.
    assert value.tolist() == pytest.approx([np.nan, 100, 95, 90.25, 90.25], nan_ok=True)


def test_one_holding_is_itself_and_half_of_it_is_half_as_risky():
    prices = evt.load_prices("KO")
    whole, half = (with_portfolio(prices, {"KO": w}).pct_change().iloc[1:] for w in (1, 0.5))
    assert whole["portfolio"].to_numpy() == pytest.approx(whole["KO"].to_numpy())
    assert half["portfolio"].to_numpy() == pytest.approx(whole["KO"].to_numpy() / 2)


@pytest.mark.parametrize(
    ("weights", "cause"),
    [
        ({"a": 60, "b": 40}, "60% is 0.6"),
        ({"z": 1}, "no series called"),
        ({"a": 0}, "all zero"),
        ({"a": np.nan}, "finite"),
    ],
)
def test_refusals(weights, cause):
    with pytest.raises(evt.InputError, match=cause):
        with_portfolio(PRICES, weights)


def test_a_long_hole_is_reported():
    prices = evt.load_prices("KO", "GE").loc["2020"].copy()
    prices.loc["2020-03", "GE"] = np.nan
    with pytest.warns(evt.DataWarning, match="'GE' has no price for 33 days"):
        with_portfolio(prices, {"KO": 0.5, "GE": 0.5})


def test_it_is_a_studys_main_series_unless_another_is_named():
    options = {"example": {"markets": ["dax"]}, "portfolio": {"dax": 0.5, "ftse": 0.5}}
    assert chapter.open_study(**options).subject == "the portfolio"
    named = chapter.open_study(market="ftse", **options)
    assert named.subject == "the FTSE 100"
    assert "portfolio" in named.returns
