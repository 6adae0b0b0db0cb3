"""What the measures find in real recordings: the tables and figures of docs/findings.md.

Usage: python benchmarks/findings.py [name ...], with the recordings in $SKCOMPLEXITY_DATA.
"""

import os
import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import mne
import numpy as np
import pandas as pd
from harness import michigan
from null_studies import autoregressive_twins
from numpy.lib.stride_tricks import sliding_window_view
from scipy.ndimage import median_filter
from scipy.signal import ShortTimeFFT
from scipy.signal.windows import hann
from scipy.stats import pearsonr, spearmanr
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union
from subjects import in_epochs, load

import skcomplexity as sk

FIGURES = Path(__file__).parents[1] / "docs" / "figures"


def heartbeats():
    X, y, *_ = load("rr_intervals")
    X = X[:, 0].astype(float)
    usual = median_filter(X, (1, 41), mode="reflect")
    faulty = (X < 0.3) | (X > 2) | (abs(X - usual) > 0.2 * usual)
    print({group: f"{faulty[y == group].mean():.2%} faulty" for group in np.unique(y).tolist()})
    step = 1 / 128  # of the recorders' clock
    gapped = np.where(faulty, np.nan, X)
    is_coarse = 0.15 * np.nanstd(gapped, axis=1) < step
    print(
        {group: int(is_coarse[y == group].sum()) for group in np.unique(y).tolist()}, "under a step"
    )
    # Each beat's time is known only to within a step, so it is spread evenly over that step.
    beat_errors = np.random.default_rng(0).uniform(-step / 2, step / 2, (len(X), X.shape[1] + 1))
    relative = sk.MultiscaleEntropy(nan_policy="omit")
    absolute = sk.SampEnTransformer(r=1.5 * step, relative=False)
    treatments = {
        "Tolerance of 12 ms": (sk.MultiscaleEntropy(absolute, nan_policy="omit"), gapped),
        "Tolerance of 0.15 SD": (relative, gapped),
        "Tolerance of 0.15 SD, dithered": (relative, gapped + np.diff(beat_errors)),
        "Faulty beats left in": (relative, X),
    }
    figure, axes = plt.subplots(1, 4, figsize=(12, 3.6), sharey=True, layout="constrained")
    for ax, (name, (measure, signals)) in zip(axes, treatments.items(), strict=True):
        curves = measure.fit_transform(signals)
        shown = np.column_stack([curves[:, [0, 4, 19]], curves.sum(axis=1)])
        results = sk.stats.compare_features(shown, y, correction="fdr")
        means = [shown[y == group].mean(axis=0).round(2) for group in np.unique(y)]
        print(
            name, *means, results.columns.name, results[["effect_size", "pvalue"]].round(4).T.values
        )
        labels = np.char.replace(y, "_", " ")
        sk.plot.multiscale_curves(curves, labels, ylabel="Sample entropy (nats)", ax=ax)
        ax.set(title=name, xlabel="Scale (beats)")
        ax.label_outer()
        if ax is not axes[-1]:
            ax.get_legend().remove()
    figure.suptitle("Means over subjects; the bars are one standard error")
    figure.savefig(FIGURES / "heartbeats.png")


