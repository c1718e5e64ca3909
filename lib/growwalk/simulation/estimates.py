"""Integer sums as densities and standard errors."""

import math
import mmap
from typing import Any

import numpy as np
import xarray as xr

from .. import results
from ..model.request import Request
from ..results import provenance
from .engine.tally import HH, OH, OM, OO, H, O, Totals, occurring
from .plan import possible_degrees

# Up to this many cells a result spans all that can occur, so that `sel` always finds its label.
FULL_GRID = 4e6
FULL_SUMMARY = 4e4
# Past this many cells an array is mapped: pages of zeros cost nothing, but the rest come slowly.
MAPPED = 2e6


class Grid:
    """The cells of a result. A summary has one size, which stands for all."""

    def __init__(self, request: Request, summary: bool) -> None:
        self.request, self.summary = request, summary
        self.sizes = request.sizes[: 1 if summary else None]
        self.is_full = self._fits(request.columns)
        self.degrees = possible_degrees(request) if request.by == "degree" else np.zeros(0, int)

    def _fits(self, axis: np.ndarray) -> bool:
        cells = len(self.request.times) * len(self.sizes) * len(axis)
        return cells <= (FULL_SUMMARY if self.summary else FULL_GRID)

    def unravel(self, cells: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Over a tally's cells: the time's position, the size, and the column."""
        sizes, columns = len(self.sizes), self.request.n_max + 1
        slot = cells // columns  # several times quicker than divmod or unravel_index
        time = slot // sizes
        return time, self.sizes[0] + slot - time * sizes, cells - slot * columns

    def axes(self, totals: Totals) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The sizes, columns and numbers of walkers. A large result spans only what occurred."""
        request, setup = self.request, self.request.setup
        sizes, columns = self.sizes, request.columns
        if not self.is_full:
            _, size, column = self.unravel(occurring(totals.nodes)[0])
            if not self.summary:
                # A crowd that has died out may be seen only in the populations.
                seen = self.unravel(totals.populations.cells)[1] if setup.crowd else size
                sizes = _distinct(seen)
            if request.by == "degree":
                columns = self.degrees[_distinct(column)]
            elif request.by == "node":
                columns = np.arange(
                    max(sizes.max(initial=self.sizes[0]), column.max(initial=0) + 1)
                )
            else:
                columns = np.arange(column.max(initial=0) + 1)
        most = request.n_max if request.model.p_b else setup.walkers
        walkers = np.arange(most + 1 if setup.crowd else 0)
        if not self._fits(walkers):
            # Extinction is always asked about, even where it never happened.
            walkers = _distinct(np.append(0, self.unravel(totals.populations.cells)[2]))
        return sizes, columns, walkers

    def expected_cells(self, replicates: int) -> float:
        """About how many (size, column) cells the result will have at the least."""
        request = self.request
        if self.is_full:
            return len(self.sizes) * len(request.columns)
        # A size is seen if some replicate has it at some time.
        seen = np.ones(1)
        if not self.summary:
            visits = request.size_law(request.times[:, None], rough=True).sum(axis=0).clip(0)
            seen = -np.expm1(-visits * float(replicates))
        if request.by == "node":
            return seen.sum() * self.sizes[seen > 0.5 * seen.max()].max(initial=0)
        return seen.sum() * (len(np.unique(request.setup.degrees)) if request.by == "degree" else 1)


def _distinct(values: np.ndarray) -> np.ndarray:
    return np.flatnonzero(np.bincount(values))


def _estimate(total: np.ndarray, square: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """A mean and its standard error, from a sum and a sum of squares."""
    mean = total / count
    return mean, np.sqrt(np.maximum(square / count - mean**2, 0) / max(count - 1, 1))


def _spread(shape: tuple[int, ...], at: np.ndarray, values: np.ndarray) -> np.ndarray:
    """Zeros but for some values, at flat positions."""
    cells = math.prod(shape)
    if cells > MAPPED:
        dense = np.frombuffer(mmap.mmap(-1, 8 * cells, access=mmap.ACCESS_COPY))
    else:
        dense = np.zeros(cells)
    dense[at] = values
    return dense.reshape(shape)


def dataset(grid: Grid, totals: Totals, replicates: int, seed: int) -> xr.Dataset:
    """By degree, the mean counts divided by N are the densities of eq. `densities`."""
    request, (cells, sums) = grid.request, occurring(totals.nodes)
    time, size, column = grid.unravel(cells)
    sizes, columns, walkers = grid.axes(totals)
    times, crowd, by_degree = len(request.times), request.setup.crowd, request.by == "degree"
    # A lone walker's count is 0 or 1, and so is a node's. Either is its own square.
    occupied = sums[O] if len(sums) > 1 else sums[0]
    moments = {"occupied": (occupied, sums[OO] if len(sums) > OO else occupied)}
    if by_degree:
        column = np.searchsorted(columns, grid.degrees)[column]
        moments["unoccupied"] = sums[H] - occupied, sums[HH] - 2 * sums[OH] + moments["occupied"][1]

    # A summary's one size is left out of its arrays.
    over, kept_sizes = (("t",), 0) if grid.summary else (("t", "N"), slice(None))
    suffix, per_node = ("_count", 1) if grid.summary else ("", size if by_degree else 1)
    row, n0 = np.searchsorted(sizes, grid.sizes), grid.sizes[0]
    shape = times, len(sizes), len(columns)
    at = np.ravel_multi_index((time, row[size - n0], column), shape)
    means, errors = {}, {}
    for name, (total, square) in moments.items():
        mean, error = _estimate(total, square, replicates)
        means[name + suffix] = _spread(shape, at, mean / per_node)[:, kept_sizes]
        errors[f"{name}{suffix}_stderr"] = _spread(shape, at, error / per_node)[:, kept_sizes]
    extra: dict[str, tuple[str | tuple[str, ...], np.ndarray]] = {}

    if crowd:
        when, size, m = grid.unravel(totals.populations.cells)
        count = totals.populations.values
        kept = np.bincount(when, count, times)
        shape = times, len(sizes), len(walkers)
        seen = np.ravel_multi_index((when, row[size - n0], np.searchsorted(walkers, m)), shape)
        mean, error = _estimate(count, count, replicates)
        extra["m"] = "m", walkers
        extra["population"] = (*over, "m"), _spread(shape, seen, mean)[:, kept_sizes]
        extra["population_stderr"] = (*over, "m"), _spread(shape, seen, error)[:, kept_sizes]
        if by_degree:
            cell, length = time * len(columns) + column, times * len(columns)
            terms = [np.bincount(cell, sums[i], length).reshape(times, -1) for i in (O, OO, OM)]
            terms += [np.bincount(when, count * m**power, times)[:, None] for power in (1, 2)]
            extra["walker_degree_stderr"] = ("t", "k"), _ratio_error(terms, replicates)
    else:
        kept = np.bincount(time, occupied, times)

    lost = (replicates - kept) / replicates
    if replicates == 1:
        for name, values in (errors | {name: pair[1] for name, pair in extra.items()}).items():
            if name.endswith("_stderr"):
                values.fill(np.nan)
    axes = None if grid.summary else sizes, columns
    attrs: dict[str, Any] = {"replicates": replicates, "seed": provenance.storable(seed)}
    return results.dataset(request, "simulate", means | errors, lost, axes, extra, **attrs)


def _ratio_error(sums: list[np.ndarray], count: int) -> np.ndarray:
    """The standard error of r = Σo / Σm. By the delta method it is that of Σ(o − rm) / Σm."""
    o, oo, om, m, mm = sums
    m = np.where(m > 0, m, np.nan)
    ratio = o / m
    squares = np.maximum(oo - 2 * ratio * om + ratio**2 * mm, 0)
    return np.sqrt(squares * count / max(count - 1, 1)) / m
