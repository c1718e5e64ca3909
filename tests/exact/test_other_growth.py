"""Preferential links, a rate that depends on size, and depth, against a plain Markov chain."""

import itertools
from collections import defaultdict

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse, stats
from scipy.sparse.linalg import expm_multiply

import growwalk as gw


@pytest.mark.parametrize(
    ("rule", "p_g", "expected"),
    [
        (gw.Growth(1, preferential=1), 1, [0.0215904887, 0.0203133399, 0.0058761258, 0.0001099697]),
        (gw.Growth(2, 0.5, 0.5), 1, [0.0069987658, 0.0134259518, 0.0120524176, 0.0000619617]),
        ("wing", lambda N: 0.25 * N, [0.0066543307, 0.0062540006, 0.0097544726, 0.0007462645]),
    ],
)
def test_reference_values_pin_the_conventions(rule, p_g, expected):
    model = gw.Model(rule, 1, p_g, n0=3)
    by_degree, by_depth = (
        gw.exact(model, 1, n_max=6, by=by).occupied.sel(t=1, N=6) for by in ("degree", "depth")
    )
    found = [*6 * by_degree.sel(k=[2, 3]).values, *by_depth.sel(depth=[1, 2]).values]
    assert found == pytest.approx(expected, abs=1e-10)


def links_drawn(growth, neighbours, walkers):
    """Every order in which a newcomer can draw its links, with its chance."""
    size, k = len(neighbours), np.array([len(near) for near in neighbours])
    share = growth.preferential * k / max(k.sum(), 1) + (1 - growth.preferential) / size
    for order in itertools.permutations(range(size), min(growth.degree, size)):
        chance = 1.0
        for i, node in enumerate(order):
            left = sum(share[other] for other in range(size) if other not in order[:i])
            step = share[node] / left if left else 1 / (size - i)
            if i == 0:
                here = (node in walkers) / len(walkers) if walkers else 1 / size
                step = growth.at_walker * here + (1 - growth.at_walker) * step
            chance *= step
        yield order, chance


def events(model, n_max, neighbours, depths, walkers):
    for node in walkers:
        yield (neighbours, depths, walkers - {node}), model.p_d
        for there in neighbours[node] - walkers:
            attempt = 1 / len(neighbours[node])
            yield (neighbours, depths, walkers - {node} | {there}), model.p_m * attempt
            yield (neighbours, depths, walkers | {there}), model.p_b * attempt
    size = len(neighbours)
    if size == n_max:
        yield None, model.p_g(size)
        return
    for order, chance in links_drawn(model.rule, neighbours, walkers):
        old = (near | {size} if node in order else near for node, near in enumerate(neighbours))
        depth = 1 + min(depths[node] for node in order)
        yield ((*old, frozenset(order)), (*depths, depth), walkers), model.p_g(size) * chance


def plainly(model, start, walkers, t, n_max):
    """The mean number of walkers by (way, size, column), from every labelled state."""
    states = [(tuple(frozenset(start[node]) for node in start), (0,) * len(start), walkers)]
    index, rates = {states[0]: 0}, defaultdict(float)
    for i, state in enumerate(states):
        for after, rate in events(model, n_max, *state):
            rates[i, i] -= rate
            if rate and after:
                if index.setdefault(after, len(states)) == len(states):
                    states.append(after)
                rates[index[after], i] += rate
    generator = sparse.csr_array((list(rates.values()), np.transpose(list(rates))))
    chances = expm_multiply(t * generator, 1.0 * (np.arange(len(states)) == 0))
    found = defaultdict(float)
    for (neighbours, depths, held), chance in zip(states, chances, strict=True):
        for node in held:
            found["degree", len(depths), len(neighbours[node])] += chance / len(depths)
            found["depth", len(depths), depths[node]] += chance
            found["node", len(depths), node] += chance
    return found


