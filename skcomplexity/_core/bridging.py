"""Interpolate across gaps, for the filters and transforms that need an unbroken signal."""

from typing import NamedTuple

import numpy as np

from .._kernels import bridging
from .._kernels.jit import Array, read_only
from .block import Block
from .rounding import packed
from .segments import Segments, segments_of


def without_level_jumps(rows: Array, segments: Segments) -> Array:
    """The signals without any DC jump across a gap that far exceeds their own spread."""
    levels = np.empty(len(segments.bounds))
    bridging.find_levels(read_only(rows), segments.bounds, levels)
    if not levels.any():
        return rows
    rows = rows.copy()
    for (row, start, stop), level in zip(segments.bounds.tolist(), levels, strict=True):
        rows[row, start:stop] -= level
    return rows


class Bridged(NamedTuple):
    """Signals whose gaps are filled by autoregressive prediction. Mask those again afterwards."""

    values: Array
    #: The signals as they came.
    gapped: Array
    #: The flat index of each sample in a gap.
    missing: Array

    @classmethod
    def of(cls, rows: Array, segments: Segments | None = None) -> "Bridged":
        segments = segments or Segments.of(rows)
        values = np.array(without_level_jumps(rows, segments))
        bridging.fill_gaps(segments.bounds, values)
        values[segments.totals(len(rows)) == 0] = 0  # a signal that is all gap
        return cls(values, rows, np.flatnonzero(np.isnan(rows)))

    @property
    def levels(self) -> Array:
        """NaN in the gaps, and elsewhere the DC level that was subtracted."""
        return self.gapped - self.values

    def masked(self, filtered: Array, keeps_level: bool = False) -> Array:
        """In place, give a filter's output its gaps again, and optionally its DC level."""
        if keeps_level:
            filtered += self.levels
        else:
            filtered.put(self.missing, np.nan)
        return filtered


def joined(block: Block) -> tuple[Array, Array]:
    """Each signal's segments concatenated and padded with NaN, and their total length."""
    segments = segments_of(block)
    n_kept = segments.totals(len(block.values)).astype(np.int64)
    level = without_level_jumps(block.values, segments)
    return block.packed() if level is block.values else packed(level), n_kept


def bridged(block: Block) -> Bridged:
    """The block's signals with their gaps filled, computed once for all its measures."""
    return block.memoize("bridged", lambda: Bridged.of(block.values, segments_of(block)))
