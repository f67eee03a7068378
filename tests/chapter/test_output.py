import html
import json
import re

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest

import evtlib as evt
from evtlib import chapter, plots
from evtlib.chapter._words import cell_text

NAME = "<b onclick='x'>$a^$ \"q\"</b>"


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    monkeypatch.setattr("IPython.display.display", lambda data, **_: outputs.append(data))
    return outputs


def test_names_stay_text_everywhere(shown):
    chapter.say(NAME)
    chapter.note(NAME, details=[NAME])
    chapter.table(pd.DataFrame({NAME: [NAME]}, index=pd.Index([NAME], name=NAME)), NAME)
    plt.plot([1, 2], label=plots.plain(NAME))
    plt.legend()
    chapter.figure(NAME)
    pages = [output["text/html"] for output in shown if "text/html" in output]
    assert len(pages) == 4
    for page in pages:
        assert "<b " not in page
        assert NAME in html.unescape(page)


def test_a_sentence_has_true_minus_signs_and_keeps_its_names(shown):
    chapter.say("BRK-1.5 and Fund -2x run from -0.17 to [-1,200.5%].")
    assert "BRK-1.5 and Fund -2x run from −0.17 to [−1,200.5%]." in shown[0]["text/html"]


def test_significant_digits_need_no_exponent():
    assert [cell_text(x, ".3g") for x in (1598.3, 11.27, 0.002393)] == ["1,600", "11.3", "0.00239"]


def test_an_explorer_carries_its_values_as_data(shown):
    frame = pd.DataFrame({"k": [2, 1], NAME: [np.inf, 0.25]})
    chapter.explorer(frame, "Move k.", {NAME: ".0%"}, sliders=["k"], curves=[NAME])
    attribute = re.search(r"data-explorer='([^'<]*)'>", shown[0]["text/html"])[1]
    data = json.loads(html.unescape(attribute))
    assert data["values"][NAME] == [0.25, None]
    assert dict(data["text"])[NAME] == ["25%", "∞"]


@pytest.mark.parametrize(
    ("value", "spec", "text"),
    [
        (4174, None, "4,174"),
        (-0.5, None, "−0.50"),
        (-0.0001, ".2f", "0.00"),
        (-0.001, ".3f", "−0.001"),
        (3.0, "d", "3"),
        (1e-9, "p", "< 0.001"),
        (np.nan, None, "–"),
        (np.True_, None, "yes"),
        (evt.Estimate(0.1, 0.05, np.inf), ".0%", "10% [5%, ∞]"),
        (evt.Estimate(0.4, 0.2, 21.74), ".0%", "40% [20%, >100%]"),
    ],
)
def test_cell_text(value, spec, text):
    assert cell_text(value, spec).replace("\u00a0", " ") == text
