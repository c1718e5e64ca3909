"""What a user would write instead of `simulate`: the loops that the benchmark times beside it.

Each loop does the same job, from a complete start: at every time it counts the occupied and the
empty nodes by size and degree, into `counts` over (occupied or empty, time, size, degree). All
serve RDNG, RNG and WING. `textbook` also serves BARABASI_ALBERT, and takes p_g over the sizes.
"""

import random
from collections.abc import Callable
from functools import partial
from typing import Any

import igraph
import numba
import numpy as np

import growwalk as gw
import plain

Loop = Callable[..., None]
LINKS = 3
BARABASI_ALBERT = gw.Growth(LINKS, preferential=1)


def name(model: gw.Model) -> str:
    return "ba" if model.rule == BARABASI_ALBERT else str(model.rule)


def prepared(
    loop: Loop, model: gw.Model, t: np.ndarray, n_max: int, replicates: int
) -> tuple[Callable[[], None], np.ndarray]:
    """A call that runs a loop and does nothing else, and the counts that it adds to."""
    counts = np.zeros((2, len(t), n_max + 1, n_max), np.int64)
    p_g: Any = model.p_g
    if loop is textbook:
        p_g = np.array([p_g(size) if callable(p_g) else p_g for size in range(n_max + 1)], float)
    call = partial(loop, name(model), model.p_m, p_g, model.n0, t, replicates, counts)
    return partial(call, model.walkers, model.p_b, model.p_d) if model.walkers else call, counts


@numba.njit(forceinline=True)
def _start(n0: int, neighbours: np.ndarray, degree: np.ndarray, order: np.ndarray) -> None:
    for i in range(n0):
        degree[i], order[i] = n0 - 1, i
        for j in range(n0 - 1):
            neighbours[i, j] = j + (j >= i)


@numba.njit(forceinline=True)
def _deal(order: np.ndarray, i: int, size: int) -> int:
    """One step of a shuffle, so that steps 0, 1, … draw distinct nodes."""
    j = np.random.randint(i, size)
    order[i], order[j] = order[j], order[i]
    return order[i]


@numba.njit
def textbook(
    rule: str, p_m: float, p_g: Any, n0: int, t: np.ndarray, replicates: int, counts: np.ndarray
) -> None:
    """Gillespie's direct method: a waiting time, an event and a neighbour, on adjacency lists."""
    np.random.seed(1)
    n_max, wing, rdng, ba = counts.shape[3], rule == "wing", rule == "rdng", rule == "ba"
    neighbours, degree = np.empty((n_max, n_max), np.int64), np.empty(n_max, np.int64)
    # `ends` lists each node once for each of its links.
    order, ends = np.empty(n_max, np.int64), np.arange(n0 * (n0 - 1) + 2 * LINKS * n_max) % n0
    for _ in range(replicates):
        _start(n0, neighbours, degree, order)
        size, walker, now, seen, listed = n0, np.random.randint(n0), 0.0, 0, n0 * (n0 - 1)
        rate, mean = p_m + p_g[size], 1 / (p_m + p_g[size])
        while True:
            now += np.random.exponential(mean)
            while seen < len(t) and t[seen] < now:
                for i in range(size):
                    counts[int(i != walker), seen, size, degree[i]] += 1
                seen += 1
            if seen == len(t):
                break
            if np.random.random() * rate < p_m:
                walker = neighbours[walker, np.random.randint(degree[walker])]
                continue
            if size == n_max:
                break
            links = np.random.randint(1, size + 1) if rdng else min(LINKS, size) if ba else 1
            degree[size], order[size] = links, size
            for i in range(links):
                if ba:
                    old = ends[np.random.randint(listed)]
                    while neighbours[old, degree[old] - 1] == size:
                        old = ends[np.random.randint(listed)]
                    ends[listed + 2 * i], ends[listed + 2 * i + 1] = old, size
                else:
                    old = walker if wing else _deal(order, i, size)
                neighbours[size, i], neighbours[old, degree[old]] = old, size
                degree[old] += 1
            size, listed = size + 1, listed + 2 * links
            rate, mean = p_m + p_g[size], 1 / (p_m + p_g[size])


