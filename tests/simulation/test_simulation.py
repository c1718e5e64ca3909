import dataclasses
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats

import growwalk as gw
from growwalk.simulation import estimates
from support import MIXED, RULES, gap, models, worst_z

T = [0, 0.4, 1, 2.5]
# Some thousands of cells are compared in all, and 5 sigma happens once in 1.7 million.
Z = 5
# Enough for an error of 10% in p_m, which barely moves RNG and WING, to pass Z.
REPLICATES = 2_000_000

CASES = {rule: {"rule": rule} for rule in RULES} | MIXED
CASES["from one node"] = {"rule": "rdng", "n0": 1}
CASES["from two nodes"] = {"rule": "wing", "n0": 2}
CASES["disconnected"] = {"rule": gw.Growth(1, 0.5), "start": nx.Graph({0: [1], 2: [], 3: []})}


def star(leaves):
    links = np.ones(leaves), (np.zeros(leaves, int), np.arange(1, leaves + 1))
    spokes = sparse.coo_array(links, shape=(leaves + 1, leaves + 1))
    return spokes + spokes.T


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_simulation_agrees_with_enumeration(case, by):
    model = gw.Model(p_m=1.5, p_g=1, **CASES[case])
    options = {"n_max": min(model.n0 + 3, 7), "by": by}
    simulated = gw.simulate(model, T, REPLICATES, 1, **options)
    truth = gw.exact(model, T, **options)
    assert worst_z(simulated, truth) < Z
    spread = np.sqrt(truth.lost * (1 - truth.lost) / REPLICATES)
    assert (abs(simulated.lost - truth.lost) <= Z * spread).all()


@pytest.mark.slow
@given(models(connected=False), st.sampled_from(["degree", "node"]))
def test_simulation_agrees_with_enumeration_for_any_small_model(model, by):
    options = {"n_max": model.n0 + 2, "by": by}
    assert worst_z(gw.simulate(model, T, 50_000, 1, **options), gw.exact(model, T, **options)) < Z


@pytest.mark.slow
@pytest.mark.parametrize("rate", ["p_m", "p_g"])
@pytest.mark.parametrize("rule", RULES)
def test_that_comparison_catches_a_rate_ten_percent_off(rule, rate):
    model = gw.Model(rule, 1.5, 1)
    wrong = dataclasses.replace(model, **{rate: 1.1 * getattr(model, rate)})
    simulated = gw.simulate(wrong, T, REPLICATES, 1, n_max=7, by="node")
    assert worst_z(simulated, gw.exact(model, T, n_max=7, by="node")) > Z


@pytest.mark.slow
def test_walks_longer_than_a_stretch_of_events_agree_with_enumeration():
    model = gw.Model("wing", 1200, 1, start=nx.path_graph(40), walker=0)
    t = [0.1, 0.85, 0.86, 2]
    simulated = gw.simulate(model, t, 60_000, 1, n_max=41, by="node")
    assert worst_z(simulated, gw.exact(model, t, n_max=41, by="node")) < Z


@pytest.mark.parametrize("leaves", [40_000, 70_000])
def test_a_walker_leaves_a_hub_by_a_uniform_link(leaves):
    # A move's own die has 65,536 sides: too few to share out evenly, or too few to reach all.
    result = gw.simulate(
        gw.Model("rng", 1, 0, start=star(leaves), walker=1), 1, 10**6, 1, by="node"
    )
    visits = (result.occupied.values.ravel()[1:] * 10**6).round()
    assert stats.chisquare(visits).pvalue > 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("ratio", [1e-3, 1 / 255, 255, 1e3])
def test_the_rarer_event_keeps_its_rate_where_one_side_of_the_coin_decides(ratio):
    model, t = gw.Model("fcng", ratio, 1, n0=2, walker=1), 1 if ratio > 1 else 10
    simulated, truth = gw.simulate(model, t, 300_000, 1, by="node"), gw.solve(model, t, by="node")
    rare = {"N": 2} if ratio > 1 else {"node": 1}
    share, chance = (float(result.occupied.sel(rare).sum()) for result in (simulated, truth))
    assert stats.binomtest(round(share * 300_000), 300_000, chance).pvalue > 1e-5


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["rdng", "wing"])
def test_networks_that_outgrow_their_first_space_agree_with_the_equations(rule):
    model = gw.Model(rule, 0, 1)
    simulated = gw.simulate(model, [20, 60], 30_000, 1)
    truth = gw.solve(model, [20, 60])
    # One replicate puts all of WING's leaves in one cell, so many nodes need not be many samples.
    often = truth.occupied.sum("k") * truth.N * 30_000 > 100
    assert worst_z(simulated, truth.where(often | (truth < 1e-14))) < Z


