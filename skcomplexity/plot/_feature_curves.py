"""Features as curves: against scale, time or stage."""

import re
from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from .._kernels.jit import Array
from ._label_matching import split_labels
from ._style import COLORS, DASHES, add_legend, axes, keep_as_text, legend_label, styles

# An array with more columns probably holds several channels, which would be drawn as one curve.
_MAX_UNNAMED_SCALES = 100
_ONE_CURVE = (
    "Pass one channel of one measure, with a scale for each column. For the mean of the channels, "
    "pass np.asarray(features).reshape(n_epochs, n_channels, -1).mean(axis=1)."
)


def _rows(name: str, values: Any, n_rows: int, what: str) -> Array:
    """The values as a 2-D float array, checked to have one row for each of ``what``."""
    values = np.asarray(values, dtype=np.float64)
    if values.ndim not in (1, 2) or len(values) != n_rows:
        raise ValueError(
            f"{name} needs a row for each of {n_rows} {what}; got shape {values.shape}."
        )
    return values.reshape(n_rows, -1)


def _scales_of(names: list[str], n_columns: int) -> Array:
    """Each column's scale, from feature names such as "sampen_scale3", or else 1, 2, 3, ..."""
    found = [re.fullmatch(r"(.*)_scale(\d+)(_.*)?", name) for name in names]
    if not any(found):
        if n_columns > _MAX_UNNAMED_SCALES:
            raise ValueError(
                f"features has {n_columns} columns, and no scales are given. {_ONE_CURVE}"
            )
        return np.arange(1, n_columns + 1)
    curves = {
        match.group(1, 3) if match else name for match, name in zip(found, names, strict=True)
    }
    if len(curves) > 1:
        raise ValueError(f"The columns contain {len(curves)} channels or measures. {_ONE_CURVE}")
    return np.array([int(match[2]) for match in found if match])


def _mean_and_error(values: Array) -> tuple[Array, Array]:
    """Each column's mean and standard error, ignoring NaN."""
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
        From :class:`~skcomplexity.MultiscaleEntropy`, for one channel; or one curve. NaN is
        ignored.
    groups : array-like of shape (n_epochs,), default=None
        Each epoch's label. None is one group.
    scales : list of int, default=None
        Each column's scale. None reads them from a frame's column names, or is 1, 2, 3 and so on.
        An array of more than 100 columns requires `scales`, because it may contain several
        channels.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    heatmap, skcomplexity.MultiscaleEntropy

    Examples
    --------
    >>> from skcomplexity import MultiscaleEntropy, plot
    >>> from skcomplexity.datasets import make_eeg_states
    >>> X, y = make_eeg_states(n_epochs=3, random_state=0)
    >>> ax = plot.multiscale_curves(MultiscaleEntropy().fit_transform(X), y, ylabel="SampEn")
    >>> len(ax.containers)
    5
    """
    names = [str(name) for name in getattr(features, "columns", ())]
    if np.ndim(features) == 1 and (groups is None or len(groups) != len(features)):
        keys = split_labels(features)[0] or []
        if scales is None and getattr(getattr(features, "index", None), "name", None) == "scale":
            scales = keys
        names = list(map(str, keys))
        features = [features]
    labels = np.zeros(len(features)) if groups is None else np.asarray(groups)
    features = _rows("features", features, len(labels), "labels")
    x = _scales_of(names, features.shape[1]) if scales is None else np.asarray(scales)
    if x.shape != features.shape[1:]:
        raise ValueError(f"Got {x.size} scales for {features.shape[1]} columns. {_ONE_CURVE}")
    order = np.argsort(x, kind="stable")
    x = x[order]
    features = features[:, order]
    ax = axes(ax)
    for label, style in zip(np.unique(labels), styles(), strict=False):
        mean, error = _mean_and_error(features[labels == label])
        ax.errorbar(x, mean, error, label=legend_label(label), markersize=4, capsize=2, **style)
    ax.set(xlabel="Scale (samples)", ylabel=ylabel)
    ax.locator_params(axis="x", integer=True)
    if groups is not None:
        add_legend(ax)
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
        In seconds, such as the ``window_centers_`` of a SlidingWindow with ``unit="s"``.
    values : array-like of shape (n_windows,) or (n_curves, n_windows)
        One curve, or one curve per row.
    labels : list of str, default=None
        Each curve's name.
    events : dict, default=None
        Each event's name, and its time or its ``(start, stop)`` in seconds.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    heatmap, skcomplexity.SlidingWindow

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
            f"{np.shape(values)}. Pass one curve per row; if they are columns, pass values.T."
        )
    if labels is not None and len(labels) != len(curves):
        raise ValueError(f"Got {len(labels)} labels for {len(curves)} curves.")
    ax = axes(ax)
    for index, (curve, color, dashes) in enumerate(zip(curves, cycle(COLORS), cycle(DASHES))):
        label = None if labels is None else legend_label(list(labels)[index])
        ax.plot(times, curve, dashes, color=color, label=label)
    for (name, when), dashes in zip((events or {}).items(), cycle(DASHES[1:])):
        label = legend_label(name)
        if np.ndim(when):
            ax.axvspan(*np.asarray(when), facecolor="0.85", edgecolor="0.3", ls=dashes, label=label)
        else:
            ax.axvline(when, color="0.3", linestyle=dashes, label=label)
    ax.set(xlabel="Time (s)", ylabel=ylabel)
    if labels is not None or events:
        add_legend(ax)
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
        The measure. A dict gives a line for each key, such as each binarizer. NaN is ignored.
    stages : array-like of shape (n_epochs,)
        Each epoch's stage.
    order : list, default=None
        The stages from left to right. None is the order in which they first appear.
    ylabel : str, default="Complexity"
        The measure's name and unit.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

    See Also
    --------
    time_course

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
    ax = axes(ax)
    # Side by side, so that equal series do not hide each other.
    shifts = 0.04 * (np.arange(len(series)) - (len(series) - 1) / 2)
    looks = zip(shifts, styles(), cycle(DASHES), strict=False)
    for (name, column), (shift, style, dashes) in zip(series.items(), looks, strict=True):
        column = _rows("values", column, len(stages), "stages")
        if column.shape[1] != 1:
            raise ValueError(f"values must be one feature, but has {column.shape[1]}.")
        mean, error = _mean_and_error(np.where(stages[:, np.newaxis] == order, column, np.nan))
        x = np.arange(len(order)) + shift
        label = None if name is None else legend_label(name)
        ax.errorbar(x, mean, error, label=label, capsize=3, linestyle=dashes, **style)
    ax.set_xticks(range(len(order)), [str(stage) for stage in order])
    keep_as_text(ax.get_xticklabels())
    ax.set(xlabel="Stage", ylabel=ylabel)
    ax.margins(x=0.15)
    if isinstance(values, Mapping):
        add_legend(ax)
    return ax
