"""One value per channel, as a topographic map of the scalp."""

from contextlib import suppress
from itertools import compress
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial import QhullError

from .._io.mne_objects import good_scalp_channels, is_mne
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra
from .._utils.validation import invalid_parameter, is_sequence
from .._utils.warning import one_warning
from ._label_matching import as_flags, channels_of, in_order, split_labels
from ._sensor_positions import placed_channels
from ._style import axes, colormap_and_limits, keep_as_text

_DOTS = {"marker": "o", "markerfacecolor": "w", "markeredgecolor": "k", "markersize": 7}
_MAPS_IN_A_ROW = 5
_INCHES_PER_MAP = 3


class _Map(NamedTuple):
    """The sensors of one map, with the value of each and whether it is marked."""

    info: Any
    values: Array
    flags: Array


def _as_info(info: Any) -> Any:
    """An MNE Info, from an object that has one or from a list of EEG channel names."""
    mne = import_extra("mne", "A scalp map")
    info = getattr(info, "info", info)
    if is_sequence(info) and all(isinstance(name, str) for name in info):
        info = mne.create_info([str(name) for name in info], 1, "eeg")
    if not is_mne(info, "Info"):
        allowed = "an MNE Info, Raw, Epochs or Evoked, or a list of 10-05 names"
        raise invalid_parameter("info", info, allowed)
    return info


def _channels(labels: list[Any] | None, info: Any) -> list[str]:
    """The channel of each value, from its label or else from its position."""
    names = info["ch_names"]
    if labels and set(labels) <= set(names):
        return labels
    return channels_of(labels, names, [names[index] for index in good_scalp_channels(info)])


def _by_site(info: Any, values: Array, flags: Array) -> tuple[Any, Array, Array]:
    """One value for each sensor location. A pair of gradiometers gets its mean."""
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
    """Whether the sensors are not collinear, so that a map can be interpolated between them."""
    points = np.array([channel["loc"][:2] for channel in info["chs"]])
    if len(points) < 3:
        return False
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(widths[1] > 0.02 * widths[0])


def _draw_sensors(info: Any, values: Array, flags: Array, ax: Any, **colours: Any) -> Any:
    """Draw a coloured disc for each channel, for layouts that cannot be interpolated."""
    import_extra("mne", "A scalp map").viz.plot_sensors(info, axes=ax, show=False)
    points = ax.collections[0].get_offsets()
    discs = ax.scatter(*points.T, 400, values, edgecolors="k", zorder=3, **colours)
    ax.plot(*points[flags].T, linestyle="none", zorder=4, **_DOTS)
    return discs


def _read_map(values: Any, info: Any, significant: Any) -> _Map:
    """Match the values and the marks to channels, and keep those that can be drawn."""
    labels, values = split_labels(values)
    values = np.asarray(values, dtype=np.float64)
    flag_labels, flags = split_labels(significant)
    channels = _channels(labels, info)
    if values.shape != (len(channels),) or len(set(channels)) < len(channels):
        raise ValueError(
            f"values has shape {values.shape}, but there are {len(set(channels))} good "
            "channels. Pass one value per channel: choose one measure, scale, band and window."
        )
    if flag_labels is not None:
        # A default index (0, 1, ...) gives positions, unless the values have that index too.
        is_range = flag_labels == list(range(len(flag_labels)))
        is_numbered = is_range and set(labels or ()) != set(flag_labels)
        named = flag_labels if is_numbered else _channels(flag_labels, info)
        flags = np.asarray(flags)[in_order(named, channels)]
    flags = as_flags(flags, values.shape)
    if not np.isfinite(values).any():
        raise ValueError("values has no finite number to draw.")
    info = placed_channels(info, list(compress(channels, np.isfinite(values))))
    kept = [channels.index(name) for name in info["ch_names"]]
    return _Map(info, values[kept], flags[kept])


def _read_maps(frame: Any, info: Any, significant: Any) -> list[_Map]:
    """A map for each column of a DataFrame."""
    if frame.empty or frame.index.inferred_type == "integer":
        raise ValueError(
            "A DataFrame of values needs channel or feature names as its index, and a column for "
            "each map. For a table of features, pass values.mean(), or values.T for a map of each "
            "row."
        )
    if significant is None:
        marks = [None] * frame.shape[1]
    elif hasattr(significant, "pivot_table") and significant.shape[1] == frame.shape[1]:
        marks = [significant.iloc[:, i] for i in in_order(significant.columns, frame.columns)]
    else:
        marks = list(as_flags(significant, frame.shape).T)
    return [_read_map(frame.iloc[:, i], info, flags) for i, flags in enumerate(marks)]


