"""Sweeps against brute force, the rho path, and find_cluster on graphs with known communities."""

import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import FAMILIES, adjacency, grid, path, random_graphs, reweighted, social
from hypothesis import assume, given
from hypothesis import strategies as st
from oracle import check_fit

import aspr

TWO_CLIQUES = nx.barbell_graph(5, 0)


def brute_force(A, nodes):
    """(cut, volume, volume of the rest), in exact arithmetic."""
    dense = np.vectorize(Fraction, otypes=[object])(A.toarray())
    inside = np.isin(range(len(dense)), nodes)
    return [
        float(np.sum(part)) for part in (dense[inside][:, ~inside], dense[inside], dense[~inside])
    ]


@pytest.mark.slow
@given(A=random_graphs(14), data=st.data())
def test_the_sweep_against_brute_force(A, data):
    n = A.shape[0]
    degrees = np.where(A.sum(axis=1) > 0, aspr.Graph(A).degrees, 1)
    levels = data.draw(st.lists(st.sampled_from([0, 0.5, 1, 2]), min_size=n, max_size=n))
    order = sorted(np.flatnonzero(levels), key=lambda i: -levels[i])
    measures = [brute_force(A, order[: k + 1]) for k in range(len(order))]
    profile = [cut / min(sides) if min(sides) else np.inf for cut, *sides in measures]
    assume(min(profile, default=np.inf) < np.inf)

    found = aspr.sweep_cut(A, levels * degrees)
    size = len(found.nodes)
    assert found.nodes.tolist() == order[:size]
    assert found.conductance == pytest.approx(min(profile), rel=1e-9, abs=0)
    assert (found.cut, found.volume) == pytest.approx(measures[size - 1][:2], rel=1e-12, abs=0)
    assert found.profile == pytest.approx(profile[: len(found.profile)], rel=1e-9, abs=0)
    assert np.isinf(profile[len(found.profile) :]).all()
    assert aspr.conductance(A, set(order[:size])) == pytest.approx(found.conductance, rel=1e-9)


def test_conductance_against_networkx():
    graph = nx.les_miserables_graph()
    rng = np.random.default_rng(0)
    for weight in ("weight", None):
        G = aspr.Graph(graph, weight=weight)
        for size in (1, 5, 40, 76):
            nodes = rng.choice(list(graph), size, replace=False).tolist()
            expected = nx.conductance(graph, nodes, weight=weight)
            assert aspr.conductance(G, nodes + nodes[:1]) == pytest.approx(expected)


def test_a_light_cut_survives_heavy_edges():
    G = aspr.Graph.from_edges([0, 1, 2], [1, 2, 3], [1e12, 1e-9, 1e12])
    assert aspr.sweep_cut(G, {0: 2, 1: 1}).cut == pytest.approx(1e-9, rel=1e-9, abs=0)


def test_known_sweeps():
    found = aspr.sweep_cut(TWO_CLIQUES, aspr.ASPR().fit(TWO_CLIQUES, 0))
    assert (sorted(found.nodes), found.cut, found.volume) == ([0, 1, 2, 3, 4], 1, 21)
    assert (found.conductance, found.alpha, found.rho) == (1 / 21, 0.1, 1e-4)
    clique = aspr.Graph(nx.complete_graph(6))
    runs = {tuple(aspr.sweep_cut(clique, aspr.ASPR(1e-9).fit(clique, 0)).nodes) for _ in range(5)}
    assert [len(nodes) for nodes in runs] == [3]
    assert aspr.conductance(nx.Graph([(0, 0), (0, 1), (1, 2), (2, 3)]), 0) == 1 / 2


def test_every_form_of_scores_agrees():
    G = aspr.Graph(nx.les_miserables_graph())
    model = aspr.ASPR(1e-3).fit(G, "Myriel")
    expected = aspr.sweep_cut(G, model).nodes.tolist()
    restored = pickle.loads(pickle.dumps(model))
    for scores in (restored, model.to_dict(), model.scores_, model.scores_.toarray()):
        assert aspr.sweep_cut(G, scores).nodes.tolist() == expected


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda G: aspr.sweep_cut(G, {}), "no score is positive"),
        (lambda G: aspr.sweep_cut(G, {0: -1}), "not negative"),
        (lambda G: aspr.sweep_cut(G, np.ones(3)), "length 34"),
        (lambda G: aspr.sweep_cut(G, aspr.ASPR()), "not fitted"),
        (lambda G: aspr.sweep_cut(G, aspr.ASPR().fit(path(5), 0)), "graph of 5 nodes"),
        (lambda G: aspr.conductance(G, []), "empty"),
        (lambda G: aspr.conductance(G, range(34)), "whole graph"),
        (lambda G: aspr.conductance(G, [99]), "node 99"),
        (lambda G: aspr.rho_path(G, 0, [1e-3, 0]), "rho"),
        (lambda G: aspr.find_cluster(G, 0, size=0), "size"),
        (lambda G: aspr.find_cluster(G, range(34)), "whole graph"),
    ],
)
def test_bad_input(karate, call, message):
    with pytest.raises(ValueError, match=message):
        call(karate)


