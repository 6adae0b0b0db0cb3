"""Frames for Welch's method, and sums over the frequencies of their spectra."""

import numpy as np

from .jit import Array, kernel, summing_kernel
from .moments import before_padding, mean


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


@kernel
def taper_frames(frames: Array, taper: Array) -> None:
    """In place, subtract each frame's mean and multiply by the taper."""
    for row in range(len(frames)):
        x = frames[row]
        level = mean(x)
        for i in range(len(x)):
            x[i] = (x[i] - level) * taper[i]


@kernel
def add_spectra(spectra: Array, coverage: Array, sums: Array, weights: Array) -> None:
    """Add each signal's spectra, weighted by their coverage, to its row of ``sums``.

    ``spectra`` is (n_signals, n_frames, n_frequencies). The coverage is added to ``weights``.
    """
    for row in range(len(spectra)):
        total = sums[row]
        for frame in range(spectra.shape[1]):
            power = spectra[row, frame]
            weight = coverage[row, frame]
            weights[row] += weight
            for i in range(len(total)):
                total[i] += weight * power[i]


@kernel
def quantiles_of_sorted(rows: Array, fractions: Array, out: Array) -> None:
    """NumPy's linear quantiles of each sorted row, without the NaN at its end."""
    for row in range(len(rows)):
        x = before_padding(rows[row])
        for k in range(len(fractions)):
            place = (len(x) - 1) * fractions[k]
            below = x[int(place)] if len(x) else np.nan
            above = x[int(np.ceil(place))] if len(x) else np.nan
            out[row, k] = below + (above - below) * (place - np.floor(place))


@summing_kernel
def rescale_frames(frames: Array, gaps: Array, taper: Array, fractions: Array) -> None:
    """Scale each tapered frame in place, so that it has the power of its samples outside gaps.

    ``frames`` and ``gaps`` are (n_signals, n_frames, size). ``fractions``, (n_signals, n_frames),
    receives the fraction of the taper's energy that lies outside gaps.
    """
    for row in range(len(frames)):
        for k in range(frames.shape[1]):
            x = frames[row, k]
            is_gap = gaps[row, k]
            weight = energy = true_energy = 0.0
            for i in range(len(x)):
                weight += 0.0 if is_gap[i] else taper[i] ** 2
                true_energy += 0.0 if is_gap[i] else x[i] ** 2
                energy += x[i] ** 2
            fractions[row, k] = weight * len(x)
            gain = np.sqrt(true_energy / (energy * fractions[row, k])) if true_energy else 0.0
            for i in range(len(x)):
                x[i] *= gain
