"""How kernels are compiled and called."""

from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeVar

import numba
import numpy as np
from numpy.typing import DTypeLike, NDArray

from .compiling import HelperCompiler, KernelCompiler, ShortLoopCompiler
from .store import KernelStore

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])


def _compile(
    function: Function, fastmath: set[str] | bool, compiler: type = KernelCompiler
) -> Function:
    is_helper = compiler is HelperCompiler
    compiled = numba.njit(
        nogil=True,
        error_model="numpy",
        fastmath=fastmath,  # always stated, or a function would inherit it from its first caller
        no_cfunc_wrapper=True,
        no_cpython_wrapper=is_helper,
        forceinline=is_helper,  # HelperCompiler leaves no copy to call
        pipeline_class=compiler,
    )(function)
    if not is_helper:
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


def short_loop_kernel(function: Function) -> Function:
    """Like `kernel`, for loops too short to fill the widest vectors."""
    return _compile(function, fastmath=False, compiler=ShortLoopCompiler)


def helper(function: Function) -> Function:
    """Like `kernel`, but quicker to compile. Only a kernel may call it, and never Python."""
    return _compile(function, fastmath=False, compiler=HelperCompiler)


def summing_helper(function: Function) -> Function:
    return _compile(function, fastmath={"reassoc", "contract"}, compiler=HelperCompiler)


def polynomial_helper(function: Function) -> Function:
    return _compile(function, fastmath={"contract"}, compiler=HelperCompiler)


def read_only(array: Array) -> Array:
    """numba compiles anew for each layout and for read-only arrays: show it only one kind."""
    if array.flags.c_contiguous and not array.flags.writeable:
        return array
    array = np.ascontiguousarray(array).view()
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
    out = np.empty((len(rows), *shape), dtype)
    function(read_only(rows), *args, out)
    return out
