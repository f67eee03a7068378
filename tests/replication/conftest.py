import numpy as np
import pandas as pd
import pytest

import evtlib as evt


@pytest.fixture(scope="session")
def ledger():
    return evt.replicate(world=False)


@pytest.fixture(scope="session")
def invented():
    """Made-up closes for every weekday that a Stooq file must span."""
    days = pd.bdate_range("1984-12-03", "2023-01-31")
    returns = 0.01 * np.random.default_rng(0).standard_t(6, len(days))
    return pd.Series(1000 * np.exp(returns.cumsum()), days).round(4)


@pytest.fixture
def stooq(tmp_path, invented):
    """A folder with those closes as the IBEX 35, in the layout of Stooq's files."""
    rows = [f"^IBEX,D,{day:%Y%m%d},000000,{x},{x},{x},{x},0,0" for day, x in invented.items()]
    heading = "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<HIGH>,<LOW>,<CLOSE>,<VOL>,<OPENINT>"
    (folder := tmp_path / "stooq").mkdir()
    (folder / "^ibex.txt").write_text("\n".join([heading, *rows]))
    return folder
