from itertools import combinations, permutations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, may_be_undefined, tied_channels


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
