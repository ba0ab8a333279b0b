"""``explain`` beside the query that it explains, and the error of its shares."""

import warnings
from functools import partial

import numpy as np
import scipy.sparse as sp

import aspr

from .shared import common

NAMES = (
    "ca-astroph", "codeforces", "dblp-sub", "email-enron", "road-usa-ne", "threads-math-sx",
    "musae-facebook", "mesh-wing", "cnr-2000", "soc-slashdot0902", "crates-deps", "cit-hepph",
    "email-enron-directed",
)  # fmt: skip
DAMPING = 0.85


def true_parts(A: common.Matrix, seeds: list[int]) -> np.ndarray:
    """The x from each seed, by the power iteration, to an l1 error of 1e-6."""
    degrees = A.sum(axis=1)
    step = sp.csr_array(DAMPING * A.T @ sp.diags_array(1 / np.where(degrees > 0, degrees, 1)))
    term = np.zeros((A.shape[0], len(seeds)))
    term[seeds, range(len(seeds))] = 1 - DAMPING
    x = term.copy()
    while term.sum() > 1e-7:
        x += (term := step @ term)
    return x


def ratios(G: aspr.Graph, queries: list[list[int]]) -> tuple[float, float]:
    """Over the time of the top ten: that of one of them on average, and that of all in one call."""
    seconds = np.zeros(3)
    for seeds in queries:
        top = aspr.nearest(G, seeds).nodes
        calls = {node: partial(aspr.explain, G, seeds, node) for node in top.tolist()}
        calls |= {
            "query": partial(aspr.nearest, G, seeds),
            "all": partial(aspr.explain, G, seeds, top),
        }
        *each, query, whole = (found[0] for found in common.race(calls, rounds=2).values())
        seconds += np.mean(each), whole, query
    return seconds[0] / seconds[2], seconds[1] / seconds[2]


def largest_error(A: common.Matrix, G: aspr.Graph, queries: list[list[int]]) -> float:
    errors = []
    for seeds in queries:
        parts = true_parts(A, seeds)
        for found in aspr.explain(G, seeds, aspr.nearest(G, seeds).nodes):
            shares = parts[found.node] / parts[found.node].sum()
            errors += [abs(found.seeds[seed] - x) for seed, x in zip(seeds, shares, strict=True)]
    return max(errors)


def main() -> None:
    options, rows = common.parse_arguments(__doc__), []
    warnings.simplefilter("error", aspr.ConvergenceWarning)
    for wanted in NAMES[:2] if options.quick else NAMES:
        name, A = common.load_graph(options, wanted)
        G = aspr.DiGraph(A) if wanted in common.DIRECTED else aspr.Graph(A)
        starts, rng = common.far_reaching_seeds(A, 10), np.random.default_rng(0)
        near = [rng.permutation(aspr.nearest(G, start, 50).nodes)[:4].tolist() for start in starts]
        found = *ratios(G, [[start] for start in starts]), *ratios(G, near)
        rows.append([name, *found, largest_error(A, G, near[:2])])
    means = [common.geometric_mean(row[i] for row in rows) for i in range(1, 5)]
    header = ["Graph", "One seed", "All ten", "Four seeds", "All ten", "Largest error of a share"]

    A = common.generated_social(5000)
    copies = 100 if options.quick else 1000
    seeds, nodes = [2500, 2501], aspr.nearest(aspr.Graph(A), [2500, 2501]).nodes
    small, large = (
        partial(aspr.explain, aspr.Graph(common.ring_of(A, count)), seeds, nodes)
        for count in (copies // 10, copies)
    )
    common.report(
        options,
        "explaining",
        common.table(header, [*rows, ["Geometric mean", *means, None]]),
        f"On {copies:,} copies of a generated graph, a call takes {common.duel(small, large):.2f}× "
        f"its time on {copies // 10:,}.",
    )


if __name__ == "__main__":
    main()
