import pickle

import numpy as np
import pytest
import xarray as xr
from hypothesis import given

import growwalk as gw
from support import models


def resting(n0, t=(0, 1), **options):
    return gw.exact(gw.Model("rng", 0, 0, n0), t, **options)


def test_the_walkers_degree_in_resting_wing_is_poisson():
    law = gw.walker_degree(gw.exact(gw.Model("wing", 0, 1), 2))
    assert law.dims == ("t", "k")
    assert law.sel(t=2, k=[4, 5, 6, 7]).values == pytest.approx(np.exp(-2) * np.r_[1, 2, 2, 4 / 3])


def test_results_with_no_size_or_degree_in_common_are_at_distance_one():
    assert gw.distance(resting(1), resting(6)).values.tolist() == [1, 1]


def test_distance_counts_sizes_and_degrees_that_only_one_result_spans():
    model = gw.Model("wing", 1, 1)
    small, large = (gw.exact(model, [1, 2], n_max=n) for n in (6, 9))
    with pytest.warns(UserWarning, match="59.4% in a and 5.27% in b"):
        found = gw.distance(small, large).values
    assert found == pytest.approx((small.lost - large.lost).values / 2)


def test_a_cut_result_warns_with_what_it_lost_and_the_cures_work():
    model = gw.Model("wing", 1, 1)
    cut = gw.exact(model, [0.1, 20], n_max=10)
    with pytest.warns(UserWarning, match="up to 100% in result") as caught:
        law = gw.walker_degree(cut)
    assert caught[0].filename == __file__
    assert law.equals(gw.walker_degree(cut.drop_vars("lost")))
    for whole in cut.sel(t=0.1), gw.exact(model, 20, n_max=45):
        assert gw.walker_degree(whole).sum() == pytest.approx(1, abs=1e-3)


@pytest.mark.slow
@given(models(p_m=(0.5,)), models(p_m=(3,)))
def test_distance_is_symmetric_and_between_zero_and_one(first, second):
    a, b = (gw.exact(model, [0.5, 2], n_max=5).drop_vars("lost") for model in (first, second))
    assert np.allclose(gw.distance(a, b), gw.distance(b, a))
    assert (gw.distance(a, a) == 0).all()
    assert 0 <= gw.distance(a, b).min() <= gw.distance(a, b).max() <= 1 + 1e-12


@pytest.mark.slow
def test_times_match_whatever_their_order_or_rounding():
    model = gw.Model("wing", 1, 1)
    a, b = gw.exact(model, [1, 0.3, 1]), gw.exact(model, [0.1 * 3, 1, 1])
    assert gw.distance(a, b).values == pytest.approx([0, 0, 0], abs=1e-12)
    assert gw.distance(a, gw.exact(model, np.float32([1, 1, 0.3]))).max() < 1e-7


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_a_time_is_selected_as_it_prints_or_as_it_was_given(kind):
    t = np.linspace(0, 1, 11).astype(kind)
    model = gw.Model("wing", 1, 1)
    result = gw.solve(model, t)
    joined, copied = xr.concat([result, result], "run"), pickle.loads(pickle.dumps(result))
    for values in result, gw.walker_degree(result), gw.fcng_density(model, t), joined, copied:
        assert values.t.values.tolist() == [i / 10 for i in range(11)]
        assert values.sel(t=0.3).t == values.sel(t=t[3]).t == 0.3
        assert values.sel(t=[0.7, t[3]]).t.values.tolist() == [0.7, 0.3]
        assert values.sel(t=slice(t[1], t[3])).t.values.tolist() == [0.1, 0.2, 0.3]
        assert values.sel(t=0.31, method="nearest").t == 0.3
        for absent in 0.3001, [0.3001]:
            with pytest.raises(KeyError):
                values.sel(t=absent)


def test_four_digits_select_a_time_but_do_not_join_it_to_another():
    third, other = (resting(3, t=[0, t]) for t in (1 / 3, 0.3333))
    assert "0.3333\n" in repr(third)
    assert third.sel(t=0.3333).t == third.sel(t=0.333333).t == 1 / 3
    assert third.sel(t=slice(0, 0.3333)).t.values.tolist() == [0]
    joined = xr.concat([third, other], "run", join="outer")
    assert joined.lost.isnull().values.tolist() == [[False, True, False], [False, False, True]]


@pytest.mark.slow
@pytest.mark.parametrize("crowd", [{}, {"walkers": 2, "p_b": 1}], ids=["one", "crowd"])
@pytest.mark.parametrize("stderr", [False, True])
def test_padding_has_probability_zero_and_a_missing_time_stays_unknown(crowd, stderr):
    runs = [
        gw.simulate(gw.Model("wing", 1, p_g, n0, **crowd), t, 300, 1)
        for p_g, n0, t in [(0.1, 3, [1, 2]), (2, 6, [1])]
    ]
    sweep = xr.concat(runs, "run", join="outer")
    laws = gw.walker_degree(sweep, stderr=stderr)
    for law, run in zip(laws, runs, strict=True):
        alone = gw.walker_degree(run, stderr=stderr).reindex(k=law.k, fill_value=0)
        xr.testing.assert_allclose(law, alone.reindex(t=law.t))
    apart = gw.distance(sweep.sel(t=[1]), runs[1], noise=stderr)
    assert apart[0].item() == pytest.approx(
        gw.distance(runs[0].sel(t=[1]), runs[1], noise=stderr).item()
    )


