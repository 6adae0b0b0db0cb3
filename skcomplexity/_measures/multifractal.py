"""Multifractal detrended fluctuation analysis."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._signals.block import Block
from .._support.params import are_numbers, refuse
from .scaling import ScalingMeasure, window_variances
from .slopes import ScalingCurve, log_log_slopes

_ORDERS = np.arange(-5.0, 6)
_MOST_ORDER = 20


@dataclass(repr=False, eq=False)
class MFDFATransformer(ScalingMeasure):
    r"""Multifractal DFA: the generalised Hurst exponents h(q), and the width of their spectrum.

    For k orders, maps ``(n_epochs, n_times)`` to ``(n_epochs, k + 1)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (k + 1))``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None doubles from 16 up to a tenth of the signal, which needs 320
        samples.
    q : list of float, default=None
        Two or more orders from -20 to 20. None is -5 to 5. Negative orders stress the quiet
        windows, and 2 is ordinary DFA.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    multifractal_dfa, DFATransformer, plot.scaling_curve

    Notes
    -----
    .. math:: F_q(n) = \left(\operatorname{mean}_w \mathrm{RMS}_w^q\right)^{1/q} \propto n^{h(q)}

    Windows w of n samples are laid from both ends of the centred signal's running sum, and RMS is
    taken about each one's straight line. Flat windows are left out, and the mean is geometric at
    q = 0. The width is the range of :math:`d(q h) / dq`, by central differences. It is not 0 for
    finite noise: 4,097 white samples give about 0.09.

    References
    ----------
    Kantelhardt, J. W. et al. (2002). Multifractal detrended fluctuation analysis of nonstationary
    time series. Physica A 316, 87-114.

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

    _ladder = (16, 2, 10)

    @property
    def _features(self) -> tuple[str, ...]:
        return *(f"mfdfa_h{q:.12g}" for q in self._orders().tolist()), "mfdfa_width"

    def _check_params(self) -> None:
        super()._check_params()
        if not (self.q is None or are_numbers(self.q, -_MOST_ORDER, _MOST_ORDER)):
            raise refuse("q", self.q, "None, or two or more distinct orders from -20 to 20")

    def _orders(self) -> Array:
        return _ORDERS if self.q is None else np.array(self.q, dtype=np.float64)

    def _fluctuations(self, signals: Array, sizes: Array) -> Array:
        """F as (signal, order, size); NaN where every window is flat."""
        n_times, orders = signals.shape[1], self._orders()
        forwards = [size * np.arange(n_times // size) for size in sizes]
        starts = [np.append(one, one + n_times % n) for one, n in zip(forwards, sizes, strict=True)]
        out = np.empty((len(signals), len(orders), len(sizes)))
        for index, variances in enumerate(window_variances(signals, sizes, starts)):
            used = variances > 0
            logs, n_used = np.log(variances + ~used) / 2, used.sum(axis=1, keepdims=True)
            center = logs.sum(axis=1, keepdims=True) / n_used  # so that no power overflows
            powers = np.exp(orders[:, None] * ((logs - center) * used)[:, None]) * used[:, None]
            means = powers.sum(axis=2) / n_used
            out[..., index] = np.exp(center) * means ** (1 / np.where(orders, orders, 1))
        return out

    def _compute(self, block: Block) -> Array:
        sizes, orders = self._sizes(block.n_times), self._orders()
        exponents = log_log_slopes(sizes, self._fluctuations(block.values, sizes))
        rising = np.argsort(orders)
        strengths = np.gradient((orders * exponents)[:, rising], axis=1) / np.gradient(
            orders[rising]
        )
        return np.column_stack([exponents, np.ptp(strengths, axis=1)])

    def curve(self, x: Any) -> ScalingCurve:
        """Give one signal's fluctuations at each order, at the fitted sizes and beyond.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        return self._curve(x, self._fluctuations, self._features[:-1])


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
        Window sizes in samples. None doubles from 16 up to a tenth of the signal, which needs 320
        samples.
    q : list of float, default=None
        Two or more orders from -20 to 20. None is -5 to 5. Negative orders stress the quiet
        windows, and 2 is ordinary DFA.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out without joining the stretches around it.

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

    Windows w of n samples are laid from both ends of the centred signal's running sum, and RMS is
    taken about each one's straight line. Flat windows are left out, and the mean is geometric at
    q = 0. The width is the range of :math:`d(q h) / dq`, by central differences. It is not 0 for
    finite noise: 4,097 white samples give about 0.09.

    References
    ----------
    Kantelhardt, J. W. et al. (2002). Multifractal detrended fluctuation analysis of nonstationary
    time series. Physica A 316, 87-114.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multifractal_dfa
    >>> multifractal_dfa(np.random.RandomState(0).randn(20_000), q=[-2, 2]).round(1)
    array([0.5, 0.5, 0. ])
    """
    measure = MFDFATransformer(windows, q, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._call(x)
