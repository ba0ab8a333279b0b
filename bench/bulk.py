"""``nearest_many`` for every node, set-up included, against ``ppr_matrix`` and a C push."""

from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import Matrix, summary, table, timed
from .shared.contest import DAMPING, Contest, K
from .shared.suites import graph_of, large_graphs

LOOSE = {0.95: 0.5, 0.90: 1.0}
"""The rtol for each precision."""


def compare(name: str, A: Matrix, quick: bool) -> list[float]:
    """The peers' times are those of a random sample of the nodes, scaled up."""
    contest, n = Contest(name, A, 4 if quick else 100), A.shape[0]
    sample = np.random.default_rng(0).choice(n, min(n, 400), replace=False)

    def ours(**options: Any) -> tuple[float, float]:
        G = graph_of(name, A)
        seconds, found = timed(lambda: aspr.nearest_many(G, k=K, **options))
        return seconds / n, contest.precision_of(lambda seed: found.positions[seed])

    one, precision = ours()
    rows = {"rho": "auto", "top_k": K, "damping": DAMPING}
    batch = timed(lambda: aspr.ppr_matrix(contest.G, sample, **rows))[0] / len(sample)
    row = [precision, 1e6 * one, batch / one, one / ours(n_jobs=2)[0]]
    for rtol in LOOSE.values():
        seconds, precision = ours(rtol=rtol)
        peer, eps = contest.tuned_push(precision)
        push = timed(lambda peer=peer, eps=eps: peer.loop(sample, DAMPING, eps))[0] / len(sample)
        row += [precision, push / seconds]
    return row


def main() -> None:
    options = common.parse_arguments(__doc__)
    rows = {}
    for title, name, A in large_graphs(options):
        rows[title] = compare(name, A, options.quick)
        tqdm.write(f"{title}: {np.round(rows[title], 3).tolist()}")
    header = ["Graph", "Precision", "µs a node", "`ppr_matrix`", "Two threads"]
    header += [
        each for rtol in LOOSE.values() for each in (f"Precision at `rtol={rtol}`", "C push")
    ]
    common.report(options, "bulk", table(header, summary(rows, ratios=(2, 3, 5, 7))))


if __name__ == "__main__":
    main()
