"""Warnings: one for each call, even where they cannot travel as a return value.

A wrapper may hold a foreign transformer, whose code calls a measure of ours. No argument can pass
through that code, so while it runs the wrapper sets a `Collector`, to which the measure reports.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

_LIBRARIES = ("skcomplexity", "sklearn", "joblib", "contextlib")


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


_pending: ContextVar[list[str] | None] = ContextVar("pending", default=None)


@contextmanager
def one_warning() -> Iterator[None]:
    """Around a public call: join all that `warn_user` is told, and warn once at the end."""
    if _pending.get() is not None:
        yield
        return
    messages: list[str] = []
    token = _pending.set(messages)
    try:
        yield
    finally:
        _pending.reset(token)
    if messages:
        warn(UserWarning(" ".join(dict.fromkeys(messages))))


def warn_user(message: str) -> None:
    """Warn that a value may mislead, or leave that to the call or the collector around this."""
    collector = current_collector()
    messages = collector.messages if collector else _pending.get()
    if messages is None:
        warn(UserWarning(message))
    else:
        messages.append(message)


def warn(warning: Warning) -> None:
    """Warn, pointing at the user's own line."""
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame = frame.f_back
        level += 1
    warnings.warn(warning, stacklevel=level)
