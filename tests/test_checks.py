"""Bad or oversized input is refused, by name, before any work is done."""

import math

import networkx as nx
import numpy as np
import pytest
from scipy import stats

import growwalk as gw
from growwalk import notices
from growwalk.exact_solution import enumeration

WING = gw.Model("wing", 1, 1)
METHODS = [gw.simulate, gw.solve, gw.exact, gw.fcng_density]
NO_NUMBER = [-1, math.nan, math.inf, "1", None, True, 1j, 10**400]


@pytest.fixture(autouse=True)
def no_work(monkeypatch):
    def reached(*arguments, **options):
        pytest.fail("bad input got past the checks")

    # Every long computation opens a progress bar first, but for enumeration.
    monkeypatch.setattr(notices, "progress_bar", reached)
    monkeypatch.setattr(enumeration, "expm_multiply", reached)


def refused(name):
    return pytest.raises((ValueError, TypeError), match=rf"^{name}\b")


@pytest.mark.parametrize(
    ("name", "value"),
    [(rate, value) for rate in ("p_m", "p_g") for value in [*NO_NUMBER, [1, 2]]]
    + [("n0", value) for value in (0, -1, 2.5, math.nan, math.inf, "5", True)]
    + [("rule", value) for value in ("urng", None, 3)]
    + [("walker", value) for value in (0, 6, "x", 1.5)]
    + [(rate, value) for rate in ("p_b", "p_d") for value in NO_NUMBER]
    + [("walkers", value) for value in (0, -1, 6, 1.5, True, "2", math.nan, [], [1, 1], [1, "1"])]
    + [("walkers", value) for value in ([1, 6], [[1, 2]], [None], object())]
    + [
        ("start", value)
        for value in (5, [[0, 1, 1, 0, 1]], [[0], [1, 0]], nx.Graph(), -np.ones((2, 2)))
    ],
    ids=lambda value: repr(value)[:12],
)
def test_a_bad_model_argument_is_named(name, value):
    with refused(name):
        gw.Model(**{"rule": "wing", "p_m": 1, "p_g": 1, name: value})


@pytest.mark.parametrize("walkers", [1, 2, [1, 2]])
def test_walker_cannot_come_with_walkers(walkers):
    with refused("walker"):
        gw.Model("wing", 1, 1, walker=1, walkers=walkers)


def test_n0_cannot_contradict_the_start():
    with refused("n0"):
        gw.Model("wing", 1, 1, n0=5, start=nx.path_graph(3))


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("name", "value"),
    [("t", value) for value in [*NO_NUMBER, [], [1, -1], [0, math.nan], [[1, 2]], [[1], [1, 2]]]]
    + [("n_max", value) for value in (4, 6.5, math.nan, "9")]
    + [("model", "wing")],
    ids=lambda value: repr(value)[:12],
)
def test_a_bad_shared_argument_is_named(name, value, method):
    with refused(name):
        method(**{"model": WING, "t": 1, "n_max": 7, name: value})


@pytest.mark.parametrize(
    ("method", "name", "value"),
    [(gw.simulate, "replicates", value) for value in (0, -5, 2.5, None, math.inf)]
    + [(gw.simulate, "seed", value) for value in (-1, 0.5, "a")]
    + [(gw.simulate, "executor", 4), (gw.simulate, "progress", "yes")]
    + [(gw.solve, "closure", "mean"), (gw.solve, "closure", None)]
    + [(gw.fcng_density, "concentration", -1)]
    + [(method, "by", "size") for method in METHODS[:3]],
)
def test_a_bad_option_is_named(method, name, value):
    with refused(name):
        method(WING, 1, **{name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("t", value) for value in [*NO_NUMBER, [1, 2]]] + [("seed", -1), ("model", "wing")],
    ids=lambda value: repr(value)[:12],
)
def test_a_bad_argument_of_a_history_is_named(name, value):
    with refused(name):
        gw.history(**{"model": WING, "t": 1, name: value})


@pytest.mark.parametrize(
    ("name", "value"),
    [("degree", value) for value in (0, 1.5, "2", [0.5, 0.5], stats.norm(), stats.poisson)]
    + [(name, x) for name in ("at_walker", "preferential") for x in (-0.1, 1.1, math.nan, True)],
)
def test_a_bad_growth_argument_is_named(name, value):
    with refused(name):
        gw.Growth(**{name: value})


