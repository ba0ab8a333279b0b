"""Less than every score to eight digits: some columns, rows in float32, and a dense query's top."""

from unittest import mock

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import grid, links, random_digraphs, random_graphs, reweighted, social, star
from hypothesis import given
from hypothesis import strategies as st
from oracle import check_ranking, precision, true_pagerank, true_pageranks

import aspr
from aspr._pagerank.full import FullSolver
from aspr._ranking import dense

KINDS = {aspr.Graph: random_graphs, aspr.DiGraph: random_digraphs}


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_every_entry_is_within_tol(kind, data):
    A = data.draw(KINDS[kind](40, 2, (0, 2, 12)))
    nodes = st.integers(0, (n := A.shape[0]) - 1)
    among = data.draw(
        st.lists(nodes, min_size=1, max_size=12, unique=True).filter(lambda x: len(x) != n)
    )
    sets = st.lists(st.dictionaries(nodes, st.floats(0.1, 1), min_size=1, max_size=3), min_size=1)
    seeds = data.draw(st.none() | sets)
    damping = data.draw(st.sampled_from([0.3, 0.85, 0.99, 0.999]))
    tol = data.draw(st.sampled_from([1e-2, 1e-6]))
    truth = np.array(true_pageranks(A, seeds or range(n), damping))[:, among]
    found = aspr.pagerank_matrix(kind(A), seeds, among=among, damping=damping, tol=tol)
    assert found.shape == truth.shape and abs(found - truth).max() <= tol and found.min() >= 0


@pytest.mark.parametrize("kind", KINDS)
def test_it_solves_the_side_with_fewer_vectors(kind):
    A = social(3000) if kind is aspr.Graph else links(3000)
    G, among = kind(A), [5, 2900, 17, 5, *range(100, 106)]
    with mock.patch.object(FullSolver, "load", autospec=True, side_effect=FullSolver.load) as load:
        columns = aspr.pagerank_matrix(G, among=among, n_jobs=2)
        assert load.call_count <= 4
        rows = aspr.pagerank_matrix(G, range(8), among=np.arange(3000) > 1)
        assert load.call_count <= 5
    truth = np.array(true_pageranks(A, range(8)))
    assert abs(columns[:8] - truth[:, among]).max() <= 1e-8
    assert abs(rows - truth[:, 2:]).max() <= 1e-8


def test_a_leaf_beside_a_large_hub_is_as_accurate_as_the_hub():
    scores = aspr.pagerank_matrix(star(30_000), among=[0], tol=1e-9)[:, 0]
    assert abs(scores - np.append(1, np.full(30_000, 0.85)) / 1.85).max() <= 1e-9


def test_columns_that_stay_local():
    A = reweighted(grid(400), 1)
    G, among = aspr.Graph(A), [80_200, 403]
    with mock.patch.object(FullSolver, "load", side_effect=AssertionError):
        columns = aspr.pagerank_matrix(G, among=among, tol=1e-5)
    near = [80_200, 80_203, 0, 404]
    assert abs(columns[near] - np.array(true_pageranks(A, near))[:, among]).max() <= 1e-5


def test_a_prefix_a_reset_and_out():
    G = aspr.Graph.from_biadjacency(np.arange(20).reshape(5, 4) % 3, bipartite=("user", "film"))
    reset, out = np.random.default_rng(0).random((6, 9)), np.full((6, 4), 7, np.float32)
    assert aspr.pagerank_matrix(G, reset=reset, among="film", out=out) is out
    assert abs(out - aspr.pagerank_matrix(G, reset=reset)[:, 5:]).max() <= 1e-6
    for among in ([], np.zeros(9, bool)):
        with pytest.raises(ValueError, match="among is empty"):
            aspr.pagerank_matrix(G, among=among)


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
@given(data=st.data())
def test_loose_rows_in_float32_are_within_tol(kind, data):
    A = data.draw(KINDS[kind](40, 20, (0, 6, 22, 60)))
    damping, tol = data.draw(st.sampled_from([(0.5, 3e-5), (0.85, 1e-4), (0.99, 2e-3)]))
    rows = aspr.pagerank_matrix(kind(A), damping=damping, tol=tol, dtype="float32")
    assert abs(rows - true_pageranks(A, range(len(rows)), damping)).sum(axis=1).max() <= tol


@pytest.mark.slow
@pytest.mark.parametrize("n_jobs", [1, 2])
def test_floats_prove_their_error_beside_a_huge_hub(n_jobs):
    G = aspr.Graph(sp.block_diag([star(300_000).to_scipy()]))
    with mock.patch.object(FullSolver, "load", autospec=True, side_effect=FullSolver.load) as load:
        rows = aspr.pagerank_matrix(G, range(16), tol=1e-3, dtype="float32", n_jobs=n_jobs)
    assert [call.args[0].y.shape[1] for call in load.call_args_list] == [16]
    truth = np.append(0.85, np.full(300_000, 0.85**2 / 300_000)) / 1.85
    truth[3] += 0.15
    assert abs(rows[3] - truth).sum() <= 1e-3


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("damping", [0.5, 0.85, 0.99])
def test_the_top_of_a_dense_reset(kind, damping):
    A = sp.csr_array(reweighted(social(3000), 2) if kind is aspr.Graph else links(3000))
    A.resize((3100, 3100))
    G, reset = kind(A), np.random.default_rng(0).random(3100) ** 4
    truth, mask = true_pagerank(A, dict(enumerate(reset)), damping), np.arange(3100) % 3 == 0
    for among, exclude in ((None, None), (mask, None), (range(2900, 3100), [2901])):
        allowed = np.isin(range(3100), among if isinstance(among, range) else np.flatnonzero(mask))
        allowed = (allowed | (among is None)) & ~np.isin(range(3100), exclude or [])
        with mock.patch.object(dense, "records_of", wraps=dense.records_of) as made:
            found = aspr.nearest(G, reset=reset, damping=damping, among=among, exclude=exclude)
        check_ranking(found, truth, 10, allowed=allowed, noise=1e-15)
        assert made.called and found.certified
        assert precision(found.nodes, truth * allowed, 10) >= 0.9


def test_a_graph_of_one_node():
    assert aspr.pagerank_matrix([[0]], [{0: 1}] * 2, among=[0]) == pytest.approx(np.ones((2, 1)))
