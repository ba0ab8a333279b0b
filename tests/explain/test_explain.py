"""``explain``, against all simple paths and a dense solve."""

import csv
import io
import itertools
import json
import pickle

import matplotlib
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp
from graphs import grid, links, reweighted, social

import aspr
from aspr._cli.main import main
from aspr._explain import explain as explaining
from aspr._explain import paths as path_finding

ARCS = [0, 1, 1, 1, 2], [2, 2, 3, 4, 3]


def walk_matrix(A):
    degrees = A.sum(axis=1)
    return sp.diags_array(1 / np.where(degrees > 0, degrees, 1)) @ sp.csr_array(A)


def true_parts(A, seeds, c):
    """x from each seed, as columns."""
    sources = np.zeros((A.shape[0], len(seeds)))
    sources[list(seeds), range(len(seeds))] = np.array([*seeds.values()]) / sum(seeds.values())
    system = sp.eye_array(A.shape[0]) - c * walk_matrix(A).T
    if A.shape[0] < 100:
        return (1 - c) * np.linalg.solve(system.toarray(), sources)
    x = sources
    for _ in range(int(np.log(1e-9) / np.log(c))):
        x = sources + x - system @ x
    return (1 - c) * x


def mass_of(path, P, seeds, c):
    steps = np.prod([c * P[a, b] for a, b in itertools.pairwise(path)])
    return (1 - c) * seeds[path[0]] / sum(seeds.values()) * steps


def lazily(A, directed, **options):
    A = sp.csr_array(A)

    def neighbours(labels):
        rows = A[labels].tocoo()
        return zip(np.array(labels)[rows.row].tolist(), rows.col.tolist(), rows.data, strict=True)

    return aspr.LazyGraph(neighbours, directed=directed, **options)


@pytest.mark.parametrize(
    ("kind", "score", "seeds", "paths"),
    [
        (aspr.DiGraph, 0.2673, {0: 0.5795, 1: 0.4205},
         {(0, 2, 3): 0.5795, (1, 3): 0.2273, (1, 2, 3): 0.1932}),
        (aspr.Graph, 0.1673, {1: 0.5405, 0: 0.4595},
         {(1, 3): 0.127, (0, 2, 3): 0.108, (1, 2, 3): 0.036}),
    ],
)  # fmt: skip
def test_known_answers(kind, score, seeds, paths):
    found = aspr.explain(kind.from_edges(*ARCS), [0, 1], 3)
    assert (found.node, [*found.seeds], [*dict(found.paths)]) == (3, [*seeds], [*paths])
    assert found.score == pytest.approx(score, abs=1e-4)
    assert found.seeds == pytest.approx(seeds, abs=1e-4)
    assert dict(found.paths) == pytest.approx(paths, abs=1e-3)
    assert pickle.loads(pickle.dumps(found)) == found


