"""Many seeds: threads, the push of NetworKit, all seeds, writing to files, and a mapped graph."""

import argparse
import heapq
import operator
import subprocess
import sys
import tempfile
import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import scipy.sparse as sp

import aspr

from .shared import common, peers
from .shared.common import Matrix, race, require, rounded

TOP_K = 32
Row = tuple[str, str]


def check_rows(A: Matrix, G: aspr.Graph, seeds: list[int], rows: Matrix) -> None:
    degrees = A.sum(axis=1)
    for seed, row in zip(seeds, rows, strict=True):
        model = aspr.ASPR(tol=1e-2).fit(G, seed)
        common.check_model(A, degrees, seed, model)
        require(dict(model.top(TOP_K)) == dict(zip(row.indices, row.data, strict=True)), "a row")


def against_push(name: str, A: Matrix) -> Iterator[Row]:
    G, peer = aspr.Graph(A), peers.networkit_graph(A)
    seeds = common.random_seeds(A, min(A.shape[0] // 2, 1000))
    results = race(
        {
            "ours": lambda: aspr.ppr_matrix(G, seeds, top_k=TOP_K),
            "push": lambda: [peers.push(peer, seed, 0.1, 1e-4) for seed in seeds],
            "top": lambda: [
                heapq.nlargest(TOP_K, peers.push(peer, seed, 0.1, 1e-4), operator.itemgetter(1))
                for seed in seeds
            ],
        },
        patience=6,
    )
    check_rows(A, G, seeds, results["ours"][1])
    degrees = A.sum(axis=1)
    for seed, pairs in zip(seeds, results["push"][1], strict=True):
        common.check_push(A, degrees, seed, 0.1, 1e-4, pairs)
    ours, push, top = (1e6 * seconds / len(seeds) for seconds, _ in results.values())
    yield (
        f"One thread against NetworKit's push, on {name}",
        f"{push / ours:.1f}× ({ours:.0f} and {push:,.0f} µs a seed); "
        f"{top / ours:.1f}× if push also picks its top {TOP_K}",
    )
    results = race(
        {n: lambda n=n: aspr.ppr_matrix(G, top_k=TOP_K, n_jobs=n) for n in (1, 2)}, patience=10
    )
    require((results[1][1] != results[2][1]).nnz == 0, "two threads")
    yield (
        f"Two threads against one, on all seeds of {name}",
        f"{results[1][0] / results[2][0]:.2f}×",
    )


def all_seeds(name: str, A: Matrix) -> Row:
    G = aspr.Graph(A)
    start = time.perf_counter()
    aspr.ppr_matrix(G, top_k=TOP_K, n_jobs=2)
    seconds = time.perf_counter() - start
    tracemalloc.start()
    rows = aspr.ppr_matrix(G, top_k=TOP_K, n_jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    sample = common.random_seeds(A, 300)
    check_rows(A, G, sample, rows[sample])
    output = rows.data.nbytes + rows.indices.nbytes + rows.indptr.nbytes
    return (
        f"All {G.n_nodes:,} seeds of {name}, on two threads",
        f"{rounded(seconds)} s; peak {peak >> 20:,} MiB for an output of {output >> 20:,} MiB",
    )


def writing(name: str, A: Matrix) -> Iterator[Row]:
    G = aspr.Graph(A)
    with tempfile.TemporaryDirectory() as root:
        for top_k, n_jobs in ((TOP_K, 1), (TOP_K, 2), (None, 1)):
            options = {"top_k": top_k, "n_jobs": n_jobs}
            in_memory = partial(aspr.ppr_matrix, G, **options)

            def to_files(options: dict[str, Any] = options) -> Path:
                return aspr.write_ppr(G, tempfile.mkdtemp(dir=root), **options)

            require(np.array_equal(pd.read_parquet(to_files())["score"], in_memory().data), "files")
            yield (
                f"`write_ppr` over `ppr_matrix`, all seeds of {name}, `{top_k=}, {n_jobs=}`",
                f"{common.duel(in_memory, to_files):.2f}×",
            )


PEAK = """
import re, sys, aspr
G = aspr.Graph.load(sys.argv[1])
aspr.write_ppr(G, sys.argv[2], range(int(sys.argv[3])), top_k=32, n_jobs=2)
print(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1])
"""


def writing_memory(name: str, A: Matrix) -> Row:
    counts, peaks = (A.shape[0] // 10, A.shape[0] // 10 * 10), []
    with tempfile.TemporaryDirectory() as root:
        aspr.Graph(A).save(path := f"{root}/graph.aspr")
        for count in counts:
            command = [sys.executable, "-c", PEAK, path, f"{root}/{count}", str(count)]
            peaks.append(int(subprocess.check_output(command)) >> 10)
    return (
        f"Peak resident memory of `write_ppr` for {counts[0]:,} and {counts[1]:,} seeds of {name}",
        f"{peaks[0]} and {peaks[1]} MiB",
    )


def circulant(n: int) -> Matrix:
    """Each node has ten neighbours on either side, at distances that scatter them over the file."""
    steps = np.random.default_rng(0).choice(np.arange(1, n // 2), 10, replace=False)
    columns = np.arange(n, dtype=np.int32)[:, None] + np.append(steps, n - steps).astype(np.int32)
    columns %= n
    columns.sort(axis=1)
    offsets = np.arange(0, columns.size + 1, 20, dtype=np.int32)
    return sp.csr_array((np.ones(columns.size, bool), columns.ravel(), offsets), shape=(n, n))


def mapped(n: int) -> Iterator[Row]:
    """Every round takes new seeds, so that the large graph's columns are never in the cache."""
    matrices = {"large": circulant(n), "small": circulant(20_000)}
    rng = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "graph.aspr")
        aspr.Graph(matrices["large"]).save(path)
        [(seconds, large)] = race({"load": lambda: aspr.Graph.load(path)}).values()
        yield (
            f"Loading and checking {large.n_edges:,} edges",
            f"{rounded(seconds)} s for {path.stat().st_size >> 20:,} MiB",
        )

        def queries(G: aspr.Graph) -> dict[int, aspr.ASPR]:
            return {
                seed: aspr.ASPR(1e-5, tol=1e-2).fit(G, seed)
                for seed in rng.choice(G.n_nodes, 100, replace=False).tolist()
            }

        graphs = {"large": large, "small": aspr.Graph(matrices["small"])}
        results = race({kind: lambda G=G: queries(G) for kind, G in graphs.items()})
        cost = {}
        for kind, (seconds, models) in results.items():
            for seed, model in models.items():
                common.check_model(matrices[kind], graphs[kind].degrees, seed, model)
            cost[kind] = 1e9 * seconds / sum(model.stats_.entries_read for model in models.values())
        yield (
            "Time per entry read on that mapped graph, over one of 200,000 edges",
            f"{cost['large'] / cost['small']:.2f}× "
            f"({cost['large']:.1f} and {cost['small']:.1f} ns); "
            f"{1e4 * results['large'][0]:,.0f} µs a query",
        )


def rows(options: argparse.Namespace) -> Iterator[Row]:
    yield from against_push(*common.load_graph(options, "musae-facebook"))
    yield all_seeds(*common.load_graph(options, "road-usa-ne"))
    yield from writing(*common.load_graph(options, "musae-facebook"))
    yield writing_memory(*common.load_graph(options, "road-usa-ne"))
    yield from mapped(50_000 if options.quick else 10_000_000)


def main() -> None:
    options = common.parse_arguments(__doc__)
    common.report(options, "batch", common.table(["Measure", "Result"], rows(options)))


if __name__ == "__main__":
    main()
