"""A table that is unfamiliar costs a warning, and never a wrong graph."""

import io
import json
import warnings
import zlib
from collections import Counter

import networkx as nx
import numpy as np
import pandas as pd
import pytest
from known_tables import outcome
from mimic_tables import mimic_table

import aspr
from aspr._cli.main import main

RING = {(1, 2), (2, 3), (3, 1)}
NAMED = {("ann", "bo"), ("bo", "cy"), ("cy", "ann"), ("ann", "cy")}


def lines(text):
    return text.replace(" / ", "\n") + "\n"


def arcs_of(G):
    entries, names = G.to_scipy().tocoo(), G.nodes.tolist()
    return {(names[a], names[b]): x for a, b, x in zip(*entries.coords, entries.data, strict=True)}


@pytest.mark.slow
def test_ends_beside_their_mimics(tmp_path):
    tables = [mimic_table(seed) for seed in range(300)]
    found = [outcome(aspr, known, tmp_path / "a.txt") for known, _ in tables]
    assert [seed for seed, x in enumerate(found) if x == "wrong" and tables[seed][1]] == []
    counts = Counter(found)
    assert counts["right"] + counts["right, warned"] >= 0.88 * len(found)


@pytest.mark.parametrize(
    ("text", "expected", "rival"),
    [
        ("user,friend,first_name,second_name / 1,2,Al,Ko / 2,3,Bo,Li / 3,1,Cy,Wu", RING, "first_n"),
        ("user,friend,email1,email2 / 1,2,a@x,b@x / 2,3,b@x,c@x / 3,1,c@x,a@x", RING, "email1"),
        ("me,you,source_ip,target_ip / 1,2,1.1.1.1,1.1.1.2 / 2,3,1.1.1.2,1.1.1.3 / "
         "3,1,1.1.1.3,1.1.1.1", RING, "source_ip"),
        ("by,to,subject / ann,bo,hi / bo,cy,tea / cy,ann,notes / ann,cy,plan", NAMED, "subject"),
        ("tf,target,source / ann,bo,db / bo,cy,lab / cy,ann,db / ann,cy,lab", NAMED, "source"),
    ],
)  # fmt: skip
def test_the_cells_outweigh_a_word_and_say_so(read, text, expected, rival):
    with pytest.warns(UserWarning, match=f"but .*'{rival}.* set source and target"):
        assert set(arcs_of(read(lines(text), directed=True))) == expected
    assert set(arcs_of(read(lines(text), directed=True, source=0, target=1))) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (":START_ID,:END_ID,:TYPE,from:int,to:int / a,b,K,1999,2004", {("a", "b")}),
        ("source,target,:END_ID,:START_ID / x,y,b,a / y,z,c,b", {("a", "b"), ("b", "c")}),
        (":START_ID,:START_ID,:END_ID,:END_ID / a,1,a,2 / a,2,b,1",
         {("a|1", "a|2"), ("a|2", "b|1")}),
        ("_id,_labels,_start,_end,_type,from,to / ,,1,2,K,x,y / ,,2,3,K,y,z", {(1, 2), (2, 3)}),
        ("_id:id,_labels:label,age:long,_start:id,_end:id,_type:label / 1,:A,7,,, / ,,,1,2,K",
         {(1, 2)}),
        ("shared name,source,target / a (pp) b,lab,x / b (pp) c,db,y", {("a", "b"), ("b", "c")}),
        ("#tail\thead\tedge_weight / A\tB\t1 / B\tC\t1", {("A", "B"), ("B", "C")}),
        ("tail,relation,head / b,is,a", {("a", "b")}),
        ("paper,cited_by / 2,1 / 3,2 / 1,3", RING),
        ("sources,targets / ann,bo / bo,cy / cy,ann / ann,cy", NAMED),
        ("from,subject,recipients / ann,hi,bo / bo,tea,cy / cy,notes,ann / ann,plan,cy", NAMED),
        ("source,target / ---,--- / 1,2 / 2,3 / 3,1", RING),
        ("source,target / int,int / 1,2 / 2,3 / 3,1", RING),
        ("author_id\tcoauthor_id / 1\t2 / 2\t3 / 3\t1", RING),
        ('id,knows / ann,"bo,cy" / bo,cy / cy,ann', NAMED),
        ("id,knows / ann,bo;cy / bo,cy / cy,ann / di,", NAMED),
        ("id,knows / ann,\"['bo', 'cy']\" / bo,['cy'] / cy,['ann'] / di,[]", NAMED),
        ('id,neighbors / 1,"[2, 3]" / 2,[3]', {(1, 2), (1, 3), (2, 3)}),
        ('name,city / Ann,"Paris, France" / Paris,France',
         {("Ann", "Paris, France"), ("Paris", "France")}),
        ("ann: bo cy / bo: cy / cy: ann", NAMED),
        ("ann: bo, cy / bo: cy / cy: ann / di:", NAMED),
        (r'from,to / "say \"a, b\"",x / x,"5\""', {('say "a, b"', "x"), ("x", '5"')}),
        (r'from,to / "C:\a\",x', {("C:\\a\\", "x")}),
    ],
)  # fmt: skip
def test_right_in_silence(read, text, expected):
    assert set(arcs_of(read(lines(text), directed=True))) == expected


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("head,tail / a,b", "from head to tail"),
        ("1::10::9::978300760 / 1::2::7::978302109 / 2::1::10::978301968", "bipartite=True"),
        ("from,to / sender,getter / 1,2 / 2,3", "belongs to the header"),
        ("owner_id,pet,vet_id / ann,P1,bo / bo,P2,cy / cy,P1,ann", "'pet' could hold"),
    ],
)
def test_doubts(read, text, cause):
    with pytest.warns(UserWarning, match=cause):
        read(lines(text), directed=True)


