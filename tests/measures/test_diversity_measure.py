import numpy as np
import pytest
from hypothesis import given

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, near, tied_channels

NOISE = np.random.default_rng(0).standard_normal((8, 2000))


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


@pytest.mark.parametrize("function", [sk.multichannel_lempel_ziv, sk.coalition_entropy])
@pytest.mark.parametrize(("slope", "cause"), [(0, r"channel 2: .* flat"), (0.1, "straight line")])
def test_rounding_noise_never_becomes_bits(function, slope, cause):
    with pytest.warns(sk.UndefinedFeatureWarning, match=cause):
        assert np.isnan(function(np.vstack([NOISE[:2], 0.3 + slope * np.arange(2000)])))
