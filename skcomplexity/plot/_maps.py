"""Features by channel: on the scalp, and against time, scale or channel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._input.mne_objects import good_scalp_channels, is_mne
from .._kernels.jit import Array
from .._spatial.positions import standard_montage
from .._support.extras import import_extra
from .._support.params import is_sequence, refuse
from ._style import axes

_MOST_TICKS = 32


def _colours(values: Array) -> tuple[str, tuple[float, float]]:
    """A diverging map about 0 for values of both signs, and otherwise a sequential one."""
    if not np.isfinite(values).any():
        raise ValueError("values has no finite number to draw.")
    low, high = values[np.isfinite(values)].min(), values[np.isfinite(values)].max()
    if low < 0 < high:
        return "RdBu_r", (-max(-low, high), max(-low, high))
    return "viridis", (low, high if high > low else low + 1)


def _flags(significant: Any, shape: tuple[int, ...]) -> Array:
    flags = np.zeros(shape, dtype=bool) if significant is None else np.asarray(significant)
    if flags.dtype != bool or flags.shape != shape:
        raise ValueError(
            f"significant must be booleans of shape {shape}, such as results['corrected'] < 0.05; "
            f"got {flags.dtype} of shape {flags.shape}."
        )
    return flags


def _scalp_info(info: Any, names: list[Any]) -> Any:
    """The Info of the channels to draw: those named, if the names are its own, or else the good."""
    mne = import_extra("mne", "A scalp map")
    info = getattr(info, "info", info)
    if is_sequence(info) and all(isinstance(name, str) for name in info):
        info = mne.create_info([str(name) for name in info], 1, "eeg")
        info.set_montage(standard_montage(), match_case=False)
    if not is_mne(info, "Info"):
        raise refuse("info", info, "an MNE Info, Raw, Epochs or Evoked, or a list of 10-05 names")
    if names and set(names) <= set(info["ch_names"]):
        return mne.pick_info(info, [info["ch_names"].index(name) for name in names])
    return mne.pick_info(info, good_scalp_channels(info))


def topomap(
    values: Any, info: Any, significant: Any = None, *, label: str = "Complexity", ax: Any = None
) -> Any:
    """Draw one value per channel on the scalp, and mark the significant channels. It needs MNE.

    Parameters
    ----------
    values : array-like of shape (n_channels,)
        In the order of the good EEG channels, as features are; or a pandas Series whose index is
        channel names. A channel with NaN is left out.
    info : mne.Info, Raw, Epochs, Evoked or list of str
        The channels and their positions, or their 10-05 names.
    significant : array-like of bool of shape (n_channels,), default=None
        Which channels get a white dot, in the order of `values`.
    label : str, default="Complexity"
        The colour bar's title.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    heatmap, skcomplexity.stats.compare_features

    Examples
    --------
    >>> from skcomplexity import plot
    >>> names = ["Fz", "C3", "Cz", "C4", "Pz", "Oz"]
    >>> ax = plot.topomap([1, 2, 3, 2, 4, 6], names, [False] * 5 + [True], label="SampEn")
    >>> len(ax.images)
    1
    """
    mne = import_extra("mne", "A scalp map")
    info = _scalp_info(info, list(values.keys()) if hasattr(values, "keys") else [])
    values = np.asarray(values, dtype=np.float64)
    if values.shape != (len(info["ch_names"]),):
        raise ValueError(
            f"values has shape {values.shape}, but there are {len(info['ch_names'])} good "
            "channels. Pass one value per channel: choose one measure, scale, band and window."
        )
    flags, kept = _flags(significant, values.shape), np.flatnonzero(np.isfinite(values))
    (cmap, limits), ax = _colours(values), axes(ax)
    dots = {"marker": "o", "markerfacecolor": "w", "markeredgecolor": "k", "markersize": 7}
    image, _ = mne.viz.plot_topomap(
        values[kept],
        mne.pick_info(info, kept),
        mask=flags[kept],
        mask_params=dots,
        cmap=cmap,
        vlim=limits,
        axes=ax,
        show=False,
    )
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8)
    return ax


def _name_ticks(axis: Any, names: Sequence[Any], most: int, **options: Any) -> None:
    places = range(0, len(names), -(-len(names) // most))
    texts = [f"{names[i]:g}" if isinstance(names[i], float) else str(names[i]) for i in places]
    axis.set_ticks(places, texts, **options)


def heatmap(
    values: Any,
    rows: Sequence[Any] | None = None,
    columns: Sequence[Any] | None = None,
    significant: Any = None,
    *,
    xlabel: str | None = None,
    label: str = "Complexity",
    ax: Any = None,
) -> Any:
    """Draw channels against time, scale or band, or against channels, in colour.

    Parameters
    ----------
    values : array-like of shape (n_rows, n_columns)
        A frame, such as ``tidy(...).pivot_table("value", "channel", "time")``, brings its own rows,
        columns and `xlabel`. NaN is grey.
    rows : list, default=None
        Each row's channel name.
    columns : list, default=None
        Each column's time, scale or name. Evenly spaced numbers give a numeric axis.
    significant : array-like of bool of shape (n_rows, n_columns), default=None
        Which cells get a white dot.
    xlabel : str, default=None
        What the columns are.
    label : str, default="Complexity"
        The colour bar's title.
    ax : matplotlib.axes.Axes, default=None
        Where to draw. None makes a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes drawn on.

    See Also
    --------
    topomap, time_course, skcomplexity.tidy

    Examples
    --------
    >>> from skcomplexity import plot
    >>> ax = plot.heatmap([[1, 2, 3], [2, 4, 6]], ["Fz", "Cz"], [1, 2, 3], xlabel="Scale")
    >>> [text.get_text() for text in ax.get_yticklabels()]
    ['Fz', 'Cz']
    """
    if hasattr(values, "pivot_table"):
        rows = list(values.index) if rows is None else rows
        columns = list(values.columns) if columns is None else columns
        known = {"time": "Time (s)", "scale": "Scale (samples)", "band": "Band"}
        xlabel = known.get(values.columns.name) if xlabel is None else xlabel
    values = np.asarray(values, dtype=np.float64)
    given = [None if names is None else len(names) for names in (rows, columns)]
    if values.ndim != 2 or any(
        n not in (None, m) for n, m in zip(given, values.shape, strict=True)
    ):
        raise ValueError(
            f"values must be a table with a row for each of rows and a column for each of columns "
            f"{given}, but has shape {values.shape}. Reshape one epoch's features to "
            "(n_channels, -1)."
        )
    flags, (cmap, limits), ax = _flags(significant, values.shape), _colours(values), axes(ax)
    names = list(range(values.shape[1]) if columns is None else columns)
    steps = np.diff(names) if np.asarray(names).dtype.kind in "iuf" else np.empty(0)
    is_even = len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0])
    first, step = (names[0], steps[0]) if is_even else (0, 1)
    extent = first - step / 2, first + step * (len(names) - 0.5), len(values) - 0.5, -0.5
    ax.set_facecolor("0.8")
    options = {"aspect": "auto", "interpolation": "nearest", "extent": extent}
    image = ax.imshow(values, cmap, vmin=limits[0], vmax=limits[1], **options)
    ax.figure.colorbar(image, ax=ax, label=label)
    if flags.any():
        marked_rows, marked_columns = np.nonzero(flags)
        ax.scatter(
            first + step * marked_columns, marked_rows, 12, "w", edgecolors="k", linewidths=0.5
        )
    if not is_even:
        _name_ticks(ax.xaxis, names, _MOST_TICKS, rotation=90 * (len(names) > 8))
    elif steps.dtype.kind != "f":
        ax.locator_params(axis="x", integer=True)
    _name_ticks(ax.yaxis, range(len(values)) if rows is None else list(rows), _MOST_TICKS)
    ax.set(xlabel=xlabel, ylabel="Channel")
    return ax
