"""Sentences, tables and figures. All text is escaped, so a reader's names stay plain text."""

import base64
import io
import re
from collections.abc import Hashable, Iterable, Mapping
from html import escape
from itertools import compress, cycle
from typing import Any, TypeAlias

import matplotlib.pyplot as plt
import pandas as pd

from .._errors import InputError
from .._results import with_minus_signs
from ._words import cell_text

Formats: TypeAlias = str | Mapping[Any, str] | None

_PIXELS_PER_INCH = 100
_SHARPNESS = 1.6


def say(*sentences: str) -> None:
    """Show a paragraph of plain text, made of the sentences that are not empty."""
    if text := " ".join(filter(None, sentences)):
        show_html("evt-finding", f"<p>{escape(with_minus_signs(text))}</p>")


def note(text: str, *, details: Iterable[str] = ()) -> None:
    """Show a boxed remark. Any ``details`` are listed in a fold beneath it."""
    items = "".join(f"<li>{escape(line)}</li>" for line in details)
    fold = f"<details><summary>Details</summary><ul>{items}</ul></details>" if items else ""
    show_html("evt-note", f"<blockquote><p>{escape(text)}</p>{fold}</blockquote>")


def table(
    frame: pd.DataFrame | pd.Series,
    caption: str,
    formats: Formats = None,
    *,
    row_formats: Mapping[Any, str] | None = None,
    index: bool = True,
    folded: bool = False,
) -> None:
    """Show a table of numbers, estimates, dates or text under its caption.

    Parameters
    ----------
    formats
        One format such as ``".2%"``, or one for each column by name (with several header rows,
        by the name in any of them). ``"p"`` suits p-values. The default is two decimals, and
        none for integers.
    row_formats
        Formats by row name, which come before those of the columns.
    index
        Whether to show the row names.
    folded
        Whether the table stays hidden until its caption is clicked.
    """
    frame = pd.DataFrame(frame)
    rows = [
        [
            cell_text(value, format_for(row, row_formats) or format_for(column, formats))
            for column, value in zip(frame.columns, values, strict=True)
        ]
        for row, values in zip(frame.index, frame.astype(object).to_numpy(), strict=True)
    ]
    text = pd.DataFrame(rows, index=frame.index, columns=frame.columns)
    if index and frame.index.nlevels == frame.columns.nlevels == 1:
        # The row names' heading moves up beside the others, and saves a row.
        text = text.rename_axis(index=None, columns=frame.index.name or frame.columns.name)
    html = text.to_html(index=index, border=0, justify="right")
    html = _align_words(html, frame)
    grid = '<div class="evt-scroll" tabindex="0">' + re.sub(r">\s+<", "><", html) + "</div>"
    grid = grid.replace("</tr>", "</tr>\n")
    if folded:
        show_html("evt-table", f"<details><summary>{escape(caption)}</summary>{grid}</details>")
    else:
        show_html("evt-table", f'<p class="evt-caption"><em>{escape(caption)}</em></p>{grid}')


def figure(caption: str) -> None:
    """Show the current matplotlib figure. The caption says what to see, and is its alt text."""
    if not plt.get_fignums():
        raise InputError("There is no figure to show. Draw one in the same cell first.")
    current = plt.gcf()
    png = io.BytesIO()
    current.savefig(png, format="png", dpi=_PIXELS_PER_INCH * _SHARPNESS)
    plt.close(current)
    _display(
        {
            "image/png": base64.b64encode(png.getvalue()).decode(),
            "text/plain": "[Run the notebook to draw this figure.]",
        },
        {"image/png": {"alt": caption, "width": round(_PIXELS_PER_INCH * current.get_figwidth())}},
    )
    show_html("evt-figure", f'<p class="evt-caption"><em>{escape(caption)}</em></p>')


def _align_words(html: str, frame: pd.DataFrame) -> str:
    """Mark the columns that hold words, which read better from the left."""
    wordy = [_holds_words(column.dropna()) for _, column in frame.items()]
    openings = cycle('<td class="evt-words">' if words else "<td>" for words in wordy)
    for name in compress(frame.columns, wordy):
        heading = escape(str(name), quote=False)
        html = html.replace(f"<th>{heading}</th>", f'<th class="evt-words">{heading}</th>', 1)
    return re.sub("<td>", lambda _: next(openings), html)


def _holds_words(column: pd.Series) -> bool:
    if not all(isinstance(value, str) for value in column):
        return False
    return sum(bool(re.match(r"[-−<\d]", value)) for value in column) <= len(column) / 4


def format_for(label: Hashable, formats: Formats) -> str | None:
    if formats is None or isinstance(formats, str):
        return formats
    names = (label, *reversed(label)) if isinstance(label, tuple) else (label,)
    return next((formats[name] for name in names if name in formats), None)


def show_html(kind: str, html: str) -> None:
    # The two classes keep MathJax, old and new, away from dollar signs in names.
    _display({"text/html": f'<div class="{kind} mathjax_ignore tex2jax_ignore">{html}</div>'}, {})


def _display(data: dict[str, str], metadata: dict[str, Any]) -> None:
    from IPython.display import display

    display(data, metadata=metadata, raw=True)
