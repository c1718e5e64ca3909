"""Simulated and solved densities, drawn over one another."""

from collections.abc import Mapping
from string import ascii_uppercase
from typing import Any

import numpy as np
import xarray as xr
from matplotlib import patheffects
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import Bbox

from . import style

Comparison = tuple[xr.DataArray, xr.DataArray]
_NAME: dict[str, Any] = {
    "ha": "center",
    "va": "bottom",
    "fontsize": 9,
    "color": style.INK,
    "path_effects": [patheffects.withStroke(linewidth=2.5, foreground="white")],
    "in_layout": False,
}


def curves(
    comparisons: Mapping[str, Comparison],
    ylabel: str = "density",
    columns: int = 3,
    floor: float | None = None,
    equations: str = "equations",
    closure: str = "paper",
) -> style.Figure:
    """A panel for each (simulated, solved), both over t and one more dimension.

    With a `floor` the scale is logarithmic down to it. The equations take `closure`'s colour.
    """
    line = style.SOLVED | {"color": style.CLOSURES[closure]["color"]}
    height = 3.3 if len(comparisons) == 1 else 2.7 if len(comparisons) <= columns else 2.45
    drawing, axes = style.panels(len(comparisons), columns, height)
    for i, (ax, (name, pair)) in enumerate(zip(axes, comparisons.items(), strict=False)):
        style.title(ax, f"$\\bf{{{ascii_uppercase[i]}}}$  {name}" if len(axes) > 1 else name)
        family(ax, pair, floor, line)
        if i % columns == 0:
            ax.set_ylabel(ylabel)
        ax.set_xlabel("time $t$")
    looks = {"simulation": style.SIMULATED, equations: line}
    style.legend(drawing, [Line2D([], [], label=name, **look) for name, look in looks.items()])
    return drawing


def family(
    ax: Axes, pair: Comparison, floor: float | None = None, line: dict[str, Any] = style.SOLVED
) -> None:
    """A curve over t for each value of the other dimension, with its name beside it."""
    simulated, solved = pair
    t, which = solved.t.values, next(str(dim) for dim in solved.dims if dim != "t")
    dot: dict[str, Any] = {"marker": "o", "clip_on": False} if t.min() == t.max() else {}
    for values, look in (simulated, style.SIMULATED), (solved, line):
        ax.plot(values.t, values.transpose("t", ...).values, **look | dot)
    if floor:
        ax.set_yscale("log", nonpositive="mask")
        ax.set_ylim(floor, 3 * float(solved.max()))
        ax.minorticks_off()
    else:
        # The start's own curve falls from far above the rest, and would flatten them.
        later = slice(t.max() / 10, None)
        highest = max(float(values.sel(t=later).max()) for values in pair)
        ax.set_ylim(0, 1.2 * max(highest, 1e-3))
    ax.set_xlim(0 if dot else t.min(), 1.02 * t.max() or 1)
    ax.locator_params("x", steps=[1, 2, 5, 10])
    _name_curves(ax, simulated.transpose(which, "t"), _names(solved.transpose(which, "t")))


def _names(curves: xr.DataArray) -> dict[int, str]:
    """Each curve's name, by its label. A run of curves that coincide shares one: "1 to 5"."""
    labels, values = curves[curves.dims[0]].values, curves.values
    apart = ~np.isclose(values[1:], values[:-1], rtol=1e-5, atol=1e-12).all(axis=1)
    runs = np.split(labels, np.flatnonzero(apart) + 1)
    return {i: f"{run[0]} to {run[-1]}" if len(run) > 1 else f"{i}" for run in runs for i in run}


def _name_curves(ax: Axes, curves: xr.DataArray, names: dict[int, str]) -> None:
    """Name each curve at its highest point in the frame, the highest first, where there is room."""
    which, to_panel = curves.dims[0], ax.transScale + ax.transLimits
    inches = np.array(ax.bbox.size) / ax.figure.dpi
    points = np.stack(np.broadcast_arrays(curves.t.values, np.maximum(curves.values, 1e-99)), -1)
    x, y = to_panel.transform(points.reshape(-1, 2)).T.reshape(2, *curves.shape)
    taken: dict[str, Bbox] = {}
    for i in np.argsort(-y.max(axis=1)):
        at = np.argmax(np.where(y[i] < 0.9, y[i], -np.inf))
        label = curves[which].values[i]
        name = style.literal(names.get(label, label))
        text = name if taken else f"${which}$ = {name}"
        width, height = np.array([0.08 * len(text.replace("$", "")) + 0.04, 0.15]) / inches
        falling = y[i, at] < y[i, 0] or at == 0
        left = x[i, at] + 0.03 if falling else min(x[i, at] - width / 2, 1 - width)
        box = Bbox.from_bounds(left, y[i, at] + 0.01, width, height)
        # Late curves are flat and close, so a name that touches one could be its name.
        crowded = x[i, at] > 0.7 and (abs(y[:, at] - box.y0 - height / 2) < height / 2).any()
        free = name not in taken and not box.count_overlaps(list(taken.values()))
        if y[i, at] > 0.04 and not crowded and free:
            ax.text(left + width / 2, box.y0, text, transform=ax.transAxes, **_NAME)
            taken[name] = box


def paper_views(
    simulated: xr.Dataset, solved: xr.Dataset, lowest: int | None = None, prefix: str = ""
) -> dict[str, Comparison]:
    """The three panels of the paper's figures, for degrees from `lowest` (the paper's N₀ − 1)."""
    degrees = slice(solved.attrs["n0"] - 1 if lowest is None else lowest, None)
    views = {
        "occupied, by size": lambda result: result.occupied.sum("k"),
        "occupied, by degree": lambda result: result.occupied.sum("N").sel(k=degrees),
        "empty, by degree": lambda result: result.unoccupied.sum("N").sel(k=degrees),
    }
    return {prefix + name: (view(simulated), view(solved)) for name, view in views.items()}


def paper_panels(*runs: tuple[xr.Dataset, xr.Dataset], lowest: int | None = None) -> style.Figure:
    """A row of the paper's three panels for each (simulated, solved)."""
    comparisons: dict[str, Comparison] = {}
    for simulated, solved in runs:
        rule = solved.attrs["rule"].upper() + "\n" if len(runs) > 1 else ""
        comparisons |= paper_views(simulated, solved, lowest, prefix=rule)
    closure = solved.attrs["closure"]
    if not solved.attrs["p_m"]:
        return curves(comparisons)
    return curves(comparisons, equations=f"equations, {closure} closure", closure=closure)
