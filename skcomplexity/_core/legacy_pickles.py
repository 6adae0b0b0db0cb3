"""Upgrade the estimators that earlier releases have pickled. `tests/stored/` has one of each.

Classes are recognised by name here, because their modules import this one.
"""

import re
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from .feature import Feature, stored
from .input_layout import NO_LAYOUT
from .traversal import walk


def upgraded_state(estimator: Any, state: dict[str, Any]) -> dict[str, Any]:
    """An estimator's pickled attributes, with all that later releases have added to them."""
    kinds = {kind.__name__ for kind in type(estimator).__mro__}
    params = fields(estimator) if is_dataclass(estimator) else ()
    added = {param.name: param.default for param in params if param.default is not MISSING}
    if "n_channels_" in state:
        added |= NO_LAYOUT
    if "SlidingWindow" in kinds and "window_" in state:
        added["seconds_rate_"] = None  # 0.1.0 counted in samples only
    if "SurrogateComparison" in kinds and "seed_" in state:
        added["match_ends"] = False  # what 0.2.0 has fitted keeps its results
    state = added | state
    if "Wrapper" in kinds and "features_" in state:  # 0.1.0 kept names, and not their fields
        names = state.pop("features_")
        fitted = state.get("estimators_", state.get("estimator_"))
        state |= {"all_channels_": False, "fields_": _fields_from_names(fitted, names)}
    return state


def _fields_from_names(fitted: Any, names: Any) -> Any:
    """A wrapper's ``fields_``, for one fitted estimator or for a list or a dict of them."""
    if isinstance(fitted, dict):
        return {band: _fields_from_names(fitted[band], names[band]) for band in names}
    if isinstance(fitted, list):
        return list(map(_fields_from_names, fitted, names))
    known = {feature.name(): feature for feature in _nested_features(walk(fitted))}

    def recover(name: str) -> Feature:
        # A union may have put the name of its branch in front.
        for start in (0, *(i + 1 for i, letter in enumerate(name) if letter == "_")):
            if feature := known.get(name[start:]):
                return feature._replace(measure=name[:start] + feature.measure)
        return Feature(name)

    return stored(map(recover, names))


def _nested_features(parts: Any) -> list[Feature]:
    measures = [part for part in parts if hasattr(part, "n_channels_") and hasattr(part, "_fields")]
    return [feature for measure in measures for feature in measure._fields()]


def sources_by_name(estimator: Any) -> dict[str, tuple[Any, ...]]:
    """The ``Feature.source`` of each nested measure, which the wrappers of 0.2.0 did not store."""
    features = _nested_features(walk(estimator, fitted=True))
    return {feature.measure: feature.source for feature in features if feature.source}


def recovered_source(name: str, sources: dict[str, tuple[Any, ...]]) -> tuple[Any, ...]:
    """The source of a feature of this name: the longest of `sources_by_name` that it contains."""
    matches = [one for one in sources if re.search(rf"(^|_){re.escape(one)}(_|$)", name)]
    outputs = [output for output in ("sum", "pvalue", "ratio") if name.endswith(f"_{output}")]
    return (*sources[max(matches, key=len)][:3], *outputs) if matches else ()
