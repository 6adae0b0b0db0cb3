"""Carry a signal across its gaps, for the filters and transforms that cannot pool."""

from typing import NamedTuple

import numpy as np

from .._kernels import bridging
from .._kernels.jit import Array, read_only
from .block import Block
from .rounding import packed
from .segments import Stretches, stretches_of


def levelled(rows: Array, stretches: Stretches) -> Array:
    """The signals without any jump in level across a gap that is far beyond their own spread."""
    levels = np.empty(len(stretches.bounds))
    bridging.find_levels(read_only(rows), stretches.bounds, levels)
    if not levels.any():
        return rows
    rows = rows.copy()
    for (row, start, stop), level in zip(stretches.bounds.tolist(), levels, strict=True):
        rows[row, start:stop] -= level
    return rows


class Bridged(NamedTuple):
    """Signals whose gaps are filled, for a filter. What fills them must be masked again."""

    values: Array
    #: The signals as they came.
    gapped: Array

    @classmethod
    def of(cls, rows: Array, stretches: Stretches | None = None) -> "Bridged":
        stretches = stretches or Stretches.of(rows)
        values = np.array(levelled(rows, stretches))
        bridging.fill_gaps(stretches.bounds, values)
        values[stretches.totals(len(rows)) == 0] = 0
        return cls(values, rows)

    @property
    def levels(self) -> Array:
        """NaN in the gaps, and elsewhere the level that was taken out."""
        return self.gapped - self.values

    def masked(self, filtered: Array, keeps_level: bool = False) -> Array:
        return filtered + (self.levels if keeps_level else 0 * self.gapped)


def joined(block: Block) -> tuple[Array, Array]:
    """Each signal's `levelled` stretches end to end and then NaN, and how many samples that is."""
    stretches = stretches_of(block)
    n_kept = stretches.totals(len(block.values)).astype(np.int64)
    return packed(levelled(block.values, stretches)), n_kept


def bridged(block: Block) -> Bridged:
    return block.once("bridged", lambda: Bridged.of(block.values, stretches_of(block)))
