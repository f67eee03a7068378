"""Find a table's dates, its first row of data, and what the rows above call each column."""

import re
from collections import Counter
from dataclasses import dataclass

from ..._errors import InputError
from .dates import read_stamp
from .notes import printable, quote, quoted
from .numbers import is_number
from .options import Options, spell
from .table import PREVIEW_ROWS, Table
from .vocabulary import DATE, FIELDS, METADATA, TICKER, fold

_SAMPLE_ROWS = 30
_UNNAMED = re.compile(r"Unnamed: \d+(_level_\d+)?")


@dataclass(frozen=True)
class Header:
    start: int  # the first row of data
    date: int  # the column in which that row was found
    titles: list[str]  # a heading for each column, or "" if it has none
    owners: list[str]  # the asset named above a field, as yfinance and Bloomberg do it
    sample: list[list[str]]  # the first dated rows, a list for each column
    above: list[list[str]]


def read_header(table: Table, options: Options) -> Header:
    width = max(map(len, table.preview), default=0)
    rows = [row + [""] * (width - len(row)) for row in table.preview]
    date = _find_date_column(table, rows, options)
    dated = [at for at, row in enumerate(rows) if read_stamp(row[date], serials=True)]
    if len(dated) == 1 and width > 2 and all(map(read_stamp, rows[dated[0]][-2:])):
        raise InputError(
            f"{table.locate(dated[0])} has dates across the top. Transpose the table, so that "
            "each row is a date."
        )
    start = _find_start(rows, dated, date)
    sample = [rows[at] for at in dated if at >= start][:_SAMPLE_ROWS]
    above = {
        at: [_heading(cell) for cell in row] for at, row in enumerate(rows[:start]) if any(row)
    }
    candidates = [at for at, row in above.items() if any(row[:date] + row[date + 1 :])]
    if not candidates:
        titles, owners = [""] * width, [""] * width
    else:
        at = _title_row(above, candidates, date)
        for row in candidates[candidates.index(at) :]:
            _refuse_data_as_header(table, row, above[row], date)
        titles, owners = _titles_and_owners(above, at, date)
        width = max(len(table.preview[row]) for row in above if row >= at)
        lengths = {len(table.preview[row]) for row in dated if row >= start}
        if table.separator and lengths == {width + 1} and all(row[width] for row in sample):
            if date == 0 and titles[0] and fold(titles[0]) not in DATE:  # R names no index
                titles, owners, width = ["", *titles], ["", *owners], width + 1
        elif table.separator == " " and lengths != {width}:
            raise InputError(
                f"{table.locate(at)}: spaces separate the columns, and the headings do not line "
                "up with them. Quote any heading that has a space, or save the file as CSV."
            )
        width = max(width, date + 1)
    columns = [list(cells) for cells in zip(*sample, strict=True)]
    return Header(start, date, titles[:width], owners[:width], columns[:width], [*above.values()])


def _heading(cell: str) -> str:
    return "" if _UNNAMED.fullmatch(cell) else printable(cell)


def _find_date_column(table: Table, rows: list[list[str]], options: Options) -> int:
    filled = [row for row in rows if any(row)]
    if not filled:
        raise InputError(f"{table.label} is empty. Export or download it again.")
    width = len(filled[0])

    def dates_in(column: int, serials: bool) -> int:
        return sum(read_stamp(row[column], serials=serials) is not None for row in filled)

    if options.date_column is not None:
        wanted = printable(options.date_column).casefold()
        for column in range(width):
            names = {f"column {column + 1}", *(printable(row[column]).casefold() for row in filled)}
            if wanted in names and dates_in(column, True):
                return column
        raise InputError(
            f"{table.label} has no column of dates called {quote(options.date_column)}. It begins "
            f"{quoted(filled[0])}. Correct {spell('date_column', 'NAME')}."
        )
    counts: Counter[int] = Counter()
    for column in sorted({*range(min(width, 20)), width - 1}):
        # Only its heading or a steady climb tells a serial date from a price of 43,861.
        headed = any(fold(row[column]) in DATE for row in filled)
        counts[column] = dates_in(column, headed or (column == 0 and _climbs(filled)))
        counts[column] *= 2 if headed else 1
    most = max(counts.values())
    if most:
        return next(column for column, number in counts.items() if number > 0.6 * most)
    if len(filled) == 1 and any(fold(cell) in DATE for cell in filled[0]):
        raise InputError(f"{table.label} has headings but no prices. Export or download it again.")
    beginning = " / ".join(" | ".join(filter(None, row[:6])) for row in filled[:2])
    raise InputError(
        f"{table.label} has no column of dates in its first {PREVIEW_ROWS} rows. It begins "
        f"{quote(beginning, 120)}. Give each row a date such as 2020-01-31, or point to the dates "
        f"with {spell('date_column', 'NAME')} and {spell('separator', ';')}."
    )


