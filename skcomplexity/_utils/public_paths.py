"""Make pickles refer to public names only, so that the files behind those can move."""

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
    """`__reduce_ex__` for a public class. A user's subclass is pickled in the usual way."""
    reduced: Any = object.__reduce_ex__(self, max(protocol, 2))
    _, arguments, *state = reduced
    if path := _PATHS.get(type(self)):
        return new, (path, *arguments[1:]), *state
    return reduced


def publish(package: str) -> None:
    """Make the names in a package's ``__all__`` pickle under the package's own path.

    A class keeps its ``__module__``, because `inspect` looks for its source there.
    """
    module = sys.modules[package]
    for name in module.__all__:
        value = getattr(module, name)
        if isinstance(value, FunctionType):
            value.__module__ = package
        elif isinstance(value, type) and not issubclass(value, Warning):
            _PATHS[value] = f"{package}:{name}"
            value.__reduce_ex__ = _reduce  # type: ignore[assignment]
