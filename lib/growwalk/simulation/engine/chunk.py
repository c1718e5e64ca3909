"""Replicates in chunks, each with random streams of its own, and how a worker runs some."""

import math
from concurrent.futures import CancelledError
from functools import cache, cached_property, partial
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...model.request import Request
from .. import crowd, lone, network, paths, plan
from . import generator, tally

# Work is counted in a lone walker's moves, of about 2 ns each.
TRY = 6  # by a walker of a crowd
ARRIVAL = 4
LINK = 4
OBSERVATION = 6
WALKER_SEEN = 1
VISIT = 10  # a walker seen by node
COLUMN_SEEN = 0.15
REPLICATE = 20
CHUNK = 4e5  # Python's part in any chunk
CELL = 20  # draining and adding one cell of a tally

SHARES = 64  # chunks enough to keep many workers busy
LONGEST = 2e8  # so that the bar moves, and a lost worker loses little
SET_UP_SHARE = 0.05  # of all the work, that more chunks may add
FEWEST = 4  # chunks, if each repays its set-up

# Each lane holds a copy of the network, counted in entries of 4 bytes. These are fixed, not read
# from the machine, since the number of lanes changes the draws.
CACHE = 1e5  # more lanes are faster while those in use stay in a core's own cache
FEWEST_LANES = 4  # past that, these still overlap their waits for memory
ENOUGH_LANES = 16  # nearly as fast as more, so that a few long replicates can be shared out
CROWD_CACHE, CROWD_LANES = 1e4, 32  # a crowd's tries wait for each load, so it takes fewer
LANE_BUDGET = 1e7  # in all lanes, in use or not

TALLY_SPACE = 2**20  # integers in a store, at first
ROOMY = 2**24  # a store by degree grows to this rather than be drained again and again

SUMMARY = "Or set summary=True, which sums over the sizes."


class Outcome(NamedTuple):
    totals: tally.Totals
    networks: network.Networks  # as the last replicates left them
    walkers: Any


