"""ppr_matrix on threads."""

import tracemalloc

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import FAMILIES, grid, social
from oracle import PageRank

import aspr


def assert_same_bits(A, B):
    assert A.shape == B.shape
    for part in ("indptr", "indices", "data"):
        assert getattr(A, part).tobytes() == getattr(B, part).tobytes()


@pytest.mark.parametrize("family", ["social", "loops", "clique"])
@pytest.mark.parametrize("top_k", [None, 1, 7, 10**30])
@pytest.mark.parametrize("normalize", [None, "sym", "col"])
def test_rows_are_those_of_fit(family, top_k, normalize):
    G = aspr.Graph(FAMILIES[family])
    matrix = aspr.ppr_matrix(G, rho=1e-3, top_k=top_k, normalize=normalize)
    assert matrix.has_canonical_format
    power = {None: 0, "sym": 0.5, "col": 1}[normalize]
    for seed, row in enumerate(matrix.toarray()):
        expected = np.zeros(G.n_nodes)
        for node, score in aspr.ASPR(1e-3, tol=1e-2).fit(G, seed).top(top_k or G.n_nodes):
            expected[node] = score * (G.degrees[seed] / G.degrees[node]) ** power
        np.testing.assert_allclose(row, expected, rtol=1e-15 if normalize else 0)


def test_rows_against_the_oracle():
    A = FAMILIES["six decades"]
    for seed, row in zip([3, 70], aspr.ppr_matrix(A, [3, 70], rho=1e-5, tol=1e-8), strict=True):
        problem = PageRank.of(A, seed, 0.1, 1e-5)
        np.testing.assert_allclose(
            row.toarray(), problem.exact() * np.sqrt(problem.degrees), atol=1e-9
        )


@pytest.mark.parametrize("n_jobs", [2, 7, -1, -50])
def test_any_number_of_threads_gives_the_same_bits(n_jobs):
    G = aspr.Graph(social(700))
    assert_same_bits(aspr.ppr_matrix(G, rho=1e-3, n_jobs=n_jobs), aspr.ppr_matrix(G, rho=1e-3))


def test_seeds_are_labels_in_the_order_given():
    G = aspr.Graph(nx.Graph([("b", "a"), ("a", "c")]))
    everything = aspr.ppr_matrix(G)
    assert_same_bits(aspr.ppr_matrix(G, ["c", "b", "c"]), everything[[2, 0, 2]])
    assert_same_bits(aspr.ppr_matrix(G, "a"), everything[[1]])
    assert aspr.ppr_matrix(G, []).shape == (0, 3)
    assert aspr.ppr_matrix(nx.path_graph(2), [0, 1]).shape == (2, 2)


def test_memory_is_little_more_than_the_output():
    G = aspr.Graph(grid(150))
    aspr.ppr_matrix(G, [0])
    tracemalloc.start()
    matrix = aspr.ppr_matrix(G, rho=1e-3, n_jobs=2)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 1.5 * (matrix.data.nbytes + matrix.indices.nbytes)


def test_warnings(karate):
    with pytest.warns(UserWarning, match="2 of the rows are empty.* 0.0588"):
        aspr.ppr_matrix(karate, rho=0.07)
    with pytest.warns(aspr.ConvergenceWarning, match="34 rows did not meet tol"):
        aspr.ppr_matrix(karate, rho=1e-15, tol=1e-6)


def test_progress(karate, capsys):
    aspr.ppr_matrix(karate)
    assert capsys.readouterr() == ("", "")
    aspr.ppr_matrix(karate, progress=True)
    assert "100%" in capsys.readouterr().err


@pytest.mark.parametrize(
    "change",
    [
        {"seeds": [34]},
        {"seeds": np.ones(33, bool)},
        {"seeds": {0: 1}},
        {"top_k": 0},
        {"normalize": "rows"},
        {"n_jobs": 0},
        {"client": "tcp://127.0.0.1:1"},
        {"n_jobs": 2, "client": object()},
        {"alpha": 1},
    ],
    ids=lambda change: "-".join(change),
)
def test_bad_input(karate, change):
    with pytest.raises((ValueError, TypeError), match=next(iter(change)).removesuffix("s")):
        aspr.ppr_matrix(karate, **change)


SETS = [[3, 70], {5}, {9: 0.1, 2: 7, 40: 0}, 11, np.array([8, 8, 1]), range(20, 50), (4, 6)]


