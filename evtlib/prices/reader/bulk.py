"""A short cut for large, regular text files: pandas' parser.

It is three times as fast as the csv module, and holds numbers in place of strings. But it knows
few spellings of a number, and cannot name the line at fault. So it takes only what it reads as the
csv module would, and gives up on anything else.
"""

import re
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .table import Request, check_size

SMALLEST_BYTES = 1_000_000
_MISSING = ["", ".", "null", "NULL", "NA", "N/A", "#N/A", "#N/A N/A", "#ERROR", "NaN", "nan"]
# Before 3.1, pandas rounds the last digits unless it is told not to.
_IS_EXACT = tuple(map(int, pd.__version__.split(".")[:2])) >= (3, 1)
_PRECISION: dict[str, Any] = {} if _IS_EXACT else {"float_precision": "round_trip"}
# Spaces typed in place of a tab: several between two numbers, or one after the date.
SPACES_FOR_TAB = re.compile(
    r"(?m)(\d(?=  )|^\d{8}|^\d+[-/.]\d+[-/.]\d+) +(?=-?[\d.,]+(?:\s|$))", re.ASCII
)


def load_in_bulk(
    path: Path, label: str, encoding: str, separator: str, request: Request
) -> dict[int, np.ndarray] | None:
    if request.decimal in (None, separator) or separator == " " or not separator.isascii():
        return None
    if path.stat().st_size < SMALLEST_BYTES:
        return None
    types: dict[int, Any] = dict.fromkeys(range(request.width), "S1")  # unused: keep one byte
    types |= dict.fromkeys(request.keys, "category") | dict.fromkeys(request.values, float)
    try:
        with path.open(encoding=encoding) as file:
            rows = _count_plain_lines(file, separator) - request.start
    except ValueError:
        return None
    check_size(label, rows * len(request.values))
    try:
        with path.open(encoding=encoding) as file:
            for _ in range(request.start):
                file.readline()
            frame = pd.read_csv(
                file,
                sep=separator,
                names=list(types),
                dtype=types,
                decimal=str(request.decimal),
                keep_default_na=False,
                na_values=dict.fromkeys(request.values, _MISSING),
                skip_blank_lines=False,
                skipinitialspace=True,
                **_PRECISION,
            )
    except ValueError:
        return None
    # A stray quotation mark swallows lines, and an extra cell in the first row becomes an index.
    if len(frame) != rows or not isinstance(frame.index, pd.RangeIndex):
        return None
    columns = {at: frame[at].to_numpy() for at in request.values}
    for at in request.keys:
        columns[at] = np.array([*frame[at].cat.categories, ""], dtype=object)[frame[at].cat.codes]
    return columns


def _count_plain_lines(file: Any, separator: str) -> int:
    lines, last = 0, "\n"
    while block := file.read(1 << 20):
        if "\x00" in block or (separator == "\t" and " " in block and SPACES_FOR_TAB.search(block)):
            raise ValueError("pandas would end a cell at a NUL, and not at spaces")
        lines, last = lines + block.count("\n"), block[-1]
    return lines + (last != "\n")
