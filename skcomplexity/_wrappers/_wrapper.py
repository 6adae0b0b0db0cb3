"""The base of estimators that measure through another."""

from dataclasses import replace
from typing import Any, ClassVar, Self
from weakref import WeakKeyDictionary

from .._core.composite_nodes import resolve
from .._core.feature import Feature, restored, stored
from .._core.feature_extractor import FeatureExtractor
from .._core.nodes import Node, sees_all_channels
from .._core.training_data import TrainingData
from .._core.traversal import walk

# Each fitted wrapper's nests. They are kept here because an estimator's own state is pickled.
_NESTS: WeakKeyDictionary[Any, dict[int, Node]] = WeakKeyDictionary()


class Wrapper(FeatureExtractor):
    """A wrapper supplies `_learn`, `_measure` and `_fields`.

    It keeps the fields of its fitted estimator's features in ``fields_``, as plain tuples. A row of
    its blocks is one signal, or a whole epoch if any measure within it sees all channels.
    """

    fields_: Any
    #: What ``estimator=None`` stands for, where that is allowed.
    _default_estimator: ClassVar[Any] = None

    def _template(self) -> Any:
        estimator = getattr(self, "estimator", None)
        return (
            self._default_estimator()
            if estimator is None and self._default_estimator
            else estimator
        )

    def set_params(self, **params: Any) -> Self:
        """Set parameters. ``estimator__r`` and its kin also reach a default estimator."""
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
        return sees_all_channels(getattr(self, "estimator", None))

    def _fit(self, training: TrainingData) -> None:
        self.all_channels_: bool = self._all_channels
        _NESTS.pop(self, None)
        super()._fit(replace(training, sfreq=training.sfreq or getattr(self, "sfreq", None)))

    def _node(self, fitted: Any) -> Node:
        """One of the wrapper's fitted estimators, resolved on its first use."""
        nests = _NESTS.setdefault(self, {})
        if id(fitted) not in nests:
            nests[id(fitted)] = resolve(fitted)
        return nests[id(fitted)]

    def _needs_start(self) -> bool:
        parts = (part for part in walk(self) if isinstance(part, FeatureExtractor))
        return any(part._capabilities.needs_start for part in parts)

    def _recovered_fields(self, names: Any) -> Any:
        """``fields_``, from the ``features_`` that 0.1.0 kept."""
        return recovered(self.estimator_, names)

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        names = state.pop("features_", None)
        super().__setstate__(state)
        if names is not None:
            self.all_channels_, self.fields_ = False, self._recovered_fields(names)


def names_of(fields: list[tuple[Any, ...]]) -> list[str]:
    return [feature.name() for feature in restored(fields)]


def recovered(estimator: Any, names: list[str]) -> list[tuple[Any, ...]]:
    """The fields of features known by name, as far as the measures in an estimator tell them."""
    fitted = [part for part in walk(estimator) if hasattr(part, "n_channels_")]
    measures = [part for part in fitted if isinstance(part, FeatureExtractor)]
    known = {one.name(): one for measure in measures for one in measure._fields()}

    def recover(name: str) -> Feature:
        # A union may have put the name of its part in front.
        for start in (0, *(i + 1 for i, letter in enumerate(name) if letter == "_")):
            if one := known.get(name[start:]):
                return one._replace(measure=name[:start] + one.measure)
        return Feature(name)

    return stored(map(recover, names))
