"""Nothing that a call reads is replaced, and an output leaves nothing else behind."""

import os
import pickle
import re
import shlex
import subprocess
import sys
import tracemalloc
from multiprocessing.reduction import ForkingPickler
from pathlib import Path

import pytest
from graphs import grid, same

import aspr
from aspr._cli.main import main
from aspr._support.atomic import replacing
from aspr._support.memory import cgroup_limits

posix = pytest.mark.skipif(sys.platform == "win32", reason="needs links, modes and signals")


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    os.mkdir("parts")
    for name in ("e.csv", "parts/p1.csv", "parts/p2.csv"):
        Path(name).write_text("source,target\na,b\nb,c\n")
    for name in ("n.csv", "n.npy", "n.png"):
        Path(name).write_text("a\nc\n")
    aspr.read_graph("e.csv").save("g.aspr")
    os.link("n.csv", "twin.csv")


def contents():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


@pytest.mark.parametrize(
    "line",
    [
        "convert e.csv n.csv --nodes n.csv --force",
        "convert e.csv twin.csv --nodes n.csv --force",
        "convert e.csv ./parts/../e.csv --force",
        "convert parts/p1.csv parts/p2.csv",
        "convert g.aspr e.csv",
        "convert parts parts/g.aspr",
        "batch e.csv --nodes n.csv --output n.csv",
        "batch e.csv --seeds n.csv --output twin.csv",
        "batch parts --output parts/p1.csv",
        "batch parts --folder parts/rows",
        "batch parts --folder parts",
        "pagerank e.csv --nodes n.npy --output n.npy",
        "profile e.csv --nodes n.png --plot n.png",
        "cluster e.csv --seed-file n.png --plot n.png",
        "explain e.csv --seed-file n.png --node b --plot n.png",
    ],
)
def test_an_input_is_never_replaced(line, capsys):
    before = contents()
    assert main(shlex.split(line)) == 2
    assert re.search("also an input|inside the input|--force", capsys.readouterr().err)
    assert contents() == before


def test_what_convert_may_replace():
    Path("empty").touch()
    for line in ("e.csv g.aspr", "e.csv empty", "e.csv n.npy --force", "parts parts/.hidden"):
        assert main(["convert", *line.split()]) == 0
        assert aspr.Graph.load(line.split()[1]).n_edges == 2
    for source, path in ((["parts"], "parts/g.aspr"), ("e.csv", "twin.csv")):
        with pytest.raises(ValueError, match="input"):
            aspr.convert_graph(source, path, nodes="n.csv")


@posix
@pytest.mark.parametrize("is_named", [False, True])
def test_a_killed_writer_leaves_no_draft_for_good(is_named):
    code = f"""
import os; from aspr._support.atomic import replacing
with replacing("g.aspr", {is_named}) as file:
    file.write(b"half"); file.flush(); os.kill(os.getpid(), 9)"""
    before = contents()
    assert subprocess.run([sys.executable, "-c", code]).returncode == -9
    assert contents() == before or is_named or sys.platform != "linux"
    aspr.read_graph("e.csv").save("g.aspr")
    assert contents() == before


@posix
def test_a_draft_is_private_and_safe_from_other_writers():
    os.chmod("g.aspr", 0o640)
    with replacing("g.aspr", is_named=True) as file:
        file.write(b"mine"), file.flush()
        assert os.fstat(file.fileno()).st_mode & 0o077 == 0
        aspr.read_graph("e.csv").save("g.aspr")
    assert (Path("g.aspr").read_text(), os.stat("g.aspr").st_mode & 0o777) == ("mine", 0o640)


@pytest.mark.skipif(sys.platform != "linux", reason="counts the descriptors in /proc")
def test_a_mapped_graph_holds_no_descriptor():
    before = len(os.listdir("/proc/self/fd"))
    graphs = [aspr.Graph.load("g.aspr") for _ in range(50)]
    assert len(os.listdir("/proc/self/fd")) <= before
    assert graphs.pop().neighbours("a") == {"b": 1}
    graphs.clear()
    assert os.path.abspath("g.aspr") not in Path("/proc/self/maps").read_text()


@posix
def test_multiprocessing_sends_the_path_while_the_file_is_there():
    aspr.Graph(A := grid(50)).save("g.aspr")
    G = aspr.Graph.load("g.aspr")
    sent = ForkingPickler.dumps(G)
    assert len(sent) < 1000 < len(pickle.dumps(G))
    assert same(pickle.loads(sent).to_scipy(), A)
    aspr.Graph(grid(2)).save("g.aspr")
    assert same(pickle.loads(ForkingPickler.dumps(G)).to_scipy(), A)
    with pytest.raises(ValueError, match="was replaced"):
        pickle.loads(sent)


@pytest.mark.parametrize("indexed", [False, True])
def test_a_damaged_start_is_called_damage(indexed):
    aspr.read_graph("e.csv").save("g.aspr", indexed=indexed)
    sound = Path("g.aspr").read_bytes()
    changed = [sound[:at] + b"x" + sound[at + 1 :] for at in range(8)]
    for content in (*changed, sound[:3], sound.replace(b"\r\n", b"\n"), bytes(64) + sound[64:]):
        Path("g.aspr").write_bytes(content)
        with pytest.raises(ValueError, match="is damaged: it"):
            aspr.read_graph("g.aspr")


@pytest.mark.parametrize(
    ("line", "name"),
    [("0::/a/b", "a/memory.max"), ("4:cpu,memory:/a/b", "memory/a/b/memory.limit_in_bytes")],
)
def test_the_limits_of_nested_groups(line, name, tmp_path):
    for path, text in (("proc/self/cgroup", line), (f"sys/fs/cgroup/{name}", "1234\n")):
        Path(path).parent.mkdir(parents=True)
        Path(path).write_text(text)
    assert list(cgroup_limits(tmp_path)) == [1234]


@pytest.mark.slow
def test_a_long_list_of_neighbours_is_read_in_pieces():
    Path("hub.adjlist").write_text("5 6\n" + " ".join(map(str, range(600_000))) + "\n7 8 9\n")
    tracemalloc.start()
    G = aspr.convert_graph("hub.adjlist", "g.aspr", memory="200MB")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert (G.n_edges, G.degrees[0], G.degrees[7]) == (600_002, 599_999, 3)
    assert peak < 70e6


def test_an_unknown_flag_is_escaped(capsys):
    with pytest.raises(SystemExit):
        main(["info", "e.csv", "--\x1b[2J"])
    assert "\x1b" not in capsys.readouterr().err


def test_the_commands_ignore_missing_labels(capsys):
    Path("seeds.txt").write_text("x\na\n")
    for command in ("rank", "pagerank", "cluster", "explain --node b", "rank --rho 0.01"):
        assert main([*command.split(), "e.csv", "--seed", "a"]) == 0
        expected = capsys.readouterr().out
        given = [*command.split(), "e.csv", "--seed", "y", "--seed-file", "seeds.txt"]
        assert main(given) == 2
        assert main([*given, "--ignore-missing"]) == 0
        assert capsys.readouterr().out == expected
    assert main(shlex.split("batch e.csv --seeds seeds.txt --output r.npz --ignore-missing")) == 0
    assert "2 rows with 3 scores" in capsys.readouterr().err
