import networkx as nx
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

import growwalk as gw
from support import PAW, ROOT

KEEP = {"combine_attrs": "drop_conflicts"}
BASE = {"rule": "wing", "p_m": 1, "p_g": 1, "n0": 3}
SWEPT = {
    "p_m": [1, 10],
    "p_g": [0.5, 1],
    "n0": [3, 4],
    "rule": ["wing", "rng"],
    "walker": [1, 2],
}


def joined(models, dim, **options):
    runs = [gw.solve(model, [1, 2], "pair") for model in models]
    return xr.concat(runs, dim, join="outer", fill_value=0, **options)


def models(name):
    return [gw.Model(**BASE | {name: value}) for value in SWEPT[name]]


@pytest.mark.slow
@pytest.mark.parametrize("name", SWEPT)
def test_a_run_picked_from_a_saved_sweep_gives_its_own_model(name, tmp_path):
    joined(models(name), pd.Index(SWEPT[name], name=name), **KEEP).to_netcdf(tmp_path / "sweep.nc")
    saved = xr.load_dataset(tmp_path / "sweep.nc")
    for value, model in zip(SWEPT[name], models(name), strict=True):
        run = saved.sel({name: value})
        assert gw.Model.from_result(run) == model
        assert gw.distance(run, gw.solve(model, [1, 2], "pair")).max() == 0
    with pytest.raises(ValueError, match=rf"Pick one with .sel\({name}=\)"):
        gw.Model.from_result(saved)


# Two values of every field of a model. Each changes the law of the walkers' nodes.
FIELDS = {
    "degree": [1, stats.poisson(2)],
    "at_walker": [0.2, 0.8],
    "preferential": [0, 0.5],
    "p_m": [1, 3],
    "p_g": [1, lambda n: n / 2],
    "start": [{"n0": 3}, {"n0": 4}, {"start": nx.path_graph(4)}, {"start": nx.star_graph(3)}],
    "walkers": [{"walker": 1}, {"walker": 2}, {"walkers": [1, 2]}, {"walkers": 2}],
    "p_b": [0, 1],
    "p_d": [0, 0.5],
}


@st.composite
def neighbours(draw):
    """Two models that differ in one field."""

    def model(degree, at_walker, preferential, start, walkers, **rates):
        return gw.Model(gw.Growth(degree, at_walker, preferential), **rates, **start, **walkers)

    fields = {name: draw(st.sampled_from(values)) for name, values in FIELDS.items()}
    name = draw(st.sampled_from(list(FIELDS)))
    return [model(**fields | {name: value}) for value in draw(st.permutations(FIELDS[name]))[:2]]


@pytest.mark.slow
@settings(max_examples=60)
@given(neighbours(), st.sampled_from(["run", pd.Index([7, 8], name="seed")]))
def test_a_run_gives_its_own_model_or_says_that_it_cannot(pair, dim):
    runs = [gw.exact(model, [1, 2], n_max=5, by="node") for model in pair]
    kept, first = (xr.concat(runs, dim, join="outer", **options) for options in (KEEP, {}))
    name = getattr(dim, "name", dim)
    for i, model in enumerate(pair):
        assert gw.Model.from_result(kept.isel({name: i})) == model
        assert gw.Model.from_result(kept.isel({name: i, "t": 0})) == model
    # Warnings are errors here.
    for unclear in kept, first, first.isel({name: 1}), first.isel({name: 1, "t": 0}):
        with pytest.raises((ValueError, UserWarning), match=r"Cannot tell|no record"):
            gw.Model.from_result(unclear)


@pytest.mark.slow
def test_random_starts_come_back_from_many_files_and_are_not_guessed(tmp_path):
    swept = [gw.Model("rng", 1, 1, start=nx.gnm_random_graph(8, 12, seed)) for seed in range(3)]
    for seed, model in enumerate(swept):
        gw.simulate(model, 1, 100, seed).expand_dims(seed=[seed]).to_netcdf(tmp_path / f"{seed}.nc")
    files = sorted(tmp_path.glob("*.nc"))
    options = {"combine": "nested", "concat_dim": "seed", "join": "outer", "data_vars": "all"}
    with xr.open_mfdataset(files, **options, **KEEP) as sweep:
        assert [gw.Model.from_result(sweep.sel(seed=seed)) for seed in range(3)] == swept
    with xr.open_mfdataset(files, **options) as sweep:
        assert gw.Model.from_result(sweep.sel(seed=0)) == swept[0]
        with pytest.raises(ValueError, match=r"Cannot tell the start.*drop_conflicts"):
            gw.Model.from_result(sweep.sel(seed=1))


@pytest.mark.slow
@pytest.mark.parametrize("name", SWEPT)
def test_a_named_coordinate_serves_with_a_warning_if_only_the_first_model_was_kept(name):
    sweep = joined(models(name), pd.Index(SWEPT[name], name=name))
    first, second = (sweep.sel({name: value}) for value in SWEPT[name])
    assert gw.Model.from_result(first) == models(name)[0]
    with pytest.warns(UserWarning, match=f"takes {name} from the coordinates"):
        assert gw.Model.from_result(second) == models(name)[1]


def test_a_coordinate_of_another_name_is_refused_and_the_cure_works():
    dim = pd.Index([1, 10], name="motility")
    sweep = joined(models("p_m"), dim)
    for run in sweep, sweep.sel(motility=10), sweep.sel(motility=10, t=2):
        with pytest.raises(ValueError, match=r"Cannot tell what 'motility'.*drop_conflicts"):
            gw.Model.from_result(run)
    assert gw.Model.from_result(joined(models("p_m"), dim, **KEEP).sel(motility=10)).p_m == 10


