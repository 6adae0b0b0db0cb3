"""Approximate entropy."""

from dataclasses import dataclass
from typing import Any

from .._core import Block, Result
from .._kernels.jit import Array, per_row
from .._kernels.sampen_long import mean_log_fractions
from ._template_matching import MatchingMeasure, template_matches


@dataclass(repr=False, eq=False)
class ApEnTransformer(MatchingMeasure):
    r"""Approximate entropy (ApEn): a measure of irregularity that counts self-matches.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.2
        The tolerance. Two templates match if their corresponding samples all differ by at most r.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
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
    approximate_entropy, SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{ApEn} = \Phi_m - \Phi_{m+1}, \qquad \Phi_k = \operatorname{mean}_i \ln C_i^k

    :math:`C_i^k` is the fraction of all templates of k samples that lie within ``<= r`` of template
    i in the maximum norm. No absolute value is taken, so the result can be negative for a regular
    signal.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Pincus, S. M. (1991). Approximate entropy as a measure of system complexity. PNAS 88, 2297-2301.
    doi:10.1073/pnas.88.6.2297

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

    _feature_names = ("apen",)

    def _of_matches(self, block: Block, tolerances: Array) -> Result:
        arguments = block.values, int(self.m), int(self.delay), tolerances
        counts = template_matches(*arguments, True, block.n_jobs)
        # Each count packs two 32-bit halves: the matches on m samples, and those on m + 1.
        shorter, longer = (per_row(mean_log_fractions, counts, shift) for shift in (0, 32))
        return Result(shorter - longer, {})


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
    r"""Approximate entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    r : float, default=0.2
        The tolerance. Two templates match if their corresponding samples all differ by at most r.
    delay : int, default=1
        The embedding delay, in samples.
    relative : bool, default=True
        Whether r is a fraction of each signal's population SD. If False, it is in signal units.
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
    ApEnTransformer

    Notes
    -----
    .. math:: \mathrm{ApEn} = \Phi_m - \Phi_{m+1}, \qquad \Phi_k = \operatorname{mean}_i \ln C_i^k

    :math:`C_i^k` is the fraction of all templates of k samples that lie within ``<= r`` of template
    i in the maximum norm. No absolute value is taken, so the result can be negative for a regular
    signal.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Pincus, S. M. (1991). Approximate entropy as a measure of system complexity. PNAS 88, 2297-2301.
    doi:10.1073/pnas.88.6.2297

    Examples
    --------
    >>> from skcomplexity import approximate_entropy
    >>> round(approximate_entropy([85, 80, 89] * 17, r=3, relative=False), 6)
    -1.1e-05
    """
    measure = ApEnTransformer(m, r, delay, relative, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
