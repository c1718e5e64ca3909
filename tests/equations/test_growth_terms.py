"""Preferential attachment and a rate that depends on size, in the master equations."""

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import growwalk as gw
from growwalk.equations import system
from growwalk.equations.states import Scheme
from growwalk.model.request import Request
from support import CLOSURES, PAW, gap

T = [0, 0.4, 2]
CASES = {
    "Barabási–Albert": {"rule": gw.Growth(1, preferential=1), "p_g": 1, "start": PAW},
    "mixed": {"rule": gw.Growth(1, 0.4, preferential=0.5), "p_g": lambda n: n / 4, "start": PAW},
    "lone node": {"rule": gw.Growth(1, preferential=1), "p_g": 1, "n0": 1},
    "logistic": {"rule": "rdng", "p_g": lambda n: n * (6 - n) / 5, "n0": 3},
    "complete": {"rule": gw.Growth(99, preferential=1), "p_g": lambda n: n / 2, "n0": 3},
}


@pytest.mark.parametrize("closure", [*CLOSURES, "place"])
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_growth_is_exact_when_the_walker_all_but_rests(case, by, closure):
    model = gw.Model(p_m=1e-12, **CASES[case])
    options = {"n_max": model.n0 + 3, "by": by}
    assert gap(gw.solve(model, T, closure, **options), gw.exact(model, T, **options)) < 1e-6


@pytest.mark.parametrize("closure", ["stationary", "pair", "refined", "place"])
@pytest.mark.parametrize("case", ["Barabási–Albert", "mixed"])
def test_the_closures_become_exact_for_a_fast_walker(case, closure):
    """That needs the links to be counted rightly, and the stiff solver to know each rate."""
    model, options = gw.Model(p_m=3000, **CASES[case]), {"t": 2, "n_max": 8}
    solved = gw.solve(model, closure=closure, progress=False, **options)
    assert gap(solved, gw.exact(model, **options)) < 2e-5


def test_a_preferential_arrival_acts_exactly_on_pairs():
    rule = gw.Growth(1, 0.4, preferential=0.7)
    request = Request.checked(gw.Model(rule, 1, 1, start=PAW, walker="d"), 1, 5, "degree")
    equations = system.build(request, Scheme.of(request, origins=False, pairs=True), "")
    q, e = np.zeros((2, 5, 5))
    for node, degree in PAW.degree:
        chance = 0.4 * (node == "d") + 0.6 * (0.7 * degree / 8 + 0.3 / 4)
        grown = nx.DiGraph(nx.Graph([*PAW.edges, (node, "new")]))
        k = grown.out_degree
        for i, j in grown.edges:
            q[k[i], k[j]] += chance * (i == "d") / k[i]
            e[k[i], k[j]] += chance
    level = equations.levels[-1]
    y = (equations.growth @ equations.start)[-level.length :]
    near, far = (end // 2 for end in np.divmod(level.pairs, equations.scheme.span))
    for block, expected in zip(level.blocks()[2:4], (q, e), strict=True):
        assert y[block] == pytest.approx(expected[near, far], abs=1e-13)
        assert y[block].sum() == pytest.approx(expected.sum())


def test_exponential_growth_gives_fcng_a_negative_binomial_density():
    model = gw.Model("fcng", 1, lambda n: 0.3 * n, n0=4)
    for density in gw.fcng_density(model, 3), gw.solve(model, 3).occupied.sum("k"):
        expected = stats.nbinom.pmf(density.N - 4, 4, np.exp(-0.9)) / density.N.values
        assert density.values[0] == pytest.approx(expected, abs=1e-7)


def test_explosive_growth_is_cut_and_what_is_lost_is_reported():
    result = gw.solve(gw.Model("rng", 1, lambda n: n**2), 0.2, n_max=30)
    assert result.lost > 0.5
    assert (result.occupied * result.N).sum() + result.lost == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("closure", [*CLOSURES, "place"])
@pytest.mark.parametrize("walkers", [1, 2])
def test_several_preferential_links_are_refused_and_the_cures_work(closure, walkers):
    model = gw.Model(gw.Growth(2, preferential=0.5), 1, 1, n0=3, walkers=walkers)
    with pytest.raises(ValueError, match="se simulate"):
        gw.solve(model, 1, closure)
    simulated = gw.simulate(model, 1, 100_000, seed=1, n_max=5, progress=False)
    assert gap(simulated, gw.exact(model, 1, n_max=5)) < 0.002
