"""Wavelet-packet complexity: the cost of a signal, image or volume in its best basis."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
import pywt
from sklearn.utils import Tags

from .._core import Block, Capabilities, Cause, Measure, Result, TrainingData
from .._core.bridging import bridged
from .._core.result import measure_some, too_short
from .._core.unequal_lengths import NO_PARAMETER
from .._kernels import wavelet_packets
from .._kernels.jit import Array
from .._utils.arrays import finite_rows, standardized
from .._utils.validation import (
    check_flags,
    check_integer,
    check_option,
    check_positive,
    invalid_parameter,
)
from .._utils.warning import warn

_DISCRETE_WAVELETS = frozenset(pywt.wavelist(kind="discrete"))
_COSTS = {
    "entropy": wavelet_packets.ENTROPY,
    "lp": wavelet_packets.LP,
    "threshold": wavelet_packets.THRESHOLD,
}
_NO_SEGMENTS = Cause(
    "the measure is undefined for an image or volume with gaps", "Interpolate the gaps first"
)


def _orthogonality_error(wavelet: Any) -> float:
    """How far a wavelet's filters are from orthonormal.

    It is computed from the filters, because a copied Wavelet loses its ``orthogonal`` flag.
    """
    return _error_of_filters(tuple(wavelet.dec_lo), tuple(wavelet.dec_hi))


@lru_cache(maxsize=64)
def _error_of_filters(low: tuple[float, ...], high: tuple[float, ...]) -> float:
    """The largest deviation from orthonormality of the filters' correlations at even shifts."""
    shifts = np.arange(1 - len(low), len(low))
    errors = [
        np.correlate(first, second, "full") - (shifts == 0) * (first is second)
        for first, second in ((low, low), (high, high), (low, high))
    ]
    return float(np.abs(errors)[:, shifts % 2 == 0].max())


@lru_cache(maxsize=64)
def _deepest_level(shape: tuple[int, ...]) -> int:
    """The deepest level for which no axis must be padded by over an eighth of its length."""
    return max(
        depth
        for depth in range((min(shape) - 1).bit_length() + 1)
        if all(8 * (-n % 2**depth) <= n for n in shape)
    )


