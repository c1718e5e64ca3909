"""Apart from the tests of Dask, since tracemalloc would count its scheduler's threads too."""

import tracemalloc

import joblib
import numpy as np
import pytest

import growwalk as gw
from growwalk.simulation.engine import sizing


@pytest.mark.slow
def test_memory_does_not_grow_with_the_replicates(monkeypatch):
    """One worker runs chunks of one size, so only their number differs between the runs."""
    monkeypatch.setattr(joblib, "cpu_count", lambda: 1)
    monkeypatch.setattr(sizing, "chunk", lambda *_: 2**15)
    peaks = []
    for replicates in 10, 2**17, 2**22:
        tracemalloc.start()
        gw.simulate(gw.Model("wing", 1, 1), np.arange(6), replicates, 1, progress=False)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Keeping each chunk's sums would add 5 MB, and one bit for each replicate 0.5 MB.
    assert peaks[2] < peaks[1] + 4e5
