"""Ways to pick the extremes out of a series: by block, by threshold and by cluster."""

from .clusters import decluster_runs, extremal_index
from .excess import mean_excess
from .maxima import block_maxima

__all__ = ["block_maxima", "decluster_runs", "extremal_index", "mean_excess"]
