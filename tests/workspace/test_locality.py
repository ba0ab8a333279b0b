"""Work and memory follow the support, and a warm start saves work without risk."""

import tracemalloc

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import FAMILIES, ITERATIVE, SOLVERS, grid, path, reweighted, social, star
from oracle import check_fit

import aspr
from aspr._solvers.solver import release_workspaces


@pytest.fixture(scope="module")
def small_and_large():
    A = social(500)
    return aspr.Graph(A), aspr.Graph(sp.block_diag([A, path(3_000_000)], format="csr"))


def peak_bytes(call):
    release_workspaces()
    tracemalloc.start()
    try:
        call()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLVERS)
def test_millions_of_unrelated_nodes_change_nothing(name, small_and_large):
    small, large = (SOLVERS[name](1e-3, 0.1).fit(G, [7, 400]) for G in small_and_large)
    assert small.stats_ == large.stats_
    assert small.stats_.entries_read > 0
    assert small.to_dict() == large.to_dict()


@pytest.mark.slow
def test_no_result_allocates_by_n(small_and_large):
    G = small_and_large[1]

    def query():
        model = aspr.ASPR(1e-3).fit(G, {7: 1, 400: 2})
        return model.scores_, model.x_, model.nodes_, model.top(5), aspr.sweep_cut(G, model)

    assert peak_bytes(query) < G.n_nodes / 10


@pytest.mark.parametrize("name", SOLVERS)
def test_a_large_query_leaves_no_trace_in_the_next(name):
    G = aspr.Graph(social(1500))
    before = SOLVERS[name](1e-2, 0.3).fit(G, 900)
    SOLVERS[name](1e-5, 0.3).fit(G, 0)
    after = SOLVERS[name](1e-2, 0.3).fit(G, 900)
    assert (before.stats_, before.to_dict()) == (after.stats_, after.to_dict())


@pytest.mark.parametrize("name", [name for name in SOLVERS if "lean" in name])
def test_low_memory_holds_a_hub_in_under_100_kb(name):
    G = star(200_000)
    model = SOLVERS[name](4e-6, 0.5)
    assert peak_bytes(lambda: model.fit(G, 0)) < 100_000
    assert model.support_.tolist() == [0]
    assert model.stats_.workspace_bytes < 100_000
    assert aspr.ASPR(4e-6, 0.5).fit(G, 0).stats_.workspace_bytes > 1_000_000


@pytest.mark.parametrize("name", ["aspr", "aspr lean", "cdpr"])
def test_workspace_bytes_is_what_was_allocated(name):
    G = aspr.Graph(grid(80))
    model = SOLVERS[name](1e-5, 0.01)
    peak = peak_bytes(lambda: model.fit(G, 3240))
    assert model.stats_.workspace_bytes <= peak <= 2 * model.stats_.workspace_bytes


@pytest.mark.slow
@pytest.mark.parametrize("name", ITERATIVE)
def test_a_warm_start_saves_work_as_rho_falls(name):
    A = grid(25)
    warm = SOLVERS[name](2e-4, 0.02, warm_start=True, tol=1e-2).fit(A, 312)
    cold = SOLVERS[name](1.8e-4, 0.02, tol=1e-2).fit(A, 312)
    warm.set_params(rho=1.8e-4).fit(A, 312)
    check_fit(warm, A, 312)
    assert warm.stats_.entries_read < cold.stats_.entries_read
    assert warm.fit(A, 312).n_iter_ == 0


@pytest.mark.parametrize("name", ITERATIVE)
def test_a_warm_start_is_right_after_any_change(name):
    A = FAMILIES["social"]
    model = SOLVERS[name](1e-3, 0.1, warm_start=True)
    changes = [
        (A, 5, {}),
        (A, 5, {"rho": 4e-3}),
        (A, 140, {}),
        (A, {140: 1, 5: 1}, {}),
        (A, 140, {"alpha": 0.5}),
        (A, 140, {"alpha": 0.05, "rho": 1e-4}),
        (2 * A, 140, {}),
        (reweighted(A, 1), 140, {}),
        (FAMILIES["path"], 3, {}),
        (np.zeros((70, 70)), 3, {}),
    ]
    for graph, seed, params in changes:
        assert model.set_params(**params).fit(graph, seed).converged_
        check_fit(model, graph, seed)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
def test_a_plain_array_in_place_of_the_map_changes_no_bit(kind):
    A = social(100_000)
    graphs = kind(A), kind(sp.block_diag([A, path(2_000_000)], format="csr"))
    plain, hashed = (aspr.ASPR(1e-4).fit(G, 7) for G in graphs)
    assert plain.to_dict() == hashed.to_dict()
    assert 1 < plain.stats_.workspace_bytes / hashed.stats_.workspace_bytes < 8
