import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
import scipy

import evtlib as evt
from evtlib import plots

PLOTS = [
    plots.normal_density,
    plots.box,
    plots.normal_qq,
    plots.normal_tail,
    plots.autocorrelations,
]


@pytest.mark.parametrize("plot", PLOTS)
def test_plots_use_the_given_axes_and_refuse_prices(plot, dow):
    _, ax = plt.subplots()
    assert plot(dow, ax=ax) is ax
    with pytest.raises(evt.InputError, match="look like prices"):
        plot(evt.load_prices("dow"))


def test_the_histogram_and_the_normal_curve_are_on_one_scale():
    normal = scipy.stats.norm.ppf((np.arange(5000) + 0.5) / 5000, scale=0.01)
    ax = plots.normal_density(normal)
    tallest = max(bar.get_height() for bar in ax.patches)
    assert tallest == pytest.approx(ax.lines[0].get_ydata().max(), rel=0.01)


def test_tail_qq_plots_enlarge_the_whole_one(dow):
    whole = plots.normal_qq(dow).lines[0].get_xydata()
    np.testing.assert_array_equal(
        plots.normal_qq(dow, tail="lower").lines[0].get_xydata(), whole[:417]
    )
    np.testing.assert_array_equal(
        plots.normal_qq(dow, tail="upper").lines[0].get_xydata(), whole[-417:]
    )


def test_the_worst_loss_stands_at_one_in_n_and_the_curve_is_the_normals(dow):
    observed, normal = plots.normal_tail(dow).lines
    assert tuple(observed.get_xydata()[0]) == (-dow.min(), 1 / len(dow))
    expected = scipy.stats.norm.cdf(-normal.get_xdata(), dow.mean(), dow.std())
    np.testing.assert_allclose(normal.get_ydata(), expected)


def test_a_name_is_never_read_as_maths(dow):
    ax = plots.box(pd.DataFrame({r"$\bad$": dow}))
    ax.figure.canvas.draw()
    assert ax.get_yticklabels()[0].get_text() == r"\$\bad\$"
