"""Dispersion entropy."""

import math
from dataclasses import dataclass, field
from functools import cache
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._core import Block
from .._kernels.jit import Array, per_row
from .._kernels.pattern_codes import code_entropies, word_codes
from .._kernels.symbolization import normal_classes
from .._utils.validation import check_embedding, check_flags, check_integer, invalid_parameter
from ._pattern_measure import PatternMeasure


@cache
def _class_edges(n_classes: int) -> Array:
    return ndtri(np.arange(1, n_classes) / n_classes)


def amplitude_classes(signals: Array, moments: Array, n_classes: int) -> Array:
    """Each sample's class, where the classes are equally likely under a normal distribution."""
    edges = _class_edges(n_classes)
    moments = np.ascontiguousarray(moments)
    return per_row(normal_classes, signals, moments, edges, shape=signals.shape[1:], dtype=np.uint8)


@dataclass(repr=False, eq=False)
class DispEnTransformer(PatternMeasure):
    r"""Dispersion entropy (DispEn): the Shannon entropy of patterns of amplitude classes.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        The number of samples in a pattern, from 1 to 20.
    n_classes : int, default=6
        The number of amplitude classes, from 2 to 255. ``n_classes ** m`` must be below
        ``2 ** 63``.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=False
        Whether to divide by ``ln(n_classes ** m)``. If False, the value is in nats.
    fluctuation : bool, default=False
        Whether a pattern is the m - 1 differences between its classes, which ignores their absolute
        level. Then m is at least 2, and `normalize` divides by ``(m - 1) * ln(2 * n_classes - 1)``.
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
    dispersion_entropy, PermEnTransformer, MultivariateDispEnTransformer

    Notes
    -----
    .. math:: \mathrm{DispEn} = -\sum_w p(w) \ln p(w)

    A sample's class is :math:`\lfloor c\,\Phi(z) \rfloor`, for c classes, the normal distribution
    function :math:`\Phi` and the standardised sample z. :math:`p(w)` is the fraction of windows
    with the classes w. A flat signal cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Rostaghi, M. and Azami, H. (2016). Dispersion entropy: a measure for time-series analysis. IEEE
    Signal Processing Letters 23, 610-614. doi:10.1109/LSP.2016.2542881

    Azami, H. and Escudero, J. (2018). Amplitude- and fluctuation-based dispersion entropy. Entropy
    20, 210.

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
    fluctuation: bool = field(default=False, kw_only=True)

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return ("fdispen" if self.fluctuation else "dispen",)

    def _check_params(self) -> None:
        check_flags(normalize=self.normalize, fluctuation=self.fluctuation)
        check_embedding(self.m, self.delay, lowest_m=1 + bool(self.fluctuation))
        check_integer("n_classes", self.n_classes, 2, 255)
        base, size = self._words()
        if base**size >= 2**63:
            raise invalid_parameter(
                "m", self.m, f"small enough that {base} ** {size} is below 2 ** 63"
            )

    def _words(self) -> tuple[int, int]:
        """The number of possible symbols at each position of a pattern, and its length."""
        m = int(self.m)
        n_classes = int(self.n_classes)
        return (2 * n_classes - 1, m - 1) if self.fluctuation else (n_classes, m)

    def _compute(self, block: Block) -> Array:
        base, size = self._words()
        delay = int(self.delay)
        moments = block.moments()
        letters = amplitude_classes(block.values, moments, int(self.n_classes))
        if self.fluctuation:
            letters = letters[:, delay:].astype(np.int16) - letters[:, :-delay] + base // 2
        shape = (block.n_times - self._min_length() + 1,)
        dtype = np.int32 if base**size < 2**31 else np.int64
        codes = per_row(word_codes, letters, size, delay, base, shape=shape, dtype=dtype)
        codes, weights = self._pooled(block, codes)
        unit = math.log(base**size) if self.normalize else 1.0
        values = code_entropies(codes, base**size, weights, unit)
        if np.count_nonzero(moments) < moments.size:  # a signal may be flat
            values[(moments[:, 1] == 0).reshape(-1, block.pool).any(axis=1)] = np.nan
        return values


def dispersion_entropy(
    x: Any,
    m: int = 2,
    n_classes: int = 6,
    delay: int = 1,
    normalize: bool = False,
    *,
    fluctuation: bool = False,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Dispersion entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        The number of samples in a pattern, from 1 to 20.
    n_classes : int, default=6
        The number of amplitude classes, from 2 to 255. ``n_classes ** m`` must be below
        ``2 ** 63``.
    delay : int, default=1
        The embedding delay, in samples.
    normalize : bool, default=False
        Whether to divide by ``ln(n_classes ** m)``. If False, the value is in nats.
    fluctuation : bool, default=False
        Whether a pattern is the m - 1 differences between its classes, which ignores their absolute
        level. Then m is at least 2, and `normalize` divides by ``(m - 1) * ln(2 * n_classes - 1)``.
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
    DispEnTransformer

    Notes
    -----
    .. math:: \mathrm{DispEn} = -\sum_w p(w) \ln p(w)

    A sample's class is :math:`\lfloor c\,\Phi(z) \rfloor`, for c classes, the normal distribution
    function :math:`\Phi` and the standardised sample z. :math:`p(w)` is the fraction of windows
    with the classes w. A flat signal cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Rostaghi, M. and Azami, H. (2016). Dispersion entropy: a measure for time-series analysis. IEEE
    Signal Processing Letters 23, 610-614. doi:10.1109/LSP.2016.2542881

    Azami, H. and Escudero, J. (2018). Amplitude- and fluctuation-based dispersion entropy. Entropy
    20, 210.

    Examples
    --------
    >>> from skcomplexity import dispersion_entropy
    >>> round(dispersion_entropy([9, 8, 1, 12, 5, -3, 1.5, 8.01, 2.99, 4, -1, 10], n_classes=3), 4)
    1.8462
    """
    measure = DispEnTransformer(
        m,
        n_classes,
        delay,
        normalize,
        fluctuation=fluctuation,
        n_jobs=n_jobs,
        nan_policy=nan_policy,
    )
    return measure._as_function(x)
