"""``convert_graph`` writes what the way through memory does, in a memory that is bounded."""

import errno
import gzip
import os
import random
import re
import signal
import subprocess
import sys
import tracemalloc
import warnings
from collections import defaultdict

import numpy as np
import pytest
from known_tables import known_table

import aspr
from aspr._building import sorting
from aspr._cli.main import main
from aspr._io import document, stream
from aspr._io.convert import parse_memory
from aspr._io.table import collect, numbering
from aspr._support import scratch

IDS = {
    "dense": lambda i: i,
    "gaps": lambda i: 3 * i - 20,
    "sparse": lambda i: i * 7_919_000_000_001 - 10**15,
    "huge": lambda i: i * 2**62,
    "text": lambda i: f"https://example.org/é{i}",
    "late text": lambda i: "last" if i == 0 else i,
}
WEIGHTS = [None, None, lambda rng: 1, lambda rng: rng.choice([0, 1, 2]), random.Random.random]


def outcome(make, path):
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            make()
        except ValueError as error:
            is_of_a_pair = "is directed" in str(error)  # rows that were merged have no line
            return re.sub(r", line \d+", "", str(error)) if is_of_a_pair else str(error)
    return path.read_bytes(), [str(each.message) for each in caught]


def both_ways(source, memory=1, indexed=None, **options):
    a, b = (source.with_name(name) for name in ("a.aspr", "b.aspr"))
    expected = outcome(lambda: aspr.read_graph(source, **options).save(a, indexed=indexed), a)
    found = outcome(
        lambda: aspr.convert_graph(source, b, memory=memory, indexed=indexed, **options), b
    )
    assert found == expected
    return found if isinstance(found, str) else aspr.read_graph(b)


def generated_rows(rng):
    """With a hub, loops and many repeats."""
    n, name, weight = rng.choice([2, 9, 300]), rng.choice([*IDS.values()]), rng.choice(WEIGHTS)
    ends = [
        (rng.choice([1, rng.randrange(n)]), rng.randrange(n)) for _ in range(rng.choice([9, 900]))
    ]
    if rng.random() < 0.5:
        ends = list(map(sorted, ends))
    ends.sort(key=lambda pair: 0 in pair)
    return [(name(a), name(b), weight and weight(rng), rng.choice("xyz")) for a, b in ends]


def by_the_rules(rows, directed=False, symmetrize=None, relations=None):
    """The weight of each ordered pair, or None where two directions disagree."""
    sums, entries = defaultdict(float), defaultdict(float)
    for a, b, weight, kind in rows:
        if relations is None or kind in relations:
            key = (
                str(a),
                str(b),
                kind if relations and (weight is not None or isinstance(relations, dict)) else "",
            )
            sums[key] = 1 if weight is None else sums[key] + weight
    mirrored = set() if directed else {(b, a, kind) for a, b, kind in sums}
    for a, b, kind in sorted(sums.keys() | mirrored):
        forth, back = sums.get((a, b, kind)), sums.get((b, a, kind))
        if not (directed or symmetrize or None in (forth, back) or forth == back):
            return None
        forth, back = forth or 0, back or 0
        joined = {"sum": forth + back, "mean": forth / 2 + back / 2}.get(
            symmetrize, max(forth, back)
        )
        factor = relations[kind] if isinstance(relations, dict) else 1
        entries[a, b] += factor * (forth if directed or a == b else joined)
    return {pair: weight for pair, weight in entries.items() if weight}


@pytest.fixture
def small_steps(monkeypatch):
    for module in (document, stream):
        monkeypatch.setattr(module, "BLOCK_BYTES", 2000)
    monkeypatch.setattr(collect, "FIRST_MERGE", 100)
    monkeypatch.setattr(numbering, "MOST_SORTED", 20)
    monkeypatch.setattr(numbering, "FEW_NAMES", 4)
    monkeypatch.setattr(sorting, "MOST_SORTED", 300)
    monkeypatch.setattr(sorting, "PILE_LENGTH", 50)


