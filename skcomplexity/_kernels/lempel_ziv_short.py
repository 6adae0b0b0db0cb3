"""LZ76 phrase counts of short binary sequences, by a direct search.

A phrase is the longest match that starts at an earlier position, and one more symbol. Each
position's next 32 symbols are packed into a word, with the first in the highest bit. The XOR of two
words then has a leading zero for each symbol that matches, so the least XOR gives the longest
match. The search is quadratic, but it vectorises and has few branches, unlike the automaton of
`lempel_ziv`.
"""

import numpy as np

from .bits import leading_zeros
from .jit import Array, helper, kernel

_WORD = 32  # symbols
_NO_MATCH = np.uint32(2**_WORD - 1)
_BATCH = 32  # candidates that one pass of a vectorised loop takes


@helper
def _longest_match(words: Array, candidates: Array, start: int, n: int, differences: Array) -> int:
    """How many symbols from ``start`` also occur from an earlier position. It may overrun n.

    ``candidates`` has the words before ``start``, and then repeats the first. So the loops can run
    over whole batches, without a scalar remainder.
    """
    n_candidates = start + -start % _BATCH
    least = _NO_MATCH
    wanted = words[start]
    for i in range(n_candidates):
        least = min(least, np.uint32(candidates[i] ^ wanted))
    if least:
        return leading_zeros(least)
    # A whole word matches. Compare further words, for the candidates that have matched so far.
    for i in range(n_candidates):
        differences[i] = candidates[i] ^ wanted
    for i in range(np.uint64(start), np.uint64(n_candidates)):
        differences[i] = _NO_MATCH
    length = _WORD
    while not least and start + length < n:
        least = _NO_MATCH
        later = words[length:]
        wanted = later[start]
        for i in range(n_candidates):
            difference = np.uint32((later[i] ^ wanted) | (_NO_MATCH * (differences[i] != 0)))
            differences[i] = difference
            least = min(least, difference)
        length += leading_zeros(least)
    return length


@kernel
def search_phrases(bits: Array, out: Array) -> None:
    """The LZ76 count of each row of zeros and ones."""
    n = bits.shape[1]
    words = np.empty(n + _BATCH, np.uint32)
    candidates = np.empty(n + _BATCH, np.uint32)
    differences = np.empty(n + _BATCH, np.uint32)
    for row in range(len(bits)):
        # Zeros follow the end. They can only lengthen a match that has reached the end already.
        word = np.uint32(0)
        for i in range(n - 1, -1, -1):
            word = np.uint32((word >> 1) | (np.uint32(bits[row, np.uint64(i)]) << _WORD - 1))
            words[np.uint64(i)] = word
        for i in range(len(candidates)):
            candidates[i] = word
        start = n_phrases = np.int64(0)
        while start < n:
            stop = min(start + _longest_match(words, candidates, start, n, differences) + 1, n)
            for i in range(np.uint64(start), np.uint64(stop)):
                candidates[i] = words[i]
            start = stop
            n_phrases += 1
        out[row] = n_phrases