def test_a_declared_start_needs_an_end(read):
    with pytest.raises(ValueError, match="no column for the target"):
        read(lines(":START_ID(User),rating:int,:TYPE / 1,5,RATED / 2,3,RATED"))


def test_a_multiplex(read):
    text = lines("1 1 2 1 / 1 2 3 1 / 1 3 4 1 / 2 1 2 5 / 2 2 4 1 / 2 4 5 1")
    G = read(text, "a.edges", directed=True, keep_relations=True)
    assert arcs_of(G) == {(1, 2): 6, (2, 3): 1, (3, 4): 1, (2, 4): 1, (4, 5): 1}
    assert list(G.relations) == [1, 2]


@pytest.mark.parametrize("style", ["%.1f", "%.18e"])
def test_ids_as_floats(read, style, tmp_path, capsys):
    np.savetxt(path := tmp_path / "a.txt", [[1, 2], [2, 10]], style)
    with pytest.warns(UserWarning, match="set labels to 'integer'"):
        G = aspr.read_graph(path)
    assert aspr.nearest(G, 10, 1, among=[1]).nodes.tolist() == [style % 1]
    assert main(["rank", str(path), "--labels", "text", "--seed", "10"]) == 0
    assert aspr.read_graph(path, labels="integer").nodes.tolist() == [1, 2, 10]
    assert read("007 7.0\n7 8\n", labels="integer").nodes.tolist() == [7, 8]
    with pytest.raises(ValueError, match="the id 'x' is none"):
        read("1 x\n", labels="integer")


def test_ragged_cells_past_the_last_that_is_used(read):
    text = lines("1\t2\tre\t#a\t#b / 2\t3\tre / 3\t1\tqt\t#a\t#b\t#c\t#d")
    assert set(arcs_of(read(text, directed=True, source=0, target=1, weight=None))) == RING


def test_apoc_s_nodes_and_edges_keep_their_own_properties(read):
    text = "_id,_labels,name,weight,_start,_end,_type,name,weight / 1,:A,Ada,70,,,,, / "
    text = lines(text + "2,:A,Bo,80,,,,, / ,,,,1,2,K,x,3")
    assert arcs_of(read(text, directed=True, labels="name")) == {("Ada", "Bo"): 3}


