"""An observed growth: a start, then newcomers in order, each with the older nodes it linked to."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np

if TYPE_CHECKING:
    import networkx as nx


@dataclass(frozen=True, eq=False, repr=False)
class Arrivals:
    """What `read_arrivals` returns. Nodes are known by their positions in `labels`.

    Newcomer i is node ``n0 + i``, and it linked to ``links[first[i]:first[i + 1]]``.
    """

    labels: tuple[Hashable, ...]  # the start's, then in order of arrival
    n0: int
    start_edges: np.ndarray  # (edge, end)
    first: np.ndarray
    links: np.ndarray
    ties: np.ndarray | None = None  # over newcomers: whether the times leave its turn in doubt
    left_out: Mapping[str, int] = field(default_factory=dict)

    @property
    def tied(self) -> float:
        """The share of newcomers that came at the same time as another."""
        return float(self.ties.mean()) if self.ties is not None and len(self) else 0.0

    def __len__(self) -> int:
        return len(self.first) - 1

    def __getitem__(self, part: slice) -> "Arrivals":
        if not isinstance(part, slice) or part.start or part.step not in (None, 1):
            raise TypeError(f"Only the first arrivals can be taken, as in [:100], not {part!r}.")
        n = len(range(len(self))[part])
        return replace(
            self,
            labels=self.labels[: self.n0 + n],
            first=self.first[: n + 1],
            links=self.links[: self.first[n]],
            ties=None if self.ties is None else self.ties[:n],
        )

    def __repr__(self) -> str:
        return f"<{len(self)} arrivals with {len(self.links)} links, after a start of {self.n0}>"


def read_arrivals(source: object) -> Arrivals:
    """Read the order in which a network grew, for `fit` and `log_likelihood`."""
    if isinstance(source, Arrivals):
        return source
    if hasattr(source, "events") and hasattr(source, "at") and hasattr(source, "t"):
        source = source.at(source.t)
    return _from_graph(source)


def _from_graph(graph: "nx.Graph") -> Arrivals:
    born = dict(graph.nodes(data="born"))
    labels = sorted(born, key=born.__getitem__)
    position = {label: i for i, label in enumerate(labels)}
    times = np.array([born[label] for label in labels])
    n0 = int((times == times[0]).sum())
    ends = np.array([(position[u], position[v]) for u, v in graph.edges()], np.int64)
    ends = np.sort(ends.reshape(-1, 2))[:, ::-1]  # the younger, then the older
    ends = np.unique(ends[ends[:, 0] != ends[:, 1]], axis=0)
    first = np.searchsorted(ends[:, 0], np.arange(n0, len(labels) + 1)).astype(np.int64)
    _, group, sizes = np.unique(times[n0:], return_inverse=True, return_counts=True)
    start, links = ends[: first[0]], ends[first[0] :, 1].copy()
    return Arrivals(tuple(labels), n0, start, first - first[0], links, sizes[group] > 1)
