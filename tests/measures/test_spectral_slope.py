from scipy import signal

import skcomplexity as sk
from tests import naive
from tests.helpers import assert_close, eeg_like


def test_the_slope_is_a_fit_to_scipys_welch():
    x = eeg_like(2000)
    frequencies, density = signal.welch(x, 128)
    kept = (frequencies >= 2) & (frequencies <= 30)
    assert_close(sk.spectral_slope(x, 128, 2, 30), naive.slope(frequencies[kept], density[kept]))
