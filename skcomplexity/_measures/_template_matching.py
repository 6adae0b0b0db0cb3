"""Counts of matching templates, for signals of any length."""

from functools import partial

import numpy as np

from .._core import Block, Cause, Result
from .._core.parallel import in_ranges
from .._kernels import sampen_long
from .._kernels.jit import Array, per_row, read_only
from .._kernels.vectors import aligned_floats
from .._utils.validation import check_positive
from ._tolerance_measure import ToleranceMeasure, absolute_tolerances, mark_low_resolution

_LONG = 2**16  # samples; a longer signal is split into ranges, for threads and for Ctrl-C
_PAIRS_PER_CALL = 2**39


def padded_rows(rows: Array, width: int) -> Array:
    """A cache-aligned copy, padded to ``width`` with NaN, which is within no distance of anything.

    A kernel can then compare whole SIMD vectors, with no special case for the end of a row.
    """
    padded = aligned_floats(len(rows), width)
    padded[:, : rows.shape[1]] = rows
    padded[:, rows.shape[1] :] = np.nan
    return padded


def template_matches(
    signals: Array, m: int, delay: int, tolerances: Array, approximate: bool, n_jobs: int
) -> Array:
    """For each template, its matches on m and on m + 1 samples, packed into one integer.

    See `sampen_long.template_matches`. A long signal is indexed once and then counted in ranges.
    """
    n_times = signals.shape[1]
    if n_times < _LONG:
        arguments = m, delay, tolerances, approximate
        return per_row(
            sampen_long.template_matches, signals, *arguments, shape=(n_times,), dtype=np.int64
        )
    counts = np.zeros(signals.shape, np.int64)
    index = sampen_long.empty_index(n_times, m)
    # About four ranges per thread balance the load. A single thread needs only one.
    size = min(_PAIRS_PER_CALL // (n_times * m), n_times // (4 * n_jobs - 3))
    for x, r, out in zip(signals, tolerances, counts, strict=True):
        n_templates = sampen_long.index_templates(read_only(x), delay, r, approximate, *index)
        in_ranges(
            partial(sampen_long.count_range, index, approximate, out), n_templates, size, n_jobs
        )
    return counts


def matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, n_jobs: int) -> Array:
    """For each signal, the pairs of templates that match on m and on m + 1 samples."""
    if signals.shape[1] < _LONG:
        arguments = m, delay, tolerances
        return per_row(sampen_long.matching_pairs, signals, *arguments, shape=(2,), dtype=np.int64)
    counts = template_matches(signals, m, delay, tolerances, False, n_jobs)
    return per_row(sampen_long.sum_packed_counts, counts, shape=(2,), dtype=np.int64)


def no_matches(shorter: Array, longer: Array, remedy: str) -> dict[int, Cause]:
    """Why sample entropy is undefined in each row that has no match on m + 1 samples."""
    none = Cause("no matches: no two templates are within the tolerance r", remedy)
    only_short = Cause("no matches on m + 1 samples, though some templates match on m", remedy)
    return {
        row: only_short if shorter[row] else none for row in np.flatnonzero(longer == 0).tolist()
    }


class MatchingMeasure(ToleranceMeasure):
    """Base of sample and approximate entropy. It converts r to a tolerance for each signal."""

    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r, or_zero=True)

    def _of_matches(self, block: Block, tolerances: Array) -> Result:
        """The features, given each signal's tolerance in signal units."""
        raise NotImplementedError

    def _compute(self, block: Block) -> Result:
        if not self.relative:
            return self._of_matches(block, absolute_tolerances(block, float(self.r)))
        tolerances = float(self.r) * block.tolerance_moments()[:, 1]
        return mark_low_resolution(self._of_matches(block, tolerances), block, tolerances)
