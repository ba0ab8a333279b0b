"""Files read as their authors meant, or give an error with the file, the line and the cause."""

import gzip
import json
import subprocess
import sys
import warnings
from unittest import mock

import numpy as np
import pytest
from graphs import FAMILIES, random_graphs, same
from hypothesis import given, settings
from hypothesis import strategies as st
from writers import FORMATS, edges, edges_of, tables

import aspr
from aspr._io.table.rows import Table

MTX = "%%MatrixMarket matrix coordinate "


@pytest.mark.slow
def test_published_files(real_data):
    for entry in json.loads((real_data / "files.json").read_text()):
        path, options = real_data / "files" / entry["file"], {}
        if entry["expect"] != "read":
            cause = "negative weight" if "negative" in entry["expect"] else "symmetrize"
            with pytest.raises(ValueError, match=f"{entry['file']}, line .*{cause}"):
                aspr.read_graph(path)
            options = {"symmetrize": "max", "weight": "auto" if cause == "symmetrize" else None}
        A = aspr.read_graph(path, **options).to_scipy()
        assert A.shape[0] == entry["nodes"]
        assert (A.nnz - np.count_nonzero(A.diagonal())) // 2 == entry["edges_without_loops"]
        assert (A.data != 1).any() == (entry["weighted"] and "negative" not in entry["expect"])


@pytest.mark.slow
@given(table=tables())
def test_every_style_of_table(read, table):
    content, expected = table
    with warnings.catch_warnings():
        warnings.filterwarnings(
            "ignore", ".*'(NA|null)' is read as a node among ids that are numbers"
        )
        assert edges_of(read(content)) == expected


@pytest.mark.slow
@pytest.mark.parametrize("name", FORMATS)
@given(A=random_graphs(15))
def test_every_format(read, name, A):
    assert same(read(FORMATS[name](A), name).to_scipy(), A)


@pytest.mark.parametrize("name", FORMATS)
def test_content_comes_before_the_name(read, name):
    content = FORMATS[name](FAMILIES["six decades"])
    packed = content if name.endswith("npz") else gzip.compress(content)
    assert same(read(packed, "misnamed.csv").to_scipy(), FAMILIES["six decades"])


