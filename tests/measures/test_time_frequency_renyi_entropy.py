import numpy as np
from hypothesis import assume, given
from hypothesis import strategies as st

from skcomplexity import time_frequency_renyi_entropy
from tests import naive
from tests.helpers import assert_close, varying_signals


@given(varying_signals(20), st.sampled_from([0.5, 1, 2, 3]), st.integers(4, 16), st.integers(1, 4))
def test_renyi_equals_the_definition(x, alpha, window, step):
    assume(np.ptp(x[1 : len(x) - step]))
    expected = naive.time_frequency_renyi_entropy(x, alpha, window, step)
    assert_close(time_frequency_renyi_entropy(x, alpha, window, step), expected)
