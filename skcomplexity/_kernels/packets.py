"""The best basis of a wavelet-packet tree, in any number of dimensions.

A level is one flat array, ordered (position, ..., node). With the nodes innermost, eight filter
taps along the first axis are one contiguous pass, however short the nodes have become. After each
filtering, that axis moves behind the other axes, and its low/high bit becomes the nodes' top bit.
"""

import numpy as np

from .bits import load, store
from .elementary import x_log_x
from .jit import Array, helper, kernel, per_row, polynomial_helper
from .ranks import aligned_words

ENTROPY, LP, THRESHOLD = range(3)


@helper
def _eight(x: Array) -> tuple[float, ...]:
    return x[0], x[1], x[2], x[3], x[4], x[5], x[6], x[7]


@polynomial_helper
def _add_taps(
    even: Array, odd: Array, hop: int, taps: Array, is_first: bool, low: Array, high: Array
) -> None:
    """Four pairs of taps of both filters, in one pass."""
    a, b, c = np.uint64(hop), np.uint64(2 * hop), np.uint64(3 * hop)
    l0, l1, l2, l3, l4, l5, l6, l7 = _eight(taps[0])
    h0, h1, h2, h3, h4, h5, h6, h7 = _eight(taps[1])
    for i in range(np.uint64(len(low))):
        x0, x2, x4, x6 = even[i], even[i + a], even[i + b], even[i + c]
        x1, x3, x5, x7 = odd[i], odd[i + a], odd[i + b], odd[i + c]
        lows = (l0 * x0 + l1 * x1 + l2 * x2 + l3 * x3) + (l4 * x4 + l5 * x5 + l6 * x6 + l7 * x7)
        highs = (h0 * x0 + h1 * x1 + h2 * x2 + h3 * x3) + (h4 * x4 + h5 * x5 + h6 * x6 + h7 * x7)
        low[i], high[i] = (lows, highs) if is_first else (low[i] + lows, high[i] + highs)


