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
from people import in_epochs, load
from scipy.ndimage import median_filter
from scipy.stats import spearmanr
from sklearn.pipeline import FeatureUnion, make_pipeline, make_union

import skcomplexity as sk

FIGURES = Path(__file__).parents[1] / "docs" / "figures"


def heartbeats():
    X, y, *_ = load("rr_intervals")
    X = X[:, 0].astype(float)
    usual = median_filter(X, (1, 41), mode="reflect")
    faulty = (X < 0.3) | (X > 2) | (abs(X - usual) > 0.2 * usual)
    print({group: f"{faulty[y == group].mean():.2%} faulty" for group in np.unique(y).tolist()})
    treatments = {
        "Faulty beats as gaps": np.where(faulty, np.nan, X),
        "Faulty beats deleted": [x[~bad] for x, bad in zip(X, faulty, strict=True)],
        "Faulty beats left in": X,
    }
    figure, axes = plt.subplots(1, 3, figsize=(10, 3.4), sharey=True, layout="constrained")
    for ax, (name, signals) in zip(axes, treatments.items(), strict=True):
        curves = sk.multiscale_entropy(signals, nan_policy="omit")
        shown = np.column_stack([curves[:, [0, 4, 19]], curves.sum(axis=1)])
        results = sk.stats.compare_features(shown, y, correction="fdr")
        means = [shown[y == group].mean(axis=0).round(2) for group in np.unique(y)]
        print(
            name, *means, "d", results["effect_size"].round(2).tolist(), results["pvalue"].tolist()
        )
        labels = np.char.replace(y, "_", " ")
        sk.plot.multiscale_curves(curves, labels, ylabel="Sample entropy (nats)", ax=ax)
        ax.set(title=name, xlabel="Scale (beats)")
        ax.label_outer()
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
    X, y, people, sfreq = in_epochs(load("eyes"))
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
    results = sk.stats.compare_features(
        table, y == "closed", people, n_permutations=10_000, random_state=0
    )
    means = table.groupby([y, people]).mean().groupby(level=0).mean().T
    print(means.join(results).to_string())


def nonlinearity():
    X, y = sk.datasets.fetch_bonn(return_X_y=True)
    linear = np.rint(sk.surrogates(X[::5], "phase", 2, random_state=0)).reshape(200, -1)
    both = sk.SurrogateComparison(
        make_union(sk.TimeAsymmetryTransformer(), sk.SampEnTransformer()),
        alternative="less",
        n_jobs=-1,
    )
    less = both.fit_transform(np.vstack([X, linear]))
    groups = np.append(y, ["linear"] * 200)
    tests = {
        "Time asymmetry, two-sided": (less[:, 0] <= 0.025) | (less[:, 0] == 1),
        "SampEn, less": less[:, 1] <= 0.025,
        "SampEn, two-sided": (less[:, 1] <= 0.025) | (less[:, 1] == 1),
    }
    print((100 * pd.DataFrame(tests).groupby(groups).mean().T).to_string())


def error_rate():
    rng, groups = np.random.default_rng(0), np.repeat([0, 1], 15)
    for name, subjects in (("independent", None), ("paired", np.tile(np.arange(15), 2))):
        found = np.zeros(2)
        for _ in range(2000):
            null = rng.normal(size=(30, 200)) + rng.normal(size=(30, 1))
            results = sk.stats.compare_features(
                null, groups, subjects, n_permutations=199, random_state=rng
            )
            found += (results[["pvalue", "corrected"]] <= 0.05).any().to_numpy() / 20
        print(name, found.round(1))


mne.set_log_level("error")
warnings.simplefilter("ignore", sk.UndefinedFeatureWarning)
STUDIES = {
    f.__name__: f for f in (heartbeats, anaesthesia, short_trials, eyes, nonlinearity, error_rate)
}
for name in sys.argv[1:] or STUDIES:
    print(f"\n== {name}", flush=True)
    STUDIES[name]()