@pytest.mark.slow
@given(data=st.data())
def test_a_mutated_file_gives_a_graph_or_a_value_error(read, data):
    written = st.builds(
        lambda write, A: write(A), st.sampled_from(list(FORMATS.values())), random_graphs(5)
    )
    content = bytearray(data.draw(written | tables().map(lambda table: table[0])))
    scraps = st.binary(max_size=3) | st.sampled_from(
        [b'"', b"\n", b" ", b",", b"-", b"#", b"9" * 25, b"nan"]
    )
    for _ in range(data.draw(st.integers(1, 4))):
        at = data.draw(st.integers(0, len(content)))
        content[at : at + data.draw(st.sampled_from([0, 1, 2, 10, 10**6]))] = data.draw(scraps)
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            A = read(bytes(content), data.draw(st.sampled_from(["a.txt", "a.graph"]))).to_scipy()
    except ValueError as error:
        assert "a.txt" in str(error) or "a.graph" in str(error)
    else:
        assert same(A, A.T)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("1 2", edges((1, 2))),
        ("1 2\n2 1\n1 2\n3 3\n", edges((1, 2), (3, 3))),
        ("1 2 1\n1 2 2\n2 1 3\n", edges((1, 2, 3))),
        ("007 7\n7 8\n", edges(("007", "7"), ("7", "8"))),
        ("1 2 .5\n+2 3.0 1\n", edges(("1", "2", 0.5), ("+2", "3.0"))),
        ("NA,1\n1,nan\n", edges(("NA", "1"), ("1", "nan"))),
        ("-1 5\n5 18446744073709551616\n", edges((-1, 5), (5, 2**64))),
        ("1\t2\n2 3\n3\t\t4\n", edges((1, 2), (2, 3), (3, 4))),
        ("1 2\t5\n2 3\t6\n", edges((1, 2, 5), (2, 3, 6))),
        ("1 2 5 1700000000\n2 3 6\n", edges((1, 2, 5), (2, 3, 6))),
        ("a b friend\nb c foe\n", edges("ab", "bc")),
        ("New York\tLos Angeles\nLos Angeles\tSan Jose\n",
         edges(("New York", "Los Angeles"), ("Los Angeles", "San Jose"))),
        ("Smith, J.;Lee, K.\nLee, K.;Wu, A.\n",
         edges(("Smith, J.", "Lee, K."), ("Lee, K.", "Wu, A."))),
        ("0 1 {'weight': 4, 'a': 'b c'}\n1 2 {}\n", edges((0, 1, 4), (1, 2))),
        ("0 1 {}\n1 2 {}\n", edges((0, 1), (1, 2))),
        (",,\n,a,b\n,b,c\n", edges("ab", "bc")),
        # Headers.
        ("Flights from Rome to Oslo\nfrom to\na;b c\n", edges(("a;b", "c"))),
        ("u v\n1 2\n", edges((1, 2))),
        ("My network\nleft,right\n1,2\n2,3\n", edges((1, 2), (2, 3))),
        ("id,left,right\n0,5,6\n1,6,7\n", edges((5, 6), (6, 7))),
        (",source,target\n0,a,b\n1,b,c\n", edges("ab", "bc")),
        ("#,source,target\n1,a,b\n2,b,c\n", edges("ab", "bc")),
        ("source,target,id\na,b,7\nb,c,8\n", edges("ab", "bc")),
        ("Source,Target,Type,Id,Label,Weight\na,b,Directed,0,,2.0\n", edges(("a", "b", 2))),
        ("this,that,weight\na,b,2\n", edges(("a", "b", 2))),
        ("Person A,Person B\nAda,Bob\n", edges(("Ada", "Bob"))),
        ("# FromNodeId ToNodeId year\n1 2 1999\n", edges((1, 2))),
        ("# from a survey\n# Directed graph\n1 2\n", edges((1, 2))),
        ("node1 node2\nnode2 node3\n", edges(("node1", "node2"), ("node2", "node3"))),
        ("source,target\nsource,a\na,target\n", edges(("source", "a"), ("a", "target"))),
        ("from,to\na,b\nfrom,to\nb,c\n", edges("ab", "bc")),
        ('from,to,note\na,b,"two\nlines"\nb,c,\n', edges("ab", "bc")),
        ("from,to\n#rust,#go\n#go,ada\n", edges(("#rust", "#go"), ("#go", "ada"))),
        ("# from -> to\n1 2 5\n2 3 6\n", edges((1, 2, 5), (2, 3, 6))),
        ("# Columns: source target\n1 2 5\n2 3 6\n", edges((1, 2, 5), (2, 3, 6))),
        ("cold hot 9\nstart end 7\nup down 6\n",
         edges(("cold", "hot", 9), ("start", "end", 7), ("up", "down", 6))),
        ("head tail\nhead neck\n", edges(("head", "tail"), ("head", "neck"))),
        ("head,tail\na,b\n", edges("ab")),
        ("one,other,start,end\na,b,2001,2005\n", edges("ab")),
        ("id,manager_id,name\n2,1,Ada\n3,2,Bo\n", edges((2, 1), (3, 2))),
        ("id,parent_id,weight\n1,2,5\n2,3,6\n", edges((1, 2, 5), (2, 3, 6))),
        # What pandas and R write for columns and rows without names.
        ("0,1,2\nAda,Bo,4\n", edges(("Ada", "Bo", 4))),
        (",0,1\n0,5,6\n1,6,7\n", edges((5, 6), (6, 7))),
        (",u,v\n0,10,20\n1,20,30\n0,30,40\n", edges((10, 20), (20, 30), (30, 40))),
        ('"V1","V2"\n"Ada","Bo"\n', edges(("Ada", "Bo"))),
        ("V1,V2\nV2,V3\n", edges(("V1", "V2"), ("V2", "V3"))),
        ("u,v\nAda,Bo\n", edges(("Ada", "Bo"))),
        ('"V1" "V2"\n"1" 10 20\n"2" 20 30\n', edges((10, 20), (20, 30))),
        ('"from" "to" "weight"\n"1" "a" "b" 3\n"2" "b" "c" 4\n', edges((*"ab", 3), (*"bc", 4))),
        (" u v\n0 10 20\n1 20 30\n", edges((10, 20), (20, 30))),
        (" 0 1\n0 Ada Bo\n1 Bo Cy\n", edges(("Ada", "Bo"), ("Bo", "Cy"))),
        # A second separator in the cells.
        ("source,\ttarget\na,\tb\nb,\tc\n", edges("ab", "bc")),
        ("1,2,5,Action;Drama\n2,3,4,Drama;War\n", edges((1, 2, 5), (2, 3, 4))),
        ("1 2 0.5 a,b\n2 3 0.7 c,d\n", edges((1, 2, 0.5), (2, 3, 0.7))),
        ("sp|P1|A sp|P2|B\n", edges(("sp|P1|A", "sp|P2|B"))),
        ("1;2;{'weight': 2}\n", edges((1, 2, 2))),
        ("graph [ node [ id 0 label \"a 1e5\" ] edge [ source 0 target 0 weight 3e-05 ] ]",
         edges(("a 1e5", "a 1e5", 3e-5))),
        # Count lines.
        ("3 2\n1 2\n2 3\n", edges((1, 2), (2, 3))),
        ("3 2\n0 1 5\n1 2 6\n", edges((0, 1, 5), (1, 2, 6))),
        ("3 2\n1 2\n2 1\n2 3\n3 2\n", edges((1, 2), (2, 3))),
        ("% no banner\n3 3 2\n2 1\n3 2\n", edges((1, 2), (2, 3))),
        ("9 2\n1 2\n2 3\n", edges((9, 2), (1, 2), (2, 3))),
        # Numbers.
        ("a;b;1\xa0234,5\n", edges(("a", "b", 1234.5))),
        ("a;b;1,234\n", edges(("a", "b", 1.234))),
        ("a;b;1.234,5\nb;c;2.000\n", edges(("a", "b", 1234.5), ("b", "c", 2000))),
        ('a,b,"1,234"\nb,c,0.5\n', edges(("a", "b", 1234), ("b", "c", 0.5))),
        ('a,b,"0,5"\n', edges(("a", "b", 0.5))),
        # Other formats.
        ("% bip unweighted\n1 1\n1 2\n", edges(("L1", "R1"), ("L1", "R2"))),
        ("%MatrixMarket matrix coordinate real symmetric\n% 3 3 2\n1 1 5\n3 2 1\n",
         edges((1, 1, 5), (2, 3))),
        ("4 4\n2 4\n1 3\n2 4\n1 3\n", edges((1, 2), (2, 3), (3, 4), (1, 4))),
        ("3 1 10 2\n5 5 3\n5 5\n5 5 1\n", edges((1, 3))),
        ("*Vertices 3\n*Arcs\n1 2\n2 1\n*Edgeslist\n3 1 2\n", edges((1, 2), (1, 3), (2, 3))),
        ('*Vertices 2\n1 "a b"\n2 c\n*Matrix\n0 2\n2 0\n', edges(("a b", "c", 2))),
    ],
)  # fmt: skip
def test_meaning(read, text, expected):
    assert edges_of(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "options", "expected"),
    [
        ("3 2\n1 2\n2 3\n", {"count_line": False}, edges((3, 2), (1, 2))),
        ("3 2\n1 2\n4 5\n", {"count_line": True}, edges((1, 2), (4, 5))),
        ("from to\nto x\n", {"header": False}, edges(("from", "to"), ("to", "x"))),
        ("p q\na b\n", {"header": True}, edges("ab")),
        ("junk\n\nmore, junk\na b\n", {"skip_lines": 3}, edges("ab")),
        ("a,b:c\n", {"delimiter": ":"}, edges(("a,b", "c"))),
        ("a\tb\t1,234\n", {"decimal": "."}, edges(("a", "b", 1234))),
        ("a\tb\t1,234\n", {"decimal": ","}, edges(("a", "b", 1.234))),
        ("1;2;1.234\n", {"decimal": ","}, edges((1, 2, 1234))),
        ("#a b\n", {"comments": ""}, edges(("#a", "b"))),
        ("1 2\n", {"labels": "text"}, edges("12")),
        ("1 2 -5\n", {"weight": None}, edges((1, 2))),
        ("a b {'cap': 2}\n", {"weight": "cap"}, edges(("a", "b", 2))),
        (MTX + "real symmetric\n5 5 1\n2 1 3\n", {"header": False}, edges((1, 2, 3))),
        (MTX + "real symmetric\n5 5 1\n2 1 3\n", {"labels": "text"}, edges(("1", "2", 3))),
        ("1 2 5 7\n", {"weight": 3}, edges((1, 2, 7))),
        ("km,p,q\n3,a,b\n", {"source": "P", "target": "q", "weight": "km"}, edges(("a", "b", 3))),
        ("a likes b\nb likes c\n", {"target": 2}, edges("ab", "bc")),
        ("1 2 1\n2 1 3\n", {"symmetrize": "mean"}, edges((1, 2, 2))),
        (MTX + "real symmetric\n2 2 1\n2 1 4\n", {"symmetrize": "mean"}, edges((1, 2, 4))),
        ("2 2 1\n0 1 4\n", {"format": "edgelist"}, edges((2, 2), (0, 1, 4))),
        ("ы я\n".encode("cp1251"), {"encoding": "cp1251"}, edges("ыя")),
    ],
)  # fmt: skip
def test_an_option_overrides_each_guess(read, text, options, expected):
    assert edges_of(read(text, **options)) == expected


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("", None, "empty"),
        ("# only this\n", None, "no edges"),
        ("source,target\n", 1, "no edges"),
        ("1 2\n\n3\n4 5\n", 3, "no target"),
        ("from,to\na,b\n,c\n", 3, "no source"),
        ("1\t2\t3\n1\t\t5\n2\t3\t1\n", 2, "no target"),
        ("1 2 3\n2 3\n4 5 6\n", 2, "no weight"),
        ("1 2\n2 3 9\n4 5\n", 2, "3 cells"),
        ("Rome Paris\nNew York Boston\nRome Oslo\n", 2, "3 cells"),
        ("from,to,weight\na,b,0,5\n", 2, "4 cells"),
        ("a,b,0,5\nb,c,1,25\n", 1, "decimal comma"),
        ("1 2 1\n2 3 heavy\n", 2, "'heavy' is not a number"),
        ("a;b;50%\n", 1, "not a number"),
        ("a\tb\t1,234\n", 1, "thousands"),
        ("a;b;0,5\nb;c;0.5\n", 2, "decimal mark"),
        ("1 2 1\n\n# note\n2 3 -1\n", 4, "negative weight"),
        ("1 2 nan\n", 1, "NaN"),
        ("1 2 1\n2 1 3\n", 2, "symmetrize"),
        ("% asym unweighted\n1 2\n", 2, "symmetrize"),
        ('from,to\na,"b\nb,c\n', 2, "quote"),
        ('from,to,note\na,b,"open\nb,c,x\n', 2, "quote"),
        ("#DIV/0!,2\n2,3\n", 1, "spreadsheet"),
        ("target,weight\na,1.5\n", 1, "no column for the source"),
        ("a b\n#c d\nb c\n", 2, "comment or an edge"),
        ("a,b\nfrom,to\nb,c\n", 1, "looks like an edge"),
        ("a,b,1\nfrom,to,2\nc,d,3\n", 1, "looks like an edge"),
        ("Mexico City,Panama City\nLima,Quito\n", 1, "header or an edge"),
        ("Ada,Bo,NA\nEd,Cy,2\nCy,Di,3\n", 1, "'NA' is not a number"),
        ("from,to,weight\na,b,1\n% Arabica,b,2\n", 3, "comment or an edge"),
        ("from,to\na,b\n#_x,b\n", 3, "comment or an edge"),
        ('{"nodes": [{"id": 0}], "links": []}', None, "JSON"),
        (b"1 2\n3\x004\n", 2, "NUL"),
        ("é é\né é\n".encode() + b"a \xff\n", 3, "not utf-8"),
        (gzip.compress(b"1 2\n" * 99)[:-9], None, "cut short"),
        (b"PK\x03\x04 and so on", None, "npz"),
        (MTX + "complex general\n1 1 0\n", 1, "complex"),
        (MTX + "real general\n2 3 0\n", 2, "square"),
        (MTX + "real general\n2 2 1\n1 2 1\n", 3, "symmetrize"),
        (MTX + "pattern symmetric\n2 2 3\n2 1\n", 2, "3 entries, but has 1"),
        (MTX + "pattern symmetric\n2 2 1\n3 1\n", 3, "outside"),
        (MTX + "pattern symmetric\n3000000000 3000000000 0\n", 2, "at most 2,147,483,647"),
        (MTX + "pattern symmetric\n9 9 99999999999999\n", 2, "memory"),
        ("*Vertices 2\n*Arcs\n1 2\n", 3, "symmetrize"),
        ("*Vertices 2\n*Edges\n1 3\n", 3, "outside"),
        ("graph [\ndirected 1 node [ id 0 ] node [ id 1 ] edge [ source 0 target 1 ] ]",
         None, "symmetrize"),
        ("<?xml version='1.0'?>\n<graphml><oops></graphml>", 2, "graphml"),
    ],
    ids=lambda value: "bytes" if isinstance(value, bytes) else ascii(value)[:40],
)  # fmt: skip
def test_errors_name_the_file_the_line_and_the_cause(read, text, line, cause):
    place = "" if line is None else f", line {line}"
    with pytest.raises(ValueError, match=f"edges.txt{place}: .*{cause}"):
        read(text)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("3 2\n2\n1 3\n", "line 1: it declares 2 edges"),
        ("3 1\n2\n3\n\n", "line 2: .*symmetrize"),
        ("2 1 1\n2\n1 5\n", "line 2: a weight"),
        ("2 1\n2\n1\n1\n", "line 4: there are more"),
    ],
)
def test_broken_metis(read, text, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, "broken.graph")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("1 2 1262304000\n2 3 1293840000\n", "timestamps"),
        ("1 2 1262304000000\n", "timestamps"),
        ("".join(f"{i} {i + 1} {i + 1}\n" for i in range(30)), "row numbers"),
        ("#a b\nb c\n", "line 1: read as a comment"),
        ("*Vertices 2\n1 a\n2 a\n*Edges\n1 2\n", "share a name"),
    ],
    ids=lambda value: value[:20],
)
def test_doubts_are_warnings(read, text, message):
    with pytest.warns(UserWarning, match=message) as caught:
        read(text)
    assert caught[0].filename.endswith("conftest.py")  # the caller, in the fixture


