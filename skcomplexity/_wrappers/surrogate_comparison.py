"""Any measure, against its values on surrogates of the same signal."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.preprocessing import FunctionTransformer
from xxhash import xxh3_64_intdigest

from .._core import Block, Cause, Feature, Measure, Result, TrainingData
from .._core.feature import restored, stored
from .._core.gaps import with_shared_gaps
from .._core.node_tree import build_tree
from .._core.result import first_causes
from .._core.rounding import to_adc_steps
from .._core.runner import Plan
from .._core.segments import Segments
from .._core.signal_estimator import SignalEstimator
from .._core.traversal import check_transformer, fresh_copy, walk
from .._kernels.jit import Array
from .._measures._end_matching import matched_ends
from .._measures._multichannel_measure import PairwiseMeasure
from .._measures.surrogates import MAKERS, MOST_SURROGATES
from .._measures.time_asymmetry import TimeAsymmetryTransformer
from .._utils.arrays import BLOCK_SAMPLES, as_rows
from .._utils.seeds import check_random_state, resolve_seed
from .._utils.validation import check_flags, check_integer, check_option
from .._utils.warning import warn
from ._wrapper import Wrapper
from .sliding_window import SlidingWindow

_ZERO_MEAN = Cause("the surrogates' mean value is 0", "Set output='pvalue'")
_TAKE_ANY_LENGTH = (SignalEstimator, Pipeline, FeatureUnion, FunctionTransformer, FrozenEstimator)


def _quantised_like(surrogates: Array, channels: Array) -> Array:
    """Round surrogates to each channel's ADC steps, since quantisation alone changes a measure."""
    offsets, sizes = to_adc_steps(channels, has_gaps=True)[1].T[..., np.newaxis]
    steps = np.rint((surrogates - offsets) / np.where(sizes, sizes, 1))
    return np.where(sizes, offsets + sizes * steps, surrogates)


def _trimmed(signal: Block) -> Block:
    """A block of one row, trimmed so that its ends match. With gaps, each segment is trimmed."""
    channels = as_rows(signal.values)
    if not np.isnan(channels).any():
        values = np.ascontiguousarray(signal.values[..., matched_ends(channels)])
        return signal._replace(values=values, has_gaps=False)
    is_shared = (np.isnan(channels) == np.isnan(channels[0])).all()
    out = np.full(channels.shape, np.nan)
    for row, start, stop in Segments.of(channels[:1] if is_shared else channels).bounds.tolist():
        piece = slice(None) if is_shared else slice(row, row + 1), slice(start, stop)
        kept = matched_ends(channels[piece])
        out[piece][:, kept] = channels[piece][:, kept]
    return signal._replace(values=out.reshape(signal.values.shape))


