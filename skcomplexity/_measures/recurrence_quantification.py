"""Recurrence quantification analysis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr

from .._core import Block, Cause, Result, TrainingData
from .._core.parallel import in_ranges
from .._core.segments import is_fragmented
from .._kernels import recurrence
from .._kernels.diagonals import prepare
from .._kernels.jit import Array, read_only
from .._utils.validation import check_positive
from ._phase_space_measure import Embedded, PhaseSpaceMeasure
from ._template_matching import matching_pairs
from ._tolerance_measure import warn_about_tolerance

_WORDS_PER_CALL = 2**23
_LONG = 2**12  # vectors; above this, `_narrowed` saves more time than it costs
_MAX_NARROWINGS = 3
_N_SAMPLED = 2**14  # random pairs, for a first estimate of the radius
_DISTANCES_PER_VECTOR = 64  # stored at once, so that memory is linear in the length


class _RecurrencePlot:
    """One signal's recurrence plot, at any radius.

    The matrix is never stored. The kernels compute 64 diagonals at a time, as the bits of one word.
    ``starts`` holds the times of the embedding vectors that contain no gap.
    """

    def __init__(self, signal: Embedded) -> None:
        self.signal = signal
        self.n_rows = len(signal.x) - signal.span + 1
        self.arrays = np.empty(len(signal.x) + 64), np.empty(len(signal.x) + 64, np.uint64)
        prepare(read_only(signal.x), signal.span, *self.arrays)
        self.starts = np.flatnonzero(self.arrays[1] & np.uint64(1))

    def _in_ranges(self, function: Any, n_words: int) -> list[Any]:
        return in_ranges(function, n_words, _WORDS_PER_CALL // self.n_rows, self.signal.n_jobs)

    def counts(self, r: float) -> tuple[Array, Array]:
        """The totals of `recurrence.line_counts`, and the number of diagonal lines by length."""
        _, _, m, delay, theiler, _ = self.signal

        def count(first: int, stop: int) -> tuple[Array, Array]:
            totals = np.zeros(4, np.int64)
            lengths = np.zeros(self.n_rows + 1, np.int64)
            recurrence.line_counts(self.arrays, m, delay, theiler, r, first, stop, totals, lengths)
            return totals, np.trim_zeros(lengths, "b").copy()

        parts = self._in_ranges(count, -(-self.n_rows // recurrence.STRIDE))
        lengths = np.zeros(max(len(part) for _, part in parts), np.int64)
        for _, part in parts:
            lengths[: len(part)] += part
        return np.sum([totals for totals, _ in parts], axis=0), lengths

    def _between(self, low: float, high: float) -> tuple[int, int, Array]:
        """The number of pairs within low, the number from there to high, and their distances.

        Only as many distances are returned as fit in the buffer.
        """
        n_words = -(-(self.n_rows - 1) // 64)

        def collect(first: int, stop: int) -> tuple[int, int, Array]:
            found = np.empty(_DISTANCES_PER_VECTOR * self.n_rows * (stop - first) // n_words + 1)
            arguments = self.signal.m, self.signal.delay, low, high, first, stop, found
            n_below, n_between = recurrence.distances_between(self.arrays, *arguments)
            return n_below, n_between, found[:n_between]

        n_below, n_between, found = zip(*self._in_ranges(collect, n_words), strict=True)
        return sum(n_below), sum(n_between), np.concatenate(found)

    def _likely_range(self, rate: float) -> tuple[float, float]:
        """Two radii that very probably enclose the one for this rate, from a sample of pairs."""
        x = self.signal.x
        delay = self.signal.delay
        rng = np.random.default_rng(0)  # the sample affects the speed, but never the result
        own, other = self.starts[rng.integers(len(self.starts), size=(2, _N_SAMPLED))]
        offsets = range(0, self.signal.span, delay)
        sample = np.sort(np.max([abs(x[own + k] - x[other + k]) for k in offsets], axis=0))
        margin = 3 * math.sqrt(_N_SAMPLED * rate * (1 - rate)) + 1
        ranks = np.clip([_N_SAMPLED * rate - margin, _N_SAMPLED * rate + margin], 0, _N_SAMPLED - 1)
        low, high = sample[ranks.astype(int)]
        return np.nextafter(low, -1), high

    def _narrowed(self, low: float, high: float, rank: int) -> tuple[float, float]:
        """Narrow the range of radii with sample entropy's counts, which skip most distant pairs."""
        x, _, m, delay, _, n_jobs = self.signal

        def count(r: float) -> int:
            return matching_pairs(x[np.newaxis], m - 1, delay, np.array([r]), n_jobs)[0, 1]

        n_low = count(max(low, 0))
        n_high = count(high)
        for _ in range(_MAX_NARROWINGS):
            if not (n_low < rank <= n_high and n_high - n_low > self.n_rows):
                break
            fractions = np.clip((rank - n_low) / (n_high - n_low) + np.array([-0.01, 0.01]), 0, 1)
            for r in low + (high - low) * fractions:
                if (n_within := count(r)) < rank:
                    low = r
                    n_low = n_within
                elif r < high:
                    high = r
                    n_high = n_within
        return low, high

    def radius_for(self, rate: float) -> float:
        """The smallest radius at which the recurrence rate reaches ``rate``.

        That is an order statistic of all pairwise distances, which are too many to store. So a
        range of radii is narrowed until the distances in it fit in memory. ``known`` is certain to
        contain the answer, and ``(low, high)`` is the current guess.
        """
        n = len(self.starts)
        rank = math.ceil((math.ceil(round(rate * n * n, 6)) - n) / 2)  # among the pairs i < j
        if rank <= 0:
            return 0.0
        known = [-1.0, math.inf]
        low, high = self._likely_range(rate) if n > 2 * _DISTANCES_PER_VECTOR else known
        if n > _LONG and self.signal.m > 1:
            low, high = self._narrowed(low, high, rank)
        while True:
            n_below, n_between, found = self._between(low, high)
            if not n_below < rank <= n_below + n_between:
                known = [known[0], low] if rank <= n_below else [high, known[1]]
                low, high = known
            elif n_between == len(found):
                return float(np.partition(found, rank - n_below - 1)[rank - n_below - 1])
            elif np.nextafter(high, -1) == low:
                return high
            else:  # too many to hold: test whether one of them is the answer
                known = [low, high]
                guess = (rank - n_below - 1) * len(found) // n_between
                high = float(np.partition(found, guess)[guess])
                low = np.nextafter(high, -1)

    def density(self, r: float, max_pixels: int) -> Array:
        """The plot as an image. Each pixel is the fraction of recurrent points in its square."""
        x = self.signal.x
        n = self.n_rows
        size = -(-self.n_rows // max_pixels)
        edges = np.arange(0, n, size)
        whole = np.isin(np.arange(n), self.starts)
        image = np.zeros((len(edges), len(edges)))
        for i in self.starts:
            near = whole.copy()
            for k in range(0, self.signal.span, self.signal.delay):
                near &= abs(x[k : k + n] - x[i + k]) <= r
            image[i // size] += np.add.reduceat(near, edges, dtype=np.int64)
        widths = np.diff(edges, append=n)
        return image / np.outer(widths, widths)


@dataclass(repr=False, eq=False)
class RQATransformer(PhaseSpaceMeasure):
    r"""Recurrence quantification analysis (RQA), at a fixed recurrence rate or a fixed radius.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 7)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, 7 * n_channels)``. The recurrence plot is never stored, so memory is linear in the
    length.

    Parameters
    ----------
    m : int, default=3
        The embedding dimension, from 1 to 20.
    delay : int, default=None
        The embedding delay, in samples. With None, a transformer learns the median of
        :func:`estimate_delay` in `fit`, and a plain function estimates a delay for each signal.
    theiler : int, default=None
        The Theiler window: only vectors that are more than this many samples apart form a pair.
        None is ``m * delay``.
    r : float, default=None
        The radius, as a fraction of the signal's SD. If it is given, `rate` is not used.
    rate : float, default=0.05
        The recurrence rate. The radius is then the smallest distance that gives at least this rate.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    Attributes
    ----------
    delay_ : int
        The delay that is used, in samples.

    See Also
    --------
    recurrence_quantification, estimate_dimension, plot.recurrence

    Notes
    -----
    .. math:: R_{ij} = [\,\lVert v_i - v_j \rVert_\infty \le r\,]

    A line is two or more consecutive recurrent points. The features are, in order: the recurrence
    rate (RR), or at a fixed rate the radius in SDs; determinism (DET), the fraction of points in
    diagonal lines; the mean (L), the maximum (Lmax) and the entropy in nats (ENTR) of their
    lengths; laminarity (LAM), the fraction of points in vertical lines; and the trapping time (TT),
    their mean length. RR, LAM and TT use the whole plot, and the rest only the diagonals beyond
    `theiler`.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled. A line ends at a gap.

    References
    ----------
    Marwan, N., Romano, M. C., Thiel, M. and Kurths, J. (2007). Recurrence plots for the analysis of
    complex systems. Physics Reports 438, 237-329. doi:10.1016/j.physrep.2006.11.001

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import RQATransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> measure = RQATransformer(delay=8)
    >>> measure.fit_transform([sine, noise])[:, 1].round(1), measure.get_feature_names_out()[1]
    (array([1. , 0.1]), 'rqa_det')
    """

    m: int = 3
    delay: int | None = None
    theiler: int | None = None
    r: float | None = None
    rate: float = 0.05

    _undefined = Cause("the recurrence plot has no lines", "Raise r or rate, or use longer epochs")

    @property
    def _feature_names(self) -> tuple[str, ...]:
        names = "radius" if self.r is None else "rr", "det", "l", "lmax", "entr", "lam", "tt"
        return tuple(f"rqa_{name}" for name in names)

    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r, or_zero=True, optional=True)
        check_positive("rate", self.rate, below=1)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if self.r is not None:
            warn_about_tolerance(type(self).__name__, training, self.r)

    def _radius(self, plot: _RecurrencePlot) -> float:
        """The radius in the unit of the signal, from ``r`` or else from ``rate``."""
        return plot.radius_for(float(self.rate)) if self.r is None else self.r * plot.signal.sd

    def _of_signal(self, signal: Embedded) -> Any:
        plot = _RecurrencePlot(signal)
        if not (n := len(plot.starts)):
            return np.nan
        r = self._radius(plot)
        (upper, twos, threes, beyond), lines = plot.counts(r)
        n_points = 2 * upper - n
        # A vertical line of k points has k - 1 runs of two points and k - 2 runs of three.
        n_vertical = twos - threes
        in_diagonals = lines @ np.arange(len(lines))
        in_verticals = twos + n_vertical
        return (
            r / signal.sd if self.r is None else n_points / n**2,
            in_diagonals / beyond,
            in_diagonals / lines.sum(),
            len(lines) - 1 if len(lines) else min(beyond, 1),
            entr(lines / lines.sum()).sum() if len(lines) else np.nan,
            in_verticals / n_points,
            in_verticals / n_vertical,
        )

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        longest_lines = result.values[:, self._feature_names.index("rqa_lmax")]
        span = (int(self.m) - 1) * (self.delay_ or 1)
        return result.mark_unreliable(
            is_fragmented(block, 3 * np.nan_to_num(longest_lines + span)),
            "the gaps truncate the longest diagonal lines",
            "Drop such epochs, or do not use rqa_lmax",
        )

    def _image(self, x: Any, max_pixels: int) -> tuple[Array, int]:
        """One signal's plot for drawing, and its number of rows."""
        plot = _RecurrencePlot(self._embed_one(x))
        return plot.density(self._radius(plot), max_pixels), plot.n_rows


def recurrence_quantification(
    x: Any,
    m: int = 3,
    delay: int | None = None,
    theiler: int | None = None,
    r: float | None = None,
    rate: float = 0.05,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Recurrence quantification analysis along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=3
        The embedding dimension, from 1 to 20.
    delay : int, default=None
        The embedding delay, in samples. With None, a transformer learns the median of
        :func:`estimate_delay` in `fit`, and a plain function estimates a delay for each signal.
    theiler : int, default=None
        The Theiler window: only vectors that are more than this many samples apart form a pair.
        None is ``m * delay``.
    r : float, default=None
        The radius, as a fraction of the signal's SD. If it is given, `rate` is not used.
    rate : float, default=0.05
        The recurrence rate. The radius is then the smallest distance that gives at least this rate.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., 7)
        RR or the radius, then DET, L, Lmax, ENTR, LAM and TT.

    See Also
    --------
    RQATransformer

    Notes
    -----
    .. math:: R_{ij} = [\,\lVert v_i - v_j \rVert_\infty \le r\,]

    A line is two or more consecutive recurrent points. The features are, in order: the recurrence
    rate (RR), or at a fixed rate the radius in SDs; determinism (DET), the fraction of points in
    diagonal lines; the mean (L), the maximum (Lmax) and the entropy in nats (ENTR) of their
    lengths; laminarity (LAM), the fraction of points in vertical lines; and the trapping time (TT),
    their mean length. RR, LAM and TT use the whole plot, and the rest only the diagonals beyond
    `theiler`.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled. A line ends at a gap.

    References
    ----------
    Marwan, N., Romano, M. C., Thiel, M. and Kurths, J. (2007). Recurrence plots for the analysis of
    complex systems. Physics Reports 438, 237-329. doi:10.1016/j.physrep.2006.11.001

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import recurrence_quantification
    >>> rate, determinism, *_ = recurrence_quantification(np.sin(np.arange(1000) / 5), r=0.3)
    >>> print(f"{determinism:.1f}")
    1.0
    """
    measure = RQATransformer(m, delay, theiler, r, rate, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
