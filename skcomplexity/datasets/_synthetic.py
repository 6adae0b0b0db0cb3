"""Synthetic signals and images."""

import math
from typing import Any, NamedTuple

import numpy as np
from scipy import fft

from .._kernels.jit import Array
from .._utils.validation import check_integer, check_positive, invalid_parameter
from ._bonn import SFREQ, set_labels

MAX_VALUES = 2**30  # 8 GiB of float64


def check_size(**sizes: int) -> None:
    """Raise a ValueError if an array with these dimensions would be too large to allocate."""
    if math.prod(map(int, sizes.values())) > MAX_VALUES:
        raise ValueError(f"{sizes} would make more than {MAX_VALUES} values. Reduce these sizes.")


def colored_noise(rng: np.random.Generator, shape: tuple[int, ...], amplitudes: Array) -> Array:
    """Gaussian noise of unit variance, with this amplitude spectrum along the last axis."""
    noise = fft.irfft(fft.rfft(rng.standard_normal(shape)) * amplitudes, shape[-1])
    return noise / np.sqrt(np.mean(amplitudes**2, axis=-1, keepdims=True))


class _State(NamedTuple):
    """The typical parameters of one synthetic brain state, around which its epochs vary."""

    slope: float  # exponent of the background's 1/f power spectrum
    rhythm_hz: float
    rhythm: float  # amplitude, relative to the background's SD
    spikes: float  # peak amplitude, relative to the background's SD
    spikes_per_second: float
    microvolts: float  # the background's SD


# Sets A to E, in order.
_STATES = (
    _State(slope=1.3, rhythm_hz=10.5, rhythm=0.5, spikes=0, spikes_per_second=0, microvolts=35),
    _State(slope=1.3, rhythm_hz=10.5, rhythm=1.3, spikes=0, spikes_per_second=0, microvolts=35),
    _State(slope=2.1, rhythm_hz=6, rhythm=0.4, spikes=0, spikes_per_second=0, microvolts=45),
    _State(slope=2.1, rhythm_hz=6, rhythm=0.4, spikes=5, spikes_per_second=0.6, microvolts=45),
    _State(slope=1.8, rhythm_hz=4, rhythm=2.0, spikes=7, spikes_per_second=4, microvolts=90),
)


def _epoch(rng: np.random.Generator, state: _State, n_times: int) -> Array:
    """One epoch in microvolts: low-passed 1/f noise, a narrow-band rhythm and any spikes."""
    hz = fft.rfftfreq(n_times, 1 / SFREQ)
    slope = rng.normal(state.slope, 0.15)
    peak = state.rhythm_hz * rng.lognormal(0, 0.1)
    background = (1 + hz) ** (-slope / 2) / np.sqrt(1 + (hz / 40) ** 8)
    rhythm = 1 / (1 + ((hz - peak) / 0.7) ** 2)
    x = colored_noise(rng, (n_times,), background)
    x += state.rhythm * rng.lognormal(0, 0.25) * colored_noise(rng, (n_times,), rhythm)
    if state.spikes:
        rate = state.spikes_per_second * rng.lognormal(0, 0.2)
        phase = rng.random() + np.cumsum(np.full(n_times, rate / SFREQ))
        # Slow jitter of the phase keeps the spikes from being exactly periodic.
        phase += 0.1 * colored_noise(rng, (n_times,), 1 / (1 + (hz / 0.3) ** 4))
        seconds_from_spike = (phase % 1 - 0.5) / rate
        x -= state.spikes * rng.lognormal(0, 0.3) * np.exp(-((seconds_from_spike / 0.025) ** 2))
    return x * state.microvolts * rng.lognormal(0, 0.25)


