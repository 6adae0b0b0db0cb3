"""Nearest neighbours of delay vectors, their divergence, and the choice of the delay."""

import numpy as np

from .bits import lowest_bit
from .jit import Array, helper, kernel
from .vectors import add_square, lanes_between, load_vector, zero_vector

_RIPPLE = 0.15  # of the mutual information's fall so far
_NOISE = 0.02  # nats
_TIE = 1e-12
#: The number of vectors compared at once. Callers pad with columns of NaN to a multiple of it.
RUN = 32
_WIDTH = (0,) * RUN


@helper
def _squared_distance(vectors: Array, a: int, b: int) -> float:
    total = 0.0
    for k in range(len(vectors)):
        total += (vectors[k, b] - vectors[k, a]) ** 2
    return total


@helper
def _candidates(vectors: Array, own: int, first: int, floor: float, best: float) -> int:
    """A bit for each of RUN vectors from ``first`` whose squared distance is in (floor, best]."""
    squares = zero_vector(_WIDTH)
    for k in range(len(vectors)):
        others = load_vector(vectors, k * vectors.shape[1] + first, _WIDTH)
        squares = add_square(squares, others, vectors[k, np.uint64(own)])
    return lanes_between(squares, floor, best * (1 + 1e-13))  # it rounds unlike the final test


@kernel
def nearest_neighbours(
    vectors: Array, times: Array, places: Array, theiler: int, floor: float, start: int, out: Array
) -> None:
    """The time of each vector's nearest Euclidean neighbour, the earliest of equals, or -1.

    ``vectors`` are columns in the order of their first coordinate. ``times`` gives each one's time,
    and ``places`` each time's column. A neighbour's squared distance is above ``floor``. The search
    goes outwards until the first coordinate alone is too far.
    """
    n = len(times)
    firsts = vectors[0]
    found = n
    for i in range(len(out)):
        own = places[start + i]
        best = np.inf
        # The successor of the last neighbour is a good first guess.
        guess = _squared_distance(vectors, own, places[found + 1]) if found + 1 < n else floor
        if guess > floor:
            best = guess
            found = found + 1
        else:
            found = n
        for hop in (RUN, -RUN):
            first = own - own % RUN + min(hop, 0)
            while 0 <= first < n:
                closest = min(max(own, first), first + RUN - 1)
                if (firsts[np.uint64(closest)] - firsts[np.uint64(own)]) ** 2 > best:
                    break
                marks = _candidates(vectors, own, first, floor, best)
                while marks:
                    other = first + lowest_bit(marks)
                    marks &= marks - 1
                    if (best or times[other] < found) and abs(times[other] - start - i) > theiler:
                        square = _squared_distance(vectors, own, other)
                        if square < best or (square == best and times[other] < found):
                            best = square
                            found = times[other]
                first += hop
        out[i] = found if found < n else -1


@kernel
def divergences(x: Array, m: int, delay: int, starts: Array, others: Array, out: Array) -> None:
    """The squared distance of each pair of vectors, as (pair, step), while both are followed."""
    for pair in range(len(out)):
        distances = out[pair]
        for step in range(len(distances)):
            distances[step] = 0
        for k in range(m):
            own = x[starts[pair] + k * delay :]
            other = x[others[pair] + k * delay :]
            for step in range(len(distances)):
                distances[step] += (own[step] - other[step]) ** 2


@helper
def _information(bins: Array, remaining: Array, lag: int, joint: Array, margins: Array) -> float:
    """The mutual information in nats of ``bins`` and itself at ``lag``, within segments.

    ``joint`` (n_bins, n_bins) and ``margins`` (2, n_bins) are workspace.
    """
    joint[:] = 0
    margins[:] = 0
    later = bins[lag:]
    n_pairs = information = 0.0
    for i in range(len(later)):
        joint[bins[i], later[i]] += remaining[i] > lag
    for a in range(len(joint)):
        for b in range(len(joint)):
            margins[0, a] += joint[a, b]
            margins[1, b] += joint[a, b]
            n_pairs += joint[a, b]
    for a in range(len(joint)):
        for b in range(len(joint)):
            count = joint[a, b]
            if count:
                information += count * np.log(count * n_pairs / (margins[0, a] * margins[1, b]))
    return information / n_pairs


@kernel
def first_information_minimum(bins: Array, remaining: Array, n_bins: int, last_lag: int) -> float:
    """The lag of the mutual information's first true minimum, or NaN.

    The first local minimum is a ripple if the curve falls well below it by about twice its lag.
    Then the minimum is the first lag k whose next k / 2 values are on average no lower than the
    k / 2 before it. ``remaining`` has the number of samples from each to the end of its segment.
    """
    joint = np.empty((n_bins, n_bins))
    margins = np.empty((2, n_bins))
    curve = np.empty(2 * last_lag + 2)
    n_known = 1  # the curve is filled from lag 1 up to here
    has_ripples = False
    for lag in range(1, last_lag + 1):
        reach = max(lag // 2, 1)
        for later in range(n_known, 2 * lag + 2):
            curve[later] = _information(bins, remaining, later, joint, margins)
        n_known = 2 * lag + 2
        if has_ripples:
            rise = 0.0
            for k in range(1, reach + 1):
                rise += curve[lag + k] - curve[lag - k]
            if rise >= -_TIE:
                return lag
        elif curve[lag] <= curve[lag + 1] + _TIE:
            margin = max(_RIPPLE * (curve[1] - curve[lag]), _NOISE)
            for later in range(lag + 2, n_known):
                has_ripples |= curve[later] < curve[lag] - margin
            if not has_ripples:
                return lag
    return np.nan
