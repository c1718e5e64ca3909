"""Run every benchmark and write results.json, which the book's methods appendix shows.

Given the names of some sections, it measures those again and keeps the rest.
"""

import datetime
import json
import platform
import re
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from importlib.metadata import version
from pathlib import Path
from typing import Any

import joblib

import closures
import costs
import crowds
import exact
import growwalk as gw
import large_files
import sliders
import throughput

Row = dict[str, Any]
RESULTS = Path(__file__).with_name("results.json")

SCALED = {
    "the workload": (1, 1, 1),
    "10 × replicates": (10, 1, 1),
    "10 × motility": (1, 10, 1),
    "10 × final time": (1, 1, 10),
}


def machine() -> Row:
    info = Path("/proc/cpuinfo")
    names = re.findall(r"model name\s*: (.*)", info.read_text()) if info.exists() else []
    packages = "numba", "numpy", "scipy", "igraph", "networkx"
    return {
        "date": datetime.date.today().isoformat(),
        "processor": names[0] if names else platform.machine(),
        "cores": joblib.cpu_count(),
        "system": platform.system(),
        "versions": {"Python": platform.python_version()} | {p: version(p) for p in packages},
    }


def scaling() -> Iterator[Row]:
    for name, factors in SCALED.items():
        yield {"run": name} | costs.alone(costs.scaled, *factors)


def solves() -> Iterator[Row]:
    for closure in "paper", "stationary", "pair", "refined":
        yield from costs.alone(costs.solved, closure)


def large() -> Iterator[Row]:
    for name, measure, rule, *by in (
        ("large start by degree", costs.large_start, "wing", "degree"),
        ("large start by node", costs.large_start, "wing", "node"),
        ("long growth", costs.long_growth, "wing"),
        ("long growth", costs.long_growth, "rng"),
        ("large crowd by degree", costs.large_crowd, "wing", "degree"),
        ("large crowd by node", costs.large_crowd, "wing", "node"),
    ):
        yield {"run": f"{name}, {rule.upper()}"} | costs.alone(measure, rule, *by)


def largest() -> Iterator[Row]:
    for rule, size in ("wing", 4_900_000), ("ba", 10**6):
        row = {"call": "simulate", "rule": rule, "p_m": 1, "nodes": size}
        yield row | costs.alone(costs.largest, rule, size)
    for rule, p_m, size in ("wing", 10**4, 10**4), ("ba", 1, 10**6):
        row = {"call": "sample_network", "rule": rule, "p_m": p_m, "nodes": size}
        yield row | costs.alone(costs.sampled, rule, p_m, size)


def histories() -> Iterator[Row]:
    for name in "one walker", "a crowd":
        yield {"run": name} | costs.alone(costs.logged, name)


def seconds() -> Row:
    return {
        "generator": throughput.generator_floor(),
        "first compilation": costs.first_compilation(),
        "first result": costs.first_result(),
        "interruption": costs.alone(costs.interruption),
    }


SECTIONS: dict[str, Callable[[], Any]] = {
    "throughput": partial(throughput.in_passes, throughput.short_runs),
    "long runs": partial(throughput.in_passes, throughput.long_runs),
    "crowd throughput": partial(throughput.in_passes, throughput.crowds),
    "other growth": partial(throughput.in_passes, throughput.other_growth),
    "trajectories": throughput.trajectories,
    "per event": costs.per_event,
    "histories": histories,
    "scaling": scaling,
    "solves": solves,
    "closures": closures.measure,
    "exact": exact.measure,
    "crowd closures": crowds.measure,
    "large": large,
    "largest": largest,
    "sliders": sliders.measure,
    "reading": large_files.measure,
    "seconds": seconds,
}


def shown(row: Row) -> Row:
    row = {name: float(f"{x:.3g}") if isinstance(x, float) else x for name, x in row.items()}
    print("  " + ", ".join(f"{name}: {value}" for name, value in row.items()), flush=True)
    return row


def main() -> None:
    chosen, here = sys.argv[1:], machine()
    if not set(chosen) <= set(SECTIONS):
        sys.exit(f"The sections are {', '.join(map(repr, SECTIONS))}.")
    results = json.loads(RESULTS.read_text("utf-8")) if RESULTS.exists() else {}
    stored = results.get("machine", here)
    if chosen and any(stored[key] != here[key] for key in ("processor", "cores")):
        sys.exit("The stored results are from another machine. Name no section, to measure all.")
    results["machine"], durations = here, results.setdefault("durations", {})
    # No section should pay for compiling.
    for walkers in 1, 2:
        gw.simulate(gw.Model("wing", 1, 1, walkers=walkers), 1, 1)
    gw.trajectories(gw.Model("wing", 1, 1), 1, 1)
    for name in chosen or SECTIONS:
        print(name, flush=True)
        began, rows = time.perf_counter(), SECTIONS[name]()
        results[name] = shown(rows) if isinstance(rows, dict) else list(map(shown, rows))
        durations[name] = round(time.perf_counter() - began)
        print(f"  took {durations[name]} s", flush=True)
        # Written at once, so that a later failure loses nothing.
        RESULTS.write_text(json.dumps(results, indent=1, ensure_ascii=False) + "\n", "utf-8")


if __name__ == "__main__":
    main()
