"""Version 3 of the saved graph, which is checked as it is read."""

import datetime
import itertools
import pickle
import struct
import uuid
import zlib
from pathlib import Path

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import random_digraphs, random_graphs, same, social
from hypothesis import given
from hypothesis import strategies as st

import aspr
from aspr._cli.main import main
from aspr._saved import file as saved
from aspr._saved import indexed
from aspr._saved.indexed import sections_of
from aspr._saved.layout import HEADER, Header
from aspr._workspace.guard import Guard, hash_pages

DATA = Path(__file__).parent.parent / "data"
PAGE = 4096
NOON = datetime.datetime(2020, 1, 2, 12, tzinfo=datetime.UTC)


def version_of(path):
    return struct.unpack_from("<I", path.read_bytes(), 8)[0]


def pages_of(content):
    """The range of pages of each section."""
    found, first = {"header": range(1)}, 1
    for name, (kind, length) in sections_of(Header(*HEADER.unpack_from(content)[1:])).items():
        found[name] = range(first, first := first + -(-np.dtype(kind).itemsize * length // PAGE))
    return found | {"hashes": range(first, len(content) // PAGE)}


def bits(value):
    if isinstance(value, aspr.Ranking):
        return value.nodes.tolist(), value.scores.tobytes(), value.upper.tobytes()
    if isinstance(value, aspr.Cluster):
        return value.nodes.tolist(), value.conductance
    if isinstance(value, aspr.Graph | aspr.DiGraph | aspr.DynamicGraph):
        return value.nodes.tolist(), bits(value.to_scipy())
    if sp.issparse(value):
        return value.indptr.tobytes(), value.indices.tobytes(), value.data.tobytes()
    return value.tobytes() if isinstance(value, np.ndarray) else value


def fitted(model):
    return lambda G, s: model.fit(G, s).to_dict()


def some(G):
    return G.nodes[:: G.n_nodes // 20]


def near(G, s):
    return aspr.nearest(G, s, 3).nodes


LOCAL = {
    "nearest": lambda G, s: aspr.nearest(G, s, 3),
    "closer": lambda G, s: aspr.nearest(G, s, 12, rtol=0.05),
    "by degree": lambda G, s: aspr.nearest(G, s, 4, degree_power=1),
    "among": lambda G, s: aspr.nearest(G, s, 4, among=some(G)),
    "explain": lambda G, s: aspr.explain(G, [s, G.nodes[9]], near(G, s), n_paths=5),
    "subgraph": lambda G, s: G.subgraph(some(G)),
    "aspr": fitted(aspr.ASPR(2e-4)),
    "debias": fitted(aspr.ASPR(1e-3, debias=True)),
    "lean": fitted(aspr.ASPR(1e-3, low_memory=True)),
    "ista": fitted(aspr.ISTA(1e-3)),
    "threads": lambda G, s: aspr.ppr_matrix(G, [s] * 40, rho=1e-3, n_jobs=2),
    "auto": lambda G, s: aspr.ppr_matrix(G, [s], rho="auto", top_k=2, exclude_neighbours=True),
}
CLUSTERS = {
    "cdpr": fitted(aspr.CDPR(1e-3)),
    "find": lambda G, s: aspr.find_cluster(G, s, size=20),
    "conductance": lambda G, s: aspr.conductance(G, some(G)),
    "improve": lambda G, s: aspr.improve_cluster(G, some(G), grow=True),
}
WHOLE = {
    "pagerank": lambda G, s: aspr.pagerank(G, s, tol=1e-3),
    "columns": lambda G, s: aspr.pagerank_matrix(G, None, among=[s], tol=1e-3),
    "passes": lambda G, s: aspr.nearest(G, s, 3000, rtol=0.01),
    "scipy": lambda G, s: G.to_scipy(),
    "pickle": lambda G, s: pickle.loads(pickle.dumps(G)),
    "dynamic": lambda G, s: aspr.DynamicGraph(G, directed=isinstance(G, aspr.DiGraph)),
}


def example(kind, is_weighted, n=6000):
    rng = np.random.default_rng(0)
    A = sp.triu(social(n), 1, format="csr")
    A.data = rng.uniform(0.5, 2, A.nnz) if is_weighted else A.data
    A = A + (A.T if kind is aspr.Graph else A.T.multiply(rng.random((n, 1)) < 0.8))
    A = sp.coo_array(A + sp.diags_array(is_weighted * 1.0 * (rng.random(n) < 0.1)))
    names = np.array([f"n{i}" for i in range(n)])
    return kind.from_edges(names[A.row], names[A.col], A.data)


@pytest.mark.slow
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
@pytest.mark.filterwarnings("ignore")
def test_damage_is_an_error_or_changes_nothing(kind, is_weighted, tmp_path):
    """A call that read a page without its check would crash on this damage, or differ."""
    G, rng = example(kind, is_weighted), np.random.default_rng(1)
    G.save(tmp_path / "sound", indexed=True)
    whole = (tmp_path / "sound").read_bytes()
    calls = LOCAL | WHOLE | (CLUSTERS if kind is aspr.Graph else {})
    expected = {name: bits(call(G, "n4321")) for name, call in calls.items()}
    sound = kind.load(tmp_path / "sound", verify=False)
    assert {name: bits(call(sound, "n4321")) for name, call in calls.items()} == expected
    refused, answered = set(), set()
    for section, pages in pages_of(whole).items():
        is_lazy = section.startswith(("columns", "weights", "aliases"))
        for page in rng.permutation(pages)[: 16 if is_lazy else 2]:
            content = np.frombuffer(whole, np.uint8).copy()
            words = content[page * PAGE : (page + 1) * PAGE].view(np.uint32)
            words ^= np.uint32(rng.choice([1, 1 << 19, 1 << 30]))
            (path := tmp_path / f"damaged{page}").write_bytes(content.tobytes())
            with pytest.raises(ValueError, match=f"damaged{page} (is damaged|is not|has format)"):
                kind.load(path)
            if not is_lazy:
                with pytest.raises(ValueError, match=f"damaged{page} (is damaged|is not)"):
                    kind.load(path, verify=False)
                continue
            for name, call in calls.items():
                try:
                    found = bits(call(kind.load(path, verify=False), "n4321"))
                except ValueError as error:
                    found = str(error)
                is_refused = isinstance(found, str) and f"damaged{page} is damaged" in found
                assert is_refused or found == expected[name], (section, page, name)
                (refused if is_refused else answered).add(name)
    assert refused == set(calls)
    assert answered >= {"debias", "lean", "ista", "threads"}


@pytest.mark.slow
@pytest.mark.parametrize("is_weighted", [False, True])
@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
@pytest.mark.filterwarnings("ignore")
def test_a_call_uses_no_page_that_it_has_not_checked(kind, is_weighted, tmp_path, monkeypatch):
    guards = []
    monkeypatch.setattr(indexed, "Guard", lambda *given: guards.append(Guard(*given)) or guards[-1])
    example(kind, is_weighted, 150_000).save(tmp_path / "sound", indexed=True)
    whole = (tmp_path / "sound").read_bytes()
    sections = pages_of(whole)
    calls = LOCAL | (CLUSTERS if kind is aspr.Graph else {})
    for (name, call), seed in itertools.product(calls.items(), ["n4321", "n149000"]):
        guards.clear()
        expected = bits(call(aspr.read_graph(tmp_path / "sound"), seed))
        pages, n_ruined = np.frombuffer(whole, np.uint8).reshape(-1, PAGE).copy(), 0
        for guard, way in zip(guards, ("", " in"), strict=False):
            for number, words in guard.is_sound.items():
                own = np.array(sections[indexed.FOR_EACH_EDGE[number] + way])
                unchecked = own[np.unpackbits(words.view("u1"), bitorder="little")[: len(own)] == 0]
                pages[unchecked], n_ruined = 0x7F, n_ruined + len(unchecked)
        pages.tofile(path := tmp_path / f"{name} {seed}")
        assert bits(call(aspr.read_graph(path), seed)) == expected, name
        assert n_ruined > 50 or name not in ("debias", "lean", "ista", "threads", "cdpr")


def test_the_command_meets_damage_or_verifies(tmp_path, capsys):
    example(aspr.DiGraph, True, 500).save(path := tmp_path / "graph", indexed=True)
    assert main(["info", str(path), "--verify"]) == 0
    content = bytearray(path.read_bytes())
    content[pages_of(content)["weights in"][0] * PAGE] ^= 1
    path.write_bytes(content)
    assert main(["info", str(path)]) == 0
    assert main(["info", str(path), "--verify"]) == 2
    assert "graph is damaged" in capsys.readouterr().err


def test_every_truncation_and_a_flipped_bit_in_any_page_is_an_error(tmp_path):
    whole, rng = (DATA / "version3.aspr").read_bytes(), np.random.default_rng(0)
    damaged = [whole[:end] for end in range(0, len(whole), 1000)] + [whole + bytes(PAGE)]
    for at in [*range(HEADER.size), *rng.integers(len(whole), size=200)]:
        damaged.append(whole[:at] + bytes([whole[at] ^ 1 << at % 8]) + whole[at + 1 :])
    for number, content in enumerate(damaged):
        (path := tmp_path / f"graph{number}").write_bytes(content)
        with pytest.raises(ValueError, match=f"graph{number} (is damaged|is not|has format)"):
            aspr.DiGraph.load(path, number % 2 == 0)


def resealed(content):
    table = pages_of(content)["hashes"].start * PAGE
    hashes = hash_pages(np.frombuffer(content, np.uint8)[PAGE:table]).tobytes()
    content[table : table + len(hashes)] = hashes
    content[12:16] = struct.pack("<I", zlib.crc32(content[table:], zlib.crc32(content[16:PAGE])))
    return content


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_damage_under_matching_hashes_cannot_crash(tmp_path):
    whole, n_refused = (DATA / "version3.aspr").read_bytes(), 0
    assert resealed(bytearray(whole)) == whole
    starts = [pages[0] * PAGE for name, pages in pages_of(whole).items() if name != "header"]
    for at in (start + byte for start in starts[:-1] for byte in range(48)):
        for value in (1, 0x7F, 0xFF):
            content = bytearray(whole)
            content[at] = value
            (path := tmp_path / f"graph{at}-{value}").write_bytes(resealed(content))
            try:
                G = aspr.read_graph(path)
                aspr.ppr_matrix(G), aspr.nearest(G, G.nodes[:1].tolist()), aspr.pagerank(G)
            except ValueError:
                n_refused += 1
    assert n_refused > 500


def test_a_hash_is_xxh64():
    xxhash = pytest.importorskip("xxhash")
    data = np.random.default_rng(0).integers(256, size=3 * PAGE, dtype=np.uint8)
    expected = [xxhash.xxh64_intdigest(page.tobytes()) for page in data.reshape(3, PAGE)]
    assert hash_pages(data).tolist() == expected


@pytest.mark.slow
@given(st.one_of(random_graphs(), random_digraphs()), st.booleans())
@pytest.mark.filterwarnings("ignore")
def test_every_version_gives_the_same_bits(tmp_path_factory, A, mmap):
    kind = aspr.DiGraph if (A != A.T).nnz else aspr.Graph
    G, folder = kind(A), tmp_path_factory.mktemp("saved")
    for is_indexed in (False, True):
        G.save(path := folder / f"graph{is_indexed}", indexed=is_indexed)
        loaded = kind.load(path, mmap, verify=False)
        for call in (LOCAL["by degree"], LOCAL["aspr"], WHOLE["pagerank"], WHOLE["scipy"]):
            assert bits(call(loaded, 0)) == bits(call(G, 0))
        loaded.save(folder / "again", indexed=is_indexed)
        assert (folder / "again").read_bytes() == path.read_bytes()


LABELS = {
    "range": [5, 6, 7],
    "ascending": [-5, 0, 10**18],
    "integers": [9, 4, 6],
    "text": ["é", "", "a\0b"],
    "surrogate": ["a", "\ud800", "1"],
    "mixed": [(0, (1, "a")), 2.5, 2**70, "2.5", True, -0.0, float("inf")],
    "uuids": [uuid.UUID(int=1), uuid.UUID(int=2), uuid.UUID(int=1).bytes, str(uuid.UUID(int=1))],
    "dates": [NOON, NOON.date(), NOON.replace(tzinfo=None), (NOON, b"\xff"), np.datetime64("1999")],
}


@pytest.mark.parametrize("labels", LABELS.values(), ids=LABELS)
def test_labels_stay_in_the_file_and_are_found(labels, tmp_path):
    aspr.Graph(nx.path_graph(labels)).save(tmp_path / "graph", indexed=True)
    G = aspr.read_graph(tmp_path / "graph")
    for label in labels:
        assert aspr.ASPR(0.45).fit(G, [label]).nodes_.tolist() == [label]
    assert not any(other in G for other in ("x", 8, 1.5, None, [], b"", (), NOON.time()))
    assert list(map(type, G.nodes.tolist())) == list(map(type, labels))
    assert pickle.loads(pickle.dumps(aspr.nearest(G, [labels[0]], 1))).nodes[0] in labels


def test_an_equal_label_names_the_node(tmp_path):
    aspr.Graph(nx.path_graph([1, (2, 0.5), NOON, "x"])).save(tmp_path / "graph")
    G, east = aspr.read_graph(tmp_path / "graph"), datetime.timezone(datetime.timedelta(hours=5))
    for label in (1.0, np.int8(1), (2.0, np.float32(0.5)), NOON.astimezone(east), np.str_("x")):
        assert label in G
    assert True not in G


def test_the_version_follows_the_size_and_the_labels(tmp_path, monkeypatch):
    monkeypatch.setattr(saved, "FEWEST_INDEXED", 5)
    path = tmp_path / "graph"
    for G, is_indexed, version in [
        (aspr.Graph(nx.path_graph(5)), None, 1),
        (aspr.DiGraph(nx.path_graph(2)), None, 2),
        (aspr.Graph(nx.path_graph(6)), None, 3),
        (aspr.Graph(nx.path_graph(6)), False, 1),
        (aspr.Graph(nx.path_graph(LABELS["uuids"])), None, 3),
    ]:
        G.save(path, indexed=is_indexed)
        assert version_of(path) == version
    with pytest.raises(TypeError, match="UUID.* cannot be saved.*indexed=True"):
        G.save(path, indexed=False)
    assert aspr.Graph.load(path).nodes.tolist() == LABELS["uuids"]


def test_the_samples_of_version_4_open():
    i, paths = np.arange(1, 1000), [DATA / f"version4{end}.aspr" for end in ("", "-directed")]
    assert list(map(version_of, paths)) == [4, 4]
    unpickled, view, rankings = pickle.loads((DATA / "version4.pickle").read_bytes())
    for H in (aspr.Graph.load(paths[0]), unpickled):
        assert H.n_hubs == 5 and H.relations.tolist() == ["far", "hub", "tree"]
        for name, ends in {"tree": i // 7, "hub": i % 5, "far": i * i % 1000}.items():
            assert same(
                H.view(relations=[name]).to_scipy(), aspr.Graph.from_edges(i, ends).to_scipy()
            )
        found = aspr.nearest(H, 299, 5)
        assert np.allclose(found.scores, aspr.pagerank(H, 299)[found.nodes], rtol=0.1, atol=0)
    D = aspr.DiGraph.load(paths[1])
    assert D.to_scipy().toarray().tolist() == [[0, 3, 0], [0, 0, 3], [5, 0, 4]]
    assert D.view(relations=[("y", 1)]).degrees.tolist() == [2, 0, 5]
    assert view.to_scipy().toarray().tolist() == [[0, 0, 0], [0, 0, 6], [0, 0, 8]]
    assert np.array_equal(rankings.positions, aspr.nearest_many(D, k=2).positions)


def test_a_version_3_file_opens():
    G = aspr.DiGraph.load(DATA / "version3.aspr")
    assert G.nodes.tolist() == ["Ada", uuid.UUID(int=7), (1, b"x"), NOON, NOON.date()]
    rows = [[0, 2, 1, 0, 0], [2, 3, 0.5, 0, 0], [0, 0, 0, 4, 0], [1, 0, 0, 0, 0], [0] * 5]
    assert same(G.to_scipy(), sp.csr_array(rows))
    assert all(label in G for label in G.nodes)
    assert bits(aspr.nearest(G, "Ada", 4))[1:] == bits(aspr.nearest(aspr.DiGraph(rows), 0, 4))[1:]
