"""Gaps, and the stretches of signal between them. Nothing here joins two stretches."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from .._kernels import moments
from .._kernels.jit import Array, per_row
from .block import BLOCK_SAMPLES, Block, as_rows, finite_rows
from .results import Cause, Result, measure_some

NOTHING_LEFT = Cause(
    "no sample lies outside the gaps", "Drop such channels or epochs, or impute their features"
)
Measuring = Callable[[Block], Result]
_BEYOND_ANY_SHIFT = 2**39


def with_gaps(block: Block) -> Block:
    """The block with NaN for every sample that is not finite."""
    values = np.where(abs(block.values) <= moments.MAX_MAGNITUDE, block.values, np.nan)
    return block._replace(values=values, has_gaps=True, is_exact=False)


def with_shared_gaps(block: Block) -> Block:
    """The block with a gap in every channel wherever one channel has a gap."""
    gaps = np.isnan(block.values)
    shared = gaps.any(axis=1, keepdims=True)
    if (gaps == shared).all():
        return block
    return block._replace(values=np.where(shared, np.nan, block.values), is_exact=False)


def whole_windows(rows: Array, span: int) -> Array:
    """For each start, whether so many samples from there hold no gap."""
    n_starts = max(rows.shape[1] - span + 1, 0)
    return per_row(moments.whole_windows, rows, span, shape=(n_starts,), dtype=bool)


class Stretches(NamedTuple):
    """Every stretch of some signals, row by row and from first to last."""

    rows: Array
    starts: Array
    lengths: Array

    @classmethod
    def of(cls, values: Array) -> "Stretches":
        """Channels, if there is an axis of them, must share their gaps."""
        inside = ~np.isnan(values if values.ndim == 2 else values[:, 0])
        rows, edges = np.nonzero(np.diff(inside, prepend=False, append=False))
        return cls(rows[::2], edges[::2], edges[1::2] - edges[::2])

    def cut(self, values: Array) -> Iterator[tuple[Array, Array]]:
        """The numbers and samples of stretches of one length at a time, the longest first."""
        for length in np.unique(self.lengths)[::-1].tolist():
            alike = np.flatnonzero(self.lengths == length)
            windows = sliding_window_view(values, length, axis=-1)
            for numbers in np.array_split(alike, -(-len(alike) // (BLOCK_SAMPLES // length + 1))):
                samples = windows[self.rows[numbers], ..., self.starts[numbers], :]
                yield numbers, np.ascontiguousarray(samples)


def map_stretches(
    rows: Array, transform: Callable[[Array, Array], Array], shape: tuple[int, ...], stride: int = 1
) -> Array:
    """Transform each stretch alone, and put the results where their stretches were.

    ``transform(samples, rows)`` maps (k, length) to (k, ..., new length). ``shape`` is that of a
    result without gaps; it grows if a ``stride`` leaves no space for the gaps.
    """
    stretches = Stretches.of(rows)
    parts = [(n, transform(samples, stretches.rows[n])) for n, samples in stretches.cut(rows)]
    lengths = np.zeros(len(stretches.rows), dtype=np.int64)
    for numbers, part in parts:
        lengths[numbers] = part.shape[-1]
    starts = _starts_with_gaps_between(stretches.rows, stretches.starts // stride, lengths)
    width = max(shape[-1], (starts + lengths)[lengths > 0].max(initial=0))
    out = np.full((len(rows), *shape[:-1], width), np.nan)
    for numbers, part in parts:
        columns = starts[numbers, np.newaxis] + np.arange(part.shape[-1])
        out[stretches.rows[numbers, np.newaxis], ..., columns] = np.moveaxis(part, -1, 1)
    return out


def _starts_with_gaps_between(rows: Array, wanted: Array, lengths: Array) -> Array:
    """Where each piece starts: as ``wanted``, or else one sample after the piece before it.

    Packed tightly, a piece would start at the sum of the earlier widths. Its true start adds the
    greatest shift that any piece of its row has needed so far, which is a running maximum.
    """
    widths = lengths + (lengths > 0)  # with the gap that follows
    packed_starts = np.cumsum(widths) - widths
    shifts = np.where(lengths > 0, wanted - packed_starts, -_BEYOND_ANY_SHIFT)
    floors = 2 * _BEYOND_ANY_SHIFT * rows  # they restart the running maximum in each row
    return packed_starts + np.maximum.accumulate(shifts + floors) - floors


def mean_over_stretches(measure: Measuring, block: Block, n_features: int) -> Result:
    """Measure each stretch alone, and average the defined values, weighted by length."""
    stretches = Stretches.of(block.values)
    values = np.empty((len(stretches.rows), n_features))
    causes: dict[int, Cause | None] = {}
    for numbers, samples in stretches.cut(block.values):
        rows = stretches.rows[numbers]
        result = measure(block.take(rows, samples)._replace(has_gaps=False, is_exact=False))
        values[numbers] = result.values
        for index, row in enumerate(rows.tolist()):
            causes.setdefault(row, result.causes.get(index))  # that of the longest stretch
    weights = stretches.lengths[:, np.newaxis] * ~np.isnan(values)
    totals, means = np.zeros((2, len(block.values), n_features))
    np.add.at(totals, stretches.rows, weights)
    shares = weights / np.maximum(totals[stretches.rows], 1)
    np.add.at(means, stretches.rows, np.nan_to_num(values) * shares)
    means[totals == 0] = np.nan
    found = {row: why.within("in the longest stretch") for row, why in causes.items() if why}
    return Result(means, found).still_undefined()


def split_by_gaps(whole: Measuring, broken: Measuring, block: Block, n_features: int) -> Result:
    """Send the signals without gaps to one function, and those with some to another."""
    if not block.has_gaps or not block.n_times:
        return whole(block._replace(has_gaps=False))
    gaps: Any = np.isnan(block.values).reshape(block.n_results, -1)
    some, only = gaps.any(axis=1), gaps.all(axis=1)
    first = measure_some(whole, block._replace(has_gaps=False), ~some, n_features)
    second = measure_some(broken, block, some & ~only, n_features)
    causes = first.causes | second.causes
    causes |= dict.fromkeys(np.flatnonzero(only).tolist(), NOTHING_LEFT)
    return Result(np.where(some[:, np.newaxis], second.values, first.values), causes)


def finite_signals(values: Array, all_channels: bool) -> Array:
    """Which signals are finite, as (row, channel); one column unless rows hold all channels."""
    return finite_rows(as_rows(values) if all_channels else values).reshape(len(values), -1)


def measure_finite(measure: Measuring, block: Block, finite: Any, n_features: int) -> Result:
    """Leave NaN, with no cause, for each feature of a signal that is not ``finite``."""
    whole, some = finite.all(axis=1), finite.any(axis=1)
    result = measure_some(measure, block._replace(has_gaps=False), whole, n_features)
    if (some == whole).all():
        return result
    spoilt = with_gaps(block._replace(values=np.where(finite[..., None], block.values, np.nan)))
    rest = measure_some(measure, spoilt, some & ~whole, n_features)
    return Result(np.where(whole[:, np.newaxis], result.values, rest.values), result.causes)
