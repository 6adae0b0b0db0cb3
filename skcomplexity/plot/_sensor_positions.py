"""Where on the scalp to draw each channel: at its own position, or at the one its name implies."""

from typing import Any

import numpy as np

from .._io.channel_names import site_of, standard_montage
from .._utils.optional_imports import import_extra
from .._utils.warning import warn

_EARS_AND_MASTOIDS = ("a1", "a2", "m1", "m2")
_REMEDY = "Set a montage that has them, with info.set_montage, or drop them from values."


def placed_channels(info: Any, names: list[str]) -> Any:
    """A new Info with those of these channels that have a position, in this order."""
    mne = import_extra("mne", "A scalp map")
    info = mne.pick_info(info, [info["ch_names"].index(name) for name in names])
    if not _placed(info) and set(info.get_channel_types()) == {"eeg"}:
        info.set_montage(_montage_for(names), on_missing="ignore")
    placed = _placed(info)
    missing = [name for index, name in enumerate(names) if index not in placed]
    # Caps with a numbering of their own share a few names, such as C3, with the 10-05 system.
    if len(missing) > len(placed):
        raise ValueError(f"Most channels have no known position, such as {missing[:5]}. {_REMEDY}")
    if missing:
        warn(f"The channels {missing} have no known position, and are not drawn. {_REMEDY}")
    return mne.pick_info(info, placed)


def _placed(info: Any) -> list[int]:
    """The indices of the channels with a position. Files mark an unknown one with NaN or zeros."""
    points = np.array([channel["loc"][:3] for channel in info["chs"]])
    return np.flatnonzero(np.isfinite(points).all(axis=1) & points.any(axis=1)).tolist()


def _montage_for(names: list[str]) -> Any:
    """A montage with the 10-05 position of each name that has one."""
    standard = standard_montage().get_positions()
    known = {site.lower(): point for site, point in standard["ch_pos"].items()}
    points = {}
    for name in names:
        first, *others = site_of(name)[:2]
        sites = [first, *(site for site in others if site not in _EARS_AND_MASTOIDS)]
        if all(site in known for site in sites):
            points[name] = np.mean([known[site] for site in sites], axis=0)
    channels = import_extra("mne", "A scalp map").channels
    return channels.make_dig_montage(**standard | {"ch_pos": points})
