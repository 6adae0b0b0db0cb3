"""Look inside an estimator that may hold others."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from sklearn.base import clone

_PUBLIC_METHODS = {"fit", "transform", "fit_transform", "get_feature_names_out"}


def fresh_copy(estimator: Any) -> Any:
    return clone(estimator, safe=False)


def is_intact(estimator: Any, base: type | tuple[type, ...]) -> bool:
    """Whether this is one of our estimators whose public methods nobody has overridden."""
    return isinstance(estimator, base) and not _overrides(type(estimator).__mro__)


@lru_cache(maxsize=256)
def _overrides(classes: tuple[type, ...]) -> bool:
    return any(
        not _PUBLIC_METHODS.isdisjoint(vars(kind))
        for kind in classes
        if kind.__module__.partition(".")[0] not in ("skcomplexity", "sklearn")
    )


def walk(estimator: Any) -> Iterator[Any]:
    """An estimator and all within it, fitted or frozen ones too. Far quicker than `get_params`."""
    yield estimator
    state = getattr(estimator, "__dict__", {})
    for name in ("steps", "transformer_list", "transformers"):
        for entry in state[name] if isinstance(state.get(name), list | tuple) else ():
            if isinstance(entry, list | tuple) and len(entry) > 1:
                yield from walk(entry[1])
    for name in ("estimator", "binarizer"):
        if hasattr(state.get(name), "fit"):
            yield from walk(state[name])


def _settings(estimator: Any, name: str) -> Iterator[tuple[Any, dict[str, Any]]]:
    """Each estimator in here with a number of this name, and the dict that holds it."""
    for part in walk(estimator):
        state = getattr(part, "__dict__", {})
        for holder in (state, state.get("kw_args")):
            if isinstance(holder, dict) and isinstance(holder.get(name), int | float | np.number):
                yield part, holder


def find_setting(estimator: Any, name: str) -> list[tuple[Any, Any]]:
    """Each estimator in here with a numeric parameter or ``kw_args`` of this name, and that."""
    return [(part, holder[name]) for part, holder in _settings(estimator, name)]


def change_setting(
    estimator: Any, name: str, change: Callable[[Any], Any], untouched: list[Any]
) -> None:
    """Change what `find_setting` finds in a fresh copy, except in the ``untouched`` estimators."""
    for part, holder in list(_settings(estimator, name)):
        if not any(part is other for other in untouched):
            holder[name] = change(holder[name])
