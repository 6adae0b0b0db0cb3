"""Fit and run any nested transformer on blocks of signals, as the wrappers need to.

The rule is that a transformer gives the same values inside a wrapper as it gives alone.
`build_tree` turns it into a tree of nodes. Our own estimators take blocks directly, so that they
receive the original SD and the pooling, and can return the causes of their NaN. Plain unions and
pipelines are opened to reach them. Any other estimator is called through its public methods.
"""

from itertools import chain
from typing import Any

from sklearn.pipeline import FeatureUnion, Pipeline

from .block import Block
from .feature import Feature, concatenate_branches
from .nodes import BuiltinNode, Node, PassthroughNode, ThirdPartyNode
from .result import Result, first_causes
from .training_data import TrainingData
from .traversal import Fork, is_transformer, parse

# A part may not share its name with a parameter of the union or the pipeline.
_RESERVED = {kind: set(kind([]).get_params(deep=False)) for kind in (FeatureUnion, Pipeline)}
_DEFAULT_TRANSFORM_INPUT = Pipeline([]).transform_input  # None until scikit-learn 1.10


def build_tree(estimator: Any) -> Node:
    return _node_of(parse(estimator, opens=_is_plain))


def _node_of(steps: list[Any]) -> Node:
    if not steps:
        return PassthroughNode("passthrough")
    first, *later = steps
    if later:
        return PipelineNode(_node_of([first]), _node_of(later))
    if isinstance(first, Fork):
        return UnionNode(first)
    return BuiltinNode(first) if BuiltinNode.accepts(first) else ThirdPartyNode(first)


def _is_plain(estimator: Any) -> bool:
    """Whether this is a pipeline or a union that scikit-learn is sure to accept and run as we do.

    Any other is left to scikit-learn, which then raises its own error or applies its own option.
    """
    if type(estimator) is Pipeline:
        has_no_routing = estimator.transform_input in (None, _DEFAULT_TRANSFORM_INPUT)
        return has_no_routing and _are_valid(Pipeline, estimator.steps, None)
    if type(estimator) is not FeatureUnion:
        return False
    parts = estimator.transformer_list
    return (
        _are_valid(FeatureUnion, parts, "drop")
        and set(estimator.transformer_weights or ()) <= {name for name, _ in parts}
        and any(part != "drop" for _, part in parts)
    )


def _are_valid(kind: type, parts: Any, placeholder: str | None) -> bool:
    """Whether these (name, transformer) pairs have distinct, legal names and are transformers."""
    names = [name for name, _ in parts]
    return (
        len(set(names) - _RESERVED[kind]) == len(names) > 0
        and not any("__" in name for name in names)
        and all(is_transformer(part) or part in (placeholder, "passthrough") for _, part in parts)
    )


class UnionNode(Node):
    """The branches of a FeatureUnion, which share intermediate results through the block's memo."""

    def __init__(self, fork: Fork) -> None:
        super().__init__(fork.union)
        self.branches = {name: _node_of(steps) for name, steps in fork.branches.items()}
        self.weights = {name: fork.weight(name) for name in fork.branches}

    def _fit(self, training: TrainingData) -> list[Feature]:
        features = {name: node.fit(training) for name, node in self.branches.items()}
        return concatenate_branches(features)

    def _run(self, block: Block, gives_signals: bool) -> Result:
        shared = block.restore_ties().as_read_only().with_memo()
        results = []
        for name, node in self.branches.items():
            # Third-party code gets the samples exactly as they came.
            result = node.run(shared if node.takes_signals else block)
            if self.weights[name] != 1:
                result = result._replace(values=result.values * self.weights[name])
            results.append(result)
        return Result.hstack(results)


class PipelineNode(Node):
    """The first step of a pipeline, followed by the rest of it."""

    def __init__(self, first: Node, rest: Node) -> None:
        super().__init__(Pipeline([("first", first.estimator), ("rest", rest.estimator)]))
        self.first = first
        self.rest = rest
        self.keeps_channels = rest.sees_all_channels and not first.gives_features

    def _fit(self, training: TrainingData) -> list[Feature]:
        features = self.first.fit(training)
        is_table = training.features is not None or self.first.gives_features
        derived = training.derive(
            lambda block: [self._run_first(block)[0]],
            features=features if is_table else None,
            n_channels=training.n_channels if self.keeps_channels else None,
            passband=self.first.passband_out(training.passband),
        )
        return self.rest.fit(derived)

    def _run_first(self, block: Block, gives_signals: bool = False) -> tuple[Block, Result]:
        """The first step's output, both as the input of the rest and as a result with causes."""
        gives_signals = (gives_signals or self.takes_signals) and not self.first.gives_features
        result = self.first.run(block, gives_signals)
        values = result.values
        if block.values.ndim == 3 and self.keeps_channels:
            values = values.reshape(*block.values.shape[:2], -1)
        # In a table of features, NaN is an undefined value and not a gap.
        return block.derive(values)._replace(has_gaps=block.has_gaps and gives_signals), result

    def _run(self, block: Block, gives_signals: bool) -> Result:
        block, first = self._run_first(block, gives_signals)
        values, causes = self.rest.run(block, gives_signals)
        causes = first_causes(chain(first.causes.items(), causes.items()))
        # A later step may have imputed what an earlier one left undefined.
        return Result(values, causes).still_undefined()