@dataclass(repr=False, eq=False)
class WaveletPacketComplexity(Measure):
    r"""Wavelet-packet complexity: the entropy of the coefficients in the best basis.

    The last `ndim` axes form one signal, image or volume. Maps ``(n_epochs, *shape)`` to
    ``(n_epochs, 1)``, and ``(n_epochs, n, *shape)``, for n channels or time slices, to
    ``(n_epochs, n)``.

    Parameters
    ----------
    wavelet : str or pywt.Wavelet, default="sym8"
        Any orthogonal wavelet of PyWavelets. "dmey" is only nearly orthogonal, and warns.
    level : int, default=None
        The tree's depth, from 0 to 29; each axis needs more than ``2 ** (level - 1)`` samples, and
        is zero-padded to a multiple of ``2 ** level``. None is the deepest level that lengthens no
        axis by more than an eighth: 12 for 4,096 samples, 9 for 4,097.
    cost : {"entropy", "lp", "threshold"}, default="entropy"
        The additive cost of coefficients c: ``-sum(c**2 * ln(c**2))``, ``sum(abs(c) ** p)``, or
        the count of ``abs(c) > threshold``.
    ndim : {1, 2, 3}, default=1
        How many trailing axes form one signal.
    center : bool, default=True
        Whether to subtract the mean first.
    p : float, default=1.0
        The power of the "lp" cost, between 0 and 2.
    threshold : float, default=0.01
        The threshold of the "threshold" cost, between 0 and 1, for coefficients of total energy 1.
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
    wavelet_packet_complexity, best_basis, SurfaceLaplacianMap

    Notes
    -----
    .. math:: C = \min_B \sum_{c \in B} \mathrm{cost}(c)

    The input is scaled to unit energy and decomposed in ``periodization`` mode. B runs over all
    orthonormal bases in the packet tree; :func:`best_basis` returns the one chosen. Values are
    comparable only between inputs of the same shape.

    With ``nan_policy="omit"``, the gaps are interpolated as in :class:`BandpassFilter`, and the
    cost is scaled to the energy of the observed samples.

    References
    ----------
    Jones, K., Begleiter, H., Porjesz, B., Wang, K. and Chorlian, D. (2002). Complexity measures of
    event related potential surface Laplacian data calculated using the wavelet packet transform.
    Brain Topography 14, 333-344.

    Coifman, R. R. and Wickerhauser, M. V. (1992). Entropy-based algorithms for best basis
    selection. IEEE Transactions on Information Theory 38, 713-718. doi:10.1109/18.119732

    Examples
    --------
    >>> from skcomplexity import WaveletPacketComplexity
    >>> from skcomplexity.datasets import make_checkerboard
    >>> images = [make_checkerboard(n_squares) for n_squares in (4, 16, 64)]
    >>> WaveletPacketComplexity(ndim=2).fit_transform(images).round(6).ravel()
    array([1.959302, 1.781568, 1.389453])
    """

    wavelet: Any = "sym8"
    level: int | None = None
    cost: str = "entropy"
    ndim: int = 1
    center: bool = True
    p: float = 1.0
    threshold: float = 0.01

    _feature_names = ("wpc",)
    _capabilities = Capabilities(handles_gaps=True)

    def _length_remedy(self) -> str | None:
        return NO_PARAMETER

    @property
    def _signal_ndim(self) -> int:
        return int(self.ndim)

    def _check_params(self) -> None:
        check_integer("level", self.level, 0, 29, optional=True)
        check_option("cost", self.cost, _COSTS)
        check_integer("ndim", self.ndim, 1, 3)
        check_flags(center=self.center)
        check_positive("p", self.p, below=2)
        check_positive("threshold", self.threshold, below=1)
        if not _orthogonality_error(self._wavelet()) < 1e-2:
            raise invalid_parameter(
                "wavelet",
                self.wavelet,
                "orthogonal, such as 'sym8', 'db4' or 'haar', because the costs of different bases "
                "are comparable only if they preserve the energy",
            )

    def _warn_if_misleading(self, training: TrainingData) -> None:
        if (error := _orthogonality_error(self._wavelet())) > 1e-8:
            warn(
                f"The wavelet {self._wavelet().name!r} is not quite orthogonal: its filters are "
                f"off by {error:.1%} at each level, so costs and reconstructions can be off by "
                "a few per cent. Use an orthogonal wavelet, such as 'sym8' or 'db20'."
            )

    def _measure(self, block: Block) -> Result:
        # Gaps can be interpolated only along a single time axis.
        if self.ndim == 1 or not block.has_gaps:
            return super()._measure(block)
        whole = finite_rows(block.values)
        result = measure_some(self._evaluate, block._replace(has_gaps=False), whole, 1)
        causes = dict.fromkeys(np.flatnonzero(~whole).tolist(), _NO_SEGMENTS)
        return Result(result.values, result.causes | causes)

    def _evaluate(self, block: Block) -> Result:
        if self.ndim == 1:
            return super()._evaluate(block)
        # An image or a volume is one signal: it has one quantisation step, and every axis is split.
        shape = block.values.shape
        if (shortest := min(shape[1:])) < self._min_length():
            return Result.undefined(block.n_results, 1, too_short(shortest, self._min_length()))
        rows = block._replace(values=block.values.reshape(shape[0], -1)).restore_ties()
        return super()._evaluate(rows._replace(values=rows.values.reshape(shape)))

    def _wavelet(self) -> Any:
        if isinstance(self.wavelet, pywt.Wavelet):
            return self.wavelet
        if isinstance(self.wavelet, str) and self.wavelet in _DISCRETE_WAVELETS:
            return pywt.Wavelet(self.wavelet)
        allowed = "an orthogonal one of pywt.wavelist(kind='discrete')"
        raise invalid_parameter("wavelet", self.wavelet, allowed)

    def _min_length(self) -> int:
        return 2 ** (int(self.level) - 1) + 1 if self.level else 1

    def _depth(self, shape: tuple[int, ...]) -> int:
        """The depth of the tree for a signal of this shape."""
        return _deepest_level(shape) if self.level is None else int(self.level)

    def _params_as_used(self, n_times: int | None) -> dict[str, Any]:
        if self.level is None and n_times and self.ndim == 1:
            return {"level": self._depth((n_times,))}
        return {}

    def _prepare(self, values: Array) -> Array:
        """The inputs, centred, scaled to unit energy and zero-padded. NaN if there is no energy."""
        shape = values.shape[1:]
        rows = values.reshape(len(values), -1)
        if self.center:
            rows = standardized(rows)
            rows /= math.sqrt(rows.shape[1])
        else:
            rows = rows / np.linalg.norm(rows, axis=1, keepdims=True)
        multiple = 2 ** self._depth(shape)
        padded_shape = tuple(n + -n % multiple for n in shape)
        if padded_shape == shape:
            return rows.reshape(values.shape)
        padded = np.zeros((len(values), *padded_shape))
        padded[(slice(None), *map(slice, shape))] = rows.reshape(values.shape)
        return padded

    def _search(self, prepared: Array, depth: int) -> tuple[Array, Array]:
        """The best costs, and the nodes split for the last signal. See `best_costs`."""
        wavelet = self._wavelet()
        filters = tuple(wavelet.dec_lo), tuple(wavelet.dec_hi)
        parameter = self.p if self.cost == "lp" else self.threshold
        return wavelet_packets.best_costs(
            prepared, depth, filters, _COSTS[self.cost], float(parameter)
        )

    def _compute(self, block: Block) -> Array:
        values = bridged(block).values if block.has_gaps else block.values
        prepared = self._prepare(values)
        costs, _ = self._search(prepared, self._depth(values.shape[1:]))
        if block.has_gaps:  # interpolation decays in a long gap, so fewer coefficients have energy
            squares = np.square(prepared[:, : block.n_times])
            growth = squares.mean(axis=1, where=~np.isnan(block.values)) / squares.mean(axis=1)
            costs = self._for_more_coefficients(costs, growth)
        return costs

    def _for_more_coefficients(self, costs: Array, growth: Array) -> Array:
        """The cost if the energy were spread over ``growth`` times as many such coefficients."""
        if self.cost == "entropy":
            return costs + np.log(growth)
        return costs * growth ** (1 - self.p / 2 if self.cost == "lp" else 1)

    def __sklearn_tags__(self) -> Tags:
        tags = super().__sklearn_tags__()
        tags.input_tags.two_d_array = self.ndim == 1
        return tags


