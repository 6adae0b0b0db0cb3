"""A study's recordings: their names, their headers, and their samples when those are needed."""

import os
import re
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._io.annotations import raw_spans
from .._io.mne_objects import is_mne, mne_provenance, passband_of
from .._io.provenance import Passband, Provenance, blank
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra

_EPOCHS_FILE = re.compile(r"[-_]epo\.fif(\.gz)?$")
# MNE reads what is left of a truncated file, and only warns.
_TRUNCATION = re.compile("does not match the file size|Invalid tag with only")


def named_sources(recordings: Any) -> list[tuple[Any, Any]]:
    """Each recording's name, and its absolute path or MNE object."""
    if isinstance(recordings, Mapping):
        pairs = list(recordings.items())
    else:
        is_one = _is_source(recordings) or not np.iterable(recordings)
        items = [recordings] if is_one else list(recordings)
        pairs = [(os.fspath(one) if _is_path(one) else i, one) for i, one in enumerate(items)]
    if not pairs:
        raise ValueError("recordings is empty. Check the folder and the pattern that listed them.")
    for _, source in pairs:
        if not _is_source(source):
            raise ValueError(
                f"recordings must be paths, or MNE Raw or Epochs; got a {type(source).__name__}. "
                "Wrap an array in mne.io.RawArray."
            )
    if len(dict(pairs)) < len(pairs):
        raise ValueError("recordings lists a path twice. Remove the repeat, or pass a dict.")
    # A worker may run in another folder.
    return [
        (name, Path(one).expanduser().absolute() if _is_path(one) else one) for name, one in pairs
    ]


def _is_path(value: Any) -> bool:
    return isinstance(value, str | os.PathLike)


def _is_source(value: Any) -> bool:
    return _is_path(value) or is_mne(value, "Raw", "Epochs")


def _opened(source: Any, verbose: str) -> Any:
    if not isinstance(source, Path):
        return source
    mne = import_extra("mne", "extract_features")
    if _EPOCHS_FILE.search(source.name):
        return mne.read_epochs(source, preload=False, verbose=verbose)
    if source.is_dir() and not source.suffix:
        raise ValueError("it is a folder. List its files, as with sorted(folder.glob('*.edf'))")
    return mne.io.read_raw(source, verbose=verbose)


class Header(NamedTuple):
    sfreq: float
    passband: Passband
    #: Each channel's type by its name, in the recording's order.
    channels: dict[str, str]
    bads: tuple[str, ...]
    #: The length of the recording, or of each of its epochs.
    n_times: int
    #: The path, size and time of change of each file that it is read from.
    files: tuple[tuple[str, int, int], ...] = ()

    @classmethod
    def of(cls, recording: Any) -> "Header":
        info = recording.info
        channels = dict(zip(info["ch_names"], info.get_channel_types(), strict=True))
        n_times = recording.n_times if is_mne(recording, "Raw") else len(recording.times)
        return cls(
            float(info["sfreq"]), passband_of(info), channels, tuple(info["bads"]), int(n_times)
        )

    @property
    def good(self) -> set[str]:
        return {name for name, kind in self.channels.items() if kind != "stim"} - set(self.bads)


def checked_header(source: Any) -> Header:
    """Raise if the file cannot be read to its end."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        recording = _opened(source, "warning")
    for warning in caught:
        if _TRUNCATION.search(str(warning.message)):
            raise ValueError(
                "the file is shorter than its header says. Copy it again; or to use what is left, "
                "read it with MNE and pass the Raw"
            )
    if is_mne(recording, "Raw") and not recording.preload:
        recording.get_data(start=recording.n_times - 1, verbose="error")
    paths = [*getattr(recording, "filenames", ()), getattr(recording, "filename", None)]
    if isinstance(source, Path):
        paths += [source, source.with_suffix(".vmrk")]
    existing = sorted({Path(path) for path in paths if path and Path(path).exists()})
    files = tuple((str(path), path.stat().st_size, path.stat().st_mtime_ns) for path in existing)
    return Header.of(recording)._replace(files=files)


def load(source: Any, preprocess: Callable[[Any], Any] | None) -> Any:
    """The Raw or Epochs to measure. The user's own object is never changed."""
    recording = _opened(source, "error")
    if preprocess is None and (recording.preload or is_mne(recording, "Raw")):
        return recording
    with import_extra("mne", "extract_features").use_log_level("error"):  # in any process
        recording = (recording.copy() if recording is source else recording).load_data()
        changed = None if preprocess is None else preprocess(recording)
    if not (changed is None or is_mne(changed, "Raw", "Epochs")):
        raise ValueError(f"preprocess must return a Raw or Epochs; got {type(changed).__name__}")
    return recording if changed is None else changed


def read_samples(
    recording: Any, names: list[str], start: int = 0, stop: int | None = None
) -> tuple[Array, Provenance]:
    """The good ones of these channels, as (epoch, channel, sample), with NaN in every gap."""
    good = [name for name in names if name in recording.ch_names]
    good = [name for name in good if name not in recording.info["bads"]]
    picks = [recording.ch_names.index(name) for name in good] or [0]
    provenance = mne_provenance(recording, picks)
    if is_mne(recording, "Raw"):
        data = recording.get_data(picks, start, stop, verbose="error")[np.newaxis]
        spans = [raw_spans(recording)]
    else:
        data = recording.get_data(picks, verbose="error")[..., start:stop]
        spans = [record.spans for record in provenance.records]
    if not len(data) or data.dtype.kind == "c":
        raise ValueError("it has no epochs" if not len(data) else "its samples are complex")
    if not good:  # it keeps its rows, with nothing in them
        data[:] = np.nan
    for epoch, own in zip(data, spans, strict=True):
        moved = (
            s._replace(start=max(s.start - start, 0), stop=max(s.stop - start, 0)) for s in own
        )
        blank(epoch, moved, provenance.ch_names)
    records = [record._replace(spans=()) for record in provenance.records]
    return data, provenance._replace(records=records)


def with_channels(data: Array, own: list[str], wanted: list[str]) -> Array:
    """In the wanted order, with NaN for each channel that is lacking."""
    if own == wanted:
        return data
    out = np.full((len(data), len(wanted), data.shape[-1]), np.nan)
    for index, name in enumerate(wanted):
        if name in own:
            out[:, index] = data[:, own.index(name)]
    return out
