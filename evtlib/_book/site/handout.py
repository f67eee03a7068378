"""The files that a class gets: the notebooks, and the pages that they link to."""

import nbformat

from ..._paths import BOOK_DIR, DATA_DIR
from . import notebooks, sources

# The other pages need Sphinx, or hold the marking guides.
_PLAIN_PAGES = ("notation.md", "glossary.md", "bibliography.md", "own-data.md")


def handout(*, student: bool) -> dict[str, str]:
    """Return each file's text by its name."""
    files = {name: (BOOK_DIR / name).read_text(encoding="utf-8") for name in _PLAIN_PAGES}
    files["data.md"] = (DATA_DIR / "README.md").read_text(encoding="utf-8")
    for path in sources.notebook_paths():
        notebook = notebooks.read(path)
        notebooks.clear_outputs(notebook)
        if student:
            notebooks.remove_solutions(notebook)
        files[path.name] = nbformat.writes(notebook) + "\n"
    return files
