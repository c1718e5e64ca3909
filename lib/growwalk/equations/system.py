"""All sizes as one system: the unknowns, their start, and the growth matrix."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from .. import limits
from ..model import births
from ..model.request import Request
from . import growth, resting, states
from .states import Kept, Level, Scheme

# From a size's unknowns and the matrix that gives them from the size before: those to keep.
Thinning = Callable[[Level, sparse.csr_array], Kept]


@dataclass(frozen=True)
class System:
    """The unknowns y are a level's five blocks, each over all the levels in turn.

    Growth alone is dy/dt = (growth − 1) p_g y.
    """

    request: Request
    scheme: Scheme
    levels: list[Level]
    start: np.ndarray
    growth: sparse.csr_array
    edge_weights: np.ndarray  # over pairs: 1 / 2E, or its mean; see resting.py

    def blocks(self) -> list[slice]:
        """Where in y occupied, nodes, q, e and P(size) are."""
        lengths = np.sum([level.lengths for level in self.levels], axis=0)
        return [slice(*ends) for ends in pairwise([0, *lengths.cumsum()])]

    @cached_property
    def types(self) -> tuple[np.ndarray, np.ndarray]:
        """Over all levels' types: the level's number, and the type."""
        return _joined([level.types for level in self.levels])

    def pairs(self) -> tuple[np.ndarray, np.ndarray]:
        """The same over all levels' pairs."""
        return _joined([level.pairs for level in self.levels])

    def links(self) -> tuple[np.ndarray, np.ndarray]:
        """Over all levels' pairs: where the near node's type is, and where the reverse pair is."""
        counts = np.array([[[len(level.types)], [len(level.pairs)]] for level in self.levels])
        firsts = zip(counts.cumsum(axis=0) - counts, self.levels, strict=True)
        return tuple(np.hstack([first + level.links() for first, level in firsts]))

    def densities(self, occupied: np.ndarray, empty: np.ndarray) -> dict[str, np.ndarray]:
        """A result's densities at one time, each over (size, column), from counts over types."""
        request, (level, types) = self.request, self.types
        shape, sizes = (len(request.sizes), len(request.columns)), request.sizes[level]
        column, counts = self.scheme.node(types), {"occupied": occupied}
        if request.by == "degree":
            column = self.scheme.degree(types) - request.columns[0]
            counts = {"occupied": occupied / sizes, "unoccupied": empty / sizes}
        cell, cells = np.ravel_multi_index((level, column), shape), shape[0] * shape[1]
        return {name: np.bincount(cell, x, cells).reshape(shape) for name, x in counts.items()}


def _joined(codes: list[np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
    return np.repeat(np.arange(len(codes)), list(map(len, codes))), np.concatenate(codes)


def reach(request: Request) -> np.ndarray:
    """Over sizes: the chance of getting that far by the last time."""
    return births.law(request.rates, request.times[-1:])[0, ::-1].cumsum()[:0:-1]


def cheaper(pairs: bool) -> str:
    """What to try when a system is too large."""
    other = "closure='stationary', which is far cheaper, or " if pairs else ""
    return f"Or use {other}simulate."


def build(request: Request, scheme: Scheme, cure: str, thin: Thinning | None = None) -> System:
    """`thin` leaves out the negligible unknowns of each size, before the next is grown from it."""
    if scheme.pairs:
        limits.KINDS.check(scheme.span, cure)
    level, values = states.start(request, scheme)
    random_links = scheme.pairs and (request.laws.count > 1).any()
    points = resting.FEWER_POINTS if thin else resting.POINTS
    limit = resting.FastLimit(level, values, points if random_links else 0)
    levels, matrices, weights, unknowns = [level], [], [limit.weights()], level.length
    for size in request.sizes[:-1].tolist():
        if not thin:  # no later level is smaller, so a hopeless request is seen early
            new_links = 4 * scheme.pairs * len(level.types) * len(request.laws.at(size)[0])
            ahead = max(level.length, new_links) * (request.n_max - size)
            _check_size(request, unknowns + ahead, cure)
        step = growth.arrival(request, level)
        matrix = step.matrix()
        kept = thin(step.after, matrix) if thin else None
        level, matrix = (kept.level, kept.matrix @ matrix) if kept else (step.after, matrix)
        limit.grow(step, kept)
        unknowns += level.length
        levels.append(level)
        matrices.append(matrix)
        weights.append(limit.weights())
    if not thin:
        _check_size(request, unknowns, cure)
    # Nothing flows into the first size, and what leaves the last is lost.
    corners = sparse.coo_array((levels[0].length, 0)), sparse.coo_array((0, level.length))
    grown = sparse.block_diag([corners[0], *matrices, corners[1]], format="coo")
    block = np.concatenate([np.repeat(range(5), level.lengths) for level in levels])
    order, position = np.argsort(block, kind="stable"), np.empty(unknowns, np.int32)
    position[order] = np.arange(unknowns)
    matrix = sparse.csr_array((grown.data, [position[x] for x in grown.coords]), grown.shape)
    start = np.pad(values, (0, unknowns - len(values)))[order]
    return System(request, scheme, levels, start, matrix, np.concatenate(weights))


def _check_size(request: Request, unknowns: int, cure: str) -> None:
    limits.UNKNOWNS.check(unknowns, cure, so_far=True)
    # The solver's steps follow the wave of probability as it passes through the sizes.
    limits.SOLVER_WORK.check(unknowns * (400 + 10 * request.arrivals), cure, so_far=True)
