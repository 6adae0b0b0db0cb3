"""Real EEG, and the same EEG with one nuisance each. The robustness page and tests use these."""

import os
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly

import skcomplexity as sk

N_TIMES = 2560
MISSING = 0.05
CHANNELS = [3, 8, 13, 16]  # P3, Fz, O2 and T6


def resting_eeg(sfreq=256):
    """One epoch of a few channels per subject: closed eyes at 256 Hz, or open ones at 128 Hz."""
    with np.load(Path(os.environ["SKCOMPLEXITY_DATA"], "subjects", "eyes.npz")) as file:
        X = file["X"] * file["scale"] + file["offset"]
        y = file["y"]
    if sfreq == 256:
        X = sk.BandpassFilter(256, 1, 40).fit_transform(X[y == "closed"][:, CHANNELS])
    else:
        X = resample_poly(X[y == "open"][:, CHANNELS], 1, 2, axis=-1)
        X = sk.BandpassFilter(128, 1, 24).fit_transform(X)
    return np.ascontiguousarray(X[..., 512 : 512 + N_TIMES])


def with_gaps(X, n_gaps, seed=0):
    """Each epoch without 5% of its samples, in so many gaps at random places."""
    rng = np.random.default_rng(seed)
    n_times = X.shape[-1]
    size = round(MISSING * n_times / n_gaps)
    X = X.copy()
    for epoch in X:
        places = np.sort(rng.choice(n_times - n_gaps * size, n_gaps, replace=False))
        for start in places + size * np.arange(n_gaps):
            epoch[..., start : start + size] = np.nan
    return X


def shifts(clean, changed):
    """Each feature's mean change, in between-subject SDs. A constant that stays so gives 0."""
    change = np.nanmean(changed - clean, axis=0)
    return change / np.where(change == 0, 1, np.nanstd(clean, axis=0, ddof=1))
