import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.fixture
def returns(dow):
    return dow.loc["1987":"1988"].rename("X")


@pytest.mark.parametrize("kind", ["log_returns", "simple_returns"])
@pytest.mark.parametrize(
    ("scale", "units"), [(1, None), (100, None), (100, "percent"), (1e4, "basis_points")]
)
def test_every_return_comes_back_in_any_units(read, returns, kind, scale, units):
    given = scale * (returns if kind == "log_returns" else np.expm1(returns))
    recovered = evt.log_returns(read(given.to_csv(), values=kind, units=units))["X"]
    assert list(recovered.index) == list(returns.index)
    np.testing.assert_allclose(recovered, returns, atol=1e-12)


def test_returns_are_not_taken_for_prices(read, returns):
    with pytest.raises(evt.InputError, match=r"'X' looks like returns.*--values log_returns"):
        read(returns.to_csv())
    with pytest.raises(evt.InputError, match="--values gross_returns"):
        read(np.exp(returns).to_csv())
    prices = read(np.exp(returns).to_csv(), values="gross_returns")
    np.testing.assert_allclose(evt.log_returns(prices)["X"], returns, atol=1e-12)


def test_prices_are_not_taken_for_returns(read, returns):
    near_one = np.exp(returns.cumsum())
    assert read(near_one.to_csv())["X"].tolist() == near_one.tolist()
    with pytest.raises(evt.InputError, match="not returns"):
        read(near_one.to_csv(), values="log_returns")


def test_unclear_units_are_asked_for(read, returns):
    with pytest.raises(evt.InputError, match=r"'X'.*--units fractions.*--units percent"):
        read((15 * returns).to_csv(), values="log_returns")


def test_percent_called_fractions_is_caught(read, returns):
    with pytest.raises(evt.InputError, match=r"line \d+.*loss of 100% or more"):
        read((100 * returns).to_csv(), values="simple_returns", units="fractions")


def test_a_heading_and_percent_signs_settle_it(read):
    prices = read("Date;Log return\n2020-02-03;0,01%\n2020-02-04;(0,02%)\n2020-02-05;−0,03 %\n")
    np.testing.assert_allclose(evt.log_returns(prices)["acme"], [1e-4, -2e-4, -3e-4])
    assert prices["acme"].iloc[:1].to_dict() == {pd.Timestamp("2020-01-31"): 100}


def test_prices_win_over_a_column_of_their_returns(read):
    assert list(read("Date,SPX,Return\n2020-02-03,10,\n2020-02-04,11,0.1\n")["SPX"]) == [10, 11]


def test_a_panel_of_returns_keeps_each_assets_own_days(returns):
    panel = pd.DataFrame({"early": returns, "late": returns.iloc[100::5]})
    with pytest.warns(evt.DataWarning, match="differ in frequency"):
        prices = evt.read_prices(panel, values="log_returns")
    np.testing.assert_allclose(evt.log_returns(prices), panel, atol=1e-12)
