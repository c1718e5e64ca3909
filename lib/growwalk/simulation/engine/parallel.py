"""A job's tasks on an executor, a bounded number at a time."""

import itertools
from collections.abc import Callable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import TypeVar

import joblib

from ... import limits, notices
from . import compiler
from .chunk import Job

R = TypeVar("R")


def check(job: Job, executor: Executor | None) -> None:
    if executor is not None and not isinstance(executor, Executor):
        raise TypeError(
            "executor must be a concurrent.futures.Executor, such as Dask's "
            f"client.get_executor(), not {type(executor).__name__}."
        )
    limit = limits.COST if executor is None else limits.COST_ON_EXECUTOR
    limit.check(job.replicates * int(job.work))


def run(
    task: Callable[[int, int], R],
    keep: Callable[[R], object],
    job: Job,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> None:
    """Run a method of `job` on each share of its replicates, and `keep` each result as it comes."""
    if executor is None:
        # joblib's count respects CPU affinity and a container's quota. Even one core gets a
        # thread, so that the main thread stays free to hear Ctrl-C.
        cores = joblib.cpu_count()
        workers: Executor = ThreadPoolExecutor(cores, thread_name_prefix="growwalk")
        window, share = 2 * cores, job.share(cores)
    else:
        # An executor does not tell its width. Each waiting task may hold a copy of the job.
        workers, window, share = executor, int(min(max(2e7 // job.footprint, 8), 512)), job.chunk
    total = job.replicates
    waiting = ((first, min(share, total - first)) for first in range(0, total, share))
    running: dict[Future[R], int] = {}
    bar = notices.progress_bar(total, "replicates", progress)
    try:
        with bar, compiler.announced(progress):
            while True:
                for first, count in itertools.islice(waiting, window - len(running)):
                    running[workers.submit(task, first, count)] = count
                if not running:
                    return
                # Without a timeout, Windows would not deliver Ctrl-C.
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    keep(future.result())
                    bar.update(running.pop(future))
    finally:
        job.stop[0] = True
        for future in running:
            future.cancel()
        if executor is None:
            workers.shutdown(wait=False, cancel_futures=True)