def test_forms_of_json(read):
    graph = nx.DiGraph([("a", "b", {"weight": 2}), ("b", "c", {"weight": 1})])
    nodes = [{"type": "node", "id": each, "properties": {}} for each in graph]
    rels = [
        {"type": "relationship", "id": a + b, "start": {"id": a}, "end": {"id": b}}
        | {"properties": {"source": "c", "target": "a", **data}}
        for a, b, data in graph.edges(data=True)
    ]
    by_id = {"nodes": {x["id"]: x for x in nodes}, "rels": {x["id"]: x for x in rels}}
    forms = [nx.adjacency_data(graph), nx.to_dict_of_dicts(graph), {"nodes": nodes, "rels": rels}]
    forms += [by_id, rels, [["a", "b", 2], ["b", "c", 1]], {"a": {"b": 2}, "b": {"c": 1}}]
    for text in (*map(json.dumps, forms), "\n".join(map(json.dumps, nodes + rels))):
        assert arcs_of(read(text, directed=True)) == {("a", "b"): 2, ("b", "c"): 1}, text
    assert read(json.dumps({"a": ["b", "c"], "d": []})).degrees.tolist() == [2, 0, 1, 1]
    both_ways = nx.adjacency_data(nx.MultiGraph([(1, 2), (1, 2), (2, 2)]))
    assert read(json.dumps(both_ways)).degrees.tolist() == [2, 3]


def test_spark_leaves_a_null_end_out(read):
    with pytest.raises(ValueError, match="line 2: the row has no target"):
        read('{"id":1,"src":"a","dst":"b"}\n{"id":2,"src":"b"}\n')


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("csv.snappy", b"\0\0\0\x08\0\0\0\x0a\x08\x1c1,2\n", "Snappy"),
        ("csv.lz4", b"\0\0\0\x08\0\0\0\x09\x801,2\n", "LZ4"),
        ("csv.deflate", zlib.compress(b"1,2\n"), "deflate"),
        ("snappy.orc", b"ORC\x11\0\0", "ORC"),
    ],
)
def test_spark_s_other_parts_are_refused_by_name(tmp_path, name, content, cause):
    for number in range(2):
        (tmp_path / f"part-{number}.{name}").write_bytes(content)
        with pytest.raises(ValueError, match=cause):
            aspr.read_graph(tmp_path)


def test_a_project_of_pajek(read):
    network = '*Network n / *Vertices 2 / 1 "a" / 2 "b" / *Edges / 1 2 4'
    others = "*Partition p / *Vertices 2 / 1 / 1 / *Vector v / *Vertices 2 / 0.5 / 2"
    for text in (f"{network} / {others}", f"{others} / {network}"):
        assert read(lines(text)).degrees.tolist() == [4, 4]
    with pytest.warns(UserWarning, match="only the first"):
        assert read(lines(f"{network} / {others} / {network}")).degrees.tolist() == [4, 4]


def test_an_attribute_that_is_not_used_fails_no_read(read):
    graph = nx.Graph([("a", "b", {"weight": 2.5})])
    nx.set_node_attributes(graph, 77, "age")
    for generate in (nx.generate_graphml, nx.generate_gexf):
        text = "\n".join(generate(graph))
        for odd in (text.replace("77", "NA"), text.replace('"long"', '"listfloat"')):
            assert odd != text and read(odd).degrees.tolist() == [2.5, 2.5]


@pytest.mark.parametrize(
    ("edges", "nodes", "expected"),
    [
        (":START_ID,:END_ID / a,b", "name,personId:ID / Al,a / Cy,c", ["a", "b", "c"]),
        (":START_ID(P),:END_ID(F) / 1,1", "n:ID(P){label:Person} / 1 / 2", ["F:1", "P:1", "P:2"]),
        (":START_ID,:END_ID / a1,a2", ":ID,:ID / a,1 / b,1", ["a1", "a2", "b1"]),
        (":START_ID,:START_ID,:END_ID,:END_ID / a,1,a,2", ":ID,:ID / b,1", ["a|1", "a|2", "b|1"]),
        ("from,to / 1,2", "name,id / Al,1 / Cy,3", [1, 2, 3]),
        ("from,to / ann,bo", ",who / 0,ann / 1,cy", ["ann", "bo", "cy"]),
    ],
)
def test_tables_of_nodes(read, tmp_path, edges, nodes, expected):
    (path := tmp_path / "nodes.csv").write_text(lines(nodes))
    assert read(lines(edges), nodes=path).nodes.tolist() == expected


