"""Matrices. Their rows and columns are the same nodes, or two kinds of node."""

from collections.abc import Hashable, Sequence
from itertools import dropwhile

import numpy as np
from scipy import sparse

from . import ends, sizes
from .links import MISSING, Links, as_labels, numeric
from .table import Row, Rows

_BINARY = {"0", "1", "0.0", "1.0", ""}


def square(matrix: sparse.sparray, labels: Sequence[Hashable] | None = None) -> Links:
    """A dense or sparse array of numbers. Without labels, its nodes are numbered from 1."""
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise ValueError(
            f"it is a matrix of shape {matrix.shape}, which is not square. "
            "Give every node a row and a column, or list the links as pairs."
        )
    size = matrix.shape[0]
    sizes.check(size, 0 if sparse.issparse(matrix) else int(np.count_nonzero(matrix)) // 2)
    if sparse.issparse(matrix):
        matrix = sparse.csr_array(matrix, copy=True)
        matrix.sum_duplicates()
    edges = np.column_stack(matrix.nonzero()).astype(np.int64)
    values = matrix.data[matrix.data != 0] if sparse.issparse(matrix) else matrix[matrix != 0]
    if values.dtype.kind not in "biuf" or not (np.isfinite(values) & (values > 0)).all():
        raise ValueError(
            "it has a negative, infinite or missing entry. Use 0 for no link, and 1 for one."
        )
    return Links(range(1, size + 1) if labels is None else labels, edges, (values != 1).any(), True)


def labelled(matrix: sparse.csr_array, side: Sequence[Hashable], top: Sequence[Hashable]) -> Links:
    """With labels down its side and along its top, which are all the same or all different."""
    if order := column_order(side, top):
        return square(matrix[:, order], side)
    # Such a square most likely links one kind of node, whose labels were written in two ways.
    one_kind = len(side) == len(top) and (_symmetric(matrix) or not matrix.diagonal().any())
    if one_kind or len(set(as_labels([*map(str, side), *map(str, top)]))) < len(side) + len(top):
        raise ValueError(
            "it is a matrix whose rows and columns could be the same nodes, but are not labelled "
            "alike. Label them alike, or list the links as pairs."
        )
    found = square(sparse.block_array([[None, matrix], [matrix.T, None]]), [*side, *top])
    return found._replace(doubts=("Its rows and its columns were read as two kinds of node.",))


def column_order(side: Sequence[Hashable], top: Sequence[Hashable]) -> list[int] | None:
    """Where each row's label is among the columns', or None if they are not the same labels."""
    rows, columns = (as_labels(list(map(str, names))) for names in (side, top))
    position = {label: i for i, label in enumerate(columns)}
    same = len(rows) == len(columns) == len(position) and set(rows) == set(position)
    return [position[label] for label in rows] if same else None


def read(table: Rows, header: bool | None, asked: bool) -> Links | None:
    """The matrix in a table. Unless it was `asked` for, None if the table could be links."""
    rows = list(dropwhile(lambda row: len(row) == 1, table.rows)) or table.rows  # below the titles
    (top, *body), width = rows, max(map(len, rows))
    side, size = [row[0] for row in body], len(body)
    if header is not False and len(top) - size in (0, 1) and column_order(side, top[-size:]):
        # The labels of a very small matrix could be a link, and so could its rows of text.
        small = size < 4 and ((len(top) == width and numeric(top)) or not _all_numbers(body))
        if asked or not (small or size < 2):
            return labelled(_numbers(table, body, 1, size), side, list(top[-size:]))
    on_top = header is not False and size == width and top[0] and not ends.counts_rows(body)
    titled = header or (header is None and not (top[0] and _all_numbers([top])))
    labels: list[str] | None
    if on_top and numeric(filter(None, side)):
        rows, first, labels = body, 0, list(top)
    elif titled and body[1:]:
        names = list(top[len(top) == width :])  # R writes nothing above the row names
        cornered = not top[0] and size > 2 and not numeric(side)
        plain = names[1:] and (cornered or not (numeric(names) or ends.describes_links(top)))
        if asked or (plain and all(_BINARY.issuperset(row[1:]) for row in body)):
            return labelled(_numbers(table, body, 1, len(names)), side, names)
        return None
    elif len(rows) in (width, width - 1):
        first, labels = width - len(rows), [top[0], *side] if len(rows) < width else None
    else:
        return None
    if not asked and (
        len(rows) < 4 or min(map(len, rows)) < width or not _all_numbers(rows, first)
    ):
        return None
    matrix = _numbers(table, rows, first, len(rows))
    if labels and len(set(labels)) < len(rows):
        return None
    return square(matrix, labels) if asked or _symmetric(matrix) else None


def _symmetric(matrix: sparse.csr_array) -> bool:
    """To within rounding."""
    return abs(matrix - matrix.T).max() <= 1e-9 * abs(matrix).max()


def _all_numbers(rows: list[Row], first: int = 1) -> bool:
    cells = {cell for row in rows for cell in row[first:]}
    return numeric(cell for cell in cells if cell and not MISSING.fullmatch(cell))


def _numbers(table: Rows, rows: list[Row], first: int, size: int) -> sparse.csr_array:
    """The cells from column `first`. An empty one is 0, if a separator shows where it is."""
    columns, values, starts = [], [], [0]
    for i, row in enumerate(rows):
        cells = {c: cell for c, cell in enumerate(row[first:]) if cell not in ("", "0")}
        if len(rows) == size and MISSING.fullmatch(cells.get(i, "")):  # a diagonal of NA or "-"
            del cells[i]
        short = size - len(row[first:])
        if short < 0 or (short and table.spaced) or not numeric(cells.values()):
            raise table.error(row, f"is not a matrix row of {size} numbers. Use 0 for no link.")
        columns += list(cells)
        values += [float(cell.replace(",", ".")) for cell in cells.values()]
        starts.append(len(values))
    return sparse.csr_array((values, columns, starts), shape=(len(rows), size))
