"""Multivariate sample entropy."""

from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Result, TrainingData
from .._core.gaps import gap_free_windows
from .._core.parallel import in_ranges
from .._kernels import multivariate_counts
from .._kernels.bits import BITS
from .._kernels.jit import Array
from .._kernels.mvsampen_full import full_matches
from .._utils.validation import (
    check_embedding,
    check_flags,
    check_option,
    check_positive,
    invalid_parameter,
)
from ._multichannel_measure import MultichannelMeasure, multichannel_templates
from ._template_matching import no_matches, padded_rows
from ._tolerance_measure import absolute_tolerances, mark_low_resolution, warn_about_tolerance

_METHODS = ("full", "naive", "joint")
_R_PER_CHANNEL = 0.15
_COMPARISONS_PER_CALL = 2**29


@dataclass(repr=False, eq=False)
class MultivariateSampEnTransformer(MultichannelMeasure):
    r"""Multivariate sample entropy (mvSE): sample entropy of templates that span all channels.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``. Inside :class:`MultiscaleEntropy`
    it is Ahmed and Mandic's multivariate multiscale entropy.

    Parameters
    ----------
    m : int, default=2
        The number of samples from each channel in a template, from 1 to 20.
    r : float, default=None
        The tolerance, in standard deviations. None is 0.15 times the number of channels.
    delay : int, default=1
        The embedding delay, in samples.
    method : {"full", "naive", "joint"}, default="full"
        How templates are extended by one sample. "joint" extends all channels at once, and is
        recommended for new studies. "naive" extends each channel in turn, and averages. "full", the
        published method, also compares templates that were extended in different channels.
    relative : bool, default=True
        Whether to standardise each channel. If False, r must be given, in signal units.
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
    multivariate_sample_entropy, MultivariateDispEnTransformer, SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{mvSE} = \ln(B / A)

    B and A are the fractions of pairs of templates that match, by ``<= r`` in the maximum norm,
    before and after the extension. One channel gives sample entropy. "full" depends on the
    channels' order and signs, rises with their correlation, and can be negative. With many channels
    the default r matches most pairs, and a small r matches none. The computation time is quadratic
    in the signal's length. A flat channel cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Ahmed, M. U. and Mandic, D. P. (2011). Multivariate multiscale entropy: a tool for complexity
    analysis of multichannel data. Physical Review E 84, 061918. doi:10.1103/PhysRevE.84.061918

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import MultivariateSampEnTransformer
    >>> noise = np.random.RandomState(0).randn(2, 5000)
    >>> measure = MultivariateSampEnTransformer(method="joint")
    >>> measure.fit_transform([noise, noise[[0, 0]]]).round(1)
    array([[3.6],
           [1.8]])
    """

    m: int = 2
    r: float | None = None
    delay: int = 1
    method: str = "full"
    _: KW_ONLY
    relative: bool = True

    _feature_names = ("mvsampen",)
    _capabilities = Capabilities(all_channels=True, handles_gaps=True, pools_rows=True)

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_positive("r", self.r, or_zero=True, optional=True)
        check_option("method", self.method, _METHODS)
        check_flags(relative=self.relative)
        if self.r is None and not self.relative:
            raise invalid_parameter("r", None, "a tolerance in signal units if relative=False")

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if self.relative:
            # The default r grows with the channels, so an r of 2 or more need not be a mistake.
            is_usual = (self.r or 0) <= 2 * _R_PER_CHANNEL * (training.n_channels or 1)
            warn_about_tolerance(type(self).__name__, training, None if is_usual else self.r)

    def _min_length(self) -> int:
        return int(self.m) * int(self.delay) + 2

    def _compute(self, block: Block) -> Result:
        values = block.values
        n_channels = block.values.shape[1]
        r = _R_PER_CHANNEL * n_channels if self.r is None else float(self.r)
        if self.relative:
            moments = block.tolerance_moments()
            values = (values - moments[..., :1]) / moments[..., 1:]
            tolerances = np.where(moments[..., 1].all(axis=1), r, np.nan)
        else:
            tolerances = absolute_tolerances(block, r).max(axis=1)
        usable = gap_free_windows(block.values[:, 0], self._min_length() - 1)
        counts = np.zeros((len(values), 4))
        for row in np.flatnonzero(~np.isnan(tolerances)):
            counts[row] = self._count(values[row], usable[row], tolerances[row], block.n_jobs)
        shorter, longer, n_shorter, n_longer = counts.reshape(-1, block.pool, 4).sum(axis=1).T
        causes = no_matches(shorter, longer, "Raise r, lower m, or use longer epochs")
        causes = {row: cause for row, cause in causes.items() if n_shorter[row]}
        result = Result(np.log(shorter / n_shorter * n_longer / longer), causes)
        if self.relative:
            return mark_low_resolution(result, block, r * moments[..., 1])
        return result

    def _plain_matches(self, epoch: Array, usable: Array, r: float, n_jobs: int) -> list[Any]:
        """The matches for "joint" or "naive", as one pair of counts for each range of templates."""
        m = int(self.m)
        starts = np.flatnonzero(usable)
        n = len(starts)
        templates = multichannel_templates(epoch, starts, m + 1, int(self.delay))
        samples = padded_rows(templates, n + -n % 8 + 64)  # each row starts a cache line
        count = partial(
            multivariate_counts.multivariate_matches, samples, m, r, self.method == "joint", n
        )
        return in_ranges(count, n, _COMPARISONS_PER_CALL // samples.size, n_jobs)

    def _full_matches(self, epoch: Array, usable: Array, r: float, n_jobs: int) -> list[Any]:
        """The matches for "full", as one pair of counts for each range of templates."""
        n_times = epoch.shape[1]
        padded = padded_rows(epoch, n_times + -n_times % 64)
        bits = np.packbits(np.pad(usable, (0, -len(usable) % BITS)), bitorder="little").view("<u8")
        count = partial(full_matches, padded, bits, int(self.m), int(self.delay), float(r))
        return in_ranges(count, len(usable), _COMPARISONS_PER_CALL // padded.size, n_jobs)

    def _count(self, epoch: Array, usable: Array, r: float, n_jobs: int) -> tuple[float, ...]:
        """The matching pairs before and after the extension, and the numbers of all such pairs."""
        n_channels = len(epoch)
        n = int(usable.sum())
        count_matches = self._full_matches if self.method == "full" else self._plain_matches
        matches = count_matches(epoch, usable, r, n_jobs)
        n_pairs = n * (n - 1) / 2
        n_extended = n * n_channels
        n_longer = {
            "joint": n_pairs,
            "naive": n_pairs * n_channels,
            "full": n_extended * (n_extended - 1) / 2,
        }
        return *np.sum([(0, 0), *matches], axis=0), n_pairs, n_longer[self.method]


def multivariate_sample_entropy(
    x: Any,
    m: int = 2,
    r: float | None = None,
    delay: int = 1,
    method: str = "full",
    *,
    relative: bool = True,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Multivariate sample entropy of all channels at once.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    m : int, default=2
        The number of samples from each channel in a template, from 1 to 20.
    r : float, default=None
        The tolerance, in standard deviations. None is 0.15 times the number of channels.
    delay : int, default=1
        The embedding delay, in samples.
    method : {"full", "naive", "joint"}, default="full"
        How templates are extended by one sample. "joint" extends all channels at once, and is
        recommended for new studies. "naive" extends each channel in turn, and averages. "full", the
        published method, also compares templates that were extended in different channels.
    relative : bool, default=True
        Whether to standardise each channel. If False, r must be given, in signal units.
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
    MultivariateSampEnTransformer

    Notes
    -----
    .. math:: \mathrm{mvSE} = \ln(B / A)

    B and A are the fractions of pairs of templates that match, by ``<= r`` in the maximum norm,
    before and after the extension. One channel gives sample entropy. "full" depends on the
    channels' order and signs, rises with their correlation, and can be negative. With many channels
    the default r matches most pairs, and a small r matches none. The computation time is quadratic
    in the signal's length. A flat channel cannot be standardised, and gives NaN.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled, and the SD is that of
    all samples outside gaps.

    References
    ----------
    Ahmed, M. U. and Mandic, D. P. (2011). Multivariate multiscale entropy: a tool for complexity
    analysis of multichannel data. Physical Review E 84, 061918. doi:10.1103/PhysRevE.84.061918

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import multivariate_sample_entropy
    >>> noise = np.random.RandomState(0).randn(2, 5000)
    >>> round(multivariate_sample_entropy(noise), 1)
    1.8
    """
    measure = MultivariateSampEnTransformer(
        m, r, delay, method, relative=relative, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
