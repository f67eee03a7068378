"""Each vendor's layout, with made-up prices."""

from io import StringIO

import numpy as np
import pandas as pd
import pytest

import evtlib as evt

A = [3150.25, 3200.5, 3180.0]
B = [20.5, 21.0, 20.75]

ONE_ASSET = {
    "yahoo": (
        "acme",
        "Date,Open,High,Low,Close,Adj Close,Volume\n2020-01-29,null,null,null,null,null,null\n"
        "2020-01-30,1,9,1,5,3150.25,20200131\n2020-01-31,1,9,1,5,3200.5,20200201\n"
        "2020-02-03,1,9,1,5,3180,20200202\n",
    ),
    "blank adjusted close": (
        "acme",
        "Date,Close,Adj Close\n2020-01-30,3150.25,\n2020-01-31,3200.5,\n2020-02-03,3180,\n",
    ),
    "yfinance": (
        "MSFT",
        "Price,Close,High,Low,Open,Volume\nTicker,MSFT,MSFT,MSFT,MSFT,MSFT\nDate,,,,,\n"
        "2020-01-30,3150.25,9,1,1,7\n2020-01-31,3200.5,9,1,1,7\n2020-02-03,3180,9,1,1,7\n",
    ),
    "yfinance with offsets": (
        "acme",
        "Date,Open,Close,Dividends,Stock Splits\n2020-01-30 00:00:00+09:00,1,3150.25,0,0\n"
        "2020-01-31 23:00:00-05:00,1,3200.5,0,0\n2020-02-03 00:00:00+10:00,1,3180,0,0\n",
    ),
    "investing.com": (
        "acme",
        '\ufeff"Date","Price","Open","High","Low","Vol.","Change %"\n'
        '"02/03/2020","3,180.00","1","9","1","1.2M","-0.64%"\n'
        '"01/31/2020","3,200.50","1","9","1","","1.60%"\n'
        '"01/30/2020","3,150.25","1","9","1","3K","0.10%"\n',
    ),
    "investing.com in German": (
        "acme",
        '\ufeff"Datum","Zuletzt","Eröffn.","Hoch","Tief","Vol.","+/- %"\n'
        '"03.02.2020","3.180,00","1","9","1","1,2M","-0,64%"\n'
        '"31.01.2020","3.200,50","1","9","1","","1,60%"\n'
        '"30.01.2020","3.150,25","1","9","1","3K","0,10%"\n',
    ),
    "investing.com in Vietnamese": (
        "acme",
        '"Ngày","Lần cuối","Mở","Cao","Thấp","KL","% Thay đổi"\n'
        '"03/02/2020","3,180.00","3,190.00","3,300.00","3,100.00","1.2M","-0.64%"\n'
        '"31/01/2020","3,200.50","3,190.00","3,300.00","3,100.00","","1.60%"\n'
        '"30/01/2020","3,150.25","3,190.00","3,300.00","3,100.00","3K","0.10%"\n',
    ),
    "stooq in Polish": (
        "acme",
        "Data,Otwarcie,Najwyzszy,Najnizszy,Zamkniecie,Wolumen\n2020-01-30,1,9,1,3150.25\n"
        "2020-01-31,1,9,1,3200.5,7\n2020-02-03,1,9,1,3180,7\n",
    ),
    "stooq in bulk": (
        "ACME.US",
        "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>\n"
        "ACME.US,D,20200130,000000,1,9,1,3150.25,7\nACME.US,D,20200131,000000,1,9,1,3200.5,7\n"
        "ACME.US,D,20200203,000000,1,9,1,3180,7\n",
    ),
    "fred": (
        "SP500",
        "observation_date,SP500\n2020-01-29,\n2020-01-30,3150.25\n2020-01-31,3200.5\n"
        "2020-02-03,3180\n",
    ),
    "old fred": (
        "SP500",
        "DATE,SP500\n2020-01-29,.\n2020-01-30,3150.25\n2020-01-31,3200.5\n2020-02-03,3180\n",
    ),
    "nasdaq.com": (
        "acme",
        "Date,Close/Last,Volume,Open,High,Low\n02/03/2020,$3180.00,7,$1,$9,$1\n"
        "01/31/2020,$3200.50,7,$1,$9,$1\n01/30/2020,$3150.25,7,$1,$9,$1\n",
    ),
    "bloomberg": (
        "SPX Index",
        "Security,SPX Index\nStart Date,1/29/2020\nEnd Date,2/3/2020\nPeriod,D\nCurrency,USD\n\n"
        "Date,PX_LAST,PX_VOLUME\n2/3/2020,3180,7\n1/31/2020,3200.5,7\n1/30/2020,3150.25,7\n"
        "1/29/2020,#N/A N/A,#N/A N/A\n",
    ),
    "no header": ("acme", "2020-01-30,3150.25\n2020-01-31,3200.5\n2020-02-03,3180\n"),
    "title and notes": (
        "acme",
        "Prices, as of 2020-02-04\n\nDate;Close\n30.01.2020;3150,25\n\n31.01.2020;3200,5\n"
        "Date;Close\n03.02.2020;3180\n;\nAverage;3176,92\nSource: my broker\n",
    ),
    "counter and weekday": (
        "acme",
        ",Weekday,Date,Close\n0,Thu,2020-01-30,3150.25\n1,Fri,2020-01-31,3200.5\n"
        "2,Mon,2020-02-03,3180\n",
    ),
    "R's write.table": (
        "acme",
        '"when" "Close"\n"7" 2020-01-30 3150.25\n"9" 2020-01-31 3200.5\n"12" 2020-02-03 3180\n',
    ),
    "spaces for tabs": (
        "acme",
        "Date\tOpen\tClose\tVolume\n2020-01-30\t1\t3150.25\t7\n2020-01-31 1\t3200.5\t7\n"
        "2020-02-03\t1    3180\t7\n",
    ),
    "named months in their own column": (
        "acme",
        "Day Month Year Close\n30 Jan 2020 3150.25\n31 Jan 2020 3200.5\n3 Feb 2020 3180\n",
    ),
    "a year and a month beside the date": (
        "acme",
        "Year,Month,Date,Close\n2020,1,2020-01-30,3150.25\n2020,1,2020-01-31,3200.5\n"
        "2020,2,2020-02-03,3180\n",
    ),
    "a code that could be a date": (
        "600519",
        "Stkcd,Trddt,Clsprc,Dsmvosd\n600519,2020-01-30,3150.25,9.5\n600519,2020-01-31,3200.5,9.6\n"
        "600519,2020-02-03,3180,9.7\n",
    ),
    "a market value and a volume": (
        "ACME",
        "Name,ACME,ACME - MARKET VALUE,ACME - TURNOVER BY VOLUME\n30/01/2020,3150.25,9.5,7.1\n"
        "31/01/2020,3200.5,9.6,8.2\n03/02/2020,3180,9.7,6.3\n",
    ),
    "a central bank's metadata": (
        "K.D.X",
        ",K.D.X,K.D.X_FLAGS\n,A rate,\nDecimals,2,\nunit,X,\nlast update,2020-02-04 09:00:00,\n"
        "2020-01-29,.,No value available\n2020-01-30,3150.25,\n2020-01-31,3200.5,\n"
        "2020-02-03,3180,\n",
    ),
    "a dated comment over times of day": (
        "acme",
        "Exported 2020-02-04\nWhen,price,total_volume\n,$,-\n2020-01-30 00:00:00 UTC,3150.25,7\n"
        "2020-01-31 00:00:00 UTC,3200.5,7\n2020-02-03 00:00:00 UTC,3180,7\n",
    ),
    "a dated comment over a split date": (
        "acme",
        "Exported 2020-02-04\nyear,month,day,Close\n2020.0,1.0,30.0,3150.25\n2020,1,31,3200.5\n"
        "2020,2,3,3180\n",
    ),
    "a year and a month beside a serial date": (
        "acme",
        "Date,Year,Month,Close\n43860,2020,1,3150.25\n43861,2020,1,3200.5\n43864,2020,2,3180\n",
    ),
    "quantmod": (
        "GSPC",
        '"Index" "GSPC.Open" "GSPC.Close" "GSPC.Adjusted"\n2020-01-30 1 5 3150.25\n'
        "2020-01-31 1 5 3200.5\n2020-02-03 1 5 3180\n",
    ),
}

