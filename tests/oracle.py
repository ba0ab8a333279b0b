"""The problems in the paper's terms, in NumPy and SciPy alone: exact answers and certificates."""

from dataclasses import dataclass

import numpy as np
import scipy.linalg
import scipy.optimize
import scipy.sparse as sp

EPS = np.finfo(float).eps


def minimiser(Q, b):
    """NNLS on a Cholesky factor of the equilibrated matrix, polished on its support."""
    scale = 1 / np.sqrt(np.diag(Q))
    Q, b = Q * np.outer(scale, scale), b * scale
    x = np.zeros(len(b))
    if b.max() <= 0:
        return x
    # Raising a very negative entry keeps NNLS well scaled; the check below shows it was harmless.
    lower = np.linalg.cholesky(Q)
    capped = np.maximum(b / b.max(), -1e6)
    right = scipy.linalg.solve_triangular(lower, capped, lower=True)
    support = scipy.optimize.nnls(lower.T, right, maxiter=100 * len(b))[0] > 0
    for _ in range(len(b) + 1):
        x[:] = 0
        x[support] = np.linalg.solve(Q[np.ix_(support, support)], b[support])
        better = np.where(support, x > 0, Q @ x < b)
        if (better == support).all():
            break
        support = better
    x = np.maximum(x, 0)
    assert (violations(Q, b, x) <= 1e-9 * (abs(Q) @ x + abs(b))).all()
    return x * scale


def violations(Q, b, x):
    gradient = Q @ x - b
    return np.where(x > 0, abs(gradient), np.maximum(-gradient, 0))


def rounding(Q, b, x):
    """How far two float64 evaluations of a violation may differ."""
    terms = abs(Q) @ x + abs(b)
    return np.where((x > 0) | (Q @ x - b < 64 * EPS * terms), 64 * EPS * terms, 0)


@dataclass
class PageRank:
    Q: sp.csr_array
    b: np.ndarray
    degrees: np.ndarray
    alpha: float
    rho: float

    @classmethod
    def of(cls, A, seed, alpha, rho):
        """``seed`` is a position, or a dict of position to weight."""
        A = sp.csr_array(A, dtype=float)
        A = A + sp.diags_array(1.0 * (A.sum(axis=1) == 0))
        degrees = A.sum(axis=1)
        s = np.zeros(len(degrees))
        for node, weight in (seed if isinstance(seed, dict) else {seed: 1}).items():
            s[node] = weight
        root = np.sqrt(degrees)
        identity, scale = sp.eye_array(len(s)), sp.diags_array(1 / root)
        Q = alpha * identity + (1 - alpha) / 2 * (identity - scale @ A @ scale)
        return cls(Q.tocsr(), alpha * (s / s.sum() / root - rho * root), degrees, alpha, rho)

    def exact(self):
        return minimiser(self.Q.toarray(), self.b)

    def objective(self, x):
        return x @ (self.Q @ x) / 2 - self.b @ x

    def check_certificate(self, model):
        """Recompute all that the model reports from the vector that it returns."""
        x = model.x_.toarray()
        root = np.sqrt(self.degrees)
        unit = self.alpha * self.rho * root
        v = violations(self.Q, self.b, x)
        noise = rounding(self.Q, self.b, x) + 64 * EPS * (x + unit)
        least, most = np.maximum(v - noise, 0), v + noise
        assert (least / unit).max() <= model.kkt_ <= (most / unit).max()
        assert least @ least <= 2 * self.alpha * model.gap_ <= most @ most
        assert abs(model.objective_ - self.objective(x)) <= x @ noise
        assert np.array_equal(model.support_, np.flatnonzero(x))
        np.testing.assert_allclose(model.scores_.toarray(), root * x, rtol=1e-12)
        assert self.degrees[model.support_].sum() <= (1 + 1e-9) / self.rho
        if model.converged_ and getattr(model, "gap_tol", None):
            assert model.gap_ <= model.gap_tol
        elif model.converged_:
            assert model.kkt_ <= getattr(model, "tol", 1e-6)

    def check_below(self, x, exact, admitted=None):
        """x <= x* and S within S*. A node whose gradient at x* rounds to 0 may go either way."""
        y, y_exact = x / np.sqrt(self.degrees), exact / np.sqrt(self.degrees)
        assert (y <= y_exact + self.slack(exact)).all()
        is_tie = self.Q @ exact - self.b <= 1e-9 * self.alpha * self.rho * np.sqrt(self.degrees)
        assert ((exact > 0) | is_tie)[np.flatnonzero(x) if admitted is None else admitted].all()

    def slack(self, exact):
        """The rounding of y = p / d, which the condition number 1 / alpha amplifies."""
        return 64 * EPS / self.alpha * max((exact / np.sqrt(self.degrees)).max(), self.rho)

    def check(self, model):
        self.check_certificate(model)
        x, exact = model.x_.toarray(), self.exact()
        self.check_below(x, exact)
        shortfall = (exact - x) / np.sqrt(self.degrees)
        assert (shortfall <= model.kkt_ * self.rho + self.slack(exact)).all()
        excess = self.objective(x) - self.objective(exact)
        assert excess <= model.gap_ + 64 * EPS * (exact @ exact)


def check_fit(model, A, seed):
    PageRank.of(A, seed, model.alpha, model.rho).check(model)


def check_qp(result, Q, b, tol):
    """The certificate of ``solve_qp``, for b net of l1."""
    x = result.x.toarray()
    root = np.sqrt(Q.diagonal())
    top = (b / root).max()
    v, noise = violations(Q, b, x), rounding(Q, b, x)
    if top > 0:
        assert ((v - noise) / root).max() / top <= result.kkt <= ((v + noise) / root).max() / top
    assert result.converged
    assert result.kkt <= tol
    assert abs(result.objective - (x @ (Q @ x) / 2 - b @ x)) <= x @ noise
    assert np.array_equal(result.support, np.flatnonzero(x))


