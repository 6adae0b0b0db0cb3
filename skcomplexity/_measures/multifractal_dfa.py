"""Multifractal detrended fluctuation analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Result
from .._kernels.fluctuations import peak_to_peak, power_means
from .._kernels.jit import Array, per_row
from .._utils.validation import are_numbers, invalid_parameter
from ._log_log_fit import ScalingCurve, log_log_slopes
from ._scaling_measure import ScalingMeasure, window_variances

_ORDERS = np.arange(-5.0, 6)
_MAX_ORDER = 20
_PIECE_SAMPLES = 24
_NEARLY_FLAT = 3e-3  # of the median peak-to-peak amplitude of the pieces


def _has_nearly_flat_segment(signals: Array) -> Array:
    """Whether each signal has two consecutive pieces that are nearly, but not exactly, flat.

    A filter turns a flat segment into such pieces. Exactly flat windows are excluded from the mean,
    but these are not, and their tiny fluctuations dominate it at negative orders.
    """
    n_pieces = signals.shape[1] // _PIECE_SAMPLES
    if n_pieces < 4:
        return np.zeros(len(signals), dtype=bool)
    ranges = per_row(peak_to_peak, signals, _PIECE_SAMPLES, shape=(n_pieces,))
    ordered = np.sort(ranges, axis=1)  # pieces with gaps come last
    usual = np.take_along_axis(ordered, (ordered >= 0).sum(axis=1, keepdims=True) // 2, axis=1)
    is_small = ranges < _NEARLY_FLAT * usual
    varies = ranges > 0
    return (is_small[:, 1:] & is_small[:, :-1] & (varies[:, 1:] | varies[:, :-1])).any(axis=1)


@dataclass(repr=False, eq=False)
class MFDFATransformer(ScalingMeasure):
    r"""Multifractal DFA: the generalised Hurst exponents h(q), and the width of their spectrum.

    For k orders, maps ``(n_epochs, n_times)`` to ``(n_epochs, k + 1)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (k + 1))``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None uses the powers of two from 16 to a tenth of the signal's
        length, which needs at least 320 samples.
    q : list of float, default=None
        Two or more orders from -20 to 20. None is -5 to 5. Negative orders emphasise the windows
        with small fluctuations, and 2 is ordinary DFA.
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
    multifractal_dfa, DFATransformer, plot.scaling_curve

    Notes
    -----
    .. math:: F_q(n) = \left(\operatorname{mean}_w \mathrm{RMS}_w^q\right)^{1/q} \propto n^{h(q)}

    The cumulative sum of the centred signal is divided into windows w of n samples, starting from
    each end, and RMS is taken after each window is linearly detrended. Flat windows are excluded,
    and the mean is geometric at q = 0. The width is the range of :math:`d(q h) / dq`, by central
    differences. It is not 0 for finite noise: 4,097 white samples give about 0.09, and linear noise
    with the spectrum of EEG several times that. So compare with :class:`SurrogateComparison`, and
    not with white noise.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Kantelhardt, J. W. et al. (2002). Multifractal detrended fluctuation analysis of nonstationary
    time series. Physica A 316, 87-114. doi:10.1016/S0378-4371(02)01383-3

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import MFDFATransformer
    >>> measure = MFDFATransformer(q=[-2, 2])
    >>> measure.fit_transform(np.random.RandomState(0).randn(1, 20_000)).round(1)
    array([[0.5, 0.5, 0. ]])
    >>> measure.get_feature_names_out().tolist()
    ['mfdfa_h-2', 'mfdfa_h2', 'mfdfa_width']
    """

    windows: Sequence[int] | None = None
    q: Sequence[float] | None = None

    _default_sizes = (16, 2, 10)

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return *(f"mfdfa_h{q:.12g}" for q in self._orders().tolist()), "mfdfa_width"

    def _check_params(self) -> None:
        super()._check_params()
        if not (self.q is None or are_numbers(self.q, -_MAX_ORDER, _MAX_ORDER)):
            allowed = "None, or two or more distinct orders from -20 to 20"
            raise invalid_parameter("q", self.q, allowed)

    def _orders(self) -> Array:
        return _ORDERS if self.q is None else np.array(self.q, dtype=np.float64)

    def _fluctuations(self, block: Block, sizes: Array) -> Array:
        """F as (signal, order, size); NaN where every window is flat."""
        orders = self._orders()
        by_size = window_variances(block, sizes, sizes, both_ways=True)
        return np.stack(
            [per_row(power_means, one, orders, shape=orders.shape) for one in by_size], -1
        )

    def _compute(self, block: Block) -> Result:
        sizes = self._sizes(block.n_times)
        orders = self._orders()
        exponents = log_log_slopes(sizes, self._fluctuations(block, sizes))
        rising = np.argsort(orders)
        places = np.arange(len(orders))
        before = rising[np.maximum(places - 1, 0)]
        after = rising[np.minimum(places + 1, len(orders) - 1)]
        moments = orders * exponents
        # The singularity strengths d(q h) / dq, by central differences; one-sided at the ends.
        strengths = (moments[:, after] - moments[:, before]) / (orders[after] - orders[before])
        result = Result(np.column_stack([exponents, np.ptp(strengths, axis=1)]), {})
        return result.mark_unreliable(
            _has_nearly_flat_segment(block.values) & (orders.min() <= 0),
            "a nearly flat segment, such as a filtered dropout, dominates the orders q <= 0",
            "Set flat segments to NaN before filtering, and set nan_policy='omit'",
        )

    def curve(self, x: Any) -> ScalingCurve:
        """Compute one signal's fluctuations at each order, inside and outside the fitted range.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        return self._curve(x, self._fluctuations, self._feature_names[:-1])


def multifractal_dfa(
    x: Any,
    windows: Sequence[int] | None = None,
    q: Sequence[float] | None = None,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Multifractal detrended fluctuation analysis along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    windows : list of int, default=None
        Window sizes in samples. None uses the powers of two from 16 to a tenth of the signal's
        length, which needs at least 320 samples.
    q : list of float, default=None
        Two or more orders from -20 to 20. None is -5 to 5. Negative orders emphasise the windows
        with small fluctuations, and 2 is ordinary DFA.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., n_orders + 1)
        h at each order, then the width.

    See Also
    --------
    MFDFATransformer

    Notes
    -----
    .. math:: F_q(n) = \left(\operatorname{mean}_w \mathrm{RMS}_w^q\right)^{1/q} \propto n^{h(q)}

    The cumulative sum of the centred signal is divided into windows w of n samples, starting from
    each end, and RMS is taken after each window is linearly detrended. Flat windows are excluded,
    and the mean is geometric at q = 0. The width is the range of :math:`d(q h) / dq`, by central
    differences. It is not 0 for finite noise: 4,097 white samples give about 0.09, and linear noise
    with the spectrum of EEG several times that. So compare with :class:`SurrogateComparison`, and
    not with white noise.

    With ``nan_policy="omit"``, the windows within the segments between gaps are pooled, and the
    default sizes depend on the full length of the signal. For a size that is longer than most
    segments, the segments are concatenated first.

    References
    ----------
    Kantelhardt, J. W. et al. (2002). Multifractal detrended fluctuation analysis of nonstationary
    time series. Physica A 316, 87-114. doi:10.1016/S0378-4371(02)01383-3

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multifractal_dfa
    >>> multifractal_dfa(np.random.RandomState(0).randn(20_000), q=[-2, 2]).round(1)
    array([0.5, 0.5, 0. ])
    """
    measure = MFDFATransformer(windows, q, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
