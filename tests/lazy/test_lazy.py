"""``LazyGraph`` against the loaded graph, through functions that record what they are asked."""

import pickle
import sqlite3
import warnings
from collections import Counter
from contextlib import closing
from itertools import islice

import networkx as nx
import numpy as np
import pandas as pd
import pyarrow as pa
import pytest
import scipy.sparse as sp
from graphs import SOLVERS, adjacency, grid, links, random_digraphs, random_graphs, social, star
from hypothesis import given
from hypothesis import strategies as st
from oracle import Complementarity, PageRank, check_ranking, precision, true_pagerank

import aspr


class Source:
    def __init__(self, A, directed=False):
        self.A, self.directed = sp.csr_array(A, dtype=float), directed
        self.asked, self.n_calls, self.n_rows, self.factors = Counter(), 0, 0, np.ones(A.shape[0])

    def neighbours(self, labels):
        assert type(labels) is list and labels
        self.asked.update(labels)
        self.n_calls += 1
        for label in labels:
            span = slice(*self.A.indptr[label : label + 2])
            for row in zip(self.A.indices[span].tolist(), self.A.data[span].tolist(), strict=True):
                self.n_rows += 1
                yield label, *row

    def degrees(self, labels):
        self.n_calls += 1
        sums = self.A[labels].sum(axis=1) * self.factors[labels]
        return {label: degree for label, degree in zip(labels, sums, strict=True) if degree}

    def counted(self, labels):
        lengths = np.diff(self.A.indptr)
        return [(label, degree, lengths[label]) for label, degree in self.degrees(labels).items()]

    def graph(self, told="counted", **options):
        degrees = told and getattr(self, told)
        return aspr.LazyGraph(self.neighbours, degrees, directed=self.directed, **options)

    def check(self, stats, max_edges=50_000):
        assert max(self.asked.values(), default=1) == 1
        assert (stats.calls, stats.edges_fetched) == (self.n_calls, min(self.n_rows, max_edges))
        assert self.n_rows <= max_edges + 1


@st.composite
def queries(draw, directed=(False, True)):
    """(source, seed, the kind of degrees, max_edges)."""
    is_directed = draw(st.sampled_from(directed))
    A = draw((random_digraphs if is_directed else random_graphs)(60))
    nodes = st.integers(0, A.shape[0] - 1)
    seed = draw(st.dictionaries(nodes, st.floats(0.1, 1), min_size=1, max_size=3))
    told = draw(st.sampled_from([None, "degrees", "counted"]))
    return Source(A, is_directed), seed, told, draw(st.sampled_from([3, 30, 200, 50_000]))


@pytest.mark.slow
@given(queries(), st.data())
def test_the_bounds_of_nearest_are_true(query, data):
    source, seed, told, max_edges = query
    A, n = source.A, source.A.shape[0]
    k, damping = (
        data.draw(st.sampled_from([1, 3, 10])),
        data.draw(st.sampled_from([0.3, 0.85, 0.99])),
    )
    power = 0 if source.directed else data.draw(st.sampled_from([0, 0.5, 1]))
    among = data.draw(st.none() | st.sets(st.integers(0, n - 1), min_size=1))
    exclude, certify = (
        data.draw(st.sets(st.integers(0, n - 1), max_size=3)),
        data.draw(st.booleans()),
    )
    if not power and data.draw(st.booleans()):  # stale degrees
        source.factors = np.random.default_rng(n).choice([0, 0.1, 1, 7], n)
    with warnings.catch_warnings(record=True, action="always") as caught:
        found = aspr.nearest(
            source.graph(told, max_edges=max_edges), seed, k, damping=damping, among=among,
            exclude=exclude, certify=certify, degree_power=power,
        )  # fmt: skip
    source.check(found.stats, max_edges)
    assert certify or source.n_calls <= 25
    assert {each.category for each in caught} <= {aspr.ConvergenceWarning, UserWarning}
    warned = any(each.category is aspr.ConvergenceWarning for each in caught)
    assert found.certified or warned or not certify
    degrees, truth = A.sum(axis=1), true_pagerank(A, seed, damping)
    allowed = np.isin(range(n), list(among or range(n))) & ~np.isin(range(n), list(exclude))
    if not power or degrees[list(seed)].all():
        truth /= np.where(degrees > 0, degrees, 1) ** power
        check_ranking(found, truth, k, allowed=allowed, is_whole=not warned)
    assert np.array_equal(found.errors, (found.upper - found.lower) / 2)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["aspr", "aspr lean", "apgd", "ista", "cdpr"])
