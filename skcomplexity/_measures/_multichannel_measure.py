"""The base classes of measures that combine the channels of an epoch."""

from typing import Any, ClassVar

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core import Block, Capabilities, Cause, Feature, Measure, Result, TrainingData
from .._kernels.jit import Array

# The output grows with the square of this. More channels often mean that X is transposed.
MAX_PAIRED_CHANNELS = 512
_ONE_CHANNEL = Cause(
    "there is one channel, and at least two are needed",
    "Pass an array of shape (n_epochs, n_channels, n_times)",
)


def flat_channels(values: Array) -> Any:
    """Whether each signal along the last axis is constant outside its gaps."""
    return np.fmin.reduce(values, axis=-1) == np.fmax.reduce(values, axis=-1)


def multichannel_templates(epoch: Array, starts: Array, size: int, delay: int) -> Array:
    """A column for each start, with ``size`` samples of each channel in turn."""
    return epoch[:, starts + delay * np.arange(size)[:, np.newaxis]].reshape(len(epoch) * size, -1)


class MultichannelMeasure(Measure):
    """Base of measures whose `_compute` gets blocks of shape (n_epochs, n_channels, n_times)."""

    _capabilities = Capabilities(all_channels=True)

    def _needs_two_channels(self) -> bool:
        return False

    def _evaluate(self, block: Block) -> Result:
        if block.values.shape[1] == 1 and self._needs_two_channels():
            return Result.undefined(block.n_results, self._n_features(), _ONE_CHANNEL)
        return super()._evaluate(block)


class PairwiseMeasure(MultichannelMeasure):
    """Base of measures that give one feature for each pair of channels.

    A subclass supplies `_matrices`, and one name in `_feature_names`, which all pairs share.
    """

    # Whether (i, j) and (j, i) are different features.
    _is_directed: ClassVar[bool] = False
    # Whether a channel is also paired with itself.
    _has_diagonal: ClassVar[bool] = False

    def _matrices(self, block: Block) -> Array:
        """The values, as (result, channel, channel). If symmetric, the upper triangle is enough."""
        raise NotImplementedError

    def _needs_two_channels(self) -> bool:
        return not self._has_diagonal

    def _learn(self, training: TrainingData) -> None:
        if (n_channels := training.n_channels or 1) > MAX_PAIRED_CHANNELS:
            n_pairs = MAX_PAIRED_CHANNELS * (MAX_PAIRED_CHANNELS - 1) // 2
            raise ValueError(
                f"X has {n_channels} channels, and the limit for {type(self).__name__} is "
                f"{MAX_PAIRED_CHANNELS} channels, or {n_pairs} pairs. Select fewer with "
                "PickChannels, and check that time is the last axis."
            )

    def _pairs(self) -> tuple[Array, ...]:
        """The indices of each feature's first and second channel, in the order of the output."""
        n_channels = self.n_channels_ or 1
        if self._is_directed:
            return np.nonzero(~np.eye(n_channels, dtype=bool))
        return np.triu_indices(n_channels, 0 if self._has_diagonal else 1)

    def _fields(self) -> list[Feature]:
        [one] = super()._fields()
        pairs = np.transpose(self._pairs()).tolist()
        # A single channel has no pair. It still gets one column, whose NaN comes with a warning.
        return [one._replace(channel=first, channel2=second) for first, second in pairs] or [one]

    def _n_features(self) -> int:
        return len(self._pairs()[0]) or 1

    def _compute(self, block: Block) -> Array | Result:
        return self._of_pairs(block)

    def _of_pairs(self, block: Block) -> Array:
        """The entries of `_matrices` that are features, with NaN for a pair with a flat channel."""
        first, second = self._pairs()
        flat = flat_channels(block.values).reshape(block.n_results, block.pool, -1).any(axis=1)
        values = self._matrices(block)[:, first, second]
        return np.where(flat[:, first] | flat[:, second], np.nan, values)

    def as_matrix(self, features: Any) -> Array:
        """Arrange one or more rows of features as channel-by-channel matrices.

        Parameters
        ----------
        features : array-like of shape (..., n_features)
            The output of `transform`, or statistics in the same order.

        Returns
        -------
        matrices : ndarray of shape (..., n_channels, n_channels)
            Symmetric, or for a directed measure with sources in rows and targets in columns. A pair
            that has no feature is NaN.
        """
        check_is_fitted(self)
        features = np.asarray(features, dtype=np.float64)
        first, second = self._pairs()
        if features.shape[-1:] != (self._n_features(),):
            raise ValueError(
                f"features has shape {features.shape}, but its last axis must hold this measure's "
                f"{self._n_features()} pairs."
            )
        n_channels = self.n_channels_ or 1
        matrices = np.full((*features.shape[:-1], n_channels, n_channels), np.nan)
        if not self._is_directed:
            matrices[..., second, first] = features
        matrices[..., first, second] = features
        return matrices
