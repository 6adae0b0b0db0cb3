"""Find the flat segments that exporters pad a file with, and that dropouts leave."""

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


def flat_segments(data: Array, sfreq: float) -> Array:
    """The start and stop of each long run in which all channels are constant.

    ``data`` has the shape (n_channels, n_times), and the result (n_segments, 2).
    """
    shortest = shortest_padding(sfreq)
    probes = data[:, :: shortest // 2]  # any such run holds two consecutive ones
    if not (len(data) and (probes[:, 1:] == probes[:, :-1]).all(axis=0).any()):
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


def constant_windows(data: Array, starts: Array, length: int) -> Array:
    """Whether each window is constant apart from gaps, as (n_epochs, n_channels, n_windows)."""
    probes = data[..., starts[:, np.newaxis] + np.linspace(0, length - 1, 9).astype(int)]
    constant = np.fmin.reduce(probes, axis=-1) == np.fmax.reduce(probes, axis=-1)
    for epoch, channel, window in np.argwhere(constant):
        samples = data[epoch, channel, starts[window] : starts[window] + length]
        constant[epoch, channel, window] = np.fmin.reduce(samples) == np.fmax.reduce(samples)
    return constant
