"""Figures of features. They need matplotlib: install ``skcomplexity[plot]``.

Each function draws on the axes given, or on a new figure, and returns the axes. Colours suit
colour-blind readers, and markers or dashes repeat what they say.
"""

from collections.abc import Iterator, Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from ._kernels.jit import Array
from ._measures.best_basis import BestBasis
from ._support.extras import import_extra

__all__ = ["best_basis", "by_stage", "multiscale_curves", "time_course"]

# Okabe and Ito's palette.
_COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX"
_DASHES = ("-", "--", "-.", ":")


def _axes(ax: Any) -> Any:
    if ax is not None:
        return ax
    return import_extra("matplotlib.pyplot", "Plotting").subplots(layout="constrained")[1]


def _styles() -> Iterator[dict[str, str]]:
    return cycle({"color": c, "marker": m} for c, m in zip(_COLORS, _MARKERS, strict=True))


def _rows(name: str, values: Any, n_rows: int, what: str) -> Array:
    values = np.asarray(values, dtype=np.float64)
    if values.ndim not in (1, 2) or len(values) != n_rows:
        raise ValueError(
            f"{name} needs a row for each of {n_rows} {what}; got shape {values.shape}."
        )
    return values.reshape(n_rows, -1)


def _mean_and_error(values: Array) -> tuple[Array, Array]:
    """Down each column, leaving out NaN."""
    defined = np.ma.masked_invalid(values)
    error = defined.std(axis=0, ddof=1) / np.sqrt(defined.count(axis=0))
    return defined.mean(axis=0).filled(np.nan), error.filled(np.nan)


def multiscale_curves(
    features: Any,
    groups: Any = None,
    scales: Sequence[int] | None = None,
    *,
    ylabel: str = "Complexity",
    ax: Any = None,
) -> Any:
    """Draw each group's mean and standard error against the scale.

    Parameters
    ----------
    features : array-like of shape (n_epochs, n_scales)
        From :class:`~skcomplexity.MultiscaleEntropy`, for one channel. NaN is left out.
    groups : array-like of shape (n_epochs,), default=None
        Each epoch's label. None is one group.
    scales : list of int, default=None
        Each column's scale. None is 1, 2, 3 and so on.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from skcomplexity import MultiscaleEntropy, plot
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=3, random_state=0)
    >>> ax = plot.multiscale_curves(MultiscaleEntropy().fit_transform(X), y, ylabel="SampEn")
    >>> len(ax.containers)
    5
    """
    labels = np.zeros(len(features)) if groups is None else np.asarray(groups)
    features = _rows("features", features, len(labels), "labels")
    x = np.arange(1, features.shape[1] + 1) if scales is None else np.asarray(scales)
    ax = _axes(ax)
    for label, style in zip(np.unique(labels), _styles(), strict=False):
        mean, error = _mean_and_error(features[labels == label])
        ax.errorbar(x, mean, error, label=str(label), markersize=4, capsize=2, **style)
    ax.set(xlabel="Scale (samples averaged)", ylabel=ylabel)
    ax.locator_params(axis="x", integer=True)
    if groups is not None:
        ax.legend()
    return ax


def time_course(
    times: Any,
    values: Any,
    labels: Sequence[str] | None = None,
    events: Mapping[str, float | tuple[float, float]] | None = None,
    *,
    ylabel: str = "Complexity",
    ax: Any = None,
) -> Any:
    """Draw measures against time, and mark events.

    Parameters
    ----------
    times : array-like of shape (n_windows,)
        In seconds, such as ``SlidingWindow.window_centers_ / sfreq``.
    values : array-like of shape (n_windows,) or (n_curves, n_windows)
        One curve, or one a row.
    labels : list of str, default=None
        Each curve's name.
    events : dict, default=None
        Each event's name, and its time or its ``(start, stop)`` in seconds.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from skcomplexity import plot
    >>> ax = plot.time_course([0, 1, 2], [0.9, 0.8, 0.3], events={"seizure": (1.5, 2)})
    >>> ax.get_xlabel()
    'Time (s)'
    """
    curves = np.atleast_2d(np.asarray(values, dtype=np.float64))
    if curves.shape[1:] != (len(times),):
        raise ValueError(
            f"Each curve needs a value for each of {len(times)} times, but values has shape "
            f"{np.shape(values)}. Pass one curve a row; if they are columns, pass values.T."
        )
    if labels is not None and len(labels) != len(curves):
        raise ValueError(f"Got {len(labels)} labels for {len(curves)} curves.")
    ax = _axes(ax)
    for index, (curve, color, dashes) in enumerate(zip(curves, cycle(_COLORS), cycle(_DASHES))):
        ax.plot(times, curve, dashes, color=color, label=None if labels is None else labels[index])
    for (name, when), dashes in zip((events or {}).items(), cycle(_DASHES[1:])):
        if np.ndim(when):
            ax.axvspan(*np.asarray(when), facecolor="0.85", edgecolor="0.3", ls=dashes, label=name)
        else:
            ax.axvline(when, color="0.3", linestyle=dashes, label=name)
    ax.set(xlabel="Time (s)", ylabel=ylabel)
    if labels is not None or events:
        ax.legend()
    return ax