def wavelet_packet_complexity(
    x: Any,
    wavelet: Any = "sym8",
    level: int | None = None,
    cost: str = "entropy",
    ndim: int = 1,
    center: bool = True,
    p: float = 1.0,
    threshold: float = 0.01,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Wavelet-packet complexity over the last `ndim` axes.

    Parameters
    ----------
    x : array-like of shape (..., n_1, ..., n_ndim)
        Signals, images or volumes.
    wavelet : str or pywt.Wavelet, default="sym8"
        Any orthogonal wavelet of PyWavelets. "dmey" is only nearly orthogonal, and warns.
    level : int, default=None
        The tree's depth, from 0 to 29; each axis needs more than ``2 ** (level - 1)`` samples, and
        is zero-padded to a multiple of ``2 ** level``. None is the deepest level that lengthens no
        axis by more than an eighth: 12 for 4,096 samples, 9 for 4,097.
    cost : {"entropy", "lp", "threshold"}, default="entropy"
        The additive cost of coefficients c: ``-sum(c**2 * ln(c**2))``, ``sum(abs(c) ** p)``, or
        the count of ``abs(c) > threshold``.
    ndim : {1, 2, 3}, default=1
        How many trailing axes form one signal.
    center : bool, default=True
        Whether to subtract the mean first.
    p : float, default=1.0
        The power of the "lp" cost, between 0 and 2.
    threshold : float, default=0.01
        The threshold of the "threshold" cost, between 0 and 1, for coefficients of total energy 1.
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
    WaveletPacketComplexity

    Notes
    -----
    .. math:: C = \min_B \sum_{c \in B} \mathrm{cost}(c)

    The input is scaled to unit energy and decomposed in ``periodization`` mode. B runs over all
    orthonormal bases in the packet tree; :func:`best_basis` returns the one chosen. Values are
    comparable only between inputs of the same shape.

    With ``nan_policy="omit"``, the gaps are interpolated as in :class:`BandpassFilter`, and the
    cost is scaled to the energy of the observed samples.

    References
    ----------
    Jones, K., Begleiter, H., Porjesz, B., Wang, K. and Chorlian, D. (2002). Complexity measures of
    event related potential surface Laplacian data calculated using the wavelet packet transform.
    Brain Topography 14, 333-344.

    Coifman, R. R. and Wickerhauser, M. V. (1992). Entropy-based algorithms for best basis
    selection. IEEE Transactions on Information Theory 38, 713-718. doi:10.1109/18.119732

    Examples
    --------
    >>> from skcomplexity import wavelet_packet_complexity
    >>> round(wavelet_packet_complexity(range(8), wavelet="haar"), 6)
    0.668018
    """
    measure = WaveletPacketComplexity(
        wavelet, level, cost, ndim, center, p, threshold, n_jobs=n_jobs, nan_policy=nan_policy
    )
    return measure._as_function(x)
