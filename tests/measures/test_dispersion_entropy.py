import math

from hypothesis import given
from hypothesis import strategies as st

from skcomplexity import dispersion_entropy
from tests import naive
from tests.helpers import (
    assert_close,
    varying_signals,
)


@given(varying_signals(12), st.integers(1, 5), st.integers(2, 9), st.integers(1, 2))
def test_dispersion_entropy_equals_the_definition(x, m, n_classes, delay):
    nats = naive.shannon(naive.dispersion_frequencies(x, m, n_classes, delay).values())
    assert_close(dispersion_entropy(x, m, n_classes, delay), nats)
    assert_close(dispersion_entropy(x, m, n_classes, delay, True), nats / m / math.log(n_classes))
