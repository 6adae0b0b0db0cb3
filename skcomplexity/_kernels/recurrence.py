"""Counts over a recurrence plot, which is never held: 64 diagonals pass at a time.

Bit b of word i is the point (i, i + lag + b), above the main diagonal. So the next point of a
diagonal line is the same bit of the next word, of a horizontal line the next bit of the same word,
and of a vertical line the bit below in the next word. The plot is symmetric, so the horizontal
lines above the main diagonal stand for the vertical ones below it.
"""

import numpy as np

from .bits import lowest_bit, popcount
from .diagonals import ONE, compare, narrow
from .jit import Array, helper, kernel

#: Diagonals that a word adds. Its last two bits overlap the next word, to see lines across them.
STRIDE = 62
#: The places in ``totals``.
POINTS, TWO_VERTICAL, THREE_VERTICAL, POINTS_BEYOND = range(4)
#: The bits that a word counts; the next word counts the others.
_OWN = np.uint64(2**STRIDE - 1)
_TWO = np.uint64(2)


@helper
def _recurrences(
    padded: Array, starts: Array, m: int, delay: int, lag: int, r: float, near: Array, words: Array
) -> Array:
    """The words of the 64 diagonals from ``lag``, stored in ``words`` with zeros on each side."""
    n_rows = len(padded) - 64 - (m - 1) * delay - lag
    pairs = words[1 : n_rows + 1]
    compare(padded, starts, lag, r, near[: len(padded) - 64 - lag], pairs)
    for k in range(m):
        narrow(pairs, near[k * delay :])
    words[0] = words[n_rows + 1] = words[n_rows + 2] = 0
    return pairs


@kernel
def line_counts(
    signal: tuple[Array, Array],
    m: int,
    delay: int,
    theiler: int,
    r: float,
    first: int,
    stop: int,
    totals: Array,
    lengths: Array,
) -> None:
    """Add the counts of the words from first to stop, for the plot's upper triangle.

    ``totals`` counts points, and runs of two and three vertical ones in the whole plot, where each
    horizontal run above the diagonal mirrors one. ``lengths`` counts diagonal lines beyond
    ``theiler``.
    """
    padded, starts = signal
    near = np.empty(len(padded), np.uint64)
    words = np.empty(len(padded), np.uint64)
    began = np.empty(64, np.int64)  # the row in which each diagonal's open line began
    for lag in range(first * STRIDE, stop * STRIDE, STRIDE):
        rows = _recurrences(padded, starts, m, delay, lag, r, near, words)
        second = words[2:]
        third = words[3:]
        beyond = (_OWN << np.uint64(min(max(theiler + 1 - lag, 0), 63))) & _OWN
        # A run of three with its middle on the main diagonal lies in neither triangle.
        straddles = np.uint64(lag == 0)
        points = twos = threes = points_beyond = 0
        for i in range(len(rows)):
            horizontal = rows[i] & (rows[i] >> ONE)
            vertical = (rows[i] >> ONE) & second[i]
            points += popcount(rows[i] & _OWN)
            points_beyond += popcount(rows[i] & beyond)
            twos += popcount(horizontal & _OWN) + popcount(vertical & _OWN)
            threes += popcount(horizontal & (rows[i] >> _TWO) & _OWN)
            threes += popcount((vertical >> ONE) & third[i] & _OWN)
            threes += popcount(((rows[i] & second[i]) >> ONE) & straddles)
        totals[POINTS] += points
        totals[TWO_VERTICAL] += twos
        totals[THREE_VERTICAL] += threes
        totals[POINTS_BEYOND] += points_beyond
        for i in range(len(rows)):
            # A point with a neighbour on just one side begins or ends a line of two or more.
            changes = rows[i] & (words[i] ^ second[i]) & beyond
            while changes:
                bit = lowest_bit(changes)
                ends = np.int64((words[i] >> np.uint64(bit)) & ONE)
                lengths[(i - began[bit] + 1) * ends] += ends
                began[bit] = i
                changes &= changes - ONE


@kernel
def distances_between(
    signal: tuple[Array, Array],
    m: int,
    delay: int,
    low: float,
    high: float,
    first: int,
    stop: int,
    found: Array,
) -> tuple[int, int]:
    """Count the pairs within ``low``, and those between it and ``high``, of the given words.

    The latter's distances go into ``found``, as far as they fit.
    """
    padded, starts = signal
    near = np.empty(len(padded), np.uint64)
    buffer = np.empty((2, len(padded)), np.uint64)
    n_below = n_between = 0
    for lag in range(64 * first + 1, 64 * stop + 1, 64):
        inner = _recurrences(padded, starts, m, delay, lag, low, near, buffer[0])
        outer = _recurrences(padded, starts, m, delay, lag, high, near, buffer[1])
        for i in range(len(inner)):
            n_below += popcount(inner[i])
            word = outer[i] & ~inner[i]
            while word and n_between < len(found):
                j = i + lag + lowest_bit(word)
                distance = 0.0
                for k in range(m):
                    distance = max(distance, abs(padded[j + k * delay] - padded[i + k * delay]))
                found[n_between] = distance
                n_between += 1
                word &= word - ONE
            n_between += popcount(word)
    return n_below, n_between
