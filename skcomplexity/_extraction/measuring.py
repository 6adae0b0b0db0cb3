"""One worker's job: read a recording, measure its windows, and label them."""

from collections.abc import Iterator
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from .._io.channel_names import other_sensors
from .._io.mne_objects import data_channels, warn_of_projectors
from .._io.provenance import Passband
from .._io.provenance_array import attach_provenance
from .._kernels.jit import Array
from .._reporting.rows import epoch_numbers, metadata_of, with_metadata
from .._utils.arrays import finite_rows
from .._utils.optional_imports import import_extra
from .._utils.warning import collecting, warn
from .dropouts import find_dropouts, outside_gaps, warn_of_dropouts
from .labels import Labels, label_epochs, label_windows
from .layout import Layout
from .line_noise import Sensitivities, warn_of_line_noise
from .memory import recording_key, remembered
from .opening import Opener
from .padding import shortest_padding
from .quality import quality_of, sample_segments
from .recording import SAMPLES_AT_ONCE, Header, Recording
from .windowed_steps import WindowedSteps, needs_whole_recording
from .windows import Windowing, window_ranges


class Job(NamedTuple):
    """All that a worker needs, besides the source of its recording."""

    opener: Opener
    windowing: Windowing
    min_coverage: float
    labels: Labels | None
    layout: Layout
    #: Fitted, and set to omit gaps.
    estimator: Any
    n_features: int
    #: Whether some features need all channels, and so are NaN if one is missing.
    is_multichannel: bool
    #: The band that we have fitted the estimator for. None if the user has fitted it.
    passband: Passband | None
    #: The input of a first step that does not know its channels by name.
    default_channels: list[str]
    #: Channels that the user asked for by name, which therefore draw no warning about their type.
    named: frozenset[str]
    sensitivities: Sensitivities
    #: Where to remember the features, and the key of the settings above; or None.
    memory: tuple[Any, str] | None = None

    def keeps(self, coverage: Array) -> Array:
        """Which windows have enough samples outside gaps to be measured."""
        return (coverage >= self.min_coverage) & (coverage > 0)


class Rows(NamedTuple):
    """One recording's part of the result."""

    header: Header
    #: None if the recording does not fit the layout, which may have been a provisional one.
    values: Array | None = None
    metadata: Any = None
    #: Its row of the ``recordings`` table, and what ``preprocess`` has changed.
    summary: dict[str, Any] | None = None
    changes: dict[str, tuple[Any, Any]] | None = None
    #: Its signal-quality features.
    quality: dict[str, float] | None = None
    #: All channels of its file, picked or not.
    file_labels: tuple[str, ...] = ()


def measure_recording(source: Any, job: Job) -> Rows:
    recording = job.opener.prepare(source)
    header = recording.header
    try:
        job.layout.check(header, job.windowing)
    except ValueError:
        return Rows(header)
    own_names = job.layout.own_names(header)
    names = list(own_names.values())
    count = job.windowing.n_windows(header.n_times, header.sfreq)
    starts = job.windowing.starts(np.arange(count), header.sfreq)
    length = job.windowing.length(header.n_times, header.sfreq)

    measure = partial(_measure, recording, own_names, starts, length, job)
    if job.memory and names:
        folder, settings = job.memory
        key = settings, list(own_names.items()), recording_key(source, recording, job.opener, names)
        values, coverage, quality, messages = remembered(folder, key, measure)
    else:
        values, coverage, quality, messages = measure()
    for message, category in messages.items():
        warn(message, category)
    _warn_of_channels(recording, own_names, job)
    if not names:
        warn("All its features are NaN, since all channels to measure are bad or missing.")
    elif not job.keeps(coverage).any():
        warn(
            f"All its features are NaN, since at most {coverage.max():.0%} of any window lies "
            "outside gaps (BAD annotations, pauses and flat segments). Use a shorter window, or a "
            "lower min_coverage."
        )
    measured = {recording.labels.get(name) for name in names}
    low, high = header.passband(names)
    summary = {
        "duration": header.n_epochs * header.n_times / header.sfreq,
        "sfreq": header.sfreq,
        "highpass": low,
        "lowpass": high,
        "n_channels": len(names),
        "coverage": coverage.mean(),
        "excluded": [label for label in recording.original.ch_names if label not in measured],
    }
    metadata = _metadata(recording, starts, length, coverage, job)
    labels = tuple(recording.original.ch_names)
    return Rows(header, values, metadata, summary, recording.changes, quality, labels)


