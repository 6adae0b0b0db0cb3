"""Coarse-graining."""

import numpy as np

from .jit import Array, kernel


@kernel
def window_means(steps: Array, grids: Array, scale: int, stride: int, out: Array) -> None:
    """Means of ``scale`` samples, as (row, shift, window), with windows ``stride`` apart.

    ``steps`` and ``grids`` come from `rounding.to_adc_steps`. Integer ADC steps add up exactly, so
    equal means stay equal in any unit.
    """
    for row in range(len(steps)):
        offset = grids[row, 0]
        size = grids[row, 1] or 1.0
        for shift in range(out.shape[1]):
            x = steps[row, shift:]
            means = out[row, shift]
            for window in range(len(means)):
                total = 0.0
                for i in range(np.uint64(window * stride), np.uint64(window * stride + scale)):
                    total += x[i]
                means[window] = offset + size * (total / scale)
