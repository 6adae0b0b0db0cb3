"""Permutation and dispersion entropy: the entropy of a signal's short patterns."""

import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import ndtri

from .._core.block import Block
from .._core.capabilities import Capabilities
from .._core.gaps import whole_windows
from .._core.measure import Measure
from .._core.result import Cause, Result
from .._kernels.jit import Array, per_row
from .._kernels.pattern_codes import code_entropies, ordinal_patterns, window_variances, word_codes
from .._kernels.symbolization import normal_classes
from .._utils.validation import check_embedding, check_flags, check_integer, check_positive, refuse
from ._tolerance_measure import count_templates


def amplitude_classes(signals: Array, moments: Array, n_classes: int) -> Array:
    """Each sample's class, of so many that a normal distribution fills equally."""
    edges = ndtri(np.arange(1, n_classes) / n_classes)
    moments = np.ascontiguousarray(moments)
    return per_row(normal_classes, signals, moments, edges, shape=signals.shape[1:], dtype=np.uint8)


class PatternMeasure(Measure):
    """Base of measures that count the patterns of m samples."""

    m: int
    delay: int

    _capabilities = Capabilities(handles_gaps=True, pools_rows=True, cached=False)

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 1

    def _pooled(self, block: Block, codes: Array, weights: Any = None) -> tuple[Array, Any]:
        """Codes and weights with a row for each result. A window across a gap weighs nothing."""
        if block.has_gaps:
            whole = whole_windows(block.values, self._min_length())
            weights = whole.astype(np.float64) if weights is None else np.where(whole, weights, 0.0)
        shape = block.n_results, -1
        return codes.reshape(shape), None if weights is None else weights.reshape(shape)

    def _flagging_few_windows(self, values: Array, block: Block) -> Array | Result:
        n_patterns = math.factorial(self.m)
        span = self._min_length()
        if not block.has_gaps and (block.n_times - span + 1) * block.pool >= n_patterns:
            return values
        n_windows = count_templates(block, span).reshape(-1, block.pool).sum(axis=1).tolist()
        problem = "there are {} windows for {} possible patterns, which biases the value"
        remedy = "Lower m, use longer epochs or smaller scales, or pool trials with join_epochs"
        unreliable = {
            n: Cause(problem.format(n, n_patterns), remedy, is_unreliable=True)
            for n in {*n_windows}
        }
        return Result(
            values, {row: unreliable[n] for row, n in enumerate(n_windows) if n < n_patterns}
        )


