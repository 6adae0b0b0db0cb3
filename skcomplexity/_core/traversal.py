"""Look inside nested estimators. No other module takes a Pipeline or a FeatureUnion apart.

`parse` gives the steps of an estimator in the order in which the data passes through them, and
`fold` carries a value along those steps. `walk` only lists everything that an estimator holds.
"""

from collections.abc import Callable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

import numpy as np
from sklearn.base import clone
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline

from .._utils.validation import invalid_parameter

State = TypeVar("State")

_PUBLIC_METHODS = {"fit", "transform", "fit_transform", "get_feature_names_out"}
# The attributes in which estimators hold others: as parameters, and as the copies made by `fit`.
_TEMPLATES = ("steps", "transformer_list", "transformers", "estimator", "binarizer")
_FITTED_COPIES = ("best_estimator_", "estimator_", "estimators_", "transformers_", "binarizer_")


class Fork(NamedTuple):
    """A FeatureUnion among the steps, with the steps of each branch that is not dropped."""

    union: FeatureUnion
    branches: dict[str, list[Any]]

    def weight(self, branch: str) -> Any:
        return (self.union.transformer_weights or {}).get(branch, 1)


def parse(estimator: Any, opens: Callable[[Any], bool] | None = None) -> list[Any]:
    """The steps of an estimator, in order. Each is a single estimator or a `Fork`.

    Nested pipelines are flattened, and "passthrough" is no step. By default, a frozen estimator
    and a fitted search stand for the estimator within them. A caller that is going to fit the
    steps must not open those, and passes ``opens`` to say which pipelines and unions to open.
    """
    if estimator is None or isinstance(estimator, str):
        return []
    if opens and not opens(estimator):
        return [estimator]
    if isinstance(estimator, FrozenEstimator):
        return parse(estimator.estimator)
    if hasattr(estimator, "best_estimator_"):
        return parse(estimator.best_estimator_)
    if isinstance(estimator, Pipeline):
        return [step for _, part in estimator.steps for step in parse(part, opens)]
    if isinstance(estimator, FeatureUnion):
        parts = estimator.transformer_list
        return [Fork(estimator, {name: parse(one, opens) for name, one in parts if one != "drop"})]
    return [estimator]


def fold(
    steps: list[Any],
    state: State,
    visit: Callable[[Any, State], State],
    merge: Callable[[Fork, State, dict[str, State]], State],
) -> State:
    """Carry a value through parsed steps, as `transform` carries the data.

    ``visit(estimator, state)`` gives the state after one estimator. At a fork, each branch starts
    from the same state, and ``merge(fork, state, ends)`` joins the states at the branches' ends.
    """
    for step in steps:
        if isinstance(step, Fork):
            ends = {name: fold(one, state, visit, merge) for name, one in step.branches.items()}
            state = merge(step, state, ends)
        else:
            state = visit(step, state)
    return state


def walk(estimator: Any, fitted: bool = False) -> Iterator[Any]:
    """An estimator and all those within it, at any depth. It is far faster than `get_params`.

    With ``fitted``, it goes into the copies that `fit` has made, in place of their templates.
    """
    yield estimator
    state = getattr(estimator, "__dict__", {})
    copies = [state[name] for name in _FITTED_COPIES if name in state] if fitted else []
    for holder in copies or [state[name] for name in _TEMPLATES if name in state]:
        for part in _estimators_in(holder):
            yield from walk(part, fitted)


def _estimators_in(holder: Any) -> list[Any]:
    """The distinct estimators in an attribute: one, or a dict or list, perhaps of named pairs."""
    if isinstance(holder, dict):
        holder = list(holder.values())
    entries = holder if isinstance(holder, list | tuple) else [holder]
    parts = (one[1] if isinstance(one, list | tuple) and len(one) > 1 else one for one in entries)
    return list({id(part): part for part in parts if hasattr(part, "fit")}.values())


def find_setting(estimator: Any, name: str) -> list[tuple[Any, Any]]:
    """Each nested estimator with a numeric parameter or ``kw_args`` of this name, and its value."""
    found = []
    for part in walk(estimator):
        state = getattr(part, "__dict__", {})
        for holder in (state, state.get("kw_args")):
            if isinstance(holder, Mapping) and _is_number(holder.get(name)):
                found.append((part, holder[name]))
    return found


def _is_number(value: Any) -> bool:
    is_scalar_array = isinstance(value, np.ndarray) and value.ndim == 0
    return is_scalar_array or isinstance(value, int | float | np.number)


def fresh_copy(estimator: Any) -> Any:
    """An unfitted clone, or a deep copy of an object that has no `get_params`."""
    return clone(estimator, safe=False)


def is_transformer(value: Any) -> bool:
    return hasattr(value, "fit") and hasattr(value, "transform") and not isinstance(value, type)


def check_transformer(name: str, value: Any) -> None:
    if not is_transformer(value):
        raise invalid_parameter(name, value, "a transformer object, such as SampEnTransformer()")


def is_builtin(estimator: Any, base: type | tuple[type, ...]) -> bool:
    """Whether this is an instance of ``base`` whose public methods no subclass has overridden.

    Only then may we bypass those methods, and call its private hooks directly.
    """
    return isinstance(estimator, base) and not _overrides(type(estimator).__mro__)


@lru_cache(maxsize=256)
def _overrides(classes: tuple[type, ...]) -> bool:
    return any(
        not _PUBLIC_METHODS.isdisjoint(vars(kind))
        for kind in classes
        if kind.__module__.partition(".")[0] not in ("skcomplexity", "sklearn")
    )
