"""The base class of the nodes of `build_tree`, and its three kinds of leaf."""

from collections.abc import Iterator
from copy import copy
from dataclasses import replace
from typing import Any

from sklearn.frozen import FrozenEstimator
from sklearn.pipeline import FeatureUnion

from .._io.provenance import Passband
from .._utils.arrays import as_float64, finite_rows
from .._utils.validation import invalid_parameter
from .block import Block
from .feature import Feature, for_each_channel, numbered
from .feature_extractor import FeatureExtractor
from .gaps import finite_signals, measure_finite, with_gaps
from .measure import Measure
from .result import Result, too_short
from .signal_estimator import SignalEstimator
from .signal_transformer import ArrayTransformer, SignalTransformer
from .third_party import ThirdPartyTransformer, holds_ours
from .training_data import TrainingData
from .traversal import is_builtin, walk


def sees_all_channels(estimator: Any) -> bool:
    """Whether any measure in here needs all channels of an epoch at once."""
    return any(isinstance(part, SignalEstimator) and part._all_channels for part in walk(estimator))


class Node:
    """An adapter that fits and runs an estimator on blocks, through `_fit` and `_run`."""

    def __init__(self, estimator: Any) -> None:
        parts = list(walk(estimator))
        self.estimator = estimator
        self.sees_all_channels = sees_all_channels(estimator)
        self.takes_signals = holds_ours(estimator)
        self.gives_features = any(isinstance(p, FeatureExtractor | FeatureUnion) for p in parts)

    def _fit(self, training: TrainingData) -> list[Feature]:
        raise NotImplementedError

    def _run(self, block: Block, gives_signals: bool) -> Result:
        raise NotImplementedError

    def fit(self, training: TrainingData) -> list[Feature]:
        """Fit the estimator in place, and return the features of one row."""
        if training.n_channels and not self.sees_all_channels:
            return for_each_channel(self._fit(training.channel_by_channel()), training.n_channels)
        return self._fit(training)

    def run(self, block: Block, gives_signals: bool = False) -> Result:
        """One row of output for each row of the block, or for each pool of rows.

        ``gives_signals`` says that a later step takes the output as signals, so gaps must stay
        gaps.
        """
        if block.values.ndim == 3 and not self.sees_all_channels:
            result = self._run(block.channel_by_channel(), gives_signals)
            return result.channels_together(block.values.shape[1])
        return self._run(block, gives_signals)

    def measure(self, block: Block, n_features: int) -> Result:
        """`run`, with a check that the number of features is the one that `fit` found."""
        if block.n_times == 0 and not is_builtin(self.estimator, FeatureExtractor):
            return Result.undefined(block.n_results, n_features, too_short(0, 1))
        result = self.run(block)
        if result.values.shape[1] != n_features:
            raise ValueError(
                f"{type(self.estimator).__name__} gave {result.values.shape[1]} features, but "
                f"{n_features} in fit. Pass epochs of the length that it was fitted on."
            )
        return result

    def passband_out(self, passband: Passband | None) -> Passband | None:
        """The band that the output is filtered to, or None if that is unknown."""
        returns_signals = is_builtin(self.estimator, SignalTransformer)
        return self.estimator._passband_out(passband) if returns_signals else None

    def _refuse_pooling(self, training: TrainingData) -> None:
        """Raise under refined composite coarse-graining, for an estimator that has no counts."""
        if training.pooled:
            allowed = (
                f"'coarse' or 'composite' for {type(self.estimator).__name__}, which has no counts "
                "or pattern frequencies to pool"
            )
            raise invalid_parameter("method", "refined-composite", allowed)


class PassthroughNode(Node):
    """The "passthrough" placeholder of a pipeline or a union."""

    def _fit(self, training: TrainingData) -> list[Feature]:
        self._refuse_pooling(training)
        return training.features or numbered("x", training.length_range()[1])

    def _run(self, block: Block, gives_signals: bool) -> Result:
        return Result(block.values, {})


