"""Exact counts of matching templates for sample and approximate entropy of long signals.

One sort turns "within r of sample i" into an interval of ranks. With templates in the order of
their first sample, the candidates that match a template on that sample are consecutive: its band.

The candidates are cut into blocks of 512, whose templates are called members. For each further
coordinate, row j of a table is the bitset of the j lowest members, and a directory converts a rank
to j. The members within an interval of ranks are then the XOR of two rows. A template's matches in
a block take one XOR and one AND per coordinate, and a population count.

NaN is a gap, which no template crosses.
"""

from functools import cache
from typing import Any

import numpy as np

from .bits import (
    BITS,
    LANES,
    counts_ones_in_vectors,
    intersect,
    load,
    packed_sizes,
    popcount,
    store,
    xor,
)
from .bucket_sort import sort_with_order
from .jit import Array, helper, kernel
from .rank_intervals import aligned_words, rank_intervals
from .sampen_short import MAX_REACH, MOST_SAMPLES, matching_pairs_by_rows

LOW_HALF = 0xFFFF_FFFF
#: Blocks of 512 templates, and of 2,048 for signals so long that every band spans many.
NARROW = (0,)
WIDE = (0, 0, 0, 0)
_VERY_LONG = 2**18
#: Up to this length `sampen_short` is faster. It does more population counts and fewer look-ups.
_SHORT = MOST_SAMPLES if counts_ones_in_vectors() else 2500


