"""Public recordings, downloaded on request, and synthetic data that needs no network."""

from .._utils.public_paths import publish as _publish
from ._bonn import fetch_bonn
from ._erp_core import fetch_erp_core
from ._oddball import make_oddball
from ._resting import make_resting_study
from ._synthetic import make_checkerboard, make_deteriorating_sinusoid, make_eeg_states

__all__ = [
    "fetch_bonn",
    "fetch_erp_core",
    "make_checkerboard",
    "make_deteriorating_sinusoid",
    "make_eeg_states",
    "make_oddball",
    "make_resting_study",
]

_publish(__name__)
