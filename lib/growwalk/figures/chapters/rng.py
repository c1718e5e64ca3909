"""The explorer of the chapter on random growth."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from .. import style
from ..degrees import degree_panel


def walker_and_nodes(
    simulated: xr.Dataset, solved: xr.Dataset, limit: Callable[[np.ndarray], np.ndarray]
) -> style.Figure:
    """At the last time, on fixed axes: the walker's degree, and all nodes' beside their `limit`."""
    drawing, (left, right) = style.panels(2, 2, 2.7, sharey=True)
    k = np.arange(13)
    degree_panel(left, (simulated, solved), k[-1])
    for result in simulated, solved:
        share = (result.occupied + result.unoccupied).isel(t=-1).sum("N")
        right.plot(k, share.reindex(k=k, fill_value=0), **style.look(result, markers=True))
    right.plot(k[1:], limit(k[1:]), ":", color=style.INK, linewidth=1.2, label="limit")
    style.title(right, "The degree of a node at random")
    style.whole_ticks(right)
    right.set(xlabel="degree $k$", ylim=(0, 1.04))
    left.set_xlim(right.get_xlim())
    style.legend(drawing, list(right.lines))
    return drawing
