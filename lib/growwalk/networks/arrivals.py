"""An observed growth: a start, then newcomers in order, each with the older nodes it linked to."""

import numbers
import re
from collections.abc import Hashable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from .. import notices
from . import dates, edgelist, ends, files, objects, sources
from .edgelist import Listing
from .links import Column, Options, respelt
from .table import column

if TYPE_CHECKING:
    import networkx as nx

_CLOCK = re.compile(r"(?i)\d\d?:\d\d\S*( ?[ap]m)?|[ap]m|[-+]\d\d:?\d\d")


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
    left_out: Mapping[str, int] = field(default_factory=dict)  # links of the source, by reason
    origin: str = ""  # what gave the links and their order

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
        later = self.left_out.get("links of later arrivals", 0) + len(self.links[self.first[n] :])
        return replace(
            self,
            labels=self.labels[: self.n0 + n],
            first=self.first[: n + 1],
            links=self.links[: self.first[n]],
            ties=None if self.ties is None else self.ties[:n],
            left_out={**self.left_out, "links of later arrivals": later},
        )

    def __repr__(self) -> str:
        start = f"{self.n0:,} nodes and {len(self.start_edges):,} links"
        left_out = ", ".join(f"{n:,} {what}" for what, n in self.left_out.items() if n)
        facts = {
            "read from": self.origin,
            "start": start if self.n0 > 1 else f"the node {self.labels[0]!r}",
            "with no link": f"{np.count_nonzero(np.diff(self.first) == 0):,} of the arrivals",
            "tied in time": self.ties is not None and f"{self.tied:.1%} of the arrivals",
            "left out": left_out or "nothing",
        }
        lines = (f"\n  {name}: {fact}" for name, fact in facts.items() if fact)
        return f"{len(self):,} arrivals, with {len(self.links):,} links{''.join(lines)}"


def read_arrivals(
    source: object,
    columns: tuple[Column, Column] | None = None,
    time: Column | None = None,
    *,
    by: Column | None = None,
    header: bool | None = None,
    date_format: str | None = None,
) -> Arrivals | list[Arrivals]:
    """Read the order in which a network grew, for `fit` and `log_likelihood`.

    In a table, a node arrives when it is first named, the second column's before the first's.
    A row is a link of its younger end's arrival if it has that arrival's time or, without
    times, if no node has arrived since. The model has no other links, so they are left out.

    Parameters
    ----------
    source : History, networkx.Graph, DataFrame, list of links, str or path
        In a graph each node has ``"born"``. Those born first are the start, and a link belongs
        to its younger end. In a table or its file, the first node is the start.
    columns : pair of int or str, optional
        The columns of a link's ends, by position from 0 or by title: the newcomer's first, as in
        ``("id", "parent_id")``. By default they are found as `read_network` finds them.
    time : int or str, optional
        The column of times, which are numbers or dates. Without it the rows are taken as they
        stand, and so are rows of one time. For a graph, the attribute in place of ``"born"``.
    by : int or str, optional
        A column that parts the rows into networks that grew apart, such as threads.
    header : bool, optional
        Whether a file's first row is a header, as in `read_network`.
    date_format : str, optional
        How dates are written, in the codes of ``strptime``, where they could be read in two ways.

    Returns
    -------
    Arrivals, or with `by` a list of them
        Print it to see what was kept and what was left out. ``len(seen)`` counts the newcomers,
        ``seen[:n]`` keeps the first n, and ``seen.labels`` names the nodes in order of arrival.

    Examples
    --------
    >>> read_arrivals([("ash", None), ("birch", "ash"), ("cedar", "ash"), ("birch", "ash")])
    2 arrivals, with 2 links
      read from: columns 0 and 1, in the order of the rows
      start: the node 'ash'
      with no link: 0 of the arrivals
      left out: 1 repeat(s)
    """
    import networkx as nx

    options = sources.checked(Options(None, columns, header, None, time, by))
    if date_format is not None and not (isinstance(date_format, str) and "%" in date_format):
        raise TypeError(f"date_format must be text such as '%d/%m/%Y', not {date_format!r:.60}.")
    kinds = 'a History, a graph whose nodes have "born", a table of links'
    with sources.blamed(source, "source", kinds, "read_arrivals") as path:
        if isinstance(source, Arrivals):
            options.refuse("arrivals that were read already", "columns", "time", "by", "header")
            return source
        if hasattr(source, "events") and not isinstance(source, pd.DataFrame):  # a History
            source = source.at(source.t)  # type: ignore[attr-defined]
        if isinstance(source, nx.Graph):
            options.refuse("a graph", "columns", "by", "header")
            found = [_from_graph(source, options.time or "born", date_format)]
        else:
            as_links = options._replace(format="edgelist")
            listed = files.load(path, options) if path else objects.convert(source, as_links)
            if not isinstance(listed, Listing):
                cure = 'Give a row for each link, or a NetworkX graph whose nodes have "born".'
                raise ValueError(f"it is no table of links, and so has no order. {cure}")
            found = _from_table(listed, options, date_format)
        if not (grown := [seen for seen in found if len(seen)]):
            raise ValueError("no node arrives after its start. Give it some that came later.")
    if len(grown) < len(found):
        notices.warn(f"{len(found) - len(grown)} group(s) of one node have no arrival, and go.")
    return grown[0] if by is None else grown


