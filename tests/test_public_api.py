import re
import subprocess
import sys

import evtlib
from evtlib import chapter, plots
from evtlib._paths import BOOK_DIR
from evtlib.chapter import replication, summary


def test_the_reference_page_lists_exactly_the_public_names():
    page = (BOOK_DIR / "api.md").read_text(encoding="utf-8")
    public = {
        f"{module.__name__}.{name}"
        for module in (evtlib, plots, chapter, replication, summary)
        for name in module.__all__
        if callable(getattr(module, name))
    }
    assert set(re.findall(r"\.\. auto\w+:: ([\w.]+)", page)) == public


def test_notebooks_use_only_public_names():
    """Students keep their copies, so a private name in one would become a promise."""
    for path in BOOK_DIR.glob("*.ipynb"):
        assert not re.findall(r"\b(?:evt|evtlib|plots|chapter)\._\w+", path.read_text("utf-8")), (
            path
        )


def test_importing_leaves_the_slow_libraries_unloaded():
    slow = {"arch", "statsmodels", "matplotlib", "scipy.stats", "scipy.optimize", "pooch"}
    script = "import sys, evtlib; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert not slow & set(loaded)
