"""Signals as estimators see them: a few at a time, of one shape, in float64."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import Any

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


def finite_rows(values: Array) -> Array:
    return per_row(moments.are_finite, values.reshape(len(values), -1), dtype=bool)


def standard_deviations(values: Array) -> Array:
    return per_row(moments.standard_deviations, values)


def standardized(values: Array) -> Array:
    return per_row(moments.standardize, values, shape=values.shape[1:])


@dataclass(frozen=True)
class Block:
    """Signals of one shape, one a row, which nothing may modify."""

    values: Array
    #: In `fit`, each row's epoch, which finds its label.
    epochs: Array | None = None
    #: Each row's SD before coarse-graining, where the tolerance is to stay fixed.
    original_sd: Array | None = None
    #: How many consecutive rows pool their counts into one result.
    pool: int = 1

    @property
    def n_times(self) -> int:
        return self.values.shape[-1]

    @property
    def n_results(self) -> int:
        return len(self.values) // self.pool

    def reference_sd(self) -> Array:
        """Each row's SD before coarse-graining if that is known, or else its own."""
        return standard_deviations(self.values) if self.original_sd is None else self.original_sd

    def derive(self, values: Array, original_sd: Array | None = None, pool: int = 1) -> "Block":
        """A block made from this one, with the same number of new rows for each old one."""
        epochs = self.epochs
        if epochs is not None:
            epochs = epochs[np.arange(len(values)) * len(epochs) // len(values)]
        return Block(values, epochs, original_sd, pool)

    def take(self, rows: Array) -> "Block":
        epochs, sd = (
            None if column is None else column[rows] for column in (self.epochs, self.original_sd)
        )
        return Block(self.values[rows], epochs, sd, self.pool)

    def only(self, wanted: Array) -> Iterator["Block"]:
        """A block of the wanted rows, unless there are none."""
        if wanted.any():
            yield self if wanted.all() else self.take(wanted)


@dataclass
class Training:
    """The training signals, made block by block and only if an estimator asks for them."""

    source: Callable[[], Iterable[Block]]
    y: Any = None
    known_lengths: tuple[int, int] | None = None
    #: What the blocks will carry: see `Block`.
    has_original_sd: bool = False
    pooled: bool = False
    #: Feature names, once a pipeline's step has turned the signals into features.
    names: list[str] | None = None
    #: A smaller stand-in, for learners that need all of their signals in memory at once.
    thinned: "Training | None" = None
    _touched: bool = False

    @property
    def was_read(self) -> bool:
        """Whether anything fitted so far may depend on these signals."""
        return self._touched or (self.thinned is not None and self.thinned.was_read)

    def __iter__(self) -> Iterator[Block]:
        self._touched = True
        return iter(self.source())

    @cached_property
    def length_range(self) -> tuple[int, int]:
        """The lengths of the shortest and the longest signal."""
        self._touched = True
        if self.known_lengths:
            return self.known_lengths
        lengths = {block.n_times for block in self} or {0}
        return min(lengths), max(lengths)

    def derive(self, make: Callable[[Block], Iterable[Block]], **carried: Any) -> "Training":
        """The training signals after ``make`` has worked on each block."""
        thinned = self.thinned.derive(make, **carried) if self.thinned else None
        return Training(
            lambda: (new for block in self for new in make(block)),
            self.y,
            thinned=thinned,
            **carried,
        )