@pytest.mark.slow
def test_late_lines_count_as_much_as_the_first(read):
    body = "".join(f"{i} {i + 1}\n" for i in range(200_000))
    assert read(body + "# end\n").n_edges == 200_000
    assert read(body + "7 007\n").nodes[:3].tolist() == ["0", "007", "1"]
    with pytest.raises(ValueError, match="line 200001: the row has no target"):
        read(body + "7\n" + body)


CELLS = ["1", "-2", "30", "007", "-0", "9" * 19, "a", "b c", "é", "1.5", "1e3", "1.000", "nan"]
CELLS += ['"a"', '" x,y "', '"1"', '"a""b"', 'a"b', "", "#1", "\xa0a", "a\tb", '"a\tb"', "a\x0c"]


@pytest.mark.slow
@settings(max_examples=1000)
@given(
    rows=st.lists(st.lists(st.sampled_from(CELLS), min_size=3, max_size=3), min_size=1, max_size=2),
    gap=st.sampled_from([",", " , ", " ", " \t", "\t", "\t ", ";", "1"]),
    options=st.fixed_dictionaries(
        {"weight": st.sampled_from([2, None]), "decimal": st.sampled_from([None, ","])}
    ),
)
def test_the_kernel_cuts_rows_as_the_csv_module_does(read, rows, gap, options):
    text = "".join(f"{gap.join(row)}\n" for row in [["5", "6", "7"], *rows])
    options |= {"source": 0, "target": 1}
    options |= {"delimiter": " " if gap == " \t" else gap.strip(" ") or " ", "header": False}

    def outcome():
        try:
            return edges_of(read(text, **options))
        except (ValueError, UserWarning) as error:
            return str(error)

    fast = outcome()
    with mock.patch.object(Table, "_read_plain", return_value=0):
        assert outcome() == fast


