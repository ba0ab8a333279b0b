"""What databases and graph tools export. Any warning that is not expected fails a test."""

import io
import json
import re
from datetime import date, datetime
from pathlib import Path

import igraph
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from known_tables import known_table, outcome

import aspr
from aspr._cli.main import main


def arcs_of(G):
    entries, names = G.to_scipy().tocoo(), G.nodes.tolist()
    return {(names[a], names[b]): x for a, b, x in zip(*entries.coords, entries.data, strict=True)}


def lines(text):
    return text.replace(" / ", "\n") + "\n"


FAN = {(10, 20): 1, (10, 30): 1, (20, 30): 1}


@pytest.mark.parametrize(
    "header",
    [
        "to_account,from_account", "cited_paper_id,citing_paper_id", "receiver,sender",
        "toAddress,fromAddress", "DSTADDR,SRCADDR", "nameDest,nameOrig", "page_id_to,page_id_from",
        "user_id,follower_id", "followee,user", ":END_ID,:START_ID", "End Station,Start Station",
        "id.resp_h,id.orig_h", "y_id,x_id", "recipient_account,sender_id", "to_bank,from_wallet",
    ],
)  # fmt: skip
def test_the_target_comes_first(read, header):
    assert arcs_of(read(lines(f"{header} / 20,10 / 30,10 / 30,20"), directed=True)) == FAN


@pytest.mark.parametrize(
    "text",
    [
        ":TYPE,since:int,:START_ID,:END_ID / K,2001,10,20 / K,2002,10,30 / K,2001,20,30",
        "src_port,dst_port,src_ip,dst_ip / 1,2,10,20 / 2,1,10,30 / 1,2,20,30",
        "from_date,to_date,payer_id,payee_id / 1,2,10,20 / 2,3,10,30 / 1,2,20,30",
        "valid_from,valid_to,user_a,user_b / 1,2,10,20 / 2,3,10,30 / 1,2,20,30",
        "edge,x_name,x_id,y_name,y_id / e,a,10,b,20 / e,a,10,c,30 / e,b,20,c,30",
        "row,_from,_to / 0,10,20 / 1,10,30 / 2,20,30",
    ],
)
def test_the_ends_among_other_columns(read, text):
    assert arcs_of(read(lines(text), directed=True, weight=None)) == FAN


def test_token_transfers(read):
    text = "asset_address,from_address,to_address,value / 0xf1,0xa1,0xb1,5 / 0xf2,0xb1,0xc1,7"
    G = read(lines(text + " / 0xf1,0xf2,0xa1,2"), directed=True)
    assert arcs_of(G) == {("0xa1", "0xb1"): 5, ("0xb1", "0xc1"): 7, ("0xf2", "0xa1"): 2}


@pytest.mark.slow
def test_generated_headers_of_several_words(tmp_path):
    found = [outcome(aspr, known_table(seed, True), tmp_path / "a.txt") for seed in range(200)]
    assert set(found) == {"right"}


@pytest.mark.parametrize(
    "text",
    [
        ":START_ID(User),:END_ID(Film),:TYPE / 1,1,SAW / 2,1,SAW",
        "film:END_ID(Film),user:START_ID(User) / 1,1 / 1,2",
        "source_type,source_id,target_type,target_id / User,1,Film,1 / User,2,Film,1",
        "y_id,y_type,x_id,x_type / 1,Film,1,User / 1,Film,2,User",
        "fromId,toId,fromKind,toKind / 1,1,User,Film / 2,1,User,Film",
    ],
)
def test_declared_kinds_keep_ids_apart_where_they_collide(read, text, tmp_path):
    expected = {("User:1", "Film:1"): 1, ("User:2", "Film:1"): 1}
    assert arcs_of(read(lines(text), directed=True)) == expected
    assert read(lines(text), node_kinds=False).nodes.tolist() == [1, 2]
    assert read(lines(text), bipartite=True).nodes.tolist() == ["L1", "L2", "R1"]
    (path := tmp_path / "edges.csv").write_text(lines(text))
    assert arcs_of(aspr.convert_graph(path, tmp_path / "a", memory=1, directed=True)) == expected


