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
    limit.check(job.replicates * int(job.needs.work))


def run(
    task: Callable[[int, int], R],
    keep: Callable[[R], object],
    job: Job,
    executor: Executor | None = None,
    progress: bool | None = None,
) -> None:
    """Run a method of `job` on each of its chunks, and `keep` each result as it comes."""
    # joblib's count respects CPU affinity and a container's quota. Even one core gets a thread, so
    # that the main thread stays free to hear Ctrl-C.
    cores, total, size = joblib.cpu_count(), job.replicates, job.chunk
    workers = executor or ThreadPoolExecutor(cores, thread_name_prefix="growwalk")
    # An executor does not tell its width. Each waiting task may hold a copy of the job.
    window = int(min(max(2e7 // job.needs.footprint, 8), 512)) if executor else 2 * cores
    waiting = ((first, min(size, total - first)) for first in range(0, total, size))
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
