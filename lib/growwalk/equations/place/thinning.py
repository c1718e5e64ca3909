"""Which of the place closure's unknowns are worth keeping.

Most types and pairs that can occur at a size hardly ever do. A pilot run, one step for each size,
finds them. They are merged with their nearest kept neighbours, so no probability is dropped.
"""

import numpy as np
from scipy import sparse

from ...model.request import Request
from .. import states
from ..closures import Pair
from ..states import Kept, Level, Scheme, summing
from ..system import System

RARE_TYPE = 1e-9  # a mean number of nodes
RARE_PAIRS = 1e-4  # the chance that the walker uses any of those left out at one size
MOST_PAIRS = 30_000  # at one size; only a dense start, where a far end matters little, has more
MIXED = 3  # uniform links gained by each node, after which the start's places no longer matter
PILOT_STEPS = 20


class Pilot:
    """The unknowns just after each arrival, whenever it comes. Call it for each size in turn."""

    def __init__(self, request: Request, scheme: Scheme) -> None:
        self.request, self.scheme = request, scheme
        self.level, self.y = states.start(request, scheme)
        # Over sizes: the chance of getting that far.
        self.reached = request.size_law(request.times[-1])[::-1].cumsum()[::-1] + request.lost()[-1]
        self.gained = uniform_gains(request)

    def __call__(self, level: Level, growth: sparse.csr_array) -> Kept:
        y, arrivals = growth @ self._before_arrival(), level.size - self.scheme.n0
        if self.gained[arrivals] > MIXED and not (self.scheme.depths or self.scheme.labels):
            kept = _by_degree(self.scheme, level)
        else:
            kept = _common(self.scheme, level, self.reached[arrivals] * y)
        self.level, self.y = kept.level, kept.matrix @ y
        return kept

    def _before_arrival(self) -> np.ndarray:
        """The mean over a geometric number of steps, in each of which half the walkers move."""
        request, y, (_, _, q, e, _) = self.request, self.y, self.level.blocks()
        if not len(q):
            return y
        steps = 2 * request.model.p_m * request.times[-1]
        again = steps / (
            steps + request.rates[self.level.size - self.scheme.n0] * request.times[-1] + 1
        )
        alone = System(self.scheme, [self.level], y, sparse.csr_array((0, 0)), np.ones(len(q)))
        closure, mean, left = Pair(alone), np.zeros(len(y)), 1.0
        for _ in range(PILOT_STEPS):
            mean += left * (1 - again) * y
            left *= again
            closure.apply(y, closure.change(y) / 2)
        # A walker that has still more steps to take is put at the resting point, q ∝ e.
        closure.apply(y, abs(y[e]) / abs(y[e]).sum() * y[q].sum() - y[q])
        return mean + left * y


def uniform_gains(request: Request) -> np.ndarray:
    """Over sizes: the mean number of links that a starting node has gained from uniform draws."""
    links = request.laws.means() - request.setup.growth.at_walker
    return np.append(0, np.cumsum(links / request.sizes[:-1]))


def _common(scheme: Scheme, level: Level, y: np.ndarray) -> Kept:
    """The types that occur, and the pairs that the walker uses or may come to use."""
    _, nodes, q, e, size = (abs(y[block]) for block in level.blocks())
    near, far = np.divmod(level.pairs, scheme.span)
    reverse = np.searchsorted(level.pairs, far * scheme.span + near)
    occurs = nodes >= min(RARE_TYPE, nodes.max())
    both = occurs[np.searchsorted(level.types, near // 2)]
    use = q + size * e / max(e.sum(), 1e-300)
    use = (use + use[reverse]) / 2 * (both & both[reverse])
    ordered = np.sort(use)
    rare = max(np.count_nonzero(ordered.cumsum() < RARE_PAIRS), len(use) - MOST_PAIRS)
    used = use > ordered[:rare].max(initial=0)

    types, pairs = level.types[occurs], level.pairs[used]
    of_types = summing(_nearest(level.types, types), 1.0, len(types))
    of_q = of_e = sparse.eye_array(len(used), format="csr")[used]
    if len(pairs):
        # A walker whose link is left out takes the most similar one of its node. If its node has
        # none it stops moving, and is then counted in `occupied` but not in q.
        nearest = _nearest(level.pairs, pairs)
        same_node = pairs[nearest] // scheme.span // 2 == near // 2
        of_q = summing(nearest, 1.0 * same_node, len(pairs))
    return _kept(Level(level.size, types, pairs), of_types, of_q, of_e)


def _nearest(keys: np.ndarray, kept: np.ndarray) -> np.ndarray:
    """A code's last digit is a degree, so the nearest code differs in that if it can."""
    return np.searchsorted(kept[:-1] + np.diff(kept) // 2, keys)


def _by_degree(scheme: Scheme, level: Level) -> Kept:
    """Forget all but the degrees, which leaves the unknowns of the pair closure."""

    def plain(ends: np.ndarray) -> np.ndarray:
        return scheme.end(scheme.class_count, scheme.degree(ends // 2), at_birth=False)

    near, far = np.divmod(level.pairs, scheme.span)
    types, to_type = np.unique(plain(2 * level.types) // 2, return_inverse=True)
    pairs, to_pair = np.unique(plain(near) * scheme.span + plain(far), return_inverse=True)
    of_types, of_pairs = summing(to_type, 1.0, len(types)), summing(to_pair, 1.0, len(pairs))
    return _kept(Level(level.size, types, pairs), of_types, of_pairs, of_pairs)


def _kept(level: Level, types: sparse.sparray, q: sparse.sparray, e: sparse.sparray) -> Kept:
    return Kept(level, sparse.block_diag([types, types, q, e, sparse.eye_array(1)], "csr"))
