"""Fit and run any transformer on blocks of signals, as the wrappers need to.

The rule: nested, a transformer gives what it gives alone. Our own estimators take blocks directly,
so that they get the original SD and the pooling, and hand back the causes of their NaN. Plain
unions and pipelines are opened to reach them. All else goes through its public methods.
"""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

from sklearn.base import TransformerMixin
from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion, Pipeline

from .._base.estimator import SignalEstimator
from .._base.foreign import fit_foreign, run_foreign
from .._base.mapper import ArrayTransformer, Mapper
from .._base.measure import FeatureExtractor, Measure
from .._base.parts import is_intact, walk
from .._signals.block import Block, as_float64, finite_rows
from .._signals.features import Feature, for_each_channel, numbered
from .._signals.gaps import finite_signals, measure_finite, with_gaps
from .._signals.results import Result, first_causes, too_short
from .._signals.training import Training
from .._support.params import refuse

# A part may not share its name with a parameter of the union or the pipeline.
_RESERVED = {kind: set(kind([]).get_params(deep=False)) for kind in (FeatureUnion, Pipeline)}
_DEFAULT_TRANSFORM_INPUT = Pipeline([]).transform_input  # None until scikit-learn 1.10
_CROSS_FITTING = ("target_encoder", "nmf", "manifold")  # of scikit-learn's own modules


def check_transformer(name: str, value: Any) -> None:
    if not _is_transformer(value):
        raise refuse(name, value, "a transformer object, such as SampEnTransformer()")


def sees_all_channels(estimator: Any) -> bool:
    return any(isinstance(part, SignalEstimator) and part._all_channels for part in walk(estimator))


def fit_nested(estimator: Any, training: Training) -> list[Feature]:
    """Fit in place, and return the features of one row."""
    if training.n_channels and not sees_all_channels(estimator):
        features = fit_nested(estimator, training.channel_by_channel())
        return for_each_channel(features, training.n_channels)
    if (ours := _ours(estimator)) is not None:
        return _fit_ours(ours, training, is_frozen=ours is not estimator)
    if _is_plain_union(estimator):
        return side_by_side({name: fit_nested(part, training) for name, part in parts(estimator)})
    if _is_plain_pipeline(estimator):
        return _fit_pipeline(steps(estimator), training)
    if training.pooled:
        raise _cannot_pool(estimator)
    if isinstance(estimator, str):  # "passthrough"
        return training.features or numbered("x", training.length_range()[1])
    if is_intact(estimator, ArrayTransformer):
        raise refuse("estimator", estimator, "ahead of the wrapper in a pipeline, not within it")
    return fit_foreign(estimator, training)


def run_nested(estimator: Any, block: Block, gives_signals: bool = False) -> Result:
    """One row of features for each row, or for each pool of rows."""
    if block.values.ndim == 3 and not sees_all_channels(estimator):
        result = run_nested(estimator, block.channel_by_channel(), gives_signals)
        return result.channels_together(block.values.shape[1])
    if (ours := _ours(estimator)) is not None:
        return _run_ours(ours, block)
    if _is_plain_union(estimator):
        return _run_union(estimator, block)
    if _is_plain_pipeline(estimator):
        return _run_pipeline(steps(estimator), block, gives_signals)
    if isinstance(estimator, str):
        return Result(block.values, {})
    return run_foreign(estimator, block, gives_signals)


def run_fitted(estimator: Any, block: Block, n_features: int) -> Result:
    """`run_nested`, held to the number of features that fitting promised."""
    if block.n_times == 0 and not is_intact(estimator, FeatureExtractor):
        return Result.undefined(block.n_results, n_features, too_short(0, 1))
    result = run_nested(estimator, block)
    if result.values.shape[1] != n_features:
        raise ValueError(
            f"{type(estimator).__name__} gave {result.values.shape[1]} features a signal, but "
            f"{n_features} in fit. Pass epochs of the length that it was fitted on."
        )
    return result


def _is_transformer(value: Any) -> bool:
    return hasattr(value, "fit") and hasattr(value, "transform") and not isinstance(value, type)


def _cannot_pool(estimator: Any) -> ValueError:
    return refuse(
        "method",
        "refined-composite",
        f"'coarse' or 'composite' for {type(estimator).__name__}, which has no counts or pattern "
        "frequencies to pool",
    )


# Our own estimators


def _ours(estimator: Any) -> Any:
    if type(estimator) is FrozenEstimator:
        return estimator.estimator if is_intact(estimator.estimator, Measure) else None
    return estimator if is_intact(estimator, (FeatureExtractor, Mapper)) else None


def _fit_ours(estimator: Any, training: Training, is_frozen: bool) -> list[Feature]:
    if estimator._signal_ndim != 1:
        raise refuse("ndim", estimator._signal_ndim, "1 inside a wrapper, which cuts signals")
    if training.pooled and not getattr(estimator, "_pools", False):
        raise _cannot_pool(estimator)

    def admitted(apart: bool) -> Iterator[Block]:
        for block in training.source(apart):
            if estimator._all_channels and block.values.ndim == 2:
                block = block._replace(values=block.values[:, None])
            if block.has_gaps or not block.n_times or (finite := finite_rows(block.values)).all():
                yield block
            elif _policy(estimator, block) == "omit":
                yield with_gaps(block)
            else:
                yield from block.only(finite)

    if is_frozen:
        estimator._give_warnings(training)
    else:
        n_channels = (training.n_channels or 1) if estimator._all_channels else None
        estimator._fit(replace(training, source=admitted, n_channels=n_channels))
    if isinstance(estimator, Mapper):
        return numbered("x", estimator._length_out(training.length_range()[1]))
    return estimator._fields()