@pytest.mark.filterwarnings("ignore:the graph has no edge")
@pytest.mark.parametrize("first", range(0, 400, 100))
def test_small_graphs(first):
    for trial in range(first, first + 100):
        rng, directed = np.random.default_rng(trial), trial % 2 == 1
        n, c, n_paths = rng.integers(1, 9), rng.choice([0.3, 0.85, 0.99]), rng.choice([1, 3, 40])
        A = (rng.random((n, n)) < rng.uniform(0.1, 0.6)) * 10 ** rng.uniform(-1, 1, (n, n)) ** (
            trial % 3
        )
        A = A if directed else np.triu(A) + np.triu(A, 1).T
        chosen = rng.permutation(n)[: rng.integers(1, 4)].tolist()
        seeds = dict(zip(chosen, rng.uniform(0.1, 1, 3).tolist(), strict=False))
        G = [
            (aspr.DiGraph if directed else aspr.Graph)(A),
            aspr.DynamicGraph(A, directed=directed),
            lazily(A, directed),
        ][trial % 5 % 3]
        parts, P, graph = true_parts(A, seeds, c), walk_matrix(A).toarray(), nx.DiGraph(A)
        for node, found in enumerate(aspr.explain(G, seeds, range(n), damping=c, n_paths=n_paths)):
            every = {(*path,) for seed in seeds for path in nx.all_simple_paths(graph, seed, node)}
            if not (every := every | ({(node,)} if node in seeds else set())):
                assert found == aspr.Explanation(node, 0, {}, [])
                continue
            x = parts[node].sum()
            assert found.score == pytest.approx(x / parts.sum(), rel=0.1), trial
            assert found.seeds == pytest.approx(
                dict(zip(seeds, parts[node] / x, strict=True)), abs=0.02
            )
            assert [*found.seeds.values()] == sorted(found.seeds.values(), reverse=True)
            listed, shares = zip(*found.paths, strict=True)
            best = sorted((mass_of(path, P, seeds, c) for path in every), reverse=True)[:n_paths]
            assert len({*listed} & every) == len(listed), trial
            assert [mass_of(path, P, seeds, c) for path in listed] == pytest.approx(
                best, rel=1e-9, abs=0
            )
            assert shares == pytest.approx(np.array(best) / x, rel=0.1, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    "make",
    [
        lambda: social(60_000),
        lambda: reweighted(social(60_000), 1),
        lambda: links(60_000),
        lambda: grid(250),
    ],
    ids=["social", "weighted", "directed", "grid"],
)
def test_large_graphs(make):
    A, rng = make(), np.random.default_rng(0)
    G, P = (aspr.DiGraph if (A != A.T).nnz else aspr.Graph)(A), walk_matrix(A)
    lengths = nx.DiGraph(sp.csr_array((-np.log(0.85 * P.data), P.indices, P.indptr)))
    for start in rng.choice(np.flatnonzero(G.degrees), 4).tolist():
        near = aspr.nearest(G, start, 40).nodes
        seeds = {seed: rng.uniform(0.2, 1) for seed in rng.permutation(near)[:4].tolist()}
        parts, nodes = true_parts(A, seeds, 0.85), aspr.nearest(G, seeds, 12).nodes
        lengths.add_weighted_edges_from(("root", seed, -np.log(s / 9)) for seed, s in seeds.items())
        for node, found in zip(nodes, aspr.explain(G, seeds, nodes), strict=True):
            x = parts[node].sum()
            assert found.score == pytest.approx(x / parts.sum(), rel=0.1)
            assert found.seeds == pytest.approx(
                dict(zip(seeds, parts[node] / x, strict=True)), abs=0.02
            )
            assert sum(found.seeds.values()) == pytest.approx(1)
        best = zip(
            found.paths, nx.shortest_simple_paths(lengths, "root", node, "weight"), strict=False
        )
        for (ours, _), theirs in best:
            assert mass_of(ours, P, seeds, 0.85) == pytest.approx(
                mass_of(theirs[1:], P, seeds, 0.85)
            )
        lengths.remove_node("root")


@pytest.fixture
def searches(monkeypatch):
    made, real = [], explaining.PathSearch
    monkeypatch.setattr(
        explaining, "PathSearch", lambda *given: made.append(real(*given)) or made[-1]
    )
    return made


def test_a_hub_on_the_way_is_not_read(searches):
    """Two leaves of a hub, and the hub itself."""
    G = aspr.Graph.from_edges(np.zeros(200_000, int), np.arange(1, 200_001))
    leaf, hub = aspr.explain(G, 1, [2, 0])
    assert ([*dict(leaf.paths)], [*dict(hub.paths)]) == ([(1, 0, 2)], [(1, 0)])
    assert searches[0].entries_read < 50


