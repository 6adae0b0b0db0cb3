"""Fit and run any transformer on blocks of signals, as the wrappers need to.

The rule: nested, a transformer gives what it gives alone. `resolve` turns it into a tree of nodes.
Our own estimators take blocks directly, so that they get the original SD and the pooling, and hand
back the causes of their NaN. Plain unions and pipelines are opened to reach them. All else is
foreign, and goes through its public methods.
"""

from itertools import chain
from typing import Any

from sklearn.pipeline import FeatureUnion, Pipeline

from .block import Block
from .feature import Feature, concatenate_branches
from .nodes import Foreign, Node, Own, Passthrough
from .result import Result, first_causes
from .training_data import TrainingData
from .traversal import branches, is_transformer, steps

# A part may not share its name with a parameter of the union or the pipeline.
_RESERVED = {kind: set(kind([]).get_params(deep=False)) for kind in (FeatureUnion, Pipeline)}
_DEFAULT_TRANSFORM_INPUT = Pipeline([]).transform_input  # None until scikit-learn 1.10


def resolve(estimator: Any) -> Node:
    if Own.takes(estimator):
        return Own(estimator)
    if _is_plain_union(estimator):
        return Union(estimator)
    if _is_plain_pipeline(estimator):
        return _chained(steps(estimator))
    return Passthrough(estimator) if isinstance(estimator, str) else Foreign(estimator)


def _is_plain(kind: type, entries: Any, words: tuple[Any, ...]) -> bool:
    """Whether scikit-learn is sure to accept these parts. If not, it raises its own error."""
    names = [name for name, _ in entries]
    return (
        len(set(names) - _RESERVED[kind]) == len(names) > 0
        and not any("__" in name for name in names)
        and all(is_transformer(part) or part in words for _, part in entries)
    )


def _is_plain_union(union: Any) -> bool:
    return (
        type(union) is FeatureUnion
        and _is_plain(FeatureUnion, union.transformer_list, ("drop", "passthrough"))
        and set(union.transformer_weights or ()) <= {name for name, _ in union.transformer_list}
        and bool(branches(union))
    )


def _is_plain_pipeline(pipeline: Any) -> bool:
    return (
        type(pipeline) is Pipeline
        and _is_plain(Pipeline, pipeline.steps, (None, "passthrough"))
        and pipeline.transform_input in (None, _DEFAULT_TRANSFORM_INPUT)
    )


class Union(Node):
    def __init__(self, union: FeatureUnion) -> None:
        super().__init__(union)
        self.branches = {name: resolve(part) for name, part in branches(union)}
        self.weights = union.transformer_weights or {}

    def _fit(self, training: TrainingData) -> list[Feature]:
        return concatenate_branches(
            {name: node.fit(training) for name, node in self.branches.items()}
        )

    def _run(self, block: Block, gives_signals: bool) -> Result:
        shared = block.restore_ties().as_read_only().with_memo()
        results = []
        for name, node in self.branches.items():
            result = node.run(shared if node.takes_signals else block)
            if name in self.weights:
                result = result._replace(values=result.values * self.weights[name])
            results.append(result)
        return Result.hstack(results)


def _chained(estimators: list[Any]) -> Node:
    first, *later = estimators
    return Chain(resolve(first), _chained(later)) if later else resolve(first)


class Chain(Node):
    """A pipeline's first step, and the rest of it."""

    def __init__(self, first: Node, rest: Node) -> None:
        super().__init__(Pipeline([("first", first.estimator), ("rest", rest.estimator)]))
        self.first = first
        self.rest = rest
        self.keeps_channels = rest.sees_all_channels and not first.gives_features

    def _fit(self, training: TrainingData) -> list[Feature]:
        features = self.first.fit(training)
        is_table = training.features is not None or self.first.gives_features
        derived = training.derive(
            lambda block: [self._hand_on(block)[0]],
            features=features if is_table else None,
            n_channels=training.n_channels if self.keeps_channels else None,
            passband=self.first.passband_out(training.passband),
        )
        return self.rest.fit(derived)

    def _hand_on(self, block: Block, gives_signals: bool = False) -> tuple[Block, Result]:
        """The first step's result, and that as the input of the rest."""
        gives_signals = (gives_signals or self.takes_signals) and not self.first.gives_features
        result = self.first.run(block, gives_signals)
        values = result.values
        if block.values.ndim == 3 and self.keeps_channels:
            values = values.reshape(*block.values.shape[:2], -1)
        return block.derive(values)._replace(has_gaps=block.has_gaps and gives_signals), result

    def _run(self, block: Block, gives_signals: bool) -> Result:
        block, first = self._hand_on(block, gives_signals)
        values, causes = self.rest.run(block, gives_signals)
        causes = first_causes(chain(first.causes.items(), causes.items()))
        # A later step may have imputed what an earlier one left undefined.
        return Result(values, causes).still_undefined()
