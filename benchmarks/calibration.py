"""How often the tests reject when there is nothing to find: the tables of docs/statistics.md.

Usage: python benchmarks/calibration.py [errors] [pairs] [power] [agreement] [surrogates]

The default is all five.
"""

import sys
import warnings
from functools import cache, partial

import numpy as np
import scipy.stats
from harness import timed
from null_studies import DESIGNS, EQUAL_MEANS_ONLY, autoregressive_twins, filtered_noise, gaussian
from sklearn.pipeline import FeatureUnion, make_union
from statsmodels.api import OLS
from statsmodels.stats.oneway import anova_oneway
from subjects import load
from threadpoolctl import threadpool_limits

import skcomplexity as sk

N_STUDIES = 400
N_POWER_STUDIES = 2000
N_FEATURES = 2400
N_FLIPS = 19  # the fewest with which p can be 0.05; more add power, but do not change the level
MOST_ERRORS = 0.075
COVERAGE = (0.93, 0.97)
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


@cache
def real_features():
    """Five common measures, and 2,400 features of the full set, of each eyes recording."""
    X, _, _, sfreq = load("eyes")
    X = sk.BandpassFilter(sfreq, 1, 40).fit_transform(X)
    common = make_union(*list(STATISTICS.values())[:4], sk.DFATransformer()).fit_transform(X)
    full = sk.ComplexityFeatures(sfreq).fit_transform(X[..., :2560])
    return common, full[:, np.random.default_rng(0).choice(full.shape[1], N_FEATURES, False)]


def drawn_from(table):
    """Rows of these real features, drawn with replacement, so that the true means are 0."""
    table = np.ascontiguousarray(scipy.stats.zscore(table))
    return lambda rng, n_rows: table[rng.choice(len(table), n_rows)]


def null_rates(design, draw):
    """The error rates of max-t and of FDR, and the coverage of the intervals."""
    rng = np.random.default_rng(0)
    rates = np.zeros(3)
    for _ in range(N_STUDIES):
        test = design(draw, rng)
        max_t = test(n_permutations=N_FLIPS, random_state=rng)
        fdr = test(correction="fdr", confidence=0.95)
        covers = (fdr["ci_low"] <= 0) & (fdr["ci_high"] >= 0)
        found = [(results["corrected"] <= 0.05).any() for results in (max_t, fdr)]
        rates += *found, covers.sum() / fdr["estimate"].count()
    return rates / N_STUDIES


def print_row(name, cells):
    print(f"| {name} |", " | ".join(cells), "|", flush=True)


def errors():
    common, full = real_features()
    # Independent features are the hardest case for FDR, whose bound they attain.
    sources = {
        "Gaussian": partial(gaussian, n_features=N_FEATURES, correlation=0),
        "Real": drawn_from(full),
        "Common measures": drawn_from(common),
    }
    missed = []
    for designs in (DESIGNS, EQUAL_MEANS_ONLY):
        names = list(sources)[: 2 if designs is DESIGNS else 3]
        headings = [f"{name}: {what}" for name in names for what in ("max-t", "FDR", "coverage")]
        print("\n| Design |", " | ".join(headings), "|\n|---|" + "--:|" * len(headings))
        for name, design in designs.items():
            rates = np.array([null_rates(design, sources[source]) for source in names])
            print_row(name, [f"{100 * rate:.1f}" for rate in rates.flat])
            if rates[:, :2].max() > MOST_ERRORS:
                missed.append(f"errors in {name!r}")
            if rates[:, 2].min() < COVERAGE[0] or rates[:, 2].max() > COVERAGE[1]:
                missed.append(f"coverage in {name!r}")
    print(f"\nThe Monte Carlo SE of a rate of 5% is {100 * np.sqrt(0.05 * 0.95 / N_STUDIES):.1f}")
    return missed


def pairs():
    """Real pairs, eyes closed and open, made into a null in two ways, and tested on ranks too."""
    _, states, subjects, _ = load("eyes")
    full = real_features()[1]
    closed, opened = (
        full[states == state][np.unique(subjects[states == state], return_index=True)[1]]
        for state in ("closed", "open")
    )
    shifted = opened + (closed - opened).mean(axis=0)
    rng = np.random.default_rng(0)

    def swapped(rows):
        both = np.stack([closed[rows], opened[rows]])
        return np.where(rng.random((len(rows), 1)) < 0.5, both, both[::-1])

    nulls = {
        "Conditions swapped at random in each subject": swapped,
        "One condition shifted to the other's mean": lambda rows: [closed[rows], shifted[rows]],
    }
    print("\n| 20 real pairs | max-t | FDR | max-t on ranks |\n|---|--:|--:|--:|")
    condition, subject = np.divmod(np.arange(40), 20)
    test = partial(sk.stats.compare_features, groups=condition, subjects=subject)
    flips = {"n_permutations": N_FLIPS, "random_state": rng}
    missed = []
    for name, null in nulls.items():
        found = np.zeros(3)
        for _ in range(N_STUDIES):
            X = np.vstack(null(rng.choice(len(closed), 20)))
            ranks = scipy.stats.rankdata(X, axis=0)
            results = test(X, **flips), test(X, correction="fdr"), test(ranks, **flips)
            found += [(one["corrected"] <= 0.05).any() for one in results]
        print_row(name, [f"{100 * count / N_STUDIES:.1f}" for count in found])
        missed += [name] * bool(null is swapped and found.max() / N_STUDIES > MOST_ERRORS)
    return missed


