"""Edge lists of any size, with hubs and communities, which are made and written in pieces."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa
import pyarrow.compute
import pyarrow.csv

EDGES_PER_NODE = 25
NODES_PER_PIECE = 40_000
COMMUNITY = 200
SCRAMBLE = 2_654_435_761  # a prime above any number of nodes


def count_nodes(n_edges: int) -> int:
    return n_edges // EDGES_PER_NODE


def id_of(rank: np.ndarray | int, n_edges: int) -> np.ndarray | int:
    """Ids are scrambled, so that neither hubs nor communities lie together in the file."""
    return rank * SCRAMBLE % count_nodes(n_edges)


def pieces(n_edges: int) -> Iterator[tuple[np.ndarray, np.ndarray, np.ndarray]]:
    """Sources, targets and weights of exactly so many distinct pairs, none of them a loop.

    Each node draws neighbours of lower rank: half in its community, and half by a power law.
    """
    n, n_made = count_nodes(n_edges), 0
    for first in range(0, n, NODES_PER_PIECE):
        end = min(first + NODES_PER_PIECE, n)
        rng = np.random.default_rng(first)
        u = np.arange(first, end).repeat(EDGES_PER_NODE + 4)
        draw = rng.random(len(u))
        near = u - (draw * (u % COMMUNITY + 1)).astype(np.int64)
        v = np.where(rng.random(len(u)) < 0.5, near, (u * draw**3).astype(np.int64))
        keys = np.sort((u << 32 | v)[u != v])
        keys = rng.permutation(keys[np.append(True, keys[1:] != keys[:-1])])
        keys = keys[: n_edges * end // n - n_made]
        n_made += len(keys)
        u, v = id_of(keys >> 32, n_edges), id_of(keys & 0xFFFFFFFF, n_edges)
        is_turned = rng.random(len(u)) < 0.5
        weights = rng.integers(1, 50_000, len(u)) / 10_000
        yield np.where(is_turned, v, u), np.where(is_turned, u, v), weights
    assert n_made == n_edges


def write(path: Path, n_edges: int, weighted: bool = False, prefix: str = "") -> None:
    """A table with tabs. With a prefix, the labels are text."""
    options = pyarrow.csv.WriteOptions(include_header=False, delimiter="\t", quoting_style="none")
    with open(path, "wb") as file:
        file.write(b"source\ttarget" + b"\tweight" * weighted + b"\n")
        for *ends, weights in pieces(n_edges):
            columns = [pa.array(each) for each in ends]
            if prefix:
                join = pyarrow.compute.binary_join_element_wise
                columns = [join(prefix, each.cast(pa.string()), "") for each in columns]
            columns += [pa.array(weights)] * weighted
            pyarrow.csv.write_csv(pa.table(columns, list("abc")[: len(columns)]), file, options)
