"""A file's format, from its signature or its suffix."""

import re
from pathlib import Path, PurePath

from . import contents, edgelist, formats, matrices, objects, sizes, table
from .edgelist import Listing
from .ends import NAME_THEM
from .links import Links, Options

_TABLES = "edgelist", "matrix", "adjlist", "excel"
_DECLARED = {"pajek": formats.pajek, "gml": formats.gml, "json": formats.node_link}
FORMATS = *_TABLES, *_DECLARED, "graphml", "gexf", "sif", "mtx"

_SIGNATURES = {
    "a web page": r"(?i)\A\s*<(!doctype html|html)",
    "graphml": r"\A\s*<(\?xml|!--|!DOCTYPE|graph|gexf)",
    "json": r"\A\s*[{\[]\s*[\"{\[]",
    "DOT": r"(?im)^[ \t]*(strict\s+)?(di)?graph(\s+(\w+|\".*\"))?\s*\{(?![}'])",
    "gml": r"(?m)^[ \t]*graph\s*\[",
    "pajek": r"(?im)^[ \t]*\*vertices\s+\d",
    "mtx": r"(?i)\A\s*%+MatrixMarket",
    "konect": r"\A%\s*a?sym\b",
    "bipartite KONECT": r"\A%\s*bip\b",
    "graph6": r"\A(>>graph6<<)?[?-~]+\s*\Z",
    "sparse6": r"\A(>>sparse6<<)?:[?-~]+\s*\Z",
    "DIMACS": r"(?m)^p\s+(edges?|col|sp|max|min|asn|tw)\s+\d+\s+\d",
    "Newick": r"\A\s*(\[&\w\]\s*)?\([^;]*,[^;]*\)[^;(),]*;\s*(\Z|(?<=\n)\()|\A#NEXUS",
    "GDF": r"(?i)\A\s*nodedef>",
    "UCINET DL": r"(?i)\A\s*dl[\s,]+(n[rcm]?|format)\s*=",
    "TGF": r"\A(\d+( +[^\d\s].*)?\n)++#\s*\n\d+\s+\d",
    # "# node" and its neighbours, of which one heads a later list.
    "LGL": r"\A# \S+\n(?=\S+( [-+.\de]+)?\n)(.*\n){0,99}?(\S+)( \S+)?\n(.*\n){0,99}?# \3\n",
    "multiline adjacency list": r"\A#.*\n# GMT .*\n#.*\n\S+ \d+\n\S+ \{",
}
_SUFFIXES = {".lgl": "LGL", ".tgf": "TGF", ".g6": "graph6"} | {
    f".{name}": name for name in ("graphml", "gexf", "gml", "sif", "adjlist")
}
_CURES = {
    name: f"Pass {call}(path) in place of the path"
    for name, call in {
        "DOT": "networkx.nx_agraph.read_dot",
        "graph6": "networkx.read_graph6",
        "sparse6": "networkx.read_sparse6",
        "LGL": "igraph.Graph.Read_Lgl",
        "multiline adjacency list": "networkx.read_multiline_adjlist",
    }.items()
} | {
    "UCINET DL": "Pass igraph.Graph.Read_DL(path) in place of the path. That needs DL and N= on "
    "one line, and one list of labels; otherwise export it from UCINET as Pajek",
    "a web page": "Download the file itself",
    "bipartite KONECT": "Its two columns number different nodes. Give the two sides different "
    "names, and remove line 1",
}


