"""An observation as arrays, and the chance Q that draws by weight alone give its links."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from ..networks import Arrivals


class Observed:
    """Node i linked to the older nodes ``olds[first[i]:first[i + 1]]``, in the start too."""

    def __init__(self, seen: Arrivals) -> None:
        self.seen, self.n0, self.size = seen, seen.n0, len(seen.labels)
        self.d = np.diff(seen.first)  # over newcomers, as is `N`
        self.N = np.arange(self.n0, self.size)
        start = np.sort(seen.start_edges, axis=1)
        start = start[np.argsort(start[:, 1], kind="stable")]
        self.olds = np.concatenate([start[:, 0], seen.links]).astype(np.int64)
        self.news = np.concatenate([start[:, 1], np.repeat(self.N, self.d)]).astype(np.int64)
        self.first = np.searchsorted(self.news, np.arange(self.size + 1))
        # Over links: the older end's degree until then, from its own links and those it has gained.
        order, gained = np.argsort(self.olds, kind="stable"), np.empty_like(self.olds)
        gained[order] = np.arange(len(order)) - np.searchsorted(self.olds[order], self.olds[order])
        counts = np.diff(self.first)
        self.k = counts[self.olds] + gained
        # Over newcomers: the filter's steps. A link on a loop costs what 40 nodes of a tree do.
        self.work = self.N + 40.0 * (counts * (counts > 1)).cumsum()[self.n0 - 1 : -1]
        # The nodes at which a kernel returns to Python, so that Ctrl-C is heard.
        pauses = self.N[1:][np.diff(self.work.cumsum() // 2e7) > 0]
        self.blocks = [0, *pauses.tolist(), self.size]
        self.chances = lru_cache(4)(self._chances)

    def __reduce__(self) -> tuple[type, tuple[Arrivals]]:
        return Observed, (self.seen,)

    def cut_off(self) -> int:
        """How many newcomers no path joins to the start, even in the end."""
        links = sparse.csr_array((np.ones(len(self.olds)), self.olds, self.first), (self.size,) * 2)
        parts = sparse.csgraph.connected_components(links, directed=False)[1]
        return int(np.isin(parts, parts[: self.n0], invert=True).sum())

    def _chances(self, phi: float) -> tuple[np.ndarray, np.ndarray]:
        """ln Q(S) over nodes, and over links ln Q(S ∖ i | i), where i is the older end."""
        alone, given = np.zeros(self.size), np.zeros(len(self.olds))
        for d in np.unique(self.d[self.d > 0]):
            nodes = self.N[(self.d == d) & (d < self.N)]
            batch = len(nodes) + 1 if d == 1 else 1 + 300 // d  # which bounds the memory
            for N in np.split(nodes, range(batch, len(nodes), batch)):
                links = self.first[N, None] + np.arange(d)
                alone[N], given[links] = _log_q(self.k[links], N, 2 * self.first[N], phi)
        return alone, given


def _log_q(k: np.ndarray, N: np.ndarray, ends: np.ndarray, phi: float) -> tuple[np.ndarray, ...]:
    """Eq. `filter-draws`. `k` is over (newcomer, link), and `ends` is the sum of all degrees."""
    d, ends_left = k.shape[1], ends - k.sum(axis=1)
    # A trace of the uniform term makes the choice uniform where no weight is left.
    by_degree, even = phi / np.maximum(ends, 1), max(1 - phi, 1e-100) / N
    rest = by_degree * ends_left + even * (N - d)
    ratio = (by_degree[:, None] * k + even[:, None]) / rest[:, None]
    if d == 1:
        alone, given = -np.log1p(1 / ratio[:, 0]), np.zeros(k.shape)
    else:
        # In the logarithm of the time, the trapezoid rule gives some 12 digits.
        step = 0.75 / np.sqrt(d + 8)
        time = np.exp(np.arange(-28, np.log(d + 10 * np.sqrt(d) + 40), step))
        rung = -np.expm1(-ratio[..., None] * time)  # (newcomer, link, time)
        logs = np.log(rung).sum(axis=1) + np.log(step * time) - time
        top = logs.max(axis=1, keepdims=True)
        terms = np.exp(logs - top)
        alone = np.log(terms.sum(axis=1)) + top[:, 0]
        given = np.log((terms[:, None] / rung).sum(axis=2)) + top
    if phi == 1:
        barred = (k == 0) & (ends_left > 0)[:, None]
        alone[barred.any(axis=1)] = given[barred.sum(axis=1, keepdims=True) > barred] = -np.inf
    return alone, given
