"""Collect MNE's warnings for the recording that caused them, on any number of threads.

Python's warning hooks and MNE's log level belong to the whole process. So the first thread to
enter sets them, the last to leave restores them, and a context variable tells the threads apart.
"""

import re
import threading
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from functools import partial
from typing import Any

from .._utils.optional_imports import import_extra
from .._utils.warning import warn

# These concern file names, or filter notes that we evaluate for each channel ourselves.
_IRRELEVANT = re.compile(
    "does not conform to MNE naming|Channels contain different|Highpass cutoff frequency .* greater"
)
_caught: ContextVar[list[str] | None] = ContextVar("caught", default=None)


class _Hooks:
    """The process-wide settings, and the number of blocks that currently need them."""

    def __init__(self) -> None:
        self.lock = threading.Lock()
        self.n_users = 0
        self.undo = ExitStack()

    def __enter__(self) -> None:
        mne = import_extra("mne", "extract_features")
        with self.lock:
            self.n_users += 1
            if self.n_users == 1:
                self.undo.enter_context(mne.use_log_level("warning"))
                self.undo.enter_context(warnings.catch_warnings())
                warnings.filterwarnings("always", category=RuntimeWarning, module="mne")
                warnings.showwarning = partial(_show, warnings.showwarning)

    def __exit__(self, *exception: Any) -> None:
        with self.lock:
            self.n_users -= 1
            if not self.n_users:
                self.undo.close()


def _show(usual: Any, message: Any, category: type[Warning], *args: Any, **kwargs: Any) -> None:
    caught = _caught.get()
    if caught is None or not issubclass(category, RuntimeWarning | UserWarning):
        usual(message, category, *args, **kwargs)
    elif not _IRRELEVANT.search(str(message)):
        caught.append(" ".join(str(message).split()))


#: A context in which MNE warns, and prints nothing else.
mne_at_warning_level = _Hooks()


@contextmanager
def forwarding_mne_warnings() -> Iterator[list[str]]:
    """Turn the block's warnings into ours, apart from those that it removes from the list."""
    caught: list[str] = []
    token = _caught.set(caught)
    try:
        with mne_at_warning_level:
            yield caught
    finally:
        _caught.reset(token)
    for message in caught:
        warn(f"While it was read or preprocessed: {message}")