def test_declared_kinds_leave_other_ids_as_they_are(read):
    assert read(lines(":START_ID(User),:END_ID(Film) / 1,7 / 2,7")).nodes.tolist() == [1, 2, 7]
    text = "source_type,source_id,target_type,target_id / U,1,F,7 / U,2,U,1 / ,7,U,2"
    assert read(lines(text)).nodes.tolist() == [1, 2, 7]


@pytest.mark.parametrize("header", ["Person.id|Person.id", "user|user", "gene|gene"])
def test_a_header_of_equal_names(read, header):
    assert read(lines(f"{header} / 1|2 / 2|3")).nodes.tolist() == [1, 2, 3]


@pytest.mark.parametrize(
    ("text", "word"),
    [
        ("Id,Label / 1,Ada / 2,Bo / 3,Cy", "two edges"),
        ("id,name / ada,Ada / bo,Bo", "two edges"),
        ("1\tAda / 2\tBo / 3\tCy / 4\tDi", "two edges"),
        ("Id,Label / Ada,Ada / Bo,Bo / Cy,Cy", "loops"),
        ("relation,tail / r1,tea / r2,Bo / r1,Bo", "lost their heads"),
        ("likes\ttea / knows\tBo / likes\tBo / located_in\tOslo", "lost their heads"),
    ],
)
def test_no_edge_list(read, text, word):
    with pytest.warns(UserWarning, match=f"{word}.*set source and target"):
        doubted = read(lines(text))
    assert arcs_of(read(lines(text), source=0, target=1)) == arcs_of(doubted)


def test_separate_pairs_of_one_kind_are_a_graph(read):
    assert read(lines("1 5 / 2 6 / 3 7 / 8 4")).n_edges == 4
    assert read(lines("from,to / 1,Ada / 2,Bo / 3,Cy")).n_edges == 3


def test_cytoscape_s_edge_table(read):
    header = "interaction,name,selected,shared interaction,shared name"
    rows = "pp,A (pp) B,false,pp,A (pp) B / pd,B (x) (pd) C,false,pd,B (x) (pd) C"
    assert arcs_of(read(lines(f"{header} / {rows}"), directed=True)) == {
        ("A", "B"): 1,
        ("B (x)", "C"): 1,
    }
    text = lines('"SUID","shared name","weight" / "71","1 (interacts with) 2","2.5"')
    assert arcs_of(read(text, directed=True)) == {(1, 2): 2.5}
    assert read(lines(f"{header} / {rows}"), relations=["pp"]).nodes.tolist() == ["A", "B"]
    with pytest.raises(ValueError, match="line 4: the name 'D' is not of the form"):
        read(lines(f"{header} / {rows} / pp,D,false,pp,D"))


def test_ids_that_went_through_floats(read):
    assert read(lines("from,to / 99999,1e+05 / 100000,3")).nodes.tolist() == [3, 99999, 100000]
    assert read(lines("from,to / 2e+06,1.5e+07 / 7,2000000")).n_nodes == 3
    assert read(lines("from,to / 1e5,7 / 7,2E3")).nodes.tolist() == ["1e5", "2E3", "7"]
    for large in ("1.2345678901234568e+18", "9007199254740994.0", "1.23457E+11"):
        with pytest.warns(UserWarning, match=f"{re.escape(large)} went through a float"):
            read(lines(f"from,to / {large},5 / 5,6"))
    frame = pd.DataFrame({"from": [2.0**60, 1.0], "to": [1.0, 2.0]})
    for make in (
        lambda: read(frame.to_parquet()),
        lambda: aspr.Graph.from_edges(frame["from"], frame["to"]),
        lambda: aspr.Graph.from_edges([2.0**60], [1]),
        lambda: aspr.DiGraph.from_edges(np.float32([2**25]), [1]),
        lambda: aspr.DynamicGraph().add_edges(frame["from"], frame["to"]),
    ):
        with pytest.warns(UserWarning, match="went through a float"):
            make()


