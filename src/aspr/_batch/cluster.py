"""Chunks on a Dask cluster. Importing this module imports ``distributed``.

The graph travels as a worker plugin. The scheduler hands that to each worker once, and to any that
joins or restarts, so no task depends on data that a lost worker could take with it.
"""

import os
import threading
import uuid
from collections.abc import Generator
from contextlib import suppress
from typing import Any

import distributed

from .._graph import storage
from .._graph.core import Core
from .._graph.labels import RangeLabels
from .._types import Array
from . import chunks
from .chunks import Rows, Settings

LARGEST_CHUNK = 4096


class SharedGraph(distributed.WorkerPlugin):
    def __init__(self, source: Core | storage.Origin) -> None:
        self.source = source

    def setup(self, worker: Any) -> None:
        self.lock = threading.Lock()
        self.stop = threading.Event()

    def teardown(self, worker: Any) -> None:
        self.stop.set()

    def graph(self) -> Core:
        """The first task loads a file, since ``setup`` would block the worker's event loop."""
        with self.lock:
            if isinstance(self.source, storage.Origin):
                graph = Core.load(self.source.path)
                if graph.origin != self.source:
                    raise ValueError(f"{self.source.path} was replaced during the run; run again")
                self.source = graph
            return self.source


def _can_read(origin: storage.Origin) -> bool:
    """Whether this machine has the same file under the same path."""
    with suppress(OSError), open(origin.path, "rb") as file:
        is_whole = os.fstat(file.fileno()).st_size == origin.size
        return (
            is_whole and storage.PREFIX.unpack(file.read(storage.PREFIX.size))[2] == origin.checksum
        )
    return False


def _solve(name: str, settings: Settings, seeds: Array) -> Rows:
    shared: Any = distributed.get_worker().plugins[name]
    return chunks.solve(shared.graph(), settings, seeds, shared.stop)


def run(graph: Core, settings: Settings, seeds: Array, client: Any) -> Generator[Rows, None, None]:
    if not isinstance(client, distributed.Client):
        raise TypeError(f"client must be a distributed.Client, got {client!r}")
    source: Core | storage.Origin
    if graph.origin and all(client.run(_can_read, graph.origin, on_error="ignore").values()):
        source = graph.origin
    else:
        source = Core(RangeLabels(graph.n), graph.layout, graph.directed)
    name = f"aspr-{uuid.uuid4().hex}"
    n_threads = max(sum(client.nthreads().values()), 1)
    running = set()

    def submit(chunk: Array) -> Any:
        running.add(future := client.submit(_solve, name, settings, chunk, pure=False))
        return future

    try:
        client.register_plugin(SharedGraph(source), name=name)
        for future in chunks.submit_in_order(submit, seeds, n_threads, LARGEST_CHUNK):
            yield future.result()
            running.remove(future)
    finally:
        # The rows are complete, or another error is on its way: a lost worker must hide neither.
        with suppress(Exception):
            client.cancel(list(running))
            client.unregister_worker_plugin(name)
