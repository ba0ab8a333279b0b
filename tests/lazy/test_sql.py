"""``LazyGraph.from_sql`` on every driver, with real servers, and the recipe for Cypher."""

import re
import sqlite3
import uuid
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from itertools import pairwise
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from drivers import DATABASES, connect, engine, opened, shared_table
from graphs import links, reweighted, social

import aspr

PAGE = Path(__file__).parent.parent.parent / "docs" / "databases.md"
ODD = ["O'Neil", 'a "b"', "100%", "%s", "%(x)s", "?", "$1", ":x", "'; drop table links; --", "é\\"]


@pytest.fixture(params=DATABASES)
def db(request):
    with opened(request.param) as database:
        yield database


def only(*drivers):
    return pytest.mark.parametrize("db", drivers, indirect=True)


def rows_of(A):
    entries = sp.coo_array(A)
    return list(zip(entries.row.tolist(), entries.col.tolist(), entries.data.tolist(), strict=True))


def assert_same(G, rows, seed, directed=False):
    loaded = aspr.DynamicGraph(directed=directed)
    loaded.add_edges(*map(list, zip(*rows, strict=True)))
    for query in (
        lambda G: aspr.nearest(G, seed, 99, certify=True),
        lambda G: aspr.ASPR().fit(G, seed),
    ):
        for each in (G, G.load()) if G._database else (G,):
            assert query(each).to_dict() == pytest.approx(query(loaded).to_dict(), abs=1e-9)


@pytest.mark.parametrize("directed", [False, True])
def test_each_row_is_an_edge(db, directed):
    rows = rows_of(reweighted(social(30), 2) + links(30))
    rows += [*rows[:9], (3, 3, 2.5), (4, 29, 0.0)]
    db.create(
        "links",
        '"from" integer, "to" integer, "w%" double precision, note text',
        [(*row, "x") for row in rows],
    )
    assert_same(db.graph("links", directed=directed), rows, 3, directed)
    bare = db.graph('select "from", "to" from links; -- no weights', directed=directed)
    assert_same(bare, [row[:2] for row in rows], 3, directed)


def test_a_table_of_degrees_and_parameters_in_each_style(db):
    rows = rows_of(sp.triu(social(30)))
    degrees = list(enumerate(social(30).sum(axis=1).tolist()))
    db.create(
        "links",
        "a integer, b integer, team text",
        [*((a, b, "red") for a, b, _ in rows), (0, 99, "blue")],
    )
    db.create(
        "sums",
        "node integer, degree double precision, team text",
        [(*row, "red") for row in degrees],
    )
    db.create("plain", "node integer, degree double precision", degrees)
    edges, sums = (
        "select a, b from links where team = {}",
        "select node, degree from sums where team = {}",
    )
    by_name = [
        db.graph(
            edges.format(f"{db.named('team')} and a >= {db.named('least')}"),
            {"team": "red", "least": 0},
            degrees=sums.format(db.named("team")),
        )
    ] * (db.driver != "pg8000")
    twins = "with t as (select * from links where b < 99) select a as id, b as id from t"
    for G in (
        *by_name,
        db.graph(edges.format(db.mark), db.values("red"), degrees="plain"),
        db.graph(edges.format(db.mark), db.values("red"), degrees=sums.format(db.mark)),
        db.graph(
            edges.format(db.mark), db.values("red"), degrees=sums.format("'red' or team = '?'")
        ),
        db.graph("select a, b from links where team like 'r%' and '5%' <> '5' and a % 1 = 0"),
        *[db.graph(twins)] * (db.name != "mariadb"),
        *[db.graph(edges.format("$1"), ["red"])] * (db.name == "duckdb"),
    ):
        assert_same(G, rows, 3)


def test_labels_stay_values(db):
    rows = list(pairwise(ODD))
    db.create("links", "a text, b text", rows)
    assert_same(db.graph("links"), rows, ODD)
    assert db.execute("select count(*) from links") == [(len(rows),)]


def test_a_percent_sign_stays_one(db):
    db.create("links", "a integer, b integer, rate text", [(1, 2, "5%"), (2, 3, "5%%")])
    assert len(aspr.nearest(db.graph("select a, b from links where rate = '5%'"), 1)) == 2


RING = [(1, 2, 1.0), (2, 3, 4.0), (3, 4, 1.0), (1, 3, 2.0)]


