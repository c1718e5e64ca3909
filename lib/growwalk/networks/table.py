"""Text or cells as rows of fields: the quotes, the comments and the separator."""

import re
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from .contents import plain
from .links import MISSING, numeric

Row = tuple[str, ...]

_REMARK = r"[ \t][#%](?:[ \t].*)?$"
# In a delimited table # and % are text, unless they follow two spaces or a row of numbers, or
# start some words in a last field.
_SURE_REMARK = r"(?: {2,}[#%](?:[ \t].*)?|(?:\t|(?<=[,;|]) )[#%] [^\d\n][^\t,;\n]*)$"
_AFTER_NUMBERS = rf"(?m)^( *\d+[ \t,;|][-+.\d \t,;|]*\d)[ \t]*{_REMARK}"
_TAG = r"[#%](?![0-9a-fA-F]{6}\b)(?:\w| \d)"  # how a name such as #157 starts, and no colour
_QUOTED = {'"': r'"((?:[^"]|"")*+)"', "'": r"'((?:[^'\n]|'')*+)'"}
_OTHER = r"“([^”\n]*)”|(\{ *['\"].*\}$)|\{\}$"  # curly quotes, and NetworkX's data of a link


class Rows(NamedTuple):
    rows: list[Row]
    lines: Sequence[int]  # where each row is, from 1
    comments: dict[int, Row]  # by line
    quoted: Container[str]  # fields that are names, whatever they look like
    mark: str | None = None  # the separator, which is empty for white space
    unit: str = "line"
    unparted: Container[Row] = ()  # the rows with no separator, and so with no blank field
    gapped: Container[Row] = ()  # those whose white space could hide a blank field
    heading: Row | None = None  # that of a table in memory, where no row is a header

    @property
    def spaced(self) -> bool:
        return self.mark == ""

    def error(self, where: Row | str, cause: str) -> ValueError:
        """About a row, or about the first row that holds a name."""
        rows = [*zip(self.lines, self.rows, strict=True), *self.comments.items()]
        line, row = next((x for x in rows if where == x[1] or where in x[1]), rows[0])
        return ValueError(f"{self.unit} {line}, {list(row)!r:.70}, {cause}")

    def commented_heading(self) -> Row:
        """The last comment at the top that is as wide as the rows, unless it is a sentence."""
        for comment in reversed([c for i, c in self.comments.items() if i < self.lines[:2][-1]]):
            text = re.sub(r'^[#%\s]+(\w+:\s*)?|"', "", "\t".join(comment))
            if len(words := text.split("\t" if comment[1:] else None)) == len(self.rows[-1]):
                return () if re.search(r"from\s\S+\sto\s", text) else tuple(words)
        return ()


def column(rows: list[Row], c: int) -> list[str]:
    return [row[c] if len(row) > c else "" for row in rows]


def read(text: str, lists: bool = False) -> Rows:
    """In adjacency `lists`, many lines may hold one name and so no separator."""
    text = re.sub(r'(?m)^"?sep=.?"?$', "", text)  # Excel's hint
    mark, signs = _separator(text, lists), "#" in text or "%" in text
    # Where later fields are names such as #157, a line that starts with one is no comment.
    tags = mark and signs and re.search(f"[{mark}] *{_TAG}", re.sub(r"(?m)^[#%]\s\D.*", "", text))
    comment = re.compile(r"[ \t]*" + (rf"(?!{_TAG}.*[{mark}])" if tags else "") + "[#%]")
    text, hidden = _hide(text, mark or " \t", comment.pattern, _SURE_REMARK if mark else _REMARK)
    rows, lines, comments, number, shown = [], [], {}, 0, iter(hidden)
    unparted, gapped = set[Row](), set[Row]()
    tall = "\n" in "".join(hidden)
    for line in text.split("\n"):
        fields, number = list(map(str.strip, line.split(mark or None))), number + 1
        if "\0" in line:
            fields = [next(shown) if field == "\0" else field for field in fields]
        if len(fields) == 1:
            unparted.add((fields[0],))
        elif not mark and "  " in f" {line.rstrip()}".replace("\t", " "):
            gapped.add(tuple(fields))
        while fields and not fields[-1]:
            fields.pop()
        if signs and fields and (comment.match(line) or (not fields[1:] and fields[0][:2] == "# ")):
            comments[number] = tuple(fields)
        elif fields and line.strip(" \t,;"):
            rows.append(tuple(fields))
            lines.append(number)
        number += "".join(fields).count("\n") if tall else 0
    return Rows(rows, lines, comments, set(hidden), mark, unparted=unparted, gapped=gapped)


