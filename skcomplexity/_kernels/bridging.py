"""Fill gaps before filtering, so that their edges do not ring. NaN is a gap.

`find_levels` finds jumps in the DC level across gaps, which the caller subtracts. `fill_gaps` then
fits an autoregressive (AR) model to each signal by Burg's method, extrapolates it into each gap
from both sides, and cross-fades the two forecasts.

``segments`` has the shape (n_segments, 3): the signal's row, the start and the stop, in order.
"""

import numpy as np

from .jit import Array, helper, kernel, summing_helper
from .moments import mean, mean_and_sd
from .segments import segments_in_row

_CONTEXT = 128  # samples beside a gap that give its level and its spread
_JUMP = 6.0  # local SDs: between Gaussian samples, one step in 50,000 is larger
_ORDER = 16  # of the autoregressive model
_MAX_FITTED = 1024  # samples that the model is fitted on
_NOISE_FLOOR = 1e-9  # of the power, so that a pure tone does not make the model blow up
_NEGLIGIBLE = 1e-30  # SDs: a forecast that has decayed to this is 0, and never a slow subnormal


@helper
def _jump(x: Array, before: Array, after: Array, typical_sd: float) -> float:
    """The jump in level between two segments, or 0 if the signal's own variation explains it."""
    left, left_sd = mean_and_sd(x[max(before[1], before[2] - _CONTEXT) : before[2]])
    right, right_sd = mean_and_sd(x[after[1] : min(after[2], after[1] + _CONTEXT)])
    sd = max(left_sd, right_sd, typical_sd)
    step = x[after[1]] - x[before[2] - 1]
    if abs(step) <= _JUMP * sd:
        return 0.0
    return min(max(right - left, step - 3 * sd), step + 3 * sd)  # drift also separates the means


@kernel
def find_levels(signals: Array, segments: Array, out: Array) -> None:
    """For each segment, the sum of the jumps in level across the earlier gaps of its signal."""
    typical = np.zeros((len(signals), 2))  # so that a segment of two samples is not taken as flat
    for row, start, stop in segments:
        stop = min(stop, start + _CONTEXT)
        typical[row, 0] += (stop - start) * mean_and_sd(signals[row, start:stop])[1]
        typical[row, 1] += stop - start - 1
    for i in range(len(segments)):
        row = segments[i, 0]
        out[i] = 0.0
        if i and segments[i - 1, 0] == row and typical[row, 0] > 0:
            typical_sd = typical[row, 0] / typical[row, 1]
            out[i] = out[i - 1] + _jump(signals[row], segments[i - 1], segments[i], typical_sd)


@summing_helper
def _reflection(forward: Array, backward: Array, floor: float) -> float:
    """Return a reflection coefficient of Burg's method, and update the aligned errors in place."""
    products = 0.0
    squares = floor
    for i in range(len(forward)):
        product = forward[i] * backward[i]
        products += product if product == product else 0.0
        squares += forward[i] ** 2 + backward[i] ** 2 if product == product else 0.0
    reflection = 2 * products / squares
    for i in range(len(forward)):
        error = forward[i]
        forward[i] = error - reflection * backward[i]
        backward[i] -= reflection * error
    return reflection


@helper
def _fit_models(x: Array, segments: Array, errors: Array, models: Array) -> float:
    """Fill row p of ``models`` with the AR coefficients of order p, and return the signal's SD.

    ``errors`` is workspace for the forward and backward prediction errors. The NaN between two
    segments spreads by one sample at each order, so no error spans a gap.
    """
    forward = errors[0]
    backward = errors[1]
    per_segment = max(_MAX_FITTED // len(segments), 4 * _ORDER)
    n = 0
    squares = 0.0
    for _, start, stop in segments:
        part = x[start : min(stop, start + per_segment, start + len(forward) - 1 - n)]
        if len(part) > 1:
            center, sd = mean_and_sd(part)
            squares += len(part) * sd * sd
            for i in range(len(part)):
                forward[n + i] = part[i] - center
            forward[n + len(part)] = np.nan
            n += len(part) + 1
    sd = np.sqrt(squares / n) if squares else 1.0
    for i in range(n):
        backward[i] = forward[i] = forward[i] / sd
    for p in range(1, _ORDER + 1):
        count = max(n - p, 0)
        k = _reflection(forward[p : p + count], backward[:count], _NOISE_FLOOR * (n + 1))
        for j in range(p - 1):
            models[p, j] = models[p - 1, j] - k * models[p - 1, p - 2 - j]
        models[p, p - 1] = k
    return sd


@summing_helper
def _add_forecast(
    x: Array, edge: int, hop: int, n_known: int, n_gap: int, fades: bool, sd: float, models: Array
) -> None:
    """Add a segment's AR forecast to the ``n_gap`` samples beyond its sample ``edge``.

    ``hop`` is 1 forwards and -1 backwards, and ``n_known`` is the segment's length. If the gap has
    a segment on each side, the forecast ``fades``, so that the two forecasts' weights add up to 1.
    """
    order = min(_ORDER, n_known)
    far = edge - hop * (min(n_known, _CONTEXT) - 1)
    level = mean(x[min(edge, far) : max(edge, far) + 1])
    recent = models[0]  # order 0 has no coefficients, so its row holds the last samples
    for j in range(order):
        recent[j] = (x[edge - hop * j] - level) / sd
    for i in range(1, n_gap + 1):
        value = 0.0
        for j in range(order):
            value += models[order, j] * recent[j]
        for j in range(order - 1, 0, -1):
            recent[j] = recent[j - 1]
        recent[0] = value if abs(value) > _NEGLIGIBLE else 0.0
        t = i / (n_gap + 1) if fades else 0.0
        x[edge + hop * i] += (1 - t * t * (3 - 2 * t)) * (level + sd * value)


@kernel
def fill_gaps(segments: Array, signals: Array) -> None:
    """Overwrite each gap with forecasts from both sides. A signal that is all gap stays so."""
    errors = np.empty((2, 2 * _MAX_FITTED))
    models = np.empty((_ORDER + 1, _ORDER))
    n = signals.shape[1]
    first = 0
    for row in range(len(signals)):
        own = segments_in_row(segments, row, first)
        first += len(own)
        if not len(own) or own[0, 2] - own[0, 1] == n:
            continue
        x = signals[row]
        sd = _fit_models(x, own, errors, models)
        for i in range(n):
            x[i] = x[i] if x[i] == x[i] else 0.0
        for i in range(len(own)):
            start = own[i, 1]
            stop = own[i, 2]
            previous = own[i - 1, 2] if i else 0
            following = own[i + 1, 1] if i + 1 < len(own) else n
            for side in range(2):
                edge, hop = (stop - 1, 1) if side else (start, -1)
                n_gap = following - stop if side else start - previous
                fades = following < n if side else i > 0
                _add_forecast(x, edge, hop, stop - start, n_gap, fades, sd, models)
