"""Studies in which nothing is to be found, and linear signals. The tests use these too."""

import numpy as np
from scipy.linalg import solve_toeplitz
from scipy.signal import butter, lfilter, sosfilt

from skcomplexity.stats import compare_features, correlate_features


def gaussian(rng, n_rows, n_features=50):
    """Synthetic features with a correlation of 0.5."""
    return (rng.normal(size=(n_rows, n_features)) + rng.normal(size=(n_rows, 1))) / np.sqrt(2)


def groups(sizes, sds=None, missing=0.0):
    def study(draw, rng):
        labels = np.repeat(range(len(sizes)), sizes)
        features = draw(rng, len(labels)) * np.repeat(sds or [1] * len(sizes), sizes)[:, None]
        features[rng.random(features.shape) < missing] = np.nan
        return compare_features, {"features": features, "groups": labels}

    return study


def confounded(draw, rng):
    labels = np.repeat([0, 1], [20, 30])
    age = rng.normal(size=50) + labels
    features = draw(rng, 50) + age[:, None]
    return compare_features, {"features": features, "groups": labels, "covariates": age}


def skewed_score(draw, rng):
    return correlate_features, {"features": draw(rng, 50), "scores": rng.exponential(size=50)}


def repeated_epochs(draw, rng):
    people = np.repeat(range(40), 5)
    features = draw(rng, 40)[people]
    features = features + rng.normal(size=features.shape)
    return compare_features, {"features": features, "groups": people < 15, "subjects": people}


def pairs(is_skewed):
    def study(draw, rng):
        first, second = draw(rng, 40).reshape(2, 20, -1)
        if is_skewed:
            first = second + rng.lognormal(size=first.shape) - np.exp(0.5)
        rows = np.arange(40)
        features = np.vstack([first, second])
        return compare_features, {"features": features, "groups": rows < 20, "subjects": rows % 20}

    return study


DESIGNS = {
    "20 against 20": groups([20, 20]),
    "5 against 5": groups([5, 5]),
    "10 against 40, twice the SD in the smaller group": groups([10, 40], [2, 1]),
    "10 against 40, twice the SD in the larger group": groups([10, 40], [1, 2]),
    "15 against 30, twice the SD in the smaller group": groups([15, 30], [2, 1]),
    "A confounding covariate": confounded,
    "Three groups of 10, 15 and 25, with SDs of 2, 1.5 and 1": groups([10, 15, 25], [2, 1.5, 1]),
    "A skewed score": skewed_score,
    "Five epochs a person": repeated_epochs,
    "10% missing values": groups([15, 30], [2, 1], missing=0.1),
    "20 pairs": pairs(False),
}
BEYOND_THE_TEST = {"20 pairs with log-normal differences": pairs(True)}


def error_rate(design, draw, n_studies, correction="max-t"):
    """The share of studies in which some feature is significant."""
    rng = np.random.default_rng(0)
    n_found = 0
    for _ in range(n_studies):
        test, arguments = design(draw, rng)
        results = test(**arguments, correction=correction, n_permutations=99, random_state=rng)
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
