"""Chunks on the threads of this process."""

import threading
from collections.abc import Generator
from concurrent.futures import Future, ThreadPoolExecutor, wait

from .._graph.core import Core
from .._types import Array
from . import chunks
from .chunks import Rows, Settings

LARGEST_CHUNK = 256


def run(
    graph: Core, settings: Settings, seeds: Array, n_threads: int
) -> Generator[Rows, None, None]:
    stop = threading.Event()
    if n_threads == 1:
        yield from chunks.submit_in_order(
            lambda chunk: chunks.solve(graph, settings, chunk, stop), seeds, 1, LARGEST_CHUNK
        )
        return
    pool = ThreadPoolExecutor(n_threads, thread_name_prefix="aspr")

    def submit(chunk: Array) -> Future[Rows]:
        return pool.submit(chunks.solve, graph, settings, chunk, stop)

    try:
        for future in chunks.submit_in_order(submit, seeds, n_threads, LARGEST_CHUNK):
            while not future.done():
                wait([future], timeout=0.1)  # on Windows, Ctrl-C does not end a wait
            yield future.result()
    finally:
        stop.set()
        pool.shutdown(cancel_futures=True)
