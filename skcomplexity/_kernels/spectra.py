"""Sums over the frequencies of power spectra."""

import numpy as np

from .jit import Array, summing_kernel


@summing_kernel
def band_sums(spectra: Array, bins: Array, rounding: float, out: Array) -> None:
    """The power from each start to its stop in ``bins``, whose last row spans the spectrum.

    A band with no frequency is NaN, and one with less than ``rounding`` of the total is 0.
    """
    for row in range(len(spectra)):
        for band in range(len(bins) - 1, -1, -1):
            power = spectra[row, bins[band, 0] : bins[band, 1]]
            total = 0.0
            for i in range(len(power)):
                total += power[i]
            out[row, band] = total if len(power) else np.nan
            if total < rounding * out[row, -1] and len(power):
                out[row, band] = 0.0
