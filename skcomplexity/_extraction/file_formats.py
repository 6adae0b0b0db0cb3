"""Open a file with the reader that it needs, or say what kind of file it is."""

import re
from pathlib import Path
from typing import Any

from .._io.mne_objects import is_mne
from .._utils.optional_imports import import_extra
from .._utils.warning import warn
from . import edf
from .mne_warnings import forwarding_mne_warnings
from .sources import is_bids_path

_EPOCHS_FILE = re.compile(r"[-_]epo(-\d+)?\.fif(\.gz)?$")
# MNE reads what is left of a truncated file, and only warns.
_TRUNCATION = re.compile("does not match the file size|Invalid tag with only")
_BIDS_NAME = re.compile(r"(sub-.+)_(eeg|ieeg|meg|nirs)\.\w+")
_TEXT_TABLE = "a text file, which states no sampling rate or unit"
_OTHER_FORMATS = {
    ".csv": _TEXT_TABLE,
    ".tsv": _TEXT_TABLE,
    ".txt": _TEXT_TABLE,
    ".mat": "a MATLAB file, whose variables have no standard layout",
    ".npy": "a NumPy file, which states no sampling rate or channel names",
    ".npz": "a NumPy file, whose arrays have no standard layout",
}
_USE_A_READER = (
    "Pass reader=, a function that takes the path and returns an mne.io.RawArray of the samples"
)


def open_file(source: Any) -> Any:
    """The Raw or Epochs of a path or a BIDSPath. A Raw's samples stay on disk where they can."""
    path = Path(source)
    if not path.exists():
        raise FileNotFoundError(f"there is no file {str(path)!r}")
    if path.is_dir() and not path.suffix:
        raise ValueError("it is a folder. List its files, as with sorted(folder.glob('*.edf'))")
    with forwarding_mne_warnings() as caught:
        if is_bids_path(source):
            recording = import_extra("mne_bids", "A BIDSPath").read_raw_bids(source)
        else:
            recording = _read(path)
            _warn_of_sidecars(path)
        if not recording.ch_names:
            raise ValueError(
                "it holds annotations and no signals, as a hypnogram does. Leave it out of "
                "recordings, and attach it to its own recording in preprocess, with "
                "raw.set_annotations(mne.read_annotations(path))"
            )
        if any(map(_TRUNCATION.search, caught)) and not edf.is_complete(recording):
            raise ValueError(
                "the file is shorter than its header says. Copy it again; or to use what is left, "
                "pass reader=mne.io.read_raw"
            )
        caught[:] = [message for message in caught if not _TRUNCATION.search(message)]
        # The annotations of a file with pauses are read again, on its true time axis.
        if edf.has_pauses(recording) and not is_bids_path(source):
            caught[:] = [message for message in caught if "data range" not in message]
    if is_mne(recording, "Raw") and not (recording.preload or edf.header_of(recording)):
        recording[:, recording.n_times - 1]  # raises if the file ends too soon
    return recording


def _read(path: Path) -> Any:
    mne = import_extra("mne", "extract_features")
    if _EPOCHS_FILE.search(path.name):
        return mne.read_epochs(path, preload=False)
    suffix = path.suffix.lower()
    try:
        return mne.io.read_raw(path)
    except Exception as error:  # MNE raises a plain Exception for the encoding
        if suffix == ".set" and "trials" in str(error):
            return mne.read_epochs_eeglab(path)
        if suffix == ".fif" and "No raw data" in str(error):
            return mne.read_epochs(path, preload=False)
        if "latin1" in str(error):  # EDF+ demands UTF-8, but many clinical systems ignore that
            return mne.io.read_raw(path, encoding="latin1")
        if suffix in _OTHER_FORMATS:
            raise ValueError(f"it is {_OTHER_FORMATS[suffix]}. {_USE_A_READER}") from error
        if "Unsupported file type" in str(error) and "Try reading" not in str(error):
            raise ValueError(f"MNE has no reader for {suffix!r} files. {_USE_A_READER}") from error
        raise


def _warn_of_sidecars(path: Path) -> None:
    stem = _BIDS_NAME.fullmatch(path.name)
    names = [f"{stem[1]}_{kind}.tsv" for kind in ("channels", "events")] if stem else []
    if found := [name for name in names if path.with_name(name).exists()]:
        warn(
            f"The BIDS sidecar files {found} were not read, so their channel types, bad channels "
            "and events are ignored. Pass mne_bids.get_bids_path_from_fname(path) for the path."
        )


def files_of(source: Any, recording: Any) -> list[Path]:
    """The files that hold a recording's header and samples, in all their parts."""
    path = Path(source)
    paths = [path, *getattr(recording, "filenames", ())]
    if path.is_dir():  # CTF and EGI recordings are folders
        paths += path.rglob("*")
    if is_mne(recording, "Epochs"):  # they do not list their files
        paths += [path.with_suffix(".fdt"), *_later_parts(path)]
    return sorted({Path(one) for one in paths if one and Path(one).is_file()})


def _later_parts(path: Path) -> list[Path]:
    """The further files of split Epochs, as MNE names them."""
    parts = []
    for number in range(1, 100):
        name = path.name.replace("_split-01_", f"_split-{number + 1:02d}_")
        part = path.with_name(f"{path.stem}-{number}.fif" if name == path.name else name)
        if not part.exists():
            break
        parts.append(part)
    return parts
