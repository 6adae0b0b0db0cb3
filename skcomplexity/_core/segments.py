"""The clean segments between gaps, and sums that are pooled over them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._kernels import segments as kernels
from .._kernels.jit import Array, per_row, read_only
from .._utils.arrays import BLOCK_SAMPLES
from .block import Block

_BEYOND_ANY_SHIFT = 2**39  # far above the longest signal, of 2**29 samples


class Segments(NamedTuple):
    """Every segment of some signals, row by row and from first to last."""

    #: Of shape (n_segments, 3): each one's row, start and stop.
    bounds: Array

    @classmethod
    def of(cls, values: Array) -> "Segments":
        """Find the segments. If there is an axis of channels, those must share their gaps."""
        rows = values if values.ndim == 2 else values[:, 0]
        # One bit for each sample, with at least one unset bit at the end to close the last segment.
        inside = np.zeros((len(rows), 64 * (rows.shape[1] // 64 + 1)), dtype=bool)
        np.equal(rows, rows, out=inside[:, : rows.shape[1]])
        words = np.packbits(inside, axis=1, bitorder="little").view("<u8")
        # The first call only counts the segments.
        bounds = np.empty((kernels.find_segments(words, np.empty((0, 3), np.int64)), 3), np.int64)
        kernels.find_segments(words, bounds)
        return cls(bounds)

    @property
    def rows(self) -> Array:
        return self.bounds[:, 0]

    @property
    def starts(self) -> Array:
        return self.bounds[:, 1]

    @property
    def lengths(self) -> Array:
        return self.bounds[:, 2] - self.bounds[:, 1]

    def totals(self, n_rows: int, shortest: Any = 1) -> Array:
        """For each row, the samples in its segments of at least this length."""
        lengths = self.lengths
        return np.bincount(self.rows, lengths * (lengths >= shortest), n_rows)

    def cut(self, values: Array) -> Iterator[tuple[Array, Array]]:
        """Yield the indices and samples of segments of one length at a time, the longest first."""
        for length in np.unique(self.lengths)[::-1].tolist():
            alike = np.flatnonzero(self.lengths == length)
            windows = sliding_window_view(values, length, axis=-1)
            for numbers in np.array_split(alike, -(-len(alike) // (BLOCK_SAMPLES // length + 1))):
                samples = windows[self.rows[numbers], ..., self.starts[numbers], :]
                yield numbers, np.ascontiguousarray(samples)


def segments_of(block: Block) -> Segments:
    """The block's segments, found once for all its measures."""
    return block.memoize("segments", lambda: Segments.of(block.values))


def is_fragmented(block: Block, length: Any) -> Array:
    """For each row, whether most of its samples lie in segments shorter than ``length``."""
    segments = segments_of(block)
    n_rows = len(block.values)
    shortest = length[segments.rows] if np.ndim(length) else length
    return 2 * segments.totals(n_rows, shortest) < segments.totals(n_rows)


def step_sums(rows: Array, segments: Segments, lags: Any) -> Array:
    """The sums of `kernels.add_steps`, as (which sum, signal, lag)."""
    sums = np.zeros((len(rows), len(lags), 5))
    kernels.add_steps(read_only(rows), segments.bounds, np.array(lags, dtype=np.int64), sums)
    return np.moveaxis(sums, -1, 0)


def second_difference_sums(block: Block) -> Array:
    """The sums of `kernels.add_second_differences`, as (which sum, signal)."""
    sums = np.zeros((len(block.values), 4))
    kernels.add_second_differences(read_only(block.values), segments_of(block).bounds, sums)
    return sums.T


def by_length(n_kept: Array) -> Iterator[tuple[Array, int]]:
    """Yield the rows that have each number of samples, and that number, unless it is 0."""
    for length in np.unique(n_kept[n_kept > 0]).tolist():
        yield np.flatnonzero(n_kept == length), length


def change_rates(symbols: Array) -> Array:
    """For each row, the fraction of adjacent symbols that differ, ignoring gaps."""
    return per_row(kernels.change_rates, symbols)


def map_segments(
    rows: Array, transform: Callable[[Array], Array], width: int, stride: int = 1
) -> Array:
    """Transform each segment alone, and put the results where their segments were.

    ``transform`` maps (k, length) to (k, new length). ``width`` is that of a result without gaps;
    it grows if a ``stride`` leaves no space for the gaps.
    """
    segments = Segments.of(rows)
    parts = [(numbers, transform(samples)) for numbers, samples in segments.cut(rows)]
    lengths = np.zeros(len(segments.rows), dtype=np.int64)
    for numbers, part in parts:
        lengths[numbers] = part.shape[-1]
    starts = starts_with_gaps_between(segments.rows, segments.starts // stride, lengths)
    out = np.full((len(rows), max(width, (starts + lengths)[lengths > 0].max(initial=0))), np.nan)
    for numbers, part in parts:
        columns = starts[numbers, np.newaxis] + np.arange(part.shape[-1])
        out[segments.rows[numbers, np.newaxis], columns] = part
    return out


def starts_with_gaps_between(rows: Array, wanted: Array, lengths: Array) -> Array:
    """Where each piece starts: as ``wanted``, or else one sample after the piece before it.

    Packed tightly, a piece would start at the sum of the earlier widths. Its true start adds the
    greatest shift that any piece of its row has needed so far, which is a running maximum.
    """
    widths = lengths + (lengths > 0)  # with the gap that follows
    packed_starts = np.cumsum(widths) - widths
    shifts = np.where(lengths > 0, wanted - packed_starts, -_BEYOND_ANY_SHIFT)
    floors = 2 * _BEYOND_ANY_SHIFT * rows  # they restart the running maximum in each row
    return packed_starts + np.maximum.accumulate(shifts + floors) - floors