def _measure(
    recording: Recording, own_names: dict[str, str], starts: Array, length: int, job: Job
) -> tuple[Array, Array, dict[str, float], dict[str, Any]]:
    """The features and coverage of each window of each epoch, the quality, and the warnings."""
    header = recording.header
    values = np.full((header.n_epochs, len(starts), job.n_features), np.nan)
    coverage = np.zeros(values.shape[:2])
    names = list(own_names.values())
    runs = recording.runs(length) if names else []
    recorded = sum(stop - start for start, stop in recording.runs(1)) / header.n_times
    if length == header.n_times and recorded < job.min_coverage:  # the pauses need not be read
        coverage[:], runs = recorded, []
    is_whole = needs_whole_recording(job.estimator) or not recording.can_read_parts(names)
    size = None if is_whole else SAMPLES_AT_ONCE // max(len(names), 1)
    flat: dict[str, str] = {}
    with collecting() as collector:
        for windows, start, stop in window_ranges(starts, length, runs, size):
            part = _Part(recording, own_names, start, stop, starts[windows] - start, length)
            part.measure(job, values[:, windows], coverage[:, windows], flat)
        warn_of_dropouts(flat)
        is_kept = job.keeps(coverage)
        segments = sample_segments(recording, names, starts, length, is_kept)
        warn_of_line_noise(segments, header.sfreq, list(own_names), job.sensitivities)
    quality = quality_of(segments, header.sfreq)
    return values.reshape(coverage.size, -1), coverage.ravel(), quality, collector.messages


class _Part(NamedTuple):
    """The samples from ``start`` to ``stop`` of a recording, and the windows within them."""

    recording: Recording
    #: For each of the study's channels that the recording has, its name there.
    own_names: dict[str, str]
    start: int
    stop: int
    starts: Array
    length: int

    def measure(self, job: Job, values: Array, coverage: Array, flat: dict[str, str]) -> None:
        """Fill in the features and the coverage, whose first axes are the epoch and the window.

        ``flat`` receives the place of each channel's first dropout, unless it has one already.
        """
        names = list(self.own_names.values())
        data = self.recording.read(names, self.start, self.stop)
        coverage[:] = self._coverage(data)
        is_kept = job.keeps(coverage)
        if not is_kept.any():
            return
        for epoch, window, name in sorted(self._windows_with_dropouts(data, is_kept)):
            flat.setdefault(name, self._locate(epoch, window))
        provenance = self.recording.provenance(names)
        provenance = provenance._replace(
            ch_names=list(self.own_names), passband=job.passband or provenance.passband
        )
        epochs, windows = np.nonzero(is_kept)
        steps = WindowedSteps(
            data.shape[-1],
            self.length,
            epochs,
            self.starts[windows],
            lambda row: self._locate(epochs[row], windows[row]),
            job.min_coverage,
            job.default_channels,
        )
        found = steps.features(job.estimator, attach_provenance(data, provenance))
        if found.shape[1] != job.n_features:
            raise ValueError(
                f"the estimator gave {found.shape[1]} features, but names {job.n_features}. Every "
                "step must give the same number of features for every window"
            )
        values[is_kept] = found

    def _coverage(self, data: Array) -> Array:
        """The fraction of each window's samples outside gaps, as (n_epochs, n_windows)."""
        n_missing = np.zeros((len(data), len(self.starts)))
        for epoch, channel in np.ndindex(data.shape[:2]):
            if not finite_rows(data[epoch, channel : channel + 1])[0]:
                gaps = np.flatnonzero(~np.isfinite(data[epoch, channel]))
                before, after = np.searchsorted(gaps, [self.starts, self.starts + self.length])
                n_missing[epoch] += after - before
        n_samples = self.length * data.shape[1]
        return (n_samples - n_missing) / n_samples

    def _windows_with_dropouts(self, data: Array, is_kept: Array) -> Iterator[tuple[int, int, str]]:
        """Yield the epoch, the first measured window and the channel of each dropout."""
        study_names = {own: name for name, own in self.own_names.items()}
        names = list(study_names)
        shortest = min(shortest_padding(self.recording.header.sfreq), self.length)
        for epoch, signals in enumerate(data):
            earlier = [
                span._replace(start=span.start - self.start, stop=span.stop - self.start)
                for span in self.recording.earlier_dropouts.get(epoch, ())
            ]
            dropouts = earlier + find_dropouts(signals, names, shortest)
            for span in outside_gaps(dropouts, signals, names, shortest):
                overlaps = (self.starts < span.stop) & (span.start < self.starts + self.length)
                for window in np.flatnonzero(overlaps & is_kept[epoch])[:1].tolist():
                    yield epoch, window, study_names[span.channels[0]]

    def _locate(self, epoch: int, window: int) -> str:
        """Such as "at 30-60 s", for a message."""
        instance = self.recording.instance
        sfreq = self.recording.header.sfreq
        start = (self.start + self.starts[window]) / sfreq
        if self.recording.is_raw:
            return f"at {start:g}-{start + self.length / sfreq:g} s"
        start += instance.tmin
        return (
            f"at {start:g}-{start + self.length / sfreq:g} s of epoch {instance.selection[epoch]}"
        )


