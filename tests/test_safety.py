"""Failed allocations, Ctrl-C, threads, extreme input, and the same bits from every kernel."""

import functools
import gc
import json
import os
import signal
import subprocess
import sys
import sysconfig
import threading
import time
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from functools import partial
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import (
    FAMILIES,
    SOLVERS,
    grid,
    laplacian,
    links,
    path,
    random_graphs,
    reweighted,
    road,
    social,
)
from hypothesis import given
from hypothesis import strategies as st
from polls import count_looks

import aspr
from aspr._batch.row_solver import RowSolver
from aspr._cluster.cuts import prefix_cuts, vote
from aspr._cluster.flow import source_side
from aspr._explain.search import PathSearch
from aspr._io.table.scanner import Names, PlainRows
from aspr._pagerank.order import parts_of
from aspr._pagerank.parts import PartSolver
from aspr._ranking.nearest import make_ranker
from aspr._solvers.solver import release_workspaces
from aspr._workspace.arrays import add_arrays
from aspr._workspace.problem import pagerank, walk


def traced_bytes():
    """What is allocated once the idle workspaces are freed. They use Python's allocator."""
    release_workspaces()
    gc.collect(0)
    # The cache of attribute lookups keeps thousands of names alive.
    (getattr(sys, "_clear_internal_caches", None) or sys._clear_type_cache)()
    return tracemalloc.get_traced_memory()[0]


@pytest.fixture
def held_bytes():
    tracemalloc.start()
    yield traced_bytes
    tracemalloc.stop()


def run_alone(code, **variables):
    """What the code prints in a process of its own, with this module as t."""
    command = [sys.executable, "-c", f"import test_safety as t; {code}"]
    environment = {**os.environ, **variables}
    return subprocess.check_output(command, cwd=Path(__file__).parent, text=True, env=environment)


def compiled_calls():
    """Every entry to compiled code that allocates. NumPy's own failures are not ours to test."""
    G = aspr.Graph(reweighted(grid(14), 1))
    nodes, lengths = np.arange(0, 196, 40, dtype=np.int32), np.zeros(5, np.int32)
    cuts, supplies = np.zeros(5), np.full(5, 50.0)
    voters, inflow = np.resize(nodes, 30), np.zeros(30)
    text = "".join(f"n{at},{at},{at / 4}\n" for at in range(600)).encode()
    R = aspr.Graph(road(28, 0.7))._core
    D = aspr.DiGraph(links(300))._core
    # On these a ranking takes several rounds, and its arrays grow in the middle of them.
    people, pages = aspr.Graph(social(3000))._core, aspr.DiGraph(links(3000))._core
    source, y = np.full((300, 8), 0.1 / 300), np.zeros((300, 8))
    arrays, parts = (source, np.ones(300, np.uint8), y), parts_of(D, 0.9)[0]

    def problem(rho=5e-4):
        return pagerank(G._core.matrix, 0.05, rho, 90)

    def solver(name="aspr"):
        return SOLVERS[name]()._make_solver(0.05)

    def ranked(graph, damping, rtol=0.1):
        records, work = make_ranker(graph, damping, 30, None, rtol).solve(
            walk(graph.matrix, damping, 406 if graph is R else 3)
        )
        return records[:32], work

    def read_text():
        rows, names = PlainRows(text, ord(","), b"#", 3), Names()
        numbers = names.add_column(rows, 0).astype(np.int64)
        names.add_texts(["n1", "n7"])
        columns = rows.integers(1), rows.numbers(2), names.keys(numbers, 0)
        return names.gather(numbers)[0].tobytes(), [column.tobytes() for column in columns]

    start = solver().solve(problem(1e-3))
    calls = {name: lambda name=name: solver(name).solve(problem()).values for name in SOLVERS}
    sets = np.arange(len(nodes) + 1), nodes, np.ones(len(nodes))
    return calls | {
        "debias": lambda: solver("aspr lean").solve(problem(), None, None, True).debiased_scores,
        "debiased rows": lambda: RowSolver(solver(), problem(), 70, None, debias=True).solve(
            *sets, lengths, int
        ),
        "warm": lambda: solver().solve(problem(), start.nodes, start.values).values,
        "path": lambda: [each.values for each in solver().solve_path([problem(1e-3), problem()])],
        "rows": lambda: RowSolver(solver(), problem(), 70, None).solve(*sets, lengths, int),
        "ranked rows": lambda: RowSolver(
            make_ranker(G._core, 0.9, 9, None), walk(G._core.matrix, 0.9, 0), 9, "sym", True, True
        ).solve(*sets, lengths, int),
        "nearest": lambda: ranked(people, 0.9),
        "nearest, solved": lambda: ranked(R, 0.999),
        "nearest, swept": lambda: ranked(G._core, 0.9, 1e-4),
        "wide": lambda: solver().solve(pagerank(R.matrix, 1e-6, 6e-4, 406)).values,
        "directed": lambda: solver().solve(pagerank(D.matrix, 0.05, 1e-4, 3)).values,
        "directed lean": lambda: (
            solver("aspr lean").solve(pagerank(D.matrix, 0.05, 1e-4, 3)).values
        ),
        "directed nearest": lambda: ranked(pages, 0.9),
        "all scores": lambda: (
            y.fill(0) or PartSolver(parts, 0.9, *arrays, 8).solve(8, 1e-9, 500, 1, None)
        ),
        "text": read_text,
        "paths": lambda: PathSearch(R.matrix, R.matrix, 0.9).best({406: 1}, 30, [], [], 0, 10**6),
        "flow": lambda: source_side(G._core.matrix, nodes, supplies, 0.05),
        "vote": lambda: vote(G._core.matrix, 5, voters, inflow),
        "sweep": lambda: prefix_cuts(G._core.matrix, nodes, cuts),
    }