@pytest.mark.parametrize("method", METHODS[:3])
@pytest.mark.parametrize(
    "bad", [[1.5, -0.5, 0, 0, 0, 0], [1, 0], [0.1] * 6, [math.nan] * 6, None, ["a"] * 6, 1]
)
def test_a_bad_degree_law_is_refused_with_its_size(bad, method):
    rule = gw.Growth(lambda n: bad if n == 6 else np.ones(n) / n)
    with pytest.raises((ValueError, TypeError), match=r"^degree.*N = 6"):
        method(gw.Model(rule, 1, 1), 1, n_max=7)


def test_a_distribution_with_no_mass_on_the_network_is_refused():
    with pytest.raises(ValueError, match=r"^degree.*N = 5"):
        gw.simulate(gw.Model(gw.Growth(stats.randint(10, 20)), 1, 1), 1)


TOO_LARGE = {
    "exact wing": lambda: gw.exact(WING, 1, n_max=40, method="enumeration"),
    "exact rdng": lambda: gw.exact(gw.Model("rdng", 1, 1), 1, n_max=40),
    "exact by node": lambda: gw.exact(WING, 1, n_max=14, by="node"),
    "exact default": lambda: gw.exact(gw.Model("rng", 1, 1), 10),
    "recursion long": lambda: gw.exact(WING, 300),
    "recursion fast": lambda: gw.exact(gw.Model("wing", 1e9, 1), 10),
    "long run fast": lambda: gw.long_run(gw.Model("wing", 101, 1)),
    "long run slow": lambda: gw.long_run(gw.Model("wing", 1e-5, 1)),
    "exact long": lambda: gw.exact(WING, 1e9, n_max=7, method="enumeration"),
    "exact both": lambda: gw.exact(gw.Model("rng", 1, 1), 1e9, n_max=40),
    "solve long": lambda: gw.solve(WING, 1e9),
    "solve long, cut": lambda: gw.solve(WING, 1e9, n_max=9),
    "solve wide": lambda: gw.solve(gw.Model("rdng", 1, 1), 800, "paper"),
    "eq. 6 long": lambda: gw.fcng_density(WING, 1e9),
    "simulate long": lambda: gw.simulate(WING, 1e9),
    "simulate long, cut": lambda: gw.simulate(WING, 1e9, n_max=9),
    "simulate fast": lambda: gw.simulate(gw.Model("wing", 1e12, 1), 1, 1),
    "simulate many": lambda: gw.simulate(WING, 1, 10**400),
    "simulate dense": lambda: gw.simulate(gw.Model("fcng", 1, 1), 1e4),
    "simulate dense law": lambda: gw.simulate(gw.Model("rdng", 1, 1), 1e5),
    "simulate huge clique": lambda: gw.simulate(gw.Model("rng", 1, 1, n0=10**5), 1),
    "simulate many times": lambda: gw.simulate(WING, np.linspace(0, 1e4, 5000)),
    "simulate many nodes": lambda: gw.simulate(WING, np.linspace(0, 1e4, 21), by="node"),
    "simulate crowd": lambda: gw.simulate(gw.Model("rng", 1e8, 0, 1000, walkers=500), 1, 1),
    "simulate births": lambda: gw.simulate(gw.Model("rng", 1, 1, p_b=1e100), 1, 1),
    "history of moves": lambda: gw.history(gw.Model("wing", 1e8, 1), 1),
    "history long": lambda: gw.history(WING, 1e9),
    "sample": lambda: gw.sample_network(WING, 10**9),
}


@pytest.mark.parametrize("case", TOO_LARGE)
def test_too_large_a_request_is_refused_with_the_limit_and_the_cure(case):
    with pytest.raises(ValueError, match=r"the limit is \S+\. (Lower|Ask)"):
        TOO_LARGE[case]()


@pytest.mark.parametrize("options", [{"t": 300}, {"t": 10, "by": "node"}])
def test_too_large_a_pair_system_names_the_cheaper_closure(options):
    with pytest.raises(ValueError, match="closure='stationary'"):
        gw.solve(WING, **options)
