"""Tables that are easy to misread, and what libraries write: never another graph in silence."""

import csv
import gzip
import io
import json
import re
import subprocess
import sys
import tarfile
import warnings

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.io
import scipy.sparse as sp
from graphs import same
from library_writers import WRITERS, random_graph
from writers import edges, edges_of

import aspr
from aspr._cli.main import main
from aspr._io.table import collect

RATINGS = "userId,movieId,rating\n1,2,5\n1,3,4\n2,3,1\n3,1,2\n"
NODES = '<node id="a"/><node id="b"/><node id="c"/>'


def graphml(body, default="undirected"):
    space = 'xmlns="http://graphml.graphdrawing.org/xmlns"'
    return f'<graphml {space}><graph edgedefault="{default}">{body}</graph></graphml>'


@pytest.mark.parametrize(
    ("name", "text", "expected"),
    [
        ("a.sif", "7157 pp 4193\n4193 pp 1029\n672 pp 7157\n",
         edges((7157, 4193), (4193, 1029), (672, 7157))),
        ("a.sif", "A pp B C\nD\nB pd A\n", edges("AB", "AC")),
        ("a.sif", "a x\tbinds to\tb y\n", edges(("a x", "b y"))),
        ("a.csv", "interaction_id,gene_a,gene_b\n7,p,q\n8,q,r\n", edges("pq", "qr")),
        ("a.csv", "year,actor1,actor2\n1999,p,q\n1999,q,r\n", edges("pq", "qr")),
        ("a.csv", "subject,predicate,object\n1,is,2\n2,has,3\n", edges((1, 2), (2, 3))),
        ("a.txt", "#BioGRID Interaction ID\tEntrez Gene Interactor A\tEntrez Gene Interactor B\t"
         "Official Symbol Interactor A\tOfficial Symbol Interactor B\n103\t6416\t2318\tp\tq\n",
         edges("pq")),
        ("a.txt",
         "#ID(s) interactor A\tID(s) interactor B\tAlt. ID(s) interactor A\nu:p\tu:q\tu:p|x\n",
         edges(("u:p", "u:q"))),
        ("g.adjlist", "1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n",
         edges((1, 2), (1, 3), (1, 4), (2, 3), (3, 4))),
        ("g.txt", "1 2 3 4\n2 1 3\n3 1 2 4\n4 1 3\n",
         edges((1, 2), (1, 3), (1, 4), (2, 3), (3, 4))),
        ("a.csv", ",a,b,c\na,0,2,0\nb,2,0,1\nc,0,1,0\n", edges((*"ab", 2), "bc")),
        ("a.csv", "name;c;a;b\na;;;1,5\nb;1;1,5;\nc;;;1\n", edges((*"ab", 1.5), "bc")),
        ("a.csv", "a,b,c\n0,2,0\n2,0,1\n0,1,0\n", edges((*"ab", 2), "bc")),
        ("a.txt", "0 1 0\n1 0 1\n0 1 0\n", edges((0, 1), (1, 2))),
        ("a.csv", "0,1.0\n1,2.0\n2,0.0\n", edges((0, 1), (1, 2), (2, 0))),
        ("a.csv", "1,1.0\n2,1.10\n", edges(("1", "1.0"), ("2", "1.10"))),
        ("a.txt", "(0, 0)\t(1, 0)\n", edges(("(0, 0)", "(1, 0)"))),
        ("a.txt", "% sym positive\n1 2 1 100\n2 1 1 200\n", edges((1, 2, 2))),
        ("a.txt", "% sym positive\n1 2\n2 1\n1 2\n", edges((1, 2, 3))),
        ("a.txt", "% sym unweighted\n1 2\n2 1\n", edges((1, 2))),
        ("a.gml", "graph [ multigraph 1 node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] "
         "edge [ source 2 target 1 ] ]", edges((1, 2, 2))),
        ("a.xml", graphml(NODES + '<edge source="a" target="b"/><edge source="b" target="a"/>'),
         edges((*"ab", 2))),
        ("a.xml", graphml(f'<node id="g"><graph>{NODES}<edge source="a" target="b"/></graph></node>'
                          '<edge source="g" target="c"/>'), edges("ab", "gc")),
        ("a.xml", graphml(NODES + '<edge source="a" target="b"/><edge source="b" target="a"/>'
                          '<edge source="b" target="c" directed="false"/>', "directed"),
         edges("ab", "bc")),
        ("a.json", '{"nodes": [{"name": "p"}, {"name": "q"}], '
                   '"links": [{"source": 1, "target": 0, "value": 3}]}',
         edges((*"pq", 3))),
        ("a.csv", "source,target,weight,,\na,b,1,,\nb,c,2,,2.5\nc,d,1,,\n",
         edges("ab", (*"bc", 2), "cd")),
        ("a.csv", 'from,to\n"a\n#b",c\nc,d\n', edges(("a\n#b", "c"), "cd")),
        ("a.net", "*Vertices 3 1\n*Matrix\n2 1\n", edges((1, 2, 2), (1, 3))),
    ],
)  # fmt: skip
def test_meaning(read, name, text, expected):
    assert edges_of(read(text, name)) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (RATINGS, "bipartite=True"),
        ("author_id\tpaper_id\n1\t2\n2\t3\n", "bipartite=True"),
        ("1 2 5 881250949\n2 3 4 891717742\n3 7 1 878887116\n", "bipartite=True"),
        ("source,target,count\n1,2,5\n2,3,7\n", "'count' are ignored"),
        ("a b {'cost': 3}\n", "'cost' are ignored"),
        ("New York,Rome\nNew\xa0York,Oslo\n", "spelt in two ways"),
        ("1,2\n2.0,3\n3,1\n", "spelt in two ways"),
        ("1 2 3\n2 3 1\n3 1 2\n", "adjlist"),
    ],
)
def test_doubts(read, text, cause):
    with pytest.warns(UserWarning) as caught:
        read(text)
    assert any(cause in str(each.message) for each in caught)


