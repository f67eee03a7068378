"""Extreme value methods for equity markets. The figures are in `evtlib.plots`.

Data flows one way. ``_prices`` and ``_reading`` give returns, ``_samples`` checks them, and the
estimators turn them into ``_results``. Start with ``_tails``, then ``_blocks`` and ``_likelihood``;
``_describe``, ``_volatility`` and ``_joint`` follow their chapters.
"""

from ._blocks import block_maxima, decluster_runs, extremal_index, mean_excess
from ._describe import serial_tests, summary_statistics, tail_statistics, worst_days
from ._errors import (
    ConvergenceError,
    ConvergenceWarning,
    DataWarning,
    EvtWarning,
    InputError,
    InsufficientDataError,
    ModelWarning,
)
from ._joint import (
    JointFit,
    cluster_checks,
    cluster_maxima,
    cluster_thresholds,
    dependence_test,
    fit_joint,
    independence_checks,
    moment_path,
    starica_distance,
    starica_ratio,
    synchronise,
)
from ._likelihood import GevFit, GpdFit, GumbelTest, fit_gev, fit_gpd, gev_return_level
from ._prices.datasets import load_prices
from ._prices.returns import log_returns, observations_per_year
from ._prices.world import fetch_world
from ._reading import read_prices
from ._replication import replicate, score_forecasts
from ._results import Estimate
from ._tails import (
    EqualTailsTest,
    HillFit,
    KChoice,
    MomentTest,
    choose_k,
    compare_tails,
    equal_tails_test,
    fit_hill,
    hill_path,
    historical_expected_shortfall,
    historical_value_at_risk,
    moment_test,
    normal_expected_shortfall,
    normal_value_at_risk,
)
from ._volatility import (
    ExceedanceTest,
    GarchFit,
    RiskForecasts,
    backtest,
    christoffersen_test,
    fit_garch,
    garch_table,
    kupiec_test,
    rolling_forecasts,
    traffic_light,
)

__version__ = "1.0.0"

__all__ = [
    "ConvergenceError",
    "ConvergenceWarning",
    "DataWarning",
    "EqualTailsTest",
    "Estimate",
    "EvtWarning",
    "ExceedanceTest",
    "GarchFit",
    "GevFit",
    "GpdFit",
    "GumbelTest",
    "HillFit",
    "InputError",
    "InsufficientDataError",
    "JointFit",
    "KChoice",
    "ModelWarning",
    "MomentTest",
    "RiskForecasts",
    "backtest",
    "block_maxima",
    "choose_k",
    "christoffersen_test",
    "cluster_checks",
    "cluster_maxima",
    "cluster_thresholds",
    "compare_tails",
    "decluster_runs",
    "dependence_test",
    "equal_tails_test",
    "extremal_index",
    "fetch_world",
    "fit_garch",
    "fit_gev",
    "fit_gpd",
    "fit_hill",
    "fit_joint",
    "garch_table",
    "gev_return_level",
    "hill_path",
    "historical_expected_shortfall",
    "historical_value_at_risk",
    "independence_checks",
    "kupiec_test",
    "load_prices",
    "log_returns",
    "mean_excess",
    "moment_path",
    "moment_test",
    "normal_expected_shortfall",
    "normal_value_at_risk",
    "observations_per_year",
    "read_prices",
    "replicate",
    "rolling_forecasts",
    "score_forecasts",
    "serial_tests",
    "starica_distance",
    "starica_ratio",
    "summary_statistics",
    "synchronise",
    "tail_statistics",
    "traffic_light",
    "worst_days",
]
