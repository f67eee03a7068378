import pytest

import evtlib as evt


@pytest.fixture(scope="session")
def dow():
    """The Dow's returns as the papers have them: every weekday of 1985-2000, as fractions."""
    return evt.log_returns(evt.load_prices("dow"), calendar="weekdays")["dow"].loc["1985":"2000"]


@pytest.fixture(scope="session")
def world():
    from evtlib.prices.world import world_is_present

    if not world_is_present():
        pytest.skip("needs the world panel: run `evtlib fetch`, or set EVTLIB_DATA_DIR")
    return evt.load_prices(source="world")
