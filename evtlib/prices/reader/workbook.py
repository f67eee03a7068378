"""The sheets of an xlsx, xls or ods workbook, as tables. calamine reads the cells of all three."""

import re
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from functools import cache, reduce
from pathlib import Path
from xml.etree.ElementTree import fromstring

from ..._errors import InputError
from .header import read_header
from .notes import Notes, printable, quote, quoted
from .numbers import is_number
from .options import Options, spell
from .table import MAX_VALUES, Row, Table, as_cell, collect, make_preview

_DAYS_FROM_1900_TO_1904 = 1462
_FILLED_CELL = re.compile(rb' r="([A-Z]+)(\d+)"[^>/]*>')
_STYLED_NUMBER = re.compile(rb' r="([A-Z]+)\d+" s="(\d+)"(?: t="n")?>')


def open_workbook(path: Path, label: str, options: Options, notes: Notes) -> list[Table]:
    """Return the sheets that were asked for, or else the only one that holds prices."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with path.open("rb") as file:  # from a file object, it goes by the content and not the suffix
        book = CalamineWorkbook.from_filelike(file)
    sheets = {
        printable(sheet.name): sheet
        for sheet in book.sheets_metadata
        if sheet.typ == SheetTypeEnum.WorkSheet
    }

    @cache
    def table(title: str, alone: bool = True) -> Table:
        name = label if alone else f"{label}, sheet {quote(title)}"
        in_percent, offset = _xlsx_formats(path, name, sheets[title].name)
        sheet = book.get_sheet_by_name(sheets[title].name)
        margin = [""] * (sheet.start or (0, 0))[1]  # it leaves out empty columns on the left

        def rows() -> Iterator[Row]:
            for values in sheet.iter_rows() if sheet.start else []:
                row = [*margin, *map(as_cell, values)]
                # A cell that shows 1.5% holds 0.015. Pass on what its author saw.
                for at in in_percent:
                    if at < len(row) and isinstance(cell := row[at], float):
                        row[at] = f"{100 * cell:.15e}%"
                yield row

        stem = printable(path.stem) if alone else title
        preview = make_preview(rows())
        return Table(name, stem, preview, lambda r: collect(name, rows(), r), serial_offset=offset)

    by_name = {title.casefold(): title for title in sheets} | {title: title for title in sheets}
    titles = [by_name.get(name) or by_name.get(name.casefold(), "") for name in options.sheets]
    if not titles:
        titles = [t for t, sheet in sheets.items() if sheet.visible == SheetVisibleEnum.Visible]
        if len(titles) > 1:
            titles = [title for title in titles if _holds_prices(table(title))] or titles[:1]
        if len(titles) > 1:
            raise InputError(
                f"{label} has prices on the sheets {quoted(titles)}. Choose one or several with "
                f"{spell('sheets', 'NAME')}."
            )
    if "" in titles or not titles:
        absent = f"sheet {quote(options.sheets[titles.index('')])}" if titles else "visible sheet"
        raise InputError(
            f"{label} has no {absent}. Choose from {quoted(list(sheets))} with "
            f"{spell('sheets', 'NAME')}."
        )
    unread = [title for title in sheets if title not in titles]
    notes.report.append(
        f"{label}: read sheet {quoted(titles)}{f', not {quoted(unread)}' if unread else ''}."
    )
    return [table(titles[0])] if len(titles) == 1 else [table(title, False) for title in titles]


def _holds_prices(table: Table) -> bool:
    with suppress(InputError):
        header = read_header(table, Options())
        others = header.sample[: header.date] + header.sample[header.date + 1 :]
        return any(sum(map(is_number, cells)) > 1 for cells in others)
    return False


def _xlsx_formats(path: Path, label: str, title: str) -> tuple[set[int], int]:
    """Return what calamine does not tell: the columns shown in percent, and the epoch's offset."""
    if not zipfile.is_zipfile(path):
        return set(), 0
    with zipfile.ZipFile(path) as archive:
        parts = {name.removeprefix("xl/"): name for name in archive.namelist()}
        if "workbook.xml" not in parts:
            return set(), 0
        book, links, styles = (
            fromstring(archive.read(parts[part]) if part in parts else "<none/>")
            for part in ("workbook.xml", "_rels/workbook.xml.rels", "styles.xml")
        )
        sheet = next(each for each in book.iterfind(".//{*}sheet") if each.get("name") == title)
        link = next(value for key, value in sheet.items() if key.endswith("}id"))
        target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
        with archive.open(parts[target.lstrip("/").removeprefix("xl/")]) as file:
            block = start = file.read(1 << 20)
            width = height = 0
            # calamine reserves the whole rectangle, and ends the process if memory runs out.
            while len(block) > 100 or block is start:
                if cells := _FILLED_CELL.findall(block):
                    width = max(width, *map(_column_number, {letters for letters, _ in cells}))
                    height = max(height, int(cells[-1][1]))
                block = block[-100:] + file.read(1 << 20)
    if width * height > MAX_VALUES:
        raise InputError(
            f"{label}: sheet {quote(title)} reaches row {height:,} and column {width:,}, and the "
            f"limit is {MAX_VALUES:,} cells. Delete any stray cell far from the table."
        )
    percent = {"9", "10"} | {
        each.get("numFmtId")
        for each in styles.iterfind("{*}numFmts/*")
        if "%" in re.sub(r'".*?"|\\.', "", each.get("formatCode", ""))
    }
    formats = dict(enumerate(each.get("numFmtId") for each in styles.iterfind("{*}cellXfs/*")))
    in_percent = {
        _column_number(letters) - 1
        for letters, style in set(_STYLED_NUMBER.findall(start))
        if formats.get(int(style)) in percent
    }
    is_1904 = any(each.get("date1904") in ("1", "true") for each in book)
    return in_percent, _DAYS_FROM_1900_TO_1904 * is_1904


def _column_number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("A") + 1, letters, 0)
