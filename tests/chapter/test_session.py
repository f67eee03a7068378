import nbformat
import pytest
from nbclient.exceptions import CellExecutionError

from evtlib._book.site.running import execute


def run(folder, *sources):
    cells = ["import warnings\nimport evtlib as evt\nfrom evtlib import chapter\nchapter.setup()"]
    notebook = nbformat.v4.new_notebook(cells=[*map(nbformat.v4.new_code_cell, [*cells, *sources])])
    execute(notebook, folder)
    return [" ".join(str(output.data) for output in cell.outputs) for cell in notebook.cells[1:]]


def test_too_little_data_skips_only_what_depends_on_it(tmp_path):
    _, refused, dependent, independent, quiet, warned = run(
        tmp_path,
        "fit = 'left from other data'",
        "fit = evt.fit_hill([0.01, -0.02])",
        "fit",
        "6 * 7",
        "6 * 7;",
        "warnings.warn('Mind <this>.', evt.DataWarning)",
    )
    assert "needs at least" in refused
    assert "Skipped" in dependent
    assert "42" in independent
    assert quiet == ""
    assert "Mind &lt;this&gt;." in warned


@pytest.mark.parametrize("source", ["misspelt", "evt.load_prices('nowhere')"])
def test_other_errors_still_stop_the_notebook(tmp_path, source):
    with pytest.raises(CellExecutionError):
        run(tmp_path, source)
