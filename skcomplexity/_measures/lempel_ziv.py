"""Lempel-Ziv complexity: how many new phrases a sequence of symbols holds."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Capabilities
from .._core.rounding import packed
from .._core.segments import by_length
from .._kernels.jit import Array, per_row
from .._kernels.lempel_ziv import binary_phrase_counts, phrase_counts
from .._utils.validation import check_flags
from ._symbolic_measure import SymbolicMeasure, Symbols


def _count_phrases(codes: Array, n_codes: int) -> Array:
    """The LZ76 phrase count of each row. Binary sequences have a faster kernel."""
    if n_codes <= 2 or codes.max() <= 1:
        return per_row(binary_phrase_counts, codes.astype(np.uint8, copy=False))
    return per_row(phrase_counts, codes.astype(np.int32, copy=False))


def phrase_growth(n_kept: int, n_whole: int) -> float:
    """The factor that scales a phrase count to the full length. Counts grow as n / log n."""
    return n_whole / n_kept * math.log(n_kept) / math.log(n_whole)


@dataclass(repr=False, eq=False)
class LZTransformer(SymbolicMeasure):
    r"""Lempel-Ziv complexity (LZ76): the number of distinct patterns in the symbolised signal.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 1)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, n_channels)``.

    Parameters
    ----------
    binarizer : str, transformer, callable or None, default="median"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
    normalize : bool, default=True
        Whether to scale the count, so that long random sequences give about 1.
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
    lempel_ziv_complexity, MultichannelLZTransformer, InformationTransformer

    Notes
    -----
    .. math:: \mathrm{LZ} = c \log_a(n) / n

    c counts the phrases of the exhaustive parsing of n symbols: a phrase ends as soon as it is not
    a copy of an earlier subsequence, and an unfinished last phrase counts. a is the size of the
    binarizer's alphabet. For None, a callable or a third-party transformer, it is the number of
    distinct symbols, at least 2. Time and memory are linear in n for any alphabet.

    With ``nan_policy="omit"``, the symbols of the segments between gaps are concatenated, and the
    count is scaled to the full length of the signal.

    References
    ----------
    Lempel, A. and Ziv, J. (1976). On the complexity of finite sequences. IEEE Transactions on
    Information Theory 22, 75-81. doi:10.1109/TIT.1976.1055501

    Kaspar, F. and Schuster, H. G. (1987). Easily calculable measure for the complexity of
    spatiotemporal patterns. Physical Review A 36, 842-848. doi:10.1103/PhysRevA.36.842

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import LZTransformer
    >>> sine, noise = np.sin(np.arange(1000) / 5), np.random.RandomState(0).randn(1000)
    >>> LZTransformer().fit_transform([sine, noise]).round(2)
    array([[0.1 ],
           [1.05]])
    """

    binarizer: Any = "median"
    normalize: bool = True

    _feature_names = ("lz",)
    _capabilities = Capabilities(handles_gaps=True)

    def _length_remedy(self) -> str | None:
        return None if self.normalize else "normalize=True"

    def _check_params(self) -> None:
        super()._check_params()
        check_flags(normalize=self.normalize)

    def _min_symbols(self) -> int:
        return 2 if self.normalize else 1

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        n_symbols = symbols.codes.shape[-1]
        if symbols.gaps is None:
            counts = _count_phrases(symbols.codes[:, 0], symbols.n_codes)
        else:
            joined = packed((symbols.codes + symbols.gaps)[:, 0])
            counts = np.full(len(joined), np.nan)
            for rows, n_kept in by_length(np.count_nonzero(joined >= 0, axis=1)):
                if n_kept > 1:
                    counts[rows] = _count_phrases(joined[rows, :n_kept], symbols.n_codes)
                    counts[rows] *= phrase_growth(n_kept, n_symbols)
        if not self.normalize:
            return counts
        return counts * (math.log(n_symbols) / n_symbols / symbols.nats_per_symbol)


def lempel_ziv_complexity(
    x: Any,
    binarizer: Any = "median",
    normalize: bool = True,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Lempel-Ziv complexity (LZ76) along the last axis.

    Parameters
    ----------
    x : array-like of shape (..., n_times)
        Signals along the last axis, or a list of signals of unequal length.
    binarizer : str, transformer, callable or None, default="median"
        How samples are converted to symbols: "median"; Petrosian's methods "a" to "e"; "uniform" or
        "quantile" for 16 amplitude bins; "ordinal" for ordinal patterns of 3 samples; an object
        from :mod:`skcomplexity.binarizers`; a callable that maps one signal to integers; or None if
        the input already consists of integers.
    normalize : bool, default=True
        Whether to scale the count, so that long random sequences give about 1.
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
    LZTransformer

    Notes
    -----
    .. math:: \mathrm{LZ} = c \log_a(n) / n

    c counts the phrases of the exhaustive parsing of n symbols: a phrase ends as soon as it is not
    a copy of an earlier subsequence, and an unfinished last phrase counts. a is the size of the
    binarizer's alphabet. For None, a callable or a third-party transformer, it is the number of
    distinct symbols, at least 2. Time and memory are linear in n for any alphabet.

    With ``nan_policy="omit"``, the symbols of the segments between gaps are concatenated, and the
    count is scaled to the full length of the signal.

    References
    ----------
    Lempel, A. and Ziv, J. (1976). On the complexity of finite sequences. IEEE Transactions on
    Information Theory 22, 75-81. doi:10.1109/TIT.1976.1055501

    Kaspar, F. and Schuster, H. G. (1987). Easily calculable measure for the complexity of
    spatiotemporal patterns. Physical Review A 36, 842-848. doi:10.1103/PhysRevA.36.842

    Examples
    --------
    >>> from skcomplexity import lempel_ziv_complexity
    >>> bits = [1, 0, 0, 1, 1, 1, 1, 0, 1, 1, 0, 0, 0, 0, 1, 0]
    >>> lempel_ziv_complexity(bits, binarizer=None, normalize=False)
    6.0
    """
    return LZTransformer(binarizer, normalize, n_jobs=n_jobs, nan_policy=nan_policy)._as_function(x)
