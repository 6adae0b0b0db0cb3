"""Warn when signals of very unequal length meet a measure whose value depends on the length."""

from typing import Any

from .._utils.warning import warn
from .signal_estimator import SignalEstimator
from .traversal import walk

# At this ratio, DFA, the Hurst exponent and wavelet-packet complexity of EEG shift by about one
# between-subject SD (benchmarks/quality.py).
_UNEQUAL_RATIO = 2

#: The remedy for a measure that no parameter makes independent of the length.
NO_PARAMETER = ""


def are_unequal(shortest: int, longest: int) -> bool:
    return longest >= _UNEQUAL_RATIO * shortest > 0


def warn_of_lengths(estimator: Any, lengths: str, general_remedy: str) -> None:
    """Warn if the fitted estimator depends on the length. ``lengths`` says which signals differ."""
    parts = [part for part in walk(estimator, fitted=True) if isinstance(part, SignalEstimator)]
    windowed = {
        id(inner)
        for part in parts
        if part._capabilities.cuts_windows
        for inner in walk(part, fitted=True)
    }
    remedies = {
        type(part).__name__: remedy
        for part in parts
        if id(part) not in windowed and (remedy := part._length_remedy()) is not None
    }
    if not remedies:
        return
    if NO_PARAMETER not in remedies.values():
        general_remedy += ", or " + ", and ".join(
            f"give {name} {remedy}" for name, remedy in remedies.items()
        )
    warn(
        f"{lengths}, and the values of {', '.join(remedies)} depend on the length, so they are not "
        f"comparable. {general_remedy}."
    )
