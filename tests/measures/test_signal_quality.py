"""Each indicator of signal quality follows its definition, and rises with what it names."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.signal import resample_poly

import skcomplexity as sk
from benchmarks.subjects import load
from tests import naive
from tests.helpers import assert_close, eeg_like

NAMES = list(sk.SignalQualityTransformer(100).fit([[0.0]]).get_feature_names_out())


@given(
    st.sampled_from([50, 64, 100, 104, 125, 128, 250, 1000]),
    st.floats(1, 4),
    st.sampled_from([1, 4, 16]),
    st.integers(0, 999),
)
def test_the_definition(sfreq, seconds, step, seed):
    x = np.rint(eeg_like(int(seconds * sfreq), seed=seed) / step)
    assert_close(sk.signal_quality(x, sfreq), naive.signal_quality(x, sfreq))


@pytest.fixture(scope="module")
def eeg(recording):
    """Four seconds of one channel at 500 Hz from each subject, with an SD of 1."""
    recording("subjects/arithmetic.npz")
    X = load("arithmetic").X[::2, 8, :2000].astype(float)
    return X / X.std(axis=1, keepdims=True)


TIMES = np.arange(2000) / 500
ARTEFACTS = {
    "line_noise": lambda X, size: X + 0.02 * size * np.sin(2 * np.pi * 60.1 * TIMES),
    "drift": lambda X, size: X + 4 * size * np.sin(2 * np.pi * 0.3 * TIMES),
    "high_frequency": lambda X, size: X + size * np.random.default_rng(0).normal(size=X.shape),
    "flat": lambda X, size: np.where(0.3 * size > TIMES, 0, X),
    "resolution": lambda X, size: np.rint(X * 20 / size) * size / 20,
    "kurtosis": lambda X, size: X + 10 * size * (TIMES == 1),
    "amplitude": lambda X, size: X * (1 + size),
}


@pytest.mark.parametrize("name", NAMES)
def test_each_feature_rises_with_its_artefact_in_every_subject(eeg, name):
    levels = [eeg, ARTEFACTS[name](eeg, 1), ARTEFACTS[name](eeg, 3)]
    values = sk.signal_quality(levels, 500)[..., NAMES.index(name)]
    assert (np.diff(values, axis=0) > 0).all()


@pytest.mark.parametrize("sfreq", [100, 125, 250, 5000])
def test_one_second_is_enough_at_any_rate(eeg, sfreq):
    X = resample_poly(eeg, sfreq, 500, axis=1)[:, sfreq : 2 * sfreq]
    values = sk.signal_quality(X, sfreq)
    assert np.isfinite(values).all()
    original = sk.signal_quality(eeg[:, 500:1000], 500)
    assert_close(values[:, 1].mean(), original[:, 1].mean(), atol=0.1)
    assert values[:, 0].any() == (sfreq > 100)


def test_line_noise_behind_a_low_pass_filter_is_none():
    x = eeg_like(5000) + 20 * np.sin(2 * np.pi * 50 * np.arange(5000) / 250)
    filtered = sk.BandpassFilter(250, high=25).fit_transform([x])[0, 250:-250]
    assert sk.signal_quality(x, 250)[0] > 10
    assert abs(sk.signal_quality(filtered, 250)[0]) < 1


def test_a_gap_is_no_flat_segment():
    x = eeg_like(5000)
    gapped = np.where(np.arange(5000) // 250 == 7, np.nan, x)
    found = sk.signal_quality(gapped, 250, nan_policy="omit")
    assert_close(found[3:], sk.signal_quality(x, 250)[3:], atol=0.01)
