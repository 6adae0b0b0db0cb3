"""Frequency bands, as several estimators take them."""

from collections.abc import Iterator, Mapping
from typing import Any

from .validation import is_sequence, refuse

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


def is_filtered_out(low: float | None, high: float | None, passband: Any) -> bool:
    """Whether a band lies mostly outside what the recording's filter has left."""
    if passband is None:
        return False
    bottom, top = passband
    width = min((high or top) - (low or bottom), top - bottom)
    overlap = min(high or top, top) - max(low or bottom, bottom)
    return bool(overlap <= 0 or overlap < width / 2)


def passband_warnings(low: float | None, high: float | None, passband: Any) -> Iterator[str]:
    if is_filtered_out(low, high, passband):
        band = f"{low or 0:g}-{high:g} Hz" if high else f"above {low:g} Hz"
        yield (
            f"The band {band} lies mostly outside the {passband[0]:g}-{passband[1]:g} Hz that X is "
            "filtered to, so it holds leakage and noise. Leave it out, as "
            "ComplexityFeatures(preset='compact') does by itself."
        )
