"""Read a class's references, and the meaning of its defaults, from its numpydoc docstring."""

import inspect
import re
from collections.abc import Callable
from typing import Any

from .._core.base_measure import BaseMeasure

#: A reference that starts so is cited only if the variant that it introduced is in use.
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
_YEAR = r" \((\d{4}|n\.d\.)\)"


def _section(kind: type, title: str) -> str:
    pattern = rf"^{title}\n-+\n(.*?)(?=\n\n[\w ]+\n-+\n|\Z)"
    found = re.search(pattern, inspect.getdoc(kind) or "", re.M | re.S)
    return found[1] if found else ""


def references_of(part: Any) -> list[str]:
    """The full references of an estimator, for the variant that its parameters select."""
    if isinstance(part, BaseMeasure):
        return [part.reference] if part.reference else []
    entries = (" ".join(one.split()) for one in _section(type(part), "References").split("\n\n"))
    return [
        entry
        for entry in entries
        if re.search(_YEAR, entry)
        and all(applies(part) for start, applies in _VARIANTS.items() if entry.startswith(start))
    ]


def citation(reference: str) -> str:
    """Such as "Katz, 1988". A reference in another form is cited whole."""
    found = re.match(f"(.*?){_YEAR}", reference)
    names = re.findall(r"(?:^|, | and )([A-Z][\w' -]*[a-z]), [A-Z]", found[1]) if found else []
    if not (found and names):
        return reference.rstrip(".")
    is_many = len(names) > 2 or "et al" in found[1]
    return f"{names[0] + ' et al.' if is_many else ' and '.join(names)}, {found[2]}"


def meaning_of_none(kind: type, name: str) -> str | None:
    """What follows "None is" or "None uses" in a parameter's description."""
    entry = re.search(
        rf"^(?:\w+, )*{name}\b.*\n((?:    .*\n?)+)", _section(kind, "Parameters"), re.M
    )
    text = " ".join(entry[1].split()) if entry else ""
    found = re.search(r"None (?:is|are|means|uses|sets) (.*?)(?:\. |\.$|: \d|, which needs)", text)
    return found[1].replace("`", "") if found else None
