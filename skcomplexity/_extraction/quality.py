"""A recording's row of the quality table, from a sample whose size does not grow with it."""

import math

import numpy as np

from .._core import Block
from .._core.gaps import with_gaps
from .._kernels.jit import Array
from .._kernels.moments import MAX_MAGNITUDE
from .._measures.signal_quality import SignalQualityTransformer
from .recording import Recording

_N_SEGMENTS = 8
_SEGMENT_SECONDS = 2
_LEAST_COVERAGE = 0.5  # of a channel within a segment


def sample_segments(
    recording: Recording, names: list[str], starts: Array, length: int, is_kept: Array
) -> Block:
    """Segments that are spread evenly over the measured windows, in a row for each channel of each.

    ``is_kept`` marks those windows, as (n_epochs, n_windows). A channel that is mostly missing in a
    segment is all NaN there.
    """
    header = recording.header
    size = min(math.ceil(_SEGMENT_SECONDS * header.sfreq), header.n_times)
    epochs, windows = np.nonzero(is_kept)
    if not len(epochs):
        return Block(np.empty((0, size)))
    places = (np.arange(_N_SEGMENTS) + 0.5) / _N_SEGMENTS * len(epochs)
    rows, fractions = places.astype(int), places % 1
    # On a grid, so that the segments of a short recording coincide and count once.
    firsts = (starts[windows[rows]] + fractions * length).astype(int) // size * size
    firsts = np.minimum(firsts, header.n_times - size)
    chosen = dict.fromkeys(zip(epochs[rows].tolist(), firsts.tolist(), strict=True))
    if recording.is_raw and not recording.can_read_parts(names):  # each read would load all of it
        [whole] = recording.read(names, 0, header.n_times)
        segments = [whole[:, first : first + size] for _, first in chosen]
    else:
        segments = [
            recording.read(names, first, first + size, slice(epoch, epoch + 1))[0]
            for epoch, first in chosen
        ]
    values = np.concatenate(segments, dtype=np.float64)
    is_present = abs(values) <= MAX_MAGNITUDE
    values[is_present.mean(axis=1) < _LEAST_COVERAGE] = np.nan
    block = Block(values) if is_present.all() else with_gaps(Block(values))
    return block.restore_ties().with_memo()  # the line-noise warning needs the same spectra


def quality_of(segments: Block, sfreq: float) -> dict[str, float]:
    """The median of each signal-quality feature, over the signals for which it is defined."""
    measure = SignalQualityTransformer(sfreq)
    values = np.empty((0, measure._n_features()))
    if len(segments.values):
        values = measure._measure(segments).values
    defined = (column[np.isfinite(column)] for column in values.T)
    medians = (float(np.median(column)) if len(column) else np.nan for column in defined)
    return dict(zip(measure._feature_names, medians, strict=True))
