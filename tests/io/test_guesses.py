"""A guess about a table is right, or says that it is one. Triples are read as graphs."""

import json
from collections import Counter

import numpy as np
import pytest
from known_tables import known_table, outcome
from writers import edges, edges_of

import aspr
from aspr._cli.main import main

TRIPLES = "a likes b\nb knows a\nb likes c\nc likes b\nd hates a\n"
COUNTED = "4\n0 1 0\n1 2 1\n2 3 0\n3 0 2\n"
WIDE = "Q1,7,AAA,11,BBB,12,,0,x\nQ1,7,BBB,12,CCC,13,,0,y\nZ2,9,CCC,13,AAA,11,,0,x\n"


@pytest.mark.slow
def test_generated_tables_are_right_or_say_so(tmp_path):
    found = {seed: outcome(aspr, known_table(seed), tmp_path / "a.txt") for seed in range(250)}
    assert [seed for seed in found if found[seed] == "wrong"] == []
    assert Counter(found.values())["right"] > 0.85 * len(found)


@pytest.mark.parametrize(
    ("name", "text", "options", "expected"),
    [
        ("a.txt", "1 likes 7\n2 likes 8\n3 knows 7\n", {}, edges((1, 7), (2, 8), (3, 7))),
        ("a.txt", "ann likes tea\nbo likes jam\ncy knows ed\n", {},
         edges(("ann", "tea"), ("bo", "jam"), ("cy", "ed"))),
        ("a.txt", "7157 pp 4193\n4193 pp 1029\n", {}, edges((7157, 4193), (4193, 1029))),
        ("a.tsv", "a\tzork\tb\nb\tblip\tc\n", {}, edges("ab", "bc")),
        ("a.txt", "1 apple 5\n20 pear 4\n30 apple 3\n", {},
         edges(("1", "apple", 5), ("20", "pear", 4), ("30", "apple", 3))),
        ("a.txt", COUNTED, {"relation": 2}, edges((0, 1), (1, 2), (2, 3), (3, 0))),
        ("a.txt", "5 0 6\n6 1 7\n", {"relation": 1, "relations": [1]}, edges((6, 7))),
        ("a.csv", WIDE, {"source": 2, "target": 4, "weight": None},
         edges(("AAA", "BBB"), ("BBB", "CCC"), ("CCC", "AAA"))),
        ("a.inter", "user_id:token\titem_id:token\trating:float\n1\t1\t4\n2\t1\t3\n",
         {"bipartite": True, "weight": "rating"}, edges(("L1", "R1", 4), ("L2", "R1", 3))),
        ("a.csv", "id,parent\n2,1\n3,1\n", {}, edges((2, 1), (3, 1))),
        ("a.csv", "id,parent\nb,a\nc,a\n", {}, edges("ba", "ca")),
        ("a.csv", "userid,friendid\nb,a\nc,a\n", {}, edges("ba", "ca")),
        ("a.csv", "Interaction ID,Gene A,Gene B\n103,11,22\n117,22,33\n", {},
         edges((11, 22), (22, 33))),
        ("a.csv", "#Interaction ID,Gene A,Gene B\n103,11,22\n117,22,33\n", {},
         edges((11, 22), (22, 33))),
        ("a.csv", "Lord of the Rings,7,5\nGone with the Wind,8,3\nAlien,7,4\n", {},
         edges(("Lord of the Rings", "7", 5), ("Gone with the Wind", "8", 3), ("Alien", "7", 4))),
        ("a.txt", "ann works_at acme\nbo born_in rome\ncy lives_in oslo\ned part_of crew\n", {},
         edges(("ann", "acme"), ("bo", "rome"), ("cy", "oslo"), ("ed", "crew"))),
        ("a.txt", "Top Gun|directed_by|Tony Scott\nKill Bill|written_by|Uma Thurman\n", {},
         edges(("Top Gun", "Tony Scott"), ("Kill Bill", "Uma Thurman"))),
        ("a.csv", "userId,title,rating\n1,Alien,2\n1,Up,1\n2,Alien,3\n3,Up,5\n", {"weight": None},
         edges(("1", "Alien"), ("1", "Up"), ("2", "Alien"), ("3", "Up"))),
        ("a.csv", "Madrid,Valladolid\nParis,Lyon\n", {},
         edges(("Madrid", "Valladolid"), ("Paris", "Lyon"))),
        ("a.csv", "user,item\na,x\nb,x\n", {}, edges("ax", "bx")),
        ("a.csv", "Interaction ID,Bait,Prey\n103,911,2\n117,4,30033\n", {},
         edges((911, 2), (4, 30033))),
        ("a.dat", "1::10::5::978300760\n", {}, edges((1, 10, 5))),
        ("a.txt", "a||b||2\nb||c||3\n", {}, edges((*"ab", 2), (*"bc", 3))),
        ("a.txt", "a<=>b\n", {"delimiter": "<=>"}, edges("ab")),
        ("a.txt", "std::map std::pair\nstd::set std::pair\n", {},
         edges(("std::map", "std::pair"), ("std::set", "std::pair"))),
        ("a.csv", "rating,user,item\n5,a,x\n3,b,x\n", {"weight": "rating"},
         edges((*"ax", 5), (*"bx", 3))),
        ("a.net", "*Vertices 2\n*Edges\n1 2 1\n2 1 2\n", {}, edges((1, 2, 3))),
        ("a.sif", "sp|P1|A pp sp|P2|B sp|P3|C\n", {},
         edges(("sp|P1|A", "sp|P2|B"), ("sp|P1|A", "sp|P3|C"))),
        ("a.sif", "a x\tpp\tb y\tc, z\nd\n", {}, edges(("a x", "b y"), ("a x", "c, z"))),
        ("a.sif", "a pp b c\nb pd d\n", {"relations": {"pp": 2}}, edges((*"ab", 2), (*"ac", 2))),
        ("a.adjlist", "1 2 3 # a hub\n2 3#too\n", {}, edges((1, 2), (1, 3), (2, 3))),
        ("a.adjlist", "a b c # a hub\nb c\n", {}, edges("ab", "ac", "bc")),
        ("a.adj", "1 2 0.5\n2 3 7\n", {}, edges((1, 2, 0.5), (2, 3, 7))),
        ("a.txt", "node0 node1\nnode0 node2\nnode1 node2\n", {},
         edges(("node0", "node1"), ("node0", "node2"), ("node1", "node2"))),
        ("a.xml", '<graphml><key id="w" for="all" attr.name="weight" attr.type="double"><default>2'
         '</default></key><graph edgedefault="undirected"><node id="a"/><node id="b"/>'
         '<edge source="a" target="b"/></graph></graphml>', {}, edges((*"ab", 2))),
        ("a.gexf", '<gexf xmlns="http://gexf.net/1.3"><graph><nodes><node id="g"><nodes>'
         '<node id="a"/><node id="b"/></nodes><edges><edge source="a" target="b" weight="2"/>'
         '</edges></node></nodes><edges><edge source="g" target="a" type="directed"/></edges>'
         "</graph></gexf>", {"symmetrize": "sum"}, edges((*"ab", 4), "ga")),
        ("a.json", '{"nodes": [{"id": 2}, {}, {"id": 0}], "links": [{"source": 2, "target": 1}]}',
         {}, edges((2, 1))),
    ],
)  # fmt: skip
def test_meaning(read, name, text, options, expected):
    assert edges_of(read(text, name, **options)) == expected


