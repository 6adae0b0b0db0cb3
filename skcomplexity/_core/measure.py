"""The contract of every measure: signals in, a table of named features out."""

from copy import copy
from dataclasses import dataclass
from numbers import Real
from typing import Any, ClassVar, Self

import numpy as np

from .._io.batch import Batch
from .._io.reading import read_signals
from .._kernels.jit import Array
from .._utils import warning
from .._utils.validation import check_flags, is_integer
from .block import Block, as_float64
from .cache import fingerprint
from .feature import Feature, for_each_channel, own_channels
from .gaps import coverage, mean_over_stretches, split_by_gaps, with_gaps, with_shared_gaps
from .input_layout import channel_names
from .report import report
from .result import FLAT, Cause, Result, too_short
from .runner import Plan, tabulate
from .segments import Stretches
from .signal_estimator import SignalEstimator, all_or_nothing
from .single_signal import measure_one
from .traversal import is_intact

_LEAST_COVERAGE = 0.5
_NOT_DEFINING = {"n_jobs", "nan_policy", "cache", "verbose", "ch_names"}


@dataclass(kw_only=True, repr=False, eq=False)
class FeatureExtractor(SignalEstimator):
    """Base of all that gives a table of features: `Measure`, and the wrappers around measures."""

    n_jobs: int | None = None
    nan_policy: str = "raise"
    cache: bool = True
    verbose: bool = False
    ch_names: Any = None

    def _fields(self) -> list[Feature]:
        """The features of one row of a block."""
        raise NotImplementedError

    def _n_features(self) -> int:
        return len(self._fields())

    def _measure(self, block: Block) -> Result:
        """The features of any signals, with a cause for each NaN."""
        raise NotImplementedError

    def _plan(self) -> Plan:
        return Plan(
            self._measure,
            self._n_features(),
            self.nan_policy,
            self._own_channels if self._all_channels else None,
            fingerprint(self) if self.cache and self._capabilities.cached else None,
            needs_start=self._needs_start(),
        )

    def _needs_start(self) -> bool:
        return self._capabilities.needs_start

    def _own_channels(self) -> Array:
        return np.array(own_channels(self._fields()))

    def _check_all_params(self) -> None:
        check_flags(cache=self.cache)
        if not is_integer(self.verbose):  # scikit-learn's users write verbose=1
            check_flags(verbose=self.verbose)
        super()._check_all_params()

    def transform(self, X: Any) -> Array:
        """Measure every epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs, Evoked or Raw.

        Returns
        -------
        features : ndarray of shape (n_epochs, n_features)
            Float64, in the order of `get_feature_names_out`, NaN where undefined.
        """
        with warning.one_warning():
            return self._transform(self._transform_input(X))

    def fit_transform(self, X: Any, y: Any = None) -> Array:
        """Fit, then transform, reading X once.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs, Evoked or Raw.
        y : array-like of shape (n_epochs,), default=None
            Labels, used only by a nested transformer that learns from them.

        Returns
        -------
        features : ndarray of shape (n_epochs, n_features)
            Float64, in the order of `get_feature_names_out`, NaN where undefined.
        """
        if not is_intact(self, FeatureExtractor):
            return self.fit(X, y).transform(X)
        with all_or_nothing(self):
            return self._transform(self._fit_input(X, y))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name each feature by its channel, its measure, and its scale, band or window.

        Parameters
        ----------
        input_features : array-like of str, default=None
            For input with a channel axis, names for channels that have none yet.

        Returns
        -------
        names : ndarray of shape (n_features,)
            Strings such as ``"Cz_sampen_scale3"``.
        """
        channels = channel_names(self, input_features)
        return np.array([column.name(channels) for column in self._columns()], dtype=object)

    def _columns(self) -> list[Feature]:
        """The features of a whole epoch."""
        fields = self._fields()
        if not (self.n_channels_ or self.ch_names_):
            return [one._replace(channel=None, channel2=None) for one in fields]
        return fields if self._all_channels else for_each_channel(fields, self.n_channels_ or 1)

    def _call(self, x: Any, keep_axis: bool = False) -> Any:
        """Act as the measure's plain function: any leading axes, a float for one value."""
        with warning.one_warning():
            batch, leading = self._fit_call(x)
            values = self._transform(batch)
        n_features = self._n_features()
        values = values.reshape(leading + (n_features,) * (keep_axis or n_features > 1))
        return values if values.ndim else float(values)

    def _fit_call(self, x: Any) -> tuple[Batch, tuple[int, ...]]:
        self.cache = False
        self._check_all_params()
        batch, leading = read_signals(x, self._signal_ndim, self._all_channels)
        batch = self._admit(batch)
        self._fit_batch(batch, None, each_alone=True)
        return batch, leading

    def _transform(self, batch: Batch) -> Array:
        name = type(self).__name__
        with self._locating_gaps(batch):
            table = tabulate(self._plan(), batch, self.n_jobs, name if self.verbose else None)
        if table.causes:
            report(name, table, batch, self._all_channels)
        return table.values.reshape(len(batch.epochs), -1)


