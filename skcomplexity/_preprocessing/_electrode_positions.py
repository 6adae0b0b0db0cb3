"""Electrode positions from an array, an MNE Info, or 10-05 names."""

from typing import Any

import numpy as np
from scipy.spatial.distance import pdist

from .._io.channel_names import standard_montage
from .._io.mne_objects import good_scalp_channels, is_mne
from .._kernels.jit import Array
from .._utils.validation import invalid_parameter, is_sequence

MIN_ELECTRODES = 10  # a quadratic has six coefficients, and a fit needs some to spare
MAX_ELECTRODES = 4096


def read_positions(positions: Any) -> tuple[Array, list[str] | None]:
    """Coordinates of shape (n_channels, 3), and names if there are any."""
    names = None
    if is_mne(positions, "Info"):
        picks = good_scalp_channels(positions)
        names = [positions["ch_names"][i] for i in picks]
        points = np.array([positions["chs"][i]["loc"][:3] for i in picks])
        points[~points.any(axis=1)] = np.nan  # older files mark "unknown" with zeros
    elif is_sequence(positions) and len(positions) and isinstance(positions[0], str):
        names = [str(name) for name in positions]
        points = _look_up(names)
    else:
        points = _as_coordinates(positions)
    _check(points, names or [f"channel {i}" for i in range(len(points))])
    return points, names


def _look_up(names: list[str]) -> Array:
    """The coordinates of 10-05 electrode names, in any letter case."""
    montage = standard_montage().get_positions()["ch_pos"]
    known = {name.lower(): point for name, point in montage.items()}
    if unknown := [name for name in names if name.lower() not in known]:
        raise ValueError(
            f"positions has unknown names, which are not 10-05 sites: {unknown}. Drop those "
            "channels, or give coordinates."
        )
    return np.array([known[name.lower()] for name in names])


def _as_coordinates(positions: Any) -> Array:
    """The positions as a float array of shape (n_channels, 3), or a parameter error."""
    try:
        points = np.array(positions, dtype=np.float64)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.ndim != 2 or points.shape[1] != 3:
        allowed = "an (n_channels, 3) array, an MNE Info, or a list of 10-05 names"
        raise invalid_parameter("positions", positions, allowed)
    return points


def _check(points: Array, labels: list[str]) -> None:
    """Raise ValueError for too few or too many electrodes, or for missing or repeated positions."""
    if not MIN_ELECTRODES <= len(points) <= MAX_ELECTRODES:
        raise ValueError(
            f"positions has too {'few' if len(points) < MIN_ELECTRODES else 'many'} electrodes: "
            f"{len(points)}. A surface Laplacian needs from {MIN_ELECTRODES} to {MAX_ELECTRODES}."
        )
    if missing := [labels[i] for i in np.flatnonzero(~np.isfinite(points).all(axis=1))]:
        raise ValueError(
            f"positions has no coordinates for {missing}. Set a montage, or drop them."
        )
    distances = pdist(points)
    pairs = np.column_stack(np.triu_indices(len(points), 1))[distances <= 1e-6 * distances.max()]
    if len(pairs):
        repeats = "; ".join(f"{labels[i]} and {labels[j]}" for i, j in pairs[:10])
        raise ValueError(f"positions has repeated positions: {repeats}. Keep one of each.")