TWO_ASSETS = {
    "wide": "Date\tA\tB\n2020-01-30\t3150.25\t20.5\n2020-01-31\t3200.5\t21\n"
    "2020-02-03\t3180\t20.75\n",
    "wide from R": "A,B\n2020-01-30,3150.25,20.5\n2020-01-31,3200.5,21\n2020-02-03,3180,20.75\n",
    "long": "ticker,date,price\nA,2020-01-30,3150.25\nA,2020-01-31,3200.5\na ,2020-02-03,3180\n"
    "B,2020-01-30,20.5\nB,2020-01-31,21\nB,2020-02-03,20.75\n",
    "long with unknown headings": "Wann,Was,Wieviel\n2020-01-30,A,3150.25\n2020-01-30,B,20.5\n"
    "2020-01-31,A,3200.5\n2020-01-31,B,21\n2020-02-03,B,20.75\n2020-02-03,A,3180\n",
    "yfinance": "Price,Close,Close,Open,Open\nTicker,A,B,A,B\nDate,,,,\n"
    "2020-01-30,3150.25,20.5,1,1\n2020-01-31,3200.5,21,1,1\n2020-02-03,3180,20.75,1,1\n",
    "yfinance with remarks": "Price,Close,Close,Open,Open,Remarks\nTicker,A,B,A,B,ok\n"
    "Date,,,,,ok\n2020-01-30,3150.25,20.5,1,1,ok\n2020-01-31,3200.5,21,1,1,ok\n"
    "2020-02-03,3180,20.75,1,1,ok\n",
    "yfinance by ticker": "Ticker,A,A,B,B\nPrice,Open,Close,Open,Close\nDate,,,,\n"
    "2020-01-30,1,3150.25,1,20.5\n2020-01-31,1,3200.5,1,21\n2020-02-03,1,3180,1,20.75\n",
    "bloomberg": "Start Date,1/30/2020\nEnd Date,2/3/2020\n\n,A,,B,\n"
    ",Last Price,Volume,Last Price,Volume\nDates,PX_LAST,PX_VOLUME,PX_LAST,PX_VOLUME\n"
    "1/30/2020,3150.25,7,20.5,7\n1/31/2020,3200.5,7,21,7\n2/3/2020,3180,7,20.75,7\n",
    "bloomberg pairs": "A,,,B,\nDate,PX_LAST,,Date,PX_LAST\n"
    "1/29/2020,#N/A N/A,,1/30/2020,20.5\n1/30/2020,3150.25,,1/31/2020,21\n"
    "1/31/2020,3200.5,,2/3/2020,20.75\n2/3/2020,3180,,,\n",
    "pairs under tickers": "Date,A,Date,B\n2020-01-30,3150.25,2020-02-03,20.75\n"
    "2020-01-31,3200.5,2020-01-31,21\n2020-02-03,3180,2020-01-30,20.5\n",
    "tickers above the dates": "A,,B,\n2020-01-30,3150.25,2020-02-03,20.75\n"
    "2020-01-31,3200.5,2020-01-31,21\n2020-02-03,3180,2020-01-30,20.5\n",
    "fields under merged tickers": "Date,A,,B,\n,Open,Close,Open,Close\n"
    "2020-01-30,1,3150.25,1,20.5\n2020-01-31,1,3200.5,1,21\n2020-02-03,1,3180,1,20.75\n",
    "names under a merged group": "Date,Shares,\n,A,B\n2020-01-30,3150.25,20.5\n"
    "2020-01-31,3200.5,21\n2020-02-03,3180,20.75\n",
    "units under names": "Date,A,B\n,USD,EUR\n2020-01-30,3150.25,20.5\n"
    "2020-01-31,3200.5,21\n2020-02-03,3180,20.75\n",
    "a title and a credit": ",My prices,,Source: X\nDate,A,B,\n2020-01-30,3150.25,20.5,\n"
    "2020-01-31,3200.5,21,\n2020-02-03,3180,20.75,\n",
    "datastream": "Start,29/01/2020\nEnd,03/02/2020\nFrequency,D\nName,A,B\nCode,AA(P),BB(P)\n"
    "CURRENCY,U$,E\n29/01/2020,NA,#ERROR\n30/01/2020,3150.25,20.5\n31/01/2020,3200.5,21\n"
    "03/02/2020,3180,20.75\n",
}


