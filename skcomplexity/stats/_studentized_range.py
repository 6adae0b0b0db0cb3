"""The upper tail of the studentized range distribution, for small p-values of Tukey's test."""

import numpy as np
import scipy.stats
from scipy.special import ndtr

from .._kernels.jit import Array


def studentized_range_tail(q: float, n_groups: int, dof: float) -> float:
    """P(Q > q). SciPy takes 1 - P(Q <= q), which loses all precision in the far tail."""
    if q == np.inf:
        return 0.0
    if (pvalue := scipy.stats.studentized_range.sf(q, n_groups, dof)) > 1e-3:
        return float(pvalue)
    if dof == np.inf:
        return float(_range_tail(np.array([q]), n_groups)[0])
    # Integrate over the logarithm of the estimated SD, around the peak of the integrand.
    peak = np.log(dof / (dof + q * q / 2)) / 2
    width = 12 / np.sqrt(2 * dof)
    logs, step = np.linspace(peak - width - 40 / dof, peak + width, 800, retstep=True)
    sds = np.exp(logs)
    density = scipy.stats.chi.pdf(sds, dof, scale=dof**-0.5) * sds
    return float(density @ _range_tail(q * sds, n_groups) * step)


def _range_tail(ranges: Array, n_groups: int) -> Array:
    """The probability that the range of ``n_groups`` standard normal values exceeds each value."""
    offsets, step = np.linspace(-10, 10, 201, retstep=True)
    largest = ranges[:, np.newaxis] / 2 + offsets
    below = ndtr(largest)
    far_below = np.minimum(ndtr(largest - ranges[:, np.newaxis]) / below, 1 - 1e-16)
    any_far_below = -np.expm1((n_groups - 1) * np.log1p(-far_below))
    density = n_groups * scipy.stats.norm.pdf(largest) * below ** (n_groups - 1)
    return (density * any_far_below).sum(axis=1) * step
