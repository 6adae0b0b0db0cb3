"""The base of measures whose tolerance is a fraction of the signal's SD."""

from typing import NamedTuple

import numpy as np

from .._core import notices
from .._core.block import Block, Training
from .._core.measure import Measure
from .._core.params import check_embedding, check_flags
from .._kernels.jit import Array


class RelativeTolerance(NamedTuple):
    """Notice that a measure's tolerance follows an SD, and whether that is the original one."""

    measure: str
    fixed: bool


class ToleranceMeasure(Measure):
    m: int
    r: float
    delay: int
    relative: bool

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_flags(relative=self.relative)

    def _learn(self, training: Training) -> None:
        if self.relative:
            notices.report(RelativeTolerance(type(self).__name__, training.has_original_sd))

    def _min_length(self) -> int:
        return int(self.m) * int(self.delay) + 2

    def _n_pairs(self, block: Block) -> int:
        n_templates = block.n_times - int(self.m) * int(self.delay)
        return block.pool * n_templates * (n_templates - 1) // 2

    def _units(self, block: Block) -> Array:
        """For each signal, the amplitude that r is relative to."""
        return block.reference_sd() if self.relative else np.ones(len(block.values))
