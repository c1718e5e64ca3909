"""The library's own copy of a starting network: undirected, simple and labelled."""

import itertools
import numbers
import re
from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from .. import limits
from . import sizes


@dataclass(frozen=True, eq=False, repr=False)
class Network:
    """Labels are all integers or all strings, so that netCDF and CSV can hold them."""

    labels: tuple[Any, ...]
    adjacency: sparse.csr_array

    @property
    def size(self) -> int:
        return len(self.labels)

    @property
    def degrees(self) -> np.ndarray:
        return np.diff(self.adjacency.indptr).astype(np.int64)

    def edges(self) -> np.ndarray:
        """Over (edge, end): node positions, each edge once."""
        return np.column_stack(sparse.triu(self.adjacency).coords).astype(np.int32)

    @cached_property
    def _positions(self) -> dict[object, int]:
        return {label: i for i, label in enumerate(self.labels)}

    def index(self, label: Any, name: str = "walker") -> int:
        """The position of the node with this label, or with its text. `name` is the argument."""
        key = label.item() if getattr(label, "shape", None) == () else label
        if isinstance(self.labels[0], str):
            key = str(key)
        elif not isinstance(key, numbers.Real):
            key = int(str(key)) if re.fullmatch(r"0|-?[1-9][0-9]{0,18}", str(key)) else None
        if key in self._positions:
            return self._positions[key]
        some = ", ".join(map(repr, self.labels[:5]))
        raise ValueError(f"{name} must be a starting node, such as {some}; {label!r} is not one.")

    def grown_labels(self, size: int) -> np.ndarray:
        """The labels, then those of arrivals: integers count on, and names go "new 1", …"""
        arrivals = size - self.size
        if isinstance(self.labels[0], int):
            return np.append(self.labels, max(self.labels) + 1 + np.arange(arrivals))
        taken = set(self.labels)
        fresh = (name for i in itertools.count(1) if (name := f"new {i}") not in taken)
        return np.array([*self.labels, *itertools.islice(fresh, arrivals)], dtype=object)

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Network)
            and self.labels == other.labels
            and not (self.adjacency != other.adjacency).nnz
        )

    def __repr__(self) -> str:
        return f"<network of {self.size} nodes and {self.adjacency.nnz // 2} edges>"


def complete(size: int) -> Network:
    limits.START_EDGES.check(size * (size - 1) // 2)
    return Network(tuple(range(1, size + 1)), sparse.csr_array(~np.eye(size, dtype=bool)))


def from_edges(labels: Sequence[Hashable], edges: np.ndarray) -> Network:
    """`edges` is over (edge, end) and holds positions in `labels`. Loops and repeats go."""
    if not len(labels):
        raise ValueError("it has no nodes. Give it at least one.")
    sizes.check_pairs(*edges.T)
    edges = edges[edges[:, 0] != edges[:, 1]]
    ends = np.concatenate([edges, edges[:, ::-1]]).astype(np.int32).T
    shape = (len(labels), len(labels))
    adjacency = sparse.csr_array((np.ones(ends.shape[1], bool), tuple(ends)), shape=shape)
    adjacency.sum_duplicates()
    return Network(_plain(labels), adjacency)


def _plain(labels: Sequence[Any]) -> tuple[Any, ...]:
    if all(isinstance(label, int | np.integer) and abs(int(label)) < 2**62 for label in labels):
        return tuple(map(int, labels))
    texts: dict[str, object] = {}
    for label in labels:
        if str(label) in texts:
            raise ValueError(
                f"it has two nodes that read the same, {texts[str(label)]!r} and {label!r}. "
                "Rename one."
            )
        texts[str(label)] = label
    return tuple(texts)
