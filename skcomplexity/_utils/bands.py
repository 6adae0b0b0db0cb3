"""Frequency bands, as several estimators take them."""

from collections.abc import Mapping
from typing import Any

from .validation import invalid_parameter, is_sequence
from .warning import warn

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
        raise invalid_parameter("bands", bands, "None, or a dict such as {'alpha': (8, 13)}")


def is_filtered_out(low: float | None, high: float | None, passband: Any) -> bool:
    """Whether more than half of a band lies outside the passband of the recording's filter."""
    if passband is None:
        return False
    bottom, top = passband
    width = min((high or top) - (low or bottom), top - bottom)
    overlap = min(high or top, top) - max(low or bottom, bottom)
    return bool(overlap <= 0 or overlap < width / 2)


def warn_if_filtered_out(low: float | None, high: float | None, passband: Any) -> None:
    if is_filtered_out(low, high, passband):
        band = f"{low or 0:g}-{high:g} Hz" if high else f"above {low:g} Hz"
        warn(
            f"The band {band} lies mostly outside the {passband[0]:g}-{passband[1]:g} Hz that X is "
            "filtered to, so it contains only leakage and noise. Leave it out, as "
            "ComplexityFeatures(preset='compact') does by itself."
        )
