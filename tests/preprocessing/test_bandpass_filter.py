import tracemalloc

import numpy as np
import pandas as pd
import pytest
from scipy import signal
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline

from skcomplexity import (
    BandpassFilter,
    Envelope,
    NearestPrototypeClassifier,
    PermEnTransformer,
    katz_fd,
    spectral_slope,
)
from skcomplexity._core import signal_transformer
from skcomplexity._core.feature_extractor import FeatureExtractor
from tests.helpers import assert_close, assert_same, eeg_like

X = eeg_like(4, 2, 300) + 50


@pytest.mark.parametrize("order", [1, 2, 5])
@pytest.mark.parametrize(
    ("low", "high", "design"),
    [(1, 30, ([1, 30], "band")), (None, 30, (30, "low")), (1, None, (1, "high"))],
)
def test_equals_scipy(low, high, design, order):
    sos = signal.butter(order, *design, fs=100, output="sos")
    filtered = BandpassFilter(100, low, high, order).fit_transform(X)
    assert_close(filtered, signal.sosfiltfilt(sos, X), atol=1e-9)
    causal = BandpassFilter(100, low, high, order, zero_phase=False).fit_transform(X)
    assert_close(causal, signal.sosfilt(sos, X), atol=1e-9)


@pytest.mark.parametrize(("low", "expected"), [(1, 0), (None, 0.1)])
def test_a_flat_signal_stays_exactly_flat(low, expected):
    assert_same(BandpassFilter(100, low, 30).fit_transform(np.full((1, 200), 0.1)), expected)


@pytest.mark.parametrize(
    ("low", "high", "message"),
    [
        (1, 50, "high must be below the Nyquist.*50 Hz"),
        (30, 8, "below high=8"),
        (None, None, "low"),
    ],
)
def test_impossible_bands(low, high, message):
    with pytest.raises(ValueError, match=message):
        BandpassFilter(100, low, high).fit(X)


def test_table_output_passes_through_a_pipeline_on_channels():
    pipeline = make_pipeline(BandpassFilter(100, 1, 30), PermEnTransformer())
    table = pipeline.set_output(transform="pandas").fit_transform(X)
    assert isinstance(table, pd.DataFrame)
    assert list(table) == list(pipeline.get_feature_names_out()) == ["ch0_permen", "ch1_permen"]


def test_cross_validation_where_only_the_test_epoch_has_another_length():
    epochs = [*X[:, 0], X[0, 1, :250]]
    steps = BandpassFilter(100, 1, 30), PermEnTransformer(), NearestPrototypeClassifier()
    y = np.array([0, 1, 0, 1, 0])
    features = make_pipeline(*steps[:2]).fit_transform(epochs)
    assert_same(
        cross_val_predict(make_pipeline(*steps), epochs, y, cv=LeaveOneOut()),
        cross_val_predict(steps[2], features, y, cv=LeaveOneOut()),
    )


def test_a_fitted_filter_follows_set_params_wholly():
    changed = BandpassFilter(100, 1, 30).fit(X).set_params(low=None)
    assert_same(changed.transform(X), BandpassFilter(100, None, 30).fit_transform(X))
    assert_same(changed.sos_, signal.butter(4, 30, fs=100, output="sos"))


@pytest.mark.parametrize("n_signals", [1, 31, 32, 33, 70])
def test_signals_filtered_together_are_each_as_if_alone(n_signals):
    signals, bandpass = eeg_like(n_signals, 150), BandpassFilter(100, 1, 30)
    assert_same(bandpass.fit_transform(signals), [bandpass.transform([x])[0] for x in signals])


def test_the_envelope_equals_scipys():
    expected = abs(signal.hilbert(X - X.mean(axis=-1, keepdims=True)))
    assert_close(Envelope().fit_transform(X), expected)


@pytest.mark.parametrize(("low", "high"), [(1, 30), (None, 30)])
def test_in_place_it_gives_the_same_with_little_memory(low, high, monkeypatch):
    monkeypatch.setattr(signal_transformer, "_SMALL_COPY", 0)
    rng = np.random.default_rng(0)
    X = rng.integers(-500, 500, (32, 100_000)) * 0.1
    X[8:24] = (X[8:24] + X[0]) - X[1]  # rounding breaks the ties
    X[16:28, 500:600] = np.nan
    X[16:28, 600:] += 10_000  # a DC jump across the gap
    bandpass = BandpassFilter(100, low, high, nan_policy="omit").fit(X[:1])
    expected = bandpass.transform(X)
    tracemalloc.start()
    bandpass._transform_in_place(X)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    np.testing.assert_array_equal(X, expected)
    assert peak < 0.3 * X.nbytes


def test_one_filtered_signal_takes_the_short_route_and_keeps_its_warning(monkeypatch):
    x = BandpassFilter(100, 1, 8).fit_transform(np.random.default_rng(0).random((1, 1000)))[0]
    with pytest.warns(UserWarning, match="filtered to 1-8 Hz"):
        spectral_slope(x, 100)
    expected = katz_fd(np.asarray(x))
    monkeypatch.delattr(FeatureExtractor, "_as_function")
    assert katz_fd(x) == expected
