import mne
import numpy as np
import pytest
from scipy.signal import resample_poly
from sklearn.base import clone
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skcomplexity import ComplexityFeatures
from tests.helpers import assert_close, assert_same, eeg_like, recorded


def full(sfreq, **options):
    return ComplexityFeatures(sfreq, preset="full", **options)


def resampled(michigan, sfreq, seconds):
    n_epochs = 1 if seconds == 30 else 8
    data = resample_poly(michigan[[0, 4, 8], 33_000:37_000].astype(float), sfreq, 100, axis=-1)
    return np.rint(data[:, : n_epochs * seconds * sfreq]).reshape(3, n_epochs, -1)


@pytest.mark.parametrize("seconds", [1, 2, 30])
@pytest.mark.parametrize("sfreq", [100, 128, 250, 300, 512, 1000])
def test_ordinary_eeg_gives_no_nan(michigan, sfreq, seconds):
    X = resampled(michigan, sfreq, seconds).reshape(-1, seconds * sfreq)
    assert np.isfinite(
        full(sfreq).fit_transform(resampled(michigan, sfreq, seconds).swapaxes(0, 1))
    ).all()
    features = ComplexityFeatures(sfreq)
    values, names = features.fit_transform(X), features.get_feature_names_out()
    assert np.isfinite(values).all()
    assert 80 <= values.shape[1] == len(set(names)) <= 150


def test_it_is_its_public_parts():
    X = eeg_like(3, 1000)
    features = ComplexityFeatures(250)
    assert_same(features.fit_transform(X), clone(features.estimator_).fit_transform(X))


def test_it_leaves_out_what_the_rate_and_length_cannot_hold():
    names = " ".join(ComplexityFeatures(64).fit(eeg_like(2, 200)).get_feature_names_out())
    assert "beta" in names
    assert "gamma" not in names
    assert "scale4" in names
    assert "scale6" not in names


def test_bonn_accuracy(bonn):
    features = ComplexityFeatures(bonn.sfreq, n_jobs=2)
    model = make_pipeline(features, StandardScaler(), SVC(C=10))
    folds = StratifiedKFold(10, shuffle=True, random_state=0)
    assert cross_val_score(model, bonn.data, bonn.target, cv=folds).mean() >= 0.92


@pytest.mark.parametrize(("n_channels", "n_features"), [(1, 249), (19, 5681), (128, 23_552)])
def test_the_full_set_stays_practical_and_is_its_public_parts(n_channels, n_features):
    X, features = eeg_like(2, n_channels, 800), full(200)
    values, caught = recorded(lambda: features.fit_transform(X))
    assert not caught
    assert values.shape[1] == len(set(features.get_feature_names_out())) == n_features
    assert_same(values, clone(features.estimator_).fit_transform(X))
    assert_same(features.transform(X[1:]), values[1:])


def test_a_change_of_unit_only_shifts_the_absolute_power():
    X, features = eeg_like(2, 3, 800), full(200)
    shift = features.fit_transform(X * 1e-6) - features.fit_transform(X)
    is_power = [
        "power" in name and "relative" not in name for name in features.get_feature_names_out()
    ]
    assert_close(shift, [np.log(1e-12) * np.array(is_power)] * 2, atol=1e-8)


@pytest.mark.parametrize(
    ("low", "high", "gone"), [(1, 24, "gamma"), (1, 30, "gamma"), (8, 50, "delta")]
)
def test_a_band_that_a_filter_has_emptied_is_left_out(low, high, gone):
    recording = mne.filter.filter_data(eeg_like(3, 6400), 128, low, high, verbose="error")
    features = full(128)
    assert np.isfinite(features.fit_transform(recording.reshape(3, 10, -1).swapaxes(0, 1))).all()
    bands = {name.rpartition("_")[2] for name in features.get_feature_names_out()}
    assert {gone, "alpha", "beta"} & bands == {"alpha", "beta"}


def test_the_full_set_leaves_a_gap_to_its_own_channel_and_the_covariance():
    X = eeg_like(2, 3, 800)
    features = full(200, nan_policy="omit").fit(X)
    expected, X[0, 1, 400] = features.transform(X), np.nan
    values, names = features.transform(X), features.get_feature_names_out()
    spared = ["ch1" not in name and "logcov" not in name for name in names]
    assert np.isfinite(values).all()
    assert_same(values[:, spared], expected[:, spared])


def test_bonn_accuracy_of_the_full_set(bonn):
    model = make_pipeline(full(bonn.sfreq, n_jobs=2), StandardScaler(), SVC(C=10))
    folds = StratifiedKFold(10, shuffle=True, random_state=0)
    assert cross_val_score(model, bonn.data, bonn.target, cv=folds).mean() >= 0.94
