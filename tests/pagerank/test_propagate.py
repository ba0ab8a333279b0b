"""``propagate`` against a dense solve, in the norm of each normalisation."""

import tracemalloc

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from graphs import links, random_digraphs, random_graphs, reweighted, social, star
from hypothesis import given
from hypothesis import strategies as st

import aspr

NORMS = {"sym": 2, "row": np.inf, "col": 1}
FACTS = aspr.Graph.from_edges(list("abaca"), list("bccdb"), relation=list("xxyyy"))


def check(A, X, normalize, loops=False, damping=0.85, tol=1e-4, **options):
    dense = sp.csr_array(A).toarray()
    G = aspr.Graph(A) if normalize == "sym" else aspr.DiGraph(A)
    found = aspr.propagate(
        G, X, damping=damping, normalize=normalize, loops=loops, tol=tol, **options
    )
    dense += np.diag(np.logical_or(loops, ~dense.any(axis=1)))
    d = dense.sum(axis=1)
    W = {"sym": dense / np.sqrt(np.outer(d, d)), "row": dense / d[:, None], "col": dense.T / d}
    truth = (1 - damping) * np.linalg.solve(
        np.eye(len(d)) - damping * W[normalize], X.astype(float)
    )
    peaks = np.maximum(abs(X.astype(float)).max(axis=0), 1e-300)
    errors, sizes = (
        np.linalg.norm(x / peaks, NORMS[normalize], axis=0) for x in (found - truth, X)
    )
    assert found.dtype == X.dtype and (errors <= tol * sizes).all()


def test_the_known_answers():
    for normalize, expected in {
        "sym": [0.2621, 0.1664, 0.0629, -0.1191],
        "row": [0.3144, 0.2187, 0.1430, -0.0285],
        "col": [0.1714, 0.0757, -0.0757, -0.1714],
    }.items():
        found = aspr.propagate(FACTS, [1, 0, 0, -1], normalize=normalize, tol=1e-8)
        assert found == pytest.approx(expected, abs=5e-5)


@given(st.data(), st.sampled_from(list(NORMS)), st.booleans(), st.sampled_from([0.1, 0.85, 0.99]))
def test_random_graphs(data, normalize, loops, damping):
    A = data.draw(random_graphs() if normalize == "sym" else random_digraphs())
    X = np.random.default_rng(0).normal(size=(A.shape[0], data.draw(st.sampled_from([1, 3, 20]))))
    X[:, 1:2] = 0
    check(A, X.astype(data.draw(st.sampled_from(["f4", "f8"]))), normalize, loops, damping)


@pytest.mark.parametrize("normalize", NORMS)
@pytest.mark.parametrize(("dtype", "tol", "extreme"), [("f4", 1e-4, 1e30), ("f8", 1e-10, 1e290)])
def test_larger_graphs_and_extreme_columns(normalize, dtype, tol, extreme):
    X = np.random.default_rng(0).normal(size=(1500, 35)).astype(dtype)
    X[:, :3] *= np.array([extreme, 1 / extreme, 0], dtype)
    X[:, 3] = 1
    for A in (
        reweighted(social(1500), 2),
        star(1499).to_scipy() if normalize == "sym" else links(1500),
    ):
        check(A, X, normalize, tol=tol, n_jobs=2)


def test_it_agrees_with_appnp_run_to_convergence():
    torch, nn = pytest.importorskip("torch"), pytest.importorskip("torch_geometric.nn")
    A, X = social(300), torch.randn(300, 20)
    expected = nn.APPNP(K=200, alpha=0.1)(X, torch.tensor(np.array(A.nonzero(), np.int64)))
    assert aspr.propagate(A, X, damping=0.9, loops=True) == pytest.approx(
        expected.numpy(), abs=1e-4
    )


def test_the_forms_of_x_and_a_view():
    X = np.array([[1, 0], [0, 0], [0, 2], [-1, 0]])
    expected = aspr.propagate(FACTS, X)
    for given_as in (sp.coo_array(X), pd.DataFrame(X, list("abcd")).iloc[[3, 0, 2]], X.tolist()):
        assert np.array_equal(aspr.propagate(FACTS, given_as), expected)
    assert aspr.propagate(FACTS, pd.Series({"c": 2})) == pytest.approx(expected[:, 1], abs=1e-3)
    assert aspr.propagate(FACTS, X[:, :0]).shape == (4, 0)
    V = FACTS.view(hide="c")
    assert aspr.propagate(V, X) == pytest.approx(
        aspr.propagate(aspr.Graph(V), X * [1, 0]), abs=1e-3
    )


def test_memory_does_not_follow_the_columns(tmp_path):
    G, peaks = aspr.Graph(social(2000)), []
    for width in (32, 32, 320):
        X, out = (np.memmap(tmp_path / name, "f4", "w+", shape=(2000, width)) for name in "xf")
        X[:] = 1
        tracemalloc.start()
        assert aspr.propagate(G, X, normalize="row", out=out) is out
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
        assert np.allclose(out, 1, atol=1e-4)
        del X, out
    assert peaks[2] < 1.1 * peaks[1]


def test_bad_input_changes_nothing():
    out = np.ones((4, 9))
    for X, options, cause in (
        (np.append(np.ones(35), np.nan).reshape(4, 9), {}, "NaN"),
        (np.ones((3, 9)), {}, "4 rows"),
        (np.ones((4, 8)), {}, "shape"),
        (out, {}, "shares memory"),
        (pd.DataFrame(np.ones((4, 9))), {}, "not a node"),
        (np.full((4, 9), "a"), {}, "real numbers"),
        (np.ones((4, 9)), {"normalize": "none"}, "normalize"),
    ):
        with pytest.raises((ValueError, TypeError), match=cause):
            aspr.propagate(FACTS, X, out=out, **options)
    assert (out == 1).all()
    with pytest.raises(ValueError, match="undirected"):
        aspr.propagate(aspr.DiGraph(FACTS), out)
    with pytest.warns(aspr.ConvergenceWarning, match="rounding"):
        aspr.propagate(FACTS, out.astype("f4"), tol=1e-12)
