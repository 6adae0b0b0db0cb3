"""Keep each recording's results on disk, under a key that changes with all that decides them."""

import dis
import io
import pickle
import sys
import sysconfig
from collections.abc import Callable, Iterator
from itertools import pairwise
from types import CodeType, FunctionType, ModuleType
from typing import Any

import joblib
from xxhash import xxh3_128_hexdigest

_LIBRARY_FOLDERS = tuple(sysconfig.get_path(name) for name in ("stdlib", "purelib", "platlib"))


def as_memory(memory: Any) -> Any:
    return memory if hasattr(memory, "cache") else joblib.Memory(memory, verbose=0)


def _call(key: str, function: Callable[..., Any], arguments: tuple[Any, ...]) -> Any:
    return function(*arguments)


def remembered(memory: Any) -> Callable[..., Any]:
    """A function of (key, function, arguments) that runs only for a key that is new."""
    return memory.cache(_call, ignore=["function", "arguments"])


def fingerprint(value: Any) -> str:
    """Unlike joblib's hash, it sees a user's function by its code and the values it reads."""
    stream = io.BytesIO()
    pickler = _Pickler(stream, protocol=4)
    pickler.fast = True  # no memo, by which equal values could differ in their bytes
    pickler.dump((sys.modules["skcomplexity"].__version__, value))
    return xxh3_128_hexdigest(stream.getvalue())


def _codes(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _codes(constant)


class _Pickler(pickle.Pickler):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.seen: set[FunctionType] = set()

    def persistent_id(self, value: Any) -> Any:
        if isinstance(value, ModuleType):
            return value.__name__
        if isinstance(value, set | frozenset):  # their order differs between processes
            return sorted(map(repr, value))
        if isinstance(value, type):
            call = vars(value).get("__call__")
            return value.__qualname__, call if isinstance(call, FunctionType) else None
        if not isinstance(value, FunctionType):
            return None
        is_ours = (value.__module__ or "").partition(".")[0] == "skcomplexity"
        if is_ours or value in self.seen or value.__code__.co_filename.startswith(_LIBRARY_FOLDERS):
            return value.__module__, value.__qualname__
        self.seen.add(value)
        return _contents(value)


def _contents(function: FunctionType) -> list[Any]:
    codes = list(_codes(function.__code__))
    names = [name for code in codes for name in code.co_names]
    read = {name: function.__globals__[name] for name in names if name in function.__globals__}
    cells = zip(function.__code__.co_freevars, function.__closure__ or (), strict=True)
    read |= {name: cell.cell_contents for name, cell in cells}
    for code in codes:  # a list that it appends to is its log, and not its input
        for first, second in pairwise(dis.get_instructions(code)):
            if second.argval == "append":
                read.pop(first.argval, None)
    constants = [c for code in codes for c in code.co_consts if not isinstance(c, CodeType)]
    defaults = function.__defaults__, function.__kwdefaults__
    return [
        [code.co_code for code in codes],
        names,
        constants,
        defaults,
        list(map(_stable, read.values())),
    ]


def _stable(value: Any) -> Any:
    if isinstance(value, FunctionType | ModuleType | type):
        return value
    try:
        return joblib.hash(value)
    except (pickle.PicklingError, TypeError):  # such as a lock or an open file
        return type(value)
