"""Fuzzy entropy's sums of exp(-d ** power / r) over all pairs of templates.

`similarity_sum` is the general method, in quadratic time. Centred templates of two samples lie on a
line and those of three in a plane, where the other functions need about linear or n log n time.
They return NaN where they do not apply, and the caller falls back on the general method.
``templates`` has the shape (m, n_templates), and d is the Chebyshev distance.
"""

import numpy as np

from .bits import bits_to_float, float_to_bits
from .exp_log import exp2_negative
from .jit import Array, helper, kernel, summing_helper, summing_kernel
from .moments import magnitude_bits
from .vectors import SIXTEEN, load_vector, multiply_add, store_vector, zero_vector

_TILE = 1024  # distances in the first-level cache at a time
_MAX_NODES = 2**22  # in the tree, which then takes 32 MB
_WIDTH = 48  # nodes of a bump in the tree: a whole number of vectors
_REACH = 18  # grid nodes from a bump's centre to where it is under 1e-16


@helper
def _distances(templates: Array, i: int, first: int, out: Array) -> None:
    """The Chebyshev distances from template i to the ``len(out)`` templates from ``first``."""
    own = templates[0, i]
    others = templates[0, first:]
    for j in range(len(out)):
        out[j] = abs(others[j] - own)
    for k in range(1, len(templates)):
        own = templates[k, i]
        others = templates[k, first:]
        for j in range(len(out)):  # a maximum of integers vectorises without fast-math
            out[j] = bits_to_float(max(float_to_bits(out[j]), magnitude_bits(others[j] - own)))


@summing_helper
def _sum_of_exponentials(distances: Array, squared: bool, gain: float) -> float:
    """The sum of 2 ** (-gain * d), or of 2 ** (-gain * d ** 2) if ``squared``."""
    result = 0.0
    if squared:
        for j in range(len(distances)):
            result += exp2_negative(distances[j] * distances[j] * gain)
    else:
        for j in range(len(distances)):
            result += exp2_negative(distances[j] * gain)
    return result


@kernel
def similarity_sum(templates: Array, start: int, stop: int, r: float, power: float) -> float:
    """Sum exp(-d^power / r) from templates ``start:stop`` to all later ones, a column each."""
    result = 0.0
    gain = 1 / (r * np.log(2))
    buffer = np.empty(_TILE)
    for i in range(start, stop):
        for first in range(i + 1, templates.shape[1], _TILE):
            distances = buffer[: min(_TILE, templates.shape[1] - first)]
            _distances(templates, i, first, distances)
            if power != 1 and power != 2:
                for j in range(len(distances)):
                    distances[j] **= power
            result += _sum_of_exponentials(distances, power == 2, gain)
    return result


@kernel
def exponential_sum_on_a_line(ordered: Array, r: float) -> float:
    """Sum exp(-d / r) over all pairs of sorted points, by a recurrence from each to the next."""
    result = to_earlier = 0.0
    for i in range(1, len(ordered)):
        to_earlier = (to_earlier + 1) * np.exp((ordered[i - 1] - ordered[i]) / r)
        result += to_earlier
    return result


@summing_kernel
def gaussian_sum_on_a_line(points: Array, r: float) -> float:
    """Sum exp(-d^2 / r) over all pairs of points; NaN if they are too sparse for this method.

    A pair's term is the overlap of two Gaussian bumps, and on a grid of spacing sqrt(r) / 4 the
    trapezoid rule gives that integral to 1e-17. So each point meets all earlier bumps in one pass.
    """
    places = points * (4 / np.sqrt(r))
    extent = np.abs(places).max()
    if not extent < 64 * len(points):
        return np.nan
    zero_node = int(extent) + 1
    earlier = np.zeros(2 * (zero_node + _REACH) + 1)
    result = 0.0
    gain = 1 / (8 * np.log(2))
    for place in places:
        nearest = np.rint(place)
        start = zero_node + int(nearest)
        offset = place - nearest + _REACH
        nodes = earlier[start : start + 2 * _REACH + 1]
        overlap = 0.0
        for k in range(len(nodes)):
            bump = exp2_negative((k - offset) ** 2 * gain)
            overlap += bump * nodes[k]
            nodes[k] += bump
        result += overlap
    result /= np.sqrt(4 * np.pi)
    return result if result >= 1 else np.nan  # a smaller sum would miss the bumps' cut tails


@summing_kernel
def gaussian_sum_over_dominated(places: Array, ranks: Array, n_nodes: int) -> float:
    """`gaussian_sum_on_a_line`, over only the pairs in which the later point has the higher rank.

    ``places`` are in grid nodes, from ``_REACH`` up. Row k of a Fenwick tree holds the bumps of the
    earlier points of a range of ranks, so each point meets all that it dominates in log n rows.
    """
    tree = np.zeros((len(places) + 1) * n_nodes)
    bump = np.empty(_WIDTH)
    met = np.empty(_WIDTH)
    gain = 1 / (8 * np.log(2))
    result = 0.0
    for point in range(len(places)):
        nearest = np.rint(places[point])
        start = int(nearest) - _REACH
        offset = places[point] - nearest + _REACH
        for k in range(_WIDTH):
            bump[k] = exp2_negative((k - offset) ** 2 * gain)
        for k in range(0, _WIDTH, len(SIXTEEN)):
            own = load_vector(bump, k, SIXTEEN)
            earlier = zero_vector(SIXTEEN)
            row = ranks[point]
            while row > 0:
                bumps = load_vector(tree, row * n_nodes + start + k, SIXTEEN)
                earlier = multiply_add(1.0, bumps, earlier)
                row &= row - 1
            store_vector(met, k, earlier)
            row = ranks[point] + 1
            while row <= len(places):
                at = row * n_nodes + start + k
                store_vector(tree, at, multiply_add(1.0, own, load_vector(tree, at, SIXTEEN)))
                row += row & -row
        for k in range(_WIDTH):
            result += bump[k] * met[k]
    return result / np.sqrt(4 * np.pi)


def gaussian_sum_in_a_plane(templates: Array, r: float) -> float:
    """Sum exp(-d^2 / r) over all pairs of three centred samples; NaN if they are too sparse.

    The three differences of a pair add up to 0, so the largest is the one whose sign the other two
    do not share. For each coordinate, then, the sum is over the pairs that the other two put in
    the same order. Integers that add up to exactly 0, and ties that go one way in two coordinates
    and the other way in the third, make each pair count just once.
    """
    n = templates.shape[1]
    places = (templates - templates.min(axis=1, keepdims=True)) * (4 / np.sqrt(r)) + _REACH
    n_nodes = places.max() + _WIDTH - _REACH + 1
    if not 0 < n_nodes < min(n / 4, _MAX_NODES / n) or not templates.any():
        return np.nan
    gain = 2.0 ** (61 - n.bit_length()) / abs(templates).max()  # the index gets the low bits
    first, second = np.rint(templates[:2] * gain).astype(np.int64)
    orders = [
        np.argsort(one << n.bit_length() | np.arange(n)) for one in (first, second, first + second)
    ]
    orders[2] = orders[2][::-1]
    total = 0.0
    ranks = np.empty(n, np.int64)
    for own in range(3):
        order = orders[own - 1]
        ranks[orders[own - 2]] = np.arange(n)
        total += gaussian_sum_over_dominated(places[own, order], ranks[order], int(n_nodes))
    return total if total >= 1 else np.nan
