"""Fit and run third-party code: another library's transformer, or a user's function."""

import inspect
import warnings
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from joblib import parallel_config
from sklearn import config_context, get_config
from sklearn.base import TransformerMixin
from sklearn.utils import get_tags
from sklearn.utils.metadata_routing import MetadataRequest, get_routing_for_object
from xxhash import xxh3_128_digest

from .._kernels.jit import Array
from .._utils.arrays import finite_rows
from .._utils.warning import collecting, warn
from .block import Block
from .feature import Feature
from .gaps import mean_over_segments, split_by_gaps
from .output_names import as_table, output_names
from .result import UNEXPLAINED, Cause, Result
from .segments import map_segments
from .signal_estimator import SignalEstimator
from .training_data import TrainingData
from .traversal import fresh_copy, walk

_NEEDS_WHOLE_SIGNALS = Cause(
    "a nested transformer needs signals of one length, and cannot take the segments between gaps",
    "Put a measure ahead of it, or impute the features",
)
_ONE_CHANNEL_AT_A_TIME = (
    "{} is made for epochs with channels, but a wrapper gives it one channel in each row. Use it "
    "outside the wrapper. For bands, use a union of one pipeline with a BandpassFilter for each."
)
# How functions say that a signal is too short or too flat for them. Any other error is a bug.
NO_VALUE_ERRORS = (ValueError, ArithmeticError, IndexError, AssertionError)
# What antropy, NeuroKit2, EntropyHub and nolds call it. scikit-learn's "tol" is something else.
_TOLERANCE_NAMES = ("r", "tolerance", "radius")
_AUTOMATIC_REQUESTS = "enable_metadata_auto_requests"


@contextmanager
def collecting_warnings(training: TrainingData) -> Iterator[None]:
    """Run third-party code in this thread, so that our measures within it report to us."""
    with (
        collecting(fixes_tolerance=training.tolerance != "free") as collector,
        parallel_config(backend="sequential"),
        config_context(transform_output="default"),
    ):
        yield
    for message in collector.messages:
        warn(message)


def as_numbers(output: Any) -> Array:
    """What a user's function has returned for one signal, as a flat array."""
    try:
        values = np.array(list(output.values()) if isinstance(output, Mapping) else output)
    except ValueError:  # ragged
        values = np.empty(0)
    if values.dtype.kind not in "biuf" or not values.size:
        raise TypeError(
            f"The function must return real numbers, but gave {output!r:.80}. If it also "
            "returns details, as NeuroKit2's do, pass lambda x: f(x)[0]."
        )
    return values.ravel()


def compute_each_row(function: Callable[[int], Any], n_rows: int, n_features: int) -> Result:
    """Run a user's code as ``function(row)`` for each row. Where it has no value, that is NaN."""
    values = np.full((n_rows, n_features), np.nan)
    causes = {}
    for row in range(n_rows):
        try:
            with collecting() as collector:
                output = function(row)
        except NO_VALUE_ERRORS as error:
            problem = f"the function raised {type(error).__name__}: {str(error).rstrip('.')}"
            causes[row] = Cause(problem, "Drop such signals, or impute their features")
            continue
        found = as_numbers(output)
        if len(found) != n_features and not np.isnan(found).all():
            raise ValueError(
                f"The function gave {len(found)} values for a signal, but has {n_features} "
                "feature names. It must give one value for each name, for every signal."
            )
        values[row] = found if len(found) == n_features else np.nan
        if collector.causes:
            causes[row] = collector.causes[0]
    return Result(values, causes)


def warn_if_tolerance_is_lost(name: str, training: TrainingData) -> None:
    """For a measure that can use the original SD, but does not receive it."""
    if training.tolerance == "lost":
        warn(
            f"The tolerance of {name} cannot be fixed from the original signal, because another "
            "step lies between the wrapper and the measure. It is computed from the SD of each "
            "coarse-grained series or window instead. Move that step before the wrapper, or set "
            "fixed_tolerance=False on the wrapper to accept this."
        )


def warn_if_tolerance_varies(code: Any, evaluate: Callable[[Array], Array], x: Array) -> None:
    """Warn if a third-party function or class has a tolerance that follows each signal's SD.

    The parameter's value cannot tell, since 0.2 is absolute in one library and relative in the
    next. But only under a relative tolerance does the result ignore the amplitude of ``x``.
    """
    try:
        names = [name for name in inspect.signature(code).parameters if name in _TOLERANCE_NAMES]
        with collecting():
            plain, amplified = (evaluate(gain * x) if names else np.nan for gain in (1, 4))
    except (TypeError, *NO_VALUE_ERRORS):  # it has no signature, or no value for this signal
        return
    if np.isfinite(plain).any() and np.allclose(plain, amplified, 1e-9, 0, equal_nan=True):
        warn(
            f"The parameter {names[0]!r} of a third-party function follows the SD of each coarse "
            "series or window, although fixed_tolerance=True asks for that of the original "
            "signal. Call the function from a BaseMeasure, whose compute method receives that SD, "
            "or set fixed_tolerance=False to accept this."
        )


