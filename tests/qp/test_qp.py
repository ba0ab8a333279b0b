"""General M-matrix problems."""

import pickle

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import FAMILIES, adjacency, grid, laplacian, path, random_graphs, reweighted, social
from hypothesis import given
from hypothesis import strategies as st
from oracle import PageRank, check_qp, minimiser

import aspr

METHODS = {
    "aspr": {},
    "aspr lean": {"low_memory": True},
    "apgd": {"inner": "apgd"},
    "apgd gradient": {"inner": "apgd", "stop": "gradient"},
    "apgd variants": {"inner": "apgd", "early_stop": 4, "update_constraints": True},
    "cdpr": {"solver": "cdpr"},
    "ista": {"solver": "ista"},
    "ista lean": {"solver": "ista", "low_memory": True},
}
every_method = pytest.mark.parametrize("method", METHODS.values(), ids=METHODS)


@pytest.mark.slow
@every_method
@given(W=random_graphs(25), seed=st.integers(0, 2**32), decades=st.sampled_from([0, 2, 30]))
def test_random_matrices(method, W, seed, decades):
    """The diagonal is just above the spectral radius, so most are not diagonally dominant."""
    rng = np.random.default_rng(seed)
    n = W.shape[0]
    W = W.toarray() * (1 - np.eye(n))
    scale = 10 ** rng.uniform(-decades, decades, n)
    Q = ((np.linalg.eigvalsh(W)[-1] or 1) * 1.05 * np.eye(n) - W) * np.outer(scale, scale)
    b, l1 = rng.normal(size=n) * scale, rng.random(n) * scale / 2
    result = aspr.solve_qp(Q, b, l1=l1, **method)
    check_qp(result, Q, b - l1, 1e-8)
    x, exact = result.x.toarray() * scale, minimiser(Q, b - l1) * scale
    assert (x <= exact + 1e-12 * exact.max()).all()
    np.testing.assert_allclose(x, exact, rtol=0, atol=1e-6 * exact.max())


@every_method
def test_pagerank_is_a_case(method):
    problem = PageRank.of(FAMILIES["loops"], 3, 0.1, 1e-3)
    result = aspr.solve_qp(problem.Q, problem.b, **method)
    np.testing.assert_allclose(result.x.toarray(), problem.exact(), atol=1e-8)


@every_method
def test_flow_diffusion(method):
    A = social(300)
    degrees = A.sum(axis=1)
    result = aspr.solve_qp(aspr.MMatrix(laplacian(A)), {200: 400.0}, l1=degrees, **method)
    check_qp(result, laplacian(A), 400.0 * np.eye(300)[200] - degrees, 1e-8)
    assert 10 < len(result.support) < 300


@every_method
@pytest.mark.parametrize("family", ["path", "grid", "clique", "star", "loops", "barbell"])
def test_a_balanced_laplacian_gets_its_least_minimiser(method, family):
    L = laplacian(FAMILIES[family][:30, :30])
    n = L.shape[0]
    rough = np.random.default_rng(1).normal(size=n)
    for b in (np.eye(n)[0] - np.eye(n)[-1], np.eye(n)[2] - 1 / n, rough - rough.mean()):
        result = aspr.solve_qp(L, b, **method)
        check_qp(result, L, b, 1e-8)
        potential = np.append(0, np.linalg.solve(L.toarray()[1:, 1:], b[1:]))  # grounded at node 0
        least = potential - potential.min()
        np.testing.assert_allclose(result.x.toarray(), least, atol=1e-5 * least.max())


@every_method
@pytest.mark.parametrize(
    ("Q", "b"),
    [
        ([[1, -2], [-2, 1]], [1, 0]),
        ([[1, -1], [-1, 1]], [1, -0.5]),
        ([[0, 0], [0, 1]], [1, 1]),
        ([[-1, 0], [0, 1]], [1, 1]),
        ([[1, -1], [-1, 0]], [1, 0]),
        (laplacian(grid(8)), np.eye(64)[0]),
        (laplacian(reweighted(social(40), 2)), np.eye(40)[0] - 0.999 / 40),
        (3.7 * sp.eye_array(144) - grid(12), np.eye(144)[70]),
    ],
)
def test_an_indefinite_or_unbounded_block_is_an_error(method, Q, b):
    with pytest.raises(ValueError, match="unbounded"):
        aspr.solve_qp(Q, b, **method)


@every_method
def test_what_a_solve_never_meets_need_not_be_definite(method):
    Q = sp.block_diag([sp.csr_array([[2, -1], [-1, 2]]), [[1, -5], [-5, -1]]])
    assert aspr.solve_qp(Q, {0: 3}, **method).x.toarray() == pytest.approx([2, 1, 0, 0])


def test_every_form_of_b_and_l1_agrees():
    Q = aspr.MMatrix(4.2 * sp.eye_array(100) - grid(10))
    b = {44: 5.0, 45: -1.0, 7: 2.0}
    dense = np.zeros(100)
    dense[list(b)] = list(b.values())
    forms = [
        b,
        dense,
        dense.tolist(),
        dense[:, None],
        sp.coo_array(dense),
        sp.csc_array(dense[:, None]),
    ]
    for l1 in (0.05, np.full(100, 0.05), dict.fromkeys(range(100), 0.05)):
        for form in forms:
            result = aspr.solve_qp(Q, form, l1=l1, solver="cdpr")
            check_qp(result, Q.to_scipy(), dense - 0.05, 1e-14)