@numba.njit
def textbook_crowd(
    rule: str,
    p_m: float,
    p_g: float,
    n0: int,
    t: np.ndarray,
    replicates: int,
    counts: np.ndarray,
    walkers: int,
    p_b: float,
    p_d: float,
) -> None:
    """The same for a crowd. The walkers are in a list, so that no event needs a search."""
    np.random.seed(1)
    n_max, wing, rdng = counts.shape[3], rule == "wing", rule == "rdng"
    neighbours, degree = np.empty((n_max, n_max), np.int64), np.empty(n_max, np.int64)
    order, nodes = np.empty(n_max, np.int64), np.empty(n_max, np.int64)
    empty = np.empty(n_max, np.int64)
    for _ in range(replicates):
        _start(n0, neighbours, degree, order)
        empty[:] = 1
        for i in range(walkers):
            nodes[i] = _deal(order, i, n0)
            empty[nodes[i]] = 0
        size, alive, now, seen = n0, walkers, 0.0, 0
        while True:
            rate = p_g + alive * (p_m + p_b + p_d)
            now += np.random.exponential(1 / rate)
            while seen < len(t) and t[seen] < now:
                for i in range(size):
                    counts[empty[i], seen, size, degree[i]] += 1
                seen += 1
            event = np.random.random() * rate - p_g
            if seen == len(t) or (event < 0 and size == n_max):
                break
            if event < 0:
                degree[size], order[size] = np.random.randint(1, size + 1) if rdng else 1, size
                for i in range(degree[size]):
                    tied = wing and alive
                    old = nodes[np.random.randint(alive)] if tied else _deal(order, i, size)
                    neighbours[size, i], neighbours[old, degree[old]] = old, size
                    degree[old] += 1
                size += 1
                continue
            walker = np.random.randint(alive)
            here = nodes[walker]
            if event >= alive * (p_m + p_b):
                alive -= 1
                empty[here], nodes[walker] = 1, nodes[alive]
                continue
            target = neighbours[here, np.random.randint(degree[here])]
            if empty[target] and event < alive * p_m:
                empty[here], empty[target], nodes[walker] = 1, 0, target
            elif empty[target]:
                empty[target], nodes[alive] = 0, target
                alive += 1


def with_igraph(
    rule: str, p_m: float, p_g: float, n0: int, t: np.ndarray, replicates: int, counts: np.ndarray
) -> None:
    """One call of `random_walk` for all the moves up to the next arrival or observation."""
    random.seed(1)
    poisson, times = np.random.default_rng(1).poisson, t.tolist()
    # igraph's own generator is much faster than its default, which calls back into Python.
    igraph.set_random_number_generator(None)
    for _ in range(replicates):
        graph, walker = igraph.Graph.Full(n0), random.randrange(n0)
        now, arrival, seen = 0.0, random.expovariate(p_g), 0
        while seen < len(times):
            until = min(arrival, times[seen])
            if moves := poisson(p_m * (until - now)):
                walker = graph.random_walk(walker, moves)[-1]
            now, size = until, graph.vcount()
            if now < arrival:
                plain.record(counts, seen, graph.degree(), walker)
                seen += 1
            elif size == counts.shape[3]:
                break
            else:
                graph.add_vertices(1)
                graph.add_edges([(size, old) for old in plain.targets(rule, size, walker)])
                arrival += random.expovariate(p_g)


def with_networkx(
    rule: str, p_m: float, p_g: float, n0: int, t: np.ndarray, replicates: int, counts: np.ndarray
) -> None:
    """The direct method again, on a NetworkX graph, as lib/plain.py has it."""
    random.seed(1)
    times = t.tolist()
    for _ in range(replicates):
        plain.gillespie(rule, p_m, p_g, n0, times, counts)
