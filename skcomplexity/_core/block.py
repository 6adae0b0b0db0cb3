"""The block: a few signals of one length, in float64, as the measures receive them."""

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple, TypeVar

import numpy as np

from .._kernels import moments
from .._kernels.jit import Array, per_row, read_only
from .._utils.arrays import as_rows
from .rounding import packed, without_rounding

Memoized = TypeVar("Memoized")


class Block(NamedTuple):
    """Signals of one shape, and what is known about them. Nothing may modify the values.

    The runner cuts the input into blocks, wrappers derive new blocks from those, and a measure
    computes a row of features for each row of a block.
    """

    #: (n_signals, n_times), or for a measure of all channels (n_epochs, n_channels, n_times).
    values: Array
    #: Whether values may hold NaN, each of which is a gap between two segments.
    has_gaps: bool = False
    #: Each signal's mean and SD before it was coarse-grained or cut, if those are to stay fixed.
    original_moments: Array | None = None
    #: How many consecutive rows add their counts up to one result, as in refined composite MSE.
    pool: int = 1
    #: Whether all samples outside gaps are finite, and `restore_ties` would change nothing.
    is_clean: bool = False
    #: In `fit`, the index of each row's epoch, by which its class label is looked up.
    epochs: Array | None = None
    #: The policy of the outermost estimator, which overrides that of the nested ones.
    nan_policy: str = "raise"
    #: Threads that are free to share the work on one long signal.
    n_jobs: int = 1
    #: The time of each row's first sample in seconds, if a measure needs it and the input has it.
    starts: Array | None = None
    #: Intermediate results, such as spectra, that the branches of a union compute only once.
    memo: dict[Any, tuple[Array, Any]] | None = None
    #: Whether NumPy's warnings of division by zero and of invalid values are off already.
    is_quiet: bool = False

    @property
    def n_times(self) -> int:
        return self.values.shape[-1]

    @property
    def n_results(self) -> int:
        """How many rows of features this block gives."""
        return len(self.values) // self.pool

    def as_read_only(self) -> "Block":
        """With read-only values, as kernels take them, so that each need not make such a view."""
        values = read_only(self.values)
        return self if values is self.values else self._replace(values=values)

    def with_memo(self) -> "Block":
        """With a memo, so that the measures that get this block share intermediate results."""
        return self if self.memo is not None else self._replace(memo={})

    def memoize(self, key: Any, make: Callable[[], Memoized]) -> Memoized:
        """``make()``, or its earlier result for the same values. The caller must not modify it."""
        if self.memo is None:
            return make()
        values, found = self.memo.get(key, (None, None))
        if values is not self.values:  # `_replace` keeps the memo, even for other values
            found = make()
            self.memo[key] = self.values, found
        return found  # type: ignore[return-value]

    def packed(self) -> Array:
        """A row for each signal, with its samples outside gaps first and then NaN."""
        return self.memoize("packed", lambda: packed(as_rows(self.values)))

    def moments(self) -> Array:
        """Each signal's own mean and SD, ignoring gaps, along a last axis of length two."""
        return self.memoize("moments", self._moments)

    def _moments(self) -> Array:
        rows = self.packed() if self.has_gaps else as_rows(self.values)
        found = per_row(moments.means_and_sds, rows, shape=(2,))
        return found.reshape(*self.values.shape[:-1], 2)

    def tolerance_moments(self) -> Array:
        """The mean and SD that a tolerance follows: the original signal's, if it is fixed."""
        return self.moments() if self.original_moments is None else self.original_moments

    def restore_ties(self) -> "Block":
        """This block with equal values for the samples that only rounding error has made unequal.

        The result `is_clean`, unless it holds NaN or inf that is not marked as a gap.
        """
        if self.is_clean or not self.n_times:
            return self
        rows = as_rows(self.values)
        restored, is_finite = without_rounding(rows, self.packed() if self.has_gaps else None)
        values = self.values if restored is rows else restored.reshape(self.values.shape)
        return self._replace(values=values, is_clean=is_finite)

    def as_filter_output(self) -> "Block":
        """`restore_ties`, for output that is finite even if it overshoots the limit on input."""
        if self.is_clean:
            return self
        block = self.with_memo() if self.has_gaps else self  # its measures reuse `packed`
        return block.restore_ties()._replace(is_clean=True)

    def derive(
        self,
        values: Array,
        original_moments: Array | None = None,
        pool: int = 1,
        is_clean: bool = False,
    ) -> "Block":
        """A block of new signals, with the same number of new rows for each row of this one."""
        return Block(
            values,
            self.has_gaps,
            original_moments,
            pool,
            is_clean,
            _repeated(self.epochs, len(values)),
            self.nan_policy,
            self.n_jobs,
            _repeated(self.starts, len(values)),
            is_quiet=self.is_quiet,
        )

    def take(self, rows: Array, values: Array | None = None) -> "Block":
        """The given rows, or else these ``values`` that were cut from those rows."""

        def chosen(by_row: Array | None) -> Array | None:
            return None if by_row is None else by_row[rows]

        return self._replace(
            values=self.values[rows] if values is None else values,
            original_moments=chosen(self.original_moments),
            epochs=chosen(self.epochs),
            starts=chosen(self.starts),
            memo=None,
        )

    def select(self, wanted: Array) -> Iterator["Block"]:
        """Yield a block of the rows where ``wanted`` is True, or nothing if there are none."""
        if wanted.any():
            yield self if wanted.all() else self.take(wanted)

    def channel_by_channel(self) -> "Block":
        """From a row for each epoch to a row for each channel. The rows of a pool stay adjacent."""
        return self.memoize("channel by channel", self._channel_by_channel)

    def _channel_by_channel(self) -> "Block":
        def regroup(array: Array) -> Array:
            pools = array.reshape(self.n_results, self.pool, *array.shape[1:]).swapaxes(1, 2)
            return pools.reshape(len(array) * array.shape[1], array.shape[-1])

        original_moments = None if self.original_moments is None else regroup(self.original_moments)
        rows = self.derive(regroup(self.values), original_moments, self.pool, self.is_clean)
        return rows if self.memo is None else rows.as_read_only().with_memo()


def _repeated(by_row: Array | None, n_rows: int) -> Array | None:
    """Each item repeated equally often, to give ``n_rows`` items."""
    return None if by_row is None else by_row[np.arange(n_rows) * len(by_row) // n_rows]