@dataclass(repr=False, eq=False)
class PermEnTransformer(PatternMeasure):
    r"""Permutation entropy (PermEn): the Shannon entropy of the signal's ordinal patterns.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=5
        Samples in a pattern, from 2 to 20.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    normalize : bool, default=True
        Whether to divide by ``ln(m!)``, for a value from 0 to 1. If False, it is in nats.
    weighted : bool, default=False
        Whether each window counts by its variance, so that small fluctuations matter less.
    alpha : float, default=1
        Renyi's order. 1 is Shannon's entropy; higher orders stress the common patterns.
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
    permutation_entropy, DispEnTransformer, StatisticalComplexityTransformer

    Notes
    -----
    .. math:: \mathrm{PermEn} = -\sum_\pi p(\pi) \ln p(\pi)

    :math:`p(\pi)` is the share of windows whose samples are in the order :math:`\pi`. Of equal
    samples the earlier ranks lower. For another order the value is
    :math:`\ln(\sum p^\alpha) / (1 - \alpha)`. A flat signal gives 0, or NaN if weighted. Fewer than
    m! windows bias the value downwards, and draw a warning.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102. doi:10.1103/PhysRevLett.88.174102

    Fadlallah, B., Chen, B., Keil, A. and Principe, J. (2013). Weighted-permutation entropy: a
    complexity measure for time series incorporating amplitude information. Physical Review E 87,
    022911. doi:10.1103/PhysRevE.87.022911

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
    alpha: float = field(default=1, kw_only=True)

    _undefined = Cause("every window is flat, so none has a weight", "Change the delay")

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2)
        check_flags(normalize=self.normalize, weighted=self.weighted)
        check_positive("alpha", self.alpha, or_zero=True)

    @property
    def _features(self) -> tuple[str, ...]:
        return ("wpermen" if self.weighted else "permen",)

    def _compute(self, block: Block) -> Array | Result:
        m = int(self.m)
        delay = int(self.delay)
        codes = ordinal_patterns(block.values, m, delay)
        weights = None
        if self.weighted:
            weights = per_row(window_variances, block.values, m, delay, shape=codes.shape[1:])
        codes, weights = self._pooled(block, codes, weights)
        values = code_entropies(codes, math.factorial(m), weights, float(self.alpha))
        if self.normalize:
            values /= math.log(math.factorial(m))
        return self._flagging_few_windows(values, block)


def permutation_entropy(
    x: Any,
    m: int = 5,
    delay: int = 1,
    normalize: bool = True,
    weighted: bool = False,
    *,
    alpha: float = 1,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Permutation entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=5
        Samples in a pattern, from 2 to 20.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    normalize : bool, default=True
        Whether to divide by ``ln(m!)``, for a value from 0 to 1. If False, it is in nats.
    weighted : bool, default=False
        Whether each window counts by its variance, so that small fluctuations matter less.
    alpha : float, default=1
        Renyi's order. 1 is Shannon's entropy; higher orders stress the common patterns.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

    Returns
    -------
    value : float or ndarray of shape (...)
        One value per signal, NaN where it is undefined.

    See Also
    --------
    PermEnTransformer

    Notes
    -----
    .. math:: \mathrm{PermEn} = -\sum_\pi p(\pi) \ln p(\pi)

    :math:`p(\pi)` is the share of windows whose samples are in the order :math:`\pi`. Of equal
    samples the earlier ranks lower. For another order the value is
    :math:`\ln(\sum p^\alpha) / (1 - \alpha)`. A flat signal gives 0, or NaN if weighted. Fewer than
    m! windows bias the value downwards, and draw a warning.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

    References
    ----------
    Bandt, C. and Pompe, B. (2002). Permutation entropy: a natural complexity measure for time
    series. Physical Review Letters 88, 174102. doi:10.1103/PhysRevLett.88.174102

    Fadlallah, B., Chen, B., Keil, A. and Principe, J. (2013). Weighted-permutation entropy: a
    complexity measure for time series incorporating amplitude information. Physical Review E 87,
    022911. doi:10.1103/PhysRevE.87.022911

    Examples
    --------
    >>> from skcomplexity import permutation_entropy
    >>> round(permutation_entropy([4, 7, 9, 10, 6, 11, 3], m=3, normalize=False), 6)
    1.05492
    """
    measure = PermEnTransformer(
        m, delay, normalize, weighted, alpha=alpha, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._call(x)


@dataclass(repr=False, eq=False)
class DispEnTransformer(PatternMeasure):
    r"""Dispersion entropy (DispEn): the Shannon entropy of patterns of amplitude classes.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        Samples in a pattern, from 1 to 20.
    n_classes : int, default=6
        Amplitude classes, from 2 to 255. ``n_classes ** m`` must be below ``2 ** 63``.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    normalize : bool, default=False
        Whether to divide by ``ln(n_classes ** m)``. If False, the value is in nats.
    fluctuation : bool, default=False
        Whether a pattern is the m - 1 differences between its classes, which ignores their level.
        Then m is at least 2, and `normalize` divides by ``(m - 1) * ln(2 * n_classes - 1)``.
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
    dispersion_entropy, PermEnTransformer, MultivariateDispEnTransformer

    Notes
    -----
    .. math:: \mathrm{DispEn} = -\sum_w p(w) \ln p(w)

    A sample's class is :math:`\lfloor c\,\Phi(z) \rfloor`, for c classes, the normal distribution
    function :math:`\Phi` and the standardised sample z. :math:`p(w)` is the share of windows with
    the classes w. A flat signal cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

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
    def _features(self) -> tuple[str, ...]:
        return ("fdispen" if self.fluctuation else "dispen",)

    def _check_params(self) -> None:
        check_flags(normalize=self.normalize, fluctuation=self.fluctuation)
        check_embedding(self.m, self.delay, lowest_m=1 + bool(self.fluctuation))
        check_integer("n_classes", self.n_classes, 2, 255)
        base, size = self._words()
        if base**size >= 2**63:
            raise refuse("m", self.m, f"so low that {base} ** {size} is below 2 ** 63")

    def _words(self) -> tuple[int, int]:
        """The number of letters, and the length of a word."""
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
        nats = code_entropies(codes, base**size, weights)
        nats[(moments[:, 1] == 0).reshape(-1, block.pool).any(axis=1)] = np.nan
        return nats / math.log(base**size) if self.normalize else nats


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
        Samples in a pattern, from 1 to 20.
    n_classes : int, default=6
        Amplitude classes, from 2 to 255. ``n_classes ** m`` must be below ``2 ** 63``.
    delay : int, default=1
        The distance, in samples, between neighbours in a template.
    normalize : bool, default=False
        Whether to divide by ``ln(n_classes ** m)``. If False, the value is in nats.
    fluctuation : bool, default=False
        Whether a pattern is the m - 1 differences between its classes, which ignores their level.
        Then m is at least 2, and `normalize` divides by ``(m - 1) * ln(2 * n_classes - 1)``.
    n_jobs : int, default=None
        How many threads share the signals; -1 is all cores. None is one, unless
        :class:`joblib.parallel_config` says otherwise.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        What a gap (NaN, inf, a masked sample or a span annotated BAD) does: raise a ValueError,
        make that signal's result NaN, or get left out of an estimate for the whole signal.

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
    function :math:`\Phi` and the standardised sample z. :math:`p(w)` is the share of windows with
    the classes w. A flat signal cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the patterns that hold no gap are pooled.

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
    return measure._call(x)
