import pandas as pd
import pytest

import evtlib as evt
from evtlib import plots

DAYS = pd.bdate_range("2020-01-01", periods=400)


@pytest.fixture
def exceeded():
    frame = pd.DataFrame(False, index=DAYS, columns=["clean", r"$\bunched$"])
    frame.iloc[300:312, 1] = True
    return frame


def test_each_exceedance_has_a_mark(exceeded):
    ax = plots.exceedances(exceeded)
    ax.figure.canvas.draw()
    assert [len(marks.get_segments()) for marks in ax.collections] == [0, 12]
    assert ax.get_yticklabels()[1].get_text().endswith("(12)")


def test_a_burst_turns_the_light_yellow_then_red(exceeded):
    ax = plots.traffic_lights(exceeded, 0.01)
    green, yellow, red = (patch.get_facecolor() for patch in ax.get_legend().get_patches())
    assert [tuple(run.get_facecolor()[0]) for run in ax.collections] == [green, green, yellow, red]


def test_paths_cover_only_the_days_of_the_losses():
    losses, var = pd.Series(0.01, DAYS), pd.DataFrame({"model": 0.02}, index=DAYS)
    assert len(plots.forecast_paths(losses.iloc[:50], var).lines[0].get_xdata()) == 50
    with pytest.raises(evt.InputError, match="day of each"):
        plots.forecast_paths(losses, var.iloc[:50])


@pytest.mark.parametrize(("days", "window"), [(150, 250), (250, 250), (260, 250), (150, 75)])
def test_colour_fills_the_traffic_light_however_short_the_record(exceeded, days, window):
    ax = plots.traffic_lights(exceeded.iloc[:days, :1], 0.01, window=window)
    painted = ax.collections[0].get_paths()[0].get_extents()
    assert painted.width > 0
    assert (painted.x0, painted.x1) == ax.get_xlim()


def test_the_legend_stands_clear_of_the_paths():
    ax = plots.forecast_paths(pd.Series(0.01, DAYS), pd.DataFrame({"model": 0.02}, index=DAYS))
    ax.figure.canvas.draw()
    assert not ax.get_legend().get_window_extent().overlaps(ax.get_window_extent())
