"""The walker's trail: what each starting node has gained, given where the walker now is.

Where newcomers link to the walker, the nodes near it have gained more links than they do on
average. So, by less, have those that hold it up under any rule. A draw from all histories misses
that, so one more unknown is followed at each size:

    Y(b, i′) = P(the starting node i has the type b, and the walker is in the tree of i′, not on i).

A starting node's tree is that node and all that has grown from it. One node i stands for each
class, and its Y is multiplied by their number. The array is over (size and b, i′). The tree of i
itself has a column of its own, the last, so the column i′ = i stays 0.

Newcomers with several links form no trees. A tree is then its starting node alone, and the last
column is for a walker on any newcomer. It is everyone's neighbour, in a class of its own.
"""

import numpy as np
from scipy import sparse

from ..closures import TINY, Refined
from ..states import summing
from ..system import System
from ..walker import WalkerEquations

FAINT = 1e-10  # a tilt between smaller probabilities would be a ratio of rounding errors


class Trail(WalkerEquations):
    """The unknowns are y and then Y."""

    closure: Refined

    def __init__(self, system: System, closure: Refined) -> None:
        super().__init__(system, closure)
        self.trees = trees = _Trees(system, closure)
        self.hops, self.allowances = _Hops(trees, closure), _Allowances(trees, system, closure)
        self.entries = _Entries(trees, self.hops.shares, closure)
        # The walker is not on i, so i gains links as any empty node does.
        rows = self.nodes.start + trees.rows
        self.gains = self.linear[rows][:, rows]
        Y = system.start[rows, None] * np.append(system.request.setup.walker_law, 0)
        Y[np.arange(len(rows)), trees.i] = 0
        self.start = np.append(system.start, Y)

    def rate(self, unknowns: np.ndarray) -> np.ndarray:
        """Eq. `trail-equation`, and the pairs' equations with the draw of eq. `trail-law`."""
        pair, trees, at = self.closure, self.trees, self.entries
        y, Y = np.split(unknowns, [len(self.leaving)])
        Y, q = Y.reshape(len(trees.rows), -1), y[pair.movers]
        hops, up = self.hops.rates(y[self.occupied], q)
        out = hops.sum(axis=2)
        hopping, outside = self.allowances(y[self.nodes], y[pair.edges], Y, out[trees.level])
        moves = self.hops.carry(hopping, hops - out[:, :, None] * np.eye(Y.shape[1]))
        here, entering = hopping.ravel()[at.cells], at.spread @ q[at.pairs]

        # Over cells: H(b), the walkers that are about to draw a link to i, by the type of i.
        size, below = trees.level[at.row], at.column == Y.shape[1] - 1
        beside = moves.ravel()[at.cells] + (out + up)[size, at.column] * here
        known = np.where(below, here - entering, beside / outside[at.row])
        onward, candidates = pair.onward(q), pair.candidates(y)
        candidates[at.pairs] *= at.tilt(np.maximum(known, 0), q, onward, candidates)

        # A step to or from i is not taken at the mean rate, since q knows the type of i. So what
        # the hops took towards i is put back.
        leaving = at.spread @ q[pair.reverse[at.pairs]]
        taken = hops[size, at.column, trees.i[at.row]] * here * ~below
        moves.ravel()[at.cells] += taken + leaving - entering
        moves[:, -1] += hops[trees.level, -1, trees.i] * Y[:, -1]
        rate = self.linear @ y
        pair.apply(rate, self.p_m * pair.draw(q, onward, candidates))
        moves *= self.p_m
        moves += self.gains @ Y
        return np.append(rate, moves)


