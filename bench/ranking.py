"""``nearest``: its time against peers that are as precise."""

import time
from typing import Any

import aspr

from .shared import common
from .shared.common import Matrix, require, rounded, table
from .shared.contest import Contest, K
from .shared.suites import graph_of, large_graphs


def first_call(library: Any, G: Any, seed: int) -> float:
    start = time.perf_counter()
    library.nearest(G, seed, K)
    return time.perf_counter() - start


def compare(name: str, A: Matrix, n_seeds: int, earlier: Any) -> list[float]:
    contest = Contest(name, A, n_seeds)
    G, seeds = graph_of(name, A), contest.seeds
    first = first_call(aspr, G, seeds[0])
    calls = {
        "ours": (lambda seed: aspr.nearest(G, seed, K).nodes, seeds),
        "push": (contest.push(), seeds),
        "power": (contest.power(), seeds[:5]),  # every seed costs it the same
        "certify": (lambda seed: aspr.nearest(G, seed, K, certify=True), seeds),
    }
    if earlier:
        H = graph_of(name, A, earlier)
        first_before = first_call(earlier, H, seeds[0])
        calls["before"] = lambda seed: earlier.nearest(H, seed, K).nodes, seeds
        calls["certify before"] = lambda seed: earlier.nearest(H, seed, K, certify=True), seeds
    results = common.race(
        {who: lambda each=each: list(map(*each)) for who, each in calls.items()}, 9, patience=1.5
    )
    require(all(found.certified for found in results["certify"][1]), f"certify on {name}")
    each = {who: seconds / len(answers) for who, (seconds, answers) in results.items()}
    row = [contest.precision, 1e6 * each["ours"], 1e3 * first]
    row += [each[who] / each["ours"] for who in ("push", "power", "certify")]
    if earlier:
        row += [each["before"] / each["ours"], each["certify before"] / each["certify"]]
        row += [first_before / first]
    return row


def scaling(quick: bool) -> str:
    """The large graph is 1,000 copies of the small one, joined in a ring."""
    copies = 10 if quick else 1000
    A = common.generated_social(5000)
    graphs = [aspr.Graph(A), aspr.Graph(common.ring_of(A, copies))]
    seeds = common.random_seeds(A, 100)
    results = common.race({G: lambda G=G: [aspr.nearest(G, s, K) for s in seeds] for G in graphs})
    small, big = (1e6 * results[G][0] / len(seeds) for G in graphs)
    return (
        f"On {copies:,} copies of a generated graph, joined into one of {graphs[1].n_nodes:,} "
        f"nodes, a query takes {big / small:.2f}× its time on one copy ({rounded(big)} and "
        f"{rounded(small)} µs)."
    )


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for title, name, A in large_graphs(options):
        rows[title] = compare(name, A, 4 if options.quick else 30, options.earlier)
    header = [
        "Graph",
        "Precision",
        "µs",
        "First call, ms",
        "C push",
        "Power iteration",
        "`certify`",
    ]
    if options.earlier:
        header += [options.earlier.__version__, "Its `certify` over ours", "Its first call"]
    lines = common.summary(rows, range(3, len(header)))
    common.report(options, "ranking", table(header, lines), scaling(options.quick))


if __name__ == "__main__":
    main()
