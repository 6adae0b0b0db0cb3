"""Find flat segments, such as those that exporters pad a file with."""

from typing import Any

import numpy as np

from .._kernels.jit import Array

PADDING = "BAD_flat"
# MNE's filters treat the two sides of an annotation with this prefix separately.
PAUSE = "BAD_ACQ_SKIP_pause"

_LONGEST_FILTER_SECONDS = 60  # MNE's high-pass at 0.1 Hz lasts 33 s
_SHORTEST_SECONDS = 0.25
_SHORTEST_SAMPLES = 16  # at a low sampling rate, a true signal repeats a few samples by chance


def shortest_padding(sfreq: float) -> int:
    """The fewest samples that count as a flat segment."""
    return max(int(np.ceil(_SHORTEST_SECONDS * sfreq)), _SHORTEST_SAMPLES)


def may_be_flat(data: Array, shortest: int) -> Any:
    """For each channel, a quick test that any with ``shortest`` equal samples in a row passes."""
    if shortest < 4:
        return np.ones(len(data), dtype=bool)
    # Such a run holds four consecutive probes, and a true signal hardly ever has four equal ones.
    probes = data[:, :: shortest // 4]
    is_equal = probes[:, 1:] == probes[:, :-1]
    return (is_equal[:, :-2] & is_equal[:, 1:-1] & is_equal[:, 2:]).any(axis=1)


def flat_segments(data: Array, shortest: int) -> Array:
    """The start and stop of each run of ``shortest`` or more samples that is flat in all channels.

    ``data`` has the shape (n_channels, n_times), and the result (n_segments, 2).
    """
    if not (len(data) and may_be_flat(data, shortest).all()):
        return np.empty((0, 2), dtype=np.int64)
    repeats = np.ones(data.shape[1] - 1, dtype=bool)
    for channel in data:
        repeats &= channel[1:] == channel[:-1]
    runs = np.flatnonzero(np.diff(repeats, prepend=False, append=False)).reshape(-1, 2)
    runs[:, 1] += 1  # n repeats span n + 1 samples
    return runs[runs[:, 1] - runs[:, 0] >= shortest]


def remove_step(raw: Any, names: list[str], start: int, stop: int) -> None:
    """Replace these samples by a line between their neighbours, so that no filter rings there."""
    picks = [raw.ch_names.index(name) for name in names]
    if not (neighbours := [index for index in (start - 1, stop) if 0 <= index < raw.n_times]):
        return
    before, after = (raw[picks, index][0] for index in (neighbours[0], neighbours[-1]))
    reach = round(_LONGEST_FILTER_SECONDS * raw.info["sfreq"])
    # The middle of a long pause stays unwritten, so that it takes no memory.
    for first, last in {(start, min(start + reach, stop)), (max(stop - reach, start), stop)}:
        fractions = (np.arange(first, last) - start) / (stop - start)
        raw[picks, first:last] = before + (after - before) * fractions
