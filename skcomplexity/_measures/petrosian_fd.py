"""Petrosian's fractal dimension."""

import inspect
from dataclasses import dataclass
from typing import Any

from .._core import Block, Capabilities
from .._core.runner import Plan
from .._core.segments import change_rates, second_difference_sums
from .._kernels.jit import Array, per_row
from .._kernels.segments import COUNT, LENGTH
from .._kernels.symbolization import petrosian_dimension, petrosian_of_steps, petrosian_of_symbols
from ..binarizers import DifferentialBinarizer
from ._symbolic_measure import SymbolicMeasure, Symbols

# The kernels' formula as plain Python, which also takes arrays. Compiled, only kernels can call it.
_dimension = inspect.unwrap(petrosian_dimension)


@dataclass(repr=False, eq=False)
class PetrosianFDTransformer(SymbolicMeasure):
    r"""Petrosian's fractal dimension, from how often the symbolised signal changes.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    binarizer : str, transformer, callable or None, default="c"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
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
    binarizer_ : object
        The fitted binarizer.

    See Also
    --------
    petrosian_fd, KatzFDTransformer, HiguchiFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log N}{\log N + \log(N / (N + 0.4 K))}

    N is the signal's length, and K the number of changes between neighbouring symbols.

    With ``nan_policy="omit"``, the changes within the segments between gaps are pooled, and scaled
    to the full length of the signal.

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

    _feature_names = ("petrosian_fd",)
    _capabilities = Capabilities(handles_gaps=True, cached=False)

    def _plan(self) -> Plan:
        if type(self.binarizer_) is not DifferentialBinarizer:
            return super()._plan()
        return super()._plan()._replace(shortcut=self._unscreened)

    def _unscreened(self, signals: Array) -> Array:
        """The one-pass route of `Plan.shortcut`; NaN where a signal needs the usual checks."""
        return per_row(petrosian_of_steps, signals, False)

    def _compute(self, block: Block) -> Array:
        if type(self.binarizer_) is not DifferentialBinarizer:
            return super()._compute(block)
        if not block.has_gaps:  # in one pass, without the symbols
            return per_row(petrosian_of_steps, block.values, True)
        sums = second_difference_sums(block)
        return _dimension((block.n_times - 2) * sums[LENGTH] / sums[COUNT], block.n_times)

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        if symbols.gaps is None:
            return per_row(petrosian_of_symbols, symbols.codes[:, 0], n_times)
        n_pairs = symbols.codes.shape[-1] - 1
        return _dimension(n_pairs * change_rates((symbols.codes + symbols.gaps)[:, 0]), n_times)


def petrosian_fd(
    x: Any, binarizer: Any = "c", *, n_jobs: int | None = None, nan_policy: str = "raise"
) -> Any:
    r"""Petrosian's fractal dimension along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    binarizer : str, transformer, callable or None, default="c"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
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
    PetrosianFDTransformer

    Notes
    -----
    .. math:: D = \frac{\log N}{\log N + \log(N / (N + 0.4 K))}

    N is the signal's length, and K the number of changes between neighbouring symbols.

    With ``nan_policy="omit"``, the changes within the segments between gaps are pooled, and scaled
    to the full length of the signal.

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
    return PetrosianFDTransformer(binarizer, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
