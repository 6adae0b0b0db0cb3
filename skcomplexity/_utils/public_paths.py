"""Pickles name public paths only, so that the files behind them can move."""

import sys
from pkgutil import resolve_name
from types import FunctionType
from typing import Any

_PATHS: dict[type, str] = {}


def new(path: str, *args: Any) -> Any:
    """An empty instance of a public class. Pickles call this as ``skcomplexity._new``."""
    kind = resolve_name(path)
    return kind.__new__(kind, *args)


new.__module__ = "skcomplexity"
new.__qualname__ = "_new"


def _reduce(self: Any, protocol: int) -> Any:
    reduced: Any = object.__reduce_ex__(self, max(protocol, 2))
    _, arguments, *state = reduced
    if path := _PATHS.get(type(self)):
        return new, (path, *arguments[1:]), *state
    return reduced


def publish(package: str) -> None:
    """Give the package's names its path. A class keeps its module, where `inspect` looks for it."""
    module = sys.modules[package]
    for name in module.__all__:
        value = getattr(module, name)
        if isinstance(value, FunctionType):
            value.__module__ = package
        elif isinstance(value, type) and not issubclass(value, Warning):
            _PATHS[value] = f"{package}:{name}"
            value.__reduce_ex__ = _reduce  # type: ignore[assignment]
