"""State transitions of a principal component, for the perturbational complexity index."""

import numpy as np

from .bits import bits_to_float, float_to_bits
from .jit import Array, kernel


@kernel
def distance_of_rank(ordered: Array, rank: int) -> float:
    """``sorted(abs(x[:, None] - x).ravel())[rank]`` of sorted samples, without that matrix.

    It bisects on the distance's bit pattern, which orders non-negative floats as their values do.
    """
    low = 0
    high = float_to_bits(ordered[-1] - ordered[0])
    while low < high:
        middle = low + (high - low) // 2
        n_within = len(ordered)
        first = 0
        for i in range(len(ordered)):
            while ordered[i] - ordered[first] > bits_to_float(middle):
                first += 1
            n_within += 2 * (i - first)
        if n_within > rank:
            high = middle
        else:
            low = middle + 1
    return bits_to_float(low)


@kernel
def count_transitions(x: Array, thresholds: Array, out: Array) -> None:
    """For each evenly spaced threshold, how often ``D <= threshold`` changes along a row of D.

    D is the distance matrix of x. Two adjacent entries differ over one range of thresholds, so only
    its ends are marked, and a cumulative sum follows. ``out`` starts at 0, and has one spare item.
    NaN is a gap.
    """
    n = len(thresholds)
    span = thresholds[-1] - thresholds[0]
    gain = (n - 1) / span if span > 0 else 0.0
    for i in range(len(x)):
        previous = -1
        for j in range(len(x)):
            distance = abs(x[i] - x[j])
            level = -1
            if distance == distance:  # the level is the number of thresholds below the distance
                level = np.int64(min(max((distance - thresholds[0]) * gain + 1, 0.0), n))
                while level and thresholds[level - 1] >= distance:
                    level -= 1
                while level < n and thresholds[level] < distance:
                    level += 1
                if previous >= 0:
                    out[min(level, previous)] += 1
                    out[max(level, previous)] -= 1
            previous = level
    for level in range(1, n):
        out[level] += out[level - 1]
