"""`simulate` beside the baselines, from the paper's Figure 3 to long runs and crowds."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import xarray as xr

import baselines
import growwalk as gw
from growwalk.simulation.engine import compiler, generator

REPLICATES, N_MAX, T_END, ROUNDS, PASSES = 100_000, 35, 10, 5, 3
RULES = "wing", "rng", "rdng"
# A baseline runs fewer replicates, and its time is scaled up.
Baselines = Mapping[str, tuple[baselines.Loop, int]]
BASELINES: Baselines = {
    "textbook numba": (baselines.textbook, 10_000),
    "igraph": (baselines.with_igraph, 300),
    "NetworkX": (baselines.with_networkx, 100),
}
CROWDS: list[dict[str, Any]] = [
    {"p_m": 10, "walkers": 3},
    {"p_m": 1, "walkers": 1, "p_b": 0.5},
    {"p_m": 1, "walkers": 2, "p_b": 0.5, "p_d": 0.2},
]


def side_by_side(calls: Mapping[Any, Callable[[], Any]], rounds: int = ROUNDS) -> dict[Any, float]:
    """Each call's best time. They take turns, so that a busy spell slows all alike."""
    best = dict.fromkeys(calls, math.inf)
    for _ in range(rounds):
        for name, call in calls.items():
            start = time.perf_counter()
            call()
            best[name] = min(best[name], time.perf_counter() - start)
    return best


def best_time(call: Callable[[], Any], rounds: int = ROUNDS) -> float:
    return side_by_side({"call": call}, rounds)["call"]


def disagreement(counts: np.ndarray, replicates: int, simulated: xr.Dataset) -> float:
    """A baseline's largest difference from `simulate` in standard errors, where counts are many."""
    sizes = simulated.N.values[:, None]
    densities = counts[:, :, sizes, simulated.k.values] / sizes / replicates
    mean = np.array([simulated.occupied, simulated.unoccupied])
    stderr = np.array([simulated.occupied_stderr, simulated.unoccupied_stderr])
    stderr *= math.sqrt(1 + simulated.replicates / replicates)
    often = mean > 10 * stderr + 1e-12
    return float((np.abs(densities - mean) / (stderr + 1e-12))[often].max())


def compare(
    model: gw.Model,
    loops: Baselines,
    t_end: float = T_END,
    times: int = 21,
    n_max: int = N_MAX,
    replicates: int = REPLICATES,
    rounds: int = ROUNDS,
) -> dict[str, Any]:
    """Seconds for each loop and for `simulate`, and their worst disagreement, z."""
    t = np.linspace(0, t_end, times)
    ours = partial(gw.simulate, model, t, replicates, seed=1, n_max=n_max, progress=False)
    # These first calls also compile everything before it is timed.
    simulated, calls, worst = ours(), {}, 0.0
    for name, (loop, fewer) in loops.items():
        calls[name], counts = baselines.prepared(loop, model, t, n_max, fewer)
        calls[name]()
        worst = max(worst, disagreement(counts, fewer, simulated))
    # Some 50,000 cells are compared in a run of the benchmark.
    if worst > 5.5:
        raise RuntimeError(f"A baseline is {worst:.1f} standard errors from simulate for {model}.")
    with ThreadPoolExecutor(1) as one:
        threads = {"one thread": partial(ours, executor=one), "all threads": ours}
        seconds = side_by_side({**calls, **threads}, rounds)
    for name, (_, fewer) in loops.items():
        seconds[name] *= replicates / fewer
    work = {"rule": baselines.name(model), "p_m": model.p_m, "t": t_end, "times": times}
    return work | {"replicates": replicates, "z": worst} | seconds


def in_passes(section: Callable[[], Iterator[dict[str, Any]]]) -> Iterator[dict[str, Any]]:
    """A section's rows, each call with its best time of all. A busy spell can outlast a row."""
    passes = [list(section()) for _ in range(PASSES)]
    for rows in zip(*passes, strict=True):
        timed = rows[0].keys() & {*BASELINES, "one thread", "all threads"}
        yield rows[0] | {name: min(row[name] for row in rows) for name in timed}


def short_runs() -> Iterator[dict[str, Any]]:
    """The paper's Figure 3, the same with a slow walker, and with many times."""
    for p_m, times, rules, rounds in (
        (100, 21, RULES, 5),
        (1, 21, RULES, 25),
        (100, 101, ["wing"], 5),
    ):
        for rule in rules:
            row = compare(gw.Model(rule, p_m, p_g=1), BASELINES, times=times, rounds=rounds)
            yield row | {"moves": REPLICATES * p_m * T_END}


def long_runs() -> Iterator[dict[str, Any]]:
    """A slow walker to t = 1000. At the default replicates, laying out the result weighs more."""
    loops = {"textbook numba": (baselines.textbook, 4_000)}
    for replicates, rounds in (REPLICATES, 3), (10_000, 10):
        for rule in RULES[:2]:
            yield compare(gw.Model(rule, 1, 1), loops, 1000, 21, 1200, replicates, rounds)


def crowds() -> Iterator[dict[str, Any]]:
    loops = {"textbook numba": (baselines.textbook_crowd, 10_000)}
    for crowd in CROWDS:
        for rule in RULES[:2]:
            model = gw.Model(rule, p_g=1, **crowd)
            rates = {"walkers": model.walkers, "p_b": model.p_b, "p_d": model.p_d}
            yield rates | compare(model, loops, rounds=25)


def other_growth() -> Iterator[dict[str, Any]]:
    """Preferential links and exponential growth, with a fast walker and with a slow one."""
    loops = {"textbook numba": (baselines.textbook, 10_000)}
    for p_m in 100, 1:
        preferential = gw.Model(baselines.BARABASI_ALBERT, p_m, 1)
        yield {"growth": "preferential"} | compare(preferential, loops, rounds=10)
        exponential = gw.Model("wing", p_m, lambda size: 0.2 * size)
        yield {"growth": "exponential"} | compare(exponential, loops, n_max=150, rounds=10)


def trajectories() -> Iterator[dict[str, Any]]:
    """Runs kept apart, beside a summary of as many."""
    t = np.linspace(0, 1000, 21)
    for name, model in {
        "WING, $p_m = 1$": gw.Model("wing", 1, 1),
        "WING, $p_m = 10$": gw.Model("wing", 10, 1),
        "BA, $p_m = 1$": gw.Model(baselines.BARABASI_ALBERT, 1, 1),
    }.items():
        calls = {
            "seconds": partial(gw.trajectories, model, t, 10_000, 1, progress=False),
            "summary": partial(gw.simulate, model, t, 10_000, 1, summary=True, progress=False),
        }
        best = side_by_side(calls)
        yield {"run": name, "ratio": best["seconds"] / best["summary"]} | best


def generator_floor() -> float:
    """Seconds for the 32 random bits that one move needs, on one thread."""
    source, refills = generator.seeded(np.random.SeedSequence(1)), 20_000

    # Called from here directly, `fill` would lack the vector instructions that it has in a kernel.
    @compiler.compiled
    def refill(source: Any) -> None:
        for _ in range(refills):
            generator._refill(source)

    return best_time(lambda: refill(source)) / (2 * refills * generator.BUFFER)
