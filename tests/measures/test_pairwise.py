from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import linalg

import skcomplexity as sk
from tests import naive
from tests.contract.discovery import PAIRED, each, run
from tests.helpers import assert_close, assert_same, eeg_like, may_be_undefined, tied_channels


def unfiltered(X, **params):
    return sk.symbolic_mutual_information(X, lowpass=False, **params)


@pytest.mark.parametrize(
    ("epoch", "shared", "transferred"),
    [
        ("T", [0.530686, 0.260302, 0.682249, 0.554075], [0.714286, 0.285714, 0.666667]),
        ("M", [-0.037446, -0.050285, 0.094555, 0.242766], [0.067227, 0.072355, 0.150514]),
    ],
    indirect=["epoch"],
)
def test_reference_values(epoch, shared, transferred):
    cases = [{}, {"delay": 2}, {"m": 4}, {"weighted": False}]
    assert [unfiltered(epoch, **case)[0] for case in cases] == pytest.approx(shared, abs=5e-7)
    values = [*sk.transfer_entropy(epoch[:2]), sk.transfer_entropy(epoch, delay=2)[0]]
    assert values == pytest.approx(transferred, abs=5e-7)


@pytest.mark.parametrize("epoch", ["M"], indirect=True)
def test_reference_values_after_the_filter(epoch):
    values = [sk.symbolic_mutual_information(epoch, delay=delay)[0] for delay in (1, 2)]
    assert values == pytest.approx([-0.031697, -0.026887], abs=5e-7)
    with pytest.warns(sk.UndefinedFeatureWarning, match="22 are needed"):
        sk.symbolic_mutual_information(epoch[:, :17])


@may_be_undefined
@given(
    tied_channels(gaps=True), st.integers(2, 5), st.integers(1, 2), st.integers(1, 3), st.booleans()
)
def test_symbolic_measures_equal_the_definitions(X, m, delay, lag, weighted):
    pairs = combinations(X, 2)
    expected = [naive.symbolic_mutual_information(*pair, m, delay, weighted) for pair in pairs]
    assert_close(unfiltered(X, m=m, delay=delay, weighted=weighted, nan_policy="omit"), expected)
    expected = [naive.transfer_entropy(*pair, m, delay, lag) for pair in permutations(X, 2)]
    assert_close(sk.transfer_entropy(X, m, delay, lag, nan_policy="omit"), expected)


def test_the_low_pass_bridges_the_gaps():
    X = eeg_like(2, 400)
    X[:, [10, 200]] = np.nan
    x, y = sk.BandpassFilter(3, high=1, order=6, nan_policy="omit").fit_transform(X)
    ours = sk.symbolic_mutual_information(X, nan_policy="omit")
    assert_close(ours, [naive.symbolic_mutual_information(x, y, 3, 1, True)])


def test_noise_and_a_planted_coupling():
    x, noise = np.random.default_rng(0).standard_normal((2, 20, 2000))

    def mean(measure, y):
        return measure(np.stack([x, y], axis=1)).mean(axis=0)

    assert mean(unfiltered, x) == mean(unfiltered, -x) == 0
    driven = np.roll(x, 1, axis=1) + noise / 2
    values = np.ravel([mean(unfiltered, y) for y in (noise, driven, x + noise / 2)])
    assert values == pytest.approx([0.002, 0.18, -0.057], abs=0.01)
    assert mean(sk.transfer_entropy, driven) == pytest.approx([0.54, 0.05], abs=0.02)
    assert mean(sk.transfer_entropy, noise) == pytest.approx([0.02, 0.02], abs=0.005)


@given(tied_channels(), st.sampled_from([0.01, 0.3]))
def test_the_log_covariance_equals_the_definition(X, shrinkage):
    covariance, identity = np.cov(X), np.eye(len(X))
    shrunk = (1 - shrinkage) * covariance / covariance.diagonal().mean() + shrinkage * identity
    expected = linalg.logm(shrunk) * np.where(identity, 1, np.sqrt(2))
    assert_close(sk.log_covariance(X, shrinkage), expected[np.triu_indices(len(X))])


def test_a_singular_covariance_needs_shrinkage():
    with pytest.warns(sk.UndefinedFeatureWarning, match="singular. Raise shrinkage"):
        assert np.isnan(sk.log_covariance(eeg_like(2, 50)[[0, 1, 1]], shrinkage=0)).all()


@each(PAIRED)
def test_names_and_matrices_agree(estimator):
    channels = ["Fz", "Cz", "Pz"]
    values = estimator.set_params(ch_names=channels).fit_transform(eeg_like(2, 3, 200))
    matrices = estimator.as_matrix(values)
    for name, column in zip(estimator.get_feature_names_out(), values.T, strict=True):
        first, second = map(channels.index, name.split("_")[:2])
        assert_same(matrices[:, first, second], column)
    assert np.isfinite(matrices[:, 2, 0]).all()
    assert_same(estimator.as_matrix(values[0]), matrices[0])
    with pytest.raises(ValueError, match="last axis must hold"):
        estimator.as_matrix(values[:, 1:])


@each(PAIRED)
def test_a_flat_channel_spoils_only_its_own_pairs(estimator):
    X = eeg_like(1, 4, 200)
    X[0, 2] = 7
    with pytest.warns(sk.UndefinedFeatureWarning, match="epoch 0, channel 2: the signal is flat"):
        [values] = estimator.fit_transform(X)
    assert np.isnan(values).tolist() == [
        "ch2" in name for name in estimator.get_feature_names_out()
    ]


@each(PAIRED)
def test_the_limit_on_channels(estimator):
    assert run(estimator, eeg_like(1, 306, 160)).shape[1] >= 306 * 305 / 2
    for measure in (estimator, sk.SlidingWindow(estimator, 100)):
        with pytest.raises(
            ValueError, match=r"513 channels.*limit.* 512 channels, or 130816 pairs"
        ):
            measure.fit(np.broadcast_to(0.0, (10**6, 513, 10**4)))
