"""The ``picks`` argument: infer channel types, choose channels, and standardise their names."""

from collections import Counter
from pathlib import Path
from typing import Any

from .._io.channel_names import (
    first_duplicates,
    is_electrode,
    other_sensors,
    site_of,
    standard_name,
)
from .._io.mne_objects import data_channels
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from . import edf
from .mne_warnings import forwarding_mne_warnings
from .sources import is_bids_path

_TYPELESS_FORMATS = (".edf", ".bdf", ".gdf", ".vhdr", ".set", ".cnt", ".eeg")
_GROUPS = {"meg": ("mag", "grad"), "fnirs": ("hbo", "hbr", "fnirs_cw_amplitude", "fnirs_od")}


def inferred_types(recording: Any, source: Any, picks: list[str]) -> dict[str, str]:
    """Each channel's type. MNE calls every channel of a file that stores no types EEG."""
    types = dict(zip(recording.ch_names, recording.get_channel_types(), strict=True))
    file = source if isinstance(source, Path) else getattr(recording, "filenames", [None])[0]
    is_typeless = Path(file or "").suffix.lower() in _TYPELESS_FORMATS and not is_bids_path(source)
    # In any other format, a physiological type besides EEG shows that somebody has set the types.
    if not (is_typeless or set(types.values()) <= {"eeg", "stim", "misc"}):
        return types
    others = other_sensors([label for label, kind in types.items() if kind == "eeg"])
    asked = {site_of(pick) for pick in picks if is_electrode(pick)}
    return types | {label: kind for label, kind in others.items() if site_of(label) not in asked}


def picked_labels(types: dict[str, str], picks: list[str]) -> list[str]:
    """The labels that the picks select: in the picks' order, and within a type in the file's."""
    data = data_channels(types)
    firsts = first_duplicates(list(types))
    labels = []
    for pick in picks:
        kinds = _GROUPS.get(pick, (pick,))
        of_type = [label for label, kind in types.items() if kind in kinds]
        of_name = [label for label in types if site_of(firsts.get(label, label)) == site_of(pick)]
        groups = {"all": list(types), "data": data}
        labels += groups.get(pick) or of_type or ([pick] if pick in types else of_name)
    if not labels:
        by_type = {kind: [n for n in types if types[n] == kind] for kind in types.values()}
        raise ValueError(f"picks={picks} selects none of its channels, which are {by_type}")
    return list(dict.fromkeys(labels))


def at_stored_rate(raw: Any, labels: list[str], types: dict[str, str]) -> Any:
    """An unloaded EDF or BDF Raw, opened again at the rate that it stores these channels in.

    That is the most frequent rate among the standard electrodes, or else among all channels to
    measure. Any of those at another rate is left out, and other picked channels are resampled.
    """
    rates = edf.stored_rates(raw)
    measured = data_channels({label: types[label] for label in labels}) or labels
    counts = Counter(rates[label] for label in list(filter(is_electrode, measured)) or measured)
    rate = max(counts, key=lambda rate: (counts[rate], rate))
    if others := {label: rates[label] for label in measured if rates[label] != rate}:
        warn(
            f"The channels {list(others)} are left out, because they are stored at another "
            f"sampling rate than the others ({rate:g} Hz): {[*others.values()]} Hz. Pick them by "
            "name, in a separate call for each rate."
        )
    labels = [label for label in labels if label not in others]
    if rate == raw.info["sfreq"]:
        # MNE takes milliseconds to pick, even all channels.
        return raw.copy() if labels == raw.ch_names else raw.copy().pick(labels)
    faster = [label for label in labels if rates[label] > rate]
    reopened = _reopened(raw, [label for label in labels if label not in faster])
    if faster:
        resampled = _reopened(raw, faster).load_data().resample(rate)
        reopened.load_data().add_channels([resampled], force_update_info=True)
    return reopened.reorder_channels(labels)


def _reopened(raw: Any, labels: list[str]) -> Any:
    """Only these channels of the Raw's file, with what BIDS sidecars have added to the Raw."""
    mne = import_extra("mne", "extract_features")
    with forwarding_mne_warnings() as caught:
        # The annotations are replaced below, so any encoding that cannot fail will do.
        options = {"include": labels, "exclude_after_unique": True, "encoding": "latin1"}
        reopened = mne.io.read_raw(raw.filenames[0], **options)
        reopened.set_meas_date(raw.info["meas_date"]).set_annotations(raw.annotations)
        caught.clear()  # they were forwarded when the file was first opened
    edf.copy_units(raw, reopened)
    reopened.info["bads"] = [label for label in raw.info["bads"] if label in labels]
    for channel in reopened.info["chs"]:
        channel["loc"] = raw.info["chs"][raw.ch_names.index(channel["ch_name"])]["loc"].copy()
    return reopened


def set_types_and_names(recording: Any, types: dict[str, str]) -> dict[str, str]:
    """Apply the types and the standard names in place, and return each label's new name."""
    labels = list(recording.ch_names)
    own = dict(zip(labels, recording.get_channel_types(), strict=True))
    if changed := {label: types[label] for label in labels if types[label] != own[label]}:
        recording.set_channel_types(changed, on_unit_change="ignore")
    firsts = first_duplicates(list(types))
    names = {
        label: standard_name(firsts.get(label, label)) if types[label] == "eeg" else label
        for label in labels
    }
    uses = Counter(names.values())
    names = {label: name if uses[name] == 1 else label for label, name in names.items()}
    if list(names.values()) != labels:  # MNE takes milliseconds, even to change nothing
        recording.rename_channels(names)
    return names


def warn_of_unknown_picks(picks: list[str], labels: list[str]) -> None:
    """Warn about the names in ``picks`` that no file has a label for, which may be misspelt."""
    sites = set(map(site_of, [*labels, *first_duplicates(labels).values()]))
    if unknown := [pick for pick in _names_in(picks) if site_of(pick) not in sites]:
        warn(f"No recording has the channels {unknown}. Check their spelling in picks.")


def warn_of_unmeasured_picks(picks: list[str], types: dict[str, str], measured: list[str]) -> None:
    """Warn about the channels that are picked by name, but are left out for their type."""
    sites = set(map(site_of, _names_in(picks)))
    others = types.keys() - {*measured, *data_channels(types)}
    left_out = sorted(name for name in others if site_of(name) in sites and types[name] != "stim")
    if left_out and data_channels(types):
        warn(
            f"The channels {left_out} are in picks, but are not measured, because their labels "
            "suggest other sensors than EEG. Pick them alone, in a separate call."
        )


def _names_in(picks: list[str]) -> list[str]:
    """The picks that are not channel types."""
    mne = import_extra("mne", "extract_features")
    kinds = {"all", "data", *_GROUPS, *mne.io.get_channel_type_constants()}
    return [pick for pick in picks if pick not in kinds]