@pytest.mark.parametrize("shape", ONE_ASSET)
@pytest.mark.usefixtures("either_way")
def test_one_asset(read, holds, shape):
    name, text = ONE_ASSET[shape]
    holds(read(text), **{name: A})


@pytest.mark.parametrize("shape", TWO_ASSETS)
@pytest.mark.usefixtures("either_way")
def test_two_assets(read, holds, shape):
    holds(read(TWO_ASSETS[shape]), A=A, B=B)


@pytest.mark.parametrize("shape", ["long", "yfinance", "wide from R", "pairs under tickers"])
def test_a_file_that_pandas_loaded_naively(holds, shape):
    holds(evt.read_prices(pd.read_csv(StringIO(TWO_ASSETS[shape]))), A=A, B=B)


def test_a_yfinance_dataframe_keeps_its_local_dates_and_is_not_changed(holds):
    dates = pd.DatetimeIndex(["2020-01-30", "2020-01-31", "2020-02-03"], tz="Asia/Tokyo")
    columns = pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]], names=["Price", "Ticker"])
    frame = pd.DataFrame(np.transpose([A, B, B, A]), dates.rename("Date"), columns)
    before = frame.copy()
    holds(evt.read_prices(frame), A=A, B=B)
    holds(evt.read_prices(frame.swaplevel(axis=1)), A=A, B=B)
    holds(evt.read_prices(frame["Close"].stack()), A=A, B=B)
    holds(evt.read_prices(frame["Close", "A"].rename(7203)), **{"7203": A})
    holds(evt.read_prices(frame, columns="open"), A=B, B=A)
    holds(evt.read_prices(frame, columns="B"), B=B)
    pd.testing.assert_frame_equal(frame, before)
    assert frame.attrs == {}


