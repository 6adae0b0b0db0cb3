import tracemalloc
from functools import cache

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.integrate import odeint
from sklearn.base import clone

import skcomplexity as sk
from skcomplexity._measures import embedding_parameters, recurrence_quantification
from tests import naive
from tests.contract.discovery import MEASURES, each, takes
from tests.helpers import (
    assert_close,
    assert_same,
    eeg_like,
    gapped_signals,
    may_be_undefined,
    near,
    varying_signals,
)

embeddings = st.tuples(st.integers(1, 3), st.integers(1, 3), st.sampled_from([0, 1, 5]))
units = st.sampled_from([1, 0.1, 1e-6])
some_gaps = (varying_signals(30, 200) | gapped_signals(40, 200)).filter(
    lambda x: len(naive.starts_between_gaps(x, 7)) > 3 and np.nanstd(x)
)


def test_the_delay_and_the_dimension_of_bonn_epochs(z001, s001):
    delays = [sk.estimate_delay([z001, s001], method) for method in ("information", "1/e", "zero")]
    assert np.transpose(delays).tolist() == [[10, 5, 22], [9, 4, 6]]
    assert [naive.mutual_information(z001, lag) for lag in (1, 10)] == near([0.938578, 0.026668])
    shares = [embedding_parameters.false_share(z001, m, 10, 50) for m in (3, 4, 5)]
    assert shares == near([0.361200, 0.178457, 0.171485])
    assert repr(sk.estimate_dimension(z001, 10, theiler=50)) == "5"


def test_reference_values_with_the_signals_own_delay(z001, s001):
    assert [sk.correlation_dimension(z001, theiler=t) for t in (None, 0)] == near(
        [4.729094, 4.440748]
    )
    assert sk.lyapunov_exponent([z001, s001], delay=10) == near([0.030414, 0.034361])
    expected = [0.023816, 0.498374, 2.430118, 82, 0.858177, 0.700602, 2.694530]
    assert sk.recurrence_quantification(z001, theiler=0, r=0.5) == near(expected)
    expected = [0.657420, 0.678989, 2.652311, 270, 1.089154, 0.823374, 3.117403]
    assert sk.recurrence_quantification(z001, theiler=0) == near(expected)
    assert sk.recurrence_quantification(z001)[1:5] == near([0.674968, 2.619941, 30, 1.073678])


@may_be_undefined
@given(varying_signals(8, 120), st.sampled_from(["information", "1/e", "zero"]))
def test_the_delay_equals_the_definition(x, method):
    x = x.cumsum()
    assert_same(sk.estimate_delay(x, method), naive.delay(x, method) if np.ptp(x) else np.nan)


@may_be_undefined
@given(varying_signals(30, 300), embeddings, st.integers(0, 2), units)
def test_neighbours_equal_the_definitions(x, sizes, first_step, unit):
    assert_close(embedding_parameters.false_share(x, *sizes), naive.false_share(x, *sizes))
    ours = sk.lyapunov_exponent(x * unit, *sizes, 5, first_step)
    assert_close(ours, naive.lyapunov_exponent(x, *sizes, 5, first_step))


def test_neighbours_across_many_chunks_and_calls(monkeypatch):
    monkeypatch.setattr(embedding_parameters, "_DISTANCES_A_CALL", 10**6)
    for x in (eeg_like(1200), np.random.default_rng(0).standard_normal(1200)):
        expected = naive.lyapunov_exponent(x, 4, 2, 70, 6, 0)
        assert_close(sk.lyapunov_exponent(x, 4, 2, 70, 6, n_jobs=2), expected)


@may_be_undefined
@given(some_gaps, embeddings)
def test_the_correlation_dimension_equals_the_definition(x, sizes):
    radii = [0.313, 0.717, 1.919]
    ours = sk.correlation_dimension(x, *sizes, radii, nan_policy="omit")
    assert_close(ours, naive.correlation_dimension(x, *sizes, radii))


@may_be_undefined
@given(some_gaps, embeddings, st.sampled_from([0.001, 0.05, 0.25, 0.9]), units)
def test_rqa_equals_the_definition(x, sizes, rate, unit):
    for size in ({"r": 0.613}, {"rate": rate}):
        ours = sk.recurrence_quantification(x * unit, *sizes, **size, nan_policy="omit")
        assert_close(ours, naive.recurrence_quantification(x, *sizes, **size))


@pytest.mark.parametrize("theiler", [60, 61, 62, 63, 64, 130])
def test_theiler_windows_across_words(theiler):
    x = eeg_like(400)
    expected = naive.recurrence_quantification(x, 2, 3, theiler, r=0.5)
    assert_close(sk.recurrence_quantification(x, 2, 3, theiler, r=0.5), expected)
    expected = naive.correlation_dimension(x, 2, 3, theiler, [0.2, 0.5])
    assert_close(sk.correlation_dimension(x, 2, 3, theiler, [0.2, 0.5]), expected)


