"""Adapt a nested estimator's sampling rate and delays to a coarser time scale."""

from typing import Any

from sklearn.frozen import FrozenEstimator

from .._core.signal_estimator import SignalEstimator
from .._core.traversal import find_setting, fresh_copy, walk
from .._utils.warning import warn

_OTHER_NAMES_FOR_A_RATE = ("fs", "sf", "srate", "sample_rate", "sampling_rate")


def _setting(method: str) -> str:
    """The parameter that changes with the scale. A running mean keeps the sampling rate."""
    return "delay" if method == "moving" else "sfreq"


def _frozen(estimator: Any) -> list[Any]:
    """All estimators that lie within a FrozenEstimator."""
    holders = (part for part in walk(estimator) if isinstance(part, FrozenEstimator))
    return [part for holder in holders for part in walk(holder)]


def follows_the_scale(estimator: Any, method: str, knows_rate: bool) -> bool:
    """Whether the estimator must be fitted anew for each scale."""
    ours = (part for part in walk(estimator) if isinstance(part, SignalEstimator))
    uses_sfreq = knows_rate and any(part._capabilities.uses_sfreq for part in ours)
    return uses_sfreq or bool(find_setting(estimator, _setting(method)))


def at_scale(estimator: Any, method: str, scale: int) -> Any:
    """A fresh copy whose rates or delays are set for this scale. Frozen parts are left alone."""
    copy = fresh_copy(estimator)
    name = _setting(method)
    frozen = _frozen(copy)
    for part, value in find_setting(copy, name) if scale > 1 else ():
        if any(part is other for other in frozen):
            continue
        rescaled = value * scale if method == "moving" else value / scale
        if vars(part).get(name) is value:
            setattr(part, name, rescaled)
        else:
            part.kw_args = {**part.kw_args, name: rescaled}
    return copy


def warn_if_not_rescaled(estimator: Any, method: str) -> None:
    """Warn about each sampling rate or delay that should change with the scale, but cannot."""
    name = _setting(method)
    frozen = _frozen(estimator)
    for part, value in find_setting(estimator, name):
        if any(part is other for other in frozen):
            warn(
                f"{type(part).__name__} is frozen, so its {name}={value!r} cannot follow the "
                "scale. Pass it without FrozenEstimator."
            )
    if name != "sfreq":
        return
    unknown = [key for key in _OTHER_NAMES_FOR_A_RATE if find_setting(estimator, key)]
    for part in walk(estimator):
        function = getattr(part, "function", None) or getattr(part, "func", None)
        unknown += set(getattr(function, "keywords", ())) & {"sfreq", *_OTHER_NAMES_FOR_A_RATE}
    for key in unknown:
        warn(
            f"A nested estimator's {key} looks like a sampling rate, but is not divided by the "
            f"scale. Name it sfreq: FunctionMeasure(lambda x, sfreq: f(x, {key}=sfreq), "
            "kw_args={'sfreq': ...})."
        )
