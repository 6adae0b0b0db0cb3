"""Integer codes for patterns of samples, and the entropy of their frequencies."""

import numpy as np

from .exp_log import x_log_x_sum
from .jit import Array, helper, kernel, per_row, summing_helper, summing_kernel


@helper
def hash_slot(key: np.int64, shift: int) -> np.int64:
    """Fibonacci hashing into a table of ``2 ** (64 - shift)`` slots."""
    return np.int64((np.uint64(key) * np.uint64(0x9E37_79B9_7F4A_7C15)) >> np.uint64(shift))


@helper
def hash_table(n_keys: int) -> tuple[Array, int]:
    """Empty slots, at most half of which the keys will fill, and their shift."""
    bits = 1
    while 1 << bits < 2 * n_keys:
        bits += 1
    return np.full(1 << bits, -1, np.int32), 64 - bits


@helper
def number_keys(keys: Array, labels: Array) -> int:
    """Number the distinct keys from 0 as they appear, and return how many there are."""
    slots, shift = hash_table(len(keys))
    n_labels = 0
    for i in range(len(keys)):
        slot = hash_slot(keys[i], shift)
        while slots[slot] >= 0 and keys[slots[slot]] != keys[i]:
            slot = (slot + 1) & (len(slots) - 1)
        if slots[slot] < 0:
            slots[slot] = i
            labels[i] = n_labels
            n_labels += 1
        else:
            labels[i] = labels[slots[slot]]
    return n_labels


@kernel
def relabel(keys: Array, out: Array) -> None:
    """Replace each row's keys by 0, 1, ... in the order of their first appearance."""
    for row in range(len(keys)):
        number_keys(keys[row], out[row])


@summing_helper
def _add_counts(counts: Array, totals: Array) -> float:
    """Add ``counts`` to ``totals``, and return the sum of ``totals``."""
    whole = 0.0
    for code in range(len(totals)):
        totals[code] += counts[code]
        whole += totals[code]
    return whole


@helper
def entropy_of_codes(
    codes: Array, weights: Array, alpha: float, counts: Array, totals: Array
) -> float:
    """The Renyi entropy of order ``alpha``, in nats. Empty ``weights`` count each code once.

    ``counts`` and ``totals`` are workspace with an item for each possible code. On return,
    ``totals`` holds each code's total weight.
    """
    for code in range(len(totals)):
        counts[code] = totals[code] = 0
    if len(weights):
        for i in range(len(codes)):
            totals[np.uint64(codes[i])] += weights[i]
    else:
        for i in range(len(codes)):
            counts[np.uint64(codes[i])] += 1
    whole = _add_counts(counts, totals)
    if not whole > 0:
        return np.nan
    if alpha == 1:  # the terms 0.0 here and below turn -0.0 into 0.0
        return 0.0 - x_log_x_sum(totals, whole)
    largest = moment = 0.0
    for code in range(len(totals)):
        largest = max(largest, totals[code])
    for code in range(len(totals)):
        if totals[code] > 0:  # powers are relative to the largest, so that not all underflow
            moment += (totals[code] / largest) ** alpha
    return (np.log(moment) + alpha * np.log(largest / whole)) / (1 - alpha) + 0.0


@kernel
def _code_entropies(
    codes: Array, n_codes: int, weights: Array, alpha: float, unit: float, out: Array
) -> None:
    """The kernel of `code_entropies`."""
    counts = np.empty(n_codes, np.uint32)
    totals = np.empty(n_codes)
    for row in range(len(codes)):
        out[row] = entropy_of_codes(codes[row], weights[row], alpha, counts, totals) / unit


