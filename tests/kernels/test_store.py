"""Compiled kernels on disk, in a copy of the package that the tests may edit."""

import os
import shutil
from pathlib import Path

import pytest

import skcomplexity as sk
from tests.helpers import run_python

SD = """
import numpy as np
from _kernels.curve_lengths import line_lengths
out = np.empty(1)
line_lengths(np.array([[0.0, 2, 0, 2]]), True, out)
print(2 / out[0], sum(line_lengths.stats.cache_hits.values()))
"""
ZIPPED = "import sys; sys.path[0] = os.path.abspath('site.zip')\n"
UNWRITABLE = """
import numba, tempfile
def refuse(*args, **kwargs):
    raise PermissionError
tempfile.TemporaryFile = refuse
"""
WITHOUT_PRIVATE_NAMES = """
import numba, numba.core.caching, numba.core.cpu
numba.njit(lambda: 0)()
del numba.core.caching.FunctionCache, numba.core.cpu.CPUTargetOptions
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


def test_a_truncated_file_or_a_change_to_a_helper_in_another_file_recompiles(sd, tmp_path):
    assert sd() == ["1.0", "0"]
    [path] = tmp_path.rglob("*.nbc")
    path.write_bytes(path.read_bytes()[:-20])
    assert [sd(), sd()] == [["1.0", "0"], ["1.0", "1"]]
    triple_the_sd(tmp_path)
    assert sd() == ["3.0", "0"]


def test_one_signature_is_never_loaded_for_another(sd, tmp_path):
    sd(SD.replace("[[0.0, 2, 0, 2]]", "[[0, 1, 0, 1]], np.float32"))
    first, second = tmp_path.rglob("*.nbc")
    first.write_bytes(second.read_bytes())
    second.write_bytes(b"")
    assert sd()[0] == "1.0"


def test_an_upgrade_of_a_zipped_install_recompiles(sd, tmp_path):
    def from_zip():
        shutil.make_archive(tmp_path / "site", "zip", tmp_path, "_kernels")
        return sd(f"import os; os.environ['XDG_CACHE_HOME'] = {str(tmp_path)!r}\n" + ZIPPED)

    assert from_zip()[0] == "1.0"
    triple_the_sd(tmp_path)
    assert from_zip()[0] == "3.0"


def test_no_writable_folder_beside_a_name_like_a_zip(sd, tmp_path):
    shutil.copytree(tmp_path / "_kernels", tmp_path / "my.zipped" / "_kernels")
    assert sd(UNWRITABLE + "import sys; sys.path[0] = 'my.zipped'\n") == ["1.0", "0"]


def test_plain_njit_gives_the_same_values_if_numba_drops_its_private_names(capsys):
    code = """
import skcomplexity as sk
X, _ = sk.datasets.make_eeg_states(1, 300, random_state=0)
print(sk.sample_entropy(X).round(9))
print(sk.dfa_exponent(sk.BandpassFilter(9, 1).fit_transform(X)).round(9))
kernels = sk._kernels
print(bool(kernels.compiler_options.KERNEL_OPTIONS), kernels.moments.are_finite.stats.cache_path)
"""
    exec(code, {})
    *tuned, _ = capsys.readouterr().out.splitlines()
    *plain, route = run_python("-c", WITHOUT_PRIVATE_NAMES + code).splitlines()
    assert (plain, route) == (tuned, "False None")


def test_disabling_the_compiler_is_explained(sd):
    with pytest.raises(AssertionError, match="Unset that variable"):
        sd("import os; os.environ['NUMBA_DISABLE_JIT'] = '1'\n")


@pytest.mark.skipif(os.name != "posix", reason="needs resource limits")
def test_a_full_disk_stops_nothing_and_leaves_nothing_stale(sd, tmp_path):
    sd()
    triple_the_sd(tmp_path)
    assert [sd(FULL_DISK), sd()] == [["3.0", "0"], ["3.0", "0"]]
