"""Features by channel: on the scalp, and against time, scale or channel."""

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.spatial import QhullError

from .._io.mne_objects import good_scalp_channels, is_mne
from .._kernels.jit import Array
from .._preprocessing._electrode_positions import standard_montage
from .._utils.optional_imports import import_extra
from .._utils.validation import invalid_parameter, is_sequence
from .._utils.warning import one_warning
from ._labels import as_flags, channels_of, in_order, split_labels
from ._style import axes

_MOST_TICKS = 32
_MOST_COLUMNS = 100_000
_DOTS = {"marker": "o", "markerfacecolor": "w", "markeredgecolor": "k", "markersize": 7}


def _colours(values: Array) -> tuple[str, tuple[float, float]]:
    """A diverging map about 0 for values of both signs, and otherwise a sequential one."""
    if not np.isfinite(values).any():
        raise ValueError("values has no finite number to draw.")
    low = values[np.isfinite(values)].min()
    high = values[np.isfinite(values)].max()
    if low < 0 < high:
        return "RdBu_r", (-max(-low, high), max(-low, high))
    return "viridis", (low, high if high > low else low + 1)


def _as_info(info: Any) -> Any:
    mne = import_extra("mne", "A scalp map")
    info = getattr(info, "info", info)
    if is_sequence(info) and all(isinstance(name, str) for name in info):
        info = mne.create_info([str(name) for name in info], 1, "eeg")
        info.set_montage(standard_montage(), match_case=False)
    if not is_mne(info, "Info"):
        raise invalid_parameter(
            "info", info, "an MNE Info, Raw, Epochs or Evoked, or a list of 10-05 names"
        )
    return info


def _channels(labels: list[Any] | None, info: Any) -> list[str]:
    names = info["ch_names"]
    if labels and set(labels) <= set(names):
        return labels
    return channels_of(labels, names, [names[index] for index in good_scalp_channels(info)])


def _by_site(info: Any, values: Array, flags: Array) -> tuple[Any, Array, Array]:
    """One value for each site. Two gradiometers share one, and it gets their mean."""
    if set(info.get_channel_types()) != {"grad"}:
        return info, values, flags
    points = np.array([channel["loc"][:3] for channel in info["chs"]]).round(4)
    _, firsts, sites = np.unique(points, axis=0, return_index=True, return_inverse=True)
    sites = sites.ravel()
    # MNE would pair gradiometers again, by their root mean square, which loses the sign.
    merged = import_extra("mne", "A scalp map").create_info(len(firsts), 1, "mag")
    merged["dev_head_t"] = info["dev_head_t"]
    for channel, first in zip(merged["chs"], firsts, strict=True):
        channel["loc"][:] = info["chs"][first]["loc"]
    return merged, np.bincount(sites, values) / np.bincount(sites), np.bincount(sites, flags) > 0


def _spans_an_area(info: Any) -> bool:
    points = np.array([channel["loc"][:2] for channel in info["chs"]])
    if len(points) < 3 or not np.isfinite(points).all():
        return len(points) >= 3  # MNE explains missing positions
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(widths[1] > 0.02 * widths[0])


def _draw_sensors(info: Any, values: Array, flags: Array, ax: Any, **colours: Any) -> Any:
    """A disc for each channel, where nothing can be interpolated."""
    import_extra("mne", "A scalp map").viz.plot_sensors(info, axes=ax, show=False)
    points = ax.collections[0].get_offsets()
    discs = ax.scatter(*points.T, 400, values, edgecolors="k", zorder=3, **colours)
    ax.plot(*points[flags].T, linestyle="none", zorder=4, **_DOTS)
    return discs


