"""Bucket sort and selection, in about linear time.

Samples are distributed over buckets of equal width, and crowded buckets are divided again. One
insertion sort then orders the few samples within each bucket.

NumPy's own sorts cannot be called from a kernel, and on 4,097 samples ``np.argsort`` alone can take
longer than the whole of sample entropy does here.
"""

import numpy as np

from .jit import Array, helper, kernel
from .moments import extremes

_MAX_BUCKETS = 1024
_FEW = 24  # up to here, insertion sort beats another round of buckets


@helper
def _assign_buckets(x: Array, n_buckets: int, buckets: Array) -> bool:
    """Number each sample's bucket in rising order; False if the range cannot be divided."""
    low, high = extremes(x)
    gain = (n_buckets - 1) / (high - low)
    if not 0 < gain < np.inf:
        return False
    for i in range(len(x)):
        buckets[i] = np.int32((x[i] - low) * gain)
    return True


@helper
def insertion_sort(values: Array, order: Array) -> None:
    """Stably sort nearly sorted ``values`` in place, and permute ``order`` in the same way."""
    one = np.uint64(1)
    for i in range(1, len(values)):
        value = values[i]
        j = np.uint64(i)
        if value < values[j - one]:
            index = order[i]
            while j > 0 and value < values[j - one]:
                values[j] = values[j - one]
                order[j] = order[j - one]
                j -= one
            values[j] = value
            order[j] = index


@kernel
def sort_with_order(x: Array, values: Array, order: Array) -> None:
    """Fill ``values`` with x sorted and ``order`` with the positions that they came from."""
    for i in range(len(x)):
        values[i] = x[i]
        order[i] = i
    buckets = np.empty(len(x), np.uint32)
    crowded = [(0, len(x))]
    while crowded:
        start, stop = crowded.pop()
        part = values[start:stop]
        part_order = order[start:stop]
        n_buckets = min(4 * len(part), max(len(part) // 8, 1 << 14))
        if not _assign_buckets(part, n_buckets, buckets):
            continue
        places = np.zeros(n_buckets, np.uint32)
        for i in range(len(part)):
            places[buckets[i]] += 1
        filled = start
        for bucket in range(n_buckets):
            size = places[bucket]
            places[bucket] = filled - start
            if size > _FEW:
                crowded.append((filled, filled + size))
            filled += size
        unsorted = part.copy()
        unsorted_order = part_order.copy()
        for i in range(len(part)):
            place = places[buckets[i]]
            places[buckets[i]] = place + 1
            part[place] = unsorted[i]
            part_order[place] = unsorted_order[i]
    insertion_sort(values, order)


@helper
def order_statistic(x: Array, rank: int) -> float:
    """``sorted(x)[rank]``."""
    candidates = np.empty(len(x))
    buckets = np.empty(len(x) + _MAX_BUCKETS, np.uint32)
    for i in range(len(x)):
        candidates[i] = x[i]
    sizes = buckets[len(x) :]
    while len(candidates) > _FEW:
        n_buckets = min(len(candidates), _MAX_BUCKETS)
        if not _assign_buckets(candidates, n_buckets, buckets):
            break
        for bucket in range(n_buckets):
            sizes[bucket] = 0
        for i in range(len(candidates)):
            sizes[buckets[i]] += 1
        bucket = 0
        while rank >= sizes[bucket]:
            rank -= sizes[bucket]
            bucket += 1
        kept = 0
        for i in range(len(candidates)):
            if buckets[i] == bucket:
                candidates[kept] = candidates[i]
                kept += 1
        candidates = candidates[:kept]
    insertion_sort(candidates, buckets)
    return candidates[rank]


@kernel
def impose_values(signals: Array, ordered: Array, out: Array) -> None:
    """Give each sample the value of its rank, where the earlier of equal samples ranks lower."""
    values = np.empty(len(ordered))
    order = np.empty(len(ordered), np.uint32)
    for row in range(len(signals)):
        sort_with_order(signals[row], values, order)
        for rank in range(len(ordered)):
            out[row, order[rank]] = ordered[rank]
