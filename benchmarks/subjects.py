"""The recordings with subject labels, from $SKCOMPLEXITY_DATA/subjects."""

import os
from pathlib import Path
from typing import NamedTuple

import mne
import numpy as np
from scipy.signal import resample_poly


class Task(NamedTuple):
    X: np.ndarray
    y: np.ndarray
    subjects: np.ndarray
    sfreq: float


def load(name):
    """Whole recordings in physical units."""
    with np.load(Path(os.environ.get("SKCOMPLEXITY_DATA", ""), "subjects", f"{name}.npz")) as file:
        X = file["X"] * file["scale"] + file["offset"]
        return Task(X, file["y"], file["subject"], float(file["sfreq"]))


def in_epochs(task, seconds=6):
    size = round(seconds * task.sfreq)
    count = task.X.shape[-1] // size
    X = task.X[..., : count * size].reshape(*task.X.shape[:2], count, size).swapaxes(1, 2)
    X = np.ascontiguousarray(X).reshape(-1, task.X.shape[1], size)
    return Task(X, task.y.repeat(count), task.subjects.repeat(count), task.sfreq)


def three_hours():
    """A Raw of three channels at 100 Hz, cut from the recording of an operation."""
    signal = resample_poly(load("anaesthesia_continuous").X[0, 0], 4, 5)
    data = np.stack([signal[start:][:1_080_000] for start in (0, 100_000, 200_000)])
    info = mne.create_info(["a", "b", "c"], 100, "eeg")
    return mne.io.RawArray(1e-6 * data, info, verbose="error")
