"""WING by local clocks, against enumeration, simulation and what is known in closed form."""

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import exact as benchmark
import growwalk as gw
from growwalk.exact_solution import clocks, inversion
from support import assert_conserved, gap, worst_z

WING = gw.Model("wing", 1, 1)


def assert_routes_agree(model, t, n_max):
    for by in "degree", "depth":
        listed = gw.exact(model, t, n_max=n_max, by=by, method="enumeration")
        recursed = gw.exact(model, t, n_max=n_max, by=by, method="recursion")
        assert (listed.route, recursed.route) == ("enumeration", "recursion")
        assert recursed.method == "exact"
        xr.testing.assert_allclose(listed, recursed, rtol=0, atol=1e-7)


def powers_of_ten(low, high):
    return st.floats(low, high).map(lambda exponent: 10**exponent)


@pytest.mark.slow
@settings(max_examples=15, derandomize=True, deadline=None)
@given(
    powers_of_ten(-3, 2.5),
    powers_of_ten(-1, 0.5),
    st.integers(1, 9),
    st.lists(powers_of_ten(-5, 0.7), min_size=1, max_size=3),
    st.integers(1, 6),
)
def test_the_recursion_equals_enumeration(p_m, p_g, n0, t, arrivals):
    assert_routes_agree(gw.Model("wing", p_m, p_g, n0), t, n0 + arrivals)


@pytest.mark.slow
@pytest.mark.parametrize("n0", [1, 5])
@pytest.mark.parametrize(
    "p_m, p_g, t, arrivals",
    [
        (0, 1, [0, 2], 5),
        (1, 0, [0, 2], 3),
        (0, 0, 1, 2),
        (1, 1, 0, 3),
        (1, 1, 1, 0),
        (2, 1, [3, 0, 1e-9, 3], 4),
        (1e-90, 1e-90, 1e90, 2),
        (1e-10, 1, 2, 2),
    ],
)
def test_the_routes_agree_at_the_edges(n0, p_m, p_g, t, arrivals):
    assert_routes_agree(gw.Model("wing", p_m, p_g, n0), t, n0 + arrivals)


@pytest.mark.slow
def test_the_routes_agree_for_a_fast_walker_on_a_large_start():
    assert_routes_agree(gw.Model("wing", 1000, 1, 50), [0.002, 0.1], 52)


@pytest.mark.slow
@pytest.mark.parametrize(
    "spelling",
    [
        {"rule": gw.Growth(1, 1)},
        {"rule": gw.Growth(lambda n: np.eye(n)[0], 1), "walker": 2},
        {"rule": "wing", "start": nx.complete_graph("abc")},
        {"rule": "wing", "start": nx.complete_graph("abc"), "walker": "b"},
        {"rule": "wing", "walkers": [3]},
        {"rule": gw.Growth(1, 1, preferential=0.7)},
        {"rule": "wing", "p_g": lambda N: 0.8},
    ],
)
def test_every_spelling_of_wing_from_a_complete_graph_is_covered(spelling):
    model = gw.Model(**{"p_m": 2, "p_g": 1} | spelling)
    assert_routes_agree(model, 1.5, model.n0 + 2)


@pytest.mark.slow
@pytest.mark.parametrize(
    "p_m, expected",
    [
        (1, [0.02356822, 0.01117888, 0.00032821, 0.00012555]),
        (3, [0.02688362, 0.01466698, 0.00045103, 0.00012342]),
        (100, [0.02722251, 0.02230451, 0.00050280, 0.00018666]),
    ],
)
def test_values_from_a_separate_implementation(p_m, expected):
    # Those were computed on the real axis, and inverted by Euler summation.
    result = gw.exact(gw.Model("wing", p_m, 1), 10)
    found = (result.occupied * result.N).sel(N=[15, 25], k=[1, 6]).values.ravel()
    assert found == pytest.approx(expected, abs=1e-7)


@pytest.mark.slow
@pytest.mark.parametrize("p_m, n0, t", [(1, 5, [4, 40]), (20, 1, [10]), (0.3, 60, [15])])
def test_the_recursion_agrees_with_simulation_past_the_reach_of_enumeration(p_m, n0, t):
    model = gw.Model("wing", p_m, 1, n0)
    truth, simulated = gw.exact(model, t), gw.simulate(model, t, 200_000, seed=1)
    assert truth.route == "recursion"
    # The nodes of one network are no independent sample, so a size must be seen often.
    often = truth.N * truth.occupied.sum("k") * simulated.replicates > 100
    # `worst_z` takes a cell at 0 to be impossible, but the recursion rounds rare ones to 0.
    assert worst_z(simulated, truth.where(often, 0).clip(min=1e-13)) < 5.5
    noise = gw.distance(simulated, truth, noise=True)
    assert (gw.distance(simulated, truth) < 2 * noise).all()
    # Both checks can fail. By size they see a small change in p_g. The walker's degree settles,
    # and so forgets a small one, so its check gets one that is known to stand clear of the noise.
    near = gw.exact(gw.Model("wing", p_m, 1.1, n0), t, n_max=truth.n_max)
    far = gw.exact(gw.Model("wing", p_m, 1.5, n0), t)
    wrong = near.where(often, 0).clip(min=1e-13)
    for i in range(len(t)):
        assert worst_z(simulated.isel(t=[i]), wrong.isel(t=[i])) > 5.5
    assert (gw.distance(truth, far) > 4 * noise).all()
    assert (gw.distance(simulated, far) > 2 * noise).all()


