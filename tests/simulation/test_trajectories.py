"""Runs kept apart, against closed forms, the exact solution and histories."""

import dataclasses
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import linalg, stats

import growwalk as gw
from growwalk.model import births
from growwalk.simulation import network
from support import PAW, models

Z = 5
WING = gw.Model("wing", 1, 1)


def z(sample, mean):
    """The largest error of a mean over the replicates, in standard errors."""
    stderr = sample.std("replicate", ddof=1) / sample.sizes["replicate"] ** 0.5
    return float((abs(sample.mean("replicate") - mean) / (stderr + 1e-12)).max())


def from_history(run, times, target):
    """One replicate's measures, by NetworkX from the table of events."""
    events, found = run.events, []
    steps = events[events.event.isin(["start", "move"])]
    origin = steps.node.iloc[0]
    for time in times:
        graph, seen, depth = run.at(time), steps.node[steps.t <= time], {}
        for node, born in graph.nodes(data="born"):
            depth[node] = 1 + min(depth[old] for old in graph[node] if old in depth) if born else 0
        here, degrees = seen.iloc[-1], [k for _, k in graph.degree]
        found.append(
            {
                "size": len(graph),
                "degree": graph.degree[here],
                "depth": depth[here],
                "distance": nx.shortest_path_length(graph, origin, here),
                "visited": seen.nunique(),
                "leaves": degrees.count(1),
                "max_degree": max(degrees),
            }
        )
    return {name: [one[name] for one in found] for name in found[0]} | {
        "returned": min(steps.t[steps.node == origin].iloc[1:], default=np.inf),
        "reached": min(steps.t[steps.node == target], default=np.inf),
    }


@st.composite
def walks(draw):
    model = draw(models(p_m=(0, 0.5, 3), connected=False))
    degree = st.sampled_from([1, 2, stats.geom(0.7)])
    rule = st.builds(gw.Growth, degree, st.sampled_from([0, 0.7, 1]), st.sampled_from([0, 0.6, 1]))
    p_g = st.sampled_from([0, 1, 2, lambda n: 0.1 * n, lambda n: max(8 - n, 0)])
    rule = draw(rule | st.just(model.rule))
    if draw(st.booleans()):  # on a ring, many a newcomer is a short cut
        return gw.Model(rule, 5, draw(p_g), start=nx.cycle_graph(30), walker=model.walker)
    return dataclasses.replace(model, rule=rule, p_g=draw(p_g))


@pytest.mark.slow
@settings(max_examples=40)
@given(walks(), st.integers(0, 99))
def test_the_first_replicate_is_the_history_of_its_seed(model, seed):
    t, target = [12, 0, 3, 3], model.n0 - 1
    first = gw.trajectories(model, t, 3, seed, target).sel(replicate=0)
    assert first.t.values.tolist() == t
    found = {name: first[name].values.tolist() for name in first}
    assert found == from_history(gw.history(model, 12, seed), t, target)


@pytest.mark.slow
def test_later_replicates_agree_with_histories():
    model = gw.Model(gw.Growth(2, 0.5), 3, 1, start=nx.lollipop_graph(4, 12), walker=0)
    runs = gw.trajectories(model, 8, 20_000, 1, target=6).squeeze("t")
    histories = [from_history(gw.history(model, 8, seed), [8], 6) for seed in range(100)]
    for name in runs:
        sample = np.ravel([one[name] for one in histories]).clip(max=99)
        assert stats.ks_2samp(sample, runs[name].clip(max=99)).pvalue > 1e-4, name


def test_no_short_cut_outlasts_its_replicate():
    """On a ring every origin is alike, but only a fixed one has its distances kept."""
    placed, uniform = (
        gw.trajectories(
            gw.Model(gw.Growth(2), 9, 1, start=nx.cycle_graph(40), walker=w), 4, 9000, 1
        )
        for w in (0, None)
    )
    assert z(placed.distance - uniform.distance.roll(replicate=1), 0) < Z


@pytest.mark.parametrize(("p_m", "agrees"), [(2, True), (2.2, False)])
def test_on_a_fixed_ring_the_walk_has_its_closed_forms(p_m, agrees):
    n, t = 12, xr.DataArray([0.5, 3, 2000.0], dims="t")
    model = gw.Model("rng", p_m, 0, start=nx.cycle_graph(n), walker=0)
    runs = gw.trajectories(model, t[:2], 50_000, 1)
    ends = gw.trajectories(model, 400, 20_000, 1, target=4)
    # The Fourier modes of the ring decay at the rates 2 (1 − cos θ).
    angles, apart = 2 * np.pi * np.arange(n) / n, np.minimum(np.arange(n), n - np.arange(n))
    law = np.fft.ifft(np.exp(-2 * t.values[:2, None] * (1 - np.cos(angles)))).real
    assert (z(runs.distance, law @ apart) < Z) == agrees
    # A return takes n moves on average, and a node j steps away j (n − j).
    assert (z(ends.returned, n / 2) < Z) == agrees
    assert (z(ends.reached, 4 * (n - 4) / 2) < Z) == agrees
    assert (ends.visited == n).all() and (ends.leaves == 0).all() and (ends.max_degree == 2).all()


def test_on_a_fixed_complete_network_the_walk_has_its_closed_forms():
    n, t = 6, np.array([0, 1, 4, 9])
    runs = gw.trajectories(gw.Model("rng", 1, 0, n), t, 50_000, 1, target=2)
    # A given other node is entered at the rate 1 / (n − 1), and a return needs a move away first.
    missed = np.exp(-t / (n - 1))
    assert z(runs.visited, n - (n - 1) * missed) < Z
    assert z(runs.reached > runs.t, (n - 1) / n * missed) < Z
    assert z(runs.returned > runs.t, ((n - 1) * missed - np.exp(-t)) / (n - 2)) < Z
    assert z(runs.distance, (n - 1) / n * -np.expm1(-n * t / (n - 1))) < Z


