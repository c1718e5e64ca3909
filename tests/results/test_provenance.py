import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy import stats

import growwalk as gw
from support import MIXED, PAW, ROOT, gap

CASES = MIXED | {
    "named": {"rule": "wing"},
    "one node": {"rule": gw.Growth(lambda n: np.ones(n) / n), "start": nx.empty_graph(["Zoë"])},
    "preferential": {"rule": gw.Growth(2, 0.5, 0.7), "n0": 3},
    "logistic": {"rule": "wing", "p_g": lambda n: n * (1 - n / 8)},
    "ended": {"rule": "wing", "p_g": lambda n: 0},
    "tuples": {"rule": "rng", "start": nx.grid_2d_graph(2, 2), "walker": (0, 1)},
    "large": {"rule": "rng", "start": nx.cycle_graph(20_000), "walker": 7},
}


KINDS = {"NETCDF4": "h5netcdf", "NETCDF4_CLASSIC": "h5netcdf", "NETCDF3_64BIT": "scipy"}


def reopened(result, kind, folder):
    result.to_netcdf(folder / "result.nc", format=kind, engine=KINDS[kind])
    return xr.load_dataset(folder / "result.nc", engine=KINDS[kind])


def rerun(saved):
    model = gw.Model.from_result(saved)
    options = {"n_max": saved.n_max, "by": saved.by}
    return gw.simulate(model, saved.t, saved.replicates, int(saved.seed), **options)


@pytest.mark.slow
@pytest.mark.parametrize("engine", [None, "scipy"])
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("case", CASES)
def test_a_saved_result_reopens_whole_and_can_be_run_again(case, by, engine, tmp_path):
    model = gw.Model(**{"p_m": 1, "p_g": 1} | CASES[case])
    result = gw.simulate(model, [0, 1], 200, by=by)
    result.to_netcdf(tmp_path / "result.nc", engine=engine)
    saved = xr.load_dataset(tmp_path / "result.nc")
    assert saved.identical(result)
    assert rerun(saved).identical(result)
    assert {model: "found"}[gw.Model.from_result(saved)] == "found"


@pytest.mark.parametrize("t", [0, 1])
@pytest.mark.parametrize("method", [gw.solve, gw.exact])
@pytest.mark.filterwarnings("ignore:The default closure")
def test_results_of_the_other_methods_reopen_too(method, t, tmp_path):
    model = gw.Model(p_m=1, p_g=1, **MIXED["poisson"])
    result = method(model, t, n_max=4 + 2 * t)
    result.to_netcdf(tmp_path / "result.nc")
    saved = xr.load_dataset(tmp_path / "result.nc")
    assert method(gw.Model.from_result(saved), t, n_max=saved.n_max).identical(result)
    assert (saved.method, saved.version) == (method.__name__, gw.__version__)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("seed", [2**31, 2**53 + 1, 2**127 + 1])
def test_a_seed_of_any_length_survives(seed, kind, tmp_path):
    result = gw.simulate(gw.Model("rng", 1, 1), 1, 10, seed)
    saved = reopened(result, kind, tmp_path)
    assert int(saved.seed) == seed
    assert gw.simulate(gw.Model.from_result(saved), 1, 10, saved.seed).identical(result)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.parametrize("label", ["Zoë", "李", 2**31 - 2, 2**40, -(2**40), 2**60 + 1])
def test_a_label_of_any_length_or_script_survives(label, by, kind, tmp_path):
    model = gw.Model("rng", 1, 1, start=nx.path_graph([1, label, 2]), walker=label)
    result = gw.exact(model, 1, n_max=5, by=by)
    if by == "node" and label == 2**60 + 1 and kind != "NETCDF4":
        # No classic type holds it. The book gives this cure.
        result = result.assign_coords(node=result.node.astype(str))
    saved = reopened(result, kind, tmp_path)
    assert gw.Model.from_result(saved) == model
    assert saved.equals(result)
    if by == "node":
        assert saved.node.values.tolist() == result.node.values.tolist()


@pytest.mark.filterwarnings("ignore:String dimension")
@pytest.mark.parametrize("kind", KINDS)
def test_names_are_not_cut_when_saved_results_are_joined_and_saved_again(kind, tmp_path):
    model = gw.Model("fcng", 1, 1, start=nx.complete_graph("abc"))
    runs = [gw.solve(model, 1, n_max=n_max, by="node") for n_max in (5, 14)]
    joined = xr.concat([reopened(run, kind, tmp_path) for run in runs], "run", join="outer")
    assert sorted(reopened(joined, kind, tmp_path).node.values) == sorted(runs[1].node.values)


def test_the_books_export_to_csv_keeps_the_numbers_and_writes_no_formula(tmp_path, monkeypatch):
    page = (ROOT / "chapters" / "results.md").read_text("utf-8")
    (cell,) = [text for text in page.split("```") if "to_csv" in text]
    labels = ["=1+1", "@a", " +b", "-c", "a=b"]
    result = gw.exact(gw.Model("rng", 1, 0, start=nx.path_graph(labels)), 1, by="node")
    monkeypatch.chdir(tmp_path)
    exec(cell.partition("\n")[2], {"result": result})
    table = pd.read_csv(next(tmp_path.glob("*.csv")))
    assert table.node.tolist() == ["'=1+1", "'@a", "' +b", "'-c", "a=b"]
    assert table.occupied.values == pytest.approx(result.occupied.values.ravel())


