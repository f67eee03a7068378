"""Time a first build and two rebuilds, beside the release's build.

python -m benchmarks.book_build [--record]
"""

import re
from pathlib import Path

import nbformat

from .timing import wants_record
from .trees import copies, cost, show_costs

BUILD = "evtlib build"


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


def main() -> None:
    record = wants_record(__doc__)
    with copies() as (release, today):
        new, old = cost(today, BUILD), cost(release, BUILD)
        print(new.printed)
        times = {name: int(s) for name, s in re.findall(r"(\d\d-\S+) \((\d+) s\)", new.printed)}
        chapters = sorted(times, key=times.get)
        edited = {"median": chapters[len(chapters) // 2], "slowest": chapters[-1]}
        rows = [("First build", "s", old.seconds, new.seconds, old.seconds / 1.4)]
        for kind, name in edited.items():
            measure = f"Rebuild, {kind} chapter ({int(name[:2])}) edited"
            rows.append((measure, "s", None, rebuild_seconds(today, name), new.seconds / 4))
        rows.append(("Peak memory", "MB", old.megabytes, new.megabytes, 1000))
    show_costs([("make book", *row) for row in rows], record)


if __name__ == "__main__":
    main()
