"""The fast path of a plain function for one clean signal, as in a user's loop or a live stream.

It skips the reading, fitting and chunking that cost more than a cheap measure itself. It uses the
same `_compute` as the general path, and leaves every unusual case to that.
"""

import math
from dataclasses import fields
from functools import lru_cache
from typing import Any

import numpy as np

from .._io.provenance import Hints
from .._io.provenance_array import ProvenanceArray, attach_provenance
from .._kernels.jit import Array, read_only
from .._kernels.rounding import has_no_rounding_error
from .._utils.warning import collecting, nested_collector
from .block import Block
from .result import Result

_PLAIN = frozenset({bool, int, float, str, type(None)})
_LONGEST = 2**15  # beyond it, the overhead of the general path is negligible


@lru_cache(maxsize=256, typed=True)
def _fitted(kind: Any, hints: Hints | None, *params: Any) -> tuple[Any, int] | None:
    """A fitted measure with these parameters and its minimum length; None if unsuitable."""
    if not _PLAIN.issuperset(map(type, params)):  # another object may change between calls
        return None
    measure = kind(**{field.name: value for field, value in zip(fields(kind), params, strict=True)})
    with collecting() as collector:
        measure._fit_as_function(attach_provenance(np.zeros(1), hints))
    return None if collector.messages or measure._all_channels else (measure, measure._min_length())


def measure_one(measure: Any, x: Array) -> Any:
    """The signal's value or values, or None if it needs the general path."""
    kind: Any = type(measure)
    hints = None
    if isinstance(x, ProvenanceArray):  # a signal from our filter, whose passband `fit` checks
        hints = x.hints
        x = np.asarray(x)
    try:
        fitted = _fitted(kind, hints, *vars(measure).values())
    except (TypeError, ValueError):  # a parameter is unhashable or invalid
        return None
    if not (fitted and fitted[1] <= len(x) <= _LONGEST and x.dtype.kind in "fiub"):
        return None
    rows = read_only(
        (x if x.dtype == np.float64 and x.flags.aligned else x.astype(np.float64))[None]
    )
    if not has_no_rounding_error(rows) or nested_collector():
        return None
    with np.errstate(divide="ignore", invalid="ignore"):
        found = fitted[0]._compute(Block(rows, is_clean=True))
    if isinstance(found, Result):
        if found.causes:
            return None
        found = found.values
    values = found.ravel().tolist()
    if not all(map(math.isfinite, values)):
        return None
    return float(values[0]) if len(values) == 1 else found.ravel()