def _policy(estimator: Any, block: Block) -> str:
    """What to do with the NaN that an earlier step gave."""
    policy = estimator.nan_policy if block.nan_policy == "raise" else block.nan_policy
    if policy == "raise":
        raise ValueError(
            f"The input of {type(estimator).__name__} has NaN or inf, which an earlier step gave, "
            "as scaling a flat signal would. Drop such signals, or set nan_policy='propagate' on "
            "the outermost estimator to get NaN for them."
        )
    return "omit" if policy == estimator.nan_policy == "window" else policy


def _run_ours(estimator: Any, block: Block) -> Result:
    is_mapper = isinstance(estimator, Mapper)
    measure = partial(_mapped, estimator) if is_mapper else estimator._measure
    if block.has_gaps or not block.n_times or (block := block.exact()).is_exact:
        return measure(block)
    if _policy(estimator, block) == "omit":
        return measure(with_gaps(block))
    width = estimator._length_out(block.n_times) if is_mapper else estimator._n_features()
    return measure_finite(
        measure, block, finite_signals(block.values, block.values.ndim == 3), width
    )


def _mapped(mapper: Mapper, block: Block) -> Result:
    return Result(as_float64(mapper._map_block(block)), {})


# Unions and pipelines


def _is_plain(kind: type, entries: Any, words: tuple[Any, ...]) -> bool:
    """Whether scikit-learn is sure to accept these parts. If not, it raises its own error."""
    names = [name for name, _ in entries]
    return (
        len(set(names) - _RESERVED[kind]) == len(names) > 0
        and not any("__" in name for name in names)
        and all(_is_transformer(part) or part in words for _, part in entries)
    )


def _is_plain_union(union: Any) -> bool:
    return (
        type(union) is FeatureUnion
        and _is_plain(FeatureUnion, union.transformer_list, ("drop", "passthrough"))
        and set(union.transformer_weights or ()) <= {name for name, _ in union.transformer_list}
        and bool(parts(union))
    )


def _is_plain_pipeline(pipeline: Any) -> bool:
    return (
        type(pipeline) is Pipeline
        and _is_plain(Pipeline, pipeline.steps, (None, "passthrough"))
        and pipeline.transform_input in (None, _DEFAULT_TRANSFORM_INPUT)
        and not any(_may_cross_fit(part) for step in steps(pipeline)[:-1] for part in walk(step))
    )


def parts(union: FeatureUnion) -> list[tuple[str, Any]]:
    return [(name, part) for name, part in union.transformer_list if part != "drop"]


def steps(pipeline: Pipeline) -> list[Any]:
    found = [step for _, step in pipeline.steps if step not in (None, "passthrough")]
    return found or ["passthrough"]


def side_by_side(features: dict[str, list[Feature]]) -> list[Feature]:
    """The features of a union's parts. Where names would clash, they gain the part's."""
    uses = Counter(one.name() for group in features.values() for one in group)
    return [
        one._replace(measure=f"{part}_{one.measure}") if uses[one.name()] > 1 else one
        for part, group in features.items()
        for one in group
    ]


def _run_union(union: FeatureUnion, block: Block) -> Result:
    weights, results, exact = union.transformer_weights or {}, [], block.exact()
    for name, part in parts(union):
        values, causes = run_nested(part, exact if _takes_signals(part) else block)
        results.append(Result(values * weights[name] if name in weights else values, causes))
    return Result.side_by_side(results)


def _takes_signals(step: Any) -> bool:
    return any(isinstance(part, SignalEstimator) for part in walk(step))


def _gives_features(step: Any) -> bool:
    return any(isinstance(part, FeatureExtractor | FeatureUnion) for part in walk(step))


def _may_cross_fit(step: Any) -> bool:
    """Whether `fit_transform`, on which a next step is fitted, may differ from `transform`."""
    own = getattr(type(step), "fit_transform", TransformerMixin.fit_transform)
    if own is TransformerMixin.fit_transform or isinstance(step, SignalEstimator):
        return False
    module = type(step).__module__
    return not module.startswith("sklearn.") or any(word in module for word in _CROSS_FITTING)


def _fit_pipeline(steps: list[Any], training: Training) -> list[Feature]:
    step, *later = steps
    features = fit_nested(step, training)
    if not later:
        return features
    is_table = training.features is not None or _gives_features(step)
    derived = training.derive(
        lambda block: [_hand_on(step, later, block)[0]],
        features=features if is_table else None,
        n_channels=training.n_channels if _keeps_channels(step, later) else None,
    )
    return _fit_pipeline(later, derived)


def _keeps_channels(step: Any, later: list[Any]) -> bool:
    return not _gives_features(step) and any(map(sees_all_channels, later))


def _hand_on(
    step: Any, later: list[Any], block: Block, gives_signals: bool = False
) -> tuple[Block, Result]:
    """A step's result, and that as the next step's input."""
    wanted = gives_signals or _takes_signals(step) or any(map(_takes_signals, later))
    gives_signals = wanted and not _gives_features(step)
    result = run_nested(step, block, gives_signals)
    values = result.values
    if block.values.ndim == 3 and _keeps_channels(step, later):
        values = values.reshape(*block.values.shape[:2], -1)
    return block.derive(values)._replace(has_gaps=block.has_gaps and gives_signals), result


def _run_pipeline(steps: list[Any], block: Block, gives_signals: bool) -> Result:
    step, *later = steps
    if not later:
        return run_nested(step, block, gives_signals)
    block, first = _hand_on(step, later, block, gives_signals)
    values, causes = _run_pipeline(later, block, gives_signals)
    # A later step may have imputed what an earlier one left undefined.
    return Result(values, first_causes([*first.causes.items(), *causes.items()])).still_undefined()