def test_the_column_of_nodes_in_parquet(read, tmp_path):
    pd.DataFrame({"name": ["Al", "Cy"], "n:ID": [1, 3]}).to_parquet(path := tmp_path / "nodes")
    assert read("1 2\n", nodes=path).nodes.tolist() == [1, 2, 3]


@pytest.fixture
def scores(tmp_path, capsys):
    """Those from a file of seeds, on a graph whose nodes 0 to 40 have only loops."""
    (edges := tmp_path / "edges").write_text("".join(f"{i} {i}\n" for i in range(41)))

    def scores(text, *command):
        (tmp_path / "seeds").write_text(lines(text))
        command = command or ("pagerank", "--seed-file")
        flags = [*command[1:], str(tmp_path / "seeds"), "--source=1", "--target=2", "--format=csv"]
        status, (out, err) = main([command[0], str(edges), *flags]), capsys.readouterr()
        found = pd.read_csv(io.StringIO(out), index_col=0)["score"] if status == 0 else err
        return (
            (found[found > 0] / found[found > 0].min()).round(6).to_dict() if status == 0 else err
        )

    return scores


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (",gene / 0,20 / 1,30", {20: 1, 30: 1}),
        ("rank,gene / 1,20 / 2,30", {20: 1, 30: 1}),
        ("node;weight / 5;1,5 / 20;1.200", {5: 1, 20: 800}),
        ("gene,weight,note / 5,1,known / 20,3,new", {5: 1, 20: 3}),
        ("weight,node / 1,5 / 3,20", {5: 1, 20: 3}),
        ("sep=; / 5;1 / 20;3 / ;", {5: 1, 20: 3}),
        ("My genes / gene\tshare / ----\t---- / 5\t1 / 20\t3", {5: 1, 20: 3}),
        ("# by hand / 5 / 20", {5: 1, 20: 1}),
        ("SYMBOL / 5 / 20", {5: 1, 20: 1}),
    ],
)
def test_files_of_seeds(scores, text, expected):
    with warnings.catch_warnings(action="error"):
        assert scores(text) == expected


def test_a_file_of_seeds_loses_no_node_in_silence(scores):
    assert "several nodes" in scores("5,6,7")
    assert "line 2: seed 77" in scores("5 / 77")
    assert "line 1: seed 77" in scores("77 / 5")
    flags = "rank", "--seed=5", "--seed=6", "--exclude-file"
    assert scores("node,why / 5,seen", *flags) == {6: 1}


def test_info_tells_what_each_witness_said(tmp_path, capsys):
    (path := tmp_path / "a.csv").write_text(
        lines("me,you,from_ip,to_ip / 1,2,a,b / 2,3,c,d / 3,1,e,f")
    )
    assert main(["info", str(path), "--format", "json"]) == 0
    said = json.loads(capsys.readouterr().out)
    assert said["ends_by_the_header"] == "'from_ip' and 'to_ip'"
    assert said["ends_by_the_cells"] == said["ends_by_the_place"] == "'me' and 'you'"
    assert "wording says sure" in said["is_it_a_header"]


@pytest.mark.filterwarnings("ignore:.*could hold nodes too")
def test_a_rating_and_a_row_number_do_not_oust_the_first_two_columns(tmp_path):
    ends = [(f"ENSP{7919 * i:09}", f"ENSP{104729 * i + 1:09}") for i in range(1, 13)]
    rows = (f"{a},{b},{1 + 7 * i % 9},{i}\n" for i, (a, b) in enumerate(ends))
    (path := tmp_path / "links.csv").write_text("".join(rows))
    assert set(aspr.read_graph(path).nodes) == {end for pair in ends for end in pair}
