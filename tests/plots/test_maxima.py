import matplotlib.pyplot as plt
import numpy as np
import pytest
import scipy.stats

import evtlib as evt
from evtlib import plots


@pytest.fixture(scope="module")
def fit(dow):
    return evt.fit_gev(evt.block_maxima(dow, "month"))


def drawn(ax, label):
    return next(line for line in ax.lines if line.get_label() == label).get_data()


@pytest.mark.parametrize("block", ["month", "semester"])
def test_marks_each_maximum_on_its_day(dow, block):
    ax = plt.subplots()[1]
    assert plots.maxima_in_blocks(dow, block, tail="upper", last=6, ax=ax) is ax
    days, values = drawn(ax, f"Largest of its {block}")
    assert list(values) == evt.block_maxima(dow, block, tail="upper").tolist()[-6:]
    assert list(values) == dow[days].tolist()


def test_diagnostics_draw_the_distribution_that_scipy_knows(fit):
    law = scipy.stats.genextreme(-fit.xi, fit.mu, fit.sigma)
    pp, qq, density, levels = plots.gev_diagnostics(fit).flat
    assert pp.lines[-1].get_xdata() == pytest.approx(law.cdf(np.sort(fit.maxima)))
    assert qq.lines[-1].get_xdata() == pytest.approx(law.ppf(np.arange(1, 193) / 193))
    x, height = density.lines[0].get_data()
    assert height == pytest.approx(law.pdf(x))
    periods, level = drawn(levels, "GEV")
    assert level == pytest.approx(law.isf(1 / periods))


def test_the_histogram_counts_the_maximum_that_it_cannot_show(fit):
    density = plots.gev_diagnostics(fit)[1, 0]
    area = sum(bar.get_width() * bar.get_height() for bar in density.patches)
    assert area == pytest.approx(191 / 192)
    assert density.texts[0].get_text() == "1 more →"


# The ends are those of R's evd 2.3.6.1 for the Dow's monthly losses.
@pytest.mark.parametrize(
    ("name", "period", "ends"),
    [
        ("xi", None, [0.17547, 0.40514]),
        ("sigma", None, [0.0058096, 0.0075725]),
        ("return_level", 20, [0.0371016, 0.0528601]),
    ],
)
def test_the_profile_crosses_its_cut_at_the_interval(fit, name, period, ends):
    ax = plots.profile_likelihood(fit, name, period=period)
    assert drawn(ax, "95% interval")[0] == pytest.approx(ends, rel=0.01)
    assert np.interp(ends, *ax.lines[0].get_data()) == pytest.approx([-1.92, -1.92], abs=0.05)


def test_an_open_interval_runs_to_the_edge_of_the_curve():
    nikkei = evt.log_returns(evt.load_prices("nikkei"))["nikkei"].loc["1991-07":"1998-06"]
    few = evt.fit_gev(evt.block_maxima(nikkei, "semester", tail="upper"))
    assert few.interval("xi").low == -np.inf
    ax = plots.profile_likelihood(few, "xi")
    assert drawn(ax, "95% interval")[0][0] == ax.lines[0].get_xdata()[0]


def test_refusals(fit):
    with pytest.raises(evt.InputError, match="period=20"):
        plots.profile_likelihood(fit, "return_level")
    with pytest.raises(evt.InputError, match="four axes"):
        plots.gev_diagnostics(fit, ax=plt.subplots()[1])
