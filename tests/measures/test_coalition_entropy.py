import pytest

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, eeg_like


def test_coalitions_of_more_channels_than_a_word_has_bits():
    X = eeg_like(2, 299)[[0] * 69 + [1]]
    analytic = naive.analytic_signals(X)
    with pytest.warns(UserWarning, match="70 channels saturate the entropy of 299 samples"):
        value = sk.coalition_entropy(X, normalize=False, nan_policy="omit")
    assert_close(value, naive.column_entropy(naive.active_channels(analytic)))
    value = sk.coalition_entropy(X, "synchrony", False, nan_policy="omit")
    assert_close(value, naive.synchrony_entropy(analytic))
