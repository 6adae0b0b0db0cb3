"""MNE objects as input. MNE is never imported here: whoever holds such an object has done so."""

import sys
from collections.abc import Callable
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .batch import Batch

#: From an Info to the indices of the channels to read.
Chooser = Callable[[Any], list[int]]


def _is_from_mne(value: Any) -> bool:
    return any(base.__module__.startswith("mne.") for base in type(value).__mro__)


def is_mne(value: Any, *class_names: str) -> bool:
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


def good_data_channels(info: Any) -> list[int]:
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
    kind = type(part).__name__
    if "SourceEstimate" in kind:
        arrays = "stc.magnitude().data" if "Vector" in kind else "stc.data"
        return f"Got an MNE {kind}. Pass the time courses: [{arrays} for stc in stcs]."
    if _is_from_mne(part):
        return f"Got an MNE {kind}, which is no time series. Pass the Raw, Epochs or Evoked."
    return f"Got a list that mixes MNE objects with a {kind}. Pass only one or the other."


class Recording:
    """Some channels of a Raw, with the shape of an array but read only when they are needed."""

    ndim = 2

    def __init__(self, raw: Any, picks: list[int]) -> None:
        self.raw, self.picks = raw, picks
        self.shape = len(picks), int(raw.n_times)
        self.size = self.shape[0] * self.shape[1]

    def __len__(self) -> int:
        return len(self.picks)

    def read(self) -> Array:
        """The samples, with NaN wherever they are annotated BAD."""
        raw = self.raw
        data = _real(raw, raw.get_data(self.picks, reject_by_annotation="nan", verbose="error"))
        # A mark of no length, as where two runs were concatenated, must still part the stretches.
        for mark in raw.annotations[raw.annotations.duration < 1 / raw.info["sfreq"]]:
            if mark["description"].lower().startswith("bad"):
                sample = round((mark["onset"] - raw.first_time) * raw.info["sfreq"])
                data[:, sample : sample + 1] = np.nan
        return data


def read_mne(X: Any, signal_ndim: int, choose: Chooser) -> Batch | None:
    """Read a Raw, Epochs or Evoked, or a list of them. None if X is no such thing."""
    if not (parts := mne_parts(X)):
        return None
    info, picks = parts[0].info, [choose(part.info) for part in parts]
    names = [info["ch_names"][i] for i in picks[0]]
    for index, part in enumerate(parts):
        if part.info["sfreq"] != info["sfreq"] or [part.ch_names[i] for i in picks[index]] != names:
            raise ValueError(_disagreement(index, [part.info for part in parts]))
    are_raw = [is_mne(part, "Raw") for part in parts]
    epochs: Any
    if not isinstance(X, list | tuple):
        epochs = _data(X, picks[0])
    elif all(are_raw) and signal_ndim == 1:
        epochs = list(map(Recording, parts, picks))
    else:
        epochs = [epoch for array in map(_data, parts, picks) for epoch in array]
    if not len(epochs):
        raise ValueError("The MNE Epochs are empty. See their drop_log for the reason.")
    starts = {float(part.times[0]) for part in parts}
    return Batch(
        epochs,
        signal_ndim,
        names if signal_ndim == 1 else None,
        float(info["sfreq"]),
        starts.pop() if len(starts) == 1 else None,
        any(are_raw),
    )


def _disagreement(index: int, infos: list[Any]) -> str:
    info, first = infos[index], infos[0]
    if info["sfreq"] != first["sfreq"]:
        return (
            f"Item {index} is sampled at {info['sfreq']:g} Hz, and item 0 at {first['sfreq']:g} "
            f"Hz. Make them agree first, with .resample({first['sfreq']:g})."
        )
    common = set.intersection(*(set(info["ch_names"]) for info in infos))
    bads = sorted(common & {name for info in infos for name in info["bads"]})
    return (
        f"Item {index} has other channels than item 0, once bad ones are left out. Start the "
        "pipeline with PickChannels(), or make them agree first: `items = "
        f"mne.equalize_channels(items)`, then `for item in items: item.info['bads'] = {bads}`."
    )


def _data(part: Any, picks: list[int]) -> Array:
    if is_mne(part, "Raw"):
        return Recording(part, picks).read()[np.newaxis]
    if is_mne(part, "Evoked"):
        return _real(part, part.data[np.newaxis, picks])
    # Lazy Epochs drop their rejected events as they are read, which keeps those in step with X.
    in_order = picks == list(range(len(part.ch_names)))
    return _real(part, part.get_data(None if in_order else picks, copy=False, verbose="error"))


def _real(part: Any, data: Array) -> Array:
    if data.dtype.kind == "c":
        raise ValueError(
            f"Complex data not supported, and this MNE {type(part).__name__} holds such. Pass the "
            "real signal, or its envelope from apply_hilbert(envelope=True)."
        )
    return data
