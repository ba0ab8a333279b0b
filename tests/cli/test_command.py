"""The aspr command."""

import csv
import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import scipy.sparse as sp

import aspr
from aspr._cli.main import main

COMMANDS = [
    "demo",
    "info",
    "rank",
    "pagerank",
    "cluster",
    "profile",
    "convert",
    "batch",
    "significance",
]


@pytest.fixture
def run(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    cliques = [["Ada", "=A1", "Bob", "Zoë"], ["w", "x", "y", "z"]]
    rows = [f"{a};{b};2" for names in cliques for a in names for b in names if a < b]
    Path("edges.csv").write_text("\n".join(["from;to;weight", *rows, "Bob;w;0,5"]), "utf-8")
    Path("ids.txt").write_text("0 1\n")

    def run(line):
        try:
            status = main(shlex.split(line))
        except SystemExit as exit:
            status = exit.code
        return status, *capsys.readouterr()

    return run


def test_demo(run):
    status, out, err = run("demo")
    assert (status, err) == (0, "")
    assert "Knuth" in out
    assert "Enjolras" in out.partition("cluster")[2]


@pytest.mark.slow
@pytest.mark.parametrize("command", COMMANDS)
def test_the_example_in_each_help_runs(run, command):
    Path("edges.csv.gz").write_bytes(Path("edges.csv").read_bytes())
    run("convert edges.csv graph.aspr")
    example = run(f"{command} --help")[1].partition("example:")[2].strip()
    assert example in run("--help")[1]
    assert run(example.removeprefix("aspr"))[0] == 0


def test_info_shows_the_guesses(run):
    facts = json.loads(run("info edges.csv --format json")[1])
    expected = {
        "nodes": 8, "edges": 13, "components": 1, "weighted": True, "least_weight": 0.5,
        "format": "edgelist", "encoding": "utf-8", "delimiter": "';'", "decimal": "','",
        "header": "line 1", "weight": "'weight'", "labels": "text, since 'Ada' is no plain integer",
    }  # fmt: skip
    assert facts.items() >= expected.items()
    assert not json.loads(run("info edges.csv --weight none --format json")[1])["weighted"]


@pytest.mark.parametrize("solver", ["aspr", "cdpr", "ista"])
def test_rank(run, solver):
    status, out, err = run(
        f"rank edges.csv --seed Ada --seed x --top 3 --damping .85 --solver {solver} --format json"
    )
    model = getattr(aspr, solver.upper())(alpha=aspr.alpha_from_damping(0.85))
    expected = model.fit(aspr.read_graph("edges.csv"), ["Ada", "x"]).top(3)
    assert [(row["node"], row["score"]) for row in json.loads(out)] == expected
    assert (status, "kkt" in err) == (0, True)


def test_integer_seeds(run):
    assert run("rank ids.txt --seed 0 --seed 1")[1].split()[::2] == ["node", "0", "1"]


def test_csv_keeps_a_formula_as_text(run):
    rows = list(csv.reader(run("rank edges.csv --seed =A1 --format csv")[1].splitlines()))
    assert [rows[0], rows[1][0]] == [["node", "score"], "'=A1"]


@pytest.mark.slow
def test_cluster(run):
    found = json.loads(run("cluster edges.csv --seed Ada --plot out.png --format json")[1])
    assert (set(found["nodes"]), found["cut"]) == ({"Ada", "=A1", "Bob", "Zoë"}, 0.5)
    assert Path("out.png").read_bytes().startswith(b"\x89PNG")


def test_convert_and_batch(run):
    assert run("convert edges.csv graph.aspr")[0] == 0
    Path("seeds.txt").write_text("Zoë\r\n\r\n x\r\n", "utf-16", newline="")
    assert run("batch graph.aspr --seeds seeds.txt --top 3 --jobs 2 --output rows.npz")[0] == 0
    G = aspr.read_graph("edges.csv")
    assert (sp.load_npz("rows.npz") != aspr.ppr_matrix(G, ["Zoë", "x"], top_k=3)).nnz == 0
    with np.load("rows.npz") as stored:
        assert (stored["seeds"].tolist(), stored["nodes"].tolist()) == (["Zoë", "x"], list(G.nodes))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("info absent.txt", "absent.txt: No such file"),
        ("info edges.csv --input-format mtx", "edges.csv, line 1"),
        ("info edges.csv --weight km", "no column 'km'"),
        ("rank edges.csv", "--seed"),
        ("rank edges.csv --seed adda", "did you mean 'Ada'"),
        ("rank ids.txt --seed 5", "0 to 1"),
        ("rank edges.csv --seed Ada --rho 0", "rho"),
        ("rank edges.csv --seed Ada --alpha .1 --damping .8", "not allowed"),
        ("cluster edges.csv --seed Ada --plot out.doc", "picture format"),
        ("convert edges.csv edges.csv", "also an input"),
        ("convert edges.csv absent/graph", "no folder"),
        ("batch edges.csv --seeds ids.txt --output rows.npz", "ids.txt, line 1: seed '0 1'"),
    ],
)
def test_bad_input_gets_status_2_and_leaves_no_file(run, line, message):
    status, out, err = run(line)
    assert (status, out) == (2, "")
    assert message in err
    assert len(err.splitlines()) <= 2
    assert sorted(os.listdir()) == ["edges.csv", "ids.txt"]


