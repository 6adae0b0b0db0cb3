"""One sort turns "within r of this sample" into an interval of ranks."""

import numpy as np

from .bits import LANES, WORDS, count_within
from .jit import Array, helper


@helper
def rank_intervals(values: Array, r: float) -> tuple[Array, Array]:
    """For each rank, the interval of ranks ``[low, high)`` whose values are within r.

    ``values`` is sorted, and ends in LANES spare items, which are overwritten.
    """
    n = len(values) - LANES
    for rank in range(n, n + LANES):
        values[rank] = np.nan  # within r of nothing
    low = np.empty(n + 1, np.uint32)
    high = np.empty(n, np.uint32)
    for rank in range(n + 1):
        low[rank] = 0
    end = 0
    for group in range(0, n, 6):
        # A group's ranks all search on from one place, so that none waits for the one before.
        start = end
        for rank in range(np.uint64(group), np.uint64(min(group + 6, n))):
            end = start + count_within(values, start, values[rank], r)
            while end == start + LANES:
                start = end
                end += count_within(values, start, values[rank], r)
            high[rank] = end
            low[np.uint64(end)] = rank + 1  # nearness is mutual: these are too low for `end`
    too_low = np.uint32(0)
    for rank in range(n):
        too_low = max(too_low, low[rank])
        low[rank] = too_low
    return low, high


def aligned_words(n_words: int) -> Array:
    """A buffer for bitsets that each start a cache line."""
    words = np.empty(n_words + WORDS, np.uint64)
    return words[-(words.ctypes.data // 8) % WORDS :][:n_words]
