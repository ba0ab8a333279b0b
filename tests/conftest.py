import gc
import os
import sys
from pathlib import Path

# The oracles' matrices are small, and the tests run in parallel already.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import networkx as nx
import pytest
from hypothesis import HealthCheck, settings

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


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("files")

    def read(content, name="edges.txt", **options):
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return aspr.read_graph(folder / name, **options)

    return read


def pytest_collection_finish():
    """Each full collection would otherwise walk through all that the tests import."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("memory_cap") and (
        sys.platform != "linux" or "ASAN_OPTIONS" in os.environ
    ):
        pytest.skip("a cap on the address space needs Linux without ASan")
