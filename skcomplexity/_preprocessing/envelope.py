"""The amplitude envelope, as a pipeline step."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import hilbert

from .._core import Block
from .._core.signal_transformer import SignalTransformer
from .._kernels.jit import Array


@dataclass(kw_only=True, repr=False, eq=False)
class Envelope(SignalTransformer):
    r"""The amplitude envelope: the modulus of the centred signal's analytic signal.

    Maps ``(..., n_times)`` to ``(..., n_times)``, in the signal's units. Put a band-pass filter
    ahead of it, since only a narrow band has a meaningful envelope.

    Parameters
    ----------
    n_jobs : int, default=None
        Number of threads; -1 uses all cores. None means 1, unless it is set by
        :class:`joblib.parallel_config`.
    nan_policy : {"raise", "propagate", "omit"}, default="raise"
        How to treat missing samples (NaN, inf, masked, or annotated BAD). "raise": raise a
        ValueError. "propagate": return NaN for that signal. "omit": ignore the missing samples.

    See Also
    --------
    BandpassFilter, DFATransformer

    Notes
    -----
    .. math:: e = |x - \bar{x} + i\,\mathcal{H}(x - \bar{x})|

    The Hilbert transform :math:`\mathcal{H}` is taken by an FFT without padding.

    References
    ----------
    Hardstone, R. et al. (2012). Detrended fluctuation analysis: a scale-free view on neuronal
    oscillations. Frontiers in Physiology 3, 450. doi:10.3389/fphys.2012.00450

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import Envelope
    >>> Envelope().fit_transform([3 * np.sin(np.pi * np.arange(8) / 2)]).round(6)
    array([[3., 3., 3., 3., 3., 3., 3., 3.]])
    """

    n_jobs: int | None = None
    nan_policy: str = "raise"

    def _map(self, values: Array) -> Array:
        if not values.size:
            return values
        return np.abs(hilbert(values - Block(values).moments()[:, :1]))
