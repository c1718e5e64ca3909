"""The chance of an observed growth, by following the law of the hidden walker."""

import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from .. import checks, limits, notices
from ..networks import Arrivals
from ..results.times import number_axis
from ..simulation.engine.compiler import announced, cached
from . import waiting
from .draws import Observed
from .waiting import TRUSTED, log_sum

RANGES = {"p_m": checks.LARGEST, "at_walker": 1.0, "preferential": 1.0}
_HARMLESS = 1e-20


def log_likelihood(
    seen: Arrivals | Sequence[Arrivals],
    p_m: ArrayLike,
    at_walker: ArrayLike = 1.0,
    preferential: ArrayLike = 0.0,
    *,
    progress: bool | None = None,
) -> float | xr.DataArray:
    """The logarithm of the chance that newcomers chose the links that they did.

    The walker is hidden, and starts uniformly on the start. Each newcomer's number of links is
    taken as given. The relative error is under 1e-8, and an impossible history gives −∞.

    Parameters
    ----------
    seen : result of `read_arrivals`, or a list of them
        Those in a list share the parameters, and each has a walker of its own.
    p_m : float or sequence
        The mean number of moves between two arrivals.
    at_walker, preferential : float or sequence
        As in `Growth`. The defaults are WING's.
    progress : bool, optional
        As in `simulate`.

    Returns
    -------
    float or xarray.DataArray
        An array has a dimension for each parameter that was given as a sequence.

    Examples
    --------
    >>> seen = read_arrivals(history(Model("wing", p_m=3, p_g=1), t=300, seed=1))
    >>> log_likelihood(seen, p_m=[0.3, 3, 30]).idxmax().item()
    3.0
    """
    given = dict(zip(RANGES, (p_m, at_walker, preferential), strict=True))
    axes = {name: _axis(name, values) for name, values in given.items()}
    count = math.prod(map(len, axes.values()))
    networks = observed(seen, count, "Or ask for fewer values." * (count > 1))
    total = count * sum(len(one.N) for one in networks)
    with notices.progress_bar(total, "arrivals", progress) as bar, announced(progress):
        # φ changes last, since its chances are kept from one pass to the next.
        values = [
            sum(follow(one, p, a, phi, bar.update)[0].sum() for one in networks)
            for phi, a, p in itertools.product(*reversed(axes.values()))
        ]
    single = [name for name in axes if not np.ndim(given[name])]
    if len(single) == len(axes):
        return float(values[0])
    grid = np.reshape(values, [len(axis) for axis in reversed(axes.values())]).T
    labels = {name: number_axis(values, name) for name, values in axes.items()}
    return xr.DataArray(grid, labels, list(axes), "log_likelihood").squeeze(single)


def _axis(name: str, values: ArrayLike) -> list[float]:
    flat = np.array(values, object, ndmin=1)
    if flat.ndim > 1 or not flat.size:
        raise ValueError(f"{name} must be a number or a flat sequence of them, with at least one.")
    return [checks.real(name, value, RANGES[name]) for value in flat]


def observed(seen: object, passes: int, also: str = "") -> list[Observed]:
    """The observations in `seen`, unless so many passes through them are too much work."""
    several: Sequence[Any] = seen if isinstance(seen, list | tuple) else [seen]
    if not several or not all(isinstance(one, Arrivals) for one in several):
        raise TypeError(
            f"seen must be what gw.read_arrivals returns, or a list of those, not {seen!r:.60}."
        )
    networks = [Observed(one) for one in several]
    work = np.zeros(max(len(one.N) for one in networks))
    for one in networks:
        work[: len(one.N)] += one.work
    most = min(limits.FILTER_PASS.most, limits.FILTER_WORK.most / passes)
    first = np.searchsorted(work.cumsum(), most, "right")
    cut = f"[one[:{first}] for one in seen]" if several is seen else f"seen[:{first}]"
    cure = f"Take the first {first} arrivals, as {cut}." if first else "Use a smaller start."
    limits.FILTER_PASS.check(work.sum(), also, cure=cure)
    limits.FILTER_WORK.check(work.sum() * passes, also, cure=cure)
    return networks


def follow(
    one: Observed, p_m: float, a: float, phi: float, tick: Callable[[int], object] = int
) -> tuple[np.ndarray, np.ndarray]:
    """Over newcomers the log chance of each one's links, and over nodes the walker's last law."""
    alone, given = one.chances(phi)
    with np.errstate(divide="ignore"):
        free, tied = np.log1p(-a) + alone, np.log(a) + given
    terms, told = np.zeros(one.size), one.n0
    for logs in [False, True] if p_m else [True]:
        walk, doubt = waiting.begin(p_m, one.n0, one.size, len(one.olds), logs), 0.0
        for begin, end in itertools.pairwise(one.blocks):
            doubt = _filter(walk, one.first, one.olds, one.n0, begin, end, free, tied, terms, doubt)
            if doubt > _HARMLESS or terms.min() == -np.inf:
                break
            tick(max(end - told, 0))
            told = max(told, end)
        if doubt <= _HARMLESS:
            break
    return terms[one.n0 :], np.exp(walk.law) if logs else walk.law


@cached
def _filter(
    walk: waiting.Walk,
    first: np.ndarray,
    olds: np.ndarray,
    n0: int,
    begin: int,
    end: int,
    free: np.ndarray,
    tied: np.ndarray,
    terms: np.ndarray,
    doubt: float,
) -> float:
    """Eq. `filter-weigh`, for the nodes begin … end − 1.

    A chance too small for a float can come to matter, if link after link falls near it. So this
    carries and returns `doubt`, a bound on how much of the law has grown out of such chances.
    """
    law, joint = walk.law, walk.scratch[0]
    for new in range(begin, end):
        links = olds[first[new] : first[new + 1]]
        if new >= n0:
            waiting.wait(walk, new)
        if new >= n0 and len(links):
            total, doubtful = free[new], -np.inf
            for i, old in enumerate(links):
                tie = tied[first[new] + i] if waiting.part(walk, old) < n0 else -np.inf
                joint[i] = tie + (law[old] if walk.logs else math.log(law[old]))
                total = log_sum(total, joint[i])
                if not walk.logs and law[old] < 1e12 * (doubt + TRUSTED):
                    doubtful = log_sum(doubtful, tie + math.log(min(law[old], doubt) + TRUSTED))
            terms[new] = total
            if total == -np.inf:
                break
            shift, factor = free[new] - total, math.exp(free[new] - total)
            doubt = factor * (doubt + TRUSTED) + math.exp(doubtful - total)
            if doubt > _HARMLESS:
                break
            for node in range(new):
                law[node] = law[node] + shift if walk.logs else law[node] * factor
            for i, old in enumerate(links):
                gain = joint[i] - total
                law[old] = log_sum(law[old], gain) if walk.logs else law[old] + math.exp(gain)
        waiting.add(walk, new, links)
    return doubt
