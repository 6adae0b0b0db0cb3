"""Counts of the templates and the words that join samples of several channels."""

import numpy as np

from .bits import near_word, popcount
from .jit import Array, helper, kernel

JOINT, NAIVE, FULL = range(3)
_ALL = np.uint64(2**64 - 1)


@helper
def _also(word: np.uint64, others: Array, j: int, value: float, r: float) -> np.uint64:
    """Of the 64 templates from j, keep those whose sample in ``others`` is near the value."""
    return word & near_word(others, j, value, r) if word else word


@helper
def _between_extensions(
    samples: Array, m: int, i: int, j: int, r: float, same: Array, carried: Array
) -> int:
    """Matches of template i, extended in some channel, with 64 that are extended in a later one.

    Between the two extensions, each of its samples faces the other template's next one.
    """
    n_channels, total, n_carried = len(same), 0, 0
    after = carried[n_channels:]
    word = _ALL
    for c in range(n_channels - 1, -1, -1):
        after[c] = word
        word &= same[c]
    before = same[0]
    for c in range(1, n_channels):
        own, previous = c * (m + 1), (c - 1) * (m + 1)
        link = _also(
            _ALL if n_carried else np.uint64(0), samples[own], j, samples[previous + m - 1, i], r
        )
        started = _also(before, samples[own], j, samples[previous + m, i], r)
        shifted = link | started
        for k in range(m - 1):
            shifted = _also(shifted, samples[own + k + 1], j, samples[own + k, i], r)
        ended = _also(shifted & after[c], samples[own + m], j, samples[own + m - 1, i], r)
        n_kept = 0
        for k in range(n_carried + 1):
            word = (carried[k] & link if k < n_carried else started) & shifted
            total += popcount(word & ended)
            carried[n_kept] = word
            n_kept += word != 0
        n_carried, before = n_kept, before & same[c]
        if not (n_carried or before):
            break
    return total


@kernel
def multivariate_matches(
    samples: Array, m: int, r: float, method: int, n: int, start: int, stop: int
) -> tuple[int, int]:
    """The matching pairs before and after the extension, for the templates from start to stop.

    ``samples`` has m + 1 rows for each channel, and a column for each of n templates, then 64 NaN.
    """
    n_channels = len(samples) // (m + 1)
    same, carried = np.empty(n_channels, np.uint64), np.empty(2 * n_channels, np.uint64)
    shorter = longer = 0
    for i in range(start, stop):
        for j in range(0 if method == FULL else i // 64 * 64, n, 64):
            word = _ALL if j > i else _ALL << np.uint64(i - j + 1) if i - j < 63 else np.uint64(0)
            for c in range(n_channels):
                own = _ALL if method == FULL else word
                for k in range(c * (m + 1), c * (m + 1) + m):
                    own = _also(own, samples[k], j, samples[k, i], r)
                same[c] = own
                word &= own
            shorter += popcount(word)
            for c in range(n_channels if word else 0):
                last = c * (m + 1) + m
                extended = _also(word, samples[last], j, samples[last, i], r)
                if method == JOINT:
                    word = extended
                else:
                    longer += popcount(extended)
            if method == JOINT:
                longer += popcount(word)
            elif method == FULL:
                longer += _between_extensions(samples, m, i, j, r, same, carried)
    return shorter, longer


@kernel
def count_words(templates: Array, m: int, base: int, out: Array) -> None:
    """Add up how often each word of m letters occurs as a subsequence of each row."""
    prefixes = np.empty((len(out) - 1) // (base - 1))  # of 0, 1, ... m - 1 letters
    for t in range(len(templates)):
        for k in range(len(prefixes)):
            prefixes[k] = k == 0
        for letter in templates[t]:
            longer, size = out, len(out) // base
            first = len(prefixes) - size
            for _ in range(m):  # the longest first, so that no letter is used twice
                for k in range(np.uint64(size)):
                    longer[np.uint64(letter * size) + k] += prefixes[np.uint64(first) + k]
                longer, size = prefixes[first:], size // base
                first -= size
