"""What the reader tells its user, as plain lines of bounded length."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass, field

from ..._words import listed

# Control codes and direction overrides can rewrite a terminal; a lone surrogate cannot be printed.
_UNSAFE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\ufeff]")


@dataclass
class Notes:
    """The report and the warnings gathered during one call of `read_prices`."""

    report: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def printable(text: object) -> str:
    """Return text as one trimmed line with no control character."""
    composed = unicodedata.normalize("NFC", _INVISIBLE.sub("", str(text)))
    return _UNSAFE.sub("\ufffd", " ".join(composed.split()))


def quote(text: object, longest: int = 60) -> str:
    shown = printable(text)
    return f"'{shown if len(shown) <= longest else shown[:longest] + '...'}'"


def quoted(items: Sequence[object], most: int = 8) -> str:
    return listed([quote(item) for item in items], most=most)


def count(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
