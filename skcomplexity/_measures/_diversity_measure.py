"""The base of the signal-diversity measures of consciousness research."""

from typing import Any

import numpy as np
from scipy.signal import hilbert

from .._core import Capabilities, Cause, TrainingData
from .._core.bridging import Bridged
from .._kernels.jit import Array
from .._utils.seeds import check_random_state, resolve_seed
from .._utils.validation import check_flags
from ._multichannel_measure import MultichannelMeasure


def analytic_signal(values: Array) -> Array:
    """The analytic signal (by the Hilbert transform) of each linearly detrended signal."""
    values = values - values[..., :1]
    times = np.arange(values.shape[-1]) - (values.shape[-1] - 1) / 2
    slopes = (values * times).sum(axis=-1, keepdims=True) / (times @ times)
    rest = values - values.mean(axis=-1, keepdims=True) - slopes * times
    # A straight line leaves only rounding error, which must not be binarised as if it were signal.
    is_line = abs(rest).max(axis=-1) <= 1e-9 * abs(values).max(axis=-1)
    return hilbert(np.where(is_line[..., np.newaxis], 0, rest))


def analytic_outside_gaps(epoch: Array) -> Array:
    """One epoch's `analytic_signal`, with its gaps interpolated first and removed afterwards."""
    return np.compress(~np.isnan(epoch[0]), analytic_signal(Bridged.of(epoch).values), axis=1)


def active_samples(analytic: Array) -> Array:
    """1 where a channel's amplitude envelope is above its mean, and otherwise 0."""
    envelopes = np.abs(analytic)
    # The margin keeps a constant envelope from exceeding its own mean by rounding error.
    return (envelopes > (1 + 1e-9) * envelopes.mean(axis=-1, keepdims=True)).view(np.uint8)


class DiversityMeasure(MultichannelMeasure):
    """Base of multichannel Lempel-Ziv complexity and coalition entropy.

    Both binarise the analytic signals of all channels, and can normalise by a shuffle of the bits.
    The seed is fixed in `fit`, so that an epoch's value does not depend on its batch.
    """

    normalize: bool
    random_state: Any

    _capabilities = Capabilities(all_channels=True, handles_gaps=True)
    _undefined = Cause(
        "a channel is a straight line, or every channel has a constant envelope",
        "Drop such channels",
    )

    def _check_params(self) -> None:
        check_flags(normalize=self.normalize)
        check_random_state(self.random_state)

    def _learn(self, training: TrainingData) -> None:
        self.seed_ = resolve_seed(self.random_state)

    def _min_length(self) -> int:
        return 3
