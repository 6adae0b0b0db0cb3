"""Accuracy on held-out subjects, and on Bonn, beside the peers.

Usage: python benchmarks/accuracy.py [subjects] [bonn]; the default is both.
Features see no labels, and are computed once. The scaler and the classifier learn within the folds.
"""

import sys
from collections import defaultdict

import numpy as np
import pandas as pd
import pycatch22
from aeon.classification.convolution_based import MiniRocketClassifier
from aeon.transformations.collection.convolution_based import MiniRocket
from harness import SFREQ, describe_machine
from pyriemann.estimation import Covariances
from pyriemann.tangentspace import TangentSpace
from scipy.signal import welch
from sklearn.impute import SimpleImputer
from sklearn.linear_model import RidgeClassifier, RidgeClassifierCV
from sklearn.model_selection import GroupKFold, StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC
from subjects import in_epochs, load

import skcomplexity as sk

MOST_BEHIND_FULL = 0.5
BONN_FLOOR = 94
BANDS = [(1, 4), (4, 8), (8, 13), (13, 30), (30, 45)]
COMPACT = "Ours, compact"
FULL = "Ours, full"
PEERS = ["Band power", "catch22", "MiniRocket", "pyRiemann"]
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


def minirocket(task):
    return MiniRocket(random_state=0).fit_transform(task.X - task.X.mean(axis=-1, keepdims=True))


def tangent_space(task):
    filtered = (sk.BandpassFilter(task.sfreq, *band).fit_transform(task.X) for band in BANDS)
    covariances = map(Covariances("oas").transform, filtered)
    return np.hstack([TangentSpace("logeuclid").fit_transform(one) for one in covariances])


def feature_sets(task):
    makers = dict(zip(PEERS, [band_power, catch22, minirocket, tangent_space], strict=True))
    ours = {
        f"Ours, {preset}": sk.ComplexityFeatures(task.sfreq, preset=preset).fit(task.X)
        for preset in ("compact", "full", "channelwise")
    }
    tables = {name: measure.transform(task.X) for name, measure in ours.items()}
    parts = np.array([part_of(name) for name in ours[COMPACT].get_feature_names_out()])
    for part in ("complexity", *PARTS):
        tables[f"Compact, without {part}"] = tables[COMPACT][:, parts != part]
    usable = [name for name in PEERS if name != "pyRiemann" or task.X.shape[1] > 1]
    tables |= {name: makers[name](task) for name in usable}
    return {name: pd.DataFrame(table, dtype=float) for name, table in tables.items()}


def hits(task, table, penalties):
    """For each epoch, the fraction of three shuffles in which it is classified correctly.

    Each fold keeps its first penalty. Centring and smoothing make a subject's rows depend on each
    other, which would bias the ridge's own leave-one-out search towards too small a penalty.
    """
    X = table.to_numpy()
    right = np.zeros(len(X))
    for seed in range(3):
        folds = GroupKFold(5, shuffle=True, random_state=seed).split(X, groups=task.subjects)
        for fold, (train, test) in enumerate(folds):
            known = penalties.get((seed, fold))
            ridge = RidgeClassifier(known) if known else RidgeClassifierCV(np.logspace(-3, 5, 17))
            model = make_pipeline(SimpleImputer(keep_empty_features=True), StandardScaler(), ridge)
            right[test] += (model.fit(X[train], task.y[train]).predict(X[test]) == task.y[test]) / 3
            penalties[seed, fold] = known or ridge.alpha_
    return right


def scores(task, tables, seed=0, penalties=None):
    """Each set's balanced accuracy, and then that of 2,000 bootstrap samples of the subjects."""
    penalties = defaultdict(dict) if penalties is None else penalties
    _, subject = np.unique(task.subjects, return_inverse=True)
    n_subjects = subject.max() + 1
    draws = np.random.default_rng(seed).multinomial(n_subjects, [1 / n_subjects] * n_subjects, 2000)
    weights = np.vstack([np.ones(n_subjects), draws])[:, subject]
    classes = task.y[:, None] == np.unique(task.y)
    found = {name: hits(task, table, penalties[name]) for name, table in tables.items()}
    return {
        name: 100 * ((weights * right) @ classes / (weights @ classes)).mean(axis=1)
        for name, right in found.items()
    }


def centred(task, table):
    return table - table.groupby(task.subjects).transform("mean")


def smoothed(task, table):
    by_recording = table.groupby([task.subjects, task.y])
    return by_recording.rolling(3, center=True, min_periods=1).mean().droplevel([0, 1]).sort_index()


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


def held_out_subjects():
    tasks = {name: in_epochs(load(name)) for name in ("eyes", "arithmetic")}
    tasks |= {"anaesthesia": load("anaesthesia"), "sleep": load("sleep_ieeg")}
    results = {}
    gains = {centred: {}, smoothed: {}}
    for seed, (name, task) in enumerate(tasks.items()):
        tables = feature_sets(task)
        penalties = defaultdict(dict)
        results[name] = scores(task, tables, seed, penalties)
        for step in (centred, smoothed) if task.X.shape[1] > 1 else (centred,):
            changed = {key: step(task, tables[key]) for key in (COMPACT, *PEERS) if key in tables}
            found = scores(task, changed, seed, penalties)
            gains[step][name] = {key: found[key] - results[name][key] for key in found}
    others = [FULL, "Ours, channelwise", *PEERS]
    print_table("Balanced accuracy", results, [COMPACT, *others])
    ablations = [f"Compact, without {part}" for part in ("complexity", *PARTS)]
    print_table("Lead of the compact preset over", results, others + ablations, against=COMPACT)
    print_table("Gain from centring", gains[centred], [COMPACT, *PEERS])
    print_table("Gain from a rolling mean", gains[smoothed], [COMPACT, *PEERS])
    lead = np.mean([found[COMPACT][0] - found[FULL][0] for found in results.values()])
    return ["the compact set"] * bool(lead < -MOST_BEHIND_FULL)


def bonn():
    X, y = sk.datasets.fetch_bonn(return_X_y=True)

    def accuracy(model, seed=0):
        folds = StratifiedKFold(10, shuffle=True, random_state=seed)
        return 100 * cross_val_score(model, X, y, cv=folds).mean()

    print("\n| Bonn, five classes | Seed 0 | Seeds 0 to 9 |\n|---|--:|--:|")
    for preset in ("compact", "channelwise", "full"):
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
STUDIES = {"subjects": held_out_subjects, "bonn": bonn}
missed = [floor for name in sys.argv[1:] or STUDIES for floor in STUDIES[name]()]
sys.exit(f"Missed the floor for {', '.join(missed)}" if missed else 0)
