"""Work on threads, with results in order."""

import os
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from . import checks

MOST_THREADS = 1024
AHEAD_PER_WORKER = 4
Item = TypeVar("Item")
Result = TypeVar("Result")
Outcome = SimpleQueue[tuple[Any, BaseException | None]]


class Stop(threading.Event):
    def check(self) -> None:
        if self.is_set():
            raise CancelledError


def count_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def count_threads(n_jobs: Any) -> int:
    if n_jobs is None:
        return 1
    count = checks.integer("n_jobs", n_jobs, -MOST_THREADS)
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
    # Not an executor: its futures have locks in Python, which Ctrl-C can leave held for ever.
    tasks: SimpleQueue[tuple[Item, Outcome] | None] = SimpleQueue()
    threads: list[threading.Thread] = []

    def serve() -> None:
        while not stop.is_set() and (task := tasks.get()):
            try:
                task[1].put((work(task[0], stop), None))
            except BaseException as error:
                task[1].put((None, error))
            del task  # an error holds this frame, and a cycle would keep the work's memory
        tasks.put(None)  # for the next thread

    def submit(item: Item) -> Outcome:
        outcome: Outcome = SimpleQueue()
        tasks.put((item, outcome))
        if len(threads) < n_threads:
            thread = threading.Thread(target=serve, name=f"aspr_{len(threads)}", daemon=True)
            thread.start()
            threads.append(thread)
        return outcome

    try:
        for outcome in run_ahead(map(submit, items), lambda: n_threads):
            yield _awaited(outcome)
    finally:
        stop.set()
        tasks.put(None)
        for thread in threads:
            thread.join()


def _awaited(outcome: Outcome) -> Any:
    while True:
        try:
            result, error = outcome.get(timeout=0.1)  # on Windows, Ctrl-C does not end a wait
        except Empty:
            continue
        if error is None:
            return result
        try:
            raise error
        finally:
            del error  # likewise a cycle


class PerThread(Generic[Result]):
    """Workspaces, of which each serves one thread at a time. One that fails is dropped."""

    def __init__(self, make: Callable[[], Result]) -> None:
        self.make = make
        self.idle: deque[Result] = deque()

    @contextmanager
    def borrowed(self) -> Iterator[Result]:
        try:
            own = self.idle.pop()
        except IndexError:
            own = self.make()
        yield own
        self.idle.append(own)
