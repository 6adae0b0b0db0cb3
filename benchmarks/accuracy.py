"""Accuracy on people who were not in the training set, and on Bonn, beside the peers.

Usage: python benchmarks/accuracy.py [people] [filtered] [bonn]; the default is all three.
Whatever learns is fitted within the folds. Features that learn nothing are computed once.
"""

import sys
from collections import defaultdict

import mne
import numpy as np
import pycatch22
from aeon.classification.convolution_based import MiniRocketClassifier
from aeon.transformations.collection.convolution_based import MiniRocket
from harness import SFREQ, describe_machine
from people import Task, in_epochs, load
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import resample_poly, welch
from sklearn.base import clone
from sklearn.linear_model import RidgeClassifierCV
from sklearn.model_selection import GroupKFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

import skcomplexity as sk

FLOOR, MOST_BEHIND, BONN_FLOOR = 78.4, 2, 94
BANDS = [(1, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
FULL, PEERS = 'Ours, `preset="full"`', ["Band power", "catch22", "MiniRocket", "pyRiemann"]
PARTS = {"covariance": ("logcov",), "spectrum": ("power_", "spectral_slope")}


def part_of(name):
    return next((p for p, words in PARTS.items() if any(w in name for w in words)), "complexity")


def band_power(task):
    frequencies, density = welch(task.X, task.sfreq, nperseg=round(2 * task.sfreq))
    inside = [(low <= frequencies) & (frequencies < high) for low, high in BANDS]
    return np.log(np.hstack([density[..., band].sum(axis=-1) for band in inside]))


def catch22(task):
    rows = [[pycatch22.catch22_all(x.tolist())["values"] for x in epoch] for epoch in task.X]
    return np.nan_to_num(np.reshape(rows, (len(rows), -1)))


def band_covariances(task):
    filters = (sk.BandpassFilter(task.sfreq, *band) for band in BANDS)
    return [Covariances("oas").transform(band.fit_transform(task.X)) for band in filters]


def features_by_fold(task, names):
    """For each fold, each model's features of all epochs, having learnt from the training ones."""
    fixed = {"Ours, channelwise": sk.ComplexityFeatures(task.sfreq).fit_transform(task.X)}
    fixed |= {
        name: f(task)
        for name, f in zip(PEERS, [band_power, catch22], strict=False)
        if name in names
    }
    covariances = band_covariances(task) if task.X.shape[1] > 1 else []
    centered = task.X - task.X.mean(axis=-1, keepdims=True)
    for seed in range(3):
        for train, test in GroupKFold(5, shuffle=True, random_state=seed).split(
            task.X, groups=task.people
        ):
            full = sk.ComplexityFeatures(task.sfreq, preset="full").fit(task.X[train])
            features = {FULL: full.transform(task.X)} | fixed
            parts = np.array([part_of(name) for name in full.get_feature_names_out()])
            for part in np.unique(parts):
                features[f"Full, without {part}"] = features[FULL][:, parts != part]
            if "MiniRocket" in names:
                features["MiniRocket"] = (
                    MiniRocket(random_state=seed).fit(centered[train]).transform(centered)
                )
            if covariances:
                spaces = (TangentSpace("logeuclid").fit(c[train]).transform(c) for c in covariances)
                features["pyRiemann"] = np.hstack(list(spaces))
            yield train, test, features


def hits(task, names=PEERS):
    """For each model, the share of the three seeds in which it gets each epoch right."""
    model = make_pipeline(StandardScaler(), RidgeClassifierCV(np.logspace(-3, 5, 17)))
    right = defaultdict(lambda: np.zeros(len(task.y)))
    for train, test, features in features_by_fold(task, names):
        for name, table in features.items():
            fitted = clone(model).fit(table[train].astype(float), task.y[train])
            right[name][test] += (fitted.predict(table[test]) == task.y[test]) / 3
    return right


def scores(task, seed, names=PEERS):
    """Each model's balanced accuracy, and then that of 2,000 resamplings of the people."""
    _, person = np.unique(task.people, return_inverse=True)
    n_people = person.max() + 1
    draws = np.random.default_rng(seed).multinomial(n_people, [1 / n_people] * n_people, 2000)
    weights = np.vstack([np.ones(n_people), draws])[:, person]
    classes = task.y[:, None] == np.unique(task.y)
    return {
        name: 100 * ((weights * right) @ classes / (weights @ classes)).mean(axis=1)
        for name, right in hits(task, names).items()
    }


def interval(values, sign=""):
    low, high = np.percentile(values[1:], [2.5, 97.5])
    return f"{values[0]:{sign}.1f} ({low:{sign}.1f} to {high:{sign}.1f})"


def print_table(title, results, names, against=None):
    print(f"\n| {title} |", " | ".join(results), "| Mean |\n|---|" + "--:|" * (len(results) + 1))
    for name in names:
        row = [task.get(name) for task in results.values()]
        if against:
            row = [
                v if v is None else t[against] - v
                for t, v in zip(results.values(), row, strict=True)
            ]
        row.append(None if any(values is None for values in row) else np.mean(row, axis=0))
        cells = ("" if values is None else interval(values, "+" * bool(against)) for values in row)
        print(f"| {name} |", " | ".join(cells), "|", flush=True)


def new_people():
    tasks = {name: in_epochs(load(name)) for name in ("eyes", "arithmetic")}
    tasks["anaesthesia"] = load("anaesthesia")
    results = {name: scores(task, seed) for seed, (name, task) in enumerate(tasks.items())}
    best, others = "The best peer of each task", ["Ours, channelwise", *PEERS]
    for found in results.values():
        found[best] = max((found[name] for name in PEERS if name in found), key=lambda v: v[0])
        found.setdefault("Full, without covariance", found[FULL])
    print_table("Balanced accuracy", results, [FULL, *others, best])
    ablations = [f"Full, without {part}" for part in ("complexity", *PARTS)]
    print_table("Lead of the full set over", results, [*others, best, *ablations], against=FULL)
    mean = np.mean([found[FULL][0] for found in results.values()])
    print(f"\nThe full set's mean is {mean:.2f}%")
    missed = [
        name for name, found in results.items() if found[FULL][0] < found[best][0] - MOST_BEHIND
    ]
    return missed + ["the mean"] * bool(mean < FLOOR)


def filtered():
    """A task that played no part in choosing the set, at 128 Hz and behind a user's filter."""
    eyes, results = load("eyes"), {}
    is_patient = np.char.startswith(eyes.people, "MDD")
    for high in (24, 30):
        X = mne.filter.filter_data(
            resample_poly(eyes.X, 1, 2, axis=-1), 128, 1, high, verbose="error"
        )
        task = in_epochs(Task(X, is_patient, eyes.people, 128.0))
        results[f"1-{high} Hz"] = scores(task, 0, ["Band power", "MiniRocket"])
    names = [FULL, "Ours, channelwise", "Band power", "MiniRocket", "pyRiemann"]
    print_table("Depression against controls", results, names)
    return []


def bonn():
    X, y = sk.datasets.fetch_bonn(return_X_y=True)

    def accuracy(model, seed=0):
        folds = StratifiedKFold(10, shuffle=True, random_state=seed)
        return 100 * cross_val_score(model, X, y, cv=folds).mean()

    print("\n| Bonn, five classes | Seed 0 | Seeds 0 to 9 |\n|---|--:|--:|")
    for preset in ("channelwise", "full"):
        model = make_pipeline(
            sk.ComplexityFeatures(SFREQ, preset=preset), StandardScaler(), SVC(C=10)
        )
        found = np.array([accuracy(model, seed) for seed in range(10)])
        spread = f"{found.mean():.1f} ({found.min():.1f} to {found.max():.1f})"
        print(f"| Ours, {preset} | {found[0]:.1f} | {spread} |", flush=True)
    print(f"| MiniRocket | {accuracy(MiniRocketClassifier(random_state=0)):.1f} | |")
    return ["Bonn"] * bool(found[0] < BONN_FLOOR)


describe_machine("scikit-learn", "aeon", "pyriemann", "pycatch22")
sk.set_cache_size(2**29)
STUDIES = {"people": new_people, "filtered": filtered, "bonn": bonn}
missed = [floor for name in sys.argv[1:] or STUDIES for floor in STUDIES[name]()]
sys.exit(f"Missed the floor for {', '.join(missed)}" if missed else 0)
