"""What is ambiguous or wrong gets an error with its place and its cure, and the cure works."""

import gzip

import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib.prices.reader import table
from evtlib.prices.reader.options import flag

HEAD = "Date,Close\n2020-01-29,10.0\n"


@pytest.mark.parametrize(
    ("text", "place", "option", "value", "last_date", "last_price"),
    [
        ("Date,Close\n01/02/2020,1\n01/03/2020,2", "line 2", "date_order", "dmy", "03-01", 2),
        ("Date,Close\n01/02/2020,1\n01/03/2020,2", "line 2", "date_order", "mdy", "01-03", 2),
        ("Date;X\n2020-01-30;1.234\n2020-01-31;1.240", "line 2", "decimal", ",", "01-31", 1240),
        ("Date;X\n2020-01-30;1,234\n2020-01-31;1,240", "line 2", "decimal", ",", "01-31", 1.24),
        ('Date,X\n2020-01-30,998\n2020-01-31,"1.002"', "line 3", "decimal", ",", "01-31", 1002),
        ("Date,Bid,Ask\n2020-01-30,1,2\n2020-01-31,3,4", "'Bid'", "columns", "ask", "01-31", 4),
        ("Date,Price,Y\n2020-01-30,1,2\n2020-01-31,3,4", "'Y'", "columns", "Y", "01-31", 4),
        ("2020-01-30,1,2\n2020-01-31,3,4", "'column 2'", "columns", "column 3", "01-31", 4),
        (
            HEAD + "2020-01-30,11\n2020-01-30,12",
            "line 4.*line 3",
            "duplicates",
            "last",
            "01-30",
            12,
        ),
        (HEAD + "2020-01-30,11\n2020-01-30,12", "line 4", "duplicates", "first", "01-30", 11),
        (HEAD + "2020-01-30,11\n2020-01-31,shut", "line 4.*'shut'", "missing", "shut", "01-30", 11),
        (HEAD + "2020-01-30,11\n2020-01-31,0.00", "line 4.*is zero", "missing", 0, "01-30", 11),
        (HEAD + "2020-01-30,11\n2020-01-31,-999", "line 4.*negative", "missing", -999, "01-30", 11),
        (
            "Traded,Settled,Close\n2020-01-27,2020-01-29,1\n2020-01-28,2020-01-30,2",
            *("'Traded' and 'Settled'", "date_column", "Settled", "01-30", 2),
        ),
        (
            "Date,Nr,Close\n2020-01-30,7,1\n2020-01-30,8,3\n2020-01-31,7,2\n2020-01-31,8,4",
            *("line 3", "ticker_column", "Nr", "01-31", 4),
        ),
        ("Date~X\n2020-01-30~1\n2020-01-31~2", "no column", "separator", "~", "01-31", 2),
    ],
)
def test_an_error_names_the_option_that_settles_it(
    read, text, place, option, value, last_date, last_price
):
    with pytest.raises(evt.InputError, match=f"acme.csv.*{place}.*{option}=.*{flag(option)}"):
        read(text)
    prices = read(text, **{option: value})
    assert (prices.index[-1], prices.iloc[-1, -1]) == (
        pd.Timestamp(f"2020-{last_date}"),
        last_price,
    )


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        ("\ufeff \n,,\n", "is empty"),
        ("Date,Close\n", "headings but no prices"),
        ("No data", "no column of dates.*'No data'"),
        ("Close\n25000.5\n25100.5\n25200.5\n", "no column of dates"),
        ("<!DOCTYPE html><title>429 Too Many Requests</title>", "HTML.*429 Too Many"),
        ('{"error": "Unauthorized"}', "JSON"),
        (gzip.compress(HEAD.encode(), mtime=0)[:-9], "damaged or incomplete"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1", "damaged or incomplete"),
        (bytes(range(256)), "not a text file"),
        (HEAD, "only one price"),
        ("Asset,2020-01-30,2020-01-31\nA,1,2\nB,3,4\n", "Transpose"),
        ("Date\n2020-01-30\n2020-01-31\n", "no column of prices"),
        ("Date,Close\n2020-01-30,null\n2020-01-31,null\n", "every price is missing"),
        ("Date,Close\n2020-01-30,up\n2020-01-31,down\n", "line 2.*not a number"),
        ("Time,X\n" + "".join(f"2020-01-30 1{h}:30,{h + 1}\n" for h in range(6)), "intraday"),
        (
            "Date,Time,Close\n" + "".join(f"2020-01-30,1{h}:30,{h + 1}\n" for h in range(6)),
            "intraday",
        ),
        (HEAD + "2020-02-30,11\n2020-03-02,12\n", "line 3.*not a valid date"),
        (HEAD + "2020-01-3O,11\n2020-01-31,12\n", "line 3.*not a date"),
        (HEAD + "2020-01-30,11\n2020-01-3O,12\n", "line 4.*not a date"),
        ("Date,Close\n2020-01-2B,9\n2020-01-30,11\n2020-01-31,12\n", "line 2.*not a date"),
        (HEAD + ",11\n2020-01-31,12\n", "line 3.*not a date"),
        ("Date,X\n13/01/2020,1\n14/01/2020,1\n01/15/2020,2\n", "line 4.*day first"),
        (HEAD + "2020-01-30,1,100.5\n", "line 3 has 3 cells under 2"),
        ("Date,X\n2020-01-30,1,100.5\n2020-01-31,999.5\n", "line 2 has 3 cells under 2"),
        (
            'Date,Close,Note\n2020-01-29,1.5,"a\n2020-01-30,1.5,b"\n2020-01-31,1.5,\n',
            "line 2.*quotation mark",
        ),
        (HEAD + '2020-01-30,"11\n2020-01-31,12\n', "line 3.*quotation mark"),
        (HEAD + "2020-01-30;11\n2020-01-31,12\n", "line 3.*a date and a value in one cell"),
        (HEAD + "2020-01-30,11 1500\n2020-01-31,12\n", "line 3.*not a number"),
        ("Date,X,Volume\nw1,1,20200130\nw2,2,20200131\n", "column 1 holds 'Date', 'w1'"),
        ("Date,X\n2020.1,1\n2020.2,2\n2020.3,2\n", "line 3.*not a valid date"),
        (HEAD + "2020013,11\n2020-01-31,12\n", "line 3.*not a date"),
        ("Year,Month,X\n2020,1,1,100.5\n2020,2,999\n2020,3,9\n", "line 2 has 4 cells under 3"),
        (HEAD + "2020-01-30,1e999\n", "line 3.*infinite"),
        (HEAD + "2020-01-30,1.5K\n", "line 3.*not a number"),
        ("Date;X\n2020-01-29;10,5\n2020-01-30;10.25\n2020-01-31;10,75\n", "line 3.*decimal mark"),
        (HEAD + "2020-01-30,11\nDate,Open\n2020-01-31,12\n", "second table"),
        ("Date,Ticker,Close\n2020-01-30,A,1\n2020-01-31,,2\n", "line 3.*names no asset"),
        (
            "Date,X\n2020-09-01,1\n2020-10-01,2\n2020-11-01,3\n"
            "01/13/2020,4\n01/14/2020,5\n01/15/2020,6\n",
            "swapped day and month",
        ),
    ],
)
@pytest.mark.usefixtures("either_way")
def test_each_fault_has_its_own_message(read, content, message):
    with pytest.raises(evt.InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"date_order": "dym"}, "'dmy', 'mdy', 'ymd'"),
        ({"encoding": "klingon"}, "no text encoding"),
        ({"encoding": "utf-32"}, "not valid utf-32"),
        ({"separator": ";;"}, "one character"),
        ({"columns": "Open"}, "Choose from 'Close'"),
        ({"date_column": "Close"}, "'Close', '10.0' and '11', which are not dates"),
        ({"ticker_column": "Who"}, "no column 'Who'"),
        ({"values": "prices", "units": "percent"}, "returns only"),
    ],
)
def test_wrong_options(read, options, message):
    with pytest.raises(evt.InputError, match=message):
        read(HEAD + "2020-01-30,11\n", **options)


