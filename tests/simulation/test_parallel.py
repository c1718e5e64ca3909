import os
import pickle
import subprocess
import sys
from concurrent.futures import Executor, ThreadPoolExecutor
from functools import partial

import numpy as np
import pytest

import growwalk as gw


def run(executor, by="degree"):
    model = gw.Model(gw.Growth(lambda n: np.ones(n) / n, 0.5), p_m=10, p_g=1)
    return gw.simulate(model, np.linspace(0, 10, 5), 50_000, 1, executor=executor, by=by)


@pytest.fixture(scope="module")
def expected():
    return run(None)


@pytest.mark.slow
@pytest.mark.parametrize("workers", [1, 5])
def test_any_number_of_threads_gives_the_same_bits(workers, expected):
    with ThreadPoolExecutor(workers) as pool:
        assert run(pool).identical(expected)
        assert run(pool, "node").identical(run(None, "node"))


@pytest.mark.parametrize("by", ["degree", "node"])
@pytest.mark.slow
def test_a_crowd_gives_the_same_bits_on_threads_and_on_a_cluster(by, client):
    model = gw.Model("wing", 1, 1, walkers=2, p_b=0.5, p_d=0.2)
    crowd = partial(gw.simulate, model, [1, 5], 20_000, 1, by=by)
    with ThreadPoolExecutor(5) as pool:
        assert crowd(executor=pool).identical(crowd())
    assert crowd(executor=client.get_executor()).identical(crowd())


@pytest.mark.parametrize("walkers", [1, 2])
@pytest.mark.slow
def test_new_kinds_of_growth_give_the_same_bits_on_a_cluster(walkers, client):
    for p_g, by in (1, "depth"), (lambda n: 0.2 * n, "degree"):
        model = gw.Model(gw.Growth(2, 0.5, preferential=0.5), 10, p_g, walkers=walkers)
        call = partial(gw.simulate, model, [1, 5], 20_000, 1, by=by)
        assert call(executor=client.get_executor()).identical(call())


def test_a_job_with_a_lambda_survives_pickle_and_arrays_that_arrive_read_only(expected):
    class Pickling(ThreadPoolExecutor):
        def submit(self, task, *arguments):
            buffers = []
            sent = pickle.dumps(task, 5, buffer_callback=buffers.append)
            return super().submit(pickle.loads(sent, buffers=map(bytes, buffers)), *arguments)

    with Pickling(2) as pool:
        assert run(pool).identical(expected)


@pytest.fixture(scope="module")
def client():
    from distributed import Client

    options = {"n_workers": 2, "threads_per_worker": 1, "processes": True, "host": "127.0.0.1"}
    with Client(dashboard_address="127.0.0.1:0", **options) as client:
        yield client


@pytest.mark.slow
def test_a_dask_cluster_gives_the_same_bits(client, expected):
    assert run(client.get_executor()).identical(expected)
    call = partial(gw.trajectories, gw.Model("wing", 1, lambda n: n / 5), [1, 5], 20_000, 1, 2)
    assert call(executor=client.get_executor()).identical(call())


def die_once(marker, task, *arguments):
    try:
        os.close(os.open(marker, os.O_CREAT | os.O_EXCL))
    except FileExistsError:
        return task(*arguments)
    os._exit(1)


@pytest.mark.slow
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
        gw.simulate(gw.Model("wing", 3e5 / walkers**4, 1, walkers=walkers), 1, 64, 1, executor=pool)
    assert len(counts) >= 4 and sum(counts) == 64


INTERRUPTED = """
import _thread, signal, threading
import growwalk as gw

# A shell starts a background job with SIGINT ignored, and Python then leaves it so.
signal.signal(signal.SIGINT, signal.default_int_handler)

for walkers, p_m, long in [
    (1, 9e9, lambda model: gw.simulate(model, 1, 200, 1)),
    (3, 3e9, lambda model: gw.simulate(model, 1, 10, 1)),
    (1, 1e9, lambda model: gw.trajectories(model, 9, 10, 1)),
    (5, 1.9e9, lambda model: gw.history(model, 1)),
]:
    small = lambda: gw.simulate(gw.Model("wing", 1, 1, walkers=walkers), 1, 100, 1)
    before = small()
    threading.Timer(0.3, _thread.interrupt_main).start()
    try:
        long(gw.Model("wing", p_m, 1 if walkers < 5 else 0, walkers=walkers))
    except KeyboardInterrupt:
        for thread in threading.enumerate():
            if thread.name.startswith("growwalk"):
                thread.join(5)
                assert not thread.is_alive()
        print(small().identical(before))
"""


@pytest.mark.slow
def test_ctrl_c_stops_the_kernels_and_leaves_the_library_usable():
    # Each chunk would run for minutes, and Python waits for its threads before it exits.
    done = subprocess.run([sys.executable, "-c", INTERRUPTED], capture_output=True, timeout=60)
    assert done.stdout.split() == [b"True"] * 4
