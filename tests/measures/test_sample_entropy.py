import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import UndefinedFeatureWarning, approximate_entropy, sample_entropy
from tests import naive
from tests.helpers import S, assert_close, may_be_undefined, tied_signals


@pytest.mark.parametrize(
    ("x", "params", "expected"),
    [
        ([1, 2] * 6, {"r": 0.5}, 0),
        (S, {"r": 2}, 0.494696),
        (S, {"r": 2.5, "delay": 2}, 0.521297),
    ],
)
def test_worked_examples(x, params, expected):
    assert sample_entropy(x, m=2, relative=False, **params) == pytest.approx(expected, abs=5e-7)


def test_physionet_reference_values(recording):
    x = np.loadtxt(recording("physionet/sampentest.txt"))
    values = [sample_entropy(x, m, r=0.2) for m in (1, 2, 3, 4)]
    assert values == pytest.approx([2.224817, 2.197225, 2.155202, 2.315008], abs=5e-7)


def test_bonn_reference_value(z001):
    assert sample_entropy(z001) == pytest.approx(1.036183, abs=5e-7)


@may_be_undefined
@given(tied_signals(12), st.integers(1, 3), st.sampled_from([0.157, 0.613]), st.integers(1, 3))
def test_equals_the_definitions(x, m, r, delay):
    assert_close(sample_entropy(x, m, r, delay), naive.sample_entropy(x, m, r * x.std(), delay))
    expected = naive.approximate_entropy(x, m, r * x.std(), delay)
    assert_close(approximate_entropy(x, m, r, delay), expected)


def test_no_matches_is_undefined_or_the_bound():
    with pytest.warns(UndefinedFeatureWarning, match="no matches.*bounded=True"):
        assert np.isnan(sample_entropy([0, 1, 2, 3, 4]))
    assert sample_entropy([0, 1, 2, 3, 4], bounded=True) == pytest.approx(np.log(3))


@pytest.mark.parametrize("function", [sample_entropy, approximate_entropy])
def test_a_flat_signal_gives_zero(function):
    assert function(np.full(1000, 0.1)) == 0