@pytest.mark.slow
@settings(max_examples=40, derandomize=True, deadline=None)
@given(
    st.builds(
        gw.Growth, st.integers(1, 3), st.sampled_from([0, 0.4, 1]), st.sampled_from([0, 0.6, 1])
    ),
    st.builds(nx.gnp_random_graph, st.integers(1, 4), st.just(0.4), st.integers(0, 30)),
    st.sampled_from([lambda N: 1, lambda N: 0.3 * N, lambda N: max(5 - N, 0)]),
    st.sampled_from([{}, {"p_d": 0.3}, {"p_b": 0.5, "p_d": 0.2}]),
)
def test_enumeration_equals_a_chain_on_labelled_networks(growth, start, p_g, crowd):
    model = gw.Model(growth, 1.5, p_g, start=start, walkers=[0], **crowd)
    n_max = max(len(start) + 2, 5)
    expected = plainly(model, start, frozenset([0]), 0.8, n_max)
    for by in "degree", "depth", "node":
        found = gw.exact(model, 0.8, n_max=n_max, by=by).occupied[0]
        columns = found.k.values if by == "degree" else range(found.shape[1])
        table = [[expected[by, size, column] for column in columns] for size in found.N.values]
        assert found.values == pytest.approx(np.array(table), abs=1e-12)


def test_a_random_number_of_preferential_links_mixes_the_fixed_numbers():
    def one_arrival(degree):
        model = gw.Model(gw.Growth(degree, 0.3, 1), 1, 1, start=nx.lollipop_graph(3, 2))
        return gw.exact(model, 1, n_max=6).unoccupied.reindex(k=range(7), fill_value=0)

    mixed = sum(one_arrival(d) for d in (1, 3, 5)) / 3
    assert abs(one_arrival(lambda N: [1 / 3, 0, 1 / 3, 0, 1 / 3]) - mixed).max() < 1e-14


def test_preferential_links_to_every_node_make_fcng():
    rules = "fcng", gw.Growth(100, preferential=1)
    plain, drawn = (gw.exact(gw.Model(rule, 1, 1, n0=40), 1).occupied for rule in rules)
    assert abs(plain - drawn).max() < 1e-14


def test_preferential_links_to_nearly_every_node_are_refused_before_they_are_drawn():
    with pytest.raises(ValueError, match="Lower n_max"):
        gw.exact(gw.Model(gw.Growth(39, preferential=1), 1, 1, n0=40), 1, n_max=41)


@pytest.mark.slow
@pytest.mark.parametrize("n0", [1, 4])
def test_exponential_fcng_is_negative_binomial(n0):
    result = gw.exact(gw.Model("fcng", 2, lambda N: 0.3 * N, n0), [0.5, 3])
    sizes = result.N.values
    law = stats.nbinom.pmf(sizes - n0, n0, np.exp(-0.3 * result.t.values[:, None]))
    assert result.occupied.sum("k").values == pytest.approx(law / sizes, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("mu", [0.5, 3])
def test_the_walkers_rank_under_exponential_growth_follows_the_books_formula(mu):
    model, replicates = gw.Model("fcng", mu, lambda N: N, n0=10), 8000
    occupied = gw.simulate(model, 2.3, replicates, seed=1, n_max=300, by="node").occupied[0]
    for x in 0.2, 0.5, 0.8:
        # Node i covers the ranks from (i − 1) / N to i / N.
        found = (occupied * (x * occupied.N - occupied.node + 1).clip(0, 1)).sum().item()
        stderr = (found * (1 - found) / replicates) ** 0.5
        assert abs(found - (mu * x - x**mu) / (mu - 1)) < 4 * stderr


@pytest.mark.slow
@pytest.mark.parametrize("p_m, n0", [(1, 5), (20, 1)])
def test_the_law_of_depth_agrees_with_simulation_past_the_reach_of_enumeration(p_m, n0):
    model = gw.Model("wing", p_m, 1, n0)
    truth = gw.exact(model, 30, by="depth")
    simulated = gw.simulate(model, 30, 100_000, seed=1, by="depth")
    noise = gw.distance(simulated, truth, noise=True)
    assert truth.route == "recursion" and gw.distance(simulated, truth) < 2 * noise
    wrong = gw.exact(gw.Model("wing", p_m, 1.1, n0), 30, by="depth")
    assert gw.distance(simulated, wrong) > 2 * noise


@pytest.mark.slow
def test_the_exact_mean_depth_comes_to_grow_at_the_long_run_speed():
    model = gw.Model("wing", 0.7, 1, n0=2)
    occupied = gw.exact(model, [69, 70], by="depth").occupied
    gain = (occupied * occupied.depth).sum(["N", "depth"]).diff("t").item()
    assert gain == pytest.approx(gw.long_run(model).speed.item(), rel=1e-3)
