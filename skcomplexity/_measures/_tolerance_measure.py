"""The base of measures whose tolerance is a fraction of the signal's SD."""

from typing import Any

import numpy as np

from .._core import Block, Capabilities, Measure, Result, TrainingData
from .._core.rounding import to_adc_steps
from .._core.segments import segments_of
from .._core.third_party import warn_if_tolerance_is_lost
from .._kernels.adc_resolution import is_coarser_than
from .._kernels.jit import Array, per_row
from .._utils.arrays import as_rows
from .._utils.validation import check_embedding, check_flags
from .._utils.warning import warn


def warn_about_tolerance(name: str, training: TrainingData, r: Any = None) -> None:
    """Warn if a wrapper cannot fix the tolerance, or if a relative ``r`` looks absolute."""
    warn_if_tolerance_is_lost(name, training)
    if r is not None and r >= 2:
        warn(
            f"{name} takes r={r:g} as {r:g} times each signal's SD, so nearly all templates match. "
            "Pass only the fraction, such as r=0.2, and not 0.2 * sd."
        )


def mark_low_resolution(result: Result, block: Block, tolerances: Array) -> Result:
    """Mark the rows whose tolerance is smaller than the quantisation step of the ADC.

    Only equal samples then match, so the value depends on the resolution, and jumps when the
    tolerance passes a step. Filtering takes the samples off the quantisation grid.
    """
    flat = np.ascontiguousarray(tolerances, dtype=np.float64).ravel()
    is_coarse: Any = per_row(is_coarser_than, as_rows(block.values), flat, dtype=bool)
    return result.mark_unreliable(
        is_coarse
        if len(flat) == block.n_results
        else is_coarse.reshape(block.n_results, -1).any(1),
        "the ADC resolution is too low: the tolerance is below the step between amplitude levels",
        "Filter the signal first, for example with BandpassFilter. Alternatively raise r, or set "
        "relative=False and give r in signal units, at least as large as that step",
    )


def absolute_tolerances(block: Block, r: float) -> Array:
    """Each signal's tolerance for an r in signal units.

    A quantised signal has many differences of exactly r. A small fraction of its step is added, so
    that rounding error does not decide whether they match. Integer samples need no margin.
    """
    _, grids = to_adc_steps(as_rows(block.values), block.has_gaps)
    sizes = grids[:, 1].reshape(block.values.shape[:-1])
    return r + 1e-4 * np.where(sizes == 1, 0, sizes)


def count_templates(block: Block, span: int) -> Array:
    """For each signal, the number of windows of ``span`` samples that contain no gap."""
    if block.has_gaps:
        segments = segments_of(block)
        counts = np.maximum(segments.lengths - span + 1, 0)
        return np.bincount(segments.rows, counts, len(block.values)).astype(np.int64)
    return np.full(len(block.values), block.n_times - span + 1)


class ToleranceMeasure(Measure):
    """Base of sample, approximate and fuzzy entropy: templates of m and of m + 1 samples."""

    m: int
    r: float
    delay: int
    relative: bool

    _capabilities = Capabilities(handles_gaps=True)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_flags(relative=self.relative)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if self.relative:
            warn_about_tolerance(type(self).__name__, training, self.r)

    def _span(self) -> int:
        """The number of samples from the first to the last of a template of size m + 1."""
        return int(self.m) * int(self.delay) + 1

    def _min_length(self) -> int:
        return self._span() + 1