def test_a_rare_huge_degree_gets_more_space_and_loses_no_link():
    rule = gw.Growth(lambda n: np.bincount([0, n - 1], [0.999, 0.001]))
    model = gw.Model(rule, 0, 1, start=nx.cycle_graph(2000))
    result = gw.simulate(model, 1, 20_000, 1, n_max=2001).sel(t=1, N=2001)
    nodes = (result.occupied + result.unoccupied) * 2001
    hubs, all_runs = float(nodes.sel(k=2000)), float(nodes.sum()) / 2001
    assert hubs > 0
    assert float(nodes @ nodes.k) == pytest.approx(4002 * all_runs + 3998 * hubs)


@given(models(connected=False))
def test_every_history_has_one_walker_and_all_its_nodes(model):
    result = gw.simulate(model, T, 37, 1, n_max=model.n0 + 4)
    sizes = result.occupied.sum("k") * result.N
    assert np.allclose(sizes.sum("N") + result.lost, 1, atol=1e-12)
    assert np.allclose((result.occupied + result.unoccupied).sum("k"), sizes, atol=1e-12)
    assert result.unoccupied.min() >= 0


def test_one_replicate_is_one_history_with_no_standard_error():
    result = gw.simulate(gw.Model("wing", 1, 1), T, 1, 1)
    assert gw.walker_degree(result).max("k").values == pytest.approx(1)
    assert result.occupied_stderr.isnull().all()


def test_a_drawn_seed_is_recorded_and_repeats_the_run():
    model = gw.Model("rng", 1, 1)
    first, other = gw.simulate(model, T, 500), gw.simulate(model, T, 500)
    assert gw.simulate(model, T, 500, first.seed).identical(first)
    assert gap(first, other) > 0


@pytest.mark.parametrize("by", ["degree", "node"])
def test_a_large_result_holds_the_same_numbers_on_narrower_axes(by, monkeypatch):
    model = gw.Model("wing", 1, 1, start=nx.star_graph(90))
    full = gw.simulate(model, [0, 30], 20, 1, by=by)
    monkeypatch.setattr(estimates, "FULL_GRID", 0)
    narrow = gw.simulate(model, [0, 30], 20, 1, by=by)
    assert narrow.occupied.size < full.occupied.size
    assert narrow.reindex_like(full, fill_value=0).equals(full)


def peak_memory(call):
    tracemalloc.start()
    try:
        return call(), tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
def test_a_sparse_start_of_100000_nodes_needs_no_square_array(by):
    size = 100_000
    model = gw.Model("wing", 1, 1, start=star(size - 1), walker=1)
    result, peak = peak_memory(lambda: gw.simulate(model, [0, 1], 5000, 1, by=by))
    assert peak < 1e9
    # Until something arrives, the walker alternates between the hub and the leaves.
    hub = result.sel(t=1, N=size, **({"node": 1} if by == "node" else {"k": size - 1}))
    expected = np.exp(-1) * (1 + np.exp(-2)) / 2 / (1 if by == "node" else size)
    assert abs(hub.occupied - expected) < Z * hub.occupied_stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "p_m", "size", "law"),
    [
        ("rng", 1, 10_000, lambda k: 0.5**k),
        ("wing", 1500, 1250, lambda k: 4 / (k**3 + 3 * k**2 + 2 * k)),
    ],
)
def test_large_networks_follow_the_known_degree_laws(rule, p_m, size, law):
    result = gw.simulate(gw.Model(rule, p_m, 1, n0=2), size, 160_000 // size, 1)
    k = np.arange(1, 9)
    shares = (result.occupied + result.unoccupied).sum("N").sel(t=size, k=k).values
    # Counts of one degree vary less than Poisson ones would.
    assert (np.abs(shares - law(k)) < Z * np.sqrt(law(k) / 160_000)).all()


@pytest.mark.parametrize(("rule", "edges"), [("fcng", 435), ("rng", 29), ("wing", 29)])
def test_a_sample_network_has_its_size_and_its_edges(rule, edges):
    graph = gw.sample_network(gw.Model(rule, 2, 1, n0=1), 30, seed=1)
    assert (list(graph), graph.number_of_edges()) == (list(range(1, 31)), edges)
    assert nx.is_connected(graph)


@pytest.mark.parametrize(("progress", "shown"), [(True, True), (False, False)])
def test_the_progress_bar_can_be_forced_on_or_off(progress, shown, capsys):
    gw.simulate(gw.Model("rng", 1, 1), 1, 100, 1, progress=progress)
    assert ("replicates" in capsys.readouterr().err) == shown
