"""What all figures share."""

from collections.abc import Iterable, Iterator
from itertools import cycle
from typing import Any

import numpy as np

from .._kernels.jit import Array
from .._utils.optional_imports import import_extra

# Okabe and Ito's palette.
COLORS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000")
_MARKERS = "osD^vPX"
DASHES = ("-", "--", "-.", ":")
_ZERO_WIDTH_SPACE = "\u200b"


def axes(ax: Any) -> Any:
    """The given axes, or those of a new figure."""
    if ax is not None:
        return ax
    return import_extra("matplotlib.pyplot", "Plotting").subplots(layout="constrained")[1]


def styles() -> Iterator[dict[str, str]]:
    """An endless cycle of colours, each with its own marker."""
    return cycle({"color": c, "marker": m} for c, m in zip(COLORS, _MARKERS, strict=True))


def keep_as_text(texts: Iterable[Any]) -> None:
    """Keep Matplotlib from reading dollar signs in names as mathematics.

    A label with a backslash is no channel name, so it is left to be drawn as TeX.
    """
    for text in texts:
        if "\\" not in text.get_text():
            text.set_parse_math(False)


def legend_label(name: Any) -> str:
    """A name as an artist's label. Matplotlib's legends skip any that starts with an underscore."""
    return _ZERO_WIDTH_SPACE * str(name).startswith("_") + str(name)


def add_legend(ax: Any) -> None:
    """Add a legend: inside the axes if it is short, and otherwise beside them."""
    n_entries = len(ax.get_legend_handles_labels()[1])
    if n_entries <= 6:
        legend = ax.legend()
    else:
        options = {"fontsize": "small", "ncols": -(-n_entries // 16), "frameon": False}
        legend = ax.legend(loc="upper left", bbox_to_anchor=(1, 1), **options)
    for text in legend.get_texts():
        text.set_text(text.get_text().removeprefix(_ZERO_WIDTH_SPACE))
    keep_as_text(legend.get_texts())


def colormap_and_limits(values: Array) -> tuple[str, tuple[float, float]]:
    """A diverging map about 0 for values of both signs, and otherwise a sequential one."""
    if not np.isfinite(values).any():
        raise ValueError("values has no finite number to draw.")
    low = values[np.isfinite(values)].min()
    high = values[np.isfinite(values)].max()
    if low < 0 < high:
        return "RdBu_r", (-max(-low, high), max(-low, high))
    return "viridis", (low, high if high > low else low + 1)
