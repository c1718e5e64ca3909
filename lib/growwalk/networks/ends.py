"""Which two columns are the ends of a link.

A header that names them decides. Values decide only if they leave one reading. Any other table is
refused with a list of its columns, and no pair is proposed, since the advice would be followed.
"""

import re
from collections.abc import Sequence
from itertools import combinations, product
from operator import eq

from .links import MISSING, Column, Ends, numeric
from .table import Row, Rows, column

_SOME, _MUCH = 0.1, 0.25  # shares of names
NOUN = "(node|vertex|id|name|label|user|person|actor|author|character|protein|gene|end)"
_NUMBERED = f"({NOUN}+|[vn]|.*interactor)"
_SOURCE = f"{NOUN}*(source|from|src|origin|sender){NOUN}*|{_NUMBERED}[1aui]"
_TARGET = f"{NOUN}*(target|to|dst|dest|destination|receiver){NOUN}*|{_NUMBERED}[2bvj]"
_PARENT = r"(in)?(parent|replyto)(\w{0,9}id|name|node)?"
_WORK = f"({NOUN}|paper|article|patent|doi|pmid)*"
# The titles of the ends, surest first. Of a newcomer and an older node, the newcomer leads.
_WORDS = [("source", "target"), (_SOURCE, _TARGET), ("ego|subject", "alter|object")]
_WORDS += [(f"citing{_WORK}", f"cited{_WORK}"), (f"child{NOUN}*", _PARENT)]
_WORDS += [(f"(?!{_PARENT}$)({NOUN}|.*id)", _PARENT)]
_LETTERS = [("[iu]", "[jv]"), ("tail", "head"), ("a", "b")]
WEIGHT = re.compile(r"(?i).*weights?|count|freq(uency)?|strength")
WHEN = re.compile(r"(?i)t|time(stamp)?|step|date|created.*|onset|terminus")
NO_END = re.compile(rf"{WHEN.pattern}|id|edge.?(id)?|index|row|weight|count|type")
_FRACTION = re.compile(r"[-+]?\d*[.,]\d*[1-9]\d*([eE]\S+)?")
_DATE = re.compile(r"\d+[-/:]\d+[-/:]\d+.*")
# Also a year, a month, a time of day, a date with dots or words, or a Unix time.
TIME = re.compile(_DATE.pattern + r"|(.*\W)?(18|19|20)\d\d(\W.*)?|\d\d?:\d\d|1\d{9}")
# A fraction, a date, a Unix time, an arrow, or NetworkX's data of a link.
NO_NAME = re.compile(rf"{_FRACTION.pattern}|{_DATE.pattern}|1\d{{9}}|\W+|\{{.*")
NAME_THEM = "put a word above each column and beside each row"


def titled(row: Row, letters: bool = False) -> list[Ends]:
    """The pairs that a header's words name. `letters` count only in a row known to be a header."""
    keys, pairs = [re.sub(r"[\W_]", "", field.lower()[:60]) for field in row], list[Ends]()
    for words in _WORDS + _LETTERS[: letters * (2 if "c" in keys else 3)]:
        a, b = ([c for c, key in enumerate(keys) if re.fullmatch(word, key)] for word in words)
        pairs += product(a, b) if words[1] == _PARENT else zip(a, b, strict=False)
    return pairs


def describes_links(heading: Row) -> bool:
    """Whether it names the ends or a link's data. A, B and V1, V2, V3 could as well be nodes."""
    words = [x for x in heading if x.lower() != "a" and not (x[-1:].isdigit() and heading[3:])]
    return bool(titled(tuple(words), letters=True)) or any(map(NO_END.fullmatch, heading[1:]))


def names_parent(heading: Sequence[str], c: int) -> bool:
    """Whether the title of a column says that its nodes came before their partners."""
    return bool(re.search(r"(?i)parent|reply.?to|cited", "".join(heading[c : c + 1])))


def position(heading: Row, rows: list[Row], name: str, asked: Column) -> int:
    """The column that the option `name` asks for, by its title or its position."""
    if asked in heading:
        return heading.index(asked)
    if isinstance(asked, str) and asked.lower() in (titles := [*map(str.lower, heading)]):
        return titles.index(asked.lower())
    if isinstance(asked, int) and (asked < len(heading) or any(row[asked:] for row in rows)):
        return asked
    raise ValueError(f"{name} has {asked!r}, which is no column. {_listed(heading, rows)}")


