"""Run the user's ``preprocess``, and keep what is known about the recording through it."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from .._io.channel_names import other_sensors
from .._io.mne_objects import data_channels, is_mne
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from .padding import PADDING, PAUSE, flat_segments, shortest_padding
from .recording import Recording


def checked_result(value: Any, argument: str) -> Any:
    if not is_mne(value, "Raw", "Epochs"):
        raise ValueError(f"{argument} must return a Raw or Epochs; got {type(value).__name__}")
    return value


def preprocessed(recording: Recording, preprocess: Callable[[Any], Any]) -> Recording:
    """Run the user's function on a loaded copy, and carry over what it may have erased."""
    before = replace(recording, instance=recording.instance.copy().load_data())
    _mark_padding(before)
    instance = before.instance
    old = before.header
    old_reference = _reference(instance.info)
    meas_date = instance.info["meas_date"]
    # A channel keeps its logical number through renaming and re-referencing.
    old_names = {channel["logno"]: channel["ch_name"] for channel in instance.info["chs"]}
    gaps = _our_gaps(instance) if before.is_raw else None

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
        flat_channels=[name for name in origins if origins[name] in before.flat_channels],
    )
    if gaps and not _our_gaps(result):
        after.lost_gaps = gaps
        is_new_raw = after.is_raw and result is not instance and not any(result.filenames)
        duration = after.header.n_times / after.header.sfreq
        if is_new_raw and abs(duration - old.n_times / old.sfreq) > 1 / after.header.sfreq:
            after.lost_gaps = None
            warn(
                "It has pauses or flat padding, but preprocess returned a new Raw of another "
                "length, in which they cannot be located. Modify the given Raw instead."
            )
    names = data_channels(after.header.types) or result.ch_names
    pairs = {
        "sfreq": (old.sfreq, after.header.sfreq),
        "passband": (old.passband([origins[n] or n for n in names]), after.header.passband(names)),
        "reference": (old_reference, _reference(result.info)),
    }
    after.changes = {key: pair for key, pair in pairs.items() if pair[0] != pair[1]}
    return after


def _mark_padding(recording: Recording) -> None:
    """Record the flat segments and flat channels now, since a filter would disguise them."""
    instance = recording.instance
    header = recording.header
    good = data_channels({name: header.types[name] for name in header.good}) or header.good
    # Without picks, other sensors are still called EEG, and need not be flat where the EEG is.
    sensors = other_sensors(good)
    names = [name for name in good if name not in sensors] or good
    if not names:
        return
    if not recording.is_raw:
        epochs = zip(instance.selection.tolist(), instance.get_data(names), strict=True)
        recording.flat_epochs = {
            selection: instance.tmin + flat_segments(epoch, header.sfreq) / header.sfreq
            for selection, epoch in epochs
        }
        return
    lows = np.full(len(names), np.inf)
    highs = -lows
    for first, [data] in recording.parts(names, overlap=shortest_padding(header.sfreq)):
        lows = np.fmin(lows, data.min(axis=1))
        highs = np.fmax(highs, data.max(axis=1))
        for start, stop in (first + flat_segments(data, header.sfreq)) / header.sfreq:
            instance.annotations.append(instance.first_time + start, stop - start, PADDING)
    recording.flat_channels = [
        n for n, low, high in zip(names, lows, highs, strict=True) if low == high
    ]


def _our_gaps(instance: Any) -> Any:
    """A copy of the annotations of pauses and padding."""
    annotations = instance.annotations or import_extra("mne", "extract_features").Annotations(
        [], [], []
    )
    return annotations[np.isin(annotations.description.tolist(), [PADDING, PAUSE])]


def _reference(info: Any) -> str:
    """As much as an Info says about the EEG reference."""
    if any("Average" in one["desc"] and one["active"] for one in info["projs"]):
        return "average"
    return "custom" if info["custom_ref_applied"] else "as recorded"
