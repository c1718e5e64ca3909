"""What one arrival does to the unknowns. These terms are exact."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ..model.request import Request
from .states import BIRTH, GAINED, Level, Scheme

OCCUPIED, NODES, Q, E, SIZE = range(5)

Weight = np.ndarray | float


class Term(NamedTuple):
    """Unknowns `source` pass `factor` of their value to the types or pairs `target` of `block`.

    `chance` is P(the newcomer has degree d, and its links fall this way), over (d, 1), or over
    (d, source) if they are preferential. `target` is over the sources, or over (d, source) too.
    """

    chance: np.ndarray
    block: int
    target: np.ndarray
    source: np.ndarray
    factor: np.ndarray | float = 1.0


@dataclass(frozen=True)
class Arrival:
    """The step from one size to the next."""

    before: Level
    after: Level
    degrees: np.ndarray
    terms: list[Term]

    def rows(self, term: Term) -> np.ndarray:
        """Where a term's targets are among the next size's unknowns."""
        keys = self.after.types if term.block < Q else self.after.pairs
        within = term.target if term.block == SIZE else np.searchsorted(keys, term.target)
        return self.after.firsts[term.block] + within

    def matrix(self) -> sparse.csr_array:
        """The unknowns after the arrival from those before, averaged over d."""
        parts = []
        for term in self.terms:
            chance = term.chance if term.target.ndim == 2 else term.chance.sum(axis=0)
            entries = np.broadcast_arrays(chance * term.factor, self.rows(term), term.source)
            parts.append([part.ravel() for part in entries])
        values, *ends = map(np.concatenate, zip(*parts, strict=True))
        return sparse.csr_array((values, ends), (self.after.length, self.before.length))


def arrival(request: Request, scheme: Scheme, level: Level) -> Arrival:
    """A node joins `level` with degree d with probability p, and at_walker = a."""
    degrees, chances = request.laws.at(level.size)
    if (rare := chances < scheme.rare_degree).any():
        degrees, chances = degrees[~rare], chances[~rare] / chances[~rare].sum()
    d, p, a = degrees[:, None], chances[:, None], request.setup.growth.at_walker
    weight = partial(attraction, request, level.size)
    walker, other = _gammas(level.size, d, a, weight(scheme.degree(level.types)))
    # Over (d, parent): the newcomer's end, whose place may depend on the node that it links to.
    if scheme.depths:
        new = scheme.arriving(level.size, degrees, scheme.below(level.types))[None]
    else:
        new = scheme.arriving(level.size, degrees)[:, None]
    terms = _node_terms(level, p * walker, p * other)
    terms.append(Term(p, SIZE, np.zeros(1, int), level.blocks()[SIZE]))
    if scheme.pairs:
        terms += _old_links(scheme, level, d, p, a, weight)
    if scheme.anchors:
        # The newcomers that go to the walker are a type apart. What follows is for the rest.
        terms += _anchored(scheme, level, d, p * a)
        p, (walker, other) = p * (1 - a), _gammas(level.size, d, 0, 1.0)
    terms += _source(scheme, level, new, p, walker, other)
    if scheme.pairs:
        terms += _new_links(scheme, level, new, p * walker[1], p * other[1])
    terms = [term for term in terms if term.chance.any()]
    after = Level(level.size + 1, _targets(terms, OCCUPIED, NODES), _targets(terms, Q, E))
    return Arrival(level, after, degrees, terms)


def _targets(terms: list[Term], *blocks: int) -> np.ndarray:
    """Sorted, and each once. np.unique hashes, which takes many times longer on these."""
    targets = (term.target for term in terms if term.block in blocks)
    codes = np.sort(np.concatenate([np.zeros(0, np.int64), *targets], None))
    return codes[np.diff(codes, prepend=-1) > 0]


def is_preferential(request: Request) -> bool:
    """Whether some link of a newcomer is drawn by degree. It refuses where growth does not close.

    A second link avoids the first one's node, so its chances depend on every degree at once.
    """
    growth, laws = request.setup.growth, request.laws
    if not growth.preferential or (laws.low == request.sizes[:-1]).all():
        return False
    if (laws.highest > 1).any():
        raise ValueError(
            "solve covers preferential attachment for newcomers of one link, degree=1. With more, "
            "the chance that a node gains a link depends on all other degrees, and no closure is "
            "exact even at p_m = 0. Use simulate, or exact for a few arrivals."
        )
    return growth.at_walker < 1


def attraction(request: Request, size: int, k: np.ndarray) -> np.ndarray | float:
    """How much likelier than by a uniform draw a node of degree k is hit; eq. `attraction`."""
    if not is_preferential(request):
        return 1.0
    ends = request.setup.degrees.sum() + 2 * (size - request.model.n0)
    share = request.setup.growth.preferential
    return share * size * k / ends + (1 - share) if ends else 1.0


def _gammas(n: int, d: np.ndarray, a: float, weight: Weight) -> tuple[np.ndarray, np.ndarray]:
    """Eq. `gamma` given d, for the walker's node and for an empty one, over (missed or hit, d, 1).

    A miss is written out, not as 1 − Γ, so that an impossible one has a chance of exactly 0.
    """
    missed, hit = (1 - a) * (n - d * weight) / n, (1 - a) * d * weight / n
    others = max(n - 1, 1)
    empty = a * (n - d) / others + missed, a * (d - 1) / others + hit
    return np.array([missed, a + hit]), np.array(empty)


def _node_terms(level: Level, walker: np.ndarray, other: np.ndarray) -> list[Term]:
    """The growth terms of eqs. `master-occupied` and `master-empty`, the paper's 10 and 11."""
    occupied, nodes, *_ = level.blocks()
    terms = []
    for hit in 0, 1:
        terms += [
            Term(walker[hit], OCCUPIED, level.types + hit, occupied),
            Term(other[hit], NODES, level.types + hit, nodes),
            Term(walker[hit] - other[hit], NODES, level.types + hit, occupied),
        ]
    return terms


