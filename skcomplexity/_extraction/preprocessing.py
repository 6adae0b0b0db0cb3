"""Run the user's ``preprocess``, and keep what is known about the recording through it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

from .._io.annotations import is_boundary
from .._io.channel_names import other_sensors
from .._io.mne_objects import data_channels, is_mne
from .._io.provenance import Span
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from .dropouts import EarlierDropout, dropouts_after, outside_padding
from .padding import PADDING, PAUSE, flat_segments, remove_step, shortest_padding
from .recording import Recording, reference_in

# An attribute that a Raw keeps through `copy`, `crop` and the like, but that a new one lacks.
_MARK = "_has_original_times"


def checked_result(value: Any, argument: str) -> Any:
    if not is_mne(value, "Raw", "Epochs"):
        raise ValueError(f"{argument} must return a Raw or Epochs; got {type(value).__name__}")
    return value


def preprocessed(recording: Recording, preprocess: Callable[[Any], Any]) -> Recording:
    """Run the user's function on a loaded copy, and carry over what it may have erased."""
    before = replace(recording, instance=recording.instance.copy().load_data())
    dropouts = _find_flat_segments(before)
    instance = before.instance
    old = before.header
    old_reference = reference_in(instance.info)
    meas_date = instance.info["meas_date"]
    # A channel keeps its logical number through renaming and re-referencing.
    old_names = {channel["logno"]: channel["ch_name"] for channel in instance.info["chs"]}
    timeline = _Timeline.of(instance) if before.is_raw else None

    result = preprocess(instance)
    result = instance if result is None else checked_result(result, "preprocess").load_data()

    has_same_info = result is instance or (meas_date and result.info["meas_date"] == meas_date)
    origins = {
        name: name if name in old.types or not has_same_info else old_names.get(channel["logno"])
        for name, channel in zip(result.ch_names, result.info["chs"], strict=True)
    }

    def carried(by_name: dict[Any, Any]) -> dict[str, Any]:
        return {name: by_name[origin] for name, origin in origins.items() if origin in by_name}

    after = replace(
        before,
        instance=result,
        filter_notes=carried(before.filter_notes),
        stored_rates=carried(before.stored_rates),
        labels=carried(before.labels),
    )
    shift = timeline.shift_in(result) if timeline else None
    if before.earlier_gaps:
        after.earlier_gaps = _shifted_gaps(before.earlier_gaps, shift)
    after.earlier_dropouts = dropouts_after(after, dropouts, origins, shift)
    names = data_channels(after.header.types) or result.ch_names
    pairs = {
        "sfreq": (old.sfreq, after.header.sfreq),
        "passband": (old.passband([origins[n] or n for n in names]), after.header.passband(names)),
        "reference": (old_reference, reference_in(result.info)),
    }
    after.changes = {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}
    return after


class _Timeline(NamedTuple):
    """The time axis of a Raw before ``preprocess``, to tell whether its times still hold after."""

    first_time: float
    duration: float
    n_boundaries: int

    @classmethod
    def of(cls, raw: Any) -> "_Timeline":
        setattr(raw, _MARK, True)
        return cls(raw.first_time, raw.n_times / raw.info["sfreq"], _n_boundaries(raw))

    def shift_in(self, result: Any) -> float | None:
        """The seconds to add to a time for the result's clock, or None if that is unknown."""
        mne = import_extra("mne", "extract_features")
        is_derived = isinstance(result, mne.Epochs) or hasattr(result, _MARK)
        if is_derived and _n_boundaries(result) <= self.n_boundaries:
            return 0.0
        n_times = self.duration * result.info["sfreq"]
        if not is_derived and is_mne(result, "Raw") and abs(result.n_times - n_times) <= 1:
            return float(result.first_time - self.first_time)
        return None


def _shifted_gaps(gaps: Any, shift: float | None) -> Any:
    """The Annotations on the clock after ``preprocess``; or None and a warning if it is unknown."""
    if shift is None:
        warn(
            "It has flat padding or pauses, which may be measured as signal, because preprocess "
            "has rearranged the samples in time. Return the given Raw, modified in any way except "
            "concatenation, or mne.Epochs that are cut from it."
        )
        return None
    gaps.onset += shift
    return gaps


def _n_boundaries(instance: Any) -> int:
    """How many annotations mark a place where runs were concatenated."""
    return sum(map(is_boundary, instance.annotations.description if instance.annotations else ()))


def _find_flat_segments(recording: Recording) -> list[EarlierDropout]:
    """Record the padding and return the dropouts now, since a filter would disguise both.

    They are not annotated, because the user's code may rely on the file's own annotations, and
    MNE would drop the epochs that overlap them.
    """
    header = recording.header
    good = data_channels({name: header.types[name] for name in header.good}) or header.good
    # Without picks, other sensors are still called EEG, and need not be flat where the EEG is.
    sensors = other_sensors(good)
    if not (names := [name for name in good if name not in sensors] or good):
        return []
    find = _find_in_raw if recording.is_raw else _find_in_epochs
    return find(recording, names)


def _find_in_epochs(recording: Recording, names: list[str]) -> list[EarlierDropout]:
    epochs = recording.instance
    header = recording.header
    shortest = shortest_padding(header.sfreq)
    padding = {}
    dropouts = []
    for selection, epoch in zip(
        epochs.selection.tolist(), epochs.get_data(names, copy=True), strict=True
    ):
        padding[selection] = epochs.tmin + flat_segments(epoch, shortest) / header.sfreq
        for span in outside_padding(epoch, names, min(shortest, header.n_times)):
            dropouts.append(EarlierDropout(span.channels[0], selection=selection))
    recording.flat_epochs = padding
    return dropouts


def _find_in_raw(recording: Recording, names: list[str]) -> list[EarlierDropout]:
    """It also replaces the padding and the pauses by a line, so that no filter rings there."""
    instance = recording.instance
    header = recording.header
    shortest = shortest_padding(header.sfreq)
    spans = [span for span in recording.spans[0] if span.description == PAUSE]
    dropouts = []
    for first, [data] in recording.parts(names, overlap=shortest):
        for start, stop in (first + flat_segments(data, shortest)).tolist():
            # A segment may continue from the previous part.
            if spans and spans[-1].description == PADDING and start < spans[-1].stop:
                start = spans.pop().start
            spans.append(Span(start, stop, PADDING))
        for span in outside_padding(data, names, min(shortest, header.n_times)):
            onset = instance.first_time + (first + span.start) / header.sfreq
            duration = (span.stop - span.start) / header.sfreq
            dropouts.append(EarlierDropout(span.channels[0], onset, duration))
    for span in spans:
        remove_step(instance, names, span.start, span.stop)
    recording.earlier_gaps = import_extra("mne", "extract_features").Annotations(
        [instance.first_time + span.start / header.sfreq for span in spans],
        [(span.stop - span.start) / header.sfreq for span in spans],
        [span.description for span in spans],
    )
    return dropouts
