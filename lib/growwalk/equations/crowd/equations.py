"""A crowd's equations: arrivals, deaths and a closure, put together and read out."""

import dataclasses

import numpy as np
from scipy import sparse
from scipy.integrate import BDF, RK23, RK45

from ... import limits
from ...model import Model, Setup
from ...model.request import Request
from .. import system
from ..integrator import ATOL, RTOL, Solver, integrate, shifted_inverse
from ..states import Scheme
from . import linear
from .nodes import CompleteCrowd, PaperCrowd, StationaryCrowd
from .pairs import PairCrowd
from .unknowns import LINK, Unknowns

Kind = type[StationaryCrowd | PairCrowd]
OFFERED: dict[str, Kind] = {"pair": PairCrowd, "stationary": StationaryCrowd, "paper": PaperCrowd}
EXTINCT = 1e-30
OVERHEAD = 5000  # what an evaluation costs besides its unknowns, in unknowns
IMPLICIT = 700  # what a stiff solve costs, in evaluations


class CrowdEquations:
    """Eq. `crowd-master`."""

    def __init__(self, unknowns: Unknowns, kind: Kind, p_m: float) -> None:
        request, model, pairs = unknowns.request, unknowns.request.model, kind is PairCrowd
        stiff, evaluations = _effort(unknowns, p_m)
        _check_size(unknowns, evaluations)
        # The pair closure has kinks, and an error of its own far above this looser tolerance.
        self.method = BDF if stiff else RK23 if pairs else RK45
        self.rtol, self._atol = (100 * RTOL, 100 * ATOL) if pairs else (RTOL, ATOL)

        self.unknowns, self.closure, self.start = unknowns, kind(unknowns), unknowns.start()
        self.events, self.work = (p_m + request.rates.max() + model.p_b + model.p_d) or 1.0, 0
        self.p_m, self.p_b, p_d = np.array([p_m, model.p_b, model.p_d]) / self.events
        n, m, levels = request.sizes[:, None], unknowns.m, unknowns.levels()
        p_g = np.repeat(request.rates[levels] / self.events, len(m))
        self.linear = linear.arrivals(unknowns) @ sparse.diags_array(p_g) - sparse.diags_array(p_g)
        if p_d:
            self.linear += p_d * linear.deaths(unknowns)
        # Of all events but moves, the implicit method knows only about how fast they end (N, m).
        births = self.p_b * m * np.maximum(n - m, 0) / np.maximum(n - 1, 1)
        self.leaving = p_g + (births + p_d * m)[levels].ravel()

    def alive(self, y: np.ndarray) -> float:
        """P(some walker is left, at a size that is kept)."""
        return float(self.unknowns.blocks(y)[0][:, self.unknowns.m > 0].sum())

    def atol(self, y: np.ndarray) -> np.ndarray:
        """The walkers' degree is a ratio, so a dying crowd needs a tolerance that shrinks too."""
        scale = np.where(self.unknowns.m, max(self.alive(y), EXTINCT), 1)
        return np.tile(self._atol * scale, self.unknowns.shape[0])

    def rate(self, y: np.ndarray) -> np.ndarray:
        self.work += len(y) + OVERHEAD
        limits.CROWD_WORK.check(self.work / 2, so_far=True)  # in case the estimate was far out
        rate = self.linear @ y
        if self.p_m:
            self.closure.apply(rate, self.p_m * self.closure.moves(y))
        if self.p_b:
            rate += self.p_b * self.closure.births(y)
        return rate

    def inverse(self, y: np.ndarray, c: float) -> Solver:
        decay = 1 + c * self.leaving
        if not self.p_m:
            return lambda b: b / decay
        if isinstance(self.closure, PairCrowd):
            self.closure.slow_down(y, self.atol(y), c * self.p_m)
        return shifted_inverse(self.closure, self.closure.slope(y), decay, c * self.p_m)


def _effort(unknowns: Unknowns, p_m: float) -> tuple[bool, float]:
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
    moves = p_m * (2 + neighbours / 2)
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


def _choose(request: Request, closure: str, complete: bool) -> Kind:
    model = request.model
    if complete:
        return CompleteCrowd
    if not model.p_m and not model.p_b:
        return StationaryCrowd  # no closure is needed, so the cheapest unknowns do
    if request.by == "node":
        raise ValueError(
            "by='node' is offered for a crowd only where no closure is needed, as in FCNG. "
            "Use by='degree', or simulate, or exact with n_max a few nodes above n0."
        )
    if closure not in OFFERED:
        raise ValueError(f"closure={closure!r} covers one walker. For a crowd use closure='pair'.")
    if closure == "paper" and (model.p_b or model.p_d):
        raise ValueError(
            "closure='paper' covers a crowd of fixed size, with p_b and p_d both 0. "
            "Use closure='pair' or 'stationary'."
        )
    return OFFERED[closure]


def solve_crowd(
    request: Request, closure: str, complete: bool, progress: bool | None = None
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """The densities, each over (time, size, column), and the population, over (time, size, m)."""
    model, kind = request.model, _choose(request, closure, complete)
    one = Setup(Model(model.rule, model.p_m, model.p_g, model.n0, start=model.start))
    scheme = Scheme.of(request, origins=False, pairs=kind is PairCrowd)
    # Where even one walker's links are too many, single nodes fit only for a crowd of fixed size.
    other = system.cheaper(scheme.pairs and not model.p_b and not model.p_d)
    single = system.build(dataclasses.replace(request, setup=one), scheme, other)
    unknowns = Unknowns(request, single)
    # By degree, all the nodes of a complete graph are alike, and a move changes nothing.
    p_m = 0.0 if complete and request.by == "degree" else model.p_m
    request.check_values(len(request.sizes) * (2 * len(request.columns) + unknowns.m[-1] + 1))
    equations = CrowdEquations(unknowns, kind, p_m)

    densities = system.Densities(request, single)
    population = np.zeros((len(request.times), len(request.sizes), unknowns.m[-1] + 1))
    for time, y in enumerate(integrate(equations, request.times, progress)):
        if equations.alive(y) < EXTINCT:
            y = (y.reshape(unknowns.shape) * (unknowns.m == 0)).ravel()
        size, (empty, occupied), _ = unknowns.blocks(y)
        densities.record(time, occupied.sum(axis=1), empty.sum(axis=1))
        population[time][:, unknowns.m] = size
    return densities.values, population
