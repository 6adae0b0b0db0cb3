"""MNE objects as input. MNE is never imported here: whoever holds such an object has done so."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from itertools import compress
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._utils.warning import warn
from .annotations import epoch_spans, is_bad, raw_spans
from .batch import Batch
from .provenance import (
    EpochRecord,
    Passband,
    Provenance,
    Span,
    blank,
    in_hertz,
    same_passband,
    shared_passband,
    spans_on,
)

#: From an Info to the indices of the channels to read.
Chooser = Callable[[Any], list[int]]


def _is_from_mne(value: Any) -> bool:
    return any(base.__module__.startswith("mne.") for base in type(value).__mro__)


def is_mne(value: Any, *class_names: str) -> bool:
    """Whether the value is an instance of one of these MNE classes."""
    # Asking MNE for a class imports its module, which is slow; check the cheap way first.
    if not _is_from_mne(value):
        return False
    mne = sys.modules["mne"]
    classes = {
        "Epochs": mne.BaseEpochs,
        "Evoked": mne.Evoked,
        "Raw": mne.io.BaseRaw,
        "Info": mne.Info,
    }
    return isinstance(value, tuple(classes[name] for name in class_names))


@cache
def _is_data_type(kind: str) -> bool:
    mne = sys.modules["mne"]
    info = mne.create_info(2, 1.0, ["eeg", kind])  # MNE raises if there is no data channel at all
    return any(1 in indices for indices in mne.channel_indices_by_type(info, "data").values())


def data_channels(types: dict[str, str]) -> list[str]:
    """The names of the data channels in MNE's sense, such as EEG and MEG, from each one's type."""
    return [name for name, kind in types.items() if _is_data_type(kind)]


def warn_of_projectors(info: Any) -> None:
    """Epochs apply a pending projector when they are made, and a Raw never does by itself."""
    if pending := [one["desc"] for one in info["projs"] if not one["active"]]:
        warn(
            f"The projectors {pending} are not applied, so the values differ from those of Epochs, "
            "which apply them. Call apply_proj() or del_proj() first."
        )


def good_data_channels(info: Any) -> list[int]:
    """The indices of the data channels, in MNE's sense, that are not marked bad."""
    by_type = sys.modules["mne"].channel_indices_by_type(info, picks="data")
    picks = sorted(i for kind in by_type.values() for i in kind)
    good = [i for i in picks if info["ch_names"][i] not in info["bads"]]
    if not good:
        raise ValueError(
            "The MNE object has no good data channels. Clear info['bads'], or give the channels a "
            "data type with set_channel_types."
        )
    return good


def good_scalp_channels(info: Any) -> list[int]:
    """The good EEG channels, or else the good data channels if those are all of one type."""
    good = good_data_channels(info)
    kinds = info.get_channel_types(good)
    if "eeg" in kinds:
        return [index for index, kind in zip(good, kinds, strict=True) if kind == "eeg"]
    if len(set(kinds)) > 1:
        raise ValueError(
            f"One map cannot mix the channel types {sorted(set(kinds))}, whose units differ. Keep "
            f"one of them, as with epochs.pick({kinds[0]!r})."
        )
    return good


def mne_parts(X: Any) -> list[Any]:
    """The Raw, Epochs or Evoked that X is or lists; empty if it holds no MNE object."""
    # Cross-validation indexes Epochs one at a time, and hands over the list.
    parts = list(X) if isinstance(X, list | tuple) else [X]
    if not (parts and (_is_from_mne(parts[0]) or _is_from_mne(parts[-1]))):
        return []
    for part in parts:
        if not is_mne(part, "Raw", "Epochs", "Evoked"):
            raise ValueError(_refusal(part))
    return parts


def _refusal(part: Any) -> str:
    """The error message for an item that cannot be read."""
    kind = type(part).__name__
    if "SourceEstimate" in kind:
        arrays = "stc.magnitude().data" if "Vector" in kind else "stc.data"
        return f"Got an MNE {kind}. Pass the time courses: [{arrays} for stc in stcs]."
    if _is_from_mne(part):
        return f"Got an MNE {kind}, which is not a time series. Pass the Raw, Epochs or Evoked."
    return f"Got a list that mixes MNE objects with a {kind}. Pass only one or the other."


@dataclass(frozen=True)
class Recording:
    """Some channels of a Raw. It has the shape of an array, but reads them only on request."""

    raw: Any
    picks: list[int]
    #: These are read as NaN.
    spans: tuple[Span, ...]

    ndim = 2

    @classmethod
    def of(cls, raw: Any, picks: list[int]) -> "Recording":
        return cls(raw, picks, tuple(span for span in raw_spans(raw) if is_bad(span.description)))

    @property
    def shape(self) -> tuple[int, int]:
        return len(self.picks), int(self.raw.n_times)

    @property
    def size(self) -> int:
        return self.shape[0] * self.shape[1]

    def __len__(self) -> int:
        return len(self.picks)

    def without(self, spans: tuple[Span, ...]) -> "Recording":
        """With NaN in these spans too."""
        return replace(self, spans=self.spans + spans)

    def read(self) -> Array:
        data = _real(self.raw, self.raw.get_data(self.picks, verbose="error"))
        return blank(data, self.spans, [self.raw.ch_names[index] for index in self.picks])


