import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import information
from tests import naive
from tests.helpers import assert_close, assert_same, tied_signals


def test_bonn_reference_values(z001):
    expected = [7.391960, 4.114543, 7.391960 - 4.114543]
    assert information(z001, binarizer=None) == pytest.approx(expected, abs=1e-6)


@given(tied_signals(6), st.integers(1, 4))
def test_equals_the_definition(x, lag):
    assert_close(information(x, None, lag), naive.information(x.tolist(), lag))
    assert_close(information(x, "c", lag), naive.information(naive.binarize(x, "c"), lag))
    assert_close(information(x, lag=lag), naive.information(naive.quantize(x, 16, "uniform"), lag))


def test_another_signals_alphabet_does_not_change_the_last_bit():
    rng = np.random.default_rng(0)
    few, many = rng.integers(0, 9, (20, 500)), rng.permutation(500)
    assert_same(information([*few, many], None)[:-1], information(few, None))
