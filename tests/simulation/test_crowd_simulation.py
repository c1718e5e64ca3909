import dataclasses
import tracemalloc

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import sparse, stats
from test_history import crowds

import growwalk as gw
from growwalk.simulation import estimates
from growwalk.simulation.engine import chunk, sizing
from support import PAW, RULES, worst_z

T = [0, 0.4, 1, 2.5]
Z = 5
REPLICATES = 400_000
RATES = {"p_m": 1.5, "p_g": 1, "p_b": 0.5, "p_d": 0.3}

CASES = {rule: {"rule": rule, "n0": 3, "walkers": 2} for rule in RULES} | {
    "placed": {"rule": gw.Growth(stats.poisson(1.5), 0.6), "start": PAW, "walkers": ["d", "a"]},
    "full": {"rule": gw.Growth(2, 1), "start": nx.path_graph(3), "walkers": 3},
    "from one node": {"rule": "wing", "n0": 1},
    "disconnected": {"rule": "wing", "start": nx.Graph({0: [1], 2: []}), "walkers": 2},
}


def worst_crowd_z(simulated, truth):
    error = abs(simulated.population - truth.population)
    assert error.shape == truth.population.shape == simulated.population.shape
    assert not simulated.population.values[truth.population.values < 1e-14].any()
    z = error / (simulated.population_stderr + 1e-12)
    often = truth.population * simulated.replicates > 100
    return max(worst_z(simulated, truth), float(z.where(often, 0).max()))


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_a_crowd_that_moves_divides_and_dies_agrees_with_enumeration(case, by):
    model = gw.Model(**RATES, **CASES[case])
    options = {"n_max": 5 if (case, by) == ("rdng", "node") else min(model.n0 + 3, 6), "by": by}
    simulated, truth = (
        gw.simulate(model, T, REPLICATES, 1, **options),
        gw.exact(model, T, **options),
    )
    assert worst_crowd_z(simulated, truth) < Z
    spread = np.sqrt(truth.lost * (1 - truth.lost) / REPLICATES)
    assert (abs(simulated.lost - truth.lost) <= Z * spread).all()


@pytest.mark.slow
@given(crowds(), st.sampled_from(["degree", "node"]))
def test_any_small_crowd_agrees_with_enumeration(model, by):
    options = {"n_max": model.n0 + 2, "by": by}
    simulated, truth = gw.simulate(model, T, 20_000, 1, **options), gw.exact(model, T, **options)
    assert (worst_crowd_z if "population" in truth else worst_z)(simulated, truth) < Z


@pytest.mark.slow
@pytest.mark.parametrize("rate", RATES)
def test_that_comparison_catches_a_rate_ten_percent_off(rate):
    model = gw.Model(**RATES, **CASES["placed"])
    wrong = dataclasses.replace(model, **{rate: 1.1 * RATES[rate]})
    simulated = gw.simulate(wrong, T, REPLICATES, 1, n_max=6, by="node")
    assert worst_crowd_z(simulated, gw.exact(model, T, n_max=6, by="node")) > Z


def test_blocked_moves_cancel_on_a_growing_complete_graph():
    crowd = gw.simulate(
        gw.Model("fcng", 1, 1, walkers=[1, 2, 4]), T, REPLICATES, 1, n_max=12, by="node"
    )
    alone = [gw.solve(gw.Model("fcng", 1, 1, walker=w), T, n_max=12, by="node") for w in (1, 2, 4)]
    assert worst_z(crowd, sum(one[["occupied"]] for one in alone)) < Z


def test_two_walkers_occupy_the_hub_of_a_star_eight_elevenths_of_the_time():
    model = gw.Model("rng", 1, 0, start=nx.star_graph(4), walkers=2)
    hub = gw.simulate(model, 20, 100_000, 1, by="node").sel(t=20, N=5, node=0)
    assert abs(hub.occupied - 8 / 11) < Z * hub.occupied_stderr


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node", "depth"])
def test_crowds_in_lanes_agree_with_crowds_run_singly_far_past_enumeration(by, monkeypatch):
    """By the last time nearly half of the lanes have outgrown n_max, and many have died out."""
    model = gw.Model("wing", 1, 1, walkers=2, p_b=1, p_d=0.3)
    together = gw.simulate(model, [10, 20], 50_001, 1, n_max=25, by=by, summary=True)
    monkeypatch.setattr(sizing, "CROWD_LANES", 1)
    singly = gw.simulate(model, [10, 20], 50_001, 2, n_max=25, by=by, summary=True)
    for name in "occupied_count", "population":
        noise = np.hypot(together[f"{name}_stderr"], singly[f"{name}_stderr"])
        z = (abs(together[name] - singly[name]) / noise).where(singly[name] > 0.002)
        assert z.count() > 10 and z.max() < Z


