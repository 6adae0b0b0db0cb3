"""Exact counts of the templates that match within a tolerance.

One sort turns "within r of sample i" into an interval of ranks. With templates in the order of
their first sample, each one's candidates form a band. The band is cut into blocks of 512, and for
each further coordinate a table holds the block's members below every rank as bitsets. A
template's matches in a block are then one XOR and one AND a coordinate, and a count of ones.
"""

import numpy as np

from .bits import (
    BITS,
    LANES,
    WORDS,
    both,
    count_within,
    either,
    load,
    packed_sizes,
    popcount,
    store,
)
from .jit import Array, kernel
from .ordering import sort_with_order

_LOW_HALF = 0xFFFF_FFFF
# Row k is the bitset of a block's first k members.
_FIRST = np.packbits(np.tri(BITS + 1, BITS, -1, dtype=bool), axis=1).view(np.uint64)


@kernel
def _rank_intervals(x: Array, r: float) -> tuple[Array, Array, Array]:
    """The sorting order and, for each rank, the ranks ``[low, high)`` that lie within r."""
    n = len(x)
    values = np.empty(n + LANES)
    values[n:] = np.nan  # within r of nothing
    order = np.empty(n, np.uint32)
    sort_with_order(x, values[:n], order)
    low, high = np.zeros(n + 1, np.uint32), np.empty(n, np.uint32)
    end = 0
    for group in range(0, n, 6):
        # A group's ranks all search on from one place, so that none waits for the one before.
        start = end
        for rank in range(np.uint64(group), np.uint64(min(group + 6, n))):
            end = start + count_within(values, start, values[rank], r)
            while end == start + LANES:
                start = end
                end += count_within(values, start, values[rank], r)
            high[rank] = end
            low[np.uint64(end)] = rank + 1  # nearness is mutual: these are too low for `end`
    too_low = np.uint32(0)
    for rank in range(n):
        too_low = max(too_low, low[rank])
        low[rank] = too_low
    return order, low, high


@kernel
def _aligned_bitsets(n_bitsets: int) -> Array:
    """Room for bitsets that each fill one cache line."""
    words = np.empty((n_bitsets + 1) * WORDS, np.uint64)
    return words[-np.int64(words.ctypes.data // 8) % WORDS :]


@kernel
def _members_below(directory: Array, k: int, rank: int) -> int:
    """How many of the block's members rank below ``rank`` on coordinate k.

    An entry covers 32 ranks: its low half marks members, its high half counts earlier ones.
    """
    entry = directory[k, np.uint32(rank >> 5)]
    return (entry >> 32) + popcount(entry & ((1 << (rank & 31)) - 1))


@kernel
def _index_block(ranks: Array, k: int, first: Array, directory: Array, tables: Array) -> None:
    """Build coordinate k's directory and table from the ranks of one block's members."""
    entries = directory[k]
    entries[:] = 0
    for member in range(len(ranks)):
        entries[np.uint32(ranks[member] >> 5)] |= 1 << (ranks[member] & 31)
    earlier = 0
    for i in range(len(entries)):
        marks = entries[i]
        entries[i] = marks | (earlier << 32)
        earlier += popcount(marks)
    table = k * (BITS + 1)
    for member in range(len(ranks)):
        alone = either(load(first, member), load(first, member + 1))
        store(tables, table + 1 + _members_below(directory, k, ranks[member]), alone)
    members = load(first, 0)
    store(tables, table, members)
    for place in range(table + 1, table + 1 + len(ranks)):
        members = either(members, load(tables, place))
        store(tables, place, members)


@kernel
def _count_matches(
    x: Array, m: int, delay: int, r: float, n_templates: int, each_pair_once: bool
) -> Array:
    """Each template's matches: on m samples in the low 32 bits, on m + 1 in the high ones.

    Templates come in the order of their first sample. One that runs off the signal's end has no
    match on m + 1 samples. Unless ``each_pair_once``, a template also matches itself.
    """
    n = len(x)
    order, low, high = _rank_intervals(x, r)
    # Samples past the end rank above all others, and have an empty interval.
    rank_of = np.empty(n + delay, np.uint32)
    templates_below = np.zeros(n + 1, np.uint32)
    starts = np.empty(n + 1, np.uint32)
    found = 0
    for rank in range(n):
        rank_of[order[rank]] = rank
        starts[np.uint32(found)] = order[rank]
        found += order[rank] < n_templates
        templates_below[rank + 1] = found
    for i in range(n, n + delay):
        rank_of[i] = i

    band = np.empty((n_templates, 2), np.uint32)
    for t in range(n_templates):
        own = rank_of[starts[t]]
        band[t, 0] = t + 1 if each_pair_once else np.int64(templates_below[low[own]])
        band[t, 1] = templates_below[high[own]]
    ranks = np.empty((m, n_templates), np.uint32)
    near = np.zeros((n_templates, m, 2), np.uint32)
    for k in range(m):
        later = rank_of[(k + 1) * delay :]
        for t in range(n_templates):
            own = ranks[k, t] = later[starts[t]]
            if own < n:
                near[t, k, 0], near[t, k, 1] = low[own], high[own]

    first = _aligned_bitsets(BITS + 1)
    for size in range(min(BITS, n_templates) + 1):
        store(first, size, load(_FIRST, size))
    tables = _aligned_bitsets(m * (BITS + 1))
    directory = np.empty((m, (n + delay) // 32 + 1), np.int64)
    counts = np.zeros(n_templates, np.int64)
    top = bottom = 0  # the templates whose bands meet the block
    for start in range(0, n_templates, BITS):
        stop = min(start + BITS, n_templates)
        for k in range(m):
            _index_block(ranks[k, start:stop], k, first, directory, tables)
        while band[top, 1] <= start:
            top += 1
        while bottom < n_templates and band[bottom, 0] < stop:
            bottom += 1
        for t in range(np.uint64(top), np.uint64(bottom)):
            longer = shorter = either(
                load(first, max(band[t, 0] - start, 0)), load(first, min(band[t, 1], stop) - start)
            )
            for k in range(m):
                table = k * (BITS + 1)
                within = either(
                    load(tables, table + _members_below(directory, k, near[t, k, 0])),
                    load(tables, table + _members_below(directory, k, near[t, k, 1])),
                )
                shorter, longer = longer, both(longer, within)
            counts[t] += packed_sizes(shorter, longer)
    return counts


@kernel
def matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, out: Array) -> None:
    """Sample entropy's B and A: the pairs of templates that match on m and on m + 1 samples."""
    n_templates = signals.shape[1] - m * delay
    for row in range(len(signals)):
        shorter = longer = 0
        for packed in _count_matches(signals[row], m, delay, tolerances[row], n_templates, True):
            shorter += packed & _LOW_HALF
            longer += packed >> 32
        out[row, 0], out[row, 1] = shorter, longer


@kernel
def approximate_entropies(
    signals: Array, m: int, delay: int, tolerances: Array, out: Array
) -> None:
    n_longer = signals.shape[1] - m * delay
    n_shorter = n_longer + delay
    for row in range(len(signals)):
        shorter = longer = 0.0
        for packed in _count_matches(signals[row], m, delay, tolerances[row], n_shorter, False):
            shorter += np.log((packed & _LOW_HALF) / n_shorter)
            if packed >> 32:
                longer += np.log((packed >> 32) / n_longer)
        out[row] = shorter / n_shorter - longer / n_longer
