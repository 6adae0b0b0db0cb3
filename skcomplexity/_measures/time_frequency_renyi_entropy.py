"""The Renyi entropy of the spectrogram."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.signal import get_window

from .._core import Block, Capabilities, Cause, Measure
from .._core.bridging import without_level_jumps
from .._core.segments import segments_of
from .._kernels.exp_log import x_log_x_sums
from .._kernels.jit import Array, per_row
from .._utils.arrays import standardized
from .._utils.validation import check_integer, check_positive, invalid_parameter
from ._welch import frames_of, one_sided_power


@dataclass(repr=False, eq=False)
class TimeFrequencyRenyiTransformer(Measure):
    r"""The Renyi entropy of the spectrogram, which estimates the number of signal components.

    Doubling the number of separate components adds about one bit.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    alpha : float, default=3
        The order, above 0 and below 16. 1 is Shannon's entropy.
    window : int, default=32
        The number of samples in a frame of the spectrogram.
    step : int, default=4
        The number of samples from the start of one frame to the next.
    taper : str or tuple, default="hann"
        The frames' window function, as :func:`scipy.signal.get_window` names it.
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
    time_frequency_renyi_entropy, SpecEnTransformer, WaveletPacketComplexity

    Notes
    -----
    .. math:: H_\alpha = \frac{1}{1 - \alpha} \log_2 \sum_{t, f} P(t, f)^\alpha

    P is the one-sided spectrogram of the centred signal, scaled to a sum of 1. Values are in bits,
    and are comparable only between signals of the same length.

    With ``nan_policy="omit"``, the frames that contain no gap are pooled, and scaled to the full
    length of the signal.

    References
    ----------
    Baraniuk, R. G., Flandrin, P., Janssen, A. J. E. M. and Michel, O. (2001). Measuring
    time-frequency information content using the Renyi entropies. IEEE Transactions on Information
    Theory 47, 1391-1409.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import TimeFrequencyRenyiTransformer
    >>> sine, noise = np.sin(np.arange(128)), np.random.RandomState(0).randn(128)
    >>> TimeFrequencyRenyiTransformer().fit_transform([sine, noise]).round(1)
    array([[5.5],
           [7.4]])
    """

    alpha: float = 3
    window: int = 32
    step: int = 4
    taper: Any = "hann"

    _feature_names = ("tf_renyi",)
    _capabilities = Capabilities(handles_gaps=True)
    _undefined = Cause("the spectrogram has no power", "Use a smaller step")

    def _check_params(self) -> None:
        check_positive("alpha", self.alpha, below=16)
        check_integer("window", self.window, 2)
        check_integer("step", self.step)
        try:
            get_window(self.taper, 8)
        except (ValueError, TypeError):
            allowed = "a window of scipy.signal.get_window"
            raise invalid_parameter("taper", self.taper, allowed) from None

    def _min_length(self) -> int:
        return int(self.window)

    def _compute(self, block: Block) -> Array:
        taper = get_window(self.taper, int(self.window))
        totals, moments, n_whole = np.zeros((3, len(block.values)))
        if block.has_gaps:
            block = Block(without_level_jumps(block.values, segments_of(block)), has_gaps=True)
            signals = (block.values - block.moments()[:, :1]) / block.moments()[:, 1:]
        else:
            signals = standardized(block.values)
        for rows, frames in frames_of(signals, len(taper), int(self.step)):
            power = one_sided_power(frames * taper)
            if block.has_gaps:
                has_gap = np.isnan(power[..., 0])
                power[has_gap] = 0
                n_whole[rows] += (~has_gap).sum(axis=1)
            power = power.reshape(len(frames), -1)
            totals[rows] += power.sum(axis=1)
            if self.alpha == 1:
                moments[rows] += per_row(x_log_x_sums, power)
            elif self.alpha == 3:  # a general power costs several times as much
                moments[rows] += np.einsum("ij,ij,ij->i", power, power, power)
            else:
                moments[rows] += (power**self.alpha).sum(axis=1)
        if block.has_gaps:  # as if the frames with gaps were like the others
            growth = ((block.n_times - len(taper)) // int(self.step) + 1) / n_whole
            totals *= growth
            moments *= growth
        if self.alpha == 1:
            return np.log2(totals) - moments / totals / np.log(2)
        return (np.log2(moments) - self.alpha * np.log2(totals)) / (1 - self.alpha)


def time_frequency_renyi_entropy(
    x: Any,
    alpha: float = 3,
    window: int = 32,
    step: int = 4,
    taper: Any = "hann",
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The Renyi entropy of the spectrogram along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    alpha : float, default=3
        The order, above 0 and below 16. 1 is Shannon's entropy.
    window : int, default=32
        The number of samples in a frame of the spectrogram.
    step : int, default=4
        The number of samples from the start of one frame to the next.
    taper : str or tuple, default="hann"
        The frames' window function, as :func:`scipy.signal.get_window` names it.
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
    TimeFrequencyRenyiTransformer

    Notes
    -----
    .. math:: H_\alpha = \frac{1}{1 - \alpha} \log_2 \sum_{t, f} P(t, f)^\alpha

    P is the one-sided spectrogram of the centred signal, scaled to a sum of 1. Values are in bits,
    and are comparable only between signals of the same length.

    With ``nan_policy="omit"``, the frames that contain no gap are pooled, and scaled to the full
    length of the signal.

    References
    ----------
    Baraniuk, R. G., Flandrin, P., Janssen, A. J. E. M. and Michel, O. (2001). Measuring
    time-frequency information content using the Renyi entropies. IEEE Transactions on Information
    Theory 47, 1391-1409.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import time_frequency_renyi_entropy
    >>> time = np.arange(512)
    >>> one, other = np.sin(np.pi / 4 * time), np.sin(3 * np.pi / 4 * time)
    >>> round(time_frequency_renyi_entropy(one + other) - time_frequency_renyi_entropy(one), 3)
    1.0
    """
    measure = TimeFrequencyRenyiTransformer(
        alpha, window, step, taper, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
