"""A job's tasks on an executor, a bounded number at a time."""

import itertools
from collections.abc import Callable, Generator
from concurrent.futures import FIRST_COMPLETED, Executor, Future, ThreadPoolExecutor, wait
from typing import Any

import joblib

from . import compiler
from .chunk import Job


def results(
    task: Callable[[int, int], Any], job: Job, executor: Executor | None, progress: bool | None
) -> Generator[tuple[int, Any], None, None]:
    """Run a method of `job` on each share of its replicates, and yield their count and its result.

    Closing the generator stops the run.
    """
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
    running: dict[Future[Any], int] = {}
    try:
        with compiler.announced(progress):
            while True:
                for first, count in itertools.islice(waiting, window - len(running)):
                    running[workers.submit(task, first, count)] = count
                if not running:
                    return
                # Without a timeout, Windows would not deliver Ctrl-C.
                for future in wait(running, timeout=0.2, return_when=FIRST_COMPLETED).done:
                    yield running.pop(future), future.result()
    finally:
        job.stop[0] = True
        for future in running:
            future.cancel()
        if executor is None:
            workers.shutdown(wait=False, cancel_futures=True)
