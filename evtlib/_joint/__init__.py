"""Joint losses of several assets: Dias (2008), after de Haan and de Ronde (1998)."""

from .checks import cluster_checks, independence_checks
from .clusters import cluster_maxima, cluster_thresholds
from .dependence import dependence_test
from .fit import fit_joint
from .margins import moment_path
from .panel import synchronise
from .result import JointFit
from .starica import starica_distance, starica_ratio

__all__ = [
    "JointFit",
    "cluster_checks",
    "cluster_maxima",
    "cluster_thresholds",
    "dependence_test",
    "fit_joint",
    "independence_checks",
    "moment_path",
    "starica_distance",
    "starica_ratio",
    "synchronise",
]
