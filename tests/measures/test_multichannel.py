import tracemalloc

import mne
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, eeg_like, may_be_undefined, near, tied_channels

NOISE = np.random.default_rng(0).standard_normal((8, 2000))
METHODS = ["full", "naive", "joint"]


@pytest.mark.parametrize(
    ("epoch", "words", "entropies", "omegas"),
    [
        ("T", [21, 9], [2.698660, 0.909787, 0.488061], [1.751043, 2.511396]),
        ("M", [347, 159], [2.662307, 1.623662, 0.812711], [1.712684, 1.571492]),
        ("G", [2138, 1188], [9.698148, 8.559156, 0.859183], [5.007683, 4.794577]),
    ],
    indirect=["epoch"],
)
def test_reference_values_of_diversity(epoch, words, entropies, omegas):
    assert [sk.multichannel_lempel_ziv(epoch, p, False) for p in ("dictionary", "lz76")] == words
    cases = [("amplitude", False), ("synchrony", False), ("synchrony", True)]
    assert [sk.coalition_entropy(epoch, *case) for case in cases] == near(entropies)
    assert [sk.omega_complexity(epoch, flag) for flag in (True, False)] == near(omegas)


@pytest.mark.parametrize(
    ("epoch", "expected"), [("M", [0.728, 0.897]), ("G", [0.954, 0.9734])], indirect=["epoch"]
)
def test_reference_values_against_shuffles(epoch, expected):
    for function, value in zip(
        [sk.multichannel_lempel_ziv, sk.coalition_entropy], expected, strict=True
    ):
        assert np.mean([function(epoch, random_state=seed) for seed in range(20)]) == near(
            value, 2e-3
        )


@pytest.mark.parametrize(
    ("X", "expected"), [(NOISE, [1, 1, 0.82, 7.98]), (NOISE[[0] * 8], [0.4, 0.13, 0, 1])]
)
def test_independent_noise_and_copies(X, expected):
    entropies = [sk.coalition_entropy(X, kind) for kind in ("amplitude", "synchrony")]
    values = [sk.multichannel_lempel_ziv(X), *entropies, sk.omega_complexity(X, False)]
    assert values == near(expected, 0.015)


@given(tied_channels())
def test_diversity_equals_the_definitions(X):
    analytic = naive.analytic_signals(X)
    bits = naive.active_channels(analytic)
    assert sk.multichannel_lempel_ziv(X, normalize=False) == naive.dictionary_words(bits.T.ravel())
    assert sk.multichannel_lempel_ziv(X, "lz76", False) == naive.lz76(bits.T.ravel().tolist())
    assert_close(sk.coalition_entropy(X, normalize=False), naive.column_entropy(bits))
    assert_close(sk.coalition_entropy(X, "synchrony", False), naive.synchrony_entropy(analytic))
    for flag in (True, False):
        assert_close(sk.omega_complexity(X, flag), naive.omega(X, flag))


def test_coalitions_of_more_channels_than_a_word_has_bits():
    X = eeg_like(2, 299)[[0] * 69 + [1]]
    analytic = naive.analytic_signals(X)
    with pytest.warns(UserWarning, match="70 channels saturate the entropy of 299 samples"):
        value = sk.coalition_entropy(X, normalize=False, nan_policy="omit")
    assert_close(value, naive.column_entropy(naive.active_channels(analytic)))
    value = sk.coalition_entropy(X, "synchrony", False, nan_policy="omit")
    assert_close(value, naive.synchrony_entropy(analytic))


@pytest.mark.parametrize("function", [sk.multichannel_lempel_ziv, sk.coalition_entropy])
@pytest.mark.parametrize(("slope", "cause"), [(0, r"channel 2: .* flat"), (0.1, "straight line")])
def test_rounding_noise_never_becomes_bits(function, slope, cause):
    with pytest.warns(sk.UndefinedFeatureWarning, match=cause):
        assert np.isnan(function(np.vstack([NOISE[:2], 0.3 + slope * np.arange(2000)])))


def test_equal_channels_have_no_omega_under_the_average_reference():
    with pytest.warns(sk.UndefinedFeatureWarning, match="average_reference=False"):
        assert np.isnan(sk.omega_complexity(NOISE[[0] * 3] * 0.1))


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


@may_be_undefined
@given(tied_channels(1, True), st.integers(1, 3), st.integers(2, 6), st.integers(1, 2))
def test_multivariate_dispersion_entropy_equals_the_definition(X, m, n_classes, delay):
    ours = sk.multivariate_dispersion_entropy(X, m, n_classes, delay, nan_policy="omit")
    assert_close(ours, naive.multivariate_dispersion_entropy(X, m, n_classes, delay))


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


def pci(epoch, n_baseline):
    return sk.perturbational_complexity(epoch, (0, n_baseline), (n_baseline, epoch.shape[1]), 1, 0)


@pytest.mark.parametrize(
    ("epoch", "expected"), [("T", 5.120408), ("M", 4.864), ("G", 22.4972)], indirect=["epoch"]
)
def test_pci_reference_values(epoch, expected):
    if epoch.shape[1] == 17:
        assert pci(epoch, 7) == near(expected)
    else:
        assert pci(epoch - epoch[:, :500].mean(axis=1, keepdims=True), 500) == near(expected)
        assert pci(epoch, 500) == 0


def test_pci_of_an_evoked(recording):
    target = mne.read_evokeds(
        recording("erp_core/sub-015_ses-P3_task-P3_ave.fif"), 0, verbose=False
    )
    assert sk.perturbational_complexity(target, (-0.2, 0), (0, 0.6)) == near(47.308239)
    fitted = sk.PCITransformer((-0.1, 0), (0, 0.6)).fit(target)
    assert_close(fitted.transform(target), fitted.transform(target.crop(-0.15)))
    with pytest.raises(ValueError, match=r"baseline must be a window .* from -0\.1"):
        sk.perturbational_complexity(target, (-0.2, 0), (0, 0.6))


@given(tied_channels(1), st.integers(3, 10))
def test_pci_equals_the_definition(X, n_baseline):
    X[:, n_baseline:] *= 2
    expected = naive.perturbational_complexity(X[:, :n_baseline], X[:, n_baseline:])
    assert_close(pci(X, n_baseline), expected)


def test_pci_of_noise_is_not_zero_ignores_a_rotation_and_needs_little_memory():
    rng = np.random.default_rng(0)
    X, options = rng.standard_normal((60, 700)), ((-0.4, -0.05), (0, 0.3), 1000, -0.4)
    value = sk.perturbational_complexity(X[:20], *options)
    assert 30 < value < 140
    rotation = np.linalg.qr(rng.standard_normal((20, 20)))[0]
    assert_close(sk.perturbational_complexity(1e-6 * rotation @ X[:20], *options), value)
    tracemalloc.start()
    sk.perturbational_complexity(X, *options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 5e6


@pytest.mark.parametrize(("n_times", "m", "delay"), [(512, 2, 1), (600, 3, 30), (530, 1, 70)])
def test_the_full_method_across_words_and_vectors(n_times, m, delay):
    X = eeg_like(3, n_times)
    X[:, 300] = np.nan
    ours = sk.multivariate_sample_entropy(X, m, 20.5, delay, relative=False, nan_policy="omit")
    assert_close(ours, naive.multivariate_sample_entropy(X, m, 20.5, delay, "full"))
