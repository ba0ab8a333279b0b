"""Work on a Dask cluster. Importing this module imports ``distributed``.

The job travels as a worker plugin. The scheduler hands that to each worker once, and to any that
joins or restarts, so no task depends on data that a lost worker could take with it. A mapped graph
goes as its path. If a worker then fails to find the file, the graph itself follows.
"""

import threading
import time
import uuid
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

import distributed
import numpy as np

from .._core.core import Core
from .._labels.stores import RangeLabels
from .._nodes.filters import Filter
from .._saved.file import Parcel, parcel_of
from .._support.threads import Item, Result, Stop, run_ahead
from .job import Job, Settings
from .names import names_of

MOST_TRIES = 8
FEWEST_THREADS = 4
"""A cluster that scales by its queue must see work for more threads than it has."""


class SharedJob(distributed.WorkerPlugin):
    def __init__(self, source: Core | Parcel, settings: Settings, names: Any, plan: Any) -> None:
        """With a file as the source, ``names`` says only whether they are needed."""
        self.parts = source, settings, names, plan

    def setup(self, worker: Any) -> None:
        self.lock = threading.Lock()
        self.stop = Stop()

    def teardown(self, worker: Any) -> None:
        self.stop.set()

    def job(self) -> Job | None:
        """The first task loads a file, since ``setup`` would block the worker's event loop."""
        with self.lock:
            if "opened" not in vars(self):
                self.opened = self._open()
            return self.opened

    def _open(self) -> Job | None:
        source, settings, names, plan = self.parts
        aligned = [a if a is None else np.require(a, None, ["C", "A"]) for a in settings.allowed]
        settings = settings._replace(allowed=Filter(*aligned))
        if isinstance(source, Core):
            return Job(source, settings, names, plan)
        with suppress(OSError, ValueError):
            graph = source.open()
            return Job(graph, settings, names_of(graph) if names else None, plan)
        return None


def _perform(plugins: list[str], work: Callable[[Job, Any, Stop], Any], item: Any) -> Any:
    """None says that this worker does not have the graph."""
    for name in plugins:
        shared: Any = distributed.get_worker().plugins.get(name)
        if shared is not None and (job := shared.job()) is not None:
            with suppress(CancelledError):  # the plugin was replaced, by a second try to send it
                return work(job, item, shared.stop)
    return None


def _outcome(check: Callable[[], None]) -> ValueError | None:
    try:
        check()
    except ValueError as error:
        return error
    return None


class Dask:
    largest_chunk = 4096

    def __init__(self, client: Any) -> None:
        if not isinstance(client, distributed.Client):
            raise TypeError(f"client must be a distributed.Client, got {client!r}")
        self.client: Any = client

    def count(self) -> int:
        return max(int(sum(self.client.nthreads().values())), FEWEST_THREADS)

    def check(self, check: Callable[[], None]) -> None:
        for address, error in self.client.run(_outcome, check, on_error="ignore").items():
            if error is not None:
                raise ValueError(f"the Dask worker {address} failed a check: {error}")

    def map(
        self, work: Callable[[Job, Item, Stop], Result], job: Job, items: Iterable[Item]
    ) -> Generator[Result, None, None]:
        graph, settings, names, plan = job
        by_path, whole = plugins = [f"aspr-{uuid.uuid4().hex}" for _ in range(2)]
        running = set()
        sent = set()

        def submit(item: Item) -> tuple[Item, Any]:
            running.add(future := self.client.submit(_perform, plugins, work, item, pure=False))
            return item, future

        def send_graph() -> None:
            sent.add(whole)
            source = graph.relabelled(RangeLabels(graph.n)).but(relations=None)
            self._register(SharedJob(source, settings, names, plan), whole)

        def collect(item: Item, future: Any) -> Result:
            for _ in range(MOST_TRIES):
                result: Result | None = future.result()
                running.remove(future)
                if result is not None:
                    return result
                if whole not in sent:
                    send_graph()
                future = submit(item)[1]
            raise RuntimeError("the graph did not reach the Dask workers; see their logs")

        try:
            if parcel := parcel_of(graph):
                sent.add(by_path)
                self._register(SharedJob(parcel, settings, names is not None, plan), by_path)
            else:
                send_graph()
            for item, future in run_ahead(map(submit, items), self.count):
                yield collect(item, future)
        finally:
            # The rows are complete, or an error is on its way: a lost worker must hide neither.
            with suppress(Exception):
                self.client.cancel(list(running))
            for name in sent:
                with suppress(Exception):
                    self.client.unregister_worker_plugin(name)

    def _register(self, plugin: SharedJob, name: str) -> None:
        """The broadcast fails if any worker is dying. The scheduler soon drops that one."""
        for attempt in range(MOST_TRIES):
            try:
                self.client.register_plugin(plugin, name=name)
                return
            except OSError:
                if attempt == MOST_TRIES - 1:
                    raise
                time.sleep(0.02 * 2**attempt)
