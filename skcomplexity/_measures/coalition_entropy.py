"""Amplitude and synchrony coalition entropy."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.stats import binom

from .._core import Block, Cause, Result
from .._kernels.coalitions import column_entropies, synchrony_entropies
from .._kernels.jit import Array, per_row
from .._utils.validation import check_option
from ._diversity_measure import (
    DiversityMeasure,
    active_samples,
    analytic_outside_gaps,
    analytic_signal,
)


@lru_cache(maxsize=256)
def _entropy_of_fair_bits(n_bits: int, n_times: int) -> float:
    """The expected entropy of ``n_times`` random coalitions of ``n_bits`` channels, in bits.

    The number of other samples that have the same coalition as a given one is binomial.
    """
    n_others = np.arange(n_times)
    chances = binom.pmf(n_others, n_times - 1, 2.0 ** -min(n_bits, 100))
    return float(chances @ np.log2(n_times / (n_others + 1)))


@dataclass(repr=False, eq=False)
class CoalitionEntropyTransformer(DiversityMeasure):
    r"""Amplitude or synchrony coalition entropy (ACE, SCE): the variety of channel groupings.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``.

    Parameters
    ----------
    kind : {"amplitude", "synchrony"}, default="amplitude"
        A coalition is the set of channels whose envelopes are above their means, or the set that
        is within 0.8 rad of one channel's phase. Synchrony needs two channels.
    normalize : bool, default=True
        Whether to divide by the value for random bits. If False, the value is in bits.
    random_state : int, numpy.random.Generator or None, default=0
        The seed of the shuffle that normalises amplitude coalition entropy.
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
    coalition_entropy, MultichannelLZTransformer, OmegaTransformer

    Notes
    -----
    .. math:: H = -\sum_c p(c) \log_2 p(c)

    :math:`p(c)` is the fraction of samples with the coalition c, from the analytic signals of the
    detrended channels. ACE is divided by H after each channel's bits are shuffled in time. SCE is
    the mean of H over the channels, divided by the expected H of independent, equiprobable bits;
    independent noise gives about 0.8. ACE saturates at 1 once ``2 ** n_channels`` is far above the
    number of samples, and there is a warning if it exceeds the square of that number. A flat
    channel gives NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the Hilbert transform, as in
    :class:`BandpassFilter`, and the samples outside them are then concatenated.

    References
    ----------
    Schartner, M. et al. (2015). Complexity of multi-dimensional spontaneous EEG decreases during
    propofol induced general anaesthesia. PLoS ONE 10, e0133532. doi:10.1371/journal.pone.0133532

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import CoalitionEntropyTransformer
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> CoalitionEntropyTransformer().fit_transform([noise, noise[[0] * 8]]).round(1)
    array([[1. ],
           [0.1]])
    """

    kind: str = "amplitude"
    normalize: bool = True
    random_state: Any = 0

    @property
    def _feature_names(self) -> tuple[str, ...]:
        return ("ace" if self.kind == "amplitude" else "sce",)

    def _check_params(self) -> None:
        super()._check_params()
        check_option("kind", self.kind, ("amplitude", "synchrony"))

    def _needs_two_channels(self) -> bool:
        return self.kind == "synchrony"

    def _compute(self, block: Block) -> Result:
        values = np.full(len(block.values), np.nan)
        unreliable = {}
        for row, epoch in enumerate(block.values):
            analytic = analytic_outside_gaps(epoch) if block.has_gaps else analytic_signal(epoch)
            n_channels, n_times = analytic.shape
            if n_times < self._min_length() or not analytic.any(axis=1).all():
                continue
            if self.kind == "synchrony":
                values[row] = per_row(synchrony_entropies, np.angle(analytic)).mean()
                if self.normalize:
                    values[row] /= _entropy_of_fair_bits(n_channels - 1, n_times)
                continue
            values[row] = self._of_amplitudes(active_samples(analytic))
            if 2**n_channels > n_times**2:
                problem = f"{n_channels} channels saturate the entropy of {n_times} samples"
                unreliable[row] = Cause(problem, "Use fewer channels", is_unreliable=True)
        return Result(values, unreliable)

    def _of_amplitudes(self, bits: Array) -> float:
        """The amplitude coalition entropy of one epoch's bits, given as (channel, time)."""
        if not self.normalize:
            return per_row(column_entropies, bits[np.newaxis])[0]
        shuffled = np.random.default_rng(self.seed_).permuted(bits, axis=1)
        return np.divide(*per_row(column_entropies, np.stack([bits, shuffled])))


def coalition_entropy(
    x: Any,
    kind: str = "amplitude",
    normalize: bool = True,
    random_state: Any = 0,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Amplitude or synchrony coalition entropy of all channels at once.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    kind : {"amplitude", "synchrony"}, default="amplitude"
        A coalition is the set of channels whose envelopes are above their means, or the set that
        is within 0.8 rad of one channel's phase. Synchrony needs two channels.
    normalize : bool, default=True
        Whether to divide by the value for random bits. If False, the value is in bits.
    random_state : int, numpy.random.Generator or None, default=0
        The seed of the shuffle that normalises amplitude coalition entropy.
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
    CoalitionEntropyTransformer

    Notes
    -----
    .. math:: H = -\sum_c p(c) \log_2 p(c)

    :math:`p(c)` is the fraction of samples with the coalition c, from the analytic signals of the
    detrended channels. ACE is divided by H after each channel's bits are shuffled in time. SCE is
    the mean of H over the channels, divided by the expected H of independent, equiprobable bits;
    independent noise gives about 0.8. ACE saturates at 1 once ``2 ** n_channels`` is far above the
    number of samples, and there is a warning if it exceeds the square of that number. A flat
    channel gives NaN.

    With ``nan_policy="omit"``, the gaps are interpolated for the Hilbert transform, as in
    :class:`BandpassFilter`, and the samples outside them are then concatenated.

    References
    ----------
    Schartner, M. et al. (2015). Complexity of multi-dimensional spontaneous EEG decreases during
    propofol induced general anaesthesia. PLoS ONE 10, e0133532. doi:10.1371/journal.pone.0133532

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import coalition_entropy
    >>> noise = np.random.RandomState(0).randn(8, 2000)
    >>> round(coalition_entropy(noise, kind="synchrony"), 1)
    0.8
    """
    measure = CoalitionEntropyTransformer(
        kind, normalize, random_state, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
