"""The table of hubs: precision, true bounds, when it is used, and how it travels."""

import pickle
from multiprocessing.reduction import ForkingPickler

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import grid, links, reweighted, social
from oracle import check_ranking, precision, true_pageranks

import aspr
from aspr._cli.main import main

N = 1500
SEEDS = list(range(3, N, 37))
LOOPS = sp.diags_array(np.arange(N) % 3 * 1.5)
GRAPHS = {
    "plain": (aspr.Graph, social(N)),
    "weights and loops": (aspr.Graph, reweighted(social(N), 1) + LOOPS),
    "directed": (aspr.DiGraph, links(N)),
    "directed, with weights": (aspr.DiGraph, links(N).multiply(1 + np.arange(N) % 7) + LOOPS),
    "dense": (aspr.Graph, 1.0 * ((D := sp.random_array((N, N), density=0.04, rng=0)) + D.T > 0)),
}


@pytest.fixture(scope="module")
def H():
    return aspr.Graph(social(N)).with_hubs(n_hubs=300)


def bits(G, **options):
    return [aspr.nearest(G, seed, 20, **options).scores.tobytes() for seed in SEEDS[:10]]


@pytest.mark.parametrize("name", GRAPHS)
@pytest.mark.parametrize(
    ("damping", "power", "has_among"), [(0.85, 0, False), (0.5, 0, True), (0.95, 0.5, False)]
)
def test_precision_errors_and_bounds(name, damping, power, has_among):
    kind, A = GRAPHS[name]
    side = np.arange(N) % 3 > 0 if has_among else np.ones(N, bool)
    made_for = {"damping": damping, "degree_power": power, "among": side if has_among else None}
    H = kind(A).with_hubs(n_hubs=400, **made_for)
    assert H.n_hubs == 400
    queries = [seed if seed % 3 else {seed: 1, seed // 2: 3} for seed in SEEDS]
    degrees = np.where(H.in_degrees > 0, H.in_degrees, sp.csr_array(A).data.mean())
    truths = true_pageranks(A, queries, damping) / degrees**power
    for k in (10, 32, 200):
        precisions, is_within = [], []
        for seed, query, truth in zip(SEEDS, queries, truths, strict=True):
            found = aspr.nearest(H, query, k, exclude=seed, **made_for)
            allowed = side & (np.arange(N) != seed)
            check_ranking(found, truth, k, allowed=allowed, noise=1e-13)
            if len(found):
                precisions.append(precision(found.nodes, truth * allowed, k))
            is_within += list(abs(found.scores - truth[found.nodes]) <= 2 * found.errors + 1e-13)
        assert np.mean(precisions) >= 0.98
        assert np.mean(is_within) >= 0.95


def test_it_saves_work_and_serves_only_what_it_was_made_for(H):
    G = aspr.Graph(H)
    work = [sum(aspr.nearest(X, s, 20).stats.entries_read for s in SEEDS) for X in (H, G)]
    assert (G.n_hubs, H.n_hubs, H.with_hubs(n_hubs=0).n_hubs) == (0, 300, 0)
    assert 2 * work[0] < work[1]
    half = np.arange(N) % 2 == 0
    for other in ({"damping": 0.8}, {"degree_power": 1}, {"among": half}, {"certify": True}):
        assert bits(H, **other) == bits(G, **other)
    assert aspr.explain(H, 3, 9) == aspr.explain(G, 3, 9)
    sided = G.with_hubs(n_hubs=300, among=half)
    assert bits(sided, among=half) == bits(sided, among=np.flatnonzero(half)) != bits(G, among=half)
    half[1] = True
    assert bits(sided, among=half) == bits(G, among=half)


def test_no_table_where_none_would_pay():
    for data in (grid(40), [[0]], sp.csr_array((5, 5)), social(40)):
        assert aspr.Graph(data).with_hubs().n_hubs == 0


def test_another_component_is_never_listed():
    H = aspr.Graph(sp.block_diag([social(200), social(N)])).with_hubs(n_hubs=500)
    for seed in range(0, 200, 20):
        assert sorted(aspr.nearest(H, seed, 300).nodes) == list(range(200))


def test_batches_have_the_rows_of_nearest(H, tmp_path):
    options = {"rho": "auto", "top_k": 20, "damping": 0.85}
    rows = aspr.ppr_matrix(H, SEEDS, n_jobs=2, **options)
    for row, seed in zip(rows, SEEDS, strict=True):
        assert dict(zip(row.indices, row.data, strict=True)) == aspr.nearest(H, seed, 20).to_dict()
    aspr.write_ppr(aspr.Graph(H), tmp_path, SEEDS, **options)
    with pytest.raises(ValueError, match="another table of hubs"):
        aspr.write_ppr(H, tmp_path, SEEDS, **options)


def test_it_travels_with_the_graph(H, tmp_path):
    H.save(path := tmp_path / "g.aspr")
    assert path.read_bytes()[8] == 4
    mapped = aspr.read_graph(path)
    threaded = aspr.Graph(H).with_hubs(n_hubs=300, n_jobs=3)
    for other in (mapped, aspr.Graph.load(path, False), threaded):
        for dumps in (pickle.dumps, ForkingPickler.dumps):
            assert bits(pickle.loads(dumps(other))) == bits(other) == bits(H)
    assert pickle.loads(ForkingPickler.dumps(mapped.with_hubs(n_hubs=0))).n_hubs == 0
    with pytest.raises(ValueError, match="only an indexed file"):
        H.save(path, indexed=False)


def test_a_damaged_row_is_found_when_it_is_read(H, tmp_path):
    H.save(path := tmp_path / "g.aspr")
    content, hub = bytearray(path.read_bytes()), int(H.degrees.argmax())
    row = H._core.hubs.rows.reshape(300, -1)[H._core.hubs.row_of[hub]].tobytes()
    content[content.index(row) + 2000] ^= 1
    path.write_bytes(content)
    mapped = aspr.read_graph(path)
    for call in (lambda: aspr.nearest(mapped, hub), lambda: aspr.Graph.load(path)):
        with pytest.raises(ValueError, match="damaged"):
            call()
    assert bits(mapped, damping=0.5) == bits(H, damping=0.5)


@pytest.mark.parametrize(
    "options", [{"damping": 1}, {"n_hubs": -1}, {"among": "x"}, {"degree_power": 2}, {"n_jobs": 0}]
)
def test_bad_input(H, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        H.with_hubs(**options)


@pytest.mark.slow
def test_the_command_stores_a_table(tmp_path, capsys):
    sp.save_npz(source := tmp_path / "edges.npz", social(6000))
    assert main(["convert", str(source), path := str(tmp_path / "g.aspr"), "--hubs"]) == 0
    assert 0 < aspr.Graph.load(path).n_hubs <= 32e6 / 4096
    assert main(["rank", path, "--seed", "1"]) == 0
    assert "serves --damping 0.85" in capsys.readouterr().err.partition("not used")[2]
