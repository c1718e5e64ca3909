"""The figure of the chapter that sets out the growth rules."""

from collections.abc import Mapping
from typing import Any

import networkx as nx
import numpy as np

from .. import style
from ..graphs import _TO_SCALE, _links, _name, _nodes


def growth_steps(after: Mapping[str, nx.Graph], walker: Any) -> style.Figure:
    """Each graph before and after its last node arrived."""
    drawing, axes = style.panels(len(after), 2, 1.75, subplot_kw=_TO_SCALE)
    for ax, (name, graph) in zip(axes, after.items(), strict=True):
        *old, new = graph
        turns = np.pi / 2 + 2 * np.pi * (np.arange(len(graph)) + 1) / len(graph)
        ring = dict(zip(graph, np.column_stack([np.cos(turns), np.sin(turns)]), strict=True))
        for shown, shift in (graph.subgraph(old), 0.0), (graph, 3.5):
            at = {node: ring[node] + (shift, 0) for node in shown}
            _links(ax, graph.subgraph(old).edges, at, style.GREY, 1.2)
            fill = [{walker: style.BLUE, new: "#ffe2a8"}.get(node, "white") for node in shown]
            _nodes(ax, shown, at, s=210, c=fill, edgecolors=style.INK, linewidths=0.9)
            for node in shown:
                _name(ax, node, at, node == walker, 9.5)
        _links(ax, graph.edges(new), at, "#c98200", 2.4)
        ax.annotate("", (2.15, 0), (1.35, 0), arrowprops={"arrowstyle": "->", "color": style.INK})
        ax.margins(0.09, 0.16)
        style.title(ax, name)
    return drawing
