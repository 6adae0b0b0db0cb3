"""The base of measures that count short patterns of samples."""

import math
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Measure, Result
from .._core.gaps import gap_free_windows
from .._kernels.jit import Array, read_only
from .._kernels.pattern_codes import ordinal_patterns
from ._tolerance_measure import count_templates


class PatternMeasure(Measure):
    """Base of measures that encode each window of m samples as an integer, and count the codes."""

    m: int
    delay: int

    _capabilities = Capabilities(handles_gaps=True, pools_rows=True, cached=False)

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 1

    def _ordinal_patterns(self, block: Block) -> Array:
        """The code of each window's ordinal pattern, found once for all branches of a union."""
        embedding = int(self.m), int(self.delay)
        return block.memoize(
            ("ordinal", embedding), lambda: read_only(ordinal_patterns(block.values, *embedding))
        )

    def _pooled(self, block: Block, codes: Array, weights: Any = None) -> tuple[Array, Any]:
        """Codes and weights with one row for each result. A window with a gap has weight 0."""
        if block.has_gaps:
            span = self._min_length()
            whole = block.memoize(
                ("whole windows", span), lambda: gap_free_windows(block.values, span).astype(float)
            )
            # fmax turns the NaN of a window with a gap into 0.
            weights = whole if weights is None else np.fmax(weights * whole, 0, out=weights)
        if block.pool == 1:
            return codes, weights
        shape = block.n_results, -1
        return codes.reshape(shape), None if weights is None else weights.reshape(shape)

    def _mark_too_few_windows(self, values: Array, block: Block) -> Array | Result:
        """Mark the rows that have fewer windows than there are ordinal patterns (m!)."""
        n_patterns = math.factorial(self.m)
        span = self._min_length()
        if not block.has_gaps and (block.n_times - span + 1) * block.pool >= n_patterns:
            return values
        n_windows = count_templates(block, span).reshape(-1, block.pool).sum(axis=1)
        problem = "there are {} embedding vectors for {} possible patterns, which biases the value"
        remedy = "Lower m, use longer epochs or smaller scales, or pool trials with join_epochs"
        causes: dict[int, Cause] = {}
        for n in set(n_windows[n_windows < n_patterns].tolist()):
            cause = Cause(problem.format(n, n_patterns), remedy, is_unreliable=True)
            causes |= dict.fromkeys(np.flatnonzero(n_windows == n).tolist(), cause)
        return Result(values, dict(sorted(causes.items())) if block.has_gaps else causes)
