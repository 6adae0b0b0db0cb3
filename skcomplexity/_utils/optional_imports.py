"""Optional dependencies."""

from importlib import import_module
from typing import Any

_EXTRAS = {"matplotlib": "plot", "mne": "mne", "pandas": "pandas"}


def import_extra(module: str, purpose: str) -> Any:
    """Import an optional dependency, or raise an error that says what needs it."""
    package = module.partition(".")[0]
    try:
        return import_module(module)
    except ImportError as error:
        extra = f", or install skcomplexity[{_EXTRAS[package]}]" if package in _EXTRAS else ""
        raise ImportError(
            f"{purpose} needs {package}. Run `pip install {package}`{extra}."
        ) from error
