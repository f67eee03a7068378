"""Dates in any common spelling. The order of day and month is settled from the whole column."""

import re
from datetime import date, datetime, timedelta
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import pandas as pd

from ..._errors import InputError
from .notes import printable, quote
from .options import spell
from .table import Column, as_text
from .vocabulary import MONTHS, fold

_CLOCK = re.compile(
    r"(?:[T ,]+|^)(\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?[ap]m)?)"
    r"(?: ?[a-z]{1,4})?(?: ?[+-]\d\d?:?(?:\d\d)?)?$",
    re.IGNORECASE,
)
_NUMERIC = re.compile(r"(\d{1,4}) ?([-/. ]) ?(\d\d?) ?\2 ?(\d{1,4})\.?Z?", re.ASCII)
_COMPACT = re.compile(r"(1[7-9]\d\d|2[01]\d\d)([01]\d)([0-3]\d)(?:[.,]0+)?", re.ASCII)
_YEAR_MONTH = re.compile(r"(1[7-9]\d\d|2[01]\d\d)[-/M](\d\d)", re.ASCII)
_SERIAL = re.compile(r"([1-6]\d{4})(?:[.,](\d+))?", re.ASCII)
_YEAR_DOT_MONTH = re.compile(r"(1[7-9]\d\d|2[01]\d\d)[.,](\d\d?)", re.ASCII)
_DIGITS = re.compile(r"(-?\d{5,13})(?:[.,]0+)?", re.ASCII)
_ORDINAL = re.compile(r"(?<=\d)(st|nd|rd|th|er)\b| de(?= )")
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_MARKS = str.maketrans("年月년월–‐‑", "-------", "日일")

_ORDERS = {"dmy": (2, 1, 0), "mdy": (2, 0, 1), "ymd": (0, 1, 2)}
_SPELLINGS = {
    "dmy": "day first",
    "mdy": "month first",
    "ymd": "year first",
    "named": "with named months",
    "month": "months, each put on its last day",
    "serial": "Excel serial numbers",
    "unix": "Unix times, in UTC",
}
_EXCEL_EPOCH = datetime(1899, 12, 30)


class Stamp(NamedTuple):
    """A date's three numbers: year, month and day, or as written if the spelling is "open"."""

    spelling: str
    numbers: tuple[int, int, int]
    clock: str = ""


class Dates(NamedTuple):
    days: np.ndarray  # NaT where a row has no date
    clocks: np.ndarray  # a code for each time of day; 0 for none, or midnight
    description: str


def read_stamp(cell: str, *, serials: bool = False) -> Stamp | None:
    """Read a cell as a date, if it looks like one. Bare numbers count only with `serials`."""
    if not 5 <= len(cell) <= 60:
        return None
    text = printable(cell).strip("='\" ")
    clock = ""
    if ":" in text and (found := _CLOCK.search(text)):
        text, clock = text[: found.start()], found[1]
    if stamp := _read_day(text):
        return Stamp(stamp.spelling, stamp.numbers, clock)
    if serials and (found := _SERIAL.fullmatch(text)):
        day = _EXCEL_EPOCH + timedelta(days=int(found[1]))
        return Stamp("serial", (day.year, day.month, day.day), found[2] or "")
    if serials and (found := _YEAR_DOT_MONTH.fullmatch(text)):  # 1871.1 is 1871.10, October
        return Stamp("month", (int(found[1]), int(found[2].ljust(2, "0")), 1))
    if serials and _DIGITS.fullmatch(text):
        return Stamp("digits", (0, 0, 0))
    return None


