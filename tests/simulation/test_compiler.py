"""Compiling survives a damaged cache and numba's switches, and says that it is under way."""

import errno
import os
import subprocess
import sys

import numba
import pytest
from numba.core.caching import IndexDataCacheFile

import growwalk as gw
from growwalk.simulation.engine import compiler

FIRST_CALL = """
import gc, growwalk as gw, numba
print(float(gw.simulate(gw.Model("wing", 1, 1), 1, 100, 1).occupied.sum()))
print(gc.isenabled(), numba.config.DISABLE_JIT)
"""


@pytest.fixture
def kernel(tmp_path, monkeypatch):
    """Makes a small kernel anew, as each new process does, and calls it."""
    monkeypatch.setattr(numba.config, "CACHE_DIR", str(tmp_path))

    def run():
        made = compiler.cached(lambda x: 2 * x)
        assert made(21) == 42
        return "loaded" if made.stats.cache_hits else "compiled"

    return run


@pytest.mark.parametrize("kept", [0, 0.1, 0.9])
@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_a_cache_file_that_is_cut_short_is_compiled_again_and_mended(
    kernel, tmp_path, suffix, kept
):
    assert [kernel(), kernel()] == ["compiled", "loaded"]
    (path,) = tmp_path.rglob(f"*.{suffix}")
    os.truncate(path, int(kept * path.stat().st_size))
    assert [kernel(), kernel()] == ["compiled", "loaded"]


def test_a_cache_that_cannot_be_written_only_costs_compiling(kernel, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(IndexDataCacheFile, "_open_for_write", full)
    assert [kernel(), kernel()] == ["compiled", "compiled"]


def test_the_first_call_says_that_it_compiles_and_works_with_the_jit_switched_off(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "NUMBA_DISABLE_JIT": "1"}
    env.pop("TQDM_DISABLE", None)
    expected = float(gw.simulate(gw.Model("wing", 1, 1), 1, 100, 1).occupied.sum())
    for is_first in True, False:
        done = subprocess.run([sys.executable, "-c", FIRST_CALL], capture_output=True, env=env)
        assert done.stdout.split() == [str(expected).encode(), b"True", b"1"], done.stderr
        assert (b"Compiling" in done.stderr) == is_first


def test_tqdm_disable_silences_the_notice_as_the_books_build_needs(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path), "TQDM_DISABLE": "1"}
    done = subprocess.run([sys.executable, "-c", FIRST_CALL], capture_output=True, env=env)
    assert (done.returncode, done.stderr) == (0, b"")
