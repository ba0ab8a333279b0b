"""``significance``: its statistics, their calibration, and a planted module."""

import json
import pickle

import numpy as np
import pytest
import scipy.sparse as sp
from graphs import links, social
from oracle import true_pageranks
from scipy.stats import false_discovery_control

import aspr
from aspr._cli.main import main
from aspr._pagerank.significance import _bins, _random_sets


@pytest.mark.parametrize("G", [aspr.Graph(social(200)), aspr.DiGraph(links(200))])
def test_the_statistics_in_numpy(G):
    seeds, weights = np.array([0, 50, 51]), np.array([0.5, 0.25, 0.25])
    found = aspr.significance(G, dict(zip(seeds, weights, strict=True)), n_random=60, n_jobs=3)
    bins = _bins(G.degrees, np.arange(200), 10)
    assert min(map(len, bins)) >= 10 and sorted(np.concatenate(bins)) == list(range(200))
    draws = _random_sets(seeds, weights, bins, np.random.default_rng(0))
    sets = [dict(zip(*each, strict=True)) for each in ((seeds, weights), *map(next, [draws] * 60))]
    bin_of = {node: at for at, nodes in enumerate(bins) for node in nodes}
    assert len({tuple(sorted((bin_of[x], w) for x, w in each.items())) for each in sets}) == 1
    own, *others = scores = true_pageranks(G.to_scipy(), sets)
    for row, each in zip(scores, sets, strict=True):
        row[list(each)] = np.nan
    p = (1 + np.sum(others >= own * (1 - 1e-6), axis=0)) / (1 + np.sum(~np.isnan(others), axis=0))
    is_tested = ~np.isnan(own)
    assert found.p[is_tested] == pytest.approx(p[is_tested]) and np.isnan(found.p[seeds]).all()
    assert found.q[is_tested] == pytest.approx(false_discovery_control(p[is_tested]))
    logs = np.ma.log(np.ma.masked_invalid(scores))
    z = ((logs[0] - logs[1:].mean(axis=0)) / logs[1:].std(axis=0, ddof=1)).filled(np.nan)
    assert found.z == pytest.approx(z, abs=1e-2, nan_ok=True)
    assert found.top(1) == [(np.nanargmax(z), np.nanmax(found.z))]
    again = aspr.significance(G, sets[0], n_random=60)
    assert pickle.loads(pickle.dumps(again)).to_frame().equals(found.to_frame())


@pytest.mark.slow
def test_p_is_calibrated_on_seeds_from_the_null_with_hubs():
    G, rng = aspr.Graph(social(500)), np.random.default_rng(1)
    like = np.sort(np.argsort(G.degrees)[[-1, -2, -30, 100, 300]])
    draws = _random_sets(like, np.ones(5), _bins(G.degrees, np.arange(500), 10), rng)
    p = [aspr.significance(G, next(draws)[0], n_random=99, random_state=i).p for i in range(80)]
    p = np.concatenate(p)[~np.isnan(np.concatenate(p))]
    for level in (0.01, 0.05, 0.5):
        # p moves in steps of about 0.01, which can only make it cautious.
        assert 0.8 * (level - 0.01) < np.mean(p <= level + 1e-9) < 1.2 * level


def test_it_finds_a_planted_module(tmp_path, capsys):
    rng, module = np.random.default_rng(0), np.arange(980, 1000)
    planted = np.zeros((1000, 1000))
    planted[np.ix_(module, module)] = np.triu(rng.random((20, 20)) < 0.5, 1)
    G = aspr.Graph(social(1000) + sp.csr_array(planted + planted.T))
    found = aspr.significance(G, module[:6], n_random=2000)
    assert (found.p[module[6:]] < 0.05).all()
    assert np.median(found.z[module[6:]]) > np.quantile(found.z[:980], 0.95)
    hidden = aspr.significance(G.view(hide=[999]), module[:6], n_random=20)
    assert np.isnan(hidden.p[999]) and 999 not in hidden.to_frame()["node"].tolist()

    G.save(path := tmp_path / "g.aspr")
    (seeds := tmp_path / "seeds.txt").write_text("\n".join(map(str, [*module[:6], "x"])))
    flags = "--ignore-missing --n-random 2000 --format json"
    assert main(["significance", str(path), "--seed-file", str(seeds), *flags.split()]) == 0
    rows = json.loads(capsys.readouterr().out)
    assert [(rows[0]["node"], rows[0]["z"])] == found.top(1) and rows[-1]["z"] is None


@pytest.mark.parametrize("options", [{"n_random": 0}, {"bin_size": 0}, {"damping": 1}])
def test_bad_input(karate, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        aspr.significance(karate, 0, **options)
