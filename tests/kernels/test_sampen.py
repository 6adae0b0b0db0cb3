"""The counts themselves, at each length where blocks, words or index widths change."""

from collections import Counter

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import approximate_entropy, sample_entropy
from skcomplexity._kernels import sampen_long
from skcomplexity._kernels.jit import per_row
from skcomplexity._kernels.sampen_long import matching_pairs
from skcomplexity._kernels.sampen_short import MOST_SAMPLES
from skcomplexity._measures import _template_matching
from tests import naive
from tests.helpers import assert_close, eeg_like, gapped_signals, tied_signals


def counts(x, m, r, delay=1):
    tolerance = np.array([r], dtype=float)
    return per_row(matching_pairs, x[None], m, delay, tolerance, shape=(2,), dtype=np.int64)[
        0
    ].tolist()


@given(tied_signals(14), st.integers(1, 4), st.sampled_from([0, 0.5, 1, 2, 99]), st.integers(1, 3))
def test_counts_equal_the_definition(x, m, r, delay):
    assert counts(x, m, r, delay) == naive.matching_pairs(x, m, r, delay)


@given(tied_signals(6), st.sampled_from([0.1, 0.2, 0.3]))
def test_rounding_at_the_tolerance_falls_as_in_the_definition(x, r):
    assert counts(x * 0.1, 2, r) == naive.matching_pairs(x * 0.1, 2, r)


@pytest.mark.parametrize(
    "n", [31, 32, 33, 34, 65, 66, 67, 511, 514, 497, 498, 499, 995, 1025, 1026, 1027, 1600]
)
@pytest.mark.parametrize(("m", "r"), [(1, 0), (2, 3), (3, 20)])
def test_both_sides_of_a_block_boundary(n, m, r):
    x = eeg_like(n, seed=n)
    assert counts(x, m, r) == naive.matching_pairs(x, m, r)
    assert_close(approximate_entropy(x, m, r, relative=False), naive.approximate_entropy(x, m, r))


@pytest.mark.parametrize(("m", "delay"), [(2, 12), (24, 1), (5, 5), (2, 13)])
def test_both_sides_of_the_longest_reach_within_a_word(m, delay):
    x = eeg_like(700)
    assert counts(x, m, 25, delay) == naive.matching_pairs(x, m, 25, delay)


def test_a_spike_that_crowds_the_sorting_keys():
    x = np.append(np.random.default_rng(0).standard_normal(600), 1e12)
    assert counts(x, 2, 0.3) == naive.matching_pairs(x, 2, 0.3)


def counts_by_template(x, m, r):
    """Independent of the kernel, and quick while there are few distinct templates."""
    result = []
    for size in (m, m + 1):
        seen = Counter(zip(*(x[k : len(x) - m + k].tolist() for k in range(size)), strict=True))
        n = np.array(list(seen.values()))
        result.append(int(n @ (naive.distances(np.array(list(seen))) <= r) @ n - n.sum()) // 2)
    return result


@pytest.mark.parametrize(
    "n", [4999, 5000, 8192, 8193, 32_767, 32_771, 65_535, 65_536, 65_539, 131_073]
)
def test_long_integer_signals(n):
    x = np.random.default_rng(n).integers(0, 7, n).astype(float)
    assert counts(x, 2, 1) == counts_by_template(x, 2, 1)


@pytest.mark.parametrize("n", [2500, 2501, 4999, MOST_SAMPLES])
@pytest.mark.parametrize("short", [0, MOST_SAMPLES], ids=["bands", "rows"])
def test_either_route_that_a_processor_may_choose(n, short, monkeypatch):
    monkeypatch.setattr(sampen_long, "_SHORT", short)
    x = np.random.default_rng(n).integers(0, 7, n).astype(float)
    assert counts(x, 2, 1) == counts_by_template(x, 2, 1)


def test_more_than_2_to_the_32_matching_pairs():
    x = np.random.default_rng(0).choice([0.0, 1, 2], 140_000, p=[0.48, 0.48, 0.04])
    b, a = counts_by_template(x, 2, 1)
    assert a > 2**32
    assert counts(x, 2, 1) == [b, a]
    assert_close(sample_entropy(x, r=1, relative=False), np.log(b / a))


@given(gapped_signals(), st.integers(1, 3), st.sampled_from([0, 1, 2]), st.integers(1, 3))
def test_every_route_counts_between_gaps(x, m, r, delay):
    expected, tolerance = naive.pooled_matching_pairs(x, m, r, delay), np.array([r], dtype=float)
    assert counts(x, m, r, delay) == expected
    for length in (MOST_SAMPLES, _template_matching._LONG):  # in bands, and in ranges
        padded = np.append(x, np.full(length, np.nan))[None]
        assert (
            _template_matching.matching_pairs(padded, m, delay, tolerance, 1)[0].tolist()
            == expected
        )


@pytest.mark.parametrize("n", [2047, 2051, 20_000])
@pytest.mark.parametrize("m", [2, 3])
@pytest.mark.parametrize("function", [sample_entropy, approximate_entropy])
def test_ranges_of_wide_blocks_on_threads_give_the_same(function, m, n, monkeypatch):
    x = eeg_like(n)
    x[[100, n // 2]] = np.nan
    expected = function(x, m, 0.9, 2, nan_policy="omit")
    monkeypatch.setattr(_template_matching, "_LONG", 100)
    monkeypatch.setattr(sampen_long, "_VERY_LONG", 100)
    assert function(x, m, 0.9, 2, nan_policy="omit", n_jobs=2) == expected
