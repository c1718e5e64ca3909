"""One walker's equations: growth and a closure, put together and read out."""

from collections.abc import Callable

import numpy as np
from scipy import sparse
from scipy.integrate import BDF, RK45, OdeSolver

from ..model.request import Request
from . import closures
from .closures import Closure
from .integrator import ATOL, RTOL, Solver, integrate, shifted_inverse
from .states import Scheme
from .system import Densities, System, build, cheaper

CLOSURES: dict[str, type[Closure]] = {
    "paper": closures.Paper,
    "stationary": closures.Stationary,
    "pair": closures.Pair,
    "refined": closures.Refined,
}


class Equations:
    """Eqs. `master-occupied` and `master-empty`, and those for pairs if the closure has them."""

    loosened = 1  # a factor on the tolerances

    def __init__(
        self, system: System, closure: Closure, p_m: float, p_g: np.ndarray, stiff: bool
    ) -> None:
        """`p_g` is over sizes."""
        self.method: Callable[..., OdeSolver] = BDF if stiff else RK45
        self.start, self.closure = system.start, closure
        self.events = (p_m + p_g.max()) or 1.0
        self.p_m = p_m / self.events
        self.p_g = np.repeat(p_g / self.events, [level.length for level in system.levels])
        self.growth = sparse.csr_array(system.growth * self.p_g - sparse.diags_array(self.p_g))

    @property
    def rtol(self) -> float:
        return self.loosened * RTOL

    def atol(self, y: np.ndarray) -> float:
        return self.loosened * ATOL

    def rate(self, y: np.ndarray) -> np.ndarray:
        rate = self.growth @ y
        if self.p_m:
            self.closure.apply(rate, self.p_m * self.closure.change(y))
        return rate

    def inverse(self, y: np.ndarray, c: float) -> Solver:
        return shifted_inverse(self.closure, self.closure.slope(y), 1 + c * self.p_g, c * self.p_m)


def _is_stiff(request: Request, closure: Closure) -> bool:
    """Whether BDF is cheaper than an explicit method, whose steps cannot span many events.

    The paper's closure moves faster than p_m where the degrees are high, so it always counts.
    """
    events = request.times[-1] * max(request.rates.max(), request.model.p_m)
    return isinstance(closure, closures.Paper) or events > 100 + 4 * request.arrivals


def by_closure(
    request: Request, name: str, complete: bool, progress: bool | None
) -> dict[str, np.ndarray]:
    """The densities under a closure that keeps all its unknowns."""
    # A resting walker needs no closure, so the cheapest unknowns do.
    moving = request.model.p_m and request.times[-1] and not complete
    kind = CLOSURES[name] if moving else closures.Stationary
    if complete and request.by == "node":
        kind = closures.Complete
    pairs = issubclass(kind, closures.Pair)
    scheme = Scheme.of(request, origins=kind is closures.Refined, pairs=pairs)
    system = build(request, scheme, cheaper(pairs))
    closure = kind(system)
    stiff = _is_stiff(request, closure)
    equations = Equations(system, closure, request.model.p_m, request.rates, stiff)
    return densities(request, system, equations, progress)[0]


def densities(
    request: Request, system: System, equations: Equations, progress: bool | None
) -> tuple[dict[str, np.ndarray], np.ndarray]:
    """Each over (time, size, column), and the unknowns at the last time."""
    occupied, nodes, *_ = system.blocks()
    found = Densities(request, system)
    for time, y in enumerate(integrate(equations, request.times, progress)):
        found.record(time, y[occupied], y[nodes] - y[occupied])
    return found.values, y
