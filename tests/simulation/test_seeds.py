"""A seed gives the sample that it gave in the last release.

The costs in engine/sizing.py choose the lanes and the chunks, and so the draws. Many cases here are
pairs, one on each side of such a choice, so that a small change to a cost moves one of them across.
"""

import json
import zlib

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import growwalk as gw
from support import PAW, ROOT

PINNED = json.loads((ROOT / "tests/data/seeds.json").read_text("utf-8"))

CROWD = {"walkers": 3, "p_b": 0.5, "p_d": 0.2}
MODELS = {
    "wing": gw.Model("wing", 1, 1),
    "rng": gw.Model("rng", 300, 1, walker=2),
    "rdng": gw.Model("rdng", 1, 1),
    "fcng": gw.Model("fcng", 0.001, 1, n0=1),
    "mixed": gw.Model(gw.Growth(stats.binom(3, 0.5), 0.5, 0.5), 2, 1, start=PAW),
    "hub": gw.Model(gw.Growth(3, preferential=1), 20, 1, start=nx.star_graph(700)),
    "exponential": gw.Model("wing", 1, lambda size: size / 5),
    "crowd": gw.Model("wing", 1, 1, **CROWD),
    "placed crowd": gw.Model(gw.Growth(2, 0.5), 3, 1, start=PAW, walkers=["d", "a"]),
    "dying crowd": gw.Model(gw.Growth(1, 0.7, 1), 1, lambda size: size / 4, p_b=0.3, p_d=0.6),
}


def ring(size, **walkers):
    return gw.Model("rng", 1, 1, start=nx.cycle_graph(size), **walkers)


def simulations():
    """Each case's name, model, replicates and other arguments."""
    for name, model in MODELS.items():
        for by in "degree", "node", "depth":
            yield f"{name} by {by}", model, 300, {"by": by}
        yield f"{name} in a summary", model, 300, {"summary": True}
    # Lanes: as many as the cache holds, or the memory, or as there are replicates.
    for size in 73, 74, 1245, 1246, 3000:
        yield f"one walker on a ring of {size}", ring(size), 300, {}
    for size in 5, 26, 27, 495, 496:
        yield f"two walkers on a ring of {size}", ring(size, walkers=2), 300, {}
    for n_max in 3005, 3006, 200_000:
        yield f"room for {n_max} nodes", MODELS["wing"], 300, {"n_max": n_max, "summary": True}
    for name in "wing", "crowd":
        for replicates in 1, 2, 3, 16, 17:
            yield f"{replicates} of {name}", MODELS[name], replicates, {}
    # Chunks: a second, and then four, as soon as each repays its set-up.
    for name, by, *edges in [
        ("wing", "degree", 11_848, 23_696),
        ("rdng", "node", 7401, 14_802),
        ("crowd", "degree", 1930, 3860),
        ("crowd", "depth", 1519, 3038),
        ("exponential", "degree", 5947, 11_894),
    ]:
        for replicates in sorted([*edges, *np.add(edges, 1).tolist()]):
            yield f"{replicates} of {name} by {by}", MODELS[name], replicates, {"by": by}
    # More chunks, for long runs. These outgrow n_max early, and so take little time.
    for name, t, counts in [
        ("wing", 1e4, (6814, 6815, 30_000)),
        ("wing", 1e6, (20, 40, 100)),
        ("crowd", 1e4, (80, 81, 3000, 16_000)),
    ]:
        for replicates in counts:
            options = {"t": [1, t], "n_max": 8}
            yield f"{replicates} of {name} until {t:g}", MODELS[name], replicates, options


SIMULATIONS = {name: case for name, *case in simulations()}


def checksum(*values):
    return f"{zlib.crc32(repr(values).encode()):08x}"


def simulated(name):
    model, replicates, options = SIMULATIONS[name]
    result = gw.simulate(model, replicates=replicates, seed=1, **{"t": [1, 5]} | options)
    # Times N and the replicates, these are whole numbers, which no platform rounds differently.
    scale = replicates * (result.N if {"N", "k"} <= set(result.dims) else 1)
    names = sorted(name for name in result if not name.endswith("_stderr"))
    counts = [np.rint(result[name] * scale).values.astype(int).ravel() for name in names]
    return checksum(*((np.flatnonzero(x).tolist(), x[x != 0].tolist()) for x in counts))


def logged(name):
    events = gw.history(MODELS[name], 8, seed=1).events
    return checksum(events.assign(t=events.t.round(6)).values.tolist())


def grown(name):
    return checksum(list(gw.sample_network(MODELS[name], MODELS[name].n0 + 60, seed=1).edges))


@pytest.mark.parametrize("name", SIMULATIONS)
def test_a_seed_keeps_its_simulation(name):
    assert simulated(name) == PINNED["simulate"][name]


@pytest.mark.parametrize("name", MODELS)
def test_a_seed_keeps_its_history_and_its_network(name):
    assert logged(name) == PINNED["history"][name]
    assert grown(name) == PINNED["sample_network"][name]
