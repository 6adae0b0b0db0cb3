import numpy as np
import pytest
from scipy.signal import resample_poly
from sklearn.base import clone
from sklearn.model_selection import StratifiedKFold, cross_val_score
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.svm import SVC

from skcomplexity import ComplexityFeatures
from tests.helpers import assert_same, eeg_like


@pytest.mark.parametrize("seconds", [1, 2, 30])
@pytest.mark.parametrize("sfreq", [100, 128, 250, 300, 512, 1000])
def test_ordinary_eeg_gives_no_nan(michigan, sfreq, seconds):
    n_epochs = 1 if seconds == 30 else 8
    data = resample_poly(michigan[[0, 4, 8], 33_000:37_000].astype(float), sfreq, 100, axis=-1)
    X = np.rint(data[:, : n_epochs * seconds * sfreq]).reshape(3 * n_epochs, -1)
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
