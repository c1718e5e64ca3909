"""After a cut along any axis, a measure is right or says that it cannot be."""

import numpy as np
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st

import growwalk as gw

CROWD = gw.Model("wing", 1, 1, walkers=2, p_b=1, p_d=0.3)
LONE = gw.Model("wing", 1, 1)


@pytest.fixture(scope="module")
def runs():
    dying = gw.Model("rng", 1, 1, walkers=3, p_d=0.5)
    return {
        "crowd": gw.simulate(CROWD, [1, 2], 2000, 1),
        "summary": gw.simulate(CROWD, [1, 2], 2000, 1, summary=True),
        "fixed": gw.simulate(gw.Model("wing", 1, 1, walkers=3), [1, 2], 500, 1),
        "solved": gw.solve(dying, [1, 2], "stationary"),
        "lone": gw.simulate(LONE, [1, 2], 2000, 1),
    }


def test_a_crowd_that_was_cut_along_m_is_refused(runs):
    whole = runs["crowd"]
    for cut in (
        whole.sel(m=slice(1, 3)),
        whole.sel(m=2),
        whole.sel(m=2, drop=True),
        whole.drop_dims("m"),
        whole.where(whole.m < 3, drop=True),
        whole.sel(m=slice(1, 3), k=[1]),
        runs["summary"].sel(m=slice(1, 3)),
        runs["fixed"].sel(m=slice(0, 2)),
        runs["fixed"].sel(m=slice(0, 2), k=[1]),
    ):
        for measure in gw.walker_degree, lambda cut: gw.distance(whole, cut):
            with pytest.raises(ValueError, match="without a cut along m"):
                measure(cut)


def by_definition(whole, cut):
    """The walkers at each degree that is left, over all the walkers, at the sizes that are left."""
    kept = whole.sel({axis: cut[axis] for axis in ("t", "N") if axis in cut.coords})
    counts = kept.occupied_count if "occupied_count" in kept else (kept.occupied * kept.N).sum("N")
    return (counts / (counts.sum("k") if "m" in whole.dims else 1)).sel(k=cut.k)


@pytest.mark.slow
@settings(max_examples=100)
@given(st.data())
def test_the_law_is_right_after_any_cut_and_is_refused_only_after_one_along_m(runs, data):
    cut = whole = runs[data.draw(st.sampled_from(list(runs)))]
    axes = data.draw(st.sets(st.sampled_from(sorted(whole.dims)), min_size=1))
    for axis in sorted(axes):
        first = data.draw(st.integers(0, min(3, whole.sizes[axis] - 1)))
        labels = whole[axis][first : first + data.draw(st.integers(1, 6))]
        masked = axis != "t" and data.draw(st.booleans())
        cut = cut.where(cut[axis].isin(labels), drop=True) if masked else cut.sel({axis: labels})
    try:
        law = gw.walker_degree(cut)
    except ValueError:
        assert "m" in axes
    else:
        xr.testing.assert_allclose(law, by_definition(whole, cut), rtol=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["lone", "crowd"])
@pytest.mark.parametrize("cut", [{"k": slice(1, 4)}, {"N": slice(5, 6)}])
def test_a_distance_does_not_take_what_was_cut_for_probability_zero(runs, name, cut):
    whole, part = runs[name], runs[name].sel(cut)
    for pair in (whole, part), (part, whole):
        with pytest.raises(ValueError, match=f"cut along {min(cut)}"):
            gw.distance(*pair)
    with pytest.warns(UserWarning, match="only that part"):
        assert gw.distance(part, part).max() == 0
    assert gw.distance(part.drop_vars("lost"), part.drop_vars("lost")).max() == 0


def test_an_error_after_a_cut_in_size_is_binomial_for_one_walker_and_refused_for_a_crowd(runs):
    part = runs["lone"].sel(N=slice(5, 6))
    law = gw.walker_degree(part)
    assert np.allclose(gw.walker_degree(part, stderr=True) ** 2, law * (1 - law) / 1999)
    with pytest.raises(ValueError, match="only for all sizes"):
        gw.walker_degree(runs["crowd"].sel(N=slice(5, 6)), stderr=True)


def test_a_long_run_is_compared_with_every_time():
    limit, result = gw.long_run(LONE), gw.simulate(LONE, [0, 300], 4000, 1, summary=True)
    apart = gw.distance(limit, result)
    assert apart.equals(gw.distance(result, limit))
    assert apart.sel(t=0) == pytest.approx(1 - limit.walker_degree.sel(k=4).item())
    assert apart.sel(t=300) < 2 * gw.distance(limit, result, noise=True).sel(t=300)
    with pytest.raises(ValueError, match="cut along k"):
        gw.distance(limit.sel(k=[1, 2]), result)
