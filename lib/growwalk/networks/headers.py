"""Which rows at the top of a table are titles, and which is the header."""

import re

from . import ends
from .links import MISSING, Options, numeric
from .table import Row, Rows

_TOP = 8  # how many rows may stand above the links
_CURE = "Pass header=True to read_network if it is no link, or header=False if it is one."
# Words for the part that a node plays in a link: bait and prey, lender and borrower.
_ROLE = (
    rf"(\w+[ _.])?({ends.NOUN}|bait|prey|host|parent|child|wife|friend|drug|disease|substrate"
    r"|receptor|plant|species|target|item|group|member|student|head|start|left|home)s?"
)
_AGENT = r"[^\t]{2,}(er|or|ee|ent|ant|ing|ed)s?"
_ROLES = re.compile(rf"(?i){_ROLE}\t.*|.*\t{_ROLE}|{_AGENT}\t{_AGENT}|(?P<a>.+)[1a]\t(?P=a)[2b]")
# A first column, and then numbered ones: pupil, friend 1, friend 2.
NOMINATIONS = re.compile(r"(?i)[^\t]*\t(?!node|v)(\D{2,})1(\t\1\d+)+")


def split(table: Rows, options: Options) -> tuple[Row, list[Row], list[str]]:
    """The heading, the rows of links, and a note on each row above that could have been one."""
    columns, header = options.columns, options.header
    asked = {x.lower() for x in (*(columns or ()), options.time, options.by) if isinstance(x, str)}
    if found := _by_words(table, asked, header):
        return *found, []
    titles: list[Row] = []
    rows, heading = table.rows, table.commented_heading()
    heading, seen = (
        heading if columns or asked or heading[2:] or ends.titled(heading) else (),
        False,
    )
    while rows[1:] and len(titles) < _TOP and _is_text(rows[0], rows[1:]):
        tagged = any(re.fullmatch(r"[#%]\d+", x) for x in rows[0][:2])  # a name, and never a title
        if (header is False or tagged) and len(rows[0]) == len(rows[-1]):
            break
        row, *rows = rows
        titles.append(row)
        if row[1:] and max(map(len, rows[:2])) - len(row) in (0, 1):
            heading, seen = _aligned(row, rows), True
    (row, *below), notes = rows, []
    if not (seen or header is False or (header is None and ends.titled(heading))):
        doubtful = _counts(row, below) or _stands_apart(row, below, 2)
        if header is None and doubtful:
            # In a table of nodes, such as "Id,Label", no name is in two rows.
            names = [name for other in below for name in set(other[:2])]
            if len(set(names)) == len(names) or not is_header(row, below, 2):
                raise table.error(row, f"could be a header, or counts of nodes and links. {_CURE}")
            notes = [f"the header {' '.join(row)!r:.60}"]
        if below and (doubtful or (header and not ends.titled(heading))):
            heading, rows = _aligned(row, below), below
    if not (heading or numeric(rows[0][:2])):  # a title could be a row
        unsure = [x for x in titles if x[2:] or not (x[1:] or x in table.unparted)]
        notes += [f"the title {' '.join(title)!r:.60}" for title in unsure]
    return heading, rows, notes


def is_header(row: Row, below: list[Row], width: int | None = None) -> bool:
    """Whether the first `width` fields are no nodes, and name roles or are written unlike nodes."""
    if not _stands_apart(row, below, width):
        return False
    roles = _ROLES.fullmatch("\t".join(row[:2])) or NOMINATIONS.fullmatch("\t".join(row))
    nodes = {name for other in below for name in other[:width]}
    unlike = len(nodes) > 2 and not {*map(_style, row[:2])} & {*map(_style, nodes)}
    return bool(roles or ends.titled(row)) or (unlike and not numeric(row[:2]))


