import pandas as pd
import pytest
from matplotlib.figure import Figure

import evtlib as evt
from evtlib import plots


def test_the_bar_is_the_binomial_range():
    scores = pd.DataFrame({"trials": 100, "expected": 50, "normal": 1, "seen": 70}, ["US$ fund"])
    ax = Figure().subplots()
    assert plots.expected_and_seen(scores, ax=ax) is ax
    # A fair coin tossed 100 times gives 40 to 60 heads, with probability 0.965.
    assert ax.collections[0].get_segments()[0][:, 0].tolist() == [40, 60]
    assert ax.get_xlim()[1] > 70
    assert ax.get_yticklabels()[0].get_text() == r"US\$ fund"


def test_other_tables_are_refused():
    with pytest.raises(evt.InputError, match="score_forecasts"):
        plots.expected_and_seen(pd.DataFrame({"seen": [1]}))
