import dataclasses
import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import growwalk as gw
from growwalk import limits
from growwalk.model import births
from support import PAW, models

CROWD = gw.Model("wing", 1, 1, start=PAW, walkers=2, p_b=0.5, p_d=0.2)


@st.composite
def crowds(draw):
    model = draw(models(p_m=(0, 0.5, 10), connected=False))
    placed = st.lists(st.integers(0, model.n0 - 1), min_size=1, unique=True)
    return dataclasses.replace(
        model,
        walker=None,
        walkers=draw(st.integers(1, model.n0) | placed),
        p_b=draw(st.sampled_from([0, 0.5, 3])),
        p_d=draw(st.sampled_from([0, 0.3])),
    )


def replay(events):
    """The network and each walker's node, from the table alone. Every row must be legal."""
    graph, walkers, named, now = nx.Graph(), {}, 0, 0
    for t, event, walker, node, other in events.itertuples(index=False):
        assert t >= now
        now = t
        if event in ("node", "arrival"):
            assert node not in graph and (t == 0) == (event == "node")
            graph.add_node(node, born=t)
        elif event == "link":
            assert graph.nodes[node]["born"] == t and other in graph
            assert node != other and not graph.has_edge(node, other)
            assert not walker or walkers[walker] == other
            graph.add_edge(node, other)
        elif event == "death":
            assert walkers.pop(walker) == node
        else:
            assert node in graph and node not in walkers.values(), "two walkers on a node"
            assert t == 0 if event == "start" else graph.has_edge(node, other), "off a link"
            if event == "move":
                assert walkers[walker] == other
            else:
                assert walker == (named := named + 1)
                assert event == "start" or other in walkers.values()
            walkers[walker] = node
    nx.set_node_attributes(graph, {node: node in walkers.values() for node in graph}, "occupied")
    return graph


