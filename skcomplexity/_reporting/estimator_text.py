"""Put an estimator into words, with each parameter's value as it was used."""

import inspect
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

import numpy as np
import sklearn
from sklearn.base import BaseEstimator

from .._core import Measure
from .._core.base_measure import BaseMeasure
from .._core.signal_transformer import ArrayTransformer
from .._core.traversal import Fork, is_builtin, parse, walk
from .._measures.function_measure import FunctionMeasure
from .._utils.bands import EEG_BANDS
from .._wrappers._coarse_graining import series_length
from .._wrappers._wrapper import Wrapper
from .._wrappers.multiscale_entropy import MultiscaleEntropy
from .._wrappers.sliding_window import SlidingWindow
from .._wrappers.surrogate_comparison import SurrogateComparison
from .docstrings import citation, meaning_of_none, references_of
from .terms import BINARIZERS, ESTIMATORS

#: The lengths of the shortest and the longest signal that a step gets, or None if unknown.
Lengths = tuple[int, int] | None

_UNTOLD = {
    "n_jobs",
    "nan_policy",
    "cache",
    "verbose",
    "ch_names",
    "estimator",
    "names",
    "positions",
}
#: For each parameter that `fit` determines if it is None, the attribute that then holds it.
_LEARNT = {"delay": "delay_", "delta": "delta_", "bandwidth": "bandwidth_"}
#: Likewise for the parameters that `fit` resolves whatever their value.
_RESOLVED = {"picks": "picked_", "random_state": "seed_", "scales": "scales_"}
# Encloses each parameter's value, so that phrases which differ only in values can be merged.
_MARK = "\0"


def listed(phrases: list[str], separator: str = ",") -> str:
    """Such as "a, b and c", or "a; b; and c"."""
    *others, last = phrases
    if not others:
        return last
    return f"{separator} ".join(others) + (" and " if separator == "," else "; and ") + last


def _merged(phrases: Mapping[str, str]) -> str:
    """One phrase for several that each hold in one place, such as "at scale 2"."""
    pieces = [phrase.split(_MARK) for phrase in phrases.values()]
    if len({tuple(one[::2]) for one in pieces}) > 1:  # they differ in more than their values
        return listed([f"[{phrase}] {place}" for place, phrase in phrases.items()], ";")
    return _MARK.join(
        _by_place(dict(zip(phrases, variants, strict=True)))
        for variants in zip(*pieces, strict=True)
    )


def _by_place(values: Mapping[str, str]) -> str:
    if len(distinct := set(values.values())) == 1:
        return distinct.pop()
    return "{" + "; ".join(f"{value} {place}" for place, value in values.items()) + "}"


def _nested(wrapper: Any, lengths: Lengths) -> dict[str, tuple[Any, Lengths]]:
    """By their place, the estimators within a wrapper, and the lengths of the signals they get."""
    fitted = getattr(wrapper, "estimators_", None)
    if isinstance(fitted, dict):
        return {f"in {band}": (one, lengths) for band, one in fitted.items()}
    if fitted and isinstance(wrapper, MultiscaleEntropy):

        def at(scale: int) -> Any:
            return lengths and tuple(series_length(wrapper.method, scale, n) for n in lengths)

        pairs = zip(wrapper.scales_.tolist(), fitted, strict=True)
        return {f"at scale {scale}": (one, at(scale)) for scale, one in pairs}
    if isinstance(wrapper, SlidingWindow) and hasattr(wrapper, "window_"):
        lengths = wrapper.window_, wrapper.window_
    elif isinstance(wrapper, SurrogateComparison) and wrapper._trims():
        lengths = None
    inner = getattr(wrapper, "estimator_", wrapper._template())
    return {} if inner is None else {"": (inner, lengths)}


def _can_fix_tolerance(wrapper: Any) -> bool:
    """Whether the original SD reaches a measure in the wrapper. No third-party code gets it."""
    parts = walk(wrapper._template())
    return any(isinstance(one, Measure) and not isinstance(one, FunctionMeasure) for one in parts)


