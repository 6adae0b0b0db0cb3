"""Sums of fuzzy similarities. Every pair of templates contributes, so the work is quadratic."""

import numpy as np

from .bits import bits_to_float, float_to_bits
from .elementary import half_to_the
from .jit import Array, kernel, summing_kernel
from .moments import magnitude_bits

_TILE = 1024  # distances in the first-level cache at a time


@kernel
def _distances(templates: Array, i: int, first: int, out: Array) -> None:
    own, others = templates[0, i], templates[0, first:]
    for j in range(len(out)):
        out[j] = abs(others[j] - own)
    for k in range(1, len(templates)):
        own, others = templates[k, i], templates[k, first:]
        for j in range(len(out)):  # a maximum of integers vectorises without fast-math
            out[j] = bits_to_float(max(float_to_bits(out[j]), magnitude_bits(others[j] - own)))


@summing_kernel
def _sum_of_halvings(distances: Array, squared: bool, gain: float) -> float:
    result = 0.0
    if squared:
        for j in range(len(distances)):
            result += half_to_the(distances[j] * distances[j] * gain)
    else:
        for j in range(len(distances)):
            result += half_to_the(distances[j] * gain)
    return result


@kernel
def similarity_sum(templates: Array, start: int, stop: int, r: float, power: float) -> float:
    """Sum exp(-d^power / r) from templates ``start:stop`` to all later ones, a column each."""
    result, gain = 0.0, 1 / (r * np.log(2))
    buffer = np.empty(_TILE)
    for i in range(start, stop):
        for first in range(i + 1, templates.shape[1], _TILE):
            distances = buffer[: min(_TILE, templates.shape[1] - first)]
            _distances(templates, i, first, distances)
            if power != 1 and power != 2:
                for j in range(len(distances)):
                    distances[j] **= power
            result += _sum_of_halvings(distances, power == 2, gain)
    return result
