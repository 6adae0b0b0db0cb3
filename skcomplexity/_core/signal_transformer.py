"""The base of transformers whose output is still signals: filters and binarizers."""

from typing import Any, ClassVar

import numpy as np
from joblib import effective_n_jobs
from numpy.typing import DTypeLike

from .._io.batch import Batch
from .._io.provenance import Hints, Passband
from .._io.provenance_array import attach_provenance
from .._kernels.jit import Array, per_row
from .._kernels.rounding import CLEAN, screen
from .._utils.arrays import as_float64, finite_rows
from .._utils.warning import one_warning
from .block import Block
from .bridging import bridged
from .gaps import with_gaps
from .input_layout import channel_names, checked_input_features
from .parallel import chunk_size, run_in_order
from .runner import NotFinite
from .signal_estimator import SignalEstimator

_SMALL_COPY = 2**22  # samples, or 32 MB


class _AsTable(SignalEstimator):
    """Gives 2-D output the benefit of `set_output`."""

    def transform(self, X: Any, Xt: Array) -> Array:
        # scikit-learn wraps this method, and applies set_output to what it returns.
        return Xt


class _AnyShape:
    """The public methods, in a class of their own so that they can return 3-D arrays and lists.

    scikit-learn wraps the `transform` of every TransformerMixin, and that wrapper fails on anything
    but a table once `set_output` is in force. It leaves a plain mixin like this one alone.
    """

    def transform(self: Any, X: Any) -> Any:
        """Transform every channel of every epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs, Evoked or Raw.

        Returns
        -------
        signals : ndarray or list of ndarray
            A list if the epochs differ in length. ``set_output`` applies to 2-D results only.
        """
        with one_warning():
            signals = self._transform(self._transform_input(X))
        if isinstance(signals, list) or signals.ndim > 2:
            return signals
        return _AsTable.transform(self, X, signals)

    def fit_transform(self: Any, X: Any, y: Any = None) -> Any:
        """Fit, then transform.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs, Evoked or Raw.
        y : None
            Ignored.

        Returns
        -------
        signals : ndarray or list of ndarray
            As from `transform`.
        """
        with one_warning():
            return self.fit(X, y).transform(X)


class ArrayTransformer(_AnyShape, _AsTable):  # type: ignore[misc]
    """Base of transformers whose output need not be a table."""

    def _second_axis(self, input_features: Any) -> Array:
        """The names of the input's channels, or else of its samples."""
        if self.n_channels_:
            input_features = channel_names(self, input_features)
        elif input_features is None:
            numbers = [f"x{i}" for i in range(getattr(self, "n_features_in_", 0))]
            input_features = getattr(self, "feature_names_in_", numbers)
        return np.array(input_features, dtype=object)


class SignalTransformer(ArrayTransformer):
    """The base of transformers that turn each signal into another. A subclass supplies `_map`."""

    _dtype: ClassVar[DTypeLike] = np.float64
    #: So many signals take `_map` no longer than one, so a chunk holds them even if they are long.
    _n_at_once: ClassVar[int] = 1

    def _map(self, values: Array) -> Array:
        """Transform finite signals, one in each row."""
        raise NotImplementedError

    def _n_lost(self) -> int:
        """By how many samples `_map` shortens a signal."""
        return 0

    def _length_out(self, n_times: int) -> int:
        return max(n_times - self._n_lost(), 0)

    def _passband_out(self, passband: Passband | None) -> Passband | None:
        """The output's band, given the input's. None unless the output is a filtered input."""
        return None

    def _keeps_level(self) -> bool:
        """Whether a constant added to the input is added to the output."""
        return False

    def _map_gaps(self, block: Block) -> Array:
        """Transform signals with gaps, which stay gaps. Other signals get their usual result."""
        filled = bridged(block.restore_ties())
        return filled.masked(self._map(filled.values), self._keeps_level())

    def _map_block(self, block: Block) -> Array:
        return self._map_gaps(block) if block.has_gaps else self._map(block.restore_ties().values)

    def _transform(self, batch: Batch) -> Array | list[Array]:
        with self._locating_gaps(batch):
            signals = self._map_batch(batch)
        passband = self._passband_out(batch.passband)
        if not (batch.known or passband):
            return signals
        return attach_provenance(signals, (batch.known or Hints(None))._replace(passband=passband))

    def _transform_in_place(self, rows: Array) -> None:
        """Overwrite long float64 signals, whose NaN are gaps, with little memory besides.

        It suits only a transformer that keeps the length.
        """
        # A chunk's result is a copy. Gaps or broken ties take several more, so those go one by one.
        affordable = max(len(rows) // 8, _SMALL_COPY // max(rows.shape[1], 1), 1)
        size = min(self._n_at_once, affordable)
        for first in range(0, len(rows), size):
            some = rows[first : first + size]
            is_clean = (per_row(screen, some, False, dtype=np.int8) == CLEAN).all()
            for chunk in [some] if is_clean else some[:, np.newaxis]:
                _, chunk[:] = self._map_chunk(first, chunk)

    def _map_batch(self, batch: Batch) -> Array | list[Array]:
        """All signals, chunk by chunk, in the shape of the input."""
        n_workers = effective_n_jobs(self.n_jobs)
        n_samples = chunk_size(batch.n_signals * batch.length_range[1], n_workers)
        n_samples = max(n_samples, self._n_at_once * batch.length_range[1])
        chunks = run_in_order(self._map_chunk, batch.chunks(n_samples), n_workers)
        channel_axis = (batch.n_channels,) if batch.n_channels else ()
        if self._stays_a_list(batch):
            rows = (row for _, signals in chunks for row in signals)
            epochs = zip(*[rows] * (batch.n_channels or 1), strict=True)
            return [np.stack(epoch) if channel_axis else epoch[0] for epoch in epochs]
        n_times = self._length_out(batch.length_range[0])
        out = np.empty((batch.n_signals, n_times), self._dtype)
        for first, signals in chunks:
            out[first : first + len(signals)] = signals
        return out.reshape(len(batch.epochs), *channel_axis, n_times)

    def _stays_a_list(self, batch: Batch) -> bool:
        """Whether the output must be a list of epochs, and not one array."""
        if len(batch.shapes) > 1:
            return True
        # As a table of another width than in fit, a pipeline's next step would reject it.
        fitted_shape = (getattr(self, "n_features_in_", None),)
        return batch.is_list and not batch.n_channels and batch.shapes != {fitted_shape}

    def _map_chunk(self, first: int, raw: Array) -> tuple[int, Array]:
        """One worker's task: apply the NaN policy to a chunk, and transform it."""
        block = Block(as_float64(raw))
        finite = finite_rows(block.values)
        if finite.all():
            return first, self._map_block(block).astype(self._dtype, copy=False)
        if self.nan_policy == "raise":
            raise NotFinite
        if self.nan_policy == "propagate":
            block = Block(np.where(finite[:, np.newaxis], block.values, np.nan))
        return first, self._map_block(with_gaps(block))

    def get_feature_names_out(self, input_features: Any = None) -> Array:
        """Name the output's second axis: its channels, or else its samples.

        Parameters
        ----------
        input_features : array-like of str, default=None
            Names for the input's second axis.

        Returns
        -------
        names : ndarray of str
            Empty after fitting on single-channel epochs of unequal length.
        """
        names = self._second_axis(checked_input_features(self, input_features))
        return names if self.n_channels_ else names[: self._length_out(len(names))]
