import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from scipy import linalg, special, stats

import growwalk as gw
from growwalk.exact_solution import enumeration
from support import assert_conserved, gap, models


@pytest.mark.parametrize(
    ("rule", "k", "occupied", "unoccupied", "newest"),
    [
        ("fcng", 6, 0.0262771029, 0.1576626176, 0.0078182253),
        ("rdng", 5, 0.0122604411, 0.0608774955, 0.0050551653),
        ("rng", 5, 0.0078414926, 0.0315741618, 0.0016128707),
        ("wing", 5, 0.0045476889, 0.0071584819, 0.0071953012),
    ],
)
def test_reference_values_pin_the_conventions(rule, k, occupied, unoccupied, newest):
    model = gw.Model(rule, p_m=1, p_g=1)
    by_degree = gw.exact(model, 1, n_max=7).sel(t=1, N=7, k=k)
    by_node = gw.exact(model, 1, n_max=7, by="node").sel(t=1, N=7, node=7)
    found = by_degree.occupied, by_degree.unoccupied, by_node.occupied
    assert list(map(float, found)) == pytest.approx([occupied, unoccupied, newest], abs=1e-9)


def test_without_growth_it_is_the_classical_random_walk():
    graph = nx.lollipop_graph(4, 3)
    adjacency = nx.to_numpy_array(graph)
    generator = adjacency / adjacency.sum(axis=1, keepdims=True) - np.eye(7)
    result = gw.exact(gw.Model("rng", 2, 0, start=graph, walker=6), 1.5, by="node")
    assert result.occupied[0, 0].values == pytest.approx(linalg.expm(3 * generator)[6], abs=1e-12)


@pytest.mark.parametrize("p_m", [0, 0.3, 10])
def test_the_newest_node_of_fcng_follows_kummers_function(p_m):
    result = gw.exact(gw.Model("fcng", p_m, 1), 3, n_max=9, by="node").sel(t=3, N=9, node=9)
    share = (1 - special.hyp1f1(1, 5, -p_m * 9 / 8 * 3)) / 9
    assert float(result.occupied) == pytest.approx(share * stats.poisson.pmf(4, 3), abs=1e-12)


@given(models(p_m=(0, 0.5, 3), connected=False))
def test_probability_and_nodes_are_conserved(model):
    assert_conserved(gw.exact(model, [0, 0.7, 2], n_max=model.n0 + 2), 1e-12)


def test_the_cut_changes_no_smaller_size():
    model = gw.Model("wing", 1, 1)
    small, large = (gw.exact(model, 2, n_max=n) for n in (7, 10))
    assert gap(small, large.sel(N=small.N, k=small.k)) < 1e-13


@pytest.mark.parametrize(
    "options",
    [
        {"p_m": 300, "p_g": 1},
        {"p_m": 100, "p_g": 1e-12},
        {"p_m": 50, "p_g": 1, "walkers": 2, "p_b": 3, "p_d": 30},
    ],
)
def test_squaring_for_a_fast_walker_gives_the_series_down_to_the_rarest_state(options, monkeypatch):
    model, call = gw.Model("wing", n0=2, **options), {"t": [1, 2], "n_max": 4}
    series = enumeration.expm_multiply
    monkeypatch.delattr(enumeration, "expm_multiply")
    squared = gw.exact(model, **call).occupied.values
    monkeypatch.setattr(enumeration, "_evolved", series)
    assert squared == pytest.approx(gw.exact(model, **call).occupied.values, rel=1e-7, abs=0)
