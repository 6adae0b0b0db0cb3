from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, may_be_undefined, tied_channels


@may_be_undefined
@given(tied_channels(1, True), st.integers(1, 3), st.integers(2, 6), st.integers(1, 2))
def test_multivariate_dispersion_entropy_equals_the_definition(X, m, n_classes, delay):
    ours = sk.multivariate_dispersion_entropy(X, m, n_classes, delay, nan_policy="omit")
    assert_close(ours, naive.multivariate_dispersion_entropy(X, m, n_classes, delay))
