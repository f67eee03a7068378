"""The sheets of an xlsx workbook, as tables."""

import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from ..._errors import InputError
from .bulk import sheet_in_bulk
from .dates import read_stamp
from .notes import Notes, printable, quote, quoted
from .numbers import is_number
from .options import Options, spell
from .table import MAX_BYTES, PREVIEW_ROWS, Request, Row, Table, as_cell, collect, make_preview

_DAYS_FROM_1900_TO_1904 = 1462


def open_workbook(path: Path, label: str, options: Options, notes: Notes) -> list[Table]:
    """Return the sheets that were asked for, or else the only one that holds prices."""
    import openpyxl

    with _explained(label):
        with zipfile.ZipFile(path) as archive:
            # zipfile never unpacks more than an entry declares, so this sum can be trusted.
            unpacked = sum(entry.file_size for entry in archive.infolist())
            is_workbook = any(name.endswith("workbook.xml") for name in archive.namelist())
        if not is_workbook:
            raise InputError(
                f"{label} is a zip archive or a spreadsheet that is not xlsx. Unpack it, or save "
                "it as xlsx or CSV."
            )
        if unpacked > MAX_BYTES:
            raise InputError(
                f"{label} unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_BYTES / 1e6:,.0f} MB. Keep the sheets that you need, or save them as CSV."
            )
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Workbook contains no (default )?style")
            book = openpyxl.load_workbook(
                BytesIO(path.read_bytes()), read_only=True, data_only=True, keep_links=False
            )
    sheets = {printable(sheet.title): sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # many programs declare a sheet's size wrongly
    offset = _DAYS_FROM_1900_TO_1904 if book.epoch.year == 1904 else 0
    titles = _choose(sheets, label, options)
    unread = [title for title in sheets if title not in titles]
    notes.report.append(
        f"{label}: read sheet {quoted(titles)}{f', not {quoted(unread)}' if unread else ''}."
    )
    if len(titles) == 1:
        return [_table(path, sheets[titles[0]], label, printable(path.stem), offset)]
    return [
        _table(path, sheets[title], f"{label}, sheet {quote(title)}", title, offset)
        for title in titles
    ]


def _choose(sheets: dict[str, Any], label: str, options: Options) -> list[str]:
    if options.sheets:
        by_name = {title.casefold(): title for title in sheets} | {title: title for title in sheets}
        chosen = [by_name.get(name) or by_name.get(name.casefold(), "") for name in options.sheets]
        if "" in chosen:
            raise InputError(
                f"{label} has no sheet {quote(options.sheets[chosen.index('')])}. Choose from "
                f"{quoted(list(sheets))} with {spell('sheets', 'NAME')}."
            )
        return chosen
    visible = [title for title, sheet in sheets.items() if sheet.sheet_state == "visible"]
    if not visible:
        raise InputError(f"{label} has no visible sheet. Name one with {spell('sheets', 'NAME')}.")
    priced = [
        title for title in visible if len(visible) == 1 or _holds_prices(sheets[title], label)
    ]
    if len(priced) > 1:
        raise InputError(
            f"{label} has prices on the sheets {quoted(priced)}. Choose one or several with "
            f"{spell('sheets', 'NAME')}."
        )
    return priced or visible[:1]


def _holds_prices(sheet: Any, label: str) -> bool:
    rows = [row[:30] for row in make_preview(_rows(sheet.values, label, set()))]
    dated = [row for row in rows if any(read_stamp(cell, serials=True) for cell in row)]
    return sum(any(map(is_number, row)) and sum(map(bool, row)) > 1 for row in dated) > 1


def _table(path: Path, sheet: Any, label: str, stem: str, serial_offset: int) -> Table:
    with _explained(label), closing(sheet.iter_rows()) as first_rows:
        in_percent = {
            position
            for row in islice(first_rows, PREVIEW_ROWS)
            for position, cell in enumerate(row)
            if isinstance(cell.value, float) and "%" in cell.number_format.replace('"%"', "")
        }

    def load(request: Request) -> dict[int, np.ndarray]:
        with _explained(label):
            raw = sheet_in_bulk(path, sheet.title) or sheet.values
        return collect(label, _rows(raw, label, in_percent), request)

    preview = make_preview(_rows(sheet.values, label, in_percent))
    return Table(label, stem, preview, load, serial_offset=serial_offset)


def _rows(raw: Iterator[Row], label: str, in_percent: set[int]) -> Iterator[Row]:
    with _explained(label):
        for values in raw:
            row = list(map(as_cell, values))
            # A cell that shows 1.5% holds 0.015. Pass on what its author saw.
            for position in in_percent:
                if position < len(row) and isinstance(cell := row[position], float):
                    row[position] = f"{100 * cell:.15e}%"
            yield row


@contextmanager
def _explained(label: str) -> Iterator[None]:
    """Turn the many ways in which a damaged workbook fails into one message."""
    damaged = (zipfile.BadZipFile, zlib.error, EOFError, SyntaxError, RuntimeError, LookupError)
    try:
        yield
    except InputError:
        raise
    except (*damaged, TypeError, ValueError) as error:
        raise InputError(
            f"{label} is a damaged or incomplete workbook ({quote(error)}). Download it again, or "
            "open it in a spreadsheet and save it as xlsx or CSV."
        ) from error
