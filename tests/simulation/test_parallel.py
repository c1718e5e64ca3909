import multiprocessing
import os
import subprocess
import sys
import tracemalloc
from concurrent.futures import Executor, ProcessPoolExecutor, ThreadPoolExecutor
from functools import partial

import joblib
import numpy as np
import pytest

import growwalk as gw
from growwalk.simulation.engine import chunk
from growwalk.simulation.engine.chunk import Job


def run(executor, by="degree"):
    model = gw.Model(gw.Growth(lambda n: np.ones(n) / n, 0.5), p_m=100, p_g=1)
    return gw.simulate(model, np.linspace(0, 10, 5), 100_000, 1, executor=executor, by=by)


@pytest.fixture(scope="module")
def expected():
    return run(None)


@pytest.mark.parametrize("workers", [1, 5])
def test_any_number_of_threads_gives_the_same_bits(workers, expected):
    with ThreadPoolExecutor(workers) as pool:
        assert run(pool).identical(expected)
        assert run(pool, "node").identical(run(None, "node"))


@pytest.mark.parametrize("by", ["degree", "node"])
def test_a_crowd_gives_the_same_bits_on_threads_and_on_a_cluster(by, client):
    model = gw.Model("wing", 1, 1, walkers=2, p_b=0.5, p_d=0.2)
    crowd = partial(gw.simulate, model, [1, 5], 100_000, 1, by=by)
    with ThreadPoolExecutor(5) as pool:
        assert crowd(executor=pool).identical(crowd())
    assert crowd(executor=client.get_executor()).identical(crowd())


@pytest.mark.parametrize("walkers", [1, 2])
def test_new_kinds_of_growth_give_the_same_bits_on_a_cluster(walkers, client):
    for p_g, by in (1, "depth"), (lambda n: 0.2 * n, "degree"):
        model = gw.Model(gw.Growth(2, 0.5, preferential=0.5), 10, p_g, walkers=walkers)
        call = partial(gw.simulate, model, [1, 5], 50_000, 1, by=by)
        assert call(executor=client.get_executor()).identical(call())


@pytest.mark.parametrize("walkers", [1, 2])
def test_the_bits_do_not_depend_on_how_many_chunks_go_in_a_task(walkers, monkeypatch):
    model, shares = gw.Model("wing", 10, 1, walkers=walkers), []
    call, share = partial(gw.simulate, model, [1, 5], 300_001, 1), Job.share
    monkeypatch.setattr(Job, "share", lambda *x: shares.append(share(*x)) or shares[-1])
    runs = [monkeypatch.setattr(joblib, "cpu_count", lambda n=n: n) or call() for n in (1, 32)]
    assert runs[0].identical(runs[1]) and shares[0] > shares[1]


def test_processes_give_the_same_bits_even_with_a_lambda(expected):
    with ProcessPoolExecutor(2, mp_context=multiprocessing.get_context("spawn")) as pool:
        assert run(pool).identical(expected)


@pytest.fixture(scope="module")
def client():
    from distributed import Client

    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "host": "127.0.0.1"}
    with Client(dashboard_address="127.0.0.1:0", **options) as client:
        yield client


def test_a_dask_cluster_gives_the_same_bits(client, expected):
    assert run(client.get_executor()).identical(expected)


def die_once(marker, task, *arguments):
    try:
        os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return task(*arguments)
    os._exit(1)


def test_a_dask_cluster_that_loses_a_worker_gives_the_same_bits(client, expected, tmp_path):
    import cloudpickle

    cloudpickle.register_pickle_by_value(sys.modules[__name__])
    inner, marker = client.get_executor(), str(tmp_path / "died")

    class Unlucky(Executor):
        def submit(self, task, first, count):
            if first == 2 * count:
                return inner.submit(die_once, marker, task, first, count)
            return inner.submit(task, first, count)

    before = set(client.nthreads())
    assert run(Unlucky()).identical(expected)
    assert os.path.exists(marker)
    assert before - set(client.nthreads())


@pytest.mark.parametrize("walkers", [1, 2])
def test_a_few_long_replicates_are_shared_out(walkers):
    counts = []

    class Counting(ThreadPoolExecutor):
        def submit(self, task, first, count):
            counts.append(count)
            return super().submit(task, first, count)

    with Counting(1) as pool:
        gw.simulate(gw.Model("wing", 3e5, 1, walkers=walkers), 1, 64, 1, executor=pool)
    assert len(counts) >= 4 and sum(counts) == 64


def test_memory_does_not_grow_with_the_replicates(monkeypatch):
    """One worker runs chunks of one size, so only their number differs between the runs."""
    monkeypatch.setattr(joblib, "cpu_count", lambda: 1)
    monkeypatch.setattr(Job, "chunk", 2**15)
    monkeypatch.setattr(chunk, "LONGEST", 1)
    peaks = []
    for replicates in 10, 2**17, 2**22:
        tracemalloc.start()
        gw.simulate(gw.Model("wing", 1, 1), np.arange(6), replicates, 1, progress=False)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    # Keeping each chunk's sums would add 5 MB, and one bit for each replicate 0.5 MB.
    assert peaks[2] < peaks[1] + 4e5


INTERRUPTED = """
import _thread, signal, threading
import growwalk as gw

# A shell starts a background job with SIGINT ignored, and Python then leaves it so.
signal.signal(signal.SIGINT, signal.default_int_handler)

for walkers, p_m, long in [
    (1, 9e9, lambda model: gw.simulate(model, 1, 200, 1)),
    (3, 3e9, lambda model: gw.simulate(model, 1, 10, 1)),
    (5, 1.9e9, lambda model: gw.history(model, 1)),
]:
    small = lambda: gw.simulate(gw.Model("wing", 1, 1, walkers=walkers), 1, 100, 1)
    before = small()
    threading.Timer(0.5, _thread.interrupt_main).start()
    try:
        long(gw.Model("wing", p_m, 1 if walkers < 5 else 0, walkers=walkers))
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread.name.startswith("growwalk"):
                thread.join(5)
                assert not thread.is_alive()
        print(small().identical(before))
"""


def test_ctrl_c_stops_the_kernels_and_leaves_the_library_usable():
    # Each chunk would run for minutes, and Python waits for its threads before it exits.
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, timeout=60)
    assert done.stdout.split() == [b"True"] * 3
