"""Small operations on arrays that hold one signal in each row."""

import numpy as np

from .._kernels import moments
from .._kernels.jit import Array, per_row

BLOCK_SAMPLES = 2**17  # 1 MB, so that a block stays in the processor's cache between passes


def as_float64(raw: Array) -> Array:
    """Contiguous native float64, with NaN for masked samples. No copy if it is that already."""
    if isinstance(raw, np.ma.MaskedArray):
        raw = np.ma.filled(raw.astype(np.float64), np.nan)
    values = np.ascontiguousarray(raw, dtype=np.float64)
    return values if values.flags.aligned else values.copy()


def as_rows(values: Array) -> Array:
    """One signal a row, whatever the leading axes."""
    return values if values.ndim == 2 else values.reshape(-1, values.shape[-1])


def finite_rows(values: Array) -> Array:
    """For each row, whether all its samples are finite and within the limit on magnitude."""
    return per_row(moments.are_finite, values.reshape(len(values), -1), dtype=bool)


def standardized(values: Array) -> Array:
    """Each row with its mean subtracted, divided by its SD."""
    return per_row(moments.standardize, values, shape=values.shape[1:])
