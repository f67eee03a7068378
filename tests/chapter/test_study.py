import pytest

import evtlib as evt
from evtlib.chapter import open_study

EXAMPLE = {"markets": ["dow", "dax"], "start": "1985", "end": "2000", "lags": {"dow": 1}}


@pytest.fixture
def stock():
    return evt.load_prices("MSFT").loc["2016":"2020"]


def test_the_example_does_not_leak_into_a_readers_data(stock):
    study = open_study(stock, example=EXAMPLE)
    assert (study.name, study.source, study.lags) == ("MSFT", "own", None)
    assert len(study.main) == len(stock) - 1


def test_another_bundled_market_can_be_the_main_one():
    study = open_study(market="nikkei", example=EXAMPLE)
    assert study.name == "Nikkei 225"
    assert study.lags == {"Dow Jones": 1}
    assert list(study.first(2)) == ["Dow Jones", "Nikkei 225"]


def test_one_series_is_set_beside_the_markets_that_overlap_it(stock):
    study = open_study(stock, compare=True)
    assert list(study.returns) == ["MSFT", "Dow Jones", "S&P 500", "NASDAQ Composite"]
    assert study.main.equals(open_study(stock).main)


def test_companions_take_the_readers_frequency(stock):
    study = open_study(stock.resample("W-FRI").last(), compare=True)
    assert study.period == "week"
    assert study.returns["Dow Jones"].count() == len(study.main)


def test_a_name_shared_with_a_bundled_market_keeps_both(stock):
    study = open_study(stock.rename(columns={"MSFT": "S&P 500"}), compare=True)
    assert {"S&P 500", "S&P 500 (bundled)"} <= set(study.returns)


def test_an_index_is_not_set_beside_itself():
    study = open_study(evt.load_prices("dow").loc["2016":"2020"], compare=True)
    assert list(study.returns) == ["dow", "S&P 500", "NASDAQ Composite"]


def test_a_short_market_does_not_shrink_the_common_window():
    common = open_study(example={"markets": ["dax", "jakarta", "nikkei"]}).common()
    assert list(common) == ["DAX", "Nikkei 225"]
    assert len(common) == 1859


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"market": "AAPL"}, "no series called 'AAPL'"),
        ({"weights": {"AAPL": 1}}, "no series called 'AAPL'"),
        ({"start": "2030"}, "run from 2016-01-05"),
        ({"end": "01/02/2018"}, "end must be a date"),
    ],
)
def test_refusals(stock, options, message):
    with pytest.raises(evt.InputError, match=message):
        open_study(stock, **options)
