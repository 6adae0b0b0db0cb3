"""Sample entropy's match counts for signals of up to a few thousand samples.

One sort turns "within r of a sample" into an interval of ranks, so a template becomes a point of
16-bit ranks, and its matches are the points within a box. With templates in the order of their
first sample, the candidates that match on that sample are consecutive. A vector holds the boxes of
neighbouring templates, which share most of their candidates, and tests one candidate against all.

NaN is a gap, which no template crosses.
"""

from typing import Any

import numpy as np

from .bits import LANES, intersect, popcount
from .boxes import N_BOXES, add_marks, are_inside, no_marks, total_marks
from .bucket_sort import insertion_sort
from .jit import Array, helper, kernel
from .moments import extremes, has_nan
from .rank_intervals import rank_intervals

_INDEX_BITS = np.uint32(13)
#: A sample's index must fit in its sorting key.
MOST_SAMPLES = 2**13
_LOWEST = -(2**15)  # AVX2 compares only signed integers, so an interval is moved to start here
_NOWHERE = 2**32 - 1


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
        place = lower[low_digit]
        lower[low_digit] = place + 1
        spare[place] = keys[i]
    for i in range(len(x)):
        high_digit = spare[i] >> (_INDEX_BITS + n_bits)
        place = upper[high_digit]
        upper[high_digit] = place + 1
        order[place] = spare[i] & (MOST_SAMPLES - 1)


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
def _entry(rank: int, low: int, high: int) -> np.uint64:
    """A sample's rank, twice, and the offset and bound of the ranks ``low:high``, in one word."""
    box = (_LOWEST - low) & 0xFFFF | (_LOWEST + high - low) << 16
    return np.uint64(rank | rank << 16 | box << 32)


@helper
def _unpack(entries: Array, shift: np.uint64, field: Array) -> None:
    """One field of each `_entry`. A loop over several fields would not vectorise."""
    for i in range(len(entries)):
        field[i] = entries[i] >> shift


@helper
def _count_in_boxes(points: Array, boxes: Array, high: Array, m: int) -> tuple[int, int]:
    """The points within the boxes, on the first m coordinates and on all m + 1."""
    n_shorter = n_longer = 0
    for first in range(0, len(high), N_BOXES):
        counts = no_marks(), no_marks()
        after = min(first + N_BOXES, len(high))
        # Candidates from `after` to `shared` match all of the group on the first coordinate.
        shared = max(np.int64(high[np.uint64(first)]), after) if m > 1 else after
        for start, stop in ((first + 1, after), (shared, np.int64(high[np.uint64(after - 1)]))):
            for candidate in range(start, stop):
                counts = _with_candidate(counts, points, boxes, np.int64(0), m, candidate, first)
        for candidate in range(after, shared):
            counts = _with_candidate(counts, points, boxes, np.int64(1), m, candidate, first)
        n_shorter += total_marks(counts[0])
        n_longer += total_marks(counts[1])
    return n_shorter, n_longer


@helper
def _with_candidate(
    counts: Any, points: Array, boxes: Array, lowest: int, m: int, candidate: int, first: int
) -> Any:
    """The counts of the boxes from ``first``, after a test on the coordinates from ``lowest``."""
    marks = are_inside(points, boxes, lowest, candidate, first)
    for k in range(lowest + 1, m):
        marks = intersect(marks, are_inside(points, boxes, k, candidate, first))
    longer = intersect(marks, are_inside(points, boxes, m, candidate, first))
    return add_marks(counts[0], marks), add_marks(counts[1], longer)


@kernel
def short_matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, out: Array) -> None:
    """Fill ``out``, (n_signals, 2), with the pairs that match on m and on m + 1 samples."""
    n_times = signals.shape[1]
    reach = m * delay
    values = np.empty(n_times + LANES)
    kept = np.empty(n_times)
    runs = np.empty(n_times, np.uint32)
    order = np.empty(n_times, np.uint32)
    keys = np.empty(n_times, np.uint32)
    spare = np.empty(n_times, np.uint32)
    places = np.empty((2, 512 if n_times > 600 else 128 if n_times > 200 else 32), np.uint32)
    by_rank = np.empty(n_times, np.uint64)
    by_time = np.empty(n_times + reach, np.uint64)
    points = np.empty((m + 1, n_times), np.uint32)
    boxes = np.empty((2 * m + 2, n_times + N_BOXES), np.int16)
    for row in range(len(signals)):
        x = signals[row]
        if has_nan(x):
            x = kept[: _keep_samples(x, kept, runs)]
        n = len(x)
        out[row, 0] = out[row, 1] = 0
        if n <= reach:
            continue
        _rough_order(x, keys, spare, places, order)
        for rank in range(n):
            values[rank] = x[order[rank]]
        insertion_sort(values[:n], order)
        low, high = rank_intervals(values[: n + LANES], tolerances[row])
        for rank in range(n):
            by_rank[rank] = _entry(rank, low[rank], high[rank])
        for rank in range(n):
            by_time[order[rank]] = by_rank[rank]
        for k in range(m + 1):
            later = by_time[k * delay :]
            if k:
                for rank in range(n):
                    by_rank[rank] = later[order[rank]]
            else:  # a box holds only higher ranks, so that each pair counts once
                for rank in range(n):
                    by_rank[rank] = _entry(rank, rank + 1, high[rank])
            _unpack(by_rank[:n], np.uint64(0), points[k])
            _unpack(by_rank[:n], np.uint64(32), boxes[2 * k])
            _unpack(by_rank[:n], np.uint64(48), boxes[2 * k + 1])
        # Where no template starts, the box is empty and the point lies in none.
        for i in range(n - reach if n == n_times else 0, n):
            if i + reach >= n or runs[np.uint64(i + reach)] <= reach:
                own = np.uint16(by_time[np.uint64(i)])
                points[0, own] = points[1, own] = _NOWHERE
                boxes[1, own] = boxes[3, own] = _LOWEST
        for rank in range(n, n + N_BOXES):
            boxes[1, rank] = boxes[3, rank] = _LOWEST
        if m == 2:  # as a constant, the usual order keeps the boxes in registers
            out[row, 0], out[row, 1] = _count_in_boxes(points, boxes, high, np.int64(2))
        else:
            out[row, 0], out[row, 1] = _count_in_boxes(points, boxes, high, m)