@pytest.mark.parametrize(
    ("text", "options", "cause"),
    [
        (COUNTED, {}, "set relation"),
        ("a x b y\nb y c z\nc z a x\n", {}, "column 1 and column 3, but column 2, column 4"),
        (TRIPLES, {"relation": "likes"}, "use relations"),
        (TRIPLES, {"relations": ["loves"]}, "no relation 'loves'; it has 'likes', 'knows'"),
        (TRIPLES, {"relations": {"likes": -1}}, "at least 0"),
        ("1 2\n2 3\n", {"relations": ["x"]}, "set relation"),
        ("*Vertices 2\n*Edges\n1 2\n", {"relations": ["x"]}, "no column of relations"),
        ("a likes b 1\nb likes a 2\n", {}, "'a' -> 'b'|'b' -> 'a'"),
        ('{"nodes": [{"id": 0}, {"id": 5}], "links": [{"source": 0, "target": 1}]}', {}, "no node"),
    ],
)
def test_refusals(read, text, options, cause):
    with pytest.raises(ValueError, match=cause):
        read(text, **options)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("user_id:token item_id:token rating:float\n1 2 5\n2 1 4\n", "two kinds"),
        ("user_id:token item_id:token rating:float\n1 2 5\n2 1 4\n", "'rating:float' are ignored"),
        ("1 2 5 17\n2 3 6 4\n", "column 4"),
        ("0 1 0\n1 2 1\n2 3 0\n3 0 2\n", "set relation"),
        (
            "".join(f"{i * 7 % 90} {i % 3} {i * 11 % 90}\n" for i in range(60)),
            "column 3 could hold",
        ),
        ("12 0 24920\n57 1 31877\n12 0 40112\n90 2 24920\n", "column 3 could hold"),
        ("140 1157 1232\n160 1157 1191\n500 1157 1159\n520 1159 1191\n", "column 3 could hold"),
        ("order_id,user_id,item_id\n70,501,901\n71,502,901\n72,501,903\n", "'item_id' could hold"),
        ("p_id,a,q_id,b\n1,Ann,2,Bo\n2,Bo,3,Ann\n3,Ann,1,Cy\n", "'p_id' could hold"),
        (
            "".join(f"film{i} {('genre', 'tone')[i % 2]} {'abcdefg'[i % 7]}\n" for i in range(30)),
            "column 3 could hold",
        ),
        ("張三,李四\n".encode("big5"), "set encoding"),
        ("José,Müller\n".encode("mac_roman"), "set encoding"),
        ("Иван,Пётр\nПётр,Анна\n".encode("cp1251"), "set encoding"),
        ("北京,上海\n上海,广州\n".encode("gbk"), "set encoding"),
        ("さくら,たろう\nたろう,はなこ\n".encode("shift_jis"), "set encoding"),
        ("Wałęsa,Kraków\n".encode("cp1250"), "set encoding"),
        ('<graphml><graph><node id="a"/></graph><graph/></graphml>', "only the first"),
    ],
    ids=lambda value: ascii(value)[:24],
)
def test_doubts(read, content, cause):
    with pytest.warns(UserWarning) as caught:
        read(content)
    assert any(cause in str(each.message) for each in caught)


