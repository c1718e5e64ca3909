import itertools

import networkx as nx
import numpy as np
import pytest
from scipy.integrate import solve_ivp

import growwalk as gw
from growwalk.equations import closures, integrator, system, walker
from growwalk.equations.states import Scheme
from growwalk.exact_solution import enumeration
from growwalk.model.request import Request
from support import CLOSURES, MIXED, assert_conserved

BOUNDS = {
    "wing": {"pair": 0.03, "refined": 0.017},
    "rng": {"pair": 0.022, "refined": 0.01},
    "rdng": {"pair": 0.005},
}


def assert_accurate(model):
    t, n_max = np.linspace(0, 10 / model.p_g, 21), model.n0 + 23
    simulated = gw.simulate(model, t, 1_000_000, 1, n_max=n_max, progress=False)
    for closure, bound in BOUNDS[model.rule].items():
        solved = gw.solve(model, t, closure, n_max=n_max)
        assert gw.distance(simulated, solved).max() < bound, closure
        assert min(solved.occupied.min(), solved.unoccupied.min()) > -integrator.ATOL


@pytest.mark.parametrize("p_m", [0, 0.1, 0.3, 1, 3, 10, 100])
@pytest.mark.parametrize("rule", BOUNDS)
def test_pair_closures_are_accurate_at_every_motility(rule, p_m):
    assert_accurate(gw.Model(rule, p_m, 1))


@pytest.mark.parametrize(("n0", "p_g"), [(3, 0.2), (8, 4)])
@pytest.mark.parametrize("rule", BOUNDS)
def test_they_are_as_accurate_from_other_starts_and_growth_rates(rule, n0, p_g):
    assert_accurate(gw.Model(rule, 1.5 * p_g, p_g, n0))


@pytest.mark.filterwarnings("ignore:Probability is lost")
@pytest.mark.parametrize("case", ["wing", "rng", "rdng", *MIXED])
def test_pair_closures_converge_for_a_fast_walker_and_the_papers_does_not(case):
    errors = {closure: [] for closure in ("paper", "pair", "refined")}
    for p_m in 200, 2000:
        model = gw.Model(p_m=p_m, p_g=1, **MIXED.get(case, {"rule": case, "n0": 3}))
        truth = gw.exact(model, 2, n_max=6)
        for closure, found in errors.items():
            found.append(gw.distance(truth, gw.solve(model, 2, closure, n_max=6)).item())
    assert errors.pop("paper")[1] > 2e-3
    for slower, faster in errors.values():
        assert faster < min(slower / 7 + 1e-7, 1e-4)


@pytest.mark.filterwarnings("ignore:Probability is lost")
def test_the_stationary_closure_converges_where_the_edge_count_is_fixed():
    model = gw.Model("wing", 2000, 1)
    assert (
        gw.distance(gw.exact(model, 2, n_max=8), gw.solve(model, 2, "stationary", n_max=8)) < 2e-4
    )


def pair_system(model, n_max):
    request = Request.checked(model, 1, n_max, "degree")
    return request, system.build(request, Scheme.of(request, origins=False, pairs=True), "")