def by_stage(
    values: Any,
    stages: Any,
    order: Sequence[Any] | None = None,
    *,
    ylabel: str = "Complexity",
    ax: Any = None,
) -> Any:
    """Draw a measure's mean and standard error in each stage, for one or several binarizers.

    Parameters
    ----------
    values : array-like of shape (n_epochs,), or a dict of them
        The measure. A dict gives a line for each key, such as each binarizer. NaN is left out.
    stages : array-like of shape (n_epochs,)
        Each epoch's stage.
    order : list, default=None
        The stages from left to right. None is the order in which they first appear.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

    Examples
    --------
    >>> from skcomplexity import lempel_ziv_complexity, plot
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=3, random_state=0)
    >>> ax = plot.by_stage({name: lempel_ziv_complexity(X, name) for name in "abc"}, y)
    >>> [text.get_text() for text in ax.get_legend().get_texts()]
    ['a', 'b', 'c']
    """
    stages = np.asarray(stages)
    order = list(dict.fromkeys(stages.tolist())) if order is None else order
    series = values if isinstance(values, Mapping) else {None: values}
    ax = _axes(ax)
    for (name, column), style in zip(series.items(), _styles(), strict=False):
        column = _rows("values", column, len(stages), "stages")
        if column.shape[1] != 1:
            raise ValueError(f"values must be one feature, but has {column.shape[1]}.")
        mean, error = _mean_and_error(np.where(stages[:, np.newaxis] == order, column, np.nan))
        ax.errorbar(range(len(order)), mean, error, label=name, capsize=3, **style)
    ax.set_xticks(range(len(order)), [str(stage) for stage in order])
    ax.set(xlabel="Stage", ylabel=ylabel)
    ax.margins(x=0.15)
    if isinstance(values, Mapping):
        ax.legend()
    return ax


def best_basis(basis: BestBasis, *, ax: Any = None) -> Any:
    """Draw the coefficients of a signal's or an image's best basis, with its nodes outlined.

    Each node sits where repeated halving puts it, the approximation before the detail.

    Parameters
    ----------
    basis : BestBasis
        From :func:`skcomplexity.best_basis`, of a signal or an image.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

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

    ax, label = _axes(ax), "|coefficient| (total energy 1)"
    if magnitudes.ndim == 1:
        ax.vlines([corner[0] for corner, _ in boxes], 0, magnitudes.max(), color="0.8", lw=0.5)
        ax.vlines(range(len(magnitudes)), 0, magnitudes, color=_COLORS[0])
        ax.set(xlabel="Coefficient, node by node", ylabel=label)
        return ax
    rectangle = import_extra("matplotlib.patches", "Plotting").Rectangle
    scale = import_extra("matplotlib.colors", "Plotting").PowerNorm(0.5, vmin=0)
    ax.figure.colorbar(ax.imshow(magnitudes, cmap="viridis", norm=scale), ax=ax, label=label)
    for corner, shape in boxes:
        ax.add_patch(rectangle(corner[::-1], *shape[::-1], fill=False, color="white", lw=0.6))
    ax.set(xlabel="Coefficient column", ylabel="Coefficient row")
    return ax