@pytest.mark.parametrize(
    ("columns", "order"),
    [
        ("id, source_id, target_id, weight", "isTw"), ('"index", a, b, weight', "isTw"),
        ("id, p, q, strength", "isTw"), ("source, target, relation_id, weight", "sTiw"),
        ("weight, dst, src", "wTs"), ("a, b, w", "sTw"), ("a, b, created_at", "sTi"),
    ],
)  # fmt: skip
def test_columns_go_by_their_names(db, columns, order):
    cells = [{"i": 10 + at, "s": a, "T": b, "w": int(w)} for at, (a, b, w) in enumerate(RING)]
    typed = ", ".join(f"{name} integer" for name in columns.split(", "))
    db.create("links", typed, [tuple(row[key] for key in order) for row in cells])
    rows = RING if "w" in order else [row[:2] for row in RING]
    for edges in ("links", "select * from links", "select e.* from links e where 2 * 1 = 2"):
        assert_same(db.graph(edges, directed=True), rows, 1, True)


@only("sqlite3", "psycopg")
def test_a_select_keeps_its_order_and_options_are_final(db):
    db.create("links", "id integer, src integer, dst integer, km real", [(9, *x) for x in RING])
    turned = [(b, a, w) for a, b, w in RING]
    assert_same(db.graph("select dst, src, km from links", directed=True), turned, 4, True)
    assert_same(db.graph("links", source="dst", target=1, directed=True), turned, 4, True)
    assert_same(db.graph("links", weight=None), [row[:2] for row in RING], 1)
    with pytest.warns(UserWarning, match="'src' and 'dst' are named as ends"):
        db.graph("select id, src, dst, km from links").load()
    with pytest.raises(ValueError, match="no column 'miles' for weight; it has id, src"):
        db.graph("links", weight="miles").load()
    db.create("mail", "me integer, you integer, from_ip text, to_ip text", [
        (a, b, f"x{at}", f"y{at}") for at, (a, b, _) in enumerate(RING)
    ])  # fmt: skip
    with pytest.warns(UserWarning, match="taken to be 'me' and 'you', but could be 'from_ip'"):
        assert db.graph("mail").load().nodes.tolist() == [1, 2, 3, 4]


def test_one_end_of_integers_and_one_of_text(db):
    rows = [(1, "tea"), (2, "tea"), (2, "jam"), (0, "jam")]
    db.create("links", "a integer, b text", rows)
    assert_same(db.graph("links"), rows, "tea")


@only("psycopg", "psycopg2", "pg8000", "pymysql", "sqlite3")
def test_ids_of_bytes(db):
    rows = list(pairwise([b"\0\\", b'"a,}', b"\xff"]))
    db.create("links", "a {0}, b {0}".format("bytea" if db.name == "postgres" else "blob"), rows)
    assert_same(db.graph("links"), rows, rows[0][0])


@only("psycopg", "psycopg2")
def test_a_question_mark_of_jsonb(db):
    db.create("links", "a integer, b integer", [(1, 2)])
    degrees = "select a, 1 from generate_series(1, 2) a where '[\"x\"]'::jsonb ? 'x'"
    G = db.graph("select a, b from links where a > %s", [0], degrees=degrees)
    assert len(aspr.nearest(G, 1)) == 2


@only("psycopg", "sqlalchemy postgres")
def test_a_column_that_another_connection_adds(db):
    with opened("psycopg") as other, shared_table(other, "a integer, b integer") as name:
        other.execute(f"insert into {name} values (1, 2)")
        for turn in range(16):
            other.execute(f"alter table {name} add c{turn} text" if turn > 7 else "select 1")
            other.raw.commit()
            assert len(aspr.nearest(db.graph(name, weight=None), 1)) == 2
            db.raw.commit()


@only("pymysql")
def test_a_collation_that_ignores_case(db):
    db.create("links", "a text, b text", [("Ada", "Bo"), ("ada", "Cy")])
    with pytest.raises(ValueError, match="collation may take 'Ada' and 'ada' for equal"):
        aspr.nearest(db.graph("links"), "Ada")
    db.execute("alter table links convert to character set utf8mb4 collate utf8mb4_nopad_bin")
    assert len(aspr.nearest(db.graph("links"), "Ada")) == 2


@only("pymysql", "psycopg")
def test_weights_in_float32_agree_with_their_sums(db):
    weights = np.random.default_rng(0).random(300).astype("f4").tolist()
    kind = "float" if db.name == "mariadb" else "real"
    db.create(
        "links", f"a integer, b integer, weight {kind}", [(0, *x) for x in enumerate(weights, 1)]
    )
    assert aspr.ASPR(1e-4).fit(db.graph("links"), 0).converged_


