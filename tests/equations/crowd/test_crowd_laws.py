"""What the chapter on crowds derives for the long run, and what its figures draw."""

import json

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import crowds as benchmark
import growwalk as gw
from growwalk.figures.chapters.crowds import populations
from support import ROOT

Z = 4.5  # standard errors


@pytest.mark.slow
@pytest.mark.parametrize(("walkers", "p_m"), [(3, 0.3), (5, 0.1)])
def test_walkers_that_part_company_are_each_a_faster_lone_walker(walkers, p_m):
    crowd = gw.simulate(gw.Model("wing", p_m, 1, walkers=walkers), 2000, 10_000, seed=1)
    law, error = (gw.walker_degree(crowd, stderr=flag)[0, :8] for flag in (False, True))
    lone, slower = (
        gw.long_run(gw.Model("wing", share * walkers * p_m, 1)).walker_degree for share in (1, 0.7)
    )
    assert abs((law - lone) / error).max() < Z < abs((law - slower) / error).max()


@pytest.mark.slow
def test_hubs_thin_out_and_then_come_back_as_walkers_are_added():
    """Hubs built late, since each of 100 fast walkers needs thousands of arrivals to settle."""
    found = []
    for walkers in 1, 10, 100:
        model = gw.Model("wing", 0.1, 1, start=nx.cycle_graph(1000), walkers=walkers)
        result = gw.simulate(model, [3e5, 1e6], 6, seed=1, summary=True)
        early, late = result.unoccupied_count.sel(k=slice(40, None)).sum("k").values
        found.append((late - early) / 7e5)
        lone = gw.long_run(gw.Model("wing", 0.1 * walkers, 1)).degree_share
        expected = lone.sel(k=slice(40, None)).sum().item()
        assert abs(found[-1] - expected) < Z * np.sqrt(expected / (6 * 7e5))
    assert 5 * found[1] < min(found[0], found[2])


@pytest.mark.slow
@pytest.mark.parametrize("p_m", [0, 3])
def test_a_dividing_crowd_builds_the_degrees_of_rng_at_any_motility(p_m):
    result = gw.simulate(gw.Model("wing", p_m, 1, n0=2, p_b=1), 300, 300, seed=1, summary=True)
    nodes = (result.occupied_count + result.unoccupied_count)[0]
    assert abs(nodes / nodes.sum() - 0.5**nodes.k).sum() / 2 < 0.015


def test_survivors_in_the_mean_field_hold_the_share_where_births_balance_deaths():
    model = gw.Model("fcng", 0, 1, walkers=2, p_b=0.6, p_d=0.2)
    law = gw.simulate(model, 300, 300, seed=1).population.sel(m=slice(1, None))
    assert (law * law.m / law.N).sum() / law.sum() == pytest.approx(1 - 0.2 / 0.6, rel=0.03)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["WING", "RNG", "RNG, short lives"])
def test_the_saved_long_runs_begin_as_they_would_today(name):
    saved = json.loads((ROOT / "benchmarks" / "crowds.json").read_text("utf-8"))[name]
    model, end, _ = benchmark.LONG_RUNS[name]
    assert saved["t"][-1] == end
    # One simulation judges all three, so their differences are free of its noise.
    today = benchmark.long_run(model, np.arange(4), 17, 20_000)
    for other in "mean field", "stationary":
        now, then = (np.subtract(run[other], run["pair"])[:4] for run in (today, saved))
        assert now == pytest.approx(then, rel=0.05, abs=3e-4)


@pytest.mark.slow
def test_a_dividing_crowd_leaves_a_poisson_number_of_nodes_empty():
    count = 4000
    law = gw.simulate(gw.Model("fcng", 0, 1, p_b=0.5), 150, count, seed=1).population
    found = np.array([law.where(empty == law.N - law.m).sum() for empty in range(6)])
    expected = stats.poisson.pmf(range(6), 2)
    assert (abs(found - expected) < Z * np.sqrt(expected * (1 - expected) / count)).all()


def test_the_figure_draws_the_decay_of_a_dying_crowd():
    t = np.linspace(0, 2, 5)
    result = gw.exact(gw.Model("rng", 1, 0, walkers=3, p_d=0.7), t)
    mean, extinct, number, _ = (ax.lines[0].get_ydata() for ax in populations(result).axes)
    alive = np.exp(-0.7 * t)
    assert np.array(mean) == pytest.approx(3 * alive)
    assert np.array(extinct) == pytest.approx((1 - alive) ** 3)
    assert np.array(number) == pytest.approx(stats.binom.pmf(range(6), 3, alive[-1]))


def test_the_band_of_noise_is_two_standard_errors_wide_on_each_side():
    model, count = gw.Model("rng", 1, 0, walkers=3, p_d=0.7), 500
    axes = populations(gw.simulate(model, [0, 1], count, seed=1)).axes
    alive = np.exp(-0.7)
    none = (1 - alive) ** 3
    for ax, variance in (axes[0], 3 * alive * (1 - alive)), (axes[1], none * (1 - none)):
        x, y = ax.collections[-1].get_paths()[0].vertices.T
        assert np.ptp(y[x == 1]) == pytest.approx(4 * (variance / count) ** 0.5, rel=0.2)
