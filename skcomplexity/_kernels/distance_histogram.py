"""The histogram of the maximum-norm distances between all templates."""

import numpy as np

from .jit import Array, kernel

_TABLES = 4  # so that a count need not wait for the one before


@kernel
def least_distance(ordered: Array, count: int, least: float) -> float:
    """From the first rows to any later one, if below ``least``. Rows rise in their first sample."""
    for i in range(count):
        for j in range(i + 1, len(ordered)):
            if ordered[j, 0] - ordered[i, 0] >= least:
                break
            distance = 0.0
            for k in range(ordered.shape[1]):
                distance = max(distance, abs(ordered[j, k] - ordered[i, k]))
            least = min(least, distance)
    return least


@kernel
def distance_histogram(
    x: Array,
    spoilt: Array,
    m: int,
    delay: int,
    lowest_edge: float,
    gain: float,
    lags: Array,
    out: Array,
) -> None:
    """Count the pairs at these lags into the bins ``(distance - lowest_edge) * gain``.

    A larger distance has no lower bin, so a pair's bin is the greatest of its samples' bins. A
    template that meets a gap is ``spoilt``, and sends its pairs to one more bin.
    """
    top = len(out) - 1.0
    tables = np.zeros((_TABLES, len(out) + 17), np.int64)
    of_samples = np.empty(len(x), np.uint16)
    buffer = np.empty(len(x), np.uint16)
    for lag in lags:
        later = x[lag:]
        bins = buffer[: len(spoilt) - lag]
        later_spoilt = spoilt[lag:]
        for i in range(len(later)):
            place = (abs(later[i] - x[i]) - lowest_edge) * gain
            place = place if place > 0 else 0.0
            of_samples[i] = np.int32(place if place < top else top)
        for i in range(len(bins)):
            bins[i] = max(spoilt[i], later_spoilt[i])
        for k in range(m):
            shifted = of_samples[k * delay :]
            for i in range(len(bins)):
                bins[i] = max(bins[i], shifted[i])
        for i in range(len(bins) // _TABLES):
            for table in range(_TABLES):
                tables[table, bins[np.uint64(_TABLES * i + table)]] += 1
        for i in range(len(bins) - len(bins) % _TABLES, len(bins)):
            tables[0, bins[i]] += 1
    for i in range(len(out)):
        for table in range(_TABLES):
            out[i] += tables[table, i]
