"""Enumeration of crowds, against reference values and what is known in closed form."""

import itertools

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import linalg, stats

import growwalk as gw
from support import LIVELY, PAW, RULES, assert_crowd_conserved, crowds


@pytest.mark.parametrize(
    ("rule", "k", "expected"),
    [
        ("fcng", 5, [0.0695917589, 0.1143479617, 0.0475517501, 0.0043213816]),
        ("rdng", 4, [0.0311489403, 0.0408941170, 0.0479151272, 0.0043350793]),
        ("rng", 4, [0.0223696947, 0.0205495735, 0.0485495924, 0.0043511700]),
        ("wing", 4, [0.0246648901, 0.0106987260, 0.0489704251, 0.0043402114]),
    ],
)
def test_reference_values_pin_the_conventions(rule, k, expected):
    found = gw.exact(gw.Model(rule, **LIVELY), 1, n_max=6).sel(t=1, N=6, k=k)
    values = found.occupied, found.unoccupied, *found.population.sel(m=[3, 0])
    assert list(map(float, values)) == pytest.approx(expected, abs=1e-9)


@pytest.mark.slow
@given(crowds(p_m=(0, 0.5, 3), connected=False))
def test_walkers_are_conserved_and_merging_networks_changes_nothing(model):
    by_degree, by_node = (
        gw.exact(model, [0, 0.7], n_max=model.n0 + 2, by=by) for by in ("degree", "node")
    )
    assert_crowd_conserved(by_degree, 1e-12)
    assert abs(by_degree.population - by_node.population).max() < 1e-12
    assert (
        abs(by_degree.occupied.sum("k") * by_degree.N - by_node.occupied.sum("node")).max() < 1e-12
    )


def test_blocked_moves_cancel_on_the_complete_graph():
    def by_node(**walkers):
        return gw.exact(gw.Model("fcng", 2, 1, **walkers), [0.5, 2], n_max=8, by="node").occupied

    assert abs(by_node(walkers=3) - 3 * by_node()).max() < 1e-12
    assert abs(by_node(walkers=[1, 4]) - by_node(walker=1) - by_node(walker=4)).max() < 1e-12


def test_fcng_is_a_birth_death_chain():
    states = [(n, m) for n in range(4, 8) for m in range(8)]
    generator = np.zeros((len(states), len(states)))
    for i, (n, m) in enumerate(states):
        births = 0.5 * m * max(n - m, 0) / (n - 1)
        for state, rate in ((n + 1, m), 1), ((n, m + 1), births), ((n, m - 1), 0.2 * m):
            generator[i, i] -= rate
            if state in states:
                generator[i, states.index(state)] += rate
    expected = linalg.expm(2 * generator)[states.index((4, 2))]
    found = gw.exact(gw.Model("fcng", **LIVELY), 2, n_max=7).population
    assert found.values.ravel() == pytest.approx(expected, abs=1e-12)


def test_two_walkers_hold_the_hub_of_a_star_8_times_in_11():
    model = gw.Model("rng", 1, 0, start=nx.star_graph(4), walkers=2)
    assert gw.exact(model, 200, by="node").occupied[0, 0, 0] == pytest.approx(8 / 11, abs=1e-10)


def test_a_set_rests_in_proportion_to_the_product_of_its_degrees():
    graph = nx.lollipop_graph(4, 3)
    expected = np.zeros(7)
    for nodes in itertools.combinations(graph, 3):
        expected[list(nodes)] += np.prod([graph.degree[node] for node in nodes])
    found = gw.exact(gw.Model("rng", 1, 0, start=graph, walkers=[4, 5, 6]), 400, by="node")
    assert found.occupied.values.ravel() == pytest.approx(3 * expected / expected.sum(), abs=1e-10)


@pytest.mark.parametrize("rule", RULES)
def test_deaths_alone_thin_the_crowd_binomially(rule):
    result = gw.exact(gw.Model(rule, 1, 1, start=PAW, walkers=3, p_d=0.7), 1, n_max=6)
    expected = np.outer(stats.poisson.pmf(range(3), 1), stats.binom.pmf(range(4), 3, np.exp(-0.7)))
    assert result.population[0].values == pytest.approx(expected, abs=1e-12)


def test_one_hole_among_many_nodes_is_within_reach():
    model = gw.Model("rng", 1, 0, start=nx.cycle_graph(80), walkers=range(1, 80))
    hole = 1 - gw.exact(model, 2, by="node").occupied
    walker = gw.exact(gw.Model("rng", 1, 0, start=nx.cycle_graph(80), walker=0), 2, by="node")
    assert abs(hole - walker.occupied).max() < 1e-12


@pytest.mark.parametrize(
    "crowd", [{"n0": 40, "walkers": 20}, {"n0": 30, "p_b": 1}, {"n0": 3000, "walkers": 1500}]
)
def test_too_many_sets_are_refused(crowd):
    with pytest.raises(ValueError, match="Start from fewer nodes"):
        gw.exact(gw.Model("rng", 1, 0, **crowd), 1)
