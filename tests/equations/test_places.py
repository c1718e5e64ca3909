"""The place closure, and the warning that sends users to it."""

import inspect
import subprocess
import sys
import warnings
from contextlib import nullcontext
from unittest.mock import Mock, patch

import networkx as nx
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

import growwalk as gw
from growwalk.equations import system
from growwalk.equations.place import places, thinning
from growwalk.model import Setup
from growwalk.model.request import Request
from support import MIXED, assert_conserved, gap, models

T = np.linspace(0, 6, 7)
CLUB = nx.Graph(nx.karate_club_graph().edges)
HALF = gw.Growth(1, 0.5)
enumerated = pytest.mark.filterwarnings("ignore:Probability is lost")


@st.composite
def starts(draw):
    """Any small network, connected or not, and a walker anywhere or uniform."""
    size = draw(st.integers(1, 14))
    density = draw(st.sampled_from([0.15, 0.3, 0.7]))
    graph = nx.gnp_random_graph(size, density, seed=draw(st.integers(0, 999)))
    return {"start": graph, "walker": draw(st.none() | st.integers(0, size - 1))}


def judge(model, t=T):
    """From a closure, its largest distance from one simulation."""
    simulated = gw.simulate(model, t, 500_000, seed=1, progress=False)
    return lambda closure: gw.distance(simulated, gw.solve(model, t, closure)).max().item()


def planned(model, t, by="degree"):
    return places.plan(Request.checked(model, t, None, by))


@given(starts())
def test_classes_are_those_of_networkxs_colour_refinement(where):
    graph, walker = where["start"].copy(), where["walker"]
    nx.set_node_attributes(graph, {node: f"{node == walker};" for node in graph}, "start")
    hashes = nx.weisfeiler_lehman_subgraph_hashes(graph, node_attr="start", iterations=len(graph))
    theirs = np.array([hashes[node][-1] for node in graph])
    ours = places.classes(Setup(gw.Model("rng", 1, 1, **where)))
    assert ((ours[:, None] == ours) == (theirs[:, None] == theirs)).all()


@pytest.mark.slow
@given(starts(), st.sampled_from([0.3, 5, 2000]), st.sampled_from(["degree", "node"]))
def test_it_is_exact_on_any_network_that_does_not_grow(where, p_m, by):
    model, t = gw.Model("wing", p_m, 0, **where), [0, 0.4, 2]
    assert gap(gw.solve(model, t, "place", by=by), gw.exact(model, t, by=by)) < 1e-6


# At exactly 0 the solver skips the pairs, so their growth terms are tested just above it.
@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize(
    "case",
    [
        *MIXED.values(),
        {"rule": HALF, "start": nx.path_graph(5), "walker": 1},
        {"rule": "rdng", "start": nx.star_graph(2)},
        {"rule": gw.Growth(1, 0.3, preferential=0.6), "start": nx.lollipop_graph(3, 2)},
    ],
)
def test_it_is_exact_when_the_walker_rests(case, by):
    model, t = gw.Model(p_m=1e-12, p_g=1, **case), [0, 0.4, 2.5]
    options = {"n_max": model.n0 + 3, "by": by}
    assert gap(gw.solve(model, t, "place", **options), gw.exact(model, t, **options)) < 1e-6


