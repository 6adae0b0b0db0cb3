"""Surrogate signals, which keep some of a signal's properties and lose the rest."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import fft

from .._io.reading import read_signals
from .._kernels.bucket_sort import impose_values
from .._kernels.jit import Array, per_row
from .._utils.arrays import BLOCK_SAMPLES, as_float64
from .._utils.seeds import check_random_state, generator
from .._utils.validation import check_integer, check_option

_MAX_ITERATIONS = 1000
MOST_SURROGATES = 100_000


def _shuffled(x: Array, count: int, rng: np.random.Generator) -> Array:
    return np.array([rng.permutation(x) for _ in range(count)])


def _phase_randomized(x: Array, count: int, rng: np.random.Generator) -> Array:
    """Phase-randomised surrogates of one signal, or of channels that share the phase shifts."""
    n_times = x.shape[-1]
    phases = np.zeros((count, *[1] * (x.ndim - 1), n_times // 2 + 1))
    n_free = (n_times - 1) // 2  # 0 Hz and the Nyquist frequency must stay real
    phases[..., 1 : 1 + n_free] = rng.uniform(0, 2 * np.pi, (*phases.shape[:-1], n_free))
    # Without the offset, a flat signal stays exactly flat.
    level = x[..., :1]
    return level + fft.irfft(fft.rfft(x - level) * np.exp(1j * phases), n_times)


def _amplitude_adjusted(x: Array, count: int, rng: np.random.Generator) -> Array:
    """IAAFT surrogates of one signal. Each is iterated until it no longer changes."""
    out = _shuffled(x, count, rng)
    values = np.sort(x)
    center = x.mean()
    amplitudes = np.abs(fft.rfft(x - center))
    size = max(BLOCK_SAMPLES // len(x), 1)
    for first in range(0, count, size):
        unconverged = np.arange(first, min(first + size, count))
        for _ in range(_MAX_ITERATIONS):
            spectrum = fft.rfft(out[unconverged] - center)
            moduli = np.sqrt(spectrum.real**2 + spectrum.imag**2)
            spectrum[moduli == 0] = 1
            moduli[moduli == 0] = 1
            spectrum *= amplitudes / moduli
            ranked = per_row(impose_values, fft.irfft(spectrum, len(x)), values, shape=x.shape)
            changed = (ranked != out[unconverged]).any(axis=1)
            out[unconverged] = ranked
            if not len(unconverged := unconverged[changed]):
                break
    return out


MAKERS = {
    "iaaft": _amplitude_adjusted,
    "phase": _phase_randomized,
    "joint-phase": _phase_randomized,
    "shuffle": _shuffled,
}


def surrogates(
    x: Any, method: str = "iaaft", n_surrogates: int = 39, random_state: Any = None
) -> Array:
    r"""Make surrogates of each signal along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Finite signals of one length. Each gets independent surrogates, except under "joint-phase".
    method : {"iaaft", "phase", "joint-phase", "shuffle"}, default="iaaft"
        "shuffle" keeps only the amplitude distribution. "phase" keeps the power spectrum and the
        mean. "iaaft" keeps the amplitude distribution exactly and the spectrum approximately.
        "joint-phase" applies the same phase shifts to all channels (the second-to-last axis), and
        so keeps their cross-spectra too.
    n_surrogates : int, default=39
        The number of surrogates of each signal.
    random_state : int, numpy.random.Generator or None, default=None
        The seed.

    Returns
    -------
    surrogates : ndarray of shape (n_surrogates, ..., n_times)
        In the signal's units.

    See Also
    --------
    SurrogateComparison

    Notes
    -----
    .. math:: S(f) = X(f)\, e^{i \phi_f}, \qquad \phi_f \sim U(0, 2 \pi)

    is the spectrum of a phase surrogate. The iterated amplitude-adjusted Fourier transform (IAAFT)
    starts from a shuffle. It imposes the signal's amplitude spectrum and then, by rank, its values,
    until nothing changes or 1,000 iterations are reached.

    The Fourier transform treats the signal as periodic, so a discontinuity between its ends adds
    high-frequency power to the surrogates. :class:`SurrogateComparison` first trims the signal so
    that its ends match.

    References
    ----------
    Schreiber, T. and Schmitz, A. (1996). Improved surrogate data for nonlinearity tests. Physical
    Review Letters 77, 635-638. doi:10.1103/PhysRevLett.77.635

    Examples
    --------
    >>> from skcomplexity import surrogates
    >>> made = surrogates([3, 1, 4, 1, 5, 9, 2, 6], n_surrogates=2, random_state=0)
    >>> made.shape, sorted(made[0].tolist())
    ((2, 8), [1.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 9.0])
    """
    check_option("method", method, MAKERS)
    check_integer("n_surrogates", n_surrogates, 1, MOST_SURROGATES)
    check_random_state(random_state)
    batch, leading = read_signals(x)
    if len(batch.shapes) > 1:
        raise ValueError("The signals differ in length. Pass one signal at a time.")
    batch.check_finite("Pass one segment at a time, or use SurrogateComparison(nan_policy='omit')")
    rng = generator(random_state)
    n_times = batch.length_range[0]
    signals: Iterator[Array] = (one for _, chunk in batch.chunks() for one in as_float64(chunk))
    if method == "joint-phase" and leading:
        signals = iter(np.reshape(list(signals), (-1, leading[-1], n_times)))
    made = np.stack([MAKERS[method](one, int(n_surrogates), rng) for one in signals], axis=1)
    return made.reshape(n_surrogates, *leading, n_times)