@given(crowds())
def test_every_replicate_has_all_its_walkers_and_all_its_nodes(model):
    result = gw.simulate(dataclasses.replace(model, p_d=0.3), T, 37, 1, n_max=model.n0 + 4)
    sizes = result.population.sum("m")
    assert np.allclose(sizes.sum("N") + result.lost, 1, atol=1e-12)
    assert np.allclose((result.occupied + result.unoccupied).sum("k"), sizes, atol=1e-12)
    assert np.allclose(result.occupied.sum("k") * result.N, result.population @ result.m)


@pytest.mark.parametrize("by", ["degree", "node"])
def test_extinction_is_an_ordinary_outcome(by):
    result = gw.simulate(gw.Model("wing", 1, 1, p_d=1e6), 3, 100, 1, by=by)
    assert result.population.sel(m=0).sum() == pytest.approx(1)
    assert not result.occupied.any()
    undefined = [name for name in result if result[name].isnull().any()]
    assert undefined == ["walker_degree_stderr"] * (by == "degree")


def test_one_replicate_has_no_standard_errors():
    result = gw.simulate(gw.Model(**RATES, **CASES["rng"]), [2, 1], 1, 1)
    for name in result:
        assert result[name].isnull().all() == name.endswith("_stderr")


@pytest.mark.parametrize("by", ["degree", "node"])
def test_a_large_result_holds_the_same_numbers_on_narrower_axes(by, monkeypatch):
    model = gw.Model("wing", 1, 1, start=nx.star_graph(20), walkers=3, p_b=0.3, p_d=0.2)
    full = gw.simulate(model, [0, 20], 20, 1, by=by)
    monkeypatch.setattr(estimates, "FULL_GRID", 0)
    narrow = gw.simulate(model, [0, 20], 20, 1, by=by)
    assert narrow.population.size < full.population.size
    assert narrow.reindex_like(full, fill_value=0).equals(full)


@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("walkers", [1, 3])
def test_a_tally_that_runs_out_gives_the_same_bits(walkers, by, monkeypatch):
    model = gw.Model("rdng", 1, 1, walkers=walkers)
    expected = gw.simulate(model, [1, 20], 200, 1, by=by)
    monkeypatch.setattr(chunk, "TALLY_SPACE", 1)
    assert gw.simulate(model, [1, 20], 200, 1, by=by).identical(expected)


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
def test_ten_thousand_walkers_on_100000_nodes_need_no_square_array(by):
    start = sparse.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(100_000, 100_000))
    model = gw.Model("wing", 1, 1, start=start, walkers=10_000, p_d=0.2)
    tracemalloc.start()
    result = gw.simulate(model, [0, 1], 20, 1, by=by)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e8
    alive = stats.binom(10_000, np.exp(-0.2))
    mean = result.population.sel(t=1).sum("N") @ result.m
    assert abs(mean - alive.mean()) < Z * alive.std() / 20**0.5


@pytest.mark.parametrize("zeros", [["p_g"], ["p_m", "p_b", "p_d"]])
def test_a_rate_of_minus_zero_is_zero(zeros):
    plus, minus = (
        gw.Model("wing", walkers=2, **{"p_m": 1, "p_g": 1} | dict.fromkeys(zeros, zero))
        for zero in (0.0, -0.0)
    )
    # Asked first, since a negative wait would hang the kernel.
    assert not np.signbit([getattr(minus, name) for name in zeros]).any()
    assert gw.simulate(minus, 1, 100, seed=1).identical(gw.simulate(plus, 1, 100, seed=1))