@pytest.mark.parametrize("unit", ["ns", "us", "D"])
def test_a_date_names_its_node(unit, tmp_path):
    days = np.array(["2020-01-01", "2020-01-02", "2020-01-05"], f"M8[{unit}]")
    built = aspr.Graph.from_edges(days[:2], days[1:])
    built.save(tmp_path / "graph")
    forms = [days[1], days[1].astype("M8[s]"), pd.Timestamp(days[1]), datetime(2020, 1, 2)]
    forms += [date(2020, 1, 2), *[int(days[1].astype(int))] * (unit == "ns")]
    for G in (built, aspr.read_graph(tmp_path / "graph")):
        for seed in forms:
            assert seed in G
            assert aspr.pagerank(G, seed).argmax() == aspr.pagerank(G, [seed]).argmax() == 1
        assert datetime(2020, 1, 2, 1) not in G


def test_igraph_s_integer_names(read, tmp_path):
    graph = igraph.Graph([(0, 1), (1, 2)], vertex_attrs={"name": [20, 10, 30]})
    graph.write_graphml(str(tmp_path / "a.graphml"))
    assert aspr.read_graph(tmp_path / "a.graphml").nodes.tolist() == [20, 10, 30]


def test_the_direction_of_each_edge(read):
    header = "Source,Target,Type,Weight"
    G = read(
        lines(f"{header} / a,b,Undirected,2 / b,c,Directed,3 / c,c,Undirected,1"), directed=True
    )
    assert arcs_of(G) == {("a", "b"): 2, ("b", "a"): 2, ("b", "c"): 3, ("c", "c"): 1}
    G = read(lines(f"{header} / a,b,Undirected,2 / b,a,undirected,2"), directed=True)
    assert (type(G), arcs_of(G)) == (aspr.DiGraph, {("a", "b"): 2, ("b", "a"): 2})
    G = read(lines("from,to,directed / 1,2,false / 2,3,true"), directed=True)
    assert set(arcs_of(G)) == {(1, 2), (2, 1), (2, 3)}


@pytest.mark.parametrize("wrapper", ["properties", "attributes", "data"])
@pytest.mark.parametrize("ends", [("source", "target"), ("from", "to"), ("start_id", "end_id")])
def test_json_with_other_ends_and_nested_weights(read, wrapper, ends):
    links = [dict(zip(ends[::-1], "ba", strict=True)) | {wrapper: {"weight": 9}}]
    nodes = [{"id": "a"}, {"id": "b"}]
    for data in (
        {"nodes": nodes, "edges": links},
        {"relationships": links},
        {"rels": links},
        links,
        links[0],
    ):
        assert arcs_of(read(json.dumps(data), directed=True)) == {("a", "b"): 9}


def test_a_missing_mark_as_a_hub(read):
    graph = nx.Graph([("a", ""), ("b", "")])
    with pytest.warns(UserWarning, match="'' is read as a node"):
        read("\n".join(nx.generate_graphml(graph)))
    with pytest.warns(UserWarning, match="line 3: NA without quotes"):
        read(lines('"from","to" / "Ada","Bo" / "Bo",NA / "Cy",NA'))
    with pytest.warns(UserWarning, match="missing id"):
        read(lines("from\tto / Ada\t\\N / Bo\t\\N"))
    assert "NA" in read(lines('"from","to","note" / "NO","NA",NA / "NO","SE","x"'))


def test_tuples_meant_as_columns():
    for pairs in ([("a", "b"), ("b", "c")], [(0, 1), (1, 2), (2, 3)], [(i, 0) for i in range(5)]):
        with pytest.warns(UserWarning, match="pass lists if they are columns"):
            (G := aspr.DynamicGraph()).add_edges(*zip(*pairs, strict=True))
        assert G.n_edges == 1
    for graph in (
        nx.grid_2d_graph(3, 3),
        nx.grid_graph([2, 2, 2]),
        nx.Graph([(("u", "a"), ("f", "b"))]),
    ):
        G = aspr.DynamicGraph()
        for edge in graph.edges:
            G.add_edges(*edge)
        assert G.n_edges == len(graph.edges)


