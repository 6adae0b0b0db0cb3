"""Warnings for an array that has lost the metadata on which an estimator's values depend."""

from typing import Any

from .._io.batch import Batch
from .._io.provenance import Passband, in_hertz, same_rate
from .._utils.bands import is_filtered_out
from .._utils.warning import warn
from .traversal import find_setting, walk

_PRESET_REMEDY = (
    "A preset adapts to the passband only of MNE objects, directly or through this package's "
    "steps, so pass those, as with mne.EpochsArray."
)


def _presets_in(estimator: Any) -> list[str]:
    """The preset of each `ComplexityFeatures`, a class that this layer cannot import."""
    return [part.preset for part in walk(estimator) if hasattr(part, "preset")]


def passband_for_fit(estimator: Any, batch: Batch) -> Passband | None:
    """The passband that `fit` may adapt to.

    A preset takes none from an array without a provenance, because its columns for such arrays
    must stay as released. `check_presets` warns instead.
    """
    if batch.hints and _presets_in(estimator):
        return None
    return batch.passband


def check_presets(estimator: Any, batch: Batch) -> None:
    """After `fit`: warn if the passband that a preset was denied would have changed its values."""
    if not (batch.hints and (passband := batch.passband) and (presets := _presets_in(estimator))):
        return
    for part in estimator._fitted_parts():
        is_slope = getattr(part, "_feature_names", None) == ("spectral_slope",)
        if is_slope and not passband[0] <= part.low < part.high <= passband[1]:
            warn(
                f"X is filtered to {in_hertz(passband)}, so the spectral slope over "
                f"{in_hertz((part.low, part.high))} reflects the filter. {_PRESET_REMEDY}"
            )
        # Only this preset chooses its bands by the passband.
        bands = getattr(part, "bands", None) if "compact" in presets else None
        for name, (low, high) in (bands or {}).items():
            if is_filtered_out(low, high, passband):
                warn(
                    f"X is filtered to {in_hertz(passband)}, but the compact preset keeps the "
                    f"{name} band, which changes the relative powers. {_PRESET_REMEDY}"
                )
                return


def check_times(estimator: Any, batch: Batch) -> None:
    """Warn if a fitted estimator assumes a sampling rate or a start that X did not have."""
    if not (batch.hints and batch.hints.rates):
        return
    name = type(estimator).__name__
    # A third-party step's sfreq may be the rate that it resamples to.
    given = [rate for owner, rate in find_setting(estimator, "sfreq") if hasattr(owner, "_sfreq")]
    assumed = given[0] if given else estimator.sfreq_
    if assumed and (others := [r for r in batch.hints.rates if not same_rate(r, assumed)]):
        warn(
            f"X comes from data sampled at {others[0]:g} Hz, but {name} assumes {assumed:g} Hz. "
            "Resample the data, or fit again with the right sfreq."
        )
    for part in estimator._fitted_parts():
        if not (part._capabilities.needs_start and part._sfreq):
            continue
        tmin = getattr(part, "tmin", None) if estimator.tmin_ is None else estimator.tmin_
        # `fit` saw epochs of several starts if there is no tmin.
        if tmin is None or any(abs(t - tmin) * part._sfreq > 0.5 for t in batch.hints.starts):
            warn(
                f"X has lost its MNE metadata, and not all of its epochs start at the time that "
                f"{type(part).__name__} assumes. Slice or scale the MNE object, and not the array "
                "that a pipeline step has returned."
            )