def unsure(table: Rows, heading: Row, rows: list[Row], cause: str, at: Row = ()) -> ValueError:
    cure = "To choose the ends, pass columns=(i, j) to read_network."
    cure = "If not, choose the ends with columns." if "format=" in cause else cure
    return table.error(at or rows[0], f"{cause} {cure} {_listed(heading, rows)}")


def _listed(heading: Row, rows: list[Row]) -> str:
    lines = ["Give a column by its position or its title. Here they are, with their first entries:"]
    for c in range(min(30, max(len(heading), *map(len, rows)))):
        title = f" {heading[c]!r:.30}" if heading[c:] else ""
        lines.append(f"  {c}{title}: {', '.join(f'{x!r:.26}' for x in column(rows[:3], c))}")
    return "\n".join(lines)


def find(table: Rows, heading: Row, rows: list[Row], taken: list[int]) -> Ends:
    """The ends, among the columns that are not `taken` for something else."""
    # A few rows may be short because their last cells are blank.
    width = max(2, min(12, sorted(map(len, rows))[0 if table.spaced else (len(rows) + 2) // 4]))
    pairs = [pair for pair in titled(heading, letters=True) if not {*pair} & {*taken}]
    if pairs and width < 3 and not pairs[1:]:
        return pairs[0]
    titles = [*map(str.lower, heading), *["?"] * width]
    indexed = width > 2 and titles[0] in ("", "unnamed: 0")  # as pandas and R write row numbers
    free = [c for c in range(indexed, width) if c not in taken]
    able = [c for c in free if not NO_END.fullmatch(titles[c])]
    # Numbers beside the names of rows are as likely to be counts as ends.
    counts = indexed and not numeric(rows[0][:1]) and numeric(rows[0][1:3])
    two = able == free[:2] or (len(free) == 2 and free[1] in able)
    if two and free[1:] and not (pairs or counts or _FRACTION.fullmatch(column(rows, free[1])[0])):
        return free[0], free[1]
    values = _Values({c: column(rows, c) for c in sorted({*range(width)}.union(*pairs))})
    lettered = any(titles[a] == "a" and not values.loops(a, b) for a, b in pairs)  # not counts
    if not (taken or lettered or (pairs and describes_links(heading))):
        _refuse_matrix(table, heading, rows, values)
    dates = {c for c in able if all(map(_DATE.fullmatch, values.names[c]))}
    dates = dates.union(*(p for p in pairs if titles[p[0]] == "from" and values.times(*p)))
    if len({*able} - dates) > 1:
        able, pairs = [c for c in able if c not in dates], [p for p in pairs if not dates & {*p}]
    found = _by_titles(values, titles, pairs, able)
    if found is None:
        usual = able[:2] == free[:2] and not counts
        found = _by_values(values, [c for c in free if c in able or titles[c] == "id"], usual)
    if not found:
        cause = "does not show which columns are the ends. Put quotes round a name that was split."
        raise unsure(table, heading, rows, cause)
    return found[0]


class _Values:
    """What the entries of the columns show: chiefly, which pairs of them share their names."""

    def __init__(self, columns: dict[int, list[str]]) -> None:
        self.columns = columns
        self.names = {c: set(cells) - {""} for c, cells in columns.items()}

    def loops(self, a: int, b: int) -> int:
        return sum(map(eq, self.columns[a], self.columns[b]))

    def share(self, a: int, b: int) -> float:
        """The share of two columns' names that are in both, cut if they are equal in some row."""
        # Ends are seldom equal. An end and a weight are now and then, and two ends' classes often.
        loops, both = self.loops(a, b), len(self.names[a] & self.names[b])
        trust = 1 if not loops else 0.3 if loops <= 1 + len(self.columns[a]) / 5 else 0
        return trust * both / max(1, len(self.names[a] | self.names[b]))

    def linked(self, a: int, b: int, least: float = _SOME) -> bool:
        """Whether they share more names than chance would give, as a few numbers often are."""
        common = self.names[a] & self.names[b]
        return len(common) >= (10 if numeric(common) else 2) and self.share(a, b) > least

    def times(self, *columns: int) -> bool:
        names = (name for c in columns for name in self.names[c])
        return all(TIME.fullmatch(name) or _FRACTION.fullmatch(name) for name in names)

    def numbers(self, c: int) -> list[float]:
        whole = numeric(self.names[c]) and "" not in self.columns[c]
        return [float(x.replace(",", ".")) for x in self.columns[c]] if whole else []

    def clock(self, c: int) -> bool:
        """Whether a column's numbers rise from row to row, as times and row numbers do."""
        return bool(x := self.numbers(c)) and x == sorted(x) and x[0] < x[-1]

    def span(self, a: int, b: int) -> bool:
        """Whether two columns could be the start and the end of a span of time."""
        x, y = self.numbers(a), self.numbers(b)
        return all(map(float.__le__, x, y)) if x and y else self.times(a, b)

    def describes(self, pair: Ends, other: Ends) -> bool:
        """Whether the `other` pair has one value for each node, as their full names do."""
        nodes, values = (self.columns[a] + self.columns[b] for a, b in (pair, other))
        return len(set(zip(nodes, values, strict=True))) == len({*nodes}) < len(nodes)


def _by_titles(
    values: _Values, titles: list[str], pairs: list[Ends], able: list[int]
) -> list[Ends] | None:
    """The pair that the header names: none if the values deny it, and None if it names none."""
    names = values.names
    # "A" and "B", or an id and a parent, may also describe a link whose ends stand before them.
    trees = [p for p in pairs if re.search("parent|reply", titles[p[1]])]
    weak = trees + [p for p in pairs if titles[p[0]] == "a"]
    kin = [p for p in trees if names[p[0]] & names[p[1]]]
    kin.sort(key=lambda p: len(names[p[1]] - names[p[0]]))  # parents are among the right ids
    leading = [p for p in weak if {*able[:2]} <= {*p} or max(p) < 2 + (p not in trees)]
    leading += [p for p in trees if p[0] not in able and able[:1] == [p[1]]]
    pairs = [p for p in pairs if p not in weak] + kin + leading
    if "interactor" in (title := titles[pairs[0][0]] if pairs else "1"):  # some have gaps
        pairs.sort(key=lambda p: any(map(MISSING.fullmatch, names[p[0]] | names[p[1]])))
    words = [c for c in able if not (numeric(names[c]) or any(map(NO_NAME.fullmatch, names[c])))]
    if title.endswith("1"):  # "name1" and "name2" may be two of several columns of nodes
        shared = {pair for pair in combinations(words, 2) if values.linked(*pair, _MUCH)}
        if any(shared.issuperset(combinations(three, 2)) for three in combinations(words, 3)):
            return []
        if not pairs or (pairs[0] not in shared and {*pairs[0]} & set().union(*shared)):
            return None
    (a, b), others = pairs[0], [c for c in able if c not in pairs[0]]
    apart = names[a].isdisjoint(names[b])
    if title == "source":  # it may say where a record came from
        likelier = [c for c in others if c in words or (a in words and c < b)]
        shared_with = any(values.share(c, b) > _SOME for c in likelier)
        return [] if apart and (shared_with or any(max(b, c) < a for c in others)) else [(a, b)]
    rivals = [p for p in combinations(words, 2) if (apart or a not in words) and values.linked(*p)]
    rivals += pairs if title == "from" and values.span(a, b) else []
    denied = any({*p} <= {*others} and not values.describes((a, b), p) for p in rivals)
    return [] if denied else [(a, b)]


def _by_values(values: _Values, able: list[int], usual: bool) -> list[Ends]:
    """The one reading that the values leave, if they do. `usual` allows that of the first two."""
    share = {pair: values.share(*pair) for pair in combinations(able, 2)}
    if not share:
        return []
    (first, *later), (best, *others) = share, sorted(share, key=lambda pair: -share[pair])
    rivalled = any(_rivals(values, pair, first) for pair in later)
    fits = share[first] > max(_SOME, share[best] / 3)
    if usual and not rivalled and (fits or (share[best] < _MUCH and _no_other_end(values, able))):
        return [first]
    # Any other pair must share far more than the rest, and pass over nothing that may be an end.
    by_far = values.linked(*best, max([_MUCH, *(4 * share[pair] for pair in others)]))
    passed = [c for c in able if c < best[1] and c not in best and not values.times(c)]
    hub = first[0] in passed and len(values.names[first[0]]) == 1
    timed = values.clock(best[1]) and any(values.numbers(c) and not values.clock(c) for c in passed)
    timed = timed or (passed and values.times(*best)) or (0 in best and _counts(values.columns[0]))
    return [best] if by_far and not (hub or timed or (best == first and rivalled)) else []


def _rivals(values: _Values, pair: Ends, first: Ends) -> bool:
    """Whether a pair could be the ends instead of the `first` two columns."""
    share, usual = values.share(*pair), values.share(*first)
    if values.linked(*pair) and 1.5 * share >= usual:
        return True
    if values.times(*pair):
        return False
    sure = share > _SOME and not values.loops(*pair)
    if pair[0] > first[1]:  # the first two may be a span of time
        return values.span(*first) and (sure or values.times(*first))
    # The first column may number the rows, or start a chain.
    if pair[0] > first[0] and _counts(values.columns[first[0]]):
        chain = values.columns[first[0]][1:] == values.columns[first[1]][:-1]
        return sure and values.span(pair[1], pair[0]) if chain else share > _SOME
    if not sure or share <= usual:
        return False
    links = list(zip(*map(values.numbers, first), strict=False))  # sorted links rise too
    clock = pair[0] > first[0] and values.clock(first[0]) and links != sorted({*links})
    return clock or values.loops(*first) > 0


def _no_other_end(values: _Values, able: list[int]) -> bool:
    """Whether each later column has blanks, no names, numbers beside words, or a few kinds."""
    a, b, *rest = (values.names[c] for c in able if c in able[:2] or all(values.columns[c]))
    if any(2 * len([*filter(NO_NAME.fullmatch, end)]) > len(end) for end in (a, b)):
        return False
    words = not (numeric(a) or numeric(b))
    kinds = min(max(len(b), 2 * numeric(b)), 11) if numeric(a) == numeric(b) else 0
    return all(
        any(map(NO_NAME.fullmatch, c)) or (words and numeric(c)) or len(c) < kinds for c in rest
    )


def _refuse_matrix(table: Rows, heading: Row, rows: list[Row], values: _Values) -> None:
    """Numbers that form a square, or fill rows that each have a label, or are often 0."""
    columns, (labels, *names) = [*values.columns.values()], values.names.values()
    cells = set().union(*names)
    if not (names[1:] and rows[1:] and numeric(x for x in cells if not MISSING.fullmatch(x))):
        return
    size, side = min(len(rows), len(rows[0])), len(labels) == len(rows)
    square = size > 2 and len(rows) - len(rows[0]) in ((-1, 0, 1) if numeric(labels) else (-1,))
    diagonal = (cell for i, row in enumerate(rows[-size:]) for cell in row[-size:][i : i + 1])
    hollow = square and not any(cell.strip("0.e+") for cell in diagonal)
    binary = size > 2 and len(names[0]) > 1 and cells <= {"0", "1", "0.0", "1.0"}
    words = side and not numeric(labels) and (heading or columns[3:])
    zeros = (sum(x[:1] == "0" and not x.strip("0.,e+") for x in c) for c in columns[side:][:3])
    counts = words or (columns[side + 2 :] and 10 * min(zeros) >= len(rows))
    # A link's own name may come before its ends, which share many names and are never equal.
    links = describes_links(heading) or (values.linked(1, 2, _MUCH) and not values.loops(1, 2))
    if hollow or binary or (counts and not links) or (square and size > 5):
        cure = "pass format='matrix' to read_network" if square or (heading and side) else NAME_THEM
        raise unsure(
            table, heading, rows, f"starts what looks like a matrix. If it is one, {cure}."
        )


def counts_rows(rows: list[Row]) -> bool:
    return _counts(column(rows, 0))


def _counts(cells: list[str]) -> bool:
    """Whether each is its row's number, from 0 or from 1."""
    return any(all(x == str(i) for i, x in enumerate(cells, base)) for base in (0, 1))
