"""Every solver against the dense oracle, and against answers that are known."""

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import FAMILIES, ITERATIVE, SOLVERS, adjacency, grid, random_queries, social
from hypothesis import given
from oracle import PageRank, check_fit
from scipy.sparse.csgraph import connected_components

import aspr

ALPHA_85 = 0.15 / 1.85
every_solver = pytest.mark.parametrize("make", SOLVERS.values(), ids=SOLVERS)


@pytest.mark.slow
@every_solver
@given(query=random_queries())
def test_random_graphs(make, query):
    A, seed, rho, alpha = query
    model = make(rho, alpha).fit(A, seed)
    assert model.converged_
    check_fit(model, A, seed)


@pytest.mark.slow
@every_solver
@pytest.mark.parametrize("family", FAMILIES)
def test_families(make, family):
    A = FAMILIES[family]
    for seed in (0, A.shape[0] - 1):
        for share, alpha in [(0.3, 0.5), (1e-2, 0.1), (1e-3, 0.01), (1e-5, 0.2)]:
            model = make(share / A[[seed]].sum(), alpha).fit(A, seed)
            assert model.converged_
            check_fit(model, A, seed)


@pytest.mark.parametrize("name", ITERATIVE)
@pytest.mark.parametrize(
    "rule",
    [
        {"tol": 5.0},
        {"tol": 0.3},
        {"tol": 1e-2},
        {"tol": 1e-10},
        {"gap_tol": 1e-7},
        {"gap_tol": 1e-20},
    ],
)
def test_stop_rules(name, rule):
    for A in (FAMILIES["social"], FAMILIES["grid"], FAMILIES["loops"]):
        model = SOLVERS[name](1e-3, 0.05, **rule).fit(A, 17)
        assert model.converged_
        check_fit(model, A, 17)


@pytest.mark.slow
@pytest.mark.parametrize("A", [social(900), grid(30)], ids=["social", "grid"])
def test_cdpr_is_exact(A):
    model = aspr.CDPR(2e-5, 0.01).fit(A, 400)
    exact = PageRank.of(A, 400, 0.01, 2e-5).exact()
    assert len(model.support_) > 500
    assert np.array_equal(model.support_, np.flatnonzero(exact))
    np.testing.assert_allclose(model.x_.toarray(), exact, rtol=0, atol=1e-14)


@every_solver
def test_tiny_rho_gives_networkx_pagerank(make):
    graph = nx.les_miserables_graph()
    seed = {"Valjean": 3, "Cosette": 1}
    expected = nx.pagerank(graph, 0.85, seed, tol=1e-15, max_iter=1000)
    scores = make(1e-9, aspr.alpha_from_damping(0.85)).fit(graph, seed).to_dict()
    assert scores.keys() == expected.keys()
    for node, degree in graph.degree(weight="weight"):
        assert (expected[node] - scores[node]) / degree == pytest.approx(1e-9, rel=1e-3)


@every_solver
def test_known_answers_on_karate(make, karate):
    tight = {} if make is aspr.CDPR else {"tol": 1e-10}
    model = make(0.01, 0.1, **tight).fit(karate, 0)
    assert model.support_.tolist() == [0, 3, 4, 5, 6, 7, 10, 11, 12, 17, 19, 21]
    assert model.scores_[0] == pytest.approx(0.1703400710, abs=1e-10)
    assert model.scores_.sum() == pytest.approx(0.2158204863, abs=1e-10)
    assert model.objective_ == pytest.approx(-4.244024787e-4, abs=1e-13)

    heavier = make(0.01 / 7, 0.1, **tight).fit(7 * karate.to_scipy(), 0)
    np.testing.assert_allclose(heavier.scores_.toarray(), model.scores_.toarray(), atol=1e-10)

    p = make(1e-3, ALPHA_85, **tight).fit(karate, 0).scores_.toarray()
    walk = karate.to_scipy().toarray() / karate.degrees
    plain = np.linalg.solve(np.eye(34) - 0.85 * walk, 0.15 * np.eye(34)[0])
    np.testing.assert_allclose((plain - p) / karate.degrees, 1e-3, rtol=1e-8)
    assert p.sum() == pytest.approx(0.844)

    with pytest.warns(UserWarning, match="largest useful rho for this seed is 0.0625"):
        model = make(1 / 16, 0.1).fit(karate, 0)
    assert (model.scores_.nnz, model.top(3), model.kkt_, model.converged_) == (0, [], 0, True)


