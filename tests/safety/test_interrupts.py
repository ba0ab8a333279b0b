"""Ctrl-C and other signals."""

import functools
import os
import signal
import subprocess
import sys
import threading
import time
from functools import partial

import numpy as np
import pytest
from graphs import (
    SOLVERS,
    grid,
    laplacian,
    links,
    path,
)
from polls import count_looks

import aspr


@functools.cache
def endless_calls():
    """Each would run for minutes at least."""
    line, plane = aspr.Graph(path(400_000)), aspr.Graph(grid(400))
    # The indexes stay with the graph, and are no leak.
    _ = aspr.nearest(line, 0), aspr.pagerank(line), plane.degrees
    calls = {
        name: lambda make=make: make(1e-7, 1e-11).fit(line, 0) for name, make in SOLVERS.items()
    }
    return calls | {
        "cdpr": lambda: aspr.CDPR(1e-6, 1e-7).fit(plane, 80_200),
        "qp": lambda: aspr.solve_qp(laplacian(path(400_000)), {0: 3e5}, l1=1),
        "path": lambda: aspr.rho_path(line, 0, [1e-2, 1e-7], alpha=1e-11),
        "nearest": lambda: aspr.nearest(line, 0, 300_000, damping=1 - 1e-10),
        "directed": lambda: aspr.ASPR(1e-7, 1e-11).fit(aspr.DiGraph(line), 0),
        "all scores": lambda: aspr.pagerank(
            line, reset=np.arange(400_000), damping=1 - 1e-9, tol=1e-4
        ),
        "matrix": lambda: aspr.pagerank_matrix(
            line, range(20), damping=1 - 1e-9, tol=1e-4, n_jobs=6
        ),
        "flow": lambda: [aspr.improve_cluster(plane, range(60_100), grow=True) for _ in range(999)],
        "profile": lambda: aspr.community_profile(plane, n_seeds=10**6, n_jobs=2),
        "hubs": lambda: plane.with_hubs(0.999, n_hubs=10**4, n_jobs=2),
        "many": lambda: aspr.nearest_many(plane, k=900, damping=0.999, n_jobs=2),
        "pairs": lambda: aspr.pair_scores(
            plane, range(9999), range(80_000, 89_999), damping=0.9999
        ),
        "features": lambda: aspr.propagate(line, np.arange(400_000.0), damping=1 - 1e-9),
        "significance": lambda: aspr.significance(plane, 0, n_random=10**9, n_jobs=2),
        "one thread": lambda: aspr.ppr_matrix(plane, rho=1e-7, alpha=1e-4),
        "threads": lambda: aspr.ppr_matrix(line, rho=1e-7, alpha=1e-11, n_jobs=3),
    }


def interrupt(call):
    """Send Ctrl-C during the call. One that goes on can only be ended with the whole process.

    The deadline only ends a hang: another test counts the work between looks. The handler is set
    here, since a background job starts with SIGINT ignored.
    """
    stopped = threading.Event()

    def send_and_watch():
        deadline = time.process_time() + 5
        signal.raise_signal(signal.SIGINT)
        while not stopped.wait(0.05):
            if time.process_time() > deadline:
                print("the call went on after Ctrl-C", file=sys.__stderr__, flush=True)
                os._exit(1)

    timer = threading.Timer(0.5, send_and_watch)
    earlier = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            call()
    finally:
        stopped.set()
        timer.cancel()
        timer.join()
        signal.signal(signal.SIGINT, earlier)


@pytest.mark.slow
@pytest.mark.timeout(90, method="thread")
@pytest.mark.parametrize(
    "name",
    [
        *SOLVERS,
        "qp",
        "path",
        "nearest",
        "directed",
        "all scores",
        "matrix",
        "flow",
        "profile",
        "hubs",
        "many",
        "pairs",
        "features",
        "significance",
        "one thread",
        "threads",
    ],
)
def test_ctrl_c_leaks_nothing_and_the_next_solve_is_right(name, karate, held_bytes):
    call = endless_calls()[name]
    model = SOLVERS.get(name, aspr.ASPR)()
    expected = model.fit(karate, 0).to_dict()
    aspr.ppr_matrix(karate, n_jobs=2)
    if name in ("matrix", "hubs", "many", "pairs", "features", "significance"):
        interrupt(call)  # the first call fills caches of the graph, of NumPy and of the threads
    n_threads, before = threading.active_count(), held_bytes()
    interrupt(call)
    assert threading.active_count() <= n_threads
    assert held_bytes() - before < 30_000
    assert model.fit(karate, 0).to_dict() == expected


