"""The figures of the chapter that solves the complete network."""

from collections.abc import Mapping

import xarray as xr
from matplotlib.axes import Axes

from .. import style
from ..densities import Comparison, family


def profiles(comparisons: Mapping[str, Comparison], ylabel: str, level: float) -> style.Figure:
    """A panel for each (simulated, solved) over nodes, with a dotted line at `level`."""
    drawing, axes = style.panels(len(comparisons), 3, 2.6, sharey=True)
    for ax, (name, pair) in zip(axes, comparisons.items(), strict=True):
        _profile(ax, *pair, level)
        style.title(ax, name)
    axes[0].set(ylabel=ylabel, ylim=(0, None))
    style.legend(drawing)
    return drawing


def _profile(ax: Axes, simulated: xr.DataArray, solved: xr.DataArray, level: float) -> None:
    ax.plot(simulated.node, simulated, marker="o", markersize=5, **style.SIMULATED)
    ax.plot(solved.node, solved, marker="x", markersize=5, **style.SOLVED)
    ax.axhline(level, color=style.INK, linestyle=":", linewidth=1)
    style.whole_ticks(ax)
    ax.set_xlabel("node $i$")


def sizes_and_nodes(simulated: xr.Dataset, solved: xr.Dataset, eq6: xr.DataArray) -> style.Figure:
    """From results by node: each size's average over time, and the last size's nodes at the end."""
    drawing, (left, right) = style.panels(2, 2, 2.7)
    family(left, (simulated.occupied.sum("node") / simulated.N, eq6))
    style.title(left, "Averaged over nodes")
    left.set(xlabel="time $t$", ylabel=r"$\rho_N(t)$")
    size, share = int(eq6.N[-1]), float(eq6[-1, -1])
    _profile(right, simulated.occupied[-1, -1] / share, solved.occupied[-1, -1] / share, 1)
    style.title(right, f"Node by node, $N$ = {size}, $t$ = {float(eq6.t[-1]):g}")
    right.set(ylabel=r"$\rho_N(i;t)\ /\ \rho_N(t)$", ylim=(0, max(2, right.get_ylim()[1])))
    style.legend(drawing)
    return drawing
