"""What a crowd's equations count, and where each count is in the solver's one vector, y."""

import itertools

import numpy as np

from ..growth import Bits
from ..states import summing
from ..system import System

SIZE, NODE, LINK = range(3)  # a block's number is also how many nodes each of its rows describes

# The book's η for each node of a row: 1 if occupied, 0 if empty.
OCCUPATIONS = [eta for block in range(3) for eta in itertools.product((0, 1), repeat=block)]


def one_more_walker(leave: np.ndarray, enter: np.ndarray | None = None) -> np.ndarray:
    """Over (..., m): the change when `leave` goes out at m, and comes in at m + 1 as `enter`."""
    change = -leave
    change[..., 1:] += (leave if enter is None else enter)[..., :-1]
    return change


class Unknowns:
    """A table over (row, m), counted when there are m walkers. Its rows are three blocks.

    SIZE, over (size)              P, the probability of the size
    NODE, over (η, node)           u and o, the expected numbers of nodes of one type and size
    LINK, over (near, far, link)   e, the same for links, by the occupation of both ends

    A node's type is its degree, and by node also its label. A link is counted once, with its lower
    type as the near end.
    """

    def __init__(self, single: System) -> None:
        """`single` is one walker's system, whose types and pairs a crowd shares."""
        self.single, self.request, self.scheme = single, single.request, single.scheme
        model, walkers, n_max = (
            single.request.model,
            single.request.setup.walkers,
            single.request.n_max,
        )
        self.m = np.arange(0 if model.p_d else walkers, (n_max if model.p_b else walkers) + 1)
        sizes, (where, pairs) = np.arange(len(single.levels)), single.pairs()
        owner, reverse = single.links()
        once = np.arange(len(pairs)) <= reverse
        # For each block, over its rows of one occupation: N − n0, and the type or the pair.
        self.level, self.keys = zip(
            (sizes, 0 * sizes), single.types, (where[once], pairs[once]), strict=True
        )
        self.edge_weights = single.edge_weights[once]
        self.total = [summing(level, 1.0, len(sizes)) for level in self.level]  # over each size
        self.k = self.scheme.degree(self.keys[NODE])[:, None]
        # Over (end, link): where a link's two nodes are in their block.
        self.ends = np.array([owner[once], owner[reverse[once]]])
        firsts = np.cumsum([0] + [len(self.keys[len(eta)]) for eta in OCCUPATIONS]).tolist()
        self.first = dict(zip(OCCUPATIONS, firsts, strict=False))
        self.shape = firsts[-1], len(self.m)
        self.size = self.shape[0] * self.shape[1]

    def span(self, block: int) -> slice:
        """Where a block is in y."""
        first, width = self.first[(0,) * block], len(self.m)
        return slice(first * width, (first + 2**block * len(self.keys[block])) * width)

    def blocks(self, y: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Views of y, over (size, m), (η, node, m) and (near, far, link, m)."""
        size, nodes, links = (y[self.span(block)] for block in (SIZE, NODE, LINK))
        rest = -1, len(self.m)
        return size.reshape(rest), nodes.reshape(2, *rest), links.reshape(2, 2, *rest)

    def rows(self, occupation: Bits, level: int) -> np.ndarray:
        bounds = np.searchsorted(self.level[len(occupation)], [level, level + 1])
        return self.first[occupation] + np.arange(*bounds)

    def levels(self) -> np.ndarray:
        """Over all rows: N − n0."""
        return np.concatenate([self.level[len(eta)] for eta in OCCUPATIONS])

    def flat(self, rows: np.ndarray) -> np.ndarray:
        """Over (..., m): where these rows are, once a table over (row, m) is flat."""
        return (len(self.m) * rows[..., None] + np.arange(len(self.m))).astype(np.int32)

    def start(self) -> np.ndarray:
        setup, n0 = self.request.setup, self.scheme.n0
        ends, held = self.scheme.starting(setup.degrees), setup.walker_law
        near, far = (
            setup.network.adjacency.nonzero() if self.scheme.pairs else np.zeros((2, 0), int)
        )
        once = ends[near] * n0 + near < ends[far] * n0 + far
        near, far = near[once], far[once]
        both = held[near] * held[far]
        if setup.positions is None:
            both = held[near] * (setup.walkers - 1) / max(n0 - 1, 1)
        _, node = np.unique(self.scheme.type(ends), return_inverse=True)
        _, link = np.unique(self.scheme.pair(ends[near], ends[far]), return_inverse=True)
        # In the order of OCCUPATIONS.
        values = [np.ones(1), np.bincount(node, 1 - held), np.bincount(node, held)]
        of_links = 1 - held[near] - held[far] + both, held[far] - both, held[near] - both, both
        values += [np.bincount(link, chance) for chance in of_links]
        start = np.zeros(self.shape)
        start[self.levels() == 0, setup.walkers - self.m[0]] = np.concatenate(values)
        return start.ravel()