def cells(values: Iterable[Iterable[object]], unit: str = "row") -> Rows:
    """Fields that are already apart. Empty rows and the empty columns on the left go."""
    rows = {}
    for line, row in enumerate(values, 1):
        fields = ["" if cell is None else plain(str(cell)).strip() for cell in row]
        while fields and not fields[-1]:
            fields.pop()
        if fields:
            rows[line] = fields
    left = min((next(c for c, x in enumerate(row) if x) for row in rows.values()), default=0)
    # Only a name that looks like a missing value needs quotes.
    names = {x: x for row in rows.values() for x in row if not MISSING.fullmatch(x)}
    names |= {x: x[1:-1] for x in names if x[:1] == '"' and MISSING.fullmatch(x[1:-1])}
    found = [tuple(names.get(x, x) for x in row[left:]) for row in rows.values()]
    return Rows(found, list(rows), {}, set(names.values()), unit=unit)


def _hide(text: str, marks: str, comment: str, remark: str) -> tuple[str, list[str]]:
    """Cut the remarks that end lines, and put a null for each quoted field. Also list those."""
    quote, hidden = '"' if '"' in text else "'", []
    end = rf"(?:(?:(?![{marks}])\t| )+[#%](?: .*)?$|(?= *(?:[{marks}]|$)))"
    field = rf"(?<![^\n{marks}]) *(?:{_QUOTED[quote]}|{_OTHER}){end}"

    def hide(match: re.Match[str]) -> str:
        if match[1] or not match.lastindex:  # a whole line of comment stays
            return match[1] or ""
        hidden.append(match[match.lastindex].replace(quote * 2, quote).strip())
        return "\0"

    if any(sign in text for sign in (quote, "“", "{", " #", " %", "\t#", "\t%")):
        text = re.sub(_AFTER_NUMBERS, r"\1", text) if "#" in text or "%" in text else text
        text = re.sub(rf"(?m)(?=[ \t#%{quote}“{{])(?:(^{comment}.*)|{remark}|{field})", hide, text)
    return text.replace("“", '"').replace("”", '"'), hidden


def _bare(text: str, titles: int = 2) -> list[str]:
    """The lines without comments, quoted names or the first few, which may be `titles`."""
    every = _hide(text, ",;| \t", r"[ \t]*[#%]", _SURE_REMARK)[0].split("\n")
    lines = [line.rstrip() for line in every if line.lstrip()[:1] not in "#%"]
    lines = lines or [line for line in every if re.match(_TAG, line)]
    return lines[min(titles, len(lines) - 1) :]


def _separator(text: str, lists: bool) -> str:
    """The one in most lines, or none for white space."""
    lines = _bare(text[:500_000], 0) if lists else []
    for mark in [mark for mark in "\t;," if any(mark in line for line in lines)][:1]:
        # A line without it is one name, unless its later words are nodes that start other lines.
        nodes = {word for line in lines for word in line.split()[:1]}
        later = [word for line in lines if mark not in line for word in line.split()[1:]]
        if not later or not (numeric(nodes) or 2 * sum(x in nodes for x in later) > len(later)):
            return mark
    some = [line for line in _bare(text[:500_000]) if re.search(r"[\s,;|]", line)]
    common = [mark for mark in "\t;,|" if 2 * sum(mark in line for line in some) > len(some)]
    if "\t" in common and (lines := _bare(text)):
        # Tabs are white space if they come unevenly, and yet every line has as many words.
        tabs = {line.count("\t") for line in lines}
        alike = (x for x in text[:5000].split("\n") if x.count("\t") in tabs)
        even = len(tabs) == 1 and any(all(x.split("\t")[:2]) for x in (some[0], *alike))
        words = not even and len({len(line.split()) for line in lines}) == 1
        return "" if words and not all(re.search(r"\S +\S", line) for line in some) else "\t"
    # A name may hold a comma, but hardly a semicolon.
    if common[:2] == [";", ","] and all(re.match(r"[^;,]+,[^;,]+,", line) for line in some):
        return ","
    decimal_commas = all(re.fullmatch(r" *[^\s,]+ +[^\s,]+( +-?\d+(,\d+)?)*", x) for x in some)
    return "" if not common or (common == [","] and decimal_commas) else common[0]
