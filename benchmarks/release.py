"""The presets, every measure and the first call, beside release 0.3.0.

Usage, in a clone: python benchmarks/release.py [part ...]. The release runs in a second process,
and the two take turns on one core, since a shared host loads its cores unevenly. The least time of
several rounds counts, and the values must agree.
"""

import io
import os
import pickle
import subprocess
import sys
import tarfile
import tempfile
import warnings
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path

import numpy as np
from harness import describe_machine, filtered_bonn, median_round, run_parts, warm_time
from subjects import in_epochs, load, three_hours
from threadpoolctl import threadpool_limits

import skcomplexity as sk

RELEASE = "0.3.0"
COMMIT = "3ffde75"
NO_SLOWER = 0.9
N_ROUNDS = 9
CLONE = Path(__file__).parents[1]
FIRST_USE = """
import skcomplexity as sk
X, _ = sk.datasets.make_eeg_states(1, 1536, random_state=0)
sk.ComplexityFeatures(256, preset={!r}).fit_transform(X[None])
"""


def transforming(measure, X):
    return partial(measure.set_params(cache=False).fit(X).transform, X)


def compact_jobs():
    """Each row's call, and the floor on its gain."""
    eyes, raw = in_epochs(load("eyes")).X[::26], three_hours()
    compact = partial(sk.ComplexityFeatures, preset="compact", cache=False)
    return {
        "Compact preset, 20 x 19 x 1,536": (transforming(compact(256), eyes), 1.4),
        "Compact preset, 1 x 512": (transforming(compact(256), eyes[:1, :1, :512]), 2),
        "Compact preset, three hours of three channels": (
            lambda: sk.extract_features(compact(), raw, window=30).features,
            1.4,
        ),
    }


def other_jobs():
    """As `compact_jobs`."""
    X, eyes = filtered_bonn(), in_epochs(load("eyes")).X[::26]
    short, images = X[:, 1024:2048].reshape(-1, 256), X[:, :1024].reshape(-1, 32, 32).copy()
    full = partial(sk.ComplexityFeatures, 256, preset="full")
    rows = {
        "Full preset, 19 x 1,536": (full(), eyes[:8]),
        "Full preset, 1 x 512": (full(), eyes[:1, :1, :512]),
        "FuzzyEn": (sk.FuzzyEnTransformer(), X[:5]),
        "`SurrogateComparison()`": (sk.SurrogateComparison(random_state=0), X[:1, :1024]),
        "Multivariate SampEn, 19 x 1,536": (sk.MultivariateSampEnTransformer(), eyes[:2]),
        "RQA at a fixed rate, 8,194 samples": (sk.RQATransformer(delay=10), X[:2].reshape(1, -1)),
        "Channelwise preset, 19 x 1,536": (sk.ComplexityFeatures(256), eyes[:8]),
        "Packets, 4,096 samples": (sk.WaveletPacketComplexity(), X[:200, :4096].copy()),
        "SampEn, 256 samples": (sk.SampEnTransformer(), short),
        "Multiscale SampEn": (sk.MultiscaleEntropy(), X[:200]),
        "Multivariate SampEn, 4 x 1,536": (sk.MultivariateSampEnTransformer(), eyes[:4, :4]),
        "Band power": (sk.BandPowerTransformer(173.61), X),
        "SampEn, m=3": (sk.SampEnTransformer(3), X),
        "SampEn, 100,000 samples": (sk.SampEnTransformer(), X.ravel()[None, : 10**5]),
        "LZ, 256 samples": (sk.LZTransformer(), short),
        "PermEn, 256 samples": (sk.PermEnTransformer(), short),
        "Weighted PermEn": (sk.PermEnTransformer(weighted=True), X),
        "SpecEn, window=256": (sk.SpecEnTransformer(window=256), X),
        "SVDEn, m=10": (sk.SVDEnTransformer(10), X),
        "Packets, 32 x 32": (sk.WaveletPacketComplexity(ndim=2), images),
        "SampEn in windows": (
            sk.SlidingWindow(sk.SampEnTransformer(bounded=True), 500, 100),
            X[:50],
        ),
    }
    rows["SpectralSlope"] = sk.SpectralSlopeTransformer(173.61), X
    with_defaults = {
        "SampEn ApEn LZ PermEn DispEn Information SpecEn SVDEn HiguchiFD KatzFD PetrosianFD": X,
        "Hjorth DFA Hurst MFDFA ZeroCrossings LineLength StatisticalComplexity TimeAsymmetry": X,
        "TimeFrequencyRenyi": X[:20],
        "CorrelationDimension Lyapunov DistEn": X[:3],
        "CoalitionEntropy LogCovariance MultichannelLZ MultivariateDispEn": eyes[:8],
        "Omega SymbolicMI TransferEntropy": eyes[:8],
    }
    for names, signals in with_defaults.items():
        for name in names.split():
            rows[name] = getattr(sk, f"{name}Transformer")(), signals
    return {name: (transforming(*work), NO_SLOWER) for name, work in rows.items()}


