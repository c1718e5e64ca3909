"""The unknowns of the master equations at one size.

A node is described by its *type*: its degree, and whatever else about it never changes. The *end*
of a link is described by its node's type and by its *kind*. What types and kinds tell apart is all
that separates one closure's unknowns from another's.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.request import Request

GAINED, BIRTH = 0, 1


@dataclass(frozen=True, eq=False)
class Scheme:
    """How types, ends and pairs are coded as integers.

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
        tag = self.tag(self.arriving(node, degrees) // 2)
        return (tag * self._births + 1) * self.base + degrees

    def below(self, types: np.ndarray) -> np.ndarray:
        """The place of a child of each type: in the same tree, one deeper; eq. `child-place`."""
        tag = self.tag(types)
        own = (tag - self.class_count) % self._places
        deeper = own + self.class_count * (own + self.class_count < self._places)
        return np.where(tag < self.class_count, tag, deeper)

    def end(self, tag: np.ndarray | int, degree: np.ndarray, at_birth: bool) -> np.ndarray:
        types = (tag * self._births + degree * at_birth) * self.base + degree
        return 2 * types + (BIRTH if at_birth else GAINED)

    def degree(self, types: np.ndarray) -> np.ndarray:
        return types % self.base

    def tag(self, types: np.ndarray) -> np.ndarray:
        return types // (self._births * self.base)

    def node(self, types: np.ndarray) -> np.ndarray:
        """With `labels`: the node's position in order of arrival."""
        tag = self.tag(types)
        return np.where(tag < self.n0, tag, self.n0 + (tag - self.n0) // self._places)

    def kinds(self, near: np.ndarray, far: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Over pairs: the near end's kind, and m, the number of its node's links of that kind.

        Where classes are followed, the starting links to each class are a kind of their own.
        """
        kind, born = near % 2, near // 2 // self.base % self._births
        m = np.where(kind == BIRTH, born, self.degree(near // 2) - born)
        own, other = self.tag(near // 2), self.tag(far // 2)
        starting = (own < self.class_count) & (other < self.class_count)
        if self.sideways is not None and starting.any():
            kind[starting] = 2 + other[starting]
            m[starting] = self.sideways[own[starting], other[starting]]
        return kind, m


@dataclass(frozen=True)
class Level:
    """One size's sorted types and pairs. Its unknowns are five blocks, in this order.

    occupied, over types   P(this size, and the walker's node has this type)
    nodes, over types      the expected number of such nodes, counted at this size
    q, over pairs          P(this size, and the walker's next move is along such a link)
    e, over pairs          the expected number of such directed links, counted at this size
    one more               P(this size)
    """

    size: int
    types: np.ndarray
    pairs: np.ndarray

    @property
    def length(self) -> int:
        return 2 * (len(self.types) + len(self.pairs)) + 1

    @property
    def firsts(self) -> np.ndarray:
        types, pairs = len(self.types), len(self.pairs)
        return np.cumsum([0, types, types, pairs, pairs])

    def blocks(self) -> list[np.ndarray]:
        """The positions of the five blocks among this size's unknowns."""
        return np.split(np.arange(self.length), self.firsts[1:])


class Kept(NamedTuple):
    """A level with fewer unknowns than another, and the matrix that gives them from the other's."""

    level: Level
    matrix: sparse.csr_array


def start(request: Request, scheme: Scheme) -> tuple[Level, np.ndarray]:
    """The first level, and its unknowns at t = 0."""
    network, walker = request.setup.network, request.setup.walker_law
    ends = scheme.starting(network.degrees)
    types, which = np.unique(ends // 2, return_inverse=True)
    values = [np.bincount(which, walker), np.bincount(which)]
    pairs = np.zeros(0, np.int64)
    if scheme.pairs:
        near, far = network.adjacency.nonzero()
        pairs, which = np.unique(ends[near] * scheme.span + ends[far], return_inverse=True)
        values += [np.bincount(which, walker[near] / network.degrees[near]), np.bincount(which)]
    return Level(network.size, types, pairs), np.concatenate([*values, [1.0]])


def summing(groups: np.ndarray, weights: np.ndarray | float, count: int) -> sparse.csr_array:
    """The matrix that sums weights * x within each of `count` groups."""
    values, length = np.broadcast_to(weights, groups.shape), len(groups)
    return sparse.csc_array((values, groups, np.arange(length + 1)), (count, length)).tocsr()