def test_a_polars_dataframe_keeps_its_local_dates(holds):
    polars = pytest.importorskip("polars")
    frame = polars.read_csv(StringIO(TWO_ASSETS["long"]), try_parse_dates=True)
    holds(evt.read_prices(frame), A=A, B=B)
    in_tokyo = polars.col("date").cast(polars.Datetime).dt.replace_time_zone("Asia/Tokyo")
    holds(evt.read_prices([frame.lazy().with_columns(in_tokyo)]), A=A, B=B)
    with pytest.raises(evt.InputError, match="read_prices"):
        evt.log_returns(frame.drop("ticker"))


@pytest.mark.parametrize(
    "heading",
    ["Date,Large,,Small\n,North,South,North", ",Large,Large,Small\nDate,North,South,North"],
)
def test_stacked_headings_are_joined_if_no_row_tells_the_columns_apart(read, heading):
    prices = read(heading + "\n2020-01-30,1,2,3\n2020-01-31,2,3,4\n")
    assert prices.iloc[0].to_dict() == {"Large North": 1, "Large South": 2, "Small North": 3}


def test_codes_and_volumes_under_unknown_headings_are_not_assets():
    rng = np.random.default_rng(0)
    yen = np.round(3000 * np.exp(rng.normal(0, 0.03, 60).cumsum()))
    columns = {"Kod": 7203, "Yen": yen, "Obrot": rng.integers(1e5, 9e5, 60), "Cash": 100}
    frame = pd.DataFrame(columns, pd.bdate_range("2020", periods=60))
    with pytest.warns(evt.DataWarning) as caught:
        assert list(evt.read_prices(frame)) == ["Yen", "Cash"]
    assert "left out 'Kod'" in str(caught[0].message)
    assert "left out 'Obrot'" in str(caught[1].message)


@pytest.mark.parametrize("order", ["Firma", "Date"])
@pytest.mark.parametrize("heading", ["Price", "Kurz"])
def test_a_long_table_with_an_unknown_code_is_told_of_ticker_column_first(order, heading):
    days = pd.bdate_range("2020", periods=35)
    frame = pd.DataFrame(index=pd.MultiIndex.from_product([range(1001, 1049), days]))
    frame = frame.reset_index(names=["Firma", "Date"])
    frame = frame.assign(**{heading: 100.5 + frame.index}).sort_values(order, ignore_index=True)
    with pytest.raises(evt.InputError, match=r'^[^=]*ticker_column="Firma"'):
        evt.read_prices(frame)
    assert evt.read_prices(frame, ticker_column="Firma").shape == (35, 48)


