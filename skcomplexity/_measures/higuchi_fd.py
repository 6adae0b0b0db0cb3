"""Fractal dimensions: the roughness of a signal's curve."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.block import Block
from .._core.capabilities import Capabilities
from .._core.measure import Measure
from .._core.result import Cause
from .._core.runner import Plan
from .._core.segments import bend_sums, change_rates, step_sums, stretches_of
from .._kernels.curve_lengths import higuchi_dimensions, katz_dimensions
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, LENGTH
from .._kernels.symbolization import petrosian_of_steps, petrosian_of_symbols
from .._utils.validation import MAX_SCALES, check_flags, check_integer
from ..binarizers import DifferentialBinarizer
from ._log_log_fit import slopes
from ._symbolic_measure import SymbolicMeasure, Symbols


def _petrosian(n_changes: Array, n_times: int) -> Array:
    return np.log(n_times) / np.log(n_times**2 / (n_times + 0.4 * n_changes))


@dataclass(repr=False, eq=False)
class PetrosianFDTransformer(SymbolicMeasure):
    r"""Petrosian's fractal dimension, from how often the symbolised signal changes.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    binarizer : str, transformer, callable or None, default="c"
        How samples become symbols: "median", Petrosian's "a" to "e", 16 "uniform" or "quantile"
        bins, "ordinal" patterns of 3, an object from :mod:`skcomplexity.binarizers`, a callable
        from one signal to integers, or None if the input is integers already.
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

    Attributes
    ----------
    binarizer_ : object
        The fitted binarizer.

    See Also
    --------
    petrosian_fd, KatzFDTransformer, HiguchiFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log N}{\log N + \log(N / (N + 0.4 K))}

    N is the signal's length, and K the number of changes between neighbouring symbols.

    With ``nan_policy="omit"``, the changes within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import PetrosianFDTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> PetrosianFDTransformer().fit_transform([sine, noise]).round(3)
    array([[1.004],
           [1.036]])
    """

    binarizer: Any = "c"

    _features = ("petrosian_fd",)
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _plan(self) -> Plan:
        if type(self.binarizer_) is not DifferentialBinarizer:
            return super()._plan()
        return super()._plan()._replace(shortcut=self._unscreened)

    def _unscreened(self, signals: Array) -> Array:
        return per_row(petrosian_of_steps, signals, False)

    def _compute(self, block: Block) -> Array:
        if type(self.binarizer_) is not DifferentialBinarizer:
            return super()._compute(block)
        if not block.has_gaps:  # in one pass, without the symbols
            return per_row(petrosian_of_steps, block.values, True)
        sums = bend_sums(block)
        return _petrosian((block.n_times - 2) * sums[LENGTH] / sums[COUNT], block.n_times)

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        if symbols.gaps is None:
            return per_row(petrosian_of_symbols, symbols.codes[:, 0], n_times)
        n_pairs = symbols.codes.shape[-1] - 1
        return _petrosian(n_pairs * change_rates((symbols.codes + symbols.gaps)[:, 0]), n_times)


def petrosian_fd(
    x: Any, binarizer: Any = "c", *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Petrosian's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    binarizer : str, transformer, callable or None, default="c"
        How samples become symbols: "median", Petrosian's "a" to "e", 16 "uniform" or "quantile"
        bins, "ordinal" patterns of 3, an object from :mod:`skcomplexity.binarizers`, a callable
        from one signal to integers, or None if the input is integers already.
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
    PetrosianFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log N}{\log N + \log(N / (N + 0.4 K))}

    N is the signal's length, and K the number of changes between neighbouring symbols.

    With ``nan_policy="omit"``, the changes within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity import petrosian_fd
    >>> petrosian_fd([0, 1, 2, 3, 4])
    1.0
    """
    return PetrosianFDTransformer(binarizer, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)


@dataclass(repr=False, eq=False)
class KatzFDTransformer(Measure):
    r"""Katz's fractal dimension, from the length and the diameter of the waveform.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    planar : bool, default=False
        False measures distances in amplitude alone, as other libraries do. True measures them in
        the plane, one unit a sample, as the papers do; that value depends on the signal's units.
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
    katz_fd, HiguchiFDTransformer, LineLengthTransformer

    Notes
    -----
    .. math:: D = \frac{\log n}{\log n + \log(d / L)}

    n is the number of steps, L the curve's length, and d its greatest distance from the first
    point. D is undefined where d equals the mean step, or in amplitude for a flat signal.

    With ``nan_policy="omit"``, the steps within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Katz, M. J. (1988). Fractals and the analysis of waveforms. Computers in Biology and Medicine
    18, 145-156. doi:10.1016/0010-4825(88)90041-8

    Examples
    --------
    >>> from skcomplexity import KatzFDTransformer
    >>> KatzFDTransformer().fit_transform([[0, 1, 2, 3], [0, 2, 1, 3]]).round(6)
    array([[1.      ],
           [1.869066]])
    """

    planar: bool = False

    _features = ("katz_fd",)
    _undefined = Cause("the curve reaches no further than its mean step", "Set planar=True")
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_flags(planar=self.planar)

    def _min_length(self) -> int:
        return 3

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(katz_dimensions, block.values, bool(self.planar))
        x = block.values
        stretches = stretches_of(block)
        firsts = stretches.starts[np.searchsorted(stretches.rows, np.arange(len(x)))]
        origins = x[np.arange(len(x)), firsts]
        if self.planar:
            offsets = x - origins[:, None], np.arange(block.n_times) - firsts[:, None]
            reach = np.fmax.reduce(np.hypot(*offsets), axis=1)
            steps = np.hypot(1, np.diff(x))
            mean_step = np.nansum(steps, axis=1) / np.isfinite(steps).sum(axis=1)
        else:
            reach = np.fmax(
                np.fmax.reduce(x, axis=1) - origins, origins - np.fmin.reduce(x, axis=1)
            )
            sums = step_sums(x, stretches, [1])[..., 0]
            mean_step = sums[LENGTH] / sums[COUNT]
        denominator = np.log(reach / mean_step)
        is_defined = np.isfinite(denominator) & (abs(denominator) > 1e-9)  # as in the kernel
        return np.where(is_defined, np.log(block.n_times - 1) / denominator, np.nan)


