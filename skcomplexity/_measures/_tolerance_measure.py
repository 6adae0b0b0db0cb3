"""The base of measures whose tolerance is a fraction of the signal's SD."""

from typing import Any

import numpy as np

from .._core.block import Block
from .._core.capabilities import Capabilities
from .._core.gaps import whole_windows
from .._core.measure import Measure
from .._core.result import Result
from .._core.rounding import to_adc_steps
from .._core.training_data import TrainingData
from .._kernels.adc_resolution import is_coarser_than
from .._kernels.jit import Array, per_row
from .._utils.arrays import as_rows
from .._utils.validation import check_embedding, check_flags
from .._utils.warning import warn


def warn_about_tolerance(name: str, training: TrainingData, r: Any = None) -> None:
    """For a measure that follows the SD, with this relative ``r`` if the user gave one."""
    if training.tolerance == "lost":
        warn(
            f"The tolerance of {name} cannot be fixed from the original signal, because another "
            "step comes between; it follows each coarse series or window instead. Move that step "
            "ahead of the wrapper, or set the wrapper's fixed_tolerance=False to accept this."
        )
    if r is not None and r >= 2:
        warn(
            f"{name} takes r={r:g} as {r:g} times each signal's SD, so nearly all templates match. "
            "Pass the fraction alone, such as r=0.2, and not 0.2 * sd."
        )


def mark_low_resolution(result: Result, block: Block, tolerances: Array) -> Result:
    """Under the quantisation step only equal samples match, so the value jumps with the SD."""
    flat = np.ascontiguousarray(tolerances, dtype=np.float64).ravel()
    is_coarse: Any = per_row(is_coarser_than, as_rows(block.values), flat, dtype=bool)
    return result.mark_unreliable(
        is_coarse
        if len(flat) == block.n_results
        else is_coarse.reshape(block.n_results, -1).any(1),
        "the tolerance is below the step in which the signal is quantised",
        "Give all signals one tolerance of at least that step (r in signal units, with "
        "relative=False), or raise r; in a ready set, drop such epochs",
    )


def absolute_tolerances(block: Block, r: float) -> Array:
    """For each signal r, and a hair more where rounding would decide a difference of just r."""
    _, grids = to_adc_steps(as_rows(block.values), block.has_gaps)
    sizes = grids[:, 1].reshape(block.values.shape[:-1])
    return r + 1e-4 * np.where(sizes == 1, 0, sizes)


def count_templates(block: Block, span: int) -> Array:
    """For each signal, how many runs of so many samples hold no gap."""
    if block.has_gaps:
        return whole_windows(block.values, span).sum(axis=1)
    return np.full(len(block.values), block.n_times - span + 1)


class ToleranceMeasure(Measure):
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
        """The samples from a longer template's first to its last."""
        return int(self.m) * int(self.delay) + 1

    def _min_length(self) -> int:
        return self._span() + 1
