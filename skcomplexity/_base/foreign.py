"""Fit and run somebody else's transformer on blocks of signals, through its public methods."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

import numpy as np
from joblib import parallel_config
from sklearn import config_context, get_config
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import MetadataRequest, get_routing_for_object

from .._kernels.jit import Array
from .._signals.block import Block, finite_rows
from .._signals.features import Feature, numbered
from .._signals.gaps import map_stretches, mean_over_stretches, split_by_gaps
from .._signals.results import UNEXPLAINED, Cause, Result
from .._signals.training import Training
from .._support import notices
from .estimator import SignalEstimator
from .parts import walk

_NEEDS_WHOLE_SIGNALS = Cause(
    "a nested transformer takes signals of one length only, so no stretch between gaps",
    "Put a measure ahead of it, or impute the features",
)

_AUTOMATIC_REQUESTS = "enable_metadata_auto_requests"


@contextmanager
def collecting_warnings(training: Training) -> Iterator[None]:
    """Run a foreign estimator's code in this thread, so that any of our measures in it can be heard."""
    with (
        notices.collecting(training.tolerance != "free") as collector,
        parallel_config(backend="sequential"),
        config_context(transform_output="default"),
    ):
        yield
    for message in collector.messages:
        training.warn(message)


def learns(estimator: Any) -> bool:
    return not hasattr(estimator, "__sklearn_tags__") or get_tags(estimator).requires_fit


def gather(estimator: Any, training: Training) -> tuple[Array, Any]:
    """The signals to fit a foreign estimator on, in one array, and their labels."""
    _refuse_metadata(estimator)
    name, needs_all, blocks = type(estimator).__name__, learns(estimator), []
    for block in training.source(needs_all):
        if block.has_gaps and not needs_all:  # it only has to show the shape of its output
            blocks = [block._replace(values=_filled(block.values))]
        elif block.n_times:
            blocks += block.only(finite_rows(block.values)) if block.has_gaps else [block]
        if blocks and not needs_all:
            break
    if not blocks:
        raise ValueError(
            f"No samples are left to fit {name} on. Use longer epochs without gaps, or smaller "
            "scales or windows."
        )
    if len({block.n_times for block in blocks}) > 1:
        raise ValueError(f"{name} learns from a table of signals, so epochs must be of one length.")
    values = np.concatenate([block.values for block in blocks])
    epochs, labels = np.concatenate([block.epochs for block in blocks]), training.labels()
    return values, None if labels is None else labels[epochs]


def _filled(values: Array) -> Array:
    return np.where(np.isnan(values), np.sin(np.arange(values.shape[-1])), values)


def _own_requests(estimator: Any) -> dict[str, Any]:
    """What its `fit` was told to request, without scikit-learn 1.10's automatic requests."""
    with config_context(**dict.fromkeys(get_config().keys() & {_AUTOMATIC_REQUESTS}, False)):
        routing = get_routing_for_object(estimator)
    if not isinstance(routing, MetadataRequest):
        routing = next((pair.router for name, pair in routing if name == "$self_request"), None)
    return {} if routing is None else routing.fit.requests


def _refuse_metadata(estimator: Any) -> None:
    for part in walk(estimator) if get_config()["enable_metadata_routing"] else ():
        for name, wanted in _own_requests(part).items():
            if wanted and not str(wanted).startswith("$"):  # scikit-learn's own markers
                raise ValueError(
                    f"{type(part).__name__} requests {name}, which a wrapper cannot route to it. "
                    f"Move it behind the wrapper, or call its set_fit_request({name}=False)."
                )


def fit_foreign(estimator: Any, training: Training) -> list[Feature]:
    signals, labels = gather(estimator, training)
    probe = signals[:2].copy()
    with collecting_warnings(training):
        estimator.fit(signals, labels)
        n_features = _transform(estimator, probe).shape[1]
    for part in walk(estimator):  # a frozen measure is not fitted, and so has not spoken
        if isinstance(part, SignalEstimator) and training.tolerance != "free":
            part._give_warnings(training.derive(lambda block: [block]))
    given = training.features or []
    return features_out(estimator, {one.name(): one for one in given}, n_features)


def features_out(estimator: Any, given: dict[str, Feature], n_features: int) -> list[Feature]:
    """A fitted foreign estimator's features. Those that keep a ``given`` name keep their fields."""
    try:
        names = [str(name) for name in estimator.get_feature_names_out(list(given) or None)]
    except (AttributeError, ValueError):
        names = list(given)
    if len(set(names)) == len(names) == n_features:
        return [given.get(name) or Feature(name) for name in names]
    function = getattr(getattr(estimator, "func", None), "__name__", "")
    stem = function if function.isidentifier() else type(estimator).__name__.lower()
    return numbered(stem, n_features)


def _transform(estimator: Any, signals: Array) -> Array:
    n_signals = len(signals)
    with config_context(transform_output="default"):
        features = estimator.transform(signals.copy())  # it may work in place
    features = np.array(features.toarray() if hasattr(features, "toarray") else features, float)
    if features.shape[:1] != (n_signals,):
        raise ValueError(
            f"{type(estimator).__name__} turned {n_signals} signals into an array of shape "
            f"{features.shape}. It must give one row for each; work along the last axis."
        )
    return np.ascontiguousarray(features.reshape(n_signals, -1))


def _run_whole(estimator: Any, block: Block) -> Result:
    with notices.collecting() as collector:
        values = _transform(estimator, block.values)
    undefined = ~np.isfinite(values)
    values[undefined] = np.nan
    cause = next((cause for cause in collector.causes if not cause.is_unreliable), UNEXPLAINED)
    unreliable = [cause for cause in collector.causes if cause.is_unreliable]
    causes = dict.fromkeys(range(len(values)), unreliable[0]) if unreliable else {}
    causes |= dict.fromkeys(np.flatnonzero(undefined.any(axis=1)).tolist(), cause)
    return Result(values, causes)


def run_foreign(estimator: Any, block: Block, gives_signals: bool = False) -> Result:
    """With gaps: its mean over the stretches, or if it ``gives_signals`` each in its place."""
    if not block.has_gaps:
        return _run_whole(estimator, block)
    width = _run_whole(estimator, Block(_filled(block.values[:1]))).values.shape[1]
    needs_whole = learns(estimator) and not isinstance(estimator, SignalEstimator)

    def on_stretch(stretch: Block) -> Result:
        result = _run_whole(estimator, stretch)
        if result.values.shape[1] == width:
            return result
        return Result.undefined(len(stretch.values), width, _NEEDS_WHOLE_SIGNALS)

    def broken(block: Block) -> Result:
        if needs_whole:
            return Result.undefined(len(block.values), width, _NEEDS_WHOLE_SIGNALS)
        if not gives_signals:
            return mean_over_stretches(on_stretch, block, width)
        stride = max(round(block.n_times / width), 1)
        mapped = map_stretches(
            block.values, lambda x, _: _run_whole(estimator, Block(x)).values, (width,), stride
        )
        return Result(mapped[:, :width], {})

    return split_by_gaps(partial(_run_whole, estimator), broken, block, width)