class Measure(FeatureExtractor):
    """Base of every measure. docs/adding-a-measure.md says how to write one.

    A measure supplies `_features` and `_compute`, and as needed `_check_params`, `_min_length`,
    `_learn` and `_undefined`.
    """

    #: Why `_compute` gives NaN for a signal that is neither short nor flat.
    _undefined: ClassVar[Cause] = Cause("the signal has no defined value", "Impute the feature")

    @property
    def _features(self) -> tuple[str, ...]:
        """The names of one row's features."""
        raise NotImplementedError

    def _compute(self, block: Block) -> Array | Result:
        """The features of signals that are long enough, NaN or inf where undefined.

        A `Result` can also give some rows a cause of their own, or mark them as unreliable.
        """
        raise NotImplementedError

    def _min_length(self) -> int:
        return 1

    def _fields(self) -> list[Feature]:
        return [self._feature(name) for name in self._features]

    def _feature(self, name: str) -> Feature:
        params = ((key, value) for key, value in vars(self).items() if key not in _NOT_DEFINING)
        plain = tuple(
            (key, value if isinstance(value, Real | str | np.bool_ | None) else None)
            for key, value in params
            if not key.endswith("_")
        )
        return Feature(name, source=(type(self).__name__, name, plain))

    def _n_features(self) -> int:
        return len(self._features)

    def _measure(self, block: Block) -> Result:
        if self._all_channels and block.values.ndim == 2:
            block = block._replace(values=block.values[:, np.newaxis])
        if not block.has_gaps:
            return self._evaluate(block)
        block = (with_shared_gaps(block) if self._all_channels else block).sharing()
        return split_by_gaps(self._evaluate, self._evaluate_with_gaps, block, self._n_features())

    def _evaluate_with_gaps(self, block: Block) -> Result:
        if self._capabilities.handles_gaps:
            result = self._evaluate(block)
        else:
            result = mean_over_stretches(self._evaluate, block, self._n_features())
        return result.unreliable_where(
            coverage(block) < _LEAST_COVERAGE,
            "over half of the samples lie in gaps",
            "Drop such epochs, or in SlidingWindow set min_coverage=0.5",
        )

    def _evaluate(self, block: Block) -> Result:
        n_times = min(block.values.shape[-self._signal_ndim :])
        needed = self._min_length()
        if n_times < needed:
            return Result.undefined(block.n_results, self._n_features(), too_short(n_times, needed))
        if self._signal_ndim > 1:
            rows = block._replace(values=block.values.reshape(len(block.values), -1)).exact()
            block = rows._replace(values=rows.values.reshape(block.values.shape))
        block = block.exact()
        with np.errstate(divide="ignore", invalid="ignore"):
            found = self._compute(block)
        values, causes = found if isinstance(found, Result) else (found, {})
        values = values.reshape(block.n_results, -1)
        defined = np.isfinite(values)
        if np.count_nonzero(defined) == defined.size:  # several times as quick as all()
            return Result(values, causes)
        pools = block.values.reshape(block.n_results, block.pool, *block.values.shape[1:])
        for row in np.flatnonzero(~defined.all(axis=1)).tolist():
            causes[row] = self._explain(pools[row], block.has_gaps, causes.get(row))
        return Result(np.where(defined, values, np.nan), causes)

    def _call(self, x: Any, keep_axis: bool = False) -> Any:
        if type(x) is np.ndarray and x.ndim == 1 and not keep_axis:
            value = measure_one(self, x)
            if value is not None:
                return value
        return super()._call(x, keep_axis)

    def _on_one_signal(self, x: Any) -> tuple[Self, Block]:
        """A fitted copy of this measure, and a user's single signal, for a method that shows it."""
        measure = copy(self)
        if "n_channels_" not in vars(self):
            measure._fit_call(x)
        measure._check_all_params()
        batch, leading = read_signals(x)
        if batch.n_signals != 1:
            raise ValueError(f"x must be one signal, but holds signals in the shape {leading}.")
        batch = self._admit(batch)
        self._warn_of_spans(batch)
        if not (self._capabilities.handles_gaps and self.nan_policy == "omit"):
            batch.check_finite("Pass one stretch of it")
        [(_, signal)] = batch.chunks()
        return measure, with_gaps(Block(as_float64(signal))).exact()

    def _explain(self, pool: Array, has_gaps: bool, own: Cause | None) -> Cause:
        if has_gaps and (longest := Stretches.of(pool).lengths.max()) < self._min_length():
            return too_short(longest, self._min_length()).within("in the longest stretch")
        if own and not own.is_unreliable:
            return own
        axes = (0, 2) if self._all_channels else None
        is_flat = np.fmin.reduce(pool, axis=axes) == np.fmax.reduce(pool, axis=axes)
        if not is_flat.any():
            return self._undefined
        return FLAT._replace(channel=int(is_flat.argmax())) if self._all_channels else FLAT
