"""How a newcomer chooses its links: the one growth rule, for both kernels.

A lane is one replicate's network, and its node i is stored at i * lanes + lane. The anchor is the
walker's node, if the newcomer's first link is tied to it.
"""

import numpy as np

from .engine.compiler import called, inlined
from .engine.generator import below, uniform
from .engine.intrinsics import either, int64, out_of_line, short_loops, span, uint64
from .network import NOBODY, Networks, Rule, add_neighbour, add_node, count, raise_degree, reserve


@inlined
def is_tied(rule: Rule, source: np.record) -> bool:
    """Whether the next newcomer's first link goes to a walker's node."""
    return rule.at_walker == 1 or (rule.at_walker > 0 and uniform(source) < rule.at_walker)


@inlined
def grow(rule: Rule, networks: Networks, lane: int, anchor: int, source: np.record) -> None:
    """Add a node to a lane. Its first link goes to `anchor`, unless that is NOBODY."""
    if not rule.leaves:
        _grow_by_any_rule(rule, networks, lane, anchor, source)
        return
    size, lanes, counts = networks.sizes[lane], len(networks.sizes), networks.histogram[lane]
    old = uint64(anchor) if anchor != NOBODY else uint64(below(source, size) * lanes) + lane
    new, first = uint64(size * lanes) + lane, reserve(networks, rule.room)
    if first != NOBODY:
        add_node(networks, lane, size, first, int64(1))
        counts[uint64(rule.leaf)] += 1  # the old node's new column is no lower, and marks it in use
        networks.links[uint64(first)] = old
        add_neighbour(networks, counts, raise_degree(rule, networks, old), new)


@called
def _grow_by_any_rule(
    rule: Rule, networks: Networks, lane: int, anchor: int, source: np.record
) -> None:
    out_of_line()
    short_loops()
    size, counts = networks.sizes[lane], networks.histogram[lane]
    new, degree = uint64(size * len(networks.sizes)) + lane, _draw_degree(rule, size, source)
    places = rule.room
    while places < degree:
        places *= 2
    first = reserve(networks, places)
    if first == NOBODY:
        return
    add_node(networks, lane, size, first, degree)
    olds = span(networks.links, first, degree)
    olds[0] = anchor
    if rule.preferential:
        _choose_by_degree(rule, networks, lane, size, anchor, olds, source)
        _list_ends(networks, lane, new, olds)
    else:
        _choose_uniformly(networks, lane, size, anchor, olds, source)
    _link_back(rule, networks, counts, new, olds)
    count(networks, counts, uint64(rule.column[uint64(degree)]))
    if len(networks.depths):
        depths = networks.depths
        depths[new] = depths[olds[0]] + 1
        for i in range(uint64(degree)):
            if depths[olds[i]] < depths[new]:
                depths[new] = depths[olds[i]] + 1


@inlined
def _link_back(
    rule: Rule, networks: Networks, counts: np.ndarray, new: int, olds: np.ndarray
) -> None:
    """Add `new` to the rows of `olds`.

    A load may wait until the processor knows where each earlier store goes. So each link is
    finished only once the next one has been begun.
    """
    old = uint64(olds[0])
    begun = raise_degree(rule, networks, old)
    networks.chosen[old], old = False, uint64(olds[1])
    for i in range(uint64(1), uint64(len(olds))):
        following, before = uint64(olds[i + uint64(1)]), begun
        begun = raise_degree(rule, networks, old)
        networks.chosen[old], old = False, following
        add_neighbour(networks, counts, before, new)
    add_neighbour(networks, counts, begun, new)


@inlined
def _draw_degree(rule: Rule, size: int, source: np.record) -> int:
    law = uint64(size - rule.n0)
    low, options = rule.laws[law, 0], rule.laws[law, 2]
    if options > 1:
        sums, u = span(rule.cumulative, rule.laws[law, 1], options), uniform(source)
        # Where all degrees are as likely, as in RDNG, a guess spares the search.
        guess, u = uint64(int64(u * options)), u * sums[uint64(options - 1)]
        if u < sums[guess] and (guess > 0) * sums[guess - uint64(guess > 0)] <= u:
            return low + int64(guess)
        return low + np.searchsorted(sums[:-1], u, side="right")
    return low


@inlined
def _choose_uniformly(
    networks: Networks, lane: int, size: int, anchor: int, olds: np.ndarray, source: np.record
) -> None:
    """Fill `olds`, after any anchor, with distinct nodes: Floyd's algorithm.

    Each is uniform among the first few nodes, or is the last of those if that one is chosen
    already, and then the few are one more. The count skips the anchor.
    """
    lanes, chosen, tied = len(networks.sizes), networks.chosen, anchor != NOBODY
    for i in range(int64(tied), len(olds)):
        few = size - len(olds) + i + 1 - tied
        pick, last = below(source, few) * lanes + int64(lane), (few - 1) * lanes + int64(lane)
        if tied:
            pick, last = pick + lanes * (pick >= anchor), last + lanes * (last >= anchor)
        taken = chosen[uint64(pick)]
        olds[uint64(i)] = either(taken, last, pick)
        chosen[uint64(last)], chosen[uint64(pick)] = taken, True


@inlined
def _choose_by_degree(
    rule: Rule,
    networks: Networks,
    lane: int,
    size: int,
    anchor: int,
    olds: np.ndarray,
    source: np.record,
) -> None:
    """Fill `olds`, after any anchor, with distinct nodes drawn by eq. `preference`.

    A draw picks one of the two terms, by its total over the nodes that are left, and then a node
    by that term alone: a uniform end of a link, or a uniform node. Trying until the node is new
    takes under 2 + i² tries on average, however large the network and however little weight is
    left, since of the i chosen nodes' links only those to one another have no end elsewhere.
    """
    lanes, ends, phi = len(networks.sizes), networks.degree_sums[lane], rule.preferential
    ends_left, old = ends, uint64(anchor)
    for i in range(len(olds)):
        if i or anchor == NOBODY:
            by_degree = ends_left > 0
            if by_degree and phi < 1:
                weight, other = phi * ends_left * size, (1 - phi) * (size - i) * ends
                by_degree = uniform(source) * (weight + other) < weight
            while True:
                old = uint64(below(source, ends if by_degree else size) * lanes) + lane
                old = uint64(networks.ends[old]) if by_degree else old
                if not networks.chosen[old]:
                    break
        olds[uint64(i)], networks.chosen[old] = old, True
        ends_left -= int64(networks.rows[old].degree)


@inlined
def _list_ends(networks: Networks, lane: int, new: int, olds: np.ndarray) -> None:
    lanes, ends = len(networks.sizes), networks.degree_sums[lane]
    if (ends + 2 * len(olds)) * lanes > len(networks.ends):
        networks.extent.links += len(networks.links)  # to have the run repeated with more space
        return
    for i in range(len(olds)):
        end = uint64((ends + 2 * i) * lanes) + lane
        networks.ends[end], networks.ends[end + uint64(lanes)] = olds[uint64(i)], new
    networks.degree_sums[lane] = ends + 2 * len(olds)
