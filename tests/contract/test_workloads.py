"""Threads, processes, read-only installations, Ctrl-C and large arrays."""

import multiprocessing
import os
import shutil
import signal
import subprocess
import sys
import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from joblib import parallel_config
from sklearn.base import clone
from sklearn.model_selection import GridSearchCV
from sklearn.pipeline import make_pipeline

import skcomplexity as sk
from tests.contract.discovery import (
    FUNCTIONS,
    MEASURES,
    TRANSFORMERS,
    each,
    epochs,
    label,
    run,
    takes,
)
from tests.helpers import assert_same, eeg_like, run_python

X = epochs(5)
posix_only = pytest.mark.skipif(os.name != "posix", reason="needs fork and signals")


@each([t for t in TRANSFORMERS if takes(t, "n_jobs")] + FUNCTIONS, "subject")
def test_n_jobs_changes_nothing(subject):
    assert_same(run(subject, X, n_jobs=2), run(subject, X))


@each(TRANSFORMERS)
def test_threads_call_transform_at_once(estimator):
    expected, fitted = run(estimator, X), estimator.fit(X)
    sk.clear_cache()
    with ThreadPoolExecutor(4) as pool:
        for result in pool.map(fitted.transform, [X] * 4):
            assert_same(result, expected)


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_forked_process():
    """test_dask.py sends every measure to processes that are spawned."""
    fitted = [clone(measure).set_params(n_jobs=2).fit(X) for measure in MEASURES]
    expected = [measure.transform(X) for measure in fitted]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        for measure, values in zip(fitted, expected, strict=True):
            assert_same(pool.apply_async(measure.transform, (X,)).get(120), values)


@posix_only
@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
def test_a_fork_while_the_cache_is_locked_does_not_hang():
    from skcomplexity._core.cache import _cache

    measure = sk.SampEnTransformer().fit(X)
    expected = measure.transform(X)
    with _cache.lock:
        pool = multiprocessing.get_context("fork").Pool(1)
    with pool:
        assert_same(pool.apply_async(measure.transform, (X,)).get(30), expected)


@pytest.mark.filterwarnings("ignore:.*fork.*:DeprecationWarning")
@pytest.mark.parametrize("backend", ["loky", "multiprocessing"])
def test_joblibs_process_backends(backend):
    expected = run(sk.MultiscaleEntropy(scales=2), X)
    with parallel_config(backend=backend, n_jobs=2):
        assert_same(run(sk.MultiscaleEntropy(scales=2), X), expected)


def test_a_parallel_search_around_parallel_features():
    signals, y = sk.datasets.make_eeg_states(6, 1000, random_state=0)

    def scores(n_jobs):
        features = sk.MultiscaleEntropy(sk.SampEnTransformer(), 3, n_jobs=n_jobs)
        pipeline = make_pipeline(features, sk.NearestPrototypeClassifier())
        grid = {"multiscaleentropy__estimator__r": [0.15, 0.3]}
        search = GridSearchCV(pipeline, grid, cv=3, n_jobs=n_jobs, error_score="raise")
        return search.fit(signals, y).cv_results_["mean_test_score"]

    assert_same(scores(2), scores(None))


def test_the_progress_bar(capsys):
    run(sk.SampEnTransformer(), X)
    assert capsys.readouterr().err == ""
    run(sk.SampEnTransformer(), X, verbose=True, n_jobs=2)
    assert "60/60" in capsys.readouterr().err


KERNEL_USE = """
import sys, numba, skcomplexity
def kernels():
    modules = [m for name, m in sys.modules.items() if name.startswith("skcomplexity._kernels.")]
    return {f for m in modules for f in vars(m).values() if numba.extending.is_jitted(f)}
assert len(kernels()) > 20 and not any(kernel.signatures for kernel in kernels())
assert not {"mne", "matplotlib", "dask"} & set(sys.modules)
if "terminal" in sys.argv:
    sys.stderr.isatty = lambda: True
measure = skcomplexity.LineLengthTransformer(relative=False, verbose="verbose" in sys.argv)
print(skcomplexity.__file__, *(measure.fit_transform([[0, 2, 1, 4]]).item() for _ in range(2)))
print(sum(sum(kernel.stats.cache_misses.values()) for kernel in kernels()))
"""


def first_use(where, **options):
    """In a new process: the package's path, the kernels compiled, and the notices about that."""
    command = [sys.executable, "-B", "-c", KERNEL_USE, where]
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stderr
    path, *values, n_compiled = done.stdout.split()
    assert list(map(float, values)) == [sk.line_length([0, 2, 1, 4], relative=False)] * 2
    return Path(path).parent, int(n_compiled), done.stderr.count("compiling its kernels")


def test_import_compiles_nothing_and_a_second_process_reuses_the_kernels(tmp_path):
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}
    _, n_compiled, n_notices = first_use("pipe", env=env)
    assert (n_compiled > 0, n_notices) == (True, 0)
    assert first_use("terminal", env=env)[1:] == (0, 0)


