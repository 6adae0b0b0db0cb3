import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, near, tied_channels

METHODS = ["full", "naive", "joint"]


@pytest.mark.parametrize("epoch", ["T"], indirect=True)
def test_multivariate_entropies_of_short_rows(epoch):
    values = [
        sk.multivariate_sample_entropy(epoch, 2, 3, 1, one, relative=False) for one in METHODS
    ]
    assert values == near([0.310520, 0.218254, 0.530628])
    assert sk.multivariate_dispersion_entropy(epoch) == near(3.461253)


@pytest.mark.parametrize("epoch", ["M"], indirect=True)
def test_multivariate_entropies_of_eeg(epoch):
    measures = [sk.MultivariateSampEnTransformer(method=method) for method in METHODS]
    measures.append(sk.MultivariateDispEnTransformer())
    curves = [sk.MultiscaleEntropy(one, [1, 5]).fit_transform([epoch])[0] for one in measures]
    expected = [[0.736442, 0.474464, 1.138819, 3.240838], [1.090156, 0.965081, 1.885286, 3.363420]]
    assert np.transpose(curves) == near(np.array(expected))
    values = [sk.multivariate_sample_entropy(epoch, delay=2, method=method) for method in METHODS]
    assert values == near([1.098682, 0.765963, 1.637437])
    assert sk.multivariate_dispersion_entropy(epoch, 3, 3, 2) == near(2.912182)


def test_the_full_method_can_be_negative(michigan):
    assert sk.multivariate_sample_entropy(michigan[:5, :1000], r=0.15) == near(-0.672142)


@may_be_undefined
@pytest.mark.parametrize("method", METHODS)
@given(
    tied_channels(1, True, max_size=140), st.integers(1, 3), st.integers(1, 2), st.integers(0, 9)
)
def test_multivariate_sample_entropy_equals_the_definition(method, X, m, delay, r):
    ours = sk.multivariate_sample_entropy(X, m, r, delay, method, relative=False, nan_policy="omit")
    assert_close(ours, naive.multivariate_sample_entropy(X, m, r, delay, method))


def test_one_channel_gives_the_measures_of_one_channel():
    x = eeg_like(500)
    for method in METHODS:
        assert_close(sk.multivariate_sample_entropy([x], method=method), sk.sample_entropy(x))
    assert_close(sk.multivariate_dispersion_entropy([x]), sk.dispersion_entropy(x))


@pytest.mark.parametrize(
    ("correlation", "expected"),
    [(0, [1.78, 0.69, 1.78, 0.70, 3.55, 1.40]), (0.9, [2.16, 0.89, 1.79, 0.69, 2.80, 0.94])],
)
def test_correlation_raises_full_leaves_naive_and_lowers_joint(correlation, expected):
    mixing = np.linalg.cholesky([[1, correlation], [correlation, 1]])
    X = mixing @ np.random.default_rng(0).standard_normal((6, 2, 5000))
    measures = (sk.MultivariateSampEnTransformer(method=method) for method in METHODS)
    curves = [sk.MultiscaleEntropy(one, [1, 10]).fit_transform(X).mean(axis=0) for one in measures]
    assert np.ravel(curves) == near(expected, 0.06)


@pytest.mark.parametrize(("n_times", "m", "delay"), [(512, 2, 1), (600, 3, 30), (530, 1, 70)])
def test_the_full_method_across_words_and_vectors(n_times, m, delay):
    X = eeg_like(3, n_times)
    X[:, 300] = np.nan
    ours = sk.multivariate_sample_entropy(X, m, 20.5, delay, relative=False, nan_policy="omit")
    assert_close(ours, naive.multivariate_sample_entropy(X, m, 20.5, delay, "full"))
