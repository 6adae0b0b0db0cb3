import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import svd_entropy
from tests import naive
from tests.helpers import assert_close, varying_signals


@given(varying_signals(14), st.integers(2, 6), st.integers(1, 2), st.booleans())
def test_equals_the_definition(x, m, delay, center):
    nats = naive.svd_entropy(x - center * x.mean(), m, delay)
    assert_close(svd_entropy(x, m, delay, False, center), nats)
    assert_close(svd_entropy(x, m, delay, True, center), nats / np.log(m))


def test_small_singular_values_keep_their_digits():
    x = np.sin(np.arange(2000) / 100)
    assert_close(svd_entropy(x, 10, normalize=False, center=False), naive.svd_entropy(x, 10, 1))
