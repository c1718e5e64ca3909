"""Graphs, arrays, lists and data frames."""

from collections.abc import Iterable, Mapping
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from scipy import sparse

from . import edgelist, ends, matrices, sizes
from .edgelist import Listing
from .links import Links, Options, declared, numeric, weight
from .table import Row, Rows

if TYPE_CHECKING:
    import igraph
    import networkx as nx


class Unreadable(TypeError):
    """The source is none of the things that can hold a network."""


def convert(source: object, options: Options) -> Links | Listing:
    import networkx as nx

    format, columns = options.format, options.of_columns
    if isinstance(source, nx.Graph) or hasattr(source, "get_edgelist"):
        options.refuse("a graph", "format", "columns", "header")
        return (_networkx if isinstance(source, nx.Graph) else _igraph)(source, options.labels)
    options.refuse("an array or a table in memory", "header", "labels")
    if format not in (None, "edgelist", "matrix", "adjlist"):
        raise ValueError(f"format {format!r} is for files. Leave it out.")
    if format == "matrix" or sparse.issparse(source):
        options.refuse("a matrix", "columns")
    if sparse.issparse(source):
        return matrices.square(source)
    if hasattr(source, "columns") and hasattr(source, "index"):
        return _frame(source, options)
    array = _array(source, as_matrix=format == "matrix")
    (size, width), numbers = array.shape, array.dtype.kind in "biuf" and not (format or columns)
    if format == "matrix" or (size == width and numbers):
        return _doubted(matrices.square(array), format)
    if width < 2 or (width > max(size, 2) and numbers):
        raise ValueError(
            f"it has shape {array.shape}, which is neither square nor a row for each link. "
            "Transpose it if it has a column for each, or pass format='edgelist' to read_network."
        )
    return _links(list(array.T), tuple(map(str, getattr(source, "columns", ()))), options)


