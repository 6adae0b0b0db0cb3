"""Nearest neighbours among delay vectors, and what becomes of them."""

import numpy as np

from .bits import bits_to_float, float_to_bits
from .jit import Array, helper, kernel

_CHUNK = 128
_INFINITY = int(np.float64(np.inf).view(np.int64))


@helper
def _squared_distance(vectors: Array, a: int, b: int) -> float:
    total = 0.0
    for k in range(len(vectors)):
        total += (vectors[k, b] - vectors[k, a]) ** 2
    return total


@helper
def _least_distance(
    vectors: Array, times: Array, own: int, first: int, theiler: int, floor: float, out: Array
) -> float:
    """Squared distances to a run of vectors, inf for those that may not pair; and the least."""
    start, size = np.uint64(first), np.uint64(len(out))
    for k in range(len(vectors) - 1):
        value, others = vectors[k, own], vectors[k]
        for j in range(size):
            out[j] = (out[j] if k else 0.0) + (others[start + j] - value) ** 2
    value, others, time, least = vectors[-1, own], vectors[-1], times[own], _INFINITY
    for j in range(size):
        square = (out[j] if len(vectors) > 1 else 0.0) + (others[start + j] - value) ** 2
        may_pair = (abs(times[start + j] - time) > theiler) & (square > floor)
        out[j] = square if may_pair else np.inf
        least = min(least, float_to_bits(square) if may_pair else _INFINITY)
    return bits_to_float(least)


@kernel
def nearest_neighbours(
    vectors: Array, times: Array, places: Array, theiler: int, floor: float, start: int, out: Array
) -> None:
    """The time of each vector's nearest Euclidean neighbour, the earliest of equals, or -1.

    ``vectors`` are columns in the order of their first coordinate. ``times`` gives each one's time,
    and ``places`` each time's column. A neighbour's squared distance is above ``floor``. The search
    goes outwards until the first coordinate alone is too far.
    """
    n, firsts, room = len(times), vectors[0], np.empty(_CHUNK)
    found = n
    for i in range(len(out)):
        own, best = places[start + i], np.inf
        # The successor of the last neighbour is a good first guess.
        guess = _squared_distance(vectors, own, places[found + 1]) if found + 1 < n else floor
        if guess > floor:
            best, found = guess, found + 1
        else:
            found = n
        low = max(own - _CHUNK // 2, 0) // 8 * 8
        high = low
        while low > 0 or high < n:
            below = (firsts[own] - firsts[low - 1]) ** 2 if low > 0 else np.inf
            above = (firsts[high] - firsts[own]) ** 2 if high < n else np.inf
            above = 0.0 if high <= own else above
            if min(below, above) > best:
                break
            if above <= below:
                first, size = high, min(_CHUNK, n - high)
                high += size
            else:
                size = min(_CHUNK, low)
                first = low = low - size
            least = _least_distance(vectors, times, own, first, theiler, floor, room[:size])
            if least <= best and least < np.inf:
                best, found = least, n if least < best else found
                for j in range(size):
                    found = min(found, times[first + j] if room[j] == least else n)
        out[i] = found if found < n else -1


@kernel
def divergences(x: Array, m: int, delay: int, starts: Array, others: Array, out: Array) -> None:
    """The squared distance of each pair of vectors, as (pair, step), while both are followed."""
    for pair in range(len(out)):
        distances = out[pair]
        for step in range(len(distances)):
            distances[step] = 0
        for k in range(m):
            own, other = x[starts[pair] + k * delay :], x[others[pair] + k * delay :]
            for step in range(len(distances)):
                distances[step] += (own[step] - other[step]) ** 2


@kernel
def first_information_minimum(bins: Array, room: Array, n_bins: int, last_lag: int) -> float:
    """The first lag whose mutual information is not above the next one's, or NaN.

    ``room`` has the number of samples from each to the end of its stretch.
    """
    joint, margins = np.empty((n_bins, n_bins)), np.empty((2, n_bins))
    before = np.inf
    for lag in range(1, last_lag + 2):
        joint[:] = 0
        margins[:] = 0
        later, n_pairs = bins[lag:], 0.0
        for i in range(len(later)):
            joint[bins[i], later[i]] += room[i] > lag
        for a in range(n_bins):
            for b in range(n_bins):
                margins[0, a] += joint[a, b]
                margins[1, b] += joint[a, b]
                n_pairs += joint[a, b]
        information = 0.0
        for a in range(n_bins):
            for b in range(n_bins):
                count = joint[a, b]
                if count:
                    information += count * np.log(count * n_pairs / (margins[0, a] * margins[1, b]))
        if before <= information / n_pairs + 1e-12:
            return lag - 1
        before = information / n_pairs
    return np.nan
