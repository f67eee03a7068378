"""Joint losses of several assets: Dias (2008), after de Haan and de Ronde (1998).

Read ``fit``, then ``margins`` (each asset's tail), ``scaling`` (the estimator) with its ``events``,
and ``result`` with its ``bootstrap``. ``panel`` and ``clusters`` prepare the data, ``starica``
chooses k, and ``dependence`` and ``checks`` test the assumptions.
"""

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
