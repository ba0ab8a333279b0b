"""Every function, on every kind of graph, with every form of an argument that names nodes."""

import datetime
import sqlite3
from contextlib import closing
from decimal import Decimal

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import aspr

PEOPLE = nx.relabel_nodes(nx.ring_of_cliques(4, 5), lambda node: f"n{node:02}")
NAMES = sorted(PEOPLE)
SOME = ["n01", "n02", "n07"]
MASK = np.isin(NAMES, SOME)
FROZEN = aspr.Graph.from_edges(*zip(*PEOPLE.edges, strict=True))


def lazy(graph):
    def neighbours(labels):
        return [(a, b) for a in labels if a in graph for b in graph[a]]

    return aspr.LazyGraph(neighbours, directed=graph.is_directed())


@pytest.fixture(scope="module", params=["frozen", "mapped", "changing", "lazy", "sql"])
def G(request, tmp_path_factory):
    FROZEN.save(path := tmp_path_factory.mktemp("graph") / "g.aspr", indexed=True)
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute("create table t (a, b)").executemany("insert into t values (?, ?)", PEOPLE.edges)
        yield {
            "frozen": FROZEN,
            "mapped": aspr.read_graph(path),
            "changing": aspr.DynamicGraph(FROZEN),
            "lazy": lazy(PEOPLE),
            "sql": aspr.LazyGraph.from_sql(db, "t"),
        }[request.param]


FORMS = {
    "tuple": lambda: tuple(SOME),
    "set": lambda: set(SOME),
    "frozenset": lambda: frozenset(SOME),
    "keys": lambda: dict.fromkeys(SOME).keys(),
    "iterator": lambda: iter(SOME),
    "array": lambda: np.array(SOME),
    "Series": lambda: pd.Series(SOME),
    "Index": lambda: pd.Index(SOME),
    "Arrow": lambda: pa.array(SOME),
    "Ranking": lambda: aspr.nearest(FROZEN, "n01", among=SOME),
    "Cluster": lambda: aspr.Cluster(np.array(SOME, object), 1, 1, 1, np.ones(3), np.ones(3)),
    "Series by label": lambda: pd.Series(MASK, NAMES),
    "mask": lambda: MASK,
    "mask as a list": MASK.tolist,
}


def members(result):
    return dict.fromkeys(result.nodes.tolist(), 1)


def rows(matrix):
    return dict(enumerate(np.sort(matrix, axis=0).ravel()))


def removed(G, nodes):
    (changing := aspr.DynamicGraph(G)).remove_nodes(nodes)
    return members(changing)


LOCAL = {
    "seed": lambda G, x: aspr.nearest(G, x, 20, rtol=1e-6).to_dict(),
    "among": lambda G, x: aspr.nearest(G, "n00", among=x, rtol=1e-6).to_dict(),
    "exclude": lambda G, x: aspr.nearest(G, "n00", 20, exclude=x, rtol=1e-6).to_dict(),
    "explain's seed": lambda G, x: aspr.explain(G, x, "n09").seeds,
    "explain's node": lambda G, x: {each.node: 1 for each in aspr.explain(G, "n00", x)},
    "fit": lambda G, x: aspr.ASPR(1e-3, tol=1e-9).fit(G, x).to_dict(),
    "rho_path": lambda G, x: aspr.rho_path(G, x, [1e-3], tol=1e-9)[0].to_dict(),
    "find_cluster": lambda G, x: dict.fromkeys(aspr.find_cluster(G, x).seeds, 1),
    "conductance": lambda G, x: {0: aspr.conductance(G, x)},
    "improve_cluster": lambda G, x: members(aspr.improve_cluster(G, x)),
    "keep": lambda G, x: members(aspr.improve_cluster(G, NAMES[:8], keep=x)),
    "subgraph": lambda G, x: members(G.subgraph(x)),
}
WHOLE = {
    "positions": lambda G, x: rows(G.positions(x)),
    "pagerank": lambda G, x: dict(enumerate(aspr.pagerank(G, x))),
    "pagerank_matrix": lambda G, x: rows(aspr.pagerank_matrix(G, x)),
    "columns": lambda G, x: rows(aspr.pagerank_matrix(G, among=x).T),
    "ppr_matrix": lambda G, x: rows(aspr.ppr_matrix(G, x).toarray()),
    "a row of ppr_matrix": lambda G, x: rows(aspr.ppr_matrix(G, [x]).toarray()),
    "remove_nodes": removed,
}


@pytest.mark.parametrize("name", LOCAL | WHOLE)
def test_each_form_means_the_same_everywhere(G, name):
    call = (LOCAL | WHOLE)[name]
    expected = call(FROZEN, SOME)
    assert expected
    for form, make in FORMS.items():
        if isinstance(G, aspr.LazyGraph) and (name in WHOLE or form.startswith("mask")):
            with pytest.raises(ValueError, match="needs the whole graph"):
                call(G, make())
        else:
            assert call(G, make()) == pytest.approx(expected, rel=1e-5), form


