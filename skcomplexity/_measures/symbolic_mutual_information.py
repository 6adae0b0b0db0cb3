"""Symbolic mutual information, weighted or not."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block
from .._core.bridging import Bridged
from .._kernels import symbolic_coupling
from .._kernels.jit import Array
from .._preprocessing._butterworth import butterworth
from .._utils.arrays import as_rows
from .._utils.validation import check_embedding, check_flags
from ._symbolic_pair_measure import SymbolicPairMeasure

_FILTER_ORDER = 6
_FILTER_PADDING = 21  # samples that sosfiltfilt adds at each end for this order


@dataclass(repr=False, eq=False)
class SymbolicMITransformer(SymbolicPairMeasure):
    r"""Weighted symbolic mutual information (wSMI) of each pair of channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels - 1) / 2)``:
    the pairs i < j, row by row, for at most 512 channels. `as_matrix` arranges them as a matrix.

    Parameters
    ----------
    m : int, default=3
        The number of samples in an ordinal pattern, from 2 to 6.
    delay : int, default=1
        The embedding delay, in samples. For EEG, make it about 32 ms, as in
        ``round(0.032 * sfreq)``. At a high sampling rate, a delay of 1 mostly measures line noise
        and muscle activity.
    weighted : bool, default=True
        Whether to give zero weight to identical and to sign-inverted pairs of patterns, which a
        common source would produce. The value can then be negative.
    lowpass : bool, default=True
        Whether to low-pass each epoch first at ``sfreq / (m * delay)``, with an order-6 Butterworth
        filter applied forwards and backwards. That needs at least 22 samples.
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
    symbolic_mutual_information, TransferEntropyTransformer, PermEnTransformer

    Notes
    -----
    .. math:: \mathrm{wSMI} = \frac{1}{\ln m!} \sum_{a, b} w(a, b)\, p(a, b)
        \ln \frac{p(a, b)}{p(a)\, p(b)}

    a and b are the two channels' patterns at one time, and ties are ranked by time, with the
    earlier sample lower. The weights reduce the effect of volume conduction but do not remove it: a
    noisy copy of a signal gives about -0.06. Every pair that includes a flat channel is NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the low-pass filter, and the patterns
    that contain no gap are pooled.

    References
    ----------
    King, J.-R., Sitt, J. D. et al. (2013). Information sharing in the brain indexes consciousness
    in noncommunicative patients. Current Biology 23, 1914-1919. doi:10.1016/j.cub.2013.07.075

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SymbolicMITransformer
    >>> x, other = np.random.RandomState(0).randn(2, 5000)
    >>> measure = SymbolicMITransformer(delay=8, weighted=False)  # 32 ms at 250 Hz
    >>> measure.as_matrix(measure.fit_transform([[x, x, other]])[0]).round(1)
    array([[nan,  1.,  0.],
           [ 1., nan,  0.],
           [ 0.,  0., nan]])
    """

    m: int = 3
    delay: int = 1
    weighted: bool = True
    lowpass: bool = True

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return ("wsmi" if self.weighted else "smi",)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2, highest_m=6)
        check_flags(weighted=self.weighted, lowpass=self.lowpass)

    def _filters(self) -> bool:
        """Whether the low-pass is applied. It cannot be if its cutoff is the Nyquist frequency."""
        return bool(self.lowpass) and int(self.m) * int(self.delay) > 2

    def _min_length(self) -> int:
        return max(self._span(), (_FILTER_PADDING + 1) * self._filters())

    def _filtered(self, signals: Array) -> Array:
        """Low-pass at ``sfreq / (m * delay)``, which is 1 Hz at a nominal rate of m * delay."""
        return butterworth(signals, int(self.m) * int(self.delay), None, 1, _FILTER_ORDER)

    def _matrices(self, block: Block) -> Array:
        signals = as_rows(block.values)
        n_channels = block.values.shape[1]
        if self._filters() and block.has_gaps:
            filled = Bridged.of(signals)
            signals = filled.masked(self._filtered(filled.values))
        elif self._filters():
            signals = self._filtered(signals)
        signals = Block(signals, block.has_gaps).restore_ties().values
        out = np.zeros((block.n_results, n_channels, n_channels))
        base = math.factorial(self.m)
        for matrix, [symbols] in zip(out, self._symbols(block, signals, [0]), strict=True):
            symbolic_coupling.mutual_information(symbols, base, bool(self.weighted), matrix)
        return out / math.log(base)


def symbolic_mutual_information(
    x: Any,
    m: int = 3,
    delay: int = 1,
    weighted: bool = True,
    lowpass: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Weighted symbolic mutual information of each pair of channels.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    m : int, default=3
        The number of samples in an ordinal pattern, from 2 to 6.
    delay : int, default=1
        The embedding delay, in samples. For EEG, make it about 32 ms, as in
        ``round(0.032 * sfreq)``. At a high sampling rate, a delay of 1 mostly measures line noise
        and muscle activity.
    weighted : bool, default=True
        Whether to give zero weight to identical and to sign-inverted pairs of patterns, which a
        common source would produce. The value can then be negative.
    lowpass : bool, default=True
        Whether to low-pass each epoch first at ``sfreq / (m * delay)``, with an order-6 Butterworth
        filter applied forwards and backwards. That needs at least 22 samples.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., n_pairs)
        In the order of the transformer's features, NaN where undefined.

    See Also
    --------
    SymbolicMITransformer

    Notes
    -----
    .. math:: \mathrm{wSMI} = \frac{1}{\ln m!} \sum_{a, b} w(a, b)\, p(a, b)
        \ln \frac{p(a, b)}{p(a)\, p(b)}

    a and b are the two channels' patterns at one time, and ties are ranked by time, with the
    earlier sample lower. The weights reduce the effect of volume conduction but do not remove it: a
    noisy copy of a signal gives about -0.06. Every pair that includes a flat channel is NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the low-pass filter, and the patterns
    that contain no gap are pooled.

    References
    ----------
    King, J.-R., Sitt, J. D. et al. (2013). Information sharing in the brain indexes consciousness
    in noncommunicative patients. Current Biology 23, 1914-1919. doi:10.1016/j.cub.2013.07.075

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import symbolic_mutual_information
    >>> x, noise = np.random.RandomState(0).randn(2, 5000)
    >>> delay = round(0.032 * 250)  # 32 ms at 250 Hz
    >>> symbolic_mutual_information([x, np.roll(x, 8) + noise / 2], delay=delay).round(1)
    array([0.3])
    """
    measure = SymbolicMITransformer(
        m, delay, weighted, lowpass, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x, keep_axis=True)