def test_a_file_in_format_1_still_opens():
    """Never rewrite this file: it stands for those that users keep."""
    saved = xr.load_dataset(ROOT / "tests" / "data" / "format-1.nc")
    rebuilt = gw.exact(gw.Model.from_result(saved), saved.t, n_max=saved.n_max, by="node")
    original = gw.exact(gw.Model(p_m=1, p_g=1, **MIXED["poisson"]), [0, 1], n_max=6, by="node")
    assert max(gap(rebuilt, original), gap(saved, original)) < 1e-12
    assert gw.Model.from_result(saved) == gw.Model(p_m=1, p_g=1, **MIXED["poisson"])


def test_a_saved_law_does_not_pretend_to_reach_further():
    result = gw.exact(gw.Model(p_m=1, p_g=1, **MIXED["poisson"]), 1, n_max=5)
    with pytest.raises(ValueError, match="N = 5"):
        gw.exact(gw.Model.from_result(result), 1, n_max=6)


def test_models_pickled_by_the_first_release_still_load():
    named, custom = pickle.loads((ROOT / "tests" / "data" / "models-0.1.0.pickle").read_bytes())
    assert named == gw.Model("wing", 1, 2)
    model = gw.Model(gw.Growth(2, 0.5), 1, 2, start=nx.path_graph("abc"), walker="b")
    assert gw.exact(custom, 1, n_max=5).identical(gw.exact(model, 1, n_max=5))


CROWD = gw.Model("wing", 1, 1, start=PAW, walkers=["d", "a"], p_b=0.5, p_d=0.2)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("walkers", [1, 3, ["d", "a"]])
def test_a_saved_crowd_reopens_with_its_model(walkers, kind, tmp_path):
    model = gw.Model("rng", 1, 1, start=PAW, walkers=walkers, p_d=0.2)
    result = gw.exact(model, 1, n_max=5)
    saved = reopened(result, kind, tmp_path)
    assert saved.identical(result)
    assert gw.Model.from_result(saved) == model
    # The first release refuses any format past 1.
    assert saved.format == 2


def test_a_file_in_format_2_still_opens():
    """Never rewrite this file: it stands for those that users keep."""
    saved = xr.load_dataset(ROOT / "tests" / "data" / "format-2.nc")
    assert gw.Model.from_result(saved) == CROWD
    xr.testing.assert_allclose(saved, gw.exact(CROWD, [0, 1], n_max=6), atol=1e-12)


def test_models_pickled_by_the_second_release_still_load():
    crowd, saved = pickle.loads((ROOT / "tests" / "data" / "models-0.2.0.pickle").read_bytes())
    assert {CROWD: "found"}[crowd] == "found"
    assert saved == gw.Model(p_m=1, p_g=1, **MIXED["poisson"])


TISSUE = gw.Model(
    gw.Growth(stats.poisson(1.5), 0.5, 0.7), 1, lambda n: n * (1 - n / 10), start=PAW, walker="d"
)


def test_what_the_third_release_pickled_still_loads():
    data = (ROOT / "tests" / "data" / "objects-0.3.0.pickle").read_bytes()
    model, times, index_of, rule = pickle.loads(data)
    assert (model, rule) == (TISSUE, gw.Growth(2, 0.5, 0.7))
    assert index_of(times, "t").get_loc(0.3) == 3


def test_a_file_in_format_3_still_opens():
    """Never rewrite this file: it stands for those that users keep."""
    saved = xr.load_dataset(ROOT / "tests" / "data" / "format-3.nc")
    assert gw.Model.from_result(saved) == TISSUE
    xr.testing.assert_allclose(saved, gw.exact(TISSUE, [0, 1], n_max=6, by="depth"), atol=1e-12)


@pytest.mark.parametrize(
    ("arguments", "lowest"),
    [
        ({"rule": gw.Growth(2, 0.5, preferential=0)}, 1),
        ({"walkers": 2}, 2),
        ({"rule": gw.Growth(preferential=0.1)}, 3),
        ({"p_g": lambda n: 1}, 3),
        ({"p_g": lambda n: 1, "walkers": 2}, 3),
    ],
)
def test_a_model_is_written_in_the_lowest_format_that_holds_it(arguments, lowest):
    model = gw.Model(**{"rule": "rng", "p_m": 1, "p_g": 1} | arguments)
    assert gw.exact(model, 1, n_max=6).format == lowest


def test_a_later_format_is_refused():
    with pytest.raises(ValueError, match="Upgrade"):
        gw.Model.from_result(gw.exact(CROWD, 1, n_max=5).assign_attrs(format=4))


def test_a_table_equals_just_the_functions_that_have_its_values():
    def model(degree=lambda n: np.ones(n) / n, p_g=lambda n: n / 3):
        return gw.Model(gw.Growth(degree), 1, p_g, n0=3)

    short, long = (gw.Model.from_result(gw.exact(model(), 1, n_max=n)) for n in (5, 6))
    assert short == long == model() == model() == long == short
    for other in (
        model(p_g=lambda n: n / 3 if n < 6 else 1),
        model(p_g=lambda n: 1 / (n - 4)),
        model(p_g=1),
        model(degree=lambda n: np.ones(n) / n if n < 5 else np.eye(n)[0]),
        model(degree=lambda n: [][n]),
        model(degree=stats.poisson(2)),
        model(degree=1),
    ):
        assert other != long != other


def test_saved_rates_serve_as_far_as_they_reach_and_no_further():
    model = gw.Model("rng", 1, lambda n: n / 4)
    result = gw.fcng_density(model, 2)
    saved = gw.Model.from_result(result)
    assert gw.fcng_density(saved, 2).identical(result)
    with pytest.raises(ValueError, match=rf"^p_g.*N = {result.n_max + 1}.*original function"):
        gw.fcng_density(saved, 3)
    assert gw.fcng_density(saved, 3, n_max=result.n_max).n_max == result.n_max
