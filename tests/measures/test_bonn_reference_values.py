"""Reference values on Bonn epochs, for the measures that have no other published ones."""

import pytest

import skcomplexity as sk
from tests.helpers import near


@pytest.mark.parametrize(
    ("function", "params", "expected"),
    [
        (sk.spectral_slope, {"sfreq": 173.61}, [-2.135350, -2.229632]),
        (sk.line_length, {}, [0.268011, 0.242721]),
        (sk.line_length, {"relative": False}, [11.414795, 116.138184]),
        (sk.zero_crossings, {}, [456, 336]),
        (sk.zero_crossings, {"center": False}, [426]),
        (sk.distribution_entropy, {}, [0.747816, 0.852234]),
        (sk.distribution_entropy, {"n_bins": 512}, [0.782102]),
        (sk.time_asymmetry, {}, [0.176816]),
    ],
)
def test_bonn_reference_values(z001, s001, function, params, expected):
    assert function([z001, s001][: len(expected)], **params) == near(expected)
