"""A crowd's master equations, against enumeration, simulation and one walker's equations."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given
from scipy.integrate import solve_ivp

import growwalk as gw
from growwalk import limits
from growwalk.equations import system
from growwalk.equations.crowd import equations, linear
from growwalk.equations.crowd.unknowns import LINK, Unknowns
from growwalk.equations.states import Scheme
from growwalk.exact_solution import enumeration
from growwalk.model.request import Request
from support import LIVELY, MIXED, PAW, RULES, assert_crowd_conserved, crowds, gap

T = [0, 0.4, 1, 2.5]
CASES = {rule: {"rule": rule, "n0": 4, "walkers": 3} for rule in RULES} | {
    name: {"rule": case["rule"], "start": case["start"], "walkers": list(case["start"])[1:3]}
    for name, case in MIXED.items()
}
PREFERRING = {
    "preferential": {"rule": gw.Growth(preferential=1), "start": PAW, "walkers": ["b", "d"]},
    "partly preferential": {
        "rule": gw.Growth(1, 0.3, preferential=0.6),
        "start": PAW,
        "walkers": 3,
    },
}
CASES |= PREFERRING
RATES = {"exponential": lambda n: 0.25 * n, "logistic": lambda n: 0.2 * n * (7 - n)}
CROWDS = {
    "fixed": {"walkers": 3},
    "dividing": {"p_b": 0.5},
    "turning over": {"walkers": 2, "p_b": 0.5, "p_d": 0.2},
}
# For tests that compare two results over the same few sizes.
SAME_CUT = pytest.mark.filterwarnings("ignore:Probability is lost")
# The accuracies that `solve` states.
TOLERANCE = {"stationary": 1e-6, "paper": 1e-6, "pair": 1e-4}


def difference(a, b):
    assert a.population.shape == b.population.shape
    return max(gap(a, b), float(abs(a.population - b.population).max()))


def walkers(result):
    return (result.population * result.m).sum(["N", "m"])


def assert_sound(result, tolerance):
    assert_crowd_conserved(result, tolerance)
    assert all(values.min(skipna=False) > -tolerance for values in result.values())


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("p_d", [0, 0.6])
@pytest.mark.parametrize("case", CASES)
def test_equations_are_exact_without_moves_and_births(case, p_d, by):
    model = gw.Model(p_m=0, p_g=1, p_d=p_d, **CASES[case])
    options = {"n_max": model.n0 + 2, "by": by}
    assert difference(gw.solve(model, T, **options), gw.exact(model, T, **options)) < 1e-6


@pytest.mark.parametrize("case", CASES)
def test_growth_and_death_act_exactly_on_links(case):
    """Against every network and set of walkers, after an arrival, some deaths and an arrival."""
    model = gw.Model(p_m=0, p_g=1, p_d=1, **CASES[case])
    request = Request.checked(model, 1, model.n0 + 2, "degree")
    single = system.build(request, Scheme.of(request, origins=False, pairs=True), "")
    table = Unknowns(single)
    grow, die = linear.arrivals(table), linear.deaths(table)
    levels, arrivals = enumeration._enumerate(request)
    sets, positions = levels[0].sets, request.setup.positions
    chance = sets.m == 3 if positions is None else sets.keys == sets.codes[positions].sum()
    y, chance = grow @ table.start(), arrivals[0] @ (chance / chance.sum())
    for _ in range(3):
        y = y + die @ y / 4
        chance = chance + enumeration._events(model, levels[1]) @ chance / 4
    y, chance = grow @ y, arrivals[1] @ chance

    graphs, sets = levels[2].graphs, levels[2].sets
    expected, found = np.zeros((2, 2, 2, 7, 7, len(table.m)))
    held = sets.held.toarray().astype(int)
    for graph, p in zip(graphs, chance.reshape(len(graphs), -1), strict=True):
        k = graph.sum(axis=1)
        for i, j in np.argwhere(graph):
            np.add.at(expected, (held[:, i], held[:, j], k[i], k[j], sets.m), p)
    last = table.level[LINK] == 2
    k, j = table.scheme.degree(table.scheme.types(table.keys[LINK][last]))
    found[:, :, k, j] = table.blocks(y)[LINK][:, :, last]
    assert expected[..., 0].sum() > 0.1
    assert found + found.transpose(1, 0, 3, 2, 4) == pytest.approx(expected, abs=1e-12)


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize(
    "crowd",
    [
        LIVELY,
        LIVELY | {"walkers": [1, 4], "p_m": 3},
        LIVELY | {"n0": 1, "walkers": 1},
        LIVELY | {"p_g": RATES["logistic"]},
    ],
)
def test_fcng_needs_no_closure(crowd, by):
    model, options = gw.Model("fcng", **crowd), {"n_max": 7, "by": by}
    truth = gw.exact(model, T, **options)
    for closure in "paper", "pair":
        assert difference(gw.solve(model, T, closure, **options), truth) < 1e-6


@pytest.mark.slow
@pytest.mark.parametrize("rate", RATES)
@pytest.mark.parametrize("case", ["wing", "rdng", *PREFERRING])
def test_a_rate_that_depends_on_size_is_exact_without_moves_and_births(case, rate):
    model = gw.Model(p_m=0, p_g=RATES[rate], p_d=0.6, **CASES[case])
    solved, truth = gw.solve(model, T, n_max=7), gw.exact(model, T, n_max=7)
    assert difference(solved, truth) < 1e-6
    assert solved.lost.values == pytest.approx(truth.lost.values, abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("closure", TOLERANCE)
@pytest.mark.parametrize(
    ("p_m", "case"),
    [
        (1e-9, "wing"),
        (1e-9, "partly preferential"),
        (2, "preferential"),
        (2000, "preferential"),
        (2000, "wing"),
    ],
)
def test_every_closure_grows_the_network_exactly(p_m, case, closure):
    """The sizes never depend on the walkers, nor do the degrees unless links go to a walker."""
    model = gw.Model(p_m=p_m, p_g=RATES["exponential"], **CASES[case])
    solved = gw.solve(model, T, closure, n_max=7)
    resting = gw.exact(gw.Model(p_m=0, p_g=model.p_g, **CASES[case]), T, n_max=7)
    assert abs(solved.population - resting.population).max() < TOLERANCE[closure]
    if case == "preferential":
        nodes, expected = (x.occupied + x.unoccupied for x in (solved, resting))
        assert abs(nodes - expected).max() < TOLERANCE[closure]
    if p_m < 1:
        assert gap(solved, resting) < TOLERANCE[closure]


@pytest.mark.slow
@pytest.mark.parametrize(
    "start", [nx.empty_graph(1), nx.path_graph(2), nx.Graph({0: [1], 2: []}), nx.empty_graph(2)]
)
@pytest.mark.parametrize("at_walker", [0, 0.5])
@pytest.mark.filterwarnings("ignore:.*assumes a connected start")
def test_preference_holds_on_the_smallest_starts(start, at_walker):
    rule = gw.Growth(1, at_walker, preferential=1)
    model = gw.Model(rule, 1e-9, 1, start=start, walkers=len(start), p_d=0.5)
    assert difference(gw.solve(model, T, "pair", n_max=6), gw.exact(model, T, n_max=6)) < 1e-4


@pytest.mark.slow
@pytest.mark.parametrize("crowd", ["fixed", "turning over"])
@SAME_CUT
def test_the_pair_closure_follows_preferential_and_exponential_growth(crowd):
    def model(preferential=1, r=0.15):
        rule = gw.Growth(preferential=preferential)
        return gw.Model(rule, 1, lambda n: r * n, n0=4, **CROWDS[crowd])

    t, options = [1, 3, 6], {"n_max": 16}
    simulated, solved = (
        gw.simulate(model(), t, 200_000, 1, **options),
        gw.solve(model(), t, **options),
    )
    error = gw.distance(simulated, solved).max()
    assert error < 0.015
    assert abs(walkers(solved) / walkers(simulated) - 1).max() < 0.025
    for other in model(preferential=0), model(r=0.12):
        assert gw.distance(simulated, gw.solve(other, t, **options)).max() > 2 * error


def test_equation_6_counts_a_crowds_walkers():
    model = gw.Model("fcng", 1, 1, walkers=3)
    expected = gw.exact(model, T, n_max=8).occupied.sum("k")
    assert abs(gw.fcng_density(model, T, n_max=8) - expected).max() < 1e-12
    for rate in "p_b", "p_d":
        with pytest.raises(ValueError, match="p_b and p_d must be 0"):
            gw.fcng_density(gw.Model("fcng", 1, 1, **{rate: 1}), 1)


@pytest.mark.slow
@pytest.mark.parametrize("p_g", [1, RATES["exponential"]])
def test_pairs_are_exact_on_a_complete_graph(p_g):
    model = gw.Model("fcng", **LIVELY | {"p_g": p_g})
    request = Request.checked(model, T, 7, "degree")
    population = [x["population"] for x in equations.solve(equations.PairCrowd, request, False)]
    assert np.array(population) == pytest.approx(
        gw.exact(model, T, n_max=7).population.values, abs=1e-5
    )


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["wing", "rdng"])
def test_a_crowd_of_one_is_one_walker(rule):
    def one(p_m, closure, **crowd):
        return gw.solve(gw.Model(rule, p_m, 1, n0=3, **crowd), T, closure, n_max=7)

    assert gap(one(2, "stationary", p_d=1e-12), one(2, "stationary")) < 1e-6
    # The two pair closures draw differently, but a fast walker rests where it should in both.
    assert gap(one(1e5, "pair", p_d=1e-12), one(1e5, "pair")) < 1e-4


def test_the_papers_closure_is_equations_20_and_21():
    """Written from the paper, in its own densities, on a network that does not grow."""
    graph, k = nx.lollipop_graph(4, 3), np.arange(1, 5)

    def rate(t, y):
        one, zero = y.reshape(2, -1)
        moved = 2 * (k * zero * one.sum() - one * (k * zero).sum())
        return np.append(moved, -moved)

    start = np.array([1, 2, 0, 0, 0, 0, 3, 1]) / 7
    expected = solve_ivp(rate, (0, 1), start, rtol=1e-10, atol=1e-12).y[:, -1]
    result = gw.solve(gw.Model("rng", 2, 0, start=graph, walkers=[4, 5, 6]), 1, "paper")
    assert np.append(result.occupied, result.unoccupied) == pytest.approx(expected, abs=1e-6)


@pytest.mark.slow
def test_on_a_large_network_a_crowd_rests_where_the_papers_closure_does():
    """The odds that a node is occupied are in proportion to its degree."""
    graph = nx.barabasi_albert_graph(300, 2, seed=1)
    model, k = gw.Model("rng", 1, 0, start=graph, walkers=100), [2, 3, 4, 6]

    def odds(result):
        return (result.occupied / result.unoccupied / result.k).sel(k=k).values.ravel()

    paper = odds(gw.solve(model, 100, "paper"))
    assert paper == pytest.approx(paper[0], rel=1e-5)
    for result in (
        gw.simulate(model, 100, 1000, seed=1),
        *(gw.solve(model, 100, closure) for closure in ("stationary", "pair")),
    ):
        assert odds(result) == pytest.approx(paper, rel=0.04)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crowd", "p_m"),
    [
        ("fixed", 1),
        ("fixed", 3),
        ("dividing", 0),
        ("dividing", 1),
        ("turning over", 1),
        ("turning over", 3),
    ],
)
@pytest.mark.parametrize("rule", ["wing", "rng", "rdng"])
@SAME_CUT
def test_the_pair_closure_is_accurate(rule, crowd, p_m):
    """The worst is RNG with births at p_m = 1, near 0.012 and 1.4%. The rest is room for noise."""
    model, t = gw.Model(rule, p_m, 1, **CROWDS[crowd]), [1, 3, 6]
    simulated = gw.simulate(model, t, 100_000, seed=1, n_max=14)
    solved = gw.solve(model, t, n_max=14)
    assert gw.distance(simulated, solved).max() < 0.015
    assert abs(walkers(solved) / walkers(simulated) - 1).max() < 0.025


@pytest.mark.slow
@given(crowds(p_m=(0, 0.5, 3, 2000)))
def test_nodes_and_walkers_are_conserved_and_no_density_is_negative(model):
    for closure in ["stationary", "pair"] + ["paper"] * (not model.p_b and not model.p_d):
        assert_sound(gw.solve(model, [0, 0.3, 1], closure, n_max=model.n0 + 3), TOLERANCE[closure])


@pytest.fixture
def evaluations(monkeypatch):
    calls, rate = [], equations.CrowdEquations.rate
    monkeypatch.setattr(equations.CrowdEquations, "rate", lambda *a: calls.append(0) or rate(*a))
    return calls


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["stationary", "pair"])
def test_a_fast_crowd_takes_few_evaluations(closure, evaluations):
    for p_m in 1e3, 1e7:
        evaluations.clear()
        model = gw.Model("wing", p_m, 1, **CROWDS["turning over"])
        assert_sound(gw.solve(model, [1, 6], closure, n_max=11), TOLERANCE[closure])
        assert len(evaluations) < 800


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["stationary", "pair"])
def test_the_stiff_solver_agrees_with_the_explicit_one(closure, monkeypatch):
    model, results = gw.Model("wing", 40, RATES["exponential"], **CROWDS["turning over"]), []
    for cost in -1e3, 1e9:
        monkeypatch.setattr(equations, "IMPLICIT", cost)
        results.append(gw.solve(model, [0.02, 1, 2], closure, n_max=9))
    assert 0 < difference(*results) < TOLERANCE[closure]


@pytest.mark.parametrize("closure", ["stationary", "pair"])
def test_a_full_network_stays_full(closure):
    still = gw.solve(gw.Model("rng", 5, 0, start=PAW, walkers=4, p_b=1), 10, closure)
    assert abs(still.unoccupied).max() < 1e-12
    model = gw.Model("wing", 1, 1, walkers=5, p_b=10)
    result = gw.solve(model, T, closure, n_max=8)
    assert_sound(result, TOLERANCE[closure])
    assert abs(walkers(result) / walkers(gw.exact(model, T, n_max=8)) - 1).max() < 0.02


@pytest.mark.slow
@pytest.mark.parametrize("closure", ["stationary", "pair"])
def test_a_dying_crowd_keeps_its_degree_law_until_it_counts_as_extinct(closure):
    model = gw.Model("rng", 1, 0, start=PAW, walkers=["a", "d"], p_d=2)
    result = gw.solve(model, [20, 60], closure)
    assert_sound(result, TOLERANCE[closure])
    assert walkers(result)[0] == pytest.approx(2 * np.exp(-40), rel=1e-2, abs=0)
    # The last walker is at rest: in proportion to degree.
    law = gw.walker_degree(result)
    assert law[0].values == pytest.approx([1 / 8, 4 / 8, 3 / 8], abs=1e-4)
    assert law[1].isnull().all()
    assert result.population.sel(t=60, m=0).item() == pytest.approx(1)


def test_a_disconnected_start_is_warned_of_and_its_lone_nodes_are_kept():
    start = nx.Graph({0: [1, 2], 3: []})
    for closure in "stationary", "pair":
        model = gw.Model("rng", 0, 1, start=start, walkers=[1, 3], p_b=1, p_d=0.2)
        with pytest.warns(UserWarning, match="assumes a connected start"):
            assert_sound(gw.solve(model, T, closure, n_max=7), TOLERANCE[closure])


TWO_LINKS = gw.Growth(2, preferential=0.5)
SIMULATE, EXACT = {"method": gw.simulate}, {"method": gw.exact, "n_max": 7}
STATIONARY = {"closure": "stationary"}


def run(method=gw.solve, t=1, closure=None, n_max=None, by="degree", **model):
    model = gw.Model(**{"rule": "wing", "p_m": 1, "p_g": 1} | model)
    options = {gw.solve: {"closure": closure or "pair"}, gw.simulate: {"replicates": 2}}
    return method(model, t, n_max=n_max, by=by, **options.get(method, {}))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("call", "message", "cures"),
    [
        (
            {"p_b": 1, "closure": "paper", "n_max": 8},
            "fixed size.*closure='pair' or 'stationary'",
            [{"closure": "pair"}, STATIONARY, {"p_b": 0, "walkers": 2}],
        ),
        ({"p_d": 1, "closure": "paper"}, "fixed size", [{"closure": "pair"}, STATIONARY]),
        ({"walkers": 2, "closure": "refined"}, "one walker.*closure='pair'", [{"closure": "pair"}]),
        (
            {"walkers": 2, "by": "node"},
            "by='degree', or simulate, or exact with n_max",
            [{"by": "degree"}, SIMULATE, EXACT],
        ),
        ({"walkers": 2, "rule": TWO_LINKS}, "one link.*simulate, or exact", [SIMULATE, EXACT]),
        (
            {"p_b": 1, "t": 25, "n_max": 55},
            "unknowns for a crowd.*Lower n_max.*closure='stationary'.*simulate",
            [{"t": 0.5, "n_max": 10}, STATIONARY | {"t": 0.01}, SIMULATE],
        ),
        (
            {"p_b": 1, "t": 100, "n_max": 150, **STATIONARY},
            r"unknowns for a crowd.*lower t\. Or use simulate",
            [{"t": 0.5, "n_max": 10}, SIMULATE],
        ),
        (
            {"p_b": 1, "p_g": 0, "rule": "fcng", "n0": 1100, "by": "node"},
            r"Start from fewer nodes\. Or use simulate",
            [{"n0": 20}, SIMULATE],
        ),
        ({"p_d": 1e50}, "events in one history.*the rates", [{"p_d": 1}, {"t": 1e-49}]),
        (
            {"p_b": 1e6, "n_max": 9},
            r"times evaluations.*the rates\. Or use simulate",
            [{"p_b": 1}, {"t": 1e-6}, SIMULATE],
        ),
    ],
)
def test_a_refusal_comes_at_once_and_each_of_its_cures_works(call, message, cures, evaluations):
    with pytest.raises(ValueError, match=message):
        run(**call)
    assert not evaluations
    for cure in cures:
        result = run(**call | cure)
        assert result.population.sum() + result.lost.sum() == pytest.approx(1, abs=1e-4)


@pytest.mark.slow
def test_the_stationary_closure_is_not_offered_where_it_too_would_be_refused():
    with pytest.raises(ValueError, match=r"Or use simulate\.$"):
        run(p_b=1, t=100, n_max=80)
    with pytest.raises(ValueError, match="times evaluations"):
        run(p_b=1, t=100, n_max=80, **STATIONARY)


def test_the_counts_give_way_little_on_a_nearly_full_star():
    model = gw.Model("wing", 1, 1, start=nx.star_graph(4), walkers=4, p_b=0.5, p_d=0.2)
    assert_sound(gw.solve(model, T, "pair", n_max=9), 1e-3)


def test_a_solve_that_outruns_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(equations, "_effort", lambda *_: (False, 0))
    monkeypatch.setattr(limits, "CROWD_WORK", limits.CROWD_WORK._replace(most=1e6))
    with pytest.raises(ValueError, match="too many unknowns for a crowd times evaluations"):
        gw.solve(gw.Model("wing", 1e5, 1, walkers=2), 1, n_max=6)


def test_a_solved_crowd_reopens_with_its_model(tmp_path):
    model = gw.Model(gw.Growth(2, 0.5), 1, 1, start=PAW, walkers=["a", "d"], p_b=0.5)
    gw.solve(model, [1, 0.5], "pair", n_max=6).to_netcdf(tmp_path / "crowd.nc")
    with xr.open_dataset(tmp_path / "crowd.nc") as saved:
        assert gw.Model.from_result(saved) == model
        assert saved.population.dims == ("t", "N", "m")
