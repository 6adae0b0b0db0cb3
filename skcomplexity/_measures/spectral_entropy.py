"""Spectral entropy."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, TrainingData
from .._core.bridging import bridged
from .._kernels.exp_log import distribution_entropies
from .._kernels.jit import Array, per_row
from .._utils.arrays import standardized
from .._utils.bands import warn_if_filtered_out
from .._utils.validation import check_band, check_flags, check_integer, check_positive
from ._welch import one_sided_power, welch_power


@dataclass(repr=False, eq=False)
class SpecEnTransformer(Measure):
    r"""Spectral entropy: the flatness of the power spectrum, low for a narrow-band signal.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Only `low` and `high` need it.
    window : int, default=None
        None uses the periodogram of the whole signal. A number of samples uses Welch's method with
        Hann windows of that size, which overlap by 50%. The mean of each window is removed.
    normalize : bool, default=True
        Whether to divide by the logarithm of the number of frequencies, for a value from 0 to 1.
        If False, it is in nats.
    low, high : float, default=None
        The lowest and the highest frequency included, in Hz. None sets no limit on that side.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    See Also
    --------
    spectral_entropy, BandPowerTransformer, SpectralSlopeTransformer

    Notes
    -----
    .. math:: \mathrm{SpecEn} = -\sum_f p_f \ln p_f

    :math:`p_f` is the relative power at frequency f in the one-sided power spectrum of the centred
    signal.

    With ``nan_policy="omit"``, the spectrum is that of the signal with its gaps interpolated as in
    :class:`BandpassFilter`, because cutting them out would cause spectral leakage.

    References
    ----------
    Inouye, T. et al. (1991). Quantification of EEG irregularity by use of the entropy of the power
    spectrum. Electroencephalography and Clinical Neurophysiology 79, 204-210.
    doi:10.1016/0013-4694(91)90138-T

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SpecEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> SpecEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.08],
           [0.93]])
    """

    sfreq: float | None = None
    window: int | None = None
    normalize: bool = True
    low: float | None = None
    high: float | None = None

    _feature_names = ("specen",)
    _capabilities = Capabilities(handles_gaps=True, uses_sfreq=True)
    _undefined = Cause(
        "the band has no power, or contains fewer than two frequency bins",
        "Widen the band, or use longer epochs or windows",
    )

    def _length_remedy(self) -> str | None:
        return "a fixed window" if self.window is None else None

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_integer("window", self.window, 2, optional=True)
        check_flags(normalize=self.normalize)
        check_band(self.sfreq, self.low, self.high)

    def _needs_sfreq(self) -> bool:
        return self.low is not None or self.high is not None

    def _learn(self, training: TrainingData) -> None:
        if self._needs_sfreq():
            self._require_sfreq(" if low or high is given")
            check_band(self._sfreq, self.low, self.high)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        warn_if_filtered_out(self.low, self.high, training.passband)

    def _min_length(self) -> int:
        return int(self.window or 2)

    def _bins(self, size: int) -> tuple[int, int]:
        """The start and stop index of the band in the spectrum of ``size`` samples."""
        n_frequencies = size // 2 + 1
        if not self._needs_sfreq():
            return 0, n_frequencies
        frequencies = np.arange(n_frequencies) * self._sfreq / size
        start = frequencies.searchsorted(self.low or 0)
        stop = frequencies.searchsorted(self.high or np.inf, side="right")
        return int(start), int(stop)

    def _compute(self, block: Block) -> Array:
        size = int(self.window or block.n_times)
        if self.window:
            power = welch_power(block, size) / block.moments()[:, 1:] ** 2
        else:
            signals = bridged(block).values if block.has_gaps else block.values
            power = one_sided_power(standardized(signals))
        start, stop = self._bins(size)
        if stop - start < 2:
            return np.full(len(power), np.nan)
        variance = 1 if self.window else size * size  # of the standardised signal, in this scale
        floor = 1e-24 * variance  # less power than this is rounding error
        unit = math.log(stop - start) if self.normalize else 1.0
        return per_row(distribution_entropies, power, start, stop, floor, unit)


def spectral_entropy(
    x: Any,
    sfreq: float | None = None,
    window: int | None = None,
    normalize: bool = True,
    low: float | None = None,
    high: float | None = None,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Spectral entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    sfreq : float, default=None
        The sampling rate in Hz. Only `low` and `high` need it.
    window : int, default=None
        None uses the periodogram of the whole signal. A number of samples uses Welch's method with
        Hann windows of that size, which overlap by 50%. The mean of each window is removed.
    normalize : bool, default=True
        Whether to divide by the logarithm of the number of frequencies, for a value from 0 to 1.
        If False, it is in nats.
    low, high : float, default=None
        The lowest and the highest frequency included, in Hz. None sets no limit on that side.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    SpecEnTransformer

    Notes
    -----
    .. math:: \mathrm{SpecEn} = -\sum_f p_f \ln p_f

    :math:`p_f` is the relative power at frequency f in the one-sided power spectrum of the centred
    signal.

    With ``nan_policy="omit"``, the spectrum is that of the signal with its gaps interpolated as in
    :class:`BandpassFilter`, because cutting them out would cause spectral leakage.

    References
    ----------
    Inouye, T. et al. (1991). Quantification of EEG irregularity by use of the entropy of the power
    spectrum. Electroencephalography and Clinical Neurophysiology 79, 204-210.
    doi:10.1016/0013-4694(91)90138-T

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import spectral_entropy
    >>> time = np.arange(200) / 100
    >>> two_tones = np.sin(2 * np.pi * 5 * time) + np.sin(2 * np.pi * 20 * time)
    >>> print(f"{spectral_entropy(two_tones, normalize=False) / np.log(2):.3f} bits")
    1.000 bits
    """
    measure = SpecEnTransformer(
        sfreq, window, normalize, low, high, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
