"""Any measure at many time scales."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from .._core import Block, Cause, Feature, Result, TrainingData
from .._core.feature import restored, stored
from .._core.gaps import split_by_gaps
from .._core.node_tree import build_tree
from .._core.result import first_causes
from .._core.runner import Plan
from .._core.segments import is_fragmented
from .._core.training_data import SignalsNeeded
from .._core.traversal import check_transformer, find_setting
from .._kernels.jit import Array
from .._measures.sample_entropy import SampEnTransformer
from .._utils.validation import (
    MAX_SCALES,
    are_sizes,
    check_flags,
    check_option,
    invalid_parameter,
    is_integer,
)
from .._utils.warning import warn
from . import _coarse_graining as coarse
from ._rescaling import at_scale, follows_the_scale, warn_if_not_rescaled
from ._wrapper import Wrapper, names_of

_LONG_SERIES = 250  # samples; a longer series has enough templates even between gaps
_LONG_SEGMENT = 14  # samples of a coarse series; mostly shorter segments draw a warning
_USUAL_R = 0.05  # a user who sets a smaller r has allowed for the low variance of SD series
_NO_SD = Cause(
    "a window of one sample has no SD", "Start the scales at 2, as in scales=range(2, 21)"
)


@dataclass(repr=False, eq=False)
class MultiscaleEntropy(Wrapper):
    r"""Multiscale entropy (MSE), or any other measure, of the signal at many time scales.

    For k features a signal, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_scales * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_scales * k)``.

    Parameters
    ----------
    estimator : transformer
        A measure, a FeatureUnion or Pipeline of measures, or a third-party transformer, which
        receives one channel of one epoch in each row. This wrapper's `n_jobs` and `nan_policy`
        apply to it. None is ``SampEnTransformer()``.
    scales : int or list of int, default=20
        The scales, or n for 1 to n. At most 10,000 of them.
    method : str, default="coarse"
        How a signal is coarse-grained at scale s.

        - "coarse": the means of windows of s samples, without overlap.
        - "composite": the same from each of the s offsets, and the mean of their values.
        - "refined-composite": the offsets pool their counts, for measures that count templates or
          patterns. On short epochs it is undefined less often than the two above.
        - "moving": the running mean of s samples, with the estimator's ``delay`` times s.
        - "lowpass": every s-th sample after an order-6 Butterworth filter at the new Nyquist
          frequency, run both ways.
        - "time-shift": the mean value of the s series ``x[k::s]``, with no averaging of samples.
        - "sd": the standard deviations of the windows. Scale 1 is undefined.
    fixed_tolerance : bool, default=True
        Whether a relative tolerance comes from each original signal's SD at every scale. If False,
        it comes from each coarse series. `fit` warns where the tolerance cannot be fixed: behind
        another step, or in a third-party function. For your own code, use :class:`BaseMeasure`.
    summary : {None, "sum"}, default=None
        "sum" gives the complexity index in place of the curve: each feature's sum over the scales,
        which is NaN if any scale is.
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
    scales_ : ndarray of shape (n_scales,)
        The scales in use.
    estimators_ : list of transformers
        The fitted estimator of each scale, with any ``sfreq`` in it divided by the scale. Scales
        share one where there is nothing to learn.
    features_ : list of list of str
        The names of each scale's features.

    See Also
    --------
    multiscale_entropy, join_epochs, FrequencyBands, SlidingWindow, plot.multiscale_curves

    Notes
    -----
    .. math:: y_j = \frac{1}{s} \sum_{i=0}^{s-1} x_{js + i}

    Samples beyond the last whole window are dropped. Binarizers see each coarse series afresh.
    With ``nan_policy="omit"``, each segment between gaps is coarse-grained alone, except that
    ``method="lowpass"`` bridges the gaps as :class:`BandpassFilter` does.

    References
    ----------
    Costa, M., Goldberger, A. L. and Peng, C.-K. (2002). Multiscale entropy analysis of complex
    physiologic time series. Physical Review Letters 89, 068102. doi:10.1103/PhysRevLett.89.068102

    Wu, S.-D., Wu, C.-W., Lin, S.-G., Lee, K.-Y. and Peng, C.-K. (2014). Analysis of complex time
    series using refined composite multiscale entropy. Physics Letters A 378, 1369-1374.
    doi:10.1016/j.physleta.2014.03.034

    Azami, H. and Escudero, J. (2018). Coarse-graining approaches in univariate multiscale sample
    and dispersion entropy. Entropy 20, 138.

    Costa, M. and Goldberger, A. L. (2015). Generalized multiscale entropy analysis: application to
    quantifying the complex volatility of human heartbeat time series. Entropy 17, 1197-1203.

    Pham, T. D. (2017). Time-shift multiscale entropy analysis of physiological signals. Entropy 19,
    257.

    Examples
    --------
    White noise averages away, so its entropy falls with the scale:

    >>> import numpy as np
    >>> from skcomplexity import MultiscaleEntropy
    >>> multiscale = MultiscaleEntropy(scales=[1, 4, 16])
    >>> multiscale.fit_transform(np.random.RandomState(0).randn(1, 20_000)).round(1)
    array([[2.5, 1.8, 1.1]])
    >>> multiscale.get_feature_names_out().tolist()
    ['sampen_scale1', 'sampen_scale4', 'sampen_scale16']
    """

    estimator: Any = None
    scales: int | Sequence[int] = 20
    method: str = "coarse"
    fixed_tolerance: bool = True
    summary: str | None = field(default=None, kw_only=True)

    _default_estimator = SampEnTransformer

    def _check_params(self) -> None:
        check_transformer("estimator", self._template())
        if not are_sizes(self._scales(), low=1):
            allowed = f"an integer from 1 to {MAX_SCALES}, or a list of distinct integers >= 1"
            raise invalid_parameter("scales", self.scales, allowed)
        check_option("method", self.method, coarse.METHODS)
        if not (self.summary is None or (isinstance(self.summary, str) and self.summary == "sum")):
            raise invalid_parameter("summary", self.summary, "None or 'sum'")
        check_flags(fixed_tolerance=self.fixed_tolerance)

    def _scales(self) -> Any:
        """The parameter as a sequence. A huge integer is cut to just beyond the limit."""
        scales: Any = self.scales
        return range(1, min(int(scales), MAX_SCALES + 1) + 1) if is_integer(scales) else scales

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if max(self._scales()) > 1:
            warn_if_not_rescaled(self.estimator, self.method)
        tolerances = [
            r for part, r in find_setting(self._template(), "r") if getattr(part, "relative", False)
        ]
        if self.method == "sd" and self.fixed_tolerance and max(tolerances, default=0) >= _USUAL_R:
            warn(
                "With method='sd' the series vary far less than the signal, so under a tolerance "
                "fixed from the signal the entropy collapses to 0. Set fixed_tolerance=False."
            )

    def _learn(self, training: TrainingData) -> None:
        self.scales_ = np.array(self._scales(), dtype=np.int64)
        self.method_ = self.method
        scales = self.scales_.tolist()
        if shared := self._fit_for_all_scales(training):
            fitted = [shared] * len(scales)
        else:
            fitted = [self._fit_at(scale, self._series_of(training, scale)) for scale in scales]
        self.estimators_ = [estimator for estimator, _ in fitted]
        self.fields_ = [fields for _, fields in fitted]
        self._n_features()  # raises if they cannot be summed

    def _fit_for_all_scales(self, training: TrainingData) -> tuple[Any, Any] | None:
        """One fitted estimator and its fields, if it depends on neither the scale nor the data."""
        if follows_the_scale(self._template(), self.method_, knows_rate=bool(training.sfreq)):
            return None
        try:
            return self._fit_at(1, self._series_of(training, 1).withheld())
        except SignalsNeeded:
            return None

    def _series_of(self, training: TrainingData, scale: int) -> TrainingData:
        """The training data at one scale."""
        method = self.method_
        changes = dict[str, Any]()
        if training.lengths:
            changes["lengths"] = tuple(
                coarse.series_length(method, scale, n) for n in training.lengths
            )
        if self.fixed_tolerance and training.tolerance != "lost":
            changes["tolerance"] = "fixed"
        return training.derive(
            partial(self._blocks, scales=[scale]),
            sfreq=training.sfreq and training.sfreq / coarse.stride(method, scale),
            pooled=method == "refined-composite",
            **changes,
        )

    def _fit_at(self, scale: int, series: TrainingData) -> tuple[Any, Any]:
        """A copy of the estimator that is fitted on one scale's series, and its stored features."""
        estimator = at_scale(self._template(), self.method_, scale)
        try:
            return estimator, stored(build_tree(estimator).fit(series))
        except ValueError as error:
            if scale > 1:
                error.args = (f"At scale {scale}: {error}",)
            raise

    @property
    def features_(self) -> list[list[str]]:
        return [names_of(fields) for fields in self.fields_]

    def _plan(self) -> Plan:
        # Coarse series are short, and after each call on them a thread queues for the GIL.
        return super()._plan()._replace(blocks_per_chunk=2 if self.method_ == "coarse" else 1)

    def _blocks(self, block: Block, scales: list[int]) -> Iterator[Block]:
        return coarse.coarse_blocks(block, self.method_, scales, bool(self.fixed_tolerance))

    def _measure(self, block: Block) -> Result:
        return split_by_gaps(self._curves, self._curves, block, self._n_features())

    def _curves(self, block: Block) -> Result:
        """The features of each row at every scale, or their sum over the scales."""
        scales = self.scales_.tolist()
        n_rows = len(block.values)
        parts = zip(
            scales, self._blocks(block, scales), self.estimators_, self.fields_, strict=True
        )
        values, causes = Result.hstack(
            Result.undefined(n_rows, len(fields), _NO_SD.within("at scale 1"))
            if scale == 1 and self.method_ == "sd"
            else self._over_series(
                self._node(estimator).measure(series, len(fields)), n_rows, scale
            )
            for scale, series, estimator, fields in parts
        )
        if self.summary:
            values = values.reshape(n_rows, len(scales), -1).sum(axis=1)
        result = Result(values, causes)
        hop = coarse.stride(self.method_, max(scales))
        if not block.has_gaps or hop == 1 or block.n_times > _LONG_SERIES * hop:
            return result
        return result.mark_unreliable(
            is_fragmented(block, _LONG_SEGMENT * hop),
            f"at scale {max(scales)}, gaps cut a short series into segments of a few samples",
            "Use smaller scales, or pool more trials with join_epochs",
        )

    def _over_series(self, result: Result, n_rows: int, scale: int) -> Result:
        """Average over the series that each signal has at one scale, as "composite" does."""
        n_series = len(result.values) // n_rows
        values: Array = result.values
        if n_series > 1:
            values = values.reshape(n_rows, n_series, -1).mean(axis=1)
        placed = {why: self._at_scale(why, scale) for why in set(result.causes.values())}
        causes = ((row // n_series, placed[why]) for row, why in result.causes.items())
        return Result(values, first_causes(causes))

    def _at_scale(self, cause: Cause, scale: int) -> Cause:
        """A nested measure's cause, with the scale, and with lengths in samples of the input."""
        if cause.samples_needed and scale > 1:
            needed = coarse.length_needed(self.method_, scale, cause.samples_needed)
            problem = f"{cause.problem} ({needed} before coarse-graining)"
            cause = cause._replace(problem=problem, samples_needed=needed)
        return cause.within(f"at scale {scale}")

    def _fields(self) -> list[Feature]:
        if self.summary:
            return [one.turned_into("sum") for one in restored(self.fields_[0])]
        return [
            one.qualified("scale", scale)._replace(
                center=one.center and one.center * coarse.stride(self.method_, scale)
            )
            for scale, fields in zip(self.scales_.tolist(), self.fields_, strict=True)
            for one in restored(fields)
        ]

    def _n_features(self) -> int:
        if not self.summary:
            return sum(map(len, self.fields_))
        if any(
            names_of(one) != names_of(self.fields_[0])
            for one in self.fields_
            if one is not self.fields_[0]
        ):
            raise invalid_parameter(
                "summary", self.summary, "None if the scales have different features"
            )
        return len(self.fields_[0])


def multiscale_entropy(
    x: Any,
    scales: int | Sequence[int] = 20,
    m: int = 2,
    r: float = 0.15,
    method: str = "coarse",
    *,
    fixed_tolerance: bool = True,
    summary: str | None = None,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Multiscale sample entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    scales : int or list of int, default=20
        The scales, or n for 1 to n.
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance, as a fraction of the signal's SD.
    method, fixed_tolerance, summary
        As for :class:`MultiscaleEntropy`.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    entropy : ndarray of shape (..., n_scales)
        In nats, NaN where undefined. With ``summary="sum"``, one value per signal.

    See Also
    --------
    MultiscaleEntropy, sample_entropy

    Notes
    -----
    .. math:: \mathrm{MSE}(s) = \mathrm{SampEn}(y), \qquad y_j = \frac{1}{s} \sum_{i<s} x_{js + i}

    References
    ----------
    Costa, M., Goldberger, A. L. and Peng, C.-K. (2002). Multiscale entropy analysis of complex
    physiologic time series. Physical Review Letters 89, 068102. doi:10.1103/PhysRevLett.89.068102

    Wu, S.-D., Wu, C.-W., Lin, S.-G., Lee, K.-Y. and Peng, C.-K. (2014). Analysis of complex time
    series using refined composite multiscale entropy. Physics Letters A 378, 1369-1374.
    doi:10.1016/j.physleta.2014.03.034

    Azami, H. and Escudero, J. (2018). Coarse-graining approaches in univariate multiscale sample
    and dispersion entropy. Entropy 20, 138.

    Costa, M. and Goldberger, A. L. (2015). Generalized multiscale entropy analysis: application to
    quantifying the complex volatility of human heartbeat time series. Entropy 17, 1197-1203.

    Pham, T. D. (2017). Time-shift multiscale entropy analysis of physiological signals. Entropy 19,
    257.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multiscale_entropy
    >>> multiscale_entropy(np.random.RandomState(0).randn(20_000), [1, 4, 16]).round(1)
    array([2.5, 1.8, 1.1])
    """
    options: dict[str, Any] = {"summary": summary, "n_jobs": n_jobs, "nan_policy": nan_policy}
    measure = MultiscaleEntropy(SampEnTransformer(m, r), scales, method, fixed_tolerance, **options)
    return measure._as_function(x, keep_axis=summary is None)
