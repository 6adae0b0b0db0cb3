"""Diagnostic plots for one signal: its scaling curve, recurrence plot or best basis."""

from typing import Any

import numpy as np

from .._measures._log_log_fit import ScalingCurve
from .._measures.best_basis import BestBasis
from .._measures.recurrence_quantification import RQATransformer
from .._utils.optional_imports import import_extra
from ._style import COLORS, add_legend, axes, styles


def scaling_curve(curve: ScalingCurve, *, ax: Any = None) -> Any:
    """Draw the curve whose slope is a measure's value, with the fitted range and line.

    Parameters
    ----------
    curve : ScalingCurve
        From the ``curve`` method of the transformer for DFA, multifractal DFA, the correlation
        dimension or the Lyapunov exponent.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    recurrence

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import DFATransformer, plot
    >>> curve = DFATransformer().curve(np.random.RandomState(0).randn(5000))
    >>> plot.scaling_curve(curve).get_ylabel()
    'ln fluctuation'
    """
    ax = axes(ax)
    inside = curve.x[curve.fitted]
    ax.axvspan(inside.min(), inside.max(), color="0.92", label="Fitted range")
    for y, slope, name, style in zip(curve.y, curve.slopes, curve.names, styles(), strict=False):
        label = f"{name if len(curve.names) > 1 else 'Slope'} = {slope:.3g}"
        ax.plot(curve.x, y, linestyle="none", markersize=4, label=label, **style)
        used = curve.fitted & ~np.isnan(y)
        if used.sum() > 1:
            x = curve.x[used]
            ax.plot(x, y[used].mean() + slope * (x - x.mean()), color=style["color"], linewidth=1)
    ax.set(xlabel=curve.xlabel, ylabel=curve.ylabel)
    add_legend(ax)
    return ax


def recurrence(x: Any, measure: RQATransformer | None = None, *, ax: Any = None) -> Any:
    """Draw one signal's recurrence plot.

    Beyond 1,000 vectors, a pixel's shade is the fraction of recurrent points in its square.

    Parameters
    ----------
    x : array-like of shape (n_times,)
        One signal.
    measure : RQATransformer, default=None
        Supplies the embedding parameters, and the radius or the recurrence rate. None is
        ``RQATransformer()``.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    scaling_curve, skcomplexity.RQATransformer

    Examples
    --------
    >>> import numpy as np
    >>> from skcomplexity import RQATransformer, plot
    >>> ax = plot.recurrence(np.sin(np.arange(216) / 5), RQATransformer(delay=8))
    >>> ax.images[0].get_array().shape
    (200, 200)
    """
    image, n_rows = (RQATransformer() if measure is None else measure)._image(x, max_pixels=1000)
    ax = axes(ax)
    ax.imshow(image, cmap="Greys", vmin=0, origin="lower", extent=(0, n_rows, 0, n_rows))
    ax.set(xlabel="Time (samples)", ylabel="Time (samples)")
    return ax


def best_basis(basis: BestBasis, *, ax: Any = None) -> Any:
    """Draw the coefficients of a signal's or an image's best basis, with its nodes outlined.

    The layout is that of a wavelet decomposition: each split halves a node along every axis, with
    the approximation before the detail.

    Parameters
    ----------
    basis : BestBasis
        From :func:`skcomplexity.best_basis`, of a signal or an image.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    skcomplexity.WaveletPacketComplexity, skcomplexity.BestBasis

    Examples
    --------
    >>> from skcomplexity import best_basis, plot
    >>> from skcomplexity.datasets import make_checkerboard
    >>> basis = best_basis(make_checkerboard(4, size=16))
    >>> len(plot.best_basis(basis).patches) == len(basis.nodes)
    True
    """
    path, node = next(iter(basis.nodes.items()))
    if node.ndim > 2:
        raise ValueError("Only the basis of a signal or an image can be drawn, not a volume's.")
    magnitudes = np.zeros(np.array(node.shape) * 2 ** len(path))
    boxes = []
    for path, node in basis.nodes.items():
        corner = np.zeros(node.ndim, dtype=int)
        for depth, step in enumerate(path, start=1):
            corner += [(k == "d") * n >> depth for k, n in zip(step, magnitudes.shape, strict=True)]
        magnitudes[tuple(map(slice, corner, corner + node.shape))] = abs(node)
        boxes.append((corner - 0.5, node.shape))

    ax = axes(ax)
    label = "|coefficient| (total energy 1)"
    if magnitudes.ndim == 1:
        ax.vlines([corner[0] for corner, _ in boxes], 0, magnitudes.max(), color="0.8", lw=0.5)
        ax.vlines(range(len(magnitudes)), 0, magnitudes, color=COLORS[0])
        ax.set(xlabel="Coefficient, node by node", ylabel=label)
        return ax
    rectangle = import_extra("matplotlib.patches", "Plotting").Rectangle
    scale = import_extra("matplotlib.colors", "Plotting").PowerNorm(0.5, vmin=0)
    ax.figure.colorbar(ax.imshow(magnitudes, cmap="viridis", norm=scale), ax=ax, label=label)
    for corner, shape in boxes:
        ax.add_patch(rectangle(corner[::-1], *shape[::-1], fill=False, color="white", lw=0.6))
    ax.set(xlabel="Coefficient column", ylabel="Coefficient row")
    return ax
