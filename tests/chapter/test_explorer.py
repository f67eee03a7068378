import html
import json
import re

import pandas as pd

from evtlib import chapter


def test_a_slider_steps_through_names_in_their_own_order(monkeypatch):
    shown = []
    monkeypatch.setattr("IPython.display.display", lambda data, **_: shown.append(data))
    frame = pd.DataFrame({"x": [1, 0, 1, 0], "to": ["z", "z", "<a>", "<a>"], "y": [1, 2, 3, 4]})
    chapter.explorer(frame, "Move.", sliders=["x", "to"], curves=["y"])
    attribute = re.search(r"data-explorer='([^'<]*)'>", shown[0]["text/html"])[1]
    data = json.loads(html.unescape(attribute))
    assert data["values"] == {"x": [0, 0, 1, 1], "to": [0, 1, 0, 1], "y": [2, 4, 1, 3]}
    assert dict(data["text"])["to"] == ["z", "<a>", "z", "<a>"]
