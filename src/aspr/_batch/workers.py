"""Where a batch runs: on threads, or on a Dask cluster."""

from collections.abc import Callable, Generator, Iterable
from functools import partial
from typing import Any, Protocol

from .._support.extras import require
from .._support.threads import Item, Result, Stop, count_threads, map_in_order
from .job import Job


class Workers(Protocol):
    largest_chunk: int

    def count(self) -> int: ...

    def check(self, check: Callable[[], None]) -> None:
        """Call this on every other machine that is there now."""

    def map(
        self, work: Callable[[Job, Item, Stop], Result], job: Job, items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        """The results in order. Items are drawn only as they are needed."""


class Threads:
    largest_chunk = 256

    def __init__(self, n_threads: int) -> None:
        self.n_threads = n_threads

    def count(self) -> int:
        return self.n_threads

    def check(self, check: Callable[[], None]) -> None:
        pass

    def map(
        self, work: Callable[[Job, Item, Stop], Result], job: Job, items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        return map_in_order(partial(work, job), items, self.n_threads)


def choose_workers(n_jobs: Any, client: Any) -> Workers:
    if client is None:
        return Threads(count_threads(n_jobs))
    if n_jobs is not None:
        raise ValueError("give n_jobs or client, not both: Dask's workers have their own threads")
    require("distributed", "dask", "Running on a cluster")
    from .on_dask import Dask

    return Dask(client)
