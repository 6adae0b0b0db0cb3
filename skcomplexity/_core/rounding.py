"""Restore the ties that floating-point rounding has broken, and leave other signals alone.

A digitised signal has many equal samples. Scaling it to volts, or storing it in 32 bits, can make
them differ in their last digits, which would change every measure that ranks or matches samples.
"""

import numpy as np

from .._kernels import moments, rounding
from .._kernels.adc_resolution import would_be_flattened
from .._kernels.jit import Array, per_row, read_only

#: A signal that varies by less than this fraction of its magnitude is flat.
FLAT_FRACTION = 2.0**-33


def packed(rows: Array) -> Array:
    """Each row's samples outside gaps, moved to its start and padded with NaN."""
    return per_row(moments.pack, rows, shape=rows.shape[1:])


def unpacked(samples: Array, like: Array) -> Array:
    """The inverse of `packed`, for the gaps of ``like``."""
    return per_row(moments.unpack, samples, read_only(like), shape=like.shape[1:])


def to_adc_steps(rows: Array, has_gaps: bool = False) -> tuple[Array, Array]:
    """Quantised signals as integer ADC steps, and each one's offset and step size.

    A signal that is not quantised is returned as it is, with a step size of 0.
    """
    steps = np.empty(rows.shape)
    grids = per_row(rounding.to_adc_steps, packed(rows) if has_gaps else rows, steps, shape=(2,))
    return unpacked(steps, rows) if has_gaps else steps, grids


def without_rounding(rows: Array, packed_rows: Array | None) -> tuple[Array, bool]:
    """The same array if no tie is broken, or else a repaired copy; and whether all is finite.

    ``packed_rows`` is ``packed(rows)`` if they have gaps, and otherwise None.
    """
    has_gaps = packed_rows is not None
    samples = rows if packed_rows is None else packed_rows
    verdicts = per_row(rounding.screen, samples, has_gaps, dtype=np.int8)
    worst = max(verdicts.tolist())
    if worst != rounding.CLEAN and (suspects := verdicts == rounding.SUSPECT).any():
        rows = rows.copy()
        rows[suspects] = _repaired(rows[suspects], has_gaps)
    return rows, worst != rounding.NOT_FINITE


def _repaired(rows: Array, has_gaps: bool) -> Array:
    """Signals that may have broken ties, made exactly flat or put exactly on their ADC grid."""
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
    # Beside one enormous sample, a true signal looks like rounding error. It must be kept.
    is_erased = per_row(would_be_flattened, rows, out, dtype=bool)
    out[is_erased] = rows[is_erased]
    return out


def _merge_levels(x: Array, noise: float) -> None:
    """In place, give each cluster of near-equal samples one value, as a periodic signal needs.

    It does so only if the clusters are well separated, so that no true difference is lost.
    """
    spacing = np.diff(np.sort(x))
    if ((spacing > 0) & (spacing <= noise)).any() and not (
        (spacing > noise) & (spacing < 1e3 * noise)
    ).any():
        order = np.argsort(x)  # gaps come last, and stay NaN
        is_first = np.append(True, ~(spacing <= noise))
        x[order] = x[order][is_first][np.cumsum(is_first) - 1]
