"""How kernels are compiled and called."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from .store import KernelStore

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(function: Function, fastmath: set[str] | bool) -> Function:
    # fastmath is always stated, or a kernel would inherit it from its first caller.
    compiled = numba.njit(nogil=True, error_model="numpy", fastmath=fastmath)(function)
    with suppress(RuntimeError):  # no folder is writable
        compiled._cache = KernelStore(function)
    return compiled


def kernel(function: Function) -> Function:
    """Compile on first use, with strict floating point."""
    return _compile(function, fastmath=False)


def summing_kernel(function: Function) -> Function:
    """Compile on first use, free to reorder sums so that they vectorise. NaN stays NaN."""
    return _compile(function, fastmath={"reassoc", "contract"})


def polynomial_kernel(function: Function) -> Function:
    """Compile on first use, free only to fuse a multiplication with an addition."""
    return _compile(function, fastmath={"contract"})


def per_row(
    function: Callable[..., None],
    rows: Array,
    *args: Any,
    shape: tuple[int, ...] = (),
    dtype: DTypeLike = np.float64,
) -> Array:
    """Call ``function(rows, *args, out)`` with room in ``out`` for ``shape`` results a row."""
    out = np.empty((len(rows), *shape), dtype)
    # numba compiles anew for each layout and for read-only arrays: show it only one kind.
    rows = np.ascontiguousarray(rows).view()
    rows.flags.writeable = False
    function(rows, *args, out)
    return out