@pytest.mark.parametrize(("first", "second"), [(3, "3"), ("3", 3), (3, "3.0"), ("Ada", "Ada ")])
def test_a_dynamic_graph_warns_of_two_spellings(first, second):
    for add in (lambda G: G.add_edges(second, "x"), lambda G: G.add_nodes([second])):
        (G := aspr.DynamicGraph()).add_edges(first, "x")
        with pytest.warns(UserWarning, match="spelt in two ways"):
            add(G)
        G.add_edges(second, first)


def test_a_table_of_edges_is_no_matrix():
    columns = {"source": [0, 1, 2], "target": [1, 2, 0], "weight": [1, 2, 3]}
    unnamed = dict(zip("abw", columns.values(), strict=True))
    words = {"a": ["x", "y"], "b": ["y", "z"]}
    tables = [
        make(each)
        for make in (pl.DataFrame, pa.table, pd.DataFrame)
        for each in (columns, unnamed, words)
    ]
    for table in [*tables, [("a", "b"), ("b", "c"), ("c", "d")], [("a", "b", 1.5)]]:
        with pytest.raises((ValueError, TypeError), match="Graph.from_edges"):
            aspr.DiGraph(table)
    assert aspr.DiGraph(pl.DataFrame({"a": [0, 2], "b": [1, 0]})).degrees.tolist() == [1, 2]


APOC = [
    {"type": "node", "id": "0", "labels": ["User"], "properties": {"name": "Ada", "score": 3}},
    {"type": "node", "id": "1", "labels": ["User"], "properties": {"name": "Bo"}},
    {"type": "node", "id": "5", "labels": ["User"], "properties": {"name": "Cy"}},
    {"type": "relationship", "id": "0", "label": "KNOWS", "properties": {"weight": 2},
     "start": {"id": "1", "labels": ["User"]}, "end": {"id": "0", "labels": ["User"]}},
    {"type": "relationship", "id": "1", "label": "LIKES", "start": {"id": "0"}, "end": {"id": "1"}},
]  # fmt: skip
APOC_CSV = """"_id","_labels","name","score","_start","_end","_type","weight"
"0",":User","Ada","3",,,,
"1",":User","Bo","",,,,
"5",":User","Cy","",,,,
,,,,"1","0","KNOWS","2"
,,,,"0","1","LIKES",""
"""


def as_lines(records):
    return "".join(json.dumps(each) + "\n" for each in records)


@pytest.mark.parametrize("text", [as_lines(APOC), APOC_CSV], ids=["JSON", "CSV"])
def test_neo4j_s_exports(read, text):
    G = read(text, directed=True)
    assert (G.nodes.tolist(), arcs_of(G)) == ([0, 1, 5], {(1, 0): 2, (0, 1): 1})
    assert read(text, directed=True, labels="name").nodes.tolist() == ["Ada", "Bo", "Cy"]
    assert arcs_of(read(text, directed=True, relations=["KNOWS"])) == {(1, 0): 2}


@pytest.mark.parametrize(
    "records",
    [
        [{"from": a, "to": b} for a, b in FAN],
        [{"id": i, "_to": b, "_from": a} for i, (a, b) in enumerate(FAN)],
        [{"user": a, "friend": b} for a, b in FAN],
        [[a, b] for a, b in FAN],
        [{"id": 10}, *({"source": a, "target": b, "tags": [1]} for a, b in FAN), {"id": 20}],
    ],
)
def test_json_lines(read, records):
    for comment in ("", "// exported\n", "# one\n\n# two\n"):
        assert arcs_of(read(comment + as_lines(records), directed=True)) == FAN


