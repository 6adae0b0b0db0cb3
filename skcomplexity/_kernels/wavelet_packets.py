"""The best basis of a wavelet-packet tree, in any number of dimensions.

A level is one flat array, ordered (position, ..., node). With the nodes innermost, filtering
along the first axis is one contiguous pass, however short the nodes have become. After each
filtering, that axis moves behind the other axes, and its low/high bit becomes the nodes' top bit.
"""

import math
from functools import lru_cache

import numpy as np

from .exp_log import entropy_terms
from .jit import Array, helper, kernel, per_row
from .vectors import (
    EIGHT,
    SIXTEEN,
    aligned_floats,
    load_vector,
    multiply_add,
    store_vector,
    zero_vector,
)

ENTROPY, LP, THRESHOLD = range(3)
#: The rows of the buffer to work in. Between filterings, the costs borrow the first.
_EVEN, _ODD, _LOW, _HIGH, _LEVEL = range(5)


@helper
def _filter(work: Array, size: int, hop: int, taps: Array, n_pairs: int) -> None:
    """Filter the rows _EVEN and _ODD into _LOW and _HIGH, writing up to 15 values past ``size``.

    A row of ``taps`` has the low- and high-pass taps for an even position, then for an odd one.
    Consecutive positions are ``hop`` values apart.
    """
    width = work.shape[1]
    for i in range(0, size, 16):
        low = high = zero_vector(SIXTEEN)
        for pair in range(np.uint64(n_pairs)):
            start = i + np.int64(pair) * hop
            even = load_vector(work, _EVEN * width + start, SIXTEEN)
            low = multiply_add(taps[pair, 0], even, low)
            high = multiply_add(taps[pair, 1], even, high)
            odd = load_vector(work, _ODD * width + start, SIXTEEN)
            low = multiply_add(taps[pair, 2], odd, low)
            high = multiply_add(taps[pair, 3], odd, high)
        store_vector(work, _LOW * width + i, low)
        store_vector(work, _HIGH * width + i, high)


@helper
def _copy_runs(
    buffer: Array, start: int, hop: int, to: int, gap: int, count: int, size: int
) -> None:
    """Copy so many runs of one size, which are ``hop`` apart and land ``gap`` apart."""
    if size < 8:  # a long loop inside is quicker than a short one
        for offset in range(size):
            for run in range(count):
                first = start + offset + run * hop
                place = to + offset + run * gap
                buffer[np.uint64(place)] = buffer[np.uint64(first)]
        return
    for run in range(count):
        for i in range(0, size, 8):
            offset = min(i, size - 8)  # the last eight may overlap those before
            values = load_vector(buffer, start + run * hop + offset, EIGHT)
            store_vector(buffer, to + run * gap + offset, values)


