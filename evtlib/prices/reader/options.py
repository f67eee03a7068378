"""The options that settle what a file leaves open, and how a message spells them."""

import codecs
import json
import re
import shlex
from collections.abc import Iterable
from dataclasses import dataclass

from ..._errors import InputError
from ..._samples import check_choice

CHOICES = {
    "date_order": ("dmy", "mdy", "ymd"),
    "decimal": (".", ","),
    "duplicates": ("first", "last"),
    "values": ("prices", "log_returns", "simple_returns", "gross_returns"),
    "units": ("fractions", "percent", "basis_points"),
}


@dataclass(frozen=True)
class Options:
    """The keyword arguments of `read_prices`, checked."""

    columns: tuple[str, ...] = ()
    date_column: str | None = None
    ticker_column: str | None = None
    date_order: str | None = None
    decimal: str | None = None
    separator: str | None = None
    encoding: str | None = None
    sheets: tuple[str, ...] = ()
    missing: tuple[str, ...] = ()
    duplicates: str | None = None
    values: str | None = None
    units: str | None = None

    def __post_init__(self) -> None:
        for name, choices in CHOICES.items():
            if getattr(self, name) is not None:
                check_choice(f"{name} ({flag(name)})", getattr(self, name), choices)
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n'):
            raise InputError(
                f"The separator must be one character, not {self.separator!r}. "
                f"Use, for example, {spell('separator', ';', 'tab')}."
            )
        if self.encoding is not None:
            try:
                "".encode(codecs.lookup(self.encoding).name)
            except LookupError:
                raise InputError(
                    f"There is no text encoding called {self.encoding!r}. "
                    f"Use a name such as {spell('encoding', 'cp1250')}."
                ) from None


def as_names(given: object) -> tuple[str, ...]:
    """Turn nothing, one name or several into a tuple of names."""
    if given is None:
        return ()
    if isinstance(given, str) or not isinstance(given, Iterable):
        return (str(given),)
    return tuple(dict.fromkeys(str(name) for name in given))


def flag(option: str) -> str:
    return "--" + option.replace("_", "-")


def spell(option: str, *values: str) -> str:
    """Spell an option for Python and for the shell: ``units="percent" (--units percent)``."""
    return " or ".join(
        f"{option}={json.dumps(value, ensure_ascii=False)} ({flag(option)}{_in_shell(value)})"
        for value in values
    )


def _in_shell(value: str) -> str:
    if re.fullmatch(r"-?[\d.]+|\w+", value):
        return f" {value}"
    # Double quotes work on Windows too, but would let a shell expand a heading such as $HOME.
    word = shlex.quote(value) if re.search(r'["$`\\!]', value) else f'"{value}"'
    return f"={word}" if value.startswith("-") else f" {word}"
