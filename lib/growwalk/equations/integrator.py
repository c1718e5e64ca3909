"""SciPy's integrators, with linear algebra that fits these equations."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, Protocol

import numpy as np
from scipy import sparse
from scipy.integrate import BDF, OdeSolver
from scipy.sparse.linalg import splu

from .. import limits, notices

RTOL, ATOL = 1e-7, 1e-10

Solver = Callable[[np.ndarray], np.ndarray]


class Problem(Protocol):
    """Time is counted in events, so that the scale of the rates cannot matter."""

    start: np.ndarray
    events: float  # in one unit of the model's time

    @property
    def method(self) -> Callable[..., OdeSolver]: ...

    @property
    def rtol(self) -> float: ...

    def atol(self, y: np.ndarray) -> np.ndarray | float: ...

    def rate(self, y: np.ndarray) -> np.ndarray: ...

    def inverse(self, y: np.ndarray, c: float) -> Solver:
        """The x with (I − c J) x = b, where J is roughly the derivative of the rate at y."""


class Movers(Protocol):
    movers: Any  # where in y the unknowns are that a closure moves

    def apply(self, y: np.ndarray, change: np.ndarray) -> None: ...


class Slope(NamedTuple):
    """The derivative of the moves, over the movers: small blocks + spread @ gather.

    `gather` has few rows. So the whole can be inverted cheaply.
    """

    blocks: np.ndarray  # over (block, row, column)
    members: np.ndarray  # over (block, row): the movers in it; a block may be listed twice
    spread: sparse.sparray
    gather: sparse.sparray


def shifted_inverse(closure: Movers, slope: Slope, decay: np.ndarray, moves: float) -> Solver:
    """The x with (decay − moves * slope) x = b, by Woodbury's identity. `decay` is over y."""
    blocks, members, spread, gather = slope
    scale, rows = moves / decay[closure.movers], members.shape[1]
    values, columns = np.empty((len(scale), rows)), np.empty((len(scale), rows), int)
    values[members] = _inverses(np.eye(rows) - scale[members, None] * blocks)
    columns[members] = members[:, None]
    firsts = rows * np.arange(len(scale) + 1)
    local = sparse.csr_array((values.ravel(), columns.ravel(), firsts), (len(scale),) * 2)
    spread = local @ (spread * scale[:, None])
    small = splu(sparse.csc_array(sparse.eye_array(gather.shape[0]) - gather @ spread))

    def divide(b: np.ndarray) -> np.ndarray:
        x = b / decay
        before = x[closure.movers]
        after = local @ before
        closure.apply(x, after + spread @ small.solve(gather @ after) - before)
        return x

    return divide


def _inverses(blocks: np.ndarray) -> np.ndarray:
    if blocks.shape[1] != 2:
        return np.linalg.inv(blocks)
    (a, b), (c, d) = blocks.transpose(1, 2, 0)  # many times quicker than LAPACK on each
    return (np.array([[d, -b], [-c, a]]) / (a * d - b * c)).transpose(2, 0, 1)


class _Stepper(BDF):
    """BDF solves (I − c J) x = b at each step, and only an approximate J is needed.

    SciPy would factorise J as a general sparse matrix, which fills in. Here J is the fast part
    alone, small blocks plus a low rank, and Woodbury's identity inverts it. BDF keeps its
    linear algebra in the attributes replaced below.
    """

    def __init__(self, equations: Problem, end: float) -> None:
        start = equations.start
        nothing = sparse.csc_array((len(start),) * 2)
        tolerances = {"rtol": equations.rtol, "atol": equations.atol(start)}
        super().__init__(lambda t, y: equations.rate(y), 0, start, end, jac=nothing, **tolerances)
        self.D[2:] = 0  # BDF subtracts one of these rows before it has written it
        self.newton_tol = 0.01  # of the step's tolerance; the default, 3e-4, only costs time
        # With these, the I − c J that BDF hands to `lu` is just c.
        self.I, self.J, self.jac = 0.0, -1.0, lambda t, y: -1.0
        self.lu = lambda c: equations.inverse(self.D[: self.order + 1].sum(axis=0), c)
        self.solve_lu = lambda divide, b: divide(b)


def integrate(
    equations: Problem, times: np.ndarray, progress: bool | None = False
) -> Iterator[np.ndarray]:
    """The unknowns at each of the ascending times."""
    start, times = equations.start, equations.events * times
    if equations.method is BDF:
        stepper = _Stepper(equations, times[-1])
    else:
        tolerances = {"rtol": equations.rtol, "atol": equations.atol(start)}
        stepper = equations.method(
            lambda t, y: equations.rate(y), 0, start, times[-1], **tolerances
        )
    try:
        # BLAS threads gain nothing on these vectors, and on a busy machine they triple the time.
        with limits.one_blas_thread(), notices.progress_bar(100, "%", progress) as bar:
            for time in times:
                while stepper.t < time:
                    stepper.atol = equations.atol(stepper.y)
                    if failure := stepper.step():
                        raise RuntimeError(f"The solver failed: {failure} Lower p_m or t.")
                    bar.update(int(100 * stepper.t / times[-1]) - bar.n)
                yield stepper.dense_output()(time) if time else start
    finally:
        stepper.__dict__.clear()  # it refers to itself, so its arrays would wait for the collector