@given(data=st.data())
def test_estimators_read_only_the_support_and_certify_truly(name, data):
    kinds = (False,) if name in ("apgd", "cdpr") else (False, True)
    source, seed, told, max_edges = data.draw(queries(kinds))
    A, alpha = source.A, data.draw(st.sampled_from([0.5, 0.1, 0.02]))
    rho = 10 ** -data.draw(st.floats(0.7, 3)) / (A[list(seed)].sum(axis=1).min() or 1)
    model = SOLVERS[name](rho, alpha)
    with warnings.catch_warnings(record=True, action="always") as caught:
        model.fit(source.graph(told, max_edges=max_edges), seed)
    source.check(model.stats_, max_edges)
    assert model.converged_ != any(each.category is aspr.ConvergenceWarning for each in caught)
    assert model.converged_ or max_edges < 50_000

    p = np.bincount(model.nodes_, list(model.to_dict().values()), A.shape[0])
    if source.directed:
        problem = Complementarity(A, seed, alpha, rho)
        exact, y = problem.least() * problem.degrees, p / problem.degrees
        relative = (problem.c - problem.M @ y) / problem.unit
    else:
        problem = PageRank.of(A, seed, alpha, rho)
        root = np.sqrt(problem.degrees)
        exact, gradient = problem.exact() * root, problem.Q @ (p / root) - problem.b
        relative = -gradient / (alpha * rho * root)
        excess = problem.objective(p / root) - problem.objective(exact / root)
        assert excess <= model.gap_ + 1e-13 * (exact / root) @ (exact / root)
    kkt = np.where(p > 0, abs(relative), relative).max(initial=0)
    assert kkt <= model.kkt_ * (1 + 1e-9) + 1e-8
    assert (p <= exact + 1e-12).all()
    if model.converged_:
        assert kkt <= 1e-6 + 1e-8
        assert abs(p - exact).sum() <= 1e-6 * rho * problem.degrees.sum() + 1e-12
    if told:
        assert exact[list(source.asked)].all()


