"""``nearest`` against the truth: its precision, its order, and the honesty of its errors."""

from collections import defaultdict
from typing import Any

import numpy as np
from tqdm import tqdm

import aspr

from .shared import common
from .shared.common import DIRECTED, Matrix, Vector, table
from .shared.contest import SIZES, Record
from .shared.suites import BLIND, HELD_OUT, N_CONTESTS, TUNED_ON, graph_of, seeds_of
from .shared.truth import ERROR, Truth, true_scores

CASES = ["Damping 0.5", "0.99", "Sets", "Dense", "Side", "β = ½", "β = 1"]


def measure(name: str, A: Matrix, count: int) -> dict[str, Record]:
    G, n, rng = graph_of(name, A), A.shape[0], np.random.default_rng(1)
    seeds, records = seeds_of(name, A, count), defaultdict(Record)
    degrees = A.sum(axis=0)
    degrees[degrees == 0] = A.data.mean()
    side = np.arange(n) >= N_CONTESTS if name == "codeforces" else rng.random(n) < 0.3

    def rank(case: str, scores: Vector, k: int, damping: float = 0.85, **query: Any) -> None:
        found = aspr.nearest(G, k=k, damping=damping, **query)
        noise = ERROR / (1 - damping) / degrees[found.nodes] ** query.get("degree_power", 0)
        records[case].add(found, scores, k, noise)

    for seed in seeds:
        scores = true_scores(A, G, {"seed": seed}, 0.85)
        for case, k in SIZES.items():
            rank(case, scores, k, seed=seed)
        if scores[side].any():
            rank("Side", scores * side, 32, seed=seed, among=side)
        rank("β = ½", scores / degrees**0.5, 32, seed=seed, degree_power=0.5)
        rank("β = 1", scores / degrees, 32, seed=seed, degree_power=1)
        top = Truth(scores)
        given = set(rng.choice(top.nodes[np.argsort(-top.scores)[:1000]], 10).tolist())
        rank("Given", scores, len(given), seed=seed, among=given)
        for case, damping in (("Damping 0.5", 0.5), ("0.99", 0.99)):
            rank(case, true_scores(A, G, {"seed": seed}, damping), 32, damping, seed=seed)
        several = {seed, *rng.choice(seeds, rng.integers(1, 9)).tolist()}
        rank("Sets", true_scores(A, G, {"seed": several}, 0.85), 32, seed=several)
        reset = rng.random(n) ** 4
        reset[seed] += rng.choice([0, 0.01, 0.1]) * reset.sum()
        rank("Dense", true_scores(A, G, {"reset": reset}, 0.5), 5, 0.5, reset=reset)
    return records


def main() -> None:
    options = common.parse_arguments(__doc__)
    precisions, errors = [], []
    names = TUNED_ON + HELD_OUT if options.graphs else ["social", DIRECTED[0]]
    for wanted in tqdm(names, disable=None):
        name, A = common.load_graph(options, wanted)
        records = measure(name, A, 4 if options.quick else 30)
        title = f"{name} *" if wanted in BLIND else name
        precisions.append([title, *(np.mean(records[c].precisions) for c in (*SIZES, *CASES))])
        given, others = records.pop("Given"), records.values()
        errors.append([
            title,
            min(record.order() for record in (given, *others)),
            min(np.mean(record.is_within) for record in others),
            max(np.median(record.relative_errors) for record in others),
            np.mean(given.is_within),
            np.median(given.relative_errors),
        ])  # fmt: skip
    precisions.append(["Mean", *np.mean([row[1:] for row in precisions], axis=0)])

    def shown(rows: list[list[Any]]) -> list[list[str]]:
        return [[row[0], *(f"{x:.3f}" for x in row[1:])] for row in rows]

    header = ["Pairs in order", "Within 2 errors", "Median error", "Given: within 2", "Its median"]
    common.report(
        options,
        "precision",
        table(["Graph", *SIZES, *CASES], shown(precisions)),
        "The first three columns below give the worst of those cases.",
        table(["Graph", *header], shown(errors)),
    )


if __name__ == "__main__":
    main()
