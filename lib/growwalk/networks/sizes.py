"""Refusing too many links at once, before each row has become several Python objects."""

import io

import numpy as np

from .. import limits

_CURE = "Use a part of the network."
_ODD = 0x5851F42D4C957F2D  # mixes two numbers into one
_MASKS = np.array([256**n - 1 for n in range(8)] + [-1])  # keep the first n of eight bytes
_SPARE = 1000  # titles and comments are counted as if they were links


def check(nodes: int = 0, links: int = 0) -> None:
    limits.NODES.check(nodes, cure=_CURE)
    limits.START_EDGES.check(links, cure=_CURE)


def many(rows: int) -> bool:
    """Whether the links must be counted. Many rows may still be few links, listed several times."""
    return rows > limits.START_EDGES.most


def check_pairs(a: np.ndarray, b: np.ndarray) -> None:
    """Count the different links between nodes that are given as integers, or as their hashes."""
    if many(len(a)):
        check(links=_distinct(_keys(a, b)))


def hashes(names: np.ndarray) -> np.ndarray:
    if names.dtype.kind in "iu":
        return names.astype(np.int64)
    return np.fromiter(map(hash, names), np.int64, len(names))


def check_text(text: str, mark: str, ends: tuple[int, int | slice]) -> None:
    """The same for a table's text. `ends` are two columns, or a column and a run of them."""
    stream, keys = io.BytesIO(text.encode()), []
    a, b = ends[0], ends[1] if isinstance(ends[1], slice) else slice(ends[1], ends[1] + 1)
    while block := stream.read(2**18) + stream.readline():
        block = block.replace(b" ", b"") if mark else block.replace(b"\t", b" ")
        data = np.frombuffer(block + b"\n", np.uint8)
        quoted = np.logical_xor.accumulate(data == ord('"')) if b'"' in block else np.False_
        cuts = (data == ord("\n")) | ((data == ord(mark or " ")) & ~quoted)
        stops = np.flatnonzero(cuts)
        starts = np.append(0, stops[:-1] + 1)
        # Over fields: a hash of the first and last eight bytes, the line and the column.
        eight = np.ndarray(len(data), "<i8", block + bytes(8), strides=(1,))
        mask = _MASKS[np.minimum(stops - starts, 8)]
        names = (eight[np.maximum(starts, stops - 8)] & mask) * 0x2545F491 + (eight[starts] & mask)
        line = np.cumsum(data[starts - 1] == ord("\n"))
        names, line = (names, line) if mark else (names[names != 0], line[names != 0])
        leading = np.searchsorted(line, np.arange(line.max(initial=0) + 1))[line]
        columns = np.arange(len(line)) - leading
        at = np.flatnonzero((columns >= b.start) & (columns < (b.stop or len(line))) & (names != 0))
        keys.append(_keys(names[leading[at] + a], names[at]))
    check(links=_distinct(np.concatenate(keys)) - _SPARE)


def _keys(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    """One number for each link, whichever way it is listed. A clash only lowers the count."""
    return (np.minimum(a, b) * _ODD + np.maximum(a, b))[a != b]


def _distinct(keys: np.ndarray) -> int:
    keys.sort()
    return int(np.count_nonzero(keys[1:] != keys[:-1])) + bool(len(keys))
