"""Permutation and dispersion entropy: how evenly a signal uses its short patterns."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._core.block import Block, standard_deviations
from .._core.docs import documented
from .._core.measure import Measure
from .._core.params import check_embedding, check_flags, check_integer, refuse
from .._core.undefined import Cause
from .._kernels.jit import Array, per_row
from .._kernels.patterns import code_entropies, ordinal_patterns, window_variances, word_codes
from .._kernels.symbols import normal_classes


class _PatternMeasure(Measure):
    m: int
    delay: int
    normalize: bool

    _pools = True
    _costly = False

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 1

    def _entropy(self, block: Block, codes: Array, n_possible: int, weights: Any = None) -> Array:
        if weights is not None:
            weights = weights.reshape(block.n_results, -1)
        nats = code_entropies(codes.reshape(block.n_results, -1), n_possible, weights)
        return nats / math.log(n_possible) if self.normalize else nats


@documented()
@dataclass(repr=False, eq=False)
class PermEnTransformer(_PatternMeasure):
    r"""Permutation entropy: how evenly the orders of m neighbouring samples occur.

    {shapes}

    Parameters
    ----------
    m : int, default=5
        Samples in a pattern, from 2 to 20.
    {delay}
    normalize : bool, default=True
        Whether to divide by ``ln(m!)``, for a value from 0 to 1. If False, it is in nats.
    weighted : bool, default=False
        Whether each window counts by its variance, so that small wiggles matter less.
    {estimator_options}

    Notes
    -----
    .. math:: \mathrm{PermEn} = -\sum_\pi p(\pi) \ln p(\pi)

    :math:`p(\pi)` is the share of windows whose samples are in the order :math:`\pi`. Of equal
    samples the earlier ranks lower. A flat signal gives 0, or NaN if weighted.

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102.

    Fadlallah, B., Chen, B., Keil, A. and Principe, J. (2013). Weighted-permutation entropy.
    Physical Review E 87, 022911.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PermEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> PermEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.32],
           [0.99]])
    """

    m: int = 5
    delay: int = 1
    normalize: bool = True
    weighted: bool = False

    _undefined = Cause("every window is flat, so none has a weight", "Change the delay")

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2)
        check_flags(normalize=self.normalize, weighted=self.weighted)

    def _names(self) -> list[str]:
        return ["wpermen" if self.weighted else "permen"]

    def _compute(self, block: Block) -> Array:
        m, delay = int(self.m), int(self.delay)
        codes, weights = ordinal_patterns(block.values, m, delay), None
        if self.weighted:
            weights = per_row(window_variances, block.values, m, delay, shape=codes.shape[1:])
        return self._entropy(block, codes, math.factorial(m), weights)


@documented(like=PermEnTransformer)
def permutation_entropy(
    x: Any,
    m: int = 5,
    delay: int = 1,
    normalize: bool = True,
    weighted: bool = False,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    """Permutation entropy along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    {returns}

    {definition}

    Examples
    --------
    >>> from skcomplexity import permutation_entropy
    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3], m=3, normalize=False), 6)
    1.05492
    """
    measure = PermEnTransformer(m, delay, normalize, weighted, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._call(x)


@documented()
@dataclass(repr=False, eq=False)
class DispEnTransformer(_PatternMeasure):
    r"""Dispersion entropy: how evenly the patterns of m amplitude classes occur.

    {shapes}

    Parameters
    ----------
    m : int, default=2
        Samples in a pattern, from 1 to 20.
    n_classes : int, default=6
        Amplitude classes, from 2 to 255. ``n_classes ** m`` must be below ``2 ** 63``.
    {delay}
    normalize : bool, default=False
        Whether to divide by ``ln(n_classes ** m)``. If False, the value is in nats.
    {estimator_options}

    Notes
    -----
    .. math:: \mathrm{DispEn} = -\sum_w p(w) \ln p(w)

    A sample's class is :math:`\lfloor c\,\Phi(z) \rfloor`, for c classes, the normal distribution
    function :math:`\Phi` and the standardised sample z. :math:`p(w)` is the share of windows with
    the classes w. A flat signal cannot be standardised, and gives NaN.

    References
    ----------
    Rostaghi, M. and Azami, H. (2016). Dispersion entropy: a measure for time-series analysis.
    IEEE Signal Processing Letters 23, 610-614.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import DispEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> DispEnTransformer(normalize=True).fit_transform([sine, noise]).round(2)
    array([[0.67],
           [0.99]])
    """

    m: int = 2
    n_classes: int = 6
    delay: int = 1
    normalize: bool = False

    _features = ("dispen",)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_integer("n_classes", self.n_classes, 2, 255)
        check_flags(normalize=self.normalize)
        if int(self.n_classes) ** int(self.m) >= 2**63:
            raise refuse("m", self.m, f"so low that {self.n_classes} ** m is below 2 ** 63")

    def _compute(self, block: Block) -> Array:
        m, delay, base = int(self.m), int(self.delay), int(self.n_classes)
        edges = ndtri(np.arange(1, base) / base)
        classes = per_row(
            normal_classes, block.values, edges, shape=(block.n_times,), dtype=np.uint8
        )
        n_windows = block.n_times - (m - 1) * delay
        codes = per_row(word_codes, classes, m, delay, base, shape=(n_windows,), dtype=np.int64)
        varies = standard_deviations(block.values).reshape(-1, block.pool).all(axis=1)
        return np.where(varies, self._entropy(block, codes, base**m), np.nan)


@documented(like=DispEnTransformer)
def dispersion_entropy(
    x: Any,
    m: int = 2,
    n_classes: int = 6,
    delay: int = 1,
    normalize: bool = False,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    """Dispersion entropy along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    {returns}

    {definition}

    Examples
    --------
    >>> from skcomplexity import dispersion_entropy
    >>> round(dispersion_entropy([9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10], n_classes=3), 4)
    1.8462
    """
    measure = DispEnTransformer(
        m, n_classes, delay, normalize, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x)
