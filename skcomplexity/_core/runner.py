"""The runner: cut a batch into chunks, measure those on the workers, and fill the table."""

import math
from collections.abc import Callable, Iterator
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import numpy as np
from joblib import effective_n_jobs

from .._io.batch import Batch
from .._kernels import rounding
from .._kernels.jit import Array, per_row
from .._utils.arrays import as_float64, as_rows
from .block import Block
from .cache import cached
from .gaps import Measuring, measure_finite, with_gaps, with_shared_gaps
from .parallel import chunk_size, progress_bar, run_in_order
from .result import Cause, Result, first_causes

_LARGEST_CHUNK = 2**21  # samples, unless one signal has more


class NotFinite(Exception):
    """A worker has met NaN or inf. The caller then locates the first, whichever worker met it."""


class Piece(NamedTuple):
    """A range of a long signal that can be measured on its own, and the columns that it gives."""

    measure: Measuring
    features: range
    samples: slice = slice(None)
    original_moments: Array | None = None


class Plan(NamedTuple):
    """All that the runner needs to know about an estimator."""

    measure: Measuring
    n_features: int
    nan_policy: str
    #: None if a row is one signal. If it is an epoch with all of its channels: each feature's own
    #: channel, or -1 for one that depends on several.
    own_channels: Callable[[], Array] | None = None
    #: The cache's key for the measure, or None to bypass the cache.
    state: bytes | None = None
    #: Splits the work on a chunk into pieces of about so many samples.
    split: Callable[[Array, int], Iterator[Piece]] | None = None
    #: How many samples measuring one signal visits, if not its length.
    work: int | None = None
    #: The size of a worker's task, in blocks.
    blocks_per_chunk: float = 1
    #: So many signals cost no more than one, so a single worker takes them even if they are long.
    n_at_once: int = 1
    #: Whether blocks are to hold the times at which their epochs start.
    needs_start: bool = False
    #: One pass over signals of three or more samples that gives the one feature, or NaN for those
    #: that must be screened. Such a measure runs at the speed of memory, so screening all signals
    #: first would double its time.
    shortcut: Callable[[Array], Array] | None = None


class Table(NamedTuple):
    """The features of a whole batch, and by row the first cause of a NaN or unreliable value."""

    #: A row for each signal, or for each epoch if the measure sees all channels.
    values: Array
    causes: dict[int, Cause]


