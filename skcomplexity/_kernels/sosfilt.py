"""Zero-phase IIR filtering, vectorised across signals, since each output depends on the last.

Up to 16 signals are interleaved as (time, lane), and one SIMD vector passes through the
second-order sections in transposed direct form II. ``sos`` is (n_sections, 6), as in SciPy, and
``steady`` is its ``sosfilt_zi``.
"""

import numpy as np

from .jit import Array, helper, kernel
from .moments import extremes
from .vectors import SIXTEEN, load_vector, multiply, multiply_add, store_vector

_LANES = len(SIXTEEN)
_SETTLED = 1e-7  # of a signal's range: about one step of a 24-bit converter
FLAT_TOLERANCE = (
    1e-12  # relative to a flat sample: how far another filter's rounding may have moved it
)
SHORTEST_RUN = 64  # samples in the shortest segment that `flatten_settled` flattens


@helper
def _one_pass(
    source: Array, n: int, n_lanes: int, backwards: bool, sos: Array, steady: Array, out: Array
) -> None:
    """Filter n rows of ``n_lanes``, from the steady state of the first, as SciPy does.

    A vector always has _LANES values, so with fewer lanes it reaches into the following rows. Those
    results are meaningless, but ``out`` is written from first to last, so later rows overwrite
    them.
    """
    state = np.empty(2 * len(sos) * _LANES)
    first = source[(n - 1) * n_lanes if backwards else 0 :]
    for k in range(2 * len(sos)):
        for lane in range(_LANES):
            state[k * _LANES + lane] = steady[k // 2, k % 2] * first[lane]
    for i in range(n):
        x = load_vector(source, (n - 1 - i if backwards else i) * n_lanes, SIXTEEN)
        for section in range(len(sos)):
            at = 2 * section * _LANES
            y = multiply_add(sos[section, 0], x, load_vector(state, at, SIXTEEN))
            near = multiply_add(sos[section, 1], x, load_vector(state, at + _LANES, SIXTEEN))
            store_vector(state, at, multiply_add(-sos[section, 4], y, near))
            far = multiply_add(-sos[section, 5], y, multiply(sos[section, 2], x))
            store_vector(state, at + _LANES, far)
            x = y
        store_vector(out, i * n_lanes, x)


@kernel
def filter_both_ways(
    signals: Array, sos: Array, steady: Array, padding: int, keeps_level: bool, out: Array
) -> None:
    """``scipy.signal.sosfiltfilt``, with odd padding, of each signal about its first sample.

    That changes nothing in theory. In floating point it keeps a flat signal exactly flat, and a
    large offset from costing precision.
    """
    n = signals.shape[1]
    last = n + padding - 1
    n_rows = n + 2 * padding
    size = n_rows * min(len(signals), _LANES) + _LANES
    buffer = np.zeros(size)
    halfway = np.empty(size)
    for first in range(0, len(signals), _LANES):
        n_lanes = min(len(signals) - first, _LANES)
        samples = buffer[: n_rows * n_lanes].reshape(-1, n_lanes)
        for start in range(0, n, 64):  # in tiles that stay in the first-level cache
            for lane in range(n_lanes):
                x = signals[first + lane]
                for i in range(np.uint64(start), np.uint64(min(start + 64, n))):
                    samples[np.uint64(padding) + i, lane] = x[i] - x[0]
        for i in range(1, padding + 1):
            for lane in range(n_lanes):
                samples[padding - i, lane] = -samples[padding + i, lane]
                samples[last + i, lane] = 2 * samples[last, lane] - samples[last - i, lane]
        for lane in range(_LANES):  # the backward pass starts by reading past the last row
            halfway[n_rows * n_lanes + lane] = 0.0
        for backwards in range(2):  # which leaves the samples in reverse
            source, target = (halfway, buffer) if backwards else (buffer, halfway)
            _one_pass(source, n_rows, n_lanes, backwards == 1, sos, steady, target)
        for start in range(0, n, 64):
            for lane in range(n_lanes):
                y = out[first + lane]
                level = signals[first + lane, 0] if keeps_level else 0.0
                for i in range(np.uint64(start), np.uint64(min(start + 64, n))):
                    y[i] = samples[np.uint64(last) - i, lane] + level


@kernel
def flatten_settled(signals: Array, keeps_level: bool, filtered: Array) -> None:
    """Make ``filtered`` exactly flat where the input is flat and the ringing has decayed.

    What remains there is rounding error, which a measure would treat as signal. ``keeps_level``
    says that the filter passes DC, so that the flat output equals the input and not 0.
    """
    half = SHORTEST_RUN // 2
    for row in range(len(signals)):
        x = signals[row]
        y = filtered[row]
        bound = -1.0
        stop = 0
        for probe in range(0, len(x) - half, half):
            noise = FLAT_TOLERANCE * abs(x[probe])
            if probe < stop or abs(x[probe + half] - x[probe]) > noise:
                continue
            if bound < 0:
                low, high = extremes(x)
                bound = _SETTLED * (high - low)
            level = x[probe] if keeps_level else 0.0
            start = probe
            stop = probe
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
