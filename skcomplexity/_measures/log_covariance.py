"""What the channels' covariance says: Omega complexity and the log-covariance."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr

from .._core.block import Block
from .._core.capabilities import Capabilities
from .._core.result import Cause, Result
from .._kernels.channel_products import center_channels, inner_products
from .._kernels.jit import Array, per_row
from .._utils.validation import check_flags, check_positive
from ._multichannel_measure import JointMeasure, PairMeasure

_MOST_FOR_LOOPS = 20  # channels; beyond it, BLAS is quicker
_LOUD = 100  # times the median channel's SD


def _centered(block: Block) -> Array:
    return per_row(center_channels, block.values, block.moments(), shape=block.values.shape[1:])


def _products(values: Array) -> Array:
    n_rows = values.shape[1]
    if n_rows > _MOST_FOR_LOOPS:
        return values @ values.swapaxes(1, 2)
    return per_row(inner_products, values, shape=(n_rows, n_rows))


def _with_loud_channels_marked(values: Array, block: Block) -> Result:
    sds = np.sort(block.moments()[..., 1], axis=1)
    n_flat = np.count_nonzero(sds == 0, axis=1, keepdims=True)
    middle = (n_flat + sds.shape[1] - 1) // 2
    return Result(values, {}).unreliable_where(
        sds[:, -1] > _LOUD * np.take_along_axis(sds, middle, axis=1)[:, 0],
        f"a channel is over {_LOUD} times as loud as most, and drowns the others' covariance",
        "Drop that channel, or bring it to the unit of the others",
    )


@dataclass(repr=False, eq=False)
class OmegaTransformer(JointMeasure):
    r"""Omega complexity: the effective number of independent sources in the channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``.

    Parameters
    ----------
    average_reference : bool, default=True
        Whether to subtract the mean of the channels first, which needs two channels.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    omega_complexity, LogCovarianceTransformer, SVDEnTransformer

    Notes
    -----
    .. math:: \Omega = \exp\left(-\sum_i \lambda_i \ln \lambda_i\right)

    The :math:`\lambda_i` are the eigenvalues of the channels' covariance, scaled to a sum of 1.
    Omega is 1 if all channels move together, and at most their number. Channels are not
    standardised, so they must share a unit, and one noisy channel can dominate.

    With ``nan_policy="omit"``, the products of the samples outside gaps are pooled.

    References
    ----------
    Wackermann, J. (1996). Beyond mapping: estimating complexity of multichannel EEG recordings.
    Acta Neurobiologiae Experimentalis 56, 197-208.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import OmegaTransformer
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> OmegaTransformer(average_reference=False).fit_transform([noise, noise[[0] * 8]]).round(1)
    array([[8.],
           [1.]])
    """

    average_reference: bool = True

    _features = ("omega",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, one_unit=True)
    _undefined = Cause(
        "all channels are equal, so the average reference leaves nothing",
        "Set average_reference=False",
    )

    def _check_params(self) -> None:
        check_flags(average_reference=self.average_reference)

    def _needs_two_channels(self) -> bool:
        return bool(self.average_reference)

    def _min_length(self) -> int:
        return 2

    def _compute(self, block: Block) -> Result:
        values = _centered(block)
        if self.average_reference:
            values -= values.mean(axis=1, keepdims=True)
        if values.shape[1] > values.shape[2]:  # the smaller product has the same eigenvalues
            values = values.swapaxes(1, 2)
        variances = np.maximum(np.linalg.eigvalsh(_products(values)), 0)
        totals = variances.sum(axis=1, keepdims=True)
        totals[totals < 1e-20] = np.nan
        return _with_loud_channels_marked(np.exp(entr(variances / totals).sum(axis=1)), block)


def omega_complexity(
    x: Any, average_reference: bool = True, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Omega complexity of all channels at once.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    average_reference : bool, default=True
        Whether to subtract the mean of the channels first, which needs two channels.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per epoch, NaN where it is undefined.

    See Also
    --------
    OmegaTransformer

    Notes
    -----
    .. math:: \Omega = \exp\left(-\sum_i \lambda_i \ln \lambda_i\right)

    The :math:`\lambda_i` are the eigenvalues of the channels' covariance, scaled to a sum of 1.
    Omega is 1 if all channels move together, and at most their number. Channels are not
    standardised, so they must share a unit, and one noisy channel can dominate.

    With ``nan_policy="omit"``, the products of the samples outside gaps are pooled.

    References
    ----------
    Wackermann, J. (1996). Beyond mapping: estimating complexity of multichannel EEG recordings.
    Acta Neurobiologiae Experimentalis 56, 197-208.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import omega_complexity
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> round(omega_complexity(noise), 1)
    7.0
    """
    measure = OmegaTransformer(average_reference, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._call(x)


@dataclass(repr=False, eq=False)
class LogCovarianceTransformer(PairMeasure):
    r"""The matrix logarithm of the channels' covariance: log-Euclidean tangent-space features.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels + 1) / 2)``:
    the pairs i <= j, row by row, for at most 512 channels. `as_matrix` arranges them.

    Parameters
    ----------
    shrinkage : float, default=0.01
        The weight s of the identity, from 0 to below 1. It keeps the logarithm finite for
        average-referenced data, repeated channels, and more channels than samples.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.
    cache : bool, default=True
        Whether to reuse the features of signals met before. See :func:`cache_info`.
    verbose : bool, default=False
        Whether to show a progress bar.
    ch_names : list of str, default=None
        Channel names for the feature names. MNE input brings its own.

    See Also
    --------
    log_covariance, OmegaTransformer, FrequencyBands

    Notes
    -----
    .. math:: L = \log\left((1 - s)\,C / \bar{\lambda} + s I\right)

    C is the covariance and :math:`\bar{\lambda}` its mean eigenvalue, so a common unit does not
    matter, but the channels' relative gains do. Entries off the diagonal are multiplied by
    :math:`\sqrt{2}`, which makes Euclidean distances those of the matrices. The pairs of a flat
    channel are NaN.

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

    _features = ("logcov",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, one_unit=True)
    _has_diagonal = True
    _undefined = Cause("the covariance is singular", "Raise shrinkage")

    def _check_params(self) -> None:
        check_positive("shrinkage", self.shrinkage, or_zero=True, below=1)

    def _min_length(self) -> int:
        return 2

    def _compute(self, block: Block) -> Result:
        return _with_loud_channels_marked(self._of_pairs(block), block)

    def _matrices(self, block: Block) -> Array:
        values = _centered(block)
        variances, axes = np.linalg.eigh(_products(values))
        variances = np.maximum(variances, 0) / variances.mean(axis=1, keepdims=True)
        shrunk = (1 - self.shrinkage) * variances + self.shrinkage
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
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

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

    C is the covariance and :math:`\bar{\lambda}` its mean eigenvalue, so a common unit does not
    matter, but the channels' relative gains do. Entries off the diagonal are multiplied by
    :math:`\sqrt{2}`, which makes Euclidean distances those of the matrices. The pairs of a flat
    channel are NaN.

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
    return measure._call(x, keep_axis=True)
