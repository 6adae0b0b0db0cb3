"""Eight EDF files to six measures in 10-second windows, against MNE with mne-features."""

import os
import sys
import tempfile
import time
import warnings
from pathlib import Path

import mne
import numpy as np
from harness import describe_machine, duration
from mne_features.feature_extraction import extract_features
from sklearn.pipeline import make_union

import skcomplexity as sk

TARGET = 3
BANDS = {"delta": (1, 4), "theta": (4, 8), "alpha": (8, 13), "beta": (13, 30), "gamma": (30, 45)}
THEIRS = [
    "higuchi_fd",
    "katz_fd",
    "hjorth_mobility",
    "hjorth_complexity",
    "spect_entropy",
    "line_length",
    "pow_freq_bands",
]
OURS = make_union(
    sk.HiguchiFDTransformer(),
    sk.KatzFDTransformer(),
    sk.HjorthTransformer(),
    sk.SpecEnTransformer(window=256),  # mne-features' own Welch window
    sk.LineLengthTransformer(relative=False),
    sk.BandPowerTransformer(bands=BANDS, window=256),
)


def write_files(folder):
    """Three minutes of 19 channels at 500 Hz in each, from ten recordings of mental arithmetic."""
    study = np.load(Path(os.environ["SKCOMPLEXITY_DATA"], "subjects", "arithmetic.npz"))
    data = 1e-6 * (study["X"] * study["scale"] + study["offset"])
    info = mne.create_info(study["ch_names"].tolist(), 500, "eeg")
    for index in range(8):
        raw = mne.io.RawArray(np.hstack(data[8 * index : 8 * index + 10]), info)
        raw.export(folder / f"{index}.edf")
    return sorted(folder.glob("*.edf"))


def read(paths):
    for path in paths:
        mne.io.read_raw_edf(path, preload=True)


def theirs(paths):
    options = {"pow_freq_bands__freq_bands": np.array(list(BANDS.values()))}
    for path in paths:
        epochs = mne.make_fixed_length_epochs(mne.io.read_raw_edf(path, preload=True), 10)
        extract_features(epochs.get_data(), 500, THEIRS, options)


def ours(paths):
    sk.extract_features(OURS, paths, window=10, picks="eeg")


def cpu_time(job, paths):
    start = time.process_time()
    job(paths)
    return time.process_time() - start


if __name__ == "__main__":
    mne.set_log_level("error")
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as name:
        files = write_files(Path(name))
        rounds = [[cpu_time(job, files) for job in (ours, theirs, read)] for _ in range(8)]
    our_time, their_time, reading = np.median(rounds[1:], axis=0)  # the first round compiles
    describe_machine("mne", "mne-features")
    print("| skcomplexity | MNE with mne-features | Ratio | Reading alone |\n|--:|--:|--:|--:|")
    cells = (
        duration(our_time),
        duration(their_time),
        f"{their_time / our_time:.1f}",
        duration(reading),
    )
    print("|", " | ".join(cells), "|")
    sys.exit(f"Missed: {TARGET} times as fast" if their_time < TARGET * our_time else 0)
