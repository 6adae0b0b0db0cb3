"""Recurrence quantification analysis."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr

from .._core.block import Block
from .._core.parallel import in_ranges
from .._core.result import Cause, Result
from .._core.segments import is_fragmented
from .._core.training_data import TrainingData
from .._kernels import recurrence
from .._kernels.diagonals import prepare
from .._kernels.jit import Array, read_only
from .._utils.validation import check_positive
from ._phase_space_measure import Embedded, PhaseSpaceMeasure
from ._template_matching import matching_pairs
from ._tolerance_measure import warn_about_tolerance

_WORDS_A_CALL = 2**23
_LONG = 2**12  # vectors, from which narrowing the range pays
_MOST_NARROWINGS = 3
_N_SAMPLED = 2**14
_KEPT_A_SAMPLE = 64  # distances in memory, so that it stays linear in the length


class _Plot:
    """One signal's recurrence plots, at any radius."""

    def __init__(self, signal: Embedded) -> None:
        self.signal = signal
        self.n_rows = len(signal.x) - signal.span + 1
        self.arrays = np.empty(len(signal.x) + 64), np.empty(len(signal.x) + 64, np.uint64)
        prepare(read_only(signal.x), signal.span, *self.arrays)
        self.starts = np.flatnonzero(self.arrays[1] & np.uint64(1))

    def _in_ranges(self, function: Any, n_words: int) -> list[Any]:
        return in_ranges(function, n_words, _WORDS_A_CALL // self.n_rows, self.signal.n_jobs)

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
        """How many pairs lie within low, how many between it and high, and some of those."""
        n_words = -(-(self.n_rows - 1) // 64)

        def collect(first: int, stop: int) -> tuple[int, int, Array]:
            found = np.empty(_KEPT_A_SAMPLE * self.n_rows * (stop - first) // n_words + 1)
            arguments = self.signal.m, self.signal.delay, low, high, first, stop, found
            n_below, n_between = recurrence.distances_between(self.arrays, *arguments)
            return n_below, n_between, found[:n_between]

        n_below, n_between, found = zip(*self._in_ranges(collect, n_words), strict=True)
        return sum(n_below), sum(n_between), np.concatenate(found)

    def _likely_range(self, rate: float) -> tuple[float, float]:
        """Two radii that very probably enclose the one for this rate."""
        x = self.signal.x
        delay = self.signal.delay
        rng = np.random.default_rng(0)  # it sets the time that this takes, and never the result
        own, other = self.starts[rng.integers(len(self.starts), size=(2, _N_SAMPLED))]
        offsets = range(0, self.signal.span, delay)
        sample = np.sort(np.max([abs(x[own + k] - x[other + k]) for k in offsets], axis=0))
        margin = 3 * math.sqrt(_N_SAMPLED * rate * (1 - rate)) + 1
        ranks = np.clip([_N_SAMPLED * rate - margin, _N_SAMPLED * rate + margin], 0, _N_SAMPLED - 1)
        low, high = sample[ranks.astype(int)]
        return np.nextafter(low, -1), high

    def _narrowed(self, low: float, high: float, rank: int) -> tuple[float, float]:
        """Close in on the radius with sample entropy's counts, which skip most distant pairs."""
        x, _, m, delay, _, n_jobs = self.signal

        def count(r: float) -> int:
            return matching_pairs(x[np.newaxis], m - 1, delay, np.array([r]), n_jobs)[0, 1]

        n_low = count(max(low, 0))
        n_high = count(high)
        for _ in range(_MOST_NARROWINGS):
            if not (n_low < rank <= n_high and n_high - n_low > self.n_rows):
                break
            shares = np.clip((rank - n_low) / (n_high - n_low) + np.array([-0.01, 0.01]), 0, 1)
            for r in low + (high - low) * shares:
                if (n_within := count(r)) < rank:
                    low = r
                    n_low = n_within
                elif r < high:
                    high = r
                    n_high = n_within
        return low, high

    def radius_for(self, rate: float) -> float:
        """The least distance at which the recurrence rate reaches ``rate``, by selection."""
        n = len(self.starts)
        rank = math.ceil((math.ceil(round(rate * n * n, 6)) - n) / 2)  # among the pairs i < j
        if rank <= 0:
            return 0.0
        known = [-1.0, math.inf]
        low, high = self._likely_range(rate) if n > 2 * _KEPT_A_SAMPLE else known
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

    def density(self, r: float, most_pixels: int) -> Array:
        """The plot as an image, in which a pixel is the share of recurrent points in its square."""
        x = self.signal.x
        n = self.n_rows
        size = -(-self.n_rows // most_pixels)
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
    ``(n_epochs, 7 * n_channels)``. The plot itself is never held, so memory is linear in the
    length.

    Parameters
    ----------
    m : int, default=3
        The embedding dimension, from 1 to 20.
    delay : int, default=None
        The distance, in samples, between a vector's coordinates. With None, a transformer learns
        the median of :func:`estimate_delay` in `fit`, and a plain function uses each signal's own.
    theiler : int, default=None
        The Theiler window: only vectors more than so many samples apart form a pair. None is
        ``m * delay``.
    r : float, default=None
        The radius, as a fraction of the signal's SD. If it is given, `rate` is not used.
    rate : float, default=0.05
        The recurrence rate. The radius is then the least distance that reaches it.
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
        The delay in use.

    See Also
    --------
    recurrence_quantification, estimate_dimension, plot.recurrence

    Notes
    -----
    .. math:: R_{ij} = [\,\lVert v_i - v_j \rVert_\infty \le r\,]

    A line is two or more recurrent points. The features are, in order: the recurrence rate (RR), or
    at a fixed rate the radius in SDs; determinism (DET), the share of points in diagonal lines; the
    mean (L), the greatest (Lmax) and the entropy in nats (ENTR) of their lengths; laminarity (LAM),
    the share of points in vertical lines; and the trapping time (TT), their mean length. RR, LAM
    and TT use the whole plot, and the rest only the diagonals beyond `theiler`.

    With ``nan_policy="omit"``, the vectors that hold no gap are pooled. A line ends at a gap.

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

    def _radius(self, plot: _Plot) -> float:
        return plot.radius_for(float(self.rate)) if self.r is None else self.r * plot.signal.sd

    def _of_signal(self, signal: Embedded) -> Any:
        plot = _Plot(signal)
        if not (n := len(plot.starts)):
            return np.nan
        r = self._radius(plot)
        (upper, twos, threes, beyond), lines = plot.counts(r)
        n_points = 2 * upper - n
        n_upright = twos - threes
        in_diagonals = lines @ np.arange(len(lines))
        in_upright = twos + n_upright
        return (
            r / signal.sd if self.r is None else n_points / n**2,
            in_diagonals / beyond,
            in_diagonals / lines.sum(),
            len(lines) - 1 if len(lines) else min(beyond, 1),
            entr(lines / lines.sum()).sum() if len(lines) else np.nan,
            in_upright / n_points,
            in_upright / n_upright,
        )

    def _evaluate_with_gaps(self, block: Block) -> Result:
        result = super()._evaluate_with_gaps(block)
        longest_lines = result.values[:, self._feature_names.index("rqa_lmax")]
        span = (int(self.m) - 1) * (self.delay_ or 1)
        return result.mark_unreliable(
            is_fragmented(block, 3 * np.nan_to_num(longest_lines + span)),
            "the gaps cut the longest lines short",
            "Drop such epochs, or leave out rqa_lmax",
        )

    def _image(self, x: Any, most_pixels: int) -> tuple[Array, int]:
        """One signal's plot for drawing, and its number of rows."""
        plot = _Plot(self._embed_one(x))
        return plot.density(self._radius(plot), most_pixels), plot.n_rows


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
        The distance, in samples, between a vector's coordinates. With None, a transformer learns
        the median of :func:`estimate_delay` in `fit`, and a plain function uses each signal's own.
    theiler : int, default=None
        The Theiler window: only vectors more than so many samples apart form a pair. None is
        ``m * delay``.
    r : float, default=None
        The radius, as a fraction of the signal's SD. If it is given, `rate` is not used.
    rate : float, default=0.05
        The recurrence rate. The radius is then the least distance that reaches it.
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

    A line is two or more recurrent points. The features are, in order: the recurrence rate (RR), or
    at a fixed rate the radius in SDs; determinism (DET), the share of points in diagonal lines; the
    mean (L), the greatest (Lmax) and the entropy in nats (ENTR) of their lengths; laminarity (LAM),
    the share of points in vertical lines; and the trapping time (TT), their mean length. RR, LAM
    and TT use the whole plot, and the rest only the diagonals beyond `theiler`.

    With ``nan_policy="omit"``, the vectors that hold no gap are pooled. A line ends at a gap.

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
