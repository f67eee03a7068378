import pandas as pd
import pytest

import evtlib as evt
from evtlib.prices.reader import bulk


@pytest.fixture(params=["careful", "bulk"])
def either_way(request, monkeypatch):
    """Run a test again with the short cut that large files take."""
    if request.param == "bulk":
        monkeypatch.setattr(bulk, "SMALLEST_BYTES", 0)


@pytest.fixture
def read(tmp_path):
    """Save text or bytes as a file, and read it."""

    def save_and_read(content, name="acme.csv", **options):
        path = tmp_path / name
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return evt.read_prices(path, **options)

    return save_and_read


@pytest.fixture
def holds():
    """Assert that a table holds these made-up prices for 30 January to 3 February 2020."""

    def check(prices, **columns):
        dates = pd.DatetimeIndex(["2020-01-30", "2020-01-31", "2020-02-03"], name="date")
        expected = pd.DataFrame(columns, index=dates.as_unit("us"), dtype=float)
        pd.testing.assert_frame_equal(prices, expected, rtol=1e-12)

    return check
