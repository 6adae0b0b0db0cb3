"""Mark the gaps (runs of missing samples), and route the signals that have some."""

from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels import moments
from .._kernels import segments as kernels
from .._kernels.jit import Array, per_row, read_only
from .._utils.arrays import as_rows, finite_rows
from .block import Block
from .result import Cause, Result, measure_some
from .segments import Segments, is_fragmented

ALL_MISSING = Cause(
    "all samples are missing", "Drop such channels or epochs, or impute their features"
)
_SHORT_SEGMENT = 320  # samples; a mean over shorter segments draws a warning
Measuring = Callable[[Block], Result]


def with_gaps(block: Block) -> Block:
    """The block with NaN for every sample that is not finite, and marked as having gaps."""
    rows = block.values.reshape(len(block.values), -1)
    if kernels.has_overflows(read_only(rows)):
        rows = per_row(kernels.mark_gaps, rows, shape=rows.shape[1:])
    values = read_only(rows.reshape(block.values.shape))
    return block._replace(values=values, has_gaps=True, is_clean=False)


def with_shared_gaps(block: Block) -> Block:
    """The block with a gap in every channel wherever one channel has a gap."""
    gaps = np.isnan(block.values)
    shared = gaps.any(axis=1, keepdims=True)
    if np.count_nonzero(gaps) == np.count_nonzero(shared) * gaps.shape[1]:
        return block
    return block._replace(values=np.where(shared, np.nan, block.values), is_clean=False)


def gap_free_windows(rows: Array, span: int) -> Array:
    """For each row and each start, whether the ``span`` samples from there are free of gaps."""
    n_starts = max(rows.shape[1] - span + 1, 0)
    return per_row(moments.gap_free_windows, rows, span, shape=(n_starts,), dtype=bool)


def mean_over_segments(measure: Measuring, block: Block, n_features: int) -> Result:
    """Measure each segment on its own, and average the defined values, weighted by length.

    This is the fallback for code that cannot pool its counts over segments.
    """
    segments = Segments.of(block.values)
    values = np.empty((len(segments.rows), n_features))
    causes: dict[int, Cause | None] = {}
    for numbers, samples in segments.cut(block.values):
        rows = segments.rows[numbers]
        result = measure(block.take(rows, samples)._replace(has_gaps=False, is_clean=False))
        values[numbers] = result.values
        for index, row in enumerate(rows.tolist()):
            causes.setdefault(row, result.causes.get(index))  # that of the longest segment
    weights = segments.lengths[:, np.newaxis] * ~np.isnan(values)
    totals, means = np.zeros((2, len(block.values), n_features))
    np.add.at(totals, segments.rows, weights)
    fractions = weights / np.maximum(totals[segments.rows], 1)
    np.add.at(means, segments.rows, np.nan_to_num(values) * fractions)
    means[totals == 0] = np.nan
    found = {row: why.within("in the longest segment") for row, why in causes.items() if why}
    return (
        Result(means, found)
        .still_undefined()
        .mark_unreliable(
            is_fragmented(block, min(block.n_times / 8, _SHORT_SEGMENT)),
            "the value is an average over many short segments between gaps, which biases it",
            "Drop such epochs, or use a measure of this library, which pools over the segments",
        )
    )


def split_by_gaps(whole: Measuring, broken: Measuring, block: Block, n_features: int) -> Result:
    """Measure the signals without gaps by ``whole``, and those with gaps by ``broken``.

    So a signal without gaps has the same value whatever else is in its block. One that is missing
    altogether is NaN.
    """
    if not block.has_gaps:
        return whole(block)
    if not block.n_times:
        return whole(block._replace(has_gaps=False))
    fractions = coverage(block)
    some = fractions < 1
    if some.all() and fractions.all():
        return broken(block)
    first = measure_some(whole, block._replace(has_gaps=False), ~some, n_features)
    second = measure_some(broken, block, some & (fractions > 0), n_features)
    causes = first.causes | second.causes
    causes |= dict.fromkeys(np.flatnonzero(fractions == 0).tolist(), ALL_MISSING)
    return Result(np.where(some[:, np.newaxis], second.values, first.values), causes)


def coverage(block: Block) -> Array:
    """For each result, the fraction of its samples that lie outside gaps."""
    rows = block.values.reshape(block.n_results, -1)
    return block.memoize("coverage", lambda: per_row(kernels.count_samples, rows) / rows.shape[1])


def finite_signals(values: Array, all_channels: bool) -> Array:
    """Which signals are finite, as (row, channel); one column unless rows hold all channels."""
    return finite_rows(as_rows(values) if all_channels else values).reshape(len(values), -1)


def measure_finite(measure: Measuring, block: Block, finite: Any, n_features: int) -> Result:
    """The "propagate" policy: NaN, without a warning, for each signal that is not ``finite``.

    In an epoch with all its channels, the features of the finite channels are still computed.
    """
    whole = finite.all(axis=1)
    some = finite.any(axis=1)
    result = measure_some(measure, block._replace(has_gaps=False), whole, n_features)
    if (some == whole).all():
        return result
    partly_missing = with_gaps(
        block._replace(values=np.where(finite[..., None], block.values, np.nan))
    )
    rest = measure_some(measure, partly_missing, some & ~whole, n_features)
    return Result(np.where(whole[:, np.newaxis], result.values, rest.values), result.causes)


def measure_covered(measure: Measuring, block: Block, least: float, n_features: int) -> Result:
    """NaN, without a warning, for each signal whose coverage is below ``least``."""
    fractions = per_row(kernels.count_samples, as_rows(block.values)) / block.n_times
    is_covered: Any = (fractions >= least).reshape(len(block.values), -1)
    values = np.where(is_covered.reshape(*block.values.shape[:-1], 1), block.values, np.nan)
    result = measure_some(
        measure, block._replace(values=values), is_covered.any(axis=1), n_features
    )
    causes = {row: why for row, why in result.causes.items() if is_covered[row].all()}
    return Result(result.values, causes)