def _from_graph(graph: "nx.Graph", key: Column, date_format: str | None) -> Arrivals:
    nodes, born = list(graph), [time for _, time in graph.nodes(data=key)]
    if all(time is None for time in born):
        raise ValueError(
            f"it has no nodes with {key!r}. Name their attribute with time or, if the links have "
            "the times, pass networkx.to_pandas_edgelist(graph) in place of the graph."
        )
    times = np.array(born if all(isinstance(x, numbers.Real) for x in born) else [np.nan])
    if date_format or not np.isfinite(times).all():
        texts = ["" if pd.isna(time) else str(time) for time in born]
        times = dates.read(texts, date_format, lambda i, why: ValueError(f"{nodes[i]!r} {why}"))
    order = np.argsort(times, kind="stable")
    position = {nodes[node]: i for i, node in enumerate(order)}
    pairs = np.array([(position[u], position[v]) for u, v in graph.edges()], np.int64)
    n0, ties = int((times == times.min()).sum()), pd.Index(times[order]).duplicated(keep=False)
    seen = _gathered(list(position), n0, pairs.reshape(-1, 2), np.True_, ties)
    return replace(seen, origin=f"a graph, in the order of {key!r}")


def _from_table(listed: Listing, options: Options, date_format: str | None) -> list[Arrivals]:
    table, heading, rows, pair, _ = listed
    found = edgelist.pairs(listed)

    def title(c: int) -> str:
        return repr(heading[c] if heading[c:] and heading[c] else c)

    notes, times = [*found.doubts, *(f"Passed over: {x}." for x in found.dropped)], None
    if options.time is not None:
        when = ends.position(heading, rows, "time", options.time)
        times, order = _times(listed, when, date_format), f"in the order of {title(when)}"
    elif date_format is not None:
        raise ValueError("date_format has no meaning without time. Name the column of dates.")
    else:
        order = "in the order of the rows"
        notes += [
            f"Column {title(c)} seems to hold times, but the rows were taken as they stand. "
            f"To put them in order, pass time={title(c)} to read_arrivals."
            for c in _unused_times(listed)
        ]
    turns = np.arange(len(rows)) if times is None else np.argsort(times, kind="stable")
    groups = [turns]
    if options.by is not None:
        keys = np.array(column(rows, ends.position(heading, rows, "by", options.by)), object)
        for row in np.flatnonzero(keys == "")[:1]:
            raise table.error(rows[row], "is blank in the column by. Fill it, or remove the row.")
        groups = [turns[at] for at in pd.Series(turns).groupby(keys[turns]).indices.values()]
        groups.sort(key=min)
    origin = f"columns {title(pair[0])} and {title(pair[1])}, {order}"
    results, late = [], list[int]()
    for group in groups:
        its_times = None if times is None else times[group]
        seen, wrong = _in_turn(found.labels, found.edges[group], its_times)
        results.append(replace(seen, origin=origin))
        late += group[wrong].tolist()
    notes += _about_parents(listed, found.edges, late) + respelt(found.labels)
    if notes:
        notices.warn(" ".join(notes))
    return results


