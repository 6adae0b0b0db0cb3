"""The quality table, and the thresholds of the warnings about line noise and unequal lengths.

Usage: python benchmarks/quality.py [name ...], with the recordings in $SKCOMPLEXITY_DATA.
"""

import sys
import warnings

import mne
import numpy as np
import pandas as pd
from nuisances import CHANNELS, shifts
from people import load
from scipy.signal import resample_poly

import skcomplexity as sk
from skcomplexity._extraction.line_noise import line_fractions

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


def line_noise():
    """The shift of each measure's most affected feature, by the level of line noise and the rate.

    The level is the line's fraction of the power of the first differences.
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
        sine = np.sin(2 * np.pi * 50.02 * np.arange(X.shape[-1]) / sfreq)
        unit = sine * np.diff(X).std(axis=-1, keepdims=True) / np.diff(sine).std()
        noisy = {level: X + unit * np.sqrt(level / (1 - level)) for level in (0.03, 0.1, 0.3)}
        for level, signals in noisy.items():
            print(
                f"{sfreq} Hz, level {level}:",
                f"estimated as {np.median(line_fractions(signals, sfreq)[0]):.2f},",
                f"line_noise {np.median(sk.signal_quality(signals, sfreq)[..., 0]):.0f} dB,",
                f"{np.median((signals - X).std(axis=-1) / X.std(axis=-1)):.2f} of the EEG's SD",
            )
        for name, measure in every_measure(sfreq):
            clean = measure.fit_transform(channels_for(measure, X))
            for level, signals in noisy.items():
                found = shifts(clean, measure.transform(channels_for(measure, signals)))
                table.setdefault(name, {})[sfreq, level] = largest(found)
    print(pd.DataFrame(table).T.round(1).to_string())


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


STUDIES = {f.__name__: f for f in (line_noise, lengths)}
if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    for name in sys.argv[1:] or STUDIES:
        print(f"\n== {name}", flush=True)
        STUDIES[name]()