def written(write, *arguments, **options):
    write(stream := io.BytesIO(), *arguments, **options)
    return stream.getvalue()


def tar(stream):
    with tarfile.open(fileobj=stream, mode="w:bz2") as archive:
        archive.addfile(tarfile.TarInfo("edges.txt"))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("(0, 0) (1, 0)\n(0, 0) (0, 1)\n(0, 1) (1, 1)\n", "cuts names"),
        ("0 1 2 3 4\n1 2 3 4 0\n", "transpose"),
        (",0,1,2\nsource,a,b,c\ntarget,b,c,d\n", "transpose"),
        ("user,f,g,h\nann,0,1,0\nbo,1,0,0\n", "bipartite=True"),
        (graphml(NODES + '<hyperedge><endpoint node="a"/></hyperedge>'), "hyperedge"),
        (written(tar), "tar archive"),
        (written(np.savez, edge_index=np.eye(2)), "NumPy .npz of edge_index"),
        (written(np.save, np.arange(3)), "NumPy array"),
        (written(scipy.io.savemat, {"A": np.eye(4), "B": np.eye(4)}), "set part"),
        (written(scipy.io.savemat, {"A": sp.eye_array(9).tocsc()})[:-30], "MATLAB"),
        (written(lambda stream: pd.DataFrame().to_pickle(stream)), "pickle"),
        ("digraph G {\n a -> b\n}", "DOT"),
        ("p edge 2 1\ne 1 2\n", "DIMACS"),
        ('{"elements": []}', "not node-link"),
    ],
    ids=lambda value: value[:20] if isinstance(value, str) else "bytes",
)
def test_what_is_not_read_is_named(read, content, cause):
    for options in ({}, {"weight": None}):
        with pytest.raises(ValueError, match=cause):
            read(content, **options)


REMEDIES = {
    "weight=None": [{"weight": None}],
    "set symmetrize": [{"symmetrize": "max"}],
    "directed=True": [{"directed": True}],
    "header=False": [{"header": False}],
    "set comments to ''": [{"comments": ""}],
    "set encoding": [{"encoding": "latin-1"}],
    "set decimal": [{"decimal": "."}],
}
"""The options that a message can name outright. The others ask the user for a fact, and get it."""
CUT_BY_SPACES = [
    "nx edgelist", "nx edgelist, bare", "nx edgelist, commas", "nx weighted edgelist", "nx adjlist",
    "pandas string",
]  # fmt: skip


