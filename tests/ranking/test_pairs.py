"""``pair_scores`` on each of its routes, and ``nearest`` among a few far nodes."""

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import grid, links, random_digraphs, random_graphs, reweighted, social
from hypothesis import given
from hypothesis import strategies as st
from oracle import check_ranking, true_pagerank, true_pageranks
from polls import capped

import aspr
from aspr._pairs import scores as pairs

N = 600
LOOPS = sp.diags_array(np.arange(N) % 3 * 1.5)
GRAPHS = {
    "plain": (aspr.Graph, social(N)),
    "weights and loops": (aspr.Graph, sp.csr_array(reweighted(social(N), 2) + LOOPS)),
    "directed": (aspr.DiGraph, links(N)),
    "directed, with weights": (
        aspr.DiGraph,
        sp.csr_array(links(N).multiply(1 + np.arange(N) % 7) + LOOPS),
    ),
}


def truths(A, directed, sources, targets, leave_out, damping=0.85):
    found = np.array(true_pageranks(A, sources.tolist(), damping))[np.arange(len(sources)), targets]
    for at, (s, t) in enumerate(zip(sources.tolist(), targets.tolist(), strict=True)):
        if leave_out and A[s, t]:
            B = A.tolil()
            B[s, t], B[t, s] = 0, B[t, s] * (directed and s != t)
            found[at] = true_pagerank(B.tocsr(), s, damping)[t]
    return found


def test_the_known_answers():
    G = aspr.Graph.from_edges(list("abaca"), list("bccdb"), relation=list("xxyyy"))
    assert aspr.pair_scores(G, "a", ["c", "d"]) == pytest.approx([0.2524, 0.0715], abs=1e-4)
    found = aspr.pair_scores(G, "a", ["c", "d"], leave_out=True)
    assert found == pytest.approx([0.1715, 0.0715], abs=1e-4)


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("leave_out", [False, True])
def test_19_in_20_on_each_route(name, leave_out, monkeypatch):
    kind, A = GRAPHS[name]
    rng, edges = np.random.default_rng(0), np.array(A.nonzero())
    ends = np.hstack([rng.integers(N, size=(2, 200)), edges[:, rng.choice(A.nnz, 100)]])
    ends[1, :60] = ends[1, 0]
    truth = truths(A, kind is aspr.DiGraph, *ends, leave_out)
    monkeypatch.setattr(pairs, "FEW_ENTRIES", 0)
    for cost in (0, 1e9):
        monkeypatch.setattr(pairs, "VECTOR_COST", cost)
        found = aspr.pair_scores(kind(A), *ends, leave_out=leave_out)
        assert np.mean(abs(found - truth) <= 0.1 * truth + 0.01 / N) >= 0.95
        assert np.array_equal(
            found, aspr.pair_scores(kind(A), *ends, leave_out=leave_out, n_jobs=3)
        )
        assert leave_out or not found[truth == 0].any()


@given(
    st.one_of(random_graphs(8), random_digraphs(8)),
    st.sampled_from([0.3, 0.85, 0.999]),
    st.booleans(),
)
def test_small_graphs_to_a_tight_tolerance(A, damping, leave_out):
    ends = np.indices(A.shape).reshape(2, -1)
    G = aspr.DiGraph(A) if (A != A.T).nnz else aspr.Graph(A)
    truth = truths(sp.csr_array(A), G.directed, *ends, leave_out, damping)
    found = aspr.pair_scores(G, *ends, damping=damping, rtol=1e-4, atol=1e-9, leave_out=leave_out)
    assert found == pytest.approx(truth, rel=1e-3, abs=1e-8)


def test_a_pair_that_is_not_connected_costs_little():
    G = aspr.Graph(sp.block_diag([grid(300)] * 2))
    aspr.pair_scores(G, 0, 0, atol=0)  # which makes the indexes
    for atol in (None, 0):
        with capped(0):
            assert aspr.pair_scores(G, 5, [90_005, 179_999], atol=atol).tolist() == [0, 0]


def test_views_and_changing_graphs():
    G = aspr.Graph(A := reweighted(social(N), 1))
    expected = aspr.pair_scores(G, range(9), range(50, 59))
    assert np.array_equal(aspr.pair_scores(aspr.DynamicGraph(A), range(9), range(50, 59)), expected)
    truth = aspr.pagerank(V := G.view(hide=[0, 1]), 5)[20:40]
    found = aspr.pair_scores(G.view(hide=[0, 1]), 5, range(20, 40), rtol=0.02)
    assert found == pytest.approx(truth, rel=0.05, abs=1e-4)
    with pytest.raises(ValueError, match="target 1 is not a node"):
        aspr.pair_scores(V, 5, 1)


def test_bad_input(karate):
    assert aspr.pair_scores(karate, 0, []).shape == (0,)
    for ends, options, cause in (
        (([0, 1], [2]), {}, "2 entries"),
        ((0, 99), {}, "target 99"),
        ((0, 1), {"atol": -1}, "atol"),
        ((0, 1), {"rtol": 0}, "rtol"),
    ):
        with pytest.raises(ValueError, match=cause):
            aspr.pair_scores(karate, *ends, **options)


@pytest.mark.slow
@pytest.mark.parametrize(("kind", "make"), [(aspr.Graph, social), (aspr.DiGraph, links)])
def test_nearest_among_a_few_far_nodes(kind, make):
    G, rng, is_within, work = kind(make(60_000)), np.random.default_rng(0), [], []
    for seed in rng.choice(np.flatnonzero(G.degrees > 2), 40).tolist():
        seeds = {seed: 1, seed // 2: seed % 2}
        truth = aspr.pagerank(G, seeds, tol=1e-12)
        among = np.isin(G.nodes, rng.choice(60_000, 3, p=(truth > 1e-7) / np.sum(truth > 1e-7)))
        found = aspr.nearest(G, seeds, 2 + seed % 2, among=np.flatnonzero(among))
        check_ranking(found, truth, 2 + seed % 2, allowed=among, noise=1e-12)
        is_within += list(abs(found.scores - truth[found.nodes]) <= 2 * found.errors + 1e-12)
        work.append(found.stats.entries_read)
    assert np.mean(is_within) >= 0.95
    assert np.median(work) < 3 * G.n_edges