def _in_turn(
    labels: Sequence[Hashable], pairs: np.ndarray, times: np.ndarray | None
) -> tuple[Arrivals, np.ndarray]:
    """From rows in order, with −1 for a blank. Also marks those whose first node came before."""
    named = pairs[:, ::-1].ravel()  # the second column's comes first
    nodes, mention = np.unique(named, return_index=True)
    nodes, mention = nodes[nodes >= 0], mention[nodes >= 0]
    nodes, brought = nodes[mention.argsort()], np.sort(mention) // 2  # the row that brings each
    pairs = pd.Index(nodes).get_indexer(pairs.ravel()).reshape(-1, 2)
    younger, ties = pairs.max(axis=1), None
    if times is None or not len(nodes):
        timely = younger == np.maximum.accumulate(younger)
    else:
        timely = times == times[brought[younger]]
        rows, row_of = np.unique(brought, return_inverse=True)  # a row orders its own two nodes
        ties = pd.Index(times[rows]).duplicated(keep=False)[row_of]
    whole = (pairs >= 0).all(axis=1)
    seen = _gathered([labels[node] for node in nodes], 1, pairs[whole], timely[whole], ties)
    return seen, (pairs[:, 0] >= 0) & ((pairs[:, 0] < younger) | ~timely)


def _gathered(
    labels: list[Hashable],
    n0: int,
    pairs: np.ndarray,
    timely: np.ndarray | np.bool_,
    ties: np.ndarray | None,
) -> Arrivals:
    """`timely` marks the pairs that their younger end brought with it. `ties` is over nodes."""
    older, younger = np.sort(pairs).T
    keys, loops = younger * len(labels) + older, older == younger
    repeats = pd.Index(keys).duplicated() & ~loops
    left_out = {
        "link(s) between old nodes": int((~(loops | repeats | timely)).sum()),
        "repeat(s)": int(repeats.sum()),
        "self-link(s)": int(loops.sum()),
    }
    younger, older = np.divmod(np.sort(keys[timely & ~loops & ~repeats]), len(labels))
    first = np.searchsorted(younger, np.arange(n0, max(n0, len(labels)) + 1)).astype(np.int64)
    start, links = np.column_stack([younger, older])[: first[0]], older[first[0] :]
    ties = None if ties is None else ties[n0:]
    return Arrivals(tuple(labels), n0, start, first - first[0], links, ties, left_out)


def _times(listed: Listing, c: int, date_format: str | None) -> np.ndarray:
    """A separator may have parted a date from its time of day, which then stands beside it."""
    table, _, rows, pair, _ = listed
    texts = column(rows, c)
    while (c := c + 1) not in pair and _CLOCK.fullmatch(column(rows[:1], c)[0]):
        if not table.spaced and (":" in texts[0] or texts[0].isdecimal()):
            break
        texts = [f"{x} {y}".strip() for x, y in zip(texts, column(rows, c), strict=True)]
    return dates.read(texts, date_format, lambda i, why: table.error(rows[i], why))


def _unused_times(listed: Listing) -> list[int]:
    """The first column that seems to hold times, unless the rows are in the order of one."""
    _, heading, rows, pair, _ = listed
    found = []
    for c, entry in enumerate(rows[-1]):
        title = "".join(heading[c : c + 1])
        if c not in pair and (ends.WHEN.fullmatch(title) or ends.TIME.fullmatch(entry)):
            with suppress(ValueError):
                if pd.Index(_times(listed, c, None)).is_monotonic_increasing:
                    return []
            found.append(c)
    return found[:1]


def _about_parents(listed: Listing, pairs: np.ndarray, late: list[int]) -> list[str]:
    """Where each row gives a node's parent, what such a table should not hold."""
    children, parents = pairs.T
    once = pd.Index(children).is_unique
    titled, rooted = ends.names_parent(listed.heading, listed.pair[1]), (parents < 0).any()
    if not (titled or (once and rooted)):
        return []
    notes = []
    if late:
        example = list(listed.rows[min(late)])
        notes.append(
            f"In {len(late)} row(s), such as {example!r:.70}, a node came before its parent, or "
            "was a parent before it came. Its arrival is where it is first named. Check the times, "
            "and that columns names the newcomer first."
        )
    absent = np.setdiff1d(parents[parents >= 0], children)
    if once and len(absent) > (not rooted):
        notes.append(f"{len(absent)} parent(s) have no row of their own, and arrive with no link.")
    return notes
