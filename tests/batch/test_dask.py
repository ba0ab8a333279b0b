"""Batches on a local Dask cluster, whose workers die and arrive."""

import os
import threading

import dask
import distributed
import numpy as np
import pytest
from distributed.comm import CommClosedError
from graphs import relabelled, social
from test_batch import assert_same_bits
from test_folder import assert_holds

import aspr
from aspr._batch import matrix as joining
from aspr._cli.main import main

LOCAL = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}


@pytest.fixture(scope="module")
def client():
    # Dask gives up a worker that is down 15 s after a death, even if that is from a later death.
    with (
        dask.config.set({"distributed.deploy.lost-worker-timeout": "1h"}),
        distributed.LocalCluster(n_workers=2, **LOCAL) as cluster,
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
        job.graph.origin is not None
        for name, each in plugins.items()
        if name.startswith("aspr") and (job := each.job())
    ]


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_command_on_a_scheduler(client, tmp_path):
    aspr.Graph(G := social(200)).save(source := tmp_path / "graph.aspr")
    output = tmp_path / "rows.npz"
    assert (
        main(
            ["batch", str(source), "--scheduler", client.scheduler.address, "--output", str(output)]
        )
        == 0
    )
    assert np.array_equal(np.load(output)["data"], aspr.ppr_matrix(G).data)


@pytest.mark.slow
def test_dask_survives_a_killed_worker(client, monkeypatch):
    G = aspr.Graph(social(3000))
    expected = aspr.ppr_matrix(G, top_k=16)
    victim = min(client.run(os.getpid).values())
    watch(monkeypatch, lambda number: number == 2 and os.kill(victim, 9))
    assert_same_bits(aspr.ppr_matrix(G, top_k=16, client=client), expected)
    client.wait_for_workers(2, timeout=60)
    assert victim not in client.run(os.getpid).values()


@pytest.mark.slow
@pytest.mark.parametrize("delay", [None, 0.002])
def test_a_worker_that_dies_as_the_call_begins(client, delay):
    G = aspr.Graph(social(1500))
    victim = min(client.run(os.getpid).values())
    if delay is None:
        os.kill(victim, 9)
    else:
        threading.Timer(delay, os.kill, (victim, 9)).start()
    assert_same_bits(aspr.ppr_matrix(G, top_k=8, client=client), aspr.ppr_matrix(G, top_k=8))
    client.wait_for_workers(2, timeout=60)


@pytest.mark.slow
def test_a_broken_broadcast_is_sent_again(client, monkeypatch, karate):
    failures = [CommClosedError(), OSError("timed out")]
    register = client.register_plugin

    def flaky(*arguments, **options):
        register(*arguments, **options)
        if failures:
            raise failures.pop()

    monkeypatch.setattr(client, "register_plugin", flaky)
    assert_same_bits(aspr.ppr_matrix(karate, client=client), aspr.ppr_matrix(karate))
    assert not failures


@pytest.mark.slow
def test_a_cluster_that_starts_empty_and_cannot_see_the_file(tmp_path):
    aspr.Graph(social(400)).save(path := tmp_path / "graph.aspr")
    G = aspr.Graph.load(path)
    G._core.origin = G._core.origin._replace(path=str(tmp_path / "elsewhere.aspr"))
    options = {"rho": "auto", "top_k": 5, "among": np.arange(400) % 2 == 0}
    with distributed.LocalCluster(n_workers=0, **LOCAL) as cluster, cluster.get_client() as client:
        threading.Timer(0.5, cluster.scale, (1,)).start()
        aspr.write_ppr(G, tmp_path / "rows", client=client, **options)
    assert_holds(tmp_path / "rows", aspr.ppr_matrix(G, **options))


@pytest.mark.slow
def test_workers_write_the_same_files_as_threads(client, tmp_path):
    G = relabelled(social(300), [f"n{at}" for at in range(300)])
    G.save(tmp_path / "graph.aspr")
    aspr.write_ppr(G, tmp_path / "threads", top_k=5)
    expected = {path.name: path.read_bytes() for path in (tmp_path / "threads").iterdir()}
    for name, graph in {"sent": G, "mapped": aspr.Graph.load(tmp_path / "graph.aspr")}.items():
        folder = aspr.write_ppr(graph, tmp_path / name, top_k=5, client=client)
        assert {path.name: path.read_bytes() for path in folder.iterdir()} == expected


@pytest.mark.slow
def test_a_worker_that_is_killed_while_it_writes(client, tmp_path):
    flag = tmp_path / "died"

    def arm():
        def die_once(descriptor, fsync=os.fsync):
            if not flag.exists() and len(list(tmp_path.glob("rows/part*"))) > 3:
                flag.touch()
                os.ftruncate(descriptor, 100)
                os.kill(os.getpid(), 9)
            fsync(descriptor)

        os.fsync = die_once

    client.run(arm, workers=[min(client.nthreads())])
    G = aspr.Graph(social(3000))
    folder = aspr.write_ppr(G, tmp_path / "rows", top_k=8, client=client)
    assert flag.exists()
    assert_holds(folder, aspr.ppr_matrix(G, top_k=8))
    client.wait_for_workers(2, timeout=60)


@pytest.mark.slow
def test_a_folder_that_a_worker_cannot_see_is_refused_at_the_start(client, tmp_path, karate):
    def blind():
        os.real_access, os.access = os.access, lambda *_, **__: False

    worker = min(client.nthreads())
    client.run(blind, workers=[worker])
    try:
        with pytest.raises(ValueError, match=f"{worker}.*needs a shared file system"):
            aspr.write_ppr(karate, tmp_path, client=client)
    finally:
        client.run(lambda: setattr(os, "access", os.real_access), workers=[worker])
    assert not list(tmp_path.glob("*.parquet"))