@helper
def _copy_runs(
    source: Array, start: int, hop: int, target: Array, to: int, gap: int, count: int, size: int
) -> None:
    """Copy so many runs of one size, which are ``hop`` apart and land ``gap`` apart."""
    if size % 8 == 0:
        for run in range(count):
            first, place = source[start + run * hop :], target[to + run * gap :]
            for i in range(size // 8):
                store(place, i, load(first, i, (0,)))
    elif size >= 8:
        for run in range(count):
            first, place = np.uint64(start + run * hop), np.uint64(to + run * gap)
            for i in range(np.uint64(size)):
                target[place + i] = source[first + i]
    else:  # a long loop inside is quicker than a short one
        for offset in range(size):
            for run in range(count):
                target[np.uint64(to + offset + run * gap)] = source[
                    np.uint64(start + offset + run * hop)
                ]


@helper
def _split_first_axis(
    level: Array, length: int, n_nodes: int, taps: Array, first_tap: int, work: Array
) -> None:
    half, inner, size = length // 2, len(level) // length, len(level) // 2
    n_groups = min(len(taps), (half + 3) // 4)
    n_positions = half + 4 * n_groups - 1
    for side in range(2):  # every other position, carried on periodically
        done = 0
        while done < n_positions:
            position = (first_tap + side + 2 * done) % length
            count = min((length - position + 1) // 2, n_positions - done)
            _copy_runs(
                level, position * inner, 2 * inner, work[side], done * inner, inner, count, inner
            )
            done += count
    for group in range(n_groups):
        even, odd = work[0, 4 * group * inner :], work[1, 4 * group * inner :]
        _add_taps(even, odd, inner, taps[group], group == 0, work[2, :size], work[3, :size])
    for side in range(2):
        for other in range(inner // n_nodes):
            to = (2 * other * half + side) * n_nodes
            _copy_runs(
                work[2 + side], other * n_nodes, inner, level, to, 2 * n_nodes, half, n_nodes
            )


@helper
def _node_costs(level: Array, kind: int, parameter: float, terms: Array, costs: Array) -> None:
    if kind == ENTROPY:
        for i in range(len(level)):
            terms[i] = -x_log_x(level[i] * level[i])
    elif kind == THRESHOLD:
        for i in range(len(level)):
            terms[i] = abs(level[i]) > parameter
    elif parameter == 1:
        for i in range(len(level)):
            terms[i] = abs(level[i])
    else:
        for i in range(len(level)):
            terms[i] = abs(level[i]) ** parameter
    n_positions = len(level) // len(costs)
    while n_positions > 1:  # fold in halves, which keeps the passes long
        kept = (n_positions + 1) // 2
        upper = terms[kept * len(costs) : n_positions * len(costs)]
        for i in range(len(upper)):
            terms[i] += upper[i]
        n_positions = kept
    for i in range(len(costs)):
        costs[i] = terms[i]


@kernel
def _best_costs(
    signals: Array,
    shape: Array,
    depth: int,
    taps: Array,
    first_tap: int,
    kind: int,
    parameter: float,
    work: Array,
    split: Array,
    out: Array,
) -> None:
    """Rows are flattened signals of this shape.

    Nodes are listed level by level. With n nodes in a level, node b's children are ``b + n * c``,
    where bit a of c means the detail along axis a.
    """
    level, terms = work[4, : signals.shape[1]], work[0, : signals.shape[1]]
    n_children = 1 << len(shape)
    costs = np.empty(len(split))
    for row in range(len(signals)):
        for i in range(len(level)):
            level[i] = signals[row, i]
        start, n_nodes = np.int64(0), np.int64(1)
        for done in range(-1, depth):
            start += n_nodes * (done >= 0)
            for axis in range(len(shape) * (done >= 0)):
                _split_first_axis(
                    level, shape[axis] >> done, n_nodes, taps[done, axis], first_tap, work
                )
                n_nodes *= 2
            _node_costs(level, kind, parameter, terms, costs[start : start + n_nodes])
        for _ in range(depth):
            n_nodes //= n_children
            children, parents, sums = costs[start:], costs[start - n_nodes :], terms[:n_nodes]
            for node in range(n_nodes):
                sums[node] = 0
            for child in range(n_children):
                siblings = children[child * n_nodes :]
                for node in range(n_nodes):
                    sums[node] += siblings[node]
            start -= n_nodes
            better = split[start:]
            for node in range(n_nodes):
                better[node] = sums[node] < parents[node]
                parents[node] = min(parents[node], sums[node])
        out[row] = costs[0]


def best_costs(
    signals: Array, depth: int, filters: Array, kind: int, parameter: float
) -> tuple[Array, Array]:
    """Each best basis's cost and, for the last signal, which nodes it splits.

    ``filters`` are the low-pass and the high-pass, as PyWavelets lists them.
    """
    shape, size = signals.shape[1:], signals[0].size
    taps = np.zeros((depth, len(shape), 2, filters.shape[1] + -filters.shape[1] % 8))
    for done, axis in np.ndindex(depth, len(shape)):  # a filter longer than the node wraps round
        places = np.arange(filters.shape[1]) % (shape[axis] >> done)
        taps[done, axis, :, : places.max() + 1] = [
            np.bincount(places, one[::-1]) for one in filters
        ]
    taps = taps.reshape(depth, len(shape), 2, taps.shape[-1] // 8, 8).swapaxes(2, 3).copy()
    # Room for a whole level, or for half of one and the positions that carry it on.
    width = 2 * size + -2 * size % 8 + 72
    work = aligned_words(5 * width).view(np.float64).reshape(5, width)
    work[:] = 0
    split = np.zeros(sum(2 ** (len(shape) * k) for k in range(depth + 1)), dtype=bool)
    first_tap = 1 - filters.shape[1] // 2  # PyWavelets' output i starts at input 2i + this
    arguments = np.array(shape), depth, taps, first_tap, kind, parameter
    return per_row(_best_costs, signals.reshape(len(signals), -1), *arguments, work, split), split
