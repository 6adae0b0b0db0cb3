"""Butterworth filters of finite signals, one in each row."""

from functools import lru_cache

import numpy as np
from scipy import signal

from .._kernels.jit import Array, per_row, read_only
from .._kernels.sosfilt import FLAT_TOLERANCE, SHORTEST_RUN, filter_both_ways, flatten_settled


@lru_cache(maxsize=256)
def design(sfreq: float, low: float | None, high: float | None, order: int) -> tuple[Array, Array]:
    """The second-order sections, and their steady state for a constant input of 1."""
    edges = np.array([edge for edge in (low, high) if edge is not None], float)
    kind = "lowpass" if low is None else "highpass" if high is None else "bandpass"
    sos = np.ascontiguousarray(signal.butter(order, edges.squeeze(), kind, fs=sfreq, output="sos"))
    return sos, signal.sosfilt_zi(sos)


def butterworth(
    signals: Array,
    sfreq: float,
    low: float | None,
    high: float | None,
    order: int,
    zero_phase: bool = True,
) -> Array:
    """Filter as SciPy's `sosfiltfilt` or `sosfilt` does, but keep flat segments exactly flat."""
    if not signals.size:
        return signals
    low, high = (None if edge is None else float(edge) for edge in (low, high))
    sos, steady = design(float(sfreq), low, high, int(order))
    if zero_phase:
        n_taps = 2 * len(sos) + 1 - (order % 2 if low is None or high is None else 0)
        padding = min(3 * int(n_taps), signals.shape[1] - 1)  # SciPy's default, where it fits
        arguments = sos, steady, padding, low is None
        filtered = per_row(filter_both_ways, signals, *arguments, shape=signals.shape[1:])
    else:
        filtered = np.ascontiguousarray(signal.sosfilt(sos, signals))
    # A cheap screen: a flat segment that is long enough to settle holds four of these samples.
    probes = signals[:, :: SHORTEST_RUN // 4]
    is_stuck = abs(probes[:, 1:] - probes[:, :-1]) <= 2 * FLAT_TOLERANCE * abs(probes[:, 1:])
    if (is_stuck[:, 2:] & is_stuck[:, 1:-1] & is_stuck[:, :-2]).any():
        flatten_settled(read_only(signals), low is None, filtered)
    return filtered
