"""Preferential links, a rate that depends on size, and depth."""

import dataclasses

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import integrate, stats
from test_crowd_simulation import worst_crowd_z
from test_history import crowds, replay

import growwalk as gw
from support import PAW, models, worst_z

T = [0, 0.4, 1, 2.5]
Z = 5
WAYS = ["degree", "node", "depth"]
CROWD = {"walkers": 2, "p_b": 0.5, "p_d": 0.8}
ONE_LINK = nx.Graph({0: [1], 2: [], 3: []})


def exponential(size):
    return 0.25 * size


def disagreement(model, by, arrivals, replicates, truth=None):
    options = {"n_max": model.n0 + arrivals, "by": by}
    simulated = gw.simulate(model, T, replicates, 1, **options)
    truth = gw.exact(truth or model, T, **options)
    return (worst_crowd_z if "population" in truth else worst_z)(simulated, truth)


@pytest.mark.parametrize(
    ("rule", "p_g", "by_degree", "by_depth"),
    [
        (gw.Growth(1, 0, 1), 1, [0.0215904887, 0.0203133399], [0.0058761258, 0.0001099697]),
        (gw.Growth(2, 0.5, 0.5), 1, [0.0069987658, 0.0134259518], [0.0120524176, 0.0000619617]),
        ("wing", exponential, [0.0066543307, 0.0062540006], [0.0097544726, 0.0007462645]),
    ],
)
def test_simulation_gives_the_values_that_pin_the_conventions(rule, p_g, by_degree, by_depth):
    """They come from an independent enumeration, of three arrivals at a triangle."""
    model = gw.Model(rule, 1, p_g, n0=3)
    for by, at, truth in (
        ("degree", {"k": [2, 3]}, by_degree),
        ("depth", {"depth": [1, 2]}, by_depth),
    ):
        result = gw.simulate(model, 1, 2_000_000, 1, n_max=6, by=by).sel(t=1, N=6, **at)
        chance = np.divide(truth, 6 if by == "degree" else 1)
        assert (abs(result.occupied - chance) < Z * result.occupied_stderr).all()


CASES = {
    "two links": {"rule": gw.Growth(2, 0.5, 0.5), "start": PAW, "walker": "d"},
    "any number": {"rule": gw.Growth(stats.poisson(2), 0, 1), "start": nx.star_graph(3)},
    "no link at first": {"rule": gw.Growth(2, 0, 1), "start": nx.empty_graph(3)},
    "no weight left": {"rule": gw.Growth(3, 0.3, 1), "start": ONE_LINK},
    "little weight left": {"rule": gw.Growth(3, 0.3, 1 - 1e-15), "start": ONE_LINK},
    "some weight left": {"rule": gw.Growth(3, 0.3, 0.8), "start": ONE_LINK},
    "a crowd that dies out": {"rule": gw.Growth(1, 0.7, 1), "start": nx.path_graph(3), **CROWD},
    "exponential": {"rule": "wing", "n0": 3, "p_g": exponential},
    "explosive": {"rule": "rng", "n0": 2, "p_g": lambda n: n**2 / 4},
    "ending": {"rule": "rdng", "n0": 2, "p_g": lambda n: n * (1 - n / 4)},
    "all at once": {"rule": gw.Growth(2, 0.5, 0.7), "n0": 3, "p_g": exponential, **CROWD},
}


@pytest.mark.slow
@pytest.mark.parametrize("by", WAYS)
@pytest.mark.parametrize("case", CASES)
def test_simulation_agrees_with_enumeration(case, by):
    model = gw.Model(**{"p_m": 1.5, "p_g": 1} | CASES[case])
    assert disagreement(model, by, min(3, 6 - model.n0), 200_000) < Z


@pytest.mark.slow
@pytest.mark.parametrize(
    "wrong", [{"rule": gw.Growth(2, 0.5, 0.55)}, {"p_g": lambda n: 1.1 * exponential(n)}]
)
def test_that_comparison_catches_a_parameter_ten_percent_off(wrong):
    model = gw.Model(gw.Growth(2, 0.5, 0.5), 1.5, exponential, start=nx.star_graph(3))
    assert disagreement(dataclasses.replace(model, **wrong), "degree", 2, 2_000_000, model) > Z


@st.composite
def growing(draw):
    model = draw(crowds() | models(p_m=(0, 0.5, 10), connected=False))
    degree = st.sampled_from([1, 2, 4, stats.geom(0.5)])
    rule = st.builds(gw.Growth, degree, st.sampled_from([0, 0.3, 1]), st.sampled_from([0, 0.6, 1]))
    p_g = st.sampled_from([1, exponential, lambda n: 3 / n, lambda n: max(5 - n, 0)])
    return dataclasses.replace(model, rule=draw(rule), p_g=draw(p_g))


@pytest.mark.slow
@given(growing(), st.sampled_from(WAYS))
def test_any_small_model_agrees_with_enumeration(model, by):
    assert disagreement(model, by, 2, 20_000) < Z


