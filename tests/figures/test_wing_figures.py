"""The drawings of the exact solution show the results that their legends name."""

import numpy as np
import pytest
from scipy import stats

import growwalk as gw
from growwalk import figures
from growwalk.figures.chapters import growth


def test_the_closure_is_dashed_in_the_top_row_and_the_exact_solution_solid_below():
    model, t = gw.Model("wing", 1, 1), np.linspace(0, 2, 5)
    solved, exact = gw.solve(model, t, "paper"), gw.exact(model, t)
    axes = figures.gap_closed(gw.simulate(model, t, 1000, 1), solved, exact).axes
    for ax, result, solid in (axes[0], solved, False), (axes[3], exact, True):
        line = ax.lines[-1]
        assert line.get_ydata() == pytest.approx(result.occupied.sum("N").sel(k=3).values)
        assert (line.get_linestyle() == "-") == solid


@pytest.mark.slow
@pytest.mark.parametrize("p_m, t, n0", [(0, 0, 1), (0, 3, 10), (1, 2, 1), (100, 0.5, 2)])
def test_the_explorer_draws_the_closures_error_at_the_ends_of_its_sliders(p_m, t, n0):
    model = gw.Model("wing", p_m, 1, n0)
    exact, solved = gw.exact(model, t, method="recursion"), gw.solve(model, t, "paper")
    drawing = figures.against_exact(exact, [solved], gw.long_run(model) if p_m else None)
    drawn = abs(drawing.axes[1].lines[-1].get_ydata()).sum() / 2
    assert drawn == pytest.approx(gw.distance(exact, solved).item(), abs=1e-6)
    assert drawing.png(dpi=30).startswith(b"\x89PNG")


def test_a_resting_walker_is_drawn_on_a_star_and_at_depth_zero():
    model = gw.Model("wing", 0, 1, n0=2)
    run = gw.exact(model, 3)
    nodes, walker = growth.built_and_seen({"WING": run}, lambda k: k**-3.0).axes
    assert walker.lines[0].get_ydata() == pytest.approx(stats.poisson.pmf(range(10), 3), abs=1e-7)
    hub = stats.poisson.pmf(1, 3) / 3
    assert nodes.lines[0].get_ydata()[1] == pytest.approx(hub, abs=1e-7)

    depths = gw.exact(model, [1, 2], by="depth").occupied.sum("N")
    mean, straight = growth.spreading({"WING": depths}, [2], speed=0.5).axes[1].lines
    assert list(mean.get_ydata()) == [0, 0] and list(straight.get_ydata()) == [0.5, 1]


def test_both_laws_of_size_are_probabilities_and_an_even_spread_is_one():
    model = gw.Model("fcng", 1, lambda N: 0.2 * N)
    run, density = gw.exact(model, 1, by="node"), gw.fcng_density(model, 1)
    sizes, ranks = growth.sizes_and_ranks(run, density, np.full(10, 0.1), None).axes
    expected = stats.nbinom.pmf(run.N - 5, 5, np.exp(-0.2))
    assert all(line.get_ydata() == pytest.approx(expected, abs=1e-9) for line in sizes.lines)
    assert [bar.get_height() for bar in ranks.patches] == [1] * 10


@pytest.mark.parametrize("t", [0, 2.5, [0, 1]])
def test_a_time_axis_starts_at_zero_and_holds_every_time(t):
    density = gw.fcng_density(gw.Model("fcng", 1, 1), t)
    first, last = figures.curves({"": (density, density)}).axes[0].get_xlim()
    assert first == 0 and last > np.max(t)
