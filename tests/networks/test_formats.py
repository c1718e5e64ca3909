"""Files as other programs write them, and networks that are already in memory."""

import bz2
import gzip
import json
import lzma
import re
import tarfile
import warnings
import zipfile

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import io

import growwalk as gw
from reading import links, quietly
from support import PAW

PAIRS = [(1, 2), (2, 3), (3, 1), (3, 4)]
KITE = links(nx.Graph(PAIRS))


def by_igraph(method, **options):
    def write(graph, path):
        other = igraph.Graph.from_networkx(graph, vertex_attr_hashable="name")
        other.vs["label"] = other.vs["name"]
        getattr(other, method)(str(path), **options)

    return write


def as_json(convert):
    return lambda graph, path: path.write_text(json.dumps(convert(graph)))


def write_sif(graph, path):
    path.write_text(
        "".join(f"{u}\tpp\t" + "\t".join(v) + "\n" if v else f"{u}\n" for u, v in graph.adjacency())
    )


# The writer, and the options that give its labels back. All of these hold isolated nodes.
WRITERS = {
    "a.graphml": (nx.write_graphml, {}),
    "a.gml": (nx.write_gml, {}),
    "a.gexf": (nx.write_gexf, {}),
    "a.net": (nx.write_pajek, {}),
    "a.adjlist": (nx.write_adjlist, {}),
    "a.sif": (write_sif, {}),
    "a.csv": (lambda graph, path: nx.to_pandas_adjacency(graph).to_csv(path), {}),
    "a.xlsx": (lambda graph, path: nx.to_pandas_adjacency(graph).to_excel(path), {}),
    "a.json": (as_json(lambda graph: nx.node_link_data(graph, edges="links")), {}),
    "edges.json": (as_json(lambda graph: nx.node_link_data(graph, edges="edges")), {}),
    "a.cyjs": (as_json(nx.cytoscape_data), {}),
    "igraph.graphml": (by_igraph("write_graphml"), {"labels": "name"}),
    "igraph.gml": (by_igraph("write_gml"), {}),
    "igraph.net": (by_igraph("write_pajek"), {}),
}


@st.composite
def graphs(draw):
    graph = nx.gnp_random_graph(draw(st.integers(2, 9)), 0.4, seed=draw(st.integers(0, 99)))
    return nx.relabel_nodes(graph, draw(st.sampled_from(["{}", "1{}0", "n{}"])).format)


@pytest.mark.parametrize("name", WRITERS)
@settings(max_examples=10)
@given(graphs())
def test_what_another_library_writes_comes_back(name, tmp_path_factory, graph):
    (write, options), path = WRITERS[name], tmp_path_factory.getbasetemp() / name
    write(graph, path)
    found = gw.read_network(path, **options)
    assert (set(map(str, found)), links(found)) == (set(graph), links(graph))


@given(graphs(), st.sampled_from(["general", "symmetric"]), st.booleans())
def test_matrix_market_comes_back_numbered_from_one(tmp_path_factory, graph, symmetry, dense):
    path, matrix = tmp_path_factory.getbasetemp() / "a.mtx", nx.adjacency_matrix(graph)
    io.mmwrite(path, matrix.toarray() if dense else matrix, symmetry=symmetry)
    assert nx.utils.graphs_equal(
        gw.read_network(path), nx.convert_node_labels_to_integers(graph, 1)
    )


@pytest.mark.parametrize("name", ["a.graphml", "a.gml", "a.gexf", "a.net", "a.adjlist", "a.xlsx"])
@pytest.mark.parametrize("pack", [bytes, gzip.compress, bz2.compress, lzma.compress])
def test_a_signature_needs_no_suffix(name, pack, tmp_path):
    WRITERS[name][0](PAW, tmp_path / name)
    (tmp_path / "download").write_bytes(pack((tmp_path / name).read_bytes()))
    assert links(gw.read_network(tmp_path / "download")) == links(PAW)


