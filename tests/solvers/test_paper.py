"""The solvers beside NumPy transcriptions of the paper, and its invariants at every stage."""

import numpy as np
import pytest
from graphs import FAMILIES, SOLVERS, random_queries
from hypothesis import given
from oracle import PageRank

import aspr
from aspr._nodes.seeds import parse_seed
from aspr._workspace.problem import pagerank

CASES = [("social", 17, 2e-3), ("grid", 60, 1.3e-3), ("loops", 3, 1e-3), ("six decades", 5, 1e-5)]
every_case = pytest.mark.parametrize(("family", "seed", "rho"), CASES)


def trace(model, A, seed):
    """The problem, and (event, S, x) for each step of the compiled solver."""
    G = aspr.Graph(A)
    problem = PageRank.of(A, seed, model.alpha, model.rho)
    solver = model._make_solver(model.alpha)
    solver.trace = []
    solver.solve(pagerank(G._core.matrix, model.alpha, model.rho, parse_seed(G._core.labels, seed)))
    recorded, solver.trace = solver.trace, None
    steps = []
    for event, nodes, y in recorded:
        x = np.zeros(G.n_nodes)
        x[nodes] = y * np.sqrt(problem.degrees[nodes])
        steps.append((event, nodes, x))
    return problem, steps


def assert_close(actual, expected):
    np.testing.assert_allclose(actual, expected, rtol=0, atol=1e-12 * abs(expected).max())


@pytest.mark.slow
@pytest.mark.parametrize("name", SOLVERS)
@given(query=random_queries())
def test_every_stage_is_below_the_minimiser(name, query):
    A, seed, rho, alpha = query
    problem, steps = trace(SOLVERS[name](rho, alpha), A, seed)
    exact = problem.exact()
    stages = [(nodes, x) for event, nodes, x in steps if event not in ("iterate", "flat")]
    assert len(stages) >= 1
    for nodes, x in stages:
        problem.check_below(x, exact, admitted=nodes)


@every_case
def test_ista_is_projected_gradient_descent(family, seed, rho):
    problem, steps = trace(aspr.ISTA(rho, 0.1), FAMILIES[family], seed)
    assert len(steps) > 20
    x = np.zeros(len(problem.b))
    for _, _, actual in steps:
        assert_close(actual, x)
        x = np.maximum(0, x - (problem.Q @ x - problem.b))


def apgd(Q, b, inside, x, alpha, count):
    """Algorithm 3 with L = 1."""
    kappa = 1 / alpha
    y, z, total, a = x, x, 0, 1
    for _ in range(count):
        new_total = total + a
        x = (total * y + a * z) / new_total
        z = (kappa - 1 + total) * z + a * (x - (Q @ x - b) / alpha)
        z = np.maximum(z / (kappa - 1 + new_total), 0) * inside
        y = (total * y + a * z) / new_total
        total = new_total
        a = total * (2 * kappa / (2 * kappa + 1 - np.sqrt(1 + 4 * kappa)) - 1)
        yield y


def algorithm_4(Q, b, alpha, epsilon):
    x = np.zeros(len(b))
    before, inside = np.zeros(len(b), bool), b > 0
    while (inside != before).any():
        yield "stage", inside, x
        delta = np.sqrt(epsilon * alpha / (1 + inside.sum()))
        accuracy = delta**2 * alpha / 2
        ratio = (1 - alpha) * np.sum((Q @ x - b)[inside] ** 2) / (2 * accuracy * alpha**2)
        count = 1 + max(0, int(np.ceil(2 / np.sqrt(alpha) * np.log(ratio))))
        for y in apgd(Q, b, inside, x, alpha, count):
            yield "iterate", inside, y
        x = np.maximum(0, y - delta)
        before, inside = inside, inside | (Q @ x < b)
    yield "stage", inside, x


