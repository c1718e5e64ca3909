"""WING's long run, against long simulations, finite times and both limits in motility."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from threadpoolctl import threadpool_limits

import exact as benchmark
import growwalk as gw
import plain_wing
from growwalk.exact_solution import escape


def long_run(p_m, p_g=1):
    return gw.long_run(gw.Model("wing", p_m, p_g))


@pytest.mark.parametrize(
    "p_m, speed, first, second, mean",
    [
        (0.1, 0.059506, 0.071649, 0.066116, 14.2052),
        (1, 0.115044, 0.242101, 0.171201, 4.6156),
        (3, 0.063164, 0.294900, 0.180300, 4.2599),
        (10, 0.007932, 0.319357, 0.173221, 5.0888),
    ],
)
def test_values_from_a_separate_implementation(p_m, speed, first, second, mean):
    limit = long_run(p_m)
    law = limit.walker_degree
    assert [limit.speed, *law[:2].values] == pytest.approx([speed, first, second], abs=1e-6)
    assert (law * law.k).sum().item() == pytest.approx(mean, abs=5e-5)


@pytest.mark.slow
@pytest.mark.parametrize("p_m, start", [(0.3, nx.complete_graph(5)), (2, nx.path_graph(4))])
def test_the_walkers_degree_is_that_of_a_long_simulation_from_any_start(p_m, start):
    model = gw.Model("wing", p_m, 1, start=start)
    simulated = gw.simulate(model, 400, 100_000, seed=1)
    law = gw.long_run(model).walker_degree[:15]
    error = (gw.walker_degree(simulated) - law) / gw.walker_degree(simulated, stderr=True)
    assert error.size == 15 and abs(error).max() < 4


@pytest.mark.slow
@pytest.mark.parametrize("p_m, p_g", [(0.2, 2), (0.5, 0.5)])
def test_the_speed_and_the_degrees_are_those_of_large_networks(p_m, p_g):
    model, size = gw.Model("wing", p_m, p_g), 10_000
    samples = []
    for seed in range(20):
        graph = gw.sample_network(model, size, seed)
        # The last node is one link past the walker.
        speed = (nx.shortest_path_length(graph, 1, size) - 1) / (size - 5) * p_g
        samples.append([speed, *np.divide(nx.degree_histogram(graph)[1:5], size)])
    limit = gw.long_run(model)
    expected = np.array([limit.speed, *limit.degree_share[:4].values])
    stderr = np.std(samples, axis=0, ddof=1) / len(samples) ** 0.5
    assert (abs(np.mean(samples, axis=0) - expected) < 4 * stderr).all()
    assert 4 * stderr[0] < 0.1 * expected[0]


@pytest.mark.slow
def test_the_recursion_approaches_the_long_run():
    model = gw.Model("wing", 0.7, 1, n0=2)
    law = gw.walker_degree(gw.exact(model, [10, 40, 100]))
    distance = abs(law - gw.long_run(model).walker_degree).sum("k").values / 2
    assert distance[0] > 5 * distance[1] > 25 * distance[2] and distance[2] < 5e-4


def test_a_slow_walker_never_turns_back():
    for p_m in 1e-2, 1e-3, 1e-4:
        limit, q = long_run(p_m), p_m / (1 + p_m)
        law, small = limit.walker_degree, q * np.log(1 / q)
        assert abs(law - q * (1 - q) ** (law.k - 1)).sum() < 2 * small
        assert abs(limit.speed / p_m - (1 - 2 * small / (1 - q))) < 2 * small**2


@pytest.mark.slow
def test_a_fast_walker_gives_the_law_of_barabasi_and_albert():
    for p_m in 10, 30, 100:
        limit = long_run(p_m)
        k = 1.0 * limit.k
        assert abs(limit.walker_degree - 2 / ((k + 1) * (k + 2))).max() < 0.2 / p_m
        assert abs(limit.degree_share - 4 / (k * (k + 1) * (k + 2))).max() < 0.3 / p_m


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(st.floats(-4, 1.7), st.sampled_from([1e-50, 0.3, 1, 1e50]))
def test_the_laws_are_those_of_a_tree_and_its_builder(exponent, p_g):
    limit = long_run(10**exponent * p_g, p_g)
    law, share, k = limit.walker_degree.values, limit.degree_share.values, 1.0 * limit.k.values
    assert min(law.min(), share.min(), limit.speed) >= 0
    assert [law.sum(), share.sum(), share @ k] == pytest.approx([1, 1, 2], abs=1e-9)
    assert share @ (k - 2) ** 2 == pytest.approx(2 * law @ k - 2, rel=1e-7)
    assert limit.speed / limit.p_m == pytest.approx(law @ (1 - 2 / k), abs=1e-9)


@pytest.mark.parametrize("p_m", [1e-4, 0.01])
def test_a_slow_walker_equals_a_plain_implementation(p_m):
    assert max(benchmark.long_run_error(p_m).values()) < 1e-8


@pytest.mark.slow
@pytest.mark.parametrize("p_m", [1, 30, 100])
def test_the_smallest_numbers_that_the_book_plots_keep_their_digits(p_m):
    limit = long_run(p_m)
    share = limit.degree_share.values[:10_000]
    with threadpool_limits(1, "blas"):
        law, speed = plain_wing.long_run(p_m, len(share))
    assert limit.walker_degree.values[: len(law)] == pytest.approx(law, abs=1e-8)
    plotted = share > 1e-12
    assert share[plotted] == pytest.approx(-np.diff(law, prepend=1)[plotted], rel=1e-6, abs=0)
    assert limit.speed.item() == pytest.approx(speed, rel=1e-8, abs=0)


@pytest.mark.parametrize("name, value", [("_ORDER", 4), ("_NEWTON_STEPS", 2)])
def test_poor_numerics_are_refused(name, value, monkeypatch):
    monkeypatch.setattr(escape, name, value)
    with pytest.raises(ValueError, match="cannot reach an accuracy of 1e-06"):
        long_run(3)


@pytest.mark.parametrize(
    "model, message",
    [
        (gw.Model("rng", 1, 1), "WING only"),
        (gw.Model(gw.Growth(1, 0.5), 1, 1), "WING only"),
        (gw.Model(gw.Growth(1, preferential=1), 1, 1), "WING only"),
        (gw.Model("wing", 1, lambda N: N), "a number for p_g"),
        (gw.Model("wing", 1, 1, walkers=2), "one walker"),
        (gw.Model("wing", 0, 1), "above 0"),
        (gw.Model("wing", 1, 0), "above 0"),
        (gw.Model("wing", 101, 1), "limit is 100. Lower p_m"),
        (gw.Model("wing", 1, 2e4), "limit is 1e.04. Lower p_g"),
        ("wing", "^model must be a Model"),
    ],
)
def test_other_models_are_refused(model, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gw.long_run(model)


@pytest.mark.parametrize(
    "model",
    [
        gw.Model("wing", 2, 1),
        gw.Model(gw.Growth(1, 1, preferential=1), 2, 1),
        gw.Model(gw.Growth(1, 1), 2, 1, start=nx.path_graph("abc"), walker="b"),
    ],
)
def test_the_result_is_saved_with_its_model(model, tmp_path):
    limit = gw.long_run(model)
    limit.to_netcdf(tmp_path / "limit.nc")
    reopened = xr.load_dataset(tmp_path / "limit.nc")
    xr.testing.assert_identical(reopened, limit)
    xr.testing.assert_equal(reopened, long_run(2))
    assert gw.Model.from_result(reopened) == model