@every_method
@pytest.mark.parametrize("b", [{}, [0, 0], [-1, -2], {0: 0.5}])
def test_no_pull_gives_zero(method, b):
    result = aspr.solve_qp([[2, -1], [-1, 2]], b, l1=0.5, **method)
    assert (result.x.nnz, result.objective, result.kkt, result.converged) == (0, 0, 0, True)


@pytest.mark.parametrize("solver", ["aspr", "cdpr", "ista"])
def test_a_solve_is_local(solver):
    results = [
        aspr.solve_qp(aspr.MMatrix(laplacian(path(n))), {50: 9}, l1=1, solver=solver)
        for n in (100, 1_000_000)
    ]
    assert results[0].stats == results[1].stats


def test_l1_is_checked_again_if_it_can_have_changed():
    G = aspr.Graph(nx.path_graph(5))
    Q, l1 = aspr.MMatrix(laplacian(G.to_scipy())), np.ones(5)
    for vector in (G.degrees, G.degrees, l1):
        assert aspr.solve_qp(Q, {0: 2}, l1=vector).support.tolist() == [0]
    l1[4] = -1
    with pytest.raises(ValueError, match="l1 of 4 is -1"):
        aspr.solve_qp(Q, {0: 2}, l1=l1)


@pytest.mark.parametrize("method", [{}, {"inner": "apgd"}, {"solver": "ista"}])
def test_eigenvalue_bounds_give_a_gap(method):
    Q = (sp.eye_array(150) + laplacian(FAMILIES["social"])).toarray()
    b = 30 * np.eye(150)[9] - 0.05
    bounds = {"lambda_min": 1, "lambda_max": np.linalg.eigvalsh(Q)[-1]}
    result = aspr.solve_qp(Q, b, gap_tol=1e-6, **bounds, **method)
    exact = minimiser(Q, b)
    assert result.objective - (exact @ Q @ exact / 2 - b @ exact) <= result.gap + 1e-12
    assert result.gap <= 1e-6


def test_the_iteration_limit_warns():
    with pytest.warns(aspr.ConvergenceWarning, match="max_iter=2 "):
        assert not aspr.solve_qp(laplacian(grid(9)), {40: 30}, l1=1, max_iter=2).converged


def test_mmatrix_copies_and_pickles():
    Q = laplacian(adjacency(nx.path_graph(4)))
    M = aspr.MMatrix(Q)
    expected = Q.toarray()
    Q.data[:] = 7
    assert np.array_equal(pickle.loads(pickle.dumps(M)).to_scipy().toarray(), expected)


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"Q": [[2, 1], [1, 2]]}, ValueError, r"Q\[0, 1\] is 1, .* positive"),
        ({"Q": [[2, -1], [-0.5, 2]]}, ValueError, "not symmetric"),
        ({"Q": [[np.nan, -1], [-1, 2]]}, ValueError, "finite"),
        ({"Q": np.ones((2, 3))}, ValueError, "square"),
        ({"b": [1, 2, 3]}, ValueError, "length 2"),
        ({"b": [1, np.inf]}, ValueError, "finite"),
        ({"b": {2: 1}}, ValueError, "0 to 1"),
        ({"l1": -1}, ValueError, "l1"),
        ({"l1": [0, np.nan]}, ValueError, "NaN"),
        ({"solver": "osqp"}, ValueError, "'aspr', 'ista', 'cdpr'"),
        ({"solver": "cdpr", "low_memory": True}, TypeError, "low_memory"),
        ({"tol": 0}, ValueError, "tol"),
        ({"gap_tol": 1e-3}, ValueError, "lambda_min"),
        ({"lambda_min": 3}, ValueError, "no bound"),
        ({"lambda_max": 1}, ValueError, "no bound"),
        ({"Q": 1e-300 * np.eye(2), "b": [1e300, 1]}, ValueError, "range of float64"),
    ],
)
def test_bad_input(change, error, message):
    with pytest.raises(error, match=message):
        aspr.solve_qp(**{"Q": [[2, -1], [-1, 2]], "b": [1, 0], **change})


@pytest.mark.parametrize("solver", ["aspr", "cdpr"])
@pytest.mark.parametrize("weights", [[8, 7e4, 4e5, 4, 3e4], [1, 1, 1, 1e4]])
def test_rounding_does_not_lift_a_balanced_laplacian_with_uneven_weights(solver, weights):
    A = np.diag(weights, 1) + np.diag(weights, -1)
    degrees, ends = A.sum(axis=1), np.eye(len(A))
    for b in (ends[-1] * degrees.sum() - degrees, ends[-1] - ends[0]):
        least = np.append(0, np.cumsum(-np.cumsum(b)[:-1] / weights))
        result = aspr.solve_qp(np.diag(degrees) - A, b, solver=solver)
        assert result.converged
        assert (result.x.toarray() <= least + 1e-8 * least.max()).all()
        np.testing.assert_allclose(result.x.toarray(), least, atol=1e-4 * least.max())
