"""What every estimator of one series must refuse, and accept."""

import numpy as np
import pandas as pd
import pytest

import evtlib as evt

ESTIMATORS = {
    "hill": lambda returns: evt.fit_hill(returns, k=50).xi,
    "gpd": lambda returns: evt.fit_gpd(returns, k=50).xi,
    "gev": lambda returns: evt.fit_gev(evt.block_maxima(returns, "month")).xi,
}
pytestmark = pytest.mark.parametrize("estimate", ESTIMATORS.values(), ids=ESTIMATORS)


def test_prices(estimate):
    with pytest.raises(evt.InputError, match="log_returns"):
        estimate(evt.load_prices("dax")["dax"])


def test_too_few_points(estimate, dow):
    with pytest.raises(evt.InsufficientDataError):
        estimate(dow.iloc[:4])


def test_constant_values(estimate, dow):
    with pytest.raises(evt.InputError, match="constant"):
        estimate(dow * 0 - 0.01)


def test_infinite_values(estimate, dow):
    with pytest.raises(evt.InputError, match=r"infinite.*1987-10-19"):
        estimate(dow.replace(dow.min(), -np.inf))


def test_missing_ends_are_dropped(estimate, dow):
    assert estimate(dow.reindex(pd.bdate_range("1980", "2005"))) == estimate(dow)


@pytest.mark.parametrize("unit", [100, 10_000])
def test_units_do_not_matter(estimate, dow, unit):
    assert estimate(dow * unit) == pytest.approx(estimate(dow), abs=1e-7)
