"""Multichannel Lempel-Ziv complexity."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block
from .._kernels.coalitions import dictionary_words
from .._kernels.jit import Array, per_row
from .._kernels.lempel_ziv import binary_phrase_counts
from .._utils.validation import check_option
from ._diversity_measure import (
    DiversityMeasure,
    active_samples,
    analytic_outside_gaps,
    analytic_signal,
)
from .lempel_ziv import phrase_growth

_PARSERS = {"dictionary": dictionary_words, "lz76": binary_phrase_counts}


@dataclass(repr=False, eq=False)
class MultichannelLZTransformer(DiversityMeasure):
    r"""Lempel-Ziv complexity of all channels at once (LZc), a measure of signal diversity.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``.

    Parameters
    ----------
    parsing : {"dictionary", "lz76"}, default="dictionary"
        "dictionary" counts words as Schartner et al. do: a word grows until it is new, and its last
        bit starts the next. "lz76" counts phrases as :class:`LZTransformer` does.
    normalize : bool, default=True
        Whether to divide by the count of the same bits, shuffled.
    random_state : int, numpy.random.Generator or None, default=0
        The seed of the shuffle, which is the same for every epoch of one shape.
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
    multichannel_lempel_ziv, CoalitionEntropyTransformer, LZTransformer

    Notes
    -----
    .. math:: \mathrm{LZc} = c(\mathrm{bits}) / c(\mathrm{shuffled\ bits})

    Each channel is linearly detrended, and its bit is 1 where its Hilbert envelope is above the
    envelope's mean. The bits are read by time step, all channels of one sample and then of the
    next, so the order of the channels changes the value by about one per cent. A flat channel gives
    NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the Hilbert transform, as in
    :class:`BandpassFilter`, and the samples outside them are then concatenated.

    References
    ----------
    Schartner, M. et al. (2015). Complexity of multi-dimensional spontaneous EEG decreases during
    propofol induced general anaesthesia. PLoS ONE 10, e0133532. doi:10.1371/journal.pone.0133532

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import MultichannelLZTransformer
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> MultichannelLZTransformer().fit_transform([noise, noise[[0] * 8]]).round(1)
    array([[1. ],
           [0.4]])
    """

    parsing: str = "dictionary"
    normalize: bool = True
    random_state: Any = 0

    _feature_names = ("lzc",)

    def _check_params(self) -> None:
        super()._check_params()
        check_option("parsing", self.parsing, _PARSERS)

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return self._complexity(analytic_signal(block.values))
        values = np.full(len(block.values), np.nan)
        for row, analytic in enumerate(map(analytic_outside_gaps, block.values)):
            if analytic.shape[1] >= self._min_length():
                growth = 1 if self.normalize else phrase_growth(analytic.size, block.values[0].size)
                values[row] = growth * self._complexity(analytic[np.newaxis])[0]
        return values

    def _complexity(self, analytic: Array) -> Array:
        """The LZc of each epoch's analytic signals; NaN if a channel is all zeros."""
        parse = _PARSERS[self.parsing]
        bits = active_samples(analytic).swapaxes(1, 2).reshape(len(analytic), -1)
        counts = per_row(parse, bits)
        if self.normalize:
            order = np.random.default_rng(self.seed_).permutation(bits.shape[1])
            counts /= per_row(parse, bits[:, order])
        return np.where(np.count_nonzero(analytic, axis=2).min(axis=1), counts, np.nan)


def multichannel_lempel_ziv(
    x: Any,
    parsing: str = "dictionary",
    normalize: bool = True,
    random_state: Any = 0,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Lempel-Ziv complexity (LZc) of all channels at once.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    parsing : {"dictionary", "lz76"}, default="dictionary"
        "dictionary" counts words as Schartner et al. do: a word grows until it is new, and its last
        bit starts the next. "lz76" counts phrases as :class:`LZTransformer` does.
    normalize : bool, default=True
        Whether to divide by the count of the same bits, shuffled.
    random_state : int, numpy.random.Generator or None, default=0
        The seed of the shuffle, which is the same for every epoch of one shape.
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
    MultichannelLZTransformer

    Notes
    -----
    .. math:: \mathrm{LZc} = c(\mathrm{bits}) / c(\mathrm{shuffled\ bits})

    Each channel is linearly detrended, and its bit is 1 where its Hilbert envelope is above the
    envelope's mean. The bits are read by time step, all channels of one sample and then of the
    next, so the order of the channels changes the value by about one per cent. A flat channel gives
    NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the Hilbert transform, as in
    :class:`BandpassFilter`, and the samples outside them are then concatenated.

    References
    ----------
    Schartner, M. et al. (2015). Complexity of multi-dimensional spontaneous EEG decreases during
    propofol induced general anaesthesia. PLoS ONE 10, e0133532. doi:10.1371/journal.pone.0133532

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multichannel_lempel_ziv
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> round(multichannel_lempel_ziv(noise), 1)
    1.0
    """
    measure = MultichannelLZTransformer(
        parsing, normalize, random_state, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
