"""The best basis of a wavelet-packet tree, in any number of dimensions.

A level is one flat array, ordered (position, ..., node). With the nodes innermost, a filter tap
along the first axis is one long contiguous pass, however short the nodes have become. After each
filtering, that axis moves behind the other axes, and its low/high bit becomes the nodes' top bit.
"""

import numpy as np

from .elementary import x_log_x
from .jit import Array, kernel, polynomial_kernel

ENTROPY, LP, THRESHOLD = range(3)


@polynomial_kernel
def _add_taps(even: Array, odd: Array, taps: Array, low: Array, high: Array) -> None:
    low_even, low_odd, high_even, high_odd = taps[0], taps[1], taps[2], taps[3]
    for i in range(len(low)):
        low[i] = low[i] + low_even * even[i] + low_odd * odd[i]
        high[i] = high[i] + high_even * even[i] + high_odd * odd[i]


@kernel
def _copy(source: Array, start: int, target: Array, to: int, count: int) -> None:
    for i in range(np.uint64(count)):
        target[np.uint64(to) + i] = source[np.uint64(start) + i]


@kernel
def _split_first_axis(
    level: Array, length: int, n_nodes: int, taps: Array, first_shift: int, work: Array
) -> None:
    half, inner, size = length // 2, len(level) // length, len(level) // 2
    even, odd, low, high = work[0], work[1], work[2], work[3]
    for position in range(half):
        _copy(level, 2 * position * inner, even, position * inner, inner)
        _copy(level, (2 * position + 1) * inner, odd, position * inner, inner)
    low[:] = 0
    high[:] = 0
    for pair in range(len(taps)):
        shift = (first_shift + pair) % half * inner  # periodic: rotate, in two stretches
        rest = size - shift
        _add_taps(even[shift:], odd[shift:], taps[pair], low[:rest], high[:rest])
        _add_taps(even, odd, taps[pair], low[rest:], high[rest:])
    for other in range(inner // n_nodes):
        for position in range(half):
            start, to = position * inner + other * n_nodes, (other * half + position) * 2 * n_nodes
            _copy(low, start, level, to, n_nodes)
            _copy(high, start, level, to + n_nodes, n_nodes)


@kernel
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
    _copy(terms, 0, costs, 0, len(costs))


@kernel
def best_costs(
    signals: Array,
    shape: Array,
    depth: int,
    taps: Array,
    first_shift: int,
    kind: int,
    parameter: float,
    split: Array,
    out: Array,
) -> None:
    """Each best basis's cost. ``split`` receives, for the last row, which nodes it splits.

    Rows are flattened signals of this shape. Nodes are listed level by level. With n nodes in a
    level, node b's children are ``b + n * c``, where bit a of c means the detail along axis a.
    """
    level, terms = np.empty(signals.shape[1]), np.empty(signals.shape[1])
    work = np.empty((4, len(level) // 2))
    n_children = 1 << len(shape)
    costs = np.empty(len(split))
    for row in range(len(signals)):
        _copy(signals[row], 0, level, 0, len(level))
        start, n_nodes = 0, 1
        _node_costs(level, kind, parameter, terms, costs[:1])
        for done in range(depth):
            start += n_nodes
            for length in shape:
                _split_first_axis(level, length >> done, n_nodes, taps, first_shift, work)
                n_nodes *= 2
            _node_costs(level, kind, parameter, terms, costs[start : start + n_nodes])
        for _ in range(depth):
            n_nodes //= n_children
            children, parents, sums = costs[start:], costs[start - n_nodes :], terms[:n_nodes]
            sums[:] = 0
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
