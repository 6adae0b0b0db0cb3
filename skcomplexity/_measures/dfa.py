"""Long-range dependence: detrended fluctuation analysis and the Hurst exponent."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass
from functools import lru_cache
from typing import Any, ClassVar

import numpy as np
from scipy.special import poch

from .._core.block import Block
from .._core.bridging import joined
from .._core.capabilities import Capabilities
from .._core.gaps import coverage
from .._core.measure import Measure
from .._core.result import Cause, Result
from .._core.segments import is_broken_up, stretches_of
from .._kernels.fluctuations import (
    detrended_fluctuations,
    pooled_fluctuations,
    rescaled_ranges,
    rescaled_ranges_at,
    running_sums,
    variances_at,
)
from .._kernels.jit import Array, per_row
from .._kernels.segments import tile_stretches
from .._utils.validation import are_sizes, check_flags, check_option, refuse
from ._log_log_fit import ScalingCurve, log_log_slopes, scaling_curve


def _starts_between_gaps(block: Block, size: int, hop: int, both_ways: bool = False) -> Array:
    most = max((block.n_times - size) // hop + 1, 1) * (1 + both_ways)
    starts = np.full((len(block.values), most), -1)
    tile_stretches(stretches_of(block).bounds, size, hop, both_ways, starts)
    return starts


def _whole_starts(n_times: int, size: int, hop: int, both_ways: bool) -> Array:
    """One row, which serves every signal."""
    starts = np.arange(0, n_times - size + 1, hop)
    return (np.append(starts, starts + n_times % size) if both_ways else starts)[np.newaxis]


def window_variances(block: Block, sizes: Array, hops: Array, both_ways: bool) -> Iterator[Array]:
    """For each size, the running sums' variances about a line, as (signal, window).

    Gaps leave fewer windows, and NaN for the rest. ``both_ways`` lays windows from the end too.
    """
    signals = joined(block)[0] if block.has_gaps else block.values
    walks = per_row(running_sums, signals, shape=signals.shape[1:])
    for size, hop in zip(sizes.tolist(), hops.tolist(), strict=True):
        if block.has_gaps:
            starts = _starts_between_gaps(block, size, hop, both_ways)
        else:
            starts = _whole_starts(block.n_times, size, hop, both_ways)
        yield per_row(variances_at, walks, starts, size, shape=starts.shape[1:])


def _mean_of_windows(values: Array) -> Array:
    return np.nansum(values, axis=1) / np.count_nonzero(values >= 0, axis=1)


class ScalingMeasure(Measure):
    windows: Sequence[int] | None

    _capabilities = Capabilities(handles_gaps=True)
    _undefined = Cause("the signal is flat within its windows", "Use larger windows")
    #: The default windows: the smallest, their ratio, and how many of the largest fit in a signal.
    _ladder: ClassVar[tuple[int, float, int]]

    def _check_params(self) -> None:
        if not (self.windows is None or are_sizes(self.windows, low=3, fewest=2)):
            raise refuse("windows", self.windows, "None, or two or more distinct integers >= 3")

    def _min_length(self) -> int:
        if self.windows is not None:
            return int(max(self.windows))
        smallest, ratio, n_windows = self._ladder
        second = float(smallest)
        while second < smallest + 1:
            second *= ratio
        return math.ceil(second * n_windows)

    def _sizes(self, n_times: int) -> Array:
        if self.windows is not None:
            return np.array(self.windows, dtype=np.int64)
        smallest, ratio, n_windows = self._ladder
        n_steps = int(math.log(n_times / n_windows / smallest) / math.log(ratio) + 1e-12)
        return np.array(sorted({int(smallest * ratio**i) for i in range(n_steps + 1)}))

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        if self.windows is None:  # the default windows are at most half as long as the signal
            return result
        return result.unreliable_where(
            coverage(block) * block.n_times < max(self.windows) - 0.5,
            "fewer samples lie outside the gaps than the largest window has",
            "Use smaller windows",
        )

    def _curve(
        self, x: Any, fluctuations: Callable[[Block, Array], Array], names: tuple[str, ...]
    ) -> ScalingCurve:
        _, block = self._on_one_signal(x)
        if block.n_times < self._min_length():
            raise ValueError(f"x has {block.n_times} samples, and {self._min_length()} are needed.")
        own = self._sizes(block.n_times)
        further = 2 ** np.arange(2, block.n_times.bit_length() - 1)
        sizes = np.union1d(own, further[(further < own.min()) | (further > own.max())])
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(fluctuations(block, sizes)[0])
        labels = "ln window size (samples)", "ln fluctuation"
        return scaling_curve(np.log(sizes), logs, np.isin(sizes, own), names, *labels)


@dataclass(repr=False, eq=False)
class DFATransformer(ScalingMeasure):
    r"""The exponent of detrended fluctuation analysis: 0.5 for white noise, 1.5 for its sum.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None goes from 4 to a tenth of the signal in steps of 20%, which
        needs 58 samples.
    overlap : bool, default=False
        Whether the windows overlap by half.
    average : {"rms", "mean"}, default="rms"
        How the windows' fluctuations combine: by their root mean square, or by their mean. For the
        long-range correlations of a band's :class:`Envelope`, Hardstone et al. use "mean" with
        overlap, and windows of 2 to 30 s.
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
    dfa_exponent, MFDFATransformer, HurstTransformer, Envelope, plot.scaling_curve

    Notes
    -----
    .. math:: F(n) \propto n^\alpha

    The running sum of the centred signal is cut into windows of n samples, and
    F(n) is its root mean square about each window's straight line. :math:`\alpha` is fitted by
    least squares on logarithms, over the sizes where F is not 0.

    With ``nan_policy="omit"``, the windows within the stretches between gaps are pooled, and their
    sizes follow the whole length. A size that most stretches cannot hold is laid over the joined
    stretches.

    References
    ----------
    Peng, C.-K. et al. (1994). Mosaic organization of DNA nucleotides. Physical Review E 49,
    1685-1689. doi:10.1103/PhysRevE.49.1685

    Hardstone, R. et al. (2012). Detrended fluctuation analysis: a scale-free view on neuronal
    oscillations. Frontiers in Physiology 3, 450. doi:10.3389/fphys.2012.00450

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import DFATransformer
    >>> noise = np.random.RandomState(0).randn(10_000)
    >>> DFATransformer().fit_transform([noise, noise.cumsum()]).round(1)
    array([[0.5],
           [1.5]])
    """

    windows: Sequence[int] | None = None
    _: KW_ONLY
    overlap: bool = False
    average: str = "rms"

    _features = ("dfa",)
    _ladder = (4, 1.2, 10)

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(overlap=self.overlap)
        check_option("average", self.average, ("rms", "mean"))

    def _fluctuations(self, block: Block, sizes: Array) -> Array:
        if not self.overlap and self.average == "rms":
            if block.has_gaps:
                arguments = joined(block)[0], stretches_of(block).bounds, sizes
                return per_row(pooled_fluctuations, *arguments, shape=sizes.shape)
            return per_row(detrended_fluctuations, block.values, sizes, shape=sizes.shape)
        variances = window_variances(block, sizes, sizes // 2 if self.overlap else sizes, False)
        if self.average == "mean":
            return np.column_stack([_mean_of_windows(np.sqrt(some)) for some in variances])
        return np.sqrt(np.column_stack([_mean_of_windows(some) for some in variances]))

    def _compute(self, block: Block) -> Array:
        sizes = self._sizes(block.n_times)
        return log_log_slopes(sizes, self._fluctuations(block, sizes))

    def curve(self, x: Any) -> ScalingCurve:
        """Give one signal's fluctuations, at the fitted sizes and beyond.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        return self._curve(x, self._fluctuations, self._features)


