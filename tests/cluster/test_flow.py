"""``improve_cluster`` against brute force and NetworkX, and ``community_profile``."""

import json
import pickle
from itertools import combinations

import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import adjacency, cycle, grid, path, random_graphs, reweighted, road, social
from hypothesis import assume, given
from hypothesis import strategies as st

import aspr
from aspr._cli.main import main
from aspr._cluster.flow import source_side
from aspr._cluster.improve import LOCALITY


def cut_of(A, nodes):
    is_inside = np.isin(range(A.shape[0]), nodes)
    return A[is_inside][:, ~is_inside].sum()


@pytest.mark.slow
@pytest.mark.parametrize("grow", [False, True])
@given(A=random_graphs(10, 3, decades=(0, 1, 6)), data=st.data())
def test_against_brute_force(grow, A, data):
    n, A = A.shape[0], A.toarray()
    nodes = data.draw(st.sets(st.integers(0, n - 1), min_size=1, max_size=n - 1))
    keep = data.draw(st.sets(st.sampled_from(sorted(nodes)), max_size=2))
    degrees = A.sum(axis=1)
    volume, total = degrees[list(nodes)].sum(), degrees.sum()
    assume(0 < volume < total)
    found = aspr.improve_cluster(A, nodes, grow=grow, keep=keep)
    assert keep <= set(found.nodes) <= (set(range(n)) if grow else nodes)
    assert found.cut == pytest.approx(cut_of(A, found.nodes))
    assert found.conductance == pytest.approx(aspr.conductance(A, found))
    assert found.conductance <= aspr.conductance(A, nodes) * (1 + 1e-12)
    penalty = volume / (total - volume) + LOCALITY
    values = np.where(np.isin(range(n), list(nodes)), degrees, -penalty * degrees)
    pool = range(n) if grow else nodes
    sets = (list(s) for size in range(1, n) for s in combinations(pool, size) if keep <= set(s))
    least = min(cut_of(A, s) / values[s].sum() for s in sets if values[s].sum() > 1e-12 * total)
    if volume <= total / 2:
        assert found.conductance <= least * (1 + 1e-9)


@pytest.mark.parametrize("absorption", [0.05, 0.4, np.inf])
@pytest.mark.parametrize("A", [reweighted(social(300), 2), reweighted(road(20), 1), grid(18)])
def test_the_cut_against_networkx(A, absorption):
    G = aspr.Graph(A)
    reference = sp.csgraph.breadth_first_order(A, 170)[0][:80].astype(np.int32)
    supplies = G.degrees[reference] * np.random.default_rng(0).uniform(0, 0.7, len(reference))
    found = np.frombuffer(source_side(G._core.matrix, reference, supplies, absorption)[0], np.int32)
    network = nx.from_scipy_sparse_array(A, create_using=nx.DiGraph, edge_attribute="capacity")
    network.add_weighted_edges_from(zip(["s"] * 80, reference, supplies, strict=False), "capacity")
    outside = np.setdiff1d(np.flatnonzero(G.degrees), reference)
    network.add_weighted_edges_from(
        ((v, "t", absorption * G.degrees[v]) for v in outside), "capacity"
    )
    value = cut_of(A, found) + supplies[~np.isin(reference, found)].sum()
    value += sum(absorption * G.degrees[v] for v in np.intersect1d(found, outside))
    assert value == pytest.approx(nx.minimum_cut_value(network, "s", "t"), rel=1e-9)


def test_known_improvements():
    ring = aspr.Graph(nx.ring_of_cliques(8, 6))
    assert sorted(aspr.improve_cluster(ring, [*range(6), 8, 20]).nodes) == list(range(6))
    assert sorted(aspr.improve_cluster(ring, range(5), grow=True).nodes) == list(range(6))
    assert 20 in aspr.improve_cluster(ring, [*range(6), 8, 20], keep=20).nodes
    found = aspr.find_cluster(ring, 0, size=9)
    better = aspr.improve_cluster(ring, found)
    assert (better.rho, better.scores[0]) == (found.rho, found.scores[0])


def test_the_flow_reads_only_what_its_supply_can_reach():
    reference, supplies = np.arange(40, dtype=np.int32), np.full(40, 1.5)
    small, large = (aspr.Graph(path(n))._core.matrix for n in (1000, 1_000_000))
    assert source_side(small, reference, supplies, 0.01) == source_side(
        large, reference, supplies, 0.01
    )
    assert source_side(large, reference, supplies, 0.01)[1] < 200


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda G: aspr.improve_cluster(G, []), "empty"),
        (lambda G: aspr.improve_cluster(G, range(34)), "whole graph"),
        (lambda G: aspr.improve_cluster(G, [0, 99]), "node 99"),
        (lambda G: aspr.improve_cluster(G, [0, 1], keep=[2]), "keep has 2"),
        (lambda G: aspr.improve_cluster(aspr.DiGraph(cycle(4)), [0]), "DiGraph"),
        (lambda G: aspr.community_profile(aspr.DiGraph(cycle(4))), "DiGraph"),
        (lambda G: aspr.community_profile(np.eye(3)), "no edge"),
        (lambda G: aspr.community_profile(G, n_seeds=0), "n_seeds"),
        (lambda G: aspr.community_profile(G, n_seeds=3).cluster(33), "no set of size 33"),
    ],
)
def test_bad_input(karate, call, cause):
    with pytest.raises(ValueError, match=cause):
        call(karate)


def test_the_profile_is_true_and_the_same_on_any_threads():
    G = aspr.Graph(sp.block_diag([reweighted(social(900), 1), path(4)]))
    one, three = (aspr.community_profile(G, n_seeds=60, n_jobs=n_jobs) for n_jobs in (1, 3))
    other = aspr.community_profile(G, n_seeds=60, random_state=1)
    assert np.array_equal(one.conductances, three.conductances)
    assert not np.array_equal(one.conductances, other.conductances)
    restored = pickle.loads(pickle.dumps(three))
    for size, conductance in list(zip(one.sizes, one.conductances, strict=True))[::29]:
        found = one.cluster(size)
        assert np.array_equal(found.nodes, restored.cluster(size).nodes)
        assert len(found) == size
        assert found.conductance == conductance == pytest.approx(aspr.conductance(G, found))


def test_the_profile_of_a_ring_of_cliques_dips_at_whole_cliques():
    profile = aspr.community_profile(nx.ring_of_cliques(12, 8), n_seeds=50)
    least = dict(zip(profile.sizes, profile.conductances, strict=True))
    assert least[8] == pytest.approx(2 / 58)
    assert least[7] > least[8] < least[9]
    ax = aspr.plot.community_profile(profile)
    assert (ax.get_xscale(), ax.get_yscale()) == ("log", "log")
    assert np.array_equal(ax.lines[0].get_ydata(), profile.conductances)


def test_the_commands(tmp_path, capsys):
    aspr.Graph(adjacency(nx.ring_of_cliques(8, 6))).save(path := tmp_path / "ring.aspr")

    def run(command, *flags):
        assert main([command, str(path), "--format=json", *flags]) == 0
        return json.loads(capsys.readouterr().out)

    plain, better = (run("cluster", "--seed=2", "--size=9", *flag) for flag in ([], ["--improve"]))
    assert better["conductance"] <= plain["conductance"]
    assert 2 in better["nodes"]
    assert run("profile", "--n-seeds=20")[5] == {"size": 6, "conductance": 2 / 32}
