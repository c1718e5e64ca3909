import math
from decimal import Decimal, localcontext

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import solve_ivp

import growwalk as gw
from support import CLOSURES, MIXED, RULES, assert_conserved, gap, models

T = [0, 0.4, 1, 2.5]
CASES = {rule: {"rule": rule} for rule in RULES} | MIXED | {"one": {"rule": "rdng", "n0": 1}}
# The accuracy that `solve` states.
TOLERANCE = 1e-7


# At exactly 0 the solver skips the pairs, so their growth terms are tested just above it.
@pytest.mark.parametrize(("p_m", "closure"), [(0, "paper"), (1e-12, "pair"), (1e-12, "refined")])
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_equations_are_exact_when_the_walker_rests(case, by, p_m, closure):
    model = gw.Model(p_m=p_m, p_g=1, **CASES[case])
    options = {"n_max": min(model.n0 + 3, 7), "by": by}
    assert gap(gw.solve(model, T, closure, **options), gw.exact(model, T, **options)) < 1e-6


@pytest.mark.slow
@given(models(), st.sampled_from(CLOSURES))
def test_probability_and_nodes_are_conserved_and_no_density_is_negative(model, closure):
    result = gw.solve(model, T, closure, n_max=model.n0 + 7)
    assert_conserved(result, 1e-6)
    assert min(result.occupied.min(), result.unoccupied.min()) > -TOLERANCE


@pytest.mark.parametrize("closure", CLOSURES)
@pytest.mark.parametrize("p_m", [0, 0.5, 100])
def test_fcng_is_equation_6_at_every_motility(p_m, closure):
    model = gw.Model("fcng", p_m, 0.7, n0=3)
    error = gw.solve(model, T, closure).occupied.sum("k") - gw.fcng_density(model, T)
    assert abs(error).max() < TOLERANCE


@pytest.mark.parametrize("n0", [1, 2, 5])
@pytest.mark.parametrize("closure", CLOSURES)
def test_fcng_by_node_is_exact(closure, n0):
    model = gw.Model("fcng", 1.5, 1, n0, walker=1)
    options = {"n_max": 9, "by": "node"}
    assert gap(gw.solve(model, T, closure, **options), gw.exact(model, T, **options)) < 1e-6


@pytest.mark.parametrize("closure", ["pair", "refined"])
def test_pairs_by_node_are_exact_on_a_network_that_does_not_grow(closure):
    model = gw.Model("rng", 2, 0, start=nx.lollipop_graph(4, 4), walker=7)
    assert gap(gw.solve(model, T, closure, by="node"), gw.exact(model, T, by="node")) < 1e-6


@pytest.mark.parametrize("rule", ["rdng", "rng", "wing"])
def test_the_papers_closure_is_equations_10_to_21(rule):
    """Written from the paper, in its own densities, with the sign of eq. 11 corrected."""
    p_m, p_g, sizes, k = 2.0, 0.8, np.arange(5, 11), np.arange(10)

    def rate(t, y):
        rho = y.reshape(2, len(sizes), len(k))
        change = -p_g * rho
        for i, n in enumerate(sizes):
            one, zero = rho[:, i]
            moved = p_m * (k * zero * one.sum() - one * (k * zero).sum())
            change[:, i] += moved, -moved
            if i:
                gammas = {"rdng": [n / (2 * n - 2)] * 2, "rng": [1 / (n - 1)] * 2, "wing": [1, 0]}
                gamma, before = np.array(gammas[rule])[:, None], rho[:, i - 1]
                inflow = gamma * np.roll(before, 1, axis=1) + (1 - gamma) * before
                law = ((k > 0) & (k < n)) / (n - 1) if rule == "rdng" else k == 1
                change[:, i] += p_g * (n - 1) / n * inflow
                change[1, i] += p_g / n * law * before.sum()
        return change.ravel()

    start = np.zeros((2, len(sizes), len(k)))
    start[:, 0, 4] = 1 / 5, 4 / 5
    end = solve_ivp(rate, (0, 3), start.ravel(), rtol=1e-10, atol=1e-13).y[:, -1]
    result = gw.solve(gw.Model(rule, p_m, p_g), 3, "paper", n_max=10)
    ours = np.array([result.occupied[0], result.unoccupied[0]])
    assert np.abs(ours - end.reshape(start.shape)[..., 1:]).max() < TOLERANCE


def test_equation_6_is_stable_for_large_sizes_and_times():
    density = gw.fcng_density(gw.Model("fcng", 1, 2), 1500)
    with localcontext(prec=40):
        expected = Decimal(3000) ** 3100 / math.factorial(3100) * Decimal(-3000).exp() / 3105
    assert density.sel(t=1500, N=3105).item() == pytest.approx(float(expected), rel=1e-10)
    huge = gw.fcng_density(gw.Model("fcng", 1, 1), 1e6)
    assert float((huge * huge.N).sum()) == pytest.approx(1, abs=2e-8)


def test_concentration_is_walkers_per_starting_node():
    model = gw.Model("fcng", 1, 1, n0=4)
    ratio = gw.fcng_density(model, 2, concentration=0.75) / gw.fcng_density(model, 2)
    assert ratio.values == pytest.approx(3)


@pytest.mark.slow
@pytest.mark.parametrize("closure", CLOSURES)
def test_a_closure_says_that_it_assumes_a_connected_start(closure):
    start = nx.Graph({0: [1], 2: []})
    with pytest.warns(UserWarning, match="assumes a connected start"):
        assert_conserved(gw.solve(gw.Model("rng", 1, 1, start=start), T, closure), 1e-6)
    resting = gw.Model("rng", 0, 1, start=start)
    assert gap(gw.solve(resting, T, closure, n_max=6), gw.exact(resting, T, n_max=6)) < 1e-6