@pytest.mark.slow
@given(models(p_m=(0.01, 0.5, 3, 20), connected=False))
def test_probability_and_nodes_are_conserved_and_no_density_is_negative(model):
    result = gw.solve(model, [0, 0.4, 2], "place", n_max=model.n0 + 7)
    assert_conserved(result, 1e-6)
    assert min(result.occupied.min(), result.unoccupied.min()) > -1e-6


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "start", "walker", "p_m", "bound"),
    [
        ("rng", CLUB, 16, 1, 0.004),
        ("wing", nx.lollipop_graph(4, 5), 8, 1, 0.01),
        (gw.Growth(1, preferential=1), nx.path_graph(9), 0, 2, 0.004),
        (gw.Growth(2), nx.lollipop_graph(5, 8), 12, 1, 0.01),
    ],
)
def test_it_mends_the_pair_closure_on_an_uneven_start(rule, start, walker, p_m, bound):
    error = judge(gw.Model(rule, p_m, 1, start=start, walker=walker))
    assert error("place") < bound < error("pair") / 3


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "start", "walker"),
    [("rdng", nx.lollipop_graph(5, 8), 12), (gw.Growth(2, 1), nx.path_graph(14), 4)],
)
def test_it_halves_the_error_of_a_fast_walker_when_newcomers_have_several_links(
    rule, start, walker
):
    error = judge(gw.Model(rule, 10, 1, start=start, walker=walker), [1, 2, 4])
    assert error("place") < error("pair") / 2


def test_a_dense_start_that_mixes_at_once_is_not_split_unless_that_is_exact():
    start = nx.gnp_random_graph(28, 0.85, seed=2)
    growing, still = (gw.Model("wing", 1, p_g, start=start, walker=0) for p_g in (1, 0))
    assert planned(growing, 3).scheme.class_count == 2
    assert judge(growing, [1, 3])("place") < 0.005
    assert gap(gw.solve(still, T, "place"), gw.exact(still, T)) < 1e-6


# The released chapter on closures switches the trail off under this name.
TRAIL_SIZE = "growwalk.equations.places.TRAIL_SIZE"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("rule", "p_m", "start", "t", "bound"),
    [
        (HALF, 10, nx.path_graph(8), [3, 5], 0.01),
        (HALF, 10, nx.cycle_graph(12), [3, 5], 0.01),
        ("rng", 3, nx.cycle_graph(20), [5, 8], 0.003),
    ],
)
def test_the_trail_halves_the_error_and_its_lack_is_warned_of_if_newcomers_link_to_the_walker(
    rule, p_m, start, t, bound
):
    error = judge(gw.Model(rule, p_m, 1, start=start, walker=0), t)
    followed = error("place")
    warned = pytest.warns(UserWarning, match="trail.*simulate") if rule == HALF else nullcontext()
    with patch(TRAIL_SIZE, 0), warned:
        assert followed < min(bound, error("place") / 2)


@pytest.mark.slow
def test_the_released_name_is_there_at_once_and_scipys_integrators_are_not():
    code = f"import sys, growwalk; print({TRAIL_SIZE} > 0, 'scipy.integrate' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", code]).split() == [b"True", b"False"]


@pytest.mark.slow
def test_a_slow_walker_in_wing_is_followed_through_a_ring_of_cliques():
    model = gw.Model("wing", 1, 1, start=nx.connected_caveman_graph(4, 5), walker=0)
    assert judge(model, [3, 6, 10])("place") < 0.015


def test_a_request_with_no_time_for_the_trail_is_served_without_it():
    slow, fast = (gw.Model("rng", p_m, 1, start=nx.path_graph(120), walker=9) for p_m in (1, 150))
    assert planned(slow, 10).trail and not planned(fast, 10).trail


@enumerated
@pytest.mark.slow
@pytest.mark.parametrize("rule", ["wing", "rng", "rdng"])
def test_it_converges_for_a_fast_walker_on_a_start_that_is_slow_to_cross(rule):
    found = []
    for p_m in 40, 400:
        model = gw.Model(rule, p_m, 1, start=nx.path_graph(5), walker=0)
        options = {"t": 2, "n_max": 7 if rule == "rdng" else 9}
        solved = gw.solve(model, closure="place", progress=False, **options)
        found.append(gw.distance(gw.exact(model, **options), solved).item())
    assert found[1] < min(found[0] / 4, 3e-4)


@pytest.mark.slow
def test_a_very_fast_walker_on_a_small_start_takes_the_stiff_solver():
    model = gw.Model("wing", 1e4, 1)
    assert gw.distance(gw.exact(model, 3), gw.solve(model, 3, "place", progress=False)) < 1e-3


