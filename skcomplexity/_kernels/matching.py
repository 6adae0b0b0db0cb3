"""Exact counts of the templates that match within a tolerance.

One sort turns "within r of sample i" into an interval of ranks. With templates in the order of
their first sample, each one's candidates form a band. The band is cut into blocks of 512, and for
each further coordinate a table holds the block's members below every rank as bitsets. A
template's matches in a block are then one XOR and one AND a coordinate, and a count of ones.

NaN is a gap, which no template crosses.
"""

from functools import cache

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
from .diagonals import pairs_up_to_lag
from .jit import Array, kernel
from .ordering import sort_with_order

LOW_HALF = 0xFFFF_FFFF
#: Blocks of 512 templates, and of 2,048 for signals so long that every band spans many.
NARROW, WIDE = (0,), (0, 0, 0, 0)
_SHORT = 640  # up to here, comparing all pairs beats sorting


@kernel
def _rank_intervals(x: Array, r: float) -> tuple[Array, Array, Array]:
    """The sorting order and, for each rank, the ranks ``[low, high)`` that lie within r."""
    n = len(x)
    values = np.empty(n + LANES)
    for rank in range(n, n + LANES):
        values[rank] = np.nan  # within r of nothing
    order = np.empty(n, np.uint32)
    sort_with_order(x, values[:n], order)
    low, high = np.empty(n + 1, np.uint32), np.empty(n, np.uint32)
    for rank in range(n + 1):
        low[rank] = 0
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