class Job:
    """All that a worker needs. A chunk's tally depends only on this and the chunk's number."""

    def __init__(
        self, request: Request, seed: int, replicates: int, summary: bool, log: int | None = None
    ) -> None:
        """A `log`, of about that many entries or of none, asks for one history."""
        model, setup = request.model, request.setup
        self.shape = len(request.times), 1 if summary else len(request.sizes)
        limits.ROWS.check(math.prod(self.shape), "" if summary else SUMMARY)
        # Lanes that have outgrown n_max still draw their events.
        drawn = request.rates[0] * request.times[-1] if setup.steady else request.arrivals
        limits.EVENTS_EACH.check(plan.tries(request) + drawn)
        links = request.laws.means()
        limits.NEW_EDGES.check(links.sum())

        self.clockless = not setup.crowd and setup.steady and log is None
        self.alone, self.by_depth = not setup.crowd and not log, request.by == "depth"
        # Walkers can share a depth, so a crowd's standard error there needs sums of squares.
        self.lists = request.by == "node" or (self.by_depth and not setup.crowd)
        self.seed, self.replicates, self.stop = seed, replicates, np.zeros(1, bool)
        self.rule, start = plan.rule(request), setup.network.adjacency
        self.start = network.layout(self.rule, start)

        new_places = int(4 * links.sum()) + 16 * len(links) + 64
        self.footprint = start.nnz + 6 * request.n_max + new_places
        # These three grow if a chunk runs out. They change no result.
        self.spare = new_places + (self.rule.room - 8) * len(links)
        self.space, self.log = TALLY_SPACE, log or 0

        arrivals = math.ceil(request.arrivals)
        new_links = links[:arrivals].sum()
        in_use = start.nnz + 2 * new_links + 8 * (model.n0 + arrivals)
        if self.clockless:
            lanes = min(max(CACHE / in_use, FEWEST_LANES), network.LANES)
        else:
            lanes = min(CROWD_CACHE / in_use, CROWD_LANES) if setup.steady and log is None else 1
        self.lanes = 2 ** int(math.log2(max(min(lanes, LANE_BUDGET / self.footprint), 1)))
        self.timing: Any = (
            plan.schedule(request)
            if self.clockless
            else plan.behaviour(request, self.alone, self.lanes)
        )

        spread = 2 * new_links / max(arrivals, 1) + 4 * math.log(2 + arrivals)  # of the degrees
        self.columns = len(self.rule.histogram) + spread
        self.work = _work(request, arrivals, new_links, self.columns, not self.clockless)

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays that were pickled can arrive read-only, which numba would compile for anew.
        writable = {name: _writable(state[name]) for name in ("rule", "timing", "stop")}
        vars(self).update(state | writable)

    @cached_property
    def chunk(self) -> int:
        """Replicates per chunk. It must not depend on the executor, or the bits would."""
        work, sizes = self.replicates * self.work, self.rule.n_max - self.rule.n0 + 1
        times = self.shape[0]
        cells = times * 4 * math.sqrt(sizes) * self.columns
        set_up = CHUNK + self.lanes * self.footprint + times * sizes + CELL * cells
        worthwhile = max(work * SET_UP_SHARE / set_up, min(work / set_up, FEWEST), 1)
        # A power of two shares out evenly on most machines.
        chunks = max(2 ** int(math.log2(min(worthwhile, SHARES))), work / LONGEST)
        size = math.ceil(self.replicates / chunks)
        if not self.clockless:
            return size  # a lane that is not wanted has no walkers, and costs little
        batch = min(self.lanes, max(_power_of_two(size), ENOUGH_LANES))
        return batch * math.ceil(size / batch)

    def share(self, cores: int) -> int:
        """Replicates per task. Short chunks go together, to share one set-up and one tally."""
        each = math.ceil(self.replicates / cores)
        rounds = math.ceil(each * self.work / LONGEST)
        return self.chunk * math.ceil(each / rounds / self.chunk)

    def tally(self, first: int, count: int) -> tally.Totals:
        return self.run(first, count).totals

    def run(self, first: int, count: int) -> Outcome:
        """Run `count` replicates from the start of a chunk, again if space runs out."""
        while (outcome := self._attempt(first, first + count)) is None:
            pass
        return outcome

    def walkers(
        self, lanes: int, wanted: int, seed: np.random.SeedSequence
    ) -> lone.Walks | crowd.Crowd:
        if self.clockless:
            return lone.walks(self.timing, lanes, wanted, seed.spawn(1)[0])
        return crowd.nobody(self.rule, lanes, self.log, paths.empty())

    def _attempt(self, first: int, end: int) -> Outcome | None:
        rule, timing, spare, space = self.rule, self.timing, self.spare, self.space
        kernel = lone.run if self.clockless else crowd.run
        replicates = end - first, min(self.chunk, end - first)
        new_tally = partial(tally.empty, rule, self.shape, *replicates, self.lists, not self.alone)
        copies = cache(lambda lanes: network.copies(rule, self.start, lanes, spare, self.by_depth))
        counts, totals = new_tally(space), tally.NOTHING
        for begun in range(first, end, self.chunk):
            wanted, done = min(self.chunk, end - begun), 0
            if tally.may_overflow(rule, counts, wanted):
                totals = tally.add(totals, tally.drain(counts))
            lanes = min(self.lanes, _power_of_two(wanted))
            seed = np.random.SeedSequence(self.seed, spawn_key=(begun // self.chunk,))
            networks, source = copies(lanes), generator.seeded(seed)
            walkers: Any = self.walkers(lanes, wanted, seed)
            while done < wanted:
                done = kernel(
                    rule, timing, networks, walkers, counts, source, self.stop, done, wanted
                )
                if self.stop[0]:
                    raise CancelledError
                if self._made_space(networks, walkers, counts, spare, space):
                    return None
                if done < wanted:
                    cramped = 2 * counts.used["blocks"] > len(counts.blocks)
                    totals = tally.add(totals, tally.drain(counts))
                    if cramped and space < ROOMY:
                        self.space = space = 4 * space
                        counts = new_tally(space)
        return Outcome(tally.add(totals, tally.drain(counts)), networks, walkers)

    def _made_space(self, networks: Any, walkers: Any, counts: Any, spare: int, space: int) -> bool:
        """If a store has run out, make it larger for the next attempt. The draws do not change."""
        if network.ran_out(networks):
            limits.LINK_SPACE.check(4 * spare * len(networks.sizes), so_far=True)
            self.spare = 4 * spare
        elif tally.ran_out(counts):
            self.space = 4 * space
        elif not self.clockless and walkers.counts["logged"] > self.log:
            limits.LOG.check(self.log + 1, so_far=True)
            self.log = int(min(4 * self.log, limits.LOG.most))
        else:
            return False
        return True


def _power_of_two(least: int) -> int:
    return 1 << (least - 1).bit_length()


def _work(request: Request, arrivals: int, new_links: float, columns: float, crowd: bool) -> float:
    """An estimate for one replicate, in which the histogram spans about `columns`."""
    walkers = plan.mean_walkers(request)
    by_degree = WALKER_SEEN * walkers + COLUMN_SEEN * columns
    seen = by_degree if request.by == "degree" else VISIT * walkers
    return float(
        REPLICATE
        + WALKER_SEEN * request.setup.walkers
        + plan.tries(request) * (TRY if crowd else 1)
        + ARRIVAL * arrivals
        + LINK * new_links
        + len(request.times) * (OBSERVATION + seen)
    )


def _writable(value: Any) -> Any:
    if isinstance(value, tuple):
        return type(value)(*map(_writable, value))
    return np.require(value, None, ("C", "A", "W")) if isinstance(value, np.ndarray) else value
