"""Omega complexity."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr

from .._core import Block, Capabilities, Cause, Result
from .._utils.validation import check_flags
from ._covariance import centered_channels, channel_products, mark_dominant_channels
from ._multichannel_measure import MultichannelMeasure


@dataclass(repr=False, eq=False)
class OmegaTransformer(MultichannelMeasure):
    r"""Omega complexity: the effective number of independent sources in the channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``.

    Parameters
    ----------
    average_reference : bool, default=True
        Whether to subtract the mean of the channels first, which needs two channels.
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
    omega_complexity, LogCovarianceTransformer, SVDEnTransformer

    Notes
    -----
    .. math:: \Omega = \exp\left(-\sum_i \lambda_i \ln \lambda_i\right)

    The :math:`\lambda_i` are the eigenvalues of the channels' covariance, scaled to a sum of 1.
    Omega is 1 if all channels are perfectly correlated, and is at most the number of channels.
    Channels are not standardised, so they must share a unit, and one noisy channel can dominate.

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

    _feature_names = ("omega",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, one_unit=True)
    _undefined = Cause(
        "all channels are identical, so they are zero after average referencing",
        "Set average_reference=False",
    )

    def _check_params(self) -> None:
        check_flags(average_reference=self.average_reference)

    def _needs_two_channels(self) -> bool:
        return bool(self.average_reference)

    def _min_length(self) -> int:
        return 2

    def _compute(self, block: Block) -> Result:
        values = centered_channels(block)
        if self.average_reference:
            values -= values.mean(axis=1, keepdims=True)
        if values.shape[1] > values.shape[2]:  # the smaller product has the same eigenvalues
            values = values.swapaxes(1, 2)
        variances = np.maximum(np.linalg.eigvalsh(channel_products(values)), 0)
        totals = variances.sum(axis=1, keepdims=True)
        totals[totals < 1e-20] = np.nan  # only rounding error is left
        return mark_dominant_channels(np.exp(entr(variances / totals).sum(axis=1)), block)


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
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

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
    Omega is 1 if all channels are perfectly correlated, and is at most the number of channels.
    Channels are not standardised, so they must share a unit, and one noisy channel can dominate.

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
    return measure._as_function(x)
