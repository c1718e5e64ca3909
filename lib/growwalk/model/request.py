"""The arguments that every method shares, checked once, and the ranges that they imply."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from .. import checks, limits
from . import births, laws
from .model import Model, Setup


@dataclass(frozen=True, eq=False)
class Request:
    """A model, the times in their order, the rates of arrival, and "degree", "node" or "depth"."""

    setup: Setup
    t: np.ndarray  # rounded
    rates: np.ndarray  # over sizes; only the last can be 0, unless p_g is the number 0
    by: str
    given: np.ndarray  # the times before rounding

    @classmethod
    def checked(
        cls,
        model: Model,
        t: ArrayLike,
        n_max: int | None,
        by: str,
        ways: tuple[str, ...] = ("degree", "node"),
    ) -> "Request":
        """`ways` are the values of `by` that the method offers."""
        setup, given = Setup(model), checks.times(t)
        by = checks.choice("by", by, ways)
        limits.NODES.check(model.n0)
        times = checks.rounded(np.atleast_1d(t))
        return cls(setup, times, _rates(setup, times.max(), n_max), by, given)

    @property
    def n_max(self) -> int:
        """The largest size kept. It is below the one asked for if growth ends there."""
        return self.model.n0 + len(self.rates) - 1

    @property
    def model(self) -> Model:
        return self.setup.model

    @cached_property
    def times(self) -> np.ndarray:
        """The distinct times, ascending. The methods work on these."""
        return np.unique(self.t)

    @property
    def sizes(self) -> np.ndarray:
        return np.arange(self.model.n0, self.n_max + 1)

    @cached_property
    def laws(self) -> laws.Laws:
        return laws.tabulate(self.setup.growth.degree, self.model.n0, self.n_max)

    @cached_property
    def degrees(self) -> np.ndarray:
        """A range that holds every degree that can occur."""
        start, born = self.setup.degrees, self.laws.highest
        # A node gains at most one link from each later arrival.
        later = self.n_max - self.sizes
        highest = (np.append(start.max(), born) + later).max()
        return np.arange(min(1, start.min()), highest + 1)

    @property
    def columns(self) -> np.ndarray:
        """The result's last axis: degrees, depths, or nodes in order of arrival from 0."""
        if self.by == "depth":
            return self.sizes - self.model.n0
        return self.degrees if self.by == "degree" else np.arange(self.n_max)

    def check_values(self, per_time: float) -> None:
        """Refuse a result too large to hold."""
        limits.VALUES.check(per_time * len(self.t))

    def size_law(self, t: ArrayLike, *, rough: bool = False) -> np.ndarray:
        """Over sizes: the chance of each at a time, or at each of a column of times.

        `rough` is for estimates of cost. It is quick at any size, and may be slightly negative.
        """
        return births.law(self.rates, np.ravel(t), rough)[:, :-1].reshape(*np.shape(t)[:-1], -1)

    def lost(self) -> np.ndarray:
        """P(size > n_max) at each distinct time."""
        return births.law(self.rates, self.times)[:, -1]

    @cached_property
    def arrivals(self) -> float:
        """The mean number of arrivals by the last time, cut at n_max."""
        room = self.n_max - self.model.n0
        if self.setup.steady:
            return float(min(room, self.rates[0] * self.times[-1]))
        chances = births.law(self.rates, self.times[-1:], rough=True)[0]
        return float(np.clip(chances @ np.arange(room + 2).clip(max=room), 0, room))


def _rates(setup: Setup, last: float, n_max: int | None) -> np.ndarray:
    """The rate of arrivals at each size to `n_max`, or as far as is likely by the time `last`."""
    model = setup.model
    cure = "Lower n_max." if n_max is not None else births.CUT
    if n_max is None:
        if not setup.steady:
            return births.enough_rates(model.p_g, model.n0, last)
        n_max = model.n0 + births.enough_arrivals(model.p_g * last)
    n_max = checks.whole("n_max, which counts the n0 starting nodes,", n_max, model.n0)
    limits.NODES.check(n_max, cure=cure)
    if setup.steady:
        return np.broadcast_to(model.p_g, n_max - model.n0 + 1)
    return births.tabulate_rates(model.p_g, model.n0, n_max)
