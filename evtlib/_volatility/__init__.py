"""Changing volatility: GARCH, rolling forecasts of risk, and their backtests."""

from .exceedances import ExceedanceTest, christoffersen_test, kupiec_test
from .garch import GarchFit, fit_garch, garch_table

__all__ = [
    "ExceedanceTest",
    "GarchFit",
    "christoffersen_test",
    "fit_garch",
    "garch_table",
    "kupiec_test",
]
