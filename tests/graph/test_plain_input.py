"""Dicts of neighbours, named matrices, and reversal."""

import networkx as nx
import numpy as np
import pytest
from graphs import links, same

import aspr

KINDS = [aspr.Graph, aspr.DiGraph, aspr.DynamicGraph]


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("data", "weights"),
    [
        ({"b": ["a", "c", "a"], "a": ("b",), "d": set()}, None),
        ({"b": [("a", 1), "c", ["a", 2]], "a": [("b", 3)], "d": []}, [1, 1, 2, 3]),
        ({"b": {"a": 3, "c": 1}, "a": {"b": 3.0}, "d": {}}, [1, 1, 2, 3]),
        ({"b": {"a": {"weight": 3}, "c": {}}, "a": [("b", {"weight": 3})], "d": {}}, [1, 1, 2, 3]),
    ],
)
def test_each_entry_of_a_dict_is_a_row(kind, data, weights):
    expected = kind.from_edges(list("bbba"), list("acab"), weights, nodes=["d"])
    assert (found := kind(data)).nodes.tolist() == list("abcd")
    assert same(found.to_scipy(), expected.to_scipy())
    assert kind(data, weight=None).to_scipy().max() == 1
    assert found.directed == (kind is aspr.DiGraph)


def test_the_dicts_of_networkx():
    grid = nx.grid_2d_graph(3, 4)
    for data in (nx.to_dict_of_lists(grid), nx.to_dict_of_dicts(grid), grid.adj):
        assert same(aspr.Graph(data).to_scipy(), aspr.Graph(grid).to_scipy())
    assert aspr.DiGraph({(0, 0): [(0, 1)]}).nodes.tolist() == [(0, 0), (0, 1)]
    assert aspr.Graph({"a": {"b": {"km": 7}}}, weight="km").neighbours("b") == {"a": 7}
    assert aspr.DynamicGraph({}).n_nodes == aspr.DynamicGraph.from_edges([], []).n_nodes == 0


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        ({"a": "bc"}, "must be a list"),
        ({"a": 3}, "must be a list"),
        ({"a": [None]}, "missing label"),
        ({"a": {"b": -1}}, "negative"),
        ({"a": {"b": "heavy"}}, "real numbers"),
        ({"a": {"b": 1}, "b": {"a": 2}}, "symmetrize"),
        ({"source": [1, 2], "target": [2, 3]}, "from_edges"),
        ({}, "no nodes|empty"),
    ],
)
def test_a_bad_dict(data, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        aspr.Graph(data)


def test_nodes_name_the_rows_in_their_order():
    G = aspr.DiGraph([[0, 2], [0, 0]], nodes=["z", "a"])
    assert (G.nodes.tolist(), G.neighbours("z")) == (["z", "a"], {"a": 2})
    for nodes, cause in ((["a"], "2 rows"), (["a", "a"], "two nodes"), ({1, 2}, "no order")):
        with pytest.raises((ValueError, TypeError), match=cause):
            aspr.Graph(np.ones((2, 2)), nodes=nodes)
    with pytest.raises(TypeError, match="its own labels"):
        aspr.Graph(nx.path_graph(2), nodes=["a", "b"])


def test_reversal_and_degrees_in():
    G = aspr.DiGraph(A := links(50), nodes=[f"page {at}" for at in range(50)])
    assert same(G.reverse().to_scipy(), A.T)
    assert G.reverse().nodes.tolist() == G.nodes.tolist()
    for each in (G, aspr.DynamicGraph(G)):
        assert each.in_degrees == pytest.approx(A.sum(axis=0))
    sides = aspr.DiGraph.from_biadjacency([[1, 2]])
    assert (sides.degrees.tolist(), sides.in_degrees.tolist()) == ([3, 0, 0], [0, 1, 2])
