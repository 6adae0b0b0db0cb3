"""The base of the measures: the computation on a block, and its edge cases."""

from copy import copy
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from .._io.provenance_array import ProvenanceArray
from .._io.reading import read_signals
from .._kernels.jit import Array
from .._utils.arrays import as_float64
from .block import Block
from .feature import Feature
from .feature_extractor import FeatureExtractor
from .gaps import coverage, mean_over_segments, split_by_gaps, with_gaps, with_shared_gaps
from .result import FLAT, Cause, Result, too_short
from .segments import Segments
from .single_signal import measure_one

_LEAST_COVERAGE = 0.5  # a signal with less draws a warning
# These say how to run a measure, and are no part of its definition.
_NOT_DEFINING = {"n_jobs", "nan_policy", "cache", "verbose", "ch_names"}


class Measure(FeatureExtractor):
    """The base of every measure. docs/adding-a-measure.md says how to write one.

    A measure supplies `_feature_names` and `_compute`, and as needed `_check_params`,
    `_min_length`, `_learn` and `_undefined`. A block reaches `_compute` through `_measure`, which
    separates the signals with gaps, and `_evaluate`, which deals with short signals and undefined
    values.
    """

    #: Why `_compute` gives NaN for a signal that is neither short nor flat.
    _undefined: ClassVar[Cause] = Cause("the signal has no defined value", "Impute the feature")

    @property
    def _feature_names(self) -> tuple[str, ...]:
        """The names of one row's features."""
        raise NotImplementedError

    def _compute(self, block: Block) -> Array | Result:
        """The features of signals that are long enough, NaN or inf where undefined.

        A `Result` can also give some rows a cause of their own, or mark them as unreliable.
        """
        raise NotImplementedError

    def _min_length(self) -> int:
        """The fewest samples that `_compute` can work on."""
        return 1

    def _params_as_used(self, n_times: int | None) -> dict[str, Any]:
        """For the descriptions: the parameters whose value is not the given one.

        Most are defaults that follow the length of the signals, which is None if it is unknown.
        """
        return {}

    def _fields(self) -> list[Feature]:
        return [self._feature(name) for name in self._feature_names]

    def _feature(self, name: str) -> Feature:
        """One named feature, with the parameters that `describe_features` quotes."""
        params = vars(self) | self._params_as_used(None)
        plain = tuple(
            (key, value if isinstance(value, Real | str | np.bool_ | None) else None)
            for key, value in params.items()
            if not (key in _NOT_DEFINING or key.endswith("_"))
        )
        return Feature(name, source=(type(self).__name__, name, plain))

    def _n_features(self) -> int:
        return len(self._feature_names)

    def _measure(self, block: Block) -> Result:
        if self._all_channels and block.values.ndim == 2:
            block = block._replace(values=block.values[:, np.newaxis])
        if not block.has_gaps:
            return self._evaluate(block)
        block = (with_shared_gaps(block) if self._all_channels else block).with_memo()
        return split_by_gaps(self._evaluate, self._evaluate_with_gaps, block, self._n_features())

    def _evaluate_with_gaps(self, block: Block) -> Result:
        """`_evaluate`, for signals that all have gaps."""
        if self._capabilities.handles_gaps:
            result = self._evaluate(block)
        else:
            result = mean_over_segments(self._evaluate, block, self._n_features())
        return result.mark_unreliable(
            coverage(block) < _LEAST_COVERAGE,
            "over half of the samples are missing",
            "Drop such epochs, or in SlidingWindow set min_coverage=0.5",
        )

    def _evaluate(self, block: Block) -> Result:
        """Call `_compute` if the signals are long enough, and find a cause for each NaN or inf."""
        n_times = block.values.shape[-1]
        needed = self._min_length()
        if n_times < needed:
            return Result.undefined(block.n_results, self._n_features(), too_short(n_times, needed))
        if not block.is_clean:
            block = block.restore_ties()
        if block.is_quiet:
            found = self._compute(block)
        else:
            with np.errstate(divide="ignore", invalid="ignore"):
                found = self._compute(block)
        values, causes = found if isinstance(found, Result) else (found, {})
        values = values.reshape(block.n_results, -1)
        defined = np.isfinite(values)
        if False not in defined.tobytes():  # on a few values, several times as fast as all()
            return Result(values, causes)
        pools = block.values.reshape(block.n_results, block.pool, *block.values.shape[1:])
        for row in np.flatnonzero(~defined.all(axis=1)).tolist():
            causes[row] = self._explain(pools[row], block.has_gaps, causes.get(row))
        return Result(np.where(defined, values, np.nan), causes)

    def _as_function(self, x: Any, keep_axis: bool = False) -> Any:
        if type(x) in (np.ndarray, ProvenanceArray) and x.ndim == 1 and not keep_axis:
            value = measure_one(self, x)
            if value is not None:
                return value
        return super()._as_function(x, keep_axis)

    def _on_one_signal(self, x: Any) -> tuple[Self, Block]:
        """A fitted copy of this measure, and one signal as a block, for a diagnostic plot."""
        measure = copy(self)
        if "n_channels_" not in vars(self):
            measure._fit_as_function(x)
        measure._check_all_params()
        batch, leading = read_signals(x)
        if batch.n_signals != 1:
            raise ValueError(f"x must be one signal, but holds signals in the shape {leading}.")
        batch = self._admit(batch)
        self._warn_of_spans(batch)
        if not (self._capabilities.handles_gaps and self.nan_policy == "omit"):
            batch.check_finite("Pass a segment without gaps")
        [(_, signal)] = batch.chunks()
        return measure, with_gaps(Block(as_float64(signal))).restore_ties()

    def _explain(self, pool: Array, has_gaps: bool, own: Cause | None) -> Cause:
        """Why the result of these rows is undefined. ``own`` is the cause that `_compute` gave."""
        if has_gaps and (longest := Segments.of(pool).lengths.max()) < self._min_length():
            return too_short(longest, self._min_length()).within("in the longest segment")
        if own and not own.is_unreliable:
            return own
        axes = (0, 2) if self._all_channels else None
        is_flat = np.fmin.reduce(pool, axis=axes) == np.fmax.reduce(pool, axis=axes)
        if not is_flat.any():
            return self._undefined
        return FLAT._replace(channel=int(is_flat.argmax())) if self._all_channels else FLAT
