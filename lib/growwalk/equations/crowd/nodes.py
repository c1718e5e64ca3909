"""What a crowd's moves and births do, under the closures that follow single nodes.

`o` and `u` are the book's occupied and empty nodes, over (node, m). A walker on a node without a
link takes no part, so sums over walkers are over k > 0.
"""

import numpy as np
from scipy import sparse

from ..closures import TINY, Closure, Slope
from ..states import summing
from .unknowns import NODE, Unknowns, one_more_walker


class StationaryCrowd(Closure):
    """A walker aims at a node drawn in proportion to degree, and is blocked if another is there."""

    def __init__(self, unknowns: Unknowns) -> None:
        self.unknowns, self.movers = unknowns, unknowns.span(NODE)
        self.total, self.level = unknowns.total[NODE], unknowns.level[NODE]
        self.k, self.n = unknowns.k, unknowns.request.sizes[:, None]

    def _own_node(self, u: np.ndarray) -> np.ndarray:
        """Over (size, m): x of eq. `crowd-own-node`. Only empty nodes with a link count in it."""
        m = np.maximum(self.unknowns.m, 1)
        linked = self.total @ ((self.k > 0) * u) / (self.total @ u + TINY)
        return np.maximum(self.n - m, 0) * linked / (m * np.maximum(self.n - 1, 1))

    def _aim(self, nodes: np.ndarray) -> np.ndarray:
        """Over (size, m): 1 / Σ. Times k n(k), it is the chance to aim at degree k."""
        return 1 / (self.total @ (self.k * nodes) + TINY)

    def _rates(self, y: np.ndarray) -> tuple[np.ndarray, ...]:
        """Over (node, m): x, 1 / Σ, and the rates at which an open node fills and one empties."""
        u, o = np.maximum(self.unknowns.blocks(y)[NODE], 0)
        x, aim = self._own_node(u)[self.level], self._aim(u + o)[self.level]
        walkers = (self.total @ ((self.k > 0) * o))[self.level]
        open_ends = (self.total @ (self.k * (u + x * o)))[self.level]
        return x, aim, self.k * aim * walkers, (self.k > 0) * aim * open_ends

    def change(self, y: np.ndarray) -> np.ndarray:
        """Eq. `crowd-stationary`, over the nodes, per unit of p_m."""
        (u, o), (x, _, fills, empties) = self.unknowns.blocks(y)[NODE], self._rates(y)
        gain = fills * (u + x * o) - empties * o
        return np.concatenate([-gain, gain], None)

    def slope(self, y: np.ndarray) -> Slope:
        u, o = np.maximum(self.unknowns.blocks(y)[NODE], 0)
        x, aim, fills, empties = self._rates(y)
        # While those rates stand still, moves only exchange the u and the o of each node.
        gain = np.stack([fills, x * fills - empties], axis=-1).reshape(-1, 1, 2)
        group, linked = self.unknowns.flat(self.level).ravel(), self.k > 0

        def total(weights: np.ndarray) -> sparse.csr_array:
            flat = np.broadcast_to(weights, u.shape).ravel()
            return summing(group, flat, self.n.size * len(self.unknowns.m))

        # The rest acts through two sums for each (size, m): the walkers, and the open ends.
        gather = sparse.block_array([[None, total(linked)], [total(self.k), total(self.k * x)]])
        spread = sparse.vstack([total(aim * self.k * (u + x * o)), total(-aim * linked * o)]).T
        members = np.arange(2 * u.size).reshape(2, -1).T
        return Slope(np.hstack([-gain, gain]), members, sparse.vstack([-spread, spread]), gather)

    def births(self, y: np.ndarray) -> np.ndarray:
        """Eq. `crowd-node-births`, over all unknowns, per unit of p_b."""
        size, nodes, _ = self.unknowns.blocks(y)
        m, (u, o) = self.unknowns.m, np.maximum(nodes, 0)
        parents = m * (self.total @ ((self.k > 0) * o)) / (self.total @ o + TINY)
        # The link ends that a parent can aim at: the empty ones, and those of the other walkers.
        empty_ends = self.total @ (self.k * u)
        taken_ends = (1 - 1 / np.maximum(m, 1)) * (self.total @ (self.k * o))
        rate = parents * empty_ends / (empty_ends + taken_ends + TINY) * (m < self.n)  # Λ
        child = (rate * size / (empty_ends + TINY))[self.level] * self.k * u
        stay_empty = (rate * (1 - 1 / np.maximum(self.n - m, 1)))[self.level] * nodes[0]
        stay_occupied = rate[self.level] * nodes[1]
        of_u = one_more_walker(stay_empty + child, stay_empty)
        of_o = one_more_walker(stay_occupied, stay_occupied + child)
        return np.concatenate([one_more_walker(rate * size), of_u, of_o], None)


class CompleteCrowd(StationaryCrowd):
    """Eq. `crowd-chain`, which is exact: a walker aims at any of the N − 1 other nodes."""

    def _aim(self, nodes: np.ndarray) -> np.ndarray:
        return super()._aim(nodes) * self.n / np.maximum(self.n - 1, 1)


class PaperCrowd(StationaryCrowd):
    """Eq. `paper-movement`, the paper's 20 and 21: x is 0, and N stands in the place of Σ."""

    def _own_node(self, u: np.ndarray) -> np.ndarray:
        return 0 * self.n

    def _aim(self, nodes: np.ndarray) -> np.ndarray:
        return 1 / self.n
