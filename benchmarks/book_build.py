"""Time a first build, and a rebuild after an edit to each chapter, beside the release's build.

python -m benchmarks.book_build [--record]
"""

from pathlib import Path

import nbformat
import numpy as np

from .timing import wants_record
from .trees import copies, cost, show_costs

BUILD = "evtlib build"
ROUNDS = 3  # A machine's speed drifts, so each figure is the median of several.
MEASURES = {
    "First build": "s",
    "Rebuild, median chapter": "s",
    "Rebuild, slowest chapter": "s",
    "Peak memory": "MB",
}


def rebuild_seconds(tree: Path, chapter: str) -> float:
    """Change a chapter's code, so that it has to run again, and time the build."""
    path = tree / "book" / f"{chapter}.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell("1 + 1"))
    nbformat.write(notebook, path)
    rebuild = cost(tree, BUILD)
    if chapter not in rebuild.printed:
        raise SystemExit(f"The rebuild did not run {chapter}.")
    return rebuild.seconds


def one_round() -> list[tuple[float, float]]:
    """Return the release's cost and today's, for each of `MEASURES`."""
    with copies() as (release, today):
        old, new = cost(release, BUILD), cost(today, BUILD)
        chapters = sorted(path.stem for path in today.glob("book/[0-9]*.ipynb"))
        rebuilds = [rebuild_seconds(today, chapter) for chapter in chapters]
    return [
        (old.seconds, new.seconds),
        (np.nan, np.median(rebuilds)),
        (np.nan, max(rebuilds)),
        (old.megabytes, new.megabytes),
    ]


def main() -> None:
    record = wants_record(__doc__)
    rounds = np.array([one_round() for _ in range(ROUNDS)])
    print("Today's figures, a row a round:", rounds[:, :, 1].round(1), sep="\n")
    old, new = np.median(rounds, axis=0).T
    targets = [old[0] / 1.4, new[0] / 4, new[0] / 4, 1000]
    rows = zip(MEASURES, MEASURES.values(), old, new, targets, strict=True)
    show_costs([("make book", *row) for row in rows], record)


if __name__ == "__main__":
    main()
