"""Look inside an estimator that may hold others."""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline

from .._utils.validation import invalid_parameter

_PUBLIC_METHODS = {"fit", "transform", "fit_transform", "get_feature_names_out"}
# The attributes in which estimators hold others.
_TEMPLATES = ("steps", "transformer_list", "transformers", "estimator", "binarizer")
_FITTED_COPIES = ("best_estimator_", "estimator_", "estimators_", "transformers_", "binarizer_")


def fresh_copy(estimator: Any) -> Any:
    return clone(estimator, safe=False)


def is_transformer(value: Any) -> bool:
    return hasattr(value, "fit") and hasattr(value, "transform") and not isinstance(value, type)


def check_transformer(name: str, value: Any) -> None:
    if not is_transformer(value):
        raise invalid_parameter(name, value, "a transformer object, such as SampEnTransformer()")


def branches(union: FeatureUnion) -> list[tuple[str, Any]]:
    return [(name, part) for name, part in union.transformer_list if part != "drop"]


def steps(pipeline: Pipeline) -> list[Any]:
    found = [step for _, step in pipeline.steps if step not in (None, "passthrough")]
    return found or ["passthrough"]


def unwrapped(estimator: Any) -> Any:
    """What does the work of a frozen estimator or a fitted search."""
    if isinstance(estimator, FrozenEstimator):
        return unwrapped(estimator.estimator)
    best = getattr(estimator, "best_estimator_", None)
    return estimator if best is None else unwrapped(best)


def is_builtin(estimator: Any, base: type | tuple[type, ...]) -> bool:
    """Whether this is one of our estimators whose public methods nobody has overridden."""
    return isinstance(estimator, base) and not _overrides(type(estimator).__mro__)


@lru_cache(maxsize=256)
def _overrides(classes: tuple[type, ...]) -> bool:
    return any(
        not _PUBLIC_METHODS.isdisjoint(vars(kind))
        for kind in classes
        if kind.__module__.partition(".")[0] not in ("skcomplexity", "sklearn")
    )


def walk(estimator: Any, fitted: bool = False) -> Iterator[Any]:
    """An estimator and all within it, frozen ones too. Far quicker than `get_params`.

    With ``fitted``, it goes into the copies that `fit` has made, in place of their templates.
    """
    yield estimator
    state = getattr(estimator, "__dict__", {})
    copies = [state[name] for name in _FITTED_COPIES if name in state] if fitted else []
    for holder in copies or [state[name] for name in _TEMPLATES if name in state]:
        for part in _estimators_in(holder):
            yield from walk(part, fitted)


def _estimators_in(holder: Any) -> list[Any]:
    """Of one estimator, or of a dict or list of them whose entries may be named tuples."""
    if isinstance(holder, dict):
        holder = list(holder.values())
    entries = holder if isinstance(holder, list | tuple) else [holder]
    parts = (one[1] if isinstance(one, list | tuple) and len(one) > 1 else one for one in entries)
    return list({id(part): part for part in parts if hasattr(part, "fit")}.values())


def _is_number(value: Any) -> bool:
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return is_scalar_array or isinstance(value, int | float | np.number)


def find_setting(estimator: Any, name: str) -> list[tuple[Any, Any]]:
    """Each estimator in here with a numeric parameter or ``kw_args`` of this name, and that."""
    found = []
    for part in walk(estimator):
        state = getattr(part, "__dict__", {})
        for holder in (state, state.get("kw_args")):
            if isinstance(holder, Mapping) and _is_number(holder.get(name)):
                found.append((part, holder[name]))
    return found


def change_setting(
    estimator: Any, name: str, change: Callable[[Any], Any], untouched: list[Any]
) -> None:
    """Change what `find_setting` finds in a fresh copy, except in the ``untouched`` estimators."""
    for part in walk(estimator):
        state = {} if any(part is other for other in untouched) else getattr(part, "__dict__", {})
        if _is_number(state.get(name)):
            state[name] = change(state[name])
        arguments = state.get("kw_args")
        if isinstance(arguments, Mapping) and _is_number(arguments.get(name)):
            state["kw_args"] = {**arguments, name: change(arguments[name])}
