"""The channel, measure, scale and band of each column that a fitted estimator gives."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils.validation import check_is_fitted

from .._core import Feature
from .._core.feature import concatenate_branches
from .._core.feature_extractor import FeatureExtractor
from .._core.input_layout import channel_names
from .._core.output_names import as_table, declared_names, output_names
from .._core.signal_transformer import ArrayTransformer
from .._core.traversal import Fork, fold, parse, walk
from .._utils.optional_imports import import_extra


class Column(NamedTuple):
    """One column of an estimator's output."""

    #: As scikit-learn names it.
    name: str
    #: A `Feature`, except that its channels are names and not indices.
    feature: Any
    #: The fitted measure that it comes from, if any.
    measure: FeatureExtractor | None = None
    #: Whether only our own steps lie between the input and that measure, so that times carry over.
    keeps_time: bool = False


class _Output(NamedTuple):
    """What is known of the data after some of the steps."""

    #: Empty while the data are still signals.
    columns: list[Column]
    #: Computes the data itself, if an input was given. It is seldom needed.
    compute: Callable[[], Any] | None
    last_step: Any = "passthrough"
    keeps_time: bool = True

    def after(self, step: Any, columns: list[Column]) -> "_Output":
        before = self.compute
        compute = before and (lambda: transform_step(step, before()))
        keeps_time = self.keeps_time and isinstance(step, ArrayTransformer)
        return _Output(columns, compute, step, keeps_time)


def holds_measure(estimator: Any) -> bool:
    return any(isinstance(part, FeatureExtractor) for part in walk(estimator))


def feature_steps(estimator: Any) -> list[Any]:
    """The parsed steps from the input to the features, without a final classifier or regressor."""
    steps = parse(estimator)
    ends_in_predictor = steps and hasattr(steps[-1], "predict") and not holds_measure(steps[-1])
    return steps[:-1] if ends_in_predictor else steps


def transform_step(step: Any, X: Any) -> Any:
    """``step.transform(X)``, with the column names that a step fitted on a DataFrame expects."""
    step = step.union if isinstance(step, Fork) else step
    if hasattr(step, "feature_names_in_") and isinstance(X, np.ndarray) and X.ndim == 2:
        pandas = import_extra("pandas", "A step that was fitted on a DataFrame")
        X = pandas.DataFrame(X, columns=step.feature_names_in_)
    return step.transform(X)


def columns_of(estimator: Any, X: Any = None) -> list[Column]:
    """X is transformed only to count the features of a third-party step that does not name them."""
    if not holds_measure(estimator):
        raise ValueError(f"{type(estimator).__name__} holds no measure, so it gives no features.")
    start = _Output([], None if X is None else lambda: X)
    return fold(feature_steps(estimator), start, _visit, _merge).columns


def _visit(step: Any, given: _Output) -> _Output:
    if isinstance(step, FeatureExtractor):
        return given.after(step, _of_measure(step, given.keeps_time))
    if given.columns:
        return given.after(step, _after_third_party(step, given.columns))
    output = given.after(step, [])
    if holds_measure(step):  # such as a ColumnTransformer
        return output._replace(columns=_of_third_party(output))
    return output


def _merge(fork: Fork, given: _Output, ends: dict[str, _Output]) -> _Output:
    found = {name: end.columns or _of_third_party(end) for name, end in ends.items()}
    features = concatenate_branches({name: [one.feature for one in found[name]] for name in found})
    columns = [
        one._replace(name=f"{name}__{one.name}") if fork.union.verbose_feature_names_out else one
        for name in found
        for one in found[name]
    ]
    renamed = [one._replace(feature=new) for one, new in zip(columns, features, strict=True)]
    return given.after(fork, renamed)


def _of_measure(measure: FeatureExtractor, keeps_time: bool) -> list[Column]:
    check_is_fitted(measure)
    names = channel_names(measure) or ["ch0"]
    is_unnamed = not (measure.n_channels_ or measure.ch_names_ or measure._all_channels)

    def named(one: Any) -> Feature:
        first, second = (i if i is None else names[i] for i in (one.channel, one.channel2))
        return one._replace(channel=names[0] if is_unnamed else first, channel2=second)

    return [Column(one.name(names), named(one), measure, keeps_time) for one in measure._columns()]


def _of_third_party(output: _Output) -> list[Column]:
    """The columns that third-party steps have computed from signals."""
    last = output.last_step
    if output.compute:
        table = as_table(output.compute())
        names = output_names(last, [], lambda values: values, table.reshape(len(table), -1))
    elif not (names := declared_names(last, []) or []):
        raise ValueError(
            f"{type(last).__name__} does not name its features, so they cannot be counted. Give "
            "it get_feature_names_out, or describe the other branches one at a time."
        )
    return [Column(name, Feature(name)) for name in names]


def _after_third_party(step: Any, given: list[Column]) -> list[Column]:
    """The columns after a step that takes a table. Those that it passes on keep their fields."""
    known = getattr(step, "feature_names_in_", [one.name for one in given])
    by_name = dict(zip(known, given, strict=True))
    example = np.linspace(0.25, 0.75, len(given))[np.newaxis]

    def transform(values: Any) -> Any:
        return as_table(transform_step(step, values))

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
    for kind, value in feature.qualifiers:
        if kind == "scale":  # the scales of nested wrappers multiply
            fields[kind] = value * fields.get(kind, 1)
        elif kind == "band":
            fields[kind] = f"{fields[kind]}_{value}" if kind in fields else value
    return fields
