"""Compiled kernels on disk: never stale, and never a cause of failure."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from numba.core.caching import FunctionCache
from xxhash import xxh3_128_hexdigest

_SOURCES = xxh3_128_hexdigest(
    b"".join(path.read_bytes() for path in sorted(Path(__file__).parent.glob("*.py")))
)


class KernelStore(FunctionCache):
    """numba's cache, which by itself watches only a kernel's own file and not its helpers'."""

    def __init__(self, function: Any) -> None:
        super().__init__(function)
        self._cache_file._source_stamp = _SOURCES

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # unpickling a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        try:
            super().save_overload(signature, compiled)
        except Exception:  # a full disk, or a damaged index that cannot be replaced
            # numba writes the index first, which may now point at an older version's code.
            with suppress(OSError):
                Path(self._cache_file._index_path).unlink()