def test_a_wide_table_is_read_by_the_columns_that_share_labels(read):
    with pytest.warns(UserWarning, match="numbers in column 2, column 4, column 6"):
        assert edges_of(read(WIDE)) == edges(("AAA", "BBB"), ("BBB", "CCC"), ("CCC", "AAA"))


def test_western_names_in_a_code_page_are_no_doubt(read):
    names = ["João", "Conceição", "Müßig", "Þórður", "L’Haÿ", "¿Qué?", "Zoë – Café"]
    assert read("".join(f"hub;{name}\n" for name in names).encode("cp1252")).n_nodes == 8


def test_relations_keep_and_weigh(read):
    assert edges_of(read(TRIPLES)) == edges("ab", "bc", "da")
    assert edges_of(read(TRIPLES, relations=["likes", "knows"])) == edges("ab", "bc")
    weights = {"likes": 2, "knows": 0.5}
    G = read(TRIPLES, relations=weights)
    assert edges_of(G) == edges((*"ab", 2.5), (*"bc", 2)) and G.nodes.tolist() == [*"abc"]
    arcs = read(TRIPLES, relations=weights, directed=True).to_scipy().toarray()
    assert arcs.tolist() == [[0, 2, 0], [0.5, 0, 2], [0, 2, 0]]
    table = "tail,relation,head,weight\na,x,b,3\nb,y,a,4\nb,x,a,3\n"
    assert edges_of(read(table)) == edges((*"ab", 7))
    assert edges_of(read(table, relations={"x": 10, "y": 1})) == edges((*"ab", 34))
    assert edges_of(read("from,to,type\na,b,x\nb,c,y\n", relations="y")) == edges("bc")


def test_hundreds_of_relations(read, tmp_path, capsys):
    heads, kinds, tails = np.random.default_rng(0).integers(900, size=(3, 5000))
    text = "".join(f"{h}\trel_{r}\t{t}\n" for h, r, t in zip(heads, kinds, tails, strict=True))
    assert edges_of(read(text)) == edges_of(aspr.Graph.from_edges(heads, tails))
    (path := tmp_path / "a.tsv").write_text(text)
    flags = ["--format=json", "--directed", "--relations=rel_7=3", "--relations=rel_8"]
    assert main(["info", str(path), *flags]) == 0
    facts = json.loads(capsys.readouterr().out)
    assert facts["relations"] == Counter(f"rel_{r}" for r in kinds)
    assert facts["edges"] == np.isin(kinds, [7, 8]).sum() and facts["largest_weight"] == 3


def test_the_relations_that_are_asked_for_show_their_column(read):
    nouns = "Ada\tspouse\tBo\nCy\temployer\tCERN\nDi\tcountry\tFrance\n"
    assert edges_of(read(nouns, relations=["spouse"])) == edges(("Ada", "Bo"))


@pytest.mark.parametrize("mark", ["NA", "NULL", "nan", "\\N", "n/a"])
@pytest.mark.parametrize("row", [3, 900])
def test_a_missing_id_among_numbers_is_warned_of(read, mark, row):
    rows = [f"{7 * i % 1000},{11 * i % 1001}" for i in range(1000)]
    rows[row] = f"5,{mark}"
    text = "\n".join(["source,target", *rows])
    with pytest.warns(UserWarning, match="missing id"):
        assert mark in read(text)
    assert mark in read(text, labels="text")
    assert mark == "\\N" or mark in read(f"source,target\nNO,{mark}\nNO,SE\n")
