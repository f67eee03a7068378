"""The layouts of the research libraries, filled with simulated returns that must come back."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt

pytestmark = pytest.mark.filterwarnings("ignore::evtlib.DataWarning")

DAYS = pd.bdate_range("2021-01-04", periods=81).drop("2021-01-18")
SPLIT = 40


def stock(seed=0):
    """A stock that splits two for one, with its true simple returns."""
    simple = np.random.default_rng(seed).normal(0, 0.02, len(DAYS)).round(6)
    factor = np.where(np.arange(len(DAYS)) < SPLIT, 2.0, 1.0)
    price = (50 * np.cumprod(1 + simple) * factor).round(4)
    return pd.DataFrame({"price": price, "simple": simple, "factor": factor}, DAYS)


def assert_returns(prices, truth, atol=1e-5):
    returns = evt.log_returns(prices.dropna())
    assert list(returns.index) == list(truth.index)
    np.testing.assert_allclose(np.expm1(returns), truth, atol=atol)


def old_crsp(permno, ticker):
    own = stock(permno)
    midpoint = np.where(np.arange(len(own)) % 3, 1, -1)
    return pd.DataFrame(
        {
            "PERMNO": permno,
            "date": DAYS.strftime("%Y%m%d"),
            "NAMEENDT": "2021-12-31",
            "SHRCD": 11,
            "TICKER": ticker,
            "COMNAM": "MADE UP INC",
            "PAYDT": ["2021-02-01", "2021-05-03", *[""] * 78],
            "BIDLO": own["price"] - 1,
            "PRC": own["price"] * midpoint,
            "VOL": 1000,
            "RETX": own["simple"] - 0.001,
            "RET": ["C", *own["simple"].iloc[1:]],
            "SHROUT": 500,
            "CFACPR": own["factor"],
            "vwretd": stock(1)["simple"],
        }
    )


@pytest.mark.parametrize("order", [["PERMNO", "date"], ["date", "PERMNO"]])
@pytest.mark.parametrize(
    "without", [[], ["CFACPR"], ["RET", "RETX"], ["PRC", "BIDLO", "CFACPR"], ["TICKER"]]
)
def test_crsps_old_layout_with_many_permnos(read, order, without):
    frame = pd.concat([old_crsp(10001 + n, f"T{n}") for n in range(12)]).sort_values(order)
    prices = read(frame.drop(columns=without).to_csv(index=False))
    assert list(prices.index) == list(DAYS)
    assert list(prices) == [str(10001 + n) if "TICKER" in without else f"T{n}" for n in range(12)]
    for n in (0, 11):
        assert_returns(prices.iloc[:, n], stock(10001 + n)["simple"].iloc[1:])
    disagree = [line for line in prices.attrs["warnings"] if "disagree" in line]
    assert len(prices.attrs["warnings"]) == len(disagree) == (without == ["CFACPR"])


def test_a_permno_is_one_asset_whatever_its_tickers(read):
    renamed = old_crsp(10001, ["OLD"] * 50 + ["NEW"] * 29 + [""])
    frame = pd.concat([renamed, old_crsp(10002, "AB"), old_crsp(10003, "AB"), old_crsp(10004, "")])
    for prices in (read(frame.to_csv(index=False)), evt.read_prices(frame.reset_index(drop=True))):
        assert list(prices) == ["NEW", "AB 10002", "AB 10003", "10004"]
        assert_returns(prices["NEW"], stock(10001)["simple"].iloc[1:])


@pytest.mark.parametrize("code", ["B", ".B", "", "-99", "-66.0"])
def test_crsps_codes_for_a_missing_return(read, code):
    frame = old_crsp(10001, "A")
    frame.loc[DAYS[9], ["PRC", "RET"]] = [0, code]
    assert_returns(read(frame.to_csv(index=False))["A"], stock(10001)["simple"].drop(DAYS[[0, 9]]))


@pytest.mark.parametrize("period", ["Dly", "Mth"])
@pytest.mark.parametrize("last", [-0.6, -1.0])
def test_crsps_new_layout_keeps_the_delisting_return(read, period, last):
    own = stock()
    own.iloc[-1, :2] = [0, last]
    names = {"PERMNO": 10001, "SecInfoStartDt": "2001-01-02", "SecInfoEndDt": "2021-04-26"}
    names |= {"Ticker": "ZZQ"} | {f"Type{letter}": "N" for letter in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"}
    fields = {
        "CalDt": DAYS,
        "Prc": own["price"],
        "PrcFlg": "TR",
        "Cap": 500 * own["price"],
        "PrevPrc": own["price"].shift(),
        "PrevDt": DAYS - pd.offsets.BDay(),
        "Ret": own["simple"],
        "Retx": own["simple"],
        "Vol": 1000,
    }
    frame = pd.DataFrame(names | {period + name: cells for name, cells in fields.items()})
    prices = read(frame.to_csv(index=False))
    assert_returns(prices["ZZQ"], own["simple"][own["simple"] > -1], atol=1e-12)
    assert any("lost everything" in line for line in prices.attrs["warnings"]) == (last == -1)


@pytest.mark.parametrize(
    ("heading", "cells"),
    [
        ("Return", lambda own: own["simple"]),
        ("Return", lambda own: np.log1p(own["simple"])),
        ("Return", lambda own: 1 + own["simple"]),
        ("Return", lambda own: own["simple"].mask(own.index > DAYS[60])),
        ("Return", lambda own: own["simple"].map("{:.4%}".format)),
        ("pct_chg", lambda own: 100 * own["simple"]),
        ("Log return", lambda own: 100 * np.log1p(own["simple"])),
        ("ajexdi", lambda own: own["factor"]),
        ("trfd", lambda own: 3 / own["factor"]),
        ("adj_factor", lambda own: 1 / own["factor"]),
        ("adj_factor", lambda own: own["factor"]),
        ("Split factor", lambda own: np.where(own.index == DAYS[SPLIT], 2, 1)),
        ("Adjustment factor", lambda own: np.where(own.index == DAYS[SPLIT], 0.5, np.nan)),
    ],
)
def test_any_return_or_factor_beside_a_raw_price_removes_the_split(read, heading, cells):
    own = stock()
    prices = read(pd.DataFrame({"Close": own["price"], heading: cells(own)}).iloc[::-1].to_csv())
    assert_returns(prices["acme"].loc[DAYS[0] :], own["simple"].iloc[1:])
    assert any(
        f"{word} '{heading}'" in str(prices.attrs["report"]) for word in ("by", "returns in")
    )


def test_a_factor_leaves_prices_alone_that_are_already_adjusted(read):
    own = stock()
    frame = pd.DataFrame({"Close": own["price"] / own["factor"], "adj_factor": own["factor"]})
    np.testing.assert_allclose(read(frame.to_csv())["acme"], frame["Close"])


def test_a_factor_that_an_option_overrides_is_a_warning(read):
    frame = old_crsp(10001, "A")[["date", "PRC", "CFACPR"]]
    prices = read(frame.to_csv(index=False), columns="PRC")
    assert prices["acme"].tolist() == frame["PRC"].abs().tolist()
    assert "without the file's adjustment factor" in prices.attrs["warnings"][0]


def test_slips_in_home_made_returns_do_not_reach_the_result(read):
    own = stock()
    frame = pd.DataFrame({"Close": own["price"], "Return": own["simple"]})
    frame.iloc[0, 1] = -0.8  # from the last price of the asset above
    frame.iloc[9, 0], frame.iloc[9:11, 1] = np.nan, 0
    truth = (own["price"] / own["factor"]).drop(DAYS[9]).pct_change().iloc[1:]
    assert_returns(read(frame.to_csv())["acme"], truth)


def test_prices_stay_if_their_returns_say_no_more(read):
    price = stock()["price"].iloc[:SPLIT]
    prices = read(pd.DataFrame({"Close": price, "Return": price.pct_change().round(3)}).to_csv())
    assert prices["acme"].tolist() == price.tolist()
    assert prices.attrs["warnings"] == ()


@pytest.mark.parametrize(
    ("heading", "lag", "options"),
    [("Adj Close", 0, {}), ("Close", -1, {}), ("Close", 0, {"columns": "Close"})],
)
def test_prices_that_stay_are_still_compared_with_the_returns(read, heading, lag, options):
    own = stock()
    frame = pd.DataFrame({heading: own["price"], "Return": own["simple"].shift(lag)})
    prices = read(frame.to_csv(), **options)
    assert prices["acme"].tolist() == own["price"].tolist()
    assert f"'{heading}' was used" in prices.attrs["warnings"][0]
    assert f"{DAYS[SPLIT]:%Y-%m-%d}" in prices.attrs["warnings"][0]


@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("separator", [",", " "])
@pytest.mark.parametrize("second", ["annual", "monthly"])
def test_kenneth_frenchs_first_table_in_percent_with_missing_codes(read, separator, second):
    months = pd.date_range("1926-07-31", periods=60, freq="ME")
    rng = np.random.default_rng(0)
    table = pd.DataFrame(rng.normal(1, 5, (60, 3)).round(2), months, ["Mkt-RF", "Soda", "Guns"])
    table["RF"] = rng.uniform(0.1, 0.4, 60).round(2)
    table.iloc[:14, 1], table["Guns"] = -99.99, -999
    first = table.to_csv(sep=separator, date_format="%Y%m")
    later = (2 * table).to_csv(sep=separator, date_format="%Y%m")
    if second == "annual":
        later = table.iloc[::12].to_csv(
            sep=separator, date_format="  %Y" * (separator == ",") or "%Y"
        )
    text = (
        "Made-up returns, by size, value and industry.\nMissing data: -99.99 or -999.\n\n"
        f"  Value Weighted -- Monthly\n{first}\n  Another table\n{later}\nCopyright 2024 Nobody\n"
    )
    with pytest.raises(evt.InputError, match=r"looks like returns, not prices.*simple_returns"):
        read(text)
    prices = read(text, values="simple_returns", units="percent")
    assert list(prices) == ["Mkt-RF", "Soda", "RF"]
    assert len(prices) == 61
    for name, start in (("Mkt-RF", 0), ("Soda", 14), ("RF", 0)):
        assert_returns(prices[name], table[name].iloc[start:] / 100, atol=1e-12)
    assert "line 68 begins a second table" in prices.attrs["warnings"][0]


def test_a_risk_free_rate_of_zero_is_no_code():
    frame = pd.DataFrame({"Mkt-RF": stock()["simple"], "RF": 0.0})
    assert evt.read_prices(frame, values="simple_returns")["RF"].tolist() == [100] * 81


def test_shillers_layout(read):
    months = pd.date_range("1871-01-31", periods=24, freq="ME")
    text = (
        "Made-up data,,,,,,,,,\n,,,,Consumer,,,,,Real\n,S&P,,,Price,,Long,,,Total\n"
        ",Comp.,Dividend,Earnings,Index,Date,Interest,Real,Real,Return\n"
        "Date,P,D,E,CPI,Fraction,Rate GS10,Price,Dividend,Price\n"
    )
    for n, day in enumerate(months):
        date, fraction = day.year + day.month / 100, day.year + (day.month - 0.5) / 12
        text += f"{date:g},{4 + n / 8},0.2,0.4,12.5,{fraction:.2f},5.3,{90 + n}.5,6.5,{99 + n}.5\n"
    text += ",The last price is provisional,,,,,,,,\n"
    with pytest.raises(evt.InputError, match=r"not clear.*'P'"):
        read(text)
    assert read(text, columns="P")["P"].to_dict() == {m: 4 + n / 8 for n, m in enumerate(months)}
