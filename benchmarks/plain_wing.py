"""WING's exact solution, written plainly from the book's equations, to check the library's.

Read `laws` and `long_run` first, beside ``chapters/exact.md``. The rest is their numerics, which
they do not share with the library. The clocks are real, the kernels are sums over the number of
visits, series are multiplied term by term, and the Laplace transform is inverted by Abate and
Whitt's Euler summation. Time is in units of 1 / p_g.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np
from numpy.polynomial import Polynomial, legendre
from scipy import sparse, special, stats

ORDER = 14
# The inversion's own error is e^(−DAMPING).
DAMPING, AVERAGED = 21.0, 14


class Grid:
    """Gauss's rule on panels from 0 to `end`. A panel that starts at x is `width(x)` wide."""

    def __init__(self, end: float, width: Callable[[float], float]) -> None:
        edges = [0.0]
        while edges[-1] < end:
            edges.append(edges[-1] + width(edges[-1]))
        nodes, weights = legendre.leggauss(ORDER)
        self.half = np.diff(edges)[:, None] / 2
        self.x = (np.array(edges)[:-1, None] + self.half * (1 + nodes)).ravel()
        self.dx, self.end = (self.half * weights).ravel(), edges[-1]

    def up_to(self, f: np.ndarray) -> np.ndarray:
        totals = (f * self.dx).reshape(-1, ORDER).sum(axis=1)
        before = np.append(0, totals.cumsum()[:-1])[:, None]
        return (before + self.half * (f.reshape(-1, ORDER) @ _partial_weights())).ravel()

    def beyond(self, f: np.ndarray) -> np.ndarray:
        totals = (f * self.dx).reshape(-1, ORDER).sum(axis=1)
        after = np.append(totals[::-1].cumsum()[-2::-1], 0)[:, None]
        within = f.reshape(-1, ORDER) @ _partial_weights()[::-1, ::-1]
        return (after + self.half * within).ravel()


@cache
def _partial_weights() -> np.ndarray:
    """Over (node, upper end): the integral from −1 of that node's Lagrange polynomial."""
    nodes = legendre.leggauss(ORDER)[0]
    bases = (Polynomial.fit(nodes, unit, ORDER - 1) for unit in np.eye(ORDER))
    return np.array([basis.integ()(nodes) - basis.integ()(-1) for basis in bases])


def kernel(index: int, sigma: np.ndarray, tau: np.ndarray, dtau: np.ndarray) -> sparse.csr_array:
    """K₀ or K₁ times dτ: the chance of ν + index entries by σ, and of ν returns by τ."""
    top = min(sigma.max(), tau.max())
    nu = np.arange(math.ceil(top + 10 * math.sqrt(top) + 40))
    return _poisson(sigma, nu + index) @ (_poisson(tau, nu).T * dtau)


def _poisson(means: np.ndarray, counts: np.ndarray) -> sparse.csr_array:
    row, column = np.nonzero(abs(counts - means[:, None]) < 10 * np.sqrt(means)[:, None] + 40)
    chances = stats.poisson.pmf(counts[column], means[row])
    return sparse.csr_array((chances, (row, column)), (len(means), len(counts)))


def _apply(K: sparse.csr_array, f: np.ndarray) -> np.ndarray:
    return (K @ f.real.T + 1j * (K @ f.imag.T)).T


