"""What calamine does not do for an xlsx sheet: tell its formats, and cope with far-off cells."""

import io
import re
import zipfile
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import IO, NamedTuple
from xml.etree.ElementTree import fromstring

from ..._errors import InputError
from .table import MAX_VALUES

_DAYS_FROM_1900_TO_1904 = 1462
_LONGEST_GAP = 100  # empty rows or columns
_BLOCK = 1 << 20
_PLACE = re.compile(rb' r="([A-Z]*)(\d+)"')
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*>')
_STYLED_NUMBER = re.compile(rb' r="([A-Z]+)\d+" s="(\d+)"(?: t="n")?>')


class Extras(NamedTuple):
    percent_columns: frozenset[int] = frozenset()
    serial_offset: int = 0
    # calamine reserves a sheet's whole rectangle, and ends the process if memory runs out.
    # Where that is too large, this is the workbook with the sheet's long gaps closed.
    compact: io.BytesIO | None = None


def read_extras(path: Path, label: str, title: str) -> Extras:
    """Look into one sheet. Other kinds of workbook have no extras."""
    if not zipfile.is_zipfile(path):
        return Extras()
    with zipfile.ZipFile(path) as archive:
        parts = {name.removeprefix("xl/"): name for name in archive.namelist()}
        if "workbook.xml" not in parts:
            return Extras()
        book, links, styles = (
            fromstring(archive.read(parts[part]) if part in parts else "<none/>")
            for part in ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml")
        )
        sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        part = parts[target.lstrip("/").removeprefix("xl/")]
        with archive.open(part) as file:
            start = file.read(_BLOCK)
            columns, rows = _filled(start, file)
        is_vast = max(columns, default=0) * max(rows, default=0) > MAX_VALUES
        compact = _compact(archive, part, columns, rows, label) if is_vast else None
    percent = {"9", "10"} | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/*")
        if "%" in re.sub(r'".*?"|\\.', "", each.get("formatCode", ""))
    }
    formats = dict(enumerate(each.get("numFmtId") for each in styles.iterfind("{*}cellXfs/*")))
    places = _closed_up(columns) if is_vast else {}
    in_percent = {
        _column_number(letters)
        for letters, style in set(_STYLED_NUMBER.findall(start))
        if formats.get(int(style)) in percent
    }
    is_1904 = any(each.get("date1904") in ("1", "true") for each in book)
    return Extras(
        frozenset(places.get(column, column) - 1 for column in in_percent),
        _DAYS_FROM_1900_TO_1904 * is_1904,
        compact,
    )


def _filled(start: bytes, rest: IO[bytes]) -> tuple[set[int], set[int]]:
    """Return the numbers of the columns, and of the rows, that hold anything."""
    columns: set[bytes] = set()
    rows: set[bytes] = set()
    block = start
    while block:
        cells = _FILLED_CELL.findall(block)
        columns.update(letters for letters, _ in cells)
        rows.update(digits for _, digits in cells)
        more = rest.read(_BLOCK)
        block = more and block[-100:] + more  # A cell may straddle two blocks.
    return set(map(_column_number, columns)), set(map(int, rows))


def _compact(
    archive: zipfile.ZipFile, part: str, columns: set[int], rows: set[int], label: str
) -> io.BytesIO:
    across, down = _closed_up(columns), _closed_up(rows)
    if max(across.values()) * max(down.values()) > MAX_VALUES:
        raise InputError(
            f"{label} fills {len(rows):,} rows and {len(columns):,} columns, and the limit is "
            f"{MAX_VALUES:,} cells. Split the sheet, or delete any stray cells outside the table."
        )

    def moved(place: re.Match[bytes]) -> bytes:
        # A place that is in neither map holds nothing, so it may go anywhere.
        letters = place[1] and _column_letters(across.get(_column_number(place[1]), 1))
        return b' r="%b%d"' % (letters, down.get(int(place[2]), 1))

    copy = io.BytesIO()
    with zipfile.ZipFile(copy, "w") as new:
        for name in archive.namelist():
            content = archive.read(name)
            new.writestr(name, _PLACE.sub(moved, content) if name == part else content)
    copy.seek(0)
    return copy


def _closed_up(numbers: Iterable[int]) -> dict[int, int]:
    """Return each number's place once no gap is longer than `_LONGEST_GAP`."""
    places, last, place = {}, 0, 0
    for number in sorted(numbers):
        place += min(number - last, _LONGEST_GAP + 1)
        places[number], last = place, number
    return places


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)


def _column_letters(number: int) -> bytes:
    rest, last = divmod(number - 1, 26)
    return (_column_letters(rest) if rest else b"") + bytes([ord("A") + last])
