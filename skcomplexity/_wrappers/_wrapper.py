"""The base of the estimators that apply another estimator."""

from dataclasses import replace
from typing import Any, ClassVar, Self
from weakref import WeakKeyDictionary

from .._core import TrainingData
from .._core.feature import restored
from .._core.feature_extractor import FeatureExtractor
from .._core.node_tree import build_tree
from .._core.nodes import Node, sees_all_channels
from .._core.traversal import walk

# The node trees of each fitted wrapper. As its attribute, they would be pickled with it.
_TREES: WeakKeyDictionary[Any, dict[int, Node]] = WeakKeyDictionary()


class Wrapper(FeatureExtractor):
    """The base of the wrappers. A subclass supplies `_learn`, `_measure` and `_fields`.

    It keeps the features of its fitted estimator in ``fields_``, as plain tuples. A row of its
    blocks is one signal, or a whole epoch if any measure within it sees all channels.
    """

    fields_: Any
    #: What ``estimator=None`` stands for, where that is allowed.
    _default_estimator: ClassVar[Any] = None

    def _template(self) -> Any:
        """The unfitted nested estimator, or the default one."""
        estimator = getattr(self, "estimator", None)
        return (
            self._default_estimator()
            if estimator is None and self._default_estimator
            else estimator
        )

    def set_params(self, **params: Any) -> Self:
        """Set parameters. Nested ones such as ``estimator__r`` also reach the default estimator."""
        given = params.get("estimator", getattr(self, "estimator", None))
        if given is None and self._default_estimator and any("__" in key for key in params):
            params["estimator"] = self._default_estimator()
        return super().set_params(**params)

    @property
    def _all_channels(self) -> bool:
        return (
            self.all_channels_ if "all_channels_" in vars(self) else self._will_see_all_channels()
        )

    def _will_see_all_channels(self) -> bool:
        """`_all_channels` before `fit`, from the parameters."""
        return sees_all_channels(getattr(self, "estimator", None))

    def _fit(self, training: TrainingData) -> None:
        self.all_channels_: bool = self._all_channels
        _TREES.pop(self, None)
        super()._fit(replace(training, sfreq=training.sfreq or getattr(self, "sfreq", None)))

    def _node(self, fitted: Any) -> Node:
        """The node tree of one of the wrapper's fitted estimators, built on its first use."""
        trees = _TREES.setdefault(self, {})
        if id(fitted) not in trees:
            trees[id(fitted)] = build_tree(fitted)
        return trees[id(fitted)]

    def _needs_start(self) -> bool:
        parts = (part for part in walk(self) if isinstance(part, FeatureExtractor))
        return any(part._capabilities.needs_start for part in parts)


def names_of(fields: list[tuple[Any, ...]]) -> list[str]:
    """The feature names of a ``fields_`` list."""
    return [feature.name() for feature in restored(fields)]
