"""Which graphs, seeds and settings the benchmarks run on."""

from collections.abc import Iterator
from itertools import islice
from typing import Any

from tqdm import tqdm

import aspr

from . import common
from .common import DIRECTED, Matrix

TUNED_ON = [
    "ca-astroph", "codeforces", "dblp-sub", "email-enron", "road-usa-ne", "threads-math-sx",
    "cnr-2000", "soc-slashdot0902", "crates-deps", "fb-amherst", "neuro-fmri", "cora",
    "power-grid", "email-eu", "ppi-mips", "school",
]  # fmt: skip
HELD_OUT = [
    "musae-facebook", "mesh-wing", "cit-hepph", "email-enron-directed", "citeseer", "eurosis",
    "football", "protein-sfld",
]  # fmt: skip
BLIND = {*HELD_OUT} - {"mesh-wing", "cit-hepph", "protein-sfld"}
"""No constant was tuned on those three, but the errors or the stop rule were mended for them."""
N_CONTESTS = 1071

GRAPHS = ["ca-astroph", "email-enron", "musae-facebook", "dblp-sub", "mesh-wing", "road-usa-ne"]
DENSE_GRAPHS = ["fb-amherst", "threads-math-sx", "codeforces"]

LEAST_EDGES = 90_000

LEAST_NODES = 15_000


def is_directed(name: str) -> bool:
    return name in DIRECTED or name == "generated-directed"


def seeds_of(name: str, A: Matrix, count: int) -> list[int]:
    return (common.far_reaching_seeds if is_directed(name) else common.random_seeds)(A, count)


def graph_of(name: str, A: Matrix, library: Any = aspr) -> Any:
    return library.DiGraph(A) if is_directed(name) else library.Graph(A)


def large_graphs(options: Any) -> Iterator[tuple[str, str, Matrix]]:
    """The title, name and matrix of each."""
    for wanted in tqdm(islice(TUNED_ON + HELD_OUT, None if options.graphs else 1), disable=None):
        if options.only and wanted not in options.only:
            continue
        name, A = common.load_graph(options, wanted)
        if A.shape[0] > LEAST_NODES or not options.graphs:
            yield f"{name} *" if wanted in BLIND else name, name, A
