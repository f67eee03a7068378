import numpy as np
import pytest
from scipy import stats

import evtlib as evt
from evtlib import plots


def line(ax, label):
    return next(line for line in ax.lines if line.get_label().startswith(label))


def test_hill_plot_passes_through_the_fit_and_marks_it(dow):
    ax = plots.hill(dow, "upper", k=155)
    curve, mark = ax.lines
    alpha = evt.fit_hill(dow, "upper", k=155).alpha
    assert dict(curve.get_xydata())[155] == pytest.approx(alpha)
    assert tuple(mark.get_xydata()[-1]) == pytest.approx((155, alpha))
    assert curve.get_xdata()[-1] == len(dow) // 10


def test_hill_band_is_the_textbook_interval(dow):
    band = plots.hill(dow).collections[0].get_paths()[0].vertices
    expected = evt.fit_hill(dow, k=100).interval("alpha", interval="iid")
    assert np.unique(band[band[:, 0] == 100, 1]) == pytest.approx(
        [expected.low, expected.high], rel=1e-4
    )


def test_a_second_hill_curve_never_hides_the_first():
    rng = np.random.default_rng(0)
    ax = plots.hill(rng.standard_normal(5000), label="_thin $x^$")
    limits = ax.get_xlim(), ax.get_ylim()
    assert plots.hill(rng.standard_cauchy(500), label="heavy", ax=ax) is ax
    assert np.ravel((ax.get_xlim(), ax.get_ylim())) == pytest.approx(np.ravel(limits))
    assert len(ax.get_legend().get_texts()) == 2
    ax.figure.canvas.draw()


def test_hill_plot_starts_after_tied_extremes(dow):
    limited = dow.clip(lower=dow.nsmallest(5).iloc[-1])
    assert plots.hill(limited).lines[0].get_xdata()[0] == 5


@pytest.mark.parametrize(
    ("options", "message"),
    [({"k": 4000}, "no estimate at k"), ({"k": 50, "largest_k": 20}, "at least 50")],
)
def test_hill_plot_refuses_a_mark_that_it_cannot_show(dow, options, message):
    with pytest.raises(evt.InputError, match=message):
        plots.hill(dow, **options)


def test_power_law_has_slope_minus_alpha_and_starts_at_the_threshold(dow):
    fit = evt.fit_hill(dow, k=121)
    ax = plots.power_tail(dow, fit)
    points = line(ax, "Power law").get_xydata()
    run, rise = np.diff(np.log(points), axis=0)[0]
    assert rise / run == pytest.approx(-fit.alpha)
    assert tuple(points[0]) == pytest.approx((fit.threshold, 121 / 4174))
    assert tuple(line(ax, "The 121").get_xydata()[0]) == pytest.approx((-dow.min(), 1 / 4174))


@pytest.mark.parametrize("tail", ["lower", "upper", "both"])
def test_normal_tail_is_scipys(dow, tail):
    ax = plots.power_tail(dow, evt.fit_hill(dow, tail, k=121), normal=True)
    x, y = line(ax, "Normal").get_data()
    normal = stats.norm(dow.mean(), dow.std())
    assert y == pytest.approx((tail != "upper") * normal.cdf(-x) + (tail != "lower") * normal.sf(x))


def test_power_tail_refuses_a_fit_to_other_returns(dow):
    with pytest.raises(evt.InputError, match="other returns"):
        plots.power_tail(dow, evt.fit_hill(100 * dow, k=121))


def test_histogram_of_the_tail_counts_every_large_loss(dow):
    ax = plots.loss_histogram(dow, {"VaR": evt.Estimate(0.03), "ES": np.inf}, beyond=0.02)
    assert sum(bar.get_height() for bar in ax.patches) == (dow < -0.02).sum()
    assert line(ax, "VaR").get_xdata()[0] == -0.03
    assert line(ax, "ES").get_label() == "ES is infinite"


def test_histograms_normal_curve_is_on_the_scale_of_its_bars(dow):
    ax = plots.loss_histogram(dow, {})
    x, y = line(ax, "Normal").get_data()
    assert np.trapezoid(y, x) / ax.patches[0].get_width() == pytest.approx(len(dow), rel=1e-4)


def test_histogram_refuses_an_empty_tail(dow):
    with pytest.raises(evt.InsufficientDataError, match="No loss is larger"):
        plots.loss_histogram(dow, {}, beyond=1)
