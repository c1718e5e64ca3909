"""What one arrival does to the unknowns. These terms are exact. A crowd shares their chances."""

import itertools
import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.request import Request
from .states import BIRTH, GAINED, Level, Scheme, assembled

OCCUPIED, NODES, Q, E, SIZE = range(5)

Bits = tuple[int, ...]  # a 0 or a 1 for each of up to two nodes


@dataclass(frozen=True)
class Newcomer:
    """The node that joins `size` others. It has the degree d with the chance p, both over (d, 1),
    and its first link goes to a walker with the chance a."""

    request: Request
    scheme: Scheme
    size: int
    d: np.ndarray
    p: np.ndarray
    a: float

    @classmethod
    def of(cls, request: Request, scheme: Scheme, size: int) -> "Newcomer":
        d, p = request.laws.at(size)
        if (rare := p < scheme.rare_degree).any():
            d, p = d[~rare], p[~rare] / p[~rare].sum()
        return cls(request, scheme, size, d[:, None], p[:, None], request.setup.growth.at_walker)

    def chance(
        self, types: np.ndarray, held: Bits, hits: Bits, m: np.ndarray | int = 1
    ) -> np.ndarray:
        """P(the degree is d, and some nodes gain `hits` links), if m walkers hold those in `held`.

        This is eq. `crowd-arrival`. For one walker it is eq. `gamma` for one node, and eq.
        `pair-chances` for two. `types` is over (node, row). The chance is over (..., d, row), where
        the first axes are those of m, and the last has length 1 unless links are preferential.
        """
        n, d, nodes, hit = self.size, self.d, len(hits), sum(hits)
        free = uniform = _uniform(nodes, hit, d, n)
        if nodes and hit < 2 and is_preferential(self.request):
            g = self._attraction(self.scheme.degree(types))
            free = (g[hits.index(1)] if hit else n - g.sum(axis=0)) / n
        # The first link goes to one of the m walkers: one that is elsewhere, or one on these nodes.
        to_walker = (m - sum(held)) * _uniform(nodes, hit, d - 1, n - 1)
        if here := np.dot(held, hits):
            to_walker = to_walker + here * _uniform(nodes - 1, hit - 1, d - 1, n - 1)
        to_walker = np.where(m, to_walker / np.maximum(m, 1), uniform)
        return self.p * ((1 - self.a) * free + self.a * to_walker)

    def _attraction(self, k: np.ndarray) -> np.ndarray:
        """How much likelier than by a uniform draw a node of degree k is hit; eq. `attraction`."""
        setup, share = self.request.setup, self.request.setup.growth.preferential
        ends = setup.degrees.sum() + 2 * (self.size - setup.model.n0)
        return share * self.size * k / ends + (1 - share) if ends else np.ones(k.shape)


def _uniform(nodes: int, hit: int, links: np.ndarray, n: int) -> np.ndarray:
    """P(of 0, 1 or 2 given nodes, a given `hit` are hit) when `links` of n nodes are chosen.

    A miss is counted, not taken from 1, so that an impossible one has a chance of exactly 0.
    """
    ways = [links - i for i in range(hit)] + [n - links - i for i in range(nodes - hit)]
    return math.prod(ways, start=np.ones(links.shape)) / max(math.perm(n, nodes), 1)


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
        return sum(self.after.lengths[: term.block]) + within

    def matrix(self) -> sparse.csr_array:
        """The unknowns after the arrival from those before, averaged over d."""
        parts = []
        for term in self.terms:
            chance = term.chance if term.target.ndim == 2 else term.chance.sum(axis=0)
            parts.append((chance * term.factor, self.rows(term), term.source))
        return assembled(parts, (self.after.length, self.before.length))


def arrival(request: Request, level: Level) -> Arrival:
    """A node joins `level`, on which there is one walker."""
    scheme, joins = level.scheme, Newcomer.of(request, level.scheme, level.size)
    terms = [Term(joins.p, SIZE, np.zeros(1, int), level.blocks[SIZE]), *_old_nodes(joins, level)]
    if scheme.pairs:
        terms += _old_links(joins, level)
    if scheme.anchors:
        # The newcomers that go to the walker are a type apart. What follows is for the rest.
        terms += _anchored(replace(joins, p=joins.p * joins.a, a=1), level)
        joins = replace(joins, p=joins.p * (1 - joins.a), a=0)
    terms = [term for term in terms + _source(joins, level) if term.chance.any()]
    after = Level(scheme, level.size + 1, _targets(terms, OCCUPIED, NODES), _targets(terms, Q, E))
    return Arrival(level, after, joins.d[:, 0], terms)


