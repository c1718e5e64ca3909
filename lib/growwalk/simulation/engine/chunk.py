"""Replicates in chunks, each with random streams of its own, and how a worker runs one."""

import copy
import math
from concurrent.futures import CancelledError
from typing import Any, NamedTuple

import numpy as np

from ... import limits
from ...model.request import Request
from .. import crowd, lone, network, paths, plan
from . import generator, sizing, tally

TALLY_SPACE = 2**24  # integers in a tally's store at first, at the most
SUMMARY = "Or set summary=True, which sums over the sizes."


class Outcome(NamedTuple):
    totals: tally.Totals
    networks: network.Networks  # as the last replicates left them
    walkers: Any  # the kernel's Walks or Crowd
    path: paths.Paths | None


class Job:
    """All that a worker needs. A chunk's tally depends only on this and the chunk's number."""

    def __init__(
        self, request: Request, seed: int, replicates: int, summary: bool, log: int | None = None
    ) -> None:
        """A `log`, of about that many entries or of none, asks for timed events in one lane."""
        self.seed, self.replicates, self.stop = seed, replicates, np.zeros(1, bool)
        self.shape = len(request.times), 1 if summary else len(request.sizes)
        links = request.laws.means()  # over newcomers
        self._check_limits(request, links, summary)
        self._choose_kernel(request, log)
        self._cut(request, links, in_lanes=request.setup.steady and log is None)
        self._lay_out(request, log or 0)

    def _check_limits(self, request: Request, links: np.ndarray, summary: bool) -> None:
        limits.ROWS.check(math.prod(self.shape), "" if summary else SUMMARY)
        # Lanes that have outgrown n_max still draw their events.
        drawn = request.rates[0] * request.times[-1] if request.setup.steady else request.arrivals
        limits.EVENTS_EACH.check(plan.tries(request) + drawn)
        limits.NEW_EDGES.check(links.sum())

    def _choose_kernel(self, request: Request, log: int | None) -> None:
        self.rule, setup = plan.rule(request), request.setup
        self.clockless = not setup.crowd and setup.steady and log is None
        self.alone, self.by_depth = not setup.crowd and not log, request.by == "depth"
        # Walkers can share a depth, so a crowd's standard error there needs sums of squares.
        self.lists = request.by == "node" or (self.by_depth and not setup.crowd)

    def _cut(self, request: Request, links: np.ndarray, in_lanes: bool) -> None:
        self.needs = sizing.needs(request, links, len(self.rule.histogram), self.clockless)
        self.lanes = sizing.lanes(self.needs, self.clockless) if in_lanes else 1
        self.chunk = sizing.chunk(request, self.needs, self.replicates, self.lanes, self.clockless)

    def _lay_out(self, request: Request, log: int) -> None:
        self.start = network.layout(self.rule, request.setup.network.adjacency)
        self.timing: lone.Schedule | crowd.Behaviour
        if self.clockless:
            self.timing = plan.schedule(request)
        else:
            self.timing = plan.behaviour(request, self.lanes)
        # These three grow if a chunk runs out. They change no result.
        self.spare = self.needs.spare + (self.rule.room - 8) * (len(request.rates) - 1)
        blocks = 2**17 + int(30 * self.shape[0] * self.needs.cells)  # ample, as a rule
        self.space, self.log = TALLY_SPACE if self.lists else min(blocks, TALLY_SPACE), log

    def __setstate__(self, state: dict[str, Any]) -> None:
        # Arrays that were pickled can arrive read-only, which numba would compile for anew.
        vars(self).update(copy.deepcopy(state))

    def path(self, count: int) -> paths.Paths | None:
        return paths.empty() if self.alone else None

    def tally(self, first: int, count: int) -> tally.Totals:
        return self.run(first, count).totals

    def run(self, first: int, count: int) -> Outcome:
        """Run a chunk's `count` replicates. If space runs out, make the same draws with more."""
        rule, lanes = self.rule, min(self.lanes, sizing.power_of_two(count))
        while True:
            seed = np.random.SeedSequence(self.seed, spawn_key=(first // self.chunk,))
            spare, space, source = self.spare, self.space, generator.seeded(seed)
            networks = network.copies(rule, self.start, lanes, spare, self.by_depth)
            counts = tally.empty(rule, self.shape, count, self.lists, not self.alone, space)
            path, rest = self.path(count), (counts, source, self.stop, count)
            if isinstance(self.timing, lone.Schedule):
                walkers: Any = lone.walks(self.timing, lanes, count, seed.spawn(1)[0])
                lone.run(rule, self.timing, networks, walkers, *rest)
            else:
                walkers = crowd.nobody(rule, lanes, self.log)
                crowd.run(rule, self.timing, networks, walkers, *rest, path)
            if self.stop[0]:
                raise CancelledError
            if network.ran_out(networks):
                limits.LINK_SPACE.check(4 * spare * lanes, so_far=True)
                self.spare = 4 * spare
            elif tally.is_full(counts):
                self.space = 4 * space
            elif self.log and walkers.counts["logged"] > self.log:
                limits.LOG.check(self.log + 1, so_far=True)
                self.log = int(min(4 * self.log, limits.LOG.most))
            else:
                return Outcome(tally.totals(counts), networks, walkers, path)
