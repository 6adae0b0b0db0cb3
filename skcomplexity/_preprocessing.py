"""Filtering, as a pipeline step."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

import numpy as np
from scipy import signal

from ._core.block import Training
from ._core.docs import documented
from ._core.mapper import Mapper
from ._core.params import check_band, check_flags, check_integer, check_positive, refuse
from ._kernels.jit import Array


def check_order(order: Any) -> None:
    check_integer("order", order, 1, 32)


@documented()
@dataclass(repr=False, eq=False)
class BandpassFilter(Mapper):
    r"""A Butterworth band-pass, low-pass or high-pass filter.

    Maps ``(..., n_times)`` to ``(..., n_times)``.

    Parameters
    ----------
    sfreq : float
        The sampling rate in Hz.
    low, high : float or None
        The band's edges in Hz, below ``sfreq / 2``. None leaves that side open.
    order : int, default=4
        From 1 to 32. One pass falls by ``6 * order`` dB an octave beyond each edge.
    zero_phase : bool, default=True
        True filters forwards and backwards, which doubles the fall and delays nothing. False is
        one causal pass from rest, so an offset in the signal rings at the start.
    {function_options}

    Attributes
    ----------
    sos_ : ndarray of shape (n_sections, 6)
        The filter, as second-order sections.

    Notes
    -----
    .. math:: |H(f)|^2 = \frac{1}{1 + (f / f_c)^{2 \cdot \mathrm{order}}}

    is the analogue low-pass from which :func:`scipy.signal.butter` makes the filter.

    References
    ----------
    Butterworth, S. (1930). On the theory of filter amplifiers. Experimental Wireless and the
    Wireless Engineer 7, 536-541.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import BandpassFilter
    >>> time = np.arange(2500) / 250
    >>> X = np.sin(2 * np.pi * np.outer([10, 50], time))
    >>> BandpassFilter(sfreq=250, low=1, high=30).fit_transform(X).std(axis=1).round(1)
    array([0.7, 0.1])
    """

    sfreq: float
    low: float | None
    high: float | None
    order: int = 4
    zero_phase: bool = True
    _: KW_ONLY
    n_jobs: int | None = None
    nan_policy: str = "raise"

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq)
        check_band(self.sfreq, self.low, self.high)
        if self.low is None and self.high is None:
            raise refuse("low", None, "a frequency in Hz if high is None")
        check_order(self.order)
        check_flags(zero_phase=self.zero_phase)

    def _learn(self, training: Training) -> None:
        edges = np.array([edge for edge in (self.low, self.high) if edge is not None], float)
        kind = "lowpass" if self.low is None else "highpass" if self.high is None else "bandpass"
        self.sos_ = signal.butter(
            int(self.order), edges.squeeze(), kind, fs=self.sfreq, output="sos"
        )

    def _map(self, values: Array) -> Array:
        sos = np.array(self.sos_)  # SciPy refuses a read-only one, as from a memory-mapped pickle
        if not values.size:
            return values
        if not self.zero_phase:
            return signal.sosfilt(sos, values)
        # Filtering about the first sample changes nothing in theory. In floating point it keeps a
        # flat signal exactly flat, and a large offset from swamping the digits.
        offset = values[:, :1]
        n_taps = 2 * len(sos) + 1 - min((sos[:, 2] == 0).sum(), (sos[:, 5] == 0).sum())
        padding = min(3 * n_taps, values.shape[1] - 1)  # SciPy's default, where it fits
        filtered = signal.sosfiltfilt(sos, values - offset, padlen=padding)
        return filtered + offset if self.low is None else np.ascontiguousarray(filtered)
