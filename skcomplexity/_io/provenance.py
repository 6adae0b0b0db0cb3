"""The metadata of epochs from MNE: channels, sampling rate, filter, times and annotations.

It is collected once when the input is read, and our own steps pass it on.
"""

from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array

#: The high-pass and the low-pass edge of a signal's filter, in Hz.
Passband = tuple[float, float]


class Span(NamedTuple):
    """Samples that an annotation marks as a gap."""

    start: int
    stop: int
    description: str
    #: The channels that it applies to. Empty means all.
    channels: tuple[str, ...] = ()


class EpochRecord(NamedTuple):
    """The metadata of one epoch. It is pickled as a plain tuple, so add new fields at the end."""

    #: Its item's position, if the input was a list of MNE objects.
    recording: int | None
    #: Its entry in ``epochs.selection``, or None if it is a Raw or an Evoked.
    selection: int | None
    #: The time of its first sample, in seconds.
    tmin: float
    #: The name of its event.
    label: str | None = None
    #: The metadata of its Epochs, and its row in that frame.
    metadata: Any = None
    metadata_row: int = 0
    #: Annotated gaps whose samples are still in place, for a step's ``nan_policy`` to decide on.
    spans: tuple[Span, ...] = ()


class Hints(NamedTuple):
    """What is known about an array that has no provenance. It is pickled as a plain tuple.

    Such an array is derived from one that had a provenance, or is our filter's output for a plain
    array. The sampling rates and the start times serve only for warnings.
    """

    passband: Passband | None
    #: The distinct sampling rates and start times of the epochs, if they come from MNE.
    rates: tuple[float, ...] = ()
    starts: tuple[float, ...] = ()


class Provenance(NamedTuple):
    """The metadata that all epochs of a batch share, and a record for each epoch."""

    ch_names: list[str]
    ch_types: list[str]
    sfreq: float
    passband: Passband | None
    records: list[EpochRecord]

    @property
    def starts(self) -> Array:
        """The time of each epoch's first sample, in seconds."""
        return np.array([record.tmin for record in self.records])

    def hints(self) -> Hints:
        """What remains true of any selection of these epochs and channels."""
        starts = tuple(sorted({record.tmin for record in self.records}))
        return Hints(self.passband, (self.sfreq,), starts)

    def of_epochs(self, indices: Iterable[int]) -> "Provenance":
        return self._replace(records=[self.records[index] for index in indices])

    def of_channels(self, indices: Sequence[int]) -> "Provenance":
        names = [self.ch_names[index] for index in indices]
        types = [self.ch_types[index] for index in indices]
        records = [
            record._replace(spans=spans_on(record.spans, names)) if record.spans else record
            for record in self.records
        ]
        return self._replace(ch_names=names, ch_types=types, records=records)

    def stored(self) -> tuple[Any, ...]:
        """In Python's own types, so that no pickle names a private class."""
        records = [
            tuple(record._replace(spans=tuple(map(tuple, record.spans))))  # type: ignore[arg-type]
            for record in self.records
        ]
        return (*self[:-1], records)

    @classmethod
    def restored(cls, fields: tuple[Any, ...]) -> "Provenance":
        """The inverse of `stored`."""
        provenance = cls(*fields)
        records = (EpochRecord(*record) for record in provenance.records)
        return provenance._replace(
            records=[one._replace(spans=tuple(Span(*s) for s in one.spans)) for one in records]
        )


def spans_on(spans: Iterable[Span], ch_names: Sequence[str]) -> tuple[Span, ...]:
    """The spans that concern any of these channels."""
    return tuple(span for span in spans if not span.channels or set(span.channels) & set(ch_names))


def blank(epoch: Array, spans: Iterable[Span], ch_names: Sequence[str]) -> Array:
    """Write NaN over the spans of an epoch of shape (n_channels, n_times), and return it."""
    for span in spans:
        rows = np.isin(ch_names, span.channels) if span.channels else slice(None)
        epoch[rows, span.start : span.stop] = np.nan
    return epoch


def same_rate(first: float, second: float) -> bool:
    """Whether two sampling rates differ only as files round them."""
    return abs(first - second) <= 1e-4 * second


def same_passband(first: Passband, second: Passband) -> bool:
    """Whether two filters are so alike that no measure differs between them."""
    return abs(first[0] - second[0]) <= 0.25 and abs(first[1] - second[1]) <= 0.05 * second[1]


def shared_passband(passbands: Iterable[Passband | None]) -> Passband | None:
    """The overlap of the passbands that are known."""
    known = [passband for passband in passbands if passband]
    if not known:
        return None
    lows, highs = zip(*known, strict=True)
    return max(lows), min(highs)


def in_hertz(passband: Passband) -> str:
    return f"{passband[0]:g}-{passband[1]:g} Hz"
