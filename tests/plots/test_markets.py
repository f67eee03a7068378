from itertools import combinations, pairwise

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import Estimate, plots


def points(ax, marker):
    return [
        tuple(xy) for line in ax.lines if line.get_marker() == marker for xy in line.get_xydata()
    ]


def overlap(labels):
    labels[0].figure.canvas.draw()
    boxes = [label.get_window_extent() for label in labels]
    return any(one.overlaps(other) for one, other in pairwise(boxes))


def test_forest_draws_each_estimate_in_its_row_from_the_top():
    given = plt.subplots()[1]
    ax = plots.forest({"a": Estimate(3, 2, 5), "b": Estimate(4), "c": 1.5}, ax=given)
    assert ax is given and ax.yaxis_inverted()
    assert points(ax, "o") == [(3, 0), (4, 1), (1.5, 2)]
    assert ax.collections[0].get_segments()[0].tolist() == [[2, 0], [5, 0]]
    assert points(ax, "<") == points(ax, ">") == []


def test_forest_shows_ends_beyond_any_axis_as_arrows():
    ax = plots.forest({"a": Estimate(3, 2, np.inf), "b": Estimate(4, 0, 6)}, log=True)
    left, right = ax.get_xlim()
    assert 0 < left < 2 and 6 < right < 10
    assert points(ax, ">") == [(right, 0)]
    assert points(ax, "<") == [(left, 1)]


def test_forest_sets_groups_apart_and_leaves_a_missing_cell_empty():
    frame = pd.DataFrame({"Losses": {"a": Estimate(3, 2, 4), "b": 2.0}, "Gains": {"a": 5.0}})
    ax = plots.forest(frame, reference=9)
    (gain, gain_height), (missing, _) = points(ax, "s")
    assert gain == 5 and np.isnan(missing)
    assert -0.5 < points(ax, "o")[0][1] < gain_height < 0.5
    assert [text.get_text() for text in ax.get_legend().get_texts()] == ["Losses", "Gains"]
    assert ax.get_xlim()[1] > 9


def test_forest_of_fifty_awkward_names_is_legible():
    ax = plots.forest({f"$x^$ fund {i}": Estimate(i, i - 1, i + 1) for i in range(50)})
    assert not overlap(ax.get_yticklabels())


def test_forest_refuses_what_it_cannot_draw(dow):
    with pytest.raises(evt.InputError, match="not a HillFit"):
        plots.forest({"dow": evt.fit_hill(dow, k=100)})
    for nothing in ({}, {"a": np.inf}):
        with pytest.raises(evt.InsufficientDataError, match="no estimate"):
            plots.forest(nothing)


def test_heat_map_is_negative_where_the_row_has_the_heavier_tail():
    rng = np.random.default_rng(0)
    returns = pd.DataFrame({"thin": rng.standard_normal(3000), "fat": rng.standard_cauchy(3000)})
    for order, sign in ((["thin", "fat"], -1), (["fat", "thin"], 1)):
        ax = plots.pair_tests(evt.compare_tails(returns[order], k=100, method="iid"))
        assert ax.get_yticklabels()[0].get_text() == order[1]
        assert sign * ax.collections[0].get_array()[0, 0] > 3


def test_heat_map_marks_pairs_with_and_without_holms_correction():
    pairs = pd.DataFrame(
        [("a", "b", 0.5, 0.6, 0.6), ("a", "c", 2.1, 0.04, 0.08), ("b", "c", -3.0, 0.003, 0.009)],
        columns=["first", "second", "z", "p_value", "holm_p_value"],
    )
    ax = plots.pair_tests(pairs)
    rings, dots = ax.lines
    assert np.floor(rings.get_xydata()).tolist() == [[0, 1]]
    assert np.floor(dots.get_xydata()).tolist() == [[1, 1]]
    assert [text.get_text() for text in ax.texts] == ["-0.5", "-2.1", "3.0"]


def test_heat_map_of_fifty_markets_is_legible():
    names = [f"$x^$ {i}" for i in range(50)]
    pairs = pd.DataFrame(combinations(names, 2), columns=["first", "second"])
    ax = plots.pair_tests(pairs.assign(z=1.0, p_value=0.3, holm_p_value=1.0))
    assert ax.collections[0].get_array().count() == 1225
    assert not ax.texts
    assert not overlap(ax.get_yticklabels())


def test_heat_map_refuses_another_table(dow):
    with pytest.raises(evt.InputError, match="compare_tails"):
        plots.pair_tests(dow.to_frame())
