import numpy as np
import pytest
from matplotlib.figure import Figure

import evtlib as evt
from evtlib import plots


def test_a_ladder_sorts_scales_and_marks_the_misses():
    estimates = [evt.Estimate(8, 6, 10), evt.Estimate(3, 2, 5), evt.Estimate(1, 0.5, 2)]
    ax = plots.interval_ladder(estimates, 4, ax=Figure().subplots())
    hits, misses = ax.lines[:2]
    np.testing.assert_allclose(hits.get_xydata(), [[2, 0.75]])
    np.testing.assert_allclose(misses.get_xydata(), [[1, 0.25], [3, 2]])


@pytest.mark.parametrize("estimates", [[], [evt.Estimate(1)], [evt.Estimate(1, 0, 2)]])
def test_a_ladder_needs_intervals(estimates):
    with pytest.raises(evt.InputError, match="positive, finite"):
        plots.interval_ladder(estimates, 1)
