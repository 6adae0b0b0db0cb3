import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from skcomplexity._measures import embedding_parameters
from tests import naive
from tests.helpers import (
    assert_close,
    eeg_like,
    may_be_undefined,
    varying_signals,
)

embeddings = st.tuples(st.integers(1, 3), st.integers(1, 3), st.sampled_from([0, 1, 5]))
units = st.sampled_from([1, 0.1, 1e-6])


@may_be_undefined
@given(varying_signals(30, 300), embeddings, st.integers(0, 2), units)
def test_neighbours_equal_the_definitions(x, sizes, first_step, unit):
    assert_close(
        embedding_parameters.false_neighbour_fraction(x, *sizes), naive.false_fraction(x, *sizes)
    )
    ours = sk.lyapunov_exponent(x * unit, *sizes, 5, first_step)
    assert_close(ours, naive.lyapunov_exponent(x, *sizes, 5, first_step))


def test_neighbours_across_many_chunks_and_calls(monkeypatch):
    monkeypatch.setattr(embedding_parameters, "_DISTANCES_PER_CALL", 10**6)
    for x in (eeg_like(1200), np.random.default_rng(0).standard_normal(1200)):
        expected = naive.lyapunov_exponent(x, 4, 2, 70, 6, 0)
        assert_close(sk.lyapunov_exponent(x, 4, 2, 70, 6, n_jobs=2), expected)
