"""Warnings, and the one case in which they cannot travel as a return value.

A wrapper may hold somebody else's transformer, whose code calls a measure of ours. No argument can
pass through that code, so the wrapper acts as its collector while it runs, and listens.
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
class Collector:
    #: Whether the wrapper wants a fixed tolerance, which cannot reach the hidden measure.
    fixes_tolerance: bool
    messages: list[str] = field(default_factory=list)
    causes: list[Any] = field(default_factory=list)


_collector: ContextVar[Collector | None] = ContextVar("collector", default=None)
current_collector = _collector.get


@contextmanager
def collecting(fixes_tolerance: bool = False) -> Iterator[Collector]:
    collector = Collector(fixes_tolerance)
    token = _collector.set(collector)
    try:
        yield collector
    finally:
        _collector.reset(token)


def warn_user(message: str) -> None:
    """Warn that a value may mislead, or let the collector do so."""
    if collector := current_collector():
        collector.messages.append(message)
    else:
        warn(UserWarning(message))


def warn(warning: Warning) -> None:
    """Warn, pointing at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
