"""The singular values of a signal's delay embedding, without building the embedding.

The embedding's m x m Gram matrix follows from m lagged sums of products. It squares the singular
values, which would cost the small ones half of their digits, so each entry is kept as an
unevaluated sum of two floats (double-double arithmetic). A pivoted Cholesky factorisation gives an
m x m matrix with the embedding's singular values, and one-sided Jacobi rotations find them.
"""

import numpy as np

from .bits import fused
from .jit import Array, helper, kernel, polynomial_kernel, summing_helper
from .moments import difference, mean_and_sd

_NOISE = 1e-29  # of the Gram matrix's largest entry
_MAX_SWEEPS = 30
Pair = tuple[float, float]


@summing_helper
def _exact_dot(x: Array, y: Array, count: int, rounder: float) -> Pair:
    """The dot product of the first ``count`` items, as an exact leading part and a small rest.

    Adding and subtracting ``rounder`` rounds each product to a fixed grid, on which sums are exact.
    """
    leading = rest = 0.0
    for i in range(count):
        rounded = difference(fused(x[i], y[i], rounder), rounder)
        leading += rounded
        rest += fused(x[i], y[i], -rounded)
    return leading, rest


@helper
def _subtract_product(high: float, low: float, a: Pair, b: Pair) -> Pair:
    """(high + low) - a * b, in double-double arithmetic."""
    product = a[0] * b[0]
    total = high - product
    part = total - high
    rest = (high - (total - part)) - (product + part)
    rest += low - (fused(a[0], b[0], -product) + a[0] * b[1] + a[1] * b[0])
    high = total + rest
    return high, rest - (high - total)


@helper
def _cholesky(high: Array, low: Array, factor: Array) -> None:
    """Fill ``factor`` so that ``factor.T @ factor = high + low``, by pivoted Cholesky.

    ``high`` and ``low`` are (m + 1, m) and are overwritten: the last row holds a copy of the pivot
    row, and -inf on the diagonal marks a used pivot. Pivots within rounding error give rows of 0.
    """
    m = len(factor)
    noise = 0.0
    for row in range(m):
        k = 0
        for j in range(m):
            k = j if high[j, j] > high[k, k] else k
        pivot = (high[k, k], low[k, k])
        noise = max(noise, _NOISE * high[k, k])
        gain = 1 / np.sqrt(pivot[0]) if pivot[0] > noise else 0.0
        for j in range(m):
            factor[row, j] = gain * high[k, j]
            high[m, j] = high[k, j]
            low[m, j] = low[k, j]
        for i in range(m if gain else 0):
            if high[i, i] != -np.inf:
                first = high[m, i] / pivot[0]
                remainder = _subtract_product(high[m, i], low[m, i], (first, 0.0), pivot)[0]
                ratio = (first, remainder / pivot[0])
                for j in range(m):
                    high[i, j], low[i, j] = _subtract_product(
                        high[i, j], low[i, j], ratio, (high[m, j], low[m, j])
                    )
        high[k, k] = -np.inf if gain else high[k, k]


@kernel
def gram_factors(signals: Array, delay: int, center: bool, out: Array) -> None:
    """For each signal, an m x m matrix with its embedding's singular values, up to a factor."""
    m = out.shape[1]
    n = signals.shape[1]
    n_rows = n - (m - 1) * delay
    x = np.empty(n)
    high = np.empty((m + 1, m))
    low = np.empty((m + 1, m))
    rounder = 8.0 * n  # x has a mean square of 1, so no sum comes near it
    for row in range(len(signals)):
        level, sd = mean_and_sd(signals[row])
        offset, size = (level, sd) if center else (0.0, np.sqrt(level * level + sd * sd))
        gain = 1 / size if size > 0 else 0.0
        for i in range(n):
            x[i] = (signals[row, i] - offset) * gain
        for lag in range(m):
            later = x[lag * delay :]
            leading = rest = 0.0
            for j in range(m - lag):
                for part in range(1 + (j > 0)):  # all rows, or those that enter and that leave
                    start = (j - 1) * delay + n_rows * (1 - part) if j else 0
                    found = _exact_dot(x[start:], later[start:], delay if j else n_rows, rounder)
                    leading = leading + (1 - 2 * part) * found[0]
                    rest = rest + (1 - 2 * part) * found[1]
                high[j, j + lag] = high[j + lag, j] = leading + rest
                low[j, j + lag] = low[j + lag, j] = rest - (high[j, j + lag] - leading)
        _cholesky(high, low, out[row])


@polynomial_kernel
def orthogonalize(factors: Array, out: Array) -> None:
    """Rotate each matrix's rows (one-sided Jacobi) until their norms are its singular values.

    ``factors`` is (m, m, n_matrices), so that the loops vectorise across matrices. A matrix that
    has converged is rotated by exactly 0, so its result does not depend on the others.
    ``out``, (n_matrices, m), receives the norms.
    """
    m = len(factors)
    n = factors.shape[2]
    sums = np.empty((4, n))
    own = sums[0]
    other = sums[1]
    shared = sums[2]
    tangents = sums[3]
    for _ in range(_MAX_SWEEPS):
        moved = False
        for p in range(m):
            for q in range(p + 1, m):
                for i in range(n):
                    own[i] = other[i] = shared[i] = 0
                for k in range(m):
                    a = factors[p, k]
                    b = factors[q, k]
                    for i in range(n):
                        own[i] += a[i] * a[i]
                        other[i] += b[i] * b[i]
                        shared[i] += a[i] * b[i]
                rotates = False
                for i in range(n):
                    ratio = (other[i] - own[i]) / (2 * shared[i])
                    tangent = 1 / (ratio + np.copysign(np.sqrt(1 + ratio * ratio), ratio))
                    needed = shared[i] / own[i] * (shared[i] / other[i]) > 1e-15
                    tangents[i] = tangent if needed else 0.0
                    shared[i] = 1 / np.sqrt(1 + tangents[i] * tangents[i])
                    rotates |= needed
                moved |= rotates
                for k in range(m if rotates else 0):
                    a = factors[p, k]
                    b = factors[q, k]
                    for i in range(n):
                        a[i], b[i] = (
                            shared[i] * (a[i] - tangents[i] * b[i]),
                            shared[i] * (b[i] + tangents[i] * a[i]),
                        )
        if not moved:
            break
    for i in range(n):
        for p in range(m):
            squares = 0.0
            for k in range(m):
                squares += factors[p, k, i] ** 2
            out[i, p] = np.sqrt(squares)