def test_an_estimator_makes_two_calls_for_each_layer():
    source = Source(grid(41))
    model = aspr.ASPR(1e-4).fit(source.graph(), 840)
    n_layers = 1 + max(abs(node // 41 - 20) + abs(node % 41 - 20) for node in model.nodes_)
    assert model.stats_.calls <= 2 * n_layers + 1
    assert model.to_dict() == pytest.approx(aspr.ASPR(1e-4).fit(source.A, 840).to_dict(), abs=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("directed", [False, True])
def test_the_guess_beats_the_bounds_on_a_graph_with_hubs(directed):
    A = links(30_000) if directed else social(30_000)
    found_shares = []
    for seed in np.flatnonzero(A.sum(axis=1))[8000::2000].tolist():
        source, truth = Source(A, directed), true_pagerank(A, seed)
        found = aspr.nearest(source.graph(max_edges=10_000), seed, 20)
        source.check(found.stats, 10_000)
        check_ranking(found, truth, 20, noise=1e-14)
        assert np.median(abs(found.scores / truth[found.nodes] - 1)) < np.median(
            1 - found.lower / truth[found.nodes]
        )
        found_shares.append(precision(found.nodes, truth, 20))
    assert np.mean(found_shares) >= 0.96


def test_it_stops_once_the_list_is_proven():
    found = aspr.nearest(Source(grid(200)).graph(), 20_100, 5, damping=0.5)
    assert found.certified and found.stats.edges_fetched < 1000


def test_a_hub_that_does_not_fit_is_not_read():
    source = Source(star(5000).to_scipy())
    for told in ("degrees", "counted"):
        with pytest.warns(aspr.ConvergenceWarning, match="only 2 of the 3 .* max_edges=100"):
            found = aspr.nearest(source.graph(told, max_edges=100), 7, 3)
        assert set(found.nodes.tolist()) == {0, 7} and 0 not in source.asked


def test_a_stream_that_never_ends_is_dropped():
    def neighbours(labels):
        return iter(lambda: (labels[0], 1), None)

    with pytest.warns(aspr.ConvergenceWarning, match="max_edges=500"):
        found = aspr.nearest(aspr.LazyGraph(neighbours, max_edges=500), 0, certify=True)
    assert (found.nodes.tolist(), found.stats.edges_fetched) == ([0], 500)


@pytest.mark.parametrize("told", [None, "counted"])
def test_clusters_are_those_of_the_loaded_graph(told):
    A = adjacency(nx.ring_of_cliques(400, 9))
    G = Source(A).graph(told)
    for options in ({}, {"size": 18}):
        found, loaded = (aspr.find_cluster(each, 13, **options) for each in (G, A))
        assert len(found) == len(loaded) and {*range(9, 18)} <= {*found.nodes}
        assert found.conductance == loaded.conductance == aspr.conductance(G, found)
    for model in (aspr.ASPR(1e-3).fit(G, 13), aspr.ASPR(1e-3).fit(A, 13)):
        for graph in (G, A):
            assert {*aspr.sweep_cut(graph, model).nodes} == {*aspr.sweep_cut(A, model).nodes}
    assert aspr.conductance(G, range(3591)) == 2 / A[:3591].sum()
    assert [len(each.nodes_) for each in aspr.rho_path(G, 13, [1e-2, 1e-4])] == [
        len(each.nodes_) for each in aspr.rho_path(A, 13, [1e-2, 1e-4])
    ]
    with pytest.raises(ValueError, match="more edges than max_edges=50"):
        aspr.conductance(Source(A).graph(told, max_edges=50), range(9))
    with pytest.warns(aspr.ConvergenceWarning, match="best cluster among the edges"):
        assert 13 in aspr.find_cluster(Source(A).graph(told, max_edges=100), 13, size=50).nodes


@pytest.mark.slow
@given(queries([False]), st.sampled_from([None, 5]))
def test_the_conductance_of_a_cluster_is_its_cut_over_its_volume(query, size):
    source, seed, told, max_edges = query
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            found = aspr.find_cluster(source.graph(told, max_edges=max_edges), seed, size=size)
        except ValueError as error:
            assert "seeds have more edges" in str(error) and max_edges < 50_000
            return
    rows = source.A[found.nodes]
    assert set(seed) <= set(found.nodes.tolist()) and max(source.asked.values()) == 1
    assert found.volume == pytest.approx(rows.sum())
    cut = rows[:, ~np.isin(range(rows.shape[1]), found.nodes)].sum()
    assert found.conductance == pytest.approx(cut and cut / rows.sum())


ROWS = [("a", "b", 2.0), ("b", "a", 2.0), ("b", "b", 1.0), ("b", "note:c", 1), ("note:c", "b", 1)]


def asked_rows(labels):
    return [row for row in ROWS if row[0] in labels]


def frame(labels):
    return pd.DataFrame(asked_rows(labels), columns=["x", "y", "w"])


@pytest.mark.parametrize(
    "neighbours",
    [
        asked_rows,
        frame,
        lambda labels: pytest.importorskip("polars").from_pandas(frame(labels)),
        lambda labels: pa.Table.from_pandas(frame(labels)),
        lambda labels: pa.Table.from_pandas(frame(labels)).to_reader(),
        lambda labels: frame(labels).to_numpy(),
        lambda labels: frame(labels).to_dict("records"),
        lambda labels: [[a, b] for a, b, w in asked_rows(labels) for _ in range(int(w))],
        lambda labels: [*asked_rows(labels), (labels[0], "nobody", 0)],
    ],
)
def test_every_form_of_rows(neighbours):
    loaded = aspr.Graph.from_edges(*zip(*ROWS, strict=True))
    found = aspr.nearest(aspr.LazyGraph(neighbours), "a")
    assert found.to_dict() == pytest.approx(aspr.nearest(loaded, "a").to_dict())
    assert found.certified


def test_a_cursor_as_rows_and_a_prefix():
    with closing(sqlite3.connect(":memory:")) as db:
        db.execute("create table t (a, b, w)").executemany("insert into t values (?, ?, ?)", ROWS)
        select = "select * from t where a in ({})"
        G = aspr.LazyGraph(lambda ids: db.execute(select.format(",".join("?" * len(ids))), ids))
        assert aspr.nearest(G, "a", among="note:").nodes.tolist() == ["note:c"]
        assert aspr.nearest(G, "a", among=["b"], exclude="a").nodes.tolist() == ["b"]
        db.execute("delete from t where 'note:c' in (a, b)")
        assert len(aspr.nearest(G, "a", among="note:")) == 0


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (("x", "b"), "not asked for"),
        (("a", None), "missing"),
        ((None, "b"), "missing"),
        (("a", float("nan")), "missing"),
        (("a", ["b"]), "not hashable"),
        (("a", "b", -1), "negative"),
        (("a", "b", None), "not a number"),
        (("a", "b", "2"), "not a number"),
        (("a", "b", float("inf")), "not finite"),
        (("a", "b", 10**400), "not finite"),
        (("a", "b", 1, 2), "rows are"),
    ],
)
def test_a_bad_row_is_shown(row, cause):
    with pytest.raises(ValueError, match=cause) as caught:
        aspr.nearest(aspr.LazyGraph(lambda _: [row]), "a")
    assert repr(row) in str(caught.value)


def test_other_faults_of_the_functions():
    async def later(labels):
        return []

    def broken(labels):
        yield "a", "b"
        raise error

    error = TypeError("the user's own")
    for G in (aspr.LazyGraph(broken), aspr.LazyGraph(asked_rows, lambda _: list(broken(_)))):
        with pytest.raises(TypeError) as caught:
            aspr.ASPR().fit(G, "a")
        assert caught.value is error
    with pytest.raises(TypeError, match="run_coroutine_threadsafe"):
        aspr.nearest(aspr.LazyGraph(later), "a")
    with pytest.raises(ValueError, match=r"\('a', -1\), whose degree is negative"):
        aspr.nearest(aspr.LazyGraph(asked_rows, lambda _: {"a": -1}), "a")
    with pytest.warns(UserWarning, match="degree of 'a' is given as 9, but its edges weigh 2"):
        aspr.ASPR().fit(aspr.LazyGraph(asked_rows, lambda labels: dict.fromkeys(labels, 9)), "a")
    with pytest.warns(UserWarning, match="both ends, or set directed=True"):
        aspr.nearest(aspr.LazyGraph(lambda labels: [("a", "b")] * ("a" in labels)), "a")


def test_seeds_without_edges():
    G = aspr.LazyGraph(asked_rows)
    with pytest.warns(UserWarning, match="no edge at 'A' or any other seed, which may be misspelt"):
        assert aspr.nearest(G, ["A", "B"]).to_dict() == pytest.approx({"A": 0.5, "B": 0.5})
    with pytest.warns(UserWarning, match=r"no edge at \('A', 'B'\)"):
        aspr.ASPR().fit(G, ("A", "B"))
    assert "A" in aspr.nearest(G, ["A", "a"]).nodes


def test_what_needs_the_whole_graph_is_refused():
    source = Source(grid(5))
    model = pickle.loads(pickle.dumps(aspr.ASPR().fit(Source(grid(5)).graph(), 0)))
    assert model.top(1)[0][0] == 0 and model.stats_.edges_fetched == 80
    G, mask = source.graph(), np.ones(25, bool)
    for call in (
        lambda: aspr.pagerank(G),
        lambda: aspr.pagerank_matrix(G, [0]),
        lambda: aspr.ppr_matrix(G, [0]),
        lambda: aspr.improve_cluster(G, [0], grow=True),
        lambda: aspr.Graph(G),
        lambda: aspr.DynamicGraph(G),
        lambda: aspr.nearest(G, reset=np.ones(25)),
        lambda: aspr.nearest(G, 0, among=mask),
        lambda: aspr.nearest(G, 0, exclude=mask),
        lambda: aspr.nearest(G, sp.csr_array(mask)),
        lambda: aspr.sweep_cut(G, np.ones(25)),
        lambda: aspr.nearest(Source(grid(5), True).graph(), 0, degree_power=1),
        lambda: model.scores_,
        lambda: model.support_,
    ):
        with pytest.raises(ValueError, match="from_edges"):
            call()
    assert source.n_calls == 0


def test_a_hub_that_is_too_large_is_warned_of_with_a_remedy_that_works():
    leaves = [f"l{i}" for i in range(600)]
    edges = [("s", "hub"), ("s", "x"), ("x", "y"), ("y", "z")]
    graph = nx.Graph(edges + [(end, leaf) for end in ("hub", "top") for leaf in leaves])

    def edges_at(labels):
        return [(a, b) for a in labels for b in graph[a]]

    def lazy(max_edges):
        return aspr.LazyGraph(edges_at, lambda x: dict(graph.degree(x)), max_edges=max_edges)

    with pytest.warns(
        aspr.ConvergenceWarning, match="waits at 'hub', which has 601 .* raise max_e"
    ):
        aspr.nearest(lazy(500), "s", 5)
    true = dict(zip(graph, aspr.pagerank(graph, "s"), strict=True))
    assert aspr.nearest(lazy(5000), "s", 5).to_dict()["hub"] == pytest.approx(true["hub"])


@pytest.mark.parametrize("told", ["degrees", "counted"])
def test_a_store_that_cuts_its_replies_short(told):
    source = Source(star(300).to_scipy())
    G = aspr.LazyGraph(lambda x: islice(source.neighbours(x), 100), getattr(source, told))
    with pytest.warns(aspr.ConvergenceWarning, match="100 rows, .* cuts its replies short"):
        assert not aspr.nearest(G, 0, 3).certified


def test_explain_follows_a_long_path():
    A = adjacency(nx.path_graph(40))
    for node in (12, 13, 39):
        found = aspr.explain(Source(A).graph(), 0, node)
        assert found.score == pytest.approx(true_pagerank(A, 0)[node], rel=0.1)


def test_a_steady_list_ends_the_search_unless_more_is_asked():
    G = Source(social(30_000)).graph()
    fetched = [
        [aspr.nearest(G, seed, 20, **asked).stats.edges_fetched for seed in (9000, 15_000)]
        for asked in ({}, {"rtol": 0.05})
    ]
    assert min(fetched[0]) < 25_000 and min(fetched[1]) > 45_000
