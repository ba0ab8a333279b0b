import gc
import importlib.util
import os
import re
import sys
import tracemalloc
from pathlib import Path

# The oracles' matrices are small, and the tests run in parallel already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings
from leaks import traced_bytes

import aspr

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile(
    "long", settings.get_profile("seeded"), derandomize=False, max_examples=1500
)
settings.register_profile("short", settings.get_profile("seeded"), max_examples=30)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


@pytest.fixture(scope="session")
def karate():
    return aspr.Graph(nx.karate_club_graph(), weight=None)


@pytest.fixture(scope="session")
def real_data():
    """A folder with graphs/ and files/, which are not ours to ship."""
    folder = os.environ.get("ASPR_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("set ASPR_DATA to a folder of public graphs and files")
    return Path(folder)


@pytest.fixture
def held_bytes():
    tracemalloc.start()
    yield traced_bytes
    tracemalloc.stop()


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="edges.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return aspr.read_graph(folder / name, **options)

    return read


PEERS = "dask distributed duckdb igraph matplotlib openpyxl polars pyarrow rustworkx sklearn"
MISSING = {name for name in PEERS.split() if importlib.util.find_spec(name) is None}
TESTS = Path(__file__).parent


def lacks(path):
    """The missing packages that a file imports at its top, itself or through a helper."""
    names = set(re.findall(r"^(?:import|from) (\w+)", path.read_text("utf-8"), re.M))
    helpers = [folder / f"{name}.py" for name in names for folder in {TESTS, path.parent}]
    return (names & MISSING).union(*(lacks(each) for each in helpers if each.exists()))


LEFT_OUT = {path: names for path in TESTS.rglob("test_*.py") if MISSING and (names := lacks(path))}
collect_ignore = list(map(str, LEFT_OUT))


def pytest_terminal_summary(terminalreporter):
    for path, names in sorted(LEFT_OUT.items()):
        terminalreporter.write_line(f"left out {path.name}, for lack of {', '.join(sorted(names))}")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    try:
        return (yield)
    except ImportError as error:
        if (name := getattr(error.__cause__ or error, "name", None)) in MISSING:
            pytest.skip(f"needs {name}")
        raise


def pytest_collection_finish():
    """Each full collection would otherwise walk through all that the tests import."""
    gc.freeze()


def pytest_runtest_setup(item):
    is_chosen = item.path.stem in ("test_platforms", "test_columns", "test_paper", "test_qp")
    if "ASPR_EMULATED" in os.environ and item.get_closest_marker("slow") and not is_chosen:
        pytest.skip("too slow under emulation")
    if item.get_closest_marker("memory_cap") and (
        sys.platform != "linux" or os.environ.keys() & {"ASAN_OPTIONS", "ASPR_EMULATED"}
    ):
        pytest.skip("a cap on the address space needs Linux, without ASan or emulation")
