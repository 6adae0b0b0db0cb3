"""Signals as estimators see them: a few at a time, of one shape, in float64."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._kernels import moments
from .._kernels.jit import Array, per_row, read_only
from .._utils.arrays import as_rows
from .rounding import packed, without_rounding

Shared = TypeVar("Shared")


class Block(NamedTuple):
    """Signals of one shape, which nothing may modify."""

    #: (n_signals, n_times), or for a measure of all channels (n_epochs, n_channels, n_times).
    values: Array
    #: Whether values may hold NaN, each of which is a gap between two segments.
    has_gaps: bool = False
    #: Each signal's mean and SD before it was coarse-grained or cut, if those are to stay fixed.
    original_moments: Array | None = None
    #: How many consecutive rows pool their counts into one result.
    pool: int = 1
    #: Whether all samples outside gaps are finite, and `restore_ties` would find nothing to mend.
    is_clean: bool = False
    #: In `fit`, each row's epoch, which finds its label.
    epochs: Array | None = None
    #: The outermost estimator's.
    nan_policy: str = "raise"
    #: Threads that are free to share the work on one long signal.
    n_jobs: int = 1
    #: The time of each row's first sample, if a measure needs it and the input tells it.
    starts: Array | None = None
    #: What the branches of a union have worked out from these values, so that they do it once.
    shared: dict[Any, tuple[Array, Any]] | None = None

    @property
    def n_times(self) -> int:
        return self.values.shape[-1]

    @property
    def n_results(self) -> int:
        return len(self.values) // self.pool

    def as_read_only(self) -> "Block":
        """With read-only values, as kernels take them, so that each need not make such a view."""
        values = read_only(self.values)
        return self if values is self.values else self._replace(values=values)

    def with_memo(self) -> "Block":
        return self if self.shared is not None else self._replace(shared={})

    def memoize(self, key: Any, make: Callable[[], Shared]) -> Shared:
        """``make()``, or its result for another measure of the same values. Do not modify that."""
        if self.shared is None:
            return make()
        values, found = self.shared.get(key, (None, None))
        if values is not self.values:
            found = make()
            self.shared[key] = self.values, found
        return found  # type: ignore[return-value]

    def moments(self) -> Array:
        """Each signal's own mean and SD outside gaps, along a last axis of two."""
        return self.memoize("moments", self._moments)

    def _moments(self) -> Array:
        rows = as_rows(self.values)
        found = per_row(moments.means_and_sds, packed(rows) if self.has_gaps else rows, shape=(2,))
        return found.reshape(*self.values.shape[:-1], 2)

    def tolerance_moments(self) -> Array:
        """The mean and SD that a tolerance is relative to: the original ones, if they are known."""
        return self.moments() if self.original_moments is None else self.original_moments

    def restore_ties(self) -> "Block":
        """This block with the ties restored that rounding has broken.

        It is marked as exact unless it holds NaN or inf that is no gap.
        """
        if self.is_clean or not self.n_times:
            return self
        values, is_finite = without_rounding(as_rows(self.values), self.has_gaps)
        return self._replace(values=values.reshape(self.values.shape), is_clean=is_finite)

    def as_filter_output(self) -> "Block":
        """`restore_ties`, for a filter's output, which may overshoot the limit on input."""
        return self if self.is_clean else self.restore_ties()._replace(is_clean=True)

    def derive(
        self,
        values: Array,
        original_moments: Array | None = None,
        pool: int = 1,
        is_clean: bool = False,
    ) -> "Block":
        """A block made from this one, with the same number of new rows for each old one."""

        def repeated(by_row: Array | None) -> Array | None:
            if by_row is None:
                return None
            return by_row[np.arange(len(values)) * len(by_row) // len(values)]

        return Block(
            values,
            self.has_gaps,
            original_moments,
            pool,
            is_clean,
            repeated(self.epochs),
            self.nan_policy,
            self.n_jobs,
            repeated(self.starts),
        )

    def take(self, rows: Array, values: Array | None = None) -> "Block":
        """Some of the rows, or these ``values`` that were cut from them."""

        def chosen(by_row: Array | None) -> Array | None:
            return None if by_row is None else by_row[rows]

        return self._replace(
            values=self.values[rows] if values is None else values,
            original_moments=chosen(self.original_moments),
            epochs=chosen(self.epochs),
            starts=chosen(self.starts),
            shared=None,
        )

    def select(self, wanted: Array) -> Iterator["Block"]:
        """A block of the wanted rows, unless there are none."""
        if wanted.any():
            yield self if wanted.all() else self.take(wanted)

    def channel_by_channel(self) -> "Block":
        """A row for each channel of each epoch, with the rows of a pool still together."""
        return self.memoize("channel by channel", self._channel_by_channel)

    def _channel_by_channel(self) -> "Block":
        def regroup(array: Array) -> Array:
            pools = array.reshape(self.n_results, self.pool, *array.shape[1:]).swapaxes(1, 2)
            return pools.reshape(len(array) * array.shape[1], array.shape[-1])

        original_moments = None if self.original_moments is None else regroup(self.original_moments)
        rows = self.derive(regroup(self.values), original_moments, self.pool, self.is_clean)
        return rows if self.shared is None else rows.as_read_only().with_memo()