def dfa_exponent(
    x: Any,
    windows: Sequence[int] | None = None,
    *,
    overlap: bool = False,
    average: str = "rms",
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The exponent of detrended fluctuation analysis along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    windows : list of int, default=None
        Window sizes in samples. None goes from 4 to a tenth of the signal in steps of 20%, which
        needs 58 samples.
    overlap : bool, default=False
        Whether the windows overlap by half.
    average : {"rms", "mean"}, default="rms"
        How the windows' fluctuations combine: by their root mean square, or by their mean. For the
        long-range correlations of a band's :class:`Envelope`, Hardstone et al. use "mean" with
        overlap, and windows of 2 to 30 s.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    DFATransformer

    Notes
    -----
    .. math:: F(n) \propto n^\alpha

    The running sum of the centred signal is cut into windows of n samples, and
    F(n) is its root mean square about each window's straight line. :math:`\alpha` is fitted by
    least squares on logarithms, over the sizes where F is not 0.

    With ``nan_policy="omit"``, the windows within the stretches between gaps are pooled, and their
    sizes follow the whole length. A size that most stretches cannot hold is laid over the joined
    stretches.

    References
    ----------
    Peng, C.-K. et al. (1994). Mosaic organization of DNA nucleotides. Physical Review E 49,
    1685-1689. doi:10.1103/PhysRevE.49.1685

    Hardstone, R. et al. (2012). Detrended fluctuation analysis: a scale-free view on neuronal
    oscillations. Frontiers in Physiology 3, 450. doi:10.3389/fphys.2012.00450

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import dfa_exponent
    >>> round(dfa_exponent(np.random.RandomState(0).randn(10_000)), 1)
    0.5
    """
    measure = DFATransformer(
        windows, overlap=overlap, average=average, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x)


@lru_cache(maxsize=1024)
def _white_noise_rescaled_range(n: int) -> float:
    steps = np.arange(1, n)
    return float(np.sqrt((n - steps) / steps).sum() / np.sqrt(np.pi) / poch((n - 1) / 2, 0.5))


@dataclass(repr=False, eq=False)
class HurstTransformer(ScalingMeasure):
    r"""The Hurst exponent by rescaled range: above 0.5 if trends persist, below if they revert.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    windows : list of int, default=None
        Window sizes in samples. None goes from 16 to half the signal in steps of 50%, which needs
        48 samples.
    corrected : bool, default=True
        Whether to remove the bias of short windows, so that white noise gives 0.5 on average.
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
    hurst_exponent, DFATransformer

    Notes
    -----
    .. math:: \operatorname{mean}(R / S) \propto n^H

    In each window of n samples that is not flat, R is the range of the running sum about the
    window's mean, and S the population SD. H is fitted by least squares on logarithms. The
    correction divides by white noise's expected R/S, and adds 0.5 to the slope. Like every R/S
    estimate, it leans towards the middle of the range for exponents near 0 or 1.

    With ``nan_policy="omit"``, the windows within the stretches between gaps are pooled, and their
    sizes follow the whole length. A size that most stretches cannot hold is laid over the joined
    stretches.

    References
    ----------
    Hurst, H. E. (1951). Long-term storage capacity of reservoirs. Transactions of the American
    Society of Civil Engineers 116, 770-799. doi:10.1061/TACEAT.0006518

    Anis, A. A. and Lloyd, E. H. (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. Biometrika 63, 111-116. doi:10.1093/biomet/63.1.111

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import HurstTransformer
    >>> noise = np.random.RandomState(0).randn(10_000)
    >>> HurstTransformer().fit_transform([noise, noise.cumsum()]).round(1)
    array([[0.5],
           [1. ]])
    """

    windows: Sequence[int] | None = None
    corrected: bool = True

    _features = ("hurst",)
    _ladder = (16, 1.5, 2)

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(corrected=self.corrected)

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        largest = block.n_times / 2 if self.windows is None else max(self.windows)
        return result.unreliable_where(  # each joint adds to the running sum's range
            is_broken_up(block, largest / 4),
            "the largest windows span many gaps",
            "Use windows that fit between the gaps",
        )

    def _compute(self, block: Block) -> Array:
        sizes = self._sizes(block.n_times)
        if block.has_gaps:
            signals, _ = joined(block)
            ranges = np.column_stack(
                [
                    per_row(rescaled_ranges_at, signals, _starts_between_gaps(block, n, n), n)
                    for n in sizes.tolist()
                ]
            )
        else:
            ranges = per_row(rescaled_ranges, block.values, sizes, shape=sizes.shape)
        if self.corrected:
            ranges *= np.sqrt(sizes) / [_white_noise_rescaled_range(n) for n in sizes.tolist()]
        return log_log_slopes(sizes, ranges)


def hurst_exponent(
    x: Any,
    windows: Sequence[int] | None = None,
    corrected: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The Hurst exponent along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    windows : list of int, default=None
        Window sizes in samples. None goes from 16 to half the signal in steps of 50%, which needs
        48 samples.
    corrected : bool, default=True
        Whether to remove the bias of short windows, so that white noise gives 0.5 on average.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    HurstTransformer

    Notes
    -----
    .. math:: \operatorname{mean}(R / S) \propto n^H

    In each window of n samples that is not flat, R is the range of the running sum about the
    window's mean, and S the population SD. H is fitted by least squares on logarithms. The
    correction divides by white noise's expected R/S, and adds 0.5 to the slope. Like every R/S
    estimate, it leans towards the middle of the range for exponents near 0 or 1.

    With ``nan_policy="omit"``, the windows within the stretches between gaps are pooled, and their
    sizes follow the whole length. A size that most stretches cannot hold is laid over the joined
    stretches.

    References
    ----------
    Hurst, H. E. (1951). Long-term storage capacity of reservoirs. Transactions of the American
    Society of Civil Engineers 116, 770-799. doi:10.1061/TACEAT.0006518

    Anis, A. A. and Lloyd, E. H. (1976). The expected value of the adjusted rescaled Hurst range of
    independent normal summands. Biometrika 63, 111-116. doi:10.1093/biomet/63.1.111

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import hurst_exponent
    >>> round(hurst_exponent(np.random.RandomState(0).randn(10_000)), 1)
    0.5
    """
    return HurstTransformer(windows, corrected, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)