def _source(
    scheme: Scheme, level: Level, new: np.ndarray, p: np.ndarray, walker: Any, other: Any
) -> list[Term]:
    """The newcomer itself, eq. `source`. One with a place is counted at its parent."""
    occupied, nodes, _, _, size = level.blocks()
    if not scheme.depths:
        return [Term(p, NODES, new // 2, size)]
    correction = Term(walker[1] - other[1], NODES, new // 2, occupied)
    return [Term(other[1], NODES, new // 2, nodes), correction]


def _old_links(
    scheme: Scheme,
    level: Level,
    d: np.ndarray,
    p: np.ndarray,
    a: float,
    weight: Callable[[np.ndarray], Weight],
) -> list[Term]:
    """The sums in eq. `pair-growth`, with the chances of eq. `pair-chances`."""
    n, span = level.size, scheme.span
    _, _, q, e, _ = level.blocks()
    near, far = np.divmod(level.pairs, span)
    k = scheme.degree(near // 2)
    # What preference adds to the chance that a newcomer's one link hits each end.
    to_near, to_far = (weight(k) - 1) / n, (weight(scheme.degree(far // 2)) - 1) / n
    extra = (-to_near - to_far, to_far), (to_near, 0)
    terms = []
    for x, y in (0, 0), (0, 1), (1, 0), (1, 1):  # links gained by the near and the far end
        free = (1 - a) * (two_nodes(x + y, d, n) + extra[x][y])
        away = free + a * two_nodes(x + y, d - 1, n - 1)  # A^xy
        leaving = free + a * x * (d - 1 if y else n - d) / max(n - 1, 1)  # W^xy
        pair = (near + 2 * x) * span + far + 2 * y
        reverse = (far + 2 * y) * span + near + 2 * x
        terms += [
            Term(p * leaving, Q, pair, q, k / (k + x)),
            Term(p * away, E, pair, e),
            # Of the e links, k q leave the walker's node, and their reverses enter it.
            Term(p * (leaving - away), E, pair, q, k),
            Term(p * (leaving - away), E, reverse, q, k),
        ]
    return terms


def _new_links(
    scheme: Scheme, level: Level, new: np.ndarray, walker: np.ndarray, other: np.ndarray
) -> list[Term]:
    """The terms in γ of eq. `pair-growth`."""
    occupied, nodes, *_ = level.blocks()
    old = 2 * (level.types + 1) + GAINED
    outward, inward = old * scheme.span + new, new * scheme.span + old
    terms = [Term(walker, Q, outward, occupied, 1 / scheme.degree(old // 2))]
    for pair in outward, inward:
        terms += [Term(other, E, pair, nodes), Term(walker - other, E, pair, occupied)]
    return terms


def _anchored(scheme: Scheme, level: Level, d: np.ndarray, p: np.ndarray) -> list[Term]:
    """A newcomer with one link to the walker's node, and d − 1 to uniform others."""
    new, others = scheme.anchored(level.size, d[:, 0])[:, None], (d - 1) / max(level.size - 1, 1)
    return [
        Term(p, NODES, new, level.blocks()[SIZE]),
        *_new_links(scheme, level, 2 * new + BIRTH, p, 0 * p),
        *_new_links(scheme, level, 2 * new + GAINED, 0 * p, p * others),
    ]


def two_nodes(hits: int, links: np.ndarray, n: int) -> np.ndarray:
    """P(of two given nodes, a given `hits` are hit) when `links` of n nodes are chosen."""
    rest = n - links
    ways = (rest * (rest - 1), links * rest, links * (links - 1))[hits]
    return ways / max(n * (n - 1), 1)
