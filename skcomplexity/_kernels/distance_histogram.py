"""The histogram of the maximum-norm distances between all templates."""

import numpy as np

from .jit import Array, kernel

_TABLES = 4  # separate histograms, so that consecutive increments of one bin do not stall


@kernel
def least_distance(ordered: Array, count: int, least: float) -> float:
    """The least Chebyshev distance from the first ``count`` rows to a later one, up to ``least``.

    ``ordered`` is (n_templates, m), sorted by its first column, which lets the search stop early.
    """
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
    gap_bins: Array,
    m: int,
    delay: int,
    lowest_edge: float,
    gain: float,
    lags: Array,
    out: Array,
) -> None:
    """Add the pairs of templates at ``lags`` to the bins ``(distance - lowest_edge) * gain``.

    Binning is monotonic, so a pair's bin is the greatest of its samples' bins. ``gap_bins`` is
    ``len(out)`` for a template with a gap and 0 otherwise, which sends its pairs to a discarded
    bin.
    """
    top = len(out) - 1.0
    tables = np.zeros((_TABLES, len(out) + 17), np.int64)
    of_samples = np.empty(len(x), np.uint16)
    buffer = np.empty(len(x), np.uint16)
    for lag in lags:
        later = x[lag:]
        bins = buffer[: len(gap_bins) - lag]
        later_gap_bins = gap_bins[lag:]
        for i in range(len(later)):
            place = (abs(later[i] - x[i]) - lowest_edge) * gain
            place = place if place > 0 else 0.0
            of_samples[i] = np.int32(place if place < top else top)
        for i in range(len(bins)):
            bins[i] = max(gap_bins[i], later_gap_bins[i])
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
