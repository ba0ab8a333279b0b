"""Each allocation fails in turn, and nothing leaks."""

import json
import sysconfig
import tracemalloc

import numpy as np
import pytest
from graphs import (
    SOLVERS,
    grid,
    links,
    reweighted,
    road,
    social,
)
from leaks import run_alone, traced_bytes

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
    found = json.loads(run_alone(__file__, "t.report_failures()", PYTHONMALLOC=allocator))
    assert found.keys() == compiled_calls().keys()
    for name, (n_failed, leaked) in found.items():
        assert n_failed >= {"sweep": 2, "vote": 2, "flow": 10, "all scores": 12}.get(name, 40), name
        assert leaked < 5000, name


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