@pytest.mark.parametrize("gap", [",", " , ", " ", " \t", "\t", ";"])
def test_the_kernel_reads_plain_rows(read, gap):
    """Otherwise the test above would compare the csv module with itself."""
    text = "".join(f"{at}{gap}n{at}{gap}1.5\n" for at in range(50))
    options = {"source": 0, "target": 1, "weight": 2, "header": False}
    counts, read_plain = [], Table._read_plain

    def spy(*arguments):
        piece = read_plain(*arguments)
        counts.append(len(piece.lines) if piece else 0)
        return piece

    with mock.patch.object(Table, "_read_plain", spy):
        G = read(text, delimiter=gap.strip(" \t") or gap[0], **options)
    assert G.n_edges == 50
    assert sum(counts) == 50


def test_a_header_is_skipped_again_unless_it_could_be_an_edge(read):
    assert edges_of(read("from,to\na,b\nfrom,to\nb,c\n")) == edges("ab", "bc")
    assert edges_of(read("0,1\n0,1\n\n1,2\n", header=True)) == edges((0, 1), (1, 2))


@pytest.mark.slow
def test_thousands_far_from_the_decimal_commas(read):
    G = read("1;2;0,5\n" + "".join(f"{i};{i + 1};1.000\n" for i in range(2, 200_000)))
    assert set(G.to_scipy().data) == {0.5, 1000}


