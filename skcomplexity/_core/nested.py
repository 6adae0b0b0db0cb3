"""Fit and run any transformer on blocks of signals, as the wrappers need to.

Unions and pipelines are walked here, not called, so that the measures in them receive whole
blocks, with the original SD and the pooling, and hand back the causes of their NaN.
"""

from collections import Counter
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
from joblib import parallel_config
from sklearn import config_context
from sklearn.base import clone
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils import get_tags

from .._kernels.jit import Array
from . import notices
from .block import Block, Training, as_float64, finite_rows
from .mapper import Mapper
from .measure import Measure, cannot_pool, measure_some
from .params import refuse
from .undefined import UNEXPLAINED, Cause, Result, too_short


def check_transformer(name: str, value: Any) -> None:
    if isinstance(value, type) or not (hasattr(value, "fit") and hasattr(value, "transform")):
        raise refuse(name, value, "a transformer object, such as SampEnTransformer()")


def fresh_copy(estimator: Any) -> Any:
    return clone(estimator, safe=False)


def fit_nested(estimator: Any, training: Training) -> list[str]:
    """Fit in place, and return the names of one signal's features."""
    if isinstance(estimator, Measure):
        if estimator._signal_ndim != 1:
            raise refuse("ndim", estimator._signal_ndim, "1 inside a wrapper, which cuts signals")
        estimator._fit(training)
        return estimator._names()
    if type(estimator) is FeatureUnion:
        return _fit_union(estimator, training)
    if type(estimator) is Pipeline:
        for step in _steps(estimator):
            names = fit_nested(step, training)
            is_table = training.names is not None or isinstance(step, Measure | FeatureUnion)
            training = training.derive(partial(_pass_on, step), names=names if is_table else None)
        return names
    if training.pooled:
        raise cannot_pool(estimator)
    if isinstance(estimator, Mapper):
        estimator._fit(training)
        return _numbered("x", estimator._length_out(training.length_range[1]))
    if estimator == "passthrough":
        return training.names or _numbered("x", training.length_range[1])
    return _fit_stranger(estimator, training)


def run_nested(estimator: Any, block: Block) -> Result:
    """One row of features for each signal, or for each pool of signals."""
    if isinstance(estimator, Measure):
        return estimator._measure(block)
    if type(estimator) is FeatureUnion:
        weights = estimator.transformer_weights or {}
        results = {name: run_nested(part, block) for name, part in _parts(estimator).items()}
        return Result.side_by_side(
            Result(values * weights[name] if name in weights else values, causes)
            for name, (values, causes) in results.items()
        )
    if type(estimator) is Pipeline:
        return _run_pipeline(estimator, block)
    if isinstance(estimator, Mapper):
        return Result(as_float64(estimator._map(block.values)), {})
    if estimator == "passthrough":
        return Result(block.values, {})
    return _run_stranger(estimator, block.values)


def run_fitted(estimator: Any, block: Block, n_features: int) -> Result:
    """`run_nested`, held to the number of features that fitting promised."""
    if block.n_times == 0 and not isinstance(estimator, Measure):
        return Result.undefined(block.n_results, n_features, too_short(0, 1))
    result = run_nested(estimator, block)
    if result.values.shape[1] != n_features:
        raise ValueError(
            f"{type(estimator).__name__} gave {result.values.shape[1]} features a signal, but "
            f"{n_features} in fit. Pass epochs of the length that it was fitted on."
        )
    return result


def _parts(union: FeatureUnion) -> dict[str, Any]:
    return {name: part for name, part in union.transformer_list if part != "drop"}


def _steps(pipeline: Pipeline) -> list[Any]:
    steps = [step for _, step in pipeline.steps if step not in (None, "passthrough")]
    return steps or ["passthrough"]


def _numbered(stem: str, count: int) -> list[str]:
    return [stem] if count == 1 else [f"{stem}{index}" for index in range(count)]


def _fit_union(union: FeatureUnion, training: Training) -> list[str]:
    names = {part: fit_nested(estimator, training) for part, estimator in _parts(union).items()}
    uses = Counter(name for group in names.values() for name in group)
    return [
        f"{part}_{name}" if uses[name] > 1 else name
        for part, group in names.items()
        for name in group
    ]


def _pass_on(step: Any, block: Block) -> Iterator[Block]:
    yield block.derive(run_nested(step, block).values)


def _run_pipeline(pipeline: Pipeline, block: Block) -> Result:
    first, *others = _steps(pipeline)
    values, causes = run_nested(first, block)
    for step in others:
        block = Block(values)
        if isinstance(step, Measure):  # kernels must never see NaN
            result = measure_some(step._measure, block, finite_rows(values), step._n_features())
        else:
            result = run_nested(step, block)
        values, causes = result.values, result.causes | causes
    # A later step may have imputed what an earlier one left undefined.
    return Result(values, {row: why for row, why in causes.items() if np.isnan(values[row]).any()})


def fit_on_all(estimator: Any, training: Training) -> Array:
    """Fit somebody else's transformer, and return a few of the signals that it saw."""
    name = type(estimator).__name__
    learns = not hasattr(estimator, "__sklearn_tags__") or get_tags(estimator).requires_fit
    blocks = []
    for block in (training.thinned or training) if learns else training:
        if block.n_times:
            blocks.append(block)
            if not learns:
                break
    if not blocks:
        raise ValueError(
            f"No samples are left to fit {name} on. Use longer epochs, or smaller "
            "scales or windows."
        )
    if len({block.n_times for block in blocks}) > 1:
        raise ValueError(f"{name} learns from a table of signals, so epochs must be of one length.")
    signals = np.concatenate([block.values for block in blocks])
    labels = training.y
    if labels is not None:
        labels = np.asarray(labels)[np.concatenate([block.epochs for block in blocks])]
    probe = signals[:2].copy()
    with config_context(transform_output="default"):
        estimator.fit(signals, labels)
    return probe


def _fit_stranger(estimator: Any, training: Training) -> list[str]:
    # In this thread, so that any of our measures inside it can be heard.
    with notices.collect() as heard, parallel_config(backend="sequential"):
        probe = fit_on_all(estimator, training)
        n_features = _stranger_features(estimator, probe).shape[1]
    for notice in heard:
        notices.report(notice)
    try:
        names = [str(name) for name in estimator.get_feature_names_out(training.names)]
    except (AttributeError, ValueError):
        names = training.names or []
    if len(set(names)) == len(names) == n_features:
        return names
    function = getattr(getattr(estimator, "func", None), "__name__", "")
    stem = function if function.isidentifier() else type(estimator).__name__.lower()
    return _numbered(stem, n_features)


def _stranger_features(estimator: Any, signals: Array) -> Array:
    with config_context(transform_output="default"):
        features = estimator.transform(signals.copy())  # it may work in place
    features = np.array(features.toarray() if hasattr(features, "toarray") else features, float)
    if features.shape[:1] != (len(signals),):
        raise ValueError(
            f"{type(estimator).__name__} turned {len(signals)} signals into an array of shape "
            f"{features.shape}. It must give one row for each; work along the last axis."
        )
    return features.reshape(len(signals), -1)


def _run_stranger(estimator: Any, signals: Array) -> Result:
    with notices.collect() as heard:
        values = _stranger_features(estimator, signals)
    undefined = ~np.isfinite(values)
    values[undefined] = np.nan
    cause = next((notice for notice in heard if isinstance(notice, Cause)), UNEXPLAINED)
    return Result(values, dict.fromkeys(np.flatnonzero(undefined.any(axis=1)).tolist(), cause))
