"""Changing volatility: GARCH, rolling forecasts of risk, and their backtests.

Read ``garch``, then ``forecasts`` and its ``models``, then ``exceedances`` and ``scores``.
"""

from .exceedances import ExceedanceTest, christoffersen_test, kupiec_test, traffic_light
from .forecasts import RiskForecasts, rolling_forecasts
from .garch import GarchFit, fit_garch, garch_table
from .scores import backtest

__all__ = [
    "ExceedanceTest",
    "GarchFit",
    "RiskForecasts",
    "backtest",
    "christoffersen_test",
    "fit_garch",
    "garch_table",
    "kupiec_test",
    "rolling_forecasts",
    "traffic_light",
]
