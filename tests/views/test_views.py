"""A view answers as the graph rebuilt with its edges, and shows nothing of what it hides."""

import pickle
import warnings
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.reduction import ForkingPickler
from typing import NamedTuple

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import social
from hypothesis import given
from hypothesis import strategies as st
from oracle import check_fit, check_ranking, precision, true_pagerank

import aspr

FACTS = aspr.Graph.from_edges(list("abaca"), list("bccdb"), relation=list("xxyyy"))


class Rows(NamedTuple):
    n: int
    ends: np.ndarray
    weights: np.ndarray | None
    kinds: np.ndarray
    directed: bool

    def graph(self):
        kind = aspr.DiGraph if self.directed else aspr.Graph
        return kind.from_edges(*self.ends, self.weights, relation=self.kinds, nodes=range(self.n))

    def rebuilt(self, factors, hidden, direction):
        """In NumPy alone. Undirected rows are all listed one way."""
        total = sp.csr_array((self.n, self.n))
        for kind, factor in zip(np.unique(self.kinds), factors, strict=True):
            own = self.kinds == kind
            values = np.ones(own.sum()) if self.weights is None else self.weights[own]
            A = sp.csr_array((values, self.ends[:, own]), (self.n, self.n))
            total = total + factor * (A if self.weights is not None else A.sign())
        if not self.directed or direction == "both":
            total = sp.triu(total, 1) + sp.tril(total, -1) + total.T
        elif direction == "in":
            total = total.T
        shown = sp.diags_array(1.0 * ~np.isin(np.arange(self.n), hidden))
        (total := sp.csr_array(shown @ total @ shown)).eliminate_zeros()
        return total


@st.composite
def cases(draw):
    rng = np.random.default_rng(draw(st.integers(0, 10**6)))
    n, directed = draw(st.integers(3, 30)), draw(st.booleans())
    ends = rng.integers(n, size=(2, count := draw(st.integers(1, 5 * n))))
    decades = draw(st.sampled_from([None, 0, 1, 6]))
    weights = None if decades is None else 10 ** rng.uniform(-decades, decades, count)
    rows = Rows(
        n,
        ends if directed else np.sort(ends, axis=0),
        weights,
        rng.integers(4, size=count),
        directed,
    )
    factors = rng.choice([0, 1, 1, 0.3, 1e4], len(np.unique(rows.kinds)))
    hidden = rng.choice(np.arange(1, n), draw(st.integers(0, 2))).tolist()
    return rows, factors, hidden, draw(st.sampled_from(["out", "in", "both"]))


def test_the_known_answers():
    for G, expected in (
        (FACTS, [0.3859, 0.2902, 0.2524, 0.0715]),
        (FACTS.view(relations={"x": 3, "y": 1}), [0.3666, 0.3659, 0.2286, 0.0389]),
        (FACTS.view(hide="b"), [0.3453, 0, 0.4595, 0.1953]),
    ):
        assert aspr.pagerank(G, "a") == pytest.approx(expected, abs=5e-5)
    assert FACTS.relations.tolist() == ["x", "y"] and len(aspr.Graph(FACTS).relations) == 0


@pytest.mark.filterwarnings("ignore")
@given(cases())
def test_each_function_answers_as_on_the_rebuilt_graph(case):
    rows, factors, hidden, direction = case
    G, A = rows.graph(), rows.rebuilt(factors, hidden, direction)

    def fresh():
        return G.view(weights=factors, hide=set(hidden), direction=direction)

    truth = true_pagerank(A, 0)
    R = (aspr.DiGraph if fresh().directed else aspr.Graph)(A)
    check_ranking(aspr.nearest(fresh(), 0, 5), truth, 5, noise=1e-13, is_whole=False)
    assert aspr.pagerank(fresh(), 0) == pytest.approx(truth, abs=1e-8)
    assert aspr.pagerank_matrix(fresh(), [0])[0] == pytest.approx(truth, abs=1e-8)
    for model in (aspr.ASPR(1e-3), aspr.ASPR(1e-3, low_memory=True), aspr.ISTA(1e-3, 0.3)):
        if not R.directed:
            check_fit(model.fit(fresh(), 0), A, 0)
        assert model.fit(fresh(), 0).to_dict() == pytest.approx(model.fit(R, 0).to_dict(), abs=1e-6)
    for call in (
        lambda X: aspr.nearest(X, 0, 30, degree_power=0.5).to_dict(),
        lambda X: X.neighbours(1),
        lambda X: [aspr.explain(X, 0, 0).score],
        lambda X: R.directed or aspr.conductance(X, [0]),
        lambda X: R.directed or aspr.improve_cluster(X, [0], grow=True).conductance,
        lambda X: X.in_degrees,
    ):
        assert call(fresh()) == pytest.approx(call(R), rel=1e-6, abs=1e-12)
    halves = G.view(weights=factors / 4, hide=set(hidden[:1]), direction="in")
    turn = {"out": "in", "in": "out", "both": "both"}[direction]
    again = halves.view(weights=np.full(len(factors), 4), hide=set(hidden), direction=turn)
    for V in (fresh(), again, pickle.loads(pickle.dumps(again))):
        assert V.to_scipy().toarray() == pytest.approx(A.toarray(), rel=1e-12)


