import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.fixture(scope="session")
def losses():
    """300 simulated rows that share one Pareto shock (xi = 1/3), so they crash together."""
    rng = np.random.default_rng(0)
    shock = 1 + rng.pareto(3, (300, 1))
    return pd.DataFrame(0.01 * shock * rng.uniform(0.7, 1.3, (300, 3)), columns=["a", "b", "c"])


@pytest.fixture(scope="session")
def fit(losses):
    return evt.fit_joint(losses, k=50)


@pytest.fixture(scope="session")
def dias_returns(world):
    """The sample of Dias (2008)."""
    returns = evt.log_returns(world[["ftse", "nikkei", "sp500"]], calendar="weekdays")
    return evt.synchronise(returns, {"sp500": 1}).loc["1984-04":"2007-03"]