def anaesthesia():
    X, *_, sfreq = load("anaesthesia_continuous")
    with np.load(
        Path(os.environ["SKCOMPLEXITY_DATA"], "subjects", "anaesthesia_continuous.npz")
    ) as file:
        bis = np.where(file["bis"] < 0, np.nan, file["bis"])
    raw = mne.io.RawArray(X[0] * 1e-6, mne.create_info(["frontal"], sfreq, "eeg"))
    jumps, _ = mne.preprocessing.annotate_amplitude(raw, peak=40e-6, bad_percent=100)
    stuck, _ = mne.preprocessing.annotate_amplitude(raw, flat=0, min_duration=0.1, bad_percent=100)
    raw.set_annotations(jumps + stuck)
    gaps = np.isnan(sk.PickChannels().fit_transform(raw))
    print(f"{len(raw.annotations)} annotations cover {gaps.mean():.1%}")
    measures = make_union(sk.SampEnTransformer(), sk.PermEnTransformer(), sk.LZTransformer())
    windows = sk.SlidingWindow(measures, 30, 5, unit="s", nan_policy="omit")
    pipeline = make_pipeline(sk.BandpassFilter(sfreq, 0.5, 45, nan_policy="omit"), windows)
    tables = {"gaps": sk.tidy(pipeline.fit(raw), raw)}
    tables["no gaps"] = sk.tidy(pipeline, raw.copy().set_annotations(None))
    monitor = pd.Series(bis, 5 * np.arange(1, len(bis) + 1))
    for name, table in tables.items():
        curves = table.pivot(index="time", columns="measure", values="value")
        at_end = monitor.reindex(curves.index + 15)  # the monitor reports on the past
        print(
            name, {m: spearmanr(curves[m], at_end, nan_policy="omit")[0].round(2) for m in curves}
        )
    curves = tables["gaps"].pivot(index="time", columns="measure", values="value")
    names = {
        "sampen": "Sample entropy\n(nats)",
        "permen": "Permutation\nentropy",
        "lz": "Lempel-Ziv\ncomplexity",
    }
    figure, axes = plt.subplots(4, figsize=(9, 6.5), sharex=True, layout="constrained")
    sk.plot.time_course(monitor.index / 60, monitor, ylabel="BIS monitor", ax=axes[0])
    for ax, (measure, label) in zip(axes[1:], names.items(), strict=True):
        sk.plot.time_course(curves.index / 60, curves[measure], ylabel=label, ax=ax)
    asleep = monitor.index[monitor.rolling(24, center=True, min_periods=1).median() < 60] / 60
    for minute, event in ((asleep[0], "BIS falls below 60"), (asleep[-1], "BIS stays above 60")):
        axes[0].annotate(event, (minute, 1.03), xycoords=("data", "axes fraction"), ha="center")
        for ax in axes:
            ax.axvline(minute, color="0.4", linestyle=":")
    at_end = monitor.reindex(curves.index + 15).to_numpy()
    print(curves.groupby(pd.cut(at_end, [0, 40, 60, 80, 90, 100]), observed=True).median().round(2))
    for ax in axes:
        ax.lines[0].set_linewidth(0.8)
        ax.set_xlabel("Time (minutes)")
        ax.label_outer()
    figure.savefig(FIGURES / "anaesthesia.png")