def topomap(
    values: Any, info: Any, significant: Any = None, *, label: str = "Complexity", ax: Any = None
) -> Any:
    """Draw one value per channel on the scalp, and mark the significant channels. It needs MNE.

    Parameters
    ----------
    values : array-like of shape (n_channels,)
        In the order of the good EEG channels, as features are; or a dict or pandas Series in any
        order, whose labels are channel names in any case or feature names such as ``"Fz_sampen"``.
        A channel with NaN is left out, and two gradiometers at one site are averaged.
    info : mne.Info, Raw, Epochs, Evoked or list of str
        The channels and their positions, or their 10-05 names.
    significant : array-like of bool of shape (n_channels,), default=None
        Which channels get a white dot: by name if it has names, and else in the order of `values`.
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
    info = _as_info(info)
    labels, values = split_labels(values)
    values = np.asarray(values, dtype=np.float64)
    flag_labels, flags = split_labels(significant)
    with one_warning():
        channels = _channels(labels, info)
        if values.shape != (len(channels),) or len(set(channels)) < len(channels):
            raise ValueError(
                f"values has shape {values.shape}, but there are {len(set(channels))} good "
                "channels. Pass one value per channel: choose one measure, scale, band and window."
            )
        if flag_labels is not None:
            is_numbered = flag_labels == list(range(len(flag_labels))) and set(labels or ()) != set(
                flag_labels
            )
            named = flag_labels if is_numbered else _channels(flag_labels, info)
            flags = np.asarray(flags)[in_order(named, channels)]
    flags = as_flags(flags, values.shape)
    kept = np.flatnonzero(np.isfinite(values))
    cmap, (low, high) = _colours(values)
    info = mne.pick_info(info, [info["ch_names"].index(channels[index]) for index in kept])
    info, values, flags = _by_site(info, values[kept], flags[kept])
    ax = axes(ax)
    image = None
    if _spans_an_area(info):
        options = {"mask": flags, "mask_params": dict(_DOTS), "cmap": cmap, "vlim": (low, high)}
        with suppress(QhullError):  # they lie on one circle
            image, _ = mne.viz.plot_topomap(values, info, axes=ax, show=False, **options)
    if image is None:
        info["bads"] = []
        image = _draw_sensors(info, values, flags, ax, cmap=cmap, vmin=low, vmax=high)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8)
    return ax


def _name_ticks(axis: Any, names: Sequence[Any], most: int, **options: Any) -> None:
    places = range(0, len(names), -(-len(names) // most))
    texts = [f"{names[i]:g}" if isinstance(names[i], float) else str(names[i]) for i in places]
    axis.set_ticks(places, texts, **options)


def _xlabel(frame: Any) -> str | None:
    if frame.columns.name != "time":
        return {"scale": "Scale (samples)", "band": "Band"}.get(frame.columns.name)
    unit = frame.attrs.get("time_unit")  # from `tidy`
    return f"Time ({unit})" if unit else "Time"


def _on_a_grid(times: list[Any]) -> tuple[list[Any], Array]:
    """Evenly spaced times that include these, and where each lies. So a missing window shows."""
    given = np.array(times)
    steps = np.diff(np.sort(given)) if given.dtype.kind in "iuf" else np.empty(0)
    if len(steps) and steps.min() > 0 and np.ptp(given) / steps.min() < _MOST_COLUMNS:
        n_steps = int(np.rint(steps / steps.min()).sum())
        places = (given - given.min()) / np.ptp(given) * n_steps
        if abs(places - np.rint(places)).max() < 0.25:  # windows start on whole samples
            grid = np.linspace(given.min(), given.max(), n_steps + 1)
            return list(grid), np.rint(places).astype(int)
    return times, np.arange(len(times))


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
        A frame, such as ``tidy(...).pivot_table("value", "channel", "time", sort=False)``, brings
        its own rows, columns and `xlabel`. NaN is grey, and so is a window that is missing.
    rows : list, default=None
        Each row's channel name.
    columns : list, default=None
        Each column's time, scale or name. Evenly spaced numbers give a numeric axis.
    significant : array-like of bool of shape (n_rows, n_columns), default=None
        Which cells get a white dot. A frame is matched to `values` by its labels.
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
    is_frame = hasattr(values, "pivot_table")
    is_time = is_frame and values.columns.name == "time"
    if hasattr(significant, "pivot_table"):
        own_rows, own_columns = (values.index, values.columns) if is_frame else (rows, columns)
        with one_warning():
            order = (
                in_order(significant.index, own_rows),
                in_order(significant.columns, own_columns),
            )
        significant = significant.iloc[order]
    if is_frame:
        rows = list(values.index) if rows is None else rows
        columns = list(values.columns) if columns is None else columns
        xlabel = _xlabel(values) if xlabel is None else xlabel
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
    flags = as_flags(significant, values.shape)
    cmap, limits = _colours(values)
    ax = axes(ax)
    names = list(range(values.shape[1]) if columns is None else columns)
    places = np.arange(len(names))
    if is_time or np.asarray(names).dtype.kind == "f":
        names, places = _on_a_grid(names)
    cells = np.full((len(values), len(names)), np.nan)
    cells[:, places] = values
    steps = np.diff(names) if np.asarray(names).dtype.kind in "iuf" else np.empty(0)
    is_even = len(steps) > 0 and steps[0] > 0 and np.allclose(steps, steps[0])
    first, step = (names[0], steps[0]) if is_even else (0, 1)
    extent = first - step / 2, first + step * (len(names) - 0.5), len(values) - 0.5, -0.5
    ax.set_facecolor("0.8")
    options = {"aspect": "auto", "interpolation": "nearest", "extent": extent}
    image = ax.imshow(cells, cmap, vmin=limits[0], vmax=limits[1], **options)
    ax.figure.colorbar(image, ax=ax, label=label)
    if flags.any():
        marked_rows, marked_columns = np.nonzero(flags)
        ax.scatter(
            first + step * places[marked_columns],
            marked_rows,
            12,
            "w",
            edgecolors="k",
            linewidths=0.5,
        )
    if not is_even:
        _name_ticks(ax.xaxis, names, _MOST_TICKS, rotation=90 * (len(names) > 8))
    elif steps.dtype.kind != "f":
        ax.locator_params(axis="x", integer=True)
    _name_ticks(ax.yaxis, range(len(values)) if rows is None else list(rows), _MOST_TICKS)
    ax.set(xlabel=xlabel, ylabel="Channel")
    return ax
