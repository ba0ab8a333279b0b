"""``nearest_many`` on each of its routes."""

import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import links, reweighted, road, social
from oracle import precision, true_pageranks

import aspr
from aspr._bulk import many

N = 1600
SAMPLE = list(range(1, N, 11))
PIECES = [social(1000), *[social(6, seed) for seed in range(99)], sp.csr_array((6, 6))]
GRAPHS = {
    "social": (aspr.Graph, social(N)),
    "road": (aspr.Graph, road(40, 0.9)),
    "pieces": (aspr.Graph, sp.block_diag(PIECES)),
    "weights": (aspr.Graph, reweighted(social(N), 2) + sp.diags_array(np.arange(N) % 2 * 1.0)),
    "directed": (aspr.DiGraph, links(N)),
}
CASES = [
    {},
    {"rtol": 0.5, "damping": 0.5},
    {"exclude_seeds": True, "exclude_neighbours": True, "among": np.arange(N) % 4 > 0},
    {"degree_power": 0.5, "exclude": [0, 1, 2]},
]


def check(found, A, queries, rows, k, options):
    A, rtol = sp.csr_array(A), options.get("rtol", 0.1)
    truths = true_pageranks(A, queries, options.get("damping", 0.85))
    degrees = np.where(A.sum(axis=0) > 0, A.sum(axis=0), A.data.mean())
    truths *= options.get("among", 1) / degrees ** options.get("degree_power", 0)
    truths[:, options.get("exclude", [])] = 0
    precisions, errors = [], []
    for row, query, truth in zip(rows, queries, truths, strict=True):
        if options.get("exclude_seeds"):
            truth[[query, *A[[query]].indices]] = 0
        count = min(k, np.count_nonzero(truth))
        nodes, scores = found.positions[row], found.scores[row]
        assert (nodes[count:] == -1).all() and not scores[count:].any()
        assert len(set(nodes[:count])) == count and truth[nodes[:count]].all()
        assert (np.diff(scores) <= 0).all()
        precisions += [precision(nodes[:count], truth, k)] if count else []
        errors += list(abs(scores[:count] / truth[nodes[:count]] - 1))
    assert np.mean(precisions) >= 1 - 0.2 * rtol
    assert np.mean(errors) <= 0.45 * rtol


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize("options", CASES, ids=lambda options: "-".join(options))
def test_every_node(name, options):
    kind, A = GRAPHS[name]
    check(aspr.nearest_many(kind(A), k=16, **options), A, SAMPLE, SAMPLE, 16, options)


@pytest.fixture
def plans(monkeypatch):
    seen, rank_some = [], many.rank_some
    monkeypatch.setattr(many, "rank_some", lambda *all: seen.append(all[0]) or rank_some(*all))
    return seen


def test_sets_and_repeats_by_lanes_on_any_threads(plans):
    G = aspr.Graph(A := road(40, 0.9))
    queries = [{at % 700: 1, at % 700 + 1: at % 3} for at in range(2000)]
    found = aspr.nearest_many(G, ["x", *queries], 8, missing="ignore")
    assert plans[0].plan.lanes and (found.positions[0] == -1).all()
    check(found, A, queries[::40], range(1, 2001, 40), 8, {})
    again = aspr.nearest_many(G, ["x", *queries], 8, missing="ignore", n_jobs=3)
    assert np.array_equal(found.scores, again.scores)


@pytest.mark.slow
def test_a_table_is_made_where_it_pays(plans, monkeypatch):
    monkeypatch.setattr(many, "LEAST_COST", 0)
    monkeypatch.setattr(many.Pilot, "best_lanes", lambda *_: None)
    G = aspr.Graph(A := social(N))
    found = aspr.nearest_many(G, list(range(N)) * 3, 16)
    assert plans[0].graph.hubs and G.n_hubs == 0
    check(found, A, SAMPLE, SAMPLE, 16, {})


@pytest.mark.slow
def test_dask_gives_the_same_lists(tmp_path):
    distributed = pytest.importorskip("distributed")
    aspr.Graph(social(N)).save(tmp_path / "g.aspr")
    mapped = aspr.read_graph(tmp_path / "g.aspr")
    settings = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "n_workers": 1}
    with distributed.Client(**settings) as client:
        for G in (mapped, mapped.with_hubs(n_hubs=99), aspr.Graph(mapped).with_hubs(n_hubs=99)):
            for seeds in (None, SAMPLE):
                found = aspr.nearest_many(G, seeds, client=client)
                assert np.array_equal(found.scores, aspr.nearest_many(G, seeds).scores)


def test_the_forms_of_the_answer():
    G = aspr.DiGraph({"a": ["b"], "b": ["c"]})
    found = pickle.loads(pickle.dumps(aspr.nearest_many(G, ["b", "a"], 4, damping=0.5)))
    assert found.positions.tolist() == [[1, 2, -1, -1], [0, 1, 2, -1]]
    assert found.positions.flags.writeable and found.scores.flags.writeable
    assert found.to_scipy().toarray() == pytest.approx(
        aspr.pagerank_matrix(G, ["b", "a"], damping=0.5)
    )
    frame = found.to_frame()
    assert list(frame) == ["seed", "rank", "node", "score"]
    assert frame.iloc[-1].tolist() == ["a", 3, "c", pytest.approx(1 / 7)]
    assert aspr.nearest_many(G, [["a", "b"]], 1).to_frame()["seed"].tolist() == [0]
    assert aspr.nearest_many(G, []).to_scipy().shape == (0, 3)


def test_bad_input(karate):
    for options in ({"k": 0}, {"rtol": 0}, {"damping": 1}, {"seeds": [99]}, {"among": []}):
        with pytest.raises(ValueError, match=next(iter(options))[:4]):
            aspr.nearest_many(karate, **options)
    with pytest.raises(MemoryError, match="write_ppr"):
        aspr.nearest_many(karate, k=10**15)
