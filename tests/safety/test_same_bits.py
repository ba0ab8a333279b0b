"""Threads and portable kernels change no bit."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from graphs import (
    FAMILIES,
    SOLVERS,
    links,
    reweighted,
    road,
    social,
)
from leaks import run_alone

import aspr


@pytest.mark.slow
def test_eight_threads_give_the_serial_answers():
    G = aspr.Graph(social(600))
    makers = list(SOLVERS.values())

    def query(seed):
        model = makers[seed % len(makers)](1e-3).fit(G, seed)
        return model.to_dict(), model.stats_, aspr.sweep_cut(G, model).cut

    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(query, range(400))) == list(map(query, range(400)))


def fingerprint():
    models = (
        make(1e-4, 0.02).fit(A, 3) for A in FAMILIES.values() for make in (aspr.ASPR, aspr.CDPR)
    )
    G = aspr.DiGraph(links(900))
    others = [aspr.pagerank(G).tolist(), list(aspr.nearest(G, 0)), aspr.ASPR().fit(G, 0).top(50)]
    others += [aspr.pagerank_matrix(H, range(9)).tolist() for H in (G, reweighted(social(300), 2))]
    loose = aspr.pagerank_matrix(G, range(16), tol=1e-3, dtype="float32")
    others += [loose.tolist(), aspr.pagerank_matrix(G, among=range(8)).tolist()]
    others.append(aspr.ASPR(1e-4, 1e-5).fit(road(90, 0.7), 4000).top(50))
    H = aspr.Graph(reweighted(social(1600), 1)).with_hubs(n_hubs=50)
    others += [list(aspr.nearest(H, 7)), aspr.nearest_many(road(40, 0.9)).scores[::50].tolist()]
    return [(model.scores_.data.tolist(), model.kkt_) for model in models] + others


@pytest.mark.slow
def test_portable_kernels_give_the_same_bits():
    code = "import aspr._workspace.workspace as w; print(w.KERNELS, t.fingerprint())"
    printed = run_alone(__file__, code, ASPR_PORTABLE="1")
    assert printed.strip() == f"portable {fingerprint()}"
