"""Random graphs, and every way in which NetworkX, igraph, pandas, NumPy and SciPy write one."""

import json
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse as sp

LABELS = [
    lambda i: i,
    lambda i: 7 * i + 100,
    lambda i: f"n{i}",
    lambda i: ["Ada", "Bo", "Cy", "Zoë", "Eve"][i % 5] + "abcdefgh"[i // 5],
    lambda i: f"{['New', 'Old', 'San'][i % 3]} Town{i}",
    lambda i: (i // 3, i % 3),
]


def random_graph(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(5, 30))
    graph = nx.gnm_random_graph(n, int(rng.integers(n, 2 * n)), seed)
    if seed % 5 < 3:
        for *_, data in graph.edges(data=True):
            data["weight"] = int(rng.integers(1, 9)) if seed % 5 else int(rng.integers(1, 99)) / 8
    return nx.relabel_nodes(graph, LABELS[seed % 6])


class Writer(NamedTuple):
    suffix: str
    write: Callable
    keeps_weights: bool = True
    first_id: int | None = None
    """Where the file has positions in place of labels, the first one."""
    is_read: bool = True


def by_igraph(method):
    def write(graph, path):
        other = igraph.Graph.from_networkx(graph)
        other.vs["name"] = list(map(str, other.vs["_nx_name"]))
        del other.vs["_nx_name"]
        getattr(other, method)(path)

    return write


def by_pandas(frame, method, **options):
    def write(graph, path):
        getattr(
            frame(nx.relabel_nodes(graph, lambda node: str(node) if type(node) is tuple else node)),
            method,
        )(path, **options)

    return write


def with_a_row_dropped(graph):
    frame = nx.to_pandas_edgelist(graph)
    return pd.concat([frame[:1][["source"]], frame], ignore_index=True).dropna()


def unnamed(graph):
    frame = nx.to_pandas_edgelist(graph)
    return frame.set_axis(range(frame.shape[1]), axis=1)


def edge_array(graph):
    return np.array(list(nx.convert_node_labels_to_integers(graph).edges(data="weight", default=1)))


def dump(make):
    return lambda graph, path: Path(path).write_text(json.dumps(make(graph)))


EDGES, DENSE, SPARSE = nx.to_pandas_edgelist, nx.to_numpy_array, nx.to_scipy_sparse_array
WRITERS = {
    "nx edgelist": Writer(".txt", nx.write_edgelist),
    "nx edgelist, bare": Writer(".txt", partial(nx.write_edgelist, data=False), False),
    "nx edgelist, commas": Writer(".csv", partial(nx.write_edgelist, delimiter=",")),
    "nx weighted edgelist": Writer(".txt", nx.write_weighted_edgelist),
    "nx adjlist": Writer(".txt", nx.write_adjlist, False),
    "nx multiline adjlist": Writer(".txt", nx.write_multiline_adjlist, is_read=False),
    "nx gexf": Writer(".gexf", nx.write_gexf),
    "nx gml": Writer(".gml", lambda g, path: nx.write_gml(nx.relabel_nodes(g, str), path)),
    "nx graphml": Writer(".graphml", nx.write_graphml),
    "nx pajek": Writer(".net", nx.write_pajek),
    "nx graph6": Writer(".txt", nx.write_graph6, is_read=False),
    "nx sparse6": Writer(".txt", partial(nx.write_sparse6, header=False), is_read=False),
    "nx latex": Writer(".txt", nx.write_latex, is_read=False),
    "nx text": Writer(".txt", nx.write_network_text, is_read=False),
    "nx node-link": Writer(".json", dump(nx.node_link_data)),
    "nx adjacency data": Writer(".json", dump(nx.adjacency_data)),
    "nx cytoscape": Writer(".json", dump(nx.cytoscape_data)),
    "igraph edgelist": Writer(".txt", by_igraph("write_edgelist"), False, 0),
    "igraph adjacency": Writer(".txt", by_igraph("write_adjacency"), False, 0),
    "igraph ncol": Writer(".ncol", by_igraph("write_ncol")),
    "igraph lgl": Writer(".txt", by_igraph("write_lgl"), is_read=False),
    "igraph gml": Writer(".gml", by_igraph("write_gml")),
    "igraph graphml": Writer(".graphml", by_igraph("write_graphml")),
    "igraph graphmlz": Writer(".graphmlz", by_igraph("write_graphmlz")),
    "igraph pajek": Writer(".net", by_igraph("write_pajek")),
    "igraph dot": Writer(".txt", by_igraph("write_dot"), is_read=False),
    "igraph leda": Writer(".txt", by_igraph("write_leda"), is_read=False),
    "igraph svg": Writer(".txt", by_igraph("write_svg"), is_read=False),
    "igraph pickle": Writer(".txt", by_igraph("write_pickle"), is_read=False),
    "pandas csv": Writer(".csv", by_pandas(EDGES, "to_csv")),
    "pandas csv, no index": Writer(".csv", by_pandas(EDGES, "to_csv", index=False)),
    "pandas csv, bare": Writer(".csv", by_pandas(EDGES, "to_csv", index=False, header=False)),
    "pandas csv, no header": Writer(".csv", by_pandas(EDGES, "to_csv", header=False)),
    "pandas csv, spaces": Writer(".txt", by_pandas(EDGES, "to_csv", sep=" ")),
    "pandas csv, European": Writer(".csv", by_pandas(EDGES, "to_csv", sep=";", decimal=",")),
    "pandas csv, dropna": Writer(".csv", by_pandas(with_a_row_dropped, "to_csv")),
    "pandas csv, unnamed": Writer(".csv", by_pandas(unnamed, "to_csv")),
    "pandas csv, transposed": Writer(
        ".csv", by_pandas(lambda g: EDGES(g).T, "to_csv"), is_read=False
    ),
    "pandas adjacency": Writer(".csv", by_pandas(nx.to_pandas_adjacency, "to_csv")),
    "pandas adjacency, no index": Writer(
        ".csv", by_pandas(nx.to_pandas_adjacency, "to_csv", index=False)
    ),
    "pandas adjacency, Excel": Writer(".xlsx", by_pandas(nx.to_pandas_adjacency, "to_excel")),
    "pandas adjacency, Parquet": Writer(
        ".parquet", by_pandas(nx.to_pandas_adjacency, "to_parquet")
    ),
    "pandas string": Writer(".txt", by_pandas(EDGES, "to_string")),
    "pandas Excel": Writer(".xlsx", by_pandas(EDGES, "to_excel")),
    "pandas Parquet": Writer(".parquet", by_pandas(with_a_row_dropped, "to_parquet")),
    "pandas Feather": Writer(".feather", by_pandas(EDGES, "to_feather")),
    "pandas JSON": Writer(".json", by_pandas(EDGES, "to_json"), is_read=False),
    "pandas HTML": Writer(".txt", by_pandas(EDGES, "to_html"), is_read=False),
    "pandas XML": Writer(".xml", by_pandas(EDGES, "to_xml", parser="etree"), is_read=False),
    "pandas Stata": Writer(".dta", by_pandas(EDGES, "to_stata"), is_read=False),
    "numpy text, edges": Writer(".txt", lambda g, path: np.savetxt(path, edge_array(g)), True, 0),
    "numpy text, matrix": Writer(".txt", lambda g, path: np.savetxt(path, DENSE(g)), True, 0),
    "numpy text, transposed": Writer(
        ".txt", lambda g, path: np.savetxt(path, edge_array(g).T, "%g"), is_read=False
    ),
    "numpy edges": Writer(".npy", lambda g, path: np.save(path, edge_array(g)), True, 0),
    "numpy matrix": Writer(".npy", lambda g, path: np.save(path, DENSE(g)), True, 0),
    "numpy savez": Writer(".npz", lambda g, path: np.savez(path, DENSE(g)), is_read=False),
    "scipy npz": Writer(".npz", lambda g, path: sp.save_npz(path, SPARSE(g)), True, 0),
    "scipy mtx": Writer(".mtx", lambda g, path: scipy.io.mmwrite(path, SPARSE(g)), True, 1),
    "scipy mtx, dense": Writer(".mtx", lambda g, path: scipy.io.mmwrite(path, DENSE(g)), True, 1),
    "scipy mat": Writer(
        ".mat", lambda g, path: scipy.io.savemat(path, {"P": {"A": SPARSE(g)}}), True, 0
    ),
    "scipy Harwell-Boeing": Writer(
        ".hb", lambda g, path: scipy.io.hb_write(path, sp.csc_array(DENSE(g))), is_read=False
    ),
}  # fmt: skip
