"""Find the segments between gaps, and add up differences within them. NaN is a gap.

``segments`` has the shape (n_segments, 3): the signal's row, the start and the stop, in order. A
step is a difference ``x[i + lag] - x[i]``.
"""

import numpy as np

from .bits import lowest_bit
from .jit import Array, helper, kernel, summing_kernel
from .moments import MAX_BITS, MAX_MAGNITUDE, difference, magnitude_bits

#: The places in the output of `add_steps`.
COUNT, LENGTH, SUM, SQUARES, CUBES = range(5)


@kernel
def has_overflows(signals: Array) -> bool:
    """Whether some sample is not finite, and not NaN either."""
    count = 0
    for row in range(len(signals)):
        x = signals[row]
        for i in range(len(x)):
            count += abs(x[i]) > MAX_MAGNITUDE
    return count > 0


@kernel
def mark_gaps(signals: Array, out: Array) -> None:
    """Copy the signals, with NaN for each sample that is not finite."""
    for row in range(len(signals)):
        x = signals[row]
        marked = out[row]
        for i in range(len(x)):
            marked[i] = x[i] if magnitude_bits(x[i]) <= MAX_BITS else np.nan


@kernel
def find_segments(words: Array, out: Array) -> int:
    """Fill ``out`` as far as it goes, and return how many segments there are.

    Bit b of word w says whether sample ``64 * w + b`` is in a segment. Each row ends in a 0 bit.
    """
    count = 0
    for row in range(len(words)):
        carry = np.uint64(0)
        for w in range(words.shape[1]):
            word = words[row, w]
            edges = word ^ ((word << np.uint64(1)) | carry)
            carry = word >> np.uint64(63)
            while edges:  # starts and stops alternate
                if count < 2 * len(out):
                    out[count // 2, 0] = row
                    out[count // 2, 1 + count % 2] = 64 * w + lowest_bit(edges)
                count += 1
                edges &= edges - np.uint64(1)
    return count // 2


@summing_kernel
def add_steps(signals: Array, segments: Array, lags: Array, out: Array) -> None:
    """Add to ``out[signal, lag]`` the sums over the steps that lie within a segment."""
    for row, start, stop in segments:
        for k in range(len(lags)):
            x = signals[row, start:stop]
            later = x[lags[k] :]
            length = total = squares = cubes = 0.0
            for i in range(len(later)):
                step = later[i] - x[i]
                length += abs(step)
                total += step
                squares += step * step
                cubes += step * step * step
            out[row, k, COUNT] += len(later)
            out[row, k, LENGTH] += length
            out[row, k, SUM] += total
            out[row, k, SQUARES] += squares
            out[row, k, CUBES] += cubes


@kernel
def count_samples(signals: Array, out: Array) -> None:
    """The number of samples in each row that are not NaN."""
    for row in range(len(signals)):
        x = signals[row]
        count = 0
        for i in range(len(x)):
            count += x[i] == x[i]
        out[row] = count


@kernel
def change_rates(symbols: Array, out: Array) -> None:
    """The fraction of adjacent pairs of symbols that differ, ignoring pairs with NaN."""
    for row in range(len(symbols)):
        current = symbols[row]
        following = symbols[row, 1:]
        n_pairs = n_changes = 0
        for i in range(len(following)):
            size = abs(following[i] - current[i])
            n_pairs += size >= 0
            n_changes += size > 0
        out[row] = n_changes / n_pairs


@kernel
def move_segments(signals: Array, segments: Array, places: Array, out: Array) -> None:
    """Copy each segment to its place in the same row of ``out``."""
    for k in range(len(segments)):
        row, start, stop = segments[k]
        source = signals[row, start:stop]
        target = out[row, places[k] :]
        for i in range(len(source)):
            target[i] = source[i]


@helper
def segments_in_row(segments: Array, row: int, first: int) -> Array:
    """The segments of one signal, given that ``first`` segments belong to earlier signals."""
    last = first
    while last < len(segments) and segments[last, 0] == row:
        last += 1
    return segments[first:last]


@helper
def lengths_to_tile(segments: Array, size: int, buffer: Array) -> Array:
    """The lengths of the consecutive parts of a joined signal that windows must stay within.

    The parts are the signal's ``segments``. If those that can hold a window of ``size`` contain
    under half of the samples, the only part is the whole signal. The result is a view of
    ``buffer``.
    """
    n_samples = n_in_long = 0
    for k in range(len(segments)):
        length = buffer[k] = segments[k, 2] - segments[k, 1]
        n_samples += length
        n_in_long += length * (length >= size)
    if 2 * n_in_long >= n_samples:
        return buffer[: len(segments)]
    buffer[0] = n_samples
    return buffer[:1]


@kernel
def tile_segments(segments: Array, size: int, hop: int, both_ways: bool, out: Array) -> None:
    """Write the starts of each signal's windows, as positions once its segments are joined.

    ``out`` is (n_signals, max_windows), and its unused items keep their value. `lengths_to_tile`
    says where windows may lie. ``both_ways`` adds a second set from the end, as multifractal DFA
    does.
    """
    buffer = np.empty(len(segments), np.int64)
    first = 0
    for row in range(len(out)):
        own = segments_in_row(segments, row, first)
        first += len(own)
        n_windows = offset = 0
        for length in lengths_to_tile(own, size, buffer):
            for start in range(0, length - size + 1, hop):
                out[row, n_windows] = offset + start
                if both_ways:
                    out[row, n_windows + 1] = offset + length - size - start
                n_windows += 1 + both_ways
            offset += length


@kernel
def add_crossings(signals: Array, segments: Array, levels: Array, out: Array) -> None:
    """Add to ``out[signal]`` its steps within segments, and those of them that pass its level."""
    for row, start, stop in segments:
        x = signals[row, start:stop]
        following = x[1:]
        count = 0
        for i in range(len(following)):
            count += (x[i] < levels[row]) != (following[i] < levels[row])
        out[row, 0] += len(following)
        out[row, 1] += count


@summing_kernel
def add_second_differences(signals: Array, segments: Array, out: Array) -> None:
    """As `add_steps`, for second differences. LENGTH counts changes between rising and not."""
    for row, start, stop in segments:
        x = signals[row, start:stop]
        second = x[1:]
        third = x[2:]
        total = squares = 0.0
        n_turns = 0
        for i in range(len(third)):
            bend = difference(third[i], second[i]) - difference(second[i], x[i])
            total += bend
            squares += bend * bend
            n_turns += (second[i] > x[i]) != (third[i] > second[i])
        out[row, COUNT] += len(third)
        out[row, LENGTH] += n_turns
        out[row, SUM] += total
        out[row, SQUARES] += squares


@summing_kernel
def add_lagged_products(
    signals: Array, segments: Array, centers: Array, delay: int, out: Array
) -> None:
    """Add to the lower triangle of ``out[signal]`` the products of its vectors' coordinates."""
    m = out.shape[1]
    for row, start, stop in segments:
        center = centers[row]
        n_vectors = stop - start - (m - 1) * delay
        for a in range(m if n_vectors > 0 else 0):
            for b in range(a + 1):
                x = signals[row, start + a * delay :]
                y = signals[row, start + b * delay :]
                total = 0.0
                for i in range(n_vectors):
                    total += difference(x[i], center) * difference(y[i], center)
                out[row, a, b] += total