def test_distances_from_a_uniform_origin_follow_the_matrix_exponential():
    graph = nx.lollipop_graph(4, 5)
    links = nx.to_numpy_array(graph)
    law = linalg.expm(3 * (links / links.sum(1, keepdims=True) - np.eye(9)))
    runs = gw.trajectories(gw.Model("rng", 1, 0, start=graph), 3, 50_000, 1)
    assert z(runs.distance, (law * nx.floyd_warshall_numpy(graph)).sum() / 9) < Z


@pytest.mark.slow
@pytest.mark.parametrize("by", ["degree", "depth"])
@pytest.mark.parametrize(
    ("model", "t"),
    [
        (gw.Model("wing", 1, 1, 3), [1, 4]),
        (gw.Model(gw.Growth(2, 0.5, 0.5), 2, lambda n: 6 - n, start=PAW, walker="d"), [0.5, 2]),
    ],
)
def test_degree_and_depth_have_the_exact_law(model, t, by):
    runs, truth = gw.trajectories(model, t, 50_000, 1), gw.exact(model, t, by=by)
    law = gw.walker_degree(truth) if by == "degree" else truth.occupied.sum("N")
    law = law.where(law > 0.002)
    assert law.count() >= 4 and z(runs[by] == law[law.dims[1]], law) < Z


@pytest.mark.parametrize(
    ("at_walker", "means", "errors"),
    [
        (0, [0.998, 135.9, 35.5], [0.0014, 0.6, 0.9]),
        (0.5, [0.885, 282.2, 2317], [0.01, 0.4, 33]),
        (1, [0.775, 396.9, 13630], [0.013, 0.4, 100]),
    ],
)
def test_long_runs_agree_with_a_thousand_histories_taken_earlier(at_walker, means, errors):
    runs = gw.trajectories(gw.Model(gw.Growth(1, at_walker), 1, 1), 1000, 3000, 1)
    found = [float(x.mean()) for x in (runs.returned < np.inf, runs.visited, runs.distance**2)]
    assert (abs(np.subtract(found, means)) < Z * np.multiply(errors, (4 / 3) ** 0.5)).all()


def test_a_walker_with_no_neighbour_does_not_return_by_staying():
    runs = gw.trajectories(gw.Model("rng", 5, 0, 1), 3, 10, 1, target=1)
    assert (runs.returned == np.inf).all() and (runs.reached == 0).all()


def test_a_run_that_outgrows_its_nodes_or_its_links_is_unchanged(monkeypatch):
    model = gw.Model(gw.Growth(3, 0.5, 0.5), 1, 1)
    expected, copies, spares = gw.trajectories(model, [5, 40], 20, 1, 2), network.copies, []

    def cramped(rule, start, lanes, spare, depths):
        spares.append(spare)
        return copies(rule, start, lanes, spare // 50, depths)

    monkeypatch.setattr(births, "enough_arrivals", lambda mean: 1)
    monkeypatch.setattr(network, "copies", cramped)
    assert gw.trajectories(model, [5, 40], 20, 1, 2).equals(expected)
    assert any(4 * spare in spares for spare in spares)


def test_the_chunks_differ_and_any_number_of_threads_gives_the_same_bits():
    expected = gw.trajectories(WING, [1, 5], 40_001, 1)
    times = expected.returned.values[np.isfinite(expected.returned)]
    assert len(set(times)) == len(times) > 5000
    with ThreadPoolExecutor(5) as pool:
        assert gw.trajectories(WING, [1, 5], 40_001, 1, executor=pool).identical(expected)


@pytest.mark.parametrize("file_format", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_runs_save_and_load_with_their_model_seed_and_target(file_format, tmp_path):
    model = gw.Model(gw.Growth(stats.poisson(2), 0.5), 1, lambda n: n / 9, start=PAW, walker="d")
    runs = gw.trajectories(model, np.linspace(1, 0, 11), 50, target="a")
    runs.to_netcdf(tmp_path / "runs.nc", format=file_format)
    loaded = xr.load_dataset(tmp_path / "runs.nc")
    assert loaded.equals(runs) and gw.Model.from_result(loaded) == model
    again = gw.trajectories(gw.Model.from_result(loaded), loaded.t, 50, loaded.seed, loaded.target)
    assert again.equals(runs)


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        ({"model": gw.Model("wing", 1, 1, walkers=2)}, "use history"),
        ({"model": gw.Model("wing", 1, 1, p_d=1)}, "use history"),
        ({"model": "wing"}, "^model must"),
        ({"target": 6}, "^target must be a starting node"),
        ({"target": [1, 2]}, "^target must be a starting node"),
        ({"replicates": 0}, "^replicates must"),
        ({"t": -1}, "^t must"),
        ({"seed": -1}, "^seed"),
        ({"executor": 2}, "^executor must"),
        ({"progress": "yes"}, "^progress must"),
        ({"t": range(100), "replicates": 10**6}, r"Lower replicates, or ask for fewer times t\.$"),
        ({"t": 1e6, "replicates": 10**6}, "Lower replicates, t or p_m, or pass an executor"),
        ({"t": 1e9}, r"\d\. Lower t\.$"),
    ],
)
def test_bad_input_is_refused_with_its_cure(wrong, message):
    with pytest.raises((ValueError, TypeError), match=message):
        gw.trajectories(**{"model": WING, "t": 1, "replicates": 10} | wrong)


def test_progress_is_shown_on_request(capsys):
    gw.trajectories(WING, 1, 10, progress=True)
    assert "replicates" in capsys.readouterr().err