@every_solver
def test_known_answers_on_tiny_graphs(make):
    def scores(graph, seed=0, rho=1e-8):
        return make(rho, ALPHA_85).fit(graph, seed).scores_.toarray()

    assert scores(nx.path_graph(3)) == pytest.approx([0.34527, 0.45946, 0.19527], abs=1e-5)
    assert scores(nx.Graph([(0, 1), (1, 1)])) == pytest.approx([0.40351, 0.59649], abs=1e-5)
    apart = adjacency(nx.disjoint_union(nx.complete_graph(2), nx.complete_graph(4)))
    assert np.flatnonzero(scores(apart)).tolist() == [0, 1]
    assert scores(np.zeros((3, 3)), 1, rho=0.25) == pytest.approx([0, 0.75, 0], abs=1e-6)


@pytest.mark.parametrize("name", ITERATIVE)
@pytest.mark.parametrize("max_iter", [1, 4, 9])
def test_iteration_limit_warns_and_stays_below(name, max_iter):
    A = FAMILIES["grid"]
    with pytest.warns(aspr.ConvergenceWarning, match=f"max_iter={max_iter} ") as caught:
        model = SOLVERS[name](1e-4, 0.01, max_iter=max_iter).fit(A, 60)
    assert caught[0].filename == __file__
    assert not model.converged_
    assert model.n_iter_ == max_iter
    check_fit(model, A, 60)


@every_solver
def test_a_tolerance_out_of_reach_warns_with_the_accuracy(make, karate):
    with pytest.warns(aspr.ConvergenceWarning, match=r"rounding.*kkt=\d"):
        model = make(1e-15, 0.1).fit(karate, 0)
    assert not model.converged_
    check_fit(model, karate.to_scipy(), 0)


@pytest.mark.slow
@pytest.mark.parametrize("tol", [0.1, 1e-2])
def test_no_node_that_waits_at_the_frontier_is_left_above_a_loose_tol(tol):
    G = aspr.Graph(social(3000))
    assert max(aspr.ASPR(tol=tol).fit(G, seed).kkt_ for seed in range(G.n_nodes)) <= tol


def test_cdpr_refuses_before_its_factor_outgrows_the_limit():
    model = aspr.CDPR(1e-6, 0.01, max_memory=100_000)
    with pytest.raises(MemoryError, match="max_memory=100,000; use ASPR"):
        model.fit(social(2000), 0)
    assert not hasattr(model, "scores_")


@pytest.mark.slow
@pytest.mark.parametrize(
    "name",
    [
        "ca-astroph",
        "email-enron",
        "musae-facebook",
        "dblp-sub",
        "mesh-wing",
        "road-usa-ne",
        "neuro-fmri",
    ],
)
def test_certificates_on_real_graphs(real_data, name):
    A = sp.load_npz(real_data / "graphs" / f"{name}.npz")
    G = aspr.Graph(A)
    component = connected_components(A)[1]
    members = np.flatnonzero(component == np.bincount(component).argmax())
    rng = np.random.default_rng(0)
    for alpha, rho in [(0.1, 1e-4), (0.1, 1e-6), (0.01, 1e-5), (0.001, 1e-5)]:
        rho /= A.data.mean()
        seed = int(rng.choice(members))
        problem = PageRank.of(A, seed, alpha, rho)
        models = [aspr.ASPR(rho, alpha), aspr.ASPR(rho, alpha, tol=1e-2)]
        models += [aspr.ISTA(rho, alpha)] * (alpha == 0.1)
        if len(models[0].fit(G, seed).support_) < 5000:
            models.append(aspr.CDPR(rho, alpha))
        for model in models:
            assert model.fit(G, seed).converged_
            problem.check_certificate(model)
