"""Rules for the tests and the doctests alike: real recordings, the network, figures."""

import gc
import os
import socket
from functools import partial
from pathlib import Path

import matplotlib
import pytest
from hypothesis import HealthCheck, settings
from matplotlib import pyplot
from threadpoolctl import threadpool_limits

matplotlib.use("agg")
settings.register_profile(
    "quick",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")

DOCTESTS_ON_REAL_DATA = {"fetch_bonn": "bonn/Z.zip", "fetch_erp_core": "erp_core"}
# While one worker compiles the kernels in test_cache and test_gaps, the other runs tests that need
# few, and later loads them from disk. The other slow files follow, so that both finish together.
FIRST_FILES = [
    "tests/contract/test_cache.py",
    "tests/kernels/test_store.py",
    "tests/contract/test_gaps.py",
    "tests/datasets/test_download.py",
    "tests/datasets/test_bonn.py",
    "tests/stats/test_compare_features.py",
    "tests/test_examples.py",
    "tests/test_docs.py",
    "tests/contract/test_workloads.py",
]


def pytest_addoption(parser):
    parser.addoption(
        "--require-data", action="store_true", help="fail, not skip, where a recording is missing"
    )


def pytest_configure(config):
    """With ``-n``, hand out whole files in our order, so that no fixture is built twice."""
    if getattr(config.option, "dist", "no") == "load":
        config.option.dist = "loadfile"
        config.option.loadscopereorder = False


def pytest_collection_modifyitems(items):
    ranks = {name: rank for rank, name in enumerate(FIRST_FILES)}
    items.sort(key=lambda item: ranks.get(item.nodeid.partition("::")[0], len(ranks)))


def pytest_collection_finish():
    """The garbage collector would otherwise scan all imported modules again and again."""
    gc.freeze()


def find_recording(config, name):
    folder = os.environ.get("SKCOMPLEXITY_DATA")
    if folder and (Path(folder) / name).exists():
        return Path(folder) / name
    reason = f"needs the real recording $SKCOMPLEXITY_DATA/{name}"
    (pytest.fail if config.getoption("--require-data") else pytest.skip)(reason)


@pytest.fixture(scope="session")
def recording(pytestconfig):
    """A function from a recording's name to its path, which skips the test if it is not there."""
    return partial(find_recording, pytestconfig)


def pytest_runtest_setup(item):
    # Not in a fixture: pytest would report the skip at the doctest's line, which it cannot find.
    if name := DOCTESTS_ON_REAL_DATA.get(item.name.rpartition(".")[2]):
        find_recording(item.config, name)


@pytest.fixture(scope="session", autouse=True)
def _one_thread():
    """The idle threads of BLAS spin, and take a core from the other worker."""
    with threadpool_limits(1):
        yield


@pytest.fixture(autouse=True)
def _surroundings(monkeypatch):
    resolve = socket.getaddrinfo

    def loopback_only(host, *args, **kwargs):
        if host not in ("127.0.0.1", "localhost", "::1", None):
            pytest.fail(f"a test tried to reach {host}")
        return resolve(host, *args, **kwargs)

    monkeypatch.setattr(socket, "getaddrinfo", loopback_only)
    yield
    if pyplot.get_fignums():
        pyplot.close("all")
