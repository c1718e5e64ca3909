"""A crowd's equations: arrivals, deaths and a closure, put together and read out."""

from collections.abc import Callable, Iterator

import numpy as np

from ... import limits
from ...model.request import Request
from .. import system
from ..integrator import ATOL, LOOSE, OVERHEAD, Equations
from ..states import Scheme
from . import linear
from .nodes import CompleteCrowd, PaperCrowd, StationaryCrowd
from .pairs import PairCrowd
from .unknowns import LINK, Unknowns

Kind = type[StationaryCrowd | PairCrowd]
EXTINCT = 1e-30
IMPLICIT = 700  # what a stiff solve costs, in evaluations


class CrowdEquations(Equations):
    """Eq. `crowd-master`."""

    closure: StationaryCrowd | PairCrowd

    def __init__(self, unknowns: Unknowns, kind: Kind) -> None:
        request, m, levels = unknowns.request, unknowns.m, unknowns.levels()
        stiff, evaluations = _effort(unknowns)
        _check_size(unknowns, evaluations)
        growth = linear.arrivals(unknowns)
        super().__init__(request, kind(unknowns), unknowns.start(), growth, levels.repeat(len(m)))
        self.unknowns, self.work = unknowns, limits.CROWD_WORK
        if kind is PairCrowd:
            self.method, self.loosened = "RK23", LOOSE
        if stiff:
            self.method = "BDF"
        self.p_b, p_d = request.model.p_b / self.events, request.model.p_d / self.events
        if p_d:
            self.linear += p_d * linear.deaths(unknowns)
        n = request.sizes[:, None]
        births = self.p_b * m * np.maximum(n - m, 0) / np.maximum(n - 1, 1)
        self.leaving += (births + p_d * m)[levels].ravel()

    def alive(self, y: np.ndarray) -> float:
        """P(some walker is left, at a size that is kept)."""
        return float(self.unknowns.blocks(y)[0][:, self.unknowns.m > 0].sum())

    def atol(self, y: np.ndarray) -> np.ndarray:
        """The walkers' degree is a ratio, so a dying crowd needs a tolerance that shrinks too."""
        scale = np.where(self.unknowns.m, max(self.alive(y), EXTINCT), 1)
        return np.tile(self.loosened * ATOL * scale, self.unknowns.shape[0])

    def rate(self, y: np.ndarray) -> np.ndarray:
        rate = super().rate(y)
        if self.p_b:
            rate += self.p_b * self.closure.births(y)
        return rate

    def inverse(self, y: np.ndarray, c: float) -> Callable[[np.ndarray], np.ndarray]:
        if self.p_m and isinstance(self.closure, PairCrowd):
            self.closure.slow_down(y, self.atol(y), c * self.p_m)
        return super().inverse(y, c)

    def read(self, y: np.ndarray) -> dict[str, np.ndarray]:
        """The densities, each over (size, column), and the population, over (size, m)."""
        unknowns, m = self.unknowns, self.unknowns.m
        if self.alive(y) < EXTINCT:
            y = (y.reshape(unknowns.shape) * (m == 0)).ravel()
        size, (empty, occupied), _ = unknowns.blocks(y)
        densities = unknowns.single.densities(occupied.sum(axis=1), empty.sum(axis=1))
        return densities | {"population": np.pad(size, [(0, 0), (m[0], 0)])}


def _effort(unknowns: Unknowns) -> tuple[bool, float]:
    """Whether an implicit method is the cheaper, and about how many evaluations it all costs.

    An explicit method takes about one for each event of the fastest kind. The implicit one is
    spared that for moves, growth and a crowd that only dies, but not for a turnover of walkers.
    """
    request, most = unknowns.request, unknowns.m[-1]
    model, end = request.model, request.times[-1]
    deaths = model.p_d * most
    turnover = end * (model.p_b * most + deaths) if model.p_b else 0
    # An empty hub is filled from any of its occupied neighbours.
    neighbours = min(most, request.degrees[-1] * min(most / model.n0, 1))
    moves = model.p_m * (2 + neighbours / 2)
    fast = end * (moves + request.rates.max() + (0 if model.p_b else deaths))
    explicit, implicit = fast + turnover, IMPLICIT + 1.5 * turnover
    return implicit < explicit, 300 + min(explicit, implicit)


def _check_size(unknowns: Unknowns, evaluations: float) -> None:
    """Refuse too large a system, and name a smaller one only if that would fit."""
    count, work, model = limits.CROWD_UNKNOWNS, limits.CROWD_WORK, unknowns.request.model
    nodes = unknowns.span(LINK).start  # all that the stationary closure would keep
    other = system.cheaper(nodes <= count.most and evaluations * (nodes + OVERHEAD) <= work.most)
    at_start = np.sum(unknowns.levels() == 0) * np.sum(unknowns.m <= model.n0)
    count.check(at_start, other, cure="Start from fewer nodes.")
    count.check(unknowns.size, other)
    work.check(evaluations * (unknowns.size + OVERHEAD), other)


def solve(kind: Kind, request: Request, progress: bool | None) -> Iterator[dict[str, np.ndarray]]:
    """The densities and the population at each time."""
    model, pairs = request.model, kind is PairCrowd
    closed = kind is not CompleteCrowd and (model.p_m or model.p_b) and request.times[-1]
    if closed and request.by == "node":
        raise ValueError(
            "by='node' is offered for a crowd only where no closure is needed, as in FCNG. "
            "Use by='degree', or simulate, or exact with n_max a few nodes above n0."
        )
    if kind is PaperCrowd and (model.p_b or model.p_d):
        raise ValueError(
            "closure='paper' covers a crowd of fixed size, with p_b and p_d both 0. "
            "Use closure='pair' or 'stationary'."
        )
    # Where even one walker's links are too many, single nodes fit only for a crowd of fixed size.
    other = system.cheaper(pairs and not model.p_b and not model.p_d)
    single = system.build(request, Scheme.of(request, origins=False, pairs=pairs), other)
    equations = CrowdEquations(Unknowns(single), kind)
    return map(equations.read, equations.integrate(progress))
