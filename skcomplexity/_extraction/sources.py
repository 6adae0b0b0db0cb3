"""The ``recordings`` argument: a name and a source for each recording."""

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._io.mne_objects import is_mne


def named_sources(recordings: Any) -> dict[Any, Any]:
    """By each recording's name, its absolute path, its BIDSPath or its MNE object."""
    if isinstance(recordings, Mapping):
        pairs = list(recordings.items())
    else:
        is_one = _is_source(recordings) or not np.iterable(recordings)
        items = [recordings] if is_one else list(recordings)
        pairs = [(os.fspath(one) if is_path(one) else i, one) for i, one in enumerate(items)]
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
    return {name: _absolute(source) for name, source in pairs}


def is_path(value: Any) -> bool:
    """A BIDSPath is one too."""
    return isinstance(value, str | os.PathLike)


def is_bids_path(value: Any) -> bool:
    return any(kind.__name__ == "BIDSPath" for kind in type(value).__mro__)


def _is_source(value: Any) -> bool:
    return is_path(value) or is_mne(value, "Raw", "Epochs")


def _absolute(source: Any) -> Any:
    """A worker may run in another folder."""
    if is_bids_path(source):
        return source.copy().update(root=source.root and source.root.absolute())
    return Path(source).expanduser().absolute() if is_path(source) else source