@given(cases(), st.integers(0, 99))
def test_the_edges_at_hidden_nodes_change_nothing(case, number):
    rows, _, hidden, direction = case
    rng, hidden = np.random.default_rng(number), [rows.n - 1, *hidden]
    more = np.array([rng.integers(rows.n, size=9), rng.choice(hidden, 9)])
    weights = (
        None if rows.weights is None else np.append(rows.weights, 10 ** rng.uniform(-9, 15, 9))
    )
    other = rows._replace(
        ends=np.hstack([rows.ends, more if rows.directed else np.sort(more, axis=0)]),
        weights=weights,
        kinds=np.append(rows.kinds, rng.integers(9, size=9)),
    )
    answers = []
    for each in (rows, other):
        V = each.graph().view(hide=set(hidden), direction=direction)
        with warnings.catch_warnings(action="ignore"):
            cut = V.directed or aspr.conductance(V, [0])
            results = [aspr.nearest(V, 0, 99), aspr.nearest(V, reset=np.ones(rows.n), k=99)]
            results += [] if V.directed else [aspr.find_cluster(V, 0)]
            answers.append([cut, *aspr.pagerank(V), *aspr.ASPR().fit(V, 0).scores_.toarray()])
            lists = aspr.nearest_many(V, k=3)
        assert not np.isin(np.concatenate([x.nodes for x in results]), hidden).any()
        assert (lists.positions[hidden] == -1).all() and not np.isin(lists.positions, hidden).any()
    assert answers[0] == pytest.approx(answers[1], rel=1e-5, abs=1e-7)


def test_a_hidden_label_is_no_node_and_is_never_suggested():
    V = aspr.Graph({"Ada": ["merger", "Bo"], "Bo": ["merger"]}).view(hide="merger")
    for call in (
        lambda x: aspr.nearest(V, x),
        lambda x: aspr.explain(V, "Ada", x),
        lambda x: aspr.ppr_matrix(V, [x]),
        lambda x: aspr.improve_cluster(V, ["Ada", x]),
    ):
        messages = []
        for label in ("merger", "mergel"):
            with pytest.raises(ValueError, match="not a node") as error:
                call(label)
            messages.append(str(error.value).replace(label, "", 1))
        assert messages[0] == messages[1] and "merger" not in messages[0]
    assert len(aspr.nearest(V, "merger", missing="ignore")) == 0
    assert aspr.nearest(V, "Ada", among=["merger", "Bo"]).nodes.tolist() == ["Bo"]
    assert "merger" in V.nodes and V.neighbours("merger") == {}


@pytest.fixture(scope="module", params=[False, True], ids=["undirected", "directed"])
def large(request):
    ends, rng = np.array(sp.triu(social(4000)).nonzero()), np.random.default_rng(0)
    ends = np.hstack([ends, ends[:, ::3]] + [ends[::-1, ::2]] * request.param)
    return Rows(4000, ends, None, rng.integers(5, size=ends.shape[1]), request.param)


def test_the_bits_are_the_same_before_and_after_it_is_whole(large, tmp_path):
    large.graph().save(tmp_path / "g.aspr")
    G, factors, hidden = aspr.read_graph(tmp_path / "g.aspr"), [3, 0, 1, 0.1, 1], [0, 1, 77]
    seeds = range(100, 4000, 130)

    def ask(V, seed):
        return list(aspr.nearest(V, seed, 20)), aspr.ASPR().fit(V, seed).to_dict()

    expected = [ask(G.view(weights=factors, hide=hidden), seed) for seed in seeds]
    V = G.view(weights=factors, hide=hidden)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(lambda seed: ask(V, seed), seeds)) == expected
    rows = aspr.ppr_matrix(V, seeds, rho="auto", top_k=20, damping=0.85)
    assert [sorted(row.data) for row in rows] == [
        sorted(s for _, s in each[0]) for each in expected
    ]
    for other in (V, pickle.loads(pickle.dumps(V)), pickle.loads(ForkingPickler.dumps(V))):
        assert [ask(other, seed) for seed in seeds] == expected
    A = large.rebuilt(factors, hidden, "out")
    truths = aspr.pagerank_matrix(aspr.DiGraph(A), seeds)
    lists = [[node for node, _ in each[0]] for each in expected]
    assert np.mean([precision(*pair, 20) for pair in zip(lists, truths, strict=True)]) >= 0.98


