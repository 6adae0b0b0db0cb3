"""Whole jobs and single calls, beside the libraries that users would otherwise run.

Usage: python benchmarks/jobs.py [part ...].
"""

import timeit
import warnings
from functools import partial

import antropy
import numpy as np
import yasa
from aeon.transformations.collection.convolution_based import MiniRocket
from harness import best_times, describe_machine, filtered_bonn, michigan, run_parts
from nuisances import with_gaps
from scipy.signal import sosfiltfilt
from sklearn.pipeline import make_pipeline, make_union
from sklearn.preprocessing import FunctionTransformer
from subjects import in_epochs, load, three_hours

import skcomplexity as sk

YASA_BANDS = {
    "slow-delta": (0.4, 1),
    "fast-delta": (1, 4),
    "theta": (4, 8),
    "alpha": (8, 12),
    "sigma": (12, 16),
    "beta": (16, 30),
}


def filters(report):
    samples = michigan().ravel()
    for shape, floor in (((21, 91_000), 2), ((1, 10**6), 1)):
        X = np.resize(samples, shape)
        bandpass = sk.BandpassFilter(100, 1, 30).fit(X)
        calls = partial(bandpass.transform, X), partial(sosfiltfilt, bandpass.sos_, X)
        (ours, theirs), values = best_times(*calls)
        np.testing.assert_allclose(*values, atol=1e-9 * X.std())
        report.row(f"BandpassFilter, {shape[0]} x {shape[1]:,}", ours, "SciPy", theirs, floor)


def presets(report):
    X = in_epochs(load("eyes")).X[::26]
    rocket = MiniRocket(random_state=0).fit(X).transform
    for preset, floor in (("compact", 2), ("full", None)):
        measure = sk.ComplexityFeatures(256, preset=preset)
        work = f"The {preset} preset, 19 x 1,536"
        report.compare(work, measure, X, "MiniRocket", rocket, floor, same=False)


def gaps(report):
    """Five gaps in each epoch, which take 5% of its samples."""
    X = in_epochs(load("eyes")).X[::26]
    measure = sk.ComplexityFeatures(256, preset="compact", nan_policy="omit", cache=False).fit(X)
    calls = (partial(measure.transform, one) for one in (with_gaps(X, 5), X))
    times, _ = best_times(*calls, budget=8)
    gapped, whole = times / len(X)
    report.row("The compact preset with five gaps", gapped, "ours without gaps", whole, 1 / 1.5)


def amplitude_statistics(epochs):
    """The SD, interquartile range, skewness and kurtosis, which YASA also takes from NumPy."""
    deviations = epochs - epochs.mean(axis=-1, keepdims=True)
    squares = deviations**2
    variance = squares.mean(axis=-1)
    lower, upper = np.quantile(epochs, [0.25, 0.75], axis=-1)
    skewness = (squares * deviations).mean(axis=-1) / variance**1.5
    kurtosis = (squares**2).mean(axis=-1) / variance**2 - 3
    return np.hstack([np.sqrt(variance), upper - lower, skewness, kurtosis])


def night(report):
    """Of YASA's features, the ratios of bands and the rolling means are left out."""
    raw = three_hours()
    compact = sk.ComplexityFeatures(preset="compact", cache=False)
    like_yasa = [
        sk.ZeroCrossingsTransformer(),
        sk.HjorthTransformer(),
        sk.BandPowerTransformer(bands=YASA_BANDS, relative="bands", window=500, cache=False),
        sk.BandPowerTransformer(bands={"all": (0.4, 30)}, relative=False, window=500, cache=False),
        sk.PermEnTransformer(m=3),
        sk.HiguchiFDTransformer(),
        sk.PetrosianFDTransformer(),
    ]
    filtered, with_numpy = (
        make_pipeline(sk.BandpassFilter(low=0.4, high=30), make_union(*like_yasa, *more))
        for more in ([], [FunctionTransformer(amplitude_statistics)])
    )
    rows = {
        "Three hours of three channels, compact preset": (compact, None),
        "The same with our measures that YASA also computes": (filtered, 2),
        "The same with YASA's amplitude statistics too, by NumPy": (with_numpy, None),
    }
    (*times, theirs), _ = best_times(
        *(partial(sk.extract_features, one, raw, window=30) for one, _ in rows.values()),
        lambda: yasa.SleepStaging(raw, "a", eog_name="b", emg_name="c").get_features(),
        budget=8,
    )
    for (work, (_, floor)), ours in zip(rows.items(), times, strict=True):
        report.row(work, ours, "YASA", theirs, floor)


def one_call(report):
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


warnings.simplefilter("ignore")  # of the flat segments in the night, and of short segments
describe_machine("scipy", "antropy", "aeon", "yasa")
run_parts(filters, presets, gaps, night, one_call)
