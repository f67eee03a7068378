"""``evtlib build``."""

import argparse
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar

from ..._errors import InputError
from .extras import require_book_extra
from .reading_options import add_reading_options, add_selection_options, reading_options

Number = TypeVar("Number", int, float)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FILE", help="price files; none for the book's")
    parser.add_argument("--world", action="store_true", help="use the panel of `evtlib fetch`")
    parser.add_argument(
        "-o",
        "--output",
        metavar="DIR",
        type=Path,
        default=Path("_build/html"),
        help="the folder for the site (default: %(default)s)",
    )
    add_selection_options(parser)
    pairs: dict[str, Any] = {"nargs": "+", "action": "extend"}
    parser.add_argument(
        "--weights", metavar="NAME=W", help="the portfolio (default: equal weights)", **pairs
    )
    parser.add_argument(
        "--lags", metavar="NAME=N", help="pair each day with this series N days before", **pairs
    )
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    parameters = _parameters(arguments)
    require_book_extra("jupyter_book", "ipykernel", "sphinx-mathjax-offline")
    from ...chapter import open_study
    from ..site.building import build_site

    # A bad file or name should fail now, with its own message, and not inside a chapter.
    study = open_study(**parameters)
    for line in (*study.report, *(f"Warning: {line}" for line in study.warnings)):
        print(line)
    print(f"Done. Open {build_site(arguments.output, parameters)}")


def _parameters(arguments: argparse.Namespace) -> dict[str, Any]:
    """Return the values that the options give to each chapter's ``parameters`` cell."""
    files = ["./world" if name == "world" else name for name in arguments.files]
    if files and arguments.world:
        raise InputError("Give either files or --world, not both.")
    if not files and reading_options(arguments):
        raise InputError("The options for reading apply to a price file. Name one, or drop them.")
    parameters = {
        "data": "world" if arguments.world else files[0] if len(files) == 1 else files,
        "market": arguments.market,
        "start": arguments.start,
        "end": arguments.end,
        "weights": _by_name("--weights", arguments.weights or [], float, "MSFT=0.6"),
        "lags": _by_name("--lags", arguments.lags or [], int, "MSFT=1"),
        "read_options": reading_options(arguments),
    }
    return {name: value for name, value in parameters.items() if value}


def _by_name(
    flag: str, pairs: list[str], convert: Callable[[str], Number], example: str
) -> dict[str, Number]:
    values: dict[str, Number] = {}
    for pair in pairs:
        name, _, text = pair.rpartition("=")
        try:
            value = convert(text)
        except ValueError:
            name = ""
        if not name or not math.isfinite(value):
            raise InputError(f"{flag} takes pairs such as {example}, not {pair!r}.")
        if name in values:
            raise InputError(f"{flag} names {name!r} twice. Give each series once.")
        values[name] = value
    return values
