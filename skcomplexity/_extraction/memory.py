"""Keep each recording's features on disk, under a key that changes with all that decides them.

No inspection of a user's code can find all that it depends on. So whatever passes through such
code is keyed by the resulting samples, and an estimator that holds such code is never remembered.
"""

import io
import pickle
import sys
from collections.abc import Callable
from types import BuiltinFunctionType, FunctionType
from typing import Any

import joblib
from xxhash import xxh3_128

from .file_formats import files_of
from .opening import Opener
from .recording import Recording
from .sources import is_path

# Code in these packages changes only with their versions, which are part of the key.
_LIBRARIES = ("skcomplexity", "sklearn", "numpy", "scipy", "pywt", "mne")
_STANDARD = ("builtins", "copyreg", "functools", "collections", "_operator", "_codecs")


class _LibraryPickler(pickle.Pickler):
    """Fails on any class or function that is not a library's."""

    def reducer_override(self, value: Any) -> Any:
        if isinstance(value, type | FunctionType | BuiltinFunctionType):
            package = (value.__module__ or "").partition(".")[0]
            if package not in _LIBRARIES + _STANDARD:
                raise pickle.PicklingError(value)
        return NotImplemented


def holds_user_code(estimator: Any) -> bool:
    try:
        _LibraryPickler(io.BytesIO()).dump(estimator)
    except Exception:  # whatever cannot be pickled is not understood either
        return True
    return False


def settings_key(settings: Any) -> str:
    versions = [getattr(sys.modules.get(name), "__version__", None) for name in _LIBRARIES]
    return str(joblib.hash((versions, settings)))


def recording_key(source: Any, recording: Recording, opener: Opener, names: list[str]) -> str:
    """A digest of all in these channels of the recording that decides their features."""
    header = recording.header
    # The header and the gaps have just been read, so they cover every sidecar file.
    facts = [header._replace(references=frozenset()), recording.spans, recording.earlier_dropouts]
    facts.append(recording.provenance(names).starts.tolist())
    digest = xxh3_128(repr(facts).encode())
    if is_path(source) and not opener.runs_user_code:
        for path in files_of(source, recording.original):
            status = path.stat()
            digest.update(repr((path, status.st_size, status.st_mtime_ns)).encode())
        digest.update(repr(opener.picks).encode())
    else:
        for _, data in recording.parts(names):
            digest.update(data.tobytes())
    return digest.hexdigest()


def _call(key: Any, function: Callable[[], Any]) -> Any:
    return function()


def remembered(memory: Any, key: Any, function: Callable[[], Any]) -> Any:
    """``function()``, or what it returned earlier for this key."""
    memory = memory if hasattr(memory, "cache") else joblib.Memory(memory, verbose=0)
    return memory.cache(_call, ignore=["function"])(key, function)
