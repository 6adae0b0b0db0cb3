import numpy as np
import pandas as pd
import pytest
from scipy import signal
from sklearn.model_selection import LeaveOneOut, cross_val_predict
from sklearn.pipeline import make_pipeline

from skcomplexity import BandpassFilter, Envelope, NearestPrototypeClassifier, PermEnTransformer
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
