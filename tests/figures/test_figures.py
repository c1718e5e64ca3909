import io
import json

import networkx as nx
import numpy as np
import pytest
import xarray as xr
from PIL import Image
from scipy import stats

import growwalk as gw
from growwalk import figures
from growwalk.figures import graphs, style
from support import CLOSURES


def runs(model, t=2, replicates=1000):
    times = np.linspace(0, t, 5)
    return gw.simulate(model, times, replicates, 1), gw.solve(model, times, "paper")


def test_panels_draw_simulation_solid_and_equations_dashed():
    simulated, solved = runs(gw.Model("wing", 1, 1))
    lines = figures.paper_panels((simulated, solved)).axes[1].lines
    for line, result, solid in (lines[0], simulated, True), (lines[len(lines) // 2], solved, False):
        assert line.get_ydata() == pytest.approx(result.occupied.sum("N").sel(k=4).values)
        assert (line.get_linestyle() == "-") == solid


@pytest.mark.slow
@pytest.mark.parametrize("closure", CLOSURES)
def test_a_closure_keeps_its_colour_and_a_broken_line_in_every_drawing(closure):
    model, times = gw.Model("wing", 1, 1), np.linspace(0, 0.3, 3)
    simulated = gw.simulate(model, times, 100, 1, n_max=9)
    solved = gw.solve(model, times, closure, n_max=9)
    for drawing in (
        figures.paper_panels((simulated, solved)),
        figures.walker_degrees(simulated, solved),
        figures.headline({"": (simulated, solved)}),
    ):
        lines = [ax.lines[-1] for ax in drawing.axes]
        assert {line.get_color() for line in lines} == {style.CLOSURES[closure]["color"]}
        assert all(line.is_dashed() for line in lines)


@pytest.mark.slow
def test_fixed_axes_do_not_follow_the_error_and_hide_none_of_it():
    frames, times = set(), np.linspace(0, 10, 3)
    for rule, p_m in ("wing", 0.3), ("wing", 100), ("rng", 0), ("rdng", 1):
        model = gw.Model(rule, p_m, 1)
        pair = (
            # As many as an explorer draws: RNG's peak at rest is within 0.03 of the frame.
            gw.simulate(model, times, 100_000, 1, n_max=28),
            gw.solve(model, times, "paper", n_max=28),
        )
        axes = figures.walker_degrees(*pair, fixed=True).axes
        frames.add(tuple(ax.axis() for ax in axes))
        assert all(ax.dataLim.y1 <= ax.get_ylim()[1] for ax in axes)
        assert axes[1].lines[0].get_ydata() == pytest.approx(gw.distance(*pair).values)
    assert len(frames) == 1


def test_a_law_too_tall_for_fixed_axes_is_shown_whole_beside_the_same_error_axis():
    model, times = gw.Model("rng", 0, 1), [0, 0.1]
    pair = gw.simulate(model, times, 1000, 1), gw.solve(model, times, "paper")
    law, error = figures.walker_degrees(*pair, fixed=True).axes
    assert 0.9 < law.dataLim.y1 <= law.get_ylim()[1]
    assert error.get_ylim() == (0, 1)


@pytest.mark.slow
@pytest.mark.parametrize("fixed", [False, True])
@pytest.mark.parametrize("summary", [False, True])
def test_times_in_any_order_draw_the_picture_of_sorted_ones(summary, fixed):
    def picture(t):
        model = gw.Model("wing", 1, 1)
        judged = gw.solve(model, t, "paper"), gw.long_run(model)
        simulated = gw.simulate(model, t, 100, 1, summary=summary)
        drawing = figures.walker_degrees(simulated, *judged, fixed=fixed)
        assert drawing.axes[0].get_title("left").endswith("= 3") and drawing.axes[1].axis()[0] == 0
        return drawing.png(30)

    assert picture([2, 0, 3, 1]) == picture([0, 1, 2, 3])


def test_a_sweep_is_refused_by_the_name_of_its_dimension():
    swept = gw.sweep(lambda p_m: gw.simulate(gw.Model("rng", p_m, 1), [1], 9), p_m=[1, 2])
    with pytest.raises(ValueError, match=r"sel\(p_m="):
        figures.walker_degrees(swept)
    assert figures.walker_degrees(swept.sel(p_m=1)).axes[0].lines


def test_curves_that_coincide_share_one_name():
    solved = gw.solve(gw.Model("fcng", 1, 1), np.linspace(0, 5, 21), by="node", n_max=6)
    nodes = solved.occupied.sel(N=6).rename(node="i")
    names = figures.curves({"": (nodes, nodes)}).axes[0].texts
    assert [name.get_text() for name in names] == ["$i$ = 1 to 5", "6"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("n0", "p_g", "t", "replicates"), [(1, 0, 2, 1), (1, 1, 0, 9), (10, 1, 1, 1)]
)
def test_at_the_ends_of_the_sliders_the_law_is_still_drawn_and_in_view(n0, p_g, t, replicates):
    model = gw.Model("fcng", 0, p_g, n0)
    simulated, solved = runs(model, t, replicates)
    # In FCNG the walker's degree is the size less one, and the arrivals are Poisson.
    for drawing in (
        figures.walker_degrees(simulated, solved),
        figures.walker_degrees(simulated, solved, fixed=True),
        figures.walker_and_nodes(simulated, solved, limit=lambda k: 0.5**k),
    ):
        drawing.png(dpi=30)
        ax = drawing.axes[0]
        k, law = ax.lines[1].get_data()
        assert law == pytest.approx(stats.poisson.pmf(k - (n0 - 1), p_g * t), abs=1e-5)
        left, right, bottom, top = ax.axis()
        assert len(k) > 1 and left <= n0 - 1 <= right and bottom == 0 and top >= law.max() > 0.3

    options = {"t": np.linspace(0, t, 5), "n_max": n0 + round(p_g * t)}
    nodes = [method(model, by="node", **options) for method in (gw.simulate, gw.solve)]
    for drawing in (
        figures.by_degree(simulated, solved),
        figures.sizes_and_nodes(*nodes, gw.fcng_density(model, **options)),
    ):
        drawing.png(dpi=30)
        for ax in drawing.axes:
            # One time makes no line, so it needs a dot.
            assert all(np.ptp(line.get_xdata()) or line.get_marker() != "None" for line in ax.lines)
            assert np.isfinite(ax.axis()).all() and ax.get_ylim()[1] > 0


def test_the_band_is_the_noise_of_the_simulation_and_an_exact_judge_has_none():
    model = gw.Model("wing", 1, 1)
    simulated, solved = runs(model)
    (band,) = figures.walker_degrees(simulated, solved).axes[1].collections
    noise = gw.distance(simulated, solved, noise=True)
    assert band.get_paths()[0].vertices[:, 1].max() == pytest.approx(float(noise.max()))
    (legend,) = figures.walker_degrees(gw.exact(model, solved.t.values), solved).legends
    assert [text.get_text() for text in legend.texts] == ["exact", "paper closure"]


@pytest.mark.parametrize("attributes", ["override", "drop_conflicts"])
def test_a_run_of_a_sweep_is_named_for_its_own_closure(attributes):
    model, names = gw.Model("rng", 1, 1), xr.DataArray(["paper", "stationary"], dims="closure")
    solved = [gw.solve(model, [0.1], str(name)) for name in names.values]
    sweep = xr.concat(solved, names, combine_attrs=attributes)
    drawing = figures.walker_degrees(solved[0], sweep.sel(closure="stationary"))
    assert drawing.axes[0].lines[1].get_label() == "stationary closure"


def test_a_picture_notes_where_its_panels_and_keys_are_and_they_hold_all_its_ink():
    picture = Image.open(
        io.BytesIO(figures.paper_panels(runs(gw.Model("rng", 1, 1))).png(100, parts=True))
    )
    parts, ink = json.loads(picture.info["parts"]), np.asarray(picture.convert("L"))[::-1] < 200
    assert (len(parts["keys"]), len(parts["panels"])) == (2, 3)
    for box in parts["keys"] + parts["panels"]:
        x, y, width, height = np.round(100 * np.array(box)).astype(int).clip(0)
        assert ink[y : y + height, x : x + width].any()
        ink[y : y + height, x : x + width] = False
    assert not ink.any()


def test_a_picture_does_not_depend_on_what_was_drawn_before_it():
    def picture(size):
        return figures.networks(nx.path_graph(size)).png(60)

    assert picture(4) != picture(7) and picture(4) == picture(4)


def test_each_node_is_shaded_by_its_own_chance_whatever_its_label():
    grid = nx.grid_2d_graph(2, 3)
    model = gw.Model("rng", 1, 0, start=grid, walker=(1, 2))
    chances = gw.exact(model, 0.5, by="node").occupied.sum("N").isel(t=-1)
    (_, dots) = figures.positions(grid, chances[::-1]).axes[0].collections
    assert list(dots.get_array()) == list(chances.values) and chances.argmax("node") == 5


def test_a_network_in_several_parts_is_drawn():
    (ax,) = figures.networks({"two": nx.Graph([(0, 1), (2, 3), (3, 4)])}).axes
    assert ax.get_title("left") == "two\nlargest degree 2, 2 parts"
    assert len(np.unique(ax.collections[1].get_offsets().round(2), axis=0)) == 5


def test_a_bad_call_is_refused_with_a_cure_that_works(monkeypatch):
    path = nx.path_graph(4)
    result = gw.simulate(gw.Model("rng", 1, 1, start=path), [1, 2], 10, 1, by="node")
    chances, pair = result.occupied.sum("N").isel(t=-1), runs(gw.Model("rng", 1, 1))
    monkeypatch.setattr(graphs, "NODES", graphs.NODES._replace(most=4))
    for function, arguments, message in [
        (figures.positions, (path, result.occupied), r'sum\("N"\).isel\(t=-1\)'),
        (figures.positions, (path, [0.5]), "chances must be a DataArray"),
        (figures.positions, (nx.path_graph("ab"), chances), "no node 'a'"),
        (figures.positions, (nx.path_graph(5), chances), "subgraph"),
        (figures.positions, ("edges.csv", chances), "graph must be"),
        (figures.networks, ({},), "graphs must be"),
        (figures.networks, (nx.Graph(),), "a node or more"),
        (figures.networks, (path, -1), "n0"),
        (figures.walker_degrees, [run.sel(t=2) for run in pair], r"sel\(t=\[...\]\)"),
        (figures.walker_degrees, (result,), "by='degree'"),
        (figures.table, ([1, 2],), "dict of dicts"),
    ]:
        with pytest.raises((TypeError, ValueError), match=message):
            function(*arguments)
    assert len(figures.positions(nx.path_graph(5).subgraph(path), chances).axes[0].texts) == 4
    assert figures.walker_degrees(*(run.sel(t=[2]) for run in pair)).axes[1].lines
