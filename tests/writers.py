"""Graphs written in each format and style, without any help from aspr."""

import bz2
import csv
import gzip
import io
import lzma

import networkx as nx
import numpy as np
import scipy.io
import scipy.sparse as sp
from hypothesis import strategies as st

NAMES = ["Ada", "007", "NA", "Zoë", "de la Cruz", "Smith, J.", "a;b", 'The "Boss"', "1e3", "null"]
NAMES += ["=A1", "O'Neil"]
WORDS = [name for name in NAMES if not set(name) & set(' ,;"')]
PACKINGS = [bytes, gzip.compress, bz2.compress, lzma.compress]


def edges(*rows):
    return {frozenset(row[:2]): row[2] if len(row) > 2 else 1 for row in rows}


def edges_of(G):
    entries, names = sp.triu(G.to_scipy(), format="coo"), G.nodes.tolist()
    return {
        frozenset((names[i], names[j])): w
        for i, j, w in zip(*entries.coords, entries.data, strict=True)
    }


@st.composite
def tables(draw):
    """(bytes of a file, its edges), in one of the ways that spreadsheets and scripts save."""
    delimiter = draw(st.sampled_from(["\t", " ", ",", ";"]))
    has_header = draw(st.booleans())
    integers = st.lists(st.integers(100, 10**12), min_size=3, max_size=9, unique=True)
    labels = draw(integers | st.permutations(NAMES if has_header else WORDS))
    pairs = st.tuples(st.sampled_from(labels), st.sampled_from(labels))
    rows = [[a, b] for a, b in draw(st.lists(pairs, min_size=2, max_size=15, unique_by=frozenset))]
    is_weighted = draw(st.booleans())
    edges = {frozenset(row): draw(st.integers(1, 400)) / 4 if is_weighted else 1 for row in rows}
    if is_weighted:
        mark = draw(st.sampled_from([".", "," if delimiter != "," else "."]))
        rows = [[*row, f"{edges[frozenset(row)]:g}".replace(".", mark)] for row in rows]
    if draw(st.booleans()):
        rows += [[b, a, *rest] for a, b, *rest in rows if a != b]
    if has_header:
        ends = draw(st.sampled_from([["source", "target"], ["From", "To"], ["NODE1", "NODE2"]]))
        weight = draw(st.sampled_from(["weight", "Value", "score", "combined_score"]))
        rows = [[*ends, *[weight] * is_weighted, "id"]] + [[*row, i] for i, row in enumerate(rows)]
        order = draw(st.permutations(range(len(rows[0]))))[: len(rows[0])]
        rows = [[row[i] for i in order] for row in rows]
    for blank in draw(st.lists(st.sampled_from([[], ["", ""]]), max_size=2)):
        rows.insert(draw(st.integers(0, len(rows))), blank if delimiter != " " else [])

    stream = io.StringIO()
    if has_header:
        stream.write(
            draw(st.sampled_from(["", "Who knows whom\n", f"sep={delimiter}\n", "# a note\n"]))
        )
    style = draw(st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL, "padded"]))
    if style == "padded" and not any(set(str(label)) & set(' ,;"') for label in labels):
        stream.writelines(f" {f' {delimiter} '.join(map(str, row))} \n" for row in rows)
    else:
        quoting = csv.QUOTE_MINIMAL if style == "padded" else style
        csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator="\n").writerows(
            rows
        )
    text = stream.getvalue().removesuffix(draw(st.sampled_from(["", "\n"])))
    text = text.replace("\n", draw(st.sampled_from(["\n", "\r\n", "\r"])))
    encoding = draw(st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"]))
    return draw(st.sampled_from(PACKINGS))(text.encode(encoding)), edges


def _written(write, *args, **options):
    stream = io.BytesIO()
    write(stream, *args, **options)
    return stream.getvalue()


def metis(A, fmt="1"):
    lines = ["% a comment", f"{A.shape[0]} {sp.triu(A).nnz} {fmt}"]
    n_leading = sum(map(int, fmt[:-1]))
    for row in A.toarray():
        lines.append(
            " ".join(["7"] * n_leading + [f"{j + 1} {row[j]:.17g}" for j in np.flatnonzero(row)])
        )
    return "\n".join([*lines, ""]).encode()


def smat(A):
    entries = A.tocoo()
    rows = (f"{i} {j} {w:.17g}\n" for i, j, w in zip(*entries.coords, entries.data, strict=True))
    return f"{A.shape[0]} {A.shape[0]} {A.nnz}\n{''.join(rows)}".encode()


def _by_networkx(generate):
    return lambda A: "\n".join(generate(nx.from_scipy_sparse_array(A))).encode()


FORMATS = {
    "symmetric.mtx": lambda A: _written(scipy.io.mmwrite, A, symmetry="symmetric", precision=17),
    "general.mtx": lambda A: _written(scipy.io.mmwrite, A, symmetry="general", precision=17),
    "dense.mtx": lambda A: _written(scipy.io.mmwrite, A.toarray(), precision=17),
    "weights.graph": metis,
    "everything.graph": lambda A: metis(A, "111"),
    "graph.smat": smat,
    "graph.npz": lambda A: _written(sp.save_npz, A),
    "graph.graphml": _by_networkx(nx.generate_graphml),
    "graph.gml": _by_networkx(nx.generate_gml),
    "graph.net": _by_networkx(nx.generate_pajek),
}