def make_eeg_states(
    n_epochs: int = 100, n_times: int = 4097, *, n_classes: int = 5, random_state: Any = None
) -> tuple[Array, Array]:
    """Make synthetic epochs of five EEG-like states, shaped and labelled like the Bonn data.

    Each is 1/f noise and a rhythm, at 173.61 Hz. A has weak alpha and B strong alpha. C is slower,
    D adds sparse spikes, and E has large rhythmic ones. Results on it say nothing about real EEG.

    Parameters
    ----------
    n_epochs : int, default=100
        Epochs of each state.
    n_times : int, default=4097
        Samples in an epoch, at least 16.
    n_classes : {5, 3}, default=5
        The labels "A" to "E", or "AB", "CD" and "E".
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    X : ndarray of shape (5 * n_epochs, n_times)
        The signals, in microvolts.
    y : ndarray of shape (5 * n_epochs,)
        Their labels.

    See Also
    --------
    fetch_bonn, make_resting_study

    Examples
    --------
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=2, random_state=0)
    >>> X.shape, "".join(y)
    ((10, 4097), 'AABBCCDDEE')
    """
    check_integer("n_epochs", n_epochs)
    check_integer("n_times", n_times, 16)
    check_size(n_states=len(_STATES), n_epochs=n_epochs, n_times=n_times)
    y = set_labels(n_epochs, n_classes)
    rng = np.random.default_rng(random_state)
    return np.array([_epoch(rng, state, n_times) for state in _STATES for _ in range(n_epochs)]), y


def make_checkerboard(
    n_squares: int = 4, size: int = 64, *, snr: float | None = None, random_state: Any = None
) -> Array:
    """Make a synthetic checkerboard of +1 and -1, as in Figure 4 of Jones et al. (2002).

    Parameters
    ----------
    n_squares : int, default=4
        The total number of squares: 4, 9, 16 and so on.
    size : int, default=64
        Pixels on a side, up to 16,384.
    snr : float, default=None
        The board's magnitude over the mean absolute value of added Gaussian noise. None adds none.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    image : ndarray of shape (size, size)
        The board.

    See Also
    --------
    skcomplexity.WaveletPacketComplexity

    Examples
    --------
    >>> from skcomplexity.datasets import make_checkerboard
    >>> make_checkerboard(n_squares=4, size=2)
    array([[ 1., -1.],
           [-1.,  1.]])
    """
    check_integer("size", size, 2, 2**14)
    check_integer("n_squares", n_squares, 4, size**2)
    check_positive("snr", snr, optional=True)
    n_rows = math.isqrt(n_squares)
    if n_rows**2 != n_squares:
        raise invalid_parameter("n_squares", n_squares, "a square number")
    signs = (-1.0) ** (np.arange(size) * n_rows // size)
    board = np.outer(signs, signs)
    if snr is not None:
        # The mean absolute value of Gaussian noise is its SD times sqrt(2 / pi).
        board += np.random.default_rng(random_state).normal(
            0, np.sqrt(np.pi / 2) / snr, board.shape
        )
    return board


def make_deteriorating_sinusoid(
    n_times: int = 1024, period: float = 32, *, noise: float = 1.0, random_state: Any = None
) -> Array:
    """Make a synthetic sinusoid in growing noise, as in Figure 3 of Jones et al. (2002).

    Parameters
    ----------
    n_times : int, default=1024
        The number of samples.
    period : float, default=32
        The period, in samples, of a sinusoid of amplitude 1.
    noise : float, default=1.0
        The Gaussian noise's SD at the last sample. It rises linearly from 0.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    x : ndarray of shape (n_times,)
        The signal.

    See Also
    --------
    skcomplexity.WaveletPacketComplexity

    Examples
    --------
    >>> from skcomplexity.datasets import make_deteriorating_sinusoid
    >>> make_deteriorating_sinusoid(n_times=3, period=4, noise=0).round(6)
    array([0., 1., 0.])
    """
    check_integer("n_times", n_times)
    check_positive("period", period)
    check_positive("noise", noise, or_zero=True)
    rng = np.random.default_rng(random_state)
    return np.sin(2 * np.pi * np.arange(n_times) / period) + rng.normal(
        0, np.linspace(0, noise, n_times)
    )
