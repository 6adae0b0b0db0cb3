"""Choosing the delay and the dimension of a delay embedding."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import fft

from .._core import Block, Cause, Measure
from .._core.parallel import in_ranges
from .._core.rounding import to_adc_steps
from .._kernels.jit import Array, per_row
from .._kernels.neighbours import RUN, first_information_minimum, nearest_neighbours
from .._kernels.symbolization import equal_width_bins
from .._utils.arrays import standardized
from .._utils.validation import MAX_ORDER, check_integer, check_option
from ._template_matching import padded_rows

_N_BINS = 16
_LEVELS = {"1/e": np.exp(-1), "zero": 0.0}
_TIE = 1e-12
# An autocorrelation that swings below this has over half of the power in one oscillation.
_OSCILLATION = -0.5
_EARLIEST_MINIMUM = 0.75  # of that oscillation's quarter period
# Kennel's two criteria of a false neighbour: the growth of its distance, and its distance in SDs.
_MAX_GROWTH, _MAX_DISTANCE = 10, 2
_MAX_FALSE_FRACTION = 0.01
_DISTANCES_PER_CALL = 2**29


def delay_by_information(x: Array) -> float:
    """The first minimum of the mutual information; NaN if there is none. NaN in x is a gap."""
    gaps = np.isnan(x)
    if gaps.all() or np.nanmin(x) == np.nanmax(x):
        return np.nan
    filled = np.where(gaps, np.nanmin(x), x)[np.newaxis]
    [bins] = per_row(equal_width_bins, filled, _N_BINS, shape=x.shape, dtype=np.uint8)
    times = np.arange(len(x))
    # The number of samples from each time to the next gap, so that no pair spans a gap.
    remaining = np.minimum.accumulate(np.where(gaps, times, len(x))[::-1])[::-1] - times
    last_lag = remaining.max() // 4
    delay = first_information_minimum(bins, remaining, _N_BINS, last_lag)
    # An oscillation's curve has a wide, flat valley, whose first minimum is only a ripple.
    quarter = _quarter_period(x, last_lag)
    return quarter if delay < _EARLIEST_MINIMUM * quarter else delay


def _quarter_period(x: Array, last_lag: int) -> float:
    """The autocorrelation's first zero if one oscillation dominates the signal; otherwise NaN."""
    centered = np.nan_to_num(x - np.nanmean(x))
    [correlation] = _autocorrelation(centered[np.newaxis])
    zeros = np.flatnonzero(correlation[: last_lag + 1] <= _TIE)
    if len(zeros) and correlation[: 3 * zeros[0]].min() < _OSCILLATION - _TIE:
        return float(zeros[0])
    return np.nan


def _autocorrelation(rows: Array) -> Array:
    """Each row's autocorrelation at all lags, centred and over the whole sum of squares."""
    n_times = rows.shape[1]
    size = fft.next_fast_len(2 * n_times, real=True)
    power = abs(fft.rfft(standardized(rows), size)) ** 2
    return fft.irfft(power, size)[:, :n_times] / n_times


