"""Ways to pick the extremes out of a series: by block, by threshold and by cluster.

Read ``maxima`` for the GEV's data, then ``excess`` and ``clusters`` for the GPD's. The fits
themselves are in ``evtlib._likelihood``.
"""

from .clusters import decluster_runs, extremal_index
from .excess import mean_excess
from .maxima import block_maxima

__all__ = ["block_maxima", "decluster_runs", "extremal_index", "mean_excess"]