def test_a_run_that_one_sweep_lacks_is_at_no_known_distance():
    a, b = (resting(3).expand_dims(p_m=rates) for rates in ([1, 2], [2, 3]))
    assert np.array_equal(gw.distance(a, b).sel(t=1), [np.nan, 0, np.nan], equal_nan=True)


def test_results_by_depth_are_compared_on_depth():
    """From one node, with one arrival at most, only a walker that moves leaves depth 0."""
    still, fast = (
        gw.exact(gw.Model("rng", p_m, lambda n: 2 - n, n0=1), 1, by="depth") for p_m in (0, 1)
    )
    # It is there with chance (1 − e^(−2u)) / 2 a time u after the arrival.
    assert gw.distance(still, fast).item() == pytest.approx((1 - np.exp(-1)) ** 2 / 2)
    with pytest.raises(ValueError, match=r"by depth.*by='degree'"):
        gw.walker_degree(fast)
    with pytest.raises(ValueError, match="a is by depth and b by degree"):
        gw.distance(fast, resting(3, t=1))


@pytest.mark.parametrize("crowd", [{}, {"walkers": 2, "p_d": 1}], ids=["one", "crowd"])
@pytest.mark.parametrize("stderr", [False, True])
def test_a_summary_has_the_measures_of_the_full_result(crowd, stderr):
    model = gw.Model("wing", 1, 1, **crowd)
    full, summary = (gw.simulate(model, [1, 2], 300, 1, summary=flag) for flag in (False, True))
    xr.testing.assert_allclose(*(gw.walker_degree(x, stderr=stderr) for x in (full, summary)))
    assert gw.Model.from_result(summary) == model


def test_results_by_node_are_compared_on_position():
    a, b = (gw.exact(gw.Model("rng", 0, 0, walker=w), 1, by="node") for w in (1, None))
    assert gw.distance(a, b).item() == pytest.approx(0.8)


def test_what_cannot_be_compared_is_refused():
    with pytest.raises(ValueError, match="same times"):
        gw.distance(resting(3), resting(3, t=(0, 2)))
    with pytest.raises(ValueError, match="same by"):
        gw.distance(resting(3), resting(3, by="node"))
    with pytest.raises(ValueError, match="by='degree'"):
        gw.walker_degree(resting(3, by="node"))
    with pytest.raises(TypeError, match=r"^b must"):
        gw.distance(resting(3), 0.5)


SAMPLED = gw.Model("wing", 1, 1)


@pytest.fixture(scope="module")
def repeats():
    runs = [gw.simulate(SAMPLED, [0, 1, 2], 500, seed, n_max=18) for seed in range(300)]
    return xr.concat(runs, xr.DataArray(range(300), dims="seed"))


@pytest.mark.slow
def test_the_standard_error_is_the_spread_over_seeds(repeats):
    spread = gw.walker_degree(repeats).std("seed", ddof=1)
    stated = (gw.walker_degree(repeats, stderr=True) ** 2).mean("seed") ** 0.5
    seen = gw.walker_degree(repeats).mean("seed") > 0.02
    assert (stated.sel(t=0) == 0).all()
    ratio = (spread / stated).where(seen).sel(t=[1, 2])
    assert ratio.count() > 8
    assert abs(ratio - 1).max() < 4 / np.sqrt(2 * 300)
    assert abs(ratio.mean() - 1) < 4 / np.sqrt(2 * 300 * ratio.count())


@pytest.mark.parametrize("other", ["exact", "simulated"])
def test_the_noise_floor_is_the_mean_distance_between_equal_laws(repeats, other):
    a, b = (repeats.isel(seed=slice(i, None, 2)).drop_vars("seed") for i in (0, 1))
    if other == "exact":
        a, b = repeats, gw.exact(SAMPLED, [0, 1, 2], n_max=18)
    distance, floor = gw.distance(a, b), gw.distance(a, b, noise=True)
    error = distance.std("seed") / np.sqrt(distance.sizes["seed"])
    assert (abs((distance - floor).mean("seed")) <= 4 * error + 1e-12).all()
    assert (4 * error < 0.15 * floor.mean("seed")).sel(t=2)


def test_each_run_of_a_sweep_has_the_error_of_its_own_replicates():
    runs = [gw.simulate(SAMPLED, 1, replicates, 1) for replicates in (100, 10_000)]
    picked = xr.concat(runs, "replicates").isel(replicates=1)
    law = gw.walker_degree(picked)
    assert np.allclose(gw.walker_degree(picked, stderr=True) ** 2, law * (1 - law) / 9_999)


def test_equations_have_no_noise_and_one_replicate_has_no_estimate_of_it():
    solved, single = gw.solve(SAMPLED, 1), gw.simulate(SAMPLED, 1, 1, 1)
    assert gw.distance(solved, solved, noise=True).item() == 0
    assert gw.walker_degree(single, stderr=True).isnull().all()
    assert np.isnan(gw.distance(single, solved, noise=True).item())
    with pytest.raises(TypeError, match="noise must be True or False"):
        gw.distance(solved, solved, noise="no")