def holds_ours(estimator: Any) -> bool:
    """Whether one of our estimators is nested in this one."""
    return any(isinstance(part, SignalEstimator) for part in walk(estimator))


def learns(estimator: Any) -> bool:
    """Whether its `fit` may depend on the data. An object without tags is assumed to."""
    return not hasattr(estimator, "__sklearn_tags__") or get_tags(estimator).requires_fit


def gather(estimator: Any, training: TrainingData) -> tuple[list[Block], Any]:
    """The blocks to fit a third-party estimator on, which have no gaps, and their rows' labels."""
    _refuse_metadata(estimator)
    name = type(estimator).__name__
    needs_all = learns(estimator)
    blocks: list[Block] = []
    for block in training.source(needs_all):
        if block.has_gaps and not needs_all:  # it only has to show the shape of its output
            blocks = [block._replace(values=_filled(block.values))]
        elif block.n_times:
            blocks += block.select(finite_rows(block.values)) if block.has_gaps else [block]
        if blocks and not needs_all:
            break
    if not blocks:
        raise ValueError(
            f"No samples are left to fit {name} on. Use longer epochs without gaps, or smaller "
            "scales or windows."
        )
    if len({block.n_times for block in blocks}) > 1:
        raise ValueError(f"{name} learns from a table of signals, so epochs must be of one length.")
    epochs = np.concatenate([block.epochs for block in blocks])
    labels = training.labels()
    return blocks, None if labels is None else labels[epochs]


def stacked(blocks: list[Block]) -> Array:
    return np.concatenate([block.values for block in blocks])


def _filled(values: Array) -> Array:
    """With arbitrary varying samples in the gaps, for a call that only shows the output's shape."""
    return np.where(np.isnan(values), np.sin(np.arange(values.shape[-1])), values)


def _own_requests(estimator: Any) -> dict[str, Any]:
    """What its `fit` was told to request, without scikit-learn 1.10's automatic requests."""
    with config_context(**dict.fromkeys(get_config().keys() & {_AUTOMATIC_REQUESTS}, False)):
        routing = get_routing_for_object(estimator)
    if not isinstance(routing, MetadataRequest):
        routing = next((pair.router for name, pair in routing if name == "$self_request"), None)
    return {} if routing is None else routing.fit.requests


def _refuse_metadata(estimator: Any) -> None:
    """Raise if a nested estimator requests metadata, such as weights, that we cannot route."""
    for part in walk(estimator) if get_config()["enable_metadata_routing"] else ():
        for name, wanted in _own_requests(part).items():
            if wanted and not str(wanted).startswith("$"):  # scikit-learn's own markers
                raise ValueError(
                    f"{type(part).__name__} requests {name}, which a wrapper cannot route to it. "
                    f"Move it behind the wrapper, or call its set_fit_request({name}=False)."
                )


def _has_own_fit_transform(estimator: Any) -> bool:
    usual = TransformerMixin.fit_transform
    return getattr(type(estimator), "fit_transform", usual) is not usual


