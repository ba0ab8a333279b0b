"""``nearest``: bounds that hold, a certificate that is true, and the true top k."""

import json
import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from graphs import (
    FAMILIES,
    adjacency,
    grid,
    links,
    path,
    random_digraphs,
    random_graphs,
    reweighted,
    social,
    star,
)
from hypothesis import given
from hypothesis import strategies as st
from oracle import check_ranking, precision, true_pagerank, true_pageranks
from scipy.sparse.csgraph import breadth_first_order

import aspr
from aspr._cli.main import main
from aspr._ranking import index


def quietly(*arguments, **options):
    """The ranking, and whether it came with a warning."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = aspr.nearest(*arguments, **options)
    assert all(each.category is aspr.ConvergenceWarning for each in caught)
    return found, bool(caught)


@pytest.mark.slow
@pytest.mark.parametrize("sizes", [(40, 1), (260, 140)], ids=["solved at once", "searched"])
@pytest.mark.parametrize("certify", [False, True])
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
@given(data=st.data())
def test_bounds_and_certificate_are_true(sizes, certify, kind, data):
    graphs = random_graphs if kind is aspr.Graph else random_digraphs
    A = data.draw(graphs(*sizes, decades=(0, 0, 2, 8, 24)))
    n = A.shape[0]
    nodes = st.integers(0, n - 1)
    seed = data.draw(st.dictionaries(nodes, st.floats(1e-3, 1), min_size=1, max_size=4))
    k = data.draw(st.sampled_from([1, 2, 5, 20, 300]))
    damping = data.draw(st.sampled_from([0.01, 0.5, 0.85, 0.99]))
    rtol = data.draw(st.sampled_from([1e-3, 0.1, 2]))
    among = data.draw(st.none() | st.sets(nodes, min_size=1))
    exclude = data.draw(st.sets(nodes, max_size=4))
    mask = np.isin(np.arange(n), list(among or range(n)))
    found, warned = quietly(
        kind(A), seed, k, damping=damping, among=data.draw(st.sampled_from([among, mask])),
        exclude=exclude, rtol=rtol, certify=certify,
    )  # fmt: skip
    allowed = mask & ~np.isin(np.arange(n), list(exclude))
    truth = true_pagerank(A, seed, damping)
    check_ranking(found, truth, k, rtol, allowed, is_whole=not warned)
    assert found.certified or warned or not certify
    if warned:  # only float64 may be the excuse
        weights = A.data.max() / A.data.min()
        best = np.sort(truth[allowed & (truth > 0)])[-k:]
        # To learn that fewer than k can be reached, the search must get to all that can.
        needed = best if len(best) == k else truth[truth > 0]
        assert needed.min() < 1e-11 * weights


@pytest.mark.parametrize(
    "A",
    [star(500).to_scipy(), grid(19), adjacency(nx.complete_graph(200)), FAMILIES["tree"]],
    ids=["star", "grid", "clique", "tree"],
)
@pytest.mark.parametrize("k", [2, 7])
def test_certify_ends_on_exact_ties(A, k):
    seed = 180 if A.shape[0] == 361 else 0
    found = aspr.nearest(A, seed, k, rtol=1e-6, certify=True)
    assert found.certified
    check_ranking(found, true_pagerank(A, seed), k, 1e-6, noise=1e-15)


def test_known_answers():
    hub = aspr.Graph.from_edges([0] * 12, range(1, 13), [900] * 12)
    assert aspr.nearest(hub, 0)[0] == (0, pytest.approx(1 / 1.85, abs=1e-6))
    apart = sp.block_diag([path(2), star(1000).to_scipy()])
    assert aspr.nearest(apart, 0, 5).nodes.tolist() == [0, 1]
    found = aspr.nearest(sp.block_diag([path(2), [[0]]]), {0, 2}).to_dict()
    assert found == pytest.approx({0: 0.4700, 1: 0.3995, 2: 0.1304}, abs=1e-4)
    assert aspr.nearest(np.zeros((3, 3)), 1).to_dict() == {1: pytest.approx(1)}


@pytest.mark.parametrize("scale", [2.0**-1000, 1e-7, 900, 2.0**1000])
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
def test_the_scale_of_the_weights_changes_nothing(scale, kind):
    A = reweighted(social(2000), 2)
    A = A if kind is aspr.Graph else sp.tril(A) + sp.triu(A, 1500)
    plain, scaled = aspr.nearest(kind(A), 1777, 20), aspr.nearest(kind(A * scale), 1777, 20)
    assert np.array_equal(plain.nodes, scaled.nodes)
    np.testing.assert_allclose(plain.scores, scaled.scores, rtol=1e-9)


@pytest.mark.parametrize("power", [0, 0.5, 1])
def test_the_scale_of_the_weights_moves_no_tie(power):
    A = nx.to_scipy_sparse_array(nx.DiGraph(nx.scale_free_graph(5000, seed=1)), dtype=float)
    graphs = [aspr.DiGraph(scale * A) for scale in (1, 3, 0.1)]
    for seed in range(60):
        lists = [aspr.nearest(G, seed, 10, degree_power=power).nodes.tolist() for G in graphs]
        assert lists[0] == lists[1] == lists[2]


def test_a_score_per_degree_that_overflows_is_an_error():
    G = aspr.Graph.from_edges([1, 2], [2, 3], [1e-310, 1e-310])
    with pytest.raises(ValueError, match="range of float64"):
        aspr.nearest(G, 3, degree_power=1)


def test_float64_is_named_where_it_ends_the_search():
    with pytest.warns(aspr.ConvergenceWarning, match="too far .* for float64"):
        found = aspr.nearest(path(400), 0, 300)
    assert found.nodes[2:50].tolist() == list(range(2, 50))
    check_ranking(found, true_pagerank(path(400), 0), 300, is_whole=False)
    with pytest.warns(aspr.ConvergenceWarning, match="only 0 of"):
        aspr.nearest(path(400), 0, 1, among=np.arange(400) == 399)
    with pytest.warns(aspr.ConvergenceWarning, match="cannot prove"):
        assert not aspr.nearest(star(500), 0, 3, rtol=1e-17, certify=True).certified


def test_far_candidates_are_reached_and_not_guessed():
    A = grid(60).tolil()
    A[3599, 3000:3040] = A[3000:3040, [3599]] = 1
    found = aspr.nearest(A, 0, 1, among=[3599, 15])
    assert found.nodes.tolist() == [15]


@pytest.mark.slow
def test_a_smaller_rtol_buys_accuracy():
    A = social(20_000)
    G, truth = aspr.Graph(A), true_pagerank(A, 9000)
    loose, tight = (aspr.nearest(G, 9000, 32, rtol=rtol) for rtol in (0.5, 1e-3))
    assert loose.stats.entries_read < tight.stats.entries_read
    np.testing.assert_allclose(tight.scores, truth[tight.nodes], rtol=5e-3)
    assert precision(tight.nodes, truth, 32) == 1


@pytest.mark.slow
def test_unrelated_nodes_change_nothing_even_with_a_mask():
    """The queries are local ones, which read too little of either graph to sweep it."""
    A = social(30_000)
    small, large = aspr.Graph(A), aspr.Graph(sp.block_diag([A, star(1_000_000).to_scipy()]))
    for among in (lambda G: None, lambda G: (G.nodes % 7 == 0).repeat(2)[::2]):
        a, b = (aspr.nearest(G, [7, 400], 32, among=among(G)) for G in (small, large))
        assert (list(a), a.stats) == (list(b), b.stats)


def test_the_index_is_made_once_and_not_for_an_estimator(monkeypatch):
    built, build = [], index._build
    monkeypatch.setattr(index, "_build", lambda graph: built.append(1) or build(graph))
    G = aspr.Graph(grid(300))
    aspr.ASPR().fit(G, 0)
    assert not built
    barrier = threading.Barrier(8)

    def query(seed):
        barrier.wait()
        return list(aspr.nearest(G, seed))

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(query, range(8))) == [list(aspr.nearest(G, i)) for i in range(8)]
    assert len(built) == 1


def test_the_forms_of_a_ranking():
    G = aspr.Graph(nx.les_miserables_graph())
    found = aspr.nearest(G, "Javert", 30, exclude="Javert")
    assert list(found.to_dict().items()) == list(found) == found[:]
    assert repr(found).splitlines()[1].startswith("Valjean")
    assert repr(found).endswith("and 10 more")
    restored = pickle.loads(pickle.dumps(found))
    assert (repr(restored), restored.stats) == (repr(found), found.stats)
    with pytest.raises(ValueError, match="read-only"):
        found.scores[0] = 1
    names = ["Cosette", "Napoleon"]
    mask = np.isin(G.nodes, names)
    for among in (mask, mask.tolist(), pd.Series(names), pd.Series(mask, G.nodes)[::-1]):
        assert aspr.nearest(G, "Javert", among=among).nodes.tolist() == names
    assert len(aspr.nearest(G, "Javert", among=names, exclude=mask)) == 0


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"k": 0}, "k must be at least 1"),
        ({"k": 2.5}, "k must be an integer"),
        ({"seed": 99}, "seed 99 is not a node"),
        ({"among": [1, 99]}, "among label 99 is not a node"),
        ({"exclude": ["x"]}, "exclude label 'x' is not a node"),
        ({"among": []}, "among is empty"),
        ({"among": np.zeros(34, bool)}, "among is empty"),
        ({"among": np.ones(33, bool)}, "among must have length 34"),
        ({"among": np.arange(34) % 2}, "either .* labels or weights"),
        ({"damping": 1}, "damping must lie"),
        ({"rtol": 0}, "rtol must be"),
        ({"certify": "yes"}, "certify must be"),
    ],
)
def test_bad_input_is_named(karate, options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        aspr.nearest(karate, **{"seed": 0} | options)


@pytest.mark.parametrize("normalize", [None, "col"])
def test_automatic_rows_are_those_of_nearest(normalize):
    G = aspr.Graph(sp.block_diag([reweighted(social(900), 1), path(3), [[0]]]))
    rows = aspr.ppr_matrix(G, top_k=8, rho="auto", alpha=0.2, normalize=normalize, n_jobs=2)
    degrees = np.where(G.degrees > 0, G.degrees, 1)
    assert rows.has_sorted_indices
    for seed in (*range(0, 900, 37), 901, 903):
        found = aspr.nearest(G, seed, 8, damping=(1 - 0.2) / (1 + 0.2))
        factor = degrees[seed] / degrees[found.nodes] if normalize else 1
        assert rows[[seed]].nnz == len(found)
        assert np.array_equal(rows[[seed]].toarray()[0, found.nodes], found.scores * factor)
    with pytest.raises(ValueError, match="needs top_k"):
        aspr.ppr_matrix(G, rho="auto")


def mean_precisions(A, seeds, sizes, kind=aspr.Graph):
    G, seeds, found = kind(A), list(seeds), []
    for seed, truth in zip(seeds, true_pageranks(A, seeds), strict=True):
        rankings = [quietly(G, seed, k)[0] for k in sizes]
        for k, ranking in zip(sizes, rankings, strict=True):
            check_ranking(ranking, truth, k, is_whole=False, noise=1e-14)
        found.append([precision(r.nodes, truth, k) for k, r in zip(sizes, rankings, strict=True)])
    return np.mean(found, axis=0)


@pytest.mark.slow
def test_precision_on_a_generated_graph_with_hubs():
    assert mean_precisions(social(8000), range(0, 8000, 200), (10, 32, 200)).min() >= 0.95


@pytest.mark.slow
@pytest.mark.parametrize("name", ["email-enron", "citeseer", "protein-sfld", "eurosis"])
def test_precision_on_real_graphs(real_data, name):
    A = sp.load_npz(real_data / "graphs" / f"{name}.npz")
    seeds = np.random.default_rng(5).integers(A.shape[0], size=30).tolist()
    assert mean_precisions(A, seeds, (10, 32, 200)).min() >= 0.95


def test_precision_on_a_generated_directed_graph():
    assert mean_precisions(links(8000), range(0, 8000, 210), [32], aspr.DiGraph) >= 0.95


@pytest.mark.slow
@pytest.mark.parametrize("name", ["cit-hepph", "email-enron-directed"])
def test_precision_on_real_directed_graphs(real_data, name):
    A = sp.csr_array(sp.load_npz(real_data / "directed" / f"{name}.npz"))
    drawn = np.random.default_rng(5).permutation(A.shape[0]).tolist()
    seeds = (seed for seed in drawn if len(breadth_first_order(A, seed)[0]) >= 1000)
    assert mean_precisions(A, islice(seeds, 30), [32], aspr.DiGraph) >= 0.95


def test_dense_weights_are_by_position_and_a_series_is_by_label():
    G = aspr.Graph.from_edges([3, 1, 2], [1, 2, 7])
    expected = list(aspr.nearest(G, {2: 1, 7: 3}))
    for reset in ([0, 1, 0, 3], np.array([0, 0.25, 0, 0.75]), pd.Series({7: 3, 2: 1})):
        assert list(aspr.nearest(G, reset=reset)) == expected
    with pytest.raises(ValueError, match="reset=weights"):
        aspr.nearest(G, np.array([0.0, 1, 0, 3]))
    with pytest.raises(TypeError, match="needs a seed"):
        aspr.nearest(G)


@pytest.mark.slow
def test_the_command_is_as_precise_on_real_files(real_data, capsys, tmp_path):
    for entry in json.loads((real_data / "files.json").read_text("utf-8")):
        if entry["expect"] != "read":
            continue
        G = aspr.read_graph(real_data / "files" / entry["file"])
        G.save(tmp_path / "graph.aspr")
        position, found = {label: i for i, label in enumerate(G.nodes.tolist())}, []
        seeds = np.random.default_rng(0).integers(G.n_nodes, size=20).tolist()
        for seed, truth in zip(seeds, true_pageranks(G.to_scipy(), seeds, 0.9 / 1.1), strict=True):
            flags = [f"--seed={G.nodes[seed]}", "--top=32", "--format=json"]
            assert main(["rank", str(tmp_path / "graph.aspr"), *flags]) == 0
            nodes = [position[row["node"]] for row in json.loads(capsys.readouterr().out)]
            found.append(precision(nodes, truth, 32))
        assert np.mean(found) >= 0.95, entry["file"]