@cache
def _first_members(size: int) -> Array:
    """Bitset k holds a block's first k members."""
    table = aligned_words((size + 1) * size // 64)
    table[:] = np.packbits(np.tri(size + 1, size, -1, dtype=bool)).view(np.uint64)
    return table


@helper
def _members_below(directory: Array, k: int, rank: int) -> int:
    """How many of the block's members rank below ``rank`` on coordinate k.

    An entry covers 32 ranks: its low half marks members, its high half counts earlier ones.
    """
    entry = directory[np.uint32(k), np.uint32(rank >> 5)]
    return (entry >> 32) + popcount(entry & ((1 << (rank & 31)) - 1))


@helper
def _members_near(
    tables: Array, directory: Array, k: int, ends: Array, first: int, width: tuple[int, ...]
) -> Any:
    """The bitset of the members whose rank on coordinate k is in interval ``first + k``."""
    table = k * (BITS * len(width) + 1)
    at = 2 * (first + k)
    low = _members_below(directory, k, ends[np.uint64(at)])
    high = _members_below(directory, k, ends[np.uint64(at + 1)])
    return xor(load(tables, table + low, width), load(tables, table + high, width))


@helper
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
        alone = xor(load(first, member, width), load(first, member + 1, width))
        store(tables, table + 1 + _members_below(directory, k, ranks[member]), alone)
    members = load(first, 0, width)
    store(tables, table, members)
    for place in range(table + 1, table + 1 + len(ranks)):
        members = xor(members, load(tables, place, width))
        store(tables, place, members)


@helper
def _index_corners(ranks: Array, start: int, stop: int, directory: Array, corners: Array) -> None:
    """Row h of ``corners`` becomes a coordinate-0 directory of the h lowest on coordinate 1.

    It is a two-dimensional cumulative count, so four look-ups count the members in a rectangle.
    """
    for member in range(start, stop):
        row = _members_below(directory, 1, ranks[1, member])
        corners[row + 1, 0] = _members_below(directory, 0, ranks[0, member])
    for entry in range(corners.shape[1]):
        corners[0, entry] = 0
    for row in range(stop - start):
        before = corners[row]
        after = corners[row + 1]
        place = corners[row + 1, 0]
        for entry in range(len(after)):
            after[entry] = before[entry] + (np.int64(entry > place >> 5) << 32)
        after[place >> 5] |= 1 << (place & 31)


@helper
def _count_by_corners(near: Array, directory: Array, corners: Array, counts: Array) -> None:
    """For m = 2, templates' matches among all members of a block, from a rectangle's corners."""
    places = np.empty((len(counts), 4), np.int32)
    for t in range(len(counts)):
        for end in range(4):
            places[t, end] = _members_below(directory, end // 2, near[t, end // 2, end % 2])
    for t in range(len(counts)):
        left = places[t, 0]
        right = places[t, 1]
        lower = places[t, 2]
        upper = places[t, 3]
        inside = _members_below(corners, upper, right) - _members_below(corners, upper, left)
        inside -= _members_below(corners, lower, right) - _members_below(corners, lower, left)
        counts[t] += right - left + (inside << 32)


@kernel
def index_templates(
    x: Array, delay: int, r: float, approximate: bool, band: Array, ranks: Array, near: Array
) -> int:
    """Put the templates in the order of their first sample, and return how many there are.

    Fills each one's ``band`` of candidates and, for its m further samples, their ``ranks`` and the
    ranks that are ``near`` them. For ``approximate`` entropy the band holds earlier templates and
    the template itself too, and a template need not have its last sample.
    """
    m = len(ranks)
    size = len(x)
    samples = np.empty(size)
    remaining = np.empty(size, np.uint32)
    n = n_gaps = run = 0
    for i in range(size):
        samples[i] = x[i]
        remaining[i] = size - i
        n_gaps += x[i] != x[i]
    for i in range(size - 1 if n_gaps else -1, -1, -1):
        run = run + 1 if x[i] == x[i] else 0
        samples[np.uint64(size - 1 - n)] = x[i]
        remaining[np.uint64(size - 1 - n)] = run
        n += run > 0
    n = size - n_gaps
    if not n:
        return 0
    remaining = remaining[n_gaps:]  # samples from each to the end of its segment
    values = np.empty(n + LANES)
    order = np.empty(n, np.uint32)
    sort_with_order(samples[n_gaps:], values[:n], order)
    low, high = rank_intervals(values, r)
    rank_of = np.empty(n, np.uint32)
    starts = np.empty(n + 1, np.uint32)
    own_ranks = np.empty(n + 1, np.uint32)
    templates_below = np.empty(n + 1, np.uint32)
    templates_below[0] = n_templates = 0
    for rank in range(n):
        start = order[rank]
        rank_of[start] = own_ranks[np.uint32(n_templates)] = rank
        starts[np.uint32(n_templates)] = start
        n_templates += (remaining[start] if n_gaps else n - start) > (m - approximate) * delay
        templates_below[rank + 1] = n_templates
    for t in range(n_templates):
        own = own_ranks[t]
        band[t, 0] = np.int64(templates_below[low[own]]) if approximate else t + 1
        band[t, 1] = templates_below[high[own]]
    missing = n  # a sample that a template lacks ranks above all others, and is near nothing
    for k in range(m):
        later = rank_of[(k + 1) * delay :]
        may_lack = approximate and k == m - 1
        for t in range(n_templates):
            if may_lack and remaining[starts[t]] <= m * delay:
                ranks[k, t] = missing
                near[t, k, 0] = 0
                near[t, k, 1] = 0
                missing += 1
            else:
                own = ranks[k, t] = later[starts[t]]
                near[t, k, 0] = low[own]
                near[t, k, 1] = high[own]
    return n_templates


@kernel
def _count_in_blocks(
    index: tuple[Array, Array, Array],
    top: int,
    end: int,
    workspace: tuple[Array, ...],
    width: tuple[int, ...],
    counts: Array,
) -> None:
    """Count the matches of the templates from ``top`` to ``end``, a block of candidates at a time.

    Both ends of the bands rise with the template's number. So the templates whose bands meet a
    block are consecutive, from ``top`` to ``bottom``, and those two only ever move on. A count
    holds the matches on m samples in its low 32 bits, and those on m + 1 in its high ones.
    """
    band, ranks, near = index
    first, tables, directory, corners = workspace
    m = len(ranks)
    size = BITS * len(width)
    edges = band.reshape(-1)  # flat views, which spare the inner loop its multiplications
    ends = near.reshape(-1)
    bottom = top
    for t in range(np.uint64(top), np.uint64(end)):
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
        # The templates from skipped to resumed meet the whole block. Wide blocks at m = 2 count
        # theirs from a rectangle's corners, and the loop below passes over them.
        skipped = resumed = bottom
        if len(width) > 1 and m == 2:
            skipped = top
            while skipped < bottom and band[skipped, 1] < stop:
                skipped += 1
            while resumed > skipped and band[resumed - 1, 0] > start:
                resumed -= 1
            _index_corners(ranks, start, stop if resumed > skipped else start, directory, corners)
            for t in range(skipped, resumed, 512):
                _count_by_corners(near[t:], directory, corners, counts[t : min(t + 512, resumed)])
        for place in range(top, bottom - (resumed - skipped)):
            t = place + (resumed - skipped) * (len(width) > 1 and place >= skipped)
            longer = shorter = xor(
                load(first, max(edges[np.uint64(2 * t)] - start, 0), width),
                load(first, min(edges[np.uint64(2 * t + 1)], stop) - start, width),
            )
            if m == 2:  # the usual order, without a loop inside
                within = _members_near(tables, directory, 0, ends, 2 * t, width)
                shorter = intersect(shorter, within)
                longer = intersect(shorter, _members_near(tables, directory, 1, ends, 2 * t, width))
            for k in range(0 if m == 2 else m):
                within = _members_near(tables, directory, k, ends, m * t, width)
                shorter = longer
                longer = intersect(longer, within)
            counts[np.uint64(t)] += packed_sizes(shorter, longer)


def empty_index(n_times: int, m: int) -> tuple[Array, Array, Array]:
    """Uninitialised ``band``, ``ranks`` and ``near`` for `index_templates`."""
    shapes = (n_times, 2), (m, n_times), (n_times, m, 2)
    band, ranks, near = (np.empty(shape, np.uint32) for shape in shapes)
    return band, ranks, near


def _workspace(
    n_times: int, m: int, approximate: bool, width: tuple[int, ...]
) -> tuple[Array, ...]:
    """The ``first``, ``tables``, ``directory`` and ``corners`` of `_count_in_blocks`."""
    first = _first_members(size := BITS * len(width))
    directory = np.empty((m, n_times * (1 + approximate) // 32 + 1), np.int64)
    corners = np.empty((size + 1, size // 32 + 1) if width == WIDE else (0, 0), np.int64)
    return first, aligned_words(m * len(first)), directory, corners


def count_range(
    index: tuple[Array, Array, Array], approximate: bool, counts: Array, start: int, stop: int
) -> None:
    """Fill ``counts[start:stop]`` for one long signal, as `template_matches` does."""
    m, n_times = index[1].shape
    width = WIDE if n_times >= _VERY_LONG else NARROW
    _count_in_blocks(index, start, stop, _workspace(n_times, m, approximate, width), width, counts)


@kernel
def _template_matches(
    signals: Array,
    delay: int,
    tolerances: Array,
    approximate: bool,
    index: tuple[Array, Array, Array],
    workspace: tuple[Array, ...],
    out: Array,
) -> None:
    """The kernel of `template_matches`. The index and the workspace are reused for each signal."""
    band, ranks, near = index
    for row in range(len(signals)):
        found = index_templates(
            signals[row], delay, tolerances[row], approximate, band, ranks, near
        )
        _count_in_blocks(index, 0, found, workspace, NARROW, out[row])
        for t in range(found, out.shape[1]):
            out[row, t] = 0


def template_matches(
    signals: Array, m: int, delay: int, tolerances: Array, approximate: bool, out: Array
) -> None:
    """Each template's matches: on m samples in the low 32 bits, on m + 1 in the high ones."""
    n_times = signals.shape[1]
    index = empty_index(n_times, m)
    workspace = _workspace(n_times, m, approximate, NARROW)
    _template_matches(signals, delay, tolerances, approximate, index, workspace, out)


@kernel
def sum_packed_counts(counts: Array, out: Array) -> None:
    """Sum each row's packed counts into (n_signals, 2): the matches on m and on m + 1 samples."""
    for row in range(len(counts)):
        packed = counts[row]
        shorter = 0
        longer = 0
        for t in range(len(packed)):
            shorter += packed[t] & LOW_HALF
            longer += packed[t] >> 32
        out[row, 0] = shorter
        out[row, 1] = longer


@kernel
def mean_log_fractions(counts: Array, shift: int, out: Array) -> None:
    """Approximate entropy's phi, from the half of each count that starts at bit ``shift``."""
    for row in range(len(counts)):
        packed = counts[row]
        n_templates = 0
        total = 0.0
        for t in range(len(packed)):
            n_templates += (packed[t] >> shift) & LOW_HALF > 0  # each matches itself
        for start in range(0, len(packed), 32):  # one logarithm for as many factors as fit a float
            matches = templates = 1.0
            for t in range(np.uint64(start), np.uint64(min(start + 32, len(packed)))):
                count = (packed[t] >> shift) & LOW_HALF
                matches *= max(count, 1)
                templates *= n_templates if count else 1
            total += np.log(matches / templates)
        out[row] = total / n_templates


def matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, out: Array) -> None:
    """Sample entropy's B and A: the pairs of templates that match on m and on m + 1 samples."""
    if signals.shape[1] <= _SHORT and m * delay <= MAX_REACH:
        return matching_pairs_by_rows(signals, m, delay, tolerances, out)
    counts = np.empty(signals.shape, np.int64)
    template_matches(signals, m, delay, tolerances, False, counts)
    return sum_packed_counts(counts, out)