@dataclass(repr=False, eq=False)
class SurrogateComparison(Wrapper):
    """A surrogate-data test around any measure: its p-value, or its ratio to the surrogates' mean.

    Gives one value for each of the estimator's features, in the same shape.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion or Pipeline of measures, or a third-party transformer, which
        receives one channel of one epoch in each row. This wrapper's `n_jobs` and `nan_policy`
        apply to it. None is ``TimeAsymmetryTransformer()``.
    method : {"iaaft", "phase", "joint-phase", "shuffle"}, default="iaaft"
        The null hypothesis, as in :func:`surrogates`: a linear Gaussian process seen through a
        static distortion; a linear Gaussian process; one whose channels are linearly related; or
        independent samples.
    n_surrogates : int, default=39
        Surrogates of each signal. With 39, the least two-sided p-value is 0.05.
    output : {"pvalue", "ratio"}, default="pvalue"
        The rank p-value, or the signal's value over the surrogates' mean value.
    alternative : {"two-sided", "less", "greater"}, default="two-sided"
        Whether the signal's value is to differ from the surrogates', or lie below or above them.
        With "iaaft" and any measure of irregularity, use "less": the upper tail rejects linear
        signals far too often, and draws a warning.
    random_state : int, numpy.random.Generator or None, default=0
        With each signal's rank order, it seeds that signal's surrogates. So the result does not
        depend on the batch, the threads or the unit.
    match_ends : bool, default=True
        Whether to trim up to a tenth from each end first, so that the ends match in value and
        slope and the length suits the FFT. Without that, the jump between the ends roughens the
        surrogates, and smooth linear signals are rejected. "shuffle" needs no trimming.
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
    estimator_ : transformer
        The estimator, fitted on the signals themselves.

    See Also
    --------
    surrogates, TimeAsymmetryTransformer

    Notes
    -----
    .. math:: p = (1 + k) / (1 + n)

    for k of the n surrogates that are at least as extreme. Two-sided, it is twice the smaller of
    the two, and at most 1. Each channel and each segment between gaps gets its own surrogates, so
    for a measure of several channels the null hypothesis includes that they are independent, unless
    the method is "joint-phase". A small p rejects that hypothesis, which non-stationarity does
    too; it does not prove chaos.

    References
    ----------
    Theiler, J., Eubank, S., Longtin, A., Galdrikian, B. and Farmer, J. D. (1992). Testing for
    nonlinearity in time series: the method of surrogate data. Physica D 58, 77-94.
    doi:10.1016/0167-2789(92)90102-S

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SurrogateComparison
    >>> sawtooth = np.arange(500) % 23 + np.random.RandomState(0).randn(500)
    >>> SurrogateComparison().fit_transform([sawtooth])
    array([[0.05]])
    """

    estimator: Any = None
    method: str = "iaaft"
    n_surrogates: int = 39
    output: str = "pvalue"
    alternative: str = "two-sided"
    random_state: Any = 0
    match_ends: bool = field(default=True, kw_only=True)

    _default_estimator = TimeAsymmetryTransformer

    def _check_params(self) -> None:
        check_transformer("estimator", self._template())
        check_option("method", self.method, MAKERS)
        check_integer("n_surrogates", self.n_surrogates, 1, MOST_SURROGATES)
        check_option("output", self.output, ("pvalue", "ratio"))
        check_option("alternative", self.alternative, ("two-sided", "less", "greater"))
        check_random_state(self.random_state)
        check_flags(match_ends=self.match_ends)

    def _learn(self, training: TrainingData) -> None:
        self.seed_, self.estimator_ = resolve_seed(self.random_state), fresh_copy(self._template())
        self.fields_ = stored(build_tree(self.estimator_).fit(training))

    def _needs_whole_epochs(self) -> bool:
        """Whether a nested estimator depends on the epoch's length or on its times."""
        return self._needs_start() or any(
            isinstance(part, SlidingWindow)
            or (hasattr(part, "transform") and not isinstance(part, _TAKE_ANY_LENGTH))
            for part in walk(self._template())
        )

    def _trims(self) -> bool:
        return self.match_ends and self.method != "shuffle" and not self._needs_whole_epochs()

    def _warn_if_misleading(self, training: TrainingData) -> None:
        measures = [part for part in walk(self._template()) if isinstance(part, Measure)]
        if self.match_ends and self.method != "shuffle" and not self._trims():
            warn(
                "SurrogateComparison cannot trim the epochs for this estimator, so the jump "
                "between their ends may cause false rejections. Put a SlidingWindow around the "
                "comparison and not within it, or set match_ends=False to accept this."
            )
        if self.output != "pvalue":
            return
        is_of_regularity = any(not isinstance(one, TimeAsymmetryTransformer) for one in measures)
        if self.method == "iaaft" and self.alternative != "less" and is_of_regularity:
            warn(
                "IAAFT surrogates are slightly too regular, so the upper tail of an entropy "
                "rejects linear signals too often. Set alternative='less', or method='phase'."
            )
        is_joint = any(
            one._all_channels and not isinstance(one, PairwiseMeasure) for one in measures
        )
        if self.method in ("iaaft", "phase") and is_joint:
            warn(
                "Each channel gets its own surrogates, so a measure of all channels rejects the "
                "null hypothesis for any correlated channels. Set method='joint-phase'."
            )

    def _fields(self) -> list[Feature]:
        return [one.turned_into(self.output) for one in restored(self.fields_)]

    def _n_features(self) -> int:
        return len(self.fields_)

    def _plan(self) -> Plan:
        return super()._plan()._replace(blocks_per_chunk=1 / self.n_surrogates)

    def _measure(self, block: Block) -> Result:
        block = block.restore_ties()
        if self.method == "joint-phase" and block.has_gaps and block.values.ndim == 3:
            block = with_shared_gaps(block).restore_ties()
        trims = self._trims()
        signals = (block.take(np.array([row])) for row in range(len(block.values)))
        results = [self._test(_trimmed(one) if trims else one) for one in signals]
        causes = {row: one.causes[0] for row, one in enumerate(results) if one.causes}
        return Result(np.vstack([result.values for result in results]), causes)

    def _test(self, signal: Block) -> Result:
        """The p-values or ratios of a block with one row."""
        own = self._node(self.estimator_).measure(signal, self._n_features())
        if np.isnan(own.values).all():
            return own
        null = self._measure_surrogates(signal)
        values = self._compare(own.values[0], null.values)
        found = [*own.causes.values(), *null.causes.values(), _ZERO_MEAN]
        kept = ((0, why) for why in found if why.is_unreliable or np.isnan(values).any())
        return Result(values[np.newaxis], first_causes(kept))

    def _measure_surrogates(self, signal: Block) -> Result:
        """The estimator's features of each surrogate of one row, made a few at a time."""
        channels = as_rows(signal.values)
        is_joint = self.method == "joint-phase" and len(channels) > 1
        bounds = Segments.of(channels[:1] if is_joint else channels).bounds.tolist()
        pieces = [(slice(None) if is_joint else row, slice(*ends)) for row, *ends in bounds]
        generators = [self._generator(channels[piece].ravel()) for piece in pieces]
        size = max(4 * BLOCK_SAMPLES // channels.size, 1)
        results = []
        for first in range(0, self.n_surrogates, size):
            count = min(size, self.n_surrogates - first)
            made = np.full((count, *channels.shape), np.nan)
            for piece, rng in zip(pieces, generators, strict=True):
                made[:, *piece] = MAKERS[self.method](channels[piece], count, rng)
            if self.match_ends and self.method.endswith("phase"):
                made = _quantised_like(made, channels)
            some = signal.take(np.zeros(count, int), made.reshape(count, *signal.values.shape[1:]))
            some = some._replace(is_clean=False).as_filter_output()
            results.append(self._node(self.estimator_).measure(some, self._n_features()))
        causes = first_causes((0, why) for result in results for why in result.causes.values())
        return Result(np.vstack([one.values for one in results]), causes).within("in a surrogate")

    def _generator(self, x: Array) -> np.random.Generator:
        """A generator seeded by the signal's ranks, so that unit and batch do not matter."""
        order = np.argsort(x, kind="stable").astype("<i8")
        return np.random.default_rng([self.seed_, xxh3_64_intdigest(order.data)])

    def _compare(self, own: Array, null: Array) -> Array:
        """The output for each feature, from the signal's values and those of its surrogates."""
        if self.output == "ratio":
            means = null.mean(axis=0)
            return own / np.where(means, means, np.nan)
        # What the surrogates preserve differs from the signal's value by rounding alone.
        rounding = 1e-9 * abs(null).max(axis=0)
        n_below = (null <= own + rounding).sum(axis=0)
        n_above = (null >= own - rounding).sum(axis=0)
        less, greater = (1 + np.array([n_below, n_above])) / (1 + len(null))
        two_sided = np.minimum(2 * np.minimum(less, greater), 1)
        pvalues = {"less": less, "greater": greater, "two-sided": two_sided}[self.alternative]
        return np.where(np.isnan(own + rounding), np.nan, pvalues)