def _axes_for(n_maps: int, ax: Any) -> Array:
    """The given axes, one for each map, or those of a new figure."""
    if ax is not None:
        if np.size(ax) != n_maps:
            raise invalid_parameter("ax", ax, f"None, or {n_maps} axes: one for each column")
        return np.ravel(ax)
    n_rows = -(-n_maps // _MAPS_IN_A_ROW)
    n_columns = -(-n_maps // n_rows)
    size = (_INCHES_PER_MAP * n_columns + 1, _INCHES_PER_MAP * n_rows)
    pyplot = import_extra("matplotlib.pyplot", "Plotting")
    figure = pyplot.figure(figsize=size, layout="constrained")
    return np.array([figure.add_subplot(n_rows, n_columns, i + 1) for i in range(n_maps)])


def _draw(one: _Map, ax: Any, cmap: str, limits: tuple[float, float]) -> Any:
    """Draw one map, and return the artist for a colour bar."""
    info, values, flags = _by_site(*one)
    if _spans_an_area(info):
        mne = import_extra("mne", "A scalp map")
        options = {"mask": flags, "mask_params": dict(_DOTS), "cmap": cmap, "vlim": limits}
        options["image_interp"] = "linear"  # a cubic one overshoots, and so invents extreme values
        with suppress(QhullError):  # raised if the sensors lie on one circle
            return mne.viz.plot_topomap(values, info, axes=ax, show=False, **options)[0]
    info["bads"] = []
    return _draw_sensors(info, values, flags, ax, cmap=cmap, vmin=limits[0], vmax=limits[1])


def topomap(
    values: Any, info: Any, significant: Any = None, *, label: str = "Complexity", ax: Any = None
) -> Any:
    """Draw one value per channel on the scalp, and mark the significant channels. It needs MNE.

    Parameters
    ----------
    values : array-like of shape (n_channels,), or DataFrame of shape (n_channels, n_maps)
        In the order of the good EEG channels, as features are; or a dict or pandas Series in any
        order, whose labels are channel names in any spelling or feature names such as
        ``"Fz_sampen"``. A DataFrame with such an index gives a map for each column, side by side
        on one colour scale. A channel with NaN is omitted, and two gradiometers at one site are
        averaged.
    info : mne.Info, Raw, Epochs, Evoked or list of str
        The channels and their positions, or only their names. Without positions, names such as
        ``"EEG FP1-REF"``, ``"Fc5."`` or ``"C3-M2"`` are looked up in the 10-05 system, and a
        bipolar channel is drawn midway between its electrodes. A channel that has no position is
        omitted, with a warning.
    significant : array-like of bool, default=None
        The channels to mark with a white dot, in the shape of `values`. They are matched by name
        if labelled, and otherwise follow the order of `values`.
    label : str, default="Complexity"
        The colour bar's title.
    ax : matplotlib.axes.Axes or list of them, default=None
        The axes to draw on, one for each map. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes or ndarray of them
        The axes that contain the plot; for a DataFrame, an array with one for each column.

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

    Two maps on one colour scale:

    >>> import pandas as pd
    >>> table = pd.DataFrame({"Rest": [1, 2, 3, 2, 4, 6], "Task": [2, 3, 5, 3, 7, 9]}, names)
    >>> [(ax.get_title(), int(ax.images[0].norm.vmax)) for ax in plot.topomap(table, names)]
    [('Rest', 9), ('Task', 9)]
    """
    info = _as_info(info)
    is_frame = hasattr(values, "pivot_table")
    with one_warning():
        maps = (
            _read_maps(values, info, significant)
            if is_frame
            else [_read_map(values, info, significant)]
        )
    cmap, limits = colormap_and_limits(np.concatenate([one.values for one in maps]))
    panels = _axes_for(len(maps), ax) if is_frame else np.array([axes(ax)])
    images = [_draw(one, panel, cmap, limits) for one, panel in zip(maps, panels, strict=True)]
    panels[0].figure.colorbar(
        images[0], ax=panels if is_frame else panels[0], label=label, shrink=0.8
    )
    if not is_frame:
        return panels[0]
    titles = zip(panels, values.columns, strict=True)
    keep_as_text([panel.set_title(str(title)) for panel, title in titles])
    return panels