class ThirdPartyNode(Node):
    """An estimator that we can only call through its public methods."""

    def __init__(self, estimator: Any) -> None:
        super().__init__(estimator)
        self.transformer = ThirdPartyTransformer(estimator)

    def _fit(self, training: TrainingData) -> list[Feature]:
        self._refuse_pooling(training)
        if is_builtin(self.estimator, ArrayTransformer):
            allowed = "placed before the wrapper in a pipeline, not inside it"
            raise invalid_parameter("estimator", self.estimator, allowed)
        return self.transformer.fit(training)

    def _run(self, block: Block, gives_signals: bool) -> Result:
        return self.transformer.run(block, gives_signals)


class BuiltinNode(Node):
    """One of our measures, wrappers or signal transformers, or a frozen measure."""

    def __init__(self, estimator: Any) -> None:
        self.is_frozen = type(estimator) is FrozenEstimator
        super().__init__(estimator.estimator if self.is_frozen else estimator)
        self.returns_signals = isinstance(self.estimator, SignalTransformer)

    @staticmethod
    def accepts(estimator: Any) -> bool:
        """Whether the estimator's private hooks can be called directly."""
        if type(estimator) is FrozenEstimator:
            return is_builtin(estimator.estimator, Measure)
        return is_builtin(estimator, (FeatureExtractor, SignalTransformer))

    def _fit(self, training: TrainingData) -> list[Feature]:
        estimator = self.estimator
        if estimator._signal_ndim != 1:
            raise invalid_parameter(
                "ndim", estimator._signal_ndim, "1 inside a wrapper, which cuts signals"
            )
        if not estimator._capabilities.pools_rows:
            self._refuse_pooling(training)
        n_channels = (training.n_channels or 1) if self.sees_all_channels else None
        if self.is_frozen:
            estimator._warn_if_misleading(training)
        else:
            admitted = replace(
                training, source=lambda no_overlap: self._admitted(training, no_overlap)
            )
            estimator._fit(replace(admitted, n_channels=n_channels))
        if self.returns_signals:
            return numbered("x", estimator._length_out(training.length_range()[1]))
        return self._for_channels(n_channels)._fields()

    def _admitted(self, training: TrainingData, no_overlap: bool) -> Iterator[Block]:
        """The training blocks, with any NaN from an earlier step treated as the policy says."""
        for block in training.source(no_overlap):
            if self.sees_all_channels and block.values.ndim == 2:
                block = block._replace(values=block.values[:, None])
            if block.has_gaps or not block.n_times or (finite := finite_rows(block.values)).all():
                yield block
            elif self._policy(block) == "omit":
                yield with_gaps(block)
            else:
                yield from block.select(finite)

    def _for_channels(self, n_channels: int | None) -> Any:
        """The estimator. A frozen multichannel measure is adapted to the wrapper's channels."""
        if not (self.is_frozen and self.sees_all_channels):
            return self.estimator
        measure = copy(self.estimator)
        measure.n_channels_ = n_channels
        return measure

    def _policy(self, block: Block) -> str:
        """The ``nan_policy`` for NaN from an earlier step. Under "raise", this raises."""
        own = self.estimator.nan_policy
        policy = own if block.nan_policy == "raise" else block.nan_policy
        if policy == "raise":
            raise ValueError(
                f"The input of {type(self.estimator).__name__} has NaN or inf from an earlier "
                "step, such as one that scales a flat signal. Drop such signals, or set "
                "nan_policy='propagate' on the outermost estimator to get NaN for them."
            )
        return "omit" if policy == own == "window" else policy

    def _run(self, block: Block, gives_signals: bool) -> Result:
        estimator = self.estimator
        if self.is_frozen:
            estimator = self._for_channels(block.values.shape[1] if block.values.ndim == 3 else 1)
        measure = self._mapped if self.returns_signals else estimator._measure
        if block.is_clean or block.has_gaps:
            return measure(block)
        if not block.n_times or (block := block.restore_ties()).is_clean:
            return measure(block)
        if self._policy(block) == "omit":
            return measure(with_gaps(block))
        width = (
            estimator._length_out(block.n_times)
            if self.returns_signals
            else estimator._n_features()
        )
        finite = finite_signals(block.values, all_channels=block.values.ndim == 3)
        return measure_finite(measure, block, finite, width)

    def _mapped(self, block: Block) -> Result:
        return Result(as_float64(self.estimator._map_block(block)), {})
