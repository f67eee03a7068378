"""Prepare a notebook so that it runs to the end on any data."""

import ast
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from html import escape
from typing import Any

import matplotlib.pyplot as plt

from .._errors import EvtWarning, InsufficientDataError
from ..plots._style import STYLE
from ._output import note, show_html

_GUARD = "_evtlib_guard"


def setup() -> None:
    """Set the book's plot style, and show warnings and missing data as notes on the page.

    After this, a cell that raises `evtlib.InsufficientDataError` says what it needs instead of
    stopping the notebook, and later cells that use its variables are skipped. Every other error
    stops the notebook as usual.
    """
    from IPython import get_ipython

    # Opening the backend first stops it from undoing the style.
    plt.close(plt.figure())
    plt.rcParams.update(STYLE)  # type: ignore[arg-type]
    shell = get_ipython()
    if shell is None:
        return
    if not any(isinstance(step, _Guard) for step in shell.ast_transformers):
        guard = _Guard(shell)
        shell.ast_transformers.append(guard)
        shell.events.register("pre_run_cell", guard.start_cell)
        warnings.showwarning = guard.show_warning


class _Guard(ast.NodeTransformer):
    """Runs each cell inside ``with guard.cell(names it assigns):``."""

    def __init__(self, shell: Any) -> None:
        self.shell = shell
        self.unavailable: set[str] = set()
        self.warned: set[str] = set()
        self.at_cell_start = False

    def start_cell(self, _info: object) -> None:
        self.shell.user_ns[_GUARD] = self
        self.warned.clear()
        self.at_cell_start = True

    def visit_Module(self, module: ast.Module) -> ast.Module:
        # Magics such as %timeit send their own code through here too.
        is_cell, self.at_cell_start = self.at_cell_start, False
        if not is_cell or not module.body or getattr(module.body[0], "module", "") == "__future__":
            return module
        last = module.body[-1]
        if isinstance(last, ast.Expr):
            show = ast.parse(f"{_GUARD}.shell.displayhook", mode="eval").body
            last.value = ast.Call(show, [last.value], [])
        guard = ast.parse(f"{_GUARD}.cell({sorted(_assigned(module))})", mode="eval").body
        module.body = [ast.With([ast.withitem(guard)], module.body)]
        return ast.fix_missing_locations(module)

    @contextmanager
    def cell(self, assigned: list[str]) -> Iterator[None]:
        try:
            yield
        except InsufficientDataError as error:
            self._skip(assigned, f"The data cannot support this step. {error}", "evt-cause")
        except NameError as error:
            if error.name not in self.unavailable:
                raise
            self._skip(
                assigned,
                "Skipped: this builds on a step that the data cannot support.",
                "evt-effect",
            )

    def show_warning(
        self, message: Warning | str, category: type[Warning], *_: Any, **__: Any
    ) -> None:
        text = (
            str(message) if issubclass(category, EvtWarning) else f"{category.__name__}: {message}"
        )
        if text not in self.warned:
            self.warned.add(text)
            note(text)

    def _skip(self, assigned: list[str], reason: str, kind: str) -> None:
        # Values left from an earlier run on other data must not flow into later cells.
        for name in assigned:
            self.shell.user_ns.pop(name, None)
        self.unavailable.update(assigned)
        plt.close("all")
        show_html(
            f"evt-note evt-skipped {kind}", f"<blockquote><p>{escape(reason)}</p></blockquote>"
        )


def _assigned(node: ast.AST) -> set[str]:
    """Return the notebook's variables that this code assigns."""
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Store) else set()
    if isinstance(node, ast.FunctionDef | ast.ClassDef):
        return {node.name}
    if isinstance(node, ast.comprehension):
        return set()
    return set().union(*map(_assigned, ast.iter_child_nodes(node)))