def _networkx(graph: "nx.Graph", labels: str | None) -> Links:
    directed = graph.is_directed()
    sizes.check(links=graph.number_of_edges() // (1 + directed))
    links = ((u, v, weight(data), directed) for u, v, data in graph.edges(data=True))
    return declared(graph.nodes, links, labels)


def _igraph(graph: "igraph.Graph", labels: str | None) -> Links:
    sizes.check(links=graph.ecount() // (1 + graph.is_directed()))
    links = ((*edge.tuple, weight(edge.attributes()), graph.is_directed()) for edge in graph.es)
    return declared({node.index: node.attributes() for node in graph.vs}, links, labels, "name")


def _array(source: object, as_matrix: bool) -> np.ndarray:
    if hasattr(source, "__array__"):
        array = np.asarray(source)
    elif isinstance(source, Iterable) and not isinstance(source, bytes | dict):
        rows = list(source)
        kinds = set(map(type, rows))
        if not all(issubclass(x, Iterable) and not issubclass(x, str | Mapping) for x in kinds):
            raise Unreadable
        rows = list(map(tuple, rows))
        if len(set(map(len, rows))) != 1:
            raise ValueError("it has no rows, or rows of different lengths. Give pairs of nodes.")
        # A node may be a tuple, which np.array would take for another axis.
        array = np.fromiter(chain.from_iterable(rows), object).reshape(len(rows), -1)
        size, width = array.shape
        if size <= width and all(
            isinstance(x, int | float | np.number | np.bool_) for x in array.flat
        ):
            # A few short tuples are links, unless they have the look of an adjacency matrix.
            signs = not array.diagonal().any(), np.array_equal(array, array.T)
            matrix = as_matrix or (size == width and (all(signs) if size == 2 else any(signs)))
            if matrix or width > 3 or not all(issubclass(kind, tuple) for kind in kinds):
                array = np.array(rows)
    else:
        raise Unreadable
    if array.ndim != 2:
        raise ValueError(f"it has shape {array.shape}. Give a matrix, or a row for each link.")
    return array


def _frame(frame: pd.DataFrame, options: Options) -> Links | Listing:
    format, titles = options.format, list(frame.columns)
    if options.columns and set(options.columns) <= set(titles):  # titles may be integers
        options = options._replace(columns=tuple(map(titles.index, options.columns)))
    time, by = (titles.index(x) if x in titles else x for x in (options.time, options.by))
    options = options._replace(time=time, by=by)
    free = format in (None, "matrix") and not options.of_columns and frame.size
    if free and isinstance(frame.index, pd.RangeIndex):
        # A matrix that was read with no index_col has its labels in its first column.
        side, top = frame.iloc[:, 0], frame.columns[1:]
        words = format and not numeric(map(str, side))
        if words or (len(frame) == len(top) > 2 and matrices.column_order(side, top)):
            frame = frame.set_index(frame.columns[0])
    heading, square = tuple(map(str, frame.columns)), len(frame) == frame.shape[1]
    numbers = all(dtype.kind in "biuf" for dtype in frame.dtypes)
    alike = free and square and matrices.column_order(frame.index, heading)
    # Numbers under and beside names, which do not say that they are ends and weights.
    plain = free and numbers and not ends.describes_links(heading)
    two_kinds = free and frame.index.inferred_type == "string" and (format or plain)
    if two_kinds and not (alike or format or frame.isin([0, 1]).all(axis=None)):
        raise ValueError(
            "it could be a matrix of counts. If it is, pass format='matrix' to read_network; "
            "if not, give the columns of the ends."
        )
    if two_kinds or (alike and (numbers or format or len(frame) > 3)):
        try:
            values = frame.to_numpy(float, na_value=np.nan)
        except (TypeError, ValueError):
            raise ValueError("it is a matrix with text in it. Use 0 for no link.") from None
        found = matrices.labelled(sparse.csr_array(values), list(frame.index), list(frame.columns))
        return _doubted(found, format)
    if format == "matrix" or (plain and square):
        raise ValueError(
            "it is a table whose rows and columns differ. Label them alike if it is a matrix, "
            "or pass format='edgelist' to read_network if it is a list of links."
        )
    return _links([column.array for _, column in frame.items()], heading, options)


def _links(columns: list[np.ndarray], heading: Row, options: Options) -> Links | Listing:
    """Its names need no quotes, and no row is a header."""
    if len(columns) < 2 or not len(columns[0]):
        raise ValueError("it has no links. Give a row for each, with its two ends.")
    if sizes.many(len(columns[0])) and options.format != "adjlist":
        top = edgelist.listing(_rows([c[:20_000] for c in columns], heading), options)
        if not edgelist.often_zero(top):
            sizes.check_pairs(*(sizes.hashes(np.asarray(columns[c])) for c in top.pair))
    if options.format == "adjlist":
        return edgelist.lists(_rows(columns, heading), header=False)
    return edgelist.listing(_rows(columns, heading), options)


def _rows(columns: list[np.ndarray], heading: Row) -> Rows:
    texts = [list(map(str, column.tolist())) for column in columns]
    for column, text in zip(columns, texts, strict=True):
        for row in np.flatnonzero(pd.isna(column)):
            text[row] = ""
    rows = list(zip(*texts, strict=True))
    return Rows(rows, range(1, len(rows) + 1), {}, set().union(*texts), unit="row", heading=heading)


def _doubted(matrix: Links, format: str | None) -> Links:
    """A tiny square that is no plain adjacency matrix may have been meant as a list of links."""
    size, edges = len(matrix.labels), matrix.edges[:9].tolist()
    if format or size not in (2, 3) or all(u != v and [v, u] in edges for u, v in edges):
        return matrix
    doubt = f"It is square, so it was read as a matrix. If it is a list of {size} links, pass "
    return matrix._replace(doubts=(f"{doubt}format='edgelist' to read_network.",))