def test_tickers_that_are_also_words_stay_assets(read):
    names = ["LOW", "OPEN", "NA", "DAY", "VOL", *(f"S{number}" for number in range(20))]
    rows = [f"2020-01-{day}," + ",".join([f"{day}.5"] * len(names)) for day in (29, 30, 31)]
    assert list(read("\n".join(["Date," + ",".join(names), *rows]))) == names
    assert list(read("Date,HD,LOW\n2020-01-30,1,2\n2020-01-31,2,3\n")) == ["HD", "LOW"]
    assert list(read("Date,Ticker,Price\n2020-01-30,NA,2\n2020-01-31,NA,3\n")) == ["NA"]


def test_numbers_as_tickers(read):
    text = "date,permno,prc\n" + "".join(
        f"202001{day},{code},{day}.5\n" for code in (10001, 10002, 10003) for day in (29, 30, 31)
    )
    assert list(read(text)) == ["10001", "10002", "10003"]


def test_an_asset_that_starts_far_down_is_kept_and_late_notes_are_not(read):
    dates = pd.bdate_range("2018-01-01", periods=400)
    frame = pd.DataFrame({"old": np.arange(400) + 500.0, "new": np.nan, "remark": ""}, dates)
    frame.iloc[-3:, 1] = B
    frame.iloc[-2, 2] = "results day"
    prices = read(frame.to_csv())
    assert list(prices) == ["old", "new"]
    assert prices["new"].dropna().tolist() == B


def test_an_asset_that_begins_with_unknown_words_is_not_taken_for_notes():
    frame = pd.DataFrame(
        {"new": ["not listed"] * 60 + list(range(100, 140)), "old": range(200, 300)}
    )
    frame = frame.assign(tags=[["a"]] * 100).set_index(pd.bdate_range("2020", periods=100))
    with pytest.raises(evt.InputError, match="row 1, column 'new': 'not listed' is not a number"):
        evt.read_prices(frame)
    assert evt.read_prices(frame, missing="not listed").count().to_dict() == {"new": 40, "old": 100}


def test_several_sources_are_joined_on_their_dates(tmp_path, holds):
    first, second = tmp_path / "A.csv", tmp_path / "B.tsv"
    first.write_text(ONE_ASSET["yahoo"][1])
    second.write_text("Date\tClose\n30-Jan-20\t20.5\n03-Feb-20\t20.75\n")
    expected = {"A": A, "B": [20.5, np.nan, 20.75]}
    holds(evt.read_prices(first, str(second)), **expected)
    holds(evt.read_prices([evt.read_prices(first), second]), **expected)
    with pytest.warns(evt.DataWarning, match="share a name"):
        assert list(evt.read_prices(first, first)) == ["A", "A (2)"]


def test_the_report_tells_what_was_done(read, tmp_path, capsys):
    report = read(ONE_ASSET["bloomberg"][1], verbose=True).attrs["report"]
    assert capsys.readouterr().out.splitlines() == list(report)
    text = "\n".join(report)
    for fact in [
        "values from 'PX_LAST'; not used: 'PX_VOLUME'",
        "month first",
        "dropped 1 row with no value: 2020-01-29",
        "newest first",
        "3 prices, daily, from 2020-01-30 to 2020-02-03",
    ]:
        assert fact in text
    assert str(tmp_path) not in text
    notes = "\n".join(read(ONE_ASSET["title and notes"][1]).attrs["report"])
    assert "dropped 2 rows (empty): line 5 and 9" in notes
    assert "dropped 2 rows (a note, with no date): line 10 and 11" in notes


def test_names_stay_text_without_control_characters(read):
    header = 'Date,"<b>""A"" $x$</b>","B\x1b[2J\n{x}"\n'
    prices = read(header + "2020-01-30,1,2\n2020-01-31,2,3\n")
    assert list(prices) == ['<b>"A" $x$</b>', "B\ufffd[2J {x}"]
