"""What a channel's label says: its standard name, its reference, and the kind of its sensor."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import cache
from typing import Any

from .._utils.optional_imports import import_extra

# "EEG 001" keeps its prefix, since a bare number would be a worse name.
_EEG_PREFIX = re.compile(r"^EEG[ _:.-]+(?=[a-z])", re.I)
_REFERENCE_SUFFIX = re.compile(r"[-_: ](REF|LE|AR|AVG?)$", re.I)
_BETWEEN_ELECTRODES = re.compile(r" *[-:/_] *")
# The 10-10 system renamed four sites of the 10-20 system.
_MODERN_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}


def _words(*words: str) -> str:
    """A pattern for abbreviations that are too short to be looked for within a longer word."""
    return f"(?<![A-Z])({'|'.join(words)})(?![A-Z])"


# By MNE's channel type; the first match counts. A digit after "LOC" or "HR" means a depth
# electrode, and a bare "E1" is EEG in EGI's nets.
_SENSORS = {
    "ecg": "ECG|EKG",
    "eog": r"EOG|OCUL|^E[12][-:][AM][12]$|^(LOC|ROC|LUC|RLC)(?![A-Z0-9])|" + _words("EYES?"),
    # The CAP Sleep Database labels its sensors in Italian.
    "emg": r"EMG|CHIN|SUBMENT|TIBIAL|MASSET|^[LR]AT$|^[DS]X1-[DS]X2$|"
    + _words("[LR]?LEGS?[LR]?", "TIB", "DELT"),
    "resp": "RESP|FLOW|THORA|ABDO|CHEST|NASAL|CANN?ULA|EFFORT|SNOR|BREATH|"
    "TORACE|ADD+OME|FLUSSO|TERMISTORE|"
    + _words("THOR?", "ABD", "THERM(ISTOR)?", "AIR", "BELT", "PRES(S|SURE)?"),
    "misc": r"S[PA]O2|OSAT|CO2|PLET|PPG|PULSE|HEART|TEMPERAT|GSR|ACCEL|GYRO|MARKER|EVENT|TRIG|"
    r"PHOTIC|BURST|SUPPR|BATTERY|COUNTER|TIMESTAMP|POSI[TZ]ION|LIGHT|SOUND|AUDIO|INTERPOLATED|\$|"
    r"^(D?HR|H\.R|PR|BP|MK|PTT|[XYZ]_DIR)$|_OFF$|"
    r"^[-.]*$|^[-.]+\d+$|"  # a placeholder such as "-", which MNE numbers if it repeats
    + _words("TEMP", "EDA", "ACC[XYZ]?", "POS", "MARK", "STIM?", "STAT(US)?", "IBI", "DC", "AUX")
    + "|"
    + _words("ERGO?", "EXG", "SYNC", "TIME", "CQ", "MIC", "VNS", "BODY", "RATE"),
}


def standard_montage() -> Any:
    """MNE's 10-05 montage."""
    channels = import_extra("mne", "Looking up electrode names").channels
    # MNE 1.13 renamed this montage.
    kind = "colin27_1005" if "colin27_1005" in channels.get_builtin_montages() else "standard_1005"
    return channels.make_standard_montage(kind)


@cache
def _standard_spellings() -> dict[str, str]:
    return {name.lower(): name for name in standard_montage().ch_names}


def _bare(label: str) -> str:
    """Without an "EEG" prefix, a reference suffix, or the dots that pad it."""
    return _REFERENCE_SUFFIX.sub("", _EEG_PREFIX.sub("", label.strip(" ."))) or label


def is_electrode(label: str) -> bool:
    """Whether the label names an electrode of the 10-05 system, or a pair of them."""
    parts = _BETWEEN_ELECTRODES.split(_bare(label))
    return all(part.lower() in _standard_spellings() for part in parts[:2])


def standard_name(label: str) -> str:
    """Such as "Fp1" for "EEG FP1-REF", or "Fpz-Cz" for "EEG FPZ-CZ"."""
    if not is_electrode(label):
        return _bare(label)
    parts = _BETWEEN_ELECTRODES.split(_bare(label))
    return "-".join(_standard_spellings().get(part.lower(), part) for part in parts)


def first_duplicates(labels: Sequence[str]) -> dict[str, str]:
    """The label in the file of each electrode that MNE has named as the first of several.

    It turns a repeated "T8-P8" into "T8-P8-0" and "T8-P8-1".
    """
    stems = {label: label[:-2] for label in labels if label.endswith("-0")}
    return {
        label: stem for label, stem in stems.items() if f"{stem}-1" in labels and is_electrode(stem)
    }


def reference_of(label: str) -> str | None:
    """The suffix that `standard_name` drops, such as "REF" or "LE"."""
    found = _REFERENCE_SUFFIX.search(label.strip(" ."))
    return found[1].upper() if found else None


def site_of(label: str) -> tuple[str, ...]:
    """A key that is equal for all spellings of one channel, and for T3 and T7."""
    parts = _BETWEEN_ELECTRODES.split(_bare(label).lower())
    return tuple(_MODERN_NAMES.get(part, part) for part in parts)


def common_names(recordings: Iterable[Sequence[str]], preferred: Sequence[str]) -> dict[str, str]:
    """One name for all spellings of each channel, from the labels of each recording.

    It is the spelling in ``preferred``, or else the most frequent one with modern site names.
    Labels that occur together in a recording are different channels, and keep their spellings.
    """
    uses: Counter[str] = Counter()
    ambiguous = set()
    for labels in map(list, (*recordings, dict.fromkeys(preferred))):
        uses.update(labels)
        ambiguous |= {site for site, count in Counter(map(site_of, labels)).items() if count > 1}

    def rank(label: str) -> tuple[bool, bool, int, str]:
        is_modern = _MODERN_NAMES.keys().isdisjoint(re.findall(r"\w+", label.lower()))
        return label in preferred, is_modern, uses[label], label

    best = {site_of(label): label for label in sorted(uses, key=rank)}  # the last one stays
    return {label: label if site_of(label) in ambiguous else best[site_of(label)] for label in uses}


def other_sensors(labels: Sequence[str]) -> dict[str, str]:
    """The MNE type of each label that is not EEG, among the labels of one recording.

    A label that names another sensor is not EEG. Where most labels start with "EEG", neither are
    the others. Any other label may be an electrode that we do not know.
    """
    has_prefix = [label.upper().startswith("EEG") for label in labels]
    needs_prefix = 2 * sum(has_prefix) > len(labels)
    types = {}
    for label, is_prefixed in zip(labels, has_prefix, strict=True):
        text = _bare(label).upper()
        named = next((kind for kind, pattern in _SENSORS.items() if re.search(pattern, text)), None)
        if named or (needs_prefix and not is_prefixed):
            types[label] = named or "misc"
    return types