@only("duckdb")
def test_duckdb_keeps_a_pending_result_and_serves_threads(db):
    db.connection.register("frame", pd.DataFrame(rows_of(sp.triu(social(300)))))
    G, loaded = db.graph("select * from frame"), aspr.Graph(social(300))
    pending = db.connection.execute("select range as n, [range::text] as own from range(3000)")
    assert pending.fetchone() == (0, ["0"])
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda seed: aspr.ASPR(1e-3).fit(G, seed).to_dict(), range(8)))
    assert found == [
        pytest.approx(aspr.ASPR(1e-3).fit(loaded, s).to_dict(), abs=1e-7) for s in range(8)
    ]
    assert pending.description[1][0] == "own"
    assert pending.fetchall() == [(n, [str(n)]) for n in range(1, 3000)]


def test_each_object_of_sqlalchemy_is_left_as_it_was():
    orm = pytest.importorskip("sqlalchemy.orm")
    own = engine("sqlite")
    with own.begin() as connection:
        connection.exec_driver_sql('create table links as select 1 as "a:x", 2 as b')
    with own.connect() as connection, orm.Session(own) as session:
        for given in (own, connection, session, orm.scoped_session(orm.sessionmaker(own))):
            assert len(aspr.nearest(aspr.LazyGraph.from_sql(given, "links"), 1)) == 2
        assert not connection.in_transaction() and not session.in_transaction()
        session.connection().exec_driver_sql("insert into links values (2, 3)")
        assert len(aspr.nearest(aspr.LazyGraph.from_sql(session, "links"), 1)) == 3
        assert session.in_transaction()
        with pytest.raises(TypeError, match="must be a dict"):
            aspr.LazyGraph.from_sql(session, "select * from links where b > ?", [0]).load()
    own.dispose()


def test_what_needs_the_whole_graph_names_load():
    with closing(sqlite3.connect(":memory:")) as connection:
        G = aspr.LazyGraph.from_sql(connection, "values ('a', 'b'), ('b', 'a'), ('b', 'c')")
        with pytest.raises(ValueError, match=r"G\.load\(\)"):
            aspr.pagerank(G, "a")
        assert aspr.pagerank(G.load(), "a")[0] == pytest.approx(aspr.nearest(G, "a").to_dict()["a"])
    with pytest.raises(TypeError, match="only a LazyGraph from SQL"):
        aspr.LazyGraph(list).load()


def test_uuids(db):
    ids = [uuid.UUID(int=7**n, version=4) for n in range(20, 30)]
    are_texts = db.name in ("sqlite", "mariadb") or db.driver == "psycopg2"
    ids = list(map(str, ids)) if are_texts else ids
    db.create("links", "a uuid, b uuid", rows := list(pairwise(ids)))
    assert_same(db.graph("links"), rows, ids[0])


@pytest.mark.slow
@only("sqlite3", "psycopg")
def test_more_labels_than_a_statement_may_have_parameters(db):
    if db.name == "sqlite":
        db.connection.setlimit(sqlite3.SQLITE_LIMIT_VARIABLE_NUMBER, 500)
    db.connection.execute(
        "create temporary table links as with recursive t(a) as (select 1 union all "
        "select a + 1 from t where a < 70000) select a, 0 as b from t"
    )
    db.connection.execute("create index links_a on links (a)")
    db.connection.execute("create index links_b on links (b)")
    G = db.graph(f"select a, b from links where a > {db.mark}", [0], max_edges=200_000)
    model = aspr.ASPR(1e-7).fit(G, 0)
    assert (len(model.nodes_), model.stats_.edges_fetched) == (70_001, 140_000)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ((2, None, 1), r"\(2, None, 1.0\), in which a label is missing"),
        ((None, 2, 1), r"\(2, None, 1.0\), in which a label is missing"),
        ((2, 3, -1), "negative"),
        ((2, 3, None), "whose weight is not a number"),
    ],
)
def test_bad_rows(db, row, cause):
    db.create("links", "a integer, b integer, w double precision", [(1, 2, 5), row])
    with pytest.raises(ValueError, match=cause):
        aspr.nearest(db.graph("links"), 1)


def test_a_missing_table_one_column_and_a_closed_connection(db):
    db.create("links", "a integer, b integer", [(1, 2)])
    with pytest.raises(ValueError, match="one column, 'a', and needs source and target"):
        aspr.nearest(db.graph("select a from links"), 1)
    with pytest.raises(Exception, match="nowhere") as caught:
        aspr.nearest(db.graph("nowhere"), 1)
    assert "reading the graph's edges" in caught.value.__notes__[0]
    if db.driver in ("sqlite3", "duckdb", "psycopg"):
        db.close()
        with pytest.raises(Exception, match="(?i)closed"):
            aspr.nearest(db.graph("links"), 1)