def tabulate(plan: Plan, batch: Batch, n_jobs: int | None, title: str | None) -> Table:
    """Measure everything. A ``title`` asks for a progress bar."""
    n_together = (batch.n_channels or 1) if plan.own_channels else 1
    values = np.empty((batch.n_signals // n_together, plan.n_features))
    usable: Any = np.ones((len(values), n_together), dtype=bool)
    causes: dict[int, Cause] = {}

    def fill(part: Batch, first_row: int) -> None:
        for first, features, result, finite in _run(plan, part, n_together, n_jobs):
            rows = slice(first_row + first, first_row + first + len(finite))
            values[rows, features.start : features.stop] = result.values
            usable[rows] &= finite
            first_causes(((rows.start + row, why) for row, why in result.causes.items()), causes)
            advance(result.values.size)

    with progress_bar(title, values.size) as advance:
        if batch.is_lazy:
            for index in range(len(batch.epochs)):
                fill(batch.loaded(index), index * len(values) // len(batch.epochs))
        else:
            fill(batch, 0)
    # NaN in one piece of a signal makes the features of its other pieces NaN too.
    if plan.nan_policy == "propagate" and not usable.all():
        whole = usable.all(axis=1, keepdims=True)
        # The index -1, of a feature of several channels, selects the column `whole`.
        by_channel = (
            np.hstack([usable, whole])[:, plan.own_channels()] if plan.own_channels else whole
        )
        values = np.where(by_channel, values, np.nan)
        causes = {row: cause for row, cause in causes.items() if whole[row]}
    return Table(values, causes)


def _run(
    plan: Plan, batch: Batch, n_together: int, n_jobs: int | None
) -> Iterator[tuple[int, range, Result, Array]]:
    """Yield each chunk's first row, its columns, its result, and which of its signals are finite.

    ``n_together`` is the number of channels in a row: 1, unless the measure sees all channels.
    """
    work = batch.n_signals * (plan.work or max(map(math.prod, batch.shapes)))
    n_workers = effective_n_jobs(n_jobs)
    # One pass over the user's own array gains nothing from staying in the CPU cache.
    n_blocks = 16 if plan.shortcut and batch.needs_no_copy else plan.blocks_per_chunk
    n_samples = chunk_size(work, n_workers, n_blocks)
    if plan.n_at_once > 1 and n_workers == 1:
        n_samples = max(n_samples, min(plan.n_at_once * batch.length_range[1], _LARGEST_CHUNK))
    whole = [Piece(plan.measure, range(plan.n_features))]
    starts = batch.provenance.starts if plan.needs_start and batch.provenance else None

    def each_call() -> Iterator[tuple[int, Array, Array | None, Piece]]:
        for first_signal, raw in batch.chunks(n_samples, whole_epochs=n_together > 1):
            if plan.own_channels:
                raw = raw.reshape(-1, n_together, raw.shape[-1])
            first = first_signal // n_together
            own_starts = None if starts is None else starts[first : first + len(raw)]
            for piece in plan.split(raw, n_samples) if plan.split else whole:
                yield first, raw[..., piece.samples], own_starts, piece

    if batch.n_signals == n_together and not plan.split:  # the threads are free to share one row
        return (_measure_chunk(plan, n_workers, *call) for call in each_call())
    return run_in_order(partial(_measure_chunk, plan, 1), each_call(), n_workers)


def _measure_chunk(
    plan: Plan, n_jobs: int, first: int, raw: Array, starts: Array | None, piece: Piece
) -> tuple[int, range, Result, Array]:
    """One worker's task. ``n_jobs`` threads are free to share the work on its signals."""
    block = Block(
        as_float64(raw),
        original_moments=piece.original_moments,
        nan_policy=plan.nan_policy,
        n_jobs=n_jobs,
        starts=starts,
    )
    measure = _measure_by_shortcut if plan.shortcut and block.n_times > 2 else _measure_block
    return first, piece.features, *measure(plan, piece, block)


def _measure_by_shortcut(plan: Plan, piece: Piece, block: Block) -> tuple[Result, Array]:
    """`_measure_block`, for only the signals that the plan's one-pass shortcut has left NaN."""
    assert plan.shortcut
    values = plan.shortcut(block.values)[:, np.newaxis]
    finite = np.ones(values.shape, dtype=bool)
    left = np.flatnonzero(np.isnan(values))
    if not len(left):
        return Result(values, {}), finite
    (values[left], causes), finite[left] = _measure_block(plan, piece, block.take(left))
    return Result(values, {int(left[row]): cause for row, cause in causes.items()}), finite


def _measure_block(plan: Plan, piece: Piece, block: Block) -> tuple[Result, Array]:
    """Screen the signals, apply the NaN policy and the cache, and measure.

    It also returns which signals are finite, with the shape (n_rows, n_channels_in_a_row).
    """
    measure = piece.measure
    values = block.values
    if plan.own_channels:
        measure = partial(_with_own_gaps, measure, plan.own_channels, piece.features)
    if plan.state:
        measure = partial(cached, plan.state + repr(piece.features).encode(), measure)
    signals = as_rows(values) if plan.own_channels else values.reshape(len(values), -1)
    verdicts = per_row(rounding.screen, signals, False, dtype=np.int8).reshape(len(values), -1)
    finite = verdicts != rounding.NOT_FINITE
    worst = verdicts.max()
    if worst != rounding.NOT_FINITE:
        return measure(block._replace(is_clean=worst == rounding.CLEAN)), finite
    if plan.nan_policy == "raise":
        raise NotFinite
    if plan.nan_policy == "propagate":
        return measure_finite(measure, block, finite, len(piece.features)), finite
    return measure(with_gaps(block)), finite


def _with_own_gaps(
    measure: Measuring, own_channels: Callable[[], Array], features: range, block: Block
) -> Result:
    """Measure whole epochs. A gap in one channel is one in all, except for per-channel features."""
    shared = with_shared_gaps(block) if block.has_gaps else block
    result = measure(shared)
    if shared is block or not (is_own := own_channels()[features.start : features.stop] >= 0).any():
        return result
    own = measure(block)
    # With shared gaps every channel looks at fault, so only `own` can name the one that is.
    unnamed = ((row, cause._replace(channel=None)) for row, cause in result.causes.items())
    causes = first_causes(chain(own.causes.items(), unnamed))
    return Result(np.where(is_own, own.values, result.values), causes).still_undefined()
