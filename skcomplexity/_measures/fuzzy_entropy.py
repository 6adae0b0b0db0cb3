"""Fuzzy entropy: sample entropy with a soft tolerance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause
from .._core.gaps import gap_free_windows
from .._core.parallel import in_ranges
from .._kernels.fuzzy_similarity import (
    exponential_sum_on_a_line,
    gaussian_sum_in_a_plane,
    gaussian_sum_on_a_line,
    similarity_sum,
)
from .._kernels.jit import Array
from .._utils.validation import check_positive
from ._tolerance_measure import ToleranceMeasure

_PAIRS_PER_CALL = 2**24


@dataclass(repr=False, eq=False)
class FuzzyEnTransformer(ToleranceMeasure):
    r"""Fuzzy entropy (FuzzyEn): sample entropy with a smooth similarity in place of a threshold.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.2
        The width of the similarity function.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether to standardise the signal. If False, r is in signal units to the power n.
    n : float, default=2
        The steepness of the similarity function.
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
    fuzzy_entropy, SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{FuzzyEn} = \ln(S_m / S_{m+1}), \qquad S_k = \sum_{i<j} \exp(-d_{ij}^n / r)

    :math:`d_{ij}` is the maximum-norm distance of two templates of k samples, each with its own
    mean removed. Both sums use the same ``n_times - m * delay`` templates. Every pair contributes,
    so the computation time is in general quadratic in the signal's length. A flat signal cannot be
    standardised, and gives NaN.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Chen, W., Wang, Z., Xie, H. and Yu, W. (2007). Characterization of surface EMG signal based on
    fuzzy entropy. IEEE Trans. Neural Systems and Rehabilitation Engineering 15, 266-272.
    doi:10.1109/TNSRE.2007.897025

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import FuzzyEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> FuzzyEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.23],
           [1.38]])
    """

    m: int = 2
    r: float = 0.2
    delay: int = 1
    relative: bool = True
    n: float = 2

    _feature_names = ("fuzzyen",)
    _undefined = Cause("no matches: every similarity is 0", "Raise r")
    _capabilities = Capabilities(handles_gaps=True, pools_rows=True)

    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r)
        check_positive("n", self.n)

    def _compute(self, block: Block) -> Array:
        sums = np.zeros((len(block.values), 2))
        units = block.tolerance_moments()[:, 1] if self.relative else np.ones(len(block.values))
        for row, whole in enumerate(gap_free_windows(block.values, self._span())):
            x = block.values[row]
            starts = np.flatnonzero(whole)
            if units[row] > 0 and len(starts) > 1:
                z = (x - x[starts[0]]) / units[row]
                sums[row] = [self._similarity(z, starts, self.m + k, block.n_jobs) for k in (0, 1)]
        shorter, longer = sums.reshape(-1, block.pool, 2).sum(axis=1).T
        return np.log(shorter) - np.log(longer)

    def _similarity(self, z: Array, starts: Array, size: int, n_jobs: int) -> float:
        """The sum of the similarities of all pairs of templates of ``size`` samples.

        Centred templates have only size - 1 degrees of freedom, so for small sizes there are faster
        methods than visiting every pair. The Gaussian ones may decline a signal, which then gets
        the direct sum.
        """
        templates = np.stack([z[starts + k * int(self.delay)] for k in range(size)])
        templates -= templates.mean(axis=0)
        r = float(self.r)
        power = float(self.n)
        if size <= 2:  # a second sample mirrors the first, so the templates lie on a line
            templates = templates[:1]
            if power == 1:
                return exponential_sum_on_a_line(np.sort(templates[0]), r)
            if power == 2 and not np.isnan(total := gaussian_sum_on_a_line(templates[0], r)):
                return total
        if size == 3 and power == 2 and (total := gaussian_sum_in_a_plane(templates, r)) > 0:
            return total

        def add_up(start: int, stop: int) -> float:
            return similarity_sum(templates, start, stop, r, power)

        return sum(in_ranges(add_up, len(starts), _PAIRS_PER_CALL // len(starts), n_jobs))


def fuzzy_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    delay: int = 1,
    relative: bool = True,
    n: float = 2,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Fuzzy entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.2
        The width of the similarity function.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether to standardise the signal. If False, r is in signal units to the power n.
    n : float, default=2
        The steepness of the similarity function.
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
    FuzzyEnTransformer

    Notes
    -----
    .. math:: \mathrm{FuzzyEn} = \ln(S_m / S_{m+1}), \qquad S_k = \sum_{i<j} \exp(-d_{ij}^n / r)

    :math:`d_{ij}` is the maximum-norm distance of two templates of k samples, each with its own
    mean removed. Both sums use the same ``n_times - m * delay`` templates. Every pair contributes,
    so the computation time is in general quadratic in the signal's length. A flat signal cannot be
    standardised, and gives NaN.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Chen, W., Wang, Z., Xie, H. and Yu, W. (2007). Characterization of surface EMG signal based on
    fuzzy entropy. IEEE Trans. Neural Systems and Rehabilitation Engineering 15, 266-272.
    doi:10.1109/TNSRE.2007.897025

    Examples
    --------
    >>> from skcomplexity import fuzzy_entropy
    >>> round(fuzzy_entropy([1, 2, 3, 5, 3, 1, 2, 4, 5, 7, 3, 2, 6, 2, 4, 8, 2]), 4)
    1.3664
    """
    measure = FuzzyEnTransformer(m, r, delay, relative, n, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