@pytest.mark.slow
@every_case
def test_inner_apgd_is_algorithm_4(family, seed, rho):
    model = aspr.ASPR(rho, 0.1, inner="apgd", gap_tol=1e-12)
    problem, steps = trace(model, FAMILIES[family], seed)
    expected = list(algorithm_4(problem.Q, problem.b, 0.1, 1e-12))
    assert len(steps) > 100
    for (event, nodes, x), (expected_event, inside, expected_x) in zip(
        steps, expected, strict=True
    ):
        assert (event, sorted(nodes)) == (expected_event, np.flatnonzero(inside).tolist())
        assert_close(x, expected_x)


def algorithm_2(Q, b, order):
    """The iterates of CDPR when it takes the nodes in this order."""
    x = np.zeros(len(b))
    directions = []
    yield x
    for i in order:
        gradient = Q @ x - b
        assert gradient[i] < 0
        u = gradient[i] * np.eye(len(b))[i]
        d = u - sum((u @ Q @ old) / (old @ Q @ old) * old for old in directions)
        directions.append(d)
        x = x - (gradient @ d) / (d @ Q @ d) * d
        yield x
    assert (Q @ x - b > -1e-14).all()


@every_case
def test_cdpr_is_algorithm_2_at_each_scan(family, seed, rho):
    problem, steps = trace(aspr.CDPR(rho, 0.1), FAMILIES[family], seed)
    expected = list(algorithm_2(problem.Q.toarray(), problem.b, order=steps[-1][1]))
    assert len(steps) >= 3
    for _, nodes, x in steps:
        assert_close(x, expected[len(nodes)])


@every_case
@pytest.mark.parametrize(
    ("variant", "event"),
    [
        ({"early_stop": 2}, "early stop"),
        ({"update_constraints": True}, "bound"),
        ({"stop": "gradient", "early_stop": 2, "update_constraints": True}, "bound"),
    ],
)
def test_each_variant_fires_and_keeps_the_guarantees(family, seed, rho, variant, event):
    A = FAMILIES[family]
    model = aspr.ASPR(rho, 0.1, inner="apgd", gap_tol=1e-12, **variant)
    problem, steps = trace(model, A, seed)
    exact = problem.exact()
    assert event in {name for name, _, _ in steps}
    for name, nodes, x in steps:
        if name not in ("iterate", "flat"):
            problem.check_below(x, exact, admitted=nodes)
    problem.check(model.fit(A, seed))
    assert problem.objective(model.x_.toarray()) - problem.objective(exact) <= 1e-12


@every_case
@pytest.mark.parametrize("update_constraints", [False, True])
def test_a_stage_that_ends_by_its_gradient_is_within_delta(family, seed, rho, update_constraints):
    A, options = FAMILIES[family], {"inner": "apgd", "gap_tol": 1e-12}
    model = aspr.ASPR(rho, 0.1, stop="gradient", update_constraints=update_constraints, **options)
    problem, steps = trace(model, A, seed)
    ends = [(nodes, x) for name, nodes, x in steps if name == "flat"]
    assert len(ends) == model.fit(A, seed).stats_.stages
    for nodes, x in ends:
        on_s = np.linalg.solve(problem.Q.toarray()[np.ix_(nodes, nodes)], problem.b[nodes])
        assert np.linalg.norm(x[nodes] - on_s) <= np.sqrt(1e-12 * 0.1 / (1 + len(nodes)))
    problem.check(model)
    assert model.n_iter_ < aspr.ASPR(rho, 0.1, **options).fit(A, seed).n_iter_ / 2


def test_early_termination_saves_iterations():
    plain, early = (
        aspr.ASPR(1e-3, 0.01, inner="apgd", early_stop=k).fit(FAMILIES["path"], 0) for k in (0, 1)
    )
    assert early.n_iter_ < plain.n_iter_ / 2


@pytest.mark.slow
def test_updated_constraints_bind_the_iterates():
    model = aspr.ASPR(1e-3, 0.01, inner="apgd", update_constraints=True)
    _, steps = trace(model, FAMILIES["grid"], 60)
    floor = 0
    for event, _, x in steps:
        if event == "stage":
            assert (x >= floor).all()
        if event != "iterate":
            floor = x