def _warn_of_channels(recording: Recording, own_names: dict[str, str], job: Job) -> None:
    """Warn about measured channels that are not what they seem, and about missing ones."""
    header = recording.header
    names = list(own_names.values())
    eeg = [name for name, kind in header.types.items() if kind == "eeg"]
    sensors = {} if job.opener.picks else other_sensors(eeg)
    if others := [
        own for name, own in own_names.items() if own in sensors and name not in job.named
    ]:
        warn(
            f"The channels {others} are measured as EEG, but their labels suggest other sensors. "
            "Pass picks='eeg' to leave them out. To keep them, start the estimator with a "
            "PickChannels that names the channels to measure."
        )
    if upsampled := [name for name in names if recording.is_upsampled(name)]:
        fastest = max(recording.stored_rates[name] for name in upsampled)
        warn(
            f"The channels {upsampled} are stored at {fastest:g} Hz or less, but were upsampled "
            f"to {header.sfreq:g} Hz, which changes most measures. Pass the file's path with "
            "picks, such as picks='eeg', to read the channels at their own rate."
        )
    lacking = [name for name in job.layout.measured if name not in own_names]
    if lacking and job.is_multichannel:
        warn(
            f"{lacking} are bad or missing. Interpolate bad channels in preprocess, or the "
            "features that need all channels stay NaN."
        )
    if recording.is_raw and data_channels(header.types):
        warn_of_projectors(recording.instance.info)


def _metadata(recording: Recording, starts: Array, length: int, coverage: Array, job: Job) -> Any:
    """The recording's rows of the result's ``metadata``, still without its name."""
    pandas = import_extra("pandas", "extract_features")
    provenance = recording.provenance(recording.instance.ch_names[:1])
    records = provenance.records
    epochs = np.arange(len(records)).repeat(len(starts))
    if recording.is_raw:
        must_label = bool(job.labels or (job.labels is None and job.windowing.window))
        labels = label_windows(recording, starts, length, job.labels, must_label)
    else:
        labels = label_epochs([records[epoch].label for epoch in epochs], job.labels)
    times = provenance.starts[:, np.newaxis] + (starts + length / 2) / provenance.sfreq
    table = pandas.DataFrame(
        {
            "recording": None,
            "epoch": np.array(epoch_numbers(records))[epochs],
            "time": times.ravel(),
            "label": pandas.Series(labels, dtype=object),
            "coverage": coverage,
        }
    )
    if records[0].metadata is None:
        return table
    return with_metadata(table, metadata_of(records, pandas).iloc[epochs])