@pytest.mark.slow
def test_long_json_lines(read, tmp_path):
    records = [{"id": f"n{i}"} for i in range(35_000)]
    records += [{"source": f"n{i}", "target": f"n{i // 2}"} for i in range(1, 34_000)]
    (path := tmp_path / "a.jsonl").write_text(text := as_lines(records))
    G = aspr.convert_graph(path, tmp_path / "graph", memory="1MB")
    assert (G.n_nodes, G.n_edges) == (35_000, 33_999)
    late = text + '\n{"source": "n1", "target": "n9", "weight": 4}\n'
    with pytest.raises(ValueError, match="line 69001: the first edges have no 'weight'; set"):
        read(late)
    assert arcs_of(read(late, weight="weight"))["n1", "n9"] == 4
    for row, cause in [
        ('{"source": "n1"}', "no target"),
        ('{"source": ', "not JSON"),
        ("5", "no obj"),
    ]:
        with pytest.raises(ValueError, match=f"line 69000: .*{cause}"):
            read(f"{text}{row}\n")


def test_edges_along_the_rows_of_an_array(read):
    np.save(file := io.BytesIO(), np.array([[10, 10, 20, 10], [20, 30, 30, 20]]))
    assert arcs_of(read(file.getvalue(), directed=True)) == FAN


def test_a_stream_of_arrow(read):
    table = pa.table({"to": [20, 30, 30], "from": [10, 10, 20]})
    with pa.ipc.new_stream(file := io.BytesIO(), table.schema) as writer:
        writer.write_table(table, 2)
    assert arcs_of(read(file.getvalue(), directed=True)) == FAN


def test_labels_from_an_attribute(read, tmp_path, capsys):
    graph = nx.path_graph([71, 72, 73])
    nx.set_node_attributes(graph, {71: "TP53", 72: "MDM2", 73: "ATM"}, "name")
    nx.set_node_attributes(graph, "gene", "kind")
    nx.write_graphml(graph, path := tmp_path / "a.graphml")
    assert aspr.read_graph(path).nodes.tolist() == [71, 72, 73]
    assert aspr.read_graph(path, labels="name").nodes.tolist() == ["TP53", "MDM2", "ATM"]
    assert main(["info", str(path)]) == 0
    assert "set labels to 'name'" in capsys.readouterr().out
    assert main(["rank", str(path), "--labels", "name", "--seed", "ATM"]) == 0
    for name, cause in (("kind", "share a value"), ("nmae", r"they have \['kind', 'name'\]")):
        with pytest.raises(ValueError, match=cause):
            aspr.read_graph(path, labels=name)
    with pytest.raises(ValueError, match="no attribute 'name'"):
        read("a b\n", labels="name")


@pytest.mark.parametrize("name", ["account", "account_no", "SUID", "zipCode", "ref", "blockNumber"])
def test_no_id_is_advised_as_the_weight(read, name):
    assert read(lines(f"from,to,{name} / a,b,40012345 / b,c,40067890")).n_edges == 2


@pytest.mark.parametrize(
    "text",
    [
        "node,weight\na,3\nb,1\n",
        'seed;share\r\na;0,75\r\n"b";0,25\r\n',
        "a,3\nb,1\n",
        "id\na\na\na\nb\n",
    ],
)
def test_a_seed_file_as_a_table(text, tmp_path, capsys):
    (tmp_path / "edges").write_text("a b\nb c\n")
    (tmp_path / "seeds").write_text(text)
    command = ["pagerank", str(tmp_path / "edges"), "--format", "csv"]
    assert main([*command, "--seed-file", str(tmp_path / "seeds")]) == 0
    found = capsys.readouterr().out
    assert (
        main(
            [*command, *["--seed", "a", "--seed", "b", "--seed-weight", "3", "--seed-weight", "1"]]
        )
        == 0
    )
    assert found == capsys.readouterr().out


