"""Line length."""

from dataclasses import dataclass
from typing import Any

from .._core import Block, Capabilities, Measure
from .._core.segments import segments_of, step_sums
from .._kernels.curve_lengths import line_lengths
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, LENGTH
from .._utils.validation import check_flags


@dataclass(repr=False, eq=False)
class LineLengthTransformer(Measure):
    r"""Line length: the mean absolute difference between neighbouring samples.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    relative : bool, default=True
        Whether to divide by the signal's SD. If False, the value is in signal units, as seizure
        detectors use it.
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
    line_length, KatzFDTransformer, HjorthTransformer

    Notes
    -----
    .. math:: L = \operatorname{mean}_t |x_{t+1} - x_t| \,/\, \mathrm{SD}

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Esteller, R., Echauz, J., Tcheng, T., Litt, B. and Pless, B. (2001). Line length: an efficient
    feature for seizure onset detection. Proc. 23rd Annual International Conference of the IEEE
    EMBS, vol. 2, 1707-1710. doi:10.1109/IEMBS.2001.1020545

    Examples
    --------
    >>> from skcomplexity import LineLengthTransformer
    >>> LineLengthTransformer(relative=False).fit_transform([[0, 3, 1, 2]])
    array([[2.]])
    """

    relative: bool = True

    _feature_names = ("line_length",)
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_flags(relative=self.relative)

    def _min_length(self) -> int:
        return 2

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(line_lengths, block.values, bool(self.relative))
        sums = step_sums(block.values, segments_of(block), [1])[..., 0]
        return sums[LENGTH] / sums[COUNT] / (block.moments()[:, 1] if self.relative else 1)


def line_length(
    x: Any, relative: bool = True, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Line length along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    relative : bool, default=True
        Whether to divide by the signal's SD. If False, the value is in signal units, as seizure
        detectors use it.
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
    LineLengthTransformer

    Notes
    -----
    .. math:: L = \operatorname{mean}_t |x_{t+1} - x_t| \,/\, \mathrm{SD}

    With ``nan_policy="omit"``, the differences between samples within the segments between gaps are
    pooled.

    References
    ----------
    Esteller, R., Echauz, J., Tcheng, T., Litt, B. and Pless, B. (2001). Line length: an efficient
    feature for seizure onset detection. Proc. 23rd Annual International Conference of the IEEE
    EMBS, vol. 2, 1707-1710. doi:10.1109/IEMBS.2001.1020545

    Examples
    --------
    >>> from skcomplexity import line_length
    >>> line_length([0, 3, 1, 2], relative=False)
    2.0
    """
    measure = LineLengthTransformer(relative, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