@pytest.mark.parametrize("case", MIXED)
def test_growth_acts_exactly_on_pairs(case):
    """Against every network that a resting walker can grow, listed with its probability."""
    model = gw.Model(p_m=0, p_g=1, **MIXED[case])
    request, equations = pair_system(model, model.n0 + 2)
    levels, arrivals = enumeration._enumerate(request)
    graphs = levels[2].graphs
    chance = (arrivals[1] @ (arrivals[0] @ request.setup.walker_law)).reshape(graphs.shape[:2])
    q, e = np.zeros((2, 8, 8))
    for graph, at in zip(graphs, chance, strict=True):
        k = graph.sum(axis=1)
        for i, j in np.argwhere(graph):
            q[k[i], k[j]] += at[i] / k[i]
            e[k[i], k[j]] += at.sum()
    level = equations.levels[-1]
    y = (equations.growth @ (equations.growth @ equations.start))[-level.length :]
    near, far = (end // 2 for end in np.divmod(level.pairs, equations.scheme.span))
    for block, expected in zip(level.blocks()[2:4], (q, e), strict=True):
        assert y[block] == pytest.approx(expected[near, far], abs=1e-13)
        assert y[block].sum() == pytest.approx(expected.sum())


def test_the_link_weights_are_the_mean_of_e_over_2e():
    request, equations = pair_system(gw.Model("rdng", 1, 1, n0=2), 6)
    levels, arrivals = enumeration._enumerate(request)
    chance = np.full(2, 0.5)
    for arrival in arrivals:
        chance = arrival @ chance
    sums = np.zeros((2, 6, 6))
    for graph, p in zip(levels[-1].graphs, chance.reshape(-1, 6).sum(axis=1), strict=True):
        k = graph.sum(axis=1)
        for i, j in np.argwhere(graph):
            sums[:, k[i], k[j]] += p / k.sum(), p
    pairs = equations.levels[-1].pairs
    near, far = (end // 2 for end in np.divmod(pairs, equations.scheme.span))
    seen = sums[1, near, far] > 0
    expected = sums[0, near, far][seen] / sums[1, near, far][seen]
    assert equations.edge_weights[-len(pairs) :][seen] == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(
    "kind", [closures.Paper, closures.Stationary, closures.Pair, closures.Refined]
)
def test_the_stiff_solver_agrees_with_a_plain_explicit_one(kind):
    request = Request.checked(gw.Model("wing", 20, 1), 3, 10, "degree")
    pairs = issubclass(kind, closures.Pair)
    equations = system.build(request, Scheme.of(request, origins=pairs, pairs=pairs), "")
    closure = kind(equations)

    def rate(t, y):
        change = equations.growth @ y - y
        closure.apply(change, 20 * closure.change(y))
        return change

    explicit = solve_ivp(rate, (0, 3), equations.start, rtol=1e-9, atol=1e-12).y[:, -1]
    stiff = walker.Equations(equations, closure, 20, request.rates, stiff=True)
    (implicit,) = integrator.integrate(stiff, np.array([3.0]))
    assert implicit == pytest.approx(explicit, abs=1e-6)


@pytest.mark.parametrize("closure", ["stationary", "pair", "refined"])
def test_a_slow_walker_needs_no_linear_solve_and_gets_the_stiff_solvers_answer(
    closure, monkeypatch
):
    model = gw.Model("wing", 3, 1, start=nx.star_graph(6), walker=0)
    with monkeypatch.context() as patch:
        patch.delattr(walker.Equations, "inverse")
        explicit = gw.solve(model, [1, 5], closure, n_max=16)
    monkeypatch.setattr(walker, "_is_stiff", lambda *_: True)
    implicit = gw.solve(model, [1, 5], closure, n_max=16)
    assert 0 < abs(explicit - implicit).to_dataarray().max() < 2e-7


def evaluations(model, closure, n_max, most):
    """How often a solve evaluates its equations. It is stopped past `most`."""
    calls, rate = [], walker.Equations.rate

    def counted(self, y):
        calls.append(0)
        assert len(calls) <= most, "does SciPy's BDF still use the attributes that we replace?"
        return rate(self, y)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(walker.Equations, "rate", counted)
        assert_conserved(gw.solve(model, [1, 10], closure, n_max=n_max), 1e-6)
    return len(calls)


@pytest.mark.parametrize(("rule", "closure"), list(itertools.product(["wing", "rdng"], CLOSURES)))
def test_a_hundred_times_faster_walker_takes_few_more_solver_steps(rule, closure):
    slower = evaluations(gw.Model(rule, 100, 1), closure, 24, most=5000)
    evaluations(gw.Model(rule, 10_000, 1), closure, 24, most=3 * slower)


@pytest.mark.parametrize("ignored", [None, "newton_tol", "solve_lu"])
def test_scipys_bdf_uses_the_attributes_that_we_replace(ignored, monkeypatch):
    """It takes 440 evaluations. The other cases show that losing an attribute would be seen."""
    model, start = gw.Model("wing", 10_000, 1), integrator._Stepper.__init__
    # What SciPy would use by itself. Its own J is zero here.
    defaults = {"newton_tol": 3e-4, "solve_lu": lambda lu, b: b}

    def forgetful(self, *arguments):
        start(self, *arguments)
        setattr(self, ignored, defaults[ignored])

    if ignored is None:
        assert evaluations(model, "pair", 16, most=520) > 100
    else:
        monkeypatch.setattr(integrator._Stepper, "__init__", forgetful)
        with pytest.raises(AssertionError, match="SciPy"):
            evaluations(model, "pair", 16, most=520)
