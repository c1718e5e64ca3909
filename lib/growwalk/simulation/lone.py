"""The kernel for one walker that neither divides nor dies, at a steady rate of growth.

It runs a batch of replicates together, each in a lane of its own. The moves and arrivals of all
lanes are one Poisson process, in which each event falls in a uniform lane and is an arrival with
probability p_g / (p_m + p_g). So no waiting time is drawn: only the number of events between two
observations, which is Poisson, and 32 bits for each event.

A move is three loads that depend on one another. Successive events seldom share a lane, so the
processor works on several at once. `gillespie` in lib/plain.py is the plain version, to read first.
"""

import math
from typing import NamedTuple

import numpy as np

from .attachment import grow, is_tied
from .engine.compiler import cached, called, inlined
from .engine.generator import below, fill, is_doubtful, uniform
from .engine.intrinsics import (
    aligned,
    by_reference,
    int64,
    out_of_line,
    short_loops,
    uint32,
    uint64,
)
from .engine.tally import Tally, is_full, record_lone
from .network import NOBODY, Networks, Rule, neighbour, ran_out, restore

STRETCH = 1024  # events whose random bits are drawn at once

# An event's 32 bits hold, from the lowest up, a die that picks the neighbour, the lane, and a coin
# that tells a move from an arrival.
DIE_BITS, LANE, COIN = 16, 16, 24
COIN_SIDES = 256

COUNTERS = np.dtype([("kept", "i8"), ("left", "u8")])  # lanes, and events of the stretch


@by_reference
class Schedule(NamedTuple):
    """Where the walker starts, and when things happen. The kernel only reads it."""

    start: int  # the starting node, or NOBODY for a uniform one
    heads: int  # an event is an arrival if its coin is under this
    tie: float  # or equals it, with this probability
    means: np.ndarray  # over times: one lane's expected events since the time before


@by_reference
class Walks(NamedTuple):
    """The walkers of a batch, and the events to come."""

    counters: np.record  # one COUNTERS
    nodes: np.ndarray  # over lanes: where the walker is
    counts: np.ndarray  # (batch, time): the events, in all lanes, since the time before
    bits: np.ndarray
    events: np.ndarray  # `bits`, seen as a stretch of events, and a spare one to read ahead


def walks(schedule: Schedule, lanes: int, replicates: int, seed: np.random.SeedSequence) -> Walks:
    shape = math.ceil(replicates / lanes), len(schedule.means)
    counts = np.random.default_rng(seed).poisson(lanes * schedule.means, shape)
    bits = aligned(np.zeros, STRETCH // 2 + 1, np.uint64)
    nodes = np.zeros(lanes, np.uint32)
    return Walks(np.zeros(1, COUNTERS)[0], nodes, counts, bits[:-1], bits.view(np.uint32))


@inlined
def move(
    schedule: Schedule, networks: Networks, walks: Walks, event: int, i: int, end: int
) -> tuple[int, int]:
    """Make moves from event i on. Return the first that its 32 bits do not settle, and its i."""
    nodes, mask = walks.nodes, uint64(len(networks.sizes) - 1)
    events, rows, links = walks.events, networks.rows, networks.links
    least = (schedule.heads + 1) << COIN
    while i < end and int64(event) >= least:
        following, lane = events[i + uint64(1)], (event >> uint64(LANE)) & mask
        row = rows[nodes[lane]]
        product = (event & uint64(2**DIE_BITS - 1)) * row.degree
        if is_doubtful(product, row.degree, DIE_BITS):
            break
        nodes[lane] = links[uint32(row.first + (product >> uint64(DIE_BITS)))]
        event, i = uint64(following), i + uint64(1)
    return event, i


@inlined
def arrive(rule: Rule, networks: Networks, walks: Walks, lane: int, source: np.record) -> None:
    if networks.sizes[lane] < rule.n_max:
        anchor = int64(walks.nodes[lane]) if is_tied(rule, source) else NOBODY
        grow(rule, networks, lane, anchor, source)
    else:
        walks.counters.kept -= networks.kept[lane]
        networks.kept[lane] = False


@called
def advance(
    rule: Rule,
    schedule: Schedule,
    networks: Networks,
    walks: Walks,
    most: int,
    source: np.record,
) -> int:
    """Let up to `most` events happen, and return how many did."""
    out_of_line()
    counters = walks.counters
    if not counters.left:
        fill(source, walks.bits)
        counters.left = STRETCH
    i = uint64(STRETCH) - counters.left
    count = uint64(most) if uint64(most) < counters.left else counters.left
    counters.left, end = counters.left - count, i + count
    following = uint64(walks.events[i])
    while True:
        event, i = move(schedule, networks, walks, following, i, end)
        if i == end:
            return int64(count)
        i += uint64(1)
        following, coin = uint64(walks.events[i]), int64(event >> uint64(COIN))
        lane = (event >> uint64(LANE)) & uint64(len(networks.sizes) - 1)
        if coin < schedule.heads or (coin == schedule.heads and uniform(source) < schedule.tie):
            arrive(rule, networks, walks, lane, source)
        else:
            die = event & uint64(2**DIE_BITS - 1)
            walks.nodes[lane] = neighbour(networks, walks.nodes[lane], die, DIE_BITS, source)


@cached
def run(
    rule: Rule,
    schedule: Schedule,
    networks: Networks,
    walks: Walks,
    tally: Tally,
    source: np.record,
    stop: np.ndarray,
    replicates: int,
) -> None:
    """Tally the replicates, unless space runs out or `stop` is set."""
    short_loops()
    lanes = len(networks.sizes)
    for done in range(0, replicates, lanes):
        restore(rule, networks)
        walks.counters.kept = wanted = min(lanes, replicates - done)
        for lane in range(lanes):
            start = below(source, rule.n0) if schedule.start == NOBODY else schedule.start
            walks.nodes[lane], networks.kept[lane] = start * lanes + lane, lane < wanted
        for time, events in enumerate(walks.counts[done // lanes]):
            while events and walks.counters.kept:
                events -= advance(rule, schedule, networks, walks, events, source)
                if stop[0] or ran_out(networks) or is_full(tally):
                    return
            record_lone(rule, networks, tally, time, walks.nodes)
