"""Short cuts for large, regular files: pandas' parser for text, and calamine for workbooks.

Each takes only what it reads as the careful way would. On anything else it gives up, and the
careful way, several times slower, either reads the file or names the line at fault.
"""

import re
import zipfile
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from .table import Request, Row, check_size

SMALLEST_BYTES = 1_000_000
_MISSING = ["", ".", "null", "NULL", "NA", "N/A", "#N/A", "#N/A N/A", "#ERROR", "NaN", "nan"]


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
            rows = _count_plain_lines(file) - request.start
    except UnicodeError:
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


def _count_plain_lines(file: Any) -> int:
    lines, last = 0, "\n"
    while block := file.read(1 << 20):
        if "\x00" in block:
            raise UnicodeError("pandas would end a cell at a NUL")
        lines, last = lines + block.count("\n"), block[-1]
    return lines + (last != "\n")


def sheet_in_bulk(path: Path, title: str) -> Iterator[Row] | None:
    if path.stat().st_size < SMALLEST_BYTES or not find_spec("python_calamine"):
        return None
    # calamine reserves the whole rectangle up to the last cell, so one far-off cell fills memory.
    if _has_cell(path, rb"[A-Z]{3}|[A-Z]+[0-9]{6}") and _has_cell(path, rb"[A-Z]{2}"):
        return None
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with path.open("rb") as file:
            sheet = CalamineWorkbook.from_filelike(file).get_sheet_by_name(title)
    except CalamineError:
        return None
    margin = [""] * (sheet.start or (0, 0))[1]  # it leaves out empty columns on the left
    return ([*margin, *row] for row in sheet.iter_rows())


def _has_cell(path: Path, address: bytes) -> bool:
    pattern = re.compile(rb'r="(?:' + address + rb")")
    with zipfile.ZipFile(path) as archive:
        for name in (name for name in archive.namelist() if "sheet" in name):
            with archive.open(name) as file:
                block = b""
                while more := file.read(1 << 20):
                    if pattern.search(block := block[-20:] + more):
                        return True
    return False