@pytest.mark.slow
def test_it_follows_the_walkers_node_too():
    model = gw.Model("wing", 2, 1, start=nx.lollipop_graph(3, 4), walker=6)
    simulated = gw.simulate(model, 3, 300_000, seed=1, by="node", progress=False)
    solved = gw.solve(model, 3, "place", by="node", progress=False)
    assert gw.distance(simulated, solved) < 0.01


@pytest.mark.slow
@pytest.mark.parametrize("rule", ["wing", gw.Growth(stats.poisson(2))])
def test_keeping_a_hundred_times_rarer_unknowns_changes_little(rule, monkeypatch):
    model = gw.Model(rule, 2, 1, start=nx.lollipop_graph(4, 3), walker=6)
    usual = gw.solve(model, T[:4], "place")
    monkeypatch.setattr(thinning, "RARE_TYPE", thinning.RARE_TYPE / 100)
    monkeypatch.setattr(thinning, "RARE_PAIRS", thinning.RARE_PAIRS / 100)
    assert 0 < gw.distance(usual, gw.solve(model, T[:4], "place")).max() < 1e-3


@pytest.mark.slow
def test_it_says_when_thinning_has_stopped_many_walkers(monkeypatch):
    monkeypatch.setattr(thinning, "MOST_PAIRS", 100)
    with pytest.warns(UserWarning, match="too little room.*simulate"):
        result = gw.solve(gw.Model("rng", 1, 1, start=CLUB, walker=16), T, "place")
    assert_conserved(result, 1e-6)


def exponential(size):
    return 0.2 * size


DENSE = nx.gnp_random_graph(120, 0.3, seed=1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "t", "shorter"),
    [
        (gw.Model("wing", 1, 1, start=nx.barabasi_albert_graph(200, 2, seed=1), walker=0), 10, 0.1),
        (gw.Model("wing", 1, exponential), 12, 2),
        (gw.Model("wing", 1e4, exponential), 10, 0.1),
        (gw.Model("wing", 1e4, 1, start=CLUB), 10, 0.001),
        (gw.Model(gw.Growth(stats.poisson(2)), 1, 1), 200, 1),
        (gw.Model("rng", 1e5, 0, start=DENSE, walker=0), 10, 1e-4),
        (gw.Model("rng", 1, 1, start=nx.path_graph(6000), walker=0), 10, None),
        (gw.Model("rng", 1, 1, start=nx.path_graph(6), walkers=2), 10, None),
    ],
)
def test_too_much_is_refused_before_anything_is_built_and_the_cures_work(model, t, shorter):
    with patch.object(system, "build", None), pytest.raises(ValueError, match="se simulate") as no:
        gw.solve(model, t, "place")
    assert gw.simulate(model, t, 2, seed=1, progress=False).lost == 0
    assert ("Lower t" in str(no.value)) == bool(shorter)
    if shorter:
        assert gw.walker_degree(gw.solve(model, shorter, "place")).sum() == pytest.approx(1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("model", "t", "by"),
    [
        (gw.Model("wing", 1, exponential), 3.5, "degree"),
        (gw.Model("rng", 30, 1, start=CLUB, walker=16), 1, "degree"),
        (gw.Model("rdng", 1, 1, start=nx.star_graph(40)), 1, "degree"),
        (gw.Model(gw.Growth(stats.poisson(2)), 1, 1), 12, "degree"),
        (gw.Model("wing", 1, 1), 2, "node"),
    ],
)
def test_what_is_accepted_takes_about_what_was_estimated(model, t, by, monkeypatch):
    """The limits are shown the estimates first, and then the work as it is done."""
    sizes, work, build = [], [], system.build
    monkeypatch.setattr(places, "UNKNOWNS", Mock(check=sizes.append))
    monkeypatch.setattr(places, "WORK", Mock(check=lambda x, **_: work.append(x), most=np.inf))
    with patch.object(system, "build", lambda *x: sizes.append(build(*x)) or sizes[-1]):
        gw.solve(model, t, "place", by=by)
    assert 1 / 4 < len(sizes[1].start) / sizes[0] < 4
    assert 1 / 4 < 2 * work[-1] / work[0] < 4


