"""The measures of Petrosian (1995), under binarizers a to e, between and during seizures.

With no file, it compares 5-second segments of the Bonn sets C, D and E. Given an EDF file, it
draws the measures against time instead.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.model_selection import GridSearchCV, StratifiedGroupKFold
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import StandardScaler

import skcomplexity as sk
from skcomplexity import datasets, plot, stats
from skcomplexity.binarizers import ModifiedZoneBinarizer, ModifiedZoneDifferentialBinarizer

LABELS = [
    "Entropy (bits)",
    "Conditional entropy (bits)",
    "Information (bits)",
    "Lempel-Ziv (normalised)",
    "Fractal dimension",
]
STAGES = {
    "C": "Interictal,\nopposite (C)",
    "D": "Interictal,\nat focus (D)",
    "E": "Seizure\n(E)",
}
BINARIZERS = {
    None: "none: the samples",
    "a": "a: above the mean",
    "b": "b: over one SD from the mean",
    "c": "c: rising",
    "d": "d: in a swing of over one SD",
    "e": "e: in a swing over a fixed bound",
}


def measures(binarizer):
    """The paper's five measures. The dimension is Petrosian's, or Katz's without a binarizer."""
    dimension = sk.PetrosianFDTransformer(binarizer) if binarizer else sk.KatzFDTransformer(True)
    return FeatureUnion(
        [
            ("information", sk.InformationTransformer(binarizer)),
            ("lz", sk.LZTransformer(binarizer)),
            ("dimension", dimension),
        ]
    )


def save(figure, title, path):
    figure.suptitle(title)
    path.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(path)
    print(f"Saved {path}")


def compare_stages(X, sets, source, out):
    """Test and plot the measures in sets C, D and E, then search for the best binarizer."""
    X, sets = X[np.isin(sets, list(STAGES))], sets[np.isin(sets, list(STAGES))]
    length = round(5 * 173.61)
    n_segments = X.shape[1] // length
    segments = X[:, : n_segments * length].reshape(-1, length)
    epoch = np.repeat(np.arange(len(X)), n_segments)
    print(f"{len(segments)} segments of 5 s from {len(X)} epochs of {source}")

    # Segments of one epoch are not independent, so tests and error bars use each epoch's mean.
    values = {
        name: measures(name).fit_transform(segments).reshape(len(X), n_segments, -1).mean(axis=1)
        for name in [None, *"abcde"]
    }
    print("\nMedian during seizures minus median between seizures, and Mann-Whitney p")
    print(f"{'':28}" + "".join(f"{name or 'raw samples':>19}" for name in values))
    in_seizure = np.where(sets == "E", "seizure", "without")
    for column, label in enumerate(LABELS):
        pairs = [stats.mann_whitney(v[:, column], in_seizure).pairs[0] for v in values.values()]
        print(
            f"{label:28}" + "".join(f"{f'{p.difference:+.4f} ({p.pvalue:.0e})':>19}" for p in pairs)
        )

    stages = [STAGES[label] for label in sets]
    for file, names in [("raw", [None]), ("binarized", "abcde")]:
        figure, axes = plt.subplots(2, 3, figsize=(10, 6), layout="constrained")
        for column, (ax, label) in enumerate(zip(axes.flat, LABELS, strict=False)):
            series = {BINARIZERS[name]: values[name][:, column] for name in names}
            plot.by_stage(series, stages, ylabel=label, ax=ax).get_legend().remove()
        axes[1, 2].axis("off")
        axes[1, 2].legend(*axes[0, 0].get_legend_handles_labels(), title="Binarizer", loc="center")
        save(figure, f"Stages of {source}: mean and standard error", out / f"stages_{file}.png")

    candidates = [
        *"acd",
        *(ModifiedZoneBinarizer(n_sd) for n_sd in (0.5, 1, 1.5)),
        *(ModifiedZoneDifferentialBinarizer(delta) for delta in (25, 50, 100, 200, 400)),
    ]
    steps = [
        ("measures", measures("a")),
        ("scale", StandardScaler()),
        ("model", LogisticRegression()),
    ]
    search = GridSearchCV(
        Pipeline(steps),
        {"measures": [measures(binarizer) for binarizer in candidates]},
        scoring="balanced_accuracy",
        cv=StratifiedGroupKFold(5, shuffle=True, random_state=0),
    ).fit(segments, in_seizure[epoch], groups=epoch)
    print("\nBalanced accuracy, seizure or not, with each epoch's segments in one fold")
    for binarizer, score in zip(candidates, search.cv_results_["mean_test_score"], strict=True):
        print(f"{score:7.1%}  {binarizer}")
    print(f"Best: {candidates[search.best_index_]}")


def plot_time_courses(path, channels, onset, out):
    """Plot each measure of an EDF file in 5-second windows, as the median over channels."""
    import mne

    raw = mne.io.read_raw_edf(path, verbose="error").pick(channels or "data")
    data, sfreq = raw.get_data(), raw.info["sfreq"]
    if raw.times[-1] < 6:
        raise SystemExit(f"{path} lasts {raw.times[-1]:.1f} s; windows need at least 6 s.")
    events = {} if onset is None else {"onset": onset}
    events |= {f"{a['description']} ({a['onset']:.0f} s)": a["onset"] for a in raw.annotations[:5]}
    curves = []
    for name in "abcde":
        windows = sk.SlidingWindow(measures(name), round(5 * sfreq), round(sfreq), n_jobs=-1)
        values = windows.fit_transform(data[None]).reshape(len(data), -1, len(LABELS))
        curves.append(np.median(values, axis=0))

    figure, axes = plt.subplots(len(LABELS), figsize=(10, 11), sharex=True, layout="constrained")
    for ax, label, rows in zip(axes, LABELS, np.transpose(curves, (2, 0, 1)), strict=True):
        names = [BINARIZERS[name] for name in "abcde"]
        plot.time_course(windows.window_centers_ / sfreq, rows, names, events, ylabel=label, ax=ax)
        ax.get_legend().remove()
        ax.label_outer()
    figure.legend(
        *axes[0].get_legend_handles_labels(), title="Binarizer", loc="outside right center"
    )
    title = f"{path.name}: 5-second windows, median of {len(data)} channels"
    save(figure, title, out / f"{path.stem}_over_time.png")


parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("edf", nargs="?", type=Path, help="a recording of your own (needs MNE)")
parser.add_argument("--channels", nargs="+", help="the recording's channels to use (default: all)")
parser.add_argument("--onset", type=float, help="a time in the recording to mark, in seconds")
parser.add_argument("--synthetic", action="store_true", help="run offline, on synthetic signals")
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
args = parser.parse_args()

if args.edf:
    if not args.edf.is_file():
        parser.error(f"{args.edf} is not a file")
    plot_time_courses(args.edf, args.channels, args.onset, args.out)
elif args.synthetic:
    X, sets = datasets.make_eeg_states(30, random_state=0)
    compare_stages(np.rint(X), sets, "synthetic signals", args.out)  # integers, like an amplifier's
else:
    compare_stages(*datasets.fetch_bonn(return_X_y=True), "the Bonn EEG", args.out)