@pytest.mark.parametrize("where", ["terminal", "verbose"])
def test_where_nothing_is_writable_each_process_compiles_and_says_so_once(tmp_path, where):
    package = tmp_path / "skcomplexity"
    shutil.copytree(Path(sk.__file__).parent, package, ignore=shutil.ignore_patterns("__pycache__"))
    # Permissions do not stop root, but a file where a folder should be stops everyone.
    for blocked in (package / "_kernels" / "__pycache__", tmp_path / "home"):
        blocked.touch()
    env = {k: v for k, v in os.environ.items() if k not in ("NUMBA_CACHE_DIR", "XDG_CACHE_HOME")}
    before = set(tmp_path.rglob("*"))
    path, _, n_notices = first_use(where, env=env | {"HOME": str(blocked)}, cwd=tmp_path)
    assert (path, n_notices) == (package, 1)
    assert set(tmp_path.rglob("*")) == before


HOURS_OF_WORK = """
import signal, sys, numpy as np, skcomplexity as sk
signal.signal(signal.SIGINT, signal.default_int_handler)
x = np.random.default_rng(0).standard_normal(200_000)
signal.signal(signal.SIGALRM, lambda *_: print("busy", flush=True))
for function, n_jobs in [(sk.fuzzy_entropy, 1), (sk.sample_entropy, 2)]:
    function(x[:500])
    try:
        signal.setitimer(signal.ITIMER_REAL, 0.3)
        function(np.broadcast_to(x, (500_000, len(x))), n_jobs=n_jobs)
        sys.exit("finished")
    except KeyboardInterrupt:
        pass
"""


@posix_only
def test_ctrl_c_ends_a_batch_that_would_take_hours():
    with subprocess.Popen([sys.executable, "-c", HOURS_OF_WORK], stdout=subprocess.PIPE) as process:
        try:
            for _ in range(2):
                assert process.stdout.readline() == b"busy\n"
                process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0
        finally:
            process.kill()


def allocated_beyond_output(call):
    tracemalloc.start()
    try:
        output = call()
        return tracemalloc.get_traced_memory()[1] - output.nbytes, output
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("measure", "shape"),
    [
        (sk.PetrosianFDTransformer(), (512, 64, 4096)),
        (sk.SlidingWindow(sk.PetrosianFDTransformer(), 4096, n_jobs=2), (1, 4, 2**25)),
    ],
)
def test_a_memory_map_that_would_be_a_gigabyte_of_floats(measure, shape, tmp_path):
    mapped = np.memmap(tmp_path / "sparse.dat", np.int16, "w+", shape=shape)
    mapped[-1, -1, -4096:] = last = eeg_like(4096)
    n_bytes, values = allocated_beyond_output(lambda: measure.fit_transform(mapped))
    assert n_bytes < 100e6
    assert values[-1, -1] == sk.petrosian_fd(last)


# One of each way through the runner.
@each(
    [
        t
        for t in TRANSFORMERS
        if label(t).startswith(("SampEn", "Omega", "Bandpass", "Sliding", "Surrogate", "Surface"))
    ]
)
def test_memory_does_not_grow_with_the_batch(estimator):
    one = X[0].astype(np.int16)
    if takes(estimator, "n_surrogates"):
        estimator.set_params(method="shuffle", n_surrogates=1)
    estimator.fit(one[None]).transform(one[None])
    if takes(estimator, "cache"):
        estimator.set_params(cache=False)
    small, large = (
        allocated_beyond_output(
            lambda n=n: estimator.transform(np.broadcast_to(one, (n, *one.shape)))
        )[0]
        for n in (120, 360)
    )
    assert large - small < 240 * one.size  # an eighth of the further epochs as float64


ONE_LONG_SIGNAL = """
import signal, time, numpy as np, skcomplexity as sk
signal.signal(signal.SIGALRM, signal.default_int_handler)
x = np.random.default_rng(0).standard_normal(3_000_000)
for call, n_warm, n_times in [
    (lambda x: sk.sample_entropy(x, 3, 1.0, relative=False), 2**18, len(x)),
    (lambda x: sk.approximate_entropy(x, 3, 1.0, relative=False, n_jobs=2), 2**18, len(x)),
    (lambda x: sk.distribution_entropy(x), 999, 500_000),
    (lambda x: sk.recurrence_quantification(x, delay=1), 999, 500_000),
    (lambda x: sk.lyapunov_exponent(x, 12, 1), 999, 500_000),
    (lambda x: sk.multivariate_sample_entropy(x.reshape(3, -1)), 999, 900_000),
]:
    call(100 * x[:n_warm].round(2))  # compiles, with few pairs within an absolute r
    start = time.process_time()
    signal.setitimer(signal.ITIMER_REAL, 0.5)
    try:
        call(x[:n_times])
    except KeyboardInterrupt:
        print(time.process_time() - start)
"""


@posix_only
def test_ctrl_c_ends_one_signal_that_would_take_minutes():
    busy = [float(seconds) for seconds in run_python("-c", ONE_LONG_SIGNAL).split()]
    assert len(busy) == 6
    assert max(busy) < 10


def test_threads_share_one_long_signal(monkeypatch):
    from skcomplexity._kernels import sampen_long

    both_busy, met, count_range = threading.Barrier(2, timeout=30), set(), sampen_long.count_range

    def meet(*arguments):
        if threading.current_thread() not in met:
            met.add(threading.current_thread())
            both_busy.wait()
        count_range(*arguments)

    x = eeg_like(70_000)
    expected = sk.sample_entropy(x)
    monkeypatch.setattr(sampen_long, "count_range", meet)
    assert sk.sample_entropy(x, n_jobs=2) == expected
    assert len(met) == 2