def test_a_solve_that_outruns_its_estimate_is_stopped(monkeypatch):
    monkeypatch.setattr(places, "_effort", lambda *_: (False, 0))
    monkeypatch.setattr(places, "WORK", places.WORK._replace(most=1e6))
    with pytest.raises(ValueError, match="too many unknowns times evaluations"):
        gw.solve(gw.Model("wing", 1e5, 1), 1, "place", n_max=6)


def test_a_result_is_as_from_the_other_closures_and_keeps_its_model():
    model = gw.Model(HALF, 1, 1, start=nx.path_graph("abcde"), walker="b")
    place, pair = (gw.solve(model, [2, 0], closure) for closure in ("place", "pair"))
    assert place.coords.equals(pair.coords) and place.lost.equals(pair.lost)
    assert set(place) == set(pair) and place.closure == "place"
    assert gw.Model.from_result(place) == model


def test_a_bar_shows_the_progress(capsys):
    gw.solve(gw.Model("rng", 1, 1), 1, "place", progress=True)
    assert "%" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "cure"),
    [
        ({"start": CLUB, "walker": 16}, "closure='place'"),
        ({"start": nx.path_graph(5)}, "closure='place'"),
        ({"start": nx.cycle_graph(6), "walker": 0}, "closure='place'"),
        ({"start": nx.path_graph(5), "p_g": 0}, "closure='place'"),
        ({"start": nx.path_graph(5), "walkers": 2}, "simulate"),
        ({"start": nx.path_graph(5), "p_m": 0, "p_b": 1}, "simulate"),
        ({"start": nx.path_graph(6000), "walker": 0}, "simulate"),
    ],
)
def test_the_default_warns_once_on_an_uneven_start_and_naming_it_does_not(options, cure):
    model = gw.Model(**{"rule": "rng", "p_m": 1, "p_g": 1} | options)
    with pytest.warns(UserWarning, match=f"off by 0.1 or more. Use {cure}") as caught:
        default = gw.solve(model, 0.2, progress=False)
    assert len(caught) == 1 and caught[0].filename == __file__
    assert default.identical(gw.solve(model, 0.2, closure="pair", progress=False))
    assert type(default.closure) is str
    assert inspect.signature(gw.solve).parameters["closure"].default == "pair"


@pytest.mark.parametrize(
    ("options", "call"),
    [
        ({"p_m": 0, "start": nx.path_graph(5)}, {}),
        ({"start": nx.path_graph(5)}, {"t": 0}),
        ({"p_g": 0, "start": nx.star_graph(4), "walker": 1}, {}),
        ({"p_g": 0, "start": nx.cycle_graph(6), "walker": 1}, {}),
        ({"p_g": 0, "start": nx.path_graph(5), "walker": 1}, {"by": "node"}),
        ({"rule": "fcng", "walker": 1}, {}),
    ],
)
def test_the_default_is_silent_where_it_is_exact(options, call):
    model = gw.Model(**{"rule": "rng", "p_m": 1, "p_g": 1} | options)
    call = {"t": 1, "n_max": model.n0 + 2} | call
    assert gap(gw.solve(model, **call), gw.exact(model, **call)) < 1e-6


@pytest.mark.parametrize("options", [{}, {"walker": 2}, {"start": nx.cycle_graph(7)}])
def test_the_default_is_silent_where_all_nodes_are_alike(options):
    with warnings.catch_warnings(record=True, action="always") as caught:
        gw.solve(gw.Model("wing", 1, 1, **options), 1)
    assert not caught


def test_the_default_warns_of_a_crowd_that_divides_for_many_generations():
    with pytest.warns(UserWarning, match="p_b .*Use simulate"):
        gw.solve(gw.Model("rng", 1, 0.1, walkers=2, p_b=3, p_d=1), 4)
