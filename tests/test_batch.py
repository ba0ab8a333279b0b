"""ppr_matrix on threads and on a Dask cluster."""

import os
import tracemalloc

import distributed
import networkx as nx
import numpy as np
import pytest
from graphs import FAMILIES, grid, social
from oracle import PageRank

import aspr
from aspr._batch import matrix as joining


def assert_same_bits(A, B):
    assert A.shape == B.shape
    for part in ("indptr", "indices", "data"):
        assert getattr(A, part).tobytes() == getattr(B, part).tobytes()


@pytest.mark.parametrize("family", ["social", "loops", "clique"])
@pytest.mark.parametrize("top_k", [None, 1, 7, 10**30])
@pytest.mark.parametrize("normalize", [None, "sym", "col"])
def test_rows_are_those_of_fit(family, top_k, normalize):
    G = aspr.Graph(FAMILIES[family])
    matrix = aspr.ppr_matrix(G, rho=1e-3, top_k=top_k, normalize=normalize)
    assert matrix.has_canonical_format
    power = {None: 0, "sym": 0.5, "col": 1}[normalize]
    for seed, row in enumerate(matrix.toarray()):
        expected = np.zeros(G.n_nodes)
        for node, score in aspr.ASPR(1e-3, tol=1e-2).fit(G, seed).top(top_k or G.n_nodes):
            expected[node] = score * (G.degrees[seed] / G.degrees[node]) ** power
        np.testing.assert_allclose(row, expected, rtol=1e-15 if normalize else 0)


def test_rows_against_the_oracle():
    A = FAMILIES["six decades"]
    for seed, row in zip([3, 70], aspr.ppr_matrix(A, [3, 70], rho=1e-5, tol=1e-8), strict=True):
        problem = PageRank.of(A, seed, 0.1, 1e-5)
        np.testing.assert_allclose(
            row.toarray(), problem.exact() * np.sqrt(problem.degrees), atol=1e-9
        )


@pytest.mark.parametrize("n_jobs", [2, 7, -1, -50])
def test_any_number_of_threads_gives_the_same_bits(n_jobs):
    G = aspr.Graph(social(700))
    assert_same_bits(aspr.ppr_matrix(G, rho=1e-3, n_jobs=n_jobs), aspr.ppr_matrix(G, rho=1e-3))


def test_seeds_are_labels_in_the_order_given():
    G = aspr.Graph(nx.Graph([("b", "a"), ("a", "c")]))
    everything = aspr.ppr_matrix(G)
    assert_same_bits(aspr.ppr_matrix(G, ["c", "b", "c"]), everything[[2, 0, 2]])
    assert_same_bits(aspr.ppr_matrix(G, "a"), everything[[1]])
    assert aspr.ppr_matrix(G, []).shape == (0, 3)
    assert aspr.ppr_matrix(nx.path_graph(2), [0, 1]).shape == (2, 2)


def test_memory_is_little_more_than_the_output():
    G = aspr.Graph(grid(150))
    aspr.ppr_matrix(G, [0])
    tracemalloc.start()
    matrix = aspr.ppr_matrix(G, rho=1e-3, n_jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * (matrix.data.nbytes + matrix.indices.nbytes)


def test_warnings(karate):
    with pytest.warns(UserWarning, match="2 of the rows are empty.* 0.0588"):
        aspr.ppr_matrix(karate, rho=0.07)
    with pytest.warns(aspr.ConvergenceWarning, match="34 rows did not meet tol"):
        aspr.ppr_matrix(karate, rho=1e-15, tol=1e-6)


def test_progress(karate, capsys):
    aspr.ppr_matrix(karate)
    assert capsys.readouterr() == ("", "")
    aspr.ppr_matrix(karate, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "change",
    [
        {"seeds": [34]},
        {"seeds": np.ones(34, bool)},
        {"seeds": {0: 1}},
        {"top_k": 0},
        {"normalize": "row"},
        {"n_jobs": 0},
        {"client": "tcp://127.0.0.1:1"},
        {"n_jobs": 2, "client": object()},
        {"alpha": 1},
    ],
    ids=lambda change: "-".join(change),
)
def test_bad_input(karate, change):
    with pytest.raises((ValueError, TypeError), match=next(iter(change)).removesuffix("s")):
        aspr.ppr_matrix(karate, **change)


@pytest.fixture(scope="module")
def client():
    settings = {"host": "127.0.0.1", "dashboard_address": None, "threads_per_worker": 1}
    with (
        distributed.LocalCluster(n_workers=2, **settings) as cluster,
        cluster.get_client() as client,
    ):
        yield client


def watch(monkeypatch, action):
    """Call ``action`` with the number of each chunk as it arrives."""
    join = joining._join

    def watched(run):
        for number, rows in enumerate(run):
            action(number)
            yield rows

    monkeypatch.setattr(joining, "_join", lambda run, *rest: join(watched(run), *rest))


def describe_graphs():
    """On a worker: whether each graph that it was sent is mapped."""
    plugins = distributed.Worker._instances.copy().pop().plugins
    return [
        each.graph().origin is not None for name, each in plugins.items() if name.startswith("aspr")
    ]


@pytest.mark.parametrize("storage", ["memory", "shared file", "lost file"])
def test_dask_gives_the_local_result(client, storage, tmp_path, monkeypatch):
    G = aspr.Graph(social(900))
    expected = aspr.ppr_matrix(G, top_k=16, normalize="sym")
    if storage != "memory":
        G.save(tmp_path / "graph.aspr")
        G = aspr.Graph.load(tmp_path / "graph.aspr")
    if storage == "lost file":
        G._core.origin = G._core.origin._replace(path=str(tmp_path / "elsewhere.aspr"))
    held = []
    watch(
        monkeypatch,
        lambda number: number == 3 and held.extend(client.run(describe_graphs).values()),
    )
    assert_same_bits(aspr.ppr_matrix(G, top_k=16, normalize="sym", client=client), expected)
    assert held == 2 * [[storage == "shared file"]]
    assert list(client.run(describe_graphs).values()) == [[], []]


def test_the_command_on_a_scheduler(client, tmp_path):
    from aspr._cli.main import main

    aspr.Graph(G := social(200)).save(source := tmp_path / "graph.aspr")
    output = tmp_path / "rows.npz"
    assert (
        main(
            ["batch", str(source), "--scheduler", client.scheduler.address, "--output", str(output)]
        )
        == 0
    )
    assert np.array_equal(np.load(output)["data"], aspr.ppr_matrix(G).data)


def test_dask_survives_a_killed_worker(client, monkeypatch):
    G = aspr.Graph(social(3000))
    expected = aspr.ppr_matrix(G, top_k=16)
    victim = min(client.run(os.getpid).values())
    watch(monkeypatch, lambda number: number == 2 and os.kill(victim, 9))
    assert_same_bits(aspr.ppr_matrix(G, top_k=16, client=client), expected)
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()
