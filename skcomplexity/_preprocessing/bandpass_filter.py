"""Filtering, as a pipeline step."""

from dataclasses import KW_ONLY, dataclass
from typing import Any

from sklearn.utils.validation import check_is_fitted

from .._core import Capabilities, TrainingData
from .._core.signal_transformer import SignalTransformer
from .._io.provenance import Passband, shared_passband
from .._kernels.jit import Array
from .._utils.bands import warn_if_filtered_out
from .._utils.validation import (
    check_band,
    check_flags,
    check_integer,
    check_positive,
    invalid_parameter,
)
from ._butterworth import butterworth, design


def check_order(order: Any) -> None:
    check_integer("order", order, 1, 32)


@dataclass(repr=False, eq=False)
class BandpassFilter(SignalTransformer):
    r"""A Butterworth band-pass, low-pass or high-pass filter.

    Maps ``(..., n_times)`` to ``(..., n_times)``.

    Parameters
    ----------
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    low, high : float, default=None
        The band's edges in Hz, below ``sfreq / 2``. None leaves that side open.
    order : int, default=4
        From 1 to 32. One pass has a roll-off of ``6 * order`` dB per octave.
    zero_phase : bool, default=True
        True filters forwards and backwards, which doubles the roll-off and has no delay. False is
        one causal pass from rest, so an offset in the signal rings at the start.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Attributes
    ----------
    sos_ : ndarray of shape (n_sections, 6)
        The filter, as second-order sections.

    See Also
    --------
    FrequencyBands, Envelope

    Notes
    -----
    .. math:: |H(f)|^2 = \frac{1}{1 + (f / f_c)^{2 \cdot \mathrm{order}}}

    is the analogue low-pass from which :func:`scipy.signal.butter` makes the filter. Where the
    input is constant and the ringing has fallen below 1e-7 of the signal's range, the
    output is exactly flat.

    With ``nan_policy="omit"``, each gap is bridged by autoregressive forecasts from both sides, and
    masked again after the filter. A DC jump across a gap is subtracted first, so that it does
    not ring.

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

    sfreq: float | None = None
    low: float | None = None
    high: float | None = None
    order: int = 4
    zero_phase: bool = True
    _: KW_ONLY
    n_jobs: int | None = None
    nan_policy: str = "raise"

    _capabilities = Capabilities(uses_sfreq=True)

    def _check_params(self) -> None:
        check_positive("sfreq", self.sfreq, optional=True)
        check_band(self.sfreq, self.low, self.high)
        if self.low is None and self.high is None:
            raise invalid_parameter("low", None, "a frequency in Hz if high is None")
        check_order(self.order)
        check_flags(zero_phase=self.zero_phase)

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        check_band(self._sfreq, self.low, self.high)

    def _passband_out(self, passband: Passband | None) -> Passband | None:
        return shared_passband([passband, (self.low or 0, self.high or self._sfreq / 2)])

    def _warn_if_misleading(self, training: TrainingData) -> None:
        warn_if_filtered_out(self.low, self.high, training.passband)

    def _keeps_level(self) -> bool:
        return self.low is None

    @property
    def sos_(self) -> Array:
        check_is_fitted(self)
        return design(self._sfreq, self.low, self.high, int(self.order))[0].copy()

    def _map(self, values: Array) -> Array:
        return butterworth(values, self._sfreq, self.low, self.high, self.order, self.zero_phase)
