"""Frequency bands, as several estimators take them."""

from collections.abc import Mapping
from typing import Any

from .params import is_sequence, refuse

Bands = Mapping[str, tuple[float | None, float | None]]
EEG_BANDS: dict[str, tuple[float, float]] = {
    "delta": (0.5, 4),
    "theta": (4, 8),
    "alpha": (8, 13),
    "beta": (13, 30),
    "gamma": (30, 45),
}


def check_bands(bands: Any) -> None:
    if bands is not None and not (
        isinstance(bands, Mapping)
        and bands
        and all(is_sequence(edges) and len(edges) == 2 for edges in bands.values())
    ):
        raise refuse("bands", bands, "None, or a dict such as {'alpha': (8, 13)}")
