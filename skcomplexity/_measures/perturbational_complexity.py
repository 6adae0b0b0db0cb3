"""The perturbational complexity index of an evoked response."""

import math
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np

from .._core import Block, Capabilities, Cause, Result, TrainingData
from .._core.result import too_short
from .._kernels.jit import Array
from .._kernels.state_transitions import count_transitions, distance_of_rank
from .._utils.validation import check_positive, invalid_parameter, is_sequence
from .._utils.warning import warn
from ._multichannel_measure import MultichannelMeasure, flat_channels

# The published method's constants.
_ENERGY_KEPT = 0.99
_MIN_SNR = 1.1
_BASELINE_WEIGHT = 1.2
_N_THRESHOLDS = 100
_STARTS_LATE = Cause("the epoch starts after the baseline window begins", "Use a later baseline")


def _is_time(value: Any) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _state_transitions(baseline: Array, response: Array) -> float:
    """One principal component's contribution to the index. NaN is a gap."""
    ordered = np.sort(baseline[~np.isnan(baseline)])
    kept = response[~np.isnan(response)]
    # The thresholds run from the baseline's median distance to the response's largest.
    middle = [distance_of_rank(ordered, (len(ordered) ** 2 - k) // 2) for k in (0, 1)]
    thresholds = np.sort(np.linspace(np.mean(middle), np.ptp(kept), _N_THRESHOLDS))
    before, after = np.zeros((2, _N_THRESHOLDS + 1), dtype=np.int64)
    count_transitions(baseline, thresholds, before)
    count_transitions(response, thresholds, after)
    excess = after[:-1] / len(kept) ** 2 - _BASELINE_WEIGHT * before[:-1] / len(ordered) ** 2
    return len(kept) * max(excess.max(), 0)


@dataclass(repr=False, eq=False)
class PCITransformer(MultichannelMeasure):
    r"""The perturbational complexity index by state transitions (PCIst) of an evoked response.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, 1)``. An epoch should be an average of
    trials, such as an MNE Evoked, with its baseline's mean subtracted.

    Parameters
    ----------
    baseline, response : (float, float)
        Each window's start and stop in seconds; the stop is excluded. For TMS, the authors use
        ``(-0.4, -0.05)`` and ``(0, 0.3)``.
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    tmin : float, default=None
        The time of an epoch's first sample, in seconds. Optional with MNE input.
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

    Attributes
    ----------
    baseline_, response_ : (int, int)
        The windows, in samples.

    See Also
    --------
    perturbational_complexity, MultichannelLZTransformer

    Notes
    -----
    .. math:: \mathrm{PCI} = \sum_c n \max_\epsilon
        \left(\mathrm{NST}_\mathrm{response} - 1.2\,\mathrm{NST}_\mathrm{baseline}\right)_+

    c runs over the principal components that explain 99% of the response's energy and are more than
    1.1 times as strong as in the baseline. NST is the number of state transitions in a component's
    recurrence matrix at the threshold :math:`\epsilon`, divided by the size of that matrix, and n
    the response's length. No baseline correction is applied, so DC offsets in the channels give 0.
    Noise does not give 0: 20 channels of white noise at 1 kHz give 46 to 122 with the TMS windows
    above.

    With ``nan_policy="omit"``, the transitions between samples outside gaps are pooled.

    References
    ----------
    Comolatti, R. et al. (2019). A fast and general method to empirically estimate the complexity of
    brain responses to transcranial and intracranial stimulations. Brain Stimulation 12, 1280-1289.
    doi:10.1016/j.brs.2019.05.013

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PCITransformer
    >>> time = np.arange(-100, 100) / 250
    >>> waves = np.sin(2 * np.pi * np.outer([5, 11, 23], time)) * (time > 0)
    >>> measure = PCITransformer((-0.4, 0), (0, 0.4), sfreq=250, tmin=-0.4)
    >>> simple, rich = measure.fit_transform([waves[[0, 0, 0]], waves])
    >>> bool(rich > 3 * simple)
    True
    """

    baseline: tuple[float, float]
    response: tuple[float, float]
    sfreq: float | None = None
    tmin: float | None = None

    _feature_names = ("pci",)
    _capabilities = Capabilities(
        all_channels=True, handles_gaps=True, uses_sfreq=True, needs_start=True, one_unit=True
    )
    _undefined = Cause("the baseline or the response lies in a gap", "Drop such epochs")

    def _check_params(self) -> None:
        for name, ends in (("baseline", self.baseline), ("response", self.response)):
            if not (is_sequence(ends) and len(ends) == 2 and all(map(_is_time, ends))):
                raise invalid_parameter(name, ends, "a start and a later stop, in seconds")
        check_positive("sfreq", self.sfreq, optional=True)
        if not (self.tmin is None or _is_time(self.tmin)):
            raise invalid_parameter("tmin", self.tmin, "a time in seconds or None")

    def _needs_sfreq(self) -> bool:
        return self.sfreq is None

    def _learn(self, training: TrainingData) -> None:
        self._require_sfreq()
        tmin = self.tmin if training.tmin is None else training.tmin
        if tmin is None:
            raise invalid_parameter("tmin", None, "the first sample's time, unless X is from MNE")
        if self.tmin is not None and abs(tmin - self.tmin) * self._sfreq > 0.5:
            warn(
                f"PCITransformer ignores tmin={self.tmin:g}, because MNE input has its own times. "
                "Remove the tmin argument."
            )
        for name, ends in (("baseline", self.baseline), ("response", self.response)):
            start, stop = self._in_samples(ends, tmin)
            if start < 0 or stop - start < 2:
                raise invalid_parameter(
                    name, ends, f"a window of two or more samples, from {tmin:g} s or later"
                )
        self.baseline_ = self._in_samples(self.baseline, tmin)
        self.response_ = self._in_samples(self.response, tmin)

    def _in_samples(self, ends: tuple[float, float], tmin: float) -> tuple[int, int]:
        """A window's start and stop as indices. The margin keeps rounding from adding a sample."""
        start, stop = (math.ceil((end - tmin) * self._sfreq - 1e-6) for end in ends)
        return start, stop

    def _windows(self, block: Block, row: int) -> list[tuple[int, int]]:
        """The baseline and the response, in samples from this epoch's own start."""
        if block.starts is None or not self._sfreq:
            return [self.baseline_, self.response_]
        return [self._in_samples(one, block.starts[row]) for one in (self.baseline, self.response)]

    def _compute(self, block: Block) -> Result:
        values = np.full(len(block.values), np.nan)
        causes = {}
        for row, epoch in enumerate(block.values):
            windows = self._windows(block, row)
            if np.min(windows) < 0:
                causes[row] = _STARTS_LATE
            elif np.max(windows) > block.n_times:
                causes[row] = too_short(block.n_times, np.max(windows))
            else:
                values[row] = self._index(epoch, *(epoch[:, slice(*ends)] for ends in windows))
        return Result(values, causes)

    def _index(self, epoch: Array, baseline: Array, response: Array) -> float:
        """The PCIst of one epoch, given its two windows."""
        kept = response[:, ~np.isnan(response[0])]
        if not kept.size or np.isnan(baseline[0]).all() or flat_channels(epoch).all():
            return np.nan
        if not kept.any():
            return 0
        axes, strengths, _ = np.linalg.svd(kept / abs(kept).max(), full_matrices=False)
        energy = _ENERGY_KEPT * (strengths @ strengths)
        n_kept = np.searchsorted(np.cumsum(strengths**2), energy) + 1
        axes = axes[:, :n_kept].T
        return sum(
            _state_transitions(before, after)
            for before, after in zip(axes @ baseline, axes @ response, strict=True)
            if np.nanmean(after**2) > _MIN_SNR**2 * np.nanmean(before**2)
        )


def perturbational_complexity(
    x: Any,
    baseline: tuple[float, float],
    response: tuple[float, float],
    sfreq: float | None = None,
    tmin: float | None = None,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The perturbational complexity index (PCIst) of an evoked response.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    baseline, response : (float, float)
        Each window's start and stop in seconds; the stop is excluded. For TMS, the authors use
        ``(-0.4, -0.05)`` and ``(0, 0.3)``.
    sfreq : float, default=None
        The sampling rate in Hz. Optional with MNE input.
    tmin : float, default=None
        The time of an epoch's first sample, in seconds. Optional with MNE input.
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
    PCITransformer

    Notes
    -----
    .. math:: \mathrm{PCI} = \sum_c n \max_\epsilon
        \left(\mathrm{NST}_\mathrm{response} - 1.2\,\mathrm{NST}_\mathrm{baseline}\right)_+

    c runs over the principal components that explain 99% of the response's energy and are more than
    1.1 times as strong as in the baseline. NST is the number of state transitions in a component's
    recurrence matrix at the threshold :math:`\epsilon`, divided by the size of that matrix, and n
    the response's length. No baseline correction is applied, so DC offsets in the channels give 0.
    Noise does not give 0: 20 channels of white noise at 1 kHz give 46 to 122 with the TMS windows
    above.

    With ``nan_policy="omit"``, the transitions between samples outside gaps are pooled.

    References
    ----------
    Comolatti, R. et al. (2019). A fast and general method to empirically estimate the complexity of
    brain responses to transcranial and intracranial stimulations. Brain Stimulation 12, 1280-1289.
    doi:10.1016/j.brs.2019.05.013

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import perturbational_complexity
    >>> time = np.arange(-100, 100) / 250
    >>> waves = np.sin(2 * np.pi * np.outer([5, 11, 23], time)) * (time > 0)
    >>> round(perturbational_complexity(waves, (-0.4, 0), (0, 0.4), sfreq=250, tmin=-0.4))
    51
    """
    measure = PCITransformer(baseline, response, sfreq, tmin, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
