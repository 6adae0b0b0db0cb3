"""The covariance between channels, for Omega complexity and the log-covariance."""

import numpy as np

from .._core import Block, Result
from .._kernels.channel_products import center_channels, inner_products
from .._kernels.jit import Array, per_row

_MAX_CHANNELS_FOR_KERNEL = 20  # with more channels, BLAS is faster
_DOMINANT_SD_RATIO = 100  # relative to the median SD of the channels that are not flat


def centered_channels(block: Block) -> Array:
    """Each epoch with its channels' means removed, ready for `channel_products`."""
    return per_row(center_channels, block.values, block.moments(), shape=block.values.shape[1:])


def channel_products(values: Array) -> Array:
    """``X @ X.T`` for each epoch X, which is proportional to its covariance if X is centred."""
    n_rows = values.shape[1]
    if n_rows > _MAX_CHANNELS_FOR_KERNEL:
        return values @ values.swapaxes(1, 2)
    return per_row(inner_products, values, shape=(n_rows, n_rows))


def mark_dominant_channels(values: Array, block: Block) -> Result:
    """Mark the epochs in which one channel's amplitude is so high that it alone sets the value."""
    sds = np.sort(block.moments()[..., 1], axis=1)
    n_flat = np.count_nonzero(sds == 0, axis=1, keepdims=True)
    middle = (n_flat + sds.shape[1] - 1) // 2
    return Result(values, {}).mark_unreliable(
        sds[:, -1] > _DOMINANT_SD_RATIO * np.take_along_axis(sds, middle, axis=1)[:, 0],
        f"a channel has over {_DOMINANT_SD_RATIO} times the median amplitude, so it dominates the "
        "covariance",
        "Drop that channel, or convert it to the unit of the other channels",
    )
