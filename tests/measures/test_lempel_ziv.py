import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import Binarizer

from skcomplexity import LZTransformer, UndefinedFeatureWarning, lempel_ziv_complexity
from skcomplexity.binarizers import (
    AverageBinarizer,
    ModifiedZoneDifferentialBinarizer,
    OrdinalSymbolizer,
    Quantizer,
    ZoneDifferentialBinarizer,
)
from tests import naive
from tests.helpers import assert_close, assert_same, digits, eeg_like, tied_signals


def count(x, binarizer=None):
    return lempel_ziv_complexity(x, binarizer, normalize=False)


@pytest.mark.parametrize(
    ("text", "expected"), [("1001111011000010", 6), ("0001101001000101", 6), ("0" * 9, 2), ("1", 1)]
)
def test_worked_examples(text, expected):
    assert count(digits(text)) == expected


@pytest.mark.parametrize(
    ("binarizer", "expected"),
    [
        ("median", [172, 149]),
        ("a", [175, 136]),
        ("b", [182, 150]),
        ("c", [267, 199]),
        ("d", [160, 94]),
        (ModifiedZoneDifferentialBinarizer(delta=50), [157, 60]),
        (ZoneDifferentialBinarizer(whole_runs=False), [10, 59]),
    ],
)
def test_bonn_counts(z001, s001, binarizer, expected):
    assert count([z001, s001], binarizer).tolist() == expected


def test_bonn_reference_value(z001):
    assert lempel_ziv_complexity(z001) == pytest.approx(0.503798, abs=5e-7)


def test_every_short_binary_sequence():
    rows = (np.arange(2**12)[:, None] >> np.arange(12)) & 1
    assert count(list(rows)).tolist() == [naive.lz76(row) for row in rows.tolist()]


@given(tied_signals(1, 30), st.integers(1, 6), tied_signals(0, 100))
def test_equals_the_definition(motif, repeats, tail):
    x = np.concatenate([np.tile(motif, repeats), tail, motif])
    assert count(x) == naive.lz76(x.tolist())
    assert count(x > 0) == naive.lz76((x > 0).tolist())


@pytest.mark.parametrize("n_symbols", [2, 3, 255, 256, 257, 5000])
def test_long_sequences_of_any_alphabet(n_symbols):
    x = np.random.default_rng(0).integers(0, n_symbols, 20_000) * 1_000_003 - 10**9
    assert count(x) == naive.lz76(x.tolist())


def test_memory_does_not_grow_with_the_alphabet():
    x = np.random.default_rng(0).integers(0, 20_000, 50_000)
    count(x[:10])
    tracemalloc.start()
    count(x)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 300 * len(x)


@pytest.mark.parametrize(
    ("binarizer", "alphabet"),
    [(Quantizer(256), 256), (Quantizer(257), 257), (OrdinalSymbolizer(10), math.factorial(10))],
)
def test_normalised_by_the_binarizers_alphabet(binarizer, alphabet):
    x = eeg_like(300)
    symbols = binarizer.fit_transform([x])[0].tolist()
    expected = naive.lz76(symbols) * math.log(len(symbols), alphabet) / len(symbols)
    assert_close(lempel_ziv_complexity(x, binarizer), expected)


def test_raw_symbols_are_normalised_by_each_signals_own_alphabet():
    values = lempel_ziv_complexity([[7] * 9, [0, 5, 9] * 3], binarizer=None)
    assert_close(values, [2 * math.log(9, 2) / 9, 4 * math.log(9, 3) / 9])


@pytest.mark.parametrize("binarizer", [lambda x: x > 0, Binarizer()])
def test_callables_and_other_transformers(binarizer):
    X = eeg_like(3, 200)
    assert_same(LZTransformer(binarizer).fit_transform(X)[:, 0], lempel_ziv_complexity(X > 0, None))


def test_a_callable_may_shorten_signals_unevenly_or_work_in_place():
    def positive_digits(x):
        x -= 1
        return x[x > 0] % 3

    X = np.array([eeg_like(100), np.zeros(100)])
    before = X.copy()
    with pytest.warns(UndefinedFeatureWarning, match="epoch 1"):
        values = count(X, positive_digits)
    assert_same(values, [naive.lz76(positive_digits(X[0].copy()).tolist()), np.nan])
    assert_same(X, before)


def test_fractions_are_never_truncated():
    with pytest.raises(ValueError, match=r"must be integers.*Quantizer"):
        count([0.5, 1, 2])
    with pytest.raises(ValueError, match="symbols are integers"):
        count([1, 2, 3], lambda x: x / 2)


def test_e_learns_its_bound_in_an_estimator_but_not_in_the_function():
    X = eeg_like(5, 200) * np.arange(1, 6)[:, None]
    assert_close(LZTransformer("e").fit(X).binarizer_.delta_, np.median(X.std(axis=1)))
    with pytest.raises(ValueError, match="delta="):
        count(X, "e")


def test_the_median_split_keeps_bits_whichever_is_commoner():
    bits = np.random.default_rng(0).random(2000) < 0.7
    for binarizer in ("median", Quantizer(2, "quantile")):
        assert count(bits, binarizer) == count(~bits, binarizer) == naive.lz76(bits.tolist())


def test_a_signal_on_its_upper_rail():
    x = np.minimum(eeg_like(2000), -3)
    assert count(x, "median") == naive.lz76((x == -3).tolist())


def test_a_binarizer_ahead_of_the_default_gives_that_binarizers_value(bonn):
    pipeline = make_pipeline(AverageBinarizer(), LZTransformer())
    assert_same(pipeline.fit_transform(bonn.data), LZTransformer("a").fit_transform(bonn.data))
