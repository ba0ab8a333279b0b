"""Extreme input ends with a true certificate."""

import warnings
from fractions import Fraction

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import (
    SOLVERS,
    random_graphs,
    reweighted,
)
from hypothesis import given
from hypothesis import strategies as st

import aspr


def exact_kkt(A, seed, model):
    """The certificate of the returned scores, in rational arithmetic."""
    rational = np.vectorize(Fraction, otypes=[object])
    W = rational(A.toarray() + np.diag(A.sum(axis=1) == 0))
    degrees, p = W.sum(axis=1), rational(model.scores_.toarray())
    kappa = 2 * Fraction(model.alpha) / (1 - Fraction(model.alpha))
    source = kappa * (np.arange(len(p)) == seed).astype(object)
    inflow = source + W @ (p / degrees)
    unit = kappa * Fraction(model.rho) * degrees
    residual = inflow - (1 + kappa) * p - unit
    violation = np.where(p > 0, abs(residual), np.maximum(residual, 0))
    rounding = Fraction(8 * np.finfo(float).eps) * (inflow + (1 + kappa) * p)
    return max(violation / unit), max((violation - rounding) / unit)


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLVERS)
@given(
    A=random_graphs(8),
    decades=st.sampled_from([0, 20, 300]),
    scale=st.sampled_from([1, 1, 1e-150, 1e150]),
    alpha=st.sampled_from([1e-9, 1e-3, 0.1, 0.999999]),
    rho=st.sampled_from([1e-15, 1e-9, 1e-2, 1e-160, 1e140]),
)
def test_extreme_input_ends_with_a_true_certificate_or_says_why(
    name, A, decades, scale, alpha, rho
):
    A = reweighted(A, decades) * (scale if decades < 300 else 1)
    model = SOLVERS[name](rho, alpha, **{} if name == "cdpr" else {"max_iter": 20_000})
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            model.fit(A, 0)
        except ValueError as error:
            assert "float64" in str(error)
            assert decades == 300 or scale != 1 or not 1e-100 < rho < 1, "this is within range"
            return
    assert not np.isnan([model.kkt_, model.gap_, model.objective_, *model.x_.data]).any()
    assert model.converged_ != any(each.category is aspr.ConvergenceWarning for each in caught)
    kkt, beyond_rounding = exact_kkt(A, 0, model)
    assert beyond_rounding <= model.kkt_ * (1 + 1e-9) + 1e-14
    assert not model.converged_ or kkt <= 2e-6


def test_a_heavy_loop_does_not_hide_the_edges_beside_it():
    A = sp.csr_array([[1e9, 1e-3, 0], [1e-3, 0, 0.3], [0, 0.3, 7e8]])
    with warnings.catch_warnings(action="ignore"):
        model = aspr.CDPR(1e-12, 1e-9).fit(A, 0)
    assert model.converged_
    assert exact_kkt(A, 0, model)[0] <= 1e-6
