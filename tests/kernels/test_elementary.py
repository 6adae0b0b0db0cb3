import numpy as np
from scipy.special import xlogy

from skcomplexity._kernels.elementary import exp_negative, x_log_x


def test_exp_matches_numpy_to_rounding():
    x = np.concatenate([[0], np.geomspace(1e-20, 708, 5000)])
    np.testing.assert_allclose([exp_negative(value) for value in x], np.exp(-x), rtol=1e-15)
    assert exp_negative(800.0) == exp_negative(1e300) == exp_negative(np.inf) == 0


def test_x_log_x_matches_scipy_to_rounding():
    x = np.concatenate([[0, 1], np.geomspace(1e-300, 1e30, 5000), np.linspace(0.5, 2, 1000)])
    np.testing.assert_allclose([x_log_x(value) for value in x], xlogy(x, x), rtol=1e-15)


def test_nan_stays_nan():
    assert np.isnan(exp_negative(np.nan))
    assert np.isnan(x_log_x(np.nan))