def outcome(path, graph, writer, **options):
    """The error's or the warning's message, or None if the file was read as the graph."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        try:
            G = aspr.read_graph(path, **options)
        except ValueError as error:
            assert path.name in str(error)
            return str(error)
    if caught:
        return str(caught[0].message)
    found = nx.from_scipy_sparse_array(G.to_scipy())
    found.remove_nodes_from(list(nx.isolates(found)))
    expected = graph.copy()
    is_weighted = writer.keeps_weights and "weight" not in options

    def summary(each, names):
        return {
            frozenset((names[a], names[b])): pytest.approx(w if is_weighted else 1, rel=1e-5)
            for a, b, w in each.edges(data="weight", default=1)
        }

    names = [str(label).removesuffix(".0") for label in G.nodes.tolist()]
    if writer.first_id is not None:
        ids = [int(float(name)) - writer.first_id for name in names]
        names = [str(list(graph)[i]) if 0 <= i < len(graph) else i for i in ids]
    weights = {frozenset((names[a], names[b])): w for a, b, w in found.edges(data="weight")}
    assert weights == summary(expected, {node: str(node) for node in graph}), path.read_bytes()[
        :300
    ]
    return None


@pytest.mark.slow
@pytest.mark.parametrize("name", WRITERS)
def test_what_other_libraries_write(name, tmp_path):
    """The graph, or a cause; and each remedy that an error names is safe to follow.

    Only labels that hold the separator, and columns without names, excuse a known format.
    """
    writer, n_read = WRITERS[name], 0
    path = tmp_path / f"graph{writer.suffix}"
    for seed in range(3 if writer.suffix == ".mat" else 30):
        graph = random_graph(seed)
        try:
            with warnings.catch_warnings(action="ignore"):
                writer.write(graph, str(path))
        except (nx.NetworkXError, TypeError, ValueError, KeyError, igraph.InternalError):
            continue  # it does not take such labels
        message = outcome(path, graph, writer)
        if message and "set labels to 'integer'" in message:
            message = outcome(path, graph, writer, labels="integer")
        n_read += message is None
        is_cut = name in CUT_BY_SPACES and " " in str(next(iter(graph)))
        is_unnamed = name == "pandas csv, no header" and isinstance(next(iter(graph)), int)
        assert message is None or is_cut or is_unnamed or not writer.is_read, seed
        for phrase, remedies in REMEDIES.items():
            for options in remedies if message and phrase in message else ():
                outcome(path, graph, writer, **options)
    assert (n_read > 1) == writer.is_read


def test_the_other_published_files(real_data):
    for name, size in {
        "airports.sif": (61, 149),
        "karate.adjlist": (34, 78),
        "celegans.gexf": (306, 2148),
    }.items():
        A = aspr.read_graph(real_data / "more-files" / name).to_scipy()
        assert (A.shape[0], sp.triu(A, 1).nnz) == size


def test_two_kinds_of_node(read):
    G = read(RATINGS, bipartite=True, weight="rating")
    assert (G.n_nodes, G.n_edges) == (6, 4)
    assert edges_of(G) == edges(("L1", "R2", 5), ("L1", "R3", 4), ("L2", "R3"), ("L3", "R1", 2))
    by_columns = aspr.Graph.from_edges([1, 1, 2, 3], [2, 3, 3, 1], [5, 4, 1, 2], bipartite=True)
    frame = pd.DataFrame([[0, 5, 4], [0, 0, 1], [2, 0, 0]], [1, 2, 3], [1, 2, 3])
    matrices = [
        (frame.to_csv(), {"format": "matrix"}),
        (written(scipy.io.mmwrite, sp.coo_array(frame)), {}),
    ]
    others = [read(text, bipartite=True, **options) for text, options in matrices]
    for other in (by_columns, aspr.Graph.from_biadjacency(frame), *others):
        assert edges_of(other) == edges_of(G)
    G = aspr.Graph.from_biadjacency(sp.csr_array([[1, 0, 2], [0, 0, 3]]), bipartite=("u", "f"))
    assert G.nodes.tolist() == ["u0", "u1", "f0", "f1", "f2"]
    assert aspr.nearest(G, "u1", among="f").nodes.tolist() == ["f2", "f0"]
    with pytest.raises(ValueError, match="'u0x' is not a node"):
        aspr.nearest(G, "u1", among="u0x")
    for prefixes in (("a", "ab"), "LR", (1, 2)):
        with pytest.raises((ValueError, TypeError), match="bipartite"):
            read(RATINGS, bipartite=prefixes)


def test_one_command_gives_the_best_unseen_items(tmp_path, capsys):
    (path := tmp_path / "ratings.csv").write_text(RATINGS + "2,1,5\n")
    flags = "--bipartite --weight rating --seed L1 --among R --exclude-neighbours --format json"
    assert main(["rank", str(path), *flags.split()]) == 0
    assert [row["node"] for row in json.loads(capsys.readouterr().out)] == ["R1"]


@pytest.mark.parametrize(
    "column",
    [pl.Series, pa.array, lambda values: pa.chunked_array([values[:1], values[1:]]),
     lambda values: pa.array(values).dictionary_encode()],
)  # fmt: skip
def test_polars_and_arrow_columns(column):
    for a, b, c in ("pqr", (5, 2**40, 7)):
        G = aspr.Graph.from_edges(column([a, b]), column([b, c]), column([2.5, 1.0]))
        assert edges_of(G) == edges((a, b, 2.5), (b, c))
        with pytest.raises(ValueError, match="edge 1 has the missing label"):
            aspr.Graph.from_edges(column([a, b]), column([b, None]))


def test_two_spellings_in_columns():
    with pytest.warns(UserWarning, match="2 and '2' are two nodes"):
        aspr.Graph.from_edges([1, 2], ["2", "3"])


@pytest.mark.slow
def test_many_names_sort_as_python_sorts_them(read):
    rng = np.random.default_rng(0)
    stems = ["", "é", "9606.ENSP0000", "a" * 40]
    names = [f"{stems[i % 4]}{rng.integers(10 ** (i % 13 + 1))}x" for i in range(30_000)]
    G = read("".join(f"{a}\t{b}\n" for a, b in zip(names[::2], names[1::2], strict=True)))
    expected = aspr.Graph.from_edges(names[::2], names[1::2])
    assert list(aspr.nearest(G, names[7])) == list(aspr.nearest(expected, names[7]))
    with pytest.raises(ValueError, match="not a node"):
        aspr.nearest(G, "éx")
    assert G.nodes.tolist() == expected.nodes.tolist()
    assert same(G.to_scipy(), expected.to_scipy())


@pytest.mark.slow
@pytest.mark.parametrize("style", ["{} {}\n", "n{} n{} 0.5\n", "{}0000000000 {} 2\n"])
def test_repeats_are_merged_along_the_way(read, monkeypatch, style):
    text = "".join(style.format(1 + i % 7, 10 + i % 11) for i in range(300_000))
    expected = edges_of(read(text))
    monkeypatch.setattr(collect, "FIRST_MERGE", 1000)
    assert edges_of(read(text)) == expected
    assert len(expected) == 77


@pytest.mark.slow
@pytest.mark.memory_cap
def test_memory_follows_the_graph_and_not_the_file(tmp_path):
    (tmp_path / "huge").write_bytes(gzip.compress(b"1000000 2000000\n" * 2**20, 1) * 24)
    code = """if True:
        import resource, sys, aspr
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**28, resource.RLIM_INFINITY))
        print(aspr.read_graph(sys.argv[1]))"""
    printed = subprocess.check_output([sys.executable, "-c", code, tmp_path / "huge"], text=True)
    assert "2 nodes and 1 edges" in printed


def test_text_that_we_write_stays_text(tmp_path, capsys):
    names = ["b\r=1+1", "x;=1+1;", "\x1b[2Jz", "\x9bq", 'a "b", c']
    aspr.Graph.from_edges(["hub"] * 5, names).save(path := tmp_path / "graph.aspr")
    assert main(["rank", str(path), "--seed=hub", "--format=csv"]) == 0
    out = capsys.readouterr().out
    rows = list(csv.reader(io.StringIO(out, newline="")))
    assert {row[0] for row in rows[2:]} == {*names[:2], r"\x1b[2Jz", r"\x9bq", names[4]}
    assert '"x;=1+1;"' in out
    (tmp_path / "a.csv").write_text("\x1b[2J,source,target\n1,a,b\n")
    main(["rank", str(path), "--seed=hub", "--format=json"])
    assert main(["info", str(tmp_path / "a.csv"), "--weight=w"]) == 2
    assert not re.search("[\x1b\x9b]", out + "".join(capsys.readouterr()))
