"""A process-wide cache of features, keyed by the estimator's state and the signal's samples."""

import os
import threading
from collections import OrderedDict
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sklearn.base import BaseEstimator
from sklearn.pipeline import FeatureUnion, Pipeline
from xxhash import xxh3_128_digest

from .._utils.validation import check_integer
from .block import Block
from .result import Cause, Result

_Entry = tuple[bytes, Cause | None]
_ENTRY_OVERHEAD = 400  # bytes of key, tuple and dictionary slot around an entry's features
_CAUSE_OVERHEAD = 512
# These describe the input or how to run, and change no signal's features.
_IRRELEVANT = frozenset(
    {"n_jobs", "verbose", "cache", "ch_names", "ch_names_", "n_channels_", "n_features_in_"}
    | {"feature_names_in_", "column_in_", "tmin_", "passband_", "fields_", "memory"}
)


class CacheInfo(NamedTuple):
    """What `cache_info` returns."""

    hits: int
    misses: int
    n_bytes: int
    max_bytes: int


class _Cache:
    """A thread-safe LRU map from a key to one signal's features, bounded in bytes."""

    def __init__(self) -> None:
        self.max_bytes = 64 * 2**20
        self.reset()

    def reset(self) -> None:
        """Start afresh, with a new lock."""
        self.lock = threading.Lock()
        self.clear()

    def clear(self) -> None:
        with self.lock:
            self.entries: OrderedDict[bytes, _Entry] = OrderedDict()
            self.n_bytes = self.hits = self.misses = 0

    def get(self, keys: list[bytes]) -> dict[int, _Entry]:
        """The entries that are cached, by their position in ``keys``."""
        with self.lock:
            found = {row: self.entries[key] for row, key in enumerate(keys) if key in self.entries}
            for row in found:
                self.entries.move_to_end(keys[row])
            self.hits += len(found)
            self.misses += len(keys) - len(found)
        return found

    def put(self, entries: dict[bytes, _Entry]) -> None:
        """Add entries, and evict the least recently used ones until all fit."""
        with self.lock:
            for key, entry in entries.items():
                if key not in self.entries and _size(entry) <= self.max_bytes:
                    self.entries[key] = entry
                    self.n_bytes += _size(entry)
            while self.n_bytes > self.max_bytes:
                self.n_bytes -= _size(self.entries.popitem(last=False)[1])


def _size(entry: _Entry) -> int:
    return _ENTRY_OVERHEAD + len(entry[0]) + (_CAUSE_OVERHEAD if entry[1] else 0)


_cache = _Cache()
if hasattr(os, "register_at_fork"):
    # Another thread may hold the lock, mid-update, at the moment of a fork.
    os.register_at_fork(after_in_child=_cache.reset)


def cached(state: bytes, compute: Callable[[Block], Result], block: Block) -> Result:
    """``compute(block)``, run only on the signals that are not cached for this state."""
    if not _cache.max_bytes:
        return compute(block)
    prefix = xxh3_128_digest(state + repr(block.values.shape[1:]).encode())
    keys = [prefix + xxh3_128_digest(signal.data) for signal in block.values]
    for by_row in (block.original_moments, block.starts):
        if by_row is not None:
            keys = [key + row.tobytes() for key, row in zip(keys, by_row, strict=True)]
    entries = _cache.get(keys)
    missing = [row for row in range(len(keys)) if row not in entries]
    if missing:
        fresh = compute(block.take(np.array(missing)) if entries else block)
        for index, row in enumerate(missing):
            entries[row] = fresh.values[index].tobytes(), fresh.causes.get(index)
        _cache.put({keys[row]: entries[row] for row in missing})
    values = np.frombuffer(b"".join(entries[row][0] for row in range(len(keys))))
    causes = {row: cause for row, (_, cause) in entries.items() if cause}
    return Result(values.reshape(len(keys), -1), causes)


class _NotCacheable(Exception):
    """Third-party code is involved, which may not be a pure function of its input."""


def fingerprint(estimator: Any) -> bytes | None:
    """A digest of all parameters and fitted state, or None if results must not be cached."""
    try:
        return xxh3_128_digest(repr(_describe(estimator, {})).encode())
    except _NotCacheable:
        return None


def _describe(value: Any, seen: dict[int, int]) -> Any:
    """Plain values whose repr tells any two states apart. ``seen`` numbers the estimators."""
    # NumPy's scalars go by their bytes too: NumPy 1 prints float32(0.2) as it prints 0.2.
    if isinstance(value, np.ndarray | np.generic) and value.dtype != object:
        return value.dtype.str, value.shape, xxh3_128_digest(value.tobytes())
    if value is None or isinstance(value, str | int | float | range):
        return value
    if isinstance(value, list | tuple):
        return [_describe(item, seen) for item in value]
    if isinstance(value, dict):
        return [(key, _describe(item, seen)) for key, item in value.items()]
    kind = type(value)
    ours = isinstance(value, BaseEstimator) and kind.__module__.partition(".")[0] == "skcomplexity"
    if not (ours or kind in (FeatureUnion, Pipeline)) or getattr(value, "cache", True) is False:
        raise _NotCacheable
    if id(value) in seen:  # scales often share one estimator
        return "same as", seen[id(value)]
    seen[id(value)] = len(seen)
    # We keep no private state, but scikit-learn stores its own on a pipeline's steps.
    keys = sorted(key for key in vars(value).keys() - _IRRELEVANT if not key.startswith("_"))
    state = {key: getattr(value, key) for key in keys}
    return kind.__name__, _describe(state, seen)


def cache_info() -> CacheInfo:
    """Report on this process's feature cache.

    Returns
    -------
    info : named tuple
        ``hits`` and ``misses`` count signals since the cache was last cleared. ``n_bytes`` is the
        memory in use, and ``max_bytes`` its limit.

    See Also
    --------
    clear_cache, set_cache_size

    Examples
    --------
    >>> from skcomplexity import SampEnTransformer, cache_info, clear_cache
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=2, random_state=0)
    >>> clear_cache()
    >>> for _ in range(3):
    ...     features = SampEnTransformer().fit_transform(X)
    >>> cache_info().hits, cache_info().misses
    (20, 10)
    """
    with _cache.lock:
        return CacheInfo(_cache.hits, _cache.misses, _cache.n_bytes, _cache.max_bytes)


def clear_cache() -> None:
    """Empty this process's feature cache.

    See Also
    --------
    cache_info, set_cache_size

    Examples
    --------
    >>> from skcomplexity import cache_info, clear_cache
    >>> clear_cache()
    >>> cache_info().n_bytes
    0
    """
    _cache.clear()


def set_cache_size(max_bytes: int) -> None:
    """Set the size of this process's feature cache. The least recently used features are evicted.

    Parameters
    ----------
    max_bytes : int
        The maximum size; the default is 64 MiB. 0 turns the cache off.

    See Also
    --------
    cache_info, clear_cache

    Examples
    --------
    >>> from skcomplexity import cache_info, set_cache_size
    >>> set_cache_size(64 * 2**20)
    >>> cache_info().max_bytes
    67108864
    """
    check_integer("max_bytes", max_bytes, 0, 2**50)
    _cache.max_bytes = int(max_bytes)
    _cache.put({})