def katz_fd(
    x: Any, planar: bool = False, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Katz's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    planar : bool, default=False
        False measures distances in amplitude alone, as other libraries do. True measures them in
        the plane, one unit a sample, as the papers do; that value depends on the signal's units.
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
    KatzFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log n}{\log n + \log(d / L)}

    n is the number of steps, L the curve's length, and d its greatest distance from the first
    point. D is undefined where d equals the mean step, or in amplitude for a flat signal.

    With ``nan_policy="omit"``, the steps within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Katz, M. J. (1988). Fractals and the analysis of waveforms. Computers in Biology and Medicine
    18, 145-156. doi:10.1016/0010-4825(88)90041-8

    Examples
    --------
    >>> from skcomplexity import katz_fd
    >>> round(katz_fd([0, 2, 1, 3], planar=True), 6)
    1.424619
    """
    return KatzFDTransformer(planar, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)


@dataclass(repr=False, eq=False)
class HiguchiFDTransformer(Measure):
    r"""Higuchi's fractal dimension (HFD), from the waveform's length at several time lags.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    kmax : int, default=10
        The coarsest stride, from 2 to 10,000. A signal needs ``2 * kmax`` samples.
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
    higuchi_fd, KatzFDTransformer, DFATransformer

    Notes
    -----
    .. math:: L(k) = \frac{N - 1}{k^2} \operatorname{mean}_j \operatorname{mean}_i
        |x_{j + (i + 1) k} - x_{j + i k}| \propto k^{-D}

    j runs over the k offsets. D is fitted by least squares on logarithms, for k from 1 to `kmax`.
    It is near 1 for a smooth curve and 2 for white noise.

    With ``nan_policy="omit"``, the steps within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Higuchi, T. (1988). Approach to an irregular time series on the basis of the fractal theory.
    Physica D 31, 277-283. doi:10.1016/0167-2789(88)90081-4

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import HiguchiFDTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 50), np.random.RandomState(0).randn(1000)
    >>> HiguchiFDTransformer().fit_transform([sine, noise]).round(1)
    array([[1.],
           [2.]])
    """

    kmax: int = 10

    _features = ("higuchi_fd",)
    _undefined = Cause(
        "the signal repeats exactly within kmax samples",
        "Set kmax below its period, or impute the feature",
    )
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _check_params(self) -> None:
        check_integer("kmax", self.kmax, 2, MAX_SCALES)

    def _min_length(self) -> int:
        return 2 * int(self.kmax)

    def _compute(self, block: Block) -> Array:
        if not block.has_gaps:
            return per_row(higuchi_dimensions, block.values, int(self.kmax))
        lags = np.arange(1, int(self.kmax) + 1)
        sums = step_sums(block.values, stretches_of(block), lags)
        lengths = sums[LENGTH] / sums[COUNT] / lags**2
        return -slopes(np.log(lags), np.log(lengths), np.ones(lengths.shape, bool))


def higuchi_fd(
    x: Any, kmax: int = 10, *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Higuchi's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    kmax : int, default=10
        The coarsest stride, from 2 to 10,000. A signal needs ``2 * kmax`` samples.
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
    HiguchiFDTransformer

    Notes
    -----
    .. math:: L(k) = \frac{N - 1}{k^2} \operatorname{mean}_j \operatorname{mean}_i
        |x_{j + (i + 1) k} - x_{j + i k}| \propto k^{-D}

    j runs over the k offsets. D is fitted by least squares on logarithms, for k from 1 to `kmax`.
    It is near 1 for a smooth curve and 2 for white noise.

    With ``nan_policy="omit"``, the steps within the stretches between gaps are pooled, and scaled
    to the whole length.

    References
    ----------
    Higuchi, T. (1988). Approach to an irregular time series on the basis of the fractal theory.
    Physica D 31, 277-283. doi:10.1016/0167-2789(88)90081-4

    Examples
    --------
    >>> from skcomplexity import higuchi_fd
    >>> round(higuchi_fd(range(20), kmax=4), 12)
    1.0
    """
    return HiguchiFDTransformer(kmax, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)
