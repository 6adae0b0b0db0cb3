"""Restore the ties that rounding has broken, and leave all other signals as they are."""

import numpy as np

from .._kernels import moments, rounding
from .._kernels.adc_resolution import are_erased
from .._kernels.jit import Array, per_row, read_only

#: A signal that varies by less than this share of its magnitude is flat.
FLAT_FRACTION = 2.0**-33


def packed(rows: Array) -> Array:
    """Each row's samples outside gaps, and then NaN."""
    return per_row(moments.pack, rows, shape=rows.shape[1:])


def unpacked(samples: Array, like: Array) -> Array:
    """Undo `packed`, for the gaps of ``like``."""
    return per_row(moments.unpack, samples, read_only(like), shape=like.shape[1:])


def to_adc_steps(rows: Array, has_gaps: bool = False) -> tuple[Array, Array]:
    """Quantised signals as integers, and each one's offset and step. Others stay, with step 0."""
    steps = np.empty(rows.shape)
    grids = per_row(rounding.to_adc_steps, packed(rows) if has_gaps else rows, steps, shape=(2,))
    return unpacked(steps, rows) if has_gaps else steps, grids


def without_rounding(rows: Array, has_gaps: bool) -> tuple[Array, bool]:
    """The same array if all is clean, or else a mended copy; and whether all is finite."""
    verdicts = per_row(rounding.screen, packed(rows) if has_gaps else rows, has_gaps, dtype=np.int8)
    worst = max(verdicts.tolist())
    if worst != rounding.CLEAN and (suspects := verdicts == rounding.SUSPECT).any():
        rows = rows.copy()
        rows[suspects] = _mended(rows[suspects], has_gaps)
    return rows, worst != rounding.NOT_FINITE


def _mended(rows: Array, has_gaps: bool) -> Array:
    low, high = (extreme.reduce(rows, axis=1, keepdims=True) for extreme in (np.fmin, np.fmax))
    magnitude = np.maximum(abs(low), abs(high))
    is_flat = high - low <= FLAT_FRACTION * magnitude
    steps, grids = to_adc_steps(rows, has_gaps)
    offset = grids[:, :1]
    size = grids[:, 1:]
    below = np.rint(offset / np.where(size > 0, size, 1))
    # A grid that passes through 0 does so exactly, or the sign of a sample there would be noise.
    holds_zero = abs(offset - below * size) < np.minimum(4 * rounding.SINGLE * magnitude, size / 64)
    on_grid = np.where(holds_zero, size * (below + steps), offset + size * steps)
    out = np.where(is_flat, low + 0 * rows, np.where(size > 0, on_grid, rows))
    for row in np.flatnonzero(~is_flat & (size == 0)):
        _merge_levels(out[row], FLAT_FRACTION * magnitude[row, 0])
    is_erased = per_row(are_erased, rows, out, dtype=bool)
    out[is_erased] = rows[is_erased]
    return out


def _merge_levels(x: Array, noise: float) -> None:
    """Give each cluster of samples one value, if the clusters lie well apart, as a cycle's do."""
    gaps = np.diff(np.sort(x))
    if ((gaps > 0) & (gaps <= noise)).any() and not ((gaps > noise) & (gaps < 1e3 * noise)).any():
        order = np.argsort(x)  # gaps come last, and stay NaN
        is_first = np.append(True, ~(gaps <= noise))
        x[order] = x[order][is_first][np.cumsum(is_first) - 1]