def short_trials():
    good = np.delete(michigan(), [10, 11], axis=0)[:, :30_000]
    trials = list(good.reshape(-1, 120))
    for method in ("coarse", "composite", "refined-composite", "moving", "time-shift"):
        undefined = np.isnan(sk.multiscale_entropy(trials, [4, 20], method=method)).mean(axis=0)
        print(method, (100 * undefined).round())
    pooled, _ = sk.join_epochs(trials, np.arange(len(trials)) // 50)
    print(
        "50 pooled",
        np.isnan(sk.multiscale_entropy(pooled, [4, 20], nan_policy="omit")).mean(axis=0),
    )


def eyes():
    X, y, subjects, sfreq = in_epochs(load("eyes"))
    measures = {
        "LZc": sk.MultichannelLZTransformer(),
        "ACE": sk.CoalitionEntropyTransformer(),
        "SCE": sk.CoalitionEntropyTransformer("synchrony"),
        "Omega": sk.OmegaTransformer(),
        **{
            f"mvSE, {m}": sk.MultivariateSampEnTransformer(method=m)
            for m in ("full", "naive", "joint")
        },
        "mvDE": sk.MultivariateDispEnTransformer(),
    }
    union = FeatureUnion(list(measures.items()), n_jobs=-1)
    table = pd.DataFrame(
        union.fit_transform(sk.BandpassFilter(sfreq, 1, 40).fit_transform(X)),
        columns=list(measures),
    )
    results = sk.stats.compare_features(table, y, subjects, n_permutations=10_000, random_state=0)
    means = table.groupby([y, subjects]).mean().groupby(level=0).mean().T
    print(means.join(results).to_string())


def nonlinearity():
    X, y = sk.datasets.fetch_bonn(return_X_y=True)
    linear = autoregressive_twins(np.random.default_rng(0), X[::2], X.shape[1])
    union = make_union(sk.TimeAsymmetryTransformer(), sk.SampEnTransformer())
    groups = np.append(y, ["linear"] * len(linear))
    less = sk.SurrogateComparison(union, alternative="less").fit_transform(np.vstack([X, linear]))
    tests = {
        "Time asymmetry, two-sided": (less[:, 0] <= 0.025) | (less[:, 0] == 1),
        "SampEn, less": less[:, 1] <= 0.05,
    }
    print((100 * pd.DataFrame(tests).groupby(groups).mean().T).to_string())


def with_same_spectrogram(X, sfreq, rng):
    """Copies with each signal's short-time amplitude spectrum, and the phases of white noise.

    There is no iteration to refine the phases, since that would also restore the waveform.
    """
    size = round(sfreq / 2)
    stft = ShortTimeFFT(hann(size, sym=False), size // 4, sfreq)
    noise = stft.stft(rng.normal(size=X.shape))
    return stft.istft(abs(stft.stft(X)) * noise / abs(noise), k1=X.shape[-1])


def contrasts():
    """Yield each name, signals at 1-40 Hz, which are in the first class, subjects and rate."""

    def prepared(task, channel, first, second):
        X = sk.BandpassFilter(task.sfreq, 1, 40).fit_transform(task.X[:, channel])
        in_both = np.intersect1d(task.subjects[task.y == first], task.subjects[task.y == second])
        rows = np.isin(task.y, [first, second]) & np.isin(task.subjects, in_both)
        return X[rows], task.y[rows] == first, task.subjects[rows], task.sfreq

    eyes = load("eyes")
    for name, channel in (("Fp1", 0), ("O1", 4)):
        yield f"Eyes closed - open, {name}", *prepared(eyes, channel, "closed", "open")
    yield "Deep anaesthesia - awake", *prepared(load("anaesthesia"), 0, "deep", "awake")
    yield "N3 sleep - wake", *prepared(load("sleep_ieeg"), 0, "N3", "W")


def beyond_the_spectrum():
    """Cohen's d of Lempel-Ziv complexity, and of its ratio to surrogates, with two controls."""
    rng = np.random.default_rng(0)
    ratio = sk.SurrogateComparison(sk.LZTransformer(), "phase", 5, "ratio")
    for name, X, is_first, subjects, sfreq in contrasts():
        features = {
            "Lempel-Ziv": sk.lempel_ziv_complexity(X),
            "ratio": ratio.fit_transform(X)[:, 0],
            "same spectrum": ratio.fit_transform(sk.surrogates(X, "phase", 1, random_state=1)[0])[
                :, 0
            ],
            "same spectrogram": ratio.fit_transform(with_same_spectrogram(X, sfreq, rng))[:, 0],
        }
        table = pd.DataFrame(features)
        labels = np.where(is_first, "a", "b")
        results = sk.stats.compare_features(table, labels, subjects, correction="fdr")
        means = table.groupby([labels, subjects]).mean().groupby(level=0).mean().T
        print(name, f"({len(set(subjects))} subjects)", means.join(results).round(4), sep="\n")


def reliability():
    """The correlation over subjects between two epochs of a recording, by their length."""
    eyes = load("eyes")
    _, rows = np.unique(eyes.subjects[eyes.y == "closed"], return_index=True)
    X = sk.BandpassFilter(256, 1, 40).fit_transform(eyes.X[eyes.y == "closed"][rows])
    halves = X[..., 256:-256].reshape(*X.shape[:2], 2, -1)
    measures = {
        "Sample entropy": sk.sample_entropy,
        "Permutation entropy": sk.permutation_entropy,
        "Lempel-Ziv": sk.lempel_ziv_complexity,
        "Higuchi": sk.higuchi_fd,
        "Spectral entropy": sk.spectral_entropy,
        "DFA": sk.dfa_exponent,
    }
    table = {}
    for name, measure in measures.items():
        for seconds in (1, 2, 4, 7, 14):
            size = 256 * seconds
            values = measure(sliding_window_view(halves, size, axis=-1)[..., ::size, :])
            r = pearsonr(values[:, :, 0], values[:, :, 1], axis=0).statistic
            table.setdefault(name, {})[seconds] = np.nanmedian(r)
    table = pd.DataFrame(table).T
    table["28, predicted"] = 2 * table[14] / (1 + table[14])  # the Spearman-Brown formula
    print(table.round(2).to_string())


mne.set_log_level("error")
warnings.simplefilter("ignore")
STUDIES = {
    f.__name__: f
    for f in (
        heartbeats,
        anaesthesia,
        short_trials,
        eyes,
        nonlinearity,
        beyond_the_spectrum,
        reliability,
    )
}
for name in sys.argv[1:] or STUDIES:
    print(f"\n== {name}", flush=True)
    STUDIES[name]()
