"""Petrosian's information measures: entropy, conditional entropy and their difference."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Capabilities
from .._core.gaps import gap_free_windows
from .._kernels.jit import Array
from .._kernels.pattern_codes import code_entropies
from .._utils.arrays import as_rows
from .._utils.validation import check_integer
from ._symbolic_measure import SymbolicMeasure, Symbols


@dataclass(repr=False, eq=False)
class InformationTransformer(SymbolicMeasure):
    r"""Shannon entropy, conditional entropy and mutual information of the symbolised signal.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 3)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, 3 * n_channels)``.

    Parameters
    ----------
    binarizer : str, transformer, callable or None, default="uniform"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
    lag : int, default=1
        The time lag between the two symbols of a pair, in samples.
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
    information, LZTransformer, estimate_delay

    Notes
    -----
    .. math:: H_1 = H(s), \qquad H_2 = H(s_t, s_{t+\mathrm{lag}}) - H(s_t), \qquad I = H_1 - H_2

    H is Shannon's entropy in bits. :math:`H_1` is over all n symbols, and both terms of
    :math:`H_2` are over the ``n - lag`` pairs.

    With ``nan_policy="omit"``, the symbols and pairs that contain no gap are pooled.

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity import InformationTransformer
    >>> measure = InformationTransformer(binarizer="median")
    >>> measure.fit_transform([[1, 2] * 50])
    array([[1., 0., 1.]])
    >>> measure.get_feature_names_out().tolist()
    ['entropy', 'conditional_entropy', 'information']
    """

    binarizer: Any = "uniform"
    lag: int = 1

    _feature_names = ("entropy", "conditional_entropy", "information")
    _capabilities = Capabilities(handles_gaps=True, pools_rows=True)

    def _check_params(self) -> None:
        super()._check_params()
        check_integer("lag", self.lag)

    def _min_symbols(self) -> int:
        return int(self.lag) + 1

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        def weights_of(span: int) -> Array | None:
            """0 for each window of ``span`` symbols that touches a gap, and otherwise 1."""
            if symbols.gaps is None:
                return None
            whole = gap_free_windows(as_rows(symbols.gaps), span)
            return whole.reshape(len(symbols.codes), -1).astype(float)

        def bits(codes: Array, n_codes: int, weights: Array | None) -> Array:
            return code_entropies(codes.reshape(len(codes), -1), n_codes, weights, math.log(2))

        n_codes = symbols.n_codes
        dtype = np.int32 if n_codes**2 < 2**31 else np.int64  # wide enough for a pair's code
        codes: Array = symbols.codes.astype(dtype, copy=False)
        earlier = codes[..., : -int(self.lag)]
        later = codes[..., self.lag :]
        entropy = bits(codes, n_codes, weights_of(1))
        weights = weights_of(int(self.lag) + 1)
        pairs = bits(earlier * n_codes + later, n_codes**2, weights)
        conditional = pairs - bits(earlier, n_codes, weights)
        return np.array([entropy, conditional, entropy - conditional]).T


def information(
    x: Any,
    binarizer: Any = "uniform",
    lag: int = 1,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Array:
    r"""Entropy, conditional entropy and information along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    binarizer : str, transformer, callable or None, default="uniform"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
    lag : int, default=1
        The time lag between the two symbols of a pair, in samples.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    bits : ndarray of shape (..., 3)
        Entropy, conditional entropy and their difference.

    See Also
    --------
    InformationTransformer

    Notes
    -----
    .. math:: H_1 = H(s), \qquad H_2 = H(s_t, s_{t+\mathrm{lag}}) - H(s_t), \qquad I = H_1 - H_2

    H is Shannon's entropy in bits. :math:`H_1` is over all n symbols, and both terms of
    :math:`H_2` are over the ``n - lag`` pairs.

    With ``nan_policy="omit"``, the symbols and pairs that contain no gap are pooled.

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. Eighth IEEE Symposium on Computer-Based Medical Systems, 212-217.
    doi:10.1109/CBMS.1995.465426

    Examples
    --------
    >>> from skcomplexity import information
    >>> information([0, 1, 2, 3] * 25, binarizer=None)
    array([2., 0., 2.])
    """
    measure = InformationTransformer(binarizer, lag, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x)
