"""The walker's trail: what each starting node has gained, given where the walker now is.

Where newcomers link to the walker, the nodes near it have gained more links than they do on
average. So, by less, have those that hold it up under any rule. A draw from all histories misses
that, so one more unknown is followed at each size:

    h(b, r) = P(the starting node x has the type b, and the walker is in the tree of r, not on x).

A starting node's tree is that node and all that has grown from it. One node x stands for each
class, and its h is multiplied by their number. The array is over (size and b, r). The tree of x
itself has a column of its own, the last, so the column r = x stays 0.

Newcomers with several links form no trees. A tree is then its starting node alone, and the last
column is for a walker on any newcomer.
"""

import numpy as np
from scipy import sparse

from ...model.request import Request
from ..closures import TINY, Refined
from ..states import summing
from ..system import System
from ..walker import Equations

FAINT = 1e-10  # a tilt between smaller probabilities would be a ratio of rounding errors


class Trail(Equations):
    """The unknowns are y and then h."""

    def __init__(self, request: Request, system: System, closure: Refined) -> None:
        super().__init__(system, closure, request.model.p_m, request.rates, stiff=False)
        scheme, setup, n0 = system.scheme, request.setup, request.model.n0
        level, types = system.types()
        tag, count, sizes = scheme.tag(types), scheme.class_count, len(system.levels)
        _, standing = np.unique(scheme.classes, return_index=True)
        # Over types: the size and the class of the tree. The starting nodes' types are h's rows.
        tree = level * (count + 1) + (tag % count if scheme.depths else np.minimum(tag, count))
        rows, self.trees = np.flatnonzero(tag < count), bool(scheme.depths)
        self.pair, self.nodes, self.x = closure, system.blocks()[1], standing[tag[rows]]
        self.in_tree, self.level = summing(tree, 1.0, sizes * (count + 1)), level[rows]
        self.flux = _flux(closure, tree, tag < count, count + 1, sizes)
        self.firsts = np.searchsorted(level[rows], np.arange(sizes + 1))
        # The walker is not on x, so x gains links as any empty node does.
        self.gains = self.growth[self.nodes[rows]][:, self.nodes[rows]]
        h = system.start[self.nodes[rows], None] * np.append(setup.walker_law, 0)
        h[np.arange(len(rows)), self.x] = 0
        self.start, self.shape = np.append(system.start, h), h.shape

        # Over (column, r): r's share of the links from that column to the class of r. The last
        # column is everyone's neighbour, in a class of its own.
        self.classes = np.append(scheme.classes, count)
        linked = np.pad(setup.network.adjacency.toarray(), (0, 1))
        linked[:n0, n0] = linked[n0, :n0] = True
        alike = linked @ (self.classes[:, None] == self.classes).astype(float)
        self.shares = linked / np.maximum(alike, 1)

        # The pairs that lead to a starting node: their ends' types, and the column they leave.
        near = closure.owner[closure.end]
        self.into = np.flatnonzero(tag[near[closure.reverse]] < count)
        near, far = near[self.into], near[closure.reverse[self.into]]
        row, side = np.searchsorted(rows, far), np.minimum(tag[near], count)
        self.tilted = (side < count) | self.trees

        # The cells of h from which one move can reach x, and the matrix that spreads pairs on them.
        own, r = self.shares[standing].nonzero()
        ends = own * (count + 1) + self.classes[r], r
        ways = sparse.csr_array((self.shares[standing[own], r], ends))
        spread = sparse.coo_array(ways[tag[far] * (count + 1) + side])
        pair, r = spread.coords
        self.cells, cell = np.unique(row[pair] * (n0 + 1) + r, return_inverse=True)
        self.entering = sparse.csr_array((spread.data, (cell, pair)), (len(self.cells), len(far)))
        self.row, self.r = np.divmod(self.cells, n0 + 1)
        self.size, self.upward = self.level[self.row], tag[closure.owner] >= count

        # What `_allowances` needs, over rows, or over trees.
        k = scheme.degree(types[rows])
        self.rows, self.tree, self.gained = rows, tree[rows], k - setup.degrees[self.x]
        new_links = np.append(0, request.laws.means().cumsum())[self.level]
        self.all_ends = np.maximum(setup.degrees.sum() + 2 * new_links, 1)
        self.other_ends = self.all_ends - k
        children = (closure.k[self.into] - 1.0) * (side == count)
        self.grandchildren = summing(row, children, len(rows))
        deep = 1.0 * (tag >= count)  # a tree's newcomers, less the children of its starting node
        deep[rows] = -self.gained
        self.deep = summing(tree, deep, sizes * (count + 1))
        self.by_tree = summing(self.tree, 1.0, sizes * (count + 1))

    def rate(self, unknowns: np.ndarray) -> np.ndarray:
        """Eq. `trail-equation`, and the pairs' equations with the draw of eq. `trail-law`."""
        y, h = np.split(unknowns, [len(self.p_g)])
        pair, h, q = self.pair, h.reshape(self.shape), y[self.pair.movers]
        hops, up = self._hops(y, q)
        out = hops.sum(axis=2)
        hopping, outside = self._allowances(y, h, out[self.level])
        moves = self._carried(hopping, hops - out[:, :, None] * np.eye(self.shape[1]))
        here, entering = hopping.ravel()[self.cells], self.entering @ q[self.into]

        # Over cells: H(b), the walkers that are about to draw a link to x, by the type of x.
        beside = moves.ravel()[self.cells] + (out + up)[self.size, self.r] * here
        below = self.r == self.shape[1] - 1
        known = np.where(below, here - entering, beside / outside[self.row])
        onward, candidates = pair.onward(q), pair.candidates(y)
        tilt = self._tilt(np.maximum(known, 0), q, onward, candidates)
        candidates[self.into] *= np.where(self.tilted, tilt, 1)

        # A step to or from x is not taken at the mean rate, since q knows the type of x. So what
        # the hops took towards x is put back.
        leaving = self.entering @ q[pair.reverse[self.into]]
        taken = hops[self.size, self.r, self.x[self.row]] * here * ~below
        moves.ravel()[self.cells] += taken + leaving - entering
        moves[:, -1] += hops[self.level, -1, self.x] * h[:, -1]
        rate = self.growth @ y
        pair.apply(rate, self.p_m * pair.draw(q, onward, candidates))
        moves *= self.p_m
        moves += self.gains @ h
        return np.append(rate, moves)

    def _hops(self, y: np.ndarray, q: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For a walker in the tree of r: its rate of stepping to each other starting node, over
        (size, r, node), and of stepping up to r itself, over (size, r): J of eq. `tree-hops`."""
        there = np.abs(self.in_tree @ y[self.pair.occupied])[:, None] + TINY
        rates = np.clip((self.flux @ q).reshape(len(there), -1) / there, 0, 1)
        rates = rates.reshape(len(self.firsts) - 1, -1, rates.shape[1])[:, self.classes]
        return rates[:, :, self.classes] * self.shares, rates[:, :, -1]

    def _carried(self, h: np.ndarray, generators: np.ndarray) -> np.ndarray:
        """The change of h as the walker hops, carrying its knowledge of x with it."""
        change = np.empty(self.shape)
        for first, last, generator in zip(self.firsts, self.firsts[1:], generators, strict=False):
            np.matmul(h[first:last], generator, out=change[first:last])
        change[np.arange(len(h)), self.x] = 0
        return change

    def _allowances(
        self, y: np.ndarray, h: np.ndarray, out: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        """Two ways to allow for the size of the tree of x, each taken to the power 1/2.

        They are h weighted by σ of eq. `hop-weight`, and over rows θ of eq. `outside`. `out` is
        J(r), the rate of all hops from r, in the shape of h.
        """
        if not self.trees:
            return h, self.other_ends / self.all_ends
        n = np.abs(y[self.nodes])
        grandchildren = self.grandchildren @ np.abs(y[self.pair.edges[self.into]])
        share = grandchildren / ((self.by_tree @ grandchildren)[self.tree] + TINY)
        deep = np.abs(self.deep @ n)[self.tree] * share / (n[self.rows] + TINY)
        theta = np.maximum(self.other_ends - self.gained - 2 * deep, 1) / self.all_ends

        weights = np.abs(h) + FAINT**3
        weights /= (self.by_tree @ weights)[self.tree]
        elsewhere = np.maximum(self.level - self.gained - deep, FAINT)[:, None]
        elsewhere = elsewhere / (self.by_tree @ (weights * elsewhere))[self.tree]
        sigma = 1 / np.sqrt(np.maximum(out + (1 - out) * elsewhere, 0.01))
        sigma /= (self.by_tree @ (weights * sigma))[self.tree]
        sigma[:, -1] = 1
        return h * sigma, np.sqrt(theta)

    def _tilt(
        self, known: np.ndarray, q: np.ndarray, onward: np.ndarray, candidates: np.ndarray
    ) -> np.ndarray:
        """Over the pairs that lead to x: H / G of eq. `trail-law`. `known` is H."""
        pair = self.pair
        walkers = np.abs(np.where(self.upward, onward / pair.each, pair.by_end @ q))
        per_candidate = walkers / (pair.by_end @ candidates)
        guessed = self.entering @ (candidates[self.into] * per_candidate[pair.end[self.into]])
        return (self.entering.T @ known + FAINT) / (self.entering.T @ guessed + FAINT)


def _flux(
    pair: Refined, tree: np.ndarray, starting: np.ndarray, classes: int, sizes: int
) -> sparse.csr_array:
    """The matrix that sums q over (size, class of the walker's tree, where it is heading).

    It heads for another tree, by its class, or else up to its own tree's starting node, which is
    the last entry. `tree` and `starting` are over types.
    """
    near = pair.owner[pair.end]
    far, up = near[pair.reverse], classes

    def flux(origin: np.ndarray, heading: np.ndarray | int, share: np.ndarray) -> sparse.csr_array:
        cells = tree[origin] * (classes + 1) + heading
        return summing(cells, 1.0 * share, sizes * classes * (classes + 1))

    own, other = tree[near] % classes, tree[far] % classes
    hop = (own != other) | (starting[near] & starting[far])
    # A visit to a newcomer that ends in a step straight back is no hop, in either direction.
    back = (hop & ~starting[far]) / pair.k[pair.reverse]
    climb = ~hop & starting[far]
    return flux(near, other, hop - back) - flux(far, own, back) + flux(near, up, climb + back)
