"""Results that would be large, and nearly all zeros."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from test_growth_simulation import WAYS, growing

import growwalk as gw
from growwalk.simulation import estimates

CROWD = gw.Model("rng", 1, 1, 50, walkers=10, p_b=1, p_d=0.1)


@pytest.mark.slow
@given(growing(), st.sampled_from(WAYS), st.sampled_from([0, estimates.FULL_SUMMARY]))
def test_a_summary_is_the_full_result_summed_over_the_sizes(model, by, cells):
    call = {"t": [2, 0, 1], "replicates": 300, "seed": 1, "n_max": model.n0 + 4, "by": by}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(estimates, "FULL_SUMMARY", cells)
        full, summary = gw.simulate(model, **call), gw.simulate(model, **call, summary=True)
    assert "N" not in summary.dims and summary.lost.equals(full.lost)
    summary = summary.reindex_like(full.drop_indexes("t"), fill_value=0)
    for name in {"occupied", "unoccupied"} & set(full):
        counts = (full[name] * (full.N if by == "degree" else 1)).sum("N")
        assert np.allclose(summary[f"{name}_count"], counts, atol=1e-12)
    if "population" in full:
        assert np.allclose(summary.population, full.population.sum("N"), atol=1e-12)


@pytest.mark.parametrize("summary", [False, True])
def test_the_chance_of_extinction_is_there_when_no_crowd_died_out(summary):
    result = gw.simulate(
        CROWD, [2000] if not summary else range(0, 2000, 50), 2, 1, summary=summary
    )
    assert len(result.m) < result.n_max
    assert not result.population.sel(m=0).any()


def test_a_survival_curve_and_a_long_run_fit_in_a_few_megabytes():
    dying = gw.Model("wing", 1, 1, walkers=2, p_b=0.5, p_d=0.3)
    curve = gw.simulate(dying, np.linspace(0, 300, 101), 500, 1, summary=True)
    survival = 1 - curve.population.sel(m=0)
    assert survival[0] == 1 > survival[-1] and (np.diff(survival) <= 0).all()
    long = gw.simulate(gw.Model("wing", 10, 1), [9000, 9500, 10_000], 100, 1, summary=True)
    assert max(curve.nbytes, long.nbytes) < 3e6


@pytest.mark.parametrize(("t", "by"), [(np.arange(5000), "degree"), (np.arange(1000), "node")])
def test_a_refusal_names_the_summary_and_it_works(t, by):
    model = gw.Model("wing", 1, 1)
    with pytest.raises(ValueError, match="summary=True"):
        gw.simulate(model, t, 100, 1, by=by)
    law = gw.simulate(model, t, 100, 1, by=by, summary=True).occupied_count
    assert np.allclose(law.sum(law.dims[1]), 1)
