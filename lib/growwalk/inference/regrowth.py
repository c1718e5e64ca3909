"""A test of a fit: grow the observed networks again by it, and see whether they look alike.

The simulator cannot serve. Its newcomers always have a link, and its cost grows with p_m.
"""

import itertools

import numpy as np
import pandas as pd
from scipy import sparse

from ..simulation.engine.compiler import cached, called
from . import waiting
from .draws import Observed

STATISTICS = ["leaves", "largest degree", "depth", "clustering"]


def _short(value: float) -> str:
    return f"{value:.0f}" if value >= 100 else f"{value:.3g}"


class Check(pd.DataFrame):
    """What `Fit.check` returns: a DataFrame that prints with its conclusion."""

    def _conclusion(self) -> str:
        failed = self[self.verdict != "agrees"]
        if not len(failed):
            return "The regrown networks agree with the data on each of these."
        faults = (f"{name} {verdict}" for name, verdict in failed.verdict.items())
        return f"The model fails. When regrown: {', '.join(faults)}."

    def __repr__(self) -> str:
        return f"{self.to_string(float_format=_short)}\n{self._conclusion()}"

    def _repr_html_(self) -> str:
        return f"{self.to_html(float_format=_short)}<p>{self._conclusion()}</p>"


def compare(observed: np.ndarray, regrown: np.ndarray) -> Check:
    """`regrown` is over (replicate, statistic). A true model misses each range 1 time in 100."""
    rank = (len(regrown) + 1) // 200
    low, high = np.sort(regrown, axis=0)[[rank - 1, -rank]]
    verdict = np.select([observed < low, observed > high], ["too high", "too low"], "agrees")
    columns = {"observed": observed, "regrown": regrown.mean(axis=0), "low": low, "high": high}
    return Check(columns | {"verdict": verdict}, STATISTICS)


def statistics(networks: list[Observed], olds: list[np.ndarray]) -> np.ndarray:
    """Of all the networks together, with these older ends for their links."""
    *shifts, size = np.cumsum([0, *(one.size for one in networks)])
    rows = zip(networks, olds, shifts, strict=True)
    ends = np.hstack([np.add([one.news, old], shift) for one, old, shift in rows]).astype(np.int32)
    down = sparse.csr_array((np.ones(ends.shape[1]), tuple(ends)), (size, size))  # younger, older
    k, in_start = np.bincount(ends.ravel()), [np.arange(one.size) < one.n0 for one in networks]
    roots = np.flatnonzero(np.concatenate(in_start) | (np.diff(down.indptr) == 0))
    depths = sparse.csgraph.dijkstra(down.T, indices=roots, min_only=True)
    triangles, pairs = (down @ down * down).sum(), k @ (k - 1) / 2
    return np.array([(k == 1).sum(), k.max(), depths.mean(), 3 * triangles / max(pairs, 1)])


def regrow(one: Observed, p_m: float, a: float, phi: float, rng: np.random.Generator) -> np.ndarray:
    """Over links: new older ends, from the same start and with the same numbers of links."""
    olds, weights = one.olds.copy(), np.zeros(one.size)
    walk = waiting.begin(p_m if a else 0.0, one.n0, one.size, len(olds))
    tied, picks = rng.random(one.size) < a, rng.random(len(olds))
    for begin, end in itertools.pairwise(one.blocks):
        _grow(walk, one.first, olds, one.n0, begin, end, phi, tied, picks, weights)
    return olds


@cached
def _grow(
    walk: waiting.Walk,
    first: np.ndarray,
    olds: np.ndarray,
    n0: int,
    begin: int,
    end: int,
    phi: float,
    tied: np.ndarray,
    picks: np.ndarray,
    weights: np.ndarray,
) -> None:
    """The walker's node is drawn from its law only when a link is tied to it."""
    for new in range(begin, end):
        if new >= n0:
            waiting.wait(walk, new)
            by_degree, even = phi / max(2 * first[new], 1), max(1 - phi, 1e-100) / new
            for node in range(new):
                weights[node] = by_degree * walk.degree[node] + even
            for link in range(first[new], first[new + 1]):
                at_walker = tied[new] and link == first[new]
                olds[link] = old = _draw((walk.law if at_walker else weights)[:new], picks[link])
                weights[old] = 0
                if at_walker:
                    walk.law[:new], walk.law[old] = 0, 1
        waiting.add(walk, new, olds[first[new] : first[new + 1]])


@called
def _draw(weights: np.ndarray, uniform: float) -> int:
    left, chosen = uniform * weights.sum(), 0
    for node, weight in enumerate(weights):
        if weight > 0:
            left, chosen = left - weight, node
            if left < 0:
                break
    return chosen
