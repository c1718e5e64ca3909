"""How long a reader waits in each chapter that has sliders. Run this file to print it.

Given the names of some chapters, it measures only those.
"""

import os
import sys
import time
from pathlib import Path
from typing import Any

import jupytext
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import costs
from growwalk.figures import explorer, memory

CHAPTERS = Path(__file__).parents[1] / "chapters"
Row = dict[str, Any]


def _wait(draw: explorer.Draw, settings: dict[str, Any]) -> Row:
    """The seconds to the first picture and to the last. What is computed is then forgotten."""
    kept, shown = memory.STORE.kept.copy(), []
    began, used = time.perf_counter(), time.process_time()
    for stage in explorer.stages(draw, settings):
        if not isinstance(stage, str):
            explorer.frame(stage)
            shown.append(time.perf_counter() - began)
    memory.STORE.kept = kept
    return {"first picture": shown[0], "seconds": shown[-1], "cpu": time.process_time() - used}


def _slowest(draw: explorer.Draw, _: str, controls: Any, start: dict[str, Any]) -> Row:
    """Turns each control in turn, and leaves it where the wait was longest.

    It tries every button, both ends of a slider, and two places between on a long one.
    """
    waits = [(_wait(draw, start), start)]
    for name, control in controls.items():
        values, worst = list(control.options), max(waits, key=_cpu)[1]
        if not control.buttons:
            steps = 3 if len(values) > 12 else 1
            values = [values[(len(values) - 1) * i // steps] for i in range(steps + 1)]
        for settings in (worst | {name: value} for value in values if value != worst[name]):
            try:
                waits.append((_wait(draw, settings), settings))
            except ValueError:  # a refusal, which the reader gets at once
                continue
    wait, worst = max(waits, key=_cpu)
    setting = ", ".join(f"{name} = {controls[name].options[worst[name]]}" for name in worst)
    first = max(wait["first picture"] for wait, _ in waits)
    return {"explorer": draw.__name__, "setting": setting} | wait | {"first picture": first}


def _cpu(trial: tuple[Row, Any]) -> float:
    return trial[0]["cpu"]


def _chapter(name: str) -> list[Row]:
    """Runs its cells as a kernel does, pictures included, and then moves its controls."""
    os.chdir(CHAPTERS)
    os.environ["TQDM_DISABLE"] = "1"
    shell, explorers, live = InteractiveShell.instance(), [], explorer.live
    assert shell.display_formatter
    shell.display_formatter.active_types = shell.display_formatter.format_types

    def noted(*arguments: Any) -> Any:
        explorers.append(arguments)
        return live(*arguments)

    vars(explorer)["live"] = noted
    began, used = time.perf_counter(), time.process_time()
    for cell in jupytext.read(f"{name}.md").cells:
        if cell.cell_type == "code":
            with capture_output():
                shell.run_cell(cell.source).raise_error()
    run_all = {"run all": time.perf_counter() - began, "run all cpu": time.process_time() - used}
    rows = [_slowest(*arguments) for arguments in explorers]
    peak = costs.cost(lambda: None, 1)["MB"]
    return [{"chapter": name} | row | run_all | {"MB": peak} for row in rows]


def measure(*names: str) -> list[Row]:
    """A row for each explorer, at the slowest setting found, with its chapter's peak of memory."""
    pages = (
        path for path in sorted(CHAPTERS.glob("*.md")) if "explore(" in path.read_text("utf-8")
    )
    chapters = names or [path.stem for path in pages]
    return [row for name in chapters for row in costs.alone(_chapter, name)]


if __name__ == "__main__":
    import pandas as pd

    print(pd.DataFrame(measure(*sys.argv[1:])).round(2).to_string(index=False))