def test_the_work_does_not_follow_the_size(searches):
    for side in (40, 400):
        middle = side * (side // 2) + side // 2
        aspr.explain(aspr.Graph(grid(side)), middle, middle + 2 * side + 1)
    assert 0 < searches[0].entries_read == searches[1].entries_read


def test_a_search_that_is_cut_short_warns(monkeypatch):
    monkeypatch.setattr(path_finding, "MOST_ENTRIES", 200)
    with pytest.warns(aspr.ConvergenceWarning, match="paths to 44 stopped"):
        found = aspr.explain(aspr.Graph(grid(10)), 0, 44, n_paths=50)
    assert len(found.paths) < 50


def test_a_lazy_graph_says_what_it_has_not_read():
    A = social(20_000)
    with pytest.warns(aspr.ConvergenceWarning, match="shares are those of the edges read"):
        found = aspr.explain(lazily(A, False, max_edges=2000), [900, 901], int(A[[900]].indices[0]))
    assert found.paths[0][0] == (900, found.node)
    with pytest.warns(aspr.ConvergenceWarning, match="no path to 9999 was found"):
        assert aspr.explain(lazily(grid(100), False, max_edges=300), 0, 9999).score == 0


def test_forms_of_the_node_and_bad_input():
    G = aspr.Graph(nx.grid_2d_graph(2, 2))
    assert aspr.explain(G, (0, 0), (0, 0)).paths[0][0] == ((0, 0),)
    assert [each.node for each in aspr.explain(G, (0, 0), [(1, 1), (0, 1), (1, 1)])] == [
        (1, 1),
        (0, 1),
        (1, 1),
    ]
    assert aspr.explain(G, (0, 0), []) == aspr.explain(G, (0, 0), (0, 1), n_paths=0).paths == []
    for node, options, message in [
        ("x", {}, "the node 'x' is not"),
        ((0, 1), {"n_paths": -1}, "n_paths"),
        ((0, 1), {"damping": 1}, "damping"),
    ]:
        with pytest.raises(ValueError, match=message):
            aspr.explain(G, (0, 0), node, **options)


def test_the_plot():
    matplotlib.use("agg")
    G = aspr.DiGraph.from_edges(["$a$", "b", "b", "b", "c"], ["c", "c", "\x1bd", "e", "\x1bd"])
    ax = aspr.plot.explanation(found := aspr.explain(G, ["$a$", "b", "e"], "\x1bd"))
    ax.figure.draw_without_rendering()
    widths = [line.get_linewidth() for line in ax.lines[:3]]
    assert np.ptp(np.divide(widths, [share for _, share in found.paths])) < 1e-9
    assert {text.get_text().split("\n")[0] for text in ax.texts} == {
        r"\$a\$",
        "b",
        "c",
        r"\x1bd",
        "e",
    }
    assert not aspr.plot.explanation(aspr.explain(G, "e", "b")).get_legend()
    with pytest.raises(TypeError, match="one Explanation"):
        aspr.plot.explanation([found])
    matplotlib.pyplot.close("all")


def test_the_command(tmp_path, capsys):
    (path := tmp_path / "edges.csv").write_text("from,to\n=a,b\x1b\nb\x1b,c\nx,y\n")

    def run(*flags):
        assert main(["explain", str(path), "--seed", "=a", "--node", "c", *flags]) == 0
        return capsys.readouterr().out

    assert "=a -> b\\x1b -> c\n" in run("--plot", str(tmp_path / "why.png"))
    assert (tmp_path / "why.png").stat().st_size
    near, far = json.loads(run("--node", "x", "--format", "json", "--damping", "0.5"))
    assert (near["paths"][0]["path"], far["seeds"]) == (["=a", "b\x1b", "c"], [])
    assert near["score"] == pytest.approx(aspr.pagerank(nx.path_graph(3), 0, damping=0.5)[2])
    rows = list(csv.reader(io.StringIO(run("--format", "csv"))))
    assert [row[2:3] + row[4:] for row in rows[1:]] == [
        ["seed", "'=a", "", ""],
        ["path", "'=a", "b\\x1b", "c"],
    ]


def test_no_path_is_drawn_through_a_node_that_it_skips():
    matplotlib.use("agg")
    found = aspr.explain(aspr.Graph(nx.les_miserables_graph()), ["Javert", "Myriel"], "Cosette")
    ax = aspr.plot.explanation(found)
    [valjean] = [text.xy for text in ax.texts if text.get_text() == "Valjean"]
    for (labels, _), line in zip(found.paths, ax.lines, strict=False):
        gap = np.hypot(*(line.get_xydata() - valjean).T).min()
        assert (gap < 0.05) == ("Valjean" in labels)


def test_a_lazy_graph_warns_of_a_label_without_edges():
    G = aspr.LazyGraph(lambda ids: [(a, 1 - a) for a in ids if a in (0, 1)])
    for call in (lambda x: aspr.explain(G, 0, x), G.neighbours, lambda x: G.subgraph([0, x])):
        call(1)
        with pytest.warns(UserWarning, match="no edge at '1', which may be misspelt") as caught:
            call("1")
        assert caught[0].filename == __file__


def test_a_ranking_stands_for_its_nodes(karate):
    G = aspr.Graph(karate)
    top = aspr.nearest(G, 0, k=4)
    assert [each.node for each in aspr.explain(G, 0, top)] == top.nodes.tolist()
    assert G.subgraph(top).nodes.tolist() == top.nodes.tolist()


def test_a_far_node_has_its_tiny_score():
    found = aspr.explain(nx.path_graph(200), 0, 73)
    assert found.score == pytest.approx(1.5e-19, rel=0.1, abs=0)
    assert found.paths[0][0] == tuple(range(74))
    with pytest.warns(aspr.ConvergenceWarning, match="too far"):
        assert "no path to it was found" in repr(aspr.explain(nx.path_graph(3000), 0, 2999))