def _climbs(rows: list[list[str]]) -> bool:
    numbers = [int(row[0]) for row in rows if re.fullmatch(r"[0-9]{5,13}", row[0])]
    return len(numbers) > 2 and numbers in (sorted(numbers), sorted(numbers, reverse=True))


def _find_start(rows: list[list[str]], dated: list[int], date: int) -> int:
    """Find the first row of data. A preamble may hold dates too, as in "Start date,1/1/2020"."""
    for at, row in enumerate(rows[: dated[-1]]):
        before = [rows[early] for early in dated if early < at]
        if len(before) > 3:
            break
        if fold(row[date]) in DATE and not any(map(read_stamp, row[:20])):
            return next(later for later in dated if later > at)
    priced = (at for at in dated if any(map(is_number, rows[at][:date] + rows[at][date + 1 :])))
    start = next(priced, dated[0])
    for at in reversed(range(start)):
        if at in dated:
            start = at
        elif any(rows[at]):
            break
    return start


def _title_row(above: dict[int, list[str]], candidates: list[int], date: int) -> int:
    """Choose the row of headings: the last one, unless it holds units, codes or a comment."""
    for at in reversed(candidates):
        if fold(above[at][date]) in DATE and not any(map(read_stamp, above[at][:20])):
            # Below yfinance's row of tickers, "Date" heads only its own column.
            previous = above[at - 1] if at - 1 in candidates else above[at]
            is_sparse = sum(map(bool, above[at])) <= sum(map(bool, previous)) / 2
            return at - 1 if is_sparse and fold(previous[date]) in {*TICKER, "price"} else at
    for at in reversed(candidates):
        if fold(above[at][date]) == "name" and all(above[row][date] for row in candidates[-2:]):
            return at
    plain = [at for at in candidates if fold(above[at][date]) not in METADATA]
    return (plain or candidates)[-1]


def _refuse_data_as_header(table: Table, at: int, row: list[str], date: int) -> None:
    if re.search(r"\d\D?\d\d", row[date]) and any(map(is_number, row[:date] + row[date + 1 :])):
        raise InputError(f"{table.locate(at)}: {quote(row[date])} is not a date. Correct it.")


def _titles_and_owners(
    above: dict[int, list[str]], at: int, date: int
) -> tuple[list[str], list[str]]:
    def others(row: list[str]) -> list[str]:
        return [cell for column, cell in enumerate(row) if cell and column != date]

    def is_fields(row: list[str]) -> bool:
        known = [fold(cell) in FIELDS | DATE for cell in others(row)]
        return sum(known) >= max(len(known) / 2, 1)

    titles = list(above[at])
    earlier = [row for position, row in reversed(above.items()) if position < at]
    for position, row in above.items():
        if position > at and fold(row[date]) in DATE:  # yfinance gives "Date" a row of its own
            titles[date] = row[date]
    previous = earlier[0] if earlier else []
    are_tickers = fold(above[at][date]) in TICKER or not is_fields(titles)
    if are_tickers and is_fields(previous) and len(others(previous)) == len(others(titles)):
        return [titles[date] if c == date else cell for c, cell in enumerate(previous)], titles
    nobody = [""] * len(titles)
    if not is_fields(titles):
        return titles, nobody
    for row in earlier:
        labels = [cell for cell in row if fold(cell) in TICKER]
        names = [cell for cell in row if cell and cell not in labels]
        if labels and len(names) == 1:
            return titles, names * len(titles)
        if labels and names:
            return titles, ["" if cell in labels else cell for cell in row]
    fields = [fold(cell) for cell in others(titles) if fold(cell) not in DATE]
    named = [row for row in earlier if not is_fields(row)]
    if named and len(set(fields)) < len(fields):
        return titles, named[0]
    if len(others(previous)) == len(fields) and len(set(others(previous))) == 1:
        return titles, ["" if column == date else cell for column, cell in enumerate(previous)]
    return titles, nobody
