"""Counts of the templates and the words that join samples of several channels."""

import numpy as np

from .bits import near_word, popcount
from .jit import Array, helper, kernel

_ALL = np.uint64(2**64 - 1)


@helper
def _keep_near(word: np.uint64, others: Array, j: int, value: float, r: float) -> np.uint64:
    """Of the 64 templates from j, keep those whose sample in ``others`` is near the value."""
    return word & near_word(others, j, value, r) if word else word


@kernel
def multivariate_matches(
    samples: Array, m: int, r: float, is_joint: bool, n: int, start: int, stop: int
) -> tuple[int, int]:
    """The matching pairs before and after the extension, for the templates from start to stop.

    ``samples`` has m + 1 rows for each channel, and a column for each of n templates, then 64 NaN.
    """
    n_channels = len(samples) // (m + 1)
    shorter = longer = 0
    for i in range(start, stop):
        for j in range(i // 64 * 64, n, 64):
            word = _ALL if j > i else _ALL << np.uint64(i - j + 1) if i - j < 63 else np.uint64(0)
            for c in range(n_channels):
                for k in range(c * (m + 1), c * (m + 1) + m):
                    word = _keep_near(word, samples[k], j, samples[k, i], r)
            shorter += popcount(word)
            for c in range(n_channels if word else 0):
                last = c * (m + 1) + m
                extended = _keep_near(word, samples[last], j, samples[last, i], r)
                if is_joint:
                    word = extended
                else:
                    longer += popcount(extended)
            if is_joint:
                longer += popcount(word)
    return shorter, longer


@kernel
def count_words(templates: Array, m: int, base: int, out: Array) -> None:
    """Add up how often each word of m symbols occurs as a subsequence of a row of ``templates``.

    ``out`` has ``base ** m`` counts. Dynamic programming over the counts of shorter words avoids
    enumerating the combinations of m positions.
    """
    prefixes = np.empty((len(out) - 1) // (base - 1))  # of 0, 1, ... m - 1 symbols
    for t in range(len(templates)):
        for k in range(len(prefixes)):
            prefixes[k] = k == 0
        for symbol in templates[t]:
            longer = out
            size = len(out) // base
            first = len(prefixes) - size
            for _ in range(m):  # the longest first, so that no symbol is used twice
                for k in range(np.uint64(size)):
                    longer[np.uint64(symbol * size) + k] += prefixes[np.uint64(first) + k]
                longer = prefixes[first:]
                size = size // base
                first -= size
