"""Relations through the readers, the saved graph and the command."""

import json

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from graphs import same

import aspr
from aspr._cli.main import main

ROWS = [("a", "b", "x"), ("b", "c", "x"), ("a", "c", "y"), ("c", "d", "y"), ("a", "b", "y")]
FRAME = pd.DataFrame(ROWS, columns=["source", "target", "relation"])
MULTI = nx.from_pandas_edgelist(FRAME, edge_attr=True, create_using=nx.MultiGraph)
PAJEK = '*Vertices 4\n1 a\n2 b\n3 c\n4 d\n*Edges :1 "x"\n1 2\n2 3\n*Edges :2 "y"\n1 3\n3 4\n1 2\n'
WRITERS = {
    "csv": lambda path: FRAME.to_csv(path, index=False),
    "parquet": FRAME.to_parquet,
    "xlsx": lambda path: FRAME.to_excel(path, index=False),
    "jsonl": lambda path: FRAME.to_json(path, orient="records", lines=True),
    "sif": lambda path: path.write_text("".join(f"{a}\t{r}\t{b}\n" for a, b, r in ROWS)),
    "graphml": lambda path: nx.write_graphml(MULTI, path),
    "gexf": lambda path: nx.write_gexf(MULTI, path),
    "gml": lambda path: nx.write_gml(MULTI, path),
    "json": lambda path: path.write_text(json.dumps(nx.node_link_data(MULTI, edges="links"))),
    "net": lambda path: path.write_text(PAJEK),
}


@pytest.mark.parametrize("suffix", WRITERS)
def test_each_reader_keeps_them(suffix, tmp_path):
    WRITERS[suffix](path := tmp_path / f"facts.{suffix}")
    G = aspr.read_graph(path, keep_relations=True)
    assert G.relations.tolist() == ["x", "y"]
    assert G.view(relations={"x": 3, "y": 1}).neighbours("a") == {"b": 4, "c": 1}
    assert len(aspr.read_graph(path).relations) == 0
    some = aspr.read_graph(path, keep_relations=True, relations={"y": 2})
    assert (some.relations.tolist(), some.neighbours("a")) == (["y"], {"b": 2, "c": 2})


def test_a_file_without_them(read):
    with pytest.raises(ValueError, match="no column of relations"):
        read("1 2\n2 3\n", keep_relations=True)


@pytest.mark.parametrize("directed", [False, True])
@pytest.mark.parametrize("weighted", [False, True])
def test_converting_in_little_memory_gives_the_same_file(directed, weighted, tmp_path):
    rng = np.random.default_rng(0)
    ends, kinds = np.sort(rng.integers(90, size=(2, 9000)), axis=0), rng.integers(12, size=9000)
    weights = rng.integers(1, 5, 9000) / 2 if weighted else None
    columns = {"source": ends[0], "target": ends[1], "relation": kinds}
    frame = pd.DataFrame(columns | ({"weight": weights} if weighted else {}))
    frame.to_csv(source := tmp_path / "edges.csv", index=False)
    options = {"directed": directed, "keep_relations": True}
    mapped = aspr.convert_graph(source, tmp_path / "a.aspr", memory=20_000, **options)
    aspr.read_graph(source, **options).save(tmp_path / "b.aspr")
    assert (tmp_path / "a.aspr").read_bytes() == (tmp_path / "b.aspr").read_bytes()
    G = type(mapped).from_edges(*ends, weights, relation=kinds)
    assert mapped.relations.tolist() == list(range(12))
    for way in ("out", "in", "both"):
        assert same(*(X.view(weights=np.arange(12), direction=way).to_scipy() for X in (G, mapped)))


def test_damage_to_any_page_is_an_error(tmp_path):
    G = aspr.DiGraph.from_edges(
        FRAME.source, FRAME.target, np.arange(1, 6), relation=FRAME.relation
    )
    G.save(path := tmp_path / "g.aspr")
    sound, expected = path.read_bytes(), G.view(weights=[2, 3], direction="both").neighbours("b")
    n_refused = 0
    for at in (*range(0, len(sound), 4096), 70, 90):
        path.unlink()
        path.write_bytes(sound[:at] + bytes([sound[at] ^ 2]) + sound[at + 1 :])
        with pytest.raises(ValueError, match="damaged"):
            aspr.DiGraph.load(path)
        try:
            V = aspr.read_graph(path).view(weights=[2, 3], direction="both")
            assert V.neighbours("b") == expected
        except ValueError as error:
            n_refused += "damaged" in str(error)
    assert n_refused >= len(sound) // 4096  # all but the aliases, which this does not read


def test_the_commands(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("facts.csv", index=False)
    (tmp_path / "hidden.txt").write_text("b\n")

    def run(line):
        assert main([*line.split(), "--format", "json"]) == 0
        return json.loads(capsys.readouterr().out)

    assert main(["convert", "facts.csv", "g.aspr", "--keep-relations", "--directed"]) == 0
    flags = "g.aspr --seed a --direction both"
    found = run(f"pagerank {flags} --relations x=3 --relations y")
    assert found[0] == {"node": "a", "score": pytest.approx(0.3666, abs=1e-4)}
    for command in ("pagerank", "rank --exclude b", "rank --rho 0.001"):
        assert {row["node"] for row in run(f"{command} {flags} --hide-file hidden.txt")} == {*"acd"}
    assert "b" not in run(f"cluster {flags} --hide b --plot out.png")["nodes"]
    assert run(f"explain {flags} --node d --hide b")[0]["paths"][0]["relations"] == [["y"], ["y"]]
    assert main(f"rank {flags} --hide a".split()) == 2
