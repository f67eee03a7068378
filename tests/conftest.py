import pytest

import evtlib as evt
from evtlib.prices.world import world_is_present


@pytest.fixture(scope="session")
def dow():
    """The Dow's returns as the papers have them: every weekday of 1985-2000, as fractions."""
    return evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"].loc["1985":"2000"]


@pytest.fixture(scope="session")
def world():
    if not world_is_present():
        pytest.skip("needs the world panel: run `evtlib fetch`, or set EVTLIB_DATA_DIR")
    return evt.load_prices(source="world")


@pytest.fixture(scope="session")
def world2023():
    if not world_is_present("world2023"):
        pytest.skip("needs the series to 2023: run `evtlib fetch`, or set EVTLIB_DATA_DIR")
    return evt.load_prices(source="world2023")
