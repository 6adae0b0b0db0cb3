"""Where the windows of a recording lie."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from .._kernels.jit import Array


class Windowing(NamedTuple):
    """The windows' length and step in seconds. Without a window, each recording or epoch is one."""

    window: float | None
    step: float | None

    def length(self, n_times: int, sfreq: float) -> int:
        return n_times if self.window is None else round(self.window * sfreq)

    def n_windows(self, n_times: int, sfreq: float) -> int:
        """How many windows a recording has. It raises if there are none."""
        if self.window is None:
            return 1
        length = self.length(n_times, sfreq)
        hop = (self.step or self.window) * sfreq
        if length < 1 or hop < 1:
            raise ValueError(f"window and step, in seconds, must span a sample at {sfreq:g} Hz")
        if length > n_times:
            raise ValueError(
                f"it lasts {n_times / sfreq:g} s, less than one window of {self.window:g} s"
            )
        count = int((n_times - length) / hop) + 1
        # The next start may be rounded down, and then fit too.
        return count + int(self.starts(count, sfreq) + length <= n_times)

    def starts(self, numbers: Any, sfreq: float) -> Array:
        """The first samples of these windows. Each is rounded on its own, so that none drifts."""
        hop = (self.step or self.window or 0) * sfreq
        return np.rint(numbers * hop).astype(np.int64)


def window_ranges(
    starts: Array, length: int, runs: list[tuple[int, int]], size: int | None
) -> Iterator[tuple[slice, int, int]]:
    """Yield groups of windows to read together, each with the start and stop of its samples.

    A group spans about ``size`` samples, or with None a whole run between pauses. A window that
    lies entirely in a pause is in no group.
    """
    for run_start, run_stop in runs:
        first, end = np.searchsorted(starts, [run_start - length + 1, run_stop]).tolist()
        if size is None and first < end:
            last = int(starts[end - 1]) + length
            yield slice(first, end), min(run_start, int(starts[first])), max(run_stop, last)
        while size and first < end:
            stop = int(np.searchsorted(starts, starts[first] + max(size - length, 1)))
            stop = min(stop, end)
            yield slice(first, stop), int(starts[first]), int(starts[stop - 1]) + length
            first = stop
