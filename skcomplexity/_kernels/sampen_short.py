"""Sample entropy's match counts for signals of up to a few thousand samples.

Think of the matrix that says whether samples i and j are within r. Templates i and j match if its
entries (i, j), (i + delay, j + delay), ... are all set. So the matches of template i are the AND of
a few rows, each shifted by its offset, and a population count adds them up.

The columns are taken in blocks of about 500, so that a row is one bitset. Row k of a table marks
the block's k lowest samples. The samples within r of any sample form an interval of ranks, so a row
of the matrix is the XOR of two rows of that table. Consecutive words of a bitset overlap by ``m *
delay`` samples, so no shift has to carry a bit into another word.
"""

import numpy as np

from .bits import (
    BITS,
    LANES,
    WORDS,
    add_sizes,
    intersect,
    load,
    popcount,
    shifted,
    singleton,
    store,
    total_size,
    xor,
)
from .bucket_sort import insertion_sort
from .jit import Array, helper, kernel, per_row, read_only
from .moments import extremes, gap_free_windows, has_nan
from .rank_intervals import aligned_words, rank_intervals

_INDEX_BITS = np.uint32(13)
#: A sample's index must fit in its sorting key.
MOST_SAMPLES = 2**13
#: The most samples from a template's first to its last.
MAX_REACH = 24
_NARROW = (0,)
_TILE = 64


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


@kernel
def _have_gaps(signals: Array) -> bool:
    """`has_nan` for Python, which cannot call a helper."""
    return has_nan(signals.reshape(-1))


@kernel
def _fill_gaps(signals: Array, reach: int, are_starts: Array, out: Array) -> None:
    """Mark the templates without a gap, and replace NaN, which cannot be sorted.

    No counted template contains a gap, so any value within the signal's range will do. The last
    ``reach`` items of each row of ``are_starts`` are neither written nor read.
    """
    gap_free_windows(signals, reach + 1, are_starts)
    for row in range(len(signals)):
        x = signals[row]
        filled = out[row]
        fill = 0.0
        for i in range(len(x)):
            if x[i] == x[i]:
                fill = x[i]
                break
        for i in range(len(x)):
            filled[i] = x[i] if x[i] == x[i] else fill


@helper
def _count_rows(
    rows: Array, is_start: Array, first: int, stop: int, m: int, delay: int, columns: Array
) -> tuple[int, int]:
    """Count the matches on m and m + 1 samples of templates ``first:stop`` within one block.

    ``rows`` has a bitset for each sample from ``first``. ``columns`` marks the block's templates.
    """
    wanted = load(columns, 0, _NARROW)
    shorter = longer = xor(wanted, wanted)
    second = rows[WORDS * delay :]
    third = rows[WORDS * m * delay :]
    starts = is_start[first:stop]
    for i in range(len(starts) if m == 2 else 0):  # the usual order, without a loop inside
        if starts[i]:
            matches = intersect(wanted, load(rows, i, _NARROW))
            matches = intersect(matches, shifted(load(second, i, _NARROW), delay))
            shorter = add_sizes(shorter, matches)
            matches = intersect(matches, shifted(load(third, i, _NARROW), 2 * delay))
            longer = add_sizes(longer, matches)
    for i in range(len(starts) if m != 2 else 0):
        if starts[i]:
            matches = wanted
            for k in range(m):
                matches = intersect(matches, shifted(load(rows, i + k * delay, _NARROW), k * delay))
            shorter = add_sizes(shorter, matches)
            matches = intersect(matches, shifted(load(third, i, _NARROW), m * delay))
            longer = add_sizes(longer, matches)
    return total_size(shorter), total_size(longer)


@kernel
def _matching_pairs(
    signals: Array,
    m: int,
    delay: int,
    tolerances: Array,
    are_starts: Array,
    words: Array,
    out: Array,
) -> None:
    """The kernel of `matching_pairs_by_rows`. ``words`` is aligned workspace for the bitsets.

    ``are_starts`` marks the templates without a gap, in one row per signal or one row for all.
    """
    n = signals.shape[1]
    reach = m * delay
    stride = 64 - reach
    columns = words[:WORDS]
    firsts = words[WORDS : 2 * WORDS]
    rows = words[2 * WORDS :]
    table = words[(2 + _TILE + MAX_REACH) * WORDS :]
    for word in range(WORDS):
        firsts[word] = word * stride
    values = np.empty(n + LANES)
    order = np.empty(n, np.uint32)
    lows = np.empty(n, np.uint32)
    highs = np.empty(n, np.uint32)
    n_below = np.empty(n + 1, np.uint32)
    members = np.empty(BITS + 1, np.uint32)
    places = np.empty((2, 512 if n > 600 else 128 if n > 200 else 32), np.uint32)
    for row in range(len(signals)):
        x = signals[row]
        is_start = are_starts[row if len(are_starts) > 1 else 0]
        _rough_order(x, lows, highs, places, order)
        for rank in range(n):
            values[rank] = x[order[rank]]
        insertion_sort(values[:n], order)
        low, high = rank_intervals(values, tolerances[row])
        for rank in range(n):
            lows[order[rank]] = low[rank]
            highs[order[rank]] = high[rank]
        twice_shorter = twice_longer = n_templates = 0
        for start in range(0, n - reach, WORDS * stride):
            count = n_below[0] = np.uint32(0)
            for rank in range(n):
                place = members[count] = np.uint32(order[rank] - np.uint32(start))
                count = n_below[rank + 1] = np.uint32(count + (place < WORDS * stride + reach))
            offsets = load(firsts, 0, _NARROW)
            below = xor(offsets, offsets)
            store(table, 0, below)
            for k in range(np.int64(count)):
                below = xor(below, singleton(offsets, members[k]))
                store(table, k + 1, below)
            end = min(start + WORDS * stride, n - reach)
            for word in range(WORDS):
                marks = np.uint64(0)
                first = start + word * stride
                for bit in range(np.uint64(max(min(stride, end - first), 0))):
                    marks |= np.uint64(is_start[np.uint64(first) + bit]) << bit
                columns[word] = marks
                n_templates += popcount(marks)
            first = start
            while first < n - reach:  # a pair within the block is met twice, and a later one once
                stop = min(first + _TILE, end if first < end else n - reach)
                for i in range(np.uint64(first), np.uint64(stop + reach)):
                    too_low = load(table, n_below[lows[i]], _NARROW)
                    near = xor(too_low, load(table, n_below[highs[i]], _NARROW))
                    store(rows, i - np.uint64(first), near)
                shorter, longer = _count_rows(rows, is_start, first, stop, m, delay, columns)
                twice_shorter += shorter << (first >= end)
                twice_longer += longer << (first >= end)
                first = stop
        out[row, 0] = (twice_shorter - n_templates) >> 1  # each has matched itself
        out[row, 1] = (twice_longer - n_templates) >> 1


def matching_pairs_by_rows(
    signals: Array, m: int, delay: int, tolerances: Array, out: Array
) -> None:
    """Fill ``out``, (n_signals, 2), with the pairs that match on m and on m + 1 samples."""
    words = aligned_words(WORDS * (2 + _TILE + MAX_REACH + BITS + 1))
    if _have_gaps(signals):
        are_starts = np.empty(signals.shape, np.uint8)
        filled = per_row(_fill_gaps, signals, m * delay, are_starts, shape=signals.shape[1:])
        signals = read_only(filled)
    else:
        are_starts = np.ones((1, signals.shape[1]), np.uint8)
    _matching_pairs(signals, m, delay, tolerances, are_starts, words, out)
