"""Petrosian's information measures: entropy, conditional entropy and their difference."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core.docs import documented
from .._core.params import check_integer
from .._kernels.jit import Array
from .._kernels.patterns import code_entropies
from .symbolic import SymbolicMeasure, Symbols, binarizer_doc


@documented(binarizer=binarizer_doc("uniform"))
@dataclass(repr=False, eq=False)
class InformationTransformer(SymbolicMeasure):
    r"""The entropy of the symbols, what is left of it given an earlier symbol, and the difference.

    Maps ``(n_epochs, n_times)`` to ``(n_epochs, 3)``, and ``(n_epochs, n_channels, n_times)`` to
    ``(n_epochs, 3 * n_channels)``.

    Parameters
    ----------
    {binarizer}
    lag : int, default=1
        The distance between the two symbols of a pair.
    {estimator_options}

    Attributes
    ----------
    binarizer_ : object
        The fitted binarizer.

    Notes
    -----
    .. math:: H_1 = H(s), \qquad H_2 = H(s_t, s_{t+\mathrm{lag}}) - H(s_t), \qquad I = H_1 - H_2

    H is Shannon's entropy in bits. :math:`H_1` is over all n symbols, and both terms of
    :math:`H_2` are over the ``n - lag`` pairs.

    References
    ----------
    Petrosian, A. (1995). Kolmogorov complexity of finite sequences and recognition of different
    preictal EEG patterns. Proc. IEEE Symposium on Computer-Based Medical Systems.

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

    _features = ("entropy", "conditional_entropy", "information")
    _pools = True

    def _check_params(self) -> None:
        super()._check_params()
        check_integer("lag", self.lag)

    def _min_symbols(self) -> int:
        return int(self.lag) + 1

    def _from_symbols(self, symbols: Symbols, n_times: int) -> Array:
        def bits(codes: Array, n_codes: int) -> Array:
            return code_entropies(codes.reshape(len(codes), -1), n_codes) / np.log(2)

        codes, n_codes = symbols.codes.astype(np.int64, copy=False), symbols.n_codes
        earlier, later = codes[..., : -int(self.lag)], codes[..., self.lag :]
        entropy = bits(codes, n_codes)
        conditional = bits(earlier * n_codes + later, n_codes**2) - bits(earlier, n_codes)
        return np.column_stack([entropy, conditional, entropy - conditional])


@documented(like=InformationTransformer)
def information(
    x: Any,
    binarizer: Any = "uniform",
    lag: int = 1,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Array:
    """Entropy, conditional entropy and information along the last axis.

    Parameters
    ----------
    {x}
    {parameters}

    Returns
    -------
    bits : ndarray of shape (..., 3)
        Entropy, conditional entropy and their difference.

    {definition}

    Examples
    --------
    >>> from skcomplexity import information
    >>> information([0, 1, 2, 3] * 25, binarizer=None)
    array([2., 0., 2.])
    """
    return InformationTransformer(binarizer, lag, n_jobs=n_jobs, nan_policy=nan_policy)._call(x)