@contextmanager
def unpacked_release():
    """A folder that holds the release's package."""
    archive = subprocess.check_output(["git", "archive", COMMIT, "skcomplexity"], cwd=CLONE)
    with tempfile.TemporaryDirectory() as folder:
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(folder, filter="data")
        yield folder


def serve(jobs):
    """In the release's process: answer each row's name with its values and its time."""
    threadpool_limits(1)
    assert CLONE not in Path(sk.__file__).parents, sk.__file__
    for line in sys.stdin:
        call, _ = jobs[line.strip()]
        pickle.dump((np.asarray(call()), warm_time(call)), sys.stdout.buffer)
        sys.stdout.flush()


def beside_the_release(make_jobs, report):
    command = [sys.executable, __file__, "--serve", make_jobs.__name__]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with (
        unpacked_release() as folder,
        subprocess.Popen(command, env=os.environ | {"PYTHONPATH": folder}, **pipes) as release,
    ):
        for name, (call, floor) in make_jobs().items():
            rounds = []
            for _ in range(N_ROUNDS):
                release.stdin.write(f"{name}\n".encode())
                release.stdin.flush()
                expected, theirs = pickle.load(release.stdout)
                np.testing.assert_allclose(call(), expected, rtol=1e-9, atol=1e-9, err_msg=name)
                rounds.append((warm_time(call), theirs))
            ours, theirs = np.min(rounds, axis=0)
            report.row(name, ours, RELEASE, theirs, floor)


def compact(report):
    beside_the_release(compact_jobs, report)


def others(report):
    beside_the_release(other_jobs, report)


def first_use(preset, package_folders):
    """The CPU time of a fresh process for each package, with nothing compiled.

    They run at once on one core. In turns, they would meet loads that differ by more than they do.
    """
    command = [sys.executable, "-c", FIRST_USE.format(preset)]
    with ExitStack() as stack:
        processes = []
        for folder in package_folders:
            empty = stack.enter_context(tempfile.TemporaryDirectory())
            env = os.environ | {"NUMBA_CACHE_DIR": empty, "PYTHONPATH": str(folder)}
            processes.append(stack.enter_context(subprocess.Popen(command, env=env, cwd=empty)))
        times = []
        for process in processes:
            _, status, usage = os.wait4(process.pid, 0)
            assert status == 0
            times.append(usage.ru_utime + usage.ru_stime)
    return times


def first_call(report):
    with unpacked_release() as folder:
        for preset in ("channelwise", "compact"):
            ours, theirs = median_round([first_use(preset, [CLONE, folder]) for _ in range(3)])
            report.row(f"A fresh process, {preset} preset", ours, RELEASE, theirs, NO_SLOWER)


if __name__ == "__main__":
    warnings.simplefilter("ignore", sk.UndefinedFeatureWarning)  # the night has flat segments
    if "--serve" in sys.argv:
        sys.exit(serve(globals()[sys.argv[-1]]()))
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    describe_machine()
    run_parts(compact, others, first_call)
