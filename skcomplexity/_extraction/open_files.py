"""Keep files open between the stages of a call, since MNE is slow to parse a header."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from .._utils.warning import collecting, warn
from .recording import Recording

_MOST_KEPT = 100  # each takes about 1 kB for each channel, and more for its annotations


class OpenFiles:
    """The first recordings that were opened without their samples, with their warnings."""

    def __init__(self) -> None:
        self.kept: dict[tuple[type, Path], tuple[Recording, dict[str, type[Warning]]]] = {}

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A worker in another process opens its own files."""
        return OpenFiles, ()

    def get(self, source: Any, open_source: Callable[[Any], Recording]) -> Recording:
        """``open_source(source)``, or its earlier result. Its warnings are repeated each time."""
        key = type(source), Path(source)  # a BIDSPath is read with its sidecar files
        if key in self.kept:
            recording, messages = self.kept[key]
        else:
            with collecting() as collector:
                recording = open_source(source)
            messages = collector.messages
            if len(self.kept) < _MOST_KEPT and not recording.instance.preload:
                self.kept[key] = recording, messages
        for message, category in messages.items():
            warn(message, category)
        return recording