def _read_digits(
    texts: list[str], stamps: list[Stamp | None], order: str | None
) -> list[Stamp | None]:
    """Settle from the whole column what a run of digits is: 200101 is a month, a day or a time."""
    bare = {
        at: int(found[1])
        for at, text in enumerate(texts)
        if (found := re.fullmatch(r"(-?[0-9]{1,13})(?:[.,]0+)?", text.strip("='\" ")))
    }
    unsettled = [bare[at] for at in bare if (stamp := stamps[at]) and stamp.spelling == "digits"]
    settled = [None if stamp and stamp.spelling == "digits" else stamp for stamp in stamps]
    # Among dates spelt otherwise they are slips. A lost leading zero leaves five digits.
    if len(unsettled) <= sum(bool(stamp and stamp.spelling != "serial") for stamp in settled):
        return settled
    numbers = np.array(unsettled)
    year, month = np.divmod(np.unique(numbers), 100)
    steps = np.diff(12 * year + month)
    are_months = (
        ((year >= 1700) & (year <= date.today().year + 1) & (month >= 1) & (month <= 12)).all()
        and (len(steps) == 0 or np.median(steps) < 12)
        and (len(steps) > 12 or (len(set(steps)) <= 1 and order != "ymd"))
    )
    are_days = numbers.min() >= 0 and numbers.max() < 1e6
    end_in_years = numbers.min() > 1e6 and (np.abs(numbers % 10_000 - 1950) < 150).all()
    for at, number in bare.items():
        if are_months:
            settled[at] = Stamp("month", (*divmod(number, 100), 1)) if stamps[at] else None
        elif are_days or (end_in_years and numbers.max() < 32e6):
            first, last = divmod(number, 100 if are_days else 10_000)
            settled[at] = Stamp("open", (*divmod(first, 100), last)) if stamps[at] else None
        else:
            seconds = number // 1000 if np.abs(numbers).max() >= 1e10 else number
            day = datetime(1970, 1, 1) + timedelta(seconds=seconds)
            settled[at] = Stamp("unix", (day.year, day.month, day.day), day.time().isoformat())
    return settled


@lru_cache(maxsize=4096)
def _read_day(text: str) -> Stamp | None:
    text = text.translate(_MARKS)
    if found := _COMPACT.fullmatch(text):
        return Stamp("ymd", (int(found[1]), int(found[2]), int(found[3])))
    if found := _YEAR_MONTH.fullmatch(text):
        return Stamp("month", (int(found[1]), int(found[2]), 1))
    text = _WEEKDAY.sub("", text.lower())
    if found := _NUMERIC.fullmatch(text):
        numbers = (int(found[1]), int(found[3]), int(found[4]))
        if len(found[1]) == 4 and len(found[4]) <= 2:
            return Stamp("ymd", numbers)
        return Stamp("open", numbers) if len(found[1]) <= 2 and len(found[4]) in (2, 4) else None
    words = re.findall(r"[^\W\d_]+", text := _ORDINAL.sub("", text))
    if len(words) != 1 or not (month := MONTHS.get(fold(words[0]))):
        return None
    digits = re.findall(r"[0-9]+", text)
    match [len(part) for part in digits]:
        case [4]:
            return Stamp("month", (int(digits[0]), month, 1))
        case [4, 1 | 2]:
            return Stamp("named", (int(digits[0]), month, int(digits[1])))
        case [1 | 2, 2 | 4]:
            return Stamp("named", (int(digits[1]), month, int(digits[0])))
    return None


