"""The correlation dimension."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Cause, TrainingData
from .._core.gaps import gap_free_windows
from .._kernels.diagonals import pairs_up_to_lag
from .._kernels.jit import Array, per_row
from .._utils.validation import are_numbers, invalid_parameter
from ._log_log_fit import ScalingCurve, log_log_slopes, scaling_curve
from ._phase_space_measure import Embedded, PhaseSpaceMeasure
from ._template_matching import matching_pairs
from ._tolerance_measure import warn_about_tolerance

_RADII = np.geomspace(0.25, 1, 9)


def _correlation_sums(signal: Embedded, radii: Array) -> Array:
    """For each radius, the fraction of the pairs beyond the Theiler window that lie within it."""
    x = signal.x[np.newaxis]
    size = signal.m - 1
    delay = signal.delay

    def up_to(lag: int, r: Array) -> int:
        """The number of pairs within r that are at most ``lag`` samples apart."""
        return per_row(pairs_up_to_lag, x, size, delay, r, lag, shape=(2,), dtype=np.int64)[0, 1]

    def within(r: Array) -> int:
        # These vectors are sample entropy's templates for m - 1, whose kernel cannot take m = 0.
        every = matching_pairs(x, size, delay, r, signal.n_jobs)[0, 1] if size else up_to(x.size, r)
        return every - up_to(signal.theiler, r)

    n_vectors = int(gap_free_windows(x, signal.span).sum())
    n_pairs = n_vectors * (n_vectors - 1) // 2 - up_to(signal.theiler, np.array([np.inf]))
    return np.array([within(r) for r in (signal.sd * radii)[:, np.newaxis]]) / n_pairs


@dataclass(repr=False, eq=False)
class CorrelationDimensionTransformer(PhaseSpaceMeasure):
    r"""The correlation dimension (D2) of Grassberger and Procaccia.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    m : int, default=5
        The embedding dimension, from 1 to 20.
    delay : int, default=None
        The embedding delay, in samples. With None, a transformer learns the median of
        :func:`estimate_delay` in `fit`, and a plain function estimates a delay for each signal.
    theiler : int, default=None
        The Theiler window: only vectors that are more than this many samples apart form a pair.
        None is ``m * delay``.
    radii : list of float, default=None
        The radii of the fit, as fractions of the signal's SD. None is nine logarithmically spaced
        radii from 0.25 to 1.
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
    delay_ : int
        The delay that is used, in samples.

    See Also
    --------
    correlation_dimension, estimate_dimension, SurrogateComparison, plot.scaling_curve

    Notes
    -----
    .. math:: C(r) \propto r^{D_2}

    C(r) is the fraction of pairs of vectors that lie within ``<= r`` in the maximum norm. The slope
    is fitted by least squares on logarithms, where C is not 0. On EEG the value is descriptive and
    is not evidence of chaos: phase-randomised EEG gives much the same value.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled.

    References
    ----------
    Grassberger, P. and Procaccia, I. (1983). Characterization of strange attractors. Physical
    Review Letters 50, 346-349. doi:10.1103/PhysRevLett.50.346

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import CorrelationDimensionTransformer
    >>> sine, noise = np.sin(np.arange(2000) / 5), np.random.RandomState(0).randn(2000)
    >>> CorrelationDimensionTransformer(m=3, delay=8).fit_transform([sine, noise]).round()
    array([[1.],
           [3.]])
    """

    m: int = 5
    delay: int | None = None
    theiler: int | None = None
    radii: Sequence[float] | None = None

    _feature_names = ("correlation_dimension",)
    _undefined = Cause(
        "the correlation sum is nonzero at fewer than two radii",
        "Raise radii, lower m, or use longer epochs",
    )

    def _check_params(self) -> None:
        super()._check_params()
        if not (self.radii is None or are_numbers(self.radii, 1e-100, 1e100)):
            allowed = "None, or two or more distinct fractions of the SD"
            raise invalid_parameter("radii", self.radii, allowed)

    def _warn_if_misleading(self, training: TrainingData) -> None:
        warn_about_tolerance(type(self).__name__, training, self._radii().min())

    def _radii(self) -> Array:
        return _RADII if self.radii is None else np.array(self.radii, dtype=np.float64)

    def _of_signal(self, signal: Embedded) -> Array:
        return log_log_slopes(self._radii(), _correlation_sums(signal, self._radii()))

    def curve(self, x: Any) -> ScalingCurve:
        """Compute one signal's correlation sums, inside and outside the fitted range of radii.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        signal = self._embed_one(x)
        own = np.sort(self._radii())
        further = 2 ** (np.arange(1, 5) / 2)
        radii = np.concatenate([own[0] / further[::-1], own, own[-1] * further])
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = np.log(_correlation_sums(signal, radii))
        labels = "ln radius (SD)", "ln correlation sum"
        return scaling_curve(np.log(radii), logs, np.isin(radii, own), self._feature_names, *labels)


def correlation_dimension(
    x: Any,
    m: int = 5,
    delay: int | None = None,
    theiler: int | None = None,
    radii: Sequence[float] | None = None,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The correlation dimension (D2) along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    m : int, default=5
        The embedding dimension, from 1 to 20.
    delay : int, default=None
        The embedding delay, in samples. With None, a transformer learns the median of
        :func:`estimate_delay` in `fit`, and a plain function estimates a delay for each signal.
    theiler : int, default=None
        The Theiler window: only vectors that are more than this many samples apart form a pair.
        None is ``m * delay``.
    radii : list of float, default=None
        The radii of the fit, as fractions of the signal's SD. None is nine logarithmically spaced
        radii from 0.25 to 1.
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
    CorrelationDimensionTransformer

    Notes
    -----
    .. math:: C(r) \propto r^{D_2}

    C(r) is the fraction of pairs of vectors that lie within ``<= r`` in the maximum norm. The slope
    is fitted by least squares on logarithms, where C is not 0. On EEG the value is descriptive and
    is not evidence of chaos: phase-randomised EEG gives much the same value.

    With ``nan_policy="omit"``, the vectors that contain no gap are pooled.

    References
    ----------
    Grassberger, P. and Procaccia, I. (1983). Characterization of strange attractors. Physical
    Review Letters 50, 346-349. doi:10.1103/PhysRevLett.50.346

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import correlation_dimension
    >>> round(correlation_dimension(np.sin(np.arange(2000) / 5), m=3, delay=8))
    1
    """
    measure = CorrelationDimensionTransformer(
        m, delay, theiler, radii, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
