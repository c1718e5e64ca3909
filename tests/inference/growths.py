"""Small observations for the tests of inference."""

import networkx as nx
from hypothesis import strategies as st

import growwalk as gw


def arrivals(start, newcomers):
    """`start` has the nodes 0, 1, …, and each newcomer is a collection of older nodes."""
    graph = nx.Graph()
    graph.add_nodes_from(range(len(start)), born=0)
    graph.add_edges_from(start.edges)
    for turn, links in enumerate(newcomers):
        graph.add_node(new := len(graph), born=turn + 1)
        graph.add_edges_from((new, old) for old in links)
    return gw.read_arrivals(graph)


@st.composite
def small(draw):
    n0 = draw(st.integers(1, 4))
    start = nx.gnp_random_graph(n0, 0.5, seed=draw(st.integers(0, 99)))
    most = draw(st.sampled_from([1, 2, 4]))
    sizes = range(n0, n0 + draw(st.integers(1, 8)))
    return arrivals(start, [draw(st.sets(st.integers(0, N - 1), max_size=most)) for N in sizes])
