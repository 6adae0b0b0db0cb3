"""The one way to warn the user.

Code anywhere in the package calls `warn`. The messages of one public call are collected, and are
emitted at its end as one warning, which points at the user's own line.
"""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any

# Frames of these packages lie between the user's line and ours.
_LIBRARIES = ("skcomplexity", "sklearn", "joblib", "contextlib")


@dataclass
class Collector:
    """What has been reported during one call, and is not yet emitted."""

    #: Whether the call is made on behalf of a wrapper or `extract_features`, and not by the user.
    is_nested: bool = False
    #: Whether that wrapper asks for a fixed tolerance, which third-party code cannot pass on.
    fixes_tolerance: bool = False
    #: The category of each distinct message, in the order of their first occurrence.
    messages: dict[str, type[Warning]] = field(default_factory=dict)
    #: In a nested call, the `Cause` of each undefined or unreliable value. The caller reports it.
    causes: list[Any] = field(default_factory=list)
    #: For each of those, the index of its epoch in that call, and its channel if it has one.
    locations: list[tuple[int, str | None]] = field(default_factory=list)


# A context variable, because no argument can pass through the third-party code that may lie
# between a wrapper and one of our measures.
_collector: ContextVar[Collector | None] = ContextVar("collector", default=None)


def warn(message: str, category: type[Warning] = UserWarning) -> None:
    """Warn at the end of the current public call, or at once if there is none."""
    if collector := _collector.get():
        collector.messages[message] = category
        return
    frame = sys._getframe()
    level = 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame = frame.f_back
        level += 1
    warnings.warn(category(message), stacklevel=level)


@contextmanager
def collecting(is_nested: bool = True, fixes_tolerance: bool = False) -> Iterator[Collector]:
    """Hold back all that is reported in the block, for the caller to deal with."""
    collector = Collector(is_nested, fixes_tolerance)
    token = _collector.set(collector)
    try:
        yield collector
    finally:
        _collector.reset(token)


@contextmanager
def one_warning() -> Iterator[None]:
    """Around a public call: join its messages, unless an outer call is collecting them already.

    Categories stay apart, so that a filter on one of them never hides the other.
    """
    if _collector.get():
        yield
        return
    with collecting(is_nested=False) as collector:
        yield
    messages = collector.messages
    for category in dict.fromkeys(messages.values()):
        warn(" ".join(text for text in messages if messages[text] is category), category)


def nested_collector() -> Collector | None:
    """The collector of the wrapper on whose behalf this code runs, or None in a user's own call."""
    collector = _collector.get()
    return collector if collector and collector.is_nested else None
