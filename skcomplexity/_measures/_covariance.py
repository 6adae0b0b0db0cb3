"""The covariance of the channels, as its measures need it."""

import numpy as np

from .._core.block import Block
from .._core.result import Result
from .._kernels.channel_products import center_channels, inner_products
from .._kernels.jit import Array, per_row

_MOST_FOR_LOOPS = 20  # channels; beyond it, BLAS is quicker
_LOUD = 100  # times the median channel's SD


def centered_channels(block: Block) -> Array:
    return per_row(center_channels, block.values, block.moments(), shape=block.values.shape[1:])


def channel_products(values: Array) -> Array:
    n_rows = values.shape[1]
    if n_rows > _MOST_FOR_LOOPS:
        return values @ values.swapaxes(1, 2)
    return per_row(inner_products, values, shape=(n_rows, n_rows))


def mark_dominant_channels(values: Array, block: Block) -> Result:
    sds = np.sort(block.moments()[..., 1], axis=1)
    n_flat = np.count_nonzero(sds == 0, axis=1, keepdims=True)
    middle = (n_flat + sds.shape[1] - 1) // 2
    return Result(values, {}).mark_unreliable(
        sds[:, -1] > _LOUD * np.take_along_axis(sds, middle, axis=1)[:, 0],
        f"a channel is over {_LOUD} times as loud as most, and drowns the others' covariance",
        "Drop that channel, or bring it to the unit of the others",
    )