@pytest.mark.slow
def test_a_very_fast_walker_attaches_preferentially():
    result = gw.exact(gw.Model("wing", 1e5, 1, 3), 8)
    k, nodes = result.k.values, 3.0 * (result.k.values == 2)
    for size in result.N.values:
        walker = k * nodes / (k @ nodes)
        found = size * result.occupied.sel(t=8, N=size).values
        assert found == pytest.approx(stats.poisson.pmf(size - 3, 8) * walker, abs=1e-5)
        nodes += (k == 1) - np.diff(walker, prepend=0)


@pytest.mark.slow
@pytest.mark.parametrize("p_m, n0, t", [(300, 2, 2), (0.1, 20, 3)])
def test_the_recursion_equals_a_plain_implementation(p_m, n0, t):
    assert benchmark.recursion_error(p_m, n0, np.array([t]))["error"] < 1e-7


@pytest.mark.slow
def test_the_longest_promised_run_is_conserved_and_does_not_depend_on_the_contour():
    model = gw.Model("wing", 100, 1)
    together = gw.exact(model, [0.4, 40])
    assert_conserved(together, 1e-7)
    assert gap(gw.exact(model, 0.4, n_max=together.n_max), together.sel(t=[0.4])) < 1e-8


def test_the_stated_reach_of_the_recursion_is_accepted(monkeypatch):
    monkeypatch.setattr(inversion, "_contours", lambda *_: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        gw.exact(gw.Model("wing", 1e6, 1), 120)


def test_a_cut_far_below_the_likely_sizes_leaves_nothing():
    result = gw.exact(WING, 1e9, n_max=40)
    assert result.lost == 1 and not result.occupied.any() and not result.unoccupied.any()


@pytest.mark.slow
@pytest.mark.parametrize(
    "module, name, value",
    [(inversion, "_ORDERS", (2, 3)), (inversion, "_CUT", 6), (clocks, "_FAINT", 6.0)],
)
def test_poor_numerics_are_refused(module, name, value, monkeypatch):
    monkeypatch.setattr(module, name, value)
    with pytest.raises(ValueError, match="cannot reach an accuracy of 1e-06"):
        gw.exact(gw.Model("wing", 10, 1), 3, n_max=7, method="recursion")


@pytest.mark.slow
def test_the_default_is_enumeration_wherever_that_answers():
    assert gw.exact(WING, 1, n_max=12).route == "enumeration"
    assert gw.exact(WING, 1, n_max=16).route == "recursion"
    assert gw.exact(gw.Model("wing", 1e6, 1), 1, n_max=7).route == "recursion"
    with pytest.raises(ValueError, match="leave method out"):
        gw.exact(WING, 10, method="enumeration")


@pytest.mark.parametrize("method", [None, "recursion"])
@pytest.mark.parametrize(
    "arguments, by, reason",
    [
        ({"rule": "rng"}, "degree", "WING only"),
        ({"rule": gw.Growth(1, 0.999)}, "degree", "WING only"),
        ({"rule": gw.Growth(2, 1)}, "degree", "WING only"),
        ({"rule": gw.Growth(stats.geom(0.9), 1)}, "degree", "WING only"),
        ({"rule": gw.Growth(1, 0.5, preferential=1)}, "depth", "WING only"),
        ({"rule": "wing", "p_g": lambda N: N / 10}, "degree", "same at every size"),
        ({"rule": "wing", "walkers": 2}, "degree", "no crowd"),
        ({"rule": "wing", "p_d": 0.1}, "degree", "no crowd"),
        ({"rule": "wing", "start": nx.path_graph(3)}, "degree", "complete graph"),
        ({"rule": "wing"}, "node", "by='degree'"),
    ],
)
def test_what_neither_route_covers_is_refused_with_what_to_use(arguments, by, reason, method):
    with pytest.raises(ValueError, match=reason) as refusal:
        gw.exact(gw.Model(**{"p_m": 1, "p_g": 1} | arguments), 10, by=by, method=method)
    assert "use simulate" in str(refusal.value)


@pytest.mark.parametrize("p_m, t, limit", [(1, 140, "200"), (2e6, 10, "1e.06")])
def test_a_request_past_a_limit_is_refused_before_any_work(p_m, t, limit, monkeypatch):
    monkeypatch.delattr(inversion, "_contours")
    with pytest.raises(ValueError, match=f"in the recursion; the limit is {limit}"):
        gw.exact(gw.Model("wing", p_m, 1), t)


@pytest.mark.parametrize("bad", [{"method": "exact"}, {"method": 1}, {"progress": "yes"}])
def test_a_bad_option_is_refused_by_name(bad):
    with pytest.raises((TypeError, ValueError), match=f"^{next(iter(bad))}"):
        gw.exact(WING, 1, n_max=6, **bad)


def test_progress_is_shown_only_when_wanted(capsys):
    for progress in True, False:
        gw.exact(WING, 1, n_max=7, method="recursion", progress=progress)
        assert ("points" in capsys.readouterr().err) == progress


def test_a_result_is_saved_with_its_route_and_its_model(tmp_path):
    result = gw.exact(WING, 3)
    result.to_netcdf(tmp_path / "wing.nc")
    reopened = xr.load_dataset(tmp_path / "wing.nc")
    xr.testing.assert_identical(reopened, result)
    assert reopened.route == "recursion" and gw.Model.from_result(reopened) == WING
