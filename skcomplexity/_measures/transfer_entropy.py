"""Symbolic transfer entropy."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._core import Block
from .._kernels import symbolic_coupling
from .._kernels.jit import Array
from .._utils.arrays import as_rows
from .._utils.validation import check_embedding, check_integer
from ._symbolic_pair_measure import SymbolicPairMeasure


@dataclass(repr=False, eq=False)
class TransferEntropyTransformer(SymbolicPairMeasure):
    r"""Symbolic transfer entropy (STE) from each channel to each other one, in bits.

    Maps ``(n_epochs, n_channels, n_times)`` to ``(n_epochs, n_channels * (n_channels - 1))``: every
    source with every other target, for at most 512 channels. `as_matrix` arranges them as a matrix.

    Parameters
    ----------
    m : int, default=3
        The number of samples in an ordinal pattern, from 2 to 5.
    delay : int, default=1
        The embedding delay, in samples.
    lag : int, default=1
        How many samples ahead the target's pattern is predicted.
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
    transfer_entropy, SymbolicMITransformer

    Notes
    -----
    .. math:: T_{x \to y} = H(y_{t+\mathrm{lag}} \mid y_t) - H(y_{t+\mathrm{lag}} \mid y_t, x_t)

    x and y are the ordinal patterns of the source and the target. The estimate is biased upwards:
    independent noise signals give 0.02 with 2,000 samples and 0.28 with 200. Of two noisy copies of
    one source, the cleaner seems to drive the other. Every pair that includes a flat channel is
    NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Staniek, M. and Lehnertz, K. (2008). Symbolic transfer entropy. Physical Review Letters 100,
    158101. doi:10.1103/PhysRevLett.100.158101

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import TransferEntropyTransformer
    >>> x, noise = np.random.RandomState(0).randn(2, 5000)
    >>> measure = TransferEntropyTransformer(ch_names=["x", "y"])
    >>> measure.fit_transform([[x, np.roll(x, 1) + noise / 2]]).round(1)
    array([[0.5, 0. ]])
    >>> measure.get_feature_names_out().tolist()
    ['x_y_transfer_entropy', 'y_x_transfer_entropy']
    """

    m: int = 3
    delay: int = 1
    lag: int = 1

    _feature_names = ("transfer_entropy",)
    _is_directed = True

    def _check_params(self) -> None:
        check_embedding(self.m, self.delay, lowest_m=2, highest_m=5)
        check_integer("lag", self.lag)

    def _min_length(self) -> int:
        return self._span() + int(self.lag)

    def _matrices(self, block: Block) -> Array:
        n_channels = block.values.shape[1]
        base = math.factorial(self.m)
        out = np.full((block.n_results, n_channels, n_channels), np.nan)
        symbols = self._symbols(block, as_rows(block.values), [0, int(self.lag)])
        for matrix, (present, future) in zip(out, symbols, strict=True):
            if present.size:
                symbolic_coupling.transfer_entropy(present, future * base + present, base, matrix)
        return out


def transfer_entropy(
    x: Any,
    m: int = 3,
    delay: int = 1,
    lag: int = 1,
    *,
    n_jobs: int | None = None,
    nan_policy: str = "raise",
) -> Any:
    r"""Symbolic transfer entropy from each channel to each other one.

    Parameters
    ----------
    x : array-like of shape (..., n_channels, n_times)
        Epochs along the last two axes, a list of epochs of unequal length, or an MNE object.
    m : int, default=3
        The number of samples in an ordinal pattern, from 2 to 5.
    delay : int, default=1
        The embedding delay, in samples.
    lag : int, default=1
        How many samples ahead the target's pattern is predicted.
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    Returns
    -------
    values : ndarray of shape (..., n_pairs)
        In the order of the transformer's features, NaN where undefined.

    See Also
    --------
    TransferEntropyTransformer

    Notes
    -----
    .. math:: T_{x \to y} = H(y_{t+\mathrm{lag}} \mid y_t) - H(y_{t+\mathrm{lag}} \mid y_t, x_t)

    x and y are the ordinal patterns of the source and the target. The estimate is biased upwards:
    independent noise signals give 0.02 with 2,000 samples and 0.28 with 200. Of two noisy copies of
    one source, the cleaner seems to drive the other. Every pair that includes a flat channel is
    NaN.

    With ``nan_policy="omit"``, the patterns that contain no gap are pooled.

    References
    ----------
    Staniek, M. and Lehnertz, K. (2008). Symbolic transfer entropy. Physical Review Letters 100,
    158101. doi:10.1103/PhysRevLett.100.158101

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import transfer_entropy
    >>> x, noise = np.random.RandomState(0).randn(2, 5000)
    >>> transfer_entropy([x, np.roll(x, 1) + noise / 2]).round(1)
    array([0.5, 0. ])
    """
    measure = TransferEntropyTransformer(m, delay, lag, n_jobs=n_jobs, nan_policy=nan_policy)
    return measure._as_function(x, keep_axis=True)
