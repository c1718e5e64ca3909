"""What one exponential wait does to the walker's law, on a network that grows: eq. `filter-wait`.

With x = ρ / k it is (K + p_m (K − A)) x = ρ. A node *hangs* from its one older neighbour if all its
younger ones hang from it. Such nodes are eliminated, youngest first, by eq. `filter-sweeps`, which
subtracts nothing. What is left, unless it is a forest's roots, is the *core* that holds the loops.

Chances under `TRUSTED` are not kept accurately. Where one matters, a walk holds logarithms.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from ..simulation.engine.compiler import called

TRUSTED = 1e-240
_FLOOR = 1e-270  # keeps clear of subnormal numbers, which are slow
_SCALE = 1e140  # lets conjugate gradients square numbers from _FLOOR to 1
_TOLERANCE = 1e-10
_FASTEST = 1e15  # a faster walker is as well mixed, to within rounding
_signed: Any = np.int64


class Walk(NamedTuple):
    """The arrays are over nodes, as far as `core`."""

    p_m: float
    logs: bool
    law: np.ndarray  # ρ, or its logarithm
    degree: np.ndarray
    joined: np.ndarray  # an older node of its connected part, or else itself
    parent: np.ndarray  # what it hangs from, or else itself
    slack: np.ndarray  # y of eq. `filter-sweeps`
    pull: np.ndarray  # p_m / (p_m + y) if it hangs, or else 0
    inverse: np.ndarray  # 1 / (p_m + y) if it hangs, or else 1 / y
    place: np.ndarray  # its index in `core`, or −1
    core: np.ndarray
    ends: np.ndarray  # places, two for each link of the core
    last: np.ndarray  # over places: its last entry in `ends`
    earlier: np.ndarray  # over `ends`: the same place's entry before, or −1
    counts: np.ndarray  # how much of `core` and of `ends` is in use
    scratch: np.ndarray  # (vector, place)


def begin(p_m: float, n0: int, size: int, links: int, logs: bool = False) -> Walk:
    """A walker spread evenly over `n0` of `size` nodes, which have no links yet."""
    law, nodes = (np.arange(size) < n0) / n0, np.arange(size, dtype=np.uint32)
    with np.errstate(divide="ignore"):
        law = np.log(law) if logs else law
    return Walk(
        p_m=min(p_m, _FASTEST),
        logs=logs,
        law=law,
        degree=np.zeros(size),
        joined=nodes.astype(np.int64),
        parent=nodes,
        slack=np.ones(size),  # a node with no link counts as of degree 1, and keeps its walker
        pull=np.zeros(size),
        inverse=np.ones(size),
        place=np.full(size, -1),
        core=np.zeros(size, np.int64),
        ends=np.zeros(2 * links, np.uint32),
        last=np.full(size, -1),
        earlier=np.full(2 * links, -1),
        counts=np.zeros(2, np.int64),
        scratch=np.zeros((7, size)),
    )


@called
def add(walk: Walk, new: int, olds: np.ndarray) -> None:
    """Link the youngest node to some older ones."""
    for old in olds:
        _slacken(walk, old, min(walk.degree[old], 1.0))
        walk.degree[old] += 1
        one, other = part(walk, old), part(walk, new)
        walk.joined[max(one, other)] = min(one, other)
    walk.degree[new] = len(olds)
    if len(olds) == 1:
        walk.parent[new] = olds[0]
        _slacken(walk, new, 0.0)
        _slacken(walk, olds[0], walk.pull[new])
        return
    _slacken(walk, new, max(len(olds) - 1.0, 0.0))
    for node in olds:
        _link_in_core(walk, new, node)
        while walk.parent[node] != node:
            above = _signed(walk.parent[node])
            _slacken(walk, above, -walk.pull[node] * walk.slack[node])
            walk.parent[node] = node
            _slacken(walk, node, 0.0)
            _link_in_core(walk, node, above)
            node = above


@called
def part(walk: Walk, node: int) -> int:
    """The oldest node that this one is connected to."""
    while walk.joined[node] != node:
        walk.joined[node] = walk.joined[walk.joined[node]]
        node = walk.joined[node]
    return node


@called
def _slacken(walk: Walk, node: int, change: float) -> None:
    """Change a node's y, and so those of the nodes that it hangs from."""
    while True:
        walk.slack[node] += change
        p_m, before = walk.p_m * (walk.parent[node] != node), walk.pull[node]
        walk.inverse[node] = 1 / (p_m + walk.slack[node])
        walk.pull[node] = p_m * walk.inverse[node]
        node, change = _signed(walk.parent[node]), change * before * walk.pull[node]
        if abs(change) < 1e-17:
            return


@called
def _link_in_core(walk: Walk, one: int, other: int) -> None:
    for node in one, other:
        if walk.place[node] < 0:
            walk.place[node], walk.core[walk.counts[0]] = walk.counts[0], node
            walk.counts[0] += 1
        place, end = walk.place[node], walk.counts[1]
        walk.ends[end], walk.earlier[end], walk.last[place] = place, walk.last[place], end
        walk.counts[1] += 1


