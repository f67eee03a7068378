import json
import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import evtlib as evt
from evtlib._book.cli import main


@pytest.fixture
def run(tmp_path, capsys):
    def save_and_run(prices, *options):
        path = tmp_path / "mine.csv"
        path.write_text(prices if isinstance(prices, str) else prices.to_csv(), encoding="utf-8")
        status = main(["report", str(path), *options])
        return status, *capsys.readouterr()

    return save_and_run


@pytest.fixture
def report(run):
    def as_json(prices, *options):
        status, out, _ = run(prices, "--json", *options)
        assert status == 0
        return json.loads(out, parse_constant=lambda word: pytest.fail(f"{word} is not JSON"))

    return as_json


@pytest.fixture(scope="module")
def prices():
    return evt.load_prices("dow").loc["1985":"1994"]


def simulated(returns, frequency):
    dates = pd.date_range("1980-01-04", periods=len(returns), freq=frequency)
    return pd.Series(100 * np.exp(np.cumsum(returns)), dates, name="simulated")


def find(series, name, **at):
    (found,) = (m for m in series["measures"] if m["measure"] == name and at.items() <= m.items())
    return found


def ends(measure):
    return [float(measure[key]) for key in ("value", "low", "high")]


def test_the_numbers_are_the_librarys(report, prices):
    document = report(prices, "--start", "1986", "--end", "1993")
    (series,) = document["series"]
    returns = evt.log_returns(prices)["dow"].loc["1986":"1993"]
    assert document["format_version"] == 1
    assert (series["start"], series["n"]) == ("1986-01-02", len(returns))
    assert series["worst_date"] == "1987-10-19"
    hill = evt.fit_hill(returns)
    gev = evt.fit_gev(evt.block_maxima(returns, "month"))
    for measure, estimate in [
        (find(series, "tail_index"), hill.interval("alpha")),
        (find(series, "value_at_risk", p=0.001), hill.value_at_risk(0.001)),
        (find(series, "expected_shortfall", p=0.01), hill.expected_shortfall(0.01)),
        (find(series, "return_level", years=5), gev.return_level(60, interval="blocks")),
    ]:
        assert ends(measure) == pytest.approx([estimate.value, estimate.low, estimate.high])
    chance = hill.loss_probability(0.1)
    rates = evt.observations_per_year(returns) * np.array([chance.value, chance.high, chance.low])
    assert ends(find(series, "waiting_time", loss=0.1)) == pytest.approx(1 / rates)


def test_the_text_shows_the_same_numbers_and_the_readers_warnings(run, report, prices):
    spoilt = prices.copy()
    spoilt.loc["1992-05-15"] *= 1.2
    status, out, err = run(spoilt)
    value, low, high = ends(find(report(spoilt)["series"][0], "value_at_risk", p=0.01))
    assert (status, err) == (0, "")
    assert f"p = 1.0% {value:.2%} {low:.2%} to {high:.2%}" in " ".join(out.split())
    assert "mine.csv: values from 'dow'" in out
    assert "Warning: 'dow' has a spike that reverses at once: 1992-05-15" in out


@pytest.mark.parametrize(
    ("frequency", "per_year", "period"), [("7D", 52.18, "week"), ("D", 365.25, "day")]
)
def test_years_follow_the_datas_own_frequency(report, frequency, per_year, period):
    # Pareto losses: P(loss > x) = (x / 0.01)^-3 / 2.
    rng = np.random.default_rng(1)
    returns = 0.01 * rng.choice([-1, 1], 6000) * rng.random(6000) ** (-1 / 3)
    (series,) = report(simulated(returns, frequency))["series"]
    assert series["period"] == period
    assert series["observations_per_year"] == pytest.approx(per_year, abs=0.01)
    _, low, high = ends(find(series, "waiting_time", loss=0.05))
    assert low < 250 / per_year < high < 5 * low
    _, low, high = ends(find(series, "return_level", years=5))
    assert low < 0.01 * (5 * per_year / 2) ** (1 / 3) < high


def test_a_normal_tail_has_no_tail_index_and_infinite_ends_stay_valid_json(report):
    (series,) = report(simulated(np.random.default_rng(0).normal(0, 0.01, 5000), "B"))["series"]
    assert find(series, "tail_index")["value"] is None
    assert "not look heavy" in find(series, "tail_index")["unavailable"]
    _, low, high = ends(find(series, "value_at_risk", p=0.001))
    assert low < 0.01 * ndtri(0.999) < high
    wait = find(series, "waiting_time", loss=0.2)
    assert wait["high"] == "Infinity"
    assert math.isinf(float(wait["high"]))


def test_a_hard_limit_falls_back_on_the_sample(report):
    (series,) = report(simulated(np.resize(np.linspace(-0.02, 0.02, 1000), 2000), "B"))["series"]
    measure = find(series, "value_at_risk", p=0.01)
    assert (measure["method"], measure["low"]) == ("historical", None)
    assert measure["value"] == pytest.approx(0.0196, abs=1e-4)


def test_a_short_sample_says_what_it_cannot_give_and_gives_the_rest(run, report, prices):
    (series,) = report(prices.iloc[:90])["series"]
    assert "at least 10 maxima" in find(series, "return_level", years=20)["unavailable"]
    assert find(series, "value_at_risk", p=0.01)["value"] > 0
    assert "at least 10 maxima" in run(prices.iloc[:90])[1]


def test_every_series_is_reported_unless_one_is_chosen(report, prices):
    panel = prices.iloc[:150].assign(flat=5.0, gone=prices["dow"].iloc[:20])
    document = report(panel, "--start", "1985-03")
    assert [series["name"] for series in document["series"]] == ["dow", "flat"]
    assert "constant" in find(document["series"][1], "tail_index")["unavailable"]
    assert "'gone'" in document["reading"][-1]
    assert len(report(panel, "--market", "dow")["series"]) == 1


def test_a_name_cannot_control_the_terminal(run, prices):
    _, out, _ = run(prices.iloc[:90].set_axis(["\x1b]0;x\x07{A}\u202e\r\nB"], axis=1))
    assert "{A}" in out
    assert all(character.isprintable() for character in out.replace("\n", ""))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("<html>Not found</html>", [], "HTML"),
        ("Date,X\n01/02/2020,1\n01/03/2020,2\n", [], "--date-order dmy"),
        ("Date,X\n01/02/2020,1\n01/03/2020,2\n01/04/2020,3", ["--date-order", "mdy"], "No measure"),
        ("Date,X\n2020-01-30,1\n2020-01-31,2\n", ["--market", "Y"], "Choose from 'X'"),
        ("Date,X\n2020-01-30,1\n2020-01-31,2\n", ["--start", "2021"], "choose a window"),
    ],
)
def test_an_error_is_one_message(run, text, options, message):
    status, out, err = run(text, *options)
    assert (status, out, err.count("\n")) == (1, "", 1)
    assert message in err
