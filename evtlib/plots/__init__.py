"""The book's figures. Each takes ``ax=`` and returns it.

Axes of returns and losses are labelled in percent, so give the plots fractions. The modules follow
the chapters: start with ``_style``, which all share, then ``_returns`` and ``_tails``.
"""

from ._forecasts import exceedances, forecast_paths, traffic_lights
from ._intervals import interval_ladder
from ._joint import cluster_gaps_qq, failure_set, joint_survival, moment, starica, weight_map
from ._markets import forest, pair_tests
from ._maxima import gev_diagnostics, maxima_in_blocks, profile_likelihood, return_levels
from ._peaks import estimate_band, gpd_diagnostics, mean_excess, parameter_stability, peaks
from ._replication import expected_and_seen
from ._returns import autocorrelations, box, normal_density, normal_qq, normal_tail
from ._style import COLOURS, log_axis, percent_axis, plain
from ._tails import hill, loss_histogram, power_tail

__all__ = [
    "COLOURS",
    "autocorrelations",
    "box",
    "cluster_gaps_qq",
    "estimate_band",
    "exceedances",
    "expected_and_seen",
    "failure_set",
    "forecast_paths",
    "forest",
    "gev_diagnostics",
    "gpd_diagnostics",
    "hill",
    "interval_ladder",
    "joint_survival",
    "log_axis",
    "loss_histogram",
    "maxima_in_blocks",
    "mean_excess",
    "moment",
    "normal_density",
    "normal_qq",
    "normal_tail",
    "pair_tests",
    "parameter_stability",
    "peaks",
    "percent_axis",
    "plain",
    "power_tail",
    "profile_likelihood",
    "return_levels",
    "starica",
    "traffic_lights",
    "weight_map",
]
