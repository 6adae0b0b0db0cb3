import pickle

import numpy as np
import pytest
import pywt
from hypothesis import given
from hypothesis import strategies as st
from sklearn.base import clone

from skcomplexity import (
    SlidingWindow,
    TimeFrequencyRenyiTransformer,
    UndefinedFeatureWarning,
    WaveletPacketComplexity,
    best_basis,
    wavelet_packet_complexity,
)
from skcomplexity.datasets import make_checkerboard, make_deteriorating_sinusoid
from tests import naive
from tests.helpers import assert_close, assert_same, eeg_like, varying_signals

COSTS = [{"cost": "entropy"}, {"cost": "lp", "p": 0.7}, {"cost": "lp"}]
COSTS += [{"cost": "threshold", "threshold": 0.0837}]
ORTHOGONAL = [name for name in pywt.wavelist(kind="discrete") if pywt.Wavelet(name).orthogonal]


def test_bonn_reference_values(z001, s001):
    values = wavelet_packet_complexity([z001[:4096], z001, s001[:4096], s001])
    assert values == pytest.approx([5.534796, 5.760689, 5.779687, 6.001142], abs=5e-7)


def test_worked_examples():
    assert wavelet_packet_complexity(np.arange(8), "haar") == pytest.approx(0.668018, abs=5e-7)
    values = wavelet_packet_complexity([make_checkerboard(n) for n in (4, 16, 64)], ndim=2)
    assert values == pytest.approx([1.959302, 1.781568, 1.389453], abs=5e-7)


@given(
    varying_signals(16, 16),
    st.sampled_from([((16,), 4), ((4, 4), 2), ((2, 4, 2), 1)]),
    st.sampled_from(["haar", "db2", "coif1", "sym8"]),
    st.sampled_from([cost for cost in COSTS if "p" not in cost]),
)
def test_equals_an_exhaustive_search(x, tree, wavelet, cost):
    shape, level = tree
    x = x.reshape(shape)
    costs = naive.costs_of_all_bases(naive.unit_energy(x, level), wavelet, level, **cost)
    assert len(costs) == {1: 677, 2: 17, 3: 2}[x.ndim]
    assert_close(wavelet_packet_complexity(x, wavelet, ndim=x.ndim, **cost), min(costs))


@pytest.mark.parametrize("cost", COSTS)
@pytest.mark.parametrize("center", [True, False])
@pytest.mark.parametrize(
    ("shape", "level"),
    [
        ((129,), 4),
        ((120,), 7),
        ((3,), 0),
        ((30, 16), 4),
        ((9, 40), 1),
        ((8, 15, 8), 3),
        ((1, 8), 0),
    ],
)
def test_any_size_and_its_basis(shape, level, center, cost):
    x = np.random.default_rng(0).standard_normal(shape).cumsum(axis=-1) + 1
    expected = naive.best_basis_cost(naive.unit_energy(x, level, center), "db3", level, **cost)
    assert_close(wavelet_packet_complexity(x, "db3", ndim=x.ndim, center=center, **cost), expected)

    basis = best_basis(x, "db3", center=center, **cost)
    coefficients = np.concatenate([node.ravel() for node in basis.nodes.values()])
    assert basis.level == level
    assert_close([basis.cost, naive.basis_cost(coefficients, **cost)], expected)
    assert_close((coefficients**2).sum(), 1)
    assert_close(basis.reconstruct(), x)


@pytest.mark.filterwarnings("ignore:.*not quite orthogonal")
def test_every_orthogonal_wavelet():
    x = eeg_like(24)
    for name in ORTHOGONAL:
        expected = naive.best_basis_cost(naive.unit_energy(x, 3), name, 3)
        assert_close(wavelet_packet_complexity(x, name, level=3), expected, err_msg=name)
    assert wavelet_packet_complexity(x, pywt.Wavelet("db2")) == wavelet_packet_complexity(x, "db2")


@pytest.mark.parametrize("wavelet", ["bior2.2", "morl", "nonsense", 3])
def test_other_wavelets_are_refused(wavelet):
    with pytest.raises(ValueError, match=r"wavelet must be.*orthogonal"):
        WaveletPacketComplexity(wavelet).fit(eeg_like(2, 16))


def test_a_level_too_deep_for_the_signal_is_undefined():
    with pytest.warns(UndefinedFeatureWarning, match="has 16 samples and 17 are needed"):
        assert np.isnan(wavelet_packet_complexity(eeg_like(16), level=5))


@pytest.mark.parametrize(
    ("x", "params", "message"),
    [
        (np.ones(8), {}, "flat"),
        ([1, np.nan], {}, "NaN"),
        ([1, 2], {"level": 3}, "too short"),
        (np.ones((2,) * 4), {}, "one signal"),
    ],
)
def test_best_basis_explains_what_it_cannot_do(x, params, message):
    with pytest.raises(ValueError, match=message):
        best_basis(x, **params)


def test_slices_are_measured_as_channels_are():
    X = eeg_like(2, 3, 8, 8)
    measure = WaveletPacketComplexity(ndim=2)
    expected = [[wavelet_packet_complexity(image, ndim=2) for image in epoch] for epoch in X]
    assert_same(measure.fit_transform(X), expected)
    assert measure.get_feature_names_out().tolist() == ["slice0_wpc", "slice1_wpc", "slice2_wpc"]
    assert WaveletPacketComplexity(ndim=3).fit_transform(X).shape == (2, 1)


def test_noise_raises_and_squares_lower_the_checkerboards():
    boards = [
        [make_checkerboard(n, snr=snr, random_state=0) for snr in (None, 10, 2)]
        for n in (4, 16, 64)
    ]
    values = wavelet_packet_complexity(boards, ndim=2)
    assert (np.diff(values, axis=1) > 0).all()
    assert (np.diff(values, axis=0) < 0).all()


@pytest.mark.parametrize("measure", [WaveletPacketComplexity(), TimeFrequencyRenyiTransformer()])
def test_the_sinusoids_curve_rises_with_its_noise(measure):
    X = [make_deteriorating_sinusoid(random_state=seed) for seed in range(30)]
    curve = SlidingWindow(measure, window=128, step=112).fit_transform(X).mean(axis=0)
    assert (np.diff(curve) > 0).all()


def test_a_wavelet_object_survives_cloning_and_pickling():
    X, measure = eeg_like(2, 64), WaveletPacketComplexity(pywt.Wavelet("db4"))
    for copy in (clone(measure), pickle.loads(pickle.dumps(measure))):
        assert_close(copy.fit_transform(X)[:, 0], wavelet_packet_complexity(X, "db4"))


@pytest.mark.parametrize("function", [wavelet_packet_complexity, best_basis])
def test_the_discrete_meyer_wavelet_is_said_to_be_inexact(function):
    with pytest.warns(UserWarning, match="'dmey' is not quite orthogonal"):
        function(eeg_like(64), "dmey")
