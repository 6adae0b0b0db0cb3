from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, gapped_signals, may_be_undefined, varying_signals


@may_be_undefined
@given(
    varying_signals(9) | gapped_signals(),
    st.integers(1, 3),
    st.integers(1, 3),
    st.sampled_from([2, 3, 10, 64, 1000]),
)
def test_distribution_entropy_equals_the_definition(x, m, delay, n_bins):
    ours = sk.distribution_entropy(0.1 * x, m, delay, n_bins, nan_policy="omit")
    assert_close(ours, naive.distribution_entropy(x, m, delay, n_bins))
