import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import plots

NAMES = ["US$ \\oops $", "_b"]


@pytest.fixture(autouse=True)
def drawable():
    """Every figure must render, whatever its columns are called."""
    yield
    for number in plt.get_fignums():
        plt.figure(number).canvas.draw()
    plt.close("all")


@pytest.fixture(scope="module")
def fit():
    rng = np.random.default_rng(0)
    losses = 0.01 * (1 + rng.pareto(3, (300, 1))) * rng.uniform(0.7, 1.3, (300, 2))
    return evt.fit_joint(pd.DataFrame(losses, columns=NAMES), k=50)


@pytest.mark.parametrize("weights", [None, {"_b": 0.8, NAMES[0]: 0.2}])
def test_the_failure_set_holds_the_points_that_the_estimator_counts(fit, weights):
    inside = plots.failure_set(fit, 0.1, weights).lines[-1].get_xdata()
    p = fit.loss_probability(0.1, weights, interval=None).value
    assert len(inside) == pytest.approx(p * fit.n * fit.scaling_constant(0.1, weights))


def test_the_failure_set_needs_a_loss_in_the_tail(fit):
    with pytest.raises(evt.InsufficientDataError, match="not in the tail"):
        plots.failure_set(fit, 0.01)


def test_survival_curves_share_one_set_of_observations(fit):
    ax = plots.joint_survival(fit, [1, 0], label=NAMES[0], ax=plots.joint_survival(fit))
    _, observed, second = ax.lines
    assert observed.get_xdata()[0] == pytest.approx(fit.losses.mean(axis=1).max())
    loss, p = second.get_xydata()[-1]
    assert loss == fit.value_at_risk(p, [1, 0], interval=None).value


def test_moment_and_starica_draw_the_estimates(fit):
    path = plots.moment(fit.losses["_b"], k=50).lines[0].get_xydata()
    assert dict(path)[50] == pytest.approx(fit.margins.at["_b", "xi"])
    ax = plots.starica(fit.losses, [50, 30, 50])
    assert [line.get_label() for line in ax.lines[1:]] == ["k = 50", "k = 30"]
    np.testing.assert_allclose(ax.lines[2].get_ydata(), evt.starica_ratio(fit.losses, 30))


def test_exponential_gaps_lie_on_the_line():
    gaps = 5 + np.random.default_rng(0).exponential(20, 2000)
    starts = np.cumsum(gaps + 3)
    maxima = pd.DataFrame({NAMES[0]: 1.0}, pd.IntervalIndex.from_arrays(starts, starts + 3))
    x, y = plots.cluster_gaps_qq(maxima, [0.5]).lines[0].get_data()
    np.testing.assert_allclose(y[:1800], x[:1800], atol=0.15)


def test_the_star_marks_the_least_risky_mix():
    triangle = [(a, b, 1 - a - b) for a in np.arange(5) / 4 for b in np.arange(5) / 4 if a + b <= 1]
    mixes = pd.DataFrame(triangle, columns=[*NAMES, "c"])
    p = ((mixes - [0.25, 0.5, 0.25]) ** 2).sum(axis=1)
    assert plots.weight_map(mixes, p).lines[-1].get_xydata().tolist() == [[0.25, 0.5]]
    line = pd.DataFrame([(1, 0), (0.5, 0.5), (0, 1)], columns=NAMES)
    assert plots.weight_map(line, [0, 0, 0.1]).lines[-1].get_xydata().tolist() == [[0.75, 0]]
    with pytest.raises(evt.InsufficientDataError, match="No mix"):
        plots.weight_map(line, [0, 0, 0])
