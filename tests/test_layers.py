"""Calls go only down the layers, and only the names that we mean to keep are public."""

import re
from pathlib import Path

import pytest

import aspr

PACKAGE = Path(aspr.__file__).parent
SOURCE = Path(__file__).parent.parent / "src" / "aspr"
LAYERS = [
    "_support", "_workspace", "_linalg", "_solvers", "_labels", "_core", "_nodes", "_building",
    "_saved", "_views", "_graph", "_dynamic", "_io", "_estimators", "_qp",
    "_pagerank", "_ranking", "_pairs", "_explain", "_lazy",
    "_batch", "_bulk", "_cluster", "plot", "_cli",
]  # fmt: skip
PUBLIC = {
    "ASPR", "CDPR", "ISTA", "Cluster", "ConvergenceWarning", "Graph", "MMatrix", "NotFittedError",
    "QPResult", "Stats", "alpha_from_damping", "conductance", "find_cluster", "plot", "ppr_matrix",
    "read_graph", "rho_path", "solve_qp", "sweep_cut", "nearest", "Ranking", "DiGraph",
    "pagerank", "improve_cluster", "community_profile", "CommunityProfile", "write_ppr",
    "DynamicGraph", "pagerank_matrix", "LazyGraph", "convert_graph", "explain", "Explanation",
    "nearest_many", "Rankings", "pair_scores", "propagate", "significance", "Significance",
}  # fmt: skip


def public_names(module):
    return {name for name in dir(module) if not name.startswith("_")}


def test_public_names():
    assert public_names(aspr) == set(aspr.__all__) == PUBLIC
    assert public_names(aspr.plot) == {
        "cluster",
        "community_profile",
        "explanation",
        "ranking",
        "rho_path",
        "sweep_profile",
    }


def test_imports_go_only_down():
    assert {path.parent.name for path in PACKAGE.glob("*/__init__.py")} == set(LAYERS)
    for path in {*PACKAGE.rglob("*.py")} - {*PACKAGE.glob("__*.py")}:
        check_imports(path, path.relative_to(PACKAGE).parts)


def check_imports(path, parts):
    """An import with as many dots as the path has parts starts from the package."""
    height = LAYERS.index(parts[0]) if len(parts) > 1 else -1
    indent = "" if parts == ("_graph", "frozen.py") else " *"  # its methods may call upwards
    pattern = rf"^{indent}from \.{{{len(parts)}}}(?:(\w+)| import (\w+))"
    used = {"".join(names) for names in re.findall(pattern, path.read_text("utf-8"), re.M)}
    assert not used & set(LAYERS[height + 1 :]), path


@pytest.fixture
def sources():
    found = list(SOURCE.rglob("*.p[xy][dx]"))
    return found or pytest.skip("needs the source tree")


def test_cython_has_no_list_comprehension(sources):
    """Cython 3.3 frees an item twice if the list cannot grow."""
    for path in sources:
        assert not re.search(r"\[.* for \w.* in .*\]", path.read_text(encoding="utf-8")), path


def test_no_name_is_bound_under_a_borrowed_gil(sources):
    """To release such a local, Cython takes the GIL on every return, which stalls other threads."""
    for path in sources:
        text = path.read_text(encoding="utf-8")
        for _, block in re.findall(r"^( +)with gil:\n((?:\1 .*\n)+)", text, re.M):
            assert not re.search(r"^ +([\w, ]+ = |for )| as \w+:", block, re.M), path


def test_cython_imports_go_only_down(sources):
    for path in sources:
        check_imports(path, path.relative_to(SOURCE).parts)
