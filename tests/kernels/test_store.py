"""Compiled kernels on disk, in a copy of the package that the tests may edit."""

import os
import shutil
from pathlib import Path

import pytest

import skcomplexity as sk
from tests.helpers import run_python

SD = """
import numpy as np
from _kernels.curves import mean_steps
out = np.empty(1)
mean_steps(np.array([[0.0, 2, 0, 2]]), True, out)
print(2 / out[0], sum(mean_steps.stats.cache_hits.values()))
"""
FULL_DISK = """
import resource, signal
signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
resource.setrlimit(resource.RLIMIT_FSIZE, (3000, 3000))
"""


@pytest.fixture
def sd(tmp_path):
    source = Path(sk.__file__).parent / "_kernels"
    shutil.copytree(source, tmp_path / "_kernels", ignore=shutil.ignore_patterns("__pycache__"))
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "compiled")}
    return lambda before="": run_python("-B", "-c", before + SD, env=env, cwd=tmp_path).split()


def triple_the_sd(folder):
    helper = folder / "_kernels" / "moments.py"
    helper.write_text(helper.read_text().replace("np.sqrt(squares", "3 * np.sqrt(squares"))


def test_a_change_to_a_helper_in_another_file_recompiles(sd, tmp_path):
    assert [sd(), sd()] == [["1.0", "0"], ["1.0", "1"]]
    triple_the_sd(tmp_path)
    assert sd() == ["3.0", "0"]


@pytest.mark.parametrize("suffix", ["nbi", "nbc"])
def test_truncated_files_are_replaced(sd, tmp_path, suffix):
    sd()
    for path in tmp_path.rglob(f"*.{suffix}"):
        path.write_bytes(path.read_bytes()[:20])
    assert [sd(), sd()] == [["1.0", "0"], ["1.0", "1"]]


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
def test_a_full_disk_stops_nothing_and_leaves_nothing_stale(sd, tmp_path):
    sd()
    triple_the_sd(tmp_path)
    assert [sd(FULL_DISK), sd()] == [["3.0", "0"], ["3.0", "0"]]