def test_nodes_that_no_edge_names(read, tmp_path):
    (table := tmp_path / "nodes.csv").write_text("Id,Label\n9,Ada\n0,Bo\n1,Cy\n")
    pd.DataFrame({"id": [9, 0], "x": [1, 2]}).to_parquet(typed := tmp_path / "nodes.parquet")
    for nodes in ([9, 0, 1], {0, 9}, np.array([9, 0]), table, str(table), typed):
        assert read("1 2\n", nodes=nodes).nodes.tolist() == [0, 1, 2, 9]
    for text in ("", "source,target\n"):
        assert read(text, nodes=table).nodes.tolist() == [0, 1, 9]
    assert read("1 2\n", nodes=["x"]).nodes.tolist() == ["1", "2", "x"]
    assert read("1 2\n", nodes=["R7"], bipartite=True).nodes.tolist() == ["L1", "R2", "R7"]
    declared = "%%MatrixMarket matrix coordinate real symmetric\n2 2 2\n2 1 3\n1 1 1\n"
    assert read(declared, nodes=[0, 1]).degrees.tolist() == [4, 3, 0]
    assert main(["rank", str(tmp_path / "nodes.csv"), "--nodes", str(typed), "--seed", "9"]) == 0

    assert aspr.Graph.from_edges([1], [2], nodes=range(4)).degrees.tolist() == [0, 1, 1, 0]
    assert aspr.DiGraph.from_edges([], [], nodes=["b", "a"]).nodes.tolist() == ["a", "b"]
    assert aspr.Graph.from_edges([], [], [], nodes=np.array([5])).nodes.tolist() == [5]
    G = aspr.Graph.from_edges([1], [1], bipartite=True, nodes=["R0", "L1"])
    assert (G.nodes.tolist(), G.degrees.tolist()) == (["L1", "R0", "R1"], [1, 0, 1])
    for nodes, kind in (("ab", TypeError), ([None], ValueError), (5, TypeError)):
        with pytest.raises(kind, match="nodes"):
            aspr.Graph.from_edges([1], [2], nodes=nodes)


def test_kinds_can_be_asked_for(read):
    for text, expected in [
        (":START_ID(User),:END_ID(Film) / 1,7", ["Film:7", "User:1"]),
        (":START_ID(User),:END_ID(User) / 1,7", ["User:1", "User:7"]),
        ("source_id,source_type,target_id,target_type / 1,u,7,f", ["f:7", "u:1"]),
        ("source,target / 1,7", [1, 7]),
    ]:
        assert read(lines(text), node_kinds=True).nodes.tolist() == expected


def test_tables_of_nodes_keep_their_kinds(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    for name, text in {
        "rated": ":START_ID(User),:END_ID(Film),:TYPE / 1,1,SAW / 2,1,SAW",
        "knows": ":START_ID(User),:END_ID(User) / 1,2",
        "users": "userId:ID(User),name / 1,Ada / 2,Bo / 3,Cy",
        "films": ":ID(Film),title / 1,Up / 9,Jaws",
    }.items():
        Path(f"{name}.csv").write_text(lines(text))
    both, expected = [Path("users.csv"), Path("films.csv")], "Film:1 Film:9 User:1 User:2 User:3"
    for G in (
        aspr.read_graph("rated.csv", nodes=both),
        aspr.read_graph("rated.csv", nodes=both, relations=["SAW"]),
        aspr.convert_graph("knows.csv", "saved", nodes=both, memory=1),
    ):
        assert sorted(G.nodes) == expected.split()
    assert G.neighbours("User:1") == {"User:2": 1}
    assert aspr.read_graph("knows.csv", nodes="users.csv").nodes.tolist() == [1, 2, 3]
    assert main(["convert", "rated.csv", "a", "--nodes", "users.csv", "--nodes", "films.csv"]) == 0
    assert "5 nodes" in capsys.readouterr().err
    with pytest.warns(UserWarning, match="list them as Path"):
        aspr.read_graph("rated.csv", nodes=["users.csv", "films.csv"])
