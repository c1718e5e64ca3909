"""Preferential attachment and a rate that depends on size, in the master equations."""

import numpy as np
import pytest
from scipy import stats

import growwalk as gw
from support import CLOSURES, PAW, gap

T = [0, 0.4, 2]
CASES = {
    "Barabási–Albert": {"rule": gw.Growth(1, preferential=1), "p_g": 1, "start": PAW},
    "mixed": {"rule": gw.Growth(1, 0.4, preferential=0.5), "p_g": lambda n: n / 4, "start": PAW},
    "lone node": {"rule": gw.Growth(1, preferential=1), "p_g": 1, "n0": 1},
    "logistic": {"rule": "rdng", "p_g": lambda n: n * (6 - n) / 5, "n0": 3},
    "complete": {"rule": gw.Growth(99, preferential=1), "p_g": lambda n: n / 2, "n0": 3},
}


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_growth_is_exact_when_the_walker_all_but_rests(case, by):
    model = gw.Model(p_m=1e-12, **CASES[case])
    options = {"n_max": model.n0 + 3, "by": by}
    truth = gw.exact(model, T, **options)
    for closure in *CLOSURES, "place":
        assert gap(gw.solve(model, T, closure, **options), truth) < 1e-6, closure


@pytest.mark.slow
@pytest.mark.parametrize("case", ["Barabási–Albert", "mixed"])
def test_the_closures_become_exact_for_a_fast_walker(case):
    """That needs the links to be counted rightly, and the stiff solver to know each rate."""
    model, options = gw.Model(p_m=3000, **CASES[case]), {"t": 2, "n_max": 8}
    truth = gw.exact(model, **options)
    for closure in "stationary", "pair", "refined", "place":
        assert gap(gw.solve(model, closure=closure, **options), truth) < 2e-5, closure


def test_exponential_growth_gives_fcng_a_negative_binomial_density():
    model = gw.Model("fcng", 1, lambda n: 0.3 * n, n0=4)
    for density in gw.fcng_density(model, 3), gw.solve(model, 3).occupied.sum("k"):
        expected = stats.nbinom.pmf(density.N - 4, 4, np.exp(-0.9)) / density.N.values
        assert density.values[0] == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
def test_explosive_growth_is_cut_and_what_is_lost_is_reported():
    result = gw.solve(gw.Model("rng", 1, lambda n: n**2), 0.2, n_max=30)
    assert result.lost > 0.5
    assert (result.occupied * result.N).sum() + result.lost == pytest.approx(1, abs=1e-6)


@pytest.mark.parametrize("walkers", [1, 2])
def test_several_preferential_links_are_refused_and_the_cures_work(walkers):
    model = gw.Model(gw.Growth(2, preferential=0.5), 1, 1, n0=3, walkers=walkers)
    for closure in *CLOSURES, "place":
        with pytest.raises(ValueError, match="se simulate"):
            gw.solve(model, 1, closure)
    simulated = gw.simulate(model, 1, 100_000, seed=1, n_max=5, progress=False)
    assert gap(simulated, gw.exact(model, 1, n_max=5)) < 0.002
