"""What arrivals and deaths do to a crowd's unknowns. These terms are exact, and so linear."""

import itertools
from collections.abc import Iterator

import numpy as np
from scipy import sparse

from ..growth import Bits, Newcomer
from ..states import assembled
from .unknowns import LINK, NODE, SIZE, Unknowns


def arrivals(unknowns: Unknowns) -> sparse.csr_array:
    """The matrix that gives the unknowns just after an arrival from those before it."""
    levels = range(len(unknowns.request.sizes) - 1)
    return assembled((part for n in levels for part in _arrival(unknowns, n)), (unknowns.size,) * 2)


def _arrival(unknowns: Unknowns, level: int) -> Iterator[tuple[np.ndarray, ...]]:
    """Eq. `crowd-growth`: the entries of that matrix for the rows of one size."""
    scheme, m = unknowns.scheme, unknowns.m
    joins = Newcomer.of(unknowns.request, scheme, scheme.n0 + level)
    blocks = list(zip(unknowns.keys, unknowns.level, strict=True))
    here, there = ([keys[of == n] for keys, of in blocks] for n in (level, level + 1))
    new = scheme.arriving(joins.size, joins.d)
    types = here[SIZE], here[NODE][None], scheme.types(here[LINK])

    def flow(
        held: Bits, hits: Bits, after: Bits, keys: np.ndarray
    ) -> Iterator[tuple[np.ndarray, ...]]:
        """The rows of the occupation `held`, if so hit, pass to `keys` of the occupation `after`.
        The keys are over those rows, or over (d, those rows)."""
        possible = (sum(held) <= m) & (held.count(0) <= joins.size - m)
        chance = joins.chance(types[len(held)], held, hits, m[:, None, None])
        chance = np.moveaxis(chance if keys.ndim == 2 else chance.sum(axis=1), 0, -1) * possible
        if not chance.any():
            return
        # A link's lower end is listed first, so one whose ends change places is turned around.
        listed = np.minimum(keys, scheme.reverse(keys)) if len(after) == LINK else keys
        first = [unknowns.rows(eta, level + 1)[0] for eta in (after, after[::-1])]
        rows = np.where(listed == keys, *first) + np.searchsorted(there[len(after)], listed)
        yield chance, unknowns.flat(rows), unknowns.flat(unknowns.rows(held, level))

    yield from flow((), (), (), here[SIZE])
    yield from flow((), (), (0,), scheme.type(new))  # the newcomer, which is empty
    for block in (NODE, LINK) if len(here[LINK]) else (NODE,):
        for held, hits in itertools.product(itertools.product((0, 1), repeat=block), repeat=2):
            yield from flow(held, hits, held, scheme.gained(here[block], hits))
            if hits == (1,) and scheme.pairs:
                yield from flow(held, hits, (*held, 0), scheme.new_link(here[NODE], new))


def deaths(unknowns: Unknowns) -> sparse.csr_array:
    """Eq. `crowd-deaths` as a matrix: the change of the unknowns per unit of p_d."""
    height, width = unknowns.shape
    # First as if each of the m walkers were elsewhere, so that its death left the row as it is.
    fewer, m = sparse.eye_array(width, k=1), sparse.diags_array(1.0 * unknowns.m)
    elsewhere = sparse.kron(sparse.eye_array(height), fewer @ m - m, "csr")
    # But the death of a walker on one of a row's own nodes empties that node.
    empties = np.array([[0.0, 1], [0, -1]])  # over (η after, η before)
    changes = np.zeros((1, 1)), empties, sparse.kronsum(empties, empties)  # for each block
    rows = (sparse.eye_array(len(keys)) for keys in unknowns.keys)
    own = sparse.block_diag([sparse.kron(*x, "csr") for x in zip(changes, rows, strict=True)])
    return elsewhere + sparse.kron(own, fewer, "csr")
