"""The place closure, and the warning that sends users to it."""

import inspect
import warnings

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


def errors(model, *closures, t=T):
    simulated = gw.simulate(model, t, 1_000_000, seed=1, progress=False)
    solved = (gw.solve(model, t, closure, progress=False) for closure in closures)
    return [gw.distance(simulated, result).max().item() for result in solved]


@given(starts())
def test_classes_are_those_of_networkxs_colour_refinement(where):
    graph, walker = where["start"].copy(), where["walker"]
    nx.set_node_attributes(graph, {node: f"{node == walker};" for node in graph}, "start")
    hashes = nx.weisfeiler_lehman_subgraph_hashes(graph, node_attr="start", iterations=len(graph))
    theirs = np.array([hashes[node][-1] for node in graph])
    ours = places.classes(Setup(gw.Model("rng", 1, 1, **where)))
    assert ((ours[:, None] == ours) == (theirs[:, None] == theirs)).all()


@given(starts(), st.sampled_from([0.3, 5, 2000]), st.sampled_from(["degree", "node"]))
def test_it_is_exact_on_any_network_that_does_not_grow(where, p_m, by):
    model, t = gw.Model("wing", p_m, 0, **where), [0, 0.4, 2]
    assert gap(gw.solve(model, t, "place", by=by), gw.exact(model, t, by=by)) < 1e-6


# At exactly 0 the solver skips the pairs, so their growth terms are tested just above it.
@pytest.mark.parametrize("p_m", [0, 1e-12])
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
def test_it_is_exact_when_the_walker_rests(case, by, p_m):
    model, t = gw.Model(p_m=p_m, p_g=1, **case), [0, 0.4, 2.5]
    options = {"n_max": model.n0 + 3, "by": by}
    assert gap(gw.solve(model, t, "place", **options), gw.exact(model, t, **options)) < 1e-6


@given(models(p_m=(0.01, 0.5, 3, 20), connected=False))
def test_probability_and_nodes_are_conserved_and_no_density_is_negative(model):
    result = gw.solve(model, [0, 0.4, 2], "place", n_max=model.n0 + 7)
    assert_conserved(result, 1e-6)
    assert min(result.occupied.min(), result.unoccupied.min()) > -1e-6


@pytest.mark.parametrize(
    ("rule", "start", "walker", "p_m", "bound"),
    [
        ("rng", CLUB, 16, 1, 0.004),
        ("wing", nx.lollipop_graph(4, 5), 8, 1, 0.01),
        (gw.Growth(1, preferential=1), CLUB, 16, 1, 0.01),
        (gw.Growth(1, preferential=1), nx.path_graph(9), 0, 2, 0.004),
        (gw.Growth(2), nx.lollipop_graph(5, 8), 12, 1, 0.01),
    ],
)
def test_it_mends_the_pair_closure_on_an_uneven_start(rule, start, walker, p_m, bound):
    pair, place = errors(gw.Model(rule, p_m, 1, start=start, walker=walker), "pair", "place")
    assert place < bound < pair / 3


@pytest.mark.parametrize(
    ("rule", "start", "walker"),
    [("rdng", nx.lollipop_graph(5, 8), 12), (gw.Growth(2, 1), nx.path_graph(24), 8)],
)
def test_it_halves_the_error_of_a_fast_walker_when_newcomers_have_several_links(
    rule, start, walker
):
    pair, place = errors(gw.Model(rule, 10, 1, start=start, walker=walker), "pair", "place")
    assert pair > 0.03 and place < pair / 2


def test_a_dense_start_that_mixes_at_once_is_not_split_unless_that_is_exact():
    start = nx.gnp_random_graph(28, 0.85, seed=2)
    growing, still = (gw.Model("wing", 1, p_g, start=start, walker=0) for p_g in (1, 0))
    assert places.plan(Request.checked(growing, 6, None, "degree")).scheme.class_count == 2
    assert errors(growing, "place")[0] < 0.005
    assert gap(gw.solve(still, T, "place"), gw.exact(still, T)) < 1e-6


@pytest.mark.parametrize("start", [nx.path_graph(10), nx.cycle_graph(16)])
def test_a_fast_walker_needs_its_trail_and_is_warned_without_it(start, monkeypatch):
    model, t = gw.Model(HALF, 10, 1, start=start, walker=0), [4, 8]
    assert errors(model, "place", t=t)[0] < 0.01
    monkeypatch.setattr(places, "TRAIL_SIZE", 0)
    with pytest.warns(UserWarning, match="trail.*simulate"):
        assert errors(model, "place", t=t)[0] > 0.015