def entries_read_by(name):
    """Calls that read tens of millions of entries, and say how many."""
    plane, pages = aspr.Graph(grid(250)), aspr.DiGraph(links(100_000))
    if name in SOLVERS:
        rho, alpha = (3e-5, 1e-3) if "ista" in name or "apgd" in name else (2e-5, 1e-5)
        return lambda: SOLVERS[name](rho, alpha).fit(plane, 31_375).stats_.entries_read
    aspr.nearest(pages, 0), aspr.nearest(plane, 0)
    return {
        "directed": lambda: aspr.ASPR(1e-8, 1e-3, tol=1e-4).fit(pages, 0).stats_.entries_read,
        "walks": lambda: aspr.nearest(pages, 0, 3000, damping=0.99, rtol=1e-9).stats.entries_read,
        "passes": lambda: aspr.nearest(plane, 0, 9000, damping=0.99, rtol=1e-6).stats.entries_read,
    }[name]


@pytest.mark.slow
@pytest.mark.parametrize("name", [*SOLVERS, "directed", "walks", "passes"])
def test_little_work_passes_between_two_looks_for_ctrl_c(name):
    """Five million entries take some tens of milliseconds."""
    call, counts = entries_read_by(name), []
    n_looks = count_looks(lambda: counts.append(call()))
    assert counts[0] > 5_000_000
    assert counts[0] / (n_looks + 1) < 5_000_000


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="there a process cannot catch its end")
@pytest.mark.parametrize("ending", ["SIGTERM", "SIGHUP"])
@pytest.mark.parametrize(
    "command", ["pagerank --output old.npy", "batch --folder rows --rho 1e-7 --jobs 2"]
)
def test_a_signal_to_end_leaves_no_draft(tmp_path, command, ending):
    aspr.Graph(grid(60)).save(tmp_path / "graph.aspr")
    (tmp_path / "old.npy").write_text("earlier")
    arguments = [sys.executable, "-m", "aspr", *command.split(), "graph.aspr", "--damping", "0.999"]
    heeded = partial(signal.signal, signal.SIGHUP, signal.SIG_DFL)  # also under nohup
    with subprocess.Popen(
        arguments, cwd=tmp_path, stderr=subprocess.DEVNULL, preexec_fn=heeded
    ) as process:
        while process.poll() is None and not any(tmp_path.rglob(".*.part")):
            time.sleep(0.01)
        process.send_signal(getattr(signal, ending))
    assert process.returncode == -getattr(signal, ending)
    assert not any(tmp_path.rglob(".*.part"))
    assert (tmp_path / "old.npy").read_text() == "earlier"


INTERRUPTED_ANYWHERE = """
import itertools, sys, time
from aspr._support.threads import map_in_order

for n_events in itertools.count():
    events = itertools.count()

    def trace(frame, event, argument):
        if event in ("call", "return") and next(events) == n_events:
            raise KeyboardInterrupt
        return trace

    run = map_in_order(lambda item, stop: time.sleep(0.002) or item, range(3), 2)
    sys.settrace(trace)
    try:
        found = [next(run) for _ in range(3)]
        if next(events) <= n_events:  # rather than lost in a finaliser
            break
    except (KeyboardInterrupt, RuntimeError):  # the second is from within Thread.start
        pass
    finally:
        sys.settrace(None)
        run.close()
print(found, n_events > 50)
"""


@pytest.mark.slow
def test_threads_end_wherever_ctrl_c_finds_the_caller():
    command = [sys.executable, "-c", INTERRUPTED_ANYWHERE]
    assert subprocess.check_output(command, text=True, timeout=60) == "[0, 1, 2] True\n"
