"""The methods that coarse-grain a signal into one or several series at a time scale."""

from collections.abc import Iterator, Sequence

import numpy as np

from .._core import Block
from .._core.bridging import Bridged
from .._core.gaps import gap_free_windows
from .._core.rounding import FLAT_FRACTION, to_adc_steps
from .._core.segments import Segments, starts_with_gaps_between
from .._kernels.coarse_graining import window_means
from .._kernels.jit import Array, per_row, read_only
from .._kernels.segments import move_segments
from .._preprocessing._butterworth import butterworth
from .._utils.arrays import as_rows

METHODS = ("coarse", "composite", "refined-composite", "moving", "lowpass", "time-shift", "sd")


def n_series(method: str, scale: int) -> int:
    """How many series a signal gives at one scale."""
    return scale if method in ("composite", "refined-composite", "time-shift") else 1


def stride(method: str, scale: int) -> int:
    """How many samples of the signal lie between two of a series."""
    return 1 if method == "moving" else scale


def _n_spare(method: str, scale: int) -> int:
    """The samples beyond whole strides that a method needs. The low-pass rounds up instead."""
    if method == "lowpass":
        return 1 - scale
    return scale - 1 if method in ("composite", "refined-composite", "moving") else 0


def series_length(method: str, scale: int, n_times: int) -> int:
    """The length of each coarse series of a signal of ``n_times`` samples."""
    return max(n_times - _n_spare(method, scale), 0) // stride(method, scale)


def length_needed(method: str, scale: int, n_samples: int) -> int:
    """The shortest signal whose series has so many samples."""
    return n_samples * stride(method, scale) + _n_spare(method, scale)


def _series(method: str, scale: int, grids: Array, steps: Array) -> Array:
    """The coarse series of each signal, with the shape (n_signals, n_series, n_samples).

    ``steps`` and ``grids`` are from `to_adc_steps`. Sums of integers are exact, so equal means of a
    quantised signal stay equal.
    """
    shape = n_series(method, scale), series_length(method, scale, steps.shape[1])
    if not shape[1]:
        return np.empty((len(steps), *shape))
    if method in ("coarse", "composite", "refined-composite"):
        return per_row(window_means, steps, grids, scale, scale, shape=shape)
    offset = grids[:, :1, None]
    size = np.where(grids[:, 1:, None], grids[:, 1:, None], 1)
    if method == "moving":
        means = per_row(window_means, steps, grids, scale, 1, shape=shape)
        # Whole cycles have one mean, which sums in different orders round differently.
        noise = FLAT_FRACTION * size * np.fmax.reduce(abs(steps), axis=1)[:, None, None]
        least, most = (end.reduce(means, axis=2, keepdims=True) for end in (np.fmin, np.fmax))
        return np.where(most - least <= noise, least, means)
    if method == "lowpass":
        return offset + size * butterworth(steps, 2 * scale, None, 1, 6)[:, None, ::scale]
    windows = steps[:, : shape[1] * scale].reshape(len(steps), -1, scale)
    if method == "time-shift":
        return offset + size * np.ascontiguousarray(windows.swapaxes(1, 2))
    windows = windows - windows[..., :1]  # for a quantised signal, this keeps equal SDs equal
    spread = scale * (windows**2).sum(axis=2) - windows.sum(axis=2) ** 2
    return size * np.sqrt(np.maximum(spread, 0))[:, None] / scale


def _series_between_gaps(
    method: str, scale: int, grids: Array, steps: Array, segments: Segments
) -> Array:
    """`_series` of each segment on its own, near its place. The low-pass bridges gaps instead."""
    if method == "lowpass":
        filled = Bridged.of(steps)
        sizes = np.where(grids[:, 1:], grids[:, 1:], 1)
        levels = (sizes * filled.levels)[:, np.newaxis, ::scale]
        return _series(method, scale, grids, filled.values) + levels
    # Move each segment to start on a stride, so that one pass coarse-grains all of them.
    hop = stride(method, scale)
    n_spare = _n_spare(method, scale)
    lengths = np.maximum(segments.lengths - n_spare, 0) // hop
    starts = starts_with_gaps_between(segments.rows, segments.starts // hop, lengths)
    used = lengths > 0
    width = (starts + lengths)[used].max(initial=series_length(method, scale, steps.shape[1]))
    bounds = segments.bounds[used]
    bounds[:, 2] = bounds[:, 1] + lengths[used] * hop + n_spare
    moved = np.full((len(steps), width * hop + n_spare), np.nan)
    move_segments(read_only(steps), bounds, starts[used] * hop, moved)
    if method == "coarse":  # the mean of a window with a gap is NaN already
        return _series(method, scale, grids, moved)
    is_whole = gap_free_windows(moved, hop + n_spare)[:, np.newaxis, ::hop]
    return np.where(is_whole, _series(method, scale, grids, moved), np.nan)


def coarse_blocks(
    block: Block, method: str, scales: Sequence[int], fixed_tolerance: bool
) -> Iterator[Block]:
    """For each scale, a block with a row for each of the block's rows and each series."""
    exact = block.restore_ties()
    original_moments = exact.tolerance_moments() if fixed_tolerance and block.n_times else None
    steps = None
    for scale in scales:
        shape = n_series(method, scale), series_length(method, scale, block.n_times)
        if scale == 1 and method != "sd":
            yield block.derive(block.values, original_moments, is_clean=block.is_clean)
            continue
        if not shape[1]:
            yield block.derive(block.values[..., :0])
            continue
        if steps is None:
            steps, grids = to_adc_steps(as_rows(exact.values), block.has_gaps)
            segments = Segments.of(steps) if block.has_gaps else None
        if segments is None:
            series = _series(method, scale, grids, steps)
        else:
            series = _series_between_gaps(method, scale, grids, steps, segments)
        if block.values.ndim == 3:  # from (epoch, channel, series) to (epoch, series, channel)
            series = series.reshape(*block.values.shape[:2], *series.shape[1:]).swapaxes(1, 2)
        coarse = block.derive(
            np.ascontiguousarray(series).reshape(-1, *block.values.shape[1:-1], series.shape[-1]),
            original_moments
            if original_moments is None or shape[0] == 1
            else original_moments.repeat(shape[0], axis=0),
            shape[0] if method == "refined-composite" else 1,
            is_clean=method != "lowpass",
        )
        yield coarse.as_filter_output()
