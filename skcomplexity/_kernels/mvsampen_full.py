"""Match counts of the full multivariate sample entropy, which extends each channel in turn.

A template concatenates m samples of each channel. Extending channel c inserts one sample after that
channel's own. When templates that were extended in channels k < c are compared, they are aligned up
to channel k and after channel c, and offset by one sample in between.

Bit b of word w of a row stands for the template that starts at sample 64 w + b. A row marks the
samples of a channel that are within r of one sample. It serves every template that holds that
sample, so the last few rows are kept in a ring buffer, and a later coordinate of the other
templates is the same row shifted down. A vector may read on into the next row, but only for
templates that are not usable.
"""

from typing import Any

import numpy as np

from .bits import WORDS, add_sizes, intersect, load, moved_down, near_word, store, total_size, xor
from .jit import Array, helper, kernel

_WIDTH = (0,)


@helper
def _moved(rows: Array, at: int, count: int) -> Any:
    """A vector of the words from ``at``, as if the row were moved down by so many bits."""
    return moved_down(rows, at + (count >> 6), count & 63)


@kernel
def full_matches(
    epoch: Array, usable: Array, m: int, delay: int, r: float, start: int, stop: int
) -> tuple[int, int]:
    """The matching pairs before and after the extension, for the templates from start to stop.

    ``epoch`` is padded with NaN to 64 samples for each word of a row. ``usable`` has a bit for each
    template that holds no gap. Between the extensions of two channels, the templates are offset by
    one sample, so each sample there is compared with the other template's next one.
    """
    n_channels = len(epoch)
    n_words = epoch.shape[1] // 64
    n_kept = m * delay + 1
    size = n_kept * n_channels * n_words + 2 * WORDS + n_kept // 64
    own = np.zeros(size, np.uint64)  # a sample against its own channel
    crossed = np.zeros(size, np.uint64)  # and against the next one
    slots = np.empty(m + 1, np.int64)
    same = np.empty(n_channels * WORDS, np.uint64)
    after = np.empty(n_channels * WORDS, np.uint64)
    carried = np.empty(n_channels * WORDS, np.uint64)
    later = np.empty(WORDS, np.uint64)
    none = xor(load(usable, 0, _WIDTH), load(usable, 0, _WIDTH))
    shorter = longer = none
    for t in range(start, stop + m * delay):
        for c in range(n_channels):
            row = (t % n_kept * n_channels + c) * n_words
            for w in range(n_words):
                own[row + w] = near_word(epoch[c], 64 * w, epoch[c, t], r)
            for w in range(n_words if c else 0):
                crossed[row + w] = near_word(epoch[c], 64 * w, epoch[c - 1, t], r)
        i = t - m * delay
        if i < start or not (usable[i >> 6] >> np.uint64(i & 63)) & np.uint64(1):
            continue
        for k in range(m + 1):
            slots[k] = (i + k * delay) % n_kept * n_channels * n_words
        for vector in range(len(usable) // WORDS):
            w = vector * WORDS
            matches = load(usable, vector, _WIDTH)
            for c in range(n_channels - 1, -1, -1):
                store(after, c, matches)
                channel = _moved(own, slots[0] + c * n_words + w, 0)
                for k in range(1, m):
                    channel = intersect(channel, _moved(own, slots[k] + c * n_words + w, k * delay))
                store(same, c, channel)
                matches = intersect(matches, channel)
            for k in range(WORDS):  # the templates after i
                n_earlier = min(max(i + 1 - 64 * (w + k), 0), 64)
                later[k] = np.uint64(-1 << n_earlier if n_earlier < 64 else 0)
            matches = intersect(matches, load(later, 0, _WIDTH))
            shorter = add_sizes(shorter, matches)
            before = load(usable, vector, _WIDTH)
            for c in range(n_channels):
                at = c * n_words + w
                extended = intersect(matches, _moved(own, slots[m] + at, m * delay))
                longer = add_sizes(longer, extended)
                if c:
                    stepped = load(usable, vector, _WIDTH)
                    for k in range(m - 1):
                        stepped = intersect(stepped, _moved(own, slots[k] + at, (k + 1) * delay))
                    ended = intersect(
                        load(after, c, _WIDTH), _moved(own, slots[m - 1] + at, m * delay)
                    )
                    linked = intersect(stepped, _moved(crossed, slots[m - 1] + at, 0))
                    started = intersect(before, _moved(crossed, slots[m] + at, 0))
                    # Entry k: offset since template i's extension in channel k.
                    for k in range(c - 1):
                        still = intersect(load(carried, k, _WIDTH), linked)
                        store(carried, k, still)
                        longer = add_sizes(longer, intersect(still, ended))
                    store(carried, c - 1, intersect(started, stepped))
                    longer = add_sizes(longer, intersect(intersect(started, stepped), ended))
                before = intersect(before, load(same, c, _WIDTH))
    return total_size(shorter), total_size(longer)
