"""Counts of matching templates, for signals of any length."""

from functools import partial

import numpy as np

from .._kernels import matching
from .._kernels.jit import Array, per_row, read_only
from .._running.parallel import in_ranges

_LONG = 2**16  # from here, a signal's work comes in ranges
_PAIRS_A_CALL = 2**39


def template_matches(
    signals: Array, m: int, delay: int, tolerances: Array, approximate: bool, n_jobs: int
) -> Array:
    """See `matching.template_matches`."""
    n_times = signals.shape[1]
    if n_times < _LONG:
        arguments = m, delay, tolerances, approximate
        return per_row(
            matching.template_matches, signals, *arguments, shape=(n_times,), dtype=np.int64
        )
    counts = np.zeros(signals.shape, np.int64)
    index = matching.empty_index(n_times, m)
    size = min(_PAIRS_A_CALL // (n_times * m), n_times // (4 * n_jobs - 3))
    for x, r, out in zip(signals, tolerances, counts, strict=True):
        n_templates = matching.index_templates(read_only(x), delay, r, approximate, *index)
        in_ranges(partial(matching.count_range, index, approximate, out), n_templates, size, n_jobs)
    return counts


def matching_pairs(signals: Array, m: int, delay: int, tolerances: Array, n_jobs: int) -> Array:
    """For each signal, the pairs of templates that match on m and on m + 1 samples."""
    if signals.shape[1] < _LONG:
        arguments = m, delay, tolerances
        return per_row(matching.matching_pairs, signals, *arguments, shape=(2,), dtype=np.int64)
    counts = template_matches(signals, m, delay, tolerances, False, n_jobs)
    return per_row(matching.add_up, counts, shape=(2,), dtype=np.int64)
