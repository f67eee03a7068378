"""``evtlib build``."""

import argparse
from pathlib import Path
from typing import Any

from ..._errors import InputError
from .extras import require_book_extra
from .reading_options import (
    add_portfolio_options,
    add_reading_options,
    add_selection_options,
    by_name,
    portfolio_options,
    reading_options,
)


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
    add_portfolio_options(parser)
    parser.add_argument(
        "--lags",
        metavar="NAME=N",
        nargs="+",
        action="extend",
        help="pair each day with this series N days before",
    )
    add_reading_options(parser)


def run(arguments: argparse.Namespace) -> None:
    parameters = _parameters(arguments)
    require_book_extra("jupyter_book", "ipykernel", "sphinx-mathjax-offline")
    from ...chapter import open_study
    from ..site.building import build_site

    # A bad file or name should fail now, with its own message, and not inside a chapter.
    study = open_study(**{name: parameters[name] for name in parameters.keys() - {"value"}})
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
        **portfolio_options(arguments),
        "lags": by_name("--lags", arguments.lags or [], int, "MSFT=1"),
        "read_options": reading_options(arguments),
    }
    return {name: value for name, value in parameters.items() if value}