def test_runs_with_the_same_values_are_not_mistaken_for_one_another():
    """By degree it makes no difference where on a complete start the walker is."""
    with pytest.raises(ValueError, match="named for the argument that differs"):
        gw.Model.from_result(joined(models("walker"), "run", **KEEP).isel(run=1))


def test_a_coordinate_named_p_g_is_only_a_label_for_a_function():
    swept = [gw.Model("rng", 1, lambda n, r=r: r * n) for r in (0.1, 0.2)]
    runs, dim = [gw.exact(model, 1, n_max=7) for model in swept], pd.Index([0.1, 0.2], name="p_g")
    assert gw.Model.from_result(xr.concat(runs, dim, **KEEP).sel(p_g=0.2)) == swept[1]
    with pytest.raises(ValueError, match="Cannot tell the function p_g"):
        gw.Model.from_result(xr.concat(runs, dim).sel(p_g=0.2))


def test_a_rule_that_a_file_cut_short_is_only_a_label():
    sweep = joined(models("rule"), pd.Index(["win", "rng"], name="rule"), **KEEP)
    assert gw.Model.from_result(sweep.sel(rule="win")) == models("rule")[0]


def test_runs_at_different_times_keep_their_models_through_a_merge():
    swept = models("p_m")
    runs = [gw.exact(model, t, n_max=6) for t, model in zip((1, 2), swept, strict=True)]
    options = {"join": "outer", "compat": "no_conflicts"}
    assert [
        gw.Model.from_result(xr.merge(runs, **options, **KEEP).sel(t=t)) for t in (1, 2)
    ] == swept
    assert (
        gw.Model.from_result(xr.concat(runs, "run", join="outer", **KEEP).isel(run=1)) == swept[1]
    )
    with pytest.raises(ValueError, match="several models"):
        gw.Model.from_result(xr.merge(runs, **options, **KEEP))
    with pytest.warns(UserWarning, match="may be the first run's"):
        gw.Model.from_result(xr.merge(runs, **options).sel(t=2))


@pytest.mark.parametrize(
    "method", [gw.long_run, lambda model: gw.fcng_density(model, 1)], ids=["long_run", "fcng"]
)
def test_the_two_exact_laws_keep_their_models_in_a_sweep(method):
    swept = [gw.Model("wing", 1, 1), gw.Model("wing", 1, 2, start=PAW)]
    dim = pd.Index([1, 2], name="p_g")
    sweep = xr.concat(map(method, swept), dim, join="outer", **KEEP)
    assert [gw.Model.from_result(sweep.sel(p_g=p_g)) for p_g in dim] == swept


def test_a_sweep_saved_by_the_second_release_gives_its_models_with_a_warning():
    """Never rewrite this file: it stands for those that users keep."""
    saved = xr.load_dataset(ROOT / "tests" / "data" / "sweep-0.2.0.nc")
    with pytest.warns(UserWarning, match="older release|from the coordinates"):
        assert [gw.Model.from_result(saved.sel(p_m=p_m)) for p_m in (1, 10)] == models("p_m")
    with pytest.warns(UserWarning), pytest.raises(ValueError, match="Cannot tell p_m"):
        gw.Model.from_result(saved.isel(p_m=1, drop=True))


@pytest.mark.parametrize("by", ["degree", "node"])
def test_a_result_that_was_only_cut_or_rounded_gives_its_model_in_silence(by):
    model = gw.Model("rng", 1, 1, start=nx.path_graph("abc"))
    result = gw.simulate(model, [2, 1, 2], 100, 1, by=by)
    axis = result.occupied.dims[-1]
    for part in (
        result.astype("float32"),
        result.isel(t=0),
        result.isel(t=1, N=2),
        result.isel({axis: slice(2, None)}),
        result.sum("N", keep_attrs=True),
        result[["lost"]],
        result.assign_coords(arrivals=result.N - 3),
    ):
        assert gw.Model.from_result(part) == model


def test_a_label_on_a_single_result_costs_only_a_warning():
    model = gw.Model(**BASE)
    with pytest.warns(UserWarning, match="drop_vars"):
        assert gw.Model.from_result(gw.solve(model, 1).assign_coords(label="a")) == model


def test_results_of_one_model_at_different_times_merge():
    model = gw.Model(**BASE)
    whole = xr.combine_by_coords([gw.exact(model, t, n_max=6) for t in (1, 2)])
    assert gw.Model.from_result(whole) == model


def test_a_sweep_may_run_from_one_walker_to_a_crowd():
    swept = [gw.Model(**BASE, walkers=count) for count in (1, 2)]
    runs = [gw.exact(model, 0.1, n_max=5) for model in swept]
    sweep = xr.concat(runs, pd.Index([1, 2], name="walkers"), join="outer", **KEEP)
    for count, model, run in zip((1, 2), swept, runs, strict=True):
        assert gw.Model.from_result(sweep.sel(walkers=count)) == model
        assert gw.distance(sweep.sel(walkers=count), run).item() < 1e-15


def test_starts_of_several_sizes_are_refused_with_a_cure_that_works():
    models = [gw.Model("rng", 1, 1, start=nx.cycle_graph(size)) for size in (5, 8)]
    runs, n0 = [gw.solve(model, 1) for model in models], xr.DataArray([5, 8], dims="n0")
    with pytest.raises(ValueError, match=r"Cannot tell the start.*drop_conflicts"):
        gw.Model.from_result(xr.concat(runs, n0, join="outer").sel(n0=8))
    kept = xr.concat(runs, n0, join="outer", combine_attrs="drop_conflicts")
    assert gw.Model.from_result(kept.sel(n0=8)) == models[1]
