"""The formats that say what their parts mean.

GML and Matrix Market go to NetworkX and SciPy. NetworkX's other readers are not used, since they
lose or invent links in silence (Pajek's lists, nested GraphML, D3's positions as ends) or stop at
an attribute that the model does not use.
"""

import io
import json
import re
from typing import Any
from xml.etree import ElementTree

import pandas as pd

from ..limits import Exceeded
from . import contents, matrices, sizes
from .links import Links, declared, distinct, is_weight, numeric, weight

# Published files often repeat an edge, which NetworkX accepts only in a multigraph.
_GML_LISTS = {"graph": "graph [ multigraph 1 ", "node": "node [", "edge": "edge ["}


def xml(text: str, labels: str | None) -> Links:
    """GraphML, GEXF or XGMML. All list nodes with an id, and edges with a source and a target."""
    contents.refuse_entities(text.encode())
    try:
        root = ElementTree.fromstring(text.lstrip())
    except SyntaxError as error:
        raise ValueError(f"it is not valid GraphML or GEXF ({error}). Save it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    graphs = [root] if root.tag == "graph" else root.findall("graph")
    if not graphs or root.find(".//hyperedge") is not None:
        raise ValueError("it is XML, but no graph of pairs in GraphML or GEXF. Save it as one.")
    graph = graphs[0]

    def attributes(element: ElementTree.Element) -> dict[Any, Any]:
        found: dict[Any, Any] = {data.get("key"): data.text for data in element.findall("data")}
        for value in element.findall("attvalues/attvalue") + element.findall("att"):
            found[value.get("for", value.get("id", value.get("name")))] = value.get("value")
        for drawn in element.findall("data//NodeLabel")[:1]:  # yEd
            found["label"] = drawn.text
        return element.attrib | {titles[element.tag].get(k) or k: v for k, v in found.items()}

    titles = {
        tag: {key.get("id"): key.get("attr.name") for key in root.findall("key")}
        | {key.get("id"): key.get("title") for key in graph.findall(f"*[@class='{tag}']/attribute")}
        for tag in ("node", "edge")
    }
    nodes = {node.get("id"): attributes(node) for node in graph.iter("node")}
    default = graph.get("edgedefault", graph.get("defaultedgetype", graph.get("directed")))
    links = []
    for edge in graph.iter("edge"):
        ends = edge.get("source"), edge.get("target")
        nodes |= {end: {} for end in ends if end not in nodes}
        directed = edge.get("directed", edge.get("type", default)) in ("true", "directed", "1")
        links.append((*ends, weight(attributes(edge)), directed))
    if None in nodes:
        raise ValueError("it has a node with no id, or an edge with one end. Mend it.")
    found = declared(nodes, links, labels, "label" if graph is root else "")
    return found._replace(dropped=(f"{len(graphs) - 1} later graph(s)",) * (len(graphs) > 1))


def gml(text: str, labels: str | None) -> Links:
    import networkx as nx

    def used(match: re.Match[str]) -> str:
        """Only the keys that matter, since NetworkX rejects some that other programs write."""
        key, value = match.groups()
        if value == "[":
            return _GML_LISTS.get(key, "unused [")
        if key in ("weight", "Weight", "value") and key != labels:
            return f"weight {1 + is_weight(value)}"
        if key not in ("id", "label", "source", "target", "directed", labels) or not key:
            return ""
        return re.sub(r"\s*\n\s*", " ", f"{key} {value}")

    text = re.sub(r'#.*|([^\s\[\]"]+)(?:\s+|(?=["\[]))("[^"]*"|\[|[^\s\[\]]+)', used, text)
    try:
        graph = nx.parse_gml(text, label=None)
    except (nx.NetworkXError, AttributeError, TypeError, IndexError, RecursionError) as error:
        raise ValueError(f"it is not valid GML ({error}). Save it again.") from None
    nodes = {node: {"id": node} | attributes for node, attributes in graph.nodes.items()}
    links = ((*link, graph.is_directed()) for link in graph.edges(data="weight"))
    return declared(nodes, links, labels, "label")


def node_link(text: str, labels: str | None) -> Links:
    """JSON as NetworkX, D3 and Cytoscape write it."""
    try:
        data = json.loads(text)
        data = data.get("elements", data) if isinstance(data, dict) else data
        if isinstance(data, list):  # nodes and links in one list
            items = [item.get("data", item) for item in data]
            data = {"nodes": [x for x in items if "source" not in x]}
            data["links"] = [x for x in items if "source" in x]
        each, links = data.get("nodes", []), data["links" if "links" in data else "edges"]
        # Cytoscape wraps each node and link in {"data": ...}.
        each = [x if isinstance(x, dict) else {"id": x} for x in each]
        each = [x if "id" in x or "name" in x else x.get("data", x) for x in each]
        links = [x if "source" in x else x["data"] for x in links]
        ends = [link[end] for link in links for end in ("source", "target")]
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
        raise ValueError(
            "it is not JSON with nodes, and with links that have a source and a target. "
            "Build a NetworkX graph from it."
        ) from None
    if not (each or links):
        raise ValueError("it is JSON that lists no nodes. Give it at least one.")
    # A link names its ends by their id or their name, or in D3 by their positions in the list.
    nodes = dict(enumerate(each or [{"id": end} for end in dict.fromkeys(map(_text, ends))]))
    keys = [key for key in ("id", "key", "name", "label") if distinct(nodes, key)]
    texts = list(map(_text, ends))
    options = [{_text(node[key]): i for i, node in nodes.items()} for key in keys]
    if all(isinstance(end, int) for end in ends):
        options.insert("id" in keys or "key" in keys, {str(i): i for i in nodes})
    position = max(options, key=lambda option: len(option.keys() & texts), default={})
    ends = [position.get(text, text) for text in texts]
    for node in nodes.values() if keys else ():
        node[keys[0]] = _text(node[keys[0]])
    directed = [bool(data.get("directed"))] * len(links)
    rows = zip(ends[::2], ends[1::2], map(weight, links), directed, strict=True)
    return declared(nodes, rows, labels, "".join(keys[:1]))


def _text(node: object) -> str:
    """JSON holds a tuple as a list."""
    return str(tuple(node) if isinstance(node, list) else node)


def netzschleuder(nodes: bytes, edges: bytes, labels: str | None) -> Links:
    """The tables in its archives. That of nodes also has those with no link."""
    if sizes.many(edges.count(b"\n")):
        sizes.check_text(edges.decode(errors="replace"), ",", (0, 1))
    options = {"dtype": str, "keep_default_na": False, "skipinitialspace": True, "index_col": False}
    each, links = (pd.read_csv(io.BytesIO(data), **options) for data in (nodes, edges))
    weights = links.get("weight", links.get("value", [None] * len(links)))
    rows = zip(links.iloc[:, 0], links.iloc[:, 1], weights, [False] * len(links), strict=True)
    found = declared(dict(zip(each.iloc[:, 0], each.to_dict("records"), strict=True)), rows, labels)
    return found._replace(directed=None)


def pajek(text: str, labels: str | None) -> Links:
    size, section, row, dropped = None, "", 0, []
    names: dict[int, str] = {}
    links: list[tuple] = []
    cells: list[str] = []
    for number, line in enumerate(text.split("\n"), 1):
        fields = re.findall(r'"[^"]*"|\S+', line)
        if not fields or fields[0][0] in "%#":
            continue
        try:
            if start := re.match(r"\s*\*\s*([a-z]*)", line.lower()):  # as in *Arcs:2 "likes"
                section, row, cells = start[1], 0, []
                if size is not None and section in ("vertices", "network"):
                    dropped.append(f"what follows the first network, from line {number}")
                    break
                if section == "vertices":
                    size, side = int(fields[1]), int(fields[2]) if fields[2:] else 0
                    sizes.check(size)
                elif not re.fullmatch(r"network|matrix|(arcs|edges)(list)?", section):
                    dropped.append(f"the section {fields[0]} at line {number}")
            elif size is None:
                continue
            elif section == "vertices":
                if int(fields[0]) in names:
                    raise ValueError("a vertex again, or a link with no *Edges above it")
                names[int(fields[0])] = fields[len(fields) > 1].strip('"').strip()
            elif section in ("edges", "arcs"):
                value = fields[2] if fields[2:] and numeric(fields[2:3]) else None
                links.append((int(fields[0]), int(fields[1]), value, section == "arcs"))
            elif section in ("edgeslist", "arcslist"):
                first, *rest = (abs(int(field)) for field in fields)
                links += [(first, end, None, section == "arcslist") for end in rest]
            elif section == "matrix" and len(cells := cells + fields) >= size - side:
                # A two-mode matrix has a row for each node of one side, a column for the other.
                row, values, cells = row + 1, enumerate(map(float, cells), side + 1), []
                links += [(row, end, value, not side) for end, value in values if value]
        except (ValueError, IndexError) as error:
            if isinstance(error, Exceeded):
                raise
            raise ValueError(f"line {number} is not valid Pajek ({error}). Mend it.") from None
    if cells or (dropped and not links):
        cause = "a row of its matrix is cut short" if cells else f"it has no links but {dropped[0]}"
        raise ValueError(f"{cause}. List the links under *Edges or *Arcs.")
    ids = range(1, (size or 0) + 1)
    nodes = {i: {"id": i, "label": names.get(i, i)} if names else {} for i in ids}
    return declared(nodes, links, *((labels, "label") if names else [None]))._replace(
        dropped=tuple(dropped)
    )


def matrix_market(text: str) -> Links:
    from scipy.io import mminfo, mmread

    # Some collections start the banner with one %.
    data = f"%%{text.lstrip().lstrip('%')}\n".encode()
    try:
        sizes.check(links=mminfo(io.BytesIO(data))[2] // 2)
        matrix = mmread(io.BytesIO(data), spmatrix=False)
    except (ValueError, OverflowError) as error:
        raise ValueError(f"it cannot be read as Matrix Market. {error}") from None
    return matrices.square(matrix)
