import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity._kernels.bucket_sort import order_statistic, sort_with_order
from tests.helpers import assert_same, tied_signals

any_floats = st.lists(st.floats(allow_nan=False, allow_infinity=False), min_size=1, max_size=80)
rng = np.random.default_rng(0)

select = numba.njit(lambda x, rank: order_statistic(x, rank))  # Python may not call a helper


def check(x):
    values, order = np.empty(len(x)), np.empty(len(x), np.uint32)
    sort_with_order(x, values, order)
    assert_same(values, np.sort(x))
    assert_same(x[order], values)
    assert_same(np.sort(order), np.arange(len(x)))
    for rank in (0, len(x) // 2, len(x) - 1):
        assert select(x, rank) == values[rank]


@given(tied_signals(1, 200) | any_floats.map(np.array))
def test_agrees_with_numpy(x):
    check(x)


@pytest.mark.parametrize(
    "x",
    [
        np.append(rng.standard_normal(50_000), 1e12),
        rng.permutation(2.0 ** np.arange(-1000, 1000)),
        rng.standard_cauchy(50_000) ** 3,
        rng.integers(0, 3, 50_000) * 5e-324,
        rng.choice([-1.7e308, 0, 1.7e308], 500),
    ],
    ids=["spike", "geometric", "heavy tails", "subnormal", "range overflows"],
)
def test_samples_that_crowd_into_one_bucket(x):
    check(x)