@dataclass
class ThirdPartyTransformer:
    """Fits and runs a third-party transformer on blocks, with one signal in each row."""

    estimator: Any
    #: What `fit_transform` gave for each training block, by the block's digest. It may differ from
    #: `transform`, as for target encoding, and a pipeline fits its next step on it.
    training_outputs: dict[bytes, Array] = field(default_factory=dict)

    def fit(self, training: TrainingData) -> list[Feature]:
        """Fit the estimator in place, and return the features of one row."""
        estimator = self.estimator
        blocks, labels = gather(estimator, training)
        example = blocks[0].values[:2]
        given = {one.name(): one for one in training.features or ()}
        with collecting_warnings(training):
            self._fit_blocks(blocks, labels)
            names = output_names(estimator, list(given), self._transform, example)
            if training.is_multichannel and not given and self._is_spatial(stacked(blocks), labels):
                warn(_ONE_CHANNEL_AT_A_TIME.format(type(estimator).__name__))
        if training.tolerance != "free" and not given and not holds_ours(estimator):
            code = getattr(estimator, "func", type(estimator))  # a FunctionTransformer has func
            warn_if_tolerance_varies(code, self._transform, example)
        for part in walk(estimator):  # a frozen measure is not fitted, and so has not warned
            if isinstance(part, SignalEstimator) and training.tolerance != "free":
                part._warn_if_misleading(training.derive(lambda block: [block]))
        return [given.get(name) or Feature(name) for name in names]

    def _fit_blocks(self, blocks: list[Block], labels: Any) -> None:
        if not _has_own_fit_transform(self.estimator):
            self.estimator.fit(stacked(blocks), labels)
            return
        output = self.estimator.fit_transform(stacked(blocks), labels)
        sizes = np.cumsum([len(block.values) for block in blocks])
        parts = np.split(self._as_rows(output, sizes[-1]), sizes[:-1])
        for block, part in zip(blocks, parts, strict=True):
            self.training_outputs[xxh3_128_digest(block.values.tobytes())] = part

    def _is_spatial(self, signals: Array, labels: Any) -> bool:
        """Whether it is made for epochs with channels, as CSP is, and not for a table."""
        estimator = self.estimator
        if holds_ours(estimator) or signals.ndim != 2 or not learns(estimator):
            return False
        if hasattr(estimator, "__sklearn_tags__") and get_tags(estimator).input_tags.three_d_array:
            return True
        # Not all declare it, so try three channels. A channelwise one gives thrice the features.
        rows = np.arange(0, len(signals), -(-len(signals) // 64))
        epochs = np.stack([signals[rows], signals[rows, ::-1], np.roll(signals[rows], 1, 0)], 1)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                fitted = fresh_copy(estimator).fit(epochs, None if labels is None else labels[rows])
                width = self._as_rows(fitted.transform(epochs), len(epochs)).shape[1]
        except Exception:  # whatever it raises, it does not take channels
            return False
        return width != 3 * self._transform(signals[:2]).shape[1]

    def _transform(self, signals: Array) -> Array:
        with config_context(transform_output="default"):
            output = self.estimator.transform(signals.copy())  # it may work in place
        return self._as_rows(output, len(signals))

    def _as_rows(self, output: Any, n_signals: int) -> Array:
        """The estimator's output as a table with one row for each signal."""
        features = as_table(output)
        if features.shape[:1] != (n_signals,):
            raise ValueError(
                f"{type(self.estimator).__name__} turned {n_signals} signals into an array of "
                f"shape {features.shape}. It must give one row for each; work along the last axis."
            )
        return np.ascontiguousarray(features.reshape(n_signals, -1))

    def _run_whole(self, block: Block) -> Result:
        """Transform signals without gaps."""
        values = None
        if self.training_outputs:
            values = self.training_outputs.get(xxh3_128_digest(block.values.tobytes()))
        with collecting() as collector:
            values = self._transform(block.values) if values is None else values
        undefined = ~np.isfinite(values)
        values[undefined] = np.nan
        cause = next((cause for cause in collector.causes if not cause.is_unreliable), UNEXPLAINED)
        unreliable = [cause for cause in collector.causes if cause.is_unreliable]
        causes = dict.fromkeys(range(len(values)), unreliable[0]) if unreliable else {}
        causes |= dict.fromkeys(np.flatnonzero(undefined.any(axis=1)).tolist(), cause)
        return Result(values, causes)

    def run(self, block: Block, gives_signals: bool = False) -> Result:
        """Transform a block. A signal with gaps is transformed segment by segment.

        The segments' features are averaged. If it ``gives_signals``, each output keeps its place
        instead.
        """
        if not block.has_gaps:
            return self._run_whole(block)
        width = self._run_whole(Block(_filled(block.values[:1]))).values.shape[1]
        needs_whole = learns(self.estimator) and not isinstance(self.estimator, SignalEstimator)

        def on_segment(segment: Block) -> Result:
            result = self._run_whole(segment)
            if result.values.shape[1] == width:
                return result
            return Result.undefined(len(segment.values), width, _NEEDS_WHOLE_SIGNALS)

        def broken(block: Block) -> Result:
            if needs_whole:
                return Result.undefined(len(block.values), width, _NEEDS_WHOLE_SIGNALS)
            if not gives_signals:
                return mean_over_segments(on_segment, block, width)
            stride = max(round(block.n_times / width), 1)
            mapped = map_segments(
                block.values, lambda x: self._run_whole(Block(x)).values, width, stride
            )
            return Result(mapped[:, :width], {})

        return split_by_gaps(self._run_whole, broken, block, width)