class _Trees:
    """The tree that each type is in, and the rows of Y, which are the starting nodes' types."""

    def __init__(self, system: System, pair: Refined) -> None:
        self.scheme, self.setup, (level, types) = system.scheme, system.request.setup, system.types
        tag, count = self.scheme.tag(types), self.scheme.class_count
        # Over types: a starting node's class, or else the last column's; and the tree, as one of
        # `total` pairs of a size and a class.
        self.side, self.starting = np.minimum(tag, count), tag < count
        self.of = level * (count + 1) + (tag % count if self.scheme.depths else self.side)
        self.width, self.total = count + 1, len(system.levels) * (count + 1)
        self.rows = np.flatnonzero(self.starting)
        standing = np.unique(self.scheme.classes, return_index=True)[1]
        self.level, self.i = level[self.rows], standing[tag[self.rows]]  # over rows
        self.near = pair.owner[pair.end]  # over pairs: the position of each end's type
        self.far = self.near[pair.reverse]


class _Hops:
    """The walker's steps from one starting node's tree to another."""

    def __init__(self, trees: _Trees, pair: Refined) -> None:
        self.i, self.in_tree = trees.i, summing(trees.of, 1.0, trees.total)
        self.firsts = np.searchsorted(trees.level, np.arange(trees.total // trees.width + 1))
        # Over (column, i′): the share that i′ has of the links from that column to its class.
        self.classes = np.append(trees.scheme.classes, trees.width - 1)
        linked = np.pad(trees.setup.network.adjacency.toarray(), (0, 1), constant_values=True)
        linked[-1, -1] = False
        alike = linked @ (self.classes[:, None] == self.classes).astype(float)
        self.shares = linked / np.maximum(alike, 1)

        # `flux` sums q over (the walker's tree, where it is heading). It heads for another tree,
        # by its class, or else up to its own tree's starting node, which is the last entry.
        def flux(origin: np.ndarray, to: np.ndarray | int, share: np.ndarray) -> sparse.csr_array:
            return summing(trees.of[origin] * (up + 1) + to, 1.0 * share, trees.total * (up + 1))

        near, far, starting, up = trees.near, trees.far, trees.starting, trees.width
        own, other = trees.of[near] % trees.width, trees.of[far] % trees.width
        hop = (own != other) | (starting[near] & starting[far])
        # A visit to a newcomer that ends in a step straight back is no hop, in either direction.
        back, climb = (hop & ~starting[far]) / pair.k[pair.reverse], ~hop & starting[far]
        self.flux = (
            flux(near, other, hop - back) - flux(far, own, back) + flux(near, up, climb + back)
        )

    def rates(self, occupied: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For a walker in the tree of i′: its rate of stepping to each other starting node, over
        (size, i′, node), and of stepping up to i′ itself, over (size, i′): J of eq. `tree-hops`."""
        there = np.abs(self.in_tree @ occupied)[:, None] + TINY
        rates = np.clip((self.flux @ q).reshape(len(there), -1) / there, 0, 1)
        rates = rates.reshape(len(self.firsts) - 1, -1, rates.shape[1])[:, self.classes]
        return rates[:, :, self.classes] * self.shares, rates[:, :, -1]

    def carry(self, Y: np.ndarray, generators: np.ndarray) -> np.ndarray:
        """The change of Y as the walker hops, carrying its knowledge of i with it."""
        change = np.empty(Y.shape)
        for first, last, generator in zip(self.firsts, self.firsts[1:], generators, strict=False):
            np.matmul(Y[first:last], generator, out=change[first:last])
        change[np.arange(len(Y)), self.i] = 0
        return change


class _Entries:
    """The `pairs` that lead to a starting node, the `cells` of Y from which one move can reach i,
    and the matrix that spreads the first on the second."""

    def __init__(self, trees: _Trees, shares: np.ndarray, pair: Refined) -> None:
        self.closure, self.pairs = pair, np.flatnonzero(trees.starting[trees.far])
        near, far, classes = trees.near[self.pairs], trees.far[self.pairs], trees.scheme.classes
        self.tilted = trees.starting[near] | bool(trees.scheme.depths)
        self.upward = ~trees.starting[pair.owner]  # over ends
        # Over (class of i and class of the column, column): the column's share of that class.
        of_class = shares[np.unique(classes, return_index=True)[1]]
        own, column = of_class.nonzero()
        ends = own * trees.width + np.append(classes, trees.width - 1)[column], column
        ways = sparse.csr_array((of_class[own, column], ends))
        spread = sparse.coo_array(ways[trees.side[far] * trees.width + trees.side[near]])
        (which, column), row = spread.coords, np.searchsorted(trees.rows, far)
        self.cells, cell = np.unique(row[which] * len(shares) + column, return_inverse=True)
        self.spread = sparse.csr_array((spread.data, (cell, which)), (len(self.cells), len(far)))
        self.row, self.column = np.divmod(self.cells, len(shares))

    def tilt(
        self, known: np.ndarray, q: np.ndarray, onward: np.ndarray, candidates: np.ndarray
    ) -> np.ndarray:
        """Over the pairs: H / G of eq. `trail-law`. `known` is H."""
        pair = self.closure
        walkers = np.abs(np.where(self.upward, onward / pair.each, pair.by_end @ q))
        per_candidate = walkers / (pair.by_end @ candidates)
        guessed = self.spread @ (candidates[self.pairs] * per_candidate[pair.end[self.pairs]])
        ratio = (self.spread.T @ known + FAINT) / (self.spread.T @ guessed + FAINT)
        return np.where(self.tilted, ratio, 1)


class _Allowances:
    """Two ways to allow for the size of the tree of i, each taken to the power 1/2."""

    def __init__(self, trees: _Trees, system: System, pair: Refined) -> None:
        self.trees, self.tree, degrees = trees, trees.of[trees.rows], trees.setup.degrees
        self.by_tree = summing(self.tree, 1.0, trees.total)
        # Over rows: the links that i has gained, and the ends of all links, and of those not at i.
        k = trees.scheme.degree(system.types[1][trees.rows])
        new_links = np.append(0, system.request.laws.means().cumsum())[trees.level]
        self.gained, self.all_ends = (
            k - degrees[trees.i],
            np.maximum(degrees.sum() + 2 * new_links, 1),
        )
        self.other_ends = self.all_ends - k
        children = (pair.k - 1.0) * (trees.starting[trees.far] & ~trees.starting[trees.near])
        self.grandchildren = summing(trees.far, children, len(trees.of))[trees.rows]
        self.grandchildren.eliminate_zeros()
        deep = 1.0 * ~trees.starting  # a tree's newcomers, less the children of its starting node
        deep[trees.rows] = -self.gained
        self.deep = summing(trees.of, deep, trees.total)

    def __call__(
        self, nodes: np.ndarray, edges: np.ndarray, Y: np.ndarray, out: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Y weighted by ψ of eq. `hop-weight`, and over rows θ of eq. `outside`. `out` is J(i′),
        the rate of all hops from i′, in the shape of Y."""
        if not self.trees.scheme.depths:
            return Y, self.other_ends / self.all_ends
        n, grandchildren = np.abs(nodes), self.grandchildren @ np.abs(edges)
        share = grandchildren / ((self.by_tree @ grandchildren)[self.tree] + TINY)
        deep = np.abs(self.deep @ n)[self.tree] * share / (n[self.trees.rows] + TINY)
        theta = np.maximum(self.other_ends - self.gained - 2 * deep, 1) / self.all_ends

        weights = np.abs(Y) + FAINT**3
        weights /= (self.by_tree @ weights)[self.tree]
        elsewhere = np.maximum(self.trees.level - self.gained - deep, FAINT)[:, None]
        elsewhere = elsewhere / (self.by_tree @ (weights * elsewhere))[self.tree]
        psi = 1 / np.sqrt(np.maximum(out + (1 - out) * elsewhere, 0.01))
        psi /= (self.by_tree @ (weights * psi))[self.tree]
        psi[:, -1] = 1
        return Y * psi, np.sqrt(theta)
