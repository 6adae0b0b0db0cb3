"""Parameter checks. Each error gives the name, the value and what is allowed."""

import math
from collections.abc import Iterable, Sequence
from numbers import Integral, Real
from typing import Any

import numpy as np

MAX_ORDER = 20  # 20! ordinal patterns still fit in 64 bits
MAX_LENGTH = 2**29  # kernels index with 32 bits
MAX_SCALES = 10_000


def invalid_parameter(name: str, value: Any, allowed: str) -> ValueError:
    """The error to raise. ``allowed`` completes the sentence "name must be ..."."""
    return ValueError(f"{name} must be {allowed}; got {name}={value!r}.")


def is_integer(value: Any) -> bool:
    return isinstance(value, Integral) and not isinstance(value, bool)


def check_integer(
    name: str, value: Any, low: int = 1, high: int = MAX_LENGTH, *, optional: bool = False
) -> None:
    if not ((optional and value is None) or (is_integer(value) and low <= value <= high)):
        raise invalid_parameter(
            name, value, f"an integer from {low} to {high}" + " or None" * optional
        )


def check_positive(
    name: str, value: Any, *, or_zero: bool = False, below: float = math.inf, optional: bool = False
) -> None:
    if optional and value is None:
        return
    is_number = isinstance(value, Real) and not isinstance(value, bool)
    if not (is_number and (value > 0 or (or_zero and value == 0)) and value < below):
        allowed = "a finite number " + (">= 0" if or_zero else "> 0")
        allowed += f" and < {below:g}" * (below < math.inf) + " or None" * optional
        raise invalid_parameter(name, value, allowed)


def check_fraction(name: str, value: Any) -> None:
    if isinstance(value, bool) or not (isinstance(value, Real) and 0 <= float(value) <= 1):
        raise invalid_parameter(name, value, "a fraction from 0 to 1")


def check_n_jobs(value: Any) -> None:
    if not (value is None or (is_integer(value) and value != 0)):
        raise invalid_parameter("n_jobs", value, "a non-zero integer or None")


def check_flags(**flags: Any) -> None:
    for name, value in flags.items():
        if not isinstance(value, bool | np.bool_):
            raise invalid_parameter(name, value, "True or False")


def check_option(name: str, value: Any, options: Iterable[str]) -> None:
    if not (isinstance(value, str) and value in options):
        raise invalid_parameter(name, value, "one of " + ", ".join(map(repr, options)))


def is_sequence(value: Any) -> bool:
    """Whether this is a list, a tuple, a range or a 1-D array, and not a string."""
    if isinstance(value, np.ndarray):
        return value.ndim == 1
    return isinstance(value, Sequence) and not isinstance(value, str)


def check_names(name: str, value: Any, *, optional: bool = False) -> None:
    if optional and value is None:
        return
    are_strings = is_sequence(value) and all(isinstance(item, str) for item in value)
    if not (are_strings and 0 < len(value) == len(set(value))):
        raise invalid_parameter(name, value, "a list of distinct strings" + " or None" * optional)


def are_sizes(value: Any, low: int, fewest: int = 1) -> bool:
    """Whether this is a list of distinct integers, none below ``low``."""
    return (
        is_sequence(value)
        and fewest <= len(value) <= MAX_SCALES
        and all(is_integer(size) and low <= size <= MAX_LENGTH for size in value)
        and len(set(value)) == len(value)
    )


def are_numbers(value: Any, low: float, high: float, fewest: int = 2) -> bool:
    """Whether this is a list of distinct numbers from ``low`` to ``high``."""
    return (
        is_sequence(value)
        and fewest <= len(value) <= MAX_SCALES
        and all(isinstance(number, Real) and low <= float(number) <= high for number in value)
        and len(set(value)) == len(value)
    )


def check_embedding(m: Any, delay: Any, lowest_m: int = 1, highest_m: int = MAX_ORDER) -> None:
    check_integer("m", m, lowest_m, highest_m)
    check_integer("delay", delay)


def check_band(sfreq: float | None, low: Any, high: Any) -> None:
    """Check the edges of a frequency band, either of which may be None."""
    for name, edge in (("low", low), ("high", high)):
        check_positive(name, edge, optional=True)
        if edge is not None and sfreq and edge >= sfreq / 2:
            raise invalid_parameter(
                name, edge, f"below the Nyquist frequency, {sfreq / 2:g} Hz, or None"
            )
    if low is not None and high is not None and low >= high:
        raise invalid_parameter("low", low, f"below high={high!r}")
