import numpy as np
from scipy.special import xlogy

from skcomplexity._kernels.exp_log import exp2_negative, x_log_x


def test_powers_of_a_half_match_numpy():
    x = np.concatenate([[0], np.geomspace(1e-20, 1020, 5000)])
    np.testing.assert_allclose([exp2_negative(value) for value in x], np.exp2(-x), rtol=5e-14)
    assert exp2_negative(1100.0) == exp2_negative(1e300) == exp2_negative(np.inf) == 0


def test_x_log_x_matches_scipy_to_rounding():
    x = np.concatenate([[0, 1], np.geomspace(1e-300, 1e30, 5000), np.linspace(0.5, 2, 1000)])
    np.testing.assert_allclose([x_log_x(value) for value in x], xlogy(x, x), rtol=1e-15)


def test_nan_stays_nan():
    assert np.isnan(exp2_negative(np.nan))
    assert np.isnan(x_log_x(np.nan))
