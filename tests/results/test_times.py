"""The same time is the same label, however it was computed and wherever it was kept."""

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import growwalk as gw
from growwalk import checks
from support import ROOT

MODEL = gw.Model("wing", 1, 1)
METHODS = [
    lambda t: gw.solve(MODEL, t),
    lambda t: gw.simulate(MODEL, t, 50, 1),
    lambda t: gw.fcng_density(MODEL, t),
]


@pytest.mark.slow
@pytest.mark.parametrize("method", METHODS, ids=["solve", "simulate", "fcng_density"])
@pytest.mark.parametrize(
    ("one", "other"),
    [
        (np.linspace(0, 1, 11), np.arange(11) / 10),
        (np.linspace(0, 1, 11, dtype=np.float32), np.cumsum([0] + [0.1] * 10)),
        (np.linspace(0, 1, 22), np.arange(22) / 21),
        (np.geomspace(0.01, 1, 9), np.exp(np.linspace(np.log(0.01), 0, 9))),
    ],
)
def test_times_that_differ_by_rounding_align_also_after_saving(method, one, other, tmp_path):
    assert (one != other).any()
    a, b = method(one), method(other)
    a.to_netcdf(tmp_path / "a.nc")
    saved = (xr.load_dataarray if isinstance(a, xr.DataArray) else xr.load_dataset)(
        tmp_path / "a.nc"
    )
    for first in a, saved:
        assert first.equals(b)
        assert len((first - b).t) == len(xr.concat([first, b], "run", join="outer").t) == len(one)
    assert a.sel(t=one).equals(b.sel(t=other))


def test_round_times_have_a_plain_index_and_a_file_answers_to_decimals_and_thirds(tmp_path):
    assert type(gw.solve(MODEL, [0.3, 1]).indexes["t"]) is pd.Index
    gw.solve(MODEL, [0.1 * 3, 1 - 1 / 3]).to_netcdf(tmp_path / "a.nc")
    assert xr.load_dataset(tmp_path / "a.nc").sel(t=[0.3, 2 / 3]).sizes["t"] == 2


@given(st.floats(0, 1e100), st.integers(0, 10**10), st.integers(0, 10))
def test_rounding_moves_a_time_little_and_once_and_a_decimal_not_at_all(t, digits, places):
    once = checks.rounded(t)
    assert once == pytest.approx(t, rel=1e-11, abs=0) and checks.rounded(once) == once
    assert checks.rounded(float(f"{digits}e-{places}")) == float(f"{digits}e-{places}")


def test_a_result_saved_with_unrounded_times_opens_compares_and_joins():
    """Never rewrite this file: it stands for those that users keep."""
    saved = xr.load_dataset(ROOT / "tests" / "data" / "times-0.3.0.nc")
    t = np.linspace(0, 1, 11)
    fresh = gw.exact(MODEL, t, n_max=saved.n_max)
    assert np.array_equal(saved.t, t) and gw.distance(saved, fresh).max() < 1e-9
    relabelled = saved.assign_coords(t=fresh.t)
    assert gw.Model.from_result(saved) == gw.Model.from_result(relabelled) == MODEL
    xr.testing.assert_allclose(relabelled, fresh, atol=1e-9)
    assert gw.sweep(lambda run: run, run={"old": saved, "new": fresh}).sizes["t"] == 11
