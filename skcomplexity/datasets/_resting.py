"""A synthetic study of resting EEG, with several subjects."""

from typing import Any

import numpy as np
from scipy import fft
from sklearn.utils import Bunch

from .._utils.validation import check_integer, check_positive
from ._synthetic import check_size, colored_noise

_SFREQ = 128.0
# The 10-20 electrodes projected onto a plane, as {y: {name: x}}, with the nose at y = 1.
_ROWS = {
    1.0: {"Fp1": -0.3, "Fp2": 0.3},
    0.5: {"F7": -0.8, "F3": -0.4, "Fz": 0, "F4": 0.4, "F8": 0.8},
    0.0: {"T7": -1, "C3": -0.5, "Cz": 0, "C4": 0.5, "T8": 1},
    -0.5: {"P7": -0.8, "P3": -0.4, "Pz": 0, "P4": 0.4, "P8": 0.8},
    -1.0: {"O1": -0.3, "O2": 0.3},
}
# Complex coordinates, so that abs() of a difference is a distance.
_SITES = {name: complex(x, y) for y, row in _ROWS.items() for name, x in row.items()}


def make_resting_study(
    n_subjects: int = 16,
    n_epochs: int = 5,
    n_times: int = 512,
    *,
    effect: float = 1.0,
    random_state: Any = None,
) -> Bunch:
    """Make a synthetic study: resting EEG of several subjects, with eyes closed and open.

    Closing the eyes raises alpha at the back of the head. Each subject and each recording also has
    its own spectrum and channel gains, so epochs of one recording resemble each other, as real ones
    do. Results on it say nothing about real EEG.

    Parameters
    ----------
    n_subjects : int, default=16
        The number of subjects, each with two recordings.
    n_epochs : int, default=5
        Epochs of each recording.
    n_times : int, default=512
        Samples in an epoch, at 128 Hz; at least 16.
    effect : float, default=1.0
        Closing the eyes multiplies alpha's amplitude by ``1 + effect``.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    study : sklearn.utils.Bunch
        ``data`` is ``(2 * n_subjects * n_epochs, 19, n_times)``, in volts. ``target`` is each
        epoch's "closed" or "open", and ``subject`` its subject ID. It also has ``ch_names``
        and ``sfreq``.

    See Also
    --------
    make_eeg_states, make_oddball

    Examples
    --------
    >>> from skcomplexity.datasets import make_resting_study
    >>> study = make_resting_study(n_subjects=2, n_epochs=1, random_state=0)
    >>> study.data.shape, study.target.tolist()
    ((4, 19, 512), ['closed', 'open', 'closed', 'open'])
    """
    check_integer("n_subjects", n_subjects)
    check_integer("n_epochs", n_epochs)
    check_integer("n_times", n_times, 16)
    check_positive("effect", effect, or_zero=True)
    check_size(n_recordings=2 * n_subjects, n_epochs=n_epochs, n_channels=19, n_times=n_times)
    rng = np.random.default_rng(random_state)
    hz = fft.rfftfreq(n_times, 1 / _SFREQ)
    sites = np.array(list(_SITES.values()))
    # Volume conduction: nearby electrodes record a mixture of the same sources.
    mixing = np.exp(-(abs(sites[:, None] - sites) ** 2) / 0.2)
    posterior = np.exp(-(abs(sites + 1j) ** 2) / 0.7)
    mixing /= np.linalg.norm(mixing, axis=1, keepdims=True)
    recordings = []
    for _ in range(n_subjects):
        slope = rng.normal(1.3, 0.15)
        peak = rng.normal(10, 0.8)
        alpha = rng.lognormal(0, 0.35)
        for gain in (1 + effect, 1):  # eyes closed, then open
            slopes = rng.normal(slope, 0.1, (len(sites), 1))
            background = mixing @ colored_noise(
                rng, (n_epochs, len(sites), n_times), (1 + hz) ** (-slopes / 2)
            )
            rhythm = colored_noise(rng, (n_epochs, 1, n_times), 1 / (1 + ((hz - peak) / 0.7) ** 2))
            rhythm *= gain * alpha * rng.lognormal(0, 0.15)
            volts = 1e-5 * rng.lognormal(0, 0.1, (len(sites), 1))
            recordings.append(volts * (background + posterior[:, None] * rhythm))
    return Bunch(
        data=np.concatenate(recordings),
        target=np.tile(np.repeat(["closed", "open"], n_epochs), n_subjects),
        subject=np.arange(n_subjects).repeat(2 * n_epochs),
        ch_names=list(_SITES),
        sfreq=_SFREQ,
    )
