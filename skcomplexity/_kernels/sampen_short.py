"""Sample entropy's match counts for signals of up to a few thousand samples.

One sort turns "within r of a sample" into an interval of ranks, so a template becomes a point of
16-bit ranks, and its matches are the points within a box. With templates in the order of their
first sample, the candidates that match on that sample are consecutive. A vector holds the boxes of
neighbouring templates, which share most of their candidates, and tests one candidate against all.

NaN is a gap, which no template crosses.
"""

import numpy as np

from .bits import LANES, intersect, popcount
from .boxes import N_BOXES, add_marks, are_inside, no_marks, total_marks
from .bucket_sort import insertion_sort
from .jit import Array, helper, kernel
from .moments import extremes
from .rank_intervals import rank_intervals

_INDEX_BITS = np.uint32(13)
#: A sample's index must fit in its sorting key.
MOST_SAMPLES = 2**13
_LOWEST = -(2**15)  # AVX2 compares only signed integers, so an interval is moved to start here


@helper
def _rough_order(x: Array, keys: Array, spare: Array, places: Array, order: Array) -> None:
    """The samples' indices in the order of their leading bits, by two passes of a radix sort.

    A key is a rough value above an index. There are far more rough values than samples, so that an
    insertion sort has little left to do.
    """
    n_digits = places.shape[1]
    n_bits = np.uint32(popcount(n_digits - 1))
    mask = np.uint32(n_digits - 1)
    low, high = extremes(x)
    gain = (n_digits * n_digits - 1) / max(high - low, 1e-290)
    for i in range(len(x)):
        keys[i] = np.int32((x[i] - low) * gain) * MOST_SAMPLES + i
    lower = places[0]
    upper = places[1]
    for digit in range(n_digits):
        lower[digit] = upper[digit] = 0
    for i in range(len(x)):
        lower[(keys[i] >> _INDEX_BITS) & mask] += 1
        upper[keys[i] >> (_INDEX_BITS + n_bits)] += 1
    n_lower = n_upper = np.uint32(0)
    for digit in range(n_digits):
        lower[digit], n_lower = n_lower, np.uint32(n_lower + lower[digit])
        upper[digit], n_upper = n_upper, np.uint32(n_upper + upper[digit])
    for i in range(len(x)):
        low_digit = (keys[i] >> _INDEX_BITS) & mask
        spare[lower[low_digit]] = keys[i]
        lower[low_digit] += 1
    for i in range(len(x)):
        high_digit = spare[i] >> (_INDEX_BITS + n_bits)
        order[upper[high_digit]] = spare[i] & (MOST_SAMPLES - 1)
        upper[high_digit] += 1


@helper
def _keep_samples(x: Array, kept: Array, runs: Array) -> int:
    """Copy the samples outside gaps, and return how many there are.

    ``runs`` receives for each the length of its segment so far.
    """
    n_kept = np.uint64(0)
    run = 0
    for i in range(len(x)):
        is_sample = x[i] == x[i]
        run = (run + 1) * is_sample
        kept[n_kept] = x[i]
        runs[n_kept] = run
        n_kept += np.uint64(is_sample)
    return np.int64(n_kept)


@helper
def _count_in_boxes(points: Array, boxes: Array, high: Array, m: int) -> tuple[int, int]:
    """The points within the boxes, on the first m coordinates and on all m + 1."""
    n_shorter = n_longer = 0
    for first in range(0, len(high), N_BOXES):
        shorter = longer = no_marks()
        last = min(first + N_BOXES, len(high)) - 1
        for candidate in range(first + 1, np.int64(high[np.uint64(last)])):
            marks = are_inside(points, boxes, 0, candidate, first)
            for k in range(1, m):
                marks = intersect(marks, are_inside(points, boxes, k, candidate, first))
            shorter = add_marks(shorter, marks)
            marks = intersect(marks, are_inside(points, boxes, m, candidate, first))
            longer = add_marks(longer, marks)
        n_shorter += total_marks(shorter)
        n_longer += total_marks(longer)
    return n_shorter, n_longer


@kernel
def short_matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, out: Array) -> None:
    """Fill ``out``, (n_signals, 2), with the pairs that match on m and on m + 1 samples."""
    n_times = signals.shape[1]
    reach = m * delay
    kept = np.empty(n_times)
    values = np.empty(n_times + LANES)
    runs = np.empty(n_times, np.uint32)
    order = np.empty(n_times, np.uint32)
    ranks = np.empty(n_times, np.uint32)
    spare = np.empty(n_times, np.uint32)
    places = np.empty((2, 512 if n_times > 600 else 128 if n_times > 200 else 32), np.uint32)
    points = np.empty((m + 1, n_times), np.uint32)
    boxes = np.empty((2 * m + 2, n_times + N_BOXES), np.int16)
    for row in range(len(signals)):
        n = _keep_samples(signals[row], kept, runs)
        out[row, 0] = out[row, 1] = 0
        if n <= reach:
            continue
        _rough_order(kept[:n], ranks, spare, places, order)
        for rank in range(n):
            values[rank] = kept[order[rank]]
        insertion_sort(values[:n], order)
        low, high = rank_intervals(values[: n + LANES], tolerances[row])
        for rank in range(n):
            ranks[order[rank]] = rank
        for k in range(1, m + 1):
            later = ranks[k * delay : n]
            for rank in range(n):
                other = later[min(np.uint64(order[rank]), np.uint64(len(later) - 1))]
                points[k, rank] = other * 0x10001
                boxes[2 * k, rank] = _LOWEST - low[other]
                boxes[2 * k + 1, rank] = _LOWEST + high[other] - low[other]
        # On the first coordinate, a box holds only higher ranks, so that each pair counts once.
        for rank in range(n):
            points[0, rank] = rank * 0x10001
            boxes[0, rank] = _LOWEST - rank - 1
            boxes[1, rank] = _LOWEST + high[rank] - rank - 1
        for i in range(n - reach if n == n_times else 0, n):
            if i + reach >= n or runs[np.uint64(i + reach)] <= reach:  # no template starts here
                rank = ranks[np.uint64(i)]
                points[0, rank] = 0
                boxes[1, rank] = _LOWEST
        for rank in range(n, n + N_BOXES):
            boxes[1, rank] = _LOWEST
        if m == 2:  # as a constant, the usual order keeps the boxes in registers
            out[row, 0], out[row, 1] = _count_in_boxes(points, boxes, high, np.int64(2))
        else:
            out[row, 0], out[row, 1] = _count_in_boxes(points, boxes, high, m)
