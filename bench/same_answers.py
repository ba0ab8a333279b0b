"""``nearest`` beside an earlier build, on generated queries: which differ, and who is right.

It needs ``--before``, or with ``--quick`` compares this build with itself.
Each earlier call has ten seconds, since it may be one that never ends.
"""

import signal
import warnings
from collections import Counter
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.sparse as sp
import scipy.sparse.linalg as sla
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import Matrix, Vector, table

QUERIES_PER_GRAPH = 20
FIELDS = ("nodes", "scores", "errors", "lower", "upper")


def random_graph(rng: np.random.Generator) -> tuple[Matrix, bool]:
    """Hubs, a lattice or random edges, with or without weights, loops and directions."""
    n = int(rng.choice([20, 150, 1000, 4000]))
    A = (
        common.generated_social(n, 20),
        common.generated_road(int(n**0.5) + 1),
        sp.random_array((n, n), density=rng.choice([1, 2, 6]) / n, rng=rng),
    )[rng.integers(3)].tocsr()
    A.setdiag(rng.random(A.shape[0]) < rng.choice([0, 0, 0.3]))
    A.eliminate_zeros()
    A.data = 10 ** (rng.uniform(-1, 1, A.nnz) * rng.choice([0, 0, 0, 1, 3, 15]))
    if directed := rng.random() < 0.4:
        A.data *= rng.random(A.nnz) < 0.8
    return (A if directed else A.maximum(A.T)), directed


def random_queries(n: int, rng: np.random.Generator) -> Iterator[dict[str, Any]]:
    for _ in range(QUERIES_PER_GRAPH):
        some = set(rng.integers(n, size=rng.choice([3, 40])).tolist())
        filters = {}, {}, {}, {"among": some}, {"exclude": some}, {"among": rng.random(n) < 0.4}
        yield filters[rng.integers(6)] | {
            "seed": set(rng.integers(n, size=rng.choice([1, 1, 4])).tolist()),
            "k": int(rng.choice([1, 10, 32, 100])),
            "damping": rng.choice([0.5, 0.85, 0.85, 0.85, 0.99, 0.999, 0.9999]),
            "rtol": rng.choice([0.1, 0.1, 0.1, 0.01, 0.5]),
            "certify": rng.random() < 0.2,
            "degree_power": rng.choice([0, 0, 0, 0.5, 1]),
        }


def answer(library: Any, G: Any, query: dict[str, Any]) -> tuple[Any, bool]:
    """The ranking, or None if there is none in time, and whether it came with a warning."""
    signal.alarm(10)
    try:
        with warnings.catch_warnings(record=True, action="always") as caught:
            return library.nearest(G, **query), bool(caught)
    except KeyboardInterrupt:
        return None, False
    finally:
        signal.alarm(0)


def true_scores(A: Matrix, query: dict[str, Any]) -> Vector:
    """Factors of an M-matrix without pivoting keep the small scores accurate too."""
    n, degrees, inward = A.shape[0], A.sum(axis=1), A.sum(axis=0)
    walk = sp.diags_array(query["damping"] / np.where(degrees > 0, degrees, 1)) @ A
    system = (sp.eye_array(n) - walk.T).tocsc()
    factors = sla.splu(system, "MMD_AT_PLUS_A", 0, options={"SymmetricMode": True})
    x = factors.solve(1.0 * np.isin(range(n), list(query["seed"])))
    x /= x.sum() * np.where(inward > 0, inward, A.data.mean()) ** query["degree_power"]
    among = query.get("among", np.ones(n, bool))
    x *= np.isin(range(n), list(among)) if isinstance(among, set) else among
    return x * ~np.isin(range(n), list(query.get("exclude", ())))


def verdict(found: Any, warned: bool, truth: Vector, query: dict[str, Any]) -> str:
    """Wrong is a score that is off by more than ``rtol``, or a node left out that far ahead."""
    if found is None or warned:
        return "warns" if warned else "no end"
    true, limit = truth[found.nodes], 1 + query["rtol"]
    is_off = (abs(found.scores - true) > (limit - 1) * true).any()
    is_beaten = np.delete(truth, found.nodes).max(initial=0) > limit * true.min(initial=np.inf)
    return "wrong" if is_off or is_beaten else "right"


def compare(earlier: Any, A: Matrix, directed: bool, queries: Any) -> Iterator[tuple[str, str]]:
    graphs = [(each, (each.DiGraph if directed else each.Graph)(A)) for each in (earlier, aspr)]
    for query in queries:
        answers = [answer(library, G, query) for library, G in graphs]
        bits = [
            found is not None
            and (warned, found.certified, [getattr(found, name).tobytes() for name in FIELDS])
            for found, warned in answers
        ]
        if bits[0] == bits[1] and bits[0]:
            yield "the same bits", ""
        else:
            truth = true_scores(A, query)
            yield verdict(*answers[0], truth, query), verdict(*answers[1], truth, query)


def main() -> None:
    options = common.parse_arguments(__doc__)
    if not (options.earlier or options.quick):
        raise SystemExit("name an earlier build with --before")
    signal.signal(signal.SIGALRM, signal.default_int_handler)
    counts: Counter[tuple[str, str]] = Counter()
    for number in tqdm(range(10 if options.quick else 400), disable=None):
        A, directed = random_graph(rng := np.random.default_rng(number))
        counts.update(
            compare(options.earlier or aspr, A, directed, random_queries(A.shape[0], rng))
        )
    rows = [[*kind, count] for kind, count in counts.most_common()]
    print(table(["Before", "Now", "Queries"], rows))


if __name__ == "__main__":
    main()
