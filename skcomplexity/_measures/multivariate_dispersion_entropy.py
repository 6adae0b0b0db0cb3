"""Multivariate dispersion entropy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr

from .._core import Block, Capabilities, TrainingData
from .._core.gaps import gap_free_windows
from .._kernels.jit import Array
from .._kernels.multivariate_counts import count_words
from .._utils.arrays import BLOCK_SAMPLES
from .._utils.validation import check_embedding, check_integer, invalid_parameter
from ._multichannel_measure import MultichannelMeasure, multichannel_templates
from ._tolerance_measure import warn_about_tolerance
from .dispersion_entropy import amplitude_classes

_MAX_PATTERNS = 2**16


@dataclass(repr=False, eq=False)
class MultivariateDispEnTransformer(MultichannelMeasure):
    r"""Multivariate dispersion entropy (mvDE), over patterns within and across channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``.

    Parameters
    ----------
    m : int, default=2
        The number of samples in a pattern. ``n_classes ** m`` must be at most 65,536.
    n_classes : int, default=6
        The number of amplitude classes, from 2 to 255.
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
    multivariate_dispersion_entropy, MultivariateSampEnTransformer, DispEnTransformer

    Notes
    -----
    .. math:: \mathrm{mvDE} = -\sum_w p(w) \ln p(w)

    Samples get the classes of :class:`DispEnTransformer`, and a template concatenates m samples
    from each channel. Every subsequence of m of its elements is a pattern w. One channel gives
    dispersion entropy. The measure is suited to few channels: with 19, the value for EEG is within
    0.5% of that for shuffled data. Inside :class:`MultiscaleEntropy` the classes keep the original
    mean and SD, unless ``fixed_tolerance=False``. A flat channel gives NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Azami, H., Fernandez, A. and Escudero, J. (2019). Multivariate multiscale dispersion entropy of
    biomedical times series. Entropy 21, 913.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import MultivariateDispEnTransformer
    >>> noise = np.random.RandomState(0).randn(2, 5000)
    >>> MultivariateDispEnTransformer().fit_transform([noise, noise[[0, 0]]]).round(1)
    array([[3.6],
           [3.4]])
    """

    m: int = 2
    n_classes: int = 6
    delay: int = 1

    _feature_names = ("mvdispen",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, pools_rows=True)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_integer("n_classes", self.n_classes, 2, 255)
        if int(self.n_classes) ** int(self.m) > _MAX_PATTERNS:
            allowed = f"small enough that {self.n_classes} ** m is at most {_MAX_PATTERNS}"
            raise invalid_parameter("m", self.m, allowed)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        warn_about_tolerance(type(self).__name__, training)

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 1

    def _compute(self, block: Block) -> Array:
        m = int(self.m)
        delay = int(self.delay)
        base = int(self.n_classes)
        moments = block.tolerance_moments()
        counts = np.zeros((block.n_results, base**m))
        for row, usable in enumerate(gap_free_windows(block.values[:, 0], self._min_length())):
            classes = amplitude_classes(block.values[row], moments[row], base)
            starts = np.flatnonzero(usable)
            # Templates per kernel call, which bounds its time and memory.
            size = max(256 * BLOCK_SAMPLES // (len(classes) * m * base ** (m - 1)), 1)
            for first in range(0, len(starts), size):
                templates = multichannel_templates(classes, starts[first : first + size], m, delay)
                count_words(templates.T.copy(), m, base, counts[row // block.pool])
        nats = entr(counts / counts.sum(axis=1, keepdims=True)).sum(axis=1)
        return np.where(moments[..., 1].reshape(len(nats), -1).all(axis=1), nats, np.nan)


def multivariate_dispersion_entropy(
    x: Any,
    m: int = 2,
    n_classes: int = 6,
    delay: int = 1,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Multivariate dispersion entropy of all channels at once.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    m : int, default=2
        The number of samples in a pattern. ``n_classes ** m`` must be at most 65,536.
    n_classes : int, default=6
        The number of amplitude classes, from 2 to 255.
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
        One value per epoch, NaN where it is undefined.

    See Also
    --------
    MultivariateDispEnTransformer

    Notes
    -----
    .. math:: \mathrm{mvDE} = -\sum_w p(w) \ln p(w)

    Samples get the classes of :class:`DispEnTransformer`, and a template concatenates m samples
    from each channel. Every subsequence of m of its elements is a pattern w. One channel gives
    dispersion entropy. The measure is suited to few channels: with 19, the value for EEG is within
    0.5% of that for shuffled data. Inside :class:`MultiscaleEntropy` the classes keep the original
    mean and SD, unless ``fixed_tolerance=False``. A flat channel gives NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Azami, H., Fernandez, A. and Escudero, J. (2019). Multivariate multiscale dispersion entropy of
    biomedical times series. Entropy 21, 913.

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multivariate_dispersion_entropy
    >>> noise = np.random.RandomState(0).randn(2, 5000)
    >>> round(multivariate_dispersion_entropy(noise), 2)
    3.58
    """
    measure = MultivariateDispEnTransformer(
        m, n_classes, delay, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