def test_row_numbers_without_a_header_are_doubted_and_a_path_is_not(read):
    with pytest.warns(UserWarning, match="line 1: .*column 1 could hold nodes"):
        assert read("".join(f"{i},{100 + i % 3},{200 + i % 5}\n" for i in range(30))).n_nodes == 8
    assert read("".join(f"{i},{i + 1},2\n" for i in range(30))).n_edges == 30


def test_the_names_that_igraph_writes_into_graphml(read):
    key = '<key id="k" for="node" attr.name="name" attr.type="string"/>'
    nodes = "".join(
        f'<node id="n{i}"><data key="k">{name}</data></node>' for i, name in enumerate("ba")
    )
    graph = f'<graph edgedefault="undirected">{nodes}<edge source="n0" target="n1"/></graph>'
    assert read(f"<graphml>{key}{graph}</graphml>").nodes.tolist() == ["b", "a"]


def test_an_option_that_the_format_cannot_meet(read):
    with pytest.raises(ValueError, match="mtx has no column 'km'"):
        read(MTX + "real symmetric\n2 2 1\n2 1 3\n", weight="km")
    with pytest.raises(ValueError, match="line 1: expected the METIS header"):
        read("% only\n\n", format="metis")


def test_a_long_label_and_a_huge_id(read):
    assert read("x" * 200_000 + ",y\n").n_nodes == 2
    assert read("1 9000000000000000000\n").nodes.tolist() == [1, 9 * 10**18]


