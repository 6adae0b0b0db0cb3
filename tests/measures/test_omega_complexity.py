import numpy as np
import pytest

import skcomplexity as sk

NOISE = np.random.default_rng(0).standard_normal((8, 2000))


def test_equal_channels_have_no_omega_under_the_average_reference():
    with pytest.warns(sk.UndefinedFeatureWarning, match="average_reference=False"):
        assert np.isnan(sk.omega_complexity(NOISE[[0] * 3] * 0.1))