@pytest.mark.parametrize("guess", [(-1.0, 0.0), (9.0, 99.0)])
def test_the_radius_is_exact_after_a_bad_guess_and_with_little_room(guess, monkeypatch):
    monkeypatch.setattr(recurrence_quantification, "_KEPT_A_SAMPLE", 1)
    monkeypatch.setattr(recurrence_quantification, "_WORDS_A_CALL", 1000)
    monkeypatch.setattr(recurrence_quantification._Plot, "_likely_range", lambda *_: guess)
    for x in (np.sign(eeg_like(400)), np.random.default_rng(0).standard_normal(400)):
        expected = naive.recurrence_quantification(x, 2, 1, 2, rate=0.3)
        assert_close(sk.recurrence_quantification(x, 2, 1, rate=0.3, n_jobs=2), expected)


@cache
def orbit(name):
    if name == "lorenz":

        def flow(point, _):
            x, y, z = point
            return 10 * (y - x), x * (28 - z) - y, x * y - 8 / 3 * z

        return odeint(flow, [1, 1, 20], np.arange(12_000) / 100, rtol=1e-10)[2000:, 0]
    x = [0.1, 0.3]
    for _ in range(5098):
        x.append(
            4 * x[-1] * (1 - x[-1]) if name == "logistic" else 1 - 1.4 * x[-1] ** 2 + 0.3 * x[-2]
        )
    return np.array(x[100:])


@pytest.mark.parametrize(
    ("name", "sizes", "dimension", "radii", "d2", "steps", "exponent"),
    [
        ("logistic", (2, 1, 10), 1, (0.01, 0.1), (1, 0.12), (6, 0), (np.log(2), 0.005)),
        ("henon", (2, 1, 10), 2, (0.01, 0.1), (1.22, 0.05), (8, 0), (0.419, 0.03)),
        ("lorenz", (5, 10, 100), 3, (0.05, 0.3), (2.07, 0.12), (200, 50), (0.00906, 0.001)),
    ],
)
def test_textbook_systems(name, sizes, dimension, radii, d2, steps, exponent):
    x = orbit(name)
    assert sk.estimate_dimension(x[: len(x) // 2], *sizes[1:]) == dimension
    assert sk.correlation_dimension(x, *sizes, np.geomspace(*radii, 9)) == near(*d2)
    assert sk.lyapunov_exponent(x, *sizes, *steps) == near(*exponent)


@each([measure for measure in MEASURES if takes(measure, "theiler")])
def test_an_estimator_learns_the_median_delay(estimator):
    X = np.sin(np.arange(1500) / np.array([[2], [5], [9]])) + eeg_like(3, 1500) / 200
    delays = sk.estimate_delay(X)
    assert len(set(delays)) == 3
    learnt = clone(estimator).set_params(delay=None).fit([*X, np.ones(1500)])
    assert learnt.delay_ == np.median(delays)
    assert_same(learnt.transform(X), estimator.set_params(delay=learnt.delay_).fit_transform(X))


@each([measure for measure in MEASURES if hasattr(measure, "curve")])
def test_the_curve_has_the_features_slope(estimator):
    x = eeg_like(1000)
    curve = estimator.curve(x)
    assert not hasattr(estimator, "n_channels_")
    values = dict(
        zip(estimator.fit([x]).get_feature_names_out(), estimator.transform([x])[0], strict=True)
    )
    for name, y, slope in zip(curve.names, curve.y, curve.slopes, strict=True):
        assert_close(
            [np.polyfit(curve.x[curve.fitted], y[curve.fitted], 1)[0], slope], values[name]
        )
    with pytest.raises(ValueError, match="one signal"):
        estimator.curve([x, x])


@pytest.mark.parametrize(
    "function",
    [
        sk.correlation_dimension,
        sk.lyapunov_exponent,
        sk.recurrence_quantification,
        sk.distribution_entropy,
    ],
)
def test_memory_is_linear_in_the_length(function):
    x = np.random.default_rng(0).standard_normal(20_000)
    function(x[:2000], delay=1)
    tracemalloc.start()
    function(x, delay=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2000 * len(x) < len(x) ** 2 / 8


@pytest.mark.parametrize("noise", [0, 1])
def test_the_radius_of_a_long_signal_is_the_least_that_reaches_the_rate(noise):
    x = eeg_like(5000) + noise * np.random.default_rng(0).random(5000)
    radius = sk.recurrence_quantification(x, delay=2)[0]
    below, at = (
        sk.recurrence_quantification(x, delay=2, r=radius * k)[0] for k in (1 - 1e-9, 1 + 1e-9)
    )
    assert below < 0.05 <= at