def _aligned_words(n_words: int) -> Array:
    """Room for bitsets that each start a cache line."""
    words = np.empty(n_words + WORDS, np.uint64)
    return words[-(words.ctypes.data // 8) % WORDS :][:n_words]


@cache
def _first_members(size: int) -> Array:
    """Bitset k holds a block's first k members."""
    table = _aligned_words((size + 1) * size // 64)
    table[:] = np.packbits(np.tri(size + 1, size, -1, dtype=bool)).view(np.uint64)
    return table


@kernel
def _members_below(directory: Array, k: int, rank: int) -> int:
    """How many of the block's members rank below ``rank`` on coordinate k.

    An entry covers 32 ranks: its low half marks members, its high half counts earlier ones.
    """
    entry = directory[k, np.uint32(rank >> 5)]
    return (entry >> 32) + popcount(entry & ((1 << (rank & 31)) - 1))


@kernel
def _index_block(
    ranks: Array, k: int, first: Array, directory: Array, tables: Array, width: tuple[int, ...]
) -> None:
    """Build coordinate k's directory and table from the ranks of one block's members."""
    entries = directory[k]
    for i in range(len(entries)):
        entries[i] = 0
    for member in range(len(ranks)):
        entries[np.uint32(ranks[member] >> 5)] |= 1 << (ranks[member] & 31)
    earlier = 0
    for i in range(len(entries)):
        marks = entries[i]
        entries[i] = marks | (earlier << 32)
        earlier += popcount(marks)
    table = k * (BITS * len(width) + 1)
    for member in range(len(ranks)):
        alone = either(load(first, member, width), load(first, member + 1, width))
        store(tables, table + 1 + _members_below(directory, k, ranks[member]), alone)
    members = load(first, 0, width)
    store(tables, table, members)
    for place in range(table + 1, table + 1 + len(ranks)):
        members = either(members, load(tables, place, width))
        store(tables, place, members)


@kernel
def index_templates(
    x: Array, delay: int, r: float, approximate: bool, band: Array, ranks: Array, near: Array
) -> int:
    """Put the templates in the order of their first sample, and return how many there are.

    Fills each one's ``band`` of candidates and, for its m further samples, their ``ranks`` and the
    ranks that are ``near`` them. For ``approximate`` entropy the band holds earlier templates and
    the template itself too, and a template need not have its last sample.
    """
    m, size = len(ranks), len(x)
    samples, room = np.empty(size), np.empty(size, np.uint32)
    n = run = 0
    for i in range(size - 1, -1, -1):
        is_sample = x[i] == x[i]
        run = run + 1 if is_sample else 0
        samples[np.uint64(size - 1 - n)], room[np.uint64(size - 1 - n)] = x[i], run
        n += is_sample
    if not n:
        return 0
    room = room[size - n :]  # samples from each to the end of its stretch
    order, low, high = _rank_intervals(samples[size - n :], r)
    rank_of, starts = np.empty(n, np.uint32), np.empty(n + 1, np.uint32)
    templates_below = np.empty(n + 1, np.uint32)
    templates_below[0] = n_templates = 0
    for rank in range(n):
        rank_of[order[rank]] = rank
        starts[np.uint32(n_templates)] = order[rank]
        n_templates += room[order[rank]] > (m - approximate) * delay
        templates_below[rank + 1] = n_templates
    for t in range(n_templates):
        own = rank_of[starts[t]]
        band[t, 0] = np.int64(templates_below[low[own]]) if approximate else t + 1
        band[t, 1] = templates_below[high[own]]
    missing = n  # a sample that a template lacks ranks above all others, and is near nothing
    for k in range(m):
        later, may_lack = rank_of[(k + 1) * delay :], approximate and k == m - 1
        for t in range(n_templates):
            if may_lack and room[starts[t]] <= m * delay:
                ranks[k, t], near[t, k, 0], near[t, k, 1] = missing, 0, 0
                missing += 1
            else:
                own = ranks[k, t] = later[starts[t]]
                near[t, k, 0], near[t, k, 1] = low[own], high[own]
    return n_templates


@kernel
def _count_in_blocks(
    index: tuple[Array, Array, Array],
    top: int,
    end: int,
    room: tuple[Array, Array, Array],
    width: tuple[int, ...],
    counts: Array,
) -> None:
    (band, ranks, near), (first, tables, directory) = index, room
    m, size, bottom = len(ranks), BITS * len(width), top
    for t in range(top, end):
        counts[t] = 0
    last = np.int64(band[end - 1, 1]) if top < end else 0
    for start in range(band[top, 0] if top < end else 0, last, size):
        stop = min(start + size, last)
        for k in range(m):
            _index_block(ranks[k, start:stop], k, first, directory, tables, width)
        while band[top, 1] <= start:  # keep the templates whose bands meet the block
            top += 1
        while bottom < end and band[bottom, 0] < stop:
            bottom += 1
        for t in range(np.uint64(top), np.uint64(bottom)):
            longer = shorter = either(
                load(first, max(band[t, 0] - start, 0), width),
                load(first, min(band[t, 1], stop) - start, width),
            )
            for k in range(m):
                table = k * (size + 1)
                within = either(
                    load(tables, table + _members_below(directory, k, near[t, k, 0]), width),
                    load(tables, table + _members_below(directory, k, near[t, k, 1]), width),
                )
                shorter, longer = longer, both(longer, within)
            counts[t] += packed_sizes(shorter, longer)


def empty_index(n_times: int, m: int) -> tuple[Array, Array, Array]:
    shapes = (n_times, 2), (m, n_times), (n_times, m, 2)
    band, ranks, near = (np.empty(shape, np.uint32) for shape in shapes)
    return band, ranks, near


def _room(n_times: int, m: int, approximate: bool, width: tuple[int, ...]) -> tuple[Array, ...]:
    first = _first_members(BITS * len(width))
    directory = np.empty((m, n_times * (1 + approximate) // 32 + 1), np.int64)
    return first, _aligned_words(m * len(first)), directory


def count_range(
    index: tuple[Array, Array, Array], approximate: bool, counts: Array, start: int, stop: int
) -> None:
    """Fill ``counts[start:stop]`` for one long signal, as `template_matches` does."""
    m, n_times = index[1].shape
    room = _room(n_times, m, approximate, WIDE)
    _count_in_blocks(index, start, stop, room, WIDE, counts)  # type: ignore[arg-type]


@kernel
def _template_matches(
    signals: Array,
    delay: int,
    tolerances: Array,
    approximate: bool,
    index: tuple[Array, Array, Array],
    room: tuple[Array, Array, Array],
    out: Array,
) -> None:
    band, ranks, near = index
    for row in range(len(signals)):
        found = index_templates(
            signals[row], delay, tolerances[row], approximate, band, ranks, near
        )
        _count_in_blocks(index, 0, found, room, NARROW, out[row])
        for t in range(found, out.shape[1]):
            out[row, t] = 0


def template_matches(
    signals: Array, m: int, delay: int, tolerances: Array, approximate: bool, out: Array
) -> None:
    """Each template's matches: on m samples in the low 32 bits, on m + 1 in the high ones."""
    n_times = signals.shape[1]
    index, room = empty_index(n_times, m), _room(n_times, m, approximate, NARROW)
    _template_matches(signals, delay, tolerances, approximate, index, room, out)  # type: ignore[arg-type]


@kernel
def add_up(counts: Array, out: Array) -> None:
    for row in range(len(counts)):
        packed, shorter, longer = counts[row], 0, 0
        for t in range(len(packed)):
            shorter += packed[t] & LOW_HALF
            longer += packed[t] >> 32
        out[row, 0], out[row, 1] = shorter, longer


def matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, out: Array) -> None:
    """Sample entropy's B and A: the pairs of templates that match on m and on m + 1 samples."""
    if signals.shape[1] <= _SHORT:
        return pairs_up_to_lag(signals, m, delay, tolerances, _SHORT, out)
    counts = np.empty(signals.shape, np.int64)
    template_matches(signals, m, delay, tolerances, False, counts)
    return add_up(counts, out)