@kernel
def statistical_complexities(
    codes: Array, n_codes: int, weights: Array, n_possible: float, out: Array
) -> None:
    """Normalised entropy times normalised Jensen-Shannon divergence from the uniform distribution.

    ``n_codes`` is the size of the table from `compact_codes`, and ``n_possible`` the number of
    patterns.
    """
    counts = np.empty(n_codes, np.uint32)
    totals = np.empty(n_codes)
    uniform = 1 / n_possible
    log_n = np.log(n_possible)
    # The entropy of the mean of two distributions, if no pattern were seen.
    unseen = -uniform / 2 * np.log(uniform / 2)
    one_pattern = -(1 + uniform) / 2 * np.log((1 + uniform) / 2) + (n_possible - 1) * unseen
    for row in range(len(codes)):
        entropy = entropy_of_codes(codes[row], weights[row], 1.0, counts, totals)
        whole = 0.0
        for total in totals:  # numba takes a tenth of a second to compile `sum`
            whole += total
        mixed = n_possible * unseen
        for total in totals:
            if total > 0:
                probability = (total / whole + uniform) / 2
                mixed += -probability * np.log(probability) - unseen
        out[row] = entropy / log_n * (mixed - (entropy + log_n) / 2) / (one_pattern - log_n / 2)


def compact_codes(codes: Array, n_possible: int) -> tuple[Array, int]:
    """Codes that can index a table of counts, and its size. Sparse codes are renumbered."""
    if n_possible <= max(4 * codes.shape[1], 256):
        return codes.astype(np.int32, copy=False), n_possible
    return per_row(relabel, codes, shape=codes.shape[1:], dtype=np.int32), codes.shape[1]


def code_entropies(
    codes: Array, n_possible: int, weights: Array | None, unit: float, alpha: float = 1.0
) -> Array:
    """Renyi's entropy of each row's codes, which lie in ``range(n_possible)``.

    ``unit`` is the size of the result's unit in nats: 1 for nats, or ln 2 for bits.
    """
    weights = np.empty((len(codes), 0)) if weights is None else weights
    return per_row(_code_entropies, *compact_codes(codes, n_possible), weights, alpha, unit)


@kernel
def _ordinal_codes(signals: Array, m: int, delay: int, out: Array) -> None:
    """The kernel of `ordinal_patterns`. Overlapping windows share their comparisons."""
    n = signals.shape[1]
    n_windows = out.shape[1]
    smaller = np.empty(n, out.dtype)  # of the next k samples, how many are below this one
    for row in range(len(signals)):
        x = signals[row]
        codes = out[row]
        for i in range(n):
            smaller[i] = 0
        for i in range(n_windows):
            codes[i] = 0
        place_value = 1
        for k in range(1, m):
            later = x[k * delay :]
            for i in range(len(later)):
                smaller[i] += later[i] < x[i]
            place_value *= k
            digits = smaller[(m - 1 - k) * delay :]
            for i in range(n_windows):
                codes[i] += place_value * digits[i]


def ordinal_patterns(signals: Array, m: int, delay: int) -> Array:
    """The Lehmer code of each window of m samples; of equal samples the earlier ranks lower."""
    n_windows = max(signals.shape[1] - (m - 1) * delay, 0)
    dtype = np.int32 if m <= 12 else np.int64  # 12! < 2**31
    return per_row(_ordinal_codes, signals, m, delay, shape=(n_windows,), dtype=dtype)


@summing_kernel
def window_variances(signals: Array, m: int, delay: int, out: Array) -> None:
    """The variance of each window of m samples, which weighted permutation entropy uses."""
    sums = np.empty(out.shape[1])
    for row in range(len(signals)):
        x = signals[row]
        squares = out[row]
        for i in range(len(sums)):
            sums[i] = squares[i] = 0
        for k in range(1, m):
            later = x[k * delay :]
            for i in range(len(sums)):
                step = later[i] - x[i]  # about the first sample, so that an offset cancels
                sums[i] += step
                squares[i] += step * step
        for i in range(len(sums)):
            squares[i] = squares[i] * (1 / m) - (sums[i] * (1 / m)) ** 2


@kernel
def word_codes(symbols: Array, m: int, delay: int, base: int, out: Array) -> None:
    """Each window of m symbols, read as the digits of a number."""
    for row in range(len(symbols)):
        codes = out[row]
        for i in range(len(codes)):
            codes[i] = 0
        for k in range(m):
            digits = symbols[row, k * delay :]
            for i in range(len(codes)):
                codes[i] = codes[i] * base + digits[i]
