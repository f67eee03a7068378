"""Invented files in the shapes of real exports, each with its right result in expected.json."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import evtlib as evt

INPUTS = Path(__file__).parent / "inputs"
EXPECTED = json.loads((INPUTS / "expected.json").read_text())
WARNINGS = {
    "metadata_row_as_name.csv": "stale",
    "raw_price_beside_return.csv": "disagree",
    "date_yyyymm_two_tables.csv": "second table",
}


@pytest.mark.filterwarnings("ignore::evtlib.DataWarning")
@pytest.mark.usefixtures("either_way")
@pytest.mark.parametrize("name", sorted(path.name for path in INPUTS.glob("*.csv")))
def test_each_file_gives_its_expected_prices(name):
    expected = EXPECTED[name]
    prices = evt.read_prices(INPUTS / name, **expected.get("options", {}))
    assert list(prices) == expected["columns"]
    series = prices[expected.get("values_of", expected["columns"][0])].dropna()
    assert len(series) == expected["n_prices"]
    ends = [expected["first_value"], expected["last_value"]]
    assert series.iloc[[0, -1]].tolist() == pytest.approx(ends, rel=1e-12)
    assert series.index[-1] == pd.Timestamp(expected["last_date"])
    if "first_date" in expected:
        assert series.index[0] == pd.Timestamp(expected["first_date"])
    for day, simple in expected.get("return_on", {}).items():
        assert evt.log_returns(series)[day] == pytest.approx(np.log1p(simple))
    warnings = prices.attrs["warnings"]
    assert [WARNINGS.get(name, "?") in line for line in warnings] == [True] * (name in WARNINGS)