def test_progress(read, capsys):
    read("1 2\n", progress=True)
    assert "parsing" in capsys.readouterr().err


def test_a_missing_extra_is_named(read, monkeypatch):
    monkeypatch.setitem(sys.modules, "networkx", None)
    with pytest.raises(ImportError, match=r"needs networkx: install .* aspr\[networkx\]"):
        read("graph [ node [ id 0 ] ]")


def test_an_extra_that_fails_to_load_says_why(read, monkeypatch, tmp_path):
    (tmp_path / "networkx.py").write_text("raise ImportError('it wants a newer NumPy')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "networkx", raising=False)
    with pytest.raises(ImportError, match=r"fails to load \(it wants a newer NumPy\)"):
        read("graph [ node [ id 0 ] ]")


@pytest.mark.slow
@pytest.mark.memory_cap
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (lambda: gzip.compress(b"1" * 2**24, 1) * 100, "line 1: the line is longer"),
        (lambda: gzip.compress(b"graph [ " * 2**21 + b"\n", 1) * 300, "more than the memory"),
        (
            lambda: f"{MTX}pattern symmetric\n2000000000 2000000000 1\n2 1\n".encode(),
            "more than the memory",
        ),
        (lambda: f"{MTX}pattern general\n15000000 9 1\n2 1\n".encode(), "more than the memory"),
        (lambda: b"*Vertices 100000000\n", "more than the memory"),
    ],
    ids=["line", "bomb", "mtx", "two kinds", "pajek"],
)
def test_limits_hold_under_a_memory_cap(tmp_path, content, cause):
    (tmp_path / "huge").write_bytes(content())
    code = """if True:
        import resource, sys, aspr._cli.main
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, resource.RLIM_INFINITY))
        sys.exit(aspr._cli.main.main(["info", sys.argv[1], "--bipartite"]))"""
    run = subprocess.run(
        [sys.executable, "-c", code, tmp_path / "huge"], capture_output=True, text=True
    )
    assert run.returncode == 2
    assert cause in run.stderr