def read_dates(column: Column, order: str | None) -> Dates:
    """Read a whole column. Each distinct cell is parsed once, however often it repeats."""
    codes, cells = pd.factorize(column.cells, use_na_sentinel=False)
    texts = [as_text(cell) for cell in cells]
    stamps = [read_stamp(text, serials=True) for text in texts]
    if any(stamp and stamp.spelling == "digits" for stamp in stamps):
        stamps = _read_digits(texts, stamps, order)
    dated = np.flatnonzero([stamp is not None for stamp in stamps])
    if not (found := [stamp for stamp in stamps if stamp is not None]):
        raise InputError(f"{column.point_at(0)} is not a date. Write it as in 2020-01-31.")
    spellings = np.array([stamp.spelling for stamp in found])
    numbers = np.array([stamp.numbers for stamp in found])
    is_open = spellings == "open"

    def point_at(position: int | np.integer) -> str:
        return column.point_at(int(np.argmax(codes == dated[position])))

    readings = {}
    for candidate in _ORDERS if is_open.any() else [order or "ymd"]:
        arranged = np.where(is_open[:, None], numbers[:, _ORDERS[candidate]], numbers)
        if order == "ymd":  # 20-Jan-31
            swapped = (spellings == "named") & (numbers[:, 0] < 100)
            arranged[swapped] = numbers[swapped, ::-1]
        readings[candidate] = _to_days(arranged)
    possible = _possible_orders(readings, is_open)
    readings = {order: readings[order]} if order else readings
    chosen = _possible_orders(readings, is_open)
    if not chosen:
        best = min(readings, key=lambda candidate: np.isnat(readings[candidate]).sum())
        position = np.argmax(np.isnat(readings[best]))
        reading = f" when read {_SPELLINGS[best]}" if is_open[position] else ""
        cure = f", or use {spell('date_order', *possible)}" if possible else ""
        raise InputError(f"{point_at(position)} is not a valid date{reading}. Correct it{cure}.")
    days = readings[chosen[0]]
    for other in chosen[1:]:
        if (differs := readings[other] != days).any():
            position = np.argmax(differs)
            raise InputError(
                f"{point_at(position)} may be {days[position]} or {readings[other][position]}, "
                f"and no other row settles it. Use {spell('date_order', *chosen)}."
            )
    if _half_converted(days, numbers, spellings):
        raise InputError(
            f"{point_at(np.argmax(is_open))} is spelt unlike the dates whose day is 12 or less, "
            "and the dates are out of order. A spreadsheet has probably swapped day and month "
            "wherever it could. Use the file as it was before the spreadsheet opened it."
        )
    monthly = spellings == "month"
    days[monthly] = (days[monthly].astype("M8[M]") + 1).astype("M8[D]") - 1
    days[spellings == "serial"] += column.table.serial_offset

    used = dict.fromkeys(_SPELLINGS[chosen[0] if s == "open" else s] for s in spellings)
    description = f"{' or '.join(used)} ({quote(as_text(cells[dated[0]]))} is {days[0]})"
    all_days = np.full(len(cells), np.datetime64("NaT", "D"))
    all_clocks = np.zeros(len(cells), dtype=np.int32)
    all_days[dated] = days
    clocks = ["", *(stamp.clock if stamp.clock.strip("0:.") else "" for stamp in found)]
    all_clocks[dated] = pd.factorize(np.array(clocks, dtype=object))[0][1:]
    return Dates(all_days[codes], all_clocks[codes], description)


def _to_days(numbers: np.ndarray) -> np.ndarray:
    """Turn rows of year, month and day into dates, and impossible ones into NaT."""
    year, month, day = numbers.T.copy()
    if (short := year < 100).any():
        year[short] = _add_century(year[short])
    months = ((year - 1970) * 12 + month - 1).astype("M8[M]")
    days = months.astype("M8[D]") + (day - 1)
    valid = (month >= 1) & (month <= 12) & (days.astype("M8[M]") == months)
    return np.where(valid & (year >= 1700) & (year < 2200), days, np.datetime64("NaT", "D"))


def _add_century(years: np.ndarray) -> np.ndarray:
    """Take the latest century that is not in the future, following sorted years through 00."""
    this_year = date.today().year
    unwrapped = np.unwrap(years, period=100).astype(int)
    if _is_sorted(unwrapped):
        return unwrapped + (this_year - unwrapped.max()) // 100 * 100
    return years + (this_year - years) // 100 * 100


def _possible_orders(readings: dict[str, np.ndarray], is_open: np.ndarray) -> list[str]:
    valid = [order for order, days in readings.items() if not np.isnat(days).any()]
    if len(readings) == 1 or is_open.sum() < 2:
        return valid
    # 15/01/20, 16/01/20 are valid year first too, but then the rows would be a year apart.
    steps = {}
    for order, days in readings.items():
        usable = days[is_open & ~np.isnat(days)]
        if len(usable) > max(1, is_open.sum() / 2):
            steps[order] = np.median(np.abs(np.diff(usable).astype(int)))
    closest = min(steps.values(), default=0)
    return [order for order in valid if steps[order] < 360 or closest >= 360]


def _half_converted(days: np.ndarray, numbers: np.ndarray, spellings: np.ndarray) -> bool:
    is_open = spellings == "open"
    return bool(
        2 < is_open.sum() < len(days) - 2
        and (numbers[~is_open, 2] <= 12).all()
        and (numbers[is_open, :2].max(axis=1) > 12).all()
        and not _is_sorted(days)
    )


def _is_sorted(values: np.ndarray) -> bool:
    return bool((values[1:] >= values[:-1]).all() or (values[1:] <= values[:-1]).all())