@only("psycopg")
def test_a_connection_that_is_lost_between_two_calls(db):
    db.create("links", "a integer, b integer", [(1, 2), (2, 3)])
    G = db.graph("links")
    assert len(aspr.nearest(G, 1)) == 3
    with closing(connect("psycopg")) as other:
        other.execute("select pg_terminate_backend(%s, 5000)", [db.connection.info.backend_pid])
    with pytest.raises(pytest.importorskip("psycopg").OperationalError) as caught:
        aspr.nearest(G, 1)
    assert "aspr was reading the graph's edges" in caught.value.__notes__[0]


def test_the_user_s_transaction_is_left_open(db):
    db.create("links", "a integer, b integer", [(1, 2)])
    if db.driver != "apsw":
        db.raw.commit()
    if db.name != "postgres":
        db.execute("begin")
    db.execute("insert into links values (2, 3)")
    assert len(aspr.nearest(G := db.graph("links"), 1)) == 3
    db.execute("rollback")
    assert len(aspr.nearest(G, 1)) == 2


def test_sqlite_is_only_read_and_rows_may_be_of_any_type():
    with closing(sqlite3.connect(":memory:")) as connection:
        connection.executescript(
            "create table [my links] (a, b); insert into [my links] values (1, 2)"
        )
        allowed = sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION
        connection.set_authorizer(
            lambda action, *_: 0 if action in allowed else sqlite3.SQLITE_DENY
        )
        for connection.row_factory in (None, sqlite3.Row, lambda _, row: dict(enumerate(row))):
            assert len(aspr.nearest(aspr.LazyGraph.from_sql(connection, "my links"), 1)) == 2


def manual(language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGE.read_text("utf-8"), re.M | re.S)


@pytest.mark.slow
@pytest.mark.parametrize("driver", ["sqlite3", "psycopg"])
def test_the_indexes_of_the_manual_spare_every_scan(driver):
    with opened(driver) as db:
        statements, connection, name = [], db.connection, db.name
        db.create("links", "a integer, b integer, weight real", rows_of(sp.triu(social(20_000))))

        class Spy:
            """It is of no known driver, as the connection of a pool."""

            def cursor(self):
                return Cursor(connection)

        class Cursor(type(connection.cursor())):
            def execute(self, *arguments):
                statements.append(arguments)
                return super().execute(*arguments)

        def scans():
            statements.clear()
            aspr.nearest(aspr.LazyGraph.from_sql(Spy(), "links", max_edges=200), 15_000, 3)
            explain = "explain query plan" if name == "sqlite" else "explain"
            plans = (
                connection.execute(f"{explain} {text}", values) for text, values in statements[1:]
            )
            return [bool(re.search("SCAN|Seq Scan", str(plan.fetchall()))) for plan in plans]

        assert all(scans())
        indexes, degrees = manual("sql")
        for statement in filter(str.strip, f"{indexes} analyze links".split(";")):
            connection.execute(statement)
        assert not any(scans()) and len(statements) > 4
        for statement in filter(str.strip, degrees.split(";")):
            connection.execute(statement)
        model = aspr.ASPR().fit(db.graph("links", degrees="degrees"), 15_000)
        assert model.to_dict() == pytest.approx(
            aspr.ASPR().fit(social(20_000), 15_000).to_dict(), abs=1e-9
        )


@pytest.mark.slow
def test_the_recipe_for_cypher():
    ladybug = pytest.importorskip("ladybug", reason="needs the embedded graph database Ladybug")
    database = ladybug.Database(":memory:", buffer_pool_size=2**27, max_db_size=2**30)
    connection = ladybug.Connection(database)
    connection.execute("create node table Entity (name string primary key)")
    connection.execute("create rel table Link (from Entity to Entity, weight double)")
    rows = [
        (ODD[a], ODD[b], w) for a, b, w in rows_of(links(10) + np.eye(10) * (np.arange(10) < 3))
    ]
    rows[0] = (*rows[0][:2], 1.0)  # it is stored without its weight
    for name in ODD:
        connection.execute("create (:Entity {name: $name})", {"name": name})
    for row in rows:
        connection.execute(
            "match (a:Entity {name: $a}), (b:Entity {name: $b}) "
            "create (a)-[:Link {weight: $w}]->(b)",
            dict(zip("abw", (*row[:2], None if row is rows[0] else row[2]), strict=True)),
        )
    names = {"aspr": aspr}
    exec(next(code for code in manual("python") if "def cypher_graph" in code), names)
    assert_same(names["cypher_graph"](connection.execute), rows, ODD[0])
