"""Match values to channels, rows and columns by name, wherever they have names."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .._io.channel_names import site_of
from .._kernels.jit import Array
from .._utils.warning import warn


def split_labels(values: Any) -> tuple[list[Any] | None, Any]:
    """The keys of a dict or Series, or None for an array; and the values."""
    if isinstance(values, Mapping):
        return list(values), list(values.values())
    index = getattr(values, "index", None)
    if index is None or callable(index) or np.ndim(values) != 1:
        return None, values
    return list(index.get_level_values("channel") if "channel" in index.names else index), values


def _channel_of(label: Any, names: Sequence[str], good: Sequence[str]) -> str | None:
    """The channel that a label such as "FZ", "Fz_sampen" or "union__ch3_lz" belongs to."""
    if isinstance(label, tuple):
        return next(filter(None, (_channel_of(part, names, good) for part in label)), None)
    if not isinstance(label, str):
        return None
    for text in dict.fromkeys([label, label.rpartition("__")[2]]):
        for fold in (str, str.casefold):
            found = [name for name in names if f"{fold(text)}_".startswith(f"{fold(name)}_")]
            if found:
                return max(found, key=len)
        if spelt_otherwise := _same_site(text, names):
            return spelt_otherwise
        if (number := re.match(r"ch(\d+)(_|$)", text)) and int(number[1]) < len(good):
            return good[int(number[1])]
    return None


def _same_site(label: str, names: Sequence[str]) -> str | None:
    """The only name for the site that a label starts with, as "EEG FP1-REF" for "Fp1_lz"."""
    while label:
        site = site_of(label)
        if found := [name for name in names if site_of(name) == site]:
            return found[0] if len(found) == 1 else None
        label = label.rpartition("_")[0]
    return None


def channels_of(labels: list[Any] | None, names: Sequence[str], good: list[str]) -> list[str]:
    """Each value's channel, among ``names``. Unlabelled values are the ``good`` ones in order.

    Unknown labels are read by position, with a warning, only if all known labels agree with that
    order.
    """
    if labels is None:
        return good
    if set(labels) == set(range(len(good))):  # the columns of an array, perhaps sorted since
        return [good[label] for label in labels]
    channels = [_channel_of(label, names, good) for label in labels]
    unknown = [label for label, channel in zip(labels, channels, strict=True) if channel is None]
    if not unknown:
        return list(filter(None, channels))
    if len(labels) != len(good) or any(
        c not in (None, g) for c, g in zip(channels, good, strict=True)
    ):
        raise ValueError(
            f"Channels not found in info: {unknown[:5]}. Rename them in values, or drop them."
        )
    warn(
        f"Channels not found in info: {unknown[:5]}. The values are drawn in the channel order of "
        "info. Rename them, or pass values.to_numpy() if that order is right."
    )
    return good


def as_flags(significant: Any, shape: tuple[int, ...]) -> Array:
    """``significant`` as booleans of this shape; all False for None. P-values are an error."""
    flags = np.zeros(shape, dtype=bool) if significant is None else np.asarray(significant)
    if flags.dtype != bool or flags.shape != shape:
        raise ValueError(
            f"significant must be booleans of shape {shape}, such as results['corrected'] < 0.05; "
            f"got {flags.dtype} of shape {flags.shape}."
        )
    return flags


def in_order(own: Sequence[Any], wanted: Sequence[Any] | None) -> list[int]:
    """The position of each wanted label among ``own``, the labels of ``significant``.

    If they cannot be matched, the order is unchanged, with a warning unless ``own`` is a default
    index.
    """
    own = list(own)
    if wanted is None or list(wanted) == own:
        return list(range(len(own)))
    places = {label: place for place, label in enumerate(own)}
    if len(places) == len(own) and set(wanted) <= places.keys():
        return [places[label] for label in wanted]
    if own != list(range(len(own))):
        warn(
            "The labels of significant differ from those of values, so they are matched by "
            "position. Use the same labels, or pass significant.to_numpy() if its order is right."
        )
    return list(range(len(own)))
