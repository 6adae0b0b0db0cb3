"""The ``labels`` argument: which annotation or event labels each window."""

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import numpy as np

from .._io.annotations import is_gap
from .._io.mne_objects import is_mne
from .._kernels.jit import Array
from .._utils.validation import invalid_parameter, is_integer, is_sequence
from .._utils.warning import warn
from .recording import SAMPLES_AT_ONCE, Recording

#: From an annotation's description to its label.
Labels = dict[str, Any]

_TRIGGER_BITS = 0xFFFF  # BioSemi keeps its amplifier's status in the higher ones


class _Events(NamedTuple):
    """Annotations or triggers, with their times in samples from the recording's start."""

    descriptions: Array
    onsets: Array
    ends: Array

    def where(self, wanted: Any) -> "_Events":
        wanted = np.array(wanted, dtype=bool)
        return _Events(self.descriptions[wanted], self.onsets[wanted], self.ends[wanted])


def checked_labels(labels: Any) -> Labels | None:
    """The argument as a dict. An integer stands for a trigger code."""
    if labels is None:
        return None
    is_collection = isinstance(labels, Mapping) or is_sequence(labels)
    if not (is_collection and all(isinstance(key, str) or is_integer(key) for key in labels)):
        allowed = "a list of annotation descriptions, a dict from those to labels, or None"
        raise invalid_parameter("labels", labels, allowed)
    return {str(key): labels[key] if isinstance(labels, Mapping) else key for key in labels}


def label_epochs(names: list[str | None], labels: Labels | None) -> list[Any]:
    """The label of each epoch, from the name of its event."""
    if labels is None:
        return list(names)
    if labels and not labels.keys() & set(names):
        warn(f"No epoch has a label, since labels lists none of its events {_listed(names)}.")
    return [labels.get(str(name)) for name in names]


def label_windows(
    recording: Recording, starts: Array, length: int, labels: Labels | None, must_label: bool
) -> list[Any]:
    """For each window of a Raw, the label that covers most of it and over half, or else None.

    With ``must_label``, it warns of events that label no window, or are too short for one.
    """
    events = _annotations(recording.instance)
    if labels is None:
        chosen = events.where([not is_gap(one) for one in events.descriptions])
    else:
        chosen = _listed_events(recording, events, labels)
    spans: dict[Any, list[tuple[float, float]]] = {}
    for description, onset, end in zip(*chosen.where(chosen.ends > chosen.onsets), strict=True):
        spans.setdefault(labels[description] if labels else description, []).append((onset, end))

    found = np.full(len(starts), None)
    most = np.full(len(starts), length / 2)
    rivals = set()
    # Of two that cover as much, the rarer says more: "seizure", and not "recording".
    for label in sorted(spans, key=lambda label: (np.diff(spans[label]).sum(), str(label))):
        before, after = _covered_up_to(np.array([starts, starts + length]), np.array(spans[label]))
        covered = np.round(after - before, 1)  # files keep onsets to a few digits
        is_contested = (covered > length / 2) & (most > length / 2)
        rivals |= {label, *found[is_contested]} if is_contested.any() else set()
        for window in np.flatnonzero(covered > most):
            found[window] = label
        most = np.maximum(most, covered)
    if rivals:
        warn(
            f"The annotations {_listed(rivals)} compete for the same windows, and each window got "
            "the one that covers more of it, or the rarer. List one kind in labels=."
        )
    if must_label and not (most > length / 2).any():
        _warn_of_unused_events(recording, events, lacks_listed=bool(labels) and not spans)
    elif must_label and len(spans) > 1 and (chosen.ends - chosen.onsets).max() <= length / 2:
        warn(
            f"The events {_listed(spans)} all last at most half a window, so each window mixes "
            "several of them. Use a shorter window, or cut trials with mne.Epochs in preprocess."
        )
    return found.tolist()


def _annotations(raw: Any) -> _Events:
    annotations = raw.annotations
    onsets = (annotations.onset - raw.first_time) * raw.info["sfreq"]
    descriptions = np.array(list(map(str, annotations.description)), dtype=object)
    return _Events(descriptions, onsets, onsets + annotations.duration * raw.info["sfreq"])


