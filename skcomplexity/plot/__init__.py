"""Figures of features. They need matplotlib: install ``skcomplexity[plot]``.

Each function draws on the axes given, or on a new figure, and returns the axes. The colours suit
colour-blind readers, and curves also differ by marker or line style.
"""

from .._utils.public_paths import publish as _publish
from ._feature_curves import by_stage, multiscale_curves, time_course
from ._heatmap import heatmap
from ._measure_diagnostics import best_basis, recurrence, scaling_curve
from ._topomap import topomap

__all__ = [
    "best_basis",
    "by_stage",
    "heatmap",
    "multiscale_curves",
    "recurrence",
    "scaling_curve",
    "time_course",
    "topomap",
]

_publish(__name__)
