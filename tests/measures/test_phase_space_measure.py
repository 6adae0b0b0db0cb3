import tracemalloc
from functools import cache

import numpy as np
import pytest
from scipy.integrate import odeint
from sklearn.base import clone

import skcomplexity as sk
from tests import naive
from tests.contract.discovery import MEASURES, each, takes
from tests.helpers import (
    assert_close,
    assert_same,
    eeg_like,
    near,
)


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


@pytest.mark.parametrize("theiler", [60, 61, 62, 63, 64, 130])
def test_theiler_windows_across_words(theiler):
    x = eeg_like(400)
    expected = naive.recurrence_quantification(x, 2, 3, theiler, r=0.5)
    assert_close(sk.recurrence_quantification(x, 2, 3, theiler, r=0.5), expected)
    expected = naive.correlation_dimension(x, 2, 3, theiler, [0.2, 0.5])
    assert_close(sk.correlation_dimension(x, 2, 3, theiler, [0.2, 0.5]), expected)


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