class Writer:
    """Writes the phrases of one paragraph, and collects the references that they cite.

    With ``uses_fit_lengths``, a step that gets no `Lengths` is described for the signals that it
    was fitted on. Without, a default that follows the length is then given as a rule.
    """

    def __init__(self, uses_fit_lengths: bool) -> None:
        self.uses_fit_lengths = uses_fit_lengths
        self.references: set[str] = set()

    def phrases(self, steps: Iterable[Any], lengths: Lengths) -> list[str]:
        """A phrase for each of the parsed steps of a pipeline."""
        return [phrase.replace(_MARK, "") for phrase in self._marked(steps, lengths)]

    def _marked(self, steps: Iterable[Any], lengths: Lengths) -> list[str]:
        phrases = []
        for step in steps:
            phrases.append(self._step(step, lengths))
            if not is_builtin(step, ArrayTransformer):  # any other step may change the length
                lengths = None
        return phrases

    def _chain(self, steps: Iterable[Any], lengths: Lengths = None) -> str:
        return ", followed by ".join(self._marked(steps, lengths)) or "the unchanged input"

    def _step(self, part: Any, lengths: Lengths) -> str:
        if isinstance(part, Fork):
            branches = dict.fromkeys(self._chain(one, lengths) for one in part.branches.values())
            weights = part.union.transformer_weights
            return listed(list(branches), ";") + f" (weights: {weights})" * bool(weights)
        ours = [kind for kind in type(part).__mro__ if kind.__module__.startswith("skcomplexity")]
        if not ours:
            return self._third_party(part)
        if self.uses_fit_lengths:
            lengths = lengths or getattr(part, "lengths_", None)
        term = ESTIMATORS.get(ours[0].__name__)
        references = references_of(part)
        self.references.update(references)
        details = "; ".join(
            filter(None, [self._settings(part, lengths), *map(citation, references)])
        )
        text = (term.title if term else type(part).__name__) + f" ({details})" * bool(details)
        return self._wrapped(part, text, lengths) if isinstance(part, Wrapper) else text

    def _wrapped(self, wrapper: Any, title: str, lengths: Lengths) -> str:
        """What a wrapper holds, together with its own title."""
        if not (nested := _nested(wrapper, lengths)):
            return title
        inner = _merged({place: self._chain(parse(one), n) for place, (one, n) in nested.items()})
        if not hasattr(wrapper, "estimator"):
            return f"{title}, which holds {inner}"
        steps = parse(next(iter(nested.values()))[0])
        is_single = len(steps) == 1 and isinstance(steps[0], Measure)
        return f"{inner} {title}" if is_single else f"[{inner}] {title}"

    def _third_party(self, part: Any) -> str:
        with sklearn.config_context(print_changed_only=True):
            is_estimator = isinstance(part, BaseEstimator)
            text = part.__repr__(N_CHAR_MAX=10**6) if is_estimator else repr(part)
        # The repr of a function holds its address in memory.
        text = re.sub(r"<function (\S+) at \w+>", r"\1", " ".join(text.split()))
        ours = (one for one in walk(part, fitted=True) if type(one).__name__ in ESTIMATORS)
        inner = [self._chain([one]) for one in ours]
        return text + (f", which holds {listed(inner, ';')}" if inner else "")

    def _settings(self, part: Any, lengths: Lengths) -> str:
        """All parameters that decide the values, as "name=value" with a note where it helps."""
        names = [
            name
            for name in inspect.signature(type(part)).parameters
            if name not in _UNTOLD
            and (name != "sfreq" or getattr(part, name) is not None)
            and (name != "fixed_tolerance" or _can_fix_tolerance(part))
        ]

        def at(n_times: int | None) -> str:
            used = part._params_as_used(n_times) if isinstance(part, Measure) else {}
            return ", ".join(self._setting(part, name, used) for name in names)

        shortest, longest = lengths or (None, None)
        if shortest == longest:
            return at(shortest)
        return _merged({f"for {n} samples": at(n) for n in (shortest, longest)})

    def _setting(self, part: Any, name: str, used: dict[str, Any]) -> str:
        value = given = getattr(part, name, None)
        note = None
        if name in used:
            value = used[name]
            note = None if given is None else "the edge of the passband"
        elif name == "binarizer":
            value, note = _binarizer(part)
        elif name == "bands":
            return f"bands={self._shown(given or EEG_BANDS)} Hz"
        elif name in _RESOLVED:
            value = getattr(part, _RESOLVED[name], given)
        elif given is None:
            value = getattr(part, _LEARNT.get(name, ""), None)
            note = meaning_of_none(type(part), name) if value is None else "learnt"
        elif name == "r" and not isinstance(part, BaseMeasure) and getattr(part, "relative", True):
            note = "times the SD"
        shown = self._shown(value).replace(_MARK, "")  # a binarizer has values of its own
        return f"{name}={_MARK}{shown}{_MARK}" + f" [{note}]" * bool(note)

    def _shown(self, value: Any) -> str:
        if isinstance(value, bool | np.bool_ | Integral):
            return str(value)
        if isinstance(value, Real):
            return f"{float(value):.10g}"
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{key}: {self._shown(one)}" for key, one in value.items()) + "}"
        if isinstance(value, list | tuple | range | np.ndarray):
            items = [str(one) if isinstance(one, str) else self._shown(one) for one in value]
            is_long_count = len(items) > 3 and items == [str(n + 1) for n in range(len(items))]
            return f"1 to {len(items)}" if is_long_count else f"({', '.join(items)})"
        if hasattr(value, "fit"):
            return self._chain(parse(value))
        return getattr(value, "__name__", None) or getattr(value, "name", None) or repr(value)


def _binarizer(part: Any) -> tuple[Any, str | None]:
    """A measure's binarizer, and its meaning if it was given by name."""
    fitted = getattr(part, "binarizer_", part.binarizer)
    if not isinstance(part.binarizer, str):
        return fitted, None
    bound = f", learnt as {_MARK}{fitted.delta_:g}{_MARK}" if hasattr(fitted, "delta_") else ""
    return part.binarizer, BINARIZERS[part.binarizer] + bound
