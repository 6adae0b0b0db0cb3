import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import skcomplexity as sk
from tests import naive
from tests.helpers import (
    assert_close,
    gapped_signals,
    may_be_undefined,
    varying_signals,
)

embeddings = st.tuples(st.integers(1, 3), st.integers(1, 3), st.sampled_from([0, 1, 5]))
some_gaps = (varying_signals(30, 200) | gapped_signals(40, 200)).filter(
    lambda x: len(naive.starts_between_gaps(x, 7)) > 3 and np.nanstd(x)
)


@may_be_undefined
@given(some_gaps, embeddings)
def test_the_correlation_dimension_equals_the_definition(x, sizes):
    radii = [0.313, 0.717, 1.919]
    ours = sk.correlation_dimension(x, *sizes, radii, nan_policy="omit")
    assert_close(ours, naive.correlation_dimension(x, *sizes, radii))
