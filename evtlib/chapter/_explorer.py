"""Sliders for the static site. The values are computed here, and explorer.js shows them."""

import json
import math
from collections.abc import Mapping, Sequence
from html import escape

import pandas as pd

from ._output import Formats, format_for, show_html
from ._words import cell_text


def explorer(
    frame: pd.DataFrame,
    caption: str,
    formats: Formats = None,
    *,
    sliders: Sequence[str],
    curves: Sequence[str],
    start: Mapping[str, float] | None = None,
) -> None:
    """Let the reader move through a table of precomputed values.

    Parameters
    ----------
    frame
        A row for each position of the sliders. All its columns are shown for the current row.
    formats
        As for `table`.
    sliders
        The columns that the reader moves. Every combination of their values needs a row. A
        column of names is stepped through in the order in which they first appear.
    curves
        The columns to draw against the first slider, a panel each.
    start
        Where the sliders begin; otherwise in the middle.
    """
    numbers = frame[[*dict.fromkeys([*sliders, *curves])]].reset_index(drop=True)
    for name in sliders:
        if pd.api.types.is_string_dtype(numbers[name]):
            numbers[name] = numbers[name].factorize()[0]
    numbers = numbers.sort_values(list(sliders))
    frame = frame.iloc[numbers.index]
    content = {
        "sliders": list(sliders),
        "curves": list(curves),
        "start": {name: float(value) for name, value in (start or {}).items()},
        "values": {name: [_rounded(value) for value in numbers[name]] for name in numbers},
        "text": [
            [name, [cell_text(value, format_for(name, formats)) for value in frame[name]]]
            for name in frame
        ],
    }
    data = escape(json.dumps(content, ensure_ascii=False, separators=(",", ":")), quote=False)
    show_html(
        "evt-explorer",
        f"""<div data-explorer='{data.replace("'", "&#39;")}'>"""
        "<p><em>The book's website has sliders here. In a notebook, change the values in the "
        "code and run it again.</em></p></div>"
        f'<p class="evt-caption"><em>{escape(caption)}</em></p>',
    )


def _rounded(value: float) -> float | None:
    return float(f"{float(value):.5g}") if math.isfinite(value) else None
