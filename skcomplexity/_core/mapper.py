"""Transformers whose output is still signals: filters and binarizers."""

from typing import Any, ClassVar

import numpy as np
from numpy.typing import DTypeLike

from .._kernels.jit import Array
from .base import SignalEstimator
from .batch import Batch
from .labels import with_labels
from .parallel import chunk_size


class _AsTable(SignalEstimator):
    def transform(self, X: Any, Xt: Array) -> Array:
        # scikit-learn wraps this method, and applies set_output to what it returns.
        return Xt


class _AnyShape:
    """scikit-learn does not wrap this class's methods, so they can return 3-D arrays and lists."""

    def transform(self: Any, X: Any) -> Any:
        """Transform every channel of every epoch.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs.

        Returns
        -------
        signals : ndarray or list of ndarray
            A list if the epochs differ in length. ``set_output`` applies to 2-D results only.
        """
        signals = self._transform(self._transform_input(X))
        if isinstance(signals, list) or signals.ndim > 2:
            return signals
        return _AsTable.transform(self, X, signals)

    def fit_transform(self: Any, X: Any, y: Any = None) -> Any:
        """Fit, then transform.

        Parameters
        ----------
        X : array-like of shape (n_epochs, n_times) or (n_epochs, n_channels, n_times)
            Also a DataFrame, a list of epochs of unequal length, or MNE Epochs.
        y : None
            Ignored.

        Returns
        -------
        signals : ndarray or list of ndarray
            As from `transform`.
        """
        return self.fit(X, y).transform(X)


class ArrayTransformer(_AnyShape, _AsTable):  # type: ignore[misc]
    """Base of transformers whose output need not be a table."""


class Mapper(ArrayTransformer):
    """Base of transformers that turn each signal into another, through `_map`."""

    _dtype: ClassVar[DTypeLike] = np.float64

    def _map(self, values: Array) -> Array:
        """Transform finite signals, one a row."""
        raise NotImplementedError

    def _n_lost(self) -> int:
        """By how many samples `_map` shortens a signal."""
        return 0

    def _length_out(self, n_times: int) -> int:
        return max(n_times - self._n_lost(), 0)

    def _transform(self, batch: Batch) -> Array | list[Array]:
        return with_labels(self._map_batch(batch), batch)

    def _map_batch(self, batch: Batch) -> Array | list[Array]:
        n_samples = chunk_size(batch.n_signals * batch.length_range[1], self.n_jobs)
        chunks = self._run(self._map_chunk, batch.chunks(n_samples), batch)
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
        if len(batch.shapes) > 1:
            return True
        # As a table of another width than in fit, a pipeline's next step would refuse it.
        fitted_shape = (getattr(self, "n_features_in_", None),)
        return batch.is_list and not batch.n_channels and batch.shapes != {fitted_shape}

    def _map_chunk(self, first: int, raw: Array) -> tuple[int, Array]:
        values, finite = self._screen(raw)
        if finite.all():
            return first, self._map(values).astype(self._dtype, copy=False)
        signals = self._map(np.where(finite[:, np.newaxis], values, 0))
        signals[~finite] = np.nan
        return first, signals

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
        channels = self._channel_names(input_features)
        if self.n_channels_:
            return np.array(channels, dtype=object)
        n_times = getattr(self, "n_features_in_", 0)
        if input_features is None:
            input_features = getattr(self, "feature_names_in_", [f"x{i}" for i in range(n_times)])
        return np.array(input_features, dtype=object)[: self._length_out(n_times)]
