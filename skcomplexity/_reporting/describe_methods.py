"""A paper's methods paragraph, from an estimator and the docstrings of its parts."""

import inspect
import re
import sys
from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import sklearn
from sklearn.base import BaseEstimator

from .._core import Measure
from .._core.base_measure import BaseMeasure
from .._core.traversal import Fork, parse, walk
from .._measures.function_measure import FunctionMeasure
from .._utils.bands import EEG_BANDS
from .._wrappers._wrapper import Wrapper
from .columns import holds_measure
from .terms import BINARIZERS, ESTIMATORS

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
#: For each parameter that `fit` may determine, the attribute that then holds it.
_LEARNT = {"delay": "delay_", "delta": "delta_", "picks": "picked_", "random_state": "seed_"}
#: A reference that starts so is cited only if the variant that it brought is in use.
_VARIANTS: dict[str, Callable[[Any], Any]] = {
    "Anis": lambda part: part.corrected,
    "Azami, H. and Escudero, J. (2018). Amplitude": lambda part: part.fluctuation,
    "Azami, H. and Escudero, J. (2018). Coarse": lambda part: part.method in ("lowpass", "moving"),
    "Costa, M. and Goldberger": lambda part: part.method == "sd",
    "Fadlallah": lambda part: part.weighted,
    "Hardstone": lambda part: getattr(part, "overlap", True) or part.average == "mean",
    "Pham": lambda part: part.method == "time-shift",
    "Wu": lambda part: "composite" in part.method,
}


def describe_methods(estimator: Any) -> str:
    """Write the methods paragraph for a paper, with its references.

    Parameters
    ----------
    estimator : estimator
        A measure, or a union, pipeline or search around one. If it is fitted, the text also gives
        what it has learnt.

    Returns
    -------
    text : str
        One paragraph, and then the references. It names each step and measure with all parameters
        that decide its values, defaults included, and the version of the library.

    See Also
    --------
    describe_features, extract_features

    Examples
    --------
    >>> from skcomplexity import KatzFDTransformer, describe_methods
    >>> paragraph, heading, reference = describe_methods(KatzFDTransformer()).split("\\n\\n")
    >>> paragraph.split(". ")[0]
    "We computed Katz's fractal dimension (planar=False; Katz, 1988)"
    >>> reference[:57]
    'Katz, M. J. (1988). Fractals and the analysis of waveform'
    """
    if not holds_measure(estimator):
        raise ValueError(
            f"{type(estimator).__name__} holds no measure, so there is none to describe."
        )
    writer = _Writer()
    parts = list(walk(estimator, fitted=True))
    sentences = []
    if rate := next(filter(None, (getattr(part, "sfreq_", None) for part in parts)), None):
        sentences.append(f"The signals were sampled at {rate:g} Hz.")
    for index, step in enumerate(parse(estimator)):
        verb = "computed" if isinstance(step, Fork) or holds_measure(step) else "applied"
        sentences.append(f"We {'then ' * bool(index)}{verb} {writer.step(step)}.")
    if any(getattr(part, "nan_policy", None) == "omit" for part in parts):
        sentences.append(
            "Missing samples and spans marked as bad were left out as gaps: measures pooled the "
            "segments between them, and filters and spectra bridged them by "
            "autoregressive forecasts."
        )
    if chosen := getattr(estimator, "best_params_", None):
        sentences.append(f"A search by cross-validation chose {_listed(sorted(chosen))}.")
    version = sys.modules["skcomplexity"].__version__
    sentences.append(f"We used skcomplexity {version} and scikit-learn {sklearn.__version__}.")
    references = ["References", *sorted(writer.references)] if writer.references else []
    return "\n\n".join([" ".join(sentences), *references])


def _listed(phrases: list[str], comma: str = ", ") -> str:
    *others, last = phrases
    return f"{comma.join(others)}{' ' if comma == ', ' else comma}and {last}" if others else last


def _section(kind: type, title: str) -> str:
    found = re.search(
        rf"^{title}\n-+\n(.*?)(?=\n\n[\w ]+\n-+\n|\Z)", inspect.getdoc(kind) or "", re.M | re.S
    )
    return found[1] if found else ""


def _citation(reference: str) -> str:
    """Such as "Katz, 1988". A reference in another form is cited whole."""
    found = re.match(r"(.*?) \((\d{4}|n\.d\.)\)", reference)
    names = re.findall(r"(?:^|, | and )([A-Z][\w' -]*[a-z]), [A-Z]", found[1]) if found else []
    if not (found and names):
        return reference.rstrip(".")
    is_many = len(names) > 2 or "et al" in found[1]
    return f"{names[0] + ' et al.' if is_many else ' and '.join(names)}, {found[2]}"


def _meaning_of_none(kind: type, name: str) -> str:
    entry = re.search(
        rf"^(?:\w+, )*{name}\b.*\n((?:    .*\n?)+)", _section(kind, "Parameters"), re.M
    )
    text = " ".join(entry[1].split()) if entry else ""
    found = re.search(r"(?:None|The default) (?:is|are|means) (.*?)(?:\. |\.$)", text)
    return f" [{found[1].replace('`', '')}]" if found else ""


