import numpy as np
import pytest

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, eeg_like


@pytest.mark.parametrize("epoch", ["M"], indirect=True)
def test_reference_values_after_the_filter(epoch):
    values = [sk.symbolic_mutual_information(epoch, delay=delay)[0] for delay in (1, 2)]
    assert values == pytest.approx([-0.031697, -0.026887], abs=5e-7)
    with pytest.warns(sk.UndefinedFeatureWarning, match="22 are needed"):
        sk.symbolic_mutual_information(epoch[:, :17])


def test_the_low_pass_bridges_the_gaps():
    X = eeg_like(2, 400)
    X[:, [10, 200]] = np.nan
    x, y = sk.BandpassFilter(3, high=1, order=6, nan_policy="omit").fit_transform(X)
    ours = sk.symbolic_mutual_information(X, nan_policy="omit")
    assert_close(ours, [naive.symbolic_mutual_information(x, y, 3, 1, True)])
