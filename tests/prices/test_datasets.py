import pytest

import evtlib as evt


def test_eight_indices_share_the_european_window():
    window = evt.load_prices().loc["1991-07":"1998-08"]
    assert (window.count() > 1700).sum() == 8


def test_stocks_come_together_or_by_ticker():
    assert evt.load_prices("stocks").shape[1] == 20
    assert list(evt.load_prices("MSFT", "dow")) == ["MSFT", "dow"]


def test_changing_a_result_leaves_the_next_one_alone():
    first = evt.load_prices("dax")
    first.iloc[0] = -1
    assert evt.load_prices("dax").iloc[0, 0] == 1628.75


def test_an_unknown_name_lists_the_known_ones():
    with pytest.raises(evt.InputError, match=r"'hangseng'.*dow, sp500.*source="):
        evt.load_prices("hangseng")
