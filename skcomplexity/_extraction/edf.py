"""What EDF and BDF files say beyond MNE's Info: each channel's rate and filter, and pauses.

MNE parses these facts, but keeps them only in the reader's private ``_raw_extras``. No other module
touches that, and the tests cover it on the oldest and the newest MNE.
"""

import re
import tempfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np

from .._io.provenance import Passband
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra

# Byte ranges of two header fields that MNE discards.
_VARIANT = slice(192, 197)  # "EDF+C" if continuous, "EDF+D" if it may have pauses
_N_RECORDS = slice(236, 244)
_RECORD_ONSET = re.compile(rb"[+-]\d+\.?\d*")


def header_of(raw: Any) -> dict[str, Any] | None:
    """MNE's parsed header, or None unless this is a Raw from one EDF or BDF file."""
    extras = getattr(raw, "_raw_extras", None) or [None]
    is_edf = len(extras) == 1 and extras[0] and extras[0].get("subtype") in ("edf", "bdf")
    return extras[0] if is_edf and "n_samps" in extras[0] else None


def _positions(raw: Any, header: dict[str, Any]) -> dict[str, int]:
    """Each channel's position in the file. Channels that were added later have none."""
    # A channel keeps its logical number through renaming, picking and reordering.
    numbers = {channel["ch_name"]: channel["logno"] - 1 for channel in raw.info["chs"]}
    return {name: header["sel"][i] for name, i in numbers.items() if 0 <= i < len(header["sel"])}


def stored_rates(raw: Any) -> dict[str, float]:
    """The sampling rate at which the file holds each channel. MNE upsamples all to the highest."""
    if not (header := header_of(raw)):
        return {}
    rates = header["n_samps"] * header["record_length"][1] / header["record_length"][0]
    return {name: float(rates[position]) for name, position in _positions(raw, header).items()}


def copy_units(source: Any, target: Any) -> None:
    """Scale each channel of ``target`` as in ``source``, whose reader may have been given units."""
    theirs, ours = header_of(source), header_of(target)
    assert theirs
    assert ours
    by_position = dict(zip(theirs["sel"], theirs["units"], strict=True))
    ours["units"] = np.array([by_position[position] for position in ours["sel"]])


def filter_notes(raw: Any) -> dict[str, Passband]:
    """The band that the header notes for each channel. MNE applies the narrowest to all."""
    if not (header := header_of(raw)):
        return {}
    return {
        name: (_edge(header["highpass"][position]), _edge(header["lowpass"][position]) or np.inf)
        for name, position in _positions(raw, header).items()
    }


def _edge(note: str) -> float:
    """0 for a note such as "DC" or "NaN", or none."""
    return float(note) if re.fullmatch(r"\d+\.?\d*|\.\d+", note) else 0.0


def _field(raw: Any, where: slice) -> bytes:
    with Path(raw.filenames[0]).open("rb") as file:
        return file.read(where.stop)[where].strip(b" \0")


def is_complete(raw: Any) -> bool:
    """Whether a file that disagrees with its header's record count has lost nothing.

    A recorder writes -1 while it runs, and some never replace that.
    """
    header = header_of(raw)
    return header is not None and int(_field(raw, _N_RECORDS)) <= header["n_records"]


def has_pauses(raw: Any) -> bool:
    """Whether this is an EDF+D or BDF+D file whose records do not follow each other directly."""
    header = header_of(raw)
    if not (header and len(header["tal_idx"]) and raw.filenames[0]):
        return False
    if not (Path(raw.filenames[0]).exists() and _field(raw, _VARIANT).endswith(b"+D")):
        return False
    last = header["n_records"] - 1
    start, end = map(_onset, _annotation_bytes(raw, header, [0, last]))
    return bool(abs(end - start - last * header["record_length"][0]) > 1 / raw.info["sfreq"])


def read_timeline(raw: Any) -> tuple[Array, Any]:
    """The start of each data record in seconds, and the annotations, both from the first record.

    MNE ignores the records' time stamps, and drops the annotations that lie beyond the end of the
    concatenated records.
    """
    header = header_of(raw)
    assert header
    texts = _annotation_bytes(raw, header, range(header["n_records"]))
    onsets = np.array(list(map(_onset, texts)))
    return onsets - onsets[0], _parse_annotations(b"".join(texts))


def _annotation_bytes(raw: Any, header: dict[str, Any], records: Iterable[int]) -> list[bytes]:
    """The content of the annotation signals in each of these data records."""
    offsets = header["dtype_byte"] * np.append(0, np.cumsum(header["n_samps"], dtype=np.int64))

    def read(record: int, signal: int) -> bytes:
        file.seek(header["data_offset"] + record * offsets[-1] + offsets[signal])
        return file.read(offsets[signal + 1] - offsets[signal]).rstrip(b"\0") + b"\0"

    with Path(raw.filenames[0]).open("rb") as file:
        return [b"".join(read(one, signal) for signal in header["tal_idx"]) for one in records]


def _onset(text: bytes) -> float:
    """The time stamp that a record's annotations start with."""
    if not (stamp := _RECORD_ONSET.match(text)):
        raise ValueError("it is an EDF+D file, but a data record has no time stamp")
    return float(stamp[0])


def _parse_annotations(text: bytes) -> Any:
    """MNE's parser takes only a path, and would hold the whole recording in memory."""
    mne = import_extra("mne", "extract_features")
    try:
        text.decode()
    except UnicodeDecodeError:
        text = text.decode("latin1").encode()
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "annotations.edf"
        path.write_bytes(text)
        return mne.read_annotations(path)