def _targets(terms: list[Term], *blocks: int) -> np.ndarray:
    """Sorted, and each once. np.unique hashes, which takes many times longer on these."""
    targets = (term.target for term in terms if term.block in blocks)
    codes = np.sort(np.concatenate([np.zeros(0, np.int64), *targets], None))
    return codes[np.diff(codes, prepend=-1) > 0]


def _gammas(joins: Newcomer, level: Level, hit: int = 1) -> list[np.ndarray]:
    """Eq. `gamma` given d, or else the chance of a miss: for an empty node, and the walker's."""
    return [joins.chance(level.types[None], (held,), (hit,)) for held in (0, 1)]


def _each_node(
    level: Level, block: int, target: np.ndarray, empty: np.ndarray, walker: np.ndarray
) -> list[Term]:
    """Every node adds to `target`: an empty one with one chance, and the walker's with another."""
    occupied, nodes, *_ = level.blocks
    return [Term(empty, block, target, nodes), Term(walker - empty, block, target, occupied)]


def _old_nodes(joins: Newcomer, level: Level) -> list[Term]:
    """The growth terms of eqs. `master-occupied` and `master-empty`, the paper's 10 and 11."""
    terms = []
    for hit in 0, 1:
        (empty, walker), after = (
            _gammas(joins, level, hit),
            level.scheme.gained(level.types, (hit,)),
        )
        terms.append(Term(walker, OCCUPIED, after, level.blocks[OCCUPIED]))
        terms += _each_node(level, NODES, after, empty, walker)
    return terms


def _source(joins: Newcomer, level: Level) -> list[Term]:
    """The newcomer itself, eq. `source`, and its links. `new` is its end, over (d, parent)."""
    scheme, gammas = level.scheme, _gammas(joins, level)
    if scheme.depths:  # its place depends on its parent, and so it is counted there
        new = scheme.arriving(level.size, joins.d, scheme.below(level.types))
        terms = _each_node(level, NODES, scheme.type(new), *gammas)
    else:
        new = scheme.arriving(level.size, joins.d)
        terms = [Term(joins.p, NODES, scheme.type(new), level.blocks[SIZE])]
    return terms + _new_links(level, new, *gammas) if scheme.pairs else terms


def _old_links(joins: Newcomer, level: Level) -> list[Term]:
    """The sums in eq. `pair-growth`."""
    scheme, (_, _, q, e, _), terms = level.scheme, level.blocks, []
    types, reverses = scheme.types(level.pairs), scheme.reverse(level.pairs)
    k = scheme.degree(types[0])
    for hits in itertools.product((0, 1), repeat=2):  # links gained by the near and the far end
        away, leaving = (joins.chance(types, (held, 0), hits) for held in (0, 1))
        pair, reverse = scheme.gained(level.pairs, hits), scheme.gained(reverses, hits[::-1])
        terms += [
            Term(leaving, Q, pair, q, k / (k + hits[0])),
            Term(away, E, pair, e),
            # Of the e links, k q leave the walker's node, and their reverses enter it.
            Term(leaving - away, E, pair, q, k),
            Term(leaving - away, E, reverse, q, k),
        ]
    return terms


def _new_links(level: Level, new: np.ndarray, empty: np.ndarray, walker: np.ndarray) -> list[Term]:
    """The terms in γ of eq. `pair-growth`."""
    outward, k = level.scheme.new_link(level.types, new), level.scheme.degree(level.types)
    return [
        Term(walker, Q, outward, level.blocks[OCCUPIED], 1 / (k + 1)),
        *_each_node(level, E, outward, empty, walker),
        *_each_node(level, E, level.scheme.reverse(outward), empty, walker),
    ]


def _anchored(joins: Newcomer, level: Level) -> list[Term]:
    """A newcomer with one link to the walker's node, and d − 1 to uniform others."""
    scheme, (empty, walker) = level.scheme, _gammas(joins, level)
    new = scheme.anchored(level.size, joins.d)
    return [
        Term(joins.p, NODES, new, level.blocks[SIZE]),
        *_new_links(level, scheme.end_at(new, BIRTH), 0 * empty, walker),
        *_new_links(level, scheme.end_at(new, GAINED), empty, 0 * walker),
    ]