def true_pagerank(A, seed, damping=0.85):
    return true_pageranks(A, [seed], damping)[0]


def true_pageranks(A, seeds, damping=0.85):
    """A[u, v] is the edge u -> v, and a node with no edge out returns its mass to the seeds.

    A small graph gets an elimination without subtraction (Grassmann, Taksar and Heyman), so even
    the tiniest score is right to a few ulps. A large one gets the series, to 1e-15 in all.
    """
    A = sp.csr_array(A, dtype=float)
    n = A.shape[0]
    s = np.zeros((n, len(seeds)))
    for column, seed in enumerate(seeds):
        for node, weight in (seed if isinstance(seed, dict) else {seed: 1}).items():
            s[node, column] += weight
    degrees = A.sum(axis=1)
    walk = A.copy()
    walk.data = damping * (walk.data / np.repeat(degrees, np.diff(A.indptr)))
    if n <= 450:
        return [eliminate(walk.toarray(), np.where(degrees > 0, 1 - damping, 1), b) for b in s.T]
    x, term, step = s.copy(), s, walk.T.tocsr()
    for _ in range(int(np.log(1e-15 * (1 - damping)) / np.log(damping)) + 1):
        term = step @ term
        x += term
    return [each / each.sum() for each in x.T]


def eliminate(P, leak, s):
    n = len(s)
    pivots = np.zeros(n)
    for k in range(n - 1, -1, -1):
        pivots[k] = leak[k] + P[k, :k].sum()
        P[:k, :k] += np.outer(P[:k, k], P[k, :k] / pivots[k])
        leak[:k] += P[:k, k] * leak[k] / pivots[k]
        s[:k] += s[k] * P[k, :k] / pivots[k]
    x = np.zeros(n)
    for k in range(n):
        x[k] = (s[k] + x[:k] @ P[:k, k]) / pivots[k]
    return x / x.sum()


def precision(nodes, truth, k):
    """The share of the true top k that was found. Ties count as right."""
    k = min(k, np.count_nonzero(truth))
    return np.count_nonzero(truth[nodes] >= np.partition(truth, -k)[-k] * (1 - 1e-9)) / k


def check_ranking(found, truth, k, rtol=0.1, allowed=None, is_whole=True, noise=0):
    """Labels are positions. ``noise`` is the absolute error of the truth."""
    eligible = truth > 0 if allowed is None else (truth > 0) & allowed
    nodes = found.nodes
    assert len(set(nodes.tolist())) == len(found) <= k
    assert eligible[nodes].all()
    assert not is_whole or len(found) == min(k, eligible.sum())
    assert (found.lower <= truth[nodes] + noise).all()
    assert (truth[nodes] <= found.upper + noise).all()
    assert ((found.lower <= found.scores) & (found.scores <= found.upper)).all()
    assert (np.diff(found.scores) <= 0).all()
    assert ((found.errors >= 0) & (found.errors <= found.upper - found.lower)).all()
    if found.certified:
        eligible[nodes] = False
        assert len(found) == k or not eligible.any()
        least = truth[nodes].min(initial=np.inf)
        assert truth[eligible].max(initial=0) <= (1 + rtol) * least + noise


class Complementarity:
    """y >= 0 and r = c - M y <= 0, with equality where y > 0. Here y = p / d."""

    def __init__(self, A, seed, alpha, rho):
        dense = sp.csr_array(A).toarray()
        self.A, self.seed, self.alpha, self.rho = A, seed, alpha, rho
        s = np.zeros(len(dense))
        for node, weight in (seed if isinstance(seed, dict) else {seed: 1}).items():
            s[node] = weight
        s /= s.sum()
        is_dangling = ~dense.any(axis=1)
        self.degrees = dense.sum(axis=1) + is_dangling
        kappa = 2 * alpha / (1 - alpha)
        self.M = np.diag((1 + kappa) * self.degrees) - dense.T - np.outer(s, is_dangling)
        self.unit = kappa * rho * self.degrees
        self.c = kappa * s - self.unit

    def least(self):
        """Chandrasekaran's method, on dense solves."""
        y, support = np.zeros(len(self.c)), np.zeros(len(self.c), bool)
        while (new := ~support & (self.c - self.M @ y > 0)).any():
            support |= new
            block = (self.M / self.degrees)[np.ix_(support, support)]
            y[support] = np.linalg.solve(block, self.c[support]) / self.degrees[support]
        return y

    def check(self, model):
        p = model.scores_.toarray()
        y = p / self.degrees
        residual = self.c - self.M @ y
        noise = 64 * EPS * (abs(self.M) @ y + abs(self.c) + self.unit)
        v = np.where(y > 0, abs(residual), np.maximum(residual, 0))
        assert ((v - noise) / self.unit).max() <= model.kkt_ <= ((v + noise) / self.unit).max()
        assert model.converged_
        assert model.kkt_ <= model.tol
        slack = 256 * EPS / self.alpha
        exact = self.least() * self.degrees
        assert (p <= exact + slack).all()
        assert (exact - p).sum() <= model.kkt_ * self.rho * self.degrees.sum() + slack * len(p)
        assert (
            p <= true_pagerank(self.A, self.seed, (1 - self.alpha) / (1 + self.alpha)) + slack
        ).all()
        assert self.degrees[model.support_].sum() <= (1 + 1e-9) / self.rho
