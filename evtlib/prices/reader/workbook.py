"""The sheets of an xlsx, xls or ods workbook, as tables. calamine reads the cells of all three."""

from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path

from ..._errors import InputError
from .header import read_header
from .notes import Notes, printable, quote, quoted
from .numbers import is_number
from .options import Options, spell
from .table import Row, Table, as_cell, collect, make_preview
from .xlsx import read_extras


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
        in_percent, offset, compact = read_extras(path, name, sheets[title].name)
        source = CalamineWorkbook.from_filelike(compact) if compact else book
        sheet = source.get_sheet_by_name(sheets[title].name)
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
