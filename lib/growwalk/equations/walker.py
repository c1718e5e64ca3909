"""One walker's equations: growth and a closure, put together and read out."""

from collections.abc import Iterator

import numpy as np

from ..model.request import Request
from .closures import Closure, OnNodes, Pair, Paper, Refined
from .integrator import Equations
from .states import Scheme
from .system import System, build, cheaper


class WalkerEquations(Equations):
    """Eqs. `master-occupied` and `master-empty`, and those for pairs if the closure has them."""

    def __init__(self, system: System, closure: Closure) -> None:
        of_types, of_pairs = system.types[0], system.pairs()[0]
        levels = np.concatenate([of_types, of_types, of_pairs, of_pairs, range(len(system.levels))])
        super().__init__(system.request, closure, system.start, system.growth, levels)
        self.system, (self.occupied, self.nodes, *_) = system, system.blocks()

    def read(self, y: np.ndarray) -> dict[str, np.ndarray]:
        return self.system.densities(y[self.occupied], y[self.nodes] - y[self.occupied])


def solve(
    kind: type[OnNodes | Pair], request: Request, progress: bool | None
) -> Iterator[dict[str, np.ndarray]]:
    """The densities at each time, under a closure that keeps all its unknowns."""
    pairs = issubclass(kind, Pair)
    system = build(
        request, Scheme.of(request, origins=kind is Refined, pairs=pairs), cheaper(pairs)
    )
    equations = WalkerEquations(system, kind(system))
    # BDF is cheaper than an explicit method, whose steps cannot span many events. The paper's
    # closure moves faster than p_m where the degrees are high, so it always counts as stiff.
    events = request.times[-1] * max(request.rates.max(), request.model.p_m)
    if kind is Paper or events > 100 + 4 * request.arrivals:
        equations.method = "BDF"
    return map(equations.read, equations.integrate(progress))
