"""The base of measures that fit a power law over window sizes."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, ClassVar

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result
from .._core.bridging import joined
from .._core.gaps import coverage
from .._core.segments import segments_of
from .._kernels.fluctuations import (
    fill_profiles,
    variances_at,
)
from .._kernels.jit import Array, per_row
from .._kernels.segments import tile_segments
from .._utils.validation import are_sizes, invalid_parameter
from ._log_log_fit import ScalingCurve, scaling_curve


def starts_between_gaps(block: Block, size: int, hop: int, both_ways: bool = False) -> Array:
    """The start of each window in the concatenated segments, as (signal, window); -1 if unused."""
    most = max((block.n_times - size) // hop + 1, 1) * (1 + both_ways)
    starts = np.full((len(block.values), most), -1)
    tile_segments(segments_of(block).bounds, size, hop, both_ways, starts)
    return starts


def _whole_starts(n_times: int, size: int, hop: int, both_ways: bool) -> Array:
    """The window starts of signals without gaps, as one row that all of them share."""
    starts = np.arange(0, n_times - size + 1, hop)
    return (np.append(starts, starts + n_times % size) if both_ways else starts)[np.newaxis]


def window_variances(block: Block, sizes: Array, hops: Array, both_ways: bool) -> Iterator[Array]:
    """For each size, the variance of the detrended cumulative sum, as (signal, window).

    A signal with gaps has fewer windows, and NaN for the rest. With ``both_ways``, a second set of
    windows is aligned with the end of the signal, as multifractal DFA requires.
    """
    signals = joined(block)[0] if block.has_gaps else block.values
    walks = per_row(fill_profiles, signals, shape=signals.shape[1:])
    for size, hop in zip(sizes.tolist(), hops.tolist(), strict=True):
        if block.has_gaps:
            starts = starts_between_gaps(block, size, hop, both_ways)
        else:
            starts = _whole_starts(block.n_times, size, hop, both_ways)
        yield per_row(variances_at, walks, starts, size, shape=starts.shape[1:])


def mean_of_windows(values: Array) -> Array:
    """Each row's mean of non-negative values, ignoring NaN. Unlike nanmean, it never warns."""
    return np.nansum(values, axis=1) / np.count_nonzero(values >= 0, axis=1)


class ScalingMeasure(Measure):
    """Base of DFA, multifractal DFA and the Hurst exponent. It chooses the window sizes."""

    windows: Sequence[int] | None

    _capabilities = Capabilities(handles_gaps=True)
    _undefined = Cause("the signal is constant within each window", "Use larger windows")
    #: The smallest size, the ratio between sizes, and how many of the largest fit in the signal.
    _default_sizes: ClassVar[tuple[int, float, int]]

    def _check_params(self) -> None:
        if not (self.windows is None or are_sizes(self.windows, low=3, fewest=2)):
            allowed = "None, or two or more distinct integers >= 3"
            raise invalid_parameter("windows", self.windows, allowed)

    def _min_length(self) -> int:
        if self.windows is not None:
            return int(max(self.windows))
        smallest, ratio, n_windows = self._default_sizes
        # A slope needs two distinct integer sizes, so find the second one.
        second = float(smallest)
        while second < smallest + 1:
            second *= ratio
        return math.ceil(second * n_windows)

    def _sizes(self, n_times: int) -> Array:
        """The window sizes of the fit, for signals of this length."""
        if self.windows is not None:
            return np.array(self.windows, dtype=np.int64)
        smallest, ratio, n_windows = self._default_sizes
        n_steps = int(math.log(n_times / n_windows / smallest) / math.log(ratio) + 1e-12)
        return np.array(sorted({int(smallest * ratio**i) for i in range(n_steps + 1)}))

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        if self.windows is None:  # the default windows are at most half as long as the signal
            return result
        return result.mark_unreliable(
            coverage(block) * block.n_times < max(self.windows) - 0.5,
            "the largest window is longer than all samples outside the gaps together",
            "Use smaller windows",
        )

    def _curve(
        self, x: Any, fluctuations: Callable[[Block, Array], Array], names: tuple[str, ...]
    ) -> ScalingCurve:
        """One signal's fluctuations, with powers of two added on both sides of the fitted sizes."""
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