def test_the_trail_helps_rng_on_a_ring_and_without_room_is_dropped_silently(monkeypatch):
    model, t = gw.Model("rng", 3, 1, start=nx.cycle_graph(20), walker=0), [5, 10]
    assert errors(model, "place", t=t)[0] < 0.003
    monkeypatch.setattr(places, "TRAIL_SIZE", 0)
    assert 0.008 < errors(model, "place", t=t)[0] < 0.015


def test_a_slow_walker_in_wing_is_followed_through_a_ring_of_cliques():
    model = gw.Model("wing", 1, 1, start=nx.connected_caveman_graph(4, 5), walker=0)
    assert errors(model, "place", t=[3, 6, 10])[0] < 0.015


def test_a_request_with_no_time_for_the_trail_is_served_without_it():
    slow, fast = (gw.Model("rng", p_m, 1, start=nx.path_graph(120), walker=9) for p_m in (1, 150))
    assert places.plan(Request.checked(slow, 10, None, "degree")).trail
    assert not places.plan(Request.checked(fast, 10, None, "degree")).trail


@enumerated
@pytest.mark.parametrize("rule", ["wing", "rng", "rdng"])
def test_it_converges_for_a_fast_walker_on_a_start_that_is_slow_to_cross(rule):
    found = []
    for p_m in 40, 400:
        model = gw.Model(rule, p_m, 1, start=nx.path_graph(5), walker=0)
        options = {"t": 2, "n_max": 7 if rule == "rdng" else 9}
        solved = gw.solve(model, closure="place", progress=False, **options)
        found.append(gw.distance(gw.exact(model, **options), solved).item())
    assert found[1] < min(found[0] / 4, 3e-4)


def test_a_very_fast_walker_on_a_small_start_takes_the_stiff_solver():
    model = gw.Model("wing", 1e4, 1)
    assert gw.distance(gw.exact(model, 3), gw.solve(model, 3, "place", progress=False)) < 1e-3


def test_it_follows_the_walkers_node_too():
    model = gw.Model("wing", 2, 1, start=nx.lollipop_graph(3, 4), walker=6)
    simulated = gw.simulate(model, 3, 1_000_000, seed=1, by="node", progress=False)
    solved = gw.solve(model, 3, "place", by="node", progress=False)
    assert gw.distance(simulated, solved) < 0.01


@pytest.mark.parametrize("rule", ["wing", gw.Growth(stats.poisson(2))])
def test_keeping_a_hundred_times_rarer_unknowns_changes_little(rule, monkeypatch):
    model = gw.Model(rule, 2, 1, start=nx.lollipop_graph(4, 3), walker=6)
    usual = gw.solve(model, T, "place", progress=False)
    monkeypatch.setattr(thinning, "RARE_TYPE", thinning.RARE_TYPE / 100)
    monkeypatch.setattr(thinning, "RARE_PAIRS", thinning.RARE_PAIRS / 100)
    assert 0 < gw.distance(usual, gw.solve(model, T, "place", progress=False)).max() < 1e-3


def test_it_says_when_thinning_has_stopped_many_walkers(monkeypatch):
    monkeypatch.setattr(thinning, "MOST_PAIRS", 100)
    with pytest.warns(UserWarning, match="too little room.*simulate"):
        result = gw.solve(gw.Model("rng", 1, 1, start=CLUB, walker=16), T, "place")
    assert_conserved(result, 1e-6)


@pytest.mark.parametrize(
    "model",
    [
        gw.Model("wing", 1, 1, start=nx.barabasi_albert_graph(400, 2, seed=1), walker=0),
        gw.Model("rng", 1, 1, start=nx.path_graph(20_000), walker=0),
        gw.Model("wing", 1e4, 1, start=CLUB),
        gw.Model("rng", 1, 1, start=nx.path_graph(6), walkers=2),
        gw.Model("fcng", 0, 1, p_d=1),
    ],
)
def test_too_much_is_refused_before_anything_is_built_and_simulate_serves(model, monkeypatch):
    monkeypatch.delattr(system, "build")
    with pytest.raises(ValueError, match="se simulate"):
        gw.solve(model, 10, "place")
    assert gw.simulate(model, 10, 10, seed=1, progress=False).lost == 0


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
        ({"start": nx.path_graph(20_000), "walker": 0}, "simulate"),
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


def test_the_trail_is_followed_by_node_when_newcomers_have_several_links():
    model = gw.Model(gw.Growth(2, at_walker=0.5), 1, 1, start=nx.path_graph(5), walker=0)
    options = {"t": 1, "n_max": 8, "by": "node"}
    assert gap(gw.solve(model, closure="place", **options), gw.exact(model, **options)) < 0.002