def _by_words(table: Rows, asked: set[str], header: bool | None) -> tuple[Row, list[Row]] | None:
    """A row whose words name the ends and are no nodes, and the rows below it."""
    for i, row in enumerate(table.rows[:_TOP] if header is not False else []):
        named = bool(asked) and asked <= {x.lower() for x in (*row, row[0].lstrip("#%"))}
        if pairs := [(0, 0)] if named else ends.titled(row):
            body = [other for other in table.rows[i + 1 :] if other != row]
            words = {row[c] for c in pairs[0]}.union(*(above[:2] for above in table.rows[:i]))
            if body and (named or all(map(words.isdisjoint, body))):
                return _aligned((row[0].lstrip("#%"), *row[1:]), body), body
            if header is None and not i and row[0].lower() in ("source", "from"):
                raise table.error(row, f"could be a header. {_CURE}")
    return None


def _aligned(heading: Row, rows: list[Row]) -> Row:
    """A heading with one field too few. R writes none above its row numbers, so add that one.

    Above other names that never repeat, there is no telling which field it lacks.
    """
    if len(heading) + 1 != len(rows[0]) or len({row[0] for row in rows}) < len(rows):
        return heading
    return ("", *heading) if ends.counts_rows(rows) else ()


def _is_text(row: Row, below: list[Row]) -> bool:
    """Whether a row is unlike the links below: in its width, or in words above their numbers."""
    names = row[:2] if row[1:] else re.split(r"[\s,;]+", row[0])
    known = [any(name in other[:2] for other in below) for name in names[:2]]
    if not row[1:]:
        return not numeric(names) and (len(names) > 2 or not any(known))
    sample = below[min(_TOP, len(below) - 1) :][:1000]  # past any further titles
    numbers = [c for c in range(min(map(len, sample))) if numeric(other[c] for other in sample)]
    words = [not (numeric([field]) or MISSING.fullmatch(field)) for field in row]
    if len(sample[-1]) == 2 < len(row) and words[0] and words[2]:
        return not (all(known) if numbers == [0, 1] else any(known))
    above = words[0] and not any(known) and all(words[c] for c in numbers if c < len(row))
    if row[2:] and not row[0] and below[-1][0]:  # a blank above row numbers, or a blank end
        unnamed = row[1:] == tuple(map(str, range(len(row) - 1)))  # as pandas writes them
        indexed = len({other[0] for other in below}) == len(below) and numeric(below[0][:1])
        return (unnamed or all(words[1:])) and (indexed or not any(known))
    return bool(numbers and above)


def _counts(row: Row, below: list[Row]) -> bool:
    """Whether a row could give the number of nodes and of the links below it."""
    if not (below[1:] and row[1:] and all(map(str.isdecimal, row[:3]))):
        return False
    n, m, *third = map(int, row[:3])
    # Links first, each link listed twice, or rows, columns and links. Short lists fit by chance.
    rarer = [(m, n), (n, 2 * m), *((n, x) for x in third if n == m)] * (len(below) > 3)
    sizes = [size for size, links in [(n, m), *rarer] if links == len(below)]
    return bool(sizes) and max(sizes) >= len({name for other in below for name in other[:2]})


def _stands_apart(row: Row, below: list[Row], width: int | None) -> bool:
    """Whether its first `width` words are not below, even with other digits, as n1 is in n2."""
    row = row[:width]
    if not row[1:] or (row != ("0", "1") and any(numeric([name]) for name in row)):
        return False  # "0,1" is the header that pandas gives to unnamed columns
    words = {*row, *re.split(r"\s*[][,;|]\s*", row[1])} - {""}  # it may list several neighbours
    if not below or not all(map(words.isdisjoint, below)):
        return False
    return not {*map(_form, row)} <= {*map(_form, {x for other in below for x in other[:width]})}


def _form(name: str) -> str:
    return re.sub(r"[\d.]+|\b.$", "0", name)


def _style(name: str) -> tuple[bool, ...]:
    return name.islower(), name.isupper(), any(map(str.isdigit, name))
