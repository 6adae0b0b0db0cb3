"""The base of every estimator that gives a table of named features."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._io.batch import Batch
from .._io.reading import read_signals
from .._kernels.jit import Array
from .._utils.validation import check_flags, is_integer
from .._utils.warning import one_warning
from .block import Block
from .cache import fingerprint
from .feature import Feature, for_each_channel, own_channels
from .input_layout import channel_names
from .report import report
from .result import Result
from .runner import Plan, tabulate
from .signal_estimator import SignalEstimator, all_or_nothing
from .traversal import is_builtin


@dataclass(kw_only=True, repr=False, eq=False)
class FeatureExtractor(SignalEstimator):
    """The base of `Measure` and of the wrappers: signals in, a table of named features out.

    `transform` reads the input into a batch, and gives the runner a `Plan`. The runner cuts the
    batch into blocks and calls `_measure` on each. A subclass supplies `_measure` and `_fields`.
    """

    n_jobs: int | None = None
    nan_policy: str = "raise"
    cache: bool = True
    verbose: bool = False
    ch_names: Any = None

    def _fields(self) -> list[Feature]:
        """The features of one row of a block."""
        raise NotImplementedError

    def _n_features(self) -> int:
        """The length of `_fields`. Subclasses override it, to avoid building that list."""
        return len(self._fields())

    def _measure(self, block: Block) -> Result:
        """The features of any block, even with gaps or too short, and a cause for each NaN."""
        raise NotImplementedError

    def _plan(self) -> Plan:
        """What the runner needs to know to run this estimator."""
        return Plan(
            self._measure,
            self._n_features(),
            self.nan_policy,
            self._own_channels if self._all_channels else None,
            fingerprint(self) if self.cache and self._capabilities.cached else None,
            needs_start=self._needs_start(),
        )

    def _needs_start(self) -> bool:
        """Whether blocks must hold the time of each epoch's first sample."""
        return self._capabilities.needs_start

    def _own_channels(self) -> Array:
        """For each feature, the index of its channel, or -1 if it depends on several."""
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
        with one_warning():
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
        if not is_builtin(self, FeatureExtractor):  # a subclass's own fit or transform must run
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
        """The features of a whole epoch, which are the columns of the output."""
        fields = self._fields()
        if not (self.n_channels_ or self.ch_names_):
            return [one._replace(channel=None, channel2=None) for one in fields]
        return fields if self._all_channels else for_each_channel(fields, self.n_channels_ or 1)

    def _as_function(self, x: Any, keep_axis: bool = False) -> Any:
        """Do the work of the measure's plain function, such as `sample_entropy`.

        The result has the leading axes of ``x``. It has a last axis for the features only if there
        are several, or with ``keep_axis``. A single value is a float.
        """
        with one_warning():
            batch, leading = self._fit_as_function(x)
            values = self._transform(batch)
        n_features = self._n_features()
        values = values.reshape(leading + (n_features,) * (keep_axis or n_features > 1))
        return values if values.ndim else float(values)

    def _fit_as_function(self, x: Any) -> tuple[Batch, tuple[int, ...]]:
        """Fit on a plain function's input. Return its batch, and the shape of its leading axes."""
        self.cache = False
        self._check_all_params()
        batch, leading = read_signals(x, self._signal_ndim, self._all_channels)
        batch = self._admit(batch)
        self._fit_batch(batch, None, each_alone=True)
        return batch, leading

    def _transform(self, batch: Batch) -> Array:
        """Measure a batch that has been read and checked, and warn about undefined values."""
        name = type(self).__name__
        with self._locating_gaps(batch):
            table = tabulate(self._plan(), batch, self.n_jobs, name if self.verbose else None)
        if table.causes:
            report(name, table, batch, self._all_channels)
        return table.values.reshape(len(batch.epochs), -1)
