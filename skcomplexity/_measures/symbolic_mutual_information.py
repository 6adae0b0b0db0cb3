"""Coupling between two channels' ordinal patterns: mutual information and transfer entropy."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.block import Block, as_rows
from .._core.bridging import Bridged
from .._core.capabilities import Capabilities
from .._core.gaps import whole_windows
from .._kernels import symbolic_coupling
from .._kernels.jit import Array
from .._kernels.pattern_codes import ordinal_patterns
from .._preprocessing._butterworth import butterworth
from .._utils.validation import check_embedding, check_flags, check_integer
from ._multichannel_measure import PairMeasure

_FILTER_ORDER = 6
_FILTER_PADDING = 21


class _SymbolicPairMeasure(PairMeasure):
    m: int
    delay: int

    _capabilities = Capabilities(all_channels=True, handles_gaps=True, pools_rows=True)

    def _span(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 1

    def _symbols(self, block: Block, signals: Array, lags: list[int]) -> Iterator[list[Array]]:
        """For each result, the channels' symbols at each lag from every start that can be used."""
        n_channels = block.values.shape[1]
        n_starts = block.n_times - self._span() - max(lags) + 1
        codes = ordinal_patterns(signals, int(self.m), int(self.delay))
        codes = codes.reshape(block.n_results, block.pool, n_channels, -1).swapaxes(1, 2)
        usable = whole_windows(signals[::n_channels], self._span() + max(lags))
        for pool, starts in zip(codes, usable.reshape(block.n_results, -1), strict=True):
            lagged = (pool[..., lag : lag + n_starts].reshape(n_channels, -1) for lag in lags)
            yield [np.ascontiguousarray(one if starts.all() else one[:, starts]) for one in lagged]


