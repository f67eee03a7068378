"""Build the site from a copy of the book, so that the originals never change."""

import os
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import nbformat
import yaml

from ..._errors import InputError
from ..._paths import BOOK_DIR, DATA_DIR, ROOT
from . import notebooks, sources
from .destination import replacing
from .running import run_all


def build_site(folder: Path, parameters: Mapping[str, Any]) -> Path:
    """Run the book with these values in each ``parameters`` cell, and return its first page."""
    config = sources.settings()
    book = {path.stem: notebooks.read(path) for path in sources.notebook_paths()}
    for notebook in book.values():
        notebooks.set_parameters(notebook, parameters)
        notebooks.set_colab_cell(notebook, *sources.repository(config))
        notebooks.clear_outputs(notebook)
    if parameters:
        # The buttons would open the chapters on the default data.
        config["repository"]["url"] = ""
    with replacing(folder.resolve()) as site:
        print(f"Running {len(book)} notebooks", flush=True)
        run_all(book, Path.cwd())
        print("Writing the pages", flush=True)
        render(book, config, site)
    return folder / "index.html"


def render(book: Mapping[str, nbformat.NotebookNode], config: dict[str, Any], site: Path) -> None:
    """Turn notebooks that have been run into HTML, with Sphinx's warnings as errors."""
    with tempfile.TemporaryDirectory() as scratch:
        stage = Path(scratch)
        shutil.copytree(BOOK_DIR, stage / "book", copy_function=shutil.copyfile)
        (stage / "data").mkdir()
        shutil.copyfile(DATA_DIR / "README.md", stage / "data" / "README.md")
        shutil.copyfile(ROOT / "_toc.yml", stage / "_toc.yml")
        (stage / "_config.yml").write_text(yaml.safe_dump(sources.site_settings(config)))
        for name, notebook in book.items():
            notebooks.tidy(notebook)
            nbformat.write(notebook, stage / "book" / f"{name}.ipynb")
        jupyter_book = [sys.executable, "-c", "from jupyter_book.cli.main import main; main()"]
        sphinx = subprocess.run(
            [*jupyter_book, "build", ".", "--warningiserror", "--keep-going", "--quiet"],
            cwd=stage,
            env={**os.environ, "PYTHONUTF8": "1", "NO_COLOR": "1"},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
        )
        if sphinx.returncode:
            complaints = sphinx.stderr.partition("Traceback")[0].strip() or sphinx.stderr
            raise InputError(f"Sphinx could not write the pages:\n{complaints}")
        shutil.move(stage / "_build" / "html", site)
