"""The quality table, and the thresholds of the warnings about line noise and unequal lengths.

Usage: python benchmarks/quality.py [name ...], with the recordings in $SKCOMPLEXITY_DATA.
"""

import sys
import warnings

import mne
import numpy as np
import pandas as pd
from nuisances import CHANNELS, shifts
from scipy.signal import resample_poly
from subjects import load

import skcomplexity as sk

N_SPLITS = 1000
NEED_ARGUMENTS = ("PCITransformer", "SignalQualityTransformer")


def every_measure(sfreq):
    """Each measure with its default parameters, by name."""
    names = [name for name in sk.__all__ if name.endswith("Transformer")]
    for name in [*names, "WaveletPacketComplexity"]:
        if name not in NEED_ARGUMENTS:
            measure = getattr(sk, name)(cache=False)
            yield name, measure.set_params(**{"sfreq": sfreq} if hasattr(measure, "sfreq") else {})


def channels_for(measure, X):
    return X if measure._all_channels else X[:, :1]


def largest(values):
    return values[np.nanargmax(abs(values))]


def as_raw(x, sfreq):
    return mne.io.RawArray(x, mne.create_info(len(x), sfreq, "eeg"))


def cohort():
    """The quality table of the eyes cohort: patients against controls, and random halves."""
    X, y, subjects, sfreq = load("eyes")
    raws = [as_raw(x, sfreq) for x in X[y == "closed"]]
    subjects = subjects[y == "closed"]
    groups = np.where(np.char.startswith(subjects, "MDD"), "patient", "control")
    names, codes = np.unique(subjects, return_inverse=True)
    rng = np.random.default_rng(0)
    for preprocess in (None, lambda raw: raw.filter(1, 30)):
        result = sk.extract_features(sk.HiguchiFDTransformer(), raws, preprocess=preprocess)
        print("Filtered to 1-30 Hz" if preprocess else "As recorded")
        print(sk.stats.compare_features(result.features.mean(axis=1).to_frame(), groups, subjects))
        print(result.quality.groupby(groups).mean().round(2).to_string())
        print(sk.stats.compare_features(result.quality, groups, subjects, random_state=0).round(4))
        n_flagged = 0
        for seed in range(N_SPLITS):
            halves = (rng.permutation(len(names)) % 2)[codes]
            found = sk.stats.compare_features(result.quality, halves, subjects, random_state=seed)
            n_flagged += (found["corrected"] < 0.05).any()
        print(f"{n_flagged / N_SPLITS:.1%} of {N_SPLITS} random halves are flagged")


def with_line(X, sfreq, fraction, of_differences):
    """With a 50 Hz sine that makes up this fraction of the power of X, or of its differences."""
    sine = np.sin(2 * np.pi * 50.02 * np.arange(X.shape[-1]) / sfreq)
    order = int(of_differences)
    unit = np.diff(X, order).std(axis=-1, keepdims=True) / np.diff(sine, order).std()
    return X + sine * unit * np.sqrt(fraction / (1 - fraction))


def line_noise():
    """The shift of each measure's most affected feature, by the sampling rate and the line noise.

    That is a fraction of the power of the first differences, or in the last column of the signal.
    """
    eyes = load("eyes")
    closed = eyes.X[eyes.y == "closed"][::2, CHANNELS]
    closed = sk.BandpassFilter(256, 1, 40).fit_transform(closed)[..., 512:]
    cohorts = {
        128: resample_poly(closed, 1, 2, axis=-1)[..., :1280],
        256: closed[..., :1536],
        500: load("arithmetic").X[::2, CHANNELS, :2000].astype(float),
    }
    table = {}
    for sfreq, X in cohorts.items():
        noisy = {level: with_line(X, sfreq, level, True) for level in (0.03, 0.1, 0.3)}
        noisy["signal"] = with_line(X, sfreq, 0.1, False)
        sizes = [np.median((one - X).std(axis=-1) / X.std(axis=-1)) for one in noisy.values()]
        print(f"At {sfreq} Hz, the sines have {np.round(sizes, 2)} of the EEG's SD")
        for name, measure in every_measure(sfreq):
            clean = measure.fit_transform(channels_for(measure, X))
            for level, signals in noisy.items():
                found = shifts(clean, measure.transform(channels_for(measure, signals)))
                table.setdefault(name, {})[sfreq, level] = largest(found)
    print(pd.DataFrame(table).T.round(1).to_string())


def recorded_line_noise():
    """Whether the warning picks the real recordings whose permutation entropy a notch changes."""
    for name in ("eyes", "arithmetic"):
        X, _, _, sfreq = load(name)
        X = X[:, CHANNELS].astype(float)
        lines = np.arange(50, sfreq / 2 - 4, 50)
        notched = mne.filter.notch_filter(X, sfreq, lines)
        before, after = (sk.permutation_entropy(signals) for signals in (X, notched))
        bias = abs(before - after) / after.std(axis=0, ddof=1)
        is_warned = np.array([[warns(signal, sfreq) for signal in x] for x in X])
        print(
            name, pd.Series(bias.ravel()).groupby(is_warned.ravel()).describe([0.1, 0.9]).round(2)
        )


def warns(signal, sfreq):
    with warnings.catch_warnings(record=True, action="always") as caught:
        sk.extract_features(sk.PermEnTransformer(), as_raw(signal[np.newaxis], sfreq))
    return any("Line noise" in str(one.message) for one in caught)


def lengths():
    """The shift of each measure's most affected feature in epochs that are shorter than 25 s."""
    eyes = load("eyes")
    X = sk.BandpassFilter(256, 1, 40).fit_transform(eyes.X[eyes.y == "closed"][::2, CHANNELS])
    X = X[..., 256 : 256 + 6400]
    sizes = [16, 32, 64, 128]
    remedies = {
        "DFA, fixed windows": sk.DFATransformer(windows=sizes),
        "MFDFA, fixed windows": sk.MFDFATransformer(windows=sizes),
        "Hurst, fixed windows": sk.HurstTransformer(windows=sizes),
        "SpecEn, fixed window": sk.SpecEnTransformer(window=256),
        "Wavelet packets, fixed level": sk.WaveletPacketComplexity(level=5),
        "Zero crossings, normalised": sk.ZeroCrossingsTransformer(normalize=True),
        "Lempel-Ziv, not normalised": sk.LZTransformer(normalize=False),
    }
    table = {}
    for name, measure in [*every_measure(256), *remedies.items()]:
        signals = channels_for(measure, X)
        whole = measure.fit_transform(signals)
        for ratio in (1.25, 2, 5):
            size = int(X.shape[-1] / ratio)
            starts = np.linspace(0, X.shape[-1] - size, int(np.ceil(ratio))).astype(int)
            parts = [measure.transform(signals[..., start : start + size]) for start in starts]
            table.setdefault(name, {})[ratio] = largest(shifts(whole, np.nanmean(parts, axis=0)))
    print(pd.DataFrame(table).T.round(1).to_string())


STUDIES = {f.__name__: f for f in (cohort, line_noise, recorded_line_noise, lengths)}
if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or STUDIES:
        print(f"\n== {name}", flush=True)
        STUDIES[name]()
