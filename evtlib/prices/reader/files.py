"""Open a price file: refuse what is not one, and find a text file's encoding and separator."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

import numpy as np

from ..._errors import InputError
from .bulk import load_in_bulk
from .dates import read_stamp
from .notes import Notes, printable, quote
from .numbers import is_number
from .options import Options, spell
from .table import MAX_BYTES, PREVIEW_ROWS, Request, Table, collect, make_preview
from .vocabulary import DATE, FIELDS, fold
from .workbook import open_workbook

_SAVE = "Save or export the prices as CSV or xlsx."
_UNPACK = "Unpack it, and give the file inside."
_SIGNATURES = {
    b"\xd0\xcf\x11\xe0": f"an old Excel file (xls) or a workbook with a password. {_SAVE}",
    b"%PDF": f"a PDF. {_SAVE}",
    b"PAR1": "a Parquet file. Load it with pandas, and pass the DataFrame to read_prices.",
    b"\x1f\x8b": f"compressed. {_UNPACK}",
    b"\xfd7zXZ": f"compressed. {_UNPACK}",
}
# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_CODE_PAGES = ("cp1252", "cp1250", "cp1251", "cp1254", "cp932", "gbk", "cp949", "big5", "mac_roman")
_SEPARATORS = {",": "commas", ";": "semicolons", "\t": "tabs", "|": "bars", " ": "spaces"}
_HTML = re.compile(r"\s*<(!doctype|!--|\?xml|html|head|body|meta|title|table|h1|div|script)", re.I)
_DATE_THEN_CELL = re.compile(r"[\r\n][^\r\n]*\d[-/.]?\d\d[^\r\n]*[,;\t|]")


def open_file(path: Path, options: Options, notes: Notes) -> list[Table]:
    """Return a text file's table, or a workbook's chosen sheets."""
    label = printable(path.name or path)
    if re.match(r"(https?|ftp):[/\\]", str(path)):
        raise InputError("read_prices does not download. Save the file, and give its path.")
    if path.is_dir():
        raise InputError(f"{label} is a folder. Give the files in it.")
    if not path.is_file():
        raise InputError(f"There is no file {quote(path, 300)}. Check the name and the folder.")
    if (size := path.stat().st_size) > MAX_BYTES:
        raise InputError(
            f"{label} has {size / 1e6:,.0f} MB, and the limit is {MAX_BYTES / 1e6:,.0f} MB. "
            "Keep the columns, assets and years that you need."
        )
    with path.open("rb") as file:
        start = file.read(1 << 16)
    if start.startswith(b"PK\x03\x04"):
        return open_workbook(path, label, options, notes)
    for signature, verdict in _SIGNATURES.items():
        if start.startswith(signature):
            raise InputError(f"{label} is {verdict}")
    return [_open_text(path, label, start, options, notes)]


def _open_text(path: Path, label: str, start: bytes, options: Options, notes: Notes) -> Table:
    encoding = options.encoding or _unicode_encoding(path, start)
    guessed = encoding is None
    encoding = encoding or _code_page(start)
    _refuse_other_text(label, start.decode(encoding, errors="replace").lstrip("\ufeff"))

    def lines() -> Iterator[str]:
        try:
            with path.open(encoding=encoding, newline="") as file:
                yield file.readline().lstrip("\ufeff")
                yield from file
        except UnicodeError:
            raise InputError(
                f"{label} is not valid {encoding} text. Save it as UTF-8, or name its encoding, "
                f"as in {spell('encoding', 'cp1250')}."
            ) from None

    first_lines = list(islice(lines(), PREVIEW_ROWS))
    separator = options.separator or max(_SEPARATORS, key=lambda s: _fit(first_lines, s))

    def load(request: Request) -> dict[int, np.ndarray]:
        in_bulk = load_in_bulk(path, label, encoding, separator, request)
        return in_bulk or collect(label, _rows(label, lines(), separator), request)

    preview = make_preview(_rows(label, lines(), separator))
    name = _SEPARATORS.get(separator, quote(separator))
    notes.report.append(f"{label}: {encoding} text, separated by {name}.")
    if guessed and not _known_words(start, encoding):
        notes.warnings.append(
            f"{label} is not Unicode, and was read as {encoding}. If its names look wrong, name "
            f"the encoding, as in {spell('encoding', 'cp1250')}."
        )
    return Table(label, printable(path.stem), preview, load, separator)


def _refuse_other_text(label: str, text: str) -> None:
    if not text.strip():
        raise InputError(f"{label} is empty. Export or download it again.")
    if _HTML.match(text):
        title = re.search(r"<title>([^<]+)", text, re.IGNORECASE)
        raise InputError(
            f"{label} is an HTML or XML page{f' titled {quote(title[1])}' if title else ''}, not "
            "a price file. A download that fails or needs a login saves such a page: download "
            "it again. If the page does show prices, save them as CSV or xlsx."
        )
    if re.match(r'\s*(\[\s*)?\{\s*"', text):
        raise InputError(f"{label} is JSON, which begins {quote(text)}. {_SAVE}")
    if "\x00" in text.rstrip("\x00") or not text.strip("\x00"):
        raise InputError(f"{label} is not a text file or an xlsx workbook, or is damaged. {_SAVE}")


def _unicode_encoding(path: Path, start: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > 0.7 * len(high_bytes):
            return encoding
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file, suppress(UnicodeDecodeError):
        while block := file.read(1 << 20):
            decoder.decode(block)
        decoder.decode(b"", final=True)
        return "utf-8"
    return None


def _code_page(start: bytes) -> str:
    # A statistical detector has too few letters to go on in a file of digits. Headings do better.
    possible = [page for page in _CODE_PAGES if "\ufffd" not in start.decode(page, "replace")[:-1]]
    return max(possible, key=lambda encoding: _known_words(start, encoding))


def _known_words(start: bytes, encoding: str) -> int:
    cells = re.split(r'[,;\t|"\r\n]', start[:4000].decode(encoding, errors="replace"))
    words = {fold(cell) for cell in cells if any(c.isalpha() and not c.isascii() for c in cell)}
    return len(words & (DATE | FIELDS))


def _fit(lines: list[str], separator: str) -> tuple[int, int, bool, int]:
    """Score a separator by the rows that it splits into a date and something else."""
    rows = []
    with suppress(csv.Error):
        for row in csv.reader(lines, delimiter=separator, skipinitialspace=True):
            if len(row) > 1:
                rows.append(row if len(row) < 9 else row[:6] + row[-2:])
    if separator == " " and any(mark in line for line in lines[-9:] for mark in ";\t|"):
        rows = []
    dated = [row for row in rows if any(map(read_stamp, row))]
    serial = [row for row in rows if read_stamp(row[0], serials=True)]
    priced = sum(sum(map(is_number, row)) > 0 for row in (dated or serial)[:20])
    return len(dated or serial), priced, separator != " ", len(rows)


def _rows(label: str, lines: Iterable[str], separator: str) -> Iterator[list[str]]:
    """Yield a row for each line, so that a row's position is its line number."""
    if separator == " ":
        lines = (line.strip() for line in lines)
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    done = 0
    try:
        for row in reader:
            done += 1
            if reader.line_num > done and any(map(_DATE_THEN_CELL.search, row)):
                done -= 1
                raise csv.Error
            yield row
            while done < reader.line_num:  # a quoted cell ran over several lines
                done += 1
                yield []
    except csv.Error:
        raise InputError(
            f"{label}, line {done + 1}: a quotation mark is never closed, or a cell is far too "
            "long. Correct that line."
        ) from None
