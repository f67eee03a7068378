"""Read and change the chapters' notebooks."""

import ast
import copy
from collections.abc import Mapping
from itertools import groupby
from pathlib import Path
from typing import Any

import nbformat
from nbformat import NotebookNode

_KERNEL = {"display_name": "Python 3", "language": "python", "name": "python3"}


def read(path: Path) -> NotebookNode:
    return nbformat.read(path, as_version=4)


def tags(cell: NotebookNode) -> list[str]:
    return list(cell.metadata.get("tags", []))


def set_parameters(notebook: NotebookNode, values: Mapping[str, Any]) -> None:
    """Rewrite the assignments of the ``parameters`` cell that ``values`` names."""
    for cell in notebook.cells:
        if "parameters" not in tags(cell):
            continue
        lines = cell.source.split("\n")
        for statement in reversed(ast.parse(cell.source).body):
            match statement:
                case ast.Assign(targets=[ast.Name(id=name)]) if name in values:
                    # repr keeps a reader's text a string literal, whatever it holds.
                    lines[statement.lineno - 1 : statement.end_lineno] = [
                        f"{name} = {values[name]!r}"
                    ]
        cell.source = "\n".join(lines)


def tidy(notebook: NotebookNode) -> None:
    """Fold cells as their tags ask, on the site and in JupyterLab, and drop other metadata."""
    notebook.metadata = nbformat.from_dict(
        {"kernelspec": _KERNEL, "language_info": {"name": "python", "pygments_lexer": "ipython3"}}
    )
    for cell in notebook.cells:
        names = tags(cell)
        metadata: dict[str, Any] = {"tags": names} if names else {}
        if cell.cell_type == "code" and "solution" in names:
            metadata = {
                "tags": sorted({*names, "hide-cell"}),
                "jupyter": {"source_hidden": True, "outputs_hidden": True},
                "mystnb": {
                    "code_prompt_show": "Show solution",
                    "code_prompt_hide": "Hide solution",
                },
            }
        elif {"hide-input", "remove-input", "remove-cell"} & set(names):
            metadata["jupyter"] = {"source_hidden": True}
        cell.metadata = nbformat.from_dict(metadata)


def without_images(notebook: NotebookNode) -> NotebookNode:
    """Return the copy to commit: nbval ignores images, and they would swamp every diff."""
    stored = copy.deepcopy(notebook)
    for cell in stored.cells:
        for output in cell.get("outputs", []):
            output.get("data", {}).pop("image/png", None)
            output.get("metadata", {}).pop("image/png", None)
    return stored


def set_colab_cell(notebook: NotebookNode, repository: str, branch: str) -> None:
    """Begin with a cell that installs evtlib in Colab, if there is an address to install from."""
    notebook.cells = [cell for cell in notebook.cells if "colab" not in tags(cell)]
    if not repository:
        return
    requirement = f"evtlib @ git+{repository}@{branch}"
    source = (
        "# Colab starts without evtlib.\n"
        "import sys\n\n"
        'if "google.colab" in sys.modules:\n'
        f'    %pip install --quiet "{requirement}"'
    )
    cell = nbformat.v4.new_code_cell(
        source, id="colab", metadata={"tags": ["colab", "remove-cell"]}
    )
    notebook.cells.insert(0, cell)


def clear_outputs(notebook: NotebookNode) -> None:
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None


def remove_solutions(notebook: NotebookNode) -> None:
    """Put one empty answer cell in the place of each solution, however many cells it has."""
    cells = []
    for is_solution, run in groupby(notebook.cells, lambda cell: "solution" in tags(cell)):
        if is_solution:
            cells.append(nbformat.v4.new_code_cell("# Your answer\n", id=next(run).id))
        else:
            cells.extend(run)
    notebook.cells = cells
