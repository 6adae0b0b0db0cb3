"""Turn signals into symbols, for Lempel-Ziv, information and Petrosian's dimension.

Each class is a transformer in its own right, and can be a measure's ``binarizer``. SD is the
population standard deviation of each signal.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import DTypeLike
from sklearn.utils import Tags

from ._core import Block, TrainingData
from ._core.gaps import gap_free_windows
from ._core.rounding import unpacked
from ._core.segments import by_length
from ._core.signal_transformer import SignalTransformer
from ._kernels import symbolization
from ._kernels.jit import Array, per_row
from ._kernels.pattern_codes import ordinal_patterns
from ._kernels.segments import count_samples
from ._utils.validation import (
    check_embedding,
    check_flags,
    check_integer,
    check_option,
    check_positive,
)

__all__ = [
    "AverageBinarizer",
    "DifferentialBinarizer",
    "MedianBinarizer",
    "ModifiedZoneBinarizer",
    "ModifiedZoneDifferentialBinarizer",
    "OrdinalSymbolizer",
    "Quantizer",
    "ZoneDifferentialBinarizer",
]


class _Symbolizer(SignalTransformer):
    """Base of the binarizers. A subclass supplies `_map`, from signals to integer symbols."""

    _dtype: ClassVar[DTypeLike] = np.int64
    _gap_remedy = (
        "Drop such signals, or use this as the binarizer of a measure with nan_policy='omit'"
    )

    def _map_gaps(self, block: Block) -> Array:
        """The symbols, with NaN for each that would depend on a sample in a gap.

        Thresholds such as the median come from all samples outside the gaps.
        """
        block = block.restore_ties()
        values = block.values
        if n_lost := self._n_lost():
            return np.where(gap_free_windows(values, n_lost + 1), self._map(values), np.nan)
        samples = block.packed()
        symbols = np.empty(samples.shape)  # `unpacked` reads nothing beyond each row's symbols
        for rows, n_kept in by_length(per_row(count_samples, values).astype(int)):
            symbols[rows, :n_kept] = self._map(samples[rows, :n_kept])
        return unpacked(symbols, values)

    def _alphabet_size(self) -> int:
        return 2

    def _run_kernel(self, kernel: Callable[..., None], values: Array, *args: object) -> Array:
        """Call a kernel with an output of the right length, in uint8 if the alphabet fits."""
        dtype = np.uint8 if self._alphabet_size() <= 256 else np.int64
        n_symbols = self._length_out(values.shape[1])
        return per_row(kernel, values, *args, shape=(n_symbols,), dtype=dtype)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.transformer_tags.preserves_dtype = []
        return tags


class _StepBinarizer(_Symbolizer):
    """Base of the binarizers of first differences, whose output is one sample shorter."""

    def _n_lost(self) -> int:
        return 1


class MedianBinarizer(_Symbolizer):
    """1 where a sample is above the signal's median: ``binarizer="median"``.

    Maps ``(..., n_times)`` to ``(..., n_times)``. If a signal varies but nothing lies above its
    median, as for bits that are mostly ones, the samples at the median are 1 instead.

    See Also
    --------
    AverageBinarizer, Quantizer

    References
    ----------
    Ahmed, M. U. (n.d.). Complexity analysis of brain electrical activity.

    Examples
    --------
    >>> from skcomplexity.binarizers import MedianBinarizer
    >>> MedianBinarizer().fit_transform([[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]])
    array([[0, 0, 0, 1, 0, 0, 1, 1, 1, 1]])
    """

    def _map(self, values: Array) -> Array:
        return self._run_kernel(symbolization.above_median, values)


class AverageBinarizer(_Symbolizer):
    """1 where a sample is above the signal's mean: ``binarizer="a"``.

    Maps ``(..., n_times)`` to ``(..., n_times)``.

    See Also
    --------
    MedianBinarizer, ModifiedZoneBinarizer

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity.binarizers import AverageBinarizer
    >>> AverageBinarizer().fit_transform([[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]])
    array([[0, 0, 0, 0, 0, 0, 1, 1, 1, 1]])
    """

    def _map(self, values: Array) -> Array:
        return self._run_kernel(symbolization.above_mean, values)


@dataclass(repr=False, eq=False)
class ModifiedZoneBinarizer(_Symbolizer):
    """1 where ``abs(x - mean) > n_sd * SD``: ``binarizer="b"``.

    Maps ``(..., n_times)`` to ``(..., n_times)``.

    Parameters
    ----------
    n_sd : float, default=1.0
        Half the zone's width, in standard deviations.

    See Also
    --------
    AverageBinarizer

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity.binarizers import ModifiedZoneBinarizer
    >>> ModifiedZoneBinarizer().fit_transform([[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]])
    array([[1, 1, 0, 0, 0, 0, 1, 1, 0, 1]])
    """

    n_sd: float = 1.0

    def _check_params(self) -> None:
        check_positive("n_sd", self.n_sd, or_zero=True)

    def _map(self, values: Array) -> Array:
        return self._run_kernel(symbolization.outside_zone, values, float(self.n_sd))


class DifferentialBinarizer(_StepBinarizer):
    """1 where the step to the next sample is positive: ``binarizer="c"``.

    Maps ``(..., n_times)`` to ``(..., n_times - 1)``.

    See Also
    --------
    ZoneDifferentialBinarizer, OrdinalSymbolizer

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity.binarizers import DifferentialBinarizer
    >>> DifferentialBinarizer().fit_transform([[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]])
    array([[1, 1, 1, 0, 0, 1, 0, 0, 1]])
    """

    def _map(self, values: Array) -> Array:
        return self._run_kernel(symbolization.rising, values)


@dataclass(repr=False, eq=False)
class ZoneDifferentialBinarizer(_StepBinarizer):
    """1 during each rise or fall that is larger than the signal's SD: ``binarizer="d"``.

    Maps ``(..., n_times)`` to ``(..., n_times - 1)``.

    Parameters
    ----------
    whole_runs : bool, default=True
        True follows Petrosian's description: consecutive differences of the same sign form a run,
        whose total change is compared with the threshold, and a zero difference ends a run. False
        compares each difference separately, as later literature does.

    See Also
    --------
    DifferentialBinarizer, ModifiedZoneDifferentialBinarizer

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity.binarizers import ZoneDifferentialBinarizer
    >>> X = [[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]]
    >>> ZoneDifferentialBinarizer().fit_transform(X)
    array([[1, 1, 1, 0, 0, 1, 1, 1, 0]])
    >>> ZoneDifferentialBinarizer(whole_runs=False).fit_transform(X)
    array([[0, 0, 0, 0, 0, 1, 0, 0, 0]])
    """

    whole_runs: bool = True

    def _check_params(self) -> None:
        check_flags(whole_runs=self.whole_runs)

    def _map(self, values: Array) -> Array:
        bounds = Block(values, has_gaps=bool(np.isnan(values).any())).moments()[:, 1].copy()
        return self._run_kernel(symbolization.large_swings, values, bounds, bool(self.whole_runs))


@dataclass(repr=False, eq=False)
class ModifiedZoneDifferentialBinarizer(_StepBinarizer):
    """1 during each rise or fall that is larger than ``delta``: ``binarizer="e"``.

    Maps ``(..., n_times)`` to ``(..., n_times - 1)``.

    Parameters
    ----------
    delta : float, default=None
        The threshold, in signal units. None learns it in `fit`, as the median SD of the signals.
    whole_runs : bool, default=True
        True follows Petrosian's description: consecutive differences of the same sign form a run,
        whose total change is compared with the threshold, and a zero difference ends a run. False
        compares each difference separately, as later literature does.

    Attributes
    ----------
    delta_ : float
        The threshold that is used.

    See Also
    --------
    ZoneDifferentialBinarizer

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity.binarizers import ModifiedZoneDifferentialBinarizer
    >>> X = [[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]]
    >>> ModifiedZoneDifferentialBinarizer(delta=3.5).fit_transform(X)
    array([[1, 1, 1, 0, 0, 1, 0, 0, 0]])
    """

    delta: float | None = None
    whole_runs: bool = True

    def _check_params(self) -> None:
        check_positive("delta", self.delta, or_zero=True, optional=True)
        check_flags(whole_runs=self.whole_runs)

    def _learn(self, training: TrainingData) -> None:
        if self.delta is not None:
            self.delta_ = float(self.delta)
            return
        if training.each_alone:
            raise ValueError(
                "A plain function cannot learn the threshold of binarizer 'e'. Pass it in signal "
                "units: binarizer=ModifiedZoneDifferentialBinarizer(delta=...)."
            )
        sds = np.concatenate([[], *(block.moments()[:, 1] for block in training if block.n_times)])
        sds = sds[~np.isnan(sds)]
        self.delta_ = float(np.median(sds)) if len(sds) else 0.0

    def _map(self, values: Array) -> Array:
        bounds = np.full(len(values), self.delta_)
        return self._run_kernel(symbolization.large_swings, values, bounds, bool(self.whole_runs))


@dataclass(repr=False, eq=False)
class Quantizer(_Symbolizer):
    """The amplitude bin of each sample: ``binarizer="uniform"`` or ``"quantile"``.

    Maps ``(..., n_times)`` to ``(..., n_times)``. Every signal gets its own bins.

    Parameters
    ----------
    n_bins : int, default=16
        The number of bins, from 2 to 2**24.
    strategy : {"uniform", "quantile"}, default="uniform"
        "uniform" is ``floor(n_bins * (x - min) / (max - min))``, with the maximum in the last bin.
        "quantile" counts the quantiles ``1/n_bins, 2/n_bins, ...`` that lie below x, so equal
        samples share a bin, and two bins are the median binarizer.

    See Also
    --------
    MedianBinarizer, OrdinalSymbolizer

    Examples
    --------
    >>> from skcomplexity.binarizers import Quantizer
    >>> Quantizer(n_bins=3).fit_transform([[0, 1, 2, 4, 3, 3, 9, 7, 6, 7]])
    array([[0, 0, 0, 1, 1, 1, 2, 2, 2, 2]])
    """

    n_bins: int = 16
    strategy: str = "uniform"

    def _check_params(self) -> None:
        check_integer("n_bins", self.n_bins, 2, 2**24)
        check_option("strategy", self.strategy, ("uniform", "quantile"))

    def _alphabet_size(self) -> int:
        return int(self.n_bins)

    def _map(self, values: Array) -> Array:
        if self.strategy == "uniform":
            return self._run_kernel(symbolization.equal_width_bins, values, int(self.n_bins))
        return self._run_kernel(symbolization.quantile_bins, values, int(self.n_bins))


@dataclass(repr=False, eq=False)
class OrdinalSymbolizer(_Symbolizer):
    """The ordinal pattern of each window of m samples: ``binarizer="ordinal"``.

    Maps ``(..., n_times)`` to ``(..., n_times - (m - 1) * delay)``. The symbol is the pattern's
    Lehmer code, from 0 (rising) to m! - 1 (falling). Ties are ranked by time, with the earlier
    sample lower.

    Parameters
    ----------
    m : int, default=3
        The number of samples in a pattern, from 2 to 20.
    delay : int, default=1
        The embedding delay, in samples.

    See Also
    --------
    Quantizer, skcomplexity.PermEnTransformer

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102. doi:10.1103/PhysRevLett.88.174102

    Examples
    --------
    >>> from skcomplexity.binarizers import OrdinalSymbolizer
    >>> OrdinalSymbolizer(m=3).fit_transform([[4, 7, 9, 10, 6, 11, 3]])
    array([[0, 0, 3, 2, 3]])
    """

    m: int = 3
    delay: int = 1

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2)

    def _alphabet_size(self) -> int:
        return math.factorial(self.m)

    def _n_lost(self) -> int:
        return (int(self.m) - 1) * int(self.delay)

    def _map(self, values: Array) -> Array:
        return ordinal_patterns(values, int(self.m), int(self.delay))
