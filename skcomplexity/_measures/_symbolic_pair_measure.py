"""The base of measures of coupling between two channels' ordinal patterns."""

from collections.abc import Iterator

import numpy as np

from .._core import Block, Capabilities
from .._core.gaps import gap_free_windows
from .._kernels.jit import Array
from .._kernels.pattern_codes import ordinal_patterns
from ._multichannel_measure import PairwiseMeasure


class SymbolicPairMeasure(PairwiseMeasure):
    """Base of symbolic mutual information and transfer entropy."""

    m: int
    delay: int

    _capabilities = Capabilities(all_channels=True, handles_gaps=True, pools_rows=True)

    def _span(self) -> int:
        """The number of samples from a pattern's first to its last."""
        return (int(self.m) - 1) * int(self.delay) + 1

    def _symbols(self, block: Block, signals: Array, lags: list[int]) -> Iterator[list[Array]]:
        """For each result, a list with the ordinal patterns at each lag, as (channel, time).

        Only the times at which no lag touches a gap are kept. All channels have the same gaps, so
        the first channel of each epoch decides.
        """
        n_channels = block.values.shape[1]
        n_starts = block.n_times - self._span() - max(lags) + 1
        codes = ordinal_patterns(signals, int(self.m), int(self.delay))
        codes = codes.reshape(block.n_results, block.pool, n_channels, -1).swapaxes(1, 2)
        usable = gap_free_windows(signals[::n_channels], self._span() + max(lags))
        for pool, starts in zip(codes, usable.reshape(block.n_results, -1), strict=True):
            lagged = (pool[..., lag : lag + n_starts].reshape(n_channels, -1) for lag in lags)
            yield [np.ascontiguousarray(one if starts.all() else one[:, starts]) for one in lagged]
