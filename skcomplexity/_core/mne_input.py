"""MNE objects as input. MNE is never imported here: whoever holds such an object has done so."""

import sys
from typing import Any

import numpy as np

from .batch import Batch


def is_mne(value: Any, *class_names: str) -> bool:
    # Asking MNE for a class imports its module, which is slow; check the cheap way first.
    if not any(base.__module__.startswith("mne.") for base in type(value).__mro__):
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


def read_mne(X: Any, signal_ndim: int) -> Batch | None:
    """Read Epochs, or a list of Epochs or of Evoked. None if X is no such thing."""
    if is_mne(X, "Evoked"):
        raise ValueError("Got one MNE Evoked, which is a single epoch. Pass a list: [evoked].")
    # Cross-validation indexes Epochs one at a time, and hands over the list.
    parts = list(X) if isinstance(X, list | tuple) else [X]
    if parts and is_mne(parts[0], "Raw"):
        raise ValueError(
            "Got an MNE Raw, which is one continuous recording, not epochs. Cut it with "
            "mne.make_fixed_length_epochs(raw), or pass raw.get_data('data')[None] as one epoch."
        )
    if not (parts and all(is_mne(part, "Epochs", "Evoked") for part in parts)):
        return None

    info = parts[0].info
    picks = good_data_channels(info)
    names = [info["ch_names"][i] for i in picks]
    arrays = []
    for index, part in enumerate(parts):
        if _layout(part.info) != _layout(info):
            raise ValueError(
                f"Item {index} has other channels, bad channels or another sampling rate than item "
                "0. Make them agree first, as with mne.equalize_channels."
            )
        arrays.append(_data(part, picks))
    is_list = isinstance(X, list | tuple)
    epochs = [epoch for array in arrays for epoch in array] if is_list else arrays[0]
    if not len(epochs):
        raise ValueError("The MNE Epochs are empty. See their drop_log for the reason.")
    return Batch(epochs, signal_ndim, names if signal_ndim == 1 else None, float(info["sfreq"]))


def _layout(info: Any) -> tuple[Any, ...]:
    return info["ch_names"], set(info["bads"]), info["sfreq"]


def _data(part: Any, picks: list[int]) -> Any:
    if is_mne(part, "Evoked"):
        return part.data[np.newaxis, picks]
    if not part.preload:
        part = part.copy()  # reading drops rejected epochs from the object
    all_channels = len(picks) == len(part.ch_names)
    return part.get_data(picks=None if all_channels else picks, copy=False, verbose="error")
