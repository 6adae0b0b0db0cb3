"""A small triangular matrix with the singular values of a signal's delay embedding."""

import numpy as np

from .jit import Array, kernel, polynomial_kernel
from .moments import dot, mean


@polynomial_kernel
def _subtract_multiple(x: Array, factor: float, y: Array) -> None:
    for i in range(len(x)):
        x[i] -= factor * y[i]


@kernel
def triangular_factors(signals: Array, delay: int, center: bool, out: Array) -> None:
    """R of the embedding's QR decomposition, by modified Gram-Schmidt.

    The Gram matrix would be quicker still, but loses half of the small singular values' digits.
    """
    m = out.shape[1]
    columns = np.empty((m, signals.shape[1] - (m - 1) * delay))
    out[:] = 0
    for row in range(len(signals)):
        offset = mean(signals[row]) if center else 0.0
        for k in range(m):
            x, column = signals[row, k * delay :], columns[k]
            for i in range(len(column)):
                column[i] = x[i] - offset
        for k in range(m):
            square = dot(columns[k], columns[k])
            if square > 0:
                out[row, k, k] = np.sqrt(square)
                for later in range(k + 1, m):
                    factor = dot(columns[k], columns[later]) / square
                    out[row, k, later] = factor * out[row, k, k]
                    _subtract_multiple(columns[later], factor, columns[k])
