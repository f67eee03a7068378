"""Extreme value methods for equity markets."""

# ruff: noqa: F401, F403
from ._blocks import *
from ._describe import *
from ._errors import (
    ConvergenceError,
    ConvergenceWarning,
    DataWarning,
    EvtWarning,
    InputError,
    InsufficientDataError,
    ModelWarning,
)
from ._joint import *
from ._likelihood import *
from ._prices.datasets import load_prices
from ._prices.returns import log_returns, observations_per_year
from ._reading import *
from ._replication import *
from ._results import Estimate
from ._tails import *
from ._volatility import *

__version__ = "1.0.0"