@pytest.mark.slow
@given(growing(), st.integers(0, 99))
def test_a_history_is_legal_and_is_a_replicate_by_depth_and_a_sample_network(model, seed):
    model = dataclasses.replace(model, p_d=0.1)
    graph, depth = replay(gw.history(model, 6, seed).events), {}
    for node, born in graph.nodes(data="born"):
        depth[node] = 1 + min(depth[old] for old in graph[node] if old in depth) if born else 0
    walkers = [depth[node] for node, occupied in graph.nodes(data="occupied") if occupied]
    counts = gw.simulate(model, 6, 1, seed, by="depth").occupied.sel(t=6, N=len(graph))
    assert counts.values.tolist() == [walkers.count(d) for d in counts.depth.values]
    assert nx.utils.edges_equal(gw.sample_network(model, len(graph), seed).edges, graph.edges)


@pytest.mark.parametrize("walkers", [1, 2])
def test_a_rare_huge_degree_gets_more_space_for_its_ends_too(walkers):
    rule = gw.Growth(lambda n: np.bincount([0, n - 1], [0.999, 0.001]), preferential=1)
    model = gw.Model(rule, 20, 1, start=nx.cycle_graph(2000), walkers=walkers)
    result = gw.simulate(model, 1, 20_000, 1, n_max=2001).sel(t=1, N=2001)
    nodes = (result.occupied + result.unoccupied) * 2001
    hubs, all_runs = float(nodes.sel(k=2000)), float(nodes.sum()) / 2001
    assert hubs > 0
    assert float(nodes @ nodes.k) == pytest.approx(4002 * all_runs + 3998 * hubs)


def test_exponential_growth_has_negative_binomial_arrivals():
    result = gw.simulate(gw.Model("rng", 1, exponential), 10, 100_000, 1, by="depth")
    counts = result.occupied.sum("depth").values[0] * 100_000
    expected = stats.nbinom.pmf(result.N - 5, 5, np.exp(-2.5)) * 100_000
    often = expected > 10
    lumped = (np.append(x[often], 100_000 - x[often].sum()) for x in (counts, expected))
    assert stats.chisquare(*lumped).pvalue > 1e-5


@pytest.mark.parametrize("m", [1, 3])
def test_preferential_links_give_the_law_of_barabasi_and_albert(m):
    result = gw.simulate(gw.Model(gw.Growth(m, preferential=1), 0, 1), 50_000, 16, 1)
    k = np.arange(m, m + 30)
    law = 2 * m * (m + 1) / (k * (k + 1) * (k + 2))
    shares = (result.occupied + result.unoccupied).sum("N").sel(t=50_000, k=k).values
    # Counts of one degree vary less than Poisson ones would.
    assert (np.abs(shares - law) < Z * np.sqrt(law / 800_000)).all()


@pytest.mark.parametrize("p_m", [0.2, 1])
def test_depth_in_wing_grows_at_the_speed_of_the_long_run(p_m):
    model, replicates = gw.Model("wing", p_m, 1), 2000
    law = gw.simulate(model, [300, 1300], replicates, 1, by="depth").occupied.sum("N")
    mean = law @ law.depth
    # The gain in depth varies less than the depth at its end.
    stderr = float(((law @ law.depth**2 - mean**2)[1] / replicates) ** 0.5)
    assert abs(mean[1] - mean[0] - 1000 * gw.long_run(model).speed.item()) < Z * stderr


def test_growth_that_ends_is_never_asked_for_a_later_rate():
    model = gw.Model("wing", 1, lambda n: {5: 2, 6: 1, 7: 0}[n])
    assert len(gw.history(model, 1000).at(1000)) == len(gw.sample_network(model, 7)) == 7
    assert gw.simulate(model, 1000, 10, 1).occupied.sel(N=7).sum() == pytest.approx(1 / 7)
    with pytest.raises(ValueError, match="never reached, since p_g is 0 at N = 7"):
        gw.sample_network(model, 8)


@pytest.mark.slow
@pytest.mark.parametrize("preferential", [0, 1])
def test_a_step_for_each_arrival_leaves_cooper_and_friezes_share_unvisited(preferential):
    """They give 0.57 and 0.59 for many links, which follow from the mean degrees.

    At time τ a node born at s holds the share (1 + ln(τ/s)) / 2τ of the degrees if links are
    uniform, and 1 / 2√(τs) if they are preferential. It is visited at that rate.
    """
    visits = (
        (lambda s: s**-0.5 - 1) if preferential else (lambda s: np.log(s / np.e**2) * np.log(s) / 4)
    )
    limit = integrate.quad(lambda s: np.exp(-visits(s)), 0, 1)[0]
    assert limit == pytest.approx(0.596 if preferential else 0.570, abs=5e-4)
    model, links, shares = gw.Model(gw.Growth(100, 0, preferential), 1, 1, n0=101), 100, []
    for seed in range(8):
        events = gw.history(model, 10_000, seed).events
        size = events.event.isin(["node", "arrival"]).sum()
        shares.append(1 - events.node[events.event == "move"].nunique() / size)
    # Steps straight back, and the start's 1% of the nodes, each move it by about 1 / links.
    assert abs(np.mean(shares) - limit) < Z * stats.sem(shares) + 0.5 / links
