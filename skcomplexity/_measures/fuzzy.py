"""Fuzzy entropy: sample entropy with a soft tolerance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.block import Block
from .._core.docs import documented
from .._core.params import check_positive
from .._core.undefined import Cause
from .._kernels.fuzzy import exponential_sum_on_a_line, gaussian_sum_on_a_line, similarity_sum
from .._kernels.jit import Array
from .tolerance import ToleranceMeasure

_PAIRS_A_CALL = 2**24  # Python sees Ctrl-C only between calls


@documented()
@dataclass(repr=False, eq=False)
class FuzzyEnTransformer(ToleranceMeasure):
    r"""Fuzzy entropy: sample entropy in which templates match by degree, and by shape alone.

    {shapes}

    Parameters
    ----------
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.2
        The width of the similarity function.
    {delay}
    relative : bool, default=True
        Whether to standardise the signal. If False, r is in signal units to the power n.
    n : float, default=2
        The steepness of the similarity function.
    {estimator_options}

    Notes
    -----
    .. math:: \mathrm{FuzzyEn} = \ln(S_m / S_{m+1}), \qquad S_k = \sum_{i<j} \exp(-d_{ij}^n / r)

    :math:`d_{ij}` is the maximum-norm distance of two templates of k samples, each less its own
    mean. Both sums use the same ``n_times - m * delay`` templates. No pair can be left out, so
    time is in general quadratic in the length. A flat signal cannot be standardised, and gives NaN.

    References
    ----------
    Chen, W., Wang, Z., Xie, H. and Yu, W. (2007). Characterization of surface EMG signal based on
    fuzzy entropy. IEEE Trans. Neural Systems and Rehabilitation Engineering 15, 266-272.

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

    _features = ("fuzzyen",)
    _undefined = Cause("no matches: every similarity is 0", "Raise r, or use relative=True")
    _pools = True

    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r)
        check_positive("n", self.n)

    def _compute(self, block: Block) -> Array:
        sums = np.zeros((len(block.values), 2))
        for row, (x, unit) in enumerate(zip(block.values, self._units(block), strict=True)):
            if unit > 0:
                z = (x - x[0]) / unit
                sums[row] = self._similarity(z, self.m), self._similarity(z, self.m + 1)
        shorter, longer = sums.reshape(-1, block.pool, 2).sum(axis=1).T
        return np.log(shorter) - np.log(longer)

    def _similarity(self, z: Array, size: int) -> float:
        n_templates = len(z) - int(self.m) * int(self.delay)
        templates = np.stack([z[k * int(self.delay) :][:n_templates] for k in range(size)])
        templates -= templates.mean(axis=0)
        r, power = float(self.r), float(self.n)
        if size <= 2:  # a second sample mirrors the first, so the templates lie on a line
            templates = templates[:1]
            if power == 1:
                return exponential_sum_on_a_line(np.sort(templates[0]), r)
            if power == 2 and not np.isnan(total := gaussian_sum_on_a_line(templates[0], r)):
                return total
        step = max(_PAIRS_A_CALL // n_templates, 1)
        return sum(
            similarity_sum(templates, start, min(start + step, n_templates), r, power)
            for start in range(0, n_templates, step)
        )


@documented(like=FuzzyEnTransformer)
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
    """Fuzzy entropy along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    {returns}

    {definition}

    Examples
    --------
    >>> from skcomplexity import fuzzy_entropy
    >>> round(fuzzy_entropy([1, 2, 3, 5, 3, 1, 2, 4, 5, 7, 3, 2, 6, 2, 4, 8, 2]), 4)
    1.3664
    """
    return FuzzyEnTransformer(m, r, delay, relative, n, n_jobs=n_jobs, nan_policy=nan_policy)._call(
        x
    )