def _can_fix_tolerance(wrapper: Any) -> bool:
    """Whether the original SD reaches a measure in the wrapper. No third-party code gets it."""
    parts = walk(wrapper._template())
    return any(isinstance(one, Measure) and not isinstance(one, FunctionMeasure) for one in parts)


class _Writer:
    def __init__(self) -> None:
        self.references: set[str] = set()

    def phrase(self, estimator: Any) -> str:
        return self._steps(parse(estimator))

    def _steps(self, steps: list[Any]) -> str:
        return ", followed by ".join(map(self.step, steps)) or "the unchanged input"

    def step(self, part: Any) -> str:
        if isinstance(part, Fork):
            phrases = dict.fromkeys(map(self._steps, part.branches.values()))
            weights = part.union.transformer_weights
            return _listed(list(phrases), "; ") + f" (weights: {weights})" * bool(weights)
        kind = next(
            (k for k in type(part).__mro__ if k.__module__.startswith("skcomplexity")), None
        )
        if kind is None:
            return self._third_party(part)
        details = [", ".join(self._settings(part)), *self._citations(part)]
        title = (
            ESTIMATORS[kind.__name__].title if kind.__name__ in ESTIMATORS else type(part).__name__
        )
        text = title + (f" ({'; '.join(filter(None, details))})" if any(details) else "")
        if not isinstance(part, Wrapper):
            return text
        fitted = getattr(part, "estimators_", [getattr(part, "estimator_", part._template())])
        fitted = fitted.values() if isinstance(fitted, dict) else fitted
        inner = list(dict.fromkeys(self.phrase(one) for one in fitted if one is not None))
        if not inner:
            return text
        if not hasattr(part, "estimator"):
            return f"{text}, which holds {inner[0]}"
        return f"[{'; or, in turn, '.join(inner)}] with {text}"

    def _third_party(self, part: Any) -> str:
        with sklearn.config_context(print_changed_only=True):
            text = (
                part.__repr__(N_CHAR_MAX=10**6) if isinstance(part, BaseEstimator) else repr(part)
            )
        inner = [
            self.phrase(one) for one in walk(part, fitted=True) if type(one).__name__ in ESTIMATORS
        ]
        return " ".join(text.split()) + (f", which holds {_listed(inner, '; ')}" if inner else "")

    def _settings(self, part: Any) -> list[str]:
        settings = []
        for name in inspect.signature(type(part)).parameters:
            value = getattr(part, name, None)
            if name in _UNTOLD or (name == "sfreq" and value is None):
                continue
            if name == "fixed_tolerance" and not _can_fix_tolerance(part):
                continue
            learnt = getattr(part, _LEARNT.get(name, ""), None)
            if name == "binarizer":
                settings.append(self._binarizer(part))
            elif learnt is not None and (value is None or name == "picks"):
                settings.append(f"{name}={self._shown(learnt)}" + " [learnt]" * (value is None))
            elif name == "bands":
                settings.append(f"bands={self._shown(value or EEG_BANDS)} Hz")
            else:
                meaning = _meaning_of_none(type(part), name) if value is None else ""
                settings.append(f"{name}={self._shown(value)}{meaning}")
        if limits := getattr(part, "limits_", None):
            settings.append(f"within the passband of {limits[0]:g}-{limits[1]:g} Hz")
        return settings

    def _binarizer(self, part: Any) -> str:
        given = part.binarizer
        fitted = getattr(part, "binarizer_", given)
        if not isinstance(given, str):
            return f"binarizer={self._shown(fitted)}"
        bound = f", learnt as {fitted.delta_:g}" if hasattr(fitted, "delta_") else ""
        return f"binarizer={given!r} [{BINARIZERS[given]}{bound}]"

    def _shown(self, value: Any) -> str:
        if isinstance(value, bool | np.bool_):
            return str(value)
        if isinstance(value, Real):
            return f"{float(value):.10g}"
        if isinstance(value, Mapping):
            return "{" + ", ".join(f"{key}: {self._shown(one)}" for key, one in value.items()) + "}"
        if isinstance(value, list | tuple | range | np.ndarray):
            return f"({', '.join(map(self._shown, value))})"
        if hasattr(value, "fit"):
            return self.phrase(value)
        return getattr(value, "__name__", None) or getattr(value, "name", None) or repr(value)

    def _citations(self, part: Any) -> list[str]:
        if isinstance(part, BaseMeasure):
            own = [part.reference] if part.reference else []
            self.references.update(own)
            return list(map(_citation, own))
        entries = (
            " ".join(one.split()) for one in _section(type(part), "References").split("\n\n")
        )
        used = [
            entry
            for entry in entries
            if re.search(r" \((\d{4}|n\.d\.)\)", entry)
            and all(
                applies(part) for start, applies in _VARIANTS.items() if entry.startswith(start)
            )
        ]
        self.references.update(used)
        return list(map(_citation, used))
