"""Decorators that compile kernels, and the functions that call them from Python.

A kernel can be called from Python and is cached on disk. A helper is inlined into the kernels that
call it. Each comes with strict, "summing" or "polynomial" floating-point rules.
"""

from collections.abc import Callable
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from .compiler_options import HELPER_OPTIONS, KERNEL_OPTIONS
from .store import keep_on_disk

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def _refuse_to_interpret(*args: Any) -> None:
    """Stands in for every kernel when numba's JIT is disabled."""
    raise RuntimeError(
        "skcomplexity cannot run under NUMBA_DISABLE_JIT, because its kernels use processor "
        "instructions that Python lacks. Unset that variable."
    )


def _compile(function: Function, fastmath: set[str] | bool, is_helper: bool = False) -> Function:
    """Wrap ``numba.njit``. The GIL is released, and division by 0 gives inf or NaN as in NumPy."""
    if numba.config.DISABLE_JIT:
        return _refuse_to_interpret
    compiled = numba.njit(
        nogil=True,
        error_model="numpy",
        fastmath=fastmath,  # always stated, or a function would inherit it from its first caller
        **(HELPER_OPTIONS if is_helper else KERNEL_OPTIONS),
    )(function)
    if not is_helper:
        keep_on_disk(compiled)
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


def helper(function: Function) -> Function:
    """Like `kernel`, but quicker to compile. Only a kernel may call it, and never Python."""
    return _compile(function, fastmath=False, is_helper=True)


def summing_helper(function: Function) -> Function:
    """A `helper` with the floating-point rules of `summing_kernel`."""
    return _compile(function, fastmath={"reassoc", "contract"}, is_helper=True)


def polynomial_helper(function: Function) -> Function:
    """A `helper` with the floating-point rules of `polynomial_kernel`."""
    return _compile(function, fastmath={"contract"}, is_helper=True)


def read_only(array: Array) -> Array:
    """A read-only, C-contiguous array, since numba compiles anew for each layout and write flag."""
    flags = array.flags
    if flags.c_contiguous and not flags.writeable:
        return array
    array = array.view(np.ndarray) if flags.c_contiguous else np.ascontiguousarray(array)
    array.setflags(write=False)
    return array


def per_row(
    function: Callable[..., None],
    rows: Array,
    *args: Any,
    shape: tuple[int, ...] = (),
    dtype: DTypeLike = np.float64,
) -> Array:
    """Call ``function(rows, *args, out)`` where ``out`` holds ``shape`` results a row."""
    out = np.empty((len(rows), *shape) if shape else len(rows), dtype)
    function(read_only(rows), *args, out)
    return out
