"""On real EEG, gaps move no measure far, unless the call warns."""

import numpy as np
import pytest

import skcomplexity as sk
from benchmarks.nuisances import resting_eeg, shifts, with_gaps
from tests.contract.discovery import MEASURES, each, takes
from tests.helpers import recorded

MOST = 0.3  # between-subject SDs
QUADRATIC = (sk.MultivariateSampEnTransformer, sk.SurrogateComparison)


@pytest.fixture(scope="module", params=[256, 128])
def eeg(recording, request):
    recording("subjects/eyes.npz")
    return resting_eeg(request.param), request.param


def bias(estimator, X, n_gaps):
    clean = estimator.set_params(cache=True, nan_policy="omit").fit_transform(X)
    gapped, caught = recorded(lambda: estimator.transform(with_gaps(X, n_gaps)))
    return abs(shifts(clean, gapped)), caught


@each([m for m in MEASURES if not takes(m, "preset") and not takes(m, "baseline")])
def test_five_percent_missing_biases_no_measure(estimator, eeg):
    X, sfreq = eeg
    if takes(estimator, "theiler") or takes(estimator, "q"):
        estimator = type(estimator)()
    if getattr(estimator, "sfreq", None):
        estimator.set_params(sfreq=sfreq)
    if isinstance(estimator, sk.SlidingWindow):
        estimator.set_params(window=1280)
    X = X[:, :3] if estimator._all_channels else X[:, 0]
    if isinstance(estimator, sk.SignalQualityTransformer):  # or its line noise would not vary
        X = X + np.outer(np.linspace(0, 1, len(X)), np.sin(100 * np.pi * np.arange(2560) / sfreq))
    if isinstance(estimator, QUADRATIC):
        X = X[..., :1280]
    # The lower rate matters only where it makes the segments short.
    for n_gaps in (1, 5, 20) if sfreq == 256 else (20,):
        found, caught = bias(estimator, X, n_gaps)
        assert found.max() <= MOST or (n_gaps == 20 and caught), n_gaps


@pytest.mark.parametrize("preset", ["channelwise", "compact", "full"])
def test_nor_the_features_of_a_preset(preset, eeg):
    X, sfreq = eeg
    found, _ = bias(sk.ComplexityFeatures(sfreq, preset=preset), X[:, :2], 5)
    assert np.mean(found <= MOST) >= 0.95
