import pytest

import evtlib as evt


@pytest.fixture(scope="session")
def ledger():
    return evt.replicate(world=False)
