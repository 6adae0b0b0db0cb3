"""Statistical complexity: the second axis of the complexity-entropy plane."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Result
from .._kernels.jit import Array, per_row
from .._kernels.pattern_codes import compact_codes, ordinal_patterns, statistical_complexities
from .._utils.validation import check_embedding
from ._pattern_measure import PatternMeasure


@dataclass(repr=False, eq=False)
class StatisticalComplexityTransformer(PatternMeasure):
    r"""Jensen-Shannon statistical complexity of the ordinal patterns: 0 for order and for noise.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=5
        The number of samples in a pattern, from 2 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.
    cache : bool, default=True
        Whether to reuse the features of signals already measured. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names to use in the feature names. With MNE input, they are taken from ``info``.

    See Also
    --------
    statistical_complexity, PermEnTransformer

    Notes
    -----
    .. math:: C = H(P)\, J(P) / J(P_1)

    H is the normalised permutation entropy, and J the Jensen-Shannon divergence from the uniform
    distribution over the m! patterns. J is greatest for :math:`P_1`, which has one pattern only.
    Fewer than m! windows bias the value, and cause a warning.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Rosso, O. A., Larrondo, H. A., Martin, M. T., Plastino, A. and Fuentes, M. A. (2007).
    Distinguishing noise from chaos. Physical Review Letters 99, 154102.
    doi:10.1103/PhysRevLett.99.154102

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import StatisticalComplexityTransformer
    >>> sine, noise = np.sin(np.arange(5000) / 5), np.random.RandomState(0).randn(5000)
    >>> StatisticalComplexityTransformer().fit_transform([sine, noise]).round(1)
    array([[0.3],
           [0. ]])
    """

    m: int = 5
    delay: int = 1

    _feature_names = ("statistical_complexity",)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2)

    def _compute(self, block: Block) -> Array | Result:
        n_patterns = math.factorial(self.m)
        patterns = ordinal_patterns(block.values, int(self.m), int(self.delay))
        codes, weights = self._pooled(block, patterns)
        weights = np.empty((len(codes), 0)) if weights is None else weights
        arguments = *compact_codes(codes, n_patterns), weights, float(n_patterns)
        return self._mark_too_few_windows(per_row(statistical_complexities, *arguments), block)


def statistical_complexity(
    x: Any, m: int = 5, delay: int = 1, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Jensen-Shannon statistical complexity along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=5
        The number of samples in a pattern, from 2 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    StatisticalComplexityTransformer

    Notes
    -----
    .. math:: C = H(P)\, J(P) / J(P_1)

    H is the normalised permutation entropy, and J the Jensen-Shannon divergence from the uniform
    distribution over the m! patterns. J is greatest for :math:`P_1`, which has one pattern only.
    Fewer than m! windows bias the value, and cause a warning.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Rosso, O. A., Larrondo, H. A., Martin, M. T., Plastino, A. and Fuentes, M. A. (2007).
    Distinguishing noise from chaos. Physical Review Letters 99, 154102.
    doi:10.1103/PhysRevLett.99.154102

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import statistical_complexity
    >>> round(statistical_complexity(np.sin(np.arange(5000) / 5)), 1)
    0.3
    """
    measure = StatisticalComplexityTransformer(m, delay, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
