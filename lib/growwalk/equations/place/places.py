"""The place closure: the pair closure for nodes that are known by where they are.

A starting node's place is its class, and a newcomer's is its depth and the class of the starting
node that its tree hangs from. That is a choice of types and kinds, in `states`. The moves are then
those of `closures.Refined`, with the draw of `trail` on a start that is slow to cross.
`thinning` keeps the unknowns few.
"""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy.integrate import RK45
from scipy.sparse import csgraph

from ... import limits, notices
from ...model import Setup
from ...model.request import Request
from .. import system, walker
from ..closures import Refined
from ..states import Scheme
from . import thinning
from .trail import Trail

CURE = "Use simulate."
CLASSES = limits.Limit("solve", "classes times links and nodes, by place", 3e7, CURE)
UNKNOWNS = limits.Limit("solve", "unknowns, by place", 4e6, CURE)
WORK = limits.Limit("solve", "unknowns times evaluations, by place", 6e9, CURE)

DEPTHS = 8  # deeper newcomers count as this deep
TRAIL_SIZE = 3e6  # numbers in h, beyond which the trail is not followed
FEW_KINDS = 100  # with no more than these, the stiff solver's factors stay small
DENSE = 500  # kinds of starting link, beyond which a well-mixed start is not split into classes
WELL_MIXED = 0.25  # the largest size of its eigenvalues
DOUBT = 0.02  # of the walkers stopped by thinning; the error is several times less


class Plan(NamedTuple):
    scheme: Scheme
    stiff: bool
    trail: bool
    needs_trail: bool


def classes(setup: Setup) -> np.ndarray:
    """Over starting nodes: the coarsest colouring by the walker's start in which nodes of one
    colour have equally many neighbours of each, eq. `classes`.

    A colour is hashed with its neighbours' by a sum of random 64-bit codes.
    """
    adjacency, n0 = setup.network.adjacency.astype(np.uint64), setup.model.n0
    own, seen = np.random.default_rng(0).integers(2**64, size=(2, n0), dtype=np.uint64)
    colour, count = np.unique(setup.walker_law, return_inverse=True)[1], 0
    while colour.max() + 1 > count:
        count = colour.max() + 1
        CLASSES.check(count * (adjacency.nnz + n0), so_far=True)
        colour = np.unique(own[colour] + adjacency @ seen[colour], return_inverse=True)[1]
    # Classes are numbered by their first nodes, so that the codes leave no mark on a result.
    return np.unique(np.unique(colour, return_index=True)[1][colour], return_inverse=True)[1]


def plan(request: Request) -> Plan:
    """How to solve a request. One that is too large is refused here, from estimates."""
    setup, laws, arrivals, n0 = request.setup, request.laws, request.arrivals, request.model.n0
    if setup.crowd:
        raise ValueError(
            "closure='place' covers one walker. For a crowd use simulate, or closure='pair'."
        )
    trees = bool((laws.highest == 1).all())
    scheme = replace(
        Scheme.of(request, origins=True, pairs=True, classes=classes(setup)),
        depths=DEPTHS * trees,
        anchors=bool(setup.growth.at_walker) and not trees,
        rare_degree=thinning.RARE_TYPE,
    )
    assert scheme.sideways is not None
    kinds, steps = scheme.sideways.nnz, _eigenvalues(setup)
    if kinds > DENSE and arrivals and not scheme.labels and abs(steps).max() < WELL_MIXED:
        # One move all but erases where the walker was, so only its start is told apart.
        coarse = np.unique(setup.walker_law, return_inverse=True)[1]
        scheme = replace(scheme, classes=coarse, sideways=None)
        kinds = min(kinds, (len(np.unique(setup.degrees)) + 1) ** 2)
    limits.KINDS.check(scheme.span, cure=CURE)

    # The constants are fitted to counts of what thinning keeps, which they match within twofold.
    kinds += 20 * scheme.class_count
    at_walker, spread = setup.growth.at_walker * arrivals, thinning.uniform_gains(request)
    each_size = kinds * (8 + 12 * at_walker + 25 * spread[int(arrivals)])
    if not trees:
        each_size += 30 * n0 * float(laws.count[: int(arrivals) + 1].max(initial=0)) ** 0.5
    if scheme.labels:
        each_size *= 1 + arrivals / 3
    unknowns = (1 + arrivals) * each_size if arrivals else 2 * kinds
    UNKNOWNS.check(unknowns)

    events = request.times[-1] * (request.model.p_m + request.rates.max())
    stiff = events > 2000 and (kinds <= FEW_KINDS or not arrivals)
    h = len(request.sizes) * n0 * (n0 + scheme.class_count * (3 + at_walker))
    # The trail helps only on a start that is slow to cross, unlike a clique or a star:
    # 1 / (1 − λ₂) ≥ 2, less a margin for rounding. A walker that crosses it ten times for each
    # arrival leaves none. With several links that all ignore the walker, it can do harm.
    crossing = 1 / max(1 - steps.max(), 1e-12)  # in moves
    moves = request.model.p_m * request.times[-1] / max(arrivals, 1)  # for each arrival
    helps = bool(crossing >= 1.99 and arrivals and moves < 10 * crossing and (at_walker or trees))
    work, evaluations = unknowns + 20_000, 200 + 4 * events
    if not stiff:
        WORK.check(work * evaluations)
    trail = helps and not stiff and h <= TRAIL_SIZE and (work + h) * evaluations <= WORK.most
    return Plan(scheme, stiff, trail, helps and at_walker > 0 and 1 < moves < 4 * crossing)


def _eigenvalues(setup: Setup) -> np.ndarray:
    """Those of one move on the start, but for the largest, which is 1."""
    if setup.complete:
        return np.zeros(1)
    if setup.model.n0 > 1000:
        return np.ones(1)  # too costly to find out, so the worst is assumed
    laplacian = csgraph.laplacian(setup.network.adjacency.toarray().astype(float), normed=True)
    return 1 - np.linalg.eigvalsh(laplacian)[1:]


def serves(request: Request) -> bool:
    try:
        plan(request)
    except ValueError:
        return False
    return True


def densities(request: Request, progress: bool | None) -> dict[str, np.ndarray]:
    """Each over (time, size, column)."""
    (scheme, stiff, trail, needs_trail), p_m = plan(request), request.model.p_m
    unknowns = system.build(request, scheme, CURE, thinning.Pilot(request, scheme))
    closure = Refined(unknowns)
    if trail:
        equations: walker.Equations = Trail(request, unknowns, closure)
    else:
        equations = walker.Equations(unknowns, closure, p_m, request.rates, stiff)
    if request.arrivals and not stiff:
        # The draws have kinks, and an error of their own far above this looser tolerance. Short
        # steps keep the law of the size as accurate as in the other closures.
        equations.loosened = 100
        equations.method = partial(RK45, max_step=0.2 / equations.p_g.max())
    found, y = walker.densities(request, unknowns, equations, progress)

    linked = scheme.degree(unknowns.types()[1]) > 0
    if (stopped := y[closure.occupied[linked]].sum() - y[closure.movers].sum()) > DOUBT:
        notices.warn(
            f"closure='place' had too little room for this start, and may be off by {stopped:.2f}. "
            f"{CURE}"
        )
    if needs_trail and not trail:
        notices.warn(
            "closure='place' cannot afford to follow the walker's trail here, so the answer may be "
            f"off by 0.06 or more. {CURE}"
        )
    return found