@helper
def _split_first_axis(
    work: Array, size: int, length: int, n_nodes: int, taps: Array, first_tap: int
) -> None:
    """One periodic DWT step of every node in ``work[_LEVEL]``, in place.

    The level has ``size`` values, and ``length`` positions on its first axis. Even and odd
    positions are separated first, so that filtering with downsampling reads contiguous values.
    """
    buffer = work.reshape(-1)
    half = length // 2
    inner = size // length
    width = work.shape[1]
    n_pairs = min(len(taps), half)
    n_positions = half + n_pairs - 1
    n_others = inner // n_nodes
    side = done = 0
    while side < 2:  # every other position, carried on periodically
        position = (first_tap + side + 2 * done) % length
        count = min((length - position + 1) // 2, n_positions - done)
        start = _LEVEL * width + position * inner
        to = (_EVEN + side) * width + done * inner
        _copy_runs(buffer, start, 2 * inner, to, inner, count, inner)
        done = (done + count) % n_positions
        side += done == 0
    _filter(work, size // 2, inner, taps, n_pairs)
    for part in range(2 * n_others):
        other = part >> 1
        side = part & 1
        start = (_LOW + side) * width + other * n_nodes
        to = _LEVEL * width + (2 * other * half + side) * n_nodes
        _copy_runs(buffer, start, inner, to, 2 * n_nodes, half, n_nodes)


@helper
def _cost_terms(level: Array, kind: int, parameter: float, terms: Array) -> None:
    """Fill ``terms`` with each coefficient's additive cost: ENTROPY, LP or THRESHOLD."""
    if kind == ENTROPY:  # both arrays have room beyond their ends
        for i in range(0, len(level), len(SIXTEEN)):
            store_vector(terms, i, entropy_terms(load_vector(level, i, SIXTEEN)))
    elif kind == THRESHOLD or parameter == 1:
        for i in range(len(level)):
            terms[i] = np.float64(abs(level[i]) > parameter) if kind == THRESHOLD else abs(level[i])
    else:
        for i in range(len(level)):
            terms[i] = abs(level[i]) ** parameter


@helper
def _fold(terms: Array, n_positions: int, n_nodes: int) -> None:
    """Sum (position, node) over the positions, in halves, which keeps the passes long."""
    while n_positions > 1:
        kept = (n_positions + 1) >> 1
        upper = terms[kept * n_nodes : n_positions * n_nodes]
        for i in range(len(upper)):
            terms[i] += upper[i]
        n_positions = kept


@kernel
def _best_costs(
    signals: Array,
    shape: Array,
    taps: Array,
    first_tap: int,
    kind: int,
    parameter: float,
    work: Array,
    costs: Array,
    split: Array,
    out: Array,
) -> None:
    """Rows are flattened signals of this shape. Each entry of ``taps`` splits one axis once.

    Nodes are listed level by level. With n nodes in a level, node b's children are ``b + n * c``,
    where bit a of c means the detail along axis a.
    """
    size = signals.shape[1]
    ndim = len(shape)
    level = work[_LEVEL, :size]
    terms = work[_EVEN, :size]
    for row in range(len(signals)):
        for i in range(size):
            level[i] = signals[row, i]
        end = np.int64(0)
        for done in range(len(taps) + 1):
            if done % ndim == 0:
                _cost_terms(level, kind, parameter, terms)
                _fold(terms, size >> done, 1 << done)
                found = costs[end:]
                for node in range(1 << done):
                    found[node] = terms[node]
                end += 1 << done
            if done < len(taps):
                length = shape[done % ndim] >> done // ndim
                _split_first_axis(work, size, length, 1 << done, taps[done], first_tap)
        for done in range(len(taps), 0, -ndim):
            end -= 1 << done
            children = costs[end:]
            n_nodes = 1 << done - ndim
            for node in range(np.uint64(n_nodes)):
                total = 0.0
                parent = np.uint64(end - n_nodes) + node
                for child in range(np.int64(node), 1 << done, n_nodes):
                    total += children[np.uint64(child)]
                split[parent] = total < costs[parent]
                costs[parent] = min(costs[parent], total)
        out[row] = costs[0] if np.isfinite(signals[row, 0]) else np.nan


#: A wavelet's low-pass and high-pass, as PyWavelets lists them.
Filters = tuple[tuple[float, ...], tuple[float, ...]]


@lru_cache(maxsize=64)
def _taps_by_step(low_and_high: Filters, shape: tuple[int, ...], depth: int) -> Array:
    """The ``taps`` of `_best_costs`."""
    filters = np.array(low_and_high)
    n_pairs = (filters.shape[1] + 1) // 2
    taps = np.zeros((depth, len(shape), 2 * n_pairs, 2))
    for done, axis in np.ndindex(depth, len(shape)):  # a filter longer than the node wraps round
        places = np.arange(filters.shape[1]) % (shape[axis] >> done)
        np.add.at(taps[done, axis], places, filters.T[::-1])
    return taps.reshape(depth * len(shape), n_pairs, 4)


def best_costs(
    signals: Array, depth: int, filters: Filters, kind: int, parameter: float
) -> tuple[Array, Array]:
    """Each best basis's cost and, for the last signal, which nodes it splits.

    The cost is NaN for a signal that starts with NaN, as one without energy does after scaling.
    """
    shape = signals.shape[1:]
    size = math.prod(shape)
    taps = _taps_by_step(filters, shape, depth)
    # Room for a whole level, or for half of one and the positions that carry it on.
    width = size + -size % 8 + 72
    work = aligned_floats(5, width)
    work[:] = 0
    n_children = 2 ** len(shape)
    split = np.zeros((n_children ** (depth + 1) - 1) // (n_children - 1), dtype=bool)
    first_tap = 1 - len(filters[0]) // 2  # PyWavelets' output i starts at input 2i + this
    arguments = np.array(shape), taps, first_tap, kind, parameter, work
    rows = signals.reshape(len(signals), -1)
    return per_row(_best_costs, rows, *arguments, np.empty(len(split)), split), split