@pytest.mark.parametrize("family", FAMILIES)
def test_the_path_meets_the_guarantee_at_each_rho(family):
    A = FAMILIES[family]
    seed = {0: 1, 9: 0.01}
    rhos = np.array([1e-2, 0.5, 1e-4, 1e-2, 0.1, 1e-3]) / A[[0]].sum()
    models = aspr.rho_path(A, seed, rhos, alpha=0.05)
    assert [model.rho for model in models] == rhos.tolist()
    for model in models:
        assert model.converged_
        check_fit(model, A, seed)


def test_the_path_saves_work():
    G, rhos = aspr.Graph(social(5000)), np.geomspace(1e-2, 1e-5, 10)
    warm = sum(model.stats_.entries_read for model in aspr.rho_path(G, 3000, rhos))
    assert warm < sum(aspr.ASPR(rho).fit(G, 3000).stats_.entries_read for rho in rhos)
    assert aspr.rho_path(G, 0, []) == []


@pytest.mark.parametrize("scale", [1, 1e-150, 1e150])
@pytest.mark.parametrize("clique", [4, 5, 12, 60])
def test_find_cluster_on_a_ring_of_cliques(scale, clique):
    G = aspr.Graph(scale * adjacency(nx.ring_of_cliques(30, clique)))
    found = aspr.find_cluster(G, 2 * clique + 2)
    assert sorted(found.nodes) == list(range(2 * clique, 3 * clique))
    again = aspr.ASPR(found.rho, found.alpha, tol=1e-2).fit(G, 2 * clique + 2)
    assert set(found.nodes) <= set(again.nodes_)


@pytest.mark.parametrize(("groups", "size"), [(40, 30), (8, 200), (2, 100)])
@pytest.mark.parametrize("hint", [None, 0.8, 1.2])
def test_find_cluster_on_planted_groups(groups, size, hint):
    graph = nx.planted_partition_graph(groups, size, 14 / size, 2 / (groups * size), seed=0)
    G = aspr.Graph(graph)
    for seed in (1, size + 7):
        found = aspr.find_cluster(G, seed, size=hint and hint * size)
        shared = np.count_nonzero(found.nodes // size == seed // size)
        assert 2 * shared / (size + len(found)) > 0.9


@pytest.mark.parametrize(
    ("graph", "seed", "expected"),
    [
        (TWO_CLIQUES, 0, range(5)),
        (nx.disjoint_union(nx.complete_graph(2), nx.complete_graph(4)), 0, range(2)),
        (nx.disjoint_union(nx.complete_graph(2), nx.complete_graph(4)), 3, range(2, 6)),
        (nx.compose(nx.complete_graph(10), nx.complete_graph(range(9, 13))), 0, range(10)),
        (nx.empty_graph(3), 1, [1]),
        (nx.path_graph(2), 1, [1]),
    ],
)
def test_find_cluster_on_small_graphs(graph, seed, expected):
    assert sorted(aspr.find_cluster(graph, seed).nodes) == list(expected)


@pytest.mark.slow
@given(A=random_graphs(), data=st.data())
def test_find_cluster_holds_its_seeds_and_reports_truly(A, data):
    n = A.shape[0]
    assume(n > 1)
    nodes = st.integers(0, n - 1)
    seed = data.draw(
        st.dictionaries(nodes, st.sampled_from([1, 1e-9]), min_size=1, max_size=min(3, n - 1))
    )
    found = aspr.find_cluster(A, seed, size=data.draw(st.none() | st.integers(1, 60)))
    assert set(seed) == set(found.seeds) == set(found.nodes[: len(seed)])
    assert len(set(found.nodes)) == len(found) < n
    assert found.conductance == pytest.approx(aspr.conductance(A, set(found.nodes)), rel=1e-6)


@pytest.mark.parametrize("A", [path(20_000), grid(200), reweighted(grid(100), 6)], ids=range(3))
def test_a_size_is_reached_where_diffusion_is_slow(A):
    assert 1500 <= len(aspr.find_cluster(A, 5050, size=2000)) <= 2667


def test_find_cluster_where_half_of_all_edges_leave_the_groups():
    graph = aspr.Graph(nx.planted_partition_graph(50, 50, 10 / 50, 10 / 2450, seed=0))
    scores = []
    for seed in range(0, 2500, 83):
        found = aspr.find_cluster(graph, seed)
        scores.append(2 * np.count_nonzero(found.nodes // 50 == seed // 50) / (50 + len(found)))
    assert np.mean(scores) > 0.75


def test_find_cluster_stays_local():
    near = sp.block_diag([grid(300), path(10)])
    far = sp.block_diag([grid(300), path(1_000_000)])
    small, large = (aspr.find_cluster(A, 45150) for A in (near, far))
    assert np.array_equal(small.profile, large.profile)
    assert len(small.profile) < 30_000
