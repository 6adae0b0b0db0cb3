"""Where a recording's windows lie, and which annotation labels each."""

from typing import Any, NamedTuple

import numpy as np

from .._io.annotations import is_gap
from .._kernels.jit import Array


class Windowing(NamedTuple):
    """In seconds. Without a window, each recording or epoch is one."""

    window: float | None
    step: float | None

    def place(self, n_times: int, sfreq: float) -> tuple[Array, int]:
        """The windows' starts and their length. Each start is rounded alone, so none drifts."""
        if self.window is None:
            return np.zeros(1, dtype=np.int64), n_times
        length = round(self.window * sfreq)
        hop = (self.step or self.window) * sfreq
        if length < 1 or hop < 1:
            raise ValueError(f"window and step, in seconds, must span a sample at {sfreq:g} Hz")
        if length > n_times:
            raise ValueError(
                f"it lasts {n_times / sfreq:g} s, less than one window of {self.window:g} s"
            )
        starts = np.rint(np.arange(int((n_times - length) / hop) + 2) * hop).astype(np.int64)
        return starts[starts + length <= n_times], length


def window_labels(raw: Any, starts: Array, length: int) -> list[str | None]:
    """The annotation that covers most of each window and over half of it, other than a gap."""
    annotations = raw.annotations
    descriptions = np.array(list(map(str, annotations.description)))
    onsets = (annotations.onset - raw.first_time) * raw.info["sfreq"]
    ends = onsets + annotations.duration * raw.info["sfreq"]
    spans = {
        name: (onsets[descriptions == name], ends[descriptions == name])
        for name in np.unique(descriptions[ends > onsets]).tolist()
        if not is_gap(name)
    }
    labels = np.full(len(starts), None)
    most = np.full(len(starts), length / 2)
    # Of two that cover as much, the rarer says more: "seizure", and not "recording".
    for name in sorted(spans, key=lambda name: np.diff(spans[name], axis=0).sum()):
        before, after = _covered_up_to(np.array([starts, starts + length]), *spans[name])
        covered = np.round(after - before, 1)  # files keep onsets to a few digits
        labels[covered > most] = name
        most = np.maximum(most, covered)
    return labels.tolist()


def _covered_up_to(times: Array, onsets: Array, ends: Array) -> Array:
    """How much of the time before each of ``times`` lies in the spans, which may overlap."""
    order = np.argsort(onsets)
    ends = np.maximum.accumulate(ends[order])
    onsets = np.maximum(onsets[order], np.append(-np.inf, ends[:-1]))
    totals = np.cumsum(ends - onsets)
    corners = np.column_stack([onsets, ends]).ravel()
    return np.interp(times, corners, np.column_stack([totals - (ends - onsets), totals]).ravel())
