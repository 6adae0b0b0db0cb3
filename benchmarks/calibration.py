"""How often the two tests reject when there is nothing to find: the tables of docs/statistics.md.

Usage: python benchmarks/calibration.py [groups] [power] [surrogates]; the default is all three.
"""

import sys
import warnings

import numpy as np
import scipy.stats
from harness import timed
from null_studies import (
    BEYOND_THE_TEST,
    DESIGNS,
    autoregressive_twins,
    error_rate,
    filtered_noise,
    gaussian,
)
from people import load
from sklearn.pipeline import FeatureUnion, make_union
from threadpoolctl import threadpool_limits

import skcomplexity as sk

N_STUDIES = 2000
MOST_ERRORS = 0.075
MOST_POWER_LOST = 0.05
MOST_REJECTIONS = 0.1
LEAST_SEIZURES = 0.9
STATISTICS = {
    "SampEn": sk.SampEnTransformer(),
    "PermEn": sk.PermEnTransformer(),
    "Lempel-Ziv": sk.LZTransformer(),
    "Higuchi": sk.HiguchiFDTransformer(),
    "Time asymmetry": sk.TimeAsymmetryTransformer(),
}


def drawn_from(table):
    """Studies of 50 of these real features, whose people are drawn with replacement."""
    table = (table - table.mean(axis=0)) / table.std(axis=0)

    def draw(rng, n_rows):
        return table[rng.choice(len(table), n_rows)][:, rng.choice(table.shape[1], 50, False)]

    return draw


def groups():
    X, _, _, sfreq = load("eyes")
    X = sk.BandpassFilter(sfreq, 1, 40).fit_transform(X)
    usual = make_union(*list(STATISTICS.values())[:4], sk.DFATransformer()).fit_transform(X)
    skewed = sk.ComplexityFeatures(sfreq).fit_transform(X[:, [3, 8, 13], :2560])
    columns = {
        "Gaussian": (gaussian, "max-t"),
        "Real": (drawn_from(usual), "max-t"),
        'Gaussian, `"fdr"`': (gaussian, "fdr"),
        'Real, `"fdr"`': (drawn_from(usual), "fdr"),
        "Real, with outliers": (drawn_from(skewed), "max-t"),
    }
    print("\n| Design |", " | ".join(columns), "|\n|---|" + "--:|" * len(columns))
    missed = []
    for name, design in (DESIGNS | BEYOND_THE_TEST).items():
        rates = [error_rate(design, draw, N_STUDIES, how) for draw, how in columns.values()]
        print(f"| {name} |", " | ".join(f"{100 * rate:.1f}" for rate in rates), "|", flush=True)
        missed += [name] * bool(name in DESIGNS and max(rates[:4]) > MOST_ERRORS)
    return missed


def found_by_permutation(features, labels, rng):
    """Student's t with permuted labels, which is exact if the variances are equal."""
    centered = features - features.mean(axis=0)
    unit = centered / np.linalg.norm(centered, axis=0)
    largest = abs(rng.permuted(np.tile(labels, (199, 1)), axis=1) @ unit).max(axis=1)
    return (1 + np.sum(largest >= abs(labels @ unit[:, 0]))) / 200 <= 0.05


def power():
    rng = np.random.default_rng(0)
    missed = []
    print("\n| Sizes | Power | Of Student's t with permuted labels |\n|---|--:|--:|")
    for sizes in ([20, 20], [15, 30], [10, 40]):
        labels = np.repeat([0, 1], sizes)
        found = np.zeros(2)
        for _ in range(N_STUDIES):
            features = gaussian(rng, len(labels))
            features[:, 0] += 1.2 * labels
            ours = sk.stats.compare_features(features, labels, None, "max-t", 199, rng)
            found += ours["corrected"][0] <= 0.05, found_by_permutation(features, labels, rng)
        ours, exact = found / N_STUDIES
        print(f"| {sizes[0]} against {sizes[1]} | {100 * ours:.0f} | {100 * exact:.0f} |")
        missed += [f"power at {sizes}"] * bool(exact - ours > MOST_POWER_LOST)
    features, labels = rng.normal(size=(200, 10_000)), np.arange(200) % 2
    seconds, results = timed(lambda: sk.stats.compare_features(features, labels))
    welch = scipy.stats.ttest_ind(features[::2], features[1::2], equal_var=False)
    np.testing.assert_allclose(results[["statistic", "pvalue"]].T, tuple(welch), atol=1e-9)
    print(f"\n200 people by 10,000 features take {seconds:.1f} s")
    return missed


def surrogates():
    rng = np.random.default_rng(0)
    bonn, sets = sk.datasets.fetch_bonn(return_X_y=True)
    controls = {"Autoregressive twins of Bonn": autoregressive_twins(rng, bonn[::2], 1500)}
    controls |= {f"1-40 Hz noise at {f} Hz": filtered_noise(rng, 250, f, 1000) for f in (128, 500)}
    controls["Bonn seizures"] = bonn[sets == "E"]
    union = FeatureUnion(list(STATISTICS.items()))
    print("\n| Signals | Method | Tail |", " | ".join(STATISTICS), "|\n|---|---|---|" + "--:|" * 5)
    missed = []
    for name, X in controls.items():
        for method in ("iaaft", "phase"):
            for tail in ("less", "two-sided"):
                test = sk.SurrogateComparison(union, method, alternative=tail)
                rates = (test.fit_transform(X) <= 0.05).mean(axis=0)
                warns = (np.arange(5) < 4) & (method == "iaaft" and tail != "less")
                cells = (
                    f"{100 * r:.0f}" + " †" * w for r, w in zip(rates, warns.tolist(), strict=True)
                )
                print(f"| {name} | {method} | {tail} |", " | ".join(cells), "|", flush=True)
                if name != "Bonn seizures":
                    missed += [name] * bool(rates[~warns].max() > MOST_REJECTIONS)
                elif tail == "less":
                    missed += [name] * bool(rates[0] < LEAST_SEIZURES)
    return missed


threadpool_limits(1)
warnings.simplefilter("ignore")
PARTS = {part.__name__: part for part in (groups, power, surrogates)}
missed = [floor for name in sys.argv[1:] or PARTS for floor in PARTS[name]()]
sys.exit(f"Missed the floor for {', '.join(missed)}" if missed else 0)
