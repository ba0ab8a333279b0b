"""Work on threads, with results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from typing import Any, TypeVar

from . import _checks

MOST_THREADS = 1024
AHEAD_PER_WORKER = 4
Item = TypeVar("Item")
Result = TypeVar("Result")


class Stop(threading.Event):
    def check(self) -> None:
        if self.is_set():
            raise CancelledError


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_threads(n_jobs: Any) -> int:
    if n_jobs is None:
        return 1
    count = _checks.integer("n_jobs", n_jobs, -MOST_THREADS)
    if count == 0:
        raise ValueError("n_jobs must not be 0; use 1 for one thread, or -1 for every core")
    return min(count, MOST_THREADS) if count > 0 else max(count_cores() + 1 + count, 1)


def run_ahead(futures: Iterable[Result], count_workers: Callable[[], int]) -> Iterator[Result]:
    """Draw only a few futures ahead of their use, so that few results wait in memory."""
    ahead: deque[Result] = deque()
    for future in futures:
        ahead.append(future)
        while len(ahead) >= AHEAD_PER_WORKER * count_workers():
            yield ahead.popleft()
    while ahead:
        yield ahead.popleft()


def map_in_order(
    work: Callable[[Item, Stop], Result], items: Iterable[Item], n_threads: int
) -> Generator[Result, None, None]:
    """``work`` should check its ``Stop`` now and then, which is set once this is closed."""
    stop = Stop()
    if n_threads == 1:
        yield from (work(item, stop) for item in items)
        return
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="aspr")
    try:
        futures = (pool.submit(work, item, stop) for item in items)
        for future in run_ahead(futures, lambda: n_threads):
            while not future.done():
                wait([future], timeout=0.1)  # on Windows, Ctrl-C does not end a wait
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
