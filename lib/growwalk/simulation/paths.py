"""What the kernel in crowd.py notes of a lone walker's path, in a single lane, for `trajectories`.

The origin is the node where the walker began. Nothing here makes a draw.
"""

from typing import NamedTuple

import numpy as np

from .engine.compiler import called, inlined
from .engine.intrinsics import by_reference, out_of_line, span
from .network import NOBODY, Networks, Rule

MEASURES = "size", "degree", "depth", "distance", "visited", "leaves", "max_degree"
RETURNED, REACHED = range(2)
FAR = 2**30  # the distance of a node that no path joins to the origin

STATE = np.dtype([("replicate", "i8"), ("origin", "i8"), ("visited", "i8")])


@by_reference
class Paths(NamedTuple):
    is_followed: bool  # if not, the rest is empty
    state: np.record  # one STATE, of the running replicate
    target: int  # a starting node, or NOBODY
    degrees: np.ndarray  # over the columns of a histogram
    measures: np.ndarray  # (replicate, time, one of MEASURES)
    firsts: np.ndarray  # (replicate, RETURNED or REACHED): when that first happened
    visitor: np.ndarray  # over nodes: the last replicate that came there
    depths: np.ndarray  # over nodes
    distances: np.ndarray  # over nodes: from the origin
    start_distances: np.ndarray  # those before any growth, kept while the origin is the same
    queue: np.ndarray


def empty(
    replicates: int = 0, times: int = 0, nodes: int = 0, target: int = NOBODY, degrees: object = ()
) -> Paths:
    return Paths(
        replicates > 0,
        np.array([(0, NOBODY, 0)], STATE)[0],
        target,
        np.array(degrees, np.int64),
        np.zeros((replicates, times, len(MEASURES)), np.int32),
        np.full((replicates, 2), np.inf),
        np.full(nodes, NOBODY, np.int32),
        *np.zeros((4, nodes), np.int32),
    )


@called
def _search(networks: Networks, paths: Paths, node: int) -> None:
    """Go outward from a node, breadth first, and lower each distance that it shortens."""
    out_of_line()
    distances, queue, searched, found = paths.distances, paths.queue, 0, 1
    queue[0] = node
    while searched < found:
        row, further = networks.rows[queue[searched]], distances[queue[searched]] + 1
        for other in span(networks.links, row.first, row.degree):
            if distances[other] > further:
                distances[other], queue[found] = further, other
                found += 1
        searched += 1


@called
def begin(rule: Rule, networks: Networks, paths: Paths, replicate: int, origin: int) -> None:
    out_of_line()
    state, is_known = paths.state, origin == paths.state.origin
    for node in range(rule.n0):
        paths.distances[node] = paths.start_distances[node] if is_known else FAR
    if not is_known:
        paths.distances[origin] = 0
        _search(networks, paths, origin)
        for node in range(rule.n0):
            paths.start_distances[node] = paths.distances[node]
    state.replicate, state.origin, state.visited = replicate, origin, 0
    step(paths, 0.0, origin, origin)


@inlined
def step(paths: Paths, now: float, left: int, node: int) -> None:
    """The walker is at `node`. If it has no neighbour it stayed there, which is no return."""
    state = paths.state
    state.visited += paths.visitor[node] != state.replicate
    paths.visitor[node] = state.replicate
    if node == state.origin and node != left and now < paths.firsts[state.replicate, RETURNED]:
        paths.firsts[state.replicate, RETURNED] = now
    if node == paths.target and now < paths.firsts[state.replicate, REACHED]:
        paths.firsts[state.replicate, REACHED] = now


@inlined
def add_newcomer(networks: Networks, paths: Paths, new: int) -> None:
    """With several links, it may be a short cut."""
    row, distance, depth = networks.rows[new], FAR, FAR
    for old in span(networks.links, row.first, row.degree):
        distance, depth = min(distance, paths.distances[old] + 1), min(depth, paths.depths[old] + 1)
    paths.distances[new], paths.depths[new] = distance, depth
    if row.degree > 1:
        _search(networks, paths, new)


@called
def record(rule: Rule, networks: Networks, paths: Paths, time: int, node: int) -> None:
    out_of_line()
    row = paths.measures[paths.state.replicate, time]
    row[0], row[1], row[2] = networks.sizes[0], networks.rows[node].degree, paths.depths[node]
    row[3], row[4] = paths.distances[node], paths.state.visited
    row[5] = networks.histogram[0, rule.leaf] if paths.degrees[rule.leaf] == 1 else 0
    # Degrees only rise, so the last column that has been used is in use still.
    row[6] = paths.degrees[int(networks.extent.columns) - 1]
