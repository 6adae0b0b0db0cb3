"""The largest Lyapunov exponent."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from sklearn.utils import gen_batches

from .._core import Block, Cause
from .._core.bridging import joined
from .._core.result import too_short
from .._kernels.jit import Array
from .._kernels.neighbours import divergences
from .._utils.arrays import BLOCK_SAMPLES
from .._utils.validation import MAX_SCALES, check_integer
from ._log_log_fit import ScalingCurve, scaling_curve
from ._phase_space_measure import Embedded, PhaseSpaceMeasure
from .embedding_parameters import neighbours


@dataclass(repr=False, eq=False)
class LyapunovTransformer(PhaseSpaceMeasure):
    r"""The largest Lyapunov exponent by Rosenstein's method, in nats per sample.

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
    n_steps : int, default=20
        The number of samples for which the divergence of each pair of neighbours is tracked, from 2
        to 10,000.
    first_step : int, default=0
        The first step of the fitted range. The last is ``n_steps - 1``.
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
    lyapunov_exponent, estimate_dimension, SurrogateComparison, plot.scaling_curve

    Notes
    -----
    .. math:: \operatorname{mean}_i \ln d_i(k) \approx c + \lambda k

    :math:`d_i(k)` is the Euclidean distance, k samples later, between vector i and its nearest
    neighbour, or the earliest one if there is a tie. Distances of 0 are excluded. The value depends
    on the steps that are fitted, so inspect the divergence curve. Multiply by the sampling rate to
    get nats per second. Noise also gives a positive slope, so on EEG the value is not evidence of
    chaos.

    With ``nan_policy="omit"``, the segments between gaps are concatenated.

    References
    ----------
    Rosenstein, M. T., Collins, J. J. and De Luca, C. J. (1993). A practical method for calculating
    largest Lyapunov exponents from small data sets. Physica D 65, 117-134.
    doi:10.1016/0167-2789(93)90009-P

    Examples
    --------
    The logistic map has the exponent ln 2:

    >>> from skcomplexity import LyapunovTransformer
    >>> x = [0.3]
    >>> for _ in range(2000):
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> LyapunovTransformer(m=2, delay=1, n_steps=6).fit_transform([x]).round(2)
    array([[0.69]])
    """

    m: int = 5
    delay: int | None = None
    theiler: int | None = None
    n_steps: int = 20
    first_step: int = 0

    _feature_names = ("lyapunov",)
    _undefined = Cause(
        "the signal is exactly periodic, so nearby trajectories do not diverge",
        "Replace the NaN with 0",
    )

    def _check_params(self) -> None:
        super()._check_params()
        check_integer("n_steps", self.n_steps, 2, MAX_SCALES)
        check_integer("first_step", self.first_step, 0, self.n_steps - 2)

    def _n_further_samples(self) -> int:
        return int(self.n_steps) - 1

    def _embed(self, block: Block) -> list[Embedded | Cause | None]:
        signals = super()._embed(block)
        return list(map(self._joined, signals)) if block.has_gaps else signals

    def _joined(self, signal: Embedded | Cause | None) -> Embedded | Cause | None:
        """The signal with its segments concatenated, or why it is then too short."""
        if not isinstance(signal, Embedded):
            return signal
        [x], [n_kept] = joined(Block(signal.x[np.newaxis], has_gaps=True))
        if n_kept < (needed := self._length_for(signal.delay)):
            return too_short(n_kept, needed).within("outside the gaps")
        return signal._replace(x=x[:n_kept])

    def _divergence(self, signal: Embedded) -> ScalingCurve:
        """The mean log distance between nearest neighbours at each step, and its slope."""
        x, sd, m, delay, theiler, n_jobs = signal
        steps = np.arange(self.n_steps)
        n_vectors = len(x) - signal.span - len(steps) + 2
        own, other = neighbours(x, m, delay, n_vectors, theiler, True, n_jobs)
        sums, counts = np.zeros((2, len(steps)))
        for pairs in gen_batches(len(own), BLOCK_SAMPLES // len(steps)):
            squares = np.empty((len(own[pairs]), len(steps)))
            divergences(x, m, delay, own[pairs], other[pairs], squares)
            is_apart = squares > 0
            counts += np.count_nonzero(is_apart, axis=0)
            # A distance of 0 becomes 1, whose logarithm adds nothing.
            sums += np.log(squares + ~is_apart).sum(axis=0)
        with np.errstate(divide="ignore", invalid="ignore"):
            logs = sums / counts / 2 - np.log(sd)
        labels = "Step (samples)", "Mean ln distance (SD)"
        return scaling_curve(steps, logs, steps >= self.first_step, self._feature_names, *labels)

    def _of_signal(self, signal: Embedded) -> Array:
        return self._divergence(signal).slopes

    def curve(self, x: Any) -> ScalingCurve:
        """Compute one signal's mean divergence at each step. Raise `n_steps` for a longer curve.

        Parameters
        ----------
        x : array-like of shape (n_times,)
            One signal.

        Returns
        -------
        curve : ScalingCurve
            For :func:`plot.scaling_curve`.
        """
        return self._divergence(self._embed_one(x))


def lyapunov_exponent(
    x: Any,
    m: int = 5,
    delay: int | None = None,
    theiler: int | None = None,
    n_steps: int = 20,
    first_step: int = 0,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""The largest Lyapunov exponent along the last axis, in nats per sample.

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
    n_steps : int, default=20
        The number of samples for which the divergence of each pair of neighbours is tracked, from 2
        to 10,000.
    first_step : int, default=0
        The first step of the fitted range. The last is ``n_steps - 1``.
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
    LyapunovTransformer

    Notes
    -----
    .. math:: \operatorname{mean}_i \ln d_i(k) \approx c + \lambda k

    :math:`d_i(k)` is the Euclidean distance, k samples later, between vector i and its nearest
    neighbour, or the earliest one if there is a tie. Distances of 0 are excluded. The value depends
    on the steps that are fitted, so inspect the divergence curve. Multiply by the sampling rate to
    get nats per second. Noise also gives a positive slope, so on EEG the value is not evidence of
    chaos.

    With ``nan_policy="omit"``, the segments between gaps are concatenated.

    References
    ----------
    Rosenstein, M. T., Collins, J. J. and De Luca, C. J. (1993). A practical method for calculating
    largest Lyapunov exponents from small data sets. Physica D 65, 117-134.
    doi:10.1016/0167-2789(93)90009-P

    Examples
    --------
    >>> from skcomplexity import lyapunov_exponent
    >>> x = [0.3]
    >>> for _ in range(2000):
    ...     x.append(4 * x[-1] * (1 - x[-1]))
    >>> round(lyapunov_exponent(x, m=2, delay=1, n_steps=6), 2)
    0.69
    """
    measure = LyapunovTransformer(
        m, delay, theiler, n_steps, first_step, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
