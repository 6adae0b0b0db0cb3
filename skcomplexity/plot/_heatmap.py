"""Features as a heat map: channels against time, scale, band or channel."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._utils.warning import one_warning
from ._label_matching import as_flags, in_order
from ._style import axes, colormap_and_limits, keep_as_text

_MAX_TICKS = 32
_MAX_COLUMNS = 100_000


def _name_ticks(axis: Any, names: Sequence[Any], most: int, **options: Any) -> None:
    """Label an axis with the names, skipping some evenly if there are more than ``most``."""
    places = range(0, len(names), -(-len(names) // most))
    texts = [f"{names[i]:g}" if isinstance(names[i], float) else str(names[i]) for i in places]
    axis.set_ticks(places, texts, **options)
    keep_as_text(axis.get_ticklabels())


def _xlabel(frame: Any) -> str | None:
    """The axis label that the name of a DataFrame's columns implies, if any."""
    if frame.columns.name != "time":
        return {"scale": "Scale (samples)", "band": "Band"}.get(frame.columns.name)
    unit = frame.attrs.get("time_unit")  # from `tidy`
    return f"Time ({unit})" if unit else "Time"


def _on_a_grid(times: list[Any]) -> tuple[list[Any], Array]:
    """An even grid that includes these times, and their indices, so missing windows show."""
    given = np.array(times)
    steps = np.diff(np.sort(given)) if given.dtype.kind in "iuf" else np.empty(0)
    if len(steps) and steps.min() > 0 and np.ptp(given) / steps.min() < _MAX_COLUMNS:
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
        A frame, such as ``tidy(...).pivot_table("value", "channel", "time", sort=False)``, supplies
        its own `rows`, `columns` and `xlabel`. NaN is grey, and so is a window that is missing.
    rows : list, default=None
        Each row's channel name.
    columns : list, default=None
        Each column's time, scale or name. Evenly spaced numbers give a numeric axis.
    significant : array-like of bool of shape (n_rows, n_columns), default=None
        Which cells get a white dot. A frame is matched to `values` by its labels.
    xlabel : str, default=None
        The label of the x-axis.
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
            row_order = in_order(significant.index, own_rows)
            column_order = in_order(significant.columns, own_columns)
        significant = significant.iloc[row_order, column_order]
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
            f"values has shape {values.shape}, but must be 2-D and match the lengths of rows and "
            f"columns, {given}. Reshape one epoch's features to (n_channels, -1)."
        )
    flags = as_flags(significant, values.shape)
    cmap, limits = colormap_and_limits(values)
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
        x = first + step * places[marked_columns]
        ax.scatter(x, marked_rows, s=12, c="w", edgecolors="k", linewidths=0.5)
    if not is_even:
        _name_ticks(ax.xaxis, names, _MAX_TICKS, rotation=90 * (len(names) > 8))
    elif steps.dtype.kind != "f":
        ax.locator_params(axis="x", integer=True)
    _name_ticks(ax.yaxis, range(len(values)) if rows is None else list(rows), _MAX_TICKS)
    ax.set(xlabel=xlabel, ylabel="Channel")
    return ax
