"""Studies in which nothing is to be found, and linear signals. The tests use these too.

A design is a function of ``draw`` and a random generator. It returns the test with its arguments
bound, except the correction. ``draw(rng, n_rows)`` gives independent rows of features with mean 0
and SD 1.
"""

from functools import partial

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import butter, lfilter, sosfilt

from skcomplexity.stats import compare_features, correlate_features


def gaussian(rng, n_rows, n_features=50, correlation=0.5):
    """Synthetic features, all with the same correlation."""
    own, shared = rng.normal(size=(n_rows, n_features)), rng.normal(size=(n_rows, 1))
    return np.sqrt(1 - correlation) * own + np.sqrt(correlation) * shared


def groups(sizes, sds=None, missing=0.0):
    def study(draw, rng):
        labels = np.repeat(range(len(sizes)), sizes)
        features = draw(rng, len(labels)) * np.repeat(sds or [1] * len(sizes), sizes)[:, None]
        if missing:
            features[rng.random(features.shape) < missing] = np.nan
        return partial(compare_features, features, labels)

    return study


def tied(draw, rng):
    """Features that are 0 in most subjects, like the fraction of flat samples."""
    features = np.maximum(draw(rng, 40) - 0.8, 0)
    return partial(compare_features, features, np.arange(40) < 10)


def confounded(draw, rng):
    labels = np.repeat([0, 1], [20, 30])
    age = rng.normal(size=50) + labels
    return partial(compare_features, draw(rng, 50) + age[:, None], labels, covariates=age)


def medicated(n_unmedicated, dose_sd=0.0):
    """20 controls and 20 patients. The few patients without the drug have a high leverage."""

    def study(draw, rng):
        is_patient = np.arange(40) >= 20
        dose = (np.arange(40) >= 20 + n_unmedicated) * rng.normal(1, dose_sd, 40)
        return partial(compare_features, draw(rng, 40) + dose[:, None], is_patient, covariates=dose)

    return study


def sites(draw, rng):
    """Five sites with their own offsets and fractions of patients. One has a single subject."""
    site = np.repeat(range(5), [10, 10, 10, 10, 1])
    is_patient = np.arange(41) % 10 < np.array([3, 7, 3, 7, 1])[site]
    features = draw(rng, 41) + np.array([0, 1, 0, 1, 0])[site, None]
    return partial(compare_features, features, is_patient, covariates=site.astype(str))


def skewed_score(draw, rng):
    return partial(correlate_features, draw(rng, 50), rng.exponential(size=50))


def repeated_epochs(draw, rng):
    subjects = np.repeat(range(30), 3)
    features = draw(rng, 30)[subjects] + draw(rng, 90)
    return partial(compare_features, features, subjects < 12, subjects)


def conditions(sds, missing=0.0):
    """20 subjects, each with an offset. Unequal ``sds`` of the conditions violate sphericity."""

    def study(draw, rng):
        subjects, condition = np.divmod(np.arange(20 * len(sds)), len(sds))
        features = draw(rng, len(subjects)) * np.array(sds)[condition, None] + subjects[:, None]
        kept = rng.random(len(subjects)) >= missing
        return partial(compare_features, features[kept], condition[kept], subjects[kept])

    return study


def interaction(sizes, n_conditions):
    """Both the group and the condition have an effect, but they do not interact."""

    def study(draw, rng):
        subjects, condition = np.divmod(np.arange(sum(sizes) * n_conditions), n_conditions)
        group = np.repeat(range(len(sizes)), sizes)[subjects]
        features = draw(rng, len(subjects)) + (group + condition)[:, None]
        return partial(compare_features, features, condition, subjects, between=group)

    return study


def score_within(n_visits, slopes=None):
    """The subjects' means are related to the score, but the mean slope within subjects is 0."""

    def study(draw, rng):
        subjects = np.repeat(range(20), n_visits)
        changes = rng.normal(size=len(subjects))
        features = draw(rng, len(subjects)) + subjects[:, None]
        if slopes:
            signs = rng.choice([-1, 1], (20, 1)) if slopes == "symmetric" else 1
            features += (signs * draw(rng, 20))[subjects] * changes[:, None]
        return partial(correlate_features, features, subjects + changes, subjects, within=True)

    return study


DESIGNS = {
    "20 against 20": groups([20, 20]),
    "5 against 5": groups([5, 5]),
    "5 against 20": groups([5, 20]),
    "Groups of 6, 12, 12 and 30": groups([6, 12, 12, 30]),
    "10 against 30, most values tied at 0": tied,
    "Three epochs per subject": repeated_epochs,
    "A confounding covariate": confounded,
    "A drug as covariate, 2 of 20 patients without it": medicated(2),
    "A dose as covariate, 1 of 20 patients without it": medicated(1, dose_sd=0.05),
    "Five sites as categories, one with one subject": sites,
    "A skewed score": skewed_score,
    "Two conditions": conditions([1, 1]),
    "Three conditions": conditions([1, 1, 1]),
    "Four conditions, 20% of them missing": conditions([1, 1, 1, 1], missing=0.2),
    "Interaction: 8 against 22, two conditions": interaction([8, 22], 2),
    "Interaction: 12 against 12, three conditions": interaction([12, 12], 3),
    "A score within subjects, two visits": score_within(2),
    "The same, four visits, slopes that vary symmetrically": score_within(4, "symmetric"),
}
#: Only the means are equal here. If the features are skewed, their medians do differ.
EQUAL_MEANS_ONLY = {
    "10 against 40, twice the SD in the larger group": groups([10, 40], [1, 2]),
    "10 against 40, twice the SD in the smaller group": groups([10, 40], [2, 1]),
    "15 against 30, the same, and 10% missing values": groups([15, 30], [2, 1], missing=0.1),
    "Groups of 10, 15 and 25, with SDs of 2, 1.5 and 1": groups([10, 15, 25], [2, 1.5, 1]),
    "Three conditions, with SDs of 1, 1 and 2": conditions([1, 1, 2]),
    "A score within subjects, slopes as skewed as the features": score_within(4, "skewed"),
}


def error_rate(design, draw, n_studies, correction="max-t"):
    """The fraction of studies in which some feature is significant."""
    rng = np.random.default_rng(0)
    n_found = 0
    for _ in range(n_studies):
        results = design(draw, rng)(correction=correction, n_permutations=19, random_state=rng)
        n_found += (results["corrected"] <= 0.05).any()
    return n_found / n_studies


def filtered_noise(rng, count, sfreq, n_times):
    """Cuts of synthetic Gaussian noise of 1-40 Hz, which are not periodic."""
    sos = butter(4, [1, 40], "bandpass", fs=sfreq, output="sos")
    return sosfilt(sos, rng.normal(size=(count, n_times + 2000)))[:, -n_times:]


def autoregressive_twins(rng, epochs, n_times, order=20):
    """For each epoch, a cut of a synthetic linear process with its spectrum, in whole steps."""
    twins = []
    for x in epochs - epochs.mean(axis=1, keepdims=True):
        lagged = np.array([x[lag:] @ x[: len(x) - lag] for lag in range(order + 1)])
        model = np.append(1, -solve_toeplitz(lagged[:-1], lagged[1:]))
        twin = lfilter([1], model, rng.normal(size=n_times + 2000))[-n_times:]
        twins.append(np.rint(twin * x.std() / twin.std()))
    return np.array(twins)