def neighbours(
    x: Array, m: int, delay: int, n_vectors: int, theiler: int, copies: bool, n_jobs: int
) -> tuple[Array, Array]:
    """The indices of the vectors that have a neighbour, and of each one's nearest neighbour.

    Only the first ``n_vectors`` are searched, and neighbours are more than ``theiler`` samples
    apart. ``copies`` allows a neighbour at distance 0. The vectors are sorted by their first
    coordinate, which lets the search stop early.
    """
    times = np.argsort(x[:n_vectors])
    coordinates = x[times + delay * np.arange(m)[:, np.newaxis]]
    vectors = padded_rows(coordinates, n_vectors + -n_vectors % RUN)
    places = np.empty_like(times)
    places[times] = np.arange(n_vectors)
    found = np.empty(n_vectors, np.int64)
    floor = -1.0 if copies else 0.0

    def search(start: int, stop: int) -> None:
        nearest_neighbours(vectors, times, places, theiler, floor, start, found[start:stop])

    in_ranges(search, n_vectors, _DISTANCES_PER_CALL // vectors.size, n_jobs)
    return np.flatnonzero(found >= 0), found[found >= 0]


def false_neighbour_fraction(x: Array, m: int, delay: int, theiler: int, n_jobs: int = 1) -> float:
    """The fraction of nearest neighbours in m dimensions that are false in m + 1."""
    if (n_vectors := len(x) - m * delay) < theiler + 2:
        return np.nan
    own, other = neighbours(x, m, delay, n_vectors, theiler, False, n_jobs)
    near = sum((x[own + k * delay] - x[other + k * delay]) ** 2 for k in range(m))
    added = (x[own + m * delay] - x[other + m * delay]) ** 2
    is_false = (added > _MAX_GROWTH**2 * near) | (near + added > _MAX_DISTANCE**2 * x.var())
    return float(is_false.mean()) if len(own) else np.nan


@dataclass(repr=False, eq=False)
class _Delay(Measure):
    """The measure behind `estimate_delay`, which gives it the usual input checks and warnings."""

    method: str

    _feature_names = ("delay",)
    _undefined = Cause(
        "no lag up to a quarter of the signal's length meets the criterion",
        "Remove slow trends, use longer epochs, or try another method",
    )

    def _check_params(self) -> None:
        check_option("method", self.method, ("information", *_LEVELS))

    def _min_length(self) -> int:
        return 4

    def _compute(self, block: Block) -> Array:
        if self.method == "information":
            return np.array([delay_by_information(x) for x in block.values])
        correlation = _autocorrelation(block.values)[:, : block.n_times // 4 + 1]
        reached = correlation <= _LEVELS[self.method] + _TIE
        return np.where(reached.any(axis=1), reached.argmax(axis=1), np.nan)


@dataclass(repr=False, eq=False)
class _Dimension(Measure):
    """The measure behind `estimate_dimension`, for the same reason as `_Delay`."""

    delay: int
    theiler: int | None
    max_m: int

    _feature_names = ("dimension",)
    _undefined = Cause(
        "no embedding vector has a neighbour outside the Theiler window",
        "Lower theiler, or use longer epochs",
    )

    def _check_params(self) -> None:
        check_integer("delay", self.delay)
        check_integer("theiler", self.theiler, 0, optional=True)
        check_integer("max_m", self.max_m, 1, MAX_ORDER)

    def _min_length(self) -> int:
        return int(self.delay) + 2

    def _compute(self, block: Block) -> Array:
        return np.array([self._of_signal(x, block.n_jobs) for x in to_adc_steps(block.values)[0]])

    def _of_signal(self, x: Array, n_jobs: int) -> float:
        fractions = []
        delay = int(self.delay)
        for m in range(1, self.max_m + 1):
            theiler = m * delay if self.theiler is None else int(self.theiler)
            fractions.append(false_neighbour_fraction(x, m, delay, theiler, n_jobs))
            if fractions[-1] <= _MAX_FALSE_FRACTION:
                break
        return np.nan if np.isnan(fractions).all() else float(np.nanargmin(fractions) + 1)


def _as_integers(values: Any) -> Any:
    """The values as integers, unless NaN forces them to stay floats."""
    if np.isnan(values).any():
        return values
    return values.astype(np.int64) if np.ndim(values) else int(values)


def estimate_delay(x: Any, method: str = "information", *, n_jobs: int | None = None) -> Any:
    r"""Choose the delay of an embedding, for each signal along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    method : {"information", "1/e", "zero"}, default="information"
        The first minimum of the mutual information between the signal and its delayed copy, or the
        first lag at which the autocorrelation is at most 1/e, or at most 0.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores.

    Returns
    -------
    delay : int or ndarray of shape (...)
        In samples, up to a quarter of the signal's length. If no delay is found for a signal, the
        result is float, with NaN there and a warning.

    See Also
    --------
    estimate_dimension, CorrelationDimensionTransformer, LyapunovTransformer, RQATransformer

    Notes
    -----
    .. math:: \tau = \min \{k : I(k) \le I(k + 1)\}

    I is the mutual information of 16 equal bins over the signal's range. A minimum at lag k is
    treated as estimation noise if, by lag 2k + 1, I decreases further by both 0.02 nats and 15% of
    its decrease so far. In that case the delay is the next k for which the mean of I over the
    following k / 2 lags is no lower than over the k / 2 before.

    For an oscillation, I has a wide, flat valley about a quarter of the period. So if the
    autocorrelation first reaches 0 at lag z, and falls below -0.5 before lag 3z, a minimum before
    0.75 z is also treated as noise, and the delay is z.

    References
    ----------
    Fraser, A. M. and Swinney, H. L. (1986). Independent coordinates for strange attractors from
    mutual information. Physical Review A 33, 1134-1140. doi:10.1103/PhysRevA.33.1134

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import estimate_delay
    >>> estimate_delay(np.sin(2 * np.pi * np.arange(1000) / 39), method="zero")
    10
    """
    return _as_integers(_Delay(method, n_jobs=n_jobs)._as_function(x))


def estimate_dimension(
    x: Any, delay: int, theiler: int | None = None, max_m: int = 10, *, n_jobs: int | None = None
) -> Any:
    r"""Choose the dimension m of an embedding by false nearest neighbours, for each signal.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    delay : int
        The embedding delay, in samples. See :func:`estimate_delay`.
    theiler : int, default=None
        The Theiler window: only vectors that are more than this many samples apart are neighbours.
        None is ``m * delay``.
    max_m : int, default=10
        The highest dimension to try, up to 20.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores.

    Returns
    -------
    m : int or ndarray of shape (...)
        The first dimension with at most 1% false neighbours, or else the one with the fewest, as is
        usual for EEG. If no dimension is found for a signal, the result is float, with NaN there
        and a warning.

    See Also
    --------
    estimate_delay, CorrelationDimensionTransformer, LyapunovTransformer, RQATransformer

    Notes
    -----
    .. math:: d_{m+1}^2 - d_m^2 > (10\, d_m)^2 \quad \mathrm{or} \quad d_{m+1} > 2\,\mathrm{SD}

    marks a false neighbour, where :math:`d_m > 0` is the Euclidean distance in m dimensions.

    References
    ----------
    Kennel, M. B., Brown, R. and Abarbanel, H. D. I. (1992). Determining embedding dimension for
    phase-space reconstruction using a geometrical construction. Physical Review A 45, 3403-3411.
    doi:10.1103/PhysRevA.45.3403

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import estimate_dimension
    >>> estimate_dimension(np.sin(np.arange(1000) / 5), delay=8)
    2
    """
    return _as_integers(_Dimension(delay, theiler, max_m, n_jobs=n_jobs)._as_function(x))
