"""The unknowns of the master equations at one size.

A node is described by its *type*: its degree, and whatever else about it never changes. The *end*
of a link is described by its node's type and by its *kind*. What types and kinds tell apart is all
that separates one closure's unknowns from another's.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.request import Request

GAINED, BIRTH = 0, 1


@dataclass(frozen=True, eq=False)
class Scheme:
    """How types, ends and pairs are coded as integers. No other file knows their digits.

    A type has three digits: a tag, a birth degree and the degree. An end is 2 * type + kind, and a
    pair is near end * span + far end. The kind is BIRTH for the links that a node was born with,
    and GAINED for the rest. Where the two are not told apart, the birth degree is recorded as 0.

    A starting node's tag is its class. The newcomers' tags come next, if they are told from the
    start at all: one for each place, and with `labels` one such run for each arrival.

    In the place closure a tag is a place. A newcomer's link up is of the kind BIRTH, and links
    down are GAINED. A starting node's BIRTH links go sideways, and `kinds` splits them by the
    class that they lead to.
    """

    n0: int
    n_max: int
    base: int
    labels: bool  # whether every node is told from every other
    origins: bool  # whether newcomers, and gained links, are told from the others
    pairs: bool
    classes: np.ndarray  # over starting nodes
    sideways: sparse.csr_array | None  # (class, class): a node's neighbours in each, if followed
    depths: int = 0  # of the newcomers' places; with 0 they share one place
    anchors: bool = False  # whether a newcomer's link to the walker is told from its uniform ones
    rare_degree: float = 0  # a newcomer is not given a degree whose chance is below this

    @classmethod
    def of(
        cls, request: Request, *, origins: bool, pairs: bool, classes: np.ndarray | None = None
    ) -> "Scheme":
        n0, base, labels = request.model.n0, int(request.degrees[-1]) + 2, request.by == "node"
        classes, sideways = np.arange(n0) if labels else classes, None
        if classes is None:
            classes = np.zeros(n0, int)
        elif pairs:
            _, one = np.unique(classes, return_index=True)
            sideways = request.setup.network.adjacency[one] @ summing(classes, 1, len(one)).T
        return cls(n0, request.n_max, base, labels, origins, pairs, classes, sideways)

    @cached_property
    def class_count(self) -> int:
        """The number of classes, and so the first tag that is not a starting node's."""
        return int(self.classes.max()) + 1

    @property
    def _places(self) -> int:
        return self.class_count * self.depths or 1

    @property
    def _births(self) -> int:
        return self.base if self.pairs and (self.labels or self.origins) else 1

    @property
    def span(self) -> int:
        tags = self.class_count + self._places * (self.n_max - self.n0 if self.labels else 1)
        return 2 * tags * self._births * self.base

    def starting(self, degrees: np.ndarray) -> np.ndarray:
        """Over starting nodes: the end that their links have there."""
        return self.end(self.classes, degrees, self._births > 1)

    def arriving(self, node: int, degrees: np.ndarray, place: np.ndarray | int = 0) -> np.ndarray:
        """The same for a newcomer, over the degrees that it may have, or else over its places.

        A random birth degree is not recorded: that would multiply the pairs by N².
        """
        tag = self.class_count + self._places * (node - self.n0) * self.labels + place
        told = self.labels or self.origins
        return self.end(tag * told, degrees, self.origins and len(degrees) == 1)

    def anchored(self, node: int, degrees: np.ndarray) -> np.ndarray:
        """The type of a newcomer whose link to the walker is its only one of the kind BIRTH."""
        tag = self.tag(self.type(self.arriving(node, degrees)))
        return (tag * self._births + 1) * self.base + degrees

    def below(self, types: np.ndarray) -> np.ndarray:
        """The place of a child of each type: in the same tree, one deeper; eq. `child-place`."""
        tag = self.tag(types)
        own = (tag - self.class_count) % self._places
        deeper = own + self.class_count * (own + self.class_count < self._places)
        return np.where(tag < self.class_count, tag, deeper)

    def end(self, tag: np.ndarray | int, degree: np.ndarray, at_birth: bool) -> np.ndarray:
        types = (tag * self._births + degree * at_birth) * self.base + degree
        return self.end_at(types, BIRTH if at_birth else GAINED)

    def end_at(self, types: np.ndarray, kind: int) -> np.ndarray:
        return 2 * types + kind

    def type(self, ends: np.ndarray) -> np.ndarray:
        return ends // 2

    def pair(self, near: np.ndarray, far: np.ndarray) -> np.ndarray:
        return near * self.span + far

    def types(self, pairs: np.ndarray) -> np.ndarray:
        """Over (near or far, pair)."""
        return self.type(np.array(np.divmod(pairs, self.span)))

    def reverse(self, pairs: np.ndarray) -> np.ndarray:
        return self.pair(*np.divmod(pairs, self.span)[::-1])

    def gained(self, codes: np.ndarray, hits: tuple[int, ...]) -> np.ndarray:
        """Types whose node has gained hits[0] links, or pairs whose two nodes have gained these."""
        return codes + (hits[0] if len(hits) == 1 else 2 * (hits[0] * self.span + hits[1]))

    def new_link(self, types: np.ndarray, new: np.ndarray) -> np.ndarray:
        """The pair from a node that had this type before it was hit, to the newcomer's end."""
        return self.pair(self.end_at(self.gained(types, (1,)), GAINED), new)

    def degree(self, types: np.ndarray) -> np.ndarray:
        return types % self.base

    def tag(self, types: np.ndarray) -> np.ndarray:
        return types // (self._births * self.base)

    def node(self, types: np.ndarray) -> np.ndarray:
        """With `labels`: the node's position in order of arrival."""
        tag = self.tag(types)
        return np.where(tag < self.n0, tag, self.n0 + (tag - self.n0) // self._places)

    def kinds(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Over pairs: the near end's kind, and k_α, the number of its node's links of that kind.

        Where classes are followed, the starting links to each class are a kind of their own.
        """
        near, far = self.types(pairs)
        kind, born = pairs // self.span % 2, near // self.base % self._births
        links = np.where(kind == BIRTH, born, self.degree(near) - born)
        own, other = self.tag(near), self.tag(far)
        starting = (own < self.class_count) & (other < self.class_count)
        if self.sideways is not None and starting.any():
            kind[starting] = 2 + other[starting]
            links[starting] = self.sideways[own[starting], other[starting]]
        return kind, links


@dataclass(frozen=True)
class Level:
    """One size's sorted types and pairs. Its unknowns are five blocks, in this order.

    occupied, over types   P(this size, and the walker's node has this type)
    nodes, over types      the expected number of such nodes, counted at this size
    q, over pairs          P(this size, and the walker's next move is along such a link)
    e, over pairs          the expected number of such directed links, counted at this size
    one more               P(this size)
    """

    scheme: Scheme
    size: int
    types: np.ndarray
    pairs: np.ndarray

    @property
    def lengths(self) -> list[int]:
        return [len(self.types), len(self.types), len(self.pairs), len(self.pairs), 1]

    @property
    def length(self) -> int:
        return sum(self.lengths)

    @cached_property
    def blocks(self) -> list[np.ndarray]:
        """The positions of the five blocks among this size's unknowns."""
        return [np.arange(*ends) for ends in pairwise(accumulate(self.lengths, initial=0))]

    def links(self) -> tuple[np.ndarray, np.ndarray]:
        """Over pairs: the position of the near node's type, and that of the reverse pair."""
        near, reverse = self.scheme.types(self.pairs)[0], self.scheme.reverse(self.pairs)
        return np.searchsorted(self.types, near), np.searchsorted(self.pairs, reverse)


class Kept(NamedTuple):
    """A level with fewer unknowns than another, and the matrix that gives them from the other's."""

    level: Level
    matrix: sparse.csr_array


def start(request: Request, scheme: Scheme) -> tuple[Level, np.ndarray]:
    """The first level, and its unknowns at t = 0 for one walker."""
    network, walker = request.setup.network, request.setup.walker_law / request.setup.walkers
    ends = scheme.starting(network.degrees)
    types, which = np.unique(scheme.type(ends), return_inverse=True)
    values = [np.bincount(which, walker), np.bincount(which)]
    pairs = np.zeros(0, np.int64)
    if scheme.pairs:
        near, far = network.adjacency.nonzero()
        pairs, which = np.unique(scheme.pair(ends[near], ends[far]), return_inverse=True)
        values += [np.bincount(which, walker[near] / network.degrees[near]), np.bincount(which)]
    return Level(scheme, network.size, types, pairs), np.concatenate([*values, [1.0]])


def summing(groups: np.ndarray, weights: np.ndarray | float, count: int) -> sparse.csr_array:
    """The matrix that sums weights * x within each of `count` groups."""
    values, length = np.broadcast_to(weights, groups.shape), len(groups)
    matrix = sparse.csc_array((values, groups, np.arange(length + 1)), (count, length))
    matrix.check_format()  # SciPy trusts raw indices, and one out of range would corrupt memory
    return matrix.tocsr()


def assembled(parts: Iterable[tuple[np.ndarray, ...]], shape: tuple[int, int]) -> sparse.csr_array:
    """The matrix that sums some (values, rows, columns), each three broadcast together."""
    found = [[np.zeros(0), *np.zeros((2, 0), np.int32)]]
    for part in parts:
        entries = [x.ravel() for x in np.broadcast_arrays(*part)]
        found.append(entries if part[0].all() else [x[entries[0] != 0] for x in entries])
    values, *at = map(np.concatenate, zip(*found, strict=True))
    return sparse.csr_array((values, at), shape)