@given(crowds() | models(p_m=(0, 10), connected=False), st.integers(0, 99))
def test_every_history_replays_with_no_two_walkers_on_a_node_and_no_move_off_a_link(model, seed):
    run = gw.history(model, 8, seed=seed)
    for t in 0, run.events.t.iloc[len(run.events) // 2], 8:
        assert nx.utils.graphs_equal(run.at(t), replay(run.events[run.events.t <= t]))


@pytest.mark.slow
@given(crowds(), st.integers(0, 99))
def test_a_history_is_a_replicate_of_the_ensemble(model, seed):
    model, t = dataclasses.replace(model, p_d=0.1), [0, 1, 6]
    run, one = gw.history(model, 6, seed=seed), gw.simulate(model, t, 1, seed)
    for time in t:
        graph = run.at(time)
        counts = one.sel(t=time, N=len(graph)) * len(graph)
        for name, taken in ("occupied", True), ("unoccupied", False):
            degrees = [k for node, k in graph.degree if graph.nodes[node]["occupied"] == taken]
            assert counts[name].values == pytest.approx([degrees.count(k) for k in one.k.values])


def test_each_kind_of_event_comes_at_its_rate():
    # On a complete graph a try succeeds with probability (N − m) / (N − 1).
    model = gw.Model("fcng", 1.5, 0.1, 40, walkers=20, p_b=0.5, p_d=0.2)
    events = gw.history(model, 2000, seed=1).events
    size = events.event.isin(["node", "arrival"]).cumsum()
    m = events.event.isin(["start", "birth"]).cumsum() - (events.event == "death").cumsum()
    stay = np.diff(events.t, append=2000)
    free = stay @ (m * (size - m) / (size - 1).clip(1))
    expected = {"move": 1.5 * free, "birth": 0.5 * free, "death": 0.2 * stay @ m, "arrival": 200}
    for event, mean in expected.items():
        assert abs((events.event == event).sum() - mean) < 5 * mean**0.5


@pytest.mark.parametrize("labels", [(7, -3, 2**60), ("a, b", "007", "NA")])
def test_the_table_has_the_users_labels_and_survives_csv(labels):
    model = gw.Model(
        gw.Growth(2, 0.5), 1, 1, start=nx.path_graph(labels), walkers=labels[:2], p_b=1
    )
    run = gw.history(model, 5, seed=1)
    assert tuple(run.at(0)) == labels
    assert tuple(run.events.node[run.events.event == "start"]) == labels[:2]
    grown = gw.simulate(model, 5, 1, by="node").node.values.tolist()
    assert list(run.at(5)) == grown[: len(run.at(5))]
    names = {"dtype": {"node": str, "other": str}, "keep_default_na": False}
    text = io.StringIO(run.events.to_csv(index=False))
    read = pd.read_csv(text, converters={"t": float}, **(names if "NA" in labels else {}))
    assert read.values.tolist() == run.events.values.tolist()
    assert nx.utils.graphs_equal(replay(read), run.at(5))


def test_a_seed_repeats_a_history_and_a_later_time_continues_it():
    run = gw.history(CROWD, 5)
    longer = gw.history(run.model, 50, run.seed).events
    assert run.events.equals(longer[longer.t <= run.t])
    assert len(longer) > len(run.events)


@pytest.mark.parametrize("model", [CROWD, gw.Model("wing", 1, 1), gw.Model("wing", 5000, 1)])
def test_a_sample_network_is_that_of_the_history_with_its_seed(model):
    grown = gw.history(model, 30, seed=1).at(30)
    sample = gw.sample_network(model, len(grown), seed=1)
    assert list(sample) == list(grown) and nx.utils.edges_equal(sample.edges, grown.edges)


def test_a_history_that_outgrows_its_nodes_and_its_log_is_unchanged(monkeypatch):
    expected = gw.history(CROWD, 60, seed=1).events
    monkeypatch.setattr(births, "enough_arrivals", lambda mean: 1)
    monkeypatch.setattr(gw.simulation.histories, "_expected_log", lambda request: 1)
    assert gw.history(CROWD, 60, seed=1).events.equals(expected)


def test_a_crowds_log_is_refused_by_its_rows_and_not_by_its_blocked_tries(monkeypatch):
    monkeypatch.setattr(limits, "LOG", limits.LOG._replace(most=1000))
    assert len(gw.history(gw.Model("rng", 1e4, 0, walkers=5), 1).events) == 5 + 10 + 5
    with pytest.raises(ValueError, match=r"too many rows.*Lower t"):
        gw.history(gw.Model("rng", 1e4, 0, walkers=4), 1)


@pytest.mark.parametrize("t", [-1, 5.1, "1", None])
def test_a_time_outside_the_history_is_refused(t):
    with pytest.raises((ValueError, TypeError), match=r"^t must"):
        gw.history(CROWD, 5).at(t)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "model", "too_much", "less"),
    [
        (gw.history, gw.Model("wing", 1, 1), 1e9, 10),
        (gw.history, gw.Model("fcng", 1, 1), 1e5, 10),
        (gw.history, gw.Model("rdng", 1, 1), 1e5, 10),
        (gw.history, gw.Model("wing", 1e9, 1), 100, 1e-6),
        (gw.history, gw.Model("wing", 1, lambda n: n**2), 10, 0.001),
        (gw.sample_network, gw.Model("fcng", 1, 1), 10**5, 100),
        (gw.sample_network, gw.Model("wing", 1, 1), 10**8, 100),
        (gw.sample_network, gw.Model("wing", 1e5, 1), 10**6, 10),
    ],
)
def test_a_refusal_names_only_the_calls_own_argument_and_lowering_it_works(
    call, model, too_much, less
):
    with pytest.raises(ValueError, match=r"\d\. Lower (t|size)\.$") as refusal:
        call(model, too_much)
    assert str(refusal.value).endswith("t." if call is gw.history else "size.")
    call(model, less, seed=1)


@pytest.mark.parametrize("make", [np.random.default_rng, np.random.SeedSequence])
def test_a_generator_serves_as_a_seed_and_the_recorded_seed_repeats_the_run(make):
    run, graph = gw.history(CROWD, 5, make(1)), gw.sample_network(CROWD, 30, make(1))
    assert run.events.equals(gw.history(CROWD, 5, run.seed).events)
    assert nx.utils.graphs_equal(graph, gw.sample_network(CROWD, 30, graph.graph["seed"]))
    result = gw.simulate(CROWD, 5, 100, make(1))
    assert result.identical(gw.simulate(CROWD, 5, 100, result.seed))
    assert not result.equals(gw.simulate(CROWD, 5, 100, make(2)))


def test_a_history_ends_at_the_very_time_given():
    last = gw.history(CROWD, 5, seed=1).events.t.iloc[-1]
    before, after = (gw.history(CROWD, np.nextafter(last, end), seed=1) for end in (0, 9))
    assert before.events.t.max() < last == after.events.t.max()
    assert after.t == np.nextafter(last, 9) and len(after.at(after.t)) >= CROWD.n0
