"""Any measure at many time scales."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

import numpy as np
from joblib import parallel_config

from .._core import notices
from .._core.base import sampling_rates
from .._core.batch import Batch
from .._core.block import Block, Training
from .._core.docs import documented
from .._core.measure import Measure
from .._core.nested import check_transformer, fit_nested, fresh_copy, run_fitted
from .._core.params import MAX_SCALES, are_sizes, check_flags, check_option, is_integer, refuse
from .._core.undefined import Cause, Result
from .._kernels import coarse
from .._kernels.jit import Array, per_row
from .._measures.matching import SampEnTransformer
from .._measures.tolerance import RelativeTolerance


@documented()
@dataclass(repr=False, eq=False)
class MultiscaleEntropy(Measure):
    r"""A measure of the signal at many time scales, each made by averaging neighbouring samples.

    For k features a signal, maps ``(n_epochs, n_times)`` to ``(n_epochs, n_scales * k)``, and
    ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * n_scales * k)``.

    Parameters
    ----------
    {estimator}
        None is ``SampEnTransformer()``.
    scales : int or list of int, default=20
        The scales, or n for 1 to n. At most 10,000 of them.
    method : {"coarse", "composite", "refined-composite"}, default="coarse"
        "coarse" averages windows that start at the first sample. "composite" does so from each of
        the scale's offsets, for series of equal length, and takes the mean of their values.
        "refined-composite" pools their counts or pattern frequencies instead, which sample, fuzzy,
        permutation and dispersion entropy and information have.
    fixed_tolerance : bool, default=True
        Whether a relative tolerance comes from each original signal's SD at every scale. If False,
        it comes from each coarse series. `fit` warns where a step ahead of the measure keeps the
        tolerance from being fixed.
    {estimator_options}

    Attributes
    ----------
    scales_ : ndarray of shape (n_scales,)
        The scales in use.
    estimators_ : list of transformers
        The fitted estimator of each scale, with any ``sfreq`` of ours divided by the scale. Scales
        share one where there is nothing to learn.
    features_ : list of list of str
        The names of each scale's features.

    Notes
    -----
    .. math:: y_j = \frac{1}{s} \sum_{i=0}^{s-1} x_{js + i}

    Samples beyond the last whole window are dropped. Binarizers see each coarse series afresh.

    References
    ----------
    Costa, M., Goldberger, A. L. and Peng, C.-K. (2002). Multiscale entropy analysis of complex
    physiologic time series. Physical Review Letters 89, 068102.

    Wu, S.-D., Wu, C.-W., Lin, S.-G., Lee, K.-Y. and Peng, C.-K. (2014). Analysis of complex time
    series using refined composite multiscale entropy. Physics Letters A 378, 1369-1374.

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

    def set_params(self, **params: Any) -> Self:
        """Set parameters. ``estimator__r`` and its kin also reach the default estimator."""
        if params.get("estimator", self.estimator) is None and any("__" in key for key in params):
            params["estimator"] = SampEnTransformer()
        return super().set_params(**params)

    def _check_params(self) -> None:
        if self.estimator is not None:
            check_transformer("estimator", self.estimator)
        if not are_sizes(self._scales(), low=1):
            allowed = f"an integer from 1 to {MAX_SCALES}, or a list of distinct integers >= 1"
            raise refuse("scales", self.scales, allowed)
        check_option("method", self.method, ("coarse", "composite", "refined-composite"))
        check_flags(fixed_tolerance=self.fixed_tolerance)

    def _scales(self) -> Any:
        scales: Any = self.scales
        return range(1, min(int(scales), MAX_SCALES + 1) + 1) if is_integer(scales) else scales

    def _learn(self, training: Training) -> None:
        self.scales_, self.method_ = np.array(self._scales(), dtype=np.int64), self.method
        # Heard in this thread, even from measures that are hidden in somebody else's code.
        with notices.collect() as heard, parallel_config(backend="sequential"):
            fitted = list(self._fit_scales(training))
        self.estimators_ = [estimator for estimator, _ in fitted]
        self.features_ = [names for _, names in fitted]
        if self.fixed_tolerance:
            tolerances = {notice for notice in heard if isinstance(notice, RelativeTolerance)}
            self._account_for(tolerances, training)

    def _account_for(self, tolerances: set[RelativeTolerance], training: Training) -> None:
        for measure, fixed in tolerances:
            if fixed:  # but from this input, which an outer wrapper may have coarse-grained
                notices.report(RelativeTolerance(measure, training.has_original_sd))
        if unfixed := sorted(measure for measure, fixed in tolerances if not fixed):
            notices.warn(
                UserWarning(
                    f"The tolerance of {', '.join(unfixed)} cannot be fixed from the original "
                    "signal, because another step comes between; it follows each coarse series "
                    "instead. Move that step ahead of MultiscaleEntropy, or set relative=False, "
                    "or set fixed_tolerance=False to accept this."
                )
            )

    def _fit_scales(self, training: Training) -> Iterator[tuple[Any, list[str]]]:
        template = SampEnTransformer() if self.estimator is None else self.estimator
        rates = sampling_rates(template)
        shared = None
        for scale in self.scales_.tolist():
            if shared:
                yield shared
                continue
            estimator = fresh_copy(template)
            if rates:
                estimator.set_params(**{path: rate / scale for path, rate in rates.items()})
            series = training.derive(
                partial(self._coarse_blocks, scales=[scale]),
                has_original_sd=self.fixed_tolerance,
                pooled=self.method_ == "refined-composite",
            )
            try:
                fitted = estimator, fit_nested(estimator, series)
            except ValueError as error:
                if scale > 1:
                    error.args = (f"At scale {scale}: {error}",)
                raise
            if not (rates or series.was_read):
                shared = fitted
            yield fitted

    def _blocks_a_chunk(self, batch: Batch) -> int:
        # Coarse series are short, and after each call on them a thread queues for the GIL.
        return 2 if self.method_ == "coarse" else 1

    def _n_offsets(self, scale: int) -> int:
        return 1 if self.method_ == "coarse" else scale

    def _coarse_blocks(self, block: Block, scales: list[int]) -> Iterator[Block]:
        """For each scale, a block with a row for each signal and offset."""
        sd = block.reference_sd() if self.fixed_tolerance and block.n_times else None
        stepped = None
        for scale in scales:
            n_offsets = self._n_offsets(scale)
            n_windows = max(block.n_times - n_offsets + 1, 0) // scale
            if n_windows == 0:
                yield block.derive(block.values[:, :0])
            elif scale == 1:
                yield block.derive(block.values, sd)
            else:
                if stepped is None:
                    stepped = per_row(coarse.in_steps, block.values, shape=(block.n_times + 2,))
                means = per_row(coarse.window_means, stepped, scale, shape=(n_offsets, n_windows))
                yield block.derive(
                    means.reshape(-1, n_windows),
                    None if sd is None else sd.repeat(n_offsets),
                    n_offsets if self.method_ == "refined-composite" else 1,
                )

    def _measure(self, block: Block) -> Result:
        scales = self.scales_.tolist()
        parts = zip(
            scales,
            self._coarse_blocks(block, scales),
            self.estimators_,
            self.features_,
            strict=True,
        )
        return Result.side_by_side(
            self._over_offsets(run_fitted(estimator, series, len(names)), len(block.values), scale)
            for scale, series, estimator, names in parts
        )

    def _over_offsets(self, result: Result, n_signals: int, scale: int) -> Result:
        n_rows = len(result.values) // n_signals
        values: Array = result.values
        if n_rows > 1:
            values = values.reshape(n_signals, n_rows, -1).mean(axis=1)
        causes = {row // n_rows: self._at_scale(why, scale) for row, why in result.causes.items()}
        return Result(values, causes)

    def _at_scale(self, cause: Cause, scale: int) -> Cause:
        if cause.samples_needed and scale > 1:
            needed = cause.samples_needed * scale + self._n_offsets(scale) - 1
            cause = Cause(
                f"{cause.problem} ({needed} before coarse-graining)", cause.remedy, needed
            )
        return cause.within(f"at scale {scale}")

    def _names(self) -> list[str]:
        pairs = zip(self.scales_, self.features_, strict=True)
        return [f"{name}_scale{scale}" for scale, names in pairs for name in names]

    def _n_features(self) -> int:
        return sum(map(len, self.features_))