@pytest.mark.slow
@pytest.mark.parametrize("first", range(0, 300, 50))
def test_generated_rows_follow_the_rules_in_any_memory(first, tmp_path, small_steps):
    for seed in range(first, first + 50):
        rows = generated_rows(rng := random.Random(seed))
        rules = rng.choice(
            [{}, {"directed": True}, *({"symmetrize": x} for x in ("max", "sum", "mean"))]
        )
        relations = rng.choice([None, None, None, [rows[0][3]], {rows[0][3]: 0.5, rows[1][3]: 4}])
        columns = [0, 1] + [2] * (rows[0][2] is not None) + [3] * bool(relations)
        lines = [[row[i] for i in columns] for row in [("from", "to", "weight", "relation"), *rows]]
        text = "".join(",".join(map(str, line)) + "\n" for line in lines).encode()
        (folder := tmp_path / str(seed)).mkdir()
        (source := folder / "edges.csv").write_bytes(gzip.compress(text) if seed % 3 == 0 else text)
        settings = rng.choice([1, 40_000, "1GB"]), rng.random() < 0.7
        G = both_ways(source, *settings, relations=relations, **rules)
        if (expected := by_the_rules(rows, relations=relations, **rules)) is None:
            assert "the graph is directed" in G
            continue
        entries, names = G.to_scipy().tocoo(), list(map(str, G.nodes.tolist()))
        pairs = ((names[a], names[b]) for a, b in zip(*entries.coords, strict=True))
        assert dict(zip(pairs, entries.data, strict=True)) == expected, seed
        assert G.nodes.tolist() == sorted(G.nodes.tolist())
        assert sorted(os.listdir(folder)) == ["a.aspr", "b.aspr", "edges.csv"]


@pytest.mark.slow
def test_generated_tables_in_any_shape(tmp_path):
    n_read = 0
    for seed in range(60):
        (folder := tmp_path / str(seed)).mkdir()
        (source := folder / "edges.txt").write_bytes(known_table(seed).text.encode())
        options = [{}, {"bipartite": True}, {"labels": "text"}, {"weight": None}][seed % 4]
        n_read += not isinstance(both_ways(source, 20_000, seed % 3 > 0, **options), str)
    assert n_read >= 54


@pytest.mark.parametrize(
    "text",
    [
        "3 2\n1 2\n2 3\n",
        "3 2\n1 2\n2 1\n2 3\n3 2\n",
        "% sym positive\n1 2\n2 1\n1 2\n",
        "a,b\n1.0,2\n2.0,3\n",
        "1 2 0\n",
        "a b 1\nb c -1\n",
        "%%MatrixMarket matrix coordinate real symmetric\n4 4 2\n2 1 0.5\n3 3 2\n",
        '{"nodes": [{"id": "b"}, {"id": "a"}], "links": [{"source": "a", "target": "b"}]}',
    ],
)
@pytest.mark.parametrize("indexed", [False, True])
def test_other_layouts(text, indexed, tmp_path):
    (source := tmp_path / "edges").write_text(text)
    found = both_ways(source, indexed=indexed)
    assert "negative" in found if "-1" in text else found.n_nodes > 1


@pytest.mark.parametrize("kind", [int, str])
def test_parquet(kind, tmp_path):
    pa, parquet = (pytest.importorskip(name) for name in ("pyarrow", "pyarrow.parquet"))
    rng = np.random.default_rng(0)
    ends = [list(map(kind, ids)) for ids in rng.integers(300, size=(2, 70_000)).tolist()]
    table = pa.table([*ends, rng.random(70_000)], ["source", "target", "weight"])
    parquet.write_table(table, source := tmp_path / "edges.parquet")
    G = both_ways(source, "2MB", True, directed=True)
    assert kind(7) in G
    assert G.degrees.sum() == pytest.approx(table["weight"].to_numpy().sum())


@pytest.mark.slow
@pytest.mark.parametrize("hub", ["none", "node", "pair"])
def test_memory_does_not_follow_the_edges(hub, tmp_path):
    def peak(n_rows):
        ends = np.random.default_rng(0).integers(1000, 4000, size=(n_rows, 2))
        ends[:, : ["none", "node", "pair"].index(hub)] //= 4000
        (source := tmp_path / "edges").write_text(
            "".join(f"{a} {b} 1.5\n" for a, b in ends.tolist())
        )
        tracemalloc.start()
        try:
            aspr.convert_graph(
                source, tmp_path / f"{n_rows}", memory="8MB", directed=True, indexed=True
            )
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(1_600_000) < peak(400_000) + 2_000_000