def test_a_warning_is_one_line(run):
    status, out, err = run("rank edges.csv --seed Ada --rho 1 --format json")
    assert (status, json.loads(out)) == (0, [])
    assert err.startswith("aspr: warning: rho=1 is so large")


@pytest.mark.slow
@pytest.mark.skipif(os.name == "nt", reason="Windows has no SIGPIPE convention")
def test_a_closed_pipe_is_silent():
    reader, writer = os.pipe()
    os.close(reader)
    done = subprocess.run(
        [sys.executable, "-m", "aspr", "demo"], stdout=writer, stderr=subprocess.PIPE
    )
    os.close(writer)
    assert (done.returncode, done.stderr) == (141, b"")


def test_rank_gives_the_true_top_unless_it_is_tuned(run):
    G = aspr.read_graph("edges.csv")
    found = aspr.nearest(G, {"Ada": 3, "x": 1}, 3, damping=0.9 / 1.1)
    Path("seeds.txt").write_text("Ada\t2\nx\nAda\n")
    for seeds in ("--seed Ada --seed-weight 3 --seed x --seed-weight 1", "--seed-file seeds.txt"):
        rows = json.loads(run(f"rank edges.csv {seeds} --top 3 --format json")[1])
        assert rows == [{"node": node, "score": score} for node, score in found]
    rows = json.loads(run("rank edges.csv --seed Ada --tol 1e-6 --format json")[1])
    assert [tuple(row.values()) for row in rows] == aspr.ASPR().fit(G, "Ada").top()


def test_the_flags_of_the_true_top(run):
    def nodes(flags):
        return {row["node"] for row in json.loads(run(f"rank edges.csv --format json {flags}")[1])}

    Path("some.txt").write_text("x\nBob\n")
    assert nodes("--seed Ada --among-file some.txt --among y --exclude x") == {"Bob", "y"}
    assert nodes("--seed Ada --exclude-seeds --exclude-neighbours") == set("wxyz")
    _, out, err = run("rank edges.csv --seed Ada --bounds --certify --rtol 1e-3 --format csv")
    assert out.startswith("node,score,lower,upper\n")
    assert "certified" in err
    for flags, cause in {
        "--seed Ada --rho 1e-3 --certify": "--certify is for ranking by PageRank",
        "--seed Ada --among Eve": "--among label 'Eve' is not a node",
        "--seed Ada --seed x --seed-weight 1": "one weight for each seed",
        "--seed Ada --seed-weight -1": "not negative",
        "": "--seed",
    }.items():
        status, _, err = run(f"rank edges.csv {flags}")
        assert status == 2
        assert cause in err


def test_batch_with_automatic_rho(run):
    assert run("batch edges.csv --rho auto --top 3 --output rows.npz")[0] == 0
    expected = aspr.ppr_matrix(aspr.read_graph("edges.csv"), top_k=3, rho="auto")
    assert (sp.load_npz("rows.npz") != expected).nnz == 0
    assert "--rho auto needs --top" in run("batch edges.csv --rho auto --output rows.npz")[2]


def test_rank_gives_errors_and_takes_a_degree_power(run):
    found = aspr.nearest(aspr.read_graph("edges.csv"), "Ada", damping=0.5, degree_power=1)
    flags = "--seed Ada --damping 0.5 --errors --degree-power 1 --format json"
    rows = json.loads(run(f"rank edges.csv {flags}")[1])
    assert [(row["node"], row["score"]) for row in rows] == list(found)
    assert [row["error"] for row in rows] == found.errors.tolist()
    assert "--rho auto" in run("batch edges.csv --degree-power 1 --output rows.npz")[2]
