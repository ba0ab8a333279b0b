"""``pagerank``, the NetworkX backend, and agreement with other libraries."""

import os
import re
import subprocess
import sys
from pathlib import Path

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from graphs import (
    DIRECTED_FAMILIES,
    FAMILIES,
    grid,
    links,
    path,
    random_digraphs,
    random_graphs,
    social,
)
from hypothesis import given
from hypothesis import strategies as st
from oracle import true_pagerank

import aspr
from aspr._building import sources
from aspr._pagerank.full import FullSolver


@pytest.mark.slow
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
@given(data=st.data())
def test_the_error_is_within_tol(kind, data):
    graphs = random_graphs if kind is aspr.Graph else random_digraphs
    A = data.draw(graphs(80, decades=(0, 0, 2, 24)))
    n = A.shape[0]
    seed = data.draw(
        st.none() | st.dictionaries(st.integers(0, n - 1), st.floats(0.01, 1), min_size=1)
    )
    damping = data.draw(st.sampled_from([1e-9, 0.3, 0.85, 0.999]))
    tol = data.draw(st.sampled_from([3, 1e-2, 1e-5, 1e-10]))
    scores = aspr.pagerank(kind(A), seed, damping=damping, tol=tol)
    truth = true_pagerank(A, seed or dict.fromkeys(range(n), 1), damping)
    assert abs(scores - truth).sum() <= tol
    assert scores.min() >= 0
    assert scores.sum() == pytest.approx(1, abs=1e-14)
    assert not scores[truth == 0].any()


@pytest.mark.parametrize("A", [*FAMILIES.values(), *DIRECTED_FAMILIES.values()])
@pytest.mark.parametrize("damping", [0.85, 0.9999])
def test_families(A, damping):
    scores = aspr.pagerank(aspr.DiGraph(A), 0, damping=damping)
    assert abs(scores - true_pagerank(A, 0, damping)).sum() <= 1e-8


def test_known_answers():
    apart = sp.block_diag([path(2), [[0]]])
    assert aspr.pagerank(apart, {0, 2}) == pytest.approx([0.4700, 0.3995, 0.1304], abs=1e-4)
    scores = aspr.pagerank(nx.DiGraph(["ab", "bc"]), "b", damping=0.3)
    assert scores[0] == 0
    assert scores[1:] == pytest.approx([0.7692, 0.2308], abs=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
def test_it_stays_local_while_the_answer_is(kind, monkeypatch):
    near = sp.block_diag([grid(30) if kind is aspr.Graph else links(900), [[0]]])
    G = kind(sp.block_diag([near, path(2_000_000)]))
    monkeypatch.setattr(FullSolver, "solve", None)
    scores = aspr.pagerank(G, {5: 1, 900: 2})
    assert abs(scores[:901] - true_pagerank(near, {5: 1, 900: 2})).sum() <= 1e-8
    assert not scores[901:].any()


@pytest.mark.slow
def test_it_goes_over_to_sweeps():
    A = social(20_000)
    assert abs(aspr.pagerank(A, 77) - true_pagerank(A, 77)).sum() <= 1e-8


def test_the_forms_of_reset():
    G = aspr.DiGraph.from_edges(["c", "a", "b"], ["a", "b", "d"])
    expected = aspr.pagerank(G, {"b": 1, "c": 3})
    for reset in ([0, 1, 3, 0], pd.Series({"c": 0.75, "b": 0.25}), np.array([0, 2, 6, 0], "f4")):
        assert np.array_equal(aspr.pagerank(G, reset=reset), expected)
    assert np.array_equal(aspr.pagerank(G), aspr.pagerank(G, reset=np.ones(4, bool)))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"reset": np.ones(33)}, "reset must have length 34"),
        ({"reset": np.zeros(34)}, "all zero"),
        ({"reset": -np.ones(34)}, "reset weight of 0 is -1"),
        ({"reset": np.full(34, np.nan)}, "NaN"),
        ({"reset": pd.Series({"x": 1})}, "reset label 'x' is not a node"),
        ({"reset": np.ones(34), "seed": 0}, "seed or reset, not both"),
        ({"damping": 1}, "damping"),
        ({"tol": 0}, "tol"),
    ],
)
def test_bad_input_is_named(karate, options, cause):
    with pytest.raises(ValueError, match=cause):
        aspr.pagerank(karate, **options)


def test_an_error_that_cannot_be_proven_warns(karate):
    with pytest.warns(aspr.ConvergenceWarning, match="proven only to"):
        scores = aspr.pagerank(karate, 0, tol=1e-18)
    assert abs(scores - true_pagerank(karate.to_scipy(), 0)).sum() < 1e-13


def awkward(kind):
    graph = kind(nx.karate_club_graph())
    graph.add_weighted_edges_from([(0, 0, 3), (5, 5, 1), (2, 40, 2), (2, 40, 1.5)])
    graph.add_nodes_from([50, 51])
    return graph


