"""A recursive filter, run on many signals at once because each sample waits for the one before."""

import numpy as np

from .jit import Array, kernel, polynomial_helper
from .moments import extremes

LANES = 32
_SETTLED = 1e-7  # of a signal's range: about one step of a 24-bit converter
STUCK = 1e-12  # of a sample: how far another filter's rounding may have moved it
SHORTEST_RUN = 64


@polynomial_helper
def _one_pass(samples: Array, sos: Array, steady: Array, backwards: bool, state: Array) -> None:
    """Filter (time, lane) in place, from the steady state of the first sample, as SciPy does."""
    n, n_lanes = samples.shape
    first = samples[n - 1 if backwards else 0]
    for section in range(len(sos)):
        for lane in range(n_lanes):
            state[2 * section, lane] = steady[section, 0] * first[lane]
            state[2 * section + 1, lane] = steady[section, 1] * first[lane]
    for i in range(n):
        x = samples[n - 1 - i if backwards else i]
        for section in range(len(sos)):
            b0, b1, b2 = sos[section, 0], sos[section, 1], sos[section, 2]
            a1, a2 = sos[section, 4], sos[section, 5]
            near, far = state[2 * section], state[2 * section + 1]
            for lane in range(n_lanes):
                y = b0 * x[lane] + near[lane]
                near[lane] = b1 * x[lane] - a1 * y + far[lane]
                far[lane] = b2 * x[lane] - a2 * y
                x[lane] = y


@kernel
def filter_both_ways(
    signals: Array, sos: Array, steady: Array, padding: int, keeps_level: bool, out: Array
) -> None:
    """``scipy.signal.sosfiltfilt``, with odd padding, of each signal about its first sample.

    That changes nothing in theory. In floating point it keeps a flat signal exactly flat, and a
    large offset from swamping the digits.
    """
    n, last = signals.shape[1], signals.shape[1] + padding - 1
    buffer = np.empty((n + 2 * padding) * min(len(signals), LANES))
    state = np.empty((2 * len(sos), LANES))
    for first in range(0, len(signals), LANES):
        n_lanes = min(len(signals) - first, LANES)
        samples = buffer[: (n + 2 * padding) * n_lanes].reshape(-1, n_lanes)
        for start in range(0, n, 64):  # in tiles that stay in the first-level cache
            for lane in range(n_lanes):
                x = signals[first + lane]
                for i in range(np.uint64(start), np.uint64(min(start + 64, n))):
                    samples[np.uint64(padding) + i, lane] = x[i] - x[0]
        for i in range(1, padding + 1):
            for lane in range(n_lanes):
                samples[padding - i, lane] = -samples[padding + i, lane]
                samples[last + i, lane] = 2 * samples[last, lane] - samples[last - i, lane]
        for backwards in range(2):
            _one_pass(samples, sos, steady, backwards == 1, state)
        for start in range(0, n, 64):
            for lane in range(n_lanes):
                y, level = out[first + lane], signals[first + lane, 0] if keeps_level else 0.0
                for i in range(np.uint64(start), np.uint64(min(start + 64, n))):
                    y[i] = samples[np.uint64(padding) + i, lane] + level


@kernel
def settle(signals: Array, keeps_level: bool, filtered: Array) -> None:
    """Where a signal is stuck and the filter's ringing has died away, make the output flat.

    What is left there is rounding error, which a measure would take for a signal.
    """
    half = SHORTEST_RUN // 2
    for row in range(len(signals)):
        x, y, bound, stop = signals[row], filtered[row], -1.0, 0
        for probe in range(0, len(x) - half, half):
            noise = STUCK * abs(x[probe])
            if probe < stop or abs(x[probe + half] - x[probe]) > noise:
                continue
            if bound < 0:
                low, high = extremes(x)
                bound = _SETTLED * (high - low)
            level, start, stop = x[probe] if keeps_level else 0.0, probe, probe
            while start and abs(x[start - 1] - x[probe]) <= noise:
                start -= 1
            while stop < len(x) and abs(x[stop] - x[probe]) <= noise:
                stop += 1
            run = 0
            for i in range(start, stop + 1):
                if i < stop and abs(y[i] - level) <= bound + noise:
                    run += 1
                    continue
                for j in range(i - run if run >= SHORTEST_RUN else i, i):
                    y[j] = level
                run = 0
