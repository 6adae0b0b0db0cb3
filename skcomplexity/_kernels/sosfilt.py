"""Zero-phase IIR filtering, vectorised across signals, since each output depends on the last.

One SIMD vector holds a sample from each of four signals. It passes through four second-order
sections at a time, in transposed direct form II, so that their state fits in registers. The lanes
never mix, so a signal's result does not depend on the others.

``sos`` and ``steady`` come from `kernel_form`.
"""

from typing import Any

import numpy as np

from .jit import Array, helper, kernel
from .moments import extremes
from .vectors import (
    FOUR,
    aligned_floats,
    gather,
    load_vector,
    multiply,
    multiply_add,
    scatter,
    store_vector,
)

#: So many signals take about as long to filter as one.
N_LANES = len(FOUR)
_GROUP = 4  # sections in one pass over the samples
_N_TAPS = 5
_SETTLED = 1e-7  # of a signal's range: about one step of a 24-bit converter
#: How far another filter's rounding may have moved a flat sample, relative to its magnitude.
FLAT_TOLERANCE = 1e-12
SHORTEST_RUN = 64  # samples in the shortest segment that `flatten_settled` flattens


def kernel_form(sos: Array, steady: Array) -> tuple[Array, Array]:
    """The taps b0, b1, b2, -a1 and -a2 in every lane, and the steady state, from SciPy's forms.

    The last group is filled by sections that pass their input on exactly.
    """
    n_missing = -len(sos) % _GROUP
    taps = np.vstack([np.hstack([sos[:, :3], -sos[:, 4:]]), *[np.eye(1, _N_TAPS)] * n_missing])
    in_lanes = aligned_floats(*taps.shape, N_LANES)
    in_lanes[:] = taps[..., np.newaxis]
    return in_lanes, np.vstack([steady, np.zeros((n_missing, 2))])


@helper
def _load_delays(state: Array, k: int) -> tuple[Any, Any]:
    """The vectors of section k's two delays."""
    at = 2 * k * N_LANES
    return load_vector(state, at, FOUR), load_vector(state, at + N_LANES, FOUR)


@helper
def _step(x: Any, taps: Array, section: int, delays: Any) -> tuple[Any, Any]:
    """One section's output for the input x, and its next delays.

    The taps are read anew for each sample, which leaves the registers to the delays.
    """
    at = section * _N_TAPS * N_LANES
    b0 = load_vector(taps, at, FOUR)
    b1 = load_vector(taps, at + N_LANES, FOUR)
    b2 = load_vector(taps, at + 2 * N_LANES, FOUR)
    minus_a1 = load_vector(taps, at + 3 * N_LANES, FOUR)
    minus_a2 = load_vector(taps, at + 4 * N_LANES, FOUR)
    y = multiply_add(b0, x, delays[0])
    near = multiply_add(minus_a1, y, multiply_add(b1, x, delays[1]))
    far = multiply_add(minus_a2, y, multiply(b2, x))
    return y, (near, far)


@kernel
def _filter_in_place(rows: Array, hop: int, sos: Array, state: Array) -> None:
    """Filter up to four rows forwards (``hop`` is 1) or backwards (-1), and update ``state``.

    ``state`` is (n_sections, 2, N_LANES). Spare lanes repeat the last row.
    """
    n = rows.shape[1]
    last = len(rows) - 1
    starts = 0, min(1, last) * n, min(2, last) * n, last * n
    for k in range(0, len(sos), _GROUP):
        taps = sos[k:]
        delays0 = _load_delays(state, k)
        delays1 = _load_delays(state, k + 1)
        delays2 = _load_delays(state, k + 2)
        delays3 = _load_delays(state, k + 3)
        first = 0 if hop > 0 else n - 1
        for i in range(n):
            x = gather(rows, starts, first + hop * i)
            x, delays0 = _step(x, taps, 0, delays0)
            x, delays1 = _step(x, taps, 1, delays1)
            x, delays2 = _step(x, taps, 2, delays2)
            x, delays3 = _step(x, taps, 3, delays3)
            scatter(rows, starts, first + hop * i, x)
        delays = delays0 + delays1 + delays2 + delays3
        for j in range(len(delays)):
            store_vector(state, (2 * k + j) * N_LANES, delays[j])


@helper
def _start_steady(padding: Array, index: int, steady: Array, state: Array) -> None:
    """Set the state as if each row had always had the value ``padding[row, index]``."""
    for k in range(2 * len(steady)):
        for lane in range(N_LANES):
            first = padding[min(lane, len(padding) - 1), index]
            state[k // 2, k % 2, lane] = steady[k // 2, k % 2] * first


@kernel
def filter_both_ways(
    signals: Array, sos: Array, steady: Array, padding: int, keeps_level: bool, out: Array
) -> None:
    """``scipy.signal.sosfiltfilt``, with odd padding, of each signal about its first sample.

    That changes nothing in theory. In floating point it keeps a flat signal exactly flat, and a
    large offset from costing precision. The padding is kept apart, so no long buffer is needed.
    """
    n = signals.shape[1]
    state = np.empty((len(sos), 2, N_LANES))
    paddings = np.empty((2, N_LANES, padding))
    for first in range(0, len(signals), N_LANES):
        rows = out[first : first + N_LANES]
        before = paddings[0][: len(rows)]
        after = paddings[1][: len(rows)]
        for lane in range(len(rows)):
            x = signals[first + lane]
            y = rows[lane]
            level = x[0]
            for i in range(n):
                y[i] = x[i] - level
            for i in range(padding):
                before[lane, i] = -y[padding - i]
                after[lane, i] = 2 * y[n - 1] - y[n - 2 - i]
        if padding:  # a signal without any has one sample, which is its own level
            _start_steady(before, np.int64(0), steady, state)
            for part in (before, rows, after):
                _filter_in_place(part, np.int64(1), sos, state)
            _start_steady(after, padding - 1, steady, state)
            for part in (after, rows):
                _filter_in_place(part, np.int64(-1), sos, state)
        for lane in range(len(rows) if keeps_level else 0):
            y = rows[lane]
            level = signals[first + lane, 0]
            for i in range(n):
                y[i] += level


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
