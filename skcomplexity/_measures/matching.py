"""Sample and approximate entropy: how often similar stretches stay similar."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.block import Block
from .._core.docs import documented
from .._core.params import check_flags, check_positive
from .._core.undefined import Cause
from .._kernels import matching
from .._kernels.jit import Array, per_row
from .tolerance import ToleranceMeasure

_RELATIVE = """\
relative : bool, default=True
    Whether r is a fraction of each signal's population SD. If False, it is in signal units."""


class _MatchingMeasure(ToleranceMeasure):
    def _check_params(self) -> None:
        super()._check_params()
        check_positive("r", self.r, or_zero=True)

    def _kernel_arguments(self, block: Block) -> tuple[Array, int, int, Array]:
        return block.values, int(self.m), int(self.delay), float(self.r) * self._units(block)


@documented(relative=_RELATIVE)
@dataclass(repr=False, eq=False)
class SampEnTransformer(_MatchingMeasure):
    r"""Sample entropy: how unlikely stretches that match are to match for one more sample.

    {shapes}

    Parameters
    ----------
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.15
        The tolerance. Templates match if no two of their samples differ by more than this.
    {delay}
    {relative}
    bounded : bool, default=False
        What no matches give: NaN, or if True the largest value that the length allows,
        ``ln(n (n - 1) / 2)`` for n templates.
    {estimator_options}

    Notes
    -----
    .. math:: \mathrm{SampEn} = -\ln(A / B)

    B counts the pairs of templates that match on m samples, and A those that match on m + 1. Both
    use the same ``n_times - m * delay`` templates, the maximum norm, ``<= r`` and no self-matches.
    A flat signal gives 0.

    References
    ----------
    Richman, J. S. and Moorman, J. R. (2000). Physiological time-series analysis using approximate
    entropy and sample entropy. American Journal of Physiology 278, H2039-H2049.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SampEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> SampEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.22],
           [2.5 ]])
    """

    m: int = 2
    r: float = 0.15
    delay: int = 1
    relative: bool = True
    bounded: bool = False

    _features = ("sampen",)
    _undefined = Cause(
        "no matches: no two templates lie within r of each other",
        "Raise r, lower m, use longer epochs, or set bounded=True",
    )
    _pools = True

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(bounded=self.bounded)

    def _compute(self, block: Block) -> Array:
        arguments = self._kernel_arguments(block)
        counts = per_row(matching.matching_pairs, *arguments, shape=(2,), dtype=np.int64)
        shorter, longer = counts.reshape(-1, block.pool, 2).sum(axis=1).T
        fallback = np.log(self._n_pairs(block)) if self.bounded else np.nan
        return np.where(longer > 0, np.log(shorter / longer), fallback)


@documented(like=SampEnTransformer)
def sample_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.15,
    delay: int = 1,
    relative: bool = True,
    bounded: bool = False,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    """Sample entropy along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    {returns}

    {definition}

    Examples
    --------
    >>> from skcomplexity import sample_entropy
    >>> x = [1, 2, 3, 5, 3, 1, 2, 4, 5, 7, 3, 2, 6, 2, 4, 8, 2]
    >>> round(sample_entropy(x, m=2, r=2, relative=False), 6)
    0.494696
    """
    measure = SampEnTransformer(
        m, r, delay, relative, bounded, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x)


@documented(relative=_RELATIVE)
@dataclass(repr=False, eq=False)
class ApEnTransformer(_MatchingMeasure):
    r"""Approximate entropy: sample entropy's forerunner, in which templates match themselves.

    {shapes}

    Parameters
    ----------
    m : int, default=2
        Samples in a template, from 1 to 20.
    r : float, default=0.2
        The tolerance. Templates match if no two of their samples differ by more than this.
    {delay}
    {relative}
    {estimator_options}

    Notes
    -----
    .. math:: \mathrm{ApEn} = \Phi_m - \Phi_{m+1}, \qquad \Phi_k = \operatorname{mean}_i \ln C_i^k

    :math:`C_i^k` is the share of all templates of k samples that lie within ``<= r`` of template i
    in the maximum norm. The value keeps its sign, which can be negative for a regular signal.

    References
    ----------
    Pincus, S. M. (1991). Approximate entropy as a measure of system complexity. PNAS 88, 2297-2301.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import ApEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> ApEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.17],
           [1.69]])
    """

    m: int = 2
    r: float = 0.2
    delay: int = 1
    relative: bool = True

    _features = ("apen",)

    def _compute(self, block: Block) -> Array:
        return per_row(matching.approximate_entropies, *self._kernel_arguments(block))


@documented(like=ApEnTransformer)
def approximate_entropy(
    x: Any,
    m: int = 2,
    r: float = 0.2,
    delay: int = 1,
    relative: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    """Approximate entropy along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    {returns}

    {definition}

    Examples
    --------
    >>> from skcomplexity import approximate_entropy
    >>> round(approximate_entropy([85, 80, 89] * 17, r=3, relative=False), 6)
    -1.1e-05
    """
    return ApEnTransformer(m, r, delay, relative, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)