def _times(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """The product of two series over (power of z, reading)."""
    return np.array([np.einsum("ij,ij->j", a[: j + 1], b[j::-1]) for j in range(len(a))])


def _power(a: np.ndarray, exponent: int) -> np.ndarray:
    if exponent == 1:
        return a
    half = _power(_times(a, a), exponent // 2)
    return _times(half, a) if exponent % 2 else half


def laws(p_m: float, n: int, t: float, count: int) -> np.ndarray:
    """The walker's law and the mean number of nodes at time t, from a start of n ≥ 2 nodes.

    Each is over (arrivals, degree), both from 0.
    """
    k0, lam = n - 1, 1 / p_m
    terms = np.arange(20 + math.ceil(4 * math.sqrt(t)) + AVERAGED)
    points = (DAMPING + 2j * np.pi * terms) / (2 * t * p_m) + lam
    weights = (-1.0) ** terms * np.exp(DAMPING / 2) / (t * p_m)
    weights *= stats.binom.sf(terms - (len(terms) - AVERAGED), AVERAGED, 0.5)
    weights[0] /= 2

    slow, fast = points[0].real, abs(points[-1])
    first = min(0.5 / n, 0.5 / (fast * (n + count)))
    ratio = min(0.2, 1.5 * slow / fast)

    def width(x: float) -> float:
        stretch = n if slow * k0 * x < 30 + 2 * count else 1
        return min(first + ratio * x, first + 3 * math.sqrt(x / stretch))

    clock = Grid(30 / slow, width)
    rate = k0 * slow * k0 / (n + slow * k0)
    common = Grid((30 + 2 * count) / rate, lambda x: first + min(ratio * x, 3 * math.sqrt(x)))
    tau, rho = clock.x, common.x
    K0, K1 = (kernel(index, tau, tau, clock.dx) for index in (0, 1))
    to_C, to_U0 = kernel(1, rho, n * tau, n * clock.dx), kernel(0, n * tau, rho, n * common.dx)

    total = np.zeros((2, count, n + count))
    for c, weight in zip(points, weights, strict=True):
        decay = np.exp(-c * tau)
        h, R, U = np.zeros((3, count, len(tau)), complex)
        R[0] = 1
        # The subtrees: eqs. `subtree` and `node-weight`.
        for j in range(1, count):
            phi = (j == 1) * np.exp(-tau) + _apply(K1, decay * R[j - 1])
            h[j] = lam * clock.up_to(decay * phi)
            R[j] = (h[1 : j + 1] * R[j - 1 :: -1]).sum(axis=0)
        # The start: eqs. `start-weight`, `start-other` and `start-own`.
        W = _power(decay * R, k0)
        C = _apply(to_C, W)
        C[0] += np.exp(-rho)
        U0 = _apply(to_U0, _power(C, k0))
        # The path to the walker: eq. `all-depths`.
        source, onward = k0 * _times(_times(U0, W), R), decay * _times(R, R)
        for j in range(1, count):
            parent = source[j - 1] + (U[:j] * onward[j - 1 :: -1]).sum(axis=0)
            U[j] = _apply(K0, lam * decay * clock.beyond(parent))

        # The walker's degree: eq. `exact-solution`.
        start, later = U0 * np.exp(-c * k0 * tau) * clock.dx, U * decay * clock.dx
        walker, nodes = np.zeros(total.shape, complex)
        gained = np.zeros_like(h)
        gained[0] = 1
        for nu in range(count):
            # `gained` is h^ν, without the ν powers of z that it starts with.
            left = count - nu
            for k, rest, ways in (
                (k0 + nu, start, special.comb(k0 + nu - 1, nu)),
                (1 + nu, later, 1),
            ):
                pairs = np.fliplr(gained @ rest[:left].T)
                sums = np.array([pairs.trace(left - 1 - j) for j in range(left)])
                walker[nu:, k] += k * ways * sums
            if left > 1:
                gained = _times(gained[:-1], h[1:left])

        # All nodes: the sum of the two eqs. `wing-equations`.
        nodes[0, k0] = n / c
        for j in range(count - 1):
            change = np.roll(walker[j], 1) - walker[j]
            change[1] += walker[j].sum()
            nodes[j + 1] = lam / c * (nodes[j] + change)
        total += (weight * np.array([walker, nodes])).real
    return total


def long_run(p_m: float, degrees: int) -> tuple[np.ndarray, float]:
    """The walker's degree law from k = 1, and its speed, by plain iteration."""
    lam = 1 / p_m
    clock = Grid((40 + p_m / 4) * p_m, lambda x: min(p_m, 1 + 3 * math.sqrt(x)))
    tau, decay = clock.x, np.exp(-lam * clock.x)
    K0, K1 = (kernel(index, tau, tau, clock.dx) for index in (0, 1))
    # 1 − Φ, 1 − h and 1 − e^(−λτ) R are each found as a sum, since a difference would lose them.
    off_grid = stats.ncx2.cdf(2 * tau, 2, 2 * clock.end)
    escape, previous = np.ones_like(tau), np.zeros_like(tau)
    while (abs(escape - previous) > 1e-13 * escape).any():
        lost = lam * clock.up_to(decay * escape)
        escape, previous = K1 @ (lost / (decay + lost)) + off_grid, escape
    gap = decay + lost
    # Eqs. `descent` and `path-step` until U settles, and then eq. `long-run-law`.
    U, previous = gap, np.zeros_like(tau)
    while (abs(U - previous) > 1e-12 * U).any():
        U, previous = K0 @ (lam * decay * clock.beyond(U * decay / gap**2)), U
        U /= U[0]
    density = U * decay * clock.dx / (U * decay / gap**2 @ clock.dx)
    k = np.arange(1, degrees + 1)
    law = k * ((1 - gap) ** (k[:, None] - 1) @ density)
    # Over the time spent at one depth, the walker leaves that depth for good once.
    return law, float(density @ ((lost + decay * escape) / gap**2))
