"""Exponents of power laws, and the curves whose slopes they are."""

from typing import NamedTuple

import numpy as np

from .._kernels.jit import Array


def slopes(x: Array, y: Array, used: Array) -> Array:
    """The least-squares slope of y on x along the last axis, over the points that are used."""
    x = x * used
    y = np.where(used, y, 0)
    x = (x - x.sum(axis=-1, keepdims=True) / used.sum(axis=-1, keepdims=True)) * used
    return (x * y).sum(axis=-1) / (x * x).sum(axis=-1)


def log_log_slopes(sizes: Array, values: Array) -> Array:
    """Each row's least-squares slope of ln(value) on ln(size), over its positive values."""
    used = values > 0
    return slopes(np.log(sizes), np.log(np.where(used, values, 1)), used)


class ScalingCurve(NamedTuple):
    """The curve whose slope is a measure's value, from that measure's ``curve`` method.

    The slope is meaningful only if the curve is linear in the fitted range.
    :func:`plot.scaling_curve` draws it.

    See Also
    --------
    plot.scaling_curve, DFATransformer, CorrelationDimensionTransformer, LyapunovTransformer

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import DFATransformer
    >>> curve = DFATransformer([16, 32, 64]).curve(np.random.RandomState(0).randn(5000))
    >>> np.exp(curve.x[curve.fitted]).round(), curve.slopes.round(1)
    (array([16., 32., 64.]), array([0.5]))
    """

    x: Array
    """Of shape (n_points,), as used in the fit: a natural logarithm, or a time step."""
    y: Array
    """Of shape (n_curves, n_points), in natural logarithms; NaN where undefined."""
    fitted: Array
    """Of shape (n_points,): True for the points in the fitted range."""
    slopes: Array
    """Of shape (n_curves,): the measure's values."""
    names: tuple[str, ...]
    """The name of each curve's feature."""
    xlabel: str
    """The label of the x-axis."""
    ylabel: str
    """The label of the y-axis."""


def scaling_curve(
    x: Array, y: Array, fitted: Array, names: tuple[str, ...], xlabel: str, ylabel: str
) -> ScalingCurve:
    """Build a `ScalingCurve`, with slopes fitted to the finite points in the fitted range."""
    y = np.atleast_2d(np.where(np.isfinite(y), y, np.nan))
    with np.errstate(invalid="ignore", divide="ignore"):
        found = slopes(x, y, fitted & ~np.isnan(y))
    return ScalingCurve(x, y, fitted, found, names, xlabel, ylabel)
