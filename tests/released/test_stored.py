"""What people stored with release 1.0.0 keeps opening: notebooks, sites and downloads.

``notebooks.zip`` holds the files of its ``evtlib notebooks``, byte for byte, and ``site.json`` is
the manifest of its ``evtlib build``.
"""

import json
import shutil
import zipfile
from pathlib import Path

import nbformat
import pytest

from evtlib._book.site.destination import replacing
from evtlib._book.site.running import execute
from evtlib.prices.world import world_folder

from . import describe

HERE = Path(__file__).parent
with zipfile.ZipFile(HERE / "notebooks.zip") as archive:
    NOTEBOOKS = {Path(name).stem: archive.read(name) for name in archive.namelist()}
FETCHED = "CAC CSI DAX DJ EURSTOXX FTSE HSI NASDAQ NIKKEI SMI SP500 SSEC"


@pytest.mark.site
@pytest.mark.parametrize("name", NOTEBOOKS)
def test_a_copied_notebook_runs_with_no_cell_skipped(name, tmp_path):
    notebook = nbformat.reads(NOTEBOOKS[name].decode(), as_version=4)
    execute(notebook, tmp_path)
    outputs = [str(output) for cell in notebook.cells for output in cell.get("outputs", [])]
    assert outputs
    assert [output for output in outputs if "evt-skipped" in output] == []


def test_a_new_site_replaces_one_that_the_release_built(tmp_path):
    old = tmp_path / "site"
    for name in json.loads((HERE / "site.json").read_text())["files"]:
        (old / name).parent.mkdir(parents=True, exist_ok=True)
        (old / name).touch()
    shutil.copyfile(HERE / "site.json", old / ".evtlib-site.json")
    with replacing(old) as site:
        site.mkdir()
        (site / "new.html").touch()
    assert sorted(path.name for path in old.iterdir()) == [".evtlib-site.json", "new.html"]
    assert json.loads((old / ".evtlib-site.json").read_text())["format"] == 1


def test_a_folder_that_the_release_fetched_gives_the_same_prices(world, tmp_path, monkeypatch):
    for name in FETCHED.split():
        shutil.copyfile(world_folder() / f"{name}.rda", tmp_path / f"{name}.rda")
    monkeypatch.setenv("EVTLIB_DATA_DIR", str(tmp_path))
    assert describe.fetched() == json.loads((HERE / "interface.json").read_text())["fetched"]


def test_downloads_are_looked_for_where_the_release_put_them(monkeypatch):
    import pooch

    monkeypatch.delenv("EVTLIB_DATA_DIR", raising=False)
    assert world_folder() == pooch.os_cache("evtlib")
