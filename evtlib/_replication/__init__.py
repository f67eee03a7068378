"""The four papers, recomputed figure by figure and scored on the years since."""

from .forecasts import score_forecasts
from .ledger import replicate

__all__ = ["replicate", "score_forecasts"]