@dataclass(repr=False, eq=False)
class SymbolicMITransformer(_SymbolicPairMeasure):
    r"""Weighted symbolic mutual information (wSMI) of each pair of channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels - 1) / 2)``:
    the pairs i < j, row by row, for at most 512 channels. `as_matrix` arranges them.

    Parameters
    ----------
    m : int, default=3
        Samples in an ordinal pattern, from 2 to 6.
    delay : int, default=1
        The distance, in samples, between neighbours in a pattern. For EEG, make it about 32 ms, as
        in ``round(0.032 * sfreq)``. A delay of 1 at a high rate measures hum and muscle noise.
    weighted : bool, default=True
        Whether to leave out equal and opposite patterns, which one common source would give. The
        value can then be negative.
    lowpass : bool, default=True
        Whether to low-pass each epoch first at ``sfreq / (m * delay)``, with an order-6 Butterworth
        filter run both ways. That needs 22 samples.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    symbolic_mutual_information, TransferEntropyTransformer, PermEnTransformer

    Notes
    -----
    .. math:: \mathrm{wSMI} = \frac{1}{\ln m!} \sum_{a, b} w(a, b)\, p(a, b)
        \ln \frac{p(a, b)}{p(a)\, p(b)}

    a and b are the two channels' patterns at one time, and of equal samples the earlier ranks
    lower. The weights reduce the effect of volume conduction but do not remove it: a noisy copy of
    a signal gives about -0.06. The pairs of a flat channel are NaN.

    With ``nan_policy="omit"``, the low-pass filter bridges the gaps, and the patterns that hold no
    gap are pooled.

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
    def _features(self) -> tuple[str, ...]:
        return ("wsmi" if self.weighted else "smi",)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2, highest_m=6)
        check_flags(weighted=self.weighted, lowpass=self.lowpass)

    def _filters(self) -> bool:
        return bool(self.lowpass) and int(self.m) * int(self.delay) > 2

    def _min_length(self) -> int:
        return max(self._span(), (_FILTER_PADDING + 1) * self._filters())

    def _filtered(self, signals: Array) -> Array:
        return butterworth(signals, int(self.m) * int(self.delay), None, 1, _FILTER_ORDER)

    def _matrices(self, block: Block) -> Array:
        signals = as_rows(block.values)
        n_channels = block.values.shape[1]
        if self._filters() and block.has_gaps:
            filled = Bridged.of(signals)
            signals = filled.masked(self._filtered(filled.values))
        elif self._filters():
            signals = self._filtered(signals)
        signals = Block(signals, block.has_gaps).exact().values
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
        Samples in an ordinal pattern, from 2 to 6.
    delay : int, default=1
        The distance, in samples, between neighbours in a pattern. For EEG, make it about 32 ms, as
        in ``round(0.032 * sfreq)``. A delay of 1 at a high rate measures hum and muscle noise.
    weighted : bool, default=True
        Whether to leave out equal and opposite patterns, which one common source would give. The
        value can then be negative.
    lowpass : bool, default=True
        Whether to low-pass each epoch first at ``sfreq / (m * delay)``, with an order-6 Butterworth
        filter run both ways. That needs 22 samples.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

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

    a and b are the two channels' patterns at one time, and of equal samples the earlier ranks
    lower. The weights reduce the effect of volume conduction but do not remove it: a noisy copy of
    a signal gives about -0.06. The pairs of a flat channel are NaN.

    With ``nan_policy="omit"``, the low-pass filter bridges the gaps, and the patterns that hold no
    gap are pooled.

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
    return measure._call(x, keep_axis=True)


@dataclass(repr=False, eq=False)
class TransferEntropyTransformer(_SymbolicPairMeasure):
    r"""Symbolic transfer entropy (STE) from each channel to each other one, in bits.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels - 1))``: every
    source with every other target, for at most 512 channels. `as_matrix` arranges them.

    Parameters
    ----------
    m : int, default=3
        Samples in an ordinal pattern, from 2 to 5.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    lag : int, default=1
        How many samples ahead the target's pattern is predicted.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    transfer_entropy, SymbolicMITransformer

    Notes
    -----
    .. math:: T_{x \to y} = H(y_{t+\mathrm{lag}} \mid y_t) - H(y_{t+\mathrm{lag}} \mid y_t, x_t)

    x and y are the ordinal patterns of the source and the target. The estimate is biased upwards:
    independent noises give 0.02 with 2,000 samples and 0.28 with 200. Of two noisy copies of one
    source, the cleaner seems to drive the other. The pairs of a flat channel are NaN.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

    References
    ----------
    Staniek, M. and Lehnertz, K. (2008). Symbolic transfer entropy. Physical Review Letters 100,
    158101. doi:10.1103/PhysRevLett.100.158101

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import TransferEntropyTransformer
    >>> x, noise = np.random.RandomState(0).randn(2, 5000)
    >>> measure = TransferEntropyTransformer(ch_names=["x", "y"])
    >>> measure.fit_transform([[x, np.roll(x, 1) + noise / 2]]).round(1)
    array([[0.5, 0. ]])
    >>> measure.get_feature_names_out().tolist()
    ['x_y_transfer_entropy', 'y_x_transfer_entropy']
    """

    m: int = 3
    delay: int = 1
    lag: int = 1

    _features = ("transfer_entropy",)
    _is_directed = True

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2, highest_m=5)
        check_integer("lag", self.lag)

    def _min_length(self) -> int:
        return self._span() + int(self.lag)

    def _matrices(self, block: Block) -> Array:
        n_channels = block.values.shape[1]
        base = math.factorial(self.m)
        out = np.full((block.n_results, n_channels, n_channels), np.nan)
        symbols = self._symbols(block, as_rows(block.values), [0, int(self.lag)])
        for matrix, (present, future) in zip(out, symbols, strict=True):
            if present.size:
                symbolic_coupling.transfer_entropy(present, future * base + present, base, matrix)
        return out


def transfer_entropy(
    x: Any,
    m: int = 3,
    delay: int = 1,
    lag: int = 1,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Symbolic transfer entropy from each channel to each other one.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    m : int, default=3
        Samples in an ordinal pattern, from 2 to 5.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    lag : int, default=1
        How many samples ahead the target's pattern is predicted.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    values : ndarray of shape (..., n_pairs)
        In the order of the transformer's features, NaN where undefined.

    See Also
    --------
    TransferEntropyTransformer

    Notes
    -----
    .. math:: T_{x \to y} = H(y_{t+\mathrm{lag}} \mid y_t) - H(y_{t+\mathrm{lag}} \mid y_t, x_t)

    x and y are the ordinal patterns of the source and the target. The estimate is biased upwards:
    independent noises give 0.02 with 2,000 samples and 0.28 with 200. Of two noisy copies of one
    source, the cleaner seems to drive the other. The pairs of a flat channel are NaN.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

    References
    ----------
    Staniek, M. and Lehnertz, K. (2008). Symbolic transfer entropy. Physical Review Letters 100,
    158101. doi:10.1103/PhysRevLett.100.158101

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import transfer_entropy
    >>> x, noise = np.random.RandomState(0).randn(2, 5000)
    >>> transfer_entropy([x, np.roll(x, 1) + noise / 2]).round(1)
    array([0.5, 0. ])
    """
    measure = TransferEntropyTransformer(m, delay, lag, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._call(x, keep_axis=True)
