"""The book's first figure."""

from collections.abc import Mapping, Sequence

import xarray as xr

from .. import style
from ..degrees import degree_panel


def headline(runs: Mapping[str, Sequence[xr.Dataset]]) -> style.Figure:
    """A panel for each set of results: the walker's degree at the last time."""
    drawing, axes = style.panels(len(runs), 2, 2.9, sharey=True)
    for ax, (name, results) in zip(axes, runs.items(), strict=True):
        handles = degree_panel(ax, results, markers=False, bars=True)
        ax.set_xlabel("degree $k$ of the walker's node")
        style.title(ax, name)
    axes[0].set_ylim(0, 1.05 * max(ax.dataLim.y1 for ax in axes))
    style.legend(drawing, handles)
    return drawing
