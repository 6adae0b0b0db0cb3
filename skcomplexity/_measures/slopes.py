"""Exponents of power laws."""

import numpy as np

from .._kernels.jit import Array


def log_log_slopes(sizes: Array, values: Array) -> Array:
    """Each row's least-squares slope of ln(value) on ln(size), over its positive values."""
    used = values > 0
    x, y = np.log(sizes) * used, np.log(np.where(used, values, 1))
    x = (x - x.sum(axis=1, keepdims=True) / used.sum(axis=1, keepdims=True)) * used
    return (x * y).sum(axis=1) / (x * x).sum(axis=1)
