"""One opened recording: its header, and its samples with NaN in every gap."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from .._io.annotations import epoch_spans, raw_spans
from .._io.mne_objects import is_mne, mne_provenance, passband_of
from .._io.provenance import Passband, Provenance, Span, blank, shared_passband
from .._kernels.jit import Array
from .padding import PADDING, PAUSE, flat_segments, shortest_padding

SAMPLES_AT_ONCE = 2**22  # 32 MB


def reference_in(info: Any) -> str:
    """As much as an Info says about the EEG reference."""
    if any("Average" in one["desc"] and one["active"] for one in info["projs"]):
        return "average"
    return "custom" if info["custom_ref_applied"] else "as recorded"


class Header(NamedTuple):
    """What the study needs to know of a recording before any is measured."""

    sfreq: float
    #: Each channel's type by its name, in the recording's order.
    types: dict[str, str]
    bads: tuple[str, ...]
    #: The band that each channel is filtered to.
    bands: dict[str, Passband]
    #: The length of a Raw, or of each epoch.
    n_times: int
    n_epochs: int
    #: The reference suffixes of its labels, such as "REF" or "LE", unless it was re-referenced.
    references: frozenset[str]
    is_raw: bool
    #: How many epochs MNE has rejected.
    n_dropped: int

    @property
    def good(self) -> list[str]:
        """The channels that can be measured."""
        return [n for n, kind in self.types.items() if kind != "stim" and n not in self.bads]

    def passband(self, names: list[str]) -> Passband:
        """The band that these channels share. Notes that contradict each other say nothing."""
        unfiltered = (0.0, self.sfreq / 2)
        low, high = shared_passband([unfiltered, *map(self.bands.get, names)]) or unfiltered
        return (low, high) if low < high else unfiltered


@dataclass
class Recording:
    """An MNE Raw or Epochs, and what is known about it that the object itself does not hold."""

    instance: Any
    #: As it was opened, before any channel was picked. Nothing may modify it.
    original: Any
    #: From an EDF header: each channel's own filter, and the rate that the file stores it in.
    filter_notes: dict[str, Passband] = field(default_factory=dict)
    stored_rates: dict[str, float] = field(default_factory=dict)
    #: The label in the file of each channel that is left, by its present name.
    labels: dict[str, str] = field(default_factory=dict)
    references: frozenset[str] = frozenset()
    #: The pauses and flat segments of a Raw before `preprocess`, as Annotations.
    earlier_gaps: Any = None
    #: Flat segments of Epochs before `preprocess`: by selection, their start and stop in seconds.
    flat_epochs: dict[int, Array] = field(default_factory=dict)
    #: By the index of an epoch, the flat segments that single channels had before `preprocess`.
    earlier_dropouts: dict[int, list[Span]] = field(default_factory=dict)
    #: What `preprocess` has changed: for "sfreq", "passband" and so on, the old and the new value.
    changes: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def is_raw(self) -> bool:
        return is_mne(self.instance, "Raw")

    @cached_property
    def header(self) -> Header:
        instance = self.instance
        info = instance.info
        band = passband_of(info)
        names = instance.ch_names
        return Header(
            float(info["sfreq"]),
            dict(zip(names, instance.get_channel_types(), strict=True)),
            tuple(info["bads"]),
            {name: shared_passband([band, self.filter_notes.get(name)]) or band for name in names},
            int(instance.n_times if self.is_raw else len(instance.times)),
            1 if self.is_raw else len(instance),
            self.references if reference_in(info) == "as recorded" else frozenset(),
            self.is_raw,
            0 if self.is_raw else sum(log not in ((), ("IGNORED",)) for log in instance.drop_log),
        )

    @cached_property
    def spans(self) -> list[tuple[Span, ...]]:
        """The known gaps of each epoch. `read` finds the flat segments that are still there."""
        instance = self.instance
        if self.is_raw:
            earlier = raw_spans(instance, self.earlier_gaps) if self.earlier_gaps else ()
            return [raw_spans(instance) + earlier]
        spans = epoch_spans(instance)
        if self.earlier_gaps:
            in_each = epoch_spans(instance, self.earlier_gaps)
            spans = [own + more for own, more in zip(spans, in_each, strict=True)]
        for index, selection in enumerate(instance.selection.tolist()):
            times = self.flat_epochs.get(selection, np.empty((0, 2)))
            samples = np.rint((times - instance.tmin) * self.header.sfreq).clip(0).astype(int)
            spans[index] += tuple(Span(start, stop, PADDING) for start, stop in samples.tolist())
        return spans

    def runs(self, shortest_pause: int) -> list[tuple[int, int]]:
        """The start and stop of what was recorded between pauses of at least this length."""
        spans = self.spans[0] if self.is_raw else ()
        pauses = sorted(
            (span.start, min(span.stop, self.header.n_times))
            for span in spans
            if span.description == PAUSE and span.stop - span.start >= shortest_pause
        )
        edges = [0, *(edge for pause in pauses for edge in pause), self.header.n_times]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=True) if a < b]

    def provenance(self, names: list[str]) -> Provenance:
        """That of the array from `read`, in which no annotated span is left to blank."""
        found = mne_provenance(self.instance, [self.instance.ch_names.index(n) for n in names])
        records = [record._replace(spans=()) for record in found.records]
        return found._replace(passband=self.header.passband(names), records=records)

    def is_upsampled(self, name: str) -> bool:
        """Whether MNE's reader has upsampled the channel, and ``preprocess`` has not undone it."""
        rates = self.changes.get("sfreq", [self.header.sfreq])
        return self.stored_rates.get(name, np.inf) < 0.999 * min(rates)

    def can_read_parts(self, names: list[str]) -> bool:
        """MNE upsamples a slow EDF channel within each part, which distorts that part's ends."""
        return self.is_raw and (self.instance.preload or not any(map(self.is_upsampled, names)))

    def parts(self, names: list[str], overlap: int = 0) -> Iterator[tuple[int, Array]]:
        """Yield the samples outside pauses as they are, in parts, each with its first sample."""
        size = SAMPLES_AT_ONCE // len(names) if self.can_read_parts(names) else self.header.n_times
        for start, stop in self.runs(1):
            for first in range(start, stop, size):
                yield first, self._get_data(names, first, min(first + size + overlap, stop))

    def read(self, names: list[str], start: int, stop: int, epochs: slice = slice(None)) -> Array:
        """A new array of shape (n_epochs, n_channels, stop - start), with NaN in every gap."""
        # With this margin, a flat segment that reaches only just into the range is recognised.
        margin = shortest_padding(self.header.sfreq)
        first = max(start - margin, 0)
        data = self._get_data(names, first, min(stop + margin, self.header.n_times), epochs)
        for epoch, spans in zip(data, self.spans[epochs], strict=True):
            flat = [Span(a, b, PADDING) for a, b in flat_segments(epoch, margin).tolist()]
            known = [
                span._replace(start=max(span.start - first, 0), stop=span.stop - first)
                for span in spans
                if span.stop > start and span.start < stop
            ]
            blank(epoch, flat + known, names)
        return data[..., start - first : stop - first]

    def _get_data(
        self, names: list[str], start: int, stop: int, epochs: slice = slice(None)
    ) -> Array:
        picks = [self.instance.ch_names.index(name) for name in names]
        if not self.is_raw:
            data = self.instance.get_data(picks, item=epochs)[..., start:stop]
        elif self.can_read_parts(names) and (stop - start) * len(picks) > 2 * SAMPLES_AT_ONCE:
            # Some of MNE's readers hold a second copy of all that is asked of them.
            data = np.empty((1, len(picks), stop - start))
            size = SAMPLES_AT_ONCE // len(picks)
            for first in range(start, stop, size):
                part = self._get_data(names, first, min(first + size, stop))
                data[..., first - start : first - start + size] = part
        elif self.can_read_parts(names):
            # Unlike indexing, get_data in MNE 1.9 builds the time axis of the whole recording.
            data = self.instance[picks, start:stop][0][np.newaxis]
        else:
            data = self.instance.get_data(picks)[np.newaxis, :, start:stop]
        if data.dtype.kind == "c":
            raise ValueError("its samples are complex. Pass the real signal, or its envelope")
        return data
