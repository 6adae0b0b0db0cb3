import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import binarizers as b
from tests import naive
from tests.helpers import assert_same, digits, tied_signals

units = st.sampled_from([1, 1e-6, 0.1, 1e-13])


def symbols(binarizer, x):
    return binarizer.fit_transform([x])[0].tolist()


@pytest.mark.parametrize(
    ("binarizer", "expected"),
    [
        (b.MedianBinarizer(), "0001001111"),
        (b.AverageBinarizer(), "0000001111"),
        (b.ModifiedZoneBinarizer(), "1100001101"),
        (b.DifferentialBinarizer(), "111001001"),
        (b.ZoneDifferentialBinarizer(), "111001110"),
        (b.ZoneDifferentialBinarizer(whole_runs=False), "000001000"),
        (b.ModifiedZoneDifferentialBinarizer(delta=3.5), "111001000"),
    ],
)
def test_worked_example(binarizer, expected):
    assert symbols(binarizer, [0, 1, 2, 4, 3, 3, 9, 7, 6, 7]) == digits(expected)


@given(tied_signals(), units, st.booleans(), st.sampled_from([0, 0.5, 1, 2]))
def test_binarizers_equal_their_exact_definitions_in_any_unit(x, unit, whole_runs, bound):
    for binarizer, method in [
        (b.MedianBinarizer(), "median"),
        (b.AverageBinarizer(), "a"),
        (b.ModifiedZoneBinarizer(bound), "b"),
        (b.DifferentialBinarizer(), "c"),
        (b.ZoneDifferentialBinarizer(whole_runs), "d"),
        (b.ModifiedZoneDifferentialBinarizer(bound * unit, whole_runs), "e"),
    ]:
        assert symbols(binarizer, x * unit) == naive.binarize(x, method, bound, whole_runs, bound)


@given(tied_signals(), units, st.sampled_from([2, 3, 16, 300]))
@pytest.mark.parametrize("strategy", ["uniform", "quantile"])
def test_quantizer_equals_its_exact_definition_in_any_unit(strategy, x, unit, n_bins):
    assert symbols(b.Quantizer(n_bins, strategy), x * unit) == naive.quantize(x, n_bins, strategy)


@given(tied_signals(40), st.sampled_from([2, 3, 5, 12, 13, 20]), st.integers(1, 2))
def test_ordinal_symbols_are_lehmer_codes(x, m, delay):
    assert symbols(b.OrdinalSymbolizer(m, delay), x) == naive.lehmer_codes(x, m, delay)


def test_judging_single_steps_blanks_67_bonn_epochs(bonn):
    def n_blank(whole_runs):
        return (~b.ZoneDifferentialBinarizer(whole_runs).fit_transform(bonn.data).any(axis=1)).sum()

    assert (n_blank(False), n_blank(True)) == (67, 0)


def test_a_signal_too_short_for_one_symbol_gives_none():
    assert_same(b.OrdinalSymbolizer(m=5, delay=9).fit_transform(np.ones((2, 3))), np.empty((2, 0)))