@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
@pytest.mark.parametrize(
    "options",
    [
        {},
        {"alpha": 0},
        {"alpha": 0.5, "weight": None},
        {"weight": "absent"},
        {"personalization": {0: 1, 50: 2, "no node": 5}},
        {"personalization": {0: 1, 51: 1}, "dangling": {7: 1, 50: 1}, "nstart": {3: 1}},
    ],
)
def test_the_backend_agrees_with_networkx(kind, options):
    graph = awkward(kind)
    expected = nx.pagerank(graph, tol=1e-14, max_iter=1000, **options)
    found = nx.pagerank(graph, tol=1e-10, backend="aspr", **options)
    assert list(found) == list(expected)
    assert sum(abs(found[node] - expected[node]) for node in graph) <= 1e-10


@pytest.mark.filterwarnings("ignore:Note. conversions to backend graphs")
def test_the_backend_converts_once_until_the_graph_changes(monkeypatch):
    calls, convert = [], sources.convert
    monkeypatch.setattr(sources, "convert", lambda *given: calls.append(1) or convert(*given))
    graph = awkward(nx.DiGraph)
    assert nx.pagerank(graph, backend="aspr") == nx.pagerank(graph, backend="aspr")
    assert len(calls) == 1
    graph.add_edge(50, 60)
    assert 60 in nx.pagerank(graph, backend="aspr")


def test_the_backend_declines_or_fails_as_networkx_does():
    negative = nx.Graph([(0, 1, {"weight": -1})])
    for graph, options in [
        (negative, {}),
        (nx.path_graph(3), {"alpha": 1}),
        (nx.path_graph(3), {"personalization": {0: -1, 1: 2}}),
    ]:
        with pytest.raises(NotImplementedError):
            nx.pagerank(graph, backend="aspr", **options)
    with pytest.raises(nx.PowerIterationFailedConvergence):
        nx.pagerank(awkward(nx.Graph), max_iter=2, backend="aspr")


@pytest.mark.slow
def test_networkx_s_own_tests_pass(tmp_path):
    """Every call of theirs to ``pagerank`` must come to us, and none may be declined."""
    (tmp_path / "spy.py").write_text(
        "from aspr._pagerank import networkx_backend as backend\n"
        "ours = backend.pagerank\n"
        "backend.pagerank = lambda *a, **k: print('<ours>') or ours(*a, **k)\n"
    )
    tests = Path(nx.__file__).parent / "algorithms/link_analysis/tests/test_pagerank.py"
    variables = {"NETWORKX_TEST_BACKEND": "aspr", "NETWORKX_FALLBACK_TO_NX": "True"}
    command = [sys.executable, "-m", "pytest", "-sq", "-p", "spy", "-p", "no:cacheprovider", tests]
    command += ["--confcutdir", Path(nx.__file__).parent]  # wherever it is installed
    done = subprocess.run(
        command, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stdout
    assert done.stdout.count("<ours>") >= 9
    assert "xfailed" not in done.stdout


def recipes():
    """The functions that docs/migrating.md defines."""
    page = (Path(__file__).parents[2] / "docs" / "migrating.md").read_text("utf-8")
    names = {}
    for code in re.findall(r"^```python\n(.*?)^```", page, re.M | re.S):
        exec(code, names)
    return names


@pytest.mark.slow
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph])
def test_the_recipes_hold_with_isolated_nodes_and_loops(kind):
    recipe, graph = recipes(), nx.convert_node_labels_to_integers(awkward(kind))
    other = pytest.importorskip("igraph").Graph.from_networkx(graph)
    for seeds in [*([node] for node in graph), [0, 36], [5, 34, 35]]:
        weights = dict.fromkeys(seeds, 1)
        theirs = nx.pagerank(graph, personalization=weights, tol=1e-13, max_iter=1000)
        assert recipe["like_networkx"](graph, weights) == pytest.approx(theirs, abs=1e-8)
        theirs = other.personalized_pagerank(reset_vertices=seeds, weights="weight")
        assert recipe["like_igraph"](other, seeds) == pytest.approx(theirs, abs=1e-8)


def test_the_push_recipes_hold_with_isolated_nodes_and_loops():
    recipe = recipes()
    A = nx.to_scipy_sparse_array(awkward(nx.Graph), weight=None)
    edge_index, scores = recipe["ppr_edges"](np.array(A.nonzero()), 37, a=0.2, eps=1e-7, top_k=37)
    rows = sp.coo_array((scores, tuple(edge_index)), shape=A.shape).toarray()
    for seed in range(37):
        truth = true_pagerank(A, seed, 0.8)
        assert abs(rows[seed] - truth).max() < 1e-5
        pushed = recipe["like_push"](A, seed, 0.2 / 1.8, 1e-7)
        assert max(abs(pushed.get(node, 0) - truth[node]) for node in range(37)) < 1e-5