def _listed_events(recording: Recording, events: _Events, labels: Labels) -> _Events:
    """The events that ``labels`` lists. One without a duration lasts until the next."""
    if any(map(str.isdigit, labels)) and not labels.keys() & set(events.descriptions):
        parts = [events, *_triggers(recording, with_initial=True)]
        events = _Events(*map(np.concatenate, zip(*parts, strict=True)))
    _warn_of_spellings(set(events.descriptions), labels)
    events = events.where([description in labels for description in events.descriptions])
    onsets = np.append(np.sort(events.onsets), recording.header.n_times)
    following = onsets[np.searchsorted(onsets[:-1], events.onsets, side="right")]
    # BrainVision and EEGLAB give a point event the duration of one sample, before any resampling.
    one_sample = recording.header.sfreq / recording.original.info["sfreq"]
    is_point = events.ends - events.onsets <= 1.01 * one_sample
    return events._replace(ends=np.where(is_point, following, events.ends))


def _warn_of_spellings(descriptions: set[str], labels: Labels) -> None:
    """A listed description may well be absent, but hardly with another case or spacing."""

    def plain(text: str) -> str:
        return "".join(text.lower().split())

    absent = set(map(plain, labels.keys() - descriptions))
    if alike := [one for one in descriptions - labels.keys() if plain(one) in absent]:
        warn(
            f"The annotations {_listed(alike)} are not used, because labels spells them with "
            "another case or spacing. Add these spellings to labels."
        )


def _triggers(recording: Recording, with_initial: bool = False) -> Iterator[_Events]:
    """Yield the steps of the file's trigger channels to a code other than 0, a part at a time.

    The code of the first sample counts only on request, since it is often the line's idle state.
    """
    raw = recording.original
    kinds = raw.get_channel_types() if is_mne(raw, "Raw") else []
    for channel in (index for index, kind in enumerate(kinds) if kind == "stim"):
        for first in range(0, raw.n_times, SAMPLES_AT_ONCE):
            start = max(first - 1, 0)
            [values], _ = raw[channel, start : min(first + SAMPLES_AT_ONCE, raw.n_times)]
            codes = np.nan_to_num(values).astype(np.int64) & _TRIGGER_BITS
            steps = 1 + np.flatnonzero((codes[1:] != codes[:-1]) & (codes[1:] != 0))
            if with_initial and first == 0 and codes[0]:
                steps = np.append(0, steps)
            times = raw.first_time + (start + steps) / raw.info["sfreq"]
            onsets = (times - recording.instance.first_time) * recording.header.sfreq
            if len(steps):
                yield _Events(np.array(list(map(str, codes[steps])), dtype=object), onsets, onsets)


def _warn_of_unused_events(recording: Recording, events: _Events, lacks_listed: bool) -> None:
    """``lacks_listed`` says that the recording has none of the events in ``labels``."""
    # A note without a duration at the very start, such as "RECORD START", is no event.
    descriptions = [one for one in events.descriptions[events.ends >= 1] if not is_gap(one)]
    triggers = None if descriptions else next(_triggers(recording), None)
    if not (descriptions or triggers):
        return
    remedy = (
        "None of them is in labels. List those that mark a state."
        if lacks_listed
        else "An event must cover over half of a window. List those that start a state in labels=, "
        "or cut trials with mne.Epochs in preprocess, or pass labels=[] if you need none."
    )
    found = _listed(triggers.descriptions if triggers else descriptions)
    warn(f"No window has a label, although there are the events {found}. {remedy}")


def _listed(descriptions: Any) -> list[str]:
    distinct = sorted(set(map(str, descriptions)))
    return distinct[:10] + ["..."] * (len(distinct) > 10)


def _covered_up_to(times: Array, spans: Array) -> Array:
    """How much of the time before each of ``times`` lies in the spans, which may overlap."""
    onsets, ends = spans[np.argsort(spans[:, 0])].T
    ends = np.maximum.accumulate(ends)
    onsets = np.maximum(onsets, np.append(-np.inf, ends[:-1]))  # now they do not overlap
    totals = np.cumsum(ends - onsets)
    corners = np.column_stack([onsets, ends]).ravel()
    return np.interp(times, corners, np.column_stack([totals - (ends - onsets), totals]).ravel())
