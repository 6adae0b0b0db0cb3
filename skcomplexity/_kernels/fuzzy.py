"""Sums of fuzzy similarities. Every pair of templates contributes, so the work is quadratic."""

import numpy as np

from .elementary import exp_negative
from .jit import Array, kernel
from .moments import total

_TILE = 1024  # distances in the first-level cache at a time


@kernel
def similarity_sum(templates: Array, start: int, stop: int, r: float, power: float) -> float:
    """Sum exp(-d^power / r) from templates ``start:stop`` to all later ones, a column each."""
    result, gain = 0.0, 1 / r
    buffer = np.empty(_TILE)
    for i in range(start, stop):
        for first in range(i + 1, templates.shape[1], _TILE):
            distances = buffer[: min(_TILE, templates.shape[1] - first)]
            distances[:] = 0
            for k in range(len(templates)):
                own, others = templates[k, i], templates[k, first:]
                for j in range(len(distances)):
                    distances[j] = max(distances[j], abs(others[j] - own))
            if power != 1 and power != 2:
                for j in range(len(distances)):
                    distances[j] **= power
            for j in range(len(distances)):
                d = distances[j]
                distances[j] = exp_negative((d * d if power == 2 else d) * gain)
            result += total(distances)
    return result