@pytest.fixture
def earlier(tmp_path):
    (source := tmp_path / "edges.csv").write_text("".join(f"{i},{i // 2}\n" for i in range(9000)))
    (output := tmp_path / "graph").write_bytes(b"earlier")
    yield source, output
    assert (output.read_bytes(), sorted(os.listdir(tmp_path))) == (
        b"earlier",
        ["edges.csv", "graph"],
    )


def test_a_bad_row_changes_nothing(earlier):
    source, output = earlier
    source.write_text(source.read_text() + "7\n")
    with pytest.raises(ValueError, match="edges.csv, line 9001: the row has no target"):
        aspr.convert_graph(source, output, memory=1)


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no limit on a file's size")
@pytest.mark.parametrize(("limit", "named"), [(10_000, "set --temp-dir"), (150_000, "graph: File")])
def test_a_full_disk_changes_nothing(limit, named, earlier):
    code = f"import resource as r, aspr.__main__; r.setrlimit(r.RLIMIT_FSIZE, ({limit}, {limit}))"
    code += "; raise SystemExit(aspr.__main__.main())"
    command = [sys.executable, "-c", code, "convert", *earlier, "--indexed", "--force"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert named in done.stderr


def test_temporary_files_are_closed_at_an_error(earlier, monkeypatch):
    shelves = []

    def put(shelf, array):
        shelves.append(shelf)
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(scratch.FileShelf, "put", put)
    with pytest.raises(OSError, match="No space"):
        aspr.convert_graph(*earlier)
    assert shelves[0].file.closed


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="needs signals")
@pytest.mark.parametrize("step", ["aspr._io.assemble.graph_of", "os.fsync"])
@pytest.mark.parametrize(("name", "word"), [("SIGINT", "interrupted"), ("SIGTERM", "by SIGTERM")])
def test_a_signal_changes_nothing(name, word, step, earlier):
    code = "import aspr.__main__, aspr._io.assemble, os, signal, time\n"
    code += "signal.signal(signal.SIGINT, signal.default_int_handler)\n"
    code += f"{step} = lambda *_: (print(flush=True), time.sleep(60))\n"
    command = [sys.executable, "-c", code + "raise SystemExit(aspr.__main__.main())", "convert"]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([*command, *earlier, "--force"], **pipes) as child:
        child.stdout.readline()
        child.send_signal(getattr(signal, name))
        assert word in child.stderr.read()
    assert child.returncode == {"SIGINT": 130, "SIGTERM": -signal.SIGTERM}[name]


def test_bad_arguments_change_nothing(earlier):
    source, output = earlier
    for options, kind, message in [
        ({"memory": "lots"}, ValueError, "memory must be bytes"),
        ({"memory": 0}, ValueError, "memory"),
        ({"memory": True}, TypeError, "memory"),
        ({"temp_dir": source}, ValueError, "temp_dir must be a folder"),
        ({"indexed": "yes"}, TypeError, "indexed"),
        ({"wieght": 2}, TypeError, "no option 'wieght'"),
    ]:
        with pytest.raises(kind, match=message):
            aspr.convert_graph(source, output, **options)
    with pytest.raises(ValueError, match="is also an input"):
        aspr.convert_graph(output, output)


def test_sizes():
    given = ["2GB", "512MiB", " 1.5 k ", "64kb", "1000", 2e9]
    assert list(map(parse_memory, given)) == [2e9, 512 << 20, 1500, 64_000, 1000, 2e9]


def test_the_command_and_its_progress(tmp_path, capsys):
    (source := tmp_path / "edges.csv").write_text("from,to\na,b\nb,c\n")
    (spare := tmp_path / "spare").mkdir()
    flags = ["--memory", "1MB", "--temp-dir", str(spare), "--indexed"]
    assert main(["convert", str(source), str(tmp_path / "a"), *flags]) == 0
    aspr.convert_graph(source, tmp_path / "b", indexed=True, progress=True)
    assert (tmp_path / "a").read_bytes() == (tmp_path / "b").read_bytes()
    shown = capsys.readouterr().err
    assert all(f"{title}: 100%" in shown for title in ("parsing", "sorting", "writing"))
