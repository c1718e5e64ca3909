"""All sizes as one system: the unknowns, their start, and the growth matrix."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from .. import limits
from ..model.request import Request
from . import growth, states
from .resting import FastLimit
from .states import Kept, Level, Scheme

# From a size's unknowns and the matrix that gives them from the size before: those to keep.
Thinning = Callable[[Level, sparse.csr_array], Kept]


@dataclass(frozen=True)
class System:
    """The unknowns y are the levels end to end. Growth alone is dy/dt = (growth − 1) p_g y."""

    scheme: Scheme
    levels: list[Level]
    start: np.ndarray
    growth: sparse.csr_array
    edge_weights: np.ndarray  # over pairs: 1 / 2E, or its mean; see resting.py

    def blocks(self) -> list[np.ndarray]:
        """The positions in y of occupied, nodes, q, e and P(size)."""
        firsts = np.cumsum([0] + [level.length for level in self.levels])
        return [
            np.concatenate([first + block for first, block in zip(firsts, blocks, strict=False)])
            for blocks in zip(*(level.blocks() for level in self.levels), strict=True)
        ]

    def types(self) -> tuple[np.ndarray, np.ndarray]:
        """Over all levels' types: the level's number, and the type."""
        counts = [len(level.types) for level in self.levels]
        types = np.concatenate([level.types for level in self.levels])
        return np.repeat(np.arange(len(counts)), counts), types


class Densities:
    """A result's densities, each over (time, size, column), filled in from counts over types."""

    def __init__(self, request: Request, system: System) -> None:
        shape = (len(request.sizes), len(request.columns))
        level, types = system.types()
        if request.by == "node":
            names, column, self._nodes = (
                ["occupied"],
                system.scheme.node(types),
                np.ones(len(types)),
            )
        else:
            names, self._nodes = ["occupied", "unoccupied"], request.sizes[level]
            column = system.scheme.degree(types) - request.columns[0]
        self._cell = np.ravel_multi_index((level, column), shape)
        self.values = {name: np.zeros((len(request.times), *shape)) for name in names}

    def record(self, time: int, occupied: np.ndarray, empty: np.ndarray) -> None:
        for values, counts in zip(self.values.values(), (occupied, empty), strict=False):
            np.add.at(values[time].reshape(-1), self._cell, counts / self._nodes)


def cheaper(pairs: bool) -> str:
    """What to try when a system is too large."""
    other = "closure='stationary', which is far cheaper, or " if pairs else ""
    return f"Or use {other}simulate."


def build(request: Request, scheme: Scheme, cure: str, thin: Thinning | None = None) -> System:
    """`thin` leaves out the negligible unknowns of each size, before the next is grown from it."""
    if scheme.pairs:
        limits.KINDS.check(scheme.span, cure)
    level, values = states.start(request, scheme)
    levels, kept, matrices, unknowns = [level], [], [], level.length
    for size in request.sizes[:-1].tolist():
        # Unless it is thinned, no later level is smaller, so a hopeless request is seen early.
        new_links = 4 * scheme.pairs * len(level.types) * len(request.laws.at(size)[0])
        ahead = 1 if thin else request.n_max - size
        _check_size(request, unknowns + max(level.length, new_links) * ahead, cure, thin)
        step = growth.arrival(request, scheme, level)
        level, matrix = step.after, step.matrix()
        kept.append(thin and thin(level, matrix))
        if kept[-1]:
            level, matrix = kept[-1].level, kept[-1].matrix @ matrix
        unknowns += level.length
        levels.append(level)
        matrices.append(matrix)
    _check_size(request, unknowns, cure, thin)
    # Nothing flows into the first size, and what leaves the last is lost.
    corners = sparse.coo_array((levels[0].length, 0)), sparse.coo_array((0, level.length))
    matrix = sparse.block_diag([corners[0], *matrices, corners[1]], format="csr")
    weights = _edge_weights(request, scheme, levels, kept, values)
    return System(scheme, levels, np.pad(values, (0, unknowns - len(values))), matrix, weights)


def _check_size(request: Request, unknowns: int, cure: str, thin: Thinning | None) -> None:
    if thin:
        return  # it bounds the unknowns itself
    limits.UNKNOWNS.check(unknowns, cure, so_far=True)
    # The solver's steps follow the wave of probability as it passes through the sizes.
    limits.SOLVER_WORK.check(unknowns * (400 + 10 * request.arrivals), cure, so_far=True)


def _edge_weights(
    request: Request,
    scheme: Scheme,
    levels: list[Level],
    kept: list[Kept | None],
    values: np.ndarray,
) -> np.ndarray:
    laws = request.laws
    if not scheme.pairs or (laws.count == 1).all():
        edges = np.append(request.setup.network.adjacency.nnz // 2, laws.low).cumsum()
        return np.repeat(0.5 / np.maximum(edges, 1), [len(level.pairs) for level in levels])
    limit = FastLimit(scheme, levels[0], values, thinned=any(kept))
    weights = [limit.weights()]
    for level, fewer in zip(levels, kept, strict=False):
        limit.grow(growth.arrival(request, scheme, level), fewer)
        weights.append(limit.weights())
    return np.concatenate(weights)
