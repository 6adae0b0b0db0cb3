"""Tables 2 to 5 and Figure 1 of Ahmed's "Complexity analysis of brain electrical activity".

Downloads the Bonn recordings (3 MB) unless they are in the data folder, or --synthetic is given.
"""

import argparse
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from sklearn.model_selection import LeaveOneOut, cross_val_score
from sklearn.pipeline import make_pipeline
from tqdm import tqdm

import skcomplexity as sk
from skcomplexity import datasets, plot, stats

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

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("--synthetic", action="store_true", help="run offline, on synthetic signals")
parser.add_argument("--epochs", type=int, default=30, help="synthetic epochs in each set")
parser.add_argument("--out", type=Path, default=Path("figures"), help="the folder for figures")
args = parser.parse_args()


def print_table(title, header, rows):
    table = [header, *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    print(f"\n{title}" + (", on synthetic data" if args.synthetic else ": ours (the paper's)"))
    for row in table:
        print("  ".join(map(str.ljust, row, widths)).rstrip())


def beside_paper(ours, paper, spec=""):
    if args.synthetic or paper is None:
        return [format(value, spec) for value in ours]
    return [f"{a:{spec}} ({b:{spec}})" for a, b in zip(ours, paper, strict=True)]


def accuracy(features, classifier, y):
    prototypes = "all" if classifier == "LOOC" else "mean"
    pipeline = make_pipeline(features, sk.NearestPrototypeClassifier(prototypes))
    if classifier == "NNC":  # the paper scores it on the epochs that formed the means
        return 100 * pipeline.fit(X, y).score(X, y)
    return 100 * cross_val_score(pipeline, X, y, cv=LeaveOneOut()).mean()


if args.synthetic:
    print("The data is synthetic: these results say nothing about real EEG.")
    raw, sets = datasets.make_eeg_states(args.epochs, random_state=0)
else:
    raw, sets = datasets.fetch_bonn(return_X_y=True)
labels = {
    5: sets,
    3: np.array([{"A": "AB", "B": "AB", "C": "CD", "D": "CD"}.get(s, s) for s in sets]),
}
# The filter learns nothing, so it can run once, outside the folds.
X = sk.BandpassFilter(173.61, 0.53, 40, order=2, zero_phase=False).fit_transform(raw)
values = {name: measure.fit_transform(X) for name, measure in MEASURES.items()}

rows = []
for (name, summary), paper in PAPER_TABLE_2.items():
    ours = [SUMMARIES[summary](values[name][sets == label]) for label in "ABCDE"]
    rows.append([name, summary, *beside_paper(ours, paper, ".4f")])
print_table("Table 2, entropy by set", ["", "", *"ABCDE"], rows)

rows = []
for name, paper in PAPER_TABLE_3.items():
    tests = [test(values[name], sets) for test in (stats.anova, stats.kruskal_wallis)]
    ours = [", ".join(map("-".join, test.not_separated(alpha=0.01))) or "none" for test in tests]
    rows.append([name, *beside_paper(ours, paper)])
print_table("Table 3, pairs not told apart at p < 0.01", ["", "ANOVA", "Kruskal-Wallis"], rows)

multiscale = {name: sk.MultiscaleEntropy(measure, scales=20) for name, measure in MEASURES.items()}
for number, kind, features in [(4, "single-scale", MEASURES), (5, "multiscale", multiscale)]:
    rows = []
    classifiers = ["NNC", "LOOC"] if number == 4 else ["NNC", "NNC, left out", "LOOC"]
    cases = [(n_classes, classifier) for n_classes in (3, 5) for classifier in classifiers]
    for n_classes, classifier in tqdm(cases, desc=f"Table {number}", leave=False):
        ours = [accuracy(step, classifier, labels[n_classes]) for step in features.values()]
        paper = PAPER_ACCURACY.get((number, n_classes, classifier))
        rows.append([f"{n_classes} classes", classifier, *beside_paper(ours, paper, ".1f")])
    print_table(f"Table {number}, {kind} accuracy in per cent", ["", "", *MEASURES], rows)

figure, axes = plt.subplots(1, 3, figsize=(11, 4.3), layout="constrained")
for ax, (name, step) in zip(axes, multiscale.items(), strict=True):
    states = [f"{label}: {STATES[label]}" for label in sets]
    plot.multiscale_curves(step.fit_transform(X), states, ylabel=f"{name} ({UNITS[name]})", ax=ax)
    ax.get_legend().remove()
figure.legend(
    *axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=3, frameon=False
)
source = "synthetic signals" if args.synthetic else "the Bonn EEG (Andrzejak et al. 2001)"
figure.suptitle(f"Multiscale entropy of {source}: mean and standard error")
args.out.mkdir(parents=True, exist_ok=True)
figure.savefig(args.out / "bonn_multiscale.png")
print(f"\nFigure 1 is in {args.out / 'bonn_multiscale.png'}")