def read_mne(X: Any, signal_ndim: int, choose: Chooser) -> Batch | None:
    """Read a Raw, Epochs or Evoked, or a list of them. None if X is no such thing."""
    if not (parts := mne_parts(X)):
        return None
    picks = _picks_by_name([part.info for part in parts], choose)
    are_raw = [is_mne(part, "Raw") for part in parts]
    epochs: Any
    if not isinstance(X, list | tuple):
        epochs = _data(X, picks[0])
    elif all(are_raw) and signal_ndim == 1:
        epochs = list(map(Recording.of, parts, picks))
    else:
        epochs = [epoch for array in map(_data, parts, picks) for epoch in array]
    if not len(epochs):
        raise ValueError("The MNE Epochs are empty. See their drop_log for the reason.")
    # Only now, when reading has dropped the rejected epochs of lazy Epochs.
    provenance = mne_provenance(X, picks[0])
    _compare_filters([passband_of(part.info) for part in parts])
    for part in compress(parts, are_raw):
        warn_of_projectors(part.info)
    return Batch(epochs, signal_ndim, provenance, is_annotated=any(are_raw))


def _picks_by_name(infos: list[Any], choose: Chooser) -> list[list[int]]:
    """For each item, the indices of its chosen channels, in the order of the first item's."""
    each = [{info["ch_names"][index]: index for index in choose(info)} for info in infos]
    for index, info in enumerate(infos):
        if info["sfreq"] != infos[0]["sfreq"] or each[index].keys() != each[0].keys():
            raise ValueError(_disagreement(index, infos))
    return [[indices[name] for name in each[0]] for indices in each]


def passband_of(info: Any) -> Passband:
    """The band that the recording is filtered to, as far as its Info says."""
    return float(info["highpass"] or 0), float(info["lowpass"] or info["sfreq"] / 2)


def _compare_filters(passbands: list[Passband]) -> None:
    """Warn if the items of a list were filtered differently."""
    for index, passband in enumerate(passbands):
        if not same_passband(passband, passbands[0]):
            low, high = shared_passband(passbands) or passband
            return warn(
                f"Item {index} is filtered to {in_hertz(passband)}, and item 0 to "
                f"{in_hertz(passbands[0])}. That changes most measures, so first apply to all "
                f"of them .filter({low or None}, {high:g})."
            )


def mne_provenance(X: Any, picks: list[int]) -> Provenance:
    """The provenance of an MNE object or a list of them, for these channels of the first."""
    parts = mne_parts(X)
    info = parts[0].info
    names = [info["ch_names"][index] for index in picks]
    is_list = isinstance(X, list | tuple)
    records = [
        record._replace(spans=spans_on(record.spans, names)) if record.spans else record
        for index, part in enumerate(parts)
        for record in _records(part, index if is_list else None)
    ]
    passband = shared_passband(passband_of(part.info) for part in parts)
    return Provenance(names, info.get_channel_types(picks), float(info["sfreq"]), passband, records)


def _records(part: Any, recording: int | None) -> list[EpochRecord]:
    """A record for each epoch of one MNE object. ``recording`` is its position in a list."""
    if is_mne(part, "Raw"):  # its BAD spans are NaN as soon as it is read
        boundaries = tuple(span for span in raw_spans(part) if not is_bad(span.description))
        return [EpochRecord(recording, None, 0.0, spans=boundaries)]
    tmin = float(part.times[0])
    if is_mne(part, "Evoked"):
        return [EpochRecord(recording, None, tmin)]
    labels = {code: name for name, code in part.event_id.items()}
    rows = zip(part.selection.tolist(), part.events[:, 2].tolist(), epoch_spans(part), strict=True)
    return [
        EpochRecord(recording, selection, tmin, labels.get(code), part.metadata, row, spans)
        for row, (selection, code, spans) in enumerate(rows)
    ]


def _disagreement(index: int, infos: list[Any]) -> str:
    """The error message for an item whose rate or channels differ from the first item's."""
    info = infos[index]
    first = infos[0]
    if info["sfreq"] != first["sfreq"]:
        return (
            f"Item {index} is sampled at {info['sfreq']:g} Hz, and item 0 at {first['sfreq']:g} "
            f"Hz. Make them agree first, with .resample({first['sfreq']:g})."
        )
    common = set.intersection(*(set(info["ch_names"]) for info in infos))
    bads = sorted(common & {name for info in infos for name in info["bads"]})
    return (
        f"Item {index} has other channels than item 0, apart from the bad ones. Start the "
        "pipeline with PickChannels(), or make them agree first: `items = "
        f"mne.equalize_channels(items)`, then `for item in items: item.info['bads'] = {bads}`."
    )


def _data(part: Any, picks: list[int]) -> Array:
    """The samples of one MNE object, with the shape (n_epochs, n_channels, n_times)."""
    if is_mne(part, "Raw"):
        return Recording.of(part, picks).read()[np.newaxis]
    if is_mne(part, "Evoked"):
        return _real(part, part.data[np.newaxis, picks])
    # Lazy Epochs drop their rejected events as they are read, which keeps those in step with X.
    in_order = picks == list(range(len(part.ch_names)))
    return _real(part, part.get_data(None if in_order else picks, copy=False, verbose="error"))


def _real(part: Any, data: Array) -> Array:
    if data.dtype.kind == "c":
        raise ValueError(
            f"Complex data not supported, and this MNE {type(part).__name__} is complex. Pass the "
            "real signal, or its envelope from apply_hilbert(envelope=True)."
        )
    return data
