"""Public paths for names that are defined in private modules."""

import sys
from types import ModuleType


def publish(package: str) -> None:
    """Make pickles and help refer to the package itself, so that the files behind it can move."""
    module = sys.modules[package]
    for name in module.__all__:
        value = getattr(module, name)
        if not isinstance(value, ModuleType):
            value.__module__ = package