def test_a_zip_is_read_if_it_holds_one_file(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        archive.writestr("data/", "")
        archive.writestr("data/a.sif", "3 pp 1 2 4\n1 pd 2\n")
        archive.writestr("__MACOSX/data/._a.sif", "\0")
    assert links(gw.read_network(tmp_path / "a.zip")) == KITE
    with zipfile.ZipFile(tmp_path / "a.zip", "a") as archive:
        archive.writestr("README", "")
    with pytest.raises(ValueError, match=r"zip of 2 files.*Unpack"):
        gw.read_network(tmp_path / "a.zip")


def test_a_sheet_of_notes_is_passed_over_and_names_that_look_alike_are_one(tmp_path):
    with pd.ExcelWriter(tmp_path / "a.xlsx") as book:
        pd.Series(["Collected in May"]).to_excel(book, sheet_name="notes", index=False)
        frame = pd.DataFrame({"from": ["Zoë B", "Zoe\u0308\xa0B"], "to": ["Al", "Cy"]})
        frame.to_excel(book, sheet_name="links", index=False)
    assert list(gw.read_network(tmp_path / "a.xlsx")) == ["Al", "Cy", "Zoë B"]


def test_a_workbook_with_two_sheets_asks_which(tmp_path):
    path, frame = tmp_path / "a.xlsx", pd.DataFrame(PAIRS, columns=["From", "To"])
    frame.to_excel(path, index=False, startrow=2, startcol=1)
    assert links(gw.read_network(path)) == KITE
    with pd.ExcelWriter(path) as book:
        frame.to_excel(book, sheet_name="links", index=False)
        frame[:2].to_excel(book, sheet_name="summary")
    with pytest.raises(ValueError, match=re.escape("pandas.read_excel(path, sheet_name='links')")):
        gw.read_network(path)
    assert links(gw.read_network(pd.read_excel(path, sheet_name="links"))) == KITE


EDGES = "".join(f'<edge source="{u}" target="{v}"/>' for u, v in PAIRS[1:])
AWKWARD = {
    "nested.graphml": (
        '<graphml><key id="c" attr.name="size" attr.type="vector_float"/><graph>'
        '<node id="1"><data key="c">1, 2</data><graph><node id="2"/><node id="5"/></graph></node>'
        '<node id="3"><data key="undeclared">x</data></node><node id="4"/>'
        f'<edge source="1" target="2" directed="true"/>{EDGES}</graph></graphml>'
    ),
    "infinite.gml": (
        "graph [ # made by hand\n"
        + "".join(f'node [ id {i} size -Inf note "José [#{i}]" ]\n' for i in range(1, 6))
        + "".join(f"edge [ source {u} target {v} weight NaN ]\n" for u, v in PAIRS)
        + "]"
    ),
    "underscores.gml": (
        "graph[\n"
        + "".join(f'node[ id {i} _hidden 0 _pos [ x.y 1 ] note "a\n\nb" ]\n' for i in range(1, 6))
        + "".join(f"edge [ source {u} target {v} ]\n" for u, v in PAIRS)
        + "]"
    ),
    "a.xgmml": (
        '<graph xmlns="urn:x">'
        + "".join(
            f'<node id="{i}" label="{i}"><att name="a" value="b"/></node>' for i in range(1, 6)
        )
        + f'<edge source="1" target="2"/>{EDGES}</graph>'
    ),
    "relations.net": '*Vertices 5\n*Arcs:1 "likes"\n1 2\n2 3\n*Edges :2\n3 1\n*Arcslist:3\n3 4\n',
    "lists.net": "*Network k\n*Vertices 5\n*Arcslist\n3 1 2\n*Edgeslist\n4 3\n*Edges\n1 2 c Blue",
    "matrix.net": "*vertices 5\n*matrix\n0 1 1 0 0\n0 0 1 0 0\n0 0 0 1 0\n" + "0 0 0 0 0\n" * 2,
    "same labels.net": '*Vertices 5\n1 "x"\n2 "x"\n*Edges\n1 2\n2 3\n3 1\n3 4\n',
    "header.sif": "source interaction target\n3 pp 1 2 4\n1 pd 2\n5\n",
    "one mark.mtx": "%MatrixMarket matrix coordinate pattern symmetric\n5 5 4\n2 1\n3 2\n3 1\n4 3",
}


@pytest.mark.parametrize("name", AWKWARD)
def test_no_node_is_lost_and_no_unused_attribute_blocks_a_file(name, file):
    found = quietly(file(name, AWKWARD[name]))
    assert (sorted(found), links(found)) == ([1, 2, 3, 4, 5], KITE)


@pytest.mark.parametrize("name", ["a.graphml", "a.gml", "a.gexf", None])
def test_labels_picks_an_attribute_or_says_which_would_do(name, tmp_path):
    source = nx.convert_node_labels_to_integers(PAW, label_attribute="name")
    nx.set_node_attributes(source, "same", "team")
    if name:
        WRITERS[name][0](source, source := tmp_path / name)
    assert links(gw.read_network(source, labels="name")) == links(PAW)
    with pytest.raises(ValueError, match=r"labels is 'nmae'.* use ") as refusal:
        gw.read_network(source, labels="nmae")
    for usable in re.findall(r"'(\w+)'", str(refusal.value).partition(" use ")[2]):
        assert nx.is_isomorphic(gw.read_network(source, labels=usable), PAW)
    with pytest.raises(ValueError, match="4 nodes have 'same'"):
        gw.read_network(source, labels="team")


@pytest.mark.parametrize(
    ("kind", "text"),
    [
        ("DIMACS", "c a path\np edge 3 2\ne 1 2\ne 2 3\n"),
        ("METIS", "5 4\n2\n1 3\n2 4\n3 5\n4\n"),
        ("LGL", "# x\ny\nz\n# y\nz\n"),
        ("TGF", "1 x\n2 y\n#\n1 2 likes\n"),
        ("GDF", "nodedef>name VARCHAR\nx\ny\nedgedef>node1 VARCHAR,node2 VARCHAR\nx,y\n"),
        ("UCINET", "dl n=2\ndata:\n0 1\n1 0\n"),
        ("JSON", '{"nodes": [], "links": []}'),
        ("Newick", "((a:1,b:2)x:1,\n(c,d))root;\n"),
        ("Newick", "(a,(b,c));\n(a,b,c);\n"),
        ("DOT", "digraph {\nx -> y\n}"),
        ("web page", "<!DOCTYPE html>\n<html>"),
    ],
)
def test_a_format_that_is_not_read_is_refused_by_its_name(kind, text, file):
    with pytest.raises(ValueError, match=kind):
        gw.read_network(file("network.txt", text))


def test_a_tar_archive_is_refused_by_its_name(file, tmp_path):
    with tarfile.open(tmp_path / "a.tgz", "w:gz") as archive:
        archive.add(file("out.a", "1 2\n"), "out.a")
    with pytest.raises(ValueError, match="tar archive"):
        gw.read_network(tmp_path / "a.tgz")


DOT = '/* by hand */\n// kite\ngraph "k" {\n graph [rankdir=LR];\n{1--2--3--1}; 3:n--4\n}\n'
LEFT_OUT = {
    "LGL": lambda path: by_igraph("write_lgl", weights=None)(nx.Graph(KITE), path),
    "multiline": lambda path: nx.write_multiline_adjlist(nx.Graph(PAIRS), path),
    "graph6": lambda path: nx.write_graph6(nx.Graph(PAIRS), path, header=False),
    "sparse6": lambda path: nx.write_sparse6(nx.Graph(PAIRS), path),
    "UCINET DL": lambda path: path.write_text(
        "DL N=4\nformat=edgelist1\ndata:\n1 2\n2 3\n3 1\n3 4\n"
    ),
    "DOT": lambda path: path.write_text(DOT),
}


@pytest.mark.parametrize("kind", LEFT_OUT)
def test_the_call_that_a_refusal_names_gives_the_network(kind, tmp_path):
    if kind == "DOT":
        pytest.importorskip("pygraphviz")
    LEFT_OUT[kind](tmp_path / "a")
    with pytest.raises(ValueError, match=f"its format is {kind}") as refusal:
        gw.read_network(tmp_path / "a")
    call = re.search(r"Pass (\S+) in place", str(refusal.value))[1]
    graph = eval(call, {"networkx": nx, "igraph": igraph, "path": str(tmp_path / "a")})
    assert nx.is_isomorphic(quietly(graph), nx.Graph(PAIRS))


def test_d3_may_give_the_ends_as_positions_or_as_names(file):
    nodes = list(PAW)
    for key, end in ("name", nodes.index), ("id", nodes.index), ("name", str), (None, str):
        data = {"links": [{"source": end(u), "target": end(v)} for u, v in PAW.edges]}
        data |= {"nodes": [{key: node, "group": 1} for node in nodes]} if key else {}
        assert links(gw.read_network(file("a.json", json.dumps(data)))) == links(PAW)


def test_cytoscapes_json_is_labelled_by_id_or_by_name_and_may_be_one_list(file):
    ids = {node: str(60 + i) for i, node in enumerate(PAW)}
    nodes = [{"data": {"id": i, "name": node}, "position": {"x": 0}} for node, i in ids.items()]
    edges = [{"data": {"id": u + v, "source": ids[u], "target": ids[v]}} for u, v in PAW.edges]
    for data in {"elements": {"nodes": nodes, "edges": edges}}, edges + nodes:
        path = file("a.cyjs", json.dumps(data))
        assert links(gw.read_network(path)) == links(nx.relabel_nodes(PAW, ids))
        assert links(gw.read_network(path, labels="name")) == links(PAW)


def test_json_that_links_a_node_it_does_not_list_is_refused(file):
    data = {"nodes": [{"id": "a"}, {"id": "b"}], "links": [{"source": "a", "target": "c"}]}
    with pytest.raises(ValueError, match="links 'c', which is not among its nodes"):
        gw.read_network(file("a.json", json.dumps(data)))


def test_a_netzschleuder_archive_keeps_its_isolated_nodes_and_offers_their_names(tmp_path):
    with zipfile.ZipFile(path := tmp_path / "a.csv.zip", "w") as archive:
        archive.writestr("edges.csv", "# source, target, weight\n0,1,2\n1,2,1\n")
        rows = (
            f'{i},{name},"array([0.5, 1.5])"\n' for i, name in enumerate(["Al", "NA", "Cy", "Di"])
        )
        archive.writestr("nodes.csv", "# index, name, _pos\n" + "".join(rows))
        archive.writestr("gprops.csv", "# prop_name, value\nname,four\n")
    with pytest.warns(UserWarning, match="edge weights"):
        assert dict(gw.read_network(path).degree) == {0: 1, 1: 2, 2: 1, 3: 0}
    assert dict(quietly(path, labels="name").degree) == {"Al": 1, "NA": 2, "Cy": 1, "Di": 0}


def test_a_label_over_several_lines_of_gml_is_one_name(file):
    text = 'graph [\nnode [ id 0 label "Al\n\n  Ray" ]\nnode [\nid 1\nlabel "Bo" ]\n]'
    assert list(gw.read_network(file("a.gml", text))) == ["Al Ray", "Bo"]


def test_what_pajek_holds_and_is_not_read_is_reported_or_refused(file):
    text = "*Vertices 4\n1 a\n2 b\n3 c\n4 d\n*Edges\n1 2\n*Ties\n2 3\n"
    with pytest.warns(UserWarning, match=r"the section \*Ties at line 8"):
        gw.read_network(file("a.net", text))
    for broken in text.replace("Edges", "Ties"), text.replace("*Edges\n", ""):
        with pytest.raises(ValueError, match=r"\*Edges"):
            gw.read_network(file("a.net", broken))
    assert gw.read_network(file("a.net", text.replace("Ties", "Edges"))).number_of_edges() == 2


CARRIERS = {
    **{name: WRITERS[name][0] for name in ("a.graphml", "a.gml", "a.gexf", "a.net", "a.json")},
    "a.csv": WRITERS["a.csv"][0],
    "a.edges": nx.write_weighted_edgelist,
    "data.edges": nx.write_edgelist,
    "links.csv": lambda graph, path: nx.to_pandas_edgelist(graph).to_csv(path, index=False),
    "a.mtx": lambda graph, path: io.mmwrite(path, nx.adjacency_matrix(graph)),
    "a.npy": lambda graph, path: np.save(path, nx.to_numpy_array(graph)),
}


@pytest.mark.parametrize("name", CARRIERS)
@pytest.mark.parametrize("weight", [1, 2.5])
@pytest.mark.parametrize("one_way", [False, True])
def test_every_format_reports_weights_and_directions_alike(name, weight, one_way, tmp_path):
    graph = nx.DiGraph(nx.florentine_families_graph())
    nx.set_edge_attributes(graph, weight, "weight")
    graph.remove_edges_from([("Medici", "Salviati")] * one_way)
    CARRIERS[name](graph, tmp_path / name)
    with warnings.catch_warnings(record=True, action="always") as caught:
        assert gw.read_network(tmp_path / name).number_of_edges() == 20
    said = " ".join(str(warning.message) for warning in caught)
    assert ("edge weights" in said, "edge directions" in said) == (weight != 1, one_way)


@pytest.mark.parametrize(
    "text",
    ["% asym\n1 2\n2 3\n", "# Directed graph\n1 2\n2 3\n", "Source,Target,Type\n1,2,Directed\n"],
)
def test_a_table_that_says_it_is_directed_is_reported(text, file):
    with pytest.warns(UserWarning, match="edge directions"):
        gw.read_network(file("a.txt", text))


@pytest.mark.parametrize("name", ["a.lgl", "a.tgf", "a.sif"])
def test_a_list_of_links_under_another_suffix_is_read_when_told(name, file):
    path = file(name, "1 2\n2 3\n3 1\n3 4\n")
    with pytest.raises(ValueError, match="format='edgelist'"):
        gw.read_network(path)
    assert links(gw.read_network(path, format="edgelist")) == KITE


MATRIX = nx.to_pandas_adjacency(nx.Graph(PAIRS), dtype=int)
OBJECTS = {
    "pairs": PAIRS,
    "a set": set(PAIRS),
    "a view": nx.Graph(PAIRS).edges,
    "a view with data": nx.Graph(PAIRS).edges(data=True),
    "array": np.array(PAIRS),
    "floats with weights": np.array([(*pair, 0.5) for pair in PAIRS]),
    "frame": pd.DataFrame(PAIRS),
    "named frame": pd.DataFrame([(9, *pair) for pair in PAIRS], columns=["year", "from", "to"]),
    "igraph": igraph.Graph.TupleList(PAIRS),
    "reordered matrix": MATRIX[[3, 1, 4, 2]],
    "nullable matrix": MATRIX.astype("Int64"),
    "boolean matrix": MATRIX.astype("boolean"),
    "text over integers": MATRIX.rename(columns=str),
    "labels in a column": MATRIX.rename(columns=str).reset_index(),
}


@pytest.mark.parametrize("name", OBJECTS)
def test_an_object_gives_its_network_and_its_labels(name):
    found = quietly(OBJECTS[name])
    assert (sorted(found), links(found)) == ([1, 2, 3, 4], KITE)


def test_names_in_memory_need_no_quotes():
    pairs = [("NA", "#a, b"), ("source", "target"), ("NA", (0, 1))]
    assert links(gw.read_network(pairs)) == links(nx.Graph(pairs))


@pytest.mark.parametrize(
    "rows", [[(1, 2), (2, 3)], ((0, 1), (2, 0)), [(1, 2, 0.5)], [(1, 2, 5), (2, 3, 1), (3, 4, 2)]]
)
def test_a_few_tuples_are_links(rows):
    assert links(quietly(rows)) == links(nx.Graph([row[:2] for row in rows]))


@pytest.mark.parametrize("rows", [((0, 1), (1, 0)), [(0, 1, 0), (0, 0, 1), (0, 0, 0)]])
def test_tuples_that_form_an_adjacency_matrix_stay_one(rows):
    assert list(quietly(rows).edges) == [(1, 2), (2, 3)][: len(rows) - 1]


@pytest.mark.parametrize("form", [lambda x: list(map(list, x)), np.array, pd.DataFrame])
def test_a_square_stays_a_matrix_and_says_that_it_could_be_links(form):
    with pytest.warns(UserWarning, match="If it is a list of 2 links, pass format='edgelist'"):
        assert len(gw.read_network(form(PAIRS[:2]))) == 2
    assert list(gw.read_network(form(PAIRS[:2]), format="edgelist").edges) == PAIRS[:2]


@pytest.mark.parametrize(
    ("source", "advice", "cure"),
    [
        (np.array(PAIRS).T, "Transpose", np.transpose),
        ({1: [2, 3], 3: [2, 4]}, r"networkx\.Graph\(it\)", nx.Graph),
        (MATRIX.reset_index(drop=True), "Label them alike", lambda x: x.set_axis(x.columns)),
        (MATRIX.where(MATRIX > 0).astype("Int64"), "Use 0", lambda x: x.fillna(0)),
    ],
)
def test_the_advice_for_an_object_gives_the_network(source, advice, cure):
    with pytest.raises((TypeError, ValueError), match=f"^start.*{advice}"):
        gw.Model("rng", 1, 1, start=source)
    assert links(gw.read_network(cure(source))) == KITE


def test_a_model_reads_a_path_as_read_network_does(file):
    path = file("a.csv", "to,from\nDi,Cy\nCy,Ann\nBo,Ann\n")
    assert gw.Model("rng", 1, 1, start=path) == gw.Model("rng", 1, 1, start=gw.read_network(path))
