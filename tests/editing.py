"""Runs a chapter's cells in this process, after the edits that a reader might make."""

import contextlib
import inspect
from unittest import mock

from growwalk import figures
from support import ROOT


def run_chapter(name, edits, *, until=None, explorers=False):
    """The chapter's variables. `edits` maps a text that stands once in its cells to another.

    It stops after the first cell that holds the text `until`. With `explorers`, each one draws
    its first setting.
    """
    import jupytext  # which takes seconds, and the quick tests do not need it

    notebook = jupytext.read(ROOT / "chapters" / f"{name}.md")
    cells = [cell.source for cell in notebook.cells if cell.cell_type == "code"]
    for old, new in edits.items():
        assert sum(cell.count(old) for cell in cells) == 1, old
        cells = [cell.replace(old, new) for cell in cells]
    if until is not None:
        cells = cells[: 1 + [until in cell for cell in cells].index(True)]

    def explore(draw, *_, **__):
        if explorers and inspect.isgenerator(stages := draw()):
            list(stages)

    variables = {"display": lambda *_, **__: None}
    with contextlib.chdir(ROOT / "chapters"), mock.patch.object(figures, "explore", explore):
        for number, cell in enumerate(cells):
            exec(compile(cell, f"{name}, cell {number}", "exec"), variables)
    return variables
