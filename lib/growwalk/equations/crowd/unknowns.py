"""What a crowd's equations count, and where each count is in the solver's one vector, y."""

import itertools

import numpy as np

from ...model.request import Request
from ..states import summing
from ..system import System

SIZE, NODE, LINK = range(3)  # a block's number is also how many nodes each of its rows describes

Occupation = tuple[int, ...]  # the book's η for each node of a row: 1 if occupied, 0 if empty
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

    def __init__(self, request: Request, single: System) -> None:
        """`single` is one walker's system, whose types and pairs a crowd shares."""
        model, walkers, span = request.model, request.setup.walkers, single.scheme.span
        fewest, most = 0 if model.p_d else walkers, request.n_max if model.p_b else walkers
        self.request, self.scheme, self.m = request, single.scheme, np.arange(fewest, most + 1)
        pairs = np.concatenate([level.pairs for level in single.levels])
        sizes = np.arange(len(single.levels))
        where = np.repeat(sizes, [len(level.pairs) for level in single.levels])
        once = np.less_equal(*np.divmod(pairs, span))
        # For each block, over its rows of one occupation: N − n0, and the type or the pair.
        self.level, self.keys = zip(
            (sizes, 0 * sizes), single.types(), (where[once], pairs[once]), strict=True
        )
        self.edge_weights = single.edge_weights[once]
        self.total = [summing(level, 1.0, len(sizes)) for level in self.level]  # over each size
        self.k = self.scheme.degree(self.keys[NODE])[:, None]
        # Over (end, link): where a link's two nodes are in their block.
        types = np.array(np.divmod(self.keys[LINK], span)) // 2 + self.level[LINK] * span
        self.ends = np.searchsorted(self.keys[NODE] + self.level[NODE] * span, types)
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

    def rows(self, occupation: Occupation, level: int) -> np.ndarray:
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
        _, node = np.unique(ends // 2, return_inverse=True)
        _, link = np.unique(ends[near] * self.scheme.span + ends[far], return_inverse=True)
        values: dict[Occupation, np.ndarray] = {
            (): np.ones(1),
            (0,): np.bincount(node, 1 - held),
            (1,): np.bincount(node, held),
            (0, 0): np.bincount(link, 1 - held[near] - held[far] + both),
            (0, 1): np.bincount(link, held[far] - both),
            (1, 0): np.bincount(link, held[near] - both),
            (1, 1): np.bincount(link, both),
        }
        start = np.zeros(self.shape)
        for occupation, value in values.items():
            start[self.rows(occupation, 0), setup.walkers - self.m[0]] = value
        return start.ravel()
