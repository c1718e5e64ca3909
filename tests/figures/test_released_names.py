"""A notebook downloaded from an earlier release of the book still finds its drawings."""

import functools
import inspect

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import growwalk as gw
from growwalk import figures

# Each function that those notebooks call, with its parameters. "=" marks one that has a default.
RELEASED = {
    "against_exact": "exact solutions limit",
    "by_degree": "simulated solved",
    "closure_errors": "errors sampling=",
    "crowd_at_rest": "exact closed errors",
    "crowd_fates": "panels law",
    "crowd_networks": "panels",
    "curves": "comparisons ylabel= columns= floor= equations= closure=",
    "degree_and_leaves": "*results",
    "degree_laws": "limits",
    "distances": "paths speed shown=",
    "explore": "draw alt **grid",
    "gap_closed": "simulated solved exact",
    "growth_steps": "after walker",
    "headline": "runs",
    "link_sketch": "",
    "local_clocks": "",
    "long_run_degrees": "shares limit mean samples",
    "networks": "graphs n0",
    "noise": "simulated",
    "paper_panels": "*runs lowest=",
    "paper_views": "simulated solved lowest= prefix=",
    "player": "histories alt choices= first= seconds= autoplay=",
    "populations": "simulated *solutions fixed=",
    "positions": "graph chances",
    "profiles": "comparisons ylabel level",
    "sizes_and_nodes": "simulated solved eq6",
    "speeds": "speed samples slow",
    "table": "rows corner= digits=",
    "walker_and_nodes": "simulated solved limit",
    "walker_degrees": "simulated *solutions fixed=",
    "walker_path": "",
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_drawing_takes_the_arguments_that_it_took(name):
    signature, old = inspect.signature(getattr(figures, name)), RELEASED[name].split()
    marks = {inspect.Parameter.VAR_POSITIONAL: "*", inspect.Parameter.VAR_KEYWORD: "**"}
    new = [marks.get(p.kind, "") + p.name for p in signature.parameters.values()]
    kept = [word.rstrip("=") for word in old if not word.startswith("**")]
    assert new[: len(kept)] == kept and {word.rstrip("=") for word in old} <= set(new)
    signature.bind(*(word for word in old if "=" not in word and "*" not in word))


def test_the_modules_that_released_notebooks_import_hold_their_drawings():
    from growwalk.figures.crowds import crowd_curves, crowd_networks, populations
    from growwalk.figures.pair import sorts

    from growwalk.figures import Control, exact_sketches, growth, remembered

    assert (crowd_networks, populations) == (figures.crowd_networks, figures.populations)
    assert exact_sketches.local_clocks is figures.local_clocks
    drawings = growth.built_and_seen, growth.sizes_and_ranks, growth.spreading, sorts, crowd_curves
    assert all(map(callable, [*drawings, exact_sketches.ringing_clock, Control, remembered]))


def test_a_helper_is_not_offered_as_a_drawing():
    assert [name for name in ("degree_panel", "panels", "literal") if hasattr(figures, name)] == []


def test_the_first_releases_noise_is_the_floor_of_a_distance():
    model = gw.Model("wing", 1, 1)
    simulated = gw.simulate(model, [1, 2], 500, 1)
    floor = gw.distance(simulated, gw.exact(model, [1, 2]), noise=True)
    assert figures.noise(simulated).values == pytest.approx(floor.values)


@functools.cache
def calls(scale):
    """Arguments of the kinds that the released chapters pass. `scale` changes every number."""
    t, model = np.linspace(0, 1, 5), gw.Model("wing", scale, scale)
    crowd = gw.Model("wing", scale, scale, walkers=2, p_b=scale, p_d=scale)
    simulated, solved = gw.simulate(model, t, 100, 1), gw.solve(model, t, "paper")
    exact = gw.exact(model, t)

    def over(**axes):
        shape = [len(axis) for axis in axes.values()]
        values = np.linspace(0.9, 0.1, np.prod(shape)).reshape(shape) ** scale
        return xr.DataArray(values, list(axes.items()))

    k, ratio, p_m = over(k=[1, 2, 3]), over(ratio=[1, 2]), over(p_m=[0.1, 1])
    seeds, node = over(p_m=[0.1, 1], seed=[1, 2, 3]), over(node=[0, 1])
    errors = over(closure=["paper", "stationary", "pair", "refined", "noise"], t=t)
    return {
        "against_exact": (exact, [solved], gw.long_run(model)),
        "closure_errors": ({"a": errors, "b": errors},),
        "crowd_at_rest": ({"a": k}, {1: k}, {"b": over(m=[1, 2]), "c": over(m=[1, 2])}),
        "crowd_fates": ({"a": ({"b": ratio}, ratio), "c": ({"b": ratio}, ratio)}, "theory"),
        "crowd_networks": ({"a": ({"b": k}, {1: k}), "c": ({"b": k}, {"RNG": k})},),
        "degree_and_leaves": (simulated, solved),
        "degree_laws": ({"a": (np.exp, {"b": k}), "c": (np.exp, {"b": k, "d": k})},),
        "distances": (pd.DataFrame(np.arange(63.0).reshape(21, 3) ** scale), 0.1),
        "gap_closed": (simulated, solved, exact),
        "growth_steps": ({"a": nx.path_graph(5 + scale), "b": nx.cycle_graph(5 + scale)}, 3),
        "long_run_degrees": ({1: k}, lambda k: 1 / k, 10 * p_m, 10 * seeds),
        "populations": (gw.simulate(crowd, t, 100, 1), gw.solve(crowd, t, "stationary")),
        "profiles": ({"a": (node, node)}, "probability", 0.1),
        "speeds": (p_m, seeds, p_m),
    }


SKETCHES = ["link_sketch", "local_clocks", "walker_path"]
OF_DATA = (
    "against_exact closure_errors crowd_at_rest crowd_fates crowd_networks degree_and_leaves "
    "degree_laws distances gap_closed growth_steps long_run_degrees populations profiles speeds"
)


@pytest.mark.slow
@pytest.mark.parametrize("name", OF_DATA.split())
def test_every_panel_of_a_released_drawing_follows_its_data(name):
    def marks(ax):
        lines = [line.get_xydata() for line in ax.lines]
        return np.concatenate([*lines, *(dots.get_offsets() for dots in ax.collections)])

    one, other = (getattr(figures, name)(*calls(scale)[name]) for scale in (1, 2))
    assert one.png(20).startswith(b"\x89PNG")
    for ours, theirs in zip(one.axes, other.axes, strict=True):
        assert not np.array_equal(marks(ours), marks(theirs), equal_nan=True)


def test_the_first_release_gives_the_errors_of_every_rule_in_one_array():
    axes = {"rule": ["wing", "rng", "rdng"], "closure": ["paper"], "p_m": [0, 1]}
    errors = xr.DataArray(np.arange(1, 7).reshape(3, 1, 2) / 10, axes)
    drawing = figures.closure_errors(errors, errors.isel(closure=0, drop=True) / 10)
    for ax, error in zip(drawing.axes, errors.values, strict=True):
        assert ax.lines[0].get_ydata() == pytest.approx(error[0])
        assert ax.collections[0].get_paths()[0].vertices[:, 1].max() == error.max() / 10


@pytest.mark.parametrize("name", SKETCHES)
def test_a_released_sketch_has_its_labels_on_the_page(name):
    drawing = getattr(figures, name)()
    drawing.png(40)
    labels = [text for ax in drawing.axes for text in ax.texts if text.get_text()]
    assert len(labels) >= 5
    for label in labels:
        assert drawing.bbox.padded(2).count_contains(label.get_window_extent().corners()) == 4
