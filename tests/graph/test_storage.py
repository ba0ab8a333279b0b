"""The saved graph, and what earlier releases stored."""

import os
import pickle
import struct
import sys
import zlib
from pathlib import Path

import networkx as nx
import pytest
from graphs import FAMILIES, random_graphs, same
from hypothesis import given

import aspr

DATA = Path(__file__).parent.parent / "data"


@pytest.mark.slow
@given(A=random_graphs())
def test_round_trip(A, tmp_path_factory):
    G, path = aspr.Graph(A), tmp_path_factory.mktemp("saved") / "graph"
    G.save(path)
    for loaded in (aspr.Graph.load(path), aspr.Graph.load(path, mmap=False), aspr.read_graph(path)):
        assert same(loaded.to_scipy(), A)
        assert (loaded.n_edges, loaded.degrees.tolist()) == (G.n_edges, G.degrees.tolist())
        assert aspr.ASPR(1e-7).fit(loaded, 0).to_dict() == aspr.ASPR(1e-7).fit(G, 0).to_dict()


@pytest.mark.parametrize(
    "labels",
    [[1, 2, 3], [-5, 0, 10**18], [9, 4, 6], ["é", "a\nb", "\ud800"], [(0, (1, "a")), 2.5, 2**70]],
    ids=ascii,
)
def test_labels_are_kept(labels, tmp_path):
    aspr.Graph(nx.path_graph(labels)).save(tmp_path / "graph")
    loaded = aspr.Graph.load(tmp_path / "graph")
    assert loaded.nodes.tolist() == labels
    assert aspr.ASPR(0.9).fit(loaded, labels[2]).nodes_.tolist() == [labels[2]]


def test_a_version_1_file_opens():
    G = aspr.Graph.load(DATA / "version1.aspr")
    assert G.nodes.tolist() == ["Ada", "Émile", (1, "x"), 7]
    assert G.to_scipy().toarray().tolist() == [
        [0, 2, 0, 0],
        [2, 3, 0.5, 0],
        [0, 0.5, 0, 0],
        [0] * 4,
    ]
    assert G.degrees.tolist() == [2, 5.5, 0.5, 0]


def test_version_1_pickles_open():
    G, model, cluster, M, result = pickle.loads((DATA / "version1.pickle").read_bytes())
    assert same(G.to_scipy(), aspr.Graph.load(DATA / "version1.aspr").to_scipy())
    assert model.to_dict() == pytest.approx(aspr.ASPR(0.01).fit(G, "Ada").to_dict())
    assert model.get_params() == aspr.ASPR(0.01).get_params()
    assert cluster.conductance == aspr.conductance(G, cluster.nodes)
    assert result.x.toarray() == pytest.approx(aspr.solve_qp(M, [3, 0]).x.toarray())


@pytest.mark.slow
@pytest.mark.parametrize("mmap", [True, False])
def test_every_truncation_and_damaged_byte_is_an_error(mmap, tmp_path):
    whole = (DATA / "version1.aspr").read_bytes()
    damaged = [whole[:end] for end in range(len(whole))] + [whole + b"\0"]
    damaged += [whole[:i] + bytes([whole[i] ^ 0x10]) + whole[i + 1 :] for i in range(len(whole))]
    for number, content in enumerate(damaged):
        (path := tmp_path / f"graph{number}").write_bytes(content)
        with pytest.raises(ValueError, match=f"graph{number} (is damaged|is not|has format)"):
            aspr.Graph.load(path, mmap)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore")
def test_damage_under_a_matching_checksum_cannot_crash(tmp_path):
    whole = (DATA / "version1.aspr").read_bytes()
    n_refused = 0
    for i in range(16, len(whole)):
        for value in (1, 0x7F, 0xFF):
            body = whole[16:i] + bytes([value]) + whole[i + 1 :]
            (path := tmp_path / "graph").write_bytes(
                whole[:12] + struct.pack("<I", zlib.crc32(body)) + body
            )
            try:
                aspr.ppr_matrix(aspr.Graph.load(path, mmap=False))
            except ValueError:
                n_refused += 1
    assert n_refused > 300


def test_a_failed_save_leaves_the_old_file(tmp_path, monkeypatch):
    path = tmp_path / "graph"
    aspr.Graph(FAMILIES["path"]).save(path)
    before = path.read_bytes()
    with pytest.raises(TypeError, match="frozenset.* cannot be saved"):
        aspr.Graph(nx.Graph([(frozenset(), 1)])).save(path)

    def interrupt(_):
        raise KeyboardInterrupt

    monkeypatch.setattr(os, "fsync", interrupt)
    with pytest.raises(KeyboardInterrupt):
        aspr.Graph(FAMILIES["grid"]).save(path)
    assert (path.read_bytes(), os.listdir(tmp_path)) == (before, ["graph"])


@pytest.mark.skipif(sys.platform != "linux", reason="reads /proc")
def test_a_mapped_graph_lives_in_shared_pages_and_outlives_its_name(tmp_path):
    path = tmp_path / "graph"
    aspr.Graph(FAMILIES["loops"]).save(path)
    G = aspr.Graph.load(path)
    [mapping] = [
        line.split()
        for line in Path("/proc/self/maps").read_text().splitlines()
        if str(path) in line
    ]
    start, end = (int(address, 16) for address in mapping[0].split("-"))
    assert mapping[1] == "r--s"
    assert all(start <= array.ctypes.data < end for array in (*G._core.csr, G.degrees))
    aspr.Graph(FAMILIES["path"]).save(path)
    assert same(G.to_scipy(), FAMILIES["loops"])