def test_sources_that_are_not_files(tmp_path):
    for source, message in [
        (tmp_path / "absent.csv", "no file"),
        (tmp_path, "folder"),
        ("http://127.0.0.1/prices.csv", "does not download"),
        ([], "list of files is empty"),
        (np.ones(3), "not ndarray"),
        (pd.DataFrame(), "is empty"),
        (pd.Series([1.0, 2.0]), "no column of dates"),
    ]:
        with pytest.raises(evt.InputError, match=message):
            evt.read_prices(source)


def test_a_file_past_the_size_limit_is_refused_unread(tmp_path):
    with (path := tmp_path / "huge.csv").open("wb") as file:
        file.truncate(table.MAX_BYTES + 1_000_000)
    with pytest.raises(evt.InputError, match="1,001 MB, and the limit is 1,000 MB"):
        evt.read_prices(path)


def test_the_limit_on_values_holds_for_a_sparse_long_table_too(read, monkeypatch):
    monkeypatch.setattr(table, "MAX_VALUES", 30)
    rows = [f"2020-01-{day:02},T{day // 2},{day}" for day in range(2, 22)]
    with pytest.raises(evt.InputError, match="joined table holds more than 30 values"):
        read("\n".join(["date,ticker,price", *rows]))
    with pytest.raises(evt.InputError, match=r"acme\.csv holds more than 30 values"):
        read("\n".join(["date,ticker,price", *rows, *rows]))


def test_an_exact_repeat_is_dropped_and_reported(read):
    prices = read(HEAD + "2020-01-30,11\n2020-01-30,11.0\n")
    assert prices["acme"].tolist() == [10, 11]
    assert any("1 value that repeated" in line for line in prices.attrs["report"])
