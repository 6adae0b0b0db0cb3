"""Warnings that wait for the outermost call, so that it can say each thing once."""

import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_collected: ContextVar[list[object] | None] = ContextVar("notices", default=None)
_LIBRARIES = ("skcomplexity", "sklearn", "joblib")


@contextmanager
def collect() -> Iterator[list[object]]:
    """Gather the notices of our estimators, even those that a stranger's code calls."""
    notices: list[object] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def report(notice: object) -> bool:
    """Hand a notice to the call that is collecting; False if there is none."""
    notices = _collected.get()
    if notices is not None:
        notices.append(notice)
    return notices is not None


def warn(warning: Warning) -> None:
    """Warn, pointing at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] in _LIBRARIES:
        frame, level = frame.f_back, level + 1
    warnings.warn(warning, stacklevel=level)