def test_a_local_query_makes_the_same_rows_in_a_larger_graph():
    ends, counts = np.array(sp.triu(social(300)).nonzero()), []
    for copies in (30, 300):
        shifted = np.hstack([ends + 300 * copy for copy in range(copies)])
        G = aspr.Graph.from_edges(*shifted, relation=np.tile(ends.sum(axis=0) % 3, copies))
        V = G.view(relations={0: 2, 1: 1}, hide=[5, 6])
        aspr.nearest(V, 9), aspr.explain(V, 9, 0), aspr.find_cluster(V, 9), V.n_nodes, V.directed
        assert not V._view.made.values
        counts.append(V._view.borrow().lenses[0].n_made)
    assert 0 < counts[0] == counts[1] <= 2 * ends.shape[1]


@pytest.mark.slow
def test_it_reaches_dask_workers(large):
    distributed = pytest.importorskip("distributed")
    V = large.graph().view(relations={0: 2, 1: 1, 3: 5}, hide=[1, 2], direction="both")
    options = {"seeds": range(9, 99), "rho": "auto", "top_k": 9}
    with distributed.Client(
        host="127.0.0.1", dashboard_address="127.0.0.1:0", n_workers=1
    ) as client:
        assert (
            aspr.ppr_matrix(V, client=client, **options) != aspr.ppr_matrix(V, **options)
        ).nnz == 0


def test_explain_tells_the_relations():
    found = aspr.explain(FACTS.view(relations={"x": 1, "y": 2}, hide="d"), "a", "b", n_paths=2)
    assert found.relations == [(("y", "x"),), (("y",), ("x",))]
    assert "a -[y]-> c -[x]-> b" in repr(found)
    assert aspr.explain(FACTS.view(relations="x"), "a", "b").relations == [(("x",),)]
    arcs = aspr.DiGraph.from_edges([0], [1], relation=["r"])
    assert aspr.explain(arcs.reverse(), 1, 0).relations == [(("r",),)]
    assert aspr.explain(aspr.Graph(FACTS), "a", "b").relations == []


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"relations": ["z"]}, "no relation 'z'; it has 'x', 'y'"),
        ({"relations": {"x": -1}}, "'x' is -1"),
        ({"relations": {"x": "a"}}, "real numbers"),
        ({"weights": [1, np.nan]}, "'y' is nan"),
        ({"weights": [1]}, "each of the 2 relations"),
        ({"weights": [1, 1e308]}, "too large"),
        ({"weights": [1, 1], "relations": "x"}, "not both"),
        ({"hide": "e"}, "hide label 'e'"),
        ({"direction": "up"}, "direction"),
    ],
)
def test_bad_input(options, cause):
    with pytest.raises((ValueError, TypeError), match=cause):
        FACTS.view(**options)


def test_graphs_without_views_or_relations():
    for G, remedy in ((aspr.DynamicGraph(), "freeze"), (aspr.LazyGraph(list), "SELECT")):
        with pytest.raises(TypeError, match=remedy):
            G.view(hide="a")
    with pytest.raises(ValueError, match="keep_relations"):
        aspr.Graph(FACTS).view(relations="x")


@pytest.mark.parametrize("decades", [0.1, 1, 4])
def test_walks_on_a_view_draw_by_weight(decades):
    rng, n = np.random.default_rng(0), 3000
    ends = np.sort(np.array(sp.triu(social(n)).nonzero()), axis=0)
    factors = 10 ** rng.uniform(-decades, decades, ends.shape[1])
    G = aspr.Graph.from_edges(*ends, relation=np.arange(ends.shape[1]))
    V, errors = G.view(weights=factors), []
    for seed in range(0, n, 50):
        found, truth = aspr.nearest(V, seed, 32), aspr.pagerank(V, seed)
        errors += list((found.scores - truth[found.nodes]) / (found.errors + 1e-8))
    assert np.mean(np.abs(errors) <= 2) >= 0.95 and abs(np.mean(errors)) < 0.2