def found_by_student(features, labels, rng):
    """Whether Student's t finds the first feature, with permuted labels and with FDR."""
    centered = features - features.mean(axis=0)
    unit = centered / np.linalg.norm(centered, axis=0)
    largest = abs(rng.permuted(np.tile(labels, (199, 1)), axis=1) @ unit).max(axis=1)
    max_t = (1 + np.sum(largest >= abs(labels @ unit[:, 0]))) / 200
    pvalues = scipy.stats.ttest_ind(features[labels == 0], features[labels == 1]).pvalue
    return max_t <= 0.05, scipy.stats.false_discovery_control(pvalues)[0] <= 0.05


def power():
    rng = np.random.default_rng(0)
    missed = []
    print("\n| Sizes | max-t | Student's t, max-t | FDR | Student's t, FDR |\n|---|" + "--:|" * 4)
    for sizes in ([20, 20], [15, 30], [10, 40]):
        labels = np.repeat([0, 1], sizes)
        ours, student = np.zeros((2, 2))
        for _ in range(N_POWER_STUDIES):
            features = gaussian(rng, len(labels))
            features[:, 0] += 1.2 * labels
            ours += [
                sk.stats.compare_features(features, labels, None, how, 199, rng)["corrected"][0]
                <= 0.05
                for how in ("max-t", "fdr")
            ]
            student += found_by_student(features, labels, rng)
        rates = np.column_stack([ours, student]) / N_POWER_STUDIES
        print_row(f"{sizes[0]} against {sizes[1]}", [f"{100 * rate:.1f}" for rate in rates.flat])
        missed += [f"power at {sizes}"] * bool(rates[0, 1] - rates[0, 0] > MOST_POWER_LOST)
    features, labels = rng.normal(size=(200, 10_000)), np.arange(200) % 2
    seconds, _ = timed(lambda: sk.stats.compare_features(features, labels))
    print(f"\n200 subjects by 10,000 features take {seconds:.1f} s")
    return missed


def agreement():
    """Compare each design with SciPy or statsmodels, on 60 rows of real features."""
    X = real_features()[0][:60]
    score, age = np.random.default_rng(0).normal(size=(2, 60))
    subject, condition = np.divmod(np.arange(60), 3)
    is_late, group = np.arange(60) >= 20, subject >= 8
    compare = partial(sk.stats.compare_features, correction="fdr", confidence=0.95)
    correlate = partial(sk.stats.correlate_features, correction="fdr", confidence=0.95)
    two = condition < 2
    changes = X[::3] - X[1::3]

    def t_test(result):
        return np.transpose([result.statistic, result.pvalue, *result.confidence_interval()])

    def regression(*columns):
        fits = [OLS(y, np.column_stack(columns)).fit(cov_type="HC2") for y in X.T]
        return np.array([[fit.params[0], fit.tvalues[0]] for fit in fits])

    whole = ["statistic", "pvalue", "ci_low", "ci_high"]
    checks = {
        "Two groups: Welch's t-test in SciPy": (
            compare(X, is_late)[whole],
            t_test(scipy.stats.ttest_ind(X[:20], X[20:], equal_var=False)),
        ),
        "Three groups: Welch's ANOVA in statsmodels": (
            compare(X, condition)["pvalue"],
            [anova_oneway(y, condition).pvalue for y in X.T],
        ),
        "Two conditions: the paired t-test in SciPy": (
            compare(X[two], condition[two], subject[two])[whole],
            t_test(scipy.stats.ttest_rel(X[::3], X[1::3])),
        ),
        "Three conditions: the same, for a pair": (
            compare(X, condition, subject)["effect_size: 0 - 1"] * np.sqrt(20),
            scipy.stats.ttest_rel(X[::3], X[1::3]).statistic,
        ),
        "Interaction: Welch's t-test of the changes in SciPy": (
            compare(X[two], condition[two], subject[two], between=group[two])[whole],
            t_test(scipy.stats.ttest_ind(changes[:8], changes[8:], equal_var=False)),
        ),
        "A score and a covariate: HC2 regression in statsmodels": (
            correlate(X, score, covariates=age)[["estimate", "statistic"]],
            regression(score, age, np.ones(60)),
        ),
        "A score within subjects: the slope with subject intercepts in statsmodels": (
            correlate(X, score, subject, covariates=age, within=True)["estimate"],
            regression(score, age, np.eye(20)[subject])[:, 0],
        ),
    }
    print("\n| Comparison | Largest relative difference |\n|---|--:|")
    missed = []
    for name, (ours, theirs) in checks.items():
        difference = abs(np.asarray(ours) / theirs - 1).max()
        print_row(name, [f"{difference:.0e}"])
        missed += [name] * (not difference < 1e-6)
    return missed


def surrogates():
    rng = np.random.default_rng(0)
    bonn, sets = sk.datasets.fetch_bonn(return_X_y=True)
    controls = {"Autoregressive models of Bonn": autoregressive_twins(rng, bonn[::2], 1500)}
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


PARTS = {part.__name__: part for part in (errors, pairs, power, agreement, surrogates)}
if __name__ == "__main__":
    threadpool_limits(1)
    warnings.simplefilter("ignore")
    missed = [floor for name in sys.argv[1:] or PARTS for floor in PARTS[name]()]
    sys.exit(f"Missed the floor for {', '.join(missed)}" if missed else 0)