def load(path: Path, options: Options) -> Links | Listing:
    """The network in a file, or its rows if it is a table of links."""
    files = contents.unpack(path)
    if options.format == "excel" or "xl/workbook.xml" in files:
        return _from_rows(table.cells(contents.sheet(files)), options)
    tables = {PurePath(name).name: data for name, data in files.items()}
    if "nodes.csv" in tables and tables.get("edges.csv", b"").startswith(b"# source"):
        options.refuse("a Netzschleuder archive", "format", "columns", "header")
        return formats.netzschleuder(tables["nodes.csv"], tables["edges.csv"], options.labels)
    if len(files) != 1:
        names = list(files)
        raise ValueError(f"it is a zip of {len(names)} files, {names!r:.100}. Unpack it, pass one.")
    ((name, data),) = files.items()
    if data[257:262] == b"ustar" and b"\0" in data[:257]:
        raise ValueError("it is a tar archive. Unpack it and pass the file of links.")
    if re.match(rb"\x93NUMPY|MATLAB \d\.\d MAT", data):
        return objects.convert(contents.array(data), options)
    text = contents.decode(data)
    sizes.check(links=text.count("\n") // 4)  # a link may be listed a few times
    format = options.format or _recognise(text, PurePath(name).suffix.lower(), options)
    if format == "konect":
        format, header = "edgelist", options.header or False
        options = options._replace(columns=options.columns or (0, 1), header=header)
    options = options._replace(format=format)
    _check_size(text, options)
    if format is None or format in _TABLES:
        return _from_rows(table.read(contents.plain(text), lists=format == "adjlist"), options)
    options.refuse(format, "columns", "header")
    if format == "sif":  # tabs, if there are any, part its fields
        mark, lines = "\t" if "\t" in text else None, re.sub(r"(?m)^# .*", "", text).split("\n")
        return _from_rows(table.cells((line.split(mark) for line in lines), "line"), options)
    if format == "mtx":
        options.refuse(format, "labels")
        return formats.matrix_market(contents.plain(text))
    return _DECLARED.get(format, formats.xml)(text, options.labels)


def _check_size(text: str, options: Options) -> None:
    """Refuse too many links from the text alone. Its first lines show how it is laid out."""
    format, lines = options.format, text.count("\n")
    if format in ("graphml", "gexf", "gml", "json"):
        sizes.check(links=text.count("source"))
    elif format == "pajek" and sizes.many(lines):
        sizes.check_text(re.split(r"(?i)\*(?:edges|arcs)", text, maxsplit=1)[-1], "", (0, 1))
    elif format in ("adjlist", "sif") and sizes.many(len(text) // 2):
        mark = table.read(text[:100_000], lists=True).mark or ""
        sizes.check_text(text, mark, (0, slice(1 + (format == "sif"), None)))
    elif format in (None, "edgelist") and sizes.many(lines):
        top = _from_rows(table.read(text[: text.rfind("\n", 0, 100_000)]), options)
        if isinstance(top, Listing) and not edgelist.often_zero(top):
            sizes.check_text(text, top.table.mark or "", (min(top.pair), max(top.pair)))


def _from_rows(rows: table.Rows, options: Options) -> Links | Listing:
    options.refuse("a table", "labels")
    if not rows.rows:
        raise ValueError("it holds no links. Write one a line, as two names.")
    if (format := options.format) in ("matrix", "adjlist", "sif"):
        options.refuse(f"format={format!r}", "columns")
    if format in ("adjlist", "sif"):
        return edgelist.lists(rows, options.header, relation=format == "sif")
    if format != "edgelist" and not options.of_columns:
        if found := matrices.read(rows, options.header, asked=format == "matrix"):
            return found
        if format == "matrix":
            raise ValueError(f"it is not square. To link its rows to its columns, {NAME_THEM}.")
    return edgelist.listing(rows, options)


def _recognise(text: str, suffix: str, options: Options) -> str | None:
    found = next((name for name, sign in _SIGNATURES.items() if re.search(sign, text[:20_000])), "")
    # NetworkX dates its adjacency lists, and the last node's line holds only its name.
    if re.match(r"#.*\n# GMT ", text) and len(text.rstrip().rpartition("\n")[2].split()) == 1:
        found = found or "adjlist"
    guess = "METIS" if _is_metis(text, suffix) else _SUFFIXES.get(suffix)
    format = found or (None if options.of_columns else guess)
    if format in (None, "konect", *FORMATS):
        return format
    cure = _CURES.get(str(format), "Save it as GraphML or as a list of links")
    if not found:
        cure += ". If it is a plain list of links, pass format='edgelist' to read_network"
    raise ValueError(f"its format is {format}. {cure}.")


def _is_metis(text: str, suffix: str) -> bool:
    """Whether the counts of nodes and links are followed by a line of neighbours for each node."""
    counts = re.match(r"(?:%.*\n)* *(\d+)[ \t]+(\d+)[ \t\d]*\n", text)
    if not counts or not 0 <= text.count("\n", counts.end()) + 1 - int(counts[1]) <= 2:
        return False
    widths = [len(line.split()) for line in text[counts.end() :].strip().split("\n")]
    signs = suffix in (".graph", ".metis"), sum(widths) == 2 * int(counts[2]), len(set(widths)) > 1
    return sum(signs) >= 2
