"""Warnings, and the one case in which they cannot travel as a return value.

A wrapper may hold somebody else's transformer, whose code calls a measure of ours. No argument can
pass through that code, so the wrapper acts as its host while it runs, and listens.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

_LIBRARIES = ("skcomplexity", "sklearn", "joblib")


@dataclass
class Host:
    #: Whether the wrapper wants a fixed tolerance, which cannot reach the hidden measure.
    fixes_tolerance: bool
    cautions: list[str] = field(default_factory=list)
    causes: list[Any] = field(default_factory=list)


_host: ContextVar[Host | None] = ContextVar("host", default=None)
current_host = _host.get


@contextmanager
def hosting(fixes_tolerance: bool = False) -> Iterator[Host]:
    host = Host(fixes_tolerance)
    token = _host.set(host)
    try:
        yield host
    finally:
        _host.reset(token)


def caution(message: str) -> None:
    """Warn that a value may mislead, or let the host do so."""
    if host := current_host():
        host.cautions.append(message)
    else:
        warn(UserWarning(message))


def warn(warning: Warning) -> None:
    """Warn, pointing at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