def test_seed_sets_give_the_bits_of_fit():
    G = aspr.Graph(social(300))
    for seed, row in zip(SETS, aspr.ppr_matrix(G, SETS, n_jobs=2), strict=True):
        expected = aspr.ASPR(tol=1e-2).fit(G, seed).top(300)
        assert dict(zip(row.indices, row.data, strict=True)) == dict(expected)


@pytest.mark.parametrize("form", ["csr", "csc", "coo", "lil"])
def test_a_sparse_matrix_has_a_set_in_each_row(form):
    G = aspr.DiGraph(sp.triu(social(300)))
    weights = np.random.default_rng(0).random((9, 300))
    weights[weights < 0.9] = 0
    dicts = [{at: row[at] for at in np.flatnonzero(row)} for row in weights]
    matrix = sp.csr_array(weights).asformat(form)
    assert_same_bits(aspr.ppr_matrix(G, matrix), aspr.ppr_matrix(G, dicts))


def test_a_label_that_is_a_collection_stays_one_seed():
    G = aspr.Graph(nx.grid_2d_graph(3, 3))
    assert_same_bits(aspr.ppr_matrix(G, [(0, 1), (2, 2)]), aspr.ppr_matrix(G)[[1, 8]])
    assert aspr.ppr_matrix(G, [[(0, 1), (2, 2)]]).shape == (1, 9)


def test_a_set_is_normalised_by_its_mean_degree(karate):
    G = aspr.Graph(karate)
    plain, scaled = (aspr.ppr_matrix(G, [{0: 3, 9: 1}], normalize=n) for n in (None, "col"))
    mean = 0.75 * G.degrees[0] + 0.25 * G.degrees[9]
    np.testing.assert_allclose(scaled.toarray(), plain.toarray() * mean / G.degrees, rtol=1e-15)


@pytest.mark.parametrize("kind", [aspr.Graph, aspr.DiGraph])
@pytest.mark.parametrize("among", [None, range(0, 300, 2), np.arange(300) % 3 > 0])
@pytest.mark.parametrize(
    ("no_seeds", "no_neighbours"), [(True, False), (False, True), (True, True)]
)
def test_filtered_rows_are_those_of_nearest(kind, among, no_seeds, no_neighbours):
    A = social(300) if kind is aspr.Graph else sp.csr_array(sp.tril(social(300), 150))
    G, sets = kind(A), [[3, 70], [5], [299, 4, 100, 17], [0]]
    matrix = aspr.ppr_matrix(
        G, sets, rho="auto", top_k=8, among=among, exclude=[2, 6], exclude_seeds=no_seeds,
        exclude_neighbours=no_neighbours,
    )  # fmt: skip
    for seeds, row in zip(sets, matrix, strict=True):
        left_out = {2, 6, *seeds * no_seeds, *A[seeds].indices.tolist() * no_neighbours}
        found = aspr.nearest(G, seeds, 8, damping=0.9 / 1.1, among=among, exclude=left_out)
        assert dict(zip(row.indices, row.data, strict=True)) == dict(found)
        assert row.nnz == 8


def corrupt_rows():
    matrix = sp.csr_array(np.eye(34))
    matrix.indptr[5] = 10**6
    return matrix


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seeds": [[0], []]}, "row 1 of seeds: the seed is empty"),
        ({"seeds": [[0], [1, 99]]}, "row 1 of seeds: seed 99"),
        ({"seeds": [{0: -1}]}, "row 0 of seeds: the seed weight of 0 is -1"),
        ({"seeds": {frozenset([0, 1]), frozenset([2])}}, "no order"),
        ({"seeds": sp.csr_array((2, 34))}, "row 0 of seeds: the seed weights are all zero"),
        ({"seeds": sp.eye_array(33)}, "must have 34 columns"),
        ({"seeds": corrupt_rows()}, "corrupt"),
        ({"seeds": range(30, 10**30)}, "is not a node"),
        ({"among": [1]}, 'among needs rho="auto"'),
        ({"exclude_neighbours": True}, 'exclude_neighbours needs rho="auto"'),
        ({"rho": "auto", "top_k": 3, "among": np.zeros(34, bool)}, "among is empty"),
    ],
)
def test_bad_sets_and_filters(karate, change, message):
    with pytest.raises((ValueError, TypeError), match=message):
        aspr.ppr_matrix(karate, **change)
