"""Compiled kernels on disk: never stale, and never a cause of failure.

numba's own cache watches only a kernel's file, and not its helpers'. It also writes an index and
the code apart, so an interruption or a second process can pair the wrong two. Here each signature
has one file, which says what it was compiled from and appears whole or not at all.
"""

import pickle
import sys
import uuid
from contextlib import suppress
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any

import llvmlite
import numba
from xxhash import xxh3_64_hexdigest, xxh3_128_digest

_CHECKSUM_BYTES = 16


@cache
def _sources() -> bytes | None:
    """The hash of all kernels' files, in a folder or a zip; None where a frozen app hides them."""
    found = [one for one in files(__package__).iterdir() if one.name.endswith((".py", ".pyc"))]
    if not any(one.name.startswith("store.") for one in found):
        return None
    return xxh3_128_digest(b"".join(one.read_bytes() for one in sorted(found, key=str)))


class _CacheFiles:
    """One kernel's files. numba calls `load` and `save` with a key of signature and processor."""

    def __init__(self, folder: str, name: str) -> None:
        self.folder = Path(folder)
        self.name = name

    def _path_and_label(self, key: Any) -> tuple[Path, bytes]:
        target = repr((key[:2], sys.implementation.cache_tag, numba.__version__)).encode()
        version = getattr(sys.modules.get("skcomplexity"), "__version__", None)
        label = repr((_sources(), version, llvmlite.__version__, self.name, target, key[2:]))
        path = self.folder / f"{self.name}-{xxh3_64_hexdigest(target)}.nbc"
        return path, xxh3_128_digest(label.encode())

    def load(self, key: Any) -> Any:
        path, label = self._path_and_label(key)
        content = path.read_bytes()
        code = content[_CHECKSUM_BYTES:]
        is_current = content[:_CHECKSUM_BYTES] == xxh3_128_digest(label + code)
        return pickle.loads(code) if is_current else None

    def save(self, key: Any, data: Any) -> None:
        from numba.core.serialize import dumps

        path, label = self._path_and_label(key)
        code = dumps(data)
        unfinished = path.with_suffix(f".{uuid.uuid4().hex}.tmp")
        try:
            unfinished.write_bytes(xxh3_128_digest(label + code) + code)
            unfinished.replace(path)
        finally:
            unfinished.unlink(missing_ok=True)

    def flush(self) -> None:
        for path in self.folder.glob(f"{self.name}-*.nbc"):
            path.unlink(missing_ok=True)


class _FaultTolerantCache:
    """Wraps numba's cache, so that a full disk or a damaged file only causes a recompilation."""

    def __init__(self, store: Any) -> None:
        self.store = store
        self.cache_path = store.cache_path
        self.flush = store.flush

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            return self.store.load_overload(signature, context)
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        with suppress(Exception):
            self.store.save_overload(signature, compiled)


def keep_on_disk(dispatcher: Any) -> None:
    """Give a kernel its disk cache. If that is not possible, each process compiles it anew."""
    with suppress(Exception):
        from numba.core.caching import FunctionCache

        function = dispatcher.py_func
        store = FunctionCache(function)
        if _sources() and hasattr(store, "_cache_file") and hasattr(dispatcher, "_cache"):
            name = f"{function.__module__.rpartition('.')[2]}.{function.__name__}"
            store._cache_file = _CacheFiles(store.cache_path, name)
            dispatcher._cache = _FaultTolerantCache(store)