@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DynamicGraph, lazy])
def test_a_tuple_that_is_a_label_names_that_node(kind):
    G = kind(nx.Graph([("a", ("a", "b")), (("a", "b"), "b"), ("b", "c")]))
    assert aspr.nearest(G, ("a", "b"), 1).nodes.tolist() == [("a", "b")]
    assert set(aspr.nearest(G, "c", exclude=("a", "b")).nodes) == {"a", "b", "c"}
    assert set(aspr.nearest(G, "c", exclude=("b", "a")).nodes) == {("a", "b"), "c"}
    assert aspr.nearest(G, "c", among=("a", "b")).nodes.tolist() == [("a", "b")]
    assert aspr.explain(G, "c", ("a", "b")).node == ("a", "b")


@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DynamicGraph, lazy])
@pytest.mark.parametrize(
    ("labels", "other"),
    [
        ((1, 2), Decimal(2)),
        ((1, 2), 2.0),
        (("1", "2"), 2),
        ((datetime.date(2020, 1, 1), datetime.date(2020, 1, 2)), np.datetime64("2020-01-02T00:00")),
    ],
)
def test_one_rule_for_equal_labels(kind, labels, other):
    G = kind(nx.Graph([labels]))
    assert aspr.nearest(G, labels[0], exclude=[other]).nodes.tolist() == [labels[0]]
    assert aspr.nearest(G, labels[0], among=[other]).nodes.tolist() == [labels[1]]


@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DynamicGraph, lazy])
def test_a_label_that_is_also_a_prefix(kind):
    G = kind(nx.star_graph(["user", "film", "film1", "film2"]))
    with pytest.warns(UserWarning, match="that node alone"):
        assert aspr.nearest(G, "user", among="film").nodes.tolist() == ["film"]
    assert len(aspr.nearest(G, "user", among="fil")) == 3
    assert len(aspr.nearest(G, "user", among="film1")) == 1


@pytest.mark.parametrize("among", ["nobody", ["nobody"]])
def test_a_lazy_graph_doubts_a_misspelt_among(among):
    with pytest.warns(UserWarning, match="misspelt"):
        assert len(aspr.nearest(lazy(PEOPLE), "n00", among=among)) == 0


def test_an_id_with_other_digits_is_not_suggested():
    with pytest.raises(ValueError, match="its labels look like"):
        aspr.nearest({"ENSG00000141511": ["ENSG00000141512"]}, "ENSG00000141510")


def test_missing_labels_are_passed_over(G):
    def ranked(seed, **options):
        return aspr.nearest(G, seed, 20, **options).to_dict()

    assert ranked({"n01": 1, "x": 5}, missing="ignore") == pytest.approx(ranked("n01"))
    assert ranked("n01", among=["x", "n02"], exclude="y", missing="ignore").keys() == {"n02"}
    assert ranked("x", missing="ignore") == ranked("n01", among=["x"], missing="ignore") == {}
    reset = pd.Series({"n01": 1, "x": 2})
    assert ranked(None, reset=reset, missing="ignore") == pytest.approx(ranked("n01"))
    assert aspr.explain(G, ["x", "n01"], "n02", missing="ignore").seeds == {"n01": 1}
    with pytest.raises(ValueError, match="no seed is a node"):
        aspr.explain(G, "x", "n02", missing="ignore")
    with pytest.raises(ValueError, match="missing"):
        ranked("n01", missing="skip")


@pytest.mark.parametrize("seeds", [["x", "n01", None, "n07"], ["x", ["n01", "x"], [], {"n07": 2}]])
def test_a_row_without_seeds_is_empty(seeds, tmp_path):
    for batch in (
        lambda *given, **more: aspr.ppr_matrix(*given, **more).toarray(),
        lambda *given, **more: aspr.ppr_matrix(*given, rho="auto", top_k=3, **more).toarray(),
        aspr.pagerank_matrix,
        lambda *given, **more: aspr.pagerank_matrix(*given, among=["n03"], **more),
    ):
        found = batch(FROZEN, seeds, missing="ignore")
        assert not found[::2].any()
        assert np.array_equal(found[1::2], batch(FROZEN, ["n01", "n07"]))
    folder = aspr.write_ppr(FROZEN, tmp_path, seeds, top_k=2, missing="ignore")
    assert set(pq.read_table(folder)["seed"].to_pylist()) in ({"n01", "n07"}, {1, 3})
    none = aspr.ppr_matrix(FROZEN, seeds, rho="auto", top_k=3, among=["x"], missing="ignore")
    assert (none.shape, none.nnz) == ((4, 20), 0)
    with pytest.raises(ValueError, match="no seed is a node"):
        aspr.pagerank(FROZEN, "x", missing="ignore")