@called
def wait(walk: Walk, size: int) -> None:
    """Carry the law on `size` nodes through one wait."""
    if not walk.p_m:
        return
    if walk.logs:
        _wait_in_logs(walk, size)
        return
    law, parent, pull, inverse = walk.law[:size], walk.parent, walk.pull, walk.inverse
    for older in range(size):
        child = np.uint64(size - 1 - older)  # unsigned, which spares a test for a negative index
        law[parent[child]] += pull[child] * law[child]
    core = walk.core[: walk.counts[0]]
    if len(core):
        for place, node in enumerate(core):
            walk.scratch[0, place] = law[node]
        _solve_core(walk)
        for place, node in enumerate(core):
            law[node] = walk.scratch[1, place] * walk.slack[node]
    for node in range(size):
        law[node] = inverse[node] * law[node] + _FLOOR + pull[node] * law[parent[node]]
    for node in range(size):
        law[node] *= max(walk.degree[node], 1.0)


@called
def _solve_core(walk: Walk) -> None:
    """From the right side in scratch[0] to x in scratch[1], by conjugate gradients.

    They go on until every node's residual is small beside its own chance, however slight that is.
    """
    p_m, size, ends, work = walk.p_m, walk.counts[0], walk.ends[: walk.counts[1]], walk.scratch
    residual, x, step, image, slack, weight = work[0], work[1], work[2], work[3], work[4], work[5]
    for i in range(size):
        slack[i], x[i], step[i], weight[i] = walk.slack[walk.core[i]], 0, 0, 0
    for end in ends:
        weight[end] += p_m
    norm, kept = 0.0, 0.0
    for i in range(size):
        residual[i], weight[i] = _SCALE * residual[i], 1 / (weight[i] + slack[i])
        norm += weight[i] * residual[i] ** 2
    while True:
        unmet = 0
        for i in range(size):
            unmet += abs(residual[i]) > _TOLERANCE * slack[i] * x[i] + _SCALE * _FLOOR * 1e5
            step[i] = weight[i] * residual[i] + kept * step[i]
        if not unmet:
            break
        for i in range(size):
            image[i] = slack[i] * step[i]
        for link in range(len(ends) // 2):
            one, other = ends[np.uint64(2 * link)], ends[np.uint64(2 * link + 1)]
            flow = p_m * (step[one] - step[other])
            image[one] += flow
            image[other] -= flow
        curvature, before, norm = 0.0, norm, 0.0
        for i in range(size):
            curvature += step[i] * image[i]
        for i in range(size):
            x[i] += before / curvature * step[i]
            residual[i] -= before / curvature * image[i]
            norm += weight[i] * residual[i] ** 2
        kept = norm / before
    for i in range(size):
        x[i] = max(x[i] / _SCALE, 0.0)


@called
def log_sum(x: float, y: float) -> float:
    """ln(eˣ + eʸ)."""
    gap = abs(x - y)
    return max(x, y) + (math.log1p(math.exp(-gap)) if gap < 40 else 0.0)


@called
def _wait_in_logs(walk: Walk, size: int) -> None:
    law, parent, pull, core = walk.law, walk.parent, walk.pull, walk.core[: walk.counts[0]]
    for node in range(size - 1, -1, -1):
        law[parent[node]] = log_sum(law[parent[node]], math.log(pull[node]) + law[node])
    _solve_core_in_logs(walk, core)
    for node in range(size):
        own = math.log(walk.inverse[node]) + law[node]
        law[node] = log_sum(own, math.log(pull[node]) + law[parent[node]])
    for node in range(size):
        law[node] += math.log(max(walk.degree[node], 1.0))


@called
def _solve_core_in_logs(walk: Walk, core: np.ndarray) -> None:
    """Each connected part is scaled to its own top. Gauss–Seidel mends what lies too far below."""
    law, top = walk.law, walk.scratch[6]
    for node in core:
        top[part(walk, node)] = -1e300
    for node in core:
        top[part(walk, node)] = max(top[part(walk, node)], law[node])
    for place, node in enumerate(core):
        walk.scratch[0, place] = math.exp(law[node] - top[part(walk, node)])
    _solve_core(walk)
    x, plain, weight = walk.scratch[0], walk.scratch[1], walk.scratch[5]
    for place, node in enumerate(core):
        x[place] = math.log(plain[place] * (plain[place] > TRUSTED)) + top[part(walk, node)]
    moving = True
    while moving:
        moving = False
        for turn in range(-len(core), len(core)):
            place = max(turn, -1 - turn)  # from the youngest to the oldest, and back
            if plain[place] <= TRUSTED:
                total, end = law[core[place]], walk.last[place]
                while end >= 0:
                    total = log_sum(total, math.log(walk.p_m) + x[walk.ends[end ^ 1]])
                    end = walk.earlier[end]
                total += math.log(weight[place])
                moving |= total > x[place] + 1e-14 * abs(total)
                x[place] = total
    for place, node in enumerate(core):
        law[node] = x[place] + math.log(walk.slack[node])
