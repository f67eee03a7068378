"""Read, change and run the chapters' notebooks."""

import ast
import copy
import os
import tempfile
from collections.abc import Mapping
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


def execute(notebook: NotebookNode, folder: Path) -> None:
    """Run the notebook in ``folder`` with this Python, whatever other kernels are installed."""
    from jupyter_client.kernelspec import KernelSpecManager
    from nbclient import NotebookClient

    client = NotebookClient(
        notebook,
        kernel_name="python3",
        timeout=None,
        startup_timeout=300,
        record_timing=False,
        resources={"metadata": {"path": str(folder)}},
    )
    manager = client.create_kernel_manager()
    manager.kernel_spec_manager = KernelSpecManager(kernel_dirs=[])
    with tempfile.TemporaryDirectory() as private:
        if os.name == "posix":
            # Sockets in a private folder keep the reader's prices off the network stack.
            manager.transport, manager.ip = "ipc", os.path.join(private, "kernel")
        client.execute()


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
        elif {"hide-input", "remove-input"} & set(names):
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
