"""Tables 2 to 5 and Figure 1 of Ahmed's "Complexity analysis of brain electrical activity".

Uses the Bonn recordings in the data folder, or downloads them (3 MB). If that fails, it says why
and runs on synthetic signals instead.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from tqdm import tqdm

import skcomplexity as sk
from skcomplexity import datasets, plot, stats

SFREQ = 173.61
SYNTHETIC_NOTICE = "These results are from SYNTHETIC signals, and say nothing about real EEG."
STATES = {
    "A": "healthy, eyes open",
    "B": "healthy, eyes closed",
    "C": "between seizures, opposite hemisphere",
    "D": "between seizures, epileptogenic zone",
    "E": "seizure",
}
MEASURES = {
    "SampEn": sk.SampEnTransformer(m=2, r=0.15),
    "LZEn": sk.LZTransformer(binarizer="median"),
    "PermEn": sk.PermEnTransformer(m=5),
}
UNITS = {"SampEn": "nats", "LZEn": "normalised", "PermEn": "normalised"}
SUMMARIES = {"mean": np.mean, "median": np.median, "max": np.max, "min": np.min, "SD": np.std}
PAPER_TABLE_2 = {
    ("SampEn", "mean"): [1.0591, 0.9348, 0.7084, 0.6528, 0.6102],
    ("SampEn", "median"): [1.0106, 0.9415, 0.6981, 0.6703, 0.6179],
    ("SampEn", "max"): [1.4785, 1.2725, 1.0514, 0.8880, 1.0153],
    ("SampEn", "min"): [0.8274, 0.7192, 0.5003, 0.2010, 0.3123],
    ("SampEn", "SD"): [0.1409, 0.1320, 0.1142, 0.1418, 0.1281],
    ("LZEn", "mean"): [0.5414, 0.5327, 0.3480, 0.3347, 0.3877],
    ("LZEn", "median"): [0.5287, 0.5404, 0.3456, 0.3427, 0.3857],
    ("LZEn", "max"): [0.6942, 0.6356, 0.5477, 0.4657, 0.5800],
    ("LZEn", "min"): [0.4335, 0.4218, 0.2080, 0.1347, 0.2343],
    ("LZEn", "SD"): [0.0575, 0.0525, 0.0589, 0.0720, 0.0773],
    ("PermEn", "mean"): [0.7619, 0.7049, 0.7038, 0.6727, 0.6449],
    ("PermEn", "median"): [0.7558, 0.7099, 0.7089, 0.6655, 0.6469],
    ("PermEn", "max"): [0.8509, 0.8131, 0.7993, 0.7773, 0.8268],
    ("PermEn", "min"): [0.6955, 0.6243, 0.5572, 0.5331, 0.5216],
    ("PermEn", "SD"): [0.0314, 0.0471, 0.0505, 0.0514, 0.0536],
}
PAPER_TABLE_3 = {
    "SampEn": ["C-D, D-E", "A-B, C-D, D-E"],
    "LZEn": ["A-B, C-D", "A-B, C-D, C-E, D-E"],
    "PermEn": ["B-C", "B-C, D-E"],
}
PAPER_ACCURACY = {  # by table, classes and classifier: SampEn, LZEn, PermEn
    (4, 3, "NNC"): [65.4, 72.0, 54.2],
    (4, 3, "LOOC"): [64.4, 73.8, 45.2],
    (4, 5, "NNC"): [41.2, 40.2, 38.4],
    (4, 5, "LOOC"): [40.8, 34.8, 29.0],
    (5, 3, "NNC"): [84.8, 77.6, 70.0],
    (5, 3, "LOOC"): [90.0, 80.4, 87.2],
    (5, 5, "NNC"): [67.2, 49.8, 55.2],
    (5, 5, "LOOC"): [69.2, 53.8, 68.8],
}


def parse_arguments():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--synthetic", action="store_true", help="use synthetic signals, offline")
    parser.add_argument("--epochs", type=int, default=30, help="synthetic epochs in each set")
    parser.add_argument(
        "--filter-order",
        type=int,
        default=2,
        help="order of the Butterworth band-pass filter (default: 2, the stated 12 dB/octave)",
    )
    parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
    args = parser.parse_args()
    if args.filter_order < 1:
        parser.error("--filter-order must be at least 1")
    return args


def load_epochs(args):
    """The epochs, the set (A to E) of each, and whether they are synthetic."""
    if not args.synthetic:
        try:
            return *datasets.fetch_bonn(return_X_y=True), False
        except OSError as error:
            print(
                f"{error}\n\nThe Bonn data is unavailable, so synthetic signals are used instead."
            )
    return *datasets.make_eeg_states(args.epochs, random_state=0), True


def print_table(title, header, rows, spec, synthetic):
    """Print rows of (labels, our values, the paper's values or None).

    The paper's values are left out beside synthetic results, which are not comparable to them.
    """
    table = [header]
    for labels, ours, paper in rows:
        cells = [format(value, spec) for value in ours]
        if paper and not synthetic:
            cells = [f"{cell} ({value:{spec}})" for cell, value in zip(cells, paper, strict=True)]
        table.append([*labels, *cells])
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{title}" + (", on synthetic data" if synthetic else ": ours (the paper's)"))
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def summary_rows(values, sets):
    """Table 2: summary statistics of each measure in each set."""
    for (name, summary), paper in PAPER_TABLE_2.items():
        ours = [SUMMARIES[summary](values[name][sets == label]) for label in STATES]
        yield [name, summary], ours, paper


def significance_rows(values, sets):
    """Table 3: the pairs of sets that do not differ significantly in the post hoc tests."""
    for name, paper in PAPER_TABLE_3.items():
        tests = [test(values[name], sets) for test in (stats.anova, stats.kruskal_wallis)]
        ours = [
            ", ".join(map("-".join, test.not_separated(alpha=0.01))) or "none" for test in tests
        ]
        yield [name], ours, paper


def accuracy(features, y, classifier):
    """Percent correct. NNC picks the nearest class mean, and LOOC the nearest other epoch."""
    model = sk.NearestPrototypeClassifier("all" if classifier == "LOOC" else "mean")
    if classifier == "NNC":  # the paper scores it on the epochs that formed the means
        return 100 * model.fit(features, y).score(features, y)
    return 100 * np.mean(cross_val_predict(model, features, y, cv=LeaveOneOut()) == y)


def accuracy_rows(number, features, sets):
    """Table 4 or 5: the accuracy of each classifier, for three classes and for five."""
    merged = {"A": "AB", "B": "AB", "C": "CD", "D": "CD", "E": "E"}
    labels = {3: np.array([merged[label] for label in sets]), 5: sets}
    classifiers = ["NNC", "LOOC"] if number == 4 else ["NNC", "NNC, left out", "LOOC"]
    cases = [(n_classes, classifier) for n_classes in labels for classifier in classifiers]
    for n_classes, classifier in tqdm(cases, desc=f"Table {number}", leave=False):
        ours = [accuracy(table, labels[n_classes], classifier) for table in features.values()]
        paper = PAPER_ACCURACY.get((number, n_classes, classifier))
        yield [f"{n_classes} classes", classifier], ours, paper


def draw_figure_1(curves, sets, synthetic):
    figure, axes = plt.subplots(1, 3, figsize=(11, 4.3), layout="constrained")
    states = [f"{label}: {STATES[label]}" for label in sets]
    for ax, (name, values) in zip(axes, curves.items(), strict=True):
        plot.multiscale_curves(values, states, ylabel=f"{name} ({UNITS[name]})", ax=ax)
        ax.get_legend().remove()
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
    )
    source = "synthetic signals" if synthetic else "the Bonn EEG (Andrzejak et al. 2001)"
    figure.suptitle(f"Multiscale entropy of {source}: mean and standard error")
    return figure


def main():
    args = parse_arguments()
    raw, sets, synthetic = load_epochs(args)
    if synthetic:
        print(SYNTHETIC_NOTICE)
    # Flushed, so that a log shows the reason for synthetic data before the computation starts.
    print(f"Filter: 0.53-40 Hz, causal Butterworth of order {args.filter_order}", flush=True)

    # The filter and the measures treat each epoch on its own and learn nothing from the others,
    # so computing them once, outside the folds, gives the same scores as a Pipeline.
    band_pass = sk.BandpassFilter(SFREQ, 0.53, 40, order=args.filter_order, zero_phase=False)
    X = band_pass.fit_transform(raw)
    values = {name: measure.fit_transform(X) for name, measure in MEASURES.items()}
    curves = {
        name: sk.MultiscaleEntropy(measure, scales=20).fit_transform(X)
        for name, measure in MEASURES.items()
    }

    title = "Table 2, entropy by set"
    print_table(title, ["", "", *STATES], summary_rows(values, sets), ".4f", synthetic)
    title = "Table 3, pairs that do not differ at p < 0.01"
    header = ["", "ANOVA", "Kruskal-Wallis"]
    print_table(title, header, significance_rows(values, sets), "", synthetic)
    for number, kind, features in [(4, "single-scale", values), (5, "multiscale", curves)]:
        title = f"Table {number}, {kind} accuracy in percent"
        rows = accuracy_rows(number, features, sets)
        print_table(title, ["", "", *MEASURES], rows, ".1f", synthetic)
    print("\nNNC: nearest class mean. LOOC: nearest other epoch, under leave-one-out.")
    print("3 classes: AB (healthy), CD (between seizures) and E (seizure).")

    args.out.mkdir(parents=True, exist_ok=True)
    draw_figure_1(curves, sets, synthetic).savefig(args.out / "bonn_multiscale.png")
    print(f"\nFigure 1 is in {args.out / 'bonn_multiscale.png'}")
    if synthetic:
        print(SYNTHETIC_NOTICE)


if __name__ == "__main__":
    main()
