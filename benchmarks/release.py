"""One call, the first call and the whole set, and every measure beside release 0.2.0.

Usage, in a clone: python benchmarks/release.py [part ...]. The release runs in a second process,
and the two take turns on one core, since a shared host loads its cores unevenly. The median round
counts.
"""

import io
import os
import subprocess
import sys
import tarfile
import tempfile
import timeit
from functools import cache, partial
from pathlib import Path

import numpy as np
from harness import (
    Report,
    best_times,
    describe_machine,
    filtered_bonn,
    median_round,
    timed,
    warm_time,
)
from people import in_epochs, load
from scipy.signal import resample_poly
from threadpoolctl import threadpool_limits

import skcomplexity as sk

RELEASE = "f206869"
NO_SLOWER = 0.9
FIRST_USE = """
import skcomplexity as sk
sk.ComplexityFeatures(256).fit_transform(sk.datasets.make_eeg_states(1, 1536, random_state=0)[0])
"""


@cache
def works():
    """Each row's measure, its input, and the floor on its gain."""
    X, eyes = filtered_bonn(), in_epochs(load("eyes")).X[::26]
    short, images = X[:, 1024:2048].reshape(-1, 256), X[:, :1024].reshape(-1, 32, 32).copy()
    rows = {
        "Full set, 19 x 1,536": (sk.ComplexityFeatures(256, preset="full"), eyes, 1.25),
        "Full set, one epoch of 1 x 512": (
            sk.ComplexityFeatures(256, preset="full"),
            eyes[:1, :1, :512],
            3,
        ),
        "FuzzyEn": (sk.FuzzyEnTransformer(), X[:5], 2),
        "`SurrogateComparison()`": (sk.SurrogateComparison(), X[::250], 3),
        "Multivariate SampEn, 19 x 1,536": (sk.MultivariateSampEnTransformer(), eyes[:2], 2),
        "RQA at a fixed rate, 40,970 samples": (
            sk.RQATransformer(delay=10),
            X[:10].reshape(1, -1),
            3,
        ),
    }
    others = {
        "Channelwise set, 19 x 1,536": (sk.ComplexityFeatures(256), eyes[:8]),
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
    names = "SampEn ApEn LZ PermEn DispEn Information SpecEn SVDEn HiguchiFD KatzFD PetrosianFD"
    for name in [*names.split(), "Hjorth", "DFA", "Hurst", "MFDFA", "ZeroCrossings"]:
        others[name] = getattr(sk, f"{name}Transformer")(), X
    return rows | {name: (*work, NO_SLOWER) for name, work in others.items()}


def seconds_an_epoch(name):
    measure, X, _ = works()[name]
    measure.set_params(cache=False).fit(X)
    return warm_time(lambda: measure.transform(X)) / len(X)


def beside_the_release(report):
    root = Path(__file__).parents[1]
    archive = subprocess.check_output(["git", "archive", RELEASE, "skcomplexity"], cwd=root)
    with (
        tempfile.TemporaryDirectory() as folder,
        tarfile.open(fileobj=io.BytesIO(archive)) as files,
    ):
        files.extractall(folder, filter="data")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        env = os.environ | {"PYTHONPATH": folder}
        with subprocess.Popen([sys.executable, __file__, "--serve"], env=env, **pipes) as release:

            def theirs(name):
                print(name, file=release.stdin, flush=True)
                return float(release.stdout.readline())

            for name, (*_, floor) in works().items():
                times = median_round([(seconds_an_epoch(name), theirs(name)) for _ in range(7)])
                report.row(name, times[0], "0.2.0", times[1], floor)


def one_call(report):
    import antropy

    x, ratios = filtered_bonn()[0, :3000].copy(), []
    for name, ours, theirs in [
        (
            "PermEn, m=3",
            partial(sk.permutation_entropy, m=3),
            partial(antropy.perm_entropy, normalize=True),
        ),
        ("Higuchi", sk.higuchi_fd, antropy.higuchi_fd),
        ("Katz", sk.katz_fd, antropy.katz_fd),
        ("Petrosian", sk.petrosian_fd, antropy.petrosian_fd),
        ("Hjorth", sk.hjorth_parameters, antropy.hjorth_params),
        (
            "SVDEn",
            partial(sk.svd_entropy, center=False),
            partial(antropy.svd_entropy, normalize=True),
        ),
    ]:
        np.testing.assert_allclose(ours(x), theirs(x), rtol=1e-9)
        loops = (partial(timeit.timeit, partial(call, x), number=100) for call in (ours, theirs))
        ratios.append(best_times(*loops)[0] / 100)
        report.row(f"One call, {name}", ratios[-1][0], "antropy", ratios[-1][1], 0.7)
    ours, theirs = np.exp(np.log(ratios).mean(axis=0))
    report.row("One call, geometric mean", ours, "antropy", theirs, 1.3)


def first_call(report):
    def fresh(code):
        with tempfile.TemporaryDirectory() as empty:
            env = os.environ | {"NUMBA_CACHE_DIR": empty}
            run = partial(subprocess.run, [sys.executable, "-c", code], env=env, check=True)
            return timed(run)[0]

    ours, theirs = median_round([(fresh(FIRST_USE), fresh("import antropy")) for _ in range(3)])
    report.row("A fresh process, through the ready set", ours, "`import antropy`", theirs, 1 / 1.9)


def whole_set(report):
    from aeon.transformations.collection.convolution_based import MiniRocket

    _, X, _ = works()["Full set, 19 x 1,536"]
    rocket = MiniRocket(random_state=0).fit(X).transform
    for preset, floor in (("compact", 2), ("full", None)):
        measure = sk.ComplexityFeatures(256, preset=preset)
        report.compare(
            f"The {preset} set, 19 x 1,536", measure, X, "MiniRocket", rocket, floor, same=False
        )


def night(report):
    """Three hours of three channels at 100 Hz, cut from the operation."""
    import mne
    import yasa

    signal = resample_poly(load("anaesthesia_continuous").X[0, 0], 4, 5)
    data = np.stack([signal[start:][:1_080_000] for start in (0, 100_000, 200_000)])
    raw = mne.io.RawArray(
        1e-6 * data, mne.create_info(["a", "b", "c"], 100, "eeg"), verbose="error"
    )
    calls = (
        lambda: sk.extract_features(sk.ComplexityFeatures(preset="compact"), raw, window=30),
        lambda: yasa.SleepStaging(raw, "a", eog_name="b", emg_name="c").get_features(),
    )
    (ours, theirs), _ = best_times(*calls, budget=8)
    report.row("A night through `extract_features`, compact", ours, "YASA", theirs, 1)


if "--serve" in sys.argv:
    threadpool_limits(1)
    assert sk.__version__ == "0.2.0", sk.__file__
    for line in sys.stdin:
        print(seconds_an_epoch(line.strip()), flush=True)
else:
    if hasattr(os, "sched_setaffinity"):
        os.sched_setaffinity(0, {max(os.sched_getaffinity(0))})
    describe_machine("antropy", "aeon")
    report = Report()
    for part in (one_call, first_call, whole_set, night, beside_the_release):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part(report)
    report.finish()