def fail_in_turn(call):
    """Fail the first allocation, then the second and so on. Returns how many calls raised."""
    import _testcapi as hooks

    expected = call()
    n_failed = n_passed = 0
    while n_passed < 20:
        release_workspaces()
        turn = n_failed + n_passed
        try:
            hooks.set_nomemory(turn, turn + 1)
            try:
                answer = call()
            finally:
                hooks.remove_mem_hooks()
        except MemoryError:
            n_failed += 1
        else:
            n_passed += 1
            assert answer == expected
        assert call() == expected
    return n_failed


def report_failures():
    """The first pass fills Cython's caches for tracebacks, so leaks are measured on the second."""
    found = {}
    for name, call in compiled_calls().items():
        fail_in_turn(call)
        tracemalloc.start()
        before = traced_bytes()
        found[name] = fail_in_turn(call), traced_bytes() - before
        tracemalloc.stop()
    print(json.dumps(found))


@pytest.mark.slow
def test_each_allocation_fails_in_turn():
    """In a process of its own, since the failures would also hit the test runner's threads."""
    pytest.importorskip("_testcapi", reason="this Python cannot make allocations fail")
    # Python's own allocator hands a large block on to malloc, and that would count as two.
    allocator = "mimalloc" if sysconfig.get_config_var("Py_GIL_DISABLED") else "malloc"
    found = json.loads(run_alone("t.report_failures()", PYTHONMALLOC=allocator))
    assert found.keys() == compiled_calls().keys()
    for name, (n_failed, leaked) in found.items():
        assert n_failed >= {"sweep": 2, "vote": 2, "flow": 10, "all scores": 12}.get(name, 40), name
        assert leaked < 5000, name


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
        "one thread",
        "threads",
    ],
)
def test_ctrl_c_leaks_nothing_and_the_next_solve_is_right(name, karate, held_bytes):
    call = endless_calls()[name]
    model = SOLVERS.get(name, aspr.ASPR)()
    expected = model.fit(karate, 0).to_dict()
    aspr.ppr_matrix(karate, n_jobs=2)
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


def test_a_set_of_arrays_refuses_one_too_many():
    add_arrays(16)
    with pytest.raises(OverflowError, match="at most 16"):
        add_arrays(17)


def test_a_group_refuses_a_lane_too_many():
    parts = parts_of(aspr.DiGraph(links(30))._core, 0.9)[0]
    solver = PartSolver(parts, 0.9, np.ones((30, 8)), np.ones(30, np.uint8), np.zeros((30, 8)), 8)
    with pytest.raises(ValueError, match="8 lanes"):
        solver.write([np.empty(30)] * 9)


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


@pytest.mark.slow
def test_100_000_fits_do_not_grow_the_process(karate, held_bytes):
    models = [
        aspr.ASPR(0.03, warm_start=True),
        aspr.ISTA(0.05, 0.5),
        aspr.CDPR(0.03),
        aspr.ASPR(0.03, low_memory=True),
    ]
    sizes = []
    for count in (100, 100_000):
        for i in range(count):
            models[i % 4].fit(karate, i % 34)
        sizes.append(held_bytes())
    assert sizes[1] - sizes[0] < 20_000


@pytest.mark.slow
def test_eight_threads_give_the_serial_answers():
    G = aspr.Graph(social(600))
    makers = list(SOLVERS.values())

    def query(seed):
        model = makers[seed % len(makers)](1e-3).fit(G, seed)
        return model.to_dict(), model.stats_, aspr.sweep_cut(G, model).cut

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(query, range(400))) == list(map(query, range(400)))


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


def fingerprint():
    models = (
        make(1e-4, 0.02).fit(A, 3) for A in FAMILIES.values() for make in (aspr.ASPR, aspr.CDPR)
    )
    G = aspr.DiGraph(links(900))
    others = [aspr.pagerank(G).tolist(), list(aspr.nearest(G, 0)), aspr.ASPR().fit(G, 0).top(50)]
    others += [aspr.pagerank_matrix(H, range(9)).tolist() for H in (G, reweighted(social(300), 2))]
    loose = aspr.pagerank_matrix(G, range(16), tol=1e-3, dtype="float32")
    others += [loose.tolist(), aspr.pagerank_matrix(G, among=range(8)).tolist()]
    others.append(aspr.ASPR(1e-4, 1e-5).fit(road(90, 0.7), 4000).top(50))
    return [(model.scores_.data.tolist(), model.kkt_) for model in models] + others


@pytest.mark.slow
def test_portable_kernels_give_the_same_bits():
    code = "import aspr._workspace.workspace as w; print(w.KERNELS, t.fingerprint())"
    printed = run_alone(code, ASPR_PORTABLE="1")
    assert printed.strip() == f"portable {fingerprint()}"


def test_a_heavy_loop_does_not_hide_the_edges_beside_it():
    A = sp.csr_array([[1e9, 1e-3, 0], [1e-3, 0, 0.3], [0, 0.3, 7e8]])
    with warnings.catch_warnings(action="ignore"):
        model = aspr.CDPR(1e-12, 1e-9).fit(A, 0)
    assert model.converged_
    assert exact_kkt(A, 0, model)[0] <= 1e-6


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
