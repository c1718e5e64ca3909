"""Which columns are the ends, and that the advice in each refusal gives the right network."""

import ast
import random
import re
import warnings

import networkx as nx
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import growwalk as gw
from reading import links, read_or_chosen

CLUB = nx.Graph(nx.karate_club_graph().edges)
KITE = "1 2\n2 3\n3 1\n3 4\n"
NAMES = "Ann Bo\nBo Cy\nCy Ann\nCy Di\n"


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("tables") / "edges.txt"

    def read(text, **options):
        path.write_text(text)
        with warnings.catch_warnings(action="ignore"):
            return links(gw.read_network(path, **options))

    read.path = path
    return read


def table(layout, graph, name="{}", seed=0):
    draw = random.Random(seed)
    return "".join(
        layout.format(
            u=name.format(u),
            v=name.format(v),
            row=row,
            time=140 + 20 * (row // 2),
            count=draw.randint(1, 5),
            share=round(draw.random(), 3),
            kind=draw.choice(["pp", "pd"]),
            classes=f"{'AB'[u > 16]} {'AB'[v > 16]}",
        )
        + "\n"
        for row, (u, v) in enumerate(graph.edges)
    )


LAYOUTS = {
    "{u} {v} {count}": (0, 1),
    "{u} {v} {share} {time}": (0, 1),
    "{u},{v},{kind}": (0, 1),
    "{time} {u} {v}": (1, 2),
    "{time} {u} {v} {classes}": (1, 2),
    "2020-05-01,{u},{v}": (1, 2),
    "{u}\t{kind}\t{v}": (0, 2),
    "{u} {share} {v}": (0, 2),
    "{u} -> {v}": (0, 2),
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("name", ["{}", "n{}"])
def test_the_ends_are_the_columns_that_share_names(layout, name, read):
    expected = links(nx.relabel_nodes(CLUB, name.format))
    assert read(table(layout, CLUB, name)) == expected
    with pytest.warns(UserWarning) as caught:
        gw.Model("rng", 1, 1, start=read.path)
    (warning,) = caught
    assert f"columns={LAYOUTS[layout]}" in str(warning.message)
    assert "34 nodes and 78 links" in str(warning.message)


@settings(max_examples=50)
@given(
    st.sampled_from([*LAYOUTS, "{row} {u} {v}", "{u} {count} {v}"]),
    st.sampled_from(["{}", "n{}"]),
    st.integers(20, 60),
    st.integers(0, 999),
)
def test_a_table_is_read_rightly_or_refused(read, layout, name, size, seed):
    graph = nx.gnm_random_graph(size, 3 * size, seed)
    read.path.write_text(table(layout, graph, name, seed))
    ends = LAYOUTS.get(layout, (1, 2) if "row" in layout else (0, 2))
    assert links(read_or_chosen(read.path, ends)) == links(nx.relabel_nodes(graph, name.format))


@pytest.mark.parametrize("graph", [nx.star_graph(20), nx.complete_bipartite_graph(6, 15)])
@pytest.mark.parametrize("rest", ["{share}", "{kind}", "1200000000", "{count}", "{{'w': {row}}}"])
def test_ends_that_share_no_name_are_read_if_nothing_else_could_be_one(graph, rest, read):
    graph = nx.convert_node_labels_to_integers(graph, 100)
    assert read(table("{u} {v} " + rest, graph)) == links(graph)


def test_a_weighted_chain_is_not_taken_for_numbered_rows(read):
    assert read(table("{u} {v} {count}", nx.path_graph(20))) == links(nx.path_graph(20))


def test_the_weights_of_a_star_are_never_taken_for_its_hub(read):
    text = "".join(f"1,{leaf},{32 - leaf}\n" for leaf in range(2, 31) if leaf != 16)
    with pytest.raises(ValueError, match="columns="):
        read(text)


@pytest.mark.parametrize("size", [10, 30, 150])
def test_row_numbers_before_a_tree_are_no_end(size, read):
    for seed in range(10):
        tree = nx.random_labeled_tree(size, seed=seed)
        text = "".join(f"{row} {u} {v}\n" for row, (u, v) in enumerate(tree.edges, 1))
        read.path.write_text(text)
        assert links(read_or_chosen(read.path, (1, 2))) == links(tree)


# The text, the advice in its refusal, and the links that following it gives.
BY_OPTION = [
    ("4 4\n" + KITE, "header=True", KITE),
    ("# nodes, nodes, links\n4 4 4\n" + KITE, "header=True", KITE),
    ("5 4\n" + KITE, "header=False", "5 4\n" + KITE),
    ("Kin Kith\n" + NAMES, "header=True", NAMES),
    ("Families\nKin,Kith\n" + NAMES.replace(" ", ","), "header=True", NAMES),
    ("0 1\n" + NAMES, "header=True", NAMES),
    ("Eve Flo\n" + NAMES, "header=False", "Eve Flo\n" + NAMES),
    ("source target\nsource Ann\n", "header=True", "source Ann"),
    ("source target\nsource Ann\n", "header=False", "source target\nsource Ann"),
    ("20 1 2\n40 2 3\n40 3 1\n60 3 4\n", "columns=(1, 2)", KITE),
    ("id x y\n7 1 2\n8 2 3\n9 3 1\n10 3 4\n", "columns=(1, 2)", KITE),
    ("Ann Bo old friends\n" + NAMES, "columns=(0, 1)", NAMES),
    ("3 1 2 4\n1 2\n2\n4\n", "format='adjlist'", KITE),
    ("Cy Ann Bo Di\nAnn Bo\n", "format='adjlist'", NAMES),
]


@pytest.mark.parametrize(("text", "advice", "expected"), BY_OPTION)
def test_the_option_that_a_refusal_names_gives_the_network(text, advice, expected, read):
    name, value = advice.split("=")
    with pytest.raises(ValueError, match="columns" if name == "columns" else re.escape(advice)):
        read(text)
    found = read(text, **{name: ast.literal_eval(value)})
    assert found == {frozenset(line.split()) for line in expected.splitlines()}


# The text, the advice, the edit that it asks for, and the links.
BY_EDIT = [
    ("4\n1 2\n2 3\n", "remove it", ("4\n", ""), "1-2 2-3"),
    ("a,b,1\nb,c,2\nTotal,,3\n", "row of totals", ("Total.*", ""), "a-b b-c"),
    ("id,parent\na\nb,a\nend\n", "remove it", ("end", ""), "a-b"),
    ("a b\nb c\nend\n", "remove it", ("end", ""), "a-b b-c"),
    ("a,b\nb,c\nc\n", "Mend", ("\nc\n", "\nc,d\n"), "a-b b-c c-d"),
    (" 1 5\n1 2 6\n1 3 7\n", "by commas", (" ", ","), "1-2 1-3"),
    (" 1 1600000000\n1 2 1600000001\n", "by commas", (" ", ","), "1-2"),
    ("a b\nb c d\nb e\n", "quotes round", ("c d", '"c d"'), "a-b b-c_d b-e"),
    ("a b c d {}\na b e f {}\n", "quotes round", (r"(\w \w) ", r'"\1" '), "a_b-c_d a_b-e_f"),
    ("BW,ZA\nZA,NA\n", "quotes round a real name", ("NA", '"NA"'), "BW-ZA ZA-NA"),
    ("1,2\n2,NaN\n2,3\n", "Remove the line", ("2,NaN\n", ""), "1-2 2-3"),
    ("from,to\n#x,b\nb,c\n", "quotes round the name", ("#x", '"#x"'), "#x-b b-c"),
    ("from,to\n#x,b\nb,c\n", "space after its #", ("#x", "# x"), "b-c"),
    ("a,b\nc,b # old\n", "Remove the comment", (" # old", ""), "a-b b-c"),
    ("a,b\na,b #2\n", "quotes round the name", ("b #2", '"b #2"'), "a-b a-b_#2"),
    ('a,b\nb,"c\n', "quotes round names", ('"c', '"c"'), "a-b b-c"),
    ("1,2\n2,3\n2,1 4\n", "one separator", ("1 4", "4"), "1-2 2-3 2-4"),
    ("% bip unweighted\n1 1\n", "different names", (r"%.*\n1", "a"), "a-1"),
]


@pytest.mark.parametrize(("text", "advice", "edit", "expected"), BY_EDIT)
def test_the_edit_that_a_refusal_asks_for_gives_the_network(text, advice, edit, expected, read):
    with pytest.raises(ValueError, match=advice):
        read(text)
    pairs = (pair.replace("_", " ").split("-") for pair in expected.split())
    assert read(re.sub(*edit, text)) == set(map(frozenset, pairs))


@pytest.mark.parametrize("top", ["when,payer,payee\n", "# when payer payee\n"])
def test_columns_are_found_by_their_names(top, read):
    text = top + "1,a,b\n2,a,c\n"
    assert read(text, columns=("payee", "payer")) == read(
        text, columns=(1, 2), header=top[0] != "#"
    )
    assert read(text, columns=("when", 2)) == {frozenset("1b"), frozenset("2c")}
    with pytest.raises(ValueError, match=r"(?s)columns has 'shop'.*2 'payee': 'b', 'c'"):
        read(text, columns=("payer", "shop"))


def test_the_subset_of_an_r_table_keeps_its_row_names_out(read):
    rows = (f'"{3 * i + 2}" {line}\n' for i, line in enumerate(NAMES.splitlines()))
    assert read('"from" "to"\n' + "".join(rows)) == read(NAMES)


@pytest.mark.parametrize(
    "options",
    [
        *(
            {"columns": bad}
            for bad in (1, "ab", (0,), (1, 1), (0, 1, 2), (-1, 0), (0.0, 1), (0, 5))
        ),
        {"format": "csv"},
        {"header": 0},
        {"labels": 3},
        {"labels": "name"},
        {"format": "sif", "header": True},
    ],
    ids=str,
)
def test_a_bad_option_is_named(options, read):
    with pytest.raises((TypeError, ValueError), match=list(options)[-1]):
        read(KITE, **options)
