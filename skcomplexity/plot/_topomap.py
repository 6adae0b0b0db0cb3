"""One value per channel, as a topographic map of the scalp."""

from contextlib import suppress
from typing import Any

import numpy as np
from scipy.spatial import QhullError

from .._io.channel_names import standard_montage
from .._io.mne_objects import good_scalp_channels, is_mne
from .._kernels.jit import Array
from .._utils.optional_imports import import_extra
from .._utils.validation import invalid_parameter, is_sequence
from .._utils.warning import one_warning
from ._label_matching import as_flags, channels_of, in_order, split_labels
from ._style import axes, colormap_and_limits

_DOTS = {"marker": "o", "markerfacecolor": "w", "markeredgecolor": "k", "markersize": 7}


def _as_info(info: Any) -> Any:
    """An MNE Info, from an object that has one or from a list of 10-05 channel names."""
    mne = import_extra("mne", "A scalp map")
    info = getattr(info, "info", info)
    if is_sequence(info) and all(isinstance(name, str) for name in info):
        info = mne.create_info([str(name) for name in info], 1, "eeg")
        info.set_montage(standard_montage(), match_case=False)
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
    if len(points) < 3 or not np.isfinite(points).all():
        return len(points) >= 3  # MNE explains missing positions
    widths = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    return bool(widths[1] > 0.02 * widths[0])


def _draw_sensors(info: Any, values: Array, flags: Array, ax: Any, **colours: Any) -> Any:
    """Draw a coloured disc for each channel, for layouts that cannot be interpolated."""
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
        A channel with NaN is omitted, and two gradiometers at one site are averaged.
    info : mne.Info, Raw, Epochs, Evoked or list of str
        The channels and their positions, or their 10-05 names.
    significant : array-like of bool of shape (n_channels,), default=None
        The channels to mark with a white dot. They are matched by name if labelled, and otherwise
        follow the order of `values`.
    label : str, default="Complexity"
        The colour bar's title.
    ax : matplotlib.axes.Axes, default=None
        The axes to draw on. None creates a new figure.

    Returns
    -------
    ax : matplotlib.axes.Axes
        The axes that contain the plot.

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
            # A default index (0, 1, ...) gives positions, unless the values have that index too.
            is_range = flag_labels == list(range(len(flag_labels)))
            is_numbered = is_range and set(labels or ()) != set(flag_labels)
            named = flag_labels if is_numbered else _channels(flag_labels, info)
            flags = np.asarray(flags)[in_order(named, channels)]
    flags = as_flags(flags, values.shape)
    kept = np.flatnonzero(np.isfinite(values))
    cmap, (low, high) = colormap_and_limits(values)
    info = mne.pick_info(info, [info["ch_names"].index(channels[index]) for index in kept])
    info, values, flags = _by_site(info, values[kept], flags[kept])
    ax = axes(ax)
    image = None
    if _spans_an_area(info):
        options = {"mask": flags, "mask_params": dict(_DOTS), "cmap": cmap, "vlim": (low, high)}
        with suppress(QhullError):  # raised if the sensors lie on one circle
            image, _ = mne.viz.plot_topomap(values, info, axes=ax, show=False, **options)
    if image is None:
        info["bads"] = []
        image = _draw_sensors(info, values, flags, ax, cmap=cmap, vmin=low, vmax=high)
    ax.figure.colorbar(image, ax=ax, label=label, shrink=0.8)
    return ax
