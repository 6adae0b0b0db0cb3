"""Real recordings as files, from paths to a result, and the cost of ten times as many."""

import os
import tempfile
import tracemalloc
import warnings
from pathlib import Path

import mne
import numpy as np
from harness import timed
from sklearn.impute import SimpleImputer
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import GroupKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from subjects import load

import skcomplexity as sk

SUBJECTS = Path(os.environ["SKCOMPLEXITY_DATA"], "subjects")
RIDGE = make_pipeline(SimpleImputer(), StandardScaler(), RidgeClassifierCV(np.logspace(-3, 5, 17)))


def write_eyes(folder):
    """A file for each recording, with up to two channels marked bad at random."""
    X, y, subjects, sfreq = load("eyes")
    names = np.load(SUBJECTS / "eyes.npz")["ch_names"].tolist()
    rng = np.random.default_rng(0)
    for index, (data, state, subject) in enumerate(zip(X, y, subjects, strict=True)):
        raw = mne.io.RawArray(1e-6 * data, mne.create_info(names, sfreq, "eeg"))
        raw.info["bads"] = rng.choice(names, rng.integers(3), replace=False).tolist()
        raw.set_montage("standard_1020").set_annotations(mne.Annotations(0, 30, state))
        raw.save(folder / f"{subject}_{index}_raw.fif")
    return sorted(folder.glob("*_raw.fif"))


def eyes(paths):
    result = sk.extract_features(
        sk.ComplexityFeatures(preset="compact"),
        paths,
        window=6,
        preprocess=lambda raw: raw.interpolate_bads(),
    )
    subjects = result.metadata["recording"].map(lambda path: Path(path).name.split("_")[0])
    scores = cross_val_score(
        RIDGE, result.features, result.metadata["label"], groups=subjects, cv=GroupKFold(5)
    )
    print(f"Eyes, held-out subjects: {scores.mean():.1%}")

    entropy = make_pipeline(sk.BandpassFilter(low=1, high=40), sk.SampEnTransformer())
    result = sk.extract_features(entropy, paths, window=6)
    tests = sk.stats.compare_features(
        result.features, result.metadata["label"], subjects, random_state=0
    )
    tests.index = sk.describe_features(result.estimator)["channel"]
    sk.plot.topomap(tests["effect_size"], mne.io.read_info(paths[0]), tests["corrected"] < 0.05)
    print("Sample entropy differs at", *tests.index[tests["corrected"] < 0.05])


def operation(folder):
    X, *_, sfreq = load("anaesthesia_continuous")
    bis = np.load(SUBJECTS / "anaesthesia_continuous.npz")["bis"]
    stages = np.select(
        [bis >= 80, (bis >= 40) & (bis <= 60), (bis > 0) & (bis < 40)],
        ["awake", "general", "deep"],
        "",
    )
    raw = mne.io.RawArray(1e-6 * X[0], mne.create_info(["frontal"], sfreq, "eeg"))
    raw.set_annotations(mne.Annotations(5 * np.flatnonzero(stages), 5, stages[stages != ""]))
    raw.export(folder / "operation.edf")
    result = sk.extract_features(sk.LZTransformer(), folder / "operation.edf", window=30)
    samples = mne.io.read_raw(folder / "operation.edf").get_data()[0, : 3750 * len(result.features)]
    by_hand = sk.lempel_ziv_complexity(samples.reshape(-1, 3750))
    is_whole = result.metadata["coverage"] == 1
    np.testing.assert_array_equal(result.features["frontal_lz"][is_whole], by_hand[is_whole])
    print(result.features.groupby(result.metadata["label"]).agg(["size", "median"]))


def growth(paths):
    def run(some):
        return sk.extract_features(sk.MultiscaleEntropy(scales=5), some, window=6)

    for count in (10, 10, 100):
        seconds, result = timed(lambda count=count: run(paths[:count]))
        tracemalloc.start()
        run(paths[:count])
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        print(
            f"{count} recordings: {seconds:.2f} s, {peak / 1e6:.0f} MB, {len(result.features)} rows"
        )


mne.set_log_level("error")
warnings.simplefilter("ignore")
with tempfile.TemporaryDirectory() as name:
    files = write_eyes(Path(name))
    eyes(files)
    operation(Path(name))
    growth(files)
