"""A line of progress that leaves nothing behind, in a terminal or in a notebook."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TypeAlias

Track: TypeAlias = Callable[[str, range], Iterator[int]]


@contextmanager
def progress_line(shown: bool) -> Iterator[Track]:
    """Yield ``track(label, steps)``, which goes through the steps and shows how far it is."""
    write = _writer() if shown else lambda text: None

    def track(label: str, steps: range) -> Iterator[int]:
        for done, step in enumerate(steps):
            if done % max(1, len(steps) // 10) == 0:
                write(f"{label}: {done / len(steps):.0%}")
            yield step

    try:
        yield track
    finally:
        write("")


def _writer() -> Callable[[str], None]:
    ipython = sys.modules.get("IPython")
    if ipython is None or not hasattr(ipython.get_ipython(), "kernel"):
        return lambda text: print(f"\r{text:<40}\r", end="", file=sys.stderr, flush=True)

    from IPython.display import display

    # Printed text would stay in the saved notebook. A display can be emptied again.
    line = display({"text/html": "<span></span>"}, raw=True, display_id=True)
    return lambda text: line.update({"text/html": f"<span>{text}</span>"}, raw=True)
