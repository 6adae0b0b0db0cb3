import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from skcomplexity._measures import recurrence_quantification
from tests import naive
from tests.helpers import (
    assert_close,
    eeg_like,
    gapped_signals,
    may_be_undefined,
    varying_signals,
)

embeddings = st.tuples(st.integers(1, 3), st.integers(1, 3), st.sampled_from([0, 1, 5]))
units = st.sampled_from([1, 0.1, 1e-6])
some_gaps = (varying_signals(30, 200) | gapped_signals(40, 200)).filter(
    lambda x: len(naive.starts_between_gaps(x, 7)) > 3 and np.nanstd(x)
)


@may_be_undefined
@given(some_gaps, embeddings, st.sampled_from([0.001, 0.05, 0.25, 0.9]), units)
def test_rqa_equals_the_definition(x, sizes, rate, unit):
    for size in ({"r": 0.613}, {"rate": rate}):
        ours = sk.recurrence_quantification(x * unit, *sizes, **size, nan_policy="omit")
        assert_close(ours, naive.recurrence_quantification(x, *sizes, **size))


@pytest.mark.parametrize("guess", [(-1.0, 0.0), (9.0, 99.0)])
def test_the_radius_is_exact_after_a_bad_guess_and_with_little_room(guess, monkeypatch):
    monkeypatch.setattr(recurrence_quantification, "_DISTANCES_PER_VECTOR", 1)
    monkeypatch.setattr(recurrence_quantification, "_WORDS_PER_CALL", 1000)
    monkeypatch.setattr(
        recurrence_quantification._RecurrencePlot, "_likely_range", lambda *_: guess
    )
    for x in (np.sign(eeg_like(400)), np.random.default_rng(0).standard_normal(400)):
        expected = naive.recurrence_quantification(x, 2, 1, 2, rate=0.3)
        assert_close(sk.recurrence_quantification(x, 2, 1, rate=0.3, n_jobs=2), expected)


@pytest.mark.parametrize("noise", [0, 1])
def test_the_radius_of_a_long_signal_is_the_least_that_reaches_the_rate(noise):
    x = eeg_like(5000) + noise * np.random.default_rng(0).random(5000)
    radius = sk.recurrence_quantification(x, delay=2)[0]
    below, at = (
        sk.recurrence_quantification(x, delay=2, r=radius * k)[0] for k in (1 - 1e-9, 1 + 1e-9)
    )
    assert below < 0.05 <= at
