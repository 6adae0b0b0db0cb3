"""Distribution entropy."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import entr
from sklearn.utils import gen_batches

from .._core import Block, Capabilities, Cause, Measure
from .._core.gaps import gap_free_windows
from .._core.parallel import in_ranges
from .._core.rounding import to_adc_steps
from .._kernels.distance_histogram import distance_histogram, least_distance
from .._kernels.jit import Array
from .._utils.validation import check_embedding, check_integer

_PAIRS_PER_CALL = 2**28


@dataclass(repr=False, eq=False)
class DistEnTransformer(Measure):
    r"""Distribution entropy (DistEn): the entropy of the distances between templates, from 0 to 1.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    n_bins : int, default=64
        The number of equal-width bins between the smallest and the largest distance, from 2 to
        32,768. The literature uses 512, but many EEG recordings have fewer amplitude levels than
        that, and the value then reflects the ADC resolution.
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
    distribution_entropy, SampEnTransformer

    Notes
    -----
    .. math:: \mathrm{DistEn} = -\frac{1}{\ln n_\mathrm{bins}} \sum_b p_b \ln p_b

    :math:`p_b` is the fraction of all pairs of templates whose maximum-norm distance falls in bin
    b. It needs no tolerance, and so suits short series. The computation time is quadratic in the
    signal's length.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled.

    References
    ----------
    Li, P. et al. (2015). Assessing the complexity of short-term heartbeat interval series by
    distribution entropy. Medical and Biological Engineering and Computing 53, 77-87.
    doi:10.1007/s11517-014-1216-0

    Examples
    --------
    >>> from skcomplexity import DistEnTransformer
    >>> DistEnTransformer(m=1, n_bins=2).fit_transform([[0, 1, 2, 3]])
    array([[1.]])
    """

    m: int = 2
    delay: int = 1
    n_bins: int = 64

    _feature_names = ("disten",)
    _capabilities = Capabilities(handles_gaps=True)
    _undefined = Cause("all distances between templates are equal", "Use longer epochs")

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay)
        check_integer("n_bins", self.n_bins, 2, 2**15)

    def _min_length(self) -> int:
        return (int(self.m) - 1) * int(self.delay) + 2

    def _compute(self, block: Block) -> Array:
        # Integer ADC steps make equal distances fall in the same bin, whatever the unit.
        steps, _ = to_adc_steps(block.values, block.has_gaps)
        usable = gap_free_windows(block.values, self._min_length() - 1)
        rows = zip(steps, usable, strict=True)
        return np.array([self._of_signal(x, whole, block.n_jobs) for x, whole in rows])

    def _of_signal(self, x: Array, usable: Array, n_jobs: int) -> float:
        """One signal's entropy. ``usable`` is True at the start of each template without a gap."""
        m = int(self.m)
        delay = int(self.delay)
        n_bins = int(self.n_bins)
        starts = np.flatnonzero(usable)
        if len(starts) < 2:
            return np.nan
        templates = x[starts[np.argsort(x[starts]), np.newaxis] + delay * np.arange(m)]
        least = np.inf
        for rows in gen_batches(len(templates), max(_PAIRS_PER_CALL // templates.size, 1)):
            least = least_distance(templates[rows.start :], rows.stop - rows.start, least)
        if not (span := np.ptp(templates, axis=0).max() - least):
            return np.nan
        # A template with a gap gets an index past the last bin, so its pairs are not counted.
        gap_offsets = np.where(usable, 0, n_bins).astype(np.uint16)
        lowest_edge = least - 1e-12 * span  # a distance on an edge belongs to the bin above

        def count(start: int, stop: int) -> Array:
            counts = np.zeros(n_bins, np.int64)
            lags = np.arange(start, stop) + 1
            distance_histogram(x, gap_offsets, m, delay, lowest_edge, n_bins / span, lags, counts)
            return counts

        counts = np.sum(
            in_ranges(count, len(usable) - 1, _PAIRS_PER_CALL // len(x), n_jobs), axis=0
        )
        return entr(counts / counts.sum()).sum() / np.log(n_bins)


def distribution_entropy(
    x: Any,
    m: int = 2,
    delay: int = 1,
    n_bins: int = 64,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Distribution entropy along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=2
        The embedding dimension: the number of samples in a template, from 1 to 20.
    delay : int, default=1
        The embedding delay, in samples.
    n_bins : int, default=64
        The number of equal-width bins between the smallest and the largest distance, from 2 to
        32,768. The literature uses 512, but many EEG recordings have fewer amplitude levels than
        that, and the value then reflects the ADC resolution.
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
    DistEnTransformer

    Notes
    -----
    .. math:: \mathrm{DistEn} = -\frac{1}{\ln n_\mathrm{bins}} \sum_b p_b \ln p_b

    :math:`p_b` is the fraction of all pairs of templates whose maximum-norm distance falls in bin
    b. It needs no tolerance, and so suits short series. The computation time is quadratic in the
    signal's length.

    With ``nan_policy="omit"``, the templates that contain no gap are pooled.

    References
    ----------
    Li, P. et al. (2015). Assessing the complexity of short-term heartbeat interval series by
    distribution entropy. Medical and Biological Engineering and Computing 53, 77-87.
    doi:10.1007/s11517-014-1216-0

    Examples
    --------
    >>> from skcomplexity import distribution_entropy
    >>> distribution_entropy([0, 1, 2, 3], m=1, n_bins=2)
    1.0
    """
    measure = DistEnTransformer(m, delay, n_bins, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
