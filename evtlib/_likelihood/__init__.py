"""The GEV and the GPD by maximum likelihood.

Read ``model`` (the likelihood), ``newton`` (climbing it), ``search`` (where to start), then
``gev`` or ``gpd``. ``fitted`` is what those two share. ``profile``, ``critical``,
``gpd_intervals`` and ``bootstrap`` make the intervals.
"""

from .gev import GevFit, GumbelTest, fit_gev, gev_return_level
from .gpd import GpdFit, fit_gpd

__all__ = ["GevFit", "GpdFit", "GumbelTest", "fit_gev", "fit_gpd", "gev_return_level"]
