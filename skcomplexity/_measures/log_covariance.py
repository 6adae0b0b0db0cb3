"""The matrix logarithm of the covariance."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Result
from .._kernels.jit import Array
from .._utils.validation import check_positive
from ._covariance import centered_channels, channel_products, mark_dominant_channels
from ._multichannel_measure import PairwiseMeasure


@dataclass(repr=False, eq=False)
class LogCovarianceTransformer(PairwiseMeasure):
    r"""The matrix logarithm of the channels' covariance: log-Euclidean tangent-space features.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels + 1) / 2)``:
    the pairs i <= j, row by row, for at most 512 channels. `as_matrix` arranges them as a matrix.

    Parameters
    ----------
    shrinkage : float, default=0.01
        The weight s of the identity, from 0 to below 1. It keeps the logarithm finite for
        average-referenced data, repeated channels, and more channels than samples.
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
    log_covariance, OmegaTransformer, FrequencyBands

    Notes
    -----
    .. math:: L = \log\left((1 - s)\,C / \bar{\lambda} + s I\right)

    C is the covariance and :math:`\bar{\lambda}` its mean eigenvalue, so the unit of the data does
    not matter, but the channels' relative gains do. Entries off the diagonal are multiplied by
    :math:`\sqrt{2}`, so that the Euclidean distance between feature vectors equals the Frobenius
    distance between the matrices. Every pair that includes a flat channel is NaN.

    With ``nan_policy="omit"``, the products of the samples outside gaps are pooled.

    References
    ----------
    Arsigny, V., Fillard, P., Pennec, X. and Ayache, N. (2007). Geometric means in a novel vector
    space structure on symmetric positive-definite matrices. SIAM Journal on Matrix Analysis and
    Applications 29, 328-347. doi:10.1137/050637996

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import LogCovarianceTransformer
    >>> measure = LogCovarianceTransformer(ch_names=["C3", "C4"])
    >>> measure.fit_transform([[[1, -1, 1, -1], [2, 2, -2, -2]]]).round(2)
    array([[-0.9 ,  0.  ,  0.47]])
    >>> measure.get_feature_names_out().tolist()
    ['C3_C3_logcov', 'C3_C4_logcov', 'C4_C4_logcov']
    """

    shrinkage: float = 0.01

    _feature_names = ("logcov",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, one_unit=True)
    _has_diagonal = True
    _undefined = Cause("the covariance is singular", "Raise shrinkage")

    def _check_params(self) -> None:
        check_positive("shrinkage", self.shrinkage, or_zero=True, below=1)

    def _min_length(self) -> int:
        return 2

    def _compute(self, block: Block) -> Result:
        return mark_dominant_channels(self._of_pairs(block), block)

    def _matrices(self, block: Block) -> Array:
        values = centered_channels(block)
        variances, axes = np.linalg.eigh(channel_products(values))
        variances = np.maximum(variances, 0) / variances.mean(axis=1, keepdims=True)
        shrunk = (1 - self.shrinkage) * variances + self.shrinkage
        # A smaller eigenvalue is rounding error, and its logarithm would be arbitrary.
        logs = np.log(np.where(shrunk > 1e-13, shrunk, np.nan))
        weights = np.where(np.eye(values.shape[1]), 1, np.sqrt(2))
        return weights * ((axes * logs[:, np.newaxis]) @ axes.swapaxes(1, 2))


def log_covariance(
    x: Any, shrinkage: float = 0.01, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""The matrix logarithm of the channels' covariance, as its upper triangle.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    shrinkage : float, default=0.01
        The weight s of the identity, from 0 to below 1. It keeps the logarithm finite for
        average-referenced data, repeated channels, and more channels than samples.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., n_pairs)
        In the order of the transformer's features, NaN where undefined.

    See Also
    --------
    LogCovarianceTransformer

    Notes
    -----
    .. math:: L = \log\left((1 - s)\,C / \bar{\lambda} + s I\right)

    C is the covariance and :math:`\bar{\lambda}` its mean eigenvalue, so the unit of the data does
    not matter, but the channels' relative gains do. Entries off the diagonal are multiplied by
    :math:`\sqrt{2}`, so that the Euclidean distance between feature vectors equals the Frobenius
    distance between the matrices. Every pair that includes a flat channel is NaN.

    With ``nan_policy="omit"``, the products of the samples outside gaps are pooled.

    References
    ----------
    Arsigny, V., Fillard, P., Pennec, X. and Ayache, N. (2007). Geometric means in a novel vector
    space structure on symmetric positive-definite matrices. SIAM Journal on Matrix Analysis and
    Applications 29, 328-347. doi:10.1137/050637996

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import log_covariance
    >>> log_covariance(np.array([[1, -1, 1, -1], [2, 2, -2, -2]])).round(2)
    array([-0.9 ,  0.  ,  0.47])
    """
    measure = LogCovarianceTransformer(shrinkage, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x, keep_axis=True)
