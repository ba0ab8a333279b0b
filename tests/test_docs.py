"""Every example in the README and the docs runs, and every link leads somewhere."""

import doctest
import inspect
import pathlib
import re
import shlex
import shutil
from importlib import resources
from pathlib import Path

import matplotlib
import networkx as nx
import numpy as np
import pytest
import scipy.sparse as sp

import aspr
from aspr._cli.main import main

ROOT = Path(__file__).parent.parent
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
BLOCK = re.compile(r"^```(python|pycon|sh)\n(.*?)^```", re.M | re.S)


def read(page):
    return page.read_text(encoding="utf-8")


@pytest.mark.slow
@pytest.mark.parametrize("page", [p for p in PAGES if BLOCK.search(read(p))], ids=lambda p: p.name)
def test_examples(page, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    shutil.copytree(resources.files("aspr") / "data", "src/aspr/data")
    shutil.copy("src/aspr/data/les_miserables.csv", "edges.csv")
    names = {"__name__": "__main__"}
    for language, code in BLOCK.findall(read(page)):
        if language == "python":
            exec(compile(code, page.name, "exec"), names)
        elif language == "pycon":
            test = doctest.DocTestParser().get_doctest(code, names, page.name, None, 0)
            runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS)
            assert runner.run(test, clear_globs=False).failed == 0
            names = test.globs
        else:
            for arguments in re.findall(r"(?:^|bin/)aspr (.*)", code, re.M):
                assert main(shlex.split(arguments)) == 0


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links(page):
    for path, anchor in re.findall(r"\]\((?!https:)([^)#]*)#?([^)]*)\)", read(page)):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            titles = re.findall(r"^#+ (.*)", read(target).lower(), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", title).replace(" ", "-") for title in titles]


def test_the_api_page_has_every_public_name():
    text = read(ROOT / "docs" / "api.md")
    for name in [*aspr.__all__, *(f"plot.{name}" for name in aspr.plot.__all__)]:
        assert re.search(rf"(`|^){name}\b", text, re.M), name


def test_label_spreading_predicts_the_labels_of_cora(real_data):
    G = aspr.Graph(sp.load_npz(real_data / "graphs" / "cora.npz"))
    labels = np.load(real_data / "graphs" / "cora.labels.npy")
    classes, rng, accuracies = np.unique(labels), np.random.default_rng(0), []
    for _ in range(5):
        members = [rng.choice(np.flatnonzero(labels == c), 20, replace=False) for c in classes]
        known = np.zeros((G.n_nodes, len(classes)))
        known[members, np.arange(len(classes))[:, None]] = 1
        is_right = aspr.propagate(G, known).argmax(axis=1) == classes.searchsorted(labels)
        accuracies.append(np.delete(is_right, np.concatenate(members)).mean())
    assert np.mean(accuracies) == pytest.approx(0.70, abs=0.03)


def documented():
    """Every public function and class."""
    found = {name: getattr(aspr, name) for name in aspr.__all__ if name != "plot"}
    return found | {f"plot.{name}": getattr(aspr.plot, name) for name in aspr.plot.__all__}


@pytest.mark.parametrize("name", documented())
def test_the_examples_in_docstrings(name, tmp_path, monkeypatch):
    matplotlib.use("agg")
    monkeypatch.chdir(tmp_path)
    thing = documented()[name]
    assert ">>>" in thing.__doc__
    assert f"aspr.{name}\n" in read(ROOT / "docs" / "reference.rst")
    methods = inspect.getmembers(thing, inspect.isroutine) if inspect.isclass(thing) else []
    for part in [thing, *(method for key, method in methods if not key.startswith("_"))]:
        names = {"aspr": aspr, "nx": nx, "pathlib": pathlib}
        test = doctest.DocTestParser().get_doctest(part.__doc__ or "", names, name, None, 0)
        assert (
            doctest.DocTestRunner(verbose=False, optionflags=doctest.ELLIPSIS).run(test).failed == 0
        )
