"""The address of each column that a fitted estimator gives, however it is put together."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np
from sklearn.pipeline import FeatureUnion, Pipeline
from sklearn.utils.validation import check_is_fitted

from .._core.feature import Feature, concatenate_branches
from .._core.feature_extractor import FeatureExtractor
from .._core.input_layout import channel_names
from .._core.output_names import as_table, declared_names, output_names
from .._core.signal_transformer import ArrayTransformer
from .._core.traversal import branches, steps, unwrapped, walk
from .._utils.optional_imports import import_extra


class Column(NamedTuple):
    #: As scikit-learn names it.
    name: str
    #: Here its channels are names.
    feature: Any
    #: The fitted measure that it comes from, if any.
    measure: FeatureExtractor | None = None
    #: Whether only our own steps lie between the input and that measure, so that times carry over.
    keeps_time: bool = False


def holds_measure(estimator: Any) -> bool:
    return any(isinstance(part, FeatureExtractor) for part in walk(estimator))


def feature_steps(estimator: Any) -> list[Any]:
    """The steps from the input to the features, which leave out a final classifier or regressor."""
    estimator = unwrapped(estimator)
    if not isinstance(estimator, Pipeline):
        return [] if isinstance(estimator, str) else [estimator]
    *first, last = steps(estimator)
    is_predictor = hasattr(last, "predict") and not holds_measure(last)
    return [one for step in first + [last] * (not is_predictor) for one in feature_steps(step)]


def transform_steps(some_steps: list[Any], X: Any) -> Any:
    for step in some_steps:
        if hasattr(step, "feature_names_in_") and isinstance(X, np.ndarray) and X.ndim == 2:
            pandas = import_extra("pandas", "A step that was fitted on a frame")
            X = pandas.DataFrame(X, columns=step.feature_names_in_)
        X = step.transform(X)
    return X


def columns_of(estimator: Any, X: Any = None) -> list[Column]:
    """X is transformed only to count the features of a foreign branch that does not name them."""
    if not holds_measure(estimator):
        raise ValueError(f"{type(estimator).__name__} holds no measure, so it gives no features.")
    return _through(feature_steps(estimator), [], None if X is None else lambda: X, True)


Input = Callable[[], Any] | None


def _through(
    some_steps: list[Any], given: list[Column], X: Input, keeps_time: bool
) -> list[Column]:
    """The columns after some steps. None are ``given`` while the values are still signals."""
    columns = given
    for index, step in enumerate(some_steps):
        reached = X and partial(_input_of, some_steps[:index], X)
        if isinstance(step, FeatureExtractor):
            columns = _of_measure(step, keeps_time)
        elif isinstance(step, FeatureUnion):
            columns = _of_union(step, columns, reached, keeps_time)
        elif columns:
            columns = _after_foreign(step, columns)
        elif holds_measure(step):  # such as a ColumnTransformer
            columns = _of_foreign([step], reached)
        keeps_time = keeps_time and isinstance(step, ArrayTransformer)
    return columns


def _input_of(earlier: list[Any], X: Callable[[], Any]) -> Any:
    return transform_steps(earlier, X())


def _of_measure(measure: FeatureExtractor, keeps_time: bool) -> list[Column]:
    check_is_fitted(measure)
    names = channel_names(measure) or ["ch0"]
    is_unnamed = not (measure.n_channels_ or measure.ch_names_ or measure._all_channels)

    def named(one: Any) -> Feature:
        first, second = (i if i is None else names[i] for i in (one.channel, one.channel2))
        return one._replace(channel=names[0] if is_unnamed else first, channel2=second)

    return [Column(one.name(names), named(one), measure, keeps_time) for one in measure._columns()]


def _of_union(union: FeatureUnion, given: list[Column], X: Input, keeps_time: bool) -> list[Column]:
    found = {}
    for name, branch in branches(union):
        own_steps = feature_steps(branch)
        found[name] = _through(own_steps, given, X, keeps_time) or _of_foreign(own_steps, X)
    features = concatenate_branches({name: [one.feature for one in found[name]] for name in found})
    columns = [
        one._replace(name=f"{name}__{one.name}") if union.verbose_feature_names_out else one
        for name in found
        for one in found[name]
    ]
    return [one._replace(feature=feature) for one, feature in zip(columns, features, strict=True)]


def _of_foreign(some_steps: list[Any], X: Input) -> list[Column]:
    """The columns that foreign steps make of signals."""
    last = some_steps[-1] if some_steps else "passthrough"
    if X is not None:
        table = as_table(transform_steps(some_steps, X()))
        names = output_names(last, [], lambda values: values, table.reshape(len(table), -1))
    elif not (names := declared_names(last, []) or []):
        raise ValueError(
            f"{type(last).__name__} does not name its features, so they cannot be counted. Give "
            "it get_feature_names_out, or describe the other branches one at a time."
        )
    return [Column(name, Feature(name)) for name in names]


def _after_foreign(step: Any, given: list[Column]) -> list[Column]:
    known = getattr(step, "feature_names_in_", [one.name for one in given])
    by_name = dict(zip(known, given, strict=True))
    example = np.linspace(0.25, 0.75, len(given))[np.newaxis]

    def transform(values: Any) -> Any:
        return as_table(transform_steps([step], values))

    def column(name: str) -> Column:
        if name in by_name:
            return by_name[name]._replace(name=name)
        prefix, _, rest = name.partition("__")  # as a ColumnTransformer names its output
        if one := by_name.get(rest):
            feature = one.feature._replace(measure=f"{prefix}__{one.feature.measure}")
            return one._replace(name=name, feature=feature)
        return Column(name, Feature(name))

    names = declared_names(step, list(known)) or output_names(step, list(known), transform, example)
    return list(map(column, names))


def fields_of(feature: Any) -> dict[str, Any]:
    """A feature's channels, measure, scale and band, as far as it has them."""
    fields = {"channel": feature.channel, "measure": feature.measure}
    if feature.channel2 is not None:
        fields["channel2"] = feature.channel2
    for kind, value in feature.places:
        if kind == "scale":  # a scale within a scale
            fields[kind] = value * fields.get(kind, 1)
        elif kind == "band":
            fields[kind] = f"{fields[kind]}_{value}" if kind in fields else value
    return fields
