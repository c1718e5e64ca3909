"""A standard error is that of the replicates, and the replicates are independent."""

import numpy as np
import pytest
import xarray as xr

import growwalk as gw
from growwalk.simulation.engine import sizing

MODELS = [gw.Model("rdng", 1, 1, 3), gw.Model("wing", 1, 1, 3, walkers=2, p_b=1, p_d=0.6)]


@pytest.mark.parametrize("summary", [False, True])
@pytest.mark.parametrize("by", ["degree", "node", "depth"])
@pytest.mark.parametrize("model", MODELS, ids=["one walker", "a crowd"])
def test_a_standard_error_is_that_of_the_single_replicates(model, by, summary, monkeypatch):
    """With one replicate to a chunk, a longer run repeats a shorter one and adds to it."""
    monkeypatch.setattr(sizing, "chunk", lambda *_: 1)
    counts = np.arange(1, 6)
    runs = [gw.simulate(model, [1, 3], r, 1, n_max=7, by=by, summary=summary) for r in counts]
    names = [name for name in runs[0] if f"{name}_stderr" in runs[0]]
    assert names
    for name in names:
        sums = [r * run[name].values for r, run in zip(counts, runs, strict=True)]
        spread = np.diff(sums, axis=0, prepend=0).std(axis=0, ddof=1)
        assert spread.any()
        assert runs[-1][f"{name}_stderr"].values == pytest.approx(spread / 5**0.5, abs=1e-8)


@pytest.mark.slow
@pytest.mark.parametrize("model", MODELS, ids=["one walker", "a crowd"])
def test_standard_errors_match_the_spread_between_seeds(model):
    """Replicates that share a batch of lanes would show here, if they were not independent."""
    seeds = 300
    runs = [gw.simulate(model, [1, 2], 1000, seed, n_max=5) for seed in range(seeds)]
    runs = xr.concat(runs, "seed")
    runs["walker_degree"] = gw.walker_degree(runs.drop_vars("lost"))
    for name in [name for name in runs if f"{name}_stderr" in runs]:
        claimed = (runs[f"{name}_stderr"] ** 2).mean("seed")
        ratio = runs[name].var("seed", ddof=1) / claimed.where(claimed > 0)
        assert abs(ratio - 1).max() < 5 * (2 / (seeds - 1)) ** 0.5
        assert ratio.mean() == pytest.approx(1, abs=0.1)
