"""Supports that are many hops wide, whose inner nodes ASPR eliminates."""

import warnings

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import grid, laplacian, path, reweighted, road
from hypothesis import given, settings
from hypothesis import strategies as st
from oracle import PageRank, check_fit, check_qp

import aspr


def passes(model, A):
    return model.stats_.entries_read / np.diff(A.indptr)[model.support_].sum()


@pytest.mark.slow
@settings(max_examples=25)
@given(
    seed=st.integers(0, 1000),
    kept=st.sampled_from([0.6, 0.7, 1]),
    decades=st.sampled_from([0, 1, 3]),
    loops=st.booleans(),
    alpha=st.sampled_from([1e-3, 1e-6]),
    tol=st.sampled_from([1e-1, 1e-4]),
)
def test_against_the_dense_oracle(seed, kept, decades, loops, alpha, tol):
    A = reweighted(road(26, kept, seed) + loops * sp.eye_array(676), decades, seed)
    seeds = {351: 3, seed % 676: 1}
    check_fit(aspr.ASPR(1.2 / A.sum(), alpha, tol=tol).fit(A, seeds), A, seeds)


def test_a_wide_support_takes_few_passes():
    A = road(300)
    seed = int(np.argmax(A.sum(axis=1)[45_150:])) + 45_150
    model = aspr.ASPR(1e-5, 1e-5, tol=1e-2).fit(A, seed)
    PageRank.of(A, seed, 1e-5, 1e-5).check_certificate(model)
    assert len(model.support_) > 10_000
    assert model.converged_
    assert passes(model, A) < 1000  # the whole block takes over 4,000
    warm = aspr.ASPR(1e-5, 1e-5, tol=1e-2, warm_start=True).fit(A, seed)
    assert warm.fit(A, seed).n_iter_ == 0


@pytest.mark.slow
@pytest.mark.parametrize("max_iter", range(20, 140, 17))
def test_an_answer_that_is_cut_short_is_still_below(max_iter):
    A = road(28, 0.7)
    with warnings.catch_warnings(action="ignore"):
        model = aspr.ASPR(6e-4, 1e-6, max_iter=max_iter).fit(A, 406)
    check_fit(model, A, 406)


@pytest.mark.slow
def test_a_path_of_rho():
    A = road(28, 0.7)
    for model in aspr.rho_path(A, 406, [3e-3, 1e-3, 6e-4], alpha=1e-5, tol=1e-3):
        check_fit(model, A, 406)


@pytest.mark.parametrize("A", [grid(40), road(45, 0.75) + path(2025) / 100], ids=["grid", "road"])
def test_general_problems(A):
    Q, b = laplacian(A), -np.ones(A.shape[0])
    b[820] = 1200
    check_qp(aspr.solve_qp(Q, b), Q, b, 1e-6)
    b[820] = 3000
    with pytest.raises(ValueError, match="unbounded"):
        aspr.solve_qp(Q, b)


def test_an_indefinite_block_is_found():
    Q = laplacian(grid(40)) - 0.02 * sp.eye_array(1600)
    b = np.where(np.arange(1600) == 820, 500.0, -1)
    with pytest.raises(ValueError, match="unbounded"):
        aspr.solve_qp(Q, b)
