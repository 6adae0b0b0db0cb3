"""The batch: a user's epochs, uncopied, which are handed out in chunks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._kernels.moments import MAX_MAGNITUDE
from .._utils.arrays import BLOCK_SAMPLES, as_float64, finite_rows
from .provenance import Hints, Passband, Provenance, blank


@dataclass
class Batch:
    """Epochs in their own dtype. Signals are numbered epoch by epoch, then channel by channel."""

    #: An array, a list of arrays, or a list of recordings that are read when they are needed.
    epochs: Any
    #: 1 for time series, 2 for images and 3 for volumes.
    signal_ndim: int
    #: None unless the epochs are from MNE, directly or through our own steps.
    provenance: Provenance | None = None
    #: Whether NaN may stand for a span annotated BAD.
    is_annotated: bool = False
    #: The provenance's, or else those that the estimator was given or fitted on.
    ch_names: list[str] | None = None
    #: Only without a provenance: what is known in its place.
    hints: Hints | None = None

    def __post_init__(self) -> None:
        if self.provenance and self.signal_ndim == 1:
            self.ch_names = self.provenance.ch_names

    @property
    def sfreq(self) -> float | None:
        return self.provenance.sfreq if self.provenance else None

    @property
    def known(self) -> Provenance | Hints | None:
        """The metadata that a step passes on with its output."""
        return self.provenance or self.hints

    @property
    def passband(self) -> Passband | None:
        return self.known.passband if self.known else None

    @property
    def tmin(self) -> float | None:
        """The time at which the epochs start, if that is known and they share it."""
        starts = {record.tmin for record in self.provenance.records} if self.provenance else ()
        return min(starts) if len(starts) == 1 else None

    @property
    def is_list(self) -> bool:
        return isinstance(self.epochs, list)

    @property
    def needs_no_copy(self) -> bool:
        """Whether the kernels can work on the user's own array."""
        epochs = self.epochs
        return (
            type(epochs) is np.ndarray and epochs.dtype == np.float64 and epochs.flags.c_contiguous
        )

    @property
    def is_lazy(self) -> bool:
        """Whether the epochs are recordings on disk, which are read one at a time."""
        return self.is_list and not isinstance(self.epochs[0], np.ndarray)

    def loaded(self, index: int) -> "Batch":
        """One recording of a lazy batch, in memory."""
        provenance = self.provenance and self.provenance.of_epochs([index])
        return replace(self, epochs=self.epochs[index].read()[np.newaxis], provenance=provenance)

    def with_spans_as_gaps(self) -> "Batch":
        """This batch with NaN in its annotated spans. Only the epochs that have one are copied."""
        provenance = self.provenance
        if not (provenance and any(record.spans for record in provenance.records)):
            return self
        epochs = list(self.epochs)
        for index, record in enumerate(provenance.records):
            if self.is_lazy:
                epochs[index] = epochs[index].without(record.spans)
            elif record.spans:
                epoch = np.array(epochs[index], dtype=np.float64)
                epochs[index] = blank(epoch, record.spans, provenance.ch_names)
        records = [record._replace(spans=()) for record in provenance.records]
        return replace(self, epochs=epochs, provenance=provenance._replace(records=records))

    def first_span(self) -> str | None:
        """The location of the first annotated gap whose samples are not yet NaN, for a message."""
        for index, record in enumerate(self.provenance.records if self.provenance else ()):
            for span in record.spans:
                return f"{span.description!r} in epoch {index}, at sample {span.start}"
        return None

    def with_channels(self, names: list[str]) -> "Batch":
        """These channels of a batch that has a provenance and is in memory."""
        assert self.provenance
        indices = [self.provenance.ch_names.index(name) for name in names]
        epochs = [epoch[indices] for epoch in self.epochs]
        return replace(self, epochs=epochs, provenance=self.provenance.of_channels(indices))

    def arrays(self) -> Iterator[Array]:
        """The samples of each epoch in turn."""
        return (epoch.read() for epoch in self.epochs) if self.is_lazy else iter(self.epochs)

    @cached_property
    def n_channels(self) -> int | None:
        """None where there is no channel axis."""
        first = self.epochs[0]
        return len(first) if first.ndim > self.signal_ndim else None

    @property
    def n_signals(self) -> int:
        return len(self.epochs) * (self.n_channels or 1)

    @cached_property
    def shapes(self) -> set[tuple[int, ...]]:
        """The distinct shapes of one signal."""
        epochs = self.epochs if self.is_list else self.epochs[:1]
        return {epoch.shape[-self.signal_ndim :] for epoch in epochs}

    @property
    def length_range(self) -> tuple[int, int]:
        lengths = [shape[-1] for shape in self.shapes]
        return min(lengths), max(lengths)

    def chunks(
        self, n_samples: int = BLOCK_SAMPLES, whole_epochs: bool = False
    ) -> Iterator[tuple[int, Array]]:
        """Yield the index of each chunk's first signal, and its signals, one in each row.

        A chunk has about ``n_samples``, but at least one signal, or with ``whole_epochs`` one
        epoch.
        """
        n_channels = self.n_channels or 1
        if self.is_lazy:
            for index in range(len(self.epochs)):
                # Copy the chunks, so that no view keeps one recording alive while the next is read.
                yield from (
                    (index * n_channels + first, chunk.copy())
                    for first, chunk in self.loaded(index).chunks(n_samples, whole_epochs)
                )
            return
        first = 0
        for run in self._runs_of_one_shape():
            shape = run[0].shape[-self.signal_ndim :]
            n_rows = max(n_samples // math.prod(shape), n_channels if whole_epochs else 1)
            if n_rows < n_channels:
                chunks = (e[i : i + n_rows] for e in run for i in range(0, n_channels, n_rows))
            else:
                n_epochs = n_rows // n_channels
                chunks = (stack(run[i : i + n_epochs]) for i in range(0, len(run), n_epochs))
            for chunk in chunks:
                signals = chunk.reshape(-1, *shape)
                yield first, signals
                first += len(signals)

    def _runs_of_one_shape(self) -> list[Any]:
        """The runs of consecutive epochs that can be stacked."""
        if not self.is_list:
            return [self.epochs]
        return [list(run) for _, run in groupby(self.epochs, key=lambda epoch: epoch.shape)]

    def locate(self, signal: int) -> str:
        """The epoch and channel of a signal, for a message."""
        epoch, channel = divmod(signal, self.n_channels or 1)
        name = f" ({self.ch_names[channel]})" if self.ch_names else ""
        return f"epoch {epoch}, channel {channel}{name}"

    def check_finite(self, remedy: str) -> None:
        """Raise an error that locates the first missing sample, if there is one."""
        for first, raw in self.chunks():
            if _all_finite(raw):
                continue
            values = as_float64(raw).reshape(len(raw), -1)
            row, sample = np.unravel_index((abs(values) <= MAX_MAGNITUDE).argmin(), values.shape)
            found = "NaN" if np.isnan(values[row, sample]) else f"inf (or over {MAX_MAGNITUDE:g})"
            if np.ma.getmaskarray(raw).reshape(values.shape)[row, sample]:
                found = "a masked value, which counts as NaN,"
            elif found == "NaN" and self.is_annotated:
                found = "a span annotated BAD (or NaN)"
            where = self.locate(first + int(row))
            raise ValueError(f"The input has {found} in {where}, at sample {sample}. {remedy}.")


def _all_finite(raw: Array) -> bool:
    if np.ma.is_masked(raw):
        return False
    if raw.dtype.kind in "biu":
        return True
    return bool((np.isfinite(raw) if raw.itemsize < 8 else finite_rows(as_float64(raw))).all())


def stack(epochs: Array | list[Array]) -> Array:
    """Epochs of one shape as one array, keeping any masks. A single epoch is returned as it is."""
    if not isinstance(epochs, list):
        return epochs
    if len(epochs) == 1:
        return epochs[0]
    masked = any(isinstance(epoch, np.ma.MaskedArray) for epoch in epochs)
    return np.ma.stack(epochs) if masked else np.stack(epochs)
