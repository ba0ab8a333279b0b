"""``DynamicGraph``: the cost of changes, and of queries after them."""

import gc
import time
import tracemalloc
from collections.abc import Callable
from itertools import count
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse as sp

import aspr

from .shared import common, peers
from .shared.common import DIRECTED, Matrix, require, rounded, table
from .shared.suites import seeds_of

K = 32
STREAMS = ["codeforces", "cit-hepph", "email-enron-directed", "threads-math-sx", "road-usa-ne"]


def edge_columns(A: Matrix, directed: bool) -> tuple[Any, Any, Any]:
    """By source, which on codeforces is contest by contest."""
    entries = (A if directed else sp.triu(A, format="csr")).tocoo()
    weights = entries.data if (entries.data != 1).any() else None
    return entries.row.astype(np.int64), entries.col.astype(np.int64), weights


def held_bytes(make: Callable[[], Any], seed: int) -> int:
    gc.collect()
    tracemalloc.start()
    aspr.nearest(G := make(), seed, K)
    size = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    del G
    return size


def stream(name: str, A: Matrix, directed: bool) -> tuple[Any, ...]:
    u, v, w = edge_columns(A, directed)
    cuts = np.flatnonzero(np.diff(u)) + 1 if name == "codeforces" else len(u) // 3000 + 1
    parts = [
        (u[at], v[at], None if w is None else w[at])
        for at in np.array_split(np.arange(len(u)), cuts)
    ]

    def replay(parts: list[Any]) -> Any:
        G = aspr.DynamicGraph(directed=directed)
        for part in parts:
            G.add_edges(*part)
        return G

    loads = common.race({"calls": lambda: replay(parts), "one": lambda: replay([(u, v, w)])}, 3)
    require(all(G.n_edges == len(u) for _, G in loads.values()), f"the replay of {name}")
    rng, seeds = np.random.default_rng(0), seeds_of(name, A, 30)
    changed = rng.permutation(len(u))[: len(u) // 10]

    def churned() -> Any:
        G = aspr.DynamicGraph(A, directed=directed)
        aspr.nearest(G, seeds[0], K)
        for at in np.array_split(changed, 100):
            gone, new = at[::2], at[1::2]
            G.remove_edges(u[gone], v[gone])
            is_apart = u[new] != (ends := np.roll(v[new], 1))
            G.add_edges(
                u[new][is_apart],
                ends[is_apart],
                None if w is None else w[new][is_apart],
                replace=True,
            )
        return G

    G = churned()
    F, ends = G.freeze(), iter(rng.integers(A.shape[0], size=(10**5, 2, 5)).tolist())
    weight = None if w is None else float(np.median(w))

    def ask(G: Any) -> Callable[[], Any]:
        return lambda: [aspr.nearest(G, seed, K) for seed in seeds]

    def change_and_ask() -> None:
        for seed in seeds:
            sources, targets = next(ends)
            G.add_edges(sources, targets, weight, replace=True)
            aspr.nearest(G, seed, K)
            G.add_edges(sources, targets, 0, replace=True)  # or they would pile up

    def fit(G: Any) -> Callable[[], Any]:
        return lambda: [aspr.ASPR(tol=1e-2, rho=1e-4 / (weight or 1)).fit(G, s) for s in seeds]

    ratios = [common.duel(ask(F), ask(G)), common.duel(fit(F), fit(G))]
    ratios.append(common.duel(ask(F), change_and_ask))
    memory = held_bytes(churned, seeds[0]) / held_bytes(lambda: churned().freeze(), seeds[0])
    return name, *(len(u) / seconds / 1e6 for seconds, _ in loads.values()), *ratios, memory


def single_edges() -> str:
    pairs = list(zip(*common.generated_social(10_000).nonzero(), strict=True))
    pairs = [(int(u), int(v)) for u, v in np.random.default_rng(0).permutation(pairs) if u < v]
    seconds = np.full((2, 2), np.inf)
    for _ in range(5):
        ours, theirs = aspr.DynamicGraph(), nx.Graph()
        calls = [ours.add_edges, ours.remove_edges, theirs.add_edge, theirs.remove_edge]
        for at, call in enumerate(calls):
            start = time.perf_counter()
            for u, v in pairs:
                call(u, v)
            seconds.flat[at] = min(seconds.flat[at], time.perf_counter() - start)
    add, remove, nx_add, nx_remove = map(rounded, 1e6 * seconds.ravel() / len(pairs))
    return (
        f"One edge from Python takes {add} µs to add and {remove} µs to remove. NetworkX takes "
        f"{nx_add} and {nx_remove} µs."
    )


def scaling(copies: int) -> str:
    A, rng = common.generated_social(5000), np.random.default_rng(0)
    graphs = [aspr.DynamicGraph(A), aspr.DynamicGraph(common.ring_of(A, copies))]
    steps = [(s, *rng.integers(5000, size=(2, 5)).tolist()) for s in common.random_seeds(A, 100)]

    def loop(G: Any) -> None:
        for seed, sources, targets in steps:
            G.add_edges(sources, targets, replace=True)
            aspr.nearest(G, seed, K)
            G.add_edges(sources, targets, 0, replace=True)

    ratio = common.duel(*(lambda G=G: loop(G) for G in graphs))
    return (
        f"Adding five edges, a query and removing them takes {ratio:.2f}× as long on {copies:,} "
        f"copies of a generated graph as on one."
    )


def retrieval(n_things: int) -> str:
    """Passages mention things of heavy-tailed popularity, and things are related to each other."""
    rng, related = np.random.default_rng(0), common.generated_social(n_things)
    n_things = related.shape[0]
    popularity, n_passages = related.sum(axis=0) / related.sum(), n_things // 8
    G = aspr.DynamicGraph(related)
    passages = np.arange(n_things, n_things + n_passages)
    G.add_edges(
        passages.repeat(20), rng.choice(n_things, 20 * n_passages, p=popularity), replace=True
    )
    peer, size = peers.igraph_graph(G.to_scipy()), G.n_nodes

    def question(step: int) -> tuple[list[int], Any]:
        rng, reset = np.random.default_rng(step), np.zeros(size + step + 1)
        reset[n_things:] = 0.05 * rng.random(len(reset) - n_things)
        reset[rng.integers(n_things, size=5)] = rng.random(5)
        return np.unique(rng.choice(n_things, 20, p=popularity)).tolist(), reset

    questions = [question(step) for step in range(40)]
    our_steps, their_steps = count(), count()

    def ours() -> Any:
        things, reset = questions[step := next(our_steps)]
        G.add_edges(size + step, things)
        among = np.arange(G.n_nodes) >= n_things
        return aspr.nearest(G, reset=reset, k=5, damping=0.5, among=among).nodes

    def theirs() -> Any:
        things, reset = questions[step := next(their_steps)]
        peer.add_vertices(1)
        peer.add_edges([(size + step, thing) for thing in things])
        scores = np.array(peer.personalized_pagerank(damping=0.5, reset=reset.tolist()))
        return n_things + np.argpartition(-scores[n_things:], 5)[:5]

    seconds, shares = {ours: 0.0, theirs: 0.0}, []
    for _ in questions:
        tops = []
        for call in seconds:
            start = time.perf_counter()
            tops.append(call())
            seconds[call] += time.perf_counter() - start
        shares.append(np.isin(*tops).mean())
    return (
        f"A retrieval loop on a generated graph of {G.n_edges:,} edges adds a passage with 20 "
        f"edges, and finds the top five passages from a dense `reset` at damping 0.5. A step takes "
        f"{rounded(1e3 * seconds[ours] / len(shares))} ms, which is "
        f"{seconds[theirs] / seconds[ours]:.1f}× as fast as igraph, at a precision of "
        f"{np.mean(shares):.2f}."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    streams = STREAMS[:2] if options.quick else STREAMS
    rows = [stream(*common.load_graph(options, name), name in DIRECTED) for name in streams]
    header = [
        "Graph", "In calls, million edges a second", "In one call", "`nearest`", "`ASPR`",
        "Five edges and `nearest`", "Memory",
    ]  # fmt: skip
    common.report(
        options,
        "dynamic",
        "A call adds one contest of codeforces, or elsewhere 3,000 edges. The last four columns "
        "are ratios to the frozen graph, after a tenth of the edges have changed.",
        table(header, rows),
        single_edges(),
        scaling(10 if options.quick else 1000),
        retrieval(2000 if options.quick else 80_000),
    )


if __name__ == "__main__":
    main()
