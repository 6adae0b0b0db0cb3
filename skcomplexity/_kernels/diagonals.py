"""Which samples lie within r of each other, 64 diagonals of the distance matrix at a time.

Bit b of word i stands for the pair (i, i + lag + b). Templates match where the words of their
samples all do, so no word is ever shifted. NaN is a gap, which no template crosses.
"""

import numpy as np

from .bits import near_word, popcount
from .jit import Array, helper, kernel

ONE = np.uint64(1)


@kernel
def prepare(x: Array, span: int, padded: Array, starts: Array) -> None:
    """Copy x into ``padded``, followed by NaN, and mark where templates can start.

    Both outputs have len(x) + 64 items. Bit b of ``starts[i]`` says that the ``span`` samples from
    i + b contain no gap.
    """
    word = np.uint64(0)
    run = 0
    for i in range(len(padded) - 1, -1, -1):
        value = padded[i] = x[i] if i < len(x) else np.nan
        run = run + 1 if value == value else 0
        word = starts[i] = (word << ONE) | np.uint64(run >= span)


@helper
def compare(padded: Array, starts: Array, lag: int, r: float, near: Array, pairs: Array) -> None:
    """Fill one word per row i for the 64 diagonals from ``lag``.

    ``near`` marks the samples within r of sample i, and ``pairs`` the pairs of templates that both
    contain no gap. ``padded`` and ``starts`` come from `prepare`.
    """
    for i in range(len(near)):
        near[i] = near_word(padded, i + lag, padded[i], r)
    later = starts[lag:]
    for i in range(len(pairs)):
        pairs[i] = later[i] & (np.uint64(0) - (starts[i] & ONE))


@helper
def narrow(pairs: Array, near: Array) -> int:
    """Keep the pairs that are also near, and count them."""
    count = 0
    for i in range(len(pairs)):
        pairs[i] &= near[i]
        count += popcount(pairs[i])
    return count


@kernel
def pairs_up_to_lag(
    signals: Array, m: int, delay: int, tolerances: Array, last_lag: int, out: Array
) -> None:
    """The pairs of templates, at most ``last_lag`` apart, that match on m and m + 1 samples."""
    n = signals.shape[1]
    reach = m * delay
    padded = np.empty(n + 64)
    starts = np.empty(n + 64, np.uint64)
    near = np.empty(n, np.uint64)
    words = np.empty(n, np.uint64)
    for row in range(len(signals)):
        prepare(signals[row], reach + 1, padded, starts)
        out[row, 0] = out[row, 1] = 0
        for lag in range(1, min(last_lag + 1, n - reach), 64):
            pairs = words[: n - reach - lag]
            compare(padded, starts, lag, tolerances[row], near[: n - lag], pairs)
            if last_lag - lag < 63:
                for i in range(len(pairs)):
                    pairs[i] &= (ONE << np.uint64(last_lag - lag + 1)) - ONE
            shorter = longer = 0
            for k in range(m + 1):
                shorter = longer
                longer = narrow(pairs, near[k * delay :])
            out[row, 0] += shorter
            out[row, 1] += longer
