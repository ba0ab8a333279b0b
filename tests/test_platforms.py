"""What must hold on every platform: the same bits, the same bytes, and no need of the GIL."""

import hashlib
import json
import os
import re
import subprocess
import sys
import sysconfig
import threading
import warnings
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import aspr
from aspr._batch.archive import save_mapped
from aspr._support.memory import total_memory


def generated(kind, n, n_edges, is_weighted):
    """From integer arithmetic alone, so that no library's random numbers are involved."""
    state, edges = 1, []
    for _ in range(n_edges):
        state = (state * 6364136223846793005 + 1442695040888963407) % 2**64
        source, far, step = (state >> 40) % n, (state >> 20) % n, state >> 60
        edges.append((source, far * far // n if step < 6 else (source + step) % n, (1 + step) / 7))
    sources, targets, weights = zip(*edges, strict=True)
    A = sp.csr_array((weights, (sources, targets)), (n, n))
    options = {"symmetrize": "max"} if kind is aspr.Graph else {}
    return kind(A, weight="weight" if is_weighted else None, **options)


def results():
    G, W = (generated(aspr.Graph, 3000, 9000, is_weighted) for is_weighted in (False, True))
    D = generated(aspr.DiGraph, 3000, 9000, True)
    H = W.with_hubs(n_hubs=100)
    features = np.arange(3000 * 9).reshape(3000, 9) % 17 / 16
    return {
        "ASPR": aspr.ASPR(1e-5, 0.02).fit(G, 7).scores_.data,
        "ASPR, weighted and debiased": aspr.ASPR(1e-5, debias=True).fit(W, 7).scores_.data,
        "ASPR, directed": aspr.ASPR(1e-5, 0.01).fit(D, 7).scores_.data,
        "CDPR": aspr.CDPR(2e-4).fit(W, 7).scores_.data,
        "ISTA": aspr.ISTA(1e-4).fit(G, 7).scores_.data,
        "nearest": aspr.nearest(G, 7, 30).scores,
        "nearest, directed": aspr.nearest(D, 7, 30).scores,
        "pagerank": aspr.pagerank(W, 7),
        "pagerank, slow": aspr.pagerank(D, 7, damping=0.99),
        "rows": aspr.pagerank_matrix(D, range(8)),
        "rows in float32": aspr.pagerank_matrix(W, range(16), tol=1e-3, dtype="float32"),
        "columns": aspr.pagerank_matrix(D, among=range(8)),
        "hubs": aspr.nearest(H, 7, 30).scores,
        "bulk": aspr.nearest_many(G, range(40), k=10).scores,
        "view": aspr.nearest(W.view(hide=[0, 1, 8]), 7, 30).scores,
        "pairs": aspr.pair_scores(W, range(8), range(20, 28)),
        "features": aspr.propagate(W, features.astype(np.float32)),
        "gradient": aspr.ASPR(1e-4, inner="apgd", stop="gradient").fit(W, 7).scores_.data,
    }


DIGESTS = {
    "ASPR": "901d2bcaa14d80a8",
    "ASPR, weighted and debiased": "ba106dd5fce6a8ae",
    "ASPR, directed": "b16f0d9fb7bd96f4",
    "CDPR": "804a7416fc997584",
    "ISTA": "6b4de1a438b5cf87",
    "nearest": "9db7235686088c02",
    "nearest, directed": "545fb709201383ca",
    "pagerank": "5655313c22a37745",
    "pagerank, slow": "3408b532aea10805",
    "rows": "031f26213f37d6f7",
    "rows in float32": "87d8a65a16c171af",
    "columns": "768adb02fea30b98",
    "hubs": "51f8645941657c25",
    "bulk": "c5148f000dfbc3d7",
    "view": "33a2c58984503d0b",
    "pairs": "7391ef5611a23b93",
    "features": "8f10ebc16874a738",
    "gradient": "1e2f0ffaa2ee1b88",
}


def test_the_same_bits_as_on_every_other_platform():
    """After a change that is meant to alter an answer, put its new digest above."""
    found = {name: hashlib.sha256(x.tobytes()).hexdigest()[:16] for name, x in results().items()}
    assert found == DIGESTS


def command(*arguments):
    environment = {key: value for key, value in os.environ.items() if key != "PYTHONIOENCODING"}
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    line = [sys.executable, "-m", "aspr", *map(str, arguments)]
    return subprocess.Popen(line, env=environment, **pipes)


@pytest.mark.slow
def test_piped_output_is_utf_8_and_keeps_the_newlines_of_labels(tmp_path):
    aspr.Graph.from_edges(["a", "a"], ["東京", "two\nlines"]).save(path := tmp_path / "graph.aspr")
    outputs = {}
    for form in ("csv", "json", "table"):
        with command("rank", path, "--seed", "a", "--format", form) as process:
            outputs[form] = process.communicate()[0]
    assert b'"two\nlines",' in outputs["csv"] and b"\r" not in outputs["csv"] + outputs["json"]
    assert "東京" in {row["node"] for row in json.loads(outputs["json"])}
    assert "東京".encode() in outputs["csv"]
    assert "東京".encode() in outputs["table"] or sys.platform != "win32"


@pytest.mark.slow
def test_a_closed_pipe_is_no_error(tmp_path):
    generated(aspr.Graph, 30_000, 30_000, False).save(path := tmp_path / "graph.aspr")
    with command("pagerank", path, "--format", "csv") as process:
        process.stdout.readline()
        process.stdout.close()
        assert b"rror" not in process.stderr.read()
    assert process.returncode == 141


@pytest.mark.parametrize("fails", [False, True])
def test_a_mapped_output_is_unmapped_before_it_is_moved_or_removed(tmp_path, monkeypatch, fails):
    arrays = []

    def fill(out):
        arrays.append(weakref.ref(out))
        aspr.pagerank_matrix(nx.path_graph(3), out=out, damping=2 if fails else 0.5)

    def checked(operation):
        def check(*arguments, **options):
            assert arrays[0]() is None
            return operation(*arguments, **options)

        return check

    monkeypatch.setattr(os, "replace", checked(os.replace))
    monkeypatch.setattr(Path, "unlink", checked(Path.unlink))
    try:
        save_mapped(tmp_path / "out.npy", (3, 3), "float64", fill)
    except ValueError:
        assert fails
    assert os.listdir(tmp_path) == ["out.npy"] * (not fails)


def test_a_draft_that_another_run_has_open_does_not_fail_this_one(tmp_path):
    aspr.write_ppr(G := aspr.Graph(nx.path_graph(9)), tmp_path)
    with open(tmp_path / ".part-000000.parquet.0123456789ab.part", "wb"):
        assert aspr.write_ppr(G, tmp_path) == tmp_path


def test_long_doubles_of_any_size():
    A = np.array([[0, 2.5], [2.5, 1]], np.longdouble)
    for G in (
        aspr.Graph(A),
        aspr.Graph(sp.csr_array(A)),
        aspr.Graph.from_edges([0, 1], [1, 1], A[1]),
    ):
        assert aspr.nearest(G, reset=A[1]).nodes.tolist() == [1, 0]


def test_the_memory_is_known_and_guarded():
    assert 2**27 < total_memory() < 2**46
    G = aspr.Graph(sp.eye_array(n := int((total_memory() / 8) ** 0.5) + 9))
    with pytest.raises(MemoryError, match=f"{n:,} by {n:,} scores"):
        aspr.pagerank_matrix(G)


def test_no_pattern_has_a_possessive_group():
    """Python before 3.11.5 matches them wrongly. An atomic group does the same."""
    for path in Path(aspr.__file__).parent.rglob("*.py"):
        assert not re.search(r"\)[*+?]\+", path.read_text("utf-8")), path


def test_networkx_lists_the_backend():
    if not hasattr(nx.pagerank, "backends"):
        pytest.skip("this NetworkX has no list of backends")
    assert "aspr" in nx.pagerank.backends


def test_the_handlers_of_scikit_learn_catch_ours():
    from sklearn import exceptions

    with pytest.raises(exceptions.NotFittedError) as caught:
        aspr.ASPR().top()
    assert type(caught.value) is aspr.NotFittedError
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", exceptions.ConvergenceWarning)
        assert not aspr.ISTA(max_iter=1).fit(nx.path_graph(9), 0).converged_


def test_fit_takes_the_seed_as_y():
    G, model = aspr.Graph(nx.path_graph(9)), aspr.ASPR(0.1)
    assert model.fit(G, y=8).top(1)[0][0] == model.fit(G, y=None, seed=8).top(1)[0][0] == 8
    with pytest.raises(TypeError, match="needs a seed"):
        model.fit(G)


@pytest.mark.skipif(not sysconfig.get_config_var("Py_GIL_DISABLED"), reason="needs free threading")
def test_importing_leaves_the_gil_off():
    code = "import sys, aspr._cli.main; assert not sys._is_gil_enabled()"
    environment = {key: value for key, value in os.environ.items() if key != "PYTHON_GIL"}
    subprocess.run([sys.executable, "-W", "error", "-c", code], check=True, env=environment)


@pytest.mark.slow
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph, aspr.DynamicGraph])
def test_threads_that_all_come_first_to_a_graph(kind):
    """They race to make its indexes, and to refresh the rows of one that has changed."""
    users, films = np.arange(3000) % 401, np.arange(3000) ** 2 % 397
    edges = aspr.Graph.from_edges(users, films, 1 + users % 5, bipartite=True)
    queries = [
        lambda G: list(aspr.nearest(G, "L3", among="R")),
        lambda G: list(aspr.nearest(G, "R1", degree_power=1)),
        lambda G: aspr.pagerank(G, "L9").tolist(),
        lambda G: aspr.ASPR().fit(G, "L3").to_dict(),
    ] * 2
    barrier = threading.Barrier(len(queries))

    def fresh():
        if (G := kind(edges)).__class__ is aspr.DynamicGraph:
            G.add_edges([f"L{user}" for user in range(400)], "R0", 0.5)
        return G

    def ask(query, G):
        barrier.wait()
        return query(G)

    expected = [query(fresh()) for query in queries]
    with ThreadPoolExecutor(len(queries)) as pool:
        for _ in range(30):
            assert list(pool.map(ask, queries, [fresh()] * len(queries))) == expected


@pytest.mark.slow
def test_threads_that_change_a_graph_at_once_lose_nothing():
    G = aspr.DynamicGraph()
    G.add_edges("hub", "first")

    def work(number):
        for step in range(300):
            G.add_edges([(number, step), "first"], "hub", 0.5)
            assert len(aspr.nearest(G, "hub", 2)) == 2
            if step % 2:
                G.remove_nodes((number, step))

    with ThreadPoolExecutor(6) as pool:
        list(pool.map(work, range(6)))
    assert (G.n_nodes, G.degrees[:2].tolist()) == (2 + 900, [1 + 900 + 450, 1 + 900])
