"""SVD entropy: the dimensionality of a signal's delay embedding."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Measure
from .._core.segments import segments_of
from .._kernels.embedding_svd import gram_factors, orthogonalize
from .._kernels.exp_log import distribution_entropies
from .._kernels.jit import Array, per_row, read_only
from .._kernels.segments import add_lagged_products
from .._utils.validation import check_embedding, check_flags

_MAX_M_FOR_JACOBI = 12  # for a larger m, LAPACK is faster


@dataclass(repr=False, eq=False)
class SVDEnTransformer(Measure):
    r"""SVD entropy: the Shannon entropy of the singular values of the delay embedding.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=3
        The embedding dimension: the number of samples in a template, from 2 to 200.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=True
        Whether to divide by ``ln(m)``, for a value from 0 to 1. If False, it is in nats.
    center : bool, default=True
        Whether to subtract the signal's mean first. Other libraries do not, so a DC offset drives
        their value towards 0; False gives their value.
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
    svd_entropy, SpecEnTransformer, OmegaTransformer

    Notes
    -----
    .. math:: \mathrm{SVDEn} = -\sum_i p_i \ln p_i, \qquad p_i = \sigma_i / \sum_j \sigma_j

    The :math:`\sigma_i` are the singular values of the matrix whose rows are the templates.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled.

    References
    ----------
    Roberts, S. J., Penny, W. and Rezek, I. (1999). Temporal and spatial complexity measures for
    electroencephalogram based brain-computer interfacing. Medical and Biological Engineering and
    Computing 37, 93-98. doi:10.1007/BF02513272

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import SVDEnTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> SVDEnTransformer().fit_transform([sine, noise]).round(2)
    array([[0.37],
           [1.  ]])
    """

    m: int = 3
    delay: int = 1
    normalize: bool = True
    center: bool = True

    _feature_names = ("svden",)
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2, highest_m=200)
        check_flags(normalize=self.normalize, center=self.center)

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 2

    def _compute(self, block: Block) -> Array:
        m = int(self.m)
        values = self._between_gaps(block) if block.has_gaps else self._singular_values(block)
        unit = math.log(m) if self.normalize else 1.0
        return per_row(distribution_entropies, values, 0, m, 0.0, unit)

    def _singular_values(self, block: Block) -> Array:
        """The singular values of each embedding, from an m x m factor that has the same ones."""
        m = int(self.m)
        arguments = int(self.delay), bool(self.center)
        factors = per_row(gram_factors, block.values, *arguments, shape=(m, m))
        if m > _MAX_M_FOR_JACOBI:
            return np.linalg.svd(factors, compute_uv=False)
        values = np.empty((len(factors), m))
        orthogonalize(factors.transpose(1, 2, 0).copy(), values)
        return values

    def _between_gaps(self, block: Block) -> Array:
        """The singular values of the vectors that contain no gap, from their Gram matrix."""
        products = np.zeros((len(block.values), self.m, self.m))
        centers = block.moments()[:, 0] * bool(self.center)
        bounds = segments_of(block).bounds
        add_lagged_products(read_only(block.values), bounds, centers, int(self.delay), products)
        squares = np.linalg.eigvalsh(products)
        return np.sqrt(np.where(squares < 1e-14 * squares[:, -1:], 0, squares))  # rounding error


def svd_entropy(
    x: Any,
    m: int = 3,
    delay: int = 1,
    normalize: bool = True,
    center: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""SVD entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=3
        The embedding dimension: the number of samples in a template, from 2 to 200.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=True
        Whether to divide by ``ln(m)``, for a value from 0 to 1. If False, it is in nats.
    center : bool, default=True
        Whether to subtract the signal's mean first. Other libraries do not, so a DC offset drives
        their value towards 0; False gives their value.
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
    SVDEnTransformer

    Notes
    -----
    .. math:: \mathrm{SVDEn} = -\sum_i p_i \ln p_i, \qquad p_i = \sigma_i / \sum_j \sigma_j

    The :math:`\sigma_i` are the singular values of the matrix whose rows are the templates.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled.

    References
    ----------
    Roberts, S. J., Penny, W. and Rezek, I. (1999). Temporal and spatial complexity measures for
    electroencephalogram based brain-computer interfacing. Medical and Biological Engineering and
    Computing 37, 93-98. doi:10.1007/BF02513272

    Examples
    --------
    >>> from skcomplexity import svd_entropy
    >>> round(svd_entropy([1, -1] * 20), 12)
    0.0
    """
    measure = SVDEnTransformer(m, delay, normalize, center, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
